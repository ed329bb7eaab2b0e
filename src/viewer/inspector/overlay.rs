//! Lines and names that egui paints on the ground.

use std::f64::consts::TAU;

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Stroke};
use glam::{DMat4, DVec3};

use crate::{Bounds, Camera, Globe, LatLng};

pub(super) struct Overlay<'a> {
    painter: Painter,
    window: Rect,
    globe: &'a Globe,
    eye: DVec3,
    clip_from_relative: DMat4,
}

impl<'a> Overlay<'a> {
    pub fn new(context: &egui::Context, globe: &'a Globe, camera: &Camera) -> Self {
        let window = context.viewport_rect();
        let size_px = (window.size() * context.pixels_per_point()).round();
        Self {
            painter: context.layer_painter(egui::LayerId::background()),
            window,
            globe,
            eye: camera.position,
            clip_from_relative: camera.clip_from_relative([size_px.x as u32, size_px.y as u32]),
        }
    }

    /// None behind the camera, the horizon or a hill, or far outside the window.
    fn project(&self, point: LatLng) -> Option<Pos2> {
        const FARTHEST_NDC: f64 = 20.0;
        let radius_m = self.globe.planet().radius_m();
        let ground = point.up() * (radius_m + self.globe.height_m(point)?);
        let ball_m = radius_m.min(ground.length()).min(self.eye.length());
        let to_horizon_m = |from: DVec3| (from.length_squared() - ball_m.powi(2)).max(0.0).sqrt();
        let is_behind_ball = (self.eye - ground).dot(ground) < 0.0
            && self.eye.distance(ground) > to_horizon_m(self.eye) + to_horizon_m(ground);
        let clip = self.clip_from_relative * (ground - self.eye).extend(1.0);
        let is_near_window = clip.x.abs().max(clip.y.abs()) < FARTHEST_NDC * clip.w;
        let ndc = egui::vec2((clip.x / clip.w) as f32, -(clip.y / clip.w) as f32);
        (is_near_window && !is_behind_ball && !self.is_behind_hill(ground))
            .then(|| self.window.center() + ndc * self.window.size() / 2.0)
    }

    /// By a few samples of the line of sight, which is enough to clear the clutter behind a range.
    fn is_behind_hill(&self, ground: DVec3) -> bool {
        const SAMPLES: u32 = 14;
        /// A line of sight that dips by less than this part of its length still counts as clear.
        const GRAZE: f64 = 0.002;
        let floor_m = self.globe.planet().radius_m() - GRAZE * self.eye.distance(ground);
        (1..SAMPLES).any(|k| {
            let sample = self.eye.lerp(ground, f64::from(k) / f64::from(SAMPLES));
            let height_m = self.globe.height_m(LatLng::below(sample));
            height_m.is_some_and(|height_m| sample.length() < floor_m + height_m)
        })
    }

    /// A curve on the ground, given for 0 to 1.
    fn curve(&self, stroke: Stroke, point: impl Fn(f64) -> LatLng) {
        const SEGMENTS: u32 = 24;
        let places: Vec<_> = (0..=SEGMENTS)
            .map(|k| self.project(point(f64::from(k) / f64::from(SEGMENTS))))
            .collect();
        for run in places.split(Option::is_none).filter(|run| run.len() > 1) {
            self.painter.line(run.iter().flatten().copied().collect(), stroke);
        }
    }

    pub fn outline(&self, bounds: Bounds, stroke: Stroke) {
        self.north_and_west(bounds, stroke);
        self.curve(stroke, |along| bounds.point(along, 1.0));
        self.curve(stroke, |along| bounds.point(1.0, along));
    }

    fn north_and_west(&self, bounds: Bounds, stroke: Stroke) {
        self.curve(stroke, |along| bounds.point(along, 0.0));
        self.curve(stroke, |along| bounds.point(0.0, along));
    }

    pub fn circle(&self, centre: LatLng, radius_m: f64, stroke: Stroke) {
        let (sin, cos) = (radius_m / self.globe.planet().radius_m()).sin_cos();
        self.curve(stroke, |turn| {
            let around = glam::DVec2::from_angle(turn * TAU) * sin;
            LatLng::below(centre.east_north_up() * around.extend(cos))
        });
    }

    /// The edges of the patches that are drawn, and the addresses of those with room for one.
    pub fn grid(&self) {
        const ROOM_POINTS: egui::Vec2 = egui::vec2(40.0, 12.0);
        let stroke = Stroke::new(1.0, Color32::from_rgba_unmultiplied(255, 214, 90, 170));
        let mut taken: Vec<Rect> = Vec::new();
        for patch in self.globe.drawn_patches() {
            let bounds = patch.bounds();
            self.north_and_west(bounds, stroke);
            let middle = [(0.25, 0.25), (0.75, 0.25), (0.25, 0.75), (0.75, 0.75)]
                .map(|(u, v)| self.project(bounds.point(u, v)));
            let middle: Option<Vec<Pos2>> = middle.into_iter().collect();
            let room = middle.map(|corners| Rect::from_points(&corners).size());
            if let (Some(tile), Some(room), Some(centre)) =
                (patch.tile(), room, self.project(bounds.point(0.5, 0.5)))
                && room.min(ROOM_POINTS) == ROOM_POINTS
            {
                let font = FontId::proportional(11.0);
                let text = self.painter.layout_no_wrap(tile.to_string(), font, Color32::WHITE);
                let rect = Align2::CENTER_CENTER.anchor_size(centre, text.size());
                if taken.iter().any(|other| other.intersects(rect)) {
                    continue;
                }
                taken.push(rect);
                self.painter.rect_filled(rect.expand(2.0), 3, Color32::from_black_alpha(130));
                self.painter.galley(rect.min, text, Color32::WHITE);
            }
        }
    }
}
