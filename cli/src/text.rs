//! Keeps users' text from acting on a terminal or a spreadsheet.

use std::borrow::Cow;
use std::fmt::Display;

/// The text with line breaks, escape sequences and direction overrides spelled out.
pub fn printable(text: impl Display) -> String {
    let mut safe = String::new();
    for c in text.to_string().chars() {
        if c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}') {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    safe
}

/// Free text for a CSV cell: a `'` goes before what a spreadsheet would run as a formula.
/// Quoting is left to the CSV writer.
pub fn spreadsheet_text(text: &str) -> Cow<'_, str> {
    let is_formula = text.len() > 1 && text.starts_with(['=', '+', '-', '@', '\t', '\r']);
    if is_formula { format!("'{text}").into() } else { text.into() }
}

/// `1 frame`, `2 frames`.
pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_are_spelled_out_and_letters_kept() {
        assert_eq!(printable("é\x1b[2J\n\u{202E}録"), r"é\u{1b}[2J\n\u{202e}録");
    }

    #[test]
    fn a_formula_becomes_text() {
        assert_eq!(spreadsheet_text("=1+1.wav"), "'=1+1.wav");
        assert_eq!(spreadsheet_text("-"), "-");
    }
}
