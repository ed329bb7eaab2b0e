//! One vessel of a scenario.

use glam::{DMat3, DVec3};

use super::line::{Line, unswapped};
use crate::error::Result;
use crate::geo::LatLng;

/// More than any real vessel has.
const MAX_DOCKINGS: usize = 64;

#[derive(Clone, Debug, Default)]
pub(crate) struct Ship {
    pub name: String,
    pub class: String,
    /// The number of its first line.
    pub line: usize,
    pub status: Option<Status>,
    /// Where it has landed.
    pub spot: Option<Spot>,
    pub heading_deg: f64,
    /// From the terrain up to the origin of a landed vessel that has an attitude.
    pub altitude_m: Option<f64>,
    pub motion: Option<Motion>,
    /// Its axes in the ecliptic frame, or if it has landed, in the body's.
    pub attitude: Option<DMat3>,
    pub dockings: Vec<Link>,
    pub carrier: Option<Link>,
}

#[derive(Clone, Debug)]
pub(crate) struct Status {
    pub body: String,
    pub is_landed: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Spot {
    Point(LatLng),
    /// Pads count from 1.
    Base {
        name: String,
        pad: Option<usize>,
    },
}

/// Around the body, on ecliptic axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Motion {
    /// At the scenario's date, in metres and metres a second.
    State { position: DVec3, velocity: DVec3 },
    Elements {
        /// Negative for a hyperbola.
        semi_major_axis_m: f64,
        eccentricity: f64,
        /// The inclination, and the longitudes of the node, of periapsis and of the mean position.
        angles_rad: [f64; 4],
        /// None means the scenario's date.
        mjd: Option<f64>,
    },
}

/// One of a vessel's ports or attachment points, joined to one of another's. They count from 0.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Link {
    pub own: usize,
    pub theirs: usize,
    pub vessel: String,
}

impl Link {
    fn parse(text: &str) -> Option<Self> {
        let (points, vessel) = text.split_once(',')?;
        let (own, theirs) = points.split_once(':')?;
        let vessel = vessel.trim().to_owned();
        Some(Self { own: own.trim().parse().ok()?, theirs: theirs.trim().parse().ok()?, vessel })
    }
}

impl Ship {
    /// From the line `name[:class]`.
    pub(super) fn new(line: &Line) -> Self {
        let (name, class) = line.whole.split_once(':').unwrap_or((line.whole, line.whole));
        let [name, class] = [name, class].map(|text| text.trim().to_owned());
        Self { name, class, line: line.number, ..Self::default() }
    }

    pub(super) fn read(&mut self, line: &Line) -> Result<()> {
        const LINK: &str = "like 0:1,NAME";
        let (mut position, mut velocity) = match self.motion {
            Some(Motion::State { position, velocity }) => (position, velocity),
            _ => Default::default(),
        };
        match line.key.as_str() {
            "STATUS" => self.status = Some(status(line)?),
            "POS" => self.spot = Some(Spot::Point(line.place()?)),
            "BASE" => match base(line) {
                // With no pad, it only names the base at which a vessel with a POS stands.
                Spot::Base { pad: None, .. } if self.spot.is_some() => {}
                base => self.spot = Some(base),
            },
            "HEADING" => [self.heading_deg] = line.numbers()?,
            "ALT" => self.altitude_m = Some(line.numbers::<1>()?[0]),
            key @ ("RPOS" | "RVEL") => {
                *(if key == "RPOS" { &mut position } else { &mut velocity }) =
                    unswapped(line.numbers()?);
                self.motion = Some(Motion::State { position, velocity });
            }
            "ELEMENTS" => self.motion = Some(elements(line)?),
            "AROT" => self.attitude = Some(attitude(line.numbers()?.map(f64::to_radians))),
            "DOCKINFO" => {
                let links = line.values.split_whitespace().take(MAX_DOCKINGS).map(Link::parse);
                self.dockings = links.collect::<Option<_>>().ok_or_else(|| line.fault(LINK))?;
            }
            "ATTACHED" => {
                self.carrier = Some(Link::parse(line.values).ok_or_else(|| line.fault(LINK))?)
            }
            _ => {}
        }
        Ok(())
    }
}

fn status(line: &Line) -> Result<Status> {
    let (word, rest) = line.shifted();
    match (word.as_str(), rest.name()) {
        ("LANDED" | "ORBITING", Some(body)) => Ok(Status { body, is_landed: word == "LANDED" }),
        _ => Err(line.fault("Landed or Orbiting and a body")),
    }
}

fn base(line: &Line) -> Spot {
    let (name, pad) = line.values.rsplit_once(':').unwrap_or((line.values, ""));
    Spot::Base { name: name.trim().to_owned(), pad: pad.trim().parse().ok() }
}

fn elements(line: &Line) -> Result<Motion> {
    let [semi_major_axis_m, eccentricity, angles_deg @ ..] = line.numbers::<6>()?;
    if eccentricity < 0.0 || semi_major_axis_m * (1.0 - eccentricity) <= 0.0 {
        return Err(line.fault("an ellipse, or a hyperbola with a negative axis"));
    }
    let mjd = line.numbers::<7>().ok().map(|[.., mjd]| mjd);
    Ok(Motion::Elements {
        semi_major_axis_m,
        eccentricity,
        angles_rad: angles_deg.map(f64::to_radians),
        mjd,
    })
}

/// Orbiter's three turns are about its x, y and z, which here are x, z and y.
fn attitude([alpha, beta, gamma]: [f64; 3]) -> DMat3 {
    DMat3::from_rotation_x(alpha) * DMat3::from_rotation_z(beta) * DMat3::from_rotation_y(gamma)
}
