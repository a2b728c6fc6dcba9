//! How text for people looks, and how the user's own text is kept from acting on the terminal.

use std::borrow::Cow;

use unicode_width::UnicodeWidthChar;

/// How to lay out text for people. The default is 100 columns without colour.
#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub(crate) color: bool,
    pub(crate) width: usize,
    pub(crate) full_traces: bool,
}

impl Default for Style {
    fn default() -> Style {
        Style { color: false, width: 100, full_traces: false }
    }
}

#[derive(Clone, Copy)]
pub enum Paint {
    Red = 31,
    Green = 32,
    Yellow = 33,
    Cyan = 36,
    Dim = 2,
}

impl Style {
    /// Uses ANSI colours, or not.
    pub fn with_color(self, color: bool) -> Style {
        Style { color, ..self }
    }

    /// Fits the text to this many columns, but to no fewer than 30 and no more than 1,000.
    pub fn with_width(self, width: usize) -> Style {
        Style { width: width.clamp(30, 1000), ..self }
    }

    /// Shows long traces whole, rather than the steps that matter most.
    pub fn with_full_traces(self, full_traces: bool) -> Style {
        Style { full_traces, ..self }
    }

    pub(crate) fn paint(&self, paint: Paint, text: &str) -> String {
        if self.color && !text.is_empty() {
            format!("\x1b[{}m{text}\x1b[0m", paint as u8)
        } else {
            text.into()
        }
    }
}

/// Control characters, line separators, and the marks that reorder text on the screen.
pub fn is_unsafe(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text with each control character written as `\u{…}`, so that a terminal only shows it.
///
/// ```
/// assert_eq!(pvas::printable("a\x1b[2J"), r"a\u{1b}[2J");
/// ```
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unsafe) {
        return Cow::Borrowed(text);
    }
    let escape = |character: char| {
        if is_unsafe(character) {
            character.escape_unicode().to_string()
        } else {
            character.to_string()
        }
    };
    Cow::Owned(text.chars().map(escape).collect())
}

/// The columns that printable text takes.
pub fn width(text: &str) -> usize {
    text.chars().map(|character| character.width().unwrap_or(0)).sum()
}

/// The text cut to `columns`, with `…` in place of the rest.
pub fn clipped(text: &str, columns: usize) -> String {
    if width(text) <= columns {
        return text.into();
    }
    let mut used = 1;
    let fits = |character: &char| {
        used += character.width().unwrap_or(0);
        used <= columns
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

/// Text broken into lines of `columns`, where its words allow.
pub fn wrapped(text: &str, columns: usize) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if width(line) + 1 + width(word) <= columns => *line += &format!(" {word}"),
            _ => lines.push(word.into()),
        }
    }
    lines.join("\n")
}
