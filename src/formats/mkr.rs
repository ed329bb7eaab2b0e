//! `.mkr` files: one list of markers, on a body's surface or in the sky.

use super::Faults;
use super::legend::Shape;
use super::list::{Listed, fields, printable_name};
use super::text::leading_number;
use crate::error::Error;
use crate::geo::LatLng;

const MAX_MARKERS: usize = 1 << 20;

/// By `ShapeIdx`.
const SHAPES: [Shape; 7] = [
    Shape::Square,
    Shape::Circle,
    Shape::Diamond,
    Shape::TriangleUp,
    Shape::TriangleDown,
    Shape::Plus,
    Shape::Cross,
];
/// By `ColourIdx`.
const COLOURS: [[u8; 3]; 6] =
    [[255, 255, 0], [0, 255, 255], [255, 64, 64], [255, 0, 255], [64, 255, 64], [128, 128, 255]];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Header {
    pub is_on: bool,
    pub shape: Shape,
    pub colour: [u8; 3],
    /// A factor on the symbol's size.
    pub size: f64,
    /// A factor on the distance from which the list shows.
    pub distance_factor: f64,
    /// In the sky, places are right ascension and declination rather than ecliptic ones.
    pub is_equatorial: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Marker {
    pub place: LatLng,
    /// None, one or two; the upper first.
    pub labels: Vec<String>,
}

pub(crate) fn parse(text: &str) -> (Header, Listed<Marker>) {
    let mut header = Header {
        is_on: false,
        shape: SHAPES[0],
        colour: COLOURS[1],
        size: 1.0,
        distance_factor: 1.0,
        is_equatorial: false,
    };
    let mut header_faults = Faults::default();
    let lines = text.lines().map(|line| line.split(';').next().unwrap_or_default().trim());
    // No key starts as a number does, so the lines that part the header from the data can be lost.
    let data = (1..).zip(lines).filter(|&(number, line)| {
        let is_data = leading_number(line).is_some();
        if !is_data && header.set(line).is_none() {
            header_faults.push(Error::bad_data(format_args!("line {number} lacks a number")));
        }
        is_data
    });
    let mut markers = Listed::of(data, MAX_MARKERS, "longitude latitude : label", marker);
    markers.faults.splice(..0, header_faults.0);
    (header, markers)
}

impl Header {
    /// None if the key wants a number and has none. Other lines are passed over.
    fn set(&mut self, line: &str) -> Option<()> {
        let is_gap = |c: char| c.is_whitespace() || c == '=';
        let (key, value) = line.split_once(is_gap).unwrap_or((line, ""));
        let value = value.trim_start_matches(is_gap).to_lowercase();
        let number = |least: f64, most: f64| Some(leading_number(&value)?.0.clamp(least, most));
        let index = |count: usize| Some(number(0.0, count as f64 - 1.0)? as usize);
        match &*key.to_lowercase() {
            "initialstate" => self.is_on = value.starts_with("on"),
            "shapeidx" => self.shape = SHAPES[index(SHAPES.len())?],
            "colouridx" => self.colour = COLOURS[index(COLOURS.len())?],
            "size" => self.size = number(0.1, 2.0)?,
            "distancefactor" => self.distance_factor = number(1e-5, 1e3)?,
            "frame" => self.is_equatorial = !value.starts_with("ecliptic"),
            _ => {}
        }
        Some(())
    }
}

fn marker(line: &str) -> Option<Marker> {
    let mut parts = line.splitn(3, ':');
    let ([lng, lat], _) = fields(parts.next()?)?;
    Some(Marker { place: place(lng, lat)?, labels: parts.filter_map(printable_name).collect() })
}

/// Orbiter's lists give the longitude first.
pub(super) fn place(lng: &str, lat: &str) -> Option<LatLng> {
    let degrees = |field| match leading_number(field)? {
        // Orbiter would read `28,5` as 28, which nobody means.
        (_, rest) if matches!(rest.as_bytes(), [b',', b'0'..=b'9', ..]) => None,
        (degrees, _) => Some(degrees),
    };
    LatLng::new(degrees(lat)?, degrees(lng)?).checked().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_clamped_and_a_bad_line_costs_only_itself() {
        let (header, markers) = parse(
            "; note\nBEGIN_HEADER\ninitialstate ON\nShapeIdx 99\nSize big\nDistanceFactor 0\nFrame Celestial\nEND_HEADER
             +350.5\t-3\t:\tUp : Down ; far\n10 91 : Off the globe\n1,5 2,5 : Commas\n7 8",
        );
        assert_eq!(
            (header.is_on, header.shape, header.colour, header.is_equatorial),
            (true, Shape::Cross, [0, 255, 255], true)
        );
        assert_eq!([header.size, header.distance_factor], [1.0, 1e-5]);
        let labelled =
            Marker { place: LatLng::new(-3.0, -9.5), labels: vec!["Up".into(), "Down".into()] };
        let bare = Marker { place: LatLng::new(8.0, 7.0), labels: Vec::new() };
        assert_eq!(markers.items, [labelled, bare]);
        let faults = markers.faults.iter().map(|fault| fault.to_string()[..7].to_owned());
        assert_eq!(faults.collect::<Vec<_>>(), ["line 5 ", "line 10", "line 11"]);
    }
}
