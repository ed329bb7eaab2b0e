//! `.lab` files, which hold Label tiles: `type latitude longitude elevation name` on each line.

use super::list::{Listed, fields, printable_name};
use super::text;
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

const MAX_LABELS: usize = 1 << 18;

/// Orbiter stops at the first line that is wrong.
pub(crate) fn parse(file: &[u8]) -> Listed<Label> {
    let text = text::decode(file);
    let lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
    Listed::of(lines, MAX_LABELS, "type latitude longitude elevation name", label)
}

fn label(line: &str) -> Option<Label> {
    let ([kind, lat, lng, elevation], name) = fields(line)?;
    let place = LatLng::new(lat.parse().ok()?, lng.parse().ok()?);
    place.checked().ok()?;
    let elevation_m = Some(elevation.parse::<f64>().ok()?).filter(|metres| metres.is_finite());
    Some(Label { kind: kind.parse().ok()?, place, elevation_m, name: printable_name(name)? })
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
        assert_eq!(lines.items[0], label('C', 48.8566, 2.3522, Some(35.0), "Paris"));
        assert!(lines.faults[0].to_string().starts_with("line 2"));
        assert_eq!(lines.items[1], label('c', -23.5, -46.6, None, "São Paulo"));
    }
}
