//! CSV as spreadsheets save it: any usual separator, columns in any order, a title above the header.

use csv::{ReaderBuilder, StringRecord, Trim};

use crate::error::{Error, Result};
use crate::geo::LatLng;

/// The header must be within so many rows of the top.
pub(crate) const TITLE_ROWS: usize = 20;
const MAX_ROWS: usize = 1 << 21;

/// The names that one column goes by, in lower case and with letters only.
pub(crate) type Column<'a> = &'a [&'a str];

pub(crate) const LAT: Column = &["lat", "latitude", "centerlatitude", "y"];
pub(crate) const LNG: Column = &["lng", "lon", "long", "longitude", "centerlongitude", "x"];

pub(crate) struct Table {
    header: Vec<String>,
    records: Vec<StringRecord>,
    /// A comma in a number separates thousands, and not decimals.
    commas_group_digits: bool,
}

pub(crate) struct Row<'a> {
    table: &'a Table,
    record: &'a StringRecord,
}

/// `Latitude (°)` and `lat_deg` become `latitude` and `lat`.
fn plain(heading: &str) -> String {
    let name = heading.split(['(', '[']).next().unwrap_or_default().to_lowercase();
    let name = name.trim_end_matches("_deg").trim_end_matches("_m");
    name.chars().filter(|letter| letter.is_alphabetic()).collect()
}

impl Table {
    pub fn parse(text: &str, required: &[Column]) -> Result<Self> {
        for separator in [b',', b';', b'\t'] {
            let mut builder = ReaderBuilder::new();
            builder.delimiter(separator).has_headers(false).flexible(true).trim(Trim::All);
            let mut records = builder.from_reader(text.as_bytes()).into_records().flatten();
            let has_all = |header: &Vec<String>| {
                required
                    .iter()
                    .all(|names| header.iter().any(|heading| names.contains(&heading.as_str())))
            };
            let headings = |record: StringRecord| record.iter().map(plain).collect();
            if let Some(header) = records.by_ref().take(TITLE_ROWS).map(headings).find(has_all) {
                let is_data = |record: &StringRecord| {
                    record.iter().any(|field| !field.is_empty()) && !record[0].starts_with('#')
                };
                let records = records.filter(is_data).take(MAX_ROWS + 1).collect::<Vec<_>>();
                if records.len() > MAX_ROWS {
                    return Err(Error::bad_data(format_args!("the limit is {MAX_ROWS} rows")));
                }
                let table = Self { header, records, commas_group_digits: separator == b',' };
                let is_long = |row: &Row| {
                    row.record.iter().skip(table.header.len()).any(|field| !field.is_empty())
                };
                let fault = table.rows().find(is_long).map(|row| {
                    row.fault(Error::bad_data(
                        "it has more fields than the header; is a comma unquoted?",
                    ))
                });
                return fault.map_or(Ok(table), Err);
            }
        }
        let names: Vec<&str> = required.iter().map(|names| names[0]).collect();
        Err(Error::bad_data(format_args!("it has no header with the columns {}", names.join(", "))))
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.records.iter().map(|record| Row { table: self, record })
    }
}

impl Row<'_> {
    /// None if there is no such column or the field is empty.
    pub fn text(&self, column: Column) -> Option<&str> {
        let index = column
            .iter()
            .find_map(|name| self.table.header.iter().position(|heading| heading == name))?;
        self.record.get(index).filter(|field| !field.is_empty())
    }

    pub fn number(&self, column: Column) -> Result<Option<f64>> {
        let Some(text) = self.text(column).filter(|text| !text.eq_ignore_ascii_case("nan")) else {
            return Ok(None);
        };
        // One number has one decimal point at most, so several separate thousands.
        let text = &if text.matches('.').count() > 1 && !self.table.commas_group_digits {
            text.replace('.', "")
        } else {
            text.to_owned()
        };
        let groups = text
            .split(',')
            .skip(1)
            .all(|group| group.split('.').next().is_some_and(|digits| digits.len() == 3));
        let is_grouped =
            groups && (self.table.commas_group_digits || text.matches(',').count() > 1);
        let digits = text.replace(',', if is_grouped { "" } else { "." }).replace('\u{2212}', "-");
        match digits.replace(char::is_whitespace, "").parse::<f64>() {
            Ok(number) if number.is_finite() => Ok(Some(number)),
            _ => {
                Err(Error::bad_data(format_args!("{} should be a number, not `{text}`", column[0])))
            }
        }
    }

    /// From the columns [`LAT`] and [`LNG`].
    pub fn point(&self) -> Result<LatLng> {
        let missing = || Error::bad_data("the latitude or longitude is missing");
        let (lat, lng) = self.text(LAT).zip(self.text(LNG)).ok_or_else(missing)?;
        format!("{lat};{lng}").parse()
    }

    /// Puts the row's line before an error.
    pub fn fault(&self, cause: Error) -> Error {
        cause.about(format_args!("line {}", self.record.position().map_or(0, csv::Position::line)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_a_table_reads_alike() {
        for text in [
            "name,lat\n\"Lake, Upper\",1234.5\n",
            "My places\n\nLatitude (°);Name;\n1234,5;Lake, Upper;\n;;\n",
            "sep=,\nLAT,NAME\n\"1,234.5\",\"Lake, Upper\"",
            "name\tlat_deg\n Lake, Upper \t1 234.5",
        ] {
            let (name, lat): (Column, Column) = (&["name"], &["lat", "latitude"]);
            let table = Table::parse(text, &[name, lat]).unwrap();
            let rows: Vec<_> = table.rows().collect();
            assert_eq!(rows.len(), 1, "{text}");
            assert_eq!(
                (rows[0].text(name), rows[0].number(lat).unwrap()),
                (Some("Lake, Upper"), Some(1234.5))
            );
        }
    }
}
