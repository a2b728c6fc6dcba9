//! Cuts C into tokens, well enough to rewrite it and to align it with what the user wrote.

/// Longer ones first.
const OPERATORS: [&str; 22] = [
    "<<=", ">>=", "...", "->", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "+=",
    "-=", "*=", "/=", "%=", "&=", "^=", "|=",
];

#[derive(Clone, Copy, Debug)]
pub struct Token<'t> {
    pub text: &'t str,
    pub start: usize,
}

fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$' || !byte.is_ascii()
}

impl Token<'_> {
    pub fn end(self) -> usize {
        self.start + self.text.len()
    }

    pub fn is_word(self) -> bool {
        self.text.bytes().all(is_in_word) && !self.text.starts_with(|it: char| it.is_ascii_digit())
    }

    pub fn is_string(self) -> bool {
        self.text.ends_with('"')
    }
}

/// A literal ends with its line at the latest.
fn literal_length(bytes: &[u8]) -> usize {
    let mut length = 1;
    while let Some(&byte) = bytes.get(length).filter(|&&byte| byte != b'\n') {
        length += if byte == b'\\' { 2 } else { 1 };
        if byte == bytes[0] {
            break;
        }
    }
    length.min(bytes.len())
}

fn number_length(bytes: &[u8]) -> usize {
    let goes_on = |pair: &&[u8]| match pair[1] {
        b'+' | b'-' => b"eEpP".contains(&pair[0]),
        byte => byte == b'.' || is_in_word(byte),
    };
    1 + bytes.windows(2).take_while(goes_on).count()
}

fn token_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    match bytes {
        [b'"' | b'\'', ..] => literal_length(bytes),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => number_length(bytes),
        [first, ..] if is_in_word(*first) => {
            let length = bytes.iter().take_while(|&&byte| is_in_word(byte)).count();
            match (&text[..length], bytes.get(length)) {
                ("L" | "u" | "U" | "u8", Some(b'"' | b'\'')) => {
                    length + literal_length(&bytes[length..])
                }
                _ => length,
            }
        }
        _ => OPERATORS.iter().find(|it| text.starts_with(**it)).map_or(1, |it| it.len()),
    }
}

/// The tokens of a text, without its comments.
pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut start = 0;
    std::iter::from_fn(move || {
        loop {
            let rest = &text[start..];
            start += match rest.as_bytes() {
                [] => return None,
                [b'/', b'/', ..] => rest.find('\n').unwrap_or(rest.len()),
                [b'/', b'*', ..] => rest[2..].find("*/").map_or(rest.len(), |end| end + 4),
                [b' ' | b'\t'..=b'\r' | b'\\', ..] => 1,
                _ => {
                    let token = Token { text: &rest[..token_length(rest)], start };
                    start = token.end();
                    return Some(token);
                }
            };
        }
    })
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

#[cfg(test)]
mod tests {
    #[test]
    fn literals_numbers_and_operators_stay_whole() {
        let text = r#"a->b>>=1e+3/* ; */L"x\"é" '\''// no"#;
        let texts: Vec<&str> = super::tokens(text).map(|token| token.text).collect();
        assert_eq!(texts, ["a", "->", "b", ">>=", "1e+3", r#"L"x\"é""#, r"'\''"]);
    }
}
