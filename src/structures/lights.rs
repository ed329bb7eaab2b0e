//! Runway lights and beacons.

use glam::{DVec3, Vec3};

use super::site::Site;
use crate::formats::base::{BaseObject, Indicator};
use crate::formats::rgba::linear_of_srgb;
use crate::model::DUSK_DEG;

const WHITE: Vec3 = Vec3::new(1.0, 0.86, 0.62);
const RED: Vec3 = Vec3::new(1.0, 0.02, 0.01);
const FLASH: Vec3 = Vec3::new(4.0, 4.5, 6.0);
const LAMP_RADIUS_M: f32 = 0.45;
/// Lights that show the glide slope are read from far away, and by day.
const INDICATOR_RADIUS_M: f32 = 0.9;
const LAMP_HEIGHT_M: f64 = 0.4;
const APPROACH_LIGHTS: usize = 6;
/// The flash runs toward the runway in this time.
const STROBE_PERIOD_S: f64 = 1.0;

#[derive(Clone, Copy)]
enum Habit {
    Steady(Vec3),
    AfterDark,
    /// White, with a flash at this step of the strobe's run.
    Strobe(usize),
    /// White from at least this far above the horizon, and red from below.
    GlideSlope {
        least_deg: f32,
    },
}

pub(super) struct Light {
    pub place: Vec3,
    pub radius_m: f32,
    habit: Habit,
    /// It is lit only for a camera that faces this way. Zero for any.
    facing: Vec3,
}

/// In the base's frame.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    pub eye: Vec3,
    pub ahead: Vec3,
    pub sun: Vec3,
    pub seconds: f64,
}

#[derive(Default)]
pub(super) struct Lights(Vec<Light>);

/// From 0 to 1, both included.
fn evenly(count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |index| index as f64 / (count - 1).max(1) as f64)
}

impl Lights {
    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn add_beacons(&mut self, object: &BaseObject, site: &Site) {
        let colour = object.lamp_colour.map(|srgb| linear_of_srgb((srgb * 255.0).round() as u8));
        self.0.extend(evenly(object.count).map(|part| Light {
            place: site.stand(object.ends[0].lerp(object.ends[1], part)),
            radius_m: object.lamp_radius_m,
            habit: Habit::Steady(colour),
            facing: Vec3::ZERO,
        }));
    }

    pub fn add_runway(&mut self, object: &BaseObject, site: &Site) {
        let [first, second] = object.ends.map(|end| end.with_z(0.0));
        let Some(along) = (second - first).try_normalize() else { return };
        let (length_m, width_m) = (first.distance(second), object.width_m);
        let centre_count = (2 * object.count).saturating_sub(1);
        let centre_gap_m = length_m / (centre_count.max(2) - 1) as f64;
        for (end, (start, along)) in [(first, along), (second, -along)].into_iter().enumerate() {
            // Older files lower the ends to follow the curve of the body, which the ground now does.
            let height_m = object.ends[end].z.max(LAMP_HEIGHT_M);
            let mut way = Approach { lights: self, site, start, along, facing: DVec3::ZERO };
            if end == 0 {
                for (count, side) in
                    [(object.count, -0.5), (object.count, 0.5), (centre_count, 0.0)]
                {
                    for part in evenly(count) {
                        way.add([part * length_m, side * width_m, height_m], Habit::AfterDark);
                    }
                }
            }
            way.facing = along;
            for step in 0..APPROACH_LIGHTS {
                let before_m = 4.0 * centre_gap_m * (APPROACH_LIGHTS - step) as f64;
                way.add([-before_m, 0.0, height_m], Habit::Strobe(step));
            }
            for part in evenly(7) {
                way.add([length_m, (part - 0.5) * width_m, height_m], Habit::Steady(RED));
            }
            let serves = |indicator: &&Indicator| indicator.only_end.is_none_or(|only| only == end);
            object.papis.iter().filter(serves).for_each(|papi| way.add_papi(papi, width_m));
            object.vasis.iter().filter(serves).for_each(|vasi| way.add_vasi(vasi, width_m));
        }
    }

    /// Each light that is on, with its colour.
    pub fn lit(
        &self,
        Moment { eye, ahead, sun, seconds }: Moment,
    ) -> impl Iterator<Item = (&Light, Vec3)> {
        let darkness = (1.0 - sun.z / DUSK_DEG.to_radians().sin() as f32).min(1.0);
        let flashing =
            ((seconds / STROBE_PERIOD_S).rem_euclid(1.0) * APPROACH_LIGHTS as f64) as usize;
        // A camera that faces straight down is taken to face south, or else east.
        let ahead = ahead + Vec3::new(1e-3, 1e-4, 0.0);
        self.0.iter().filter(move |light| light.facing.dot(ahead) >= 0.0).filter_map(move |light| {
            let colour = match light.habit {
                Habit::Steady(colour) => colour,
                Habit::AfterDark if darkness > 0.0 => WHITE * darkness,
                Habit::AfterDark => return None,
                Habit::Strobe(step) if step == flashing => FLASH,
                Habit::Strobe(_) => WHITE,
                Habit::GlideSlope { least_deg } => {
                    let to_eye = eye - light.place;
                    let seen_deg = to_eye.z.atan2(to_eye.truncate().length()).to_degrees();
                    if seen_deg >= least_deg { WHITE } else { RED }
                }
            };
            Some((light, colour))
        })
    }
}

/// A runway as seen from one end.
struct Approach<'a> {
    lights: &'a mut Lights,
    site: &'a Site<'a>,
    start: DVec3,
    along: DVec3,
    facing: DVec3,
}

impl Approach<'_> {
    /// The place is in metres past the end, to the right, and above the ground.
    fn add(&mut self, [past, right, up]: [f64; 3], habit: Habit) {
        let place = self.start + self.along * past + self.along.cross(DVec3::Z) * right;
        let is_indicator = matches!(habit, Habit::GlideSlope { .. });
        self.lights.0.push(Light {
            place: self.site.above_ground(place.with_z(up).as_vec3()),
            radius_m: if is_indicator { INDICATOR_RADIUS_M } else { LAMP_RADIUS_M },
            habit,
            facing: self.facing.as_vec3(),
        });
    }

    fn add_papi(&mut self, papi: &Indicator, width_m: f64) {
        const GAP_M: f64 = 20.0;
        for from_inner in [0.0, 1.0, 2.0, 3.0] {
            let least_deg = (papi.slope_deg + (1.5 - from_inner) * papi.spread) as f32;
            for side in [-1.0, 1.0] {
                let right_m = side * (1.5 * width_m + GAP_M * from_inner);
                let height_m = INDICATOR_RADIUS_M.into();
                self.add([papi.offset_m, right_m, height_m], Habit::GlideSlope { least_deg });
            }
        }
    }

    fn add_vasi(&mut self, vasi: &Indicator, width_m: f64) {
        const BAR_M: f64 = 60.0;
        const BAR_HEIGHT_M: f64 = 2.0;
        const STEEPEST_DEG: f64 = 80.0;
        for part in evenly(16) {
            self.add([vasi.offset_m, width_m + BAR_M * part, BAR_HEIGHT_M], Habit::Steady(RED));
        }
        let rise_m = vasi.spread * vasi.slope_deg.clamp(0.0, STEEPEST_DEG).to_radians().tan();
        for part in [0.45, 0.5, 0.55] {
            let place =
                [vasi.offset_m - vasi.spread, width_m + BAR_M * part, BAR_HEIGHT_M + rise_m];
            self.add(place, Habit::Steady(WHITE));
        }
    }
}
