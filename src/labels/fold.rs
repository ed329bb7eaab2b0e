//! Names as they are compared: without case, accents or punctuation.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Lower-case words with one space between them.
pub(super) fn fold(name: &str) -> String {
    let mut folded = String::with_capacity(name.len());
    for letter in name.nfkd().filter(|&c| !is_combining_mark(c)).flat_map(char::to_lowercase) {
        // These have no decomposition in Unicode.
        match letter {
            'ß' => folded.push_str("ss"),
            'æ' => folded.push_str("ae"),
            'œ' => folded.push_str("oe"),
            'þ' => folded.push_str("th"),
            'ø' => folded.push('o'),
            'đ' | 'ð' => folded.push('d'),
            'ħ' => folded.push('h'),
            'ı' => folded.push('i'),
            'ł' => folded.push('l'),
            'ς' => folded.push('σ'),
            '\'' | '’' | 'ʻ' | 'ʼ' => {}
            _ if letter.is_alphanumeric() => folded.push(letter),
            _ if folded.is_empty() || folded.ends_with(' ') => {}
            _ => folded.push(' '),
        }
    }
    folded.truncate(folded.trim_end().len());
    folded
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn case_accents_and_punctuation_do_not_count() {
        let pairs = [
            ("São Paulo", "sao paulo"),
            ("Sa\u{303}o  PAULO ", "sao paulo"),
            ("Łódź", "lodz"),
            ("İZMİR", "izmir"),
            ("Tromsø-Straße", "tromso strasse"),
            ("\"St. John's\"", "st johns"),
            ("Βόλος", "βολοσ"),
            ("Орёл", "орел"),
        ];
        for (name, folded) in pairs {
            assert_eq!(fold(name), folded);
        }
    }
}
