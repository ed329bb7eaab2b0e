//! Scenarios (`.scn`): a date, a camera and vessels.
//!
//! Everything comes out right-handed. A vessel's or camera's axes are right, forward and up.

mod camera;
mod line;
mod ship;

pub(crate) use camera::{CameraSetting, Mode, look};
use line::Line;
pub(crate) use line::unswapped;
pub(crate) use ship::{Link, Motion, Ship, Spot};

use super::Faults;
use super::records::records;
use crate::error::{Error, Result};

const MAX_SHIPS: usize = 4096;
const MAX_PRESETS: usize = 256;

#[derive(Clone, Debug, Default)]
pub(crate) struct Scenario {
    pub system: Option<String>,
    pub context: Option<String>,
    /// None means now.
    pub mjd: Option<f64>,
    /// The vessel in control.
    pub focus: Option<String>,
    pub camera: CameraSetting,
    /// Further views, stored with the camera.
    pub presets: Vec<CameraSetting>,
    pub ships: Vec<Ship>,
}

/// Where the reader stands.
#[derive(Clone, Copy, PartialEq)]
enum Block {
    Outside,
    Environment,
    Focus,
    Camera,
    Presets,
    Ships,
    Ship,
    /// A description, an instrument, or a plug-in's.
    Foreign,
}

impl Scenario {
    /// Also returns the faults of single lines, each of which costs only itself.
    pub fn parse(text: &str) -> Result<(Self, Vec<Error>)> {
        let (mut scenario, mut faults) = (Self::default(), Faults::default());
        let (mut block, mut is_scenario) = (Block::Outside, false);
        for line in records(text).map(Line::new) {
            block = faults.ok(scenario.read(block, &line)).unwrap_or(block);
            is_scenario |= !matches!(block, Block::Outside | Block::Foreign);
        }
        if !is_scenario {
            return Err(Error::bad_data(
                "it is not a scenario: it has no BEGIN_ENVIRONMENT, BEGIN_CAMERA or BEGIN_SHIPS",
            ));
        }
        if !scenario.camera.is_outside {
            // The cockpit is that of the vessel in control.
            scenario.camera.target = None;
        }
        Ok((scenario, faults.0))
    }

    /// Takes in one line, and returns the block of the next.
    fn read(&mut self, block: Block, line: &Line) -> Result<Block> {
        let key = line.key.as_str();
        Ok(match (block, key) {
            // These open wherever they stand, so that a lost END does not hide them.
            (_, "BEGIN_ENVIRONMENT") => Block::Environment,
            (_, "BEGIN_FOCUS") => Block::Focus,
            (_, "BEGIN_CAMERA") => Block::Camera,
            (_, "BEGIN_SHIPS") => Block::Ships,
            (Block::Camera, "BEGIN_PRESET") => Block::Presets,
            (Block::Presets, "END_PRESET") => Block::Camera,
            (Block::Ship, "END") => Block::Ships,
            (Block::Ships, "END") => block,
            (_, "END_ENVIRONMENT" | "END_FOCUS" | "END_CAMERA" | "END_SHIPS") => Block::Outside,
            (Block::Ships, _) => {
                if self.ships.len() == MAX_SHIPS {
                    return Err(Error::bad_data(format_args!(
                        "it has more than {MAX_SHIPS} vessels, and the rest are left out"
                    )));
                }
                self.ships.push(Ship::new(line));
                Block::Ship
            }
            (Block::Ship, _) => {
                self.ships.last_mut().map_or(Ok(()), |ship| ship.read(line))?;
                block
            }
            _ if key.starts_with("BEGIN_") => Block::Foreign,
            _ => {
                self.read_setting(block, line)?;
                block
            }
        })
    }

    fn read_setting(&mut self, block: Block, line: &Line) -> Result<()> {
        match (block, line.key.as_str()) {
            (Block::Environment, "SYSTEM") => self.system = line.name(),
            (Block::Environment, "CONTEXT") => self.context = line.name(),
            (Block::Environment, "DATE") => self.mjd = date(line)?,
            (Block::Focus, "SHIP") => self.focus = line.name(),
            (Block::Camera, _) => self.camera.read(line)?,
            (Block::Presets, _) if self.presets.len() < MAX_PRESETS => {
                self.presets.push(CameraSetting::preset(line)?);
            }
            _ => {}
        }
        Ok(())
    }
}

