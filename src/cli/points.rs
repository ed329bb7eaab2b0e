//! Points on standard input: bare `LAT,LNG` lines, or a table with a header.

use std::io::{self, BufRead, Read};

use crate::formats::table::{LAT, LNG, TITLE_ROWS, Table};
use crate::formats::text;
use crate::store::paths::MAX_TEXT_BYTES;
use crate::{Error, LatLng, Result};

/// Hands over each point as soon as its line ends, so that another program can ask and wait.
pub(super) fn for_each_point(
    input: impl BufRead,
    mut visit: impl FnMut(LatLng) -> Result<()>,
) -> Result<()> {
    let mut reader = Reader::default();
    for_each_line(input, |line| reader.read(line)?.map_or(Ok(()), &mut visit))?;
    reader.unexplained.map_or(Ok(()), Err)
}

#[derive(Default)]
struct Reader {
    lines: usize,
    header: Option<String>,
    has_begun: bool,
    /// The fault of the first line of words, which a header beneath would show to be a title.
    unexplained: Option<Error>,
}

impl Reader {
    fn read(&mut self, line: &str) -> Result<Option<LatLng>> {
        self.lines += 1;
        let bare = line.trim().replace('"', "");
        if bare.trim_matches([',', ';']).is_empty() || is_comment(&bare) {
            return Ok(None);
        }
        if !self.has_begun && is_header(line) {
            (self.header, self.has_begun, self.unexplained) = (Some(line.to_owned()), true, None);
            return Ok(None);
        }
        let point = match &self.header {
            Some(header) => {
                in_table(header, line).or_else(|fault| as_typed(header, &bare).ok_or(fault))
            }
            None => bare.parse(),
        };
        let point =
            point.map_err(|it| it.about(format_args!("standard input, line {}", self.lines)));
        let may_be_title = !self.has_begun && self.lines < TITLE_ROWS && starts_with_word(&bare);
        match point {
            Err(fault) if may_be_title => {
                self.unexplained.get_or_insert(fault);
                Ok(None)
            }
            point => {
                self.has_begun = true;
                self.unexplained.take().map_or(point.map(Some), Err)
            }
        }
    }
}

fn is_header(line: &str) -> bool {
    Table::parse(line, &[LAT, LNG]).is_ok() || is_plain_header(line)
}

/// Two words, such as `lat lng`, of which the latitude is the first.
fn is_plain_header(line: &str) -> bool {
    let words: Vec<_> =
        line.split(|c: char| !c.is_alphanumeric()).filter(|it| !it.is_empty()).collect();
    matches!(words[..], [first, _] if LAT.contains(&&*first.to_lowercase()))
}

fn in_table(header: &str, line: &str) -> Result<LatLng> {
    let table = Table::parse(&format!("{header}\n{line}"), &[LAT, LNG]).ok();
    let row = table.as_ref().and_then(|table| table.rows().next());
    row.ok_or_else(|| Error::invalid(format_args!("`{line}` does not fit the header")))?.point()
}

/// Under a plain header a line may have any separator.
fn as_typed(header: &str, line: &str) -> Option<LatLng> {
    line.parse().ok().filter(|_| is_plain_header(header))
}

fn starts_with_word(line: &str) -> bool {
    line.chars().take(2).all(char::is_alphabetic)
}

/// A spreadsheet's `#N/A` is no comment: passing over it would shift every later answer by a line.
fn is_comment(line: &str) -> bool {
    line.strip_prefix('#').is_some_and(|rest| !rest.starts_with(|c: char| c.is_ascii_uppercase()))
}

fn for_each_line(mut input: impl BufRead, mut visit: impl FnMut(&str) -> Result<()>) -> Result<()> {
    let unreadable = |cause: io::Error| Error::from(cause).about("standard input");
    let mut bytes = Vec::new();
    loop {
        let mut bounded = input.by_ref().take(MAX_TEXT_BYTES);
        if bounded.read_until(b'\n', &mut bytes).map_err(unreadable)? == 0 {
            return Ok(());
        }
        // UTF-16 cannot be split at a byte, and comes from a file rather than a conversation.
        if bytes.contains(&0) || bytes.starts_with(b"\xff\xfe") {
            bounded.read_to_end(&mut bytes).map_err(unreadable)?;
        }
        if bounded.limit() == 0 {
            let cause = format_args!("it has no line end within {MAX_TEXT_BYTES} bytes");
            return Err(Error::bad_data(cause).about("standard input"));
        }
        text::decode(&bytes).lines().try_for_each(&mut visit)?;
        bytes.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn points(text: &str) -> Result<Vec<LatLng>, String> {
        let mut points = Vec::new();
        let read = for_each_point(text.as_bytes(), |point| {
            points.push(point);
            Ok(())
        });
        read.map(|()| points).map_err(|fault| fault.to_string())
    }

    #[test]
    fn a_table_may_have_a_title_and_its_columns_in_any_order() {
        for text in [
            "1.5,-2\n",
            "lat lng\n1.5 -2",
            "Survey of 2024\n\nName;Longitude;Latitude\n\"Hut; upper\";-2;1,5\n;;",
            "y\tx\n# checked\n1.5N\t2W\r",
        ] {
            assert_eq!(points(text), Ok(vec![LatLng::new(1.5, -2.0)]), "{text}");
        }
    }

    #[test]
    fn no_line_is_passed_over_in_silence() {
        for (text, line) in
            [("Paris\n1,2", 1), ("Paris", 1), ("1,2\nlat,lng", 2), ("lng,lat\n1", 2)]
        {
            let fault = points(text).unwrap_err();
            assert!(fault.starts_with(&format!("standard input, line {line}: ")), "{fault}");
        }
    }
}
