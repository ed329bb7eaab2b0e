//! Finding a place by its name, and a view of it.

use glam::DVec3;

use super::Planet;
use crate::error::{Error, ErrorKind, Result};
use crate::geo::{LatLng, Pose};
use crate::labels::{Anchor, Found, Likeness, Rank};
use crate::world::Time;

/// Of the names that a message lists.
const MOST_LISTED: usize = 8;

/// How the camera is to look at a place.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Approach {
    pub heading_deg: f64,
    /// By default straight down, or level at an observer's site.
    pub pitch_deg: Option<f64>,
    /// By default one that suits the kind of place.
    pub distance_m: Option<f64>,
}

/// The place that a name is taken to mean.
pub(crate) struct Choice {
    pub found: Found,
    /// What else it could have meant.
    pub remark: Option<String>,
}

impl Planet {
    /// Of places with this very name, the most prominent; or else the only one that has it as a part.
    /// `found` is what a search for it gave.
    pub(crate) fn choose(&self, name: &str, found: &[Found]) -> Result<Choice> {
        let best = found.first().map(|first| first.likeness);
        let is_rival = |it: &&Found| match best {
            Some(Likeness::Same) => it.likeness == Likeness::Same,
            _ => it.likeness <= Likeness::Word,
        };
        let rivals: Vec<_> = found.iter().filter(is_rival).collect();
        let planet = self.name();
        let fault = match &rivals[..] {
            [only] => return Ok(Choice { found: (*only).clone(), remark: None }),
            [first, others @ ..] if best == Some(Likeness::Same) => {
                let remark = format!("took {}; there is also {}", listed(&[first]), listed(others));
                return Ok(Choice { found: (*first).clone(), remark: Some(remark) });
            }
            [_, ..] => format!("`{name}` could be {}", listed(&rivals)),
            [] if found.is_empty() => {
                format!("{planet} has no label, base, vessel or body named `{name}`")
            }
            [] => {
                let nearest: Vec<_> = found.iter().filter(|it| Some(it.likeness) == best).collect();
                format!("{planet} has nothing named `{name}`; did you mean {}?", listed(&nearest))
            }
        };
        Err(Error::new(ErrorKind::NotFound, fault))
    }

    /// It blocks while files are read.
    pub(crate) fn find(&self, name: &str) -> Result<Choice> {
        self.choose(name, &self.catalogue().search(name, true))
    }

    /// A camera with the place in the middle of its picture. It blocks while heights load.
    pub(crate) fn pose_toward(
        &self,
        found: &Found,
        time: Time,
        approach: Approach,
    ) -> Result<Pose> {
        /// In radii: 640 km on Earth.
        const HIGHEST_ARRIVAL: f64 = 0.1;
        /// Of `detail_m`: less than half the distance from which a label shows in a usual picture.
        const DETAILS_AWAY: f64 = 350.0;
        const BASE_DISTANCE_M: f64 = 12e3;
        const VESSEL_RADII_AWAY: f64 = 6.0;
        const LEAST_VESSEL_DISTANCE_M: f64 = 60.0;
        let (entry, radius_m) = (&found.entry, self.radius_m());
        let (target, usual_m) = match (&entry.anchor, entry.rank.0) {
            (Anchor::Ground(spot), rank) => {
                let height_m = spot.height_m(self.height_m(spot.place, self.interpolation())?);
                let usual_m = match rank {
                    Rank::Observer => 0.0,
                    Rank::Base => BASE_DISTANCE_M,
                    Rank::Marker(_) => 3.0 * HIGHEST_ARRIVAL * radius_m,
                    _ => (DETAILS_AWAY * entry.detail_m).min(HIGHEST_ARRIVAL * radius_m),
                };
                (spot.up * (radius_m + height_m), usual_m)
            }
            (Anchor::Moving { track, radius_m }, Rank::Vessel) => {
                (track.position(time), (VESSEL_RADII_AWAY * radius_m).max(LEAST_VESSEL_DISTANCE_M))
            }
            (Anchor::Moving { track, .. }, _) => {
                return Ok(self.pose_toward_sky(track.position(time), true));
            }
            (Anchor::Sky(direction), _) => {
                let direction = self.body().fixed_from_ecliptic(time) * *direction;
                return Ok(self.pose_toward_sky(direction, false));
            }
        };
        self.pose_back_from(target, approach.distance_m.unwrap_or(usual_m), approach)
    }

    fn pose_back_from(&self, target: DVec3, distance_m: f64, approach: Approach) -> Result<Pose> {
        const CLEARANCE_M: f64 = 1.0;
        let pitch_deg = approach.pitch_deg.unwrap_or(if distance_m > 0.0 { -90.0 } else { 0.0 });
        let there = Pose { over: LatLng::below(target), ..Pose::default() };
        let there = there.facing(approach.heading_deg, pitch_deg);
        let position = target + there.orientation() * DVec3::Z * distance_m;
        let over = LatLng::below(position);
        let lowest_m = self.height_m(over, self.interpolation())? + CLEARANCE_M;
        let pose =
            Pose { over, altitude_m: (position.length() - self.radius_m()).max(lowest_m), ..there };
        let is_aimed = distance_m == 0.0 || pitch_deg.abs() == 90.0;
        Ok(if is_aimed { pose } else { aimed(pose, target - pose.position(self.radius_m())) })
    }

    /// From a low orbit above the air, with north as nearly up as can be and the limb low in the picture.
    fn pose_toward_sky(&self, target: DVec3, is_position: bool) -> Pose {
        /// In radii. From there the horizon is 15° down.
        const ALTITUDE: f64 = 0.035;
        let direction = target.normalize_or(DVec3::X);
        let up = DVec3::Z.reject_from(direction).normalize_or(DVec3::X);
        let air_m = self.body().air.as_ref().map_or(0.0, |air| f64::from(air.top_m));
        let altitude_m = (ALTITUDE * self.radius_m()).max(air_m);
        let pose = Pose { over: LatLng::below(up), altitude_m, ..Pose::default() };
        aimed(pose, if is_position { target - pose.position(self.radius_m()) } else { direction })
    }
}

fn aimed(pose: Pose, direction: DVec3) -> Pose {
    let DVec3 { x: east, y: north, z: up } = pose.over.east_north_up().transpose() * direction;
    pose.facing(east.atan2(north).to_degrees(), up.atan2(east.hypot(north)).to_degrees())
}

fn listed(places: &[&Found]) -> String {
    let names =
        places.iter().take(MOST_LISTED).map(|it| format!("{} ({})", it.entry.text(), it.details()));
    let more = (places.len() > MOST_LISTED).then(|| "more".to_owned());
    names.chain(more).collect::<Vec<_>>().join(", or ")
}