fn date(line: &Line) -> Result<Option<f64>> {
    /// About 27,000 years.
    const MAX_DAYS: f64 = 1e7;
    let (scale, rest) = line.shifted();
    let mjd = match (scale.as_str(), rest.numbers()) {
        ("", _) => return Ok(None),
        ("MJD", Ok([mjd])) => mjd,
        ("JD", Ok([day])) => day - 2_400_000.5,
        ("JE", Ok([year])) => 51_544.5 + 365.25 * (year - 2000.0),
        _ => return Err(line.fault("MJD, JD or JE and a number")),
    };
    if mjd.abs() > MAX_DAYS {
        return Err(line.fault(&format!("within {MAX_DAYS} days of MJD 0")));
    }
    Ok(Some(mjd))
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use super::*;
    use crate::geo::LatLng;

    fn parse(text: &str) -> (Scenario, Vec<String>) {
        let (scenario, faults) = Scenario::parse(text).unwrap();
        (scenario, faults.iter().map(Error::to_string).collect())
    }

    #[test]
    fn every_scale_gives_the_same_date_and_the_last_line_wins() {
        for date in ["MJD 51544.5", "jd 2451545", "JE\t2000"] {
            let text = format!("begin_environment\n Date MJD 1\n DATE {date}\nend_environment");
            assert_eq!(parse(&text).0.mjd, Some(51_544.5));
        }
    }

    #[test]
    fn an_instruments_keys_are_not_the_cameras() {
        let (scenario, _) = parse(
            "BEGIN_CAMERA\n MODE Extern\n TARGET Brighton Beach\nBEGIN_MFD Left\n TARGET ISS\nEND_MFD",
        );
        assert_eq!(scenario.camera.target.as_deref(), Some("Brighton Beach"));
    }

    #[test]
    fn a_landed_attitude_gives_the_heading_of_the_formats_vector() {
        let (scenario, _) = parse(
            "BEGIN_SHIPS\nA:B\n STATUS Landed Mars\n POS -135.4300021 12.7400008\n AROT -158.364 -37.644 -117.134\nEND",
        );
        let axes = scenario.ships[0].attitude.unwrap();
        assert!(axes.y_axis.abs_diff_eq(DVec3::new(0.610753, -0.736033, -0.291951), 1e-6));
        assert!((axes.determinant() - 1.0).abs() < 1e-12);
        let local = LatLng::new(12.7400008, -135.4300021).east_north_up().transpose() * axes.y_axis;
        assert!((local.x.atan2(local.y).to_degrees() - 107.62).abs() < 0.005);
    }

    #[test]
    fn camera_angles_give_the_formats_vectors() {
        let eye = -40.0 * look([30f64, -20.0].map(f64::to_radians)).y_axis;
        assert!(eye.abs_diff_eq(DVec3::new(18.79385, -32.55191, 13.68081), 1e-5));
        let forward = look([-514.54f64, 5.33].map(f64::to_radians)).y_axis;
        let (south, east) = (forward.x, forward.y);
        assert!((east.atan2(-south).to_degrees().rem_euclid(360.0) - 244.54).abs() < 1e-9);
        assert!((forward.z.asin().to_degrees() - 5.33).abs() < 1e-9);
    }

    #[test]
    fn a_bad_line_is_named_and_costs_only_itself() {
        let (scenario, faults) = parse(
            "BEGIN_CAMERA\n FOV nan\n POS 3 0 0\nEND_CAMERA\nBEGIN_SHIPS\nMir\n STATUS Landed Earth\n POS 0 95\n HEADING 7\nEND\nEND_SHIPS",
        );
        assert_eq!((scenario.camera.fov_deg, scenario.camera.distance), (50.0, 3.0));
        assert_eq!((scenario.ships[0].class.as_str(), scenario.ships[0].heading_deg), ("Mir", 7.0));
        assert_eq!(faults[0], "line 2: FOV should be a number, not `nan`");
        assert!(faults[1].starts_with("line 8: POS"), "{faults:?}");
        assert!(Scenario::parse("Size = 1").is_err());
    }

    #[test]
    fn presets_are_in_radians() {
        let (scenario, faults) = parse(
            "BEGIN_CAMERA\n BEGIN_PRESET\n  Cockpit:GL-01:40\n  Track:Mir:60:TARGETTOREF 2 0.5 -1 Sun\n  Ground:Mir:30:Earth -80 28 9M 1 0.25\n END_PRESET\n FOV 20\nEND_CAMERA",
        );
        assert!(faults.is_empty() && scenario.camera.fov_deg == 20.0);
        let [cockpit, track, ground] = &scenario.presets[..] else { panic!() };
        assert_eq!((cockpit.is_outside, cockpit.fov_deg), (false, 40.0));
        assert_eq!((&track.mode, track.angles_rad), (&Mode::To("Sun".into()), [0.5, -1.0]));
        assert_eq!(ground.ground_place, Some((LatLng::new(28.0, -80.0), 9.0)));
        assert_eq!((ground.is_above_sphere, ground.ground_angles_rad), (true, Some([1.0, 0.25])));
    }
}
