//! The lists of observer sites and of radio beacons in a body's config.

use super::base::{NavBeacon, nav_beacon};
use super::cfg::block;
use super::list::{Listed, fields, printable_name};
use super::mkr::place;
use super::records::Record;
use super::text::leading_number;
use crate::geo::LatLng;

const MAX_SITES: usize = 1 << 20;

/// A named viewpoint.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Observer {
    pub site: String,
    pub spot: String,
    pub place: LatLng,
    pub above_ground_m: f64,
}

pub(crate) fn observers(text: &str) -> Listed<Observer> {
    let lines = block(text, "OBSERVER").into_iter().flatten();
    Listed::of(lines, MAX_SITES, "site:spot: longitude latitude height", observer)
}

pub(crate) fn beacons(text: &str) -> Listed<NavBeacon> {
    let lines = block(text, "NAVBEACON").into_iter().flatten();
    Listed::of(lines, MAX_SITES, "VOR id longitude latitude MHz [km]", |line| {
        nav_beacon(Record::new(line, 0)).ok()
    })
}

fn observer(line: &str) -> Option<Observer> {
    const HIGHEST_M: f64 = 1e9;
    let (site, rest) = line.split_once(':')?;
    let (spot, rest) = rest.rsplit_once(':')?;
    let ([lng, lat, height], _) = fields(rest)?;
    Some(Observer {
        site: printable_name(site)?,
        spot: printable_name(spot)?,
        place: place(lng, lat)?,
        above_ground_m: leading_number(height)?.0.clamp(0.0, HIGHEST_M),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bad_line_costs_only_itself() {
        let text = "BEGIN_OBSERVER\nNowhere\nCape:Pad 1:-80.5 +28.25 5 ; roof\nEND_OBSERVER
                    \nBEGIN_NAVBEACON\nVOR AB +4 45 108.2\nVOR CD 4 45\nvor EF 4 45 110 130\nEND_NAVBEACON";
        let (observers, beacons) = (observers(text), beacons(text));
        let (site, spot, place) = ("Cape".into(), "Pad 1".into(), LatLng::new(28.25, -80.5));
        assert_eq!(observers.items, [Observer { site, spot, place, above_ground_m: 5.0 }]);
        assert!(observers.faults[0].to_string().starts_with("line 2 "));
        let read = beacons.items.iter().map(|it| (&*it.id, it.frequency_mhz, it.range_m));
        assert_eq!(read.collect::<Vec<_>>(), [("AB", 108.2, 500e3), ("EF", 110.0, 130e3)]);
        assert!(beacons.faults[0].to_string().starts_with("line 8 "));
    }
}
