//! Cuts C into tokens, both before and after preprocessing.

#[derive(Clone, Copy, Debug)]
pub struct Lexeme<'t> {
    pub text: &'t str,
    pub start: usize,
}

/// Gives the tokens of a text, without its comments.
pub struct Lexer<'t> {
    text: &'t str,
    offset: usize,
    /// The line of the last token, counted from 1.
    pub line: usize,
}

fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$' || !byte.is_ascii()
}

/// Whether a token is a name or a keyword.
pub fn is_word(text: &str) -> bool {
    !text.starts_with(|it: char| it.is_ascii_digit()) && word_length(text.as_bytes()) == text.len()
}

impl Lexeme<'_> {
    pub fn end(self) -> usize {
        self.start + self.text.len()
    }
}

fn word_length(bytes: &[u8]) -> usize {
    let mut length = 0;
    loop {
        match &bytes[length..] {
            [byte, ..] if is_in_word(*byte) => length += 1,
            [b'\\', b'u' | b'U', ..] => length += 2,
            _ => return length,
        }
    }
}

/// A literal ends with its line at the latest.
fn literal_length(bytes: &[u8]) -> usize {
    let mut length = 1;
    while let Some(&byte) = bytes.get(length).filter(|&&byte| byte != b'\n') {
        let is_escape = byte == b'\\' && bytes.get(length + 1).is_some_and(|&it| it != b'\n');
        length += if is_escape { 2 } else { 1 };
        if byte == bytes[0] {
            break;
        }
    }
    length
}

fn number_length(bytes: &[u8]) -> usize {
    let goes_on = |&index: &usize| match bytes[index] {
        b'+' | b'-' => b"eEpP".contains(&bytes[index - 1]),
        b'\'' => bytes.get(index + 1).is_some_and(u8::is_ascii_alphanumeric),
        byte => byte == b'.' || is_in_word(byte),
    };
    1 + (1..bytes.len()).take_while(goes_on).count()
}

fn token_length(bytes: &[u8]) -> usize {
    match bytes {
        [b'"' | b'\'', ..] => literal_length(bytes),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => number_length(bytes),
        [b'<', b'<', b'=', ..] | [b'>', b'>', b'=', ..] | [b'.', b'.', b'.', ..] => 3,
        [b'<' | b'>' | b'=' | b'!' | b'+' | b'-' | b'*' | b'/' | b'%', b'=', ..] => 2,
        [b'&' | b'^' | b'|', b'=', ..] | [b'<', b':' | b'%', ..] => 2,
        [b'-' | b':' | b'%', b'>', ..] => 2,
        [first @ (b'+' | b'-' | b'<' | b'>' | b'&' | b'|'), second, ..] if first == second => 2,
        _ => match bytes.split_at(word_length(bytes)) {
            (prefix @ (b"L" | b"u" | b"U" | b"u8"), rest @ [b'"' | b'\'', ..]) => {
                prefix.len() + literal_length(rest)
            }
            (word, _) => word.len().max(1),
        },
    }
}

impl<'t> Lexer<'t> {
    pub fn new(text: &'t str) -> Lexer<'t> {
        Lexer { text, offset: 0, line: 1 }
    }

    /// Takes what is left of the line.
    pub fn rest_of_line(&mut self) -> &'t str {
        let rest = &self.text[self.offset..];
        let rest = &rest[..rest.find('\n').unwrap_or(rest.len())];
        self.offset += rest.len();
        rest
    }
}

impl<'t> Iterator for Lexer<'t> {
    type Item = Lexeme<'t>;

