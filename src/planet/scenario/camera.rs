//! A scenario's camera, in each of its modes.

use glam::{DAffine3, DMat3, DQuat, DVec3};

use super::Vessel;
use crate::error::{Error, ErrorKind};
use crate::formats::Interpolation;
use crate::formats::scn::{CameraSetting, Mode, look};
use crate::geo::{Camera, LatLng, Lens};
use crate::planet::Planet;
use crate::world::{Base, Time, facing};

/// An outside camera that would be under the ground is lifted this far above it.
const CLEARANCE_M: f64 = 1.5;
/// About 700 times Earth's distance from the Sun, and well within what a view allows.
pub(super) const FARTHEST_M: f64 = 1e14;

/// Something that a camera can look at.
struct Subject {
    /// Into the planet's frame from its own.
    pose: DAffine3,
    size_m: f64,
}

impl Planet {
    /// The body that one of the scenario's cameras is near: this one, if nothing says otherwise.
    #[cfg(feature = "viewer")]
    pub(crate) fn body_for(&self, setting: &CameraSetting) -> crate::Result<Self> {
        self.0.kin.home.body_for(setting).map_or(Ok(self.clone()), |name| self.neighbour(name))
    }

    /// A target that is nowhere to be found is a warning, and the vessel in control stands in for it,
    /// or else the body.
    pub(crate) fn scenario_camera(&self, setting: &CameraSetting, time: Time) -> Camera {
        let name = self.scenario().and_then(|file| file.subject(setting));
        let pilot = name.filter(|_| !setting.is_outside).and_then(|name| self.vessel_named(name));
        let (position, axes) = match pilot {
            Some(vessel) => {
                (vessel.cockpit(self.body(), time), vessel.pose(self.body(), time).matrix3)
            }
            None => self.outside(setting, name, time),
        };
        let orientation =
            DQuat::from_mat3(&DMat3::from_cols(axes.x_axis, axes.z_axis, -axes.y_axis));
        let lens = Lens::Centred { vertical_fov_deg: setting.fov_deg };
        Camera { lens, ..Camera::new(position.clamp_length(CLEARANCE_M, FARTHEST_M), orientation) }
    }

    /// The eye, and its axes: right, forward and up.
    fn outside(&self, setting: &CameraSetting, name: Option<&str>, time: Time) -> (DVec3, DMat3) {
        /// In radii, for a body that stands in for a lost target.
        const WHOLE_BODY: f64 = 4.0;
        let body = self.body();
        let focus = || self.vessel_named(&self.scenario()?.focus()?.name);
        let subject_at =
            |time| self.subject(name?, time).or_else(|| self.subject(&focus()?.name, time));
        let (target, distance_m) = match subject_at(time) {
            Some(Subject { pose, size_m }) => (pose, setting.distance * size_m),
            None => (DAffine3::IDENTITY, WHOLE_BODY * body.radius_m),
        };
        if let (Mode::Ground(_), Some((place, height_m))) = (&setting.mode, setting.ground_place) {
            let ground_m = if setting.is_above_sphere { 0.0 } else { self.ground_m(place) };
            let eye = self.lifted(place.up() * (body.radius_m + ground_m + height_m), 0.0);
            let level =
                place.east_north_up() * DMat3::from_rotation_z(-std::f64::consts::FRAC_PI_2);
            let turned = setting.ground_angles_rad.map(|angles| level * look(angles));
            return (eye, turned.or(facing(target.translation - eye, place.up())).unwrap_or(level));
        }
        let toward = |other: &str, sign: f64| {
            let way = self.subject(other, time)?.pose.translation - target.translation;
            facing(sign * way, target.z_axis)
        };
        let in_space =
            |frame: DMat3| body.fixed_from_ecliptic(time) * frame * look(setting.angles_rad);
        let axes = match &setting.mode {
            Mode::Global => Some(in_space(DMat3::IDENTITY)),
            Mode::Absolute => self.scenario().and_then(|file| {
                let from_fixed = body.fixed_from_ecliptic(file.start).transpose();
                Some(in_space(from_fixed * subject_at(file.start)?.pose.matrix3))
            }),
            Mode::To(other) => toward(other, 1.0),
            Mode::From(other) => toward(other, -1.0),
            Mode::Relative | Mode::Ground(_) => None,
        };
        let axes = axes.unwrap_or(target.matrix3 * look(setting.angles_rad));
        let wanted = target.translation - axes.y_axis * distance_m;
        let eye = self.lifted(wanted, CLEARANCE_M);
        let lifted_axes = facing(target.translation - eye, axes.z_axis).filter(|_| eye != wanted);
        (eye, lifted_axes.unwrap_or(axes))
    }

    /// A vessel or a body, or failing that a base.
    fn subject(&self, name: &str, time: Time) -> Option<Subject> {
        let (body, file) = (self.body(), self.scenario()?);
        let vessel =
            |vessel: &Vessel| Subject { pose: vessel.pose(body, time), size_m: vessel.size_m() };
        let other_body = |name: &str| {
            let member =
                self.system().index_of(name).map(|index| &self.system().members[index].body);
            let other = if self.is_named(name) { body } else { member? };
            let turn = body.fixed_from_ecliptic(time) * other.fixed_from_ecliptic(time).transpose();
            let pose = DAffine3::from_mat3_translation(turn, body.position_of(other, time));
            Some(Subject { pose, size_m: other.radius_m })
        };
        // From here, a vessel at another body is where that body is.
        let far_vessel = || {
            let ship = &file.scenario.ships[file.ship_index(name)?];
            other_body(file.body_of(ship).filter(|home| !self.is_named(home))?)
        };
        let base = |base: &Base| {
            let origin = base.location.up() * (body.radius_m + self.ground_m(base.location));
            Subject {
                pose: DAffine3::from_mat3_translation(base.axes(), origin),
                size_m: base.file.size_m,
            }
        };
        let found = self.vessel_named(name).map(vessel).or_else(far_vessel);
        let found = found.or_else(|| other_body(name)).or_else(|| self.base_named(name).map(base));
        if found.is_none() {
            let cause =
                format!("the camera needs {name}, and there is no such vessel, body or base");
            self.warnings().report(Error::new(ErrorKind::NotFound, cause).in_file(&file.path));
        }
        found
    }

    fn vessel_named(&self, name: &str) -> Option<&Vessel> {
        self.vessels().iter().find(|vessel| is_same_name(&vessel.name, name))
    }

    pub(super) fn base_named(&self, name: &str) -> Option<&Base> {
        self.bases().iter().find(|base| is_same_name(&base.name, name))
    }

    pub(super) fn is_named(&self, name: &str) -> bool {
        let index = self.system().index_of(name);
        is_same_name(self.name(), name) || index.is_some() && index == self.system_index()
    }

    fn ground_m(&self, place: LatLng) -> f64 {
        self.height_m(place, Interpolation::Linear).unwrap_or(0.0)
    }

    /// The position, or the one above it that is so far over the ground.
    pub(super) fn lifted(&self, position: DVec3, clearance_m: f64) -> DVec3 {
        /// In radii. No ground is this high, so no tile need be read.
        const CEILING: f64 = 2.0;
        if position.length() > CEILING * self.radius_m() {
            return position;
        }
        let place = LatLng::below(position);
        let least_m = (self.radius_m() + self.ground_m(place) + clearance_m).max(CLEARANCE_M);
        if position.length() < least_m { place.up() * least_m } else { position }
    }
}

pub(super) fn is_same_name(a: &str, b: &str) -> bool {
    a.chars().flat_map(char::to_lowercase).eq(b.chars().flat_map(char::to_lowercase))
}
