//! Orbiter's `key = value` configuration files.

use rustc_hash::FxHashMap;

use super::text::{encoding_fault, leading_number};
use crate::error::{Error, Result};

/// The keys of one file. They match in any letter case, and the first occurrence wins.
#[derive(Clone, Debug, Default)]
pub(crate) struct Config {
    values: FxHashMap<String, Value>,
}

#[derive(Clone, Debug)]
struct Value {
    text: String,
    line: usize,
}

impl Config {
    pub fn parse(text: &str) -> Self {
        let mut values = FxHashMap::default();
        for (index, line) in text.lines().enumerate() {
            let line = uncommented(line);
            if line.eq_ignore_ascii_case("END_PARSE") {
                break;
            }
            if let Some((key, text)) = line.split_once('=') {
                let value = Value { text: text.trim().to_owned(), line: index + 1 };
                values.entry(key.trim().to_lowercase()).or_insert(value);
            }
        }
        Self { values }
    }

    fn value(&self, key: &str) -> Option<&Value> {
        self.values.get(&key.to_lowercase()).filter(|value| !value.text.is_empty())
    }

    /// The value as written; none if the key is absent or has no value.
    pub fn text(&self, key: &str) -> Option<&str> {
        self.value(key).map(|value| value.text.as_str())
    }

    /// For a name whose letters could only be guessed at.
    pub fn encoding_fault(&self, key: &str) -> Option<Error> {
        let value = self.value(key)?;
        Some(encoding_fault(&value.text)?.about(format_args!("line {}", value.line)))
    }

    /// An error that quotes the key's line and says what it should have been.
    pub fn fault(&self, key: &str, expected: &str) -> Error {
        let (line, text) = self.value(key).map_or((0, ""), |value| (value.line, &value.text));
        Error::bad_data(format_args!("line {line}: {key} should be {expected}, not `{text}`"))
    }

    pub fn numbers<const N: usize>(&self, key: &str) -> Result<Option<[f64; N]>> {
        let Some(text) = self.text(key) else { return Ok(None) };
        let mut fields = text.split_whitespace();
        let mut numbers = [0.0; N];
        for number in &mut numbers {
            *number = match fields.next().and_then(leading_number) {
                // Orbiter would read `6,371e6` as 6, which nobody means.
                Some((_, rest)) if matches!(rest.as_bytes(), [b',', b'0'..=b'9', ..]) => {
                    return Err(self.fault(key, "written with a decimal point and no commas"));
                }
                Some((value, _)) => value,
                None if N == 1 => return Err(self.fault(key, "a number")),
                None => return Err(self.fault(key, &format!("{N} numbers"))),
            };
        }
        Ok(Some(numbers))
    }

    pub fn boolean(&self, key: &str) -> Result<Option<bool>> {
        match self.text(key).map(str::to_lowercase) {
            None => Ok(None),
            Some(text) if text.starts_with("true") => Ok(Some(true)),
            Some(text) if text.starts_with("false") => Ok(Some(false)),
            Some(_) => Err(self.fault(key, "TRUE or FALSE")),
        }
    }
}

/// The lines of the first block from `BEGIN_<name>` to `END_<name>`, each with its number and with no
/// comment or outer blanks. Empty lines are left out. None if the text has no such block.
pub(crate) fn block<'a>(
    text: &'a str,
    name: &str,
) -> Option<impl Iterator<Item = (usize, &'a str)> + use<'a>> {
    let starts_with = |line: &str, mark: &str| {
        line.get(..mark.len()).is_some_and(|start| start.eq_ignore_ascii_case(mark))
    };
    let (begin, end) = (format!("BEGIN_{name}"), format!("END_{name}"));
    let mut lines = text.lines().enumerate().map(|(index, line)| (index + 1, uncommented(line)));
    lines.find(|(_, line)| starts_with(line, &begin))?;
    let inside = lines.take_while(move |(_, line)| !starts_with(line, &end));
    Some(inside.filter(|(_, line)| !line.is_empty()))
}

fn uncommented(line: &str) -> &str {
    line.split(';').next().unwrap_or_default().trim()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_follow_orbiters_rules() {
        let config = Config::parse(
            ";Size = 1\n  SIZE\t= 6.37101e6; mean\nSize = 2\nRGB = .7 0.85 1\nRipple = True!\nEmpty =\nEmpty = 3\nEND_PARSE\nLate = 1",
        );
        assert_eq!(config.numbers("Size").unwrap(), Some([6.37101e6]));
        assert_eq!(config.numbers("rgb").unwrap(), Some([0.7, 0.85, 1.0]));
        assert_eq!(config.boolean("Ripple").unwrap(), Some(true));
        assert_eq!([config.text("Empty"), config.text("Late")], [None, None]);
    }

    #[test]
    fn only_the_first_block_of_a_name_counts() {
        let text = ";BEGIN_A\nEND_PARSE\nbegin_a ; list\n one ; 1\n\nEND_A\nBEGIN_A\ntwo";
        assert_eq!(block(text, "A").unwrap().collect::<Vec<_>>(), [(4, "one")]);
        assert!(block(text, "B").is_none());
    }

    #[test]
    fn a_bad_value_is_named_with_its_line() {
        let config = Config::parse("\nSize = big\nMass = 5,97e24");
        assert_eq!(
            config.numbers::<1>("Size").unwrap_err().to_string(),
            "line 2: Size should be a number, not `big`"
        );
        assert!(config.numbers::<1>("Mass").unwrap_err().to_string().contains("decimal point"));
    }
}
