//! The types of label, and their switches.

use super::fold::fold;
use super::grids::SkyGrid;
use crate::formats::legend::Shape;

/// Where a type's labels come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Group {
    Places,
    Markers,
    SkyMarkers,
    Bases,
    Observers,
    Beacons,
    Bodies,
    Vessels,
    Grid(SkyGrid),
}

impl Group {
    pub fn name(self) -> &'static str {
        match self {
            Self::Places => "places",
            Self::Markers => "markers",
            Self::SkyMarkers => "sky-markers",
            Self::Bases => "bases",
            Self::Observers => "observers",
            Self::Beacons => "beacons",
            Self::Bodies => "bodies",
            Self::Vessels => "vessels",
            Self::Grid(_) => "grids",
        }
    }
}

/// The mark at a label's place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Symbol {
    pub shape: Shape,
    /// An outline leaves the thing that it marks in sight.
    pub is_filled: bool,
    pub radius_pt: f32,
}

#[derive(Clone, Debug)]
pub(crate) struct Kind {
    pub name: String,
    pub group: Group,
    /// Before any switch.
    pub is_on: bool,
    pub colour: [u8; 3],
    pub symbol: Option<Symbol>,
    /// It shows while the body's radius is more than this part of half the picture's height.
    pub least_body_size: f64,
}

impl Kind {
    pub fn new(name: &str, group: Group, colour: [u8; 3], symbol: Option<Symbol>) -> Self {
        Self { name: name.to_owned(), group, is_on: true, colour, symbol, least_body_size: 0.0 }
    }

    pub fn full_name(&self) -> String {
        format!("{}/{}", self.group.name(), self.name)
    }

    /// Whether a switch of this name, in any case, is its own, its group's, both as `group/name`, or `all`.
    pub fn answers_to(&self, name: &str) -> bool {
        let name = fold(name);
        [&self.name, &self.full_name(), self.group.name(), "all"]
            .into_iter()
            .any(|own| fold(own) == name)
    }
}

/// A type of label that can be switched: a line of the legend, a marker file, a grid and so on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LabelType {
    /// Such as `Crater`, `Messier objects` or `celestial-grid`.
    pub name: String,
    /// One of `places`, `markers`, `sky-markers`, `bases`, `observers`, `beacons`, `bodies`, `vessels`
    /// and `grids`. Later releases may add to them.
    pub group: &'static str,
    /// In sRGB.
    pub colour: [u8; 3],
    /// Whether it is drawn.
    pub is_on: bool,
    /// How many labels it has. None for those that are streamed or computed.
    pub count: Option<usize>,
}

#[cfg(feature = "viewer")]
impl LabelType {
    /// Tells it from a type of the same name in another group.
    pub(crate) fn full_name(&self) -> String {
        format!("{}/{}", self.group, self.name)
    }
}
