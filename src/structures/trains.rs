//! Railways, and the cabins that shuttle along them. Each is made with x along its track.

use glam::{Affine3A, Mat3, Quat, Vec3, vec3};

use super::Works;
use super::faces::{Face, moved, quad};
use crate::formats::base::BaseObject;
use crate::model::{Finish, Model, ModelBuilder};

/// A cabin turns this far from each end of its track, at this speed.
const MARGIN_M: f64 = 10.0;
const SLOWEST_M_S: f64 = 1.0;

/// How a cabin moves. It gains and loses speed evenly.
#[derive(Clone, Copy)]
pub(super) struct Timetable {
    run_m: f64,
    slow_zone_m: f64,
    top_speed_m_s: f64,
}

impl Timetable {
    pub fn new(object: &BaseObject, length_m: f64) -> Self {
        const SHORTEST_M: f64 = 1e-3;
        let run_m = (length_m - 2.0 * MARGIN_M).max(2.0 * SHORTEST_M);
        Self {
            run_m,
            slow_zone_m: object.slow_zone_m.clamp(SHORTEST_M, run_m / 2.0),
            top_speed_m_s: object.top_speed_m_s.max(SLOWEST_M_S),
        }
    }

    /// How far along its track a cabin is that left the first end at 0 seconds.
    pub fn distance_m(self, seconds: f64) -> f64 {
        let Self { run_m, slow_zone_m, top_speed_m_s } = self;
        let slow_s = slow_zone_m / top_speed_m_s.midpoint(SLOWEST_M_S);
        let run_s = 2.0 * slow_s + (run_m - 2.0 * slow_zone_m) / top_speed_m_s;
        let from_end_m = |seconds: f64| {
            let slow = seconds.min(slow_s);
            let gained_m_s = (top_speed_m_s - SLOWEST_M_S) * slow / slow_s;
            slow * (SLOWEST_M_S + gained_m_s / 2.0) + (seconds - slow) * top_speed_m_s
        };
        let out_s = run_s - (seconds.rem_euclid(2.0 * run_s) - run_s).abs();
        let is_first_half = out_s < run_s / 2.0;
        MARGIN_M + if is_first_half { from_end_m(out_s) } else { run_m - from_end_m(run_s - out_s) }
    }
}

pub(super) struct Cabin {
    model: Model,
    /// Into the base's frame from the track's, which starts at the end that the cabin leaves first.
    track: Affine3A,
    timetable: Timetable,
}

impl Cabin {
    pub fn pose(&self, seconds: f64) -> (&Model, Quat, Vec3) {
        let along = Vec3::X * self.timetable.distance_m(seconds) as f32;
        (&self.model, Quat::from_mat3a(&self.track.matrix3), self.track.transform_point3(along))
    }
}

/// A straight track.
struct Line {
    /// Into the base's frame from that of each end.
    from_ends: [Affine3A; 2],
    length_m: f32,
    /// Of the texture along it.
    u: [f32; 2],
    finish: Finish,
}

impl Line {
    /// The surface between two lines along the track, given by their y and z. It faces up if `right`
    /// has the lesser y.
    fn strip(&self, right: [f32; 2], left: [f32; 2], v: [f32; 2]) -> Vec<Face> {
        let point = |x, [y, z]: [f32; 2]| vec3(x, y, z);
        let end = self.length_m;
        quad([point(0.0, right), point(end, right), point(end, left), point(0.0, left)], self.u, v)
    }
}

