//! What the formats of names have in common: an item a line, of which a bad one costs only itself.

use super::Faults;
use super::text::encoding_fault;
use crate::error::Error;

/// A longer name is cut.
const MAX_NAME_CHARS: usize = 120;

/// The items that could be read, and what is wrong with the first few others.
pub(crate) struct Listed<T> {
    pub items: Vec<T>,
    pub faults: Vec<Error>,
}

impl<T> Listed<T> {
    /// `lines` come with their numbers, and `form` says what one should look like.
    pub(super) fn of<'a>(
        lines: impl Iterator<Item = (usize, &'a str)>,
        max_items: usize,
        form: &str,
        item: impl Fn(&str) -> Option<T>,
    ) -> Self {
        let (mut items, mut faults) = (Vec::new(), Faults::default());
        for (number, line) in lines {
            if items.len() == max_items {
                let cause = format_args!("line {number}: the limit is {max_items} items");
                faults.0.push(Error::bad_data(cause));
                break;
            }
            if let Some(fault) = encoding_fault(line) {
                faults.push(fault.about(format_args!("line {number}")));
            }
            match item(line) {
                Some(item) => items.push(item),
                None => faults.push(Error::bad_data(format_args!("line {number} is not `{form}`"))),
            }
        }
        Self { items, faults: faults.0 }
    }
}

/// The first fields of a line, and the rest of it.
pub(super) fn fields<const N: usize>(mut line: &str) -> Option<([&str; N], &str)> {
    let fields = std::array::from_fn(|_| {
        let rest = line.trim_start();
        let field;
        (field, line) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
        field
    });
    (!fields.contains(&"")).then(|| (fields, line.trim()))
}

/// The text as it can be shown, unless it is blank.
pub(crate) fn printable_name(text: &str) -> Option<String> {
    let chars = text.trim().chars().take(MAX_NAME_CHARS);
    let name: String = chars.map(|c| if c.is_control() { ' ' } else { c }).collect();
    (!name.trim().is_empty()).then(|| name.trim().to_owned())
}