    fn next(&mut self) -> Option<Lexeme<'t>> {
        loop {
            let start = self.offset;
            match &self.text.as_bytes()[start..] {
                [] => return None,
                [b'\n', ..] => (self.offset, self.line) = (start + 1, self.line + 1),
                [b' ' | b'\t'..=b'\r', ..] | [b'\\'] | [b'\\', b'\n', ..] => self.offset += 1,
                [b'/', b'/', ..] => _ = self.rest_of_line(),
                [b'/', b'*', ..] => {
                    let end = self.text[start + 2..].find("*/");
                    self.offset = end.map_or(self.text.len(), |end| start + end + 4);
                    self.line += self.text[start..self.offset].matches('\n').count();
                }
                rest => {
                    self.offset += token_length(rest);
                    return Some(Lexeme { text: &self.text[start..self.offset], start });
                }
            }
        }
    }
}

/// How a token changes the depth of brackets.
pub fn bracket(text: &str) -> isize {
    match text {
        "(" | "[" | "{" => 1,
        ")" | "]" | "}" => -1,
        _ => 0,
    }
}

/// How many tokens there are up to the bracket that closes the first; all, if none does.
pub fn group_length<'t>(texts: impl Iterator<Item = &'t str>) -> usize {
    let (mut depth, mut length) = (0, 0);
    for text in texts {
        (depth, length) = (depth + bracket(text), length + 1);
        if depth <= 0 {
            break;
        }
    }
    length
}

/// The bytes or, for a numeric escape, the codes that a quoted literal stands for.
pub fn unescape(literal: &str) -> Vec<u32> {
    let quoted = literal.trim_start_matches(char::is_alphanumeric).as_bytes();
    let mut rest = quoted.get(1..quoted.len().saturating_sub(1)).unwrap_or_default();
    let mut codes = Vec::new();
    let number = |bytes: &[u8], radix: u32, most: usize| {
        let digits = bytes.iter().take(most).map_while(|&it| char::from(it).to_digit(radix));
        digits.fold((0u32, 0), |(sum, count), it| (sum.wrapping_mul(radix) | it, count + 1))
    };
    loop {
        let (code, length) = match rest {
            [] => return codes,
            [b'\\', b'0'..=b'7', ..] => {
                let (code, digits) = number(&rest[1..], 8, 3);
                (code, 1 + digits)
            }
            [b'\\', b'x', digits @ ..] => {
                let (code, digits) = number(digits, 16, usize::MAX);
                (code, 2 + digits)
            }
            [b'\\', letter @ (b'u' | b'U'), digits @ ..] => {
                let (code, digits) = number(digits, 16, if *letter == b'u' { 4 } else { 8 });
                codes
                    .extend(char::from_u32(code).unwrap_or('?').to_string().bytes().map(u32::from));
                rest = &rest[2 + digits..];
                continue;
            }
            [b'\\', b'e' | b'E', ..] => (27, 2),
            [b'\\', letter, ..] => {
                let control = b"abtnvfr".iter().position(|it| it == letter);
                (control.map_or((*letter).into(), |it| 7 + it as u32), 2)
            }
            [byte, ..] => ((*byte).into(), 1),
        };
        codes.push(code);
        rest = &rest[length..];
    }
}

/// The text that a string literal stands for.
pub fn unquote(literal: &str) -> String {
    let bytes: Vec<u8> = unescape(literal).into_iter().map(|code| code as u8).collect();
    String::from_utf8_lossy(&bytes).into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn literals_numbers_and_operators_stay_whole() {
        let text = r#"a->b>>=1e+3/* ; */L"x\"é" '\'' 1'000<:caf\u00e9// no"#;
        let texts: Vec<&str> = Lexer::new(text).map(|token| token.text).collect();
        let literal = r#"L"x\"é""#;
        assert_eq!(
            texts,
            ["a", "->", "b", ">>=", "1e+3", literal, r"'\''", "1'000", "<:", r"caf\u00e9"]
        );
    }

    #[test]
    fn escapes_are_decoded() {
        assert_eq!(unquote(r#""caf\303\251\\\"\u00e9\x41\n""#), "café\\\"éA\n");
        assert_eq!(unescape(r"L'\x1234'"), [0x1234]);
    }
}