impl Works<'_> {
    pub(super) fn add_monorail(&mut self, object: &BaseObject) {
        const PROFILE: [[f32; 2]; 4] = [[-2.5, 0.0], [-1.5, 1.0], [1.5, 1.0], [2.5, 0.0]];
        const V: [f32; 4] = [0.0, 0.1, 0.4, 0.5];
        let Some(line) = self.line(object) else { return };
        let sides = [0, 1, 2].map(|k| line.strip(PROFILE[k], PROFILE[k + 1], [V[k], V[k + 1]]));
        self.add_track(&line, sides.concat());
        self.add_cabins(object, &line, 1, cabin(vec3(0.0, 0.0, 1.0), vec3(20.0, 6.0, 4.0)));
    }

    pub(super) fn add_hanging_railway(&mut self, object: &BaseObject) {
        const SPAN_M: f32 = 200.0;
        const CABIN_M: Vec3 = vec3(12.0, 4.0, 3.0);
        let Some(line) = self.line(object) else { return };
        let height = object.track_height_m;
        let edges = [[-5.0, height], [5.0, height]];
        let mut faces = [0, 1].map(|k| line.strip(edges[k], edges[1 - k], [0.0, 0.25])).concat();
        let spans = (line.length_m / SPAN_M) as usize + 1;
        for index in 0..=spans {
            let x = line.length_m * index as f32 / spans as f32;
            let feet = [-1.0, 1.0].map(|side| {
                let foot = line.from_ends[0].transform_point3(vec3(x, side * PORTAL_M, 0.0));
                (self.site.ground_z(foot.truncate()) - foot.z).min(0.0)
            });
            faces.extend(portal(x, feet, height));
        }
        self.add_track(&line, faces);
        let floor = vec3(0.0, -2.5, height - 1.0 - CABIN_M.z);
        self.add_cabins(object, &line, 2, cabin(floor, CABIN_M));
    }

    fn line(&mut self, object: &BaseObject) -> Option<Line> {
        let ends = object.ends.map(|end| self.site.stand(end));
        let from_end = |start: Vec3, end: Vec3| {
            let along = (end - start).try_normalize()?;
            let left = Vec3::Z.cross(along).try_normalize()?;
            let axes = Mat3::from_cols(along, left, along.cross(left));
            Some(Affine3A::from_mat3_translation(axes, start))
        };
        Some(Line {
            from_ends: [from_end(ends[0], ends[1])?, from_end(ends[1], ends[0])?],
            length_m: ends[0].distance(ends[1]),
            u: [0.0, object.textures[0].as_ref().map_or(1.0, |tiling| tiling.repeats.x)],
            finish: self.finish(object, 0),
        })
    }

    fn add_track(&mut self, line: &Line, faces: Vec<Face>) {
        for face in faces {
            self.builder.add_solid(moved(face, line.from_ends[0]), &line.finish);
        }
    }

    fn add_cabins(&mut self, object: &BaseObject, line: &Line, count: usize, faces: Vec<Face>) {
        let mut builder = ModelBuilder::default();
        faces.into_iter().for_each(|face| builder.add_solid(face, &line.finish));
        let Some(model) = builder.finish() else { return };
        let timetable = Timetable::new(object, line.length_m.into());
        let cabin = |&track| Cabin { model: model.clone(), track, timetable };
        self.cabins.extend(line.from_ends[..count].iter().map(cabin));
    }
}

/// Half the width of a portal at the ground.
const PORTAL_M: f32 = 10.0;

/// Two legs and a beam, seen from both sides. `feet` are the z of the ground on the right and the left.
fn portal(x: f32, feet: [f32; 2], track_height: f32) -> Vec<Face> {
    const BEAM_M: f32 = 4.0;
    const LEG_M: f32 = 3.5;
    let (low, high, inner) = (track_height, track_height + BEAM_M, PORTAL_M - LEG_M);
    let leg = |side: f32, foot: f32| {
        [[side * inner, foot], [side * inner, low], [side * PORTAL_M, low], [side * PORTAL_M, foot]]
    };
    let beam = [[-PORTAL_M, low], [PORTAL_M, low], [inner, high], [-inner, high]];
    let both_sides = |outline: [[f32; 2]; 4]| {
        let [a, b, c, d] = outline.map(|[y, z]| vec3(x, y, z));
        [quad([a, b, c, d], [0.0, 1.0], [0.25, 0.0]), quad([b, a, d, c], [1.0, 0.0], [0.25, 0.0])]
    };
    [leg(-1.0, feet[0]), leg(1.0, feet[1]), beam].map(both_sides).as_flattened().concat()
}

/// A box with sloping ends, from the middle of its floor and its length, width and height.
fn cabin(floor: Vec3, size: Vec3) -> Vec<Face> {
    const ROOF_OF_FLOOR: f32 = 0.85;
    const UPPER_ROW: [f32; 2] = [0.75, 0.5];
    let ring = |part: f32, z: f32| {
        let corners = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
        corners.map(|[x, y]| floor + vec3(x * part / 2.0, y * part / 2.0, z) * size)
    };
    let (low, high) = (ring(1.0, 0.0), ring(ROOF_OF_FLOOR, 1.0));
    let side = |k: usize| {
        let (u, v) =
            if k.is_multiple_of(2) { ([0.0, 1.0], [1.0, 0.75]) } else { ([0.38, 0.55], UPPER_ROW) };
        quad([low[k], low[(k + 1) % 4], high[(k + 1) % 4], high[k]], u, v)
    };
    let lids =
        [high, [low[3], low[2], low[1], low[0]]].map(|lid| quad(lid, [0.0, 0.33], UPPER_ROW));
    [[0, 1, 2, 3].map(side).concat(), lids.concat()].concat()
}
