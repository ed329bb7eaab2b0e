//! `.lab` files, which hold Label tiles: `type latitude longitude elevation name` on each line.

use super::text;
use crate::error::{Error, Result};
use crate::geo::LatLng;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Label {
    /// Its line in the planet's legend.
    pub kind: char,
    pub place: LatLng,
    /// None to stand on the ground.
    pub elevation_m: Option<f64>,
    pub name: String,
}

/// Each label, or what is wrong with its line. Orbiter stops at the first line that is wrong.
pub(crate) fn parse(file: &[u8]) -> Vec<Result<Label>> {
    let text = text::decode(file);
    let lines = text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
    let wrong = |number: usize| {
        Error::bad_data(format_args!(
            "line {number} is not `type latitude longitude elevation name`"
        ))
    };
    lines.map(|(line, number)| label(line).ok_or_else(|| wrong(number))).collect()
}

fn label(mut line: &str) -> Option<Label> {
    let mut field = || {
        let (field, rest) = line.trim_start().split_once(char::is_whitespace)?;
        line = rest;
        Some(field)
    };
    let kind = field()?.parse().ok()?;
    let place = LatLng::new(field()?.parse().ok()?, field()?.parse().ok()?);
    place.checked().ok()?;
    let elevation_m = Some(field()?.parse::<f64>().ok()?).filter(|metres| metres.is_finite());
    let name = line.replace(char::is_control, " ").trim().to_owned();
    (!name.is_empty()).then_some(Label { kind, place, elevation_m, name })
}

#[cfg(feature = "cli")]
pub(crate) fn write(labels: &[Label]) -> Vec<u8> {
    let line = |Label { kind, place, elevation_m, name }: &Label| {
        let elevation_m = elevation_m.unwrap_or(f64::NAN);
        format!("{kind} {} {} {elevation_m} {name}\n", place.lat_deg, place.lng_deg)
    };
    labels.iter().map(line).collect::<String>().into_bytes()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bad_line_costs_only_itself() {
        let lines = parse(
            b"C 48.8566 2.3522 35 Paris\r\nC 91 0 0 X\r\n\r\nc\t-23.5  -46.6 nan S\xe3o Paulo",
        );
        let label = |kind, lat, lng, elevation_m, name: &str| Label {
            kind,
            place: LatLng::new(lat, lng),
            elevation_m,
            name: name.into(),
        };
        assert_eq!(lines[0].as_ref().unwrap(), &label('C', 48.8566, 2.3522, Some(35.0), "Paris"));
        assert!(lines[1].as_ref().unwrap_err().to_string().starts_with("line 2"));
        assert_eq!(lines[2].as_ref().unwrap(), &label('c', -23.5, -46.6, None, "São Paulo"));
    }
}
