//! A scenario's camera, and the views stored with it.

use glam::DMat3;

use super::line::Line;
use crate::error::{Error, Result};
use crate::geo::LatLng;

const FOV_RANGE_DEG: [f64; 2] = [10.0, 90.0];

/// How an outside camera follows its target.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Mode {
    /// The angles are in the target's frame.
    #[default]
    Relative,
    /// The same at the start, and then fixed in space.
    Absolute,
    /// The angles are in the ecliptic frame.
    Global,
    /// It looks past the target at this object.
    To(String),
    /// It has this object behind it.
    From(String),
    /// It stands on this body.
    Ground(String),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct CameraSetting {
    /// Otherwise it is in the cockpit.
    pub is_outside: bool,
    pub target: Option<String>,
    pub mode: Mode,
    pub fov_deg: f64,
    /// From the target's centre, in units of its size.
    pub distance: f64,
    /// For [`look`].
    pub angles_rad: [f64; 2],
    /// A ground camera's place and metres above the terrain.
    pub ground_place: Option<(LatLng, f64)>,
    /// Those metres count from the sphere instead.
    pub is_above_sphere: bool,
    /// In the frame of south, east and up. Without them a ground camera looks at the target.
    pub ground_angles_rad: Option<[f64; 2]>,
}

impl Default for CameraSetting {
    fn default() -> Self {
        Self {
            is_outside: false,
            target: None,
            mode: Mode::Relative,
            fov_deg: 50.0,
            distance: 4.0,
            angles_rad: [0.0; 2],
            ground_place: None,
            is_above_sphere: false,
            ground_angles_rad: None,
        }
    }
}

/// The axes of a camera that is turned left by the first angle and up by the second.
pub(crate) fn look([turn_rad, rise_rad]: [f64; 2]) -> DMat3 {
    DMat3::from_rotation_z(turn_rad) * DMat3::from_rotation_x(rise_rad)
}

impl CameraSetting {
    pub(super) fn read(&mut self, line: &Line) -> Result<()> {
        match line.key.as_str() {
            "MODE" => self.is_outside = line.shifted().0 == "EXTERN",
            "TARGET" => self.target = line.name(),
            "FOV" => self.read_fov(line)?,
            "POS" => {
                let [distance, turn_deg, rise_deg] = line.numbers()?;
                (self.distance, self.angles_rad) =
                    (distance, [turn_deg, rise_deg].map(f64::to_radians));
            }
            "TRACKMODE" => {
                let (mode, rest) = line.shifted();
                self.mode = Mode::new(&mode, rest.name());
            }
            "GROUNDLOCATION" => self.read_ground_place(line)?,
            "GROUNDDIRECTION" => {
                self.ground_angles_rad = Some(line.numbers()?.map(f64::to_radians))
            }
            _ => {}
        }
        Ok(())
    }

    fn read_fov(&mut self, line: &Line) -> Result<()> {
        let ([fov_deg], [least, most]) = (line.numbers()?, FOV_RANGE_DEG);
        self.fov_deg = fov_deg.clamp(least, most);
        Ok(())
    }

    fn read_ground_place(&mut self, line: &Line) -> Result<()> {
        let [_, _, height_m] = line.numbers()?;
        self.ground_place = Some((line.place()?, height_m));
        Ok(())
    }

    /// Reads `kind:target:fov:details`.
    pub(super) fn preset(line: &Line) -> Result<Self> {
        let read = || {
            let mut fields = line
                .whole
                .splitn(4, ':')
                .map(|field| Line { values: field.trim(), ..line.clone() });
            let kind = fields.next()?.shifted().0;
            let mut camera =
                Self { target: fields.next().and_then(|it| it.name()), ..Self::default() };
            fields.next().map_or(Ok(()), |fov| camera.read_fov(&fov)).ok()?;
            if kind == "COCKPIT" {
                return Some(camera);
            }
            let details = fields.next()?;
            let (word, rest) = details.shifted();
            let after_three = rest.shifted().1.shifted().1.shifted().1;
            camera.is_outside = true;
            match kind.as_str() {
                "TRACK" => {
                    let [distance, turn_rad, rise_rad] = rest.numbers().ok()?;
                    (camera.distance, camera.angles_rad) = (distance, [turn_rad, rise_rad]);
                    camera.mode = Mode::new(&word, after_three.name());
                }
                "GROUND" => {
                    camera.mode =
                        Mode::Ground(details.values.split_whitespace().next()?.to_owned());
                    camera.read_ground_place(&rest).ok()?;
                    camera.is_above_sphere =
                        rest.values.split_whitespace().nth(2)?.ends_with(['M', 'm']);
                    camera.ground_angles_rad = after_three.numbers().ok();
                }
                _ => return None,
            }
            Some(camera)
        };
        read().ok_or_else(|| {
            let Line { number, whole, .. } = line;
            Error::bad_data(format_args!(
                "line {number}: `{whole}` is not a Cockpit, Track or Ground view"
            ))
        })
    }
}

impl Mode {
    fn new(word: &str, reference: Option<String>) -> Self {
        match (word, reference) {
            ("ABSOLUTEDIRECTION" | "ABSDIR", _) => Self::Absolute,
            ("GLOBALFRAME" | "GLOBAL", _) => Self::Global,
            ("TARGETTO" | "TARGETTOREF", Some(name)) => Self::To(name),
            ("TARGETFROM" | "TARGETFROMREF", Some(name)) => Self::From(name),
            ("GROUND", Some(body)) => Self::Ground(body),
            _ => Self::Relative,
        }
    }
}
