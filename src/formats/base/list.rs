//! The part of a body's config that says where its bases are.

use std::ops::RangeInclusive;

use super::{MAX_ITEMS, block, items};
use crate::error::Result;
use crate::formats::Faults;
use crate::formats::cfg::Config;
use crate::formats::records::Record;
use crate::geo::LatLng;

/// Names are under the folder of configs.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Listed {
    Folder {
        name: String,
        period_mjd: RangeInclusive<f64>,
        context: Option<String>,
    },
    /// The name lacks its `.cfg`.
    File {
        name: String,
        location: Option<LatLng>,
    },
}

impl Listed {
    /// A folder that counts at any date and in any context.
    pub fn folder(name: String) -> Self {
        Self::Folder { name, period_mjd: f64::NEG_INFINITY..=f64::INFINITY, context: None }
    }
}

/// The entries in their order. `body` names the folder that counts when there is no block.
pub(crate) fn parse_list(text: &str, body: &str, faults: &mut Faults) -> Vec<Listed> {
    if block(text, "SURFBASE").is_some() {
        return items(text, "SURFBASE", faults, entry);
    }
    let config = Config::parse(text);
    let count = faults.ok(config.numbers("NumBases")).flatten().map_or(0, |[count]| count as usize);
    let numbered = (1..=count.min(MAX_ITEMS)).filter_map(|number| {
        let value = Record::new(config.text(&format!("Base{number}"))?, 0);
        Some(file(value.word(), value.rest()))
    });
    numbered.chain([Listed::folder(format!("{body}/Base"))]).collect()
}

fn file(name: &str, place: Record) -> Listed {
    let location = place.numbers().and_then(|[lng, lat]| LatLng::new(lat, lng).checked().ok());
    Listed::File { name: name.trim().to_owned(), location }
}

fn entry(line: Record) -> Result<Listed> {
    if !line.word().eq_ignore_ascii_case("DIR") {
        let (name, place) = line.text.split_once(':').unwrap_or((line.text, ""));
        return Ok(file(name, Record::new(place, line.line)));
    }
    let words: Vec<_> = line.rest().text.split_whitespace().collect();
    let after = |keyword| words.iter().position(|&word| word == keyword).map(|at| &words[at + 1..]);
    let wrong = || line.fault("a folder of bases is `DIR folder [PERIOD mjd mjd] [CONTEXT word]`");
    let end = |index: usize, open: f64| match after("PERIOD").map(|ends| ends.get(index)) {
        None | Some(Some(&"-")) => Ok(open),
        Some(end) => {
            let number = end.and_then(|end| Record::new(end, line.line).numbers());
            number.map(|[mjd]| mjd).ok_or_else(wrong)
        }
    };
    let context = after("CONTEXT").map(|rest| rest.first().ok_or_else(wrong)).transpose()?;
    let name = words.split(|word| ["PERIOD", "CONTEXT"].contains(word)).next();
    Ok(Listed::Folder {
        name: name.filter(|name| !name.is_empty()).ok_or_else(wrong)?.join(" "),
        period_mjd: end(0, f64::NEG_INFINITY)?..=end(1, f64::INFINITY)?,
        context: context.map(|&word| word.to_owned()),
    })
}
