//! Numbers and source text, shortened for reading.

use crate::base::int::Int;

/// Longer numbers are shown by their ends.
const MOST_DIGITS: usize = 42;

/// `1,000,000`, or `123456…654321 (602 digits)`.
pub fn readable(number: &Int) -> String {
    let (sign, digits) = (if number.is_negative() { "-" } else { "" }, number.abs().to_string());
    let count = digits.len();
    if count > MOST_DIGITS {
        return format!("{sign}{}…{} ({count} digits)", &digits[..6], &digits[count - 6..]);
    }
    let mut grouped = sign.to_string();
    for (index, digit) in digits.chars().enumerate() {
        grouped
            .extend((index > 0 && count > 4 && (count - index).is_multiple_of(3)).then_some(','));
        grouped.push(digit);
    }
    grouped
}

/// Source text on one line, cut after `most` characters.
pub fn one_line(text: &str, most: usize) -> String {
    let mut characters =
        text.split_whitespace().flat_map(|word| " ".chars().chain(word.chars())).skip(1);
    let mut line: String = characters.by_ref().take(most).collect();
    line.extend(characters.next().map(|_| '…'));
    line
}

/// `1 frame`, `20,000 frames`.
pub fn counted(number: &Int, noun: &str) -> String {
    format!("{} {noun}{}", readable(number), if *number == Int::ONE { "" } else { "s" })
}
