//! Text as people's editors save it. Every text format is read through here.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::Error;

/// Decodes UTF-8, UTF-16 or Windows-1252, and turns every line end into `\n`.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let whole = |encoding: &'static Encoding| encoding.decode_with_bom_removal(bytes).0;
    let text = match (Encoding::for_bom(bytes), bytes) {
        (Some((marked, _)), _) => whole(marked),
        // All these formats start with an ASCII character, whose other half in UTF-16 is zero.
        (None, [1..=255, 0, ..]) => whole(UTF_16LE),
        (None, [0, 1..=255, ..]) => whole(UTF_16BE),
        _ => str::from_utf8(bytes).map_or_else(|_| decode_mixed(bytes).into(), Into::into),
    };
    // DOS editors end a file with Ctrl-Z.
    let text = text.trim_end_matches('\u{1a}').replace("\r\n", "\n");
    if text.contains('\r') { text.replace('\r', "\n") } else { text }
}

/// Line by line, because two editors may have had a hand in one file.
fn decode_mixed(bytes: &[u8]) -> String {
    /// Western words do not have so many accented letters in a row. Other code pages' words do.
    const FOREIGN_RUN: usize = 4;
    let mut text = String::with_capacity(bytes.len());
    for line in bytes.split_inclusive(|byte| b"\r\n".contains(byte)) {
        if let Ok(line) = str::from_utf8(line) {
            text.push_str(line);
            continue;
        }
        for run in line.chunk_by(|a, b| a.is_ascii() == b.is_ascii()) {
            text.push_str(&WINDOWS_1252.decode_without_bom_handling(run).0);
            if run.len() >= FOREIGN_RUN && !run.is_ascii() {
                text.push(char::REPLACEMENT_CHARACTER);
            }
        }
    }
    text
}

/// For a name that [`decode`] could only guess at.
pub(crate) fn encoding_fault(text: &str) -> Option<Error> {
    let cause = "it seems to be neither Unicode nor Windows-1252; save the file as UTF-8";
    text.contains(char::REPLACEMENT_CHARACTER).then(|| Error::bad_data(cause))
}

/// The number that a field starts with and the rest of the field, as C's `scanf` splits them.
pub(crate) fn leading_number(field: &str) -> Option<(f64, &str)> {
    /// Far longer than any real number; it bounds the search below.
    const MAX_CHARS: usize = 64;
    let is_numeric = |byte: &u8| byte.is_ascii_digit() || b"+-.eE".contains(byte);
    let longest = field.bytes().take(MAX_CHARS).take_while(is_numeric).count();
    let (number, end) =
        (1..=longest).rev().find_map(|end| Some((field[..end].parse::<f64>().ok()?, end)))?;
    number.is_finite().then(|| (number, &field[end..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_usual_encoding_gives_the_same_text() {
        let text = "São\r\nPaulo\r";
        let utf16 =
            |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        let files: [Vec<u8>; 6] = [
            text.into(),
            format!("\u{feff}{text}").into(),
            b"S\xe3o\nPaulo\n".into(),
            utf16(text, u16::to_le_bytes),
            utf16(text, u16::to_be_bytes),
            utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        ];
        for file in files {
            assert_eq!(decode(&file), "São\nPaulo\n");
        }
    }

    #[test]
    fn each_line_has_its_own_encoding_and_another_code_page_is_noticed() {
        let moscow_in_1251 = b"\xcc\xee\xf1\xea\xe2\xe0";
        let text = decode(&["Jäääär\n".as_bytes(), b"Z\xfcrich\n", moscow_in_1251].concat());
        assert!(text.starts_with("Jäääär\nZürich\n"));
        let doubts: Vec<_> = text.lines().map(|line| encoding_fault(line).is_some()).collect();
        assert_eq!(doubts, [false, false, true]);
    }

    #[test]
    fn the_longest_numeric_prefix_counts() {
        assert_eq!(leading_number("+28.58"), Some((28.58, "")));
        assert_eq!(leading_number(".447m"), Some((0.447, "m")));
        assert_eq!(leading_number("7.25e-005"), Some((7.25e-5, "")));
        assert_eq!(leading_number("3east"), Some((3.0, "east")));
        for field in ["", "NaN", "inf", "1e999", "-"] {
            assert_eq!(leading_number(field), None, "{field}");
        }
    }
}
