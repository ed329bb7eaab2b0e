//! The grids of coordinates in the sky: their frames, their spacing and their numbers.

use std::hash::BuildHasher;

use glam::{DMat3, DVec3};
use rustc_hash::FxBuildHasher;

use super::entry::{Anchor, Entry, Line, Rank};
use crate::geo::LatLng;
use crate::view::View;
use crate::world::Body;
use crate::world::orbit::ECLIPTIC_OBLIQUITY_RAD;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SkyGrid {
    /// Right ascension and declination of J2000.
    Celestial,
    Ecliptic,
    Galactic,
    /// Azimuth and elevation at the camera.
    Horizon,
    /// The body's own equator, with no other line.
    Equator,
}

/// One grid as a view shows it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GridLines {
    pub grid: SkyGrid,
    /// From the grid's frame, in which z is the pole and x longitude 0, into the planet's.
    pub frame: DMat3,
    /// Between lines. None for the equator alone.
    pub step_deg: Option<f64>,
}

pub(super) fn ecliptic_from_equatorial() -> DMat3 {
    DMat3::from_rotation_x(-ECLIPTIC_OBLIQUITY_RAD)
}

impl SkyGrid {
    pub const ALL: [Self; 5] =
        [Self::Celestial, Self::Ecliptic, Self::Galactic, Self::Horizon, Self::Equator];

    pub(super) fn name(self) -> &'static str {
        ["celestial-grid", "ecliptic-grid", "galactic-grid", "horizon-grid", "equator"]
            [self as usize]
    }

    pub fn colour(self) -> [u8; 3] {
        [[104, 164, 255], [240, 176, 88], [204, 136, 240], [112, 212, 148], [255, 120, 120]]
            [self as usize]
    }

    pub(super) fn planetarium_bit(self) -> u32 {
        2 << self as u32
    }

    pub(super) fn lines(self, view: &View, body: &Body) -> GridLines {
        /// Each is a round number in hours and minutes too.
        const STEPS_DEG: [f64; 4] = [15.0, 5.0, 1.0, 0.25];
        const WIDEST_GAP_PT: f64 = 330.0;
        let sky = body.fixed_from_ecliptic(view.time);
        let frame = match self {
            Self::Celestial => sky * ecliptic_from_equatorial(),
            Self::Ecliptic => sky,
            Self::Galactic => {
                let pole = LatLng::new(27.128_25, 192.859_48).up();
                let centre = LatLng::new(-28.936_17, 266.405).up().reject_from(pole).normalize();
                sky * ecliptic_from_equatorial()
                    * DMat3::from_cols(centre, pole.cross(centre), pole)
            }
            Self::Horizon => {
                // Azimuth runs clockwise from north.
                let local = LatLng::below(view.camera.position).east_north_up();
                DMat3::from_cols(local.y_axis, local.x_axis, local.z_axis)
            }
            Self::Equator => DMat3::IDENTITY,
        };
        let pt_per_deg =
            (view.camera.pixels_per_rad(view.size_px) / view.scale_factor).to_radians();
        let step_deg = STEPS_DEG.into_iter().find(|step| step * pt_per_deg <= WIDEST_GAP_PT);
        let step_deg = step_deg.unwrap_or(STEPS_DEG[STEPS_DEG.len() - 1]);
        GridLines { grid: self, frame, step_deg: (self != Self::Equator).then_some(step_deg) }
    }
}

impl GridLines {
    /// The numbers of the lines, along the parallel and the meridian nearest to a direction.
    pub(super) fn numbers(
        &self,
        kind: usize,
        near: DVec3,
        ecliptic_from_fixed: DMat3,
    ) -> Vec<Entry> {
        /// More than any picture holds to each side.
        const MOST_STEPS: i32 = 12;
        /// Nearer the poles the meridians thin out.
        const HIGHEST_ROW_DEG: f64 = 60.0;
        const SIZE_PT: f32 = 11.0;
        let Some(step) = self.step_deg else { return Vec::new() };
        let middle = LatLng::below(self.frame.transpose() * near);
        let [row, column] = [middle.lat_deg, middle.lng_deg].map(|deg| (deg / step).round() as i32);
        let (pole_row, columns) = ((90.0 / step) as i32, (360.0 / step) as i32);
        let highest_row = ((HIGHEST_ROW_DEG / step) as i32).max(pole_row - 2);
        let row = row.clamp(-highest_row, highest_row);
        // A number stands half a step along its own line, so that it is plain which that is.
        let entry = |lat_steps: f64, lng_steps: f64, text: String| {
            let direction = self.frame * LatLng::new(lat_steps * step, lng_steps * step).up();
            let anchor = Anchor::Sky(ecliptic_from_fixed * direction);
            let entry =
                Entry::new(kind, (Rank::GridNumber, 0), anchor, vec![Line::new(text, SIZE_PT)]);
            // The direction of a horizon's number changes with time, and it is still the same label.
            let cell = [lat_steps, lng_steps, step].map(f64::to_bits);
            Entry { id: FxBuildHasher.hash_one((kind, cell)), ..entry }
        };
        let along_row =
            f64::from(row) + if middle.lat_deg < f64::from(row) * step { -0.5 } else { 0.5 };
        let along_column = (middle.lng_deg / step).floor().rem_euclid(columns.into()) + 0.5;
        let meridians = (-MOST_STEPS..MOST_STEPS).map(|steps| (column + steps).rem_euclid(columns));
        let meridians = meridians.map(|column| {
            entry(along_row, column.into(), self.longitude_text(f64::from(column) * step))
        });
        let parallels = (row - MOST_STEPS..=row + MOST_STEPS).filter(|row| row.abs() < pole_row);
        let parallels = parallels.map(|row| {
            let sign = ["−", "", "+"][(row.signum() + 1) as usize];
            entry(row.into(), along_column, format!("{sign}{}°", f64::from(row.abs()) * step))
        });
        meridians.chain(parallels).collect()
    }

    fn longitude_text(&self, degrees: f64) -> String {
        const MINUTES_PER_DEG: f64 = 4.0;
        let minutes = (degrees * MINUTES_PER_DEG).round() as u32;
        match (self.grid, minutes / 60, minutes % 60) {
            (SkyGrid::Celestial, hours, 0) => format!("{hours}h"),
            (SkyGrid::Celestial, hours, minutes) => format!("{hours}h {minutes:02}m"),
            (SkyGrid::Horizon, hours, 0) if hours % 3 == 0 => {
                ["N", "NE", "E", "SE", "S", "SW", "W", "NW"][hours as usize / 3].to_owned()
            }
            _ => format!("{degrees}°"),
        }
    }
}
