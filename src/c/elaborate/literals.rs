//! Numbers, characters and strings.

use super::types::array_of;
use super::{Lvalue, Typed, UnitReader, lost};
use crate::c::program::Home;
use crate::c::program::statement::Action;
use crate::c::program::types::{Sort, Type, Width};
use crate::c::program::value::Value;
use crate::c::text::Spelling;
use crate::c::text::lexer::unescape;
use crate::model::source::Span;

impl UnitReader<'_, '_> {
    pub(super) fn number(&self, written: &str) -> Typed {
        let typed = self.integer(&written.replace('\'', "").to_ascii_lowercase());
        typed.unwrap_or(lost(Sort::Other))
    }

    fn integer(&self, text: &str) -> Option<Typed> {
        let (number, suffix) = text.split_at(text.trim_end_matches(['u', 'l']).len());
        let (radix, digits) = match number.as_bytes() {
            [b'0', b'x', ..] => (16, &number[2..]),
            [b'0', b'b', ..] => (2, &number[2..]),
            [b'0', ..] => (8, number),
            _ => (10, number),
        };
        let value = i128::from_str_radix(digits, radix).ok()?;
        let sizes = [self.platform.int_bits, self.platform.long_bits, 64];
        let signs: &[bool] = match (suffix.contains('u'), radix) {
            (true, _) => &[false],
            (false, 10) => &[true],
            _ => &[true, false],
        };
        let widths = |&bits| signs.iter().map(move |&is_signed| Width { bits, is_signed });
        let mut widths = sizes.iter().skip(suffix.matches('l').count()).flat_map(widths);
        widths.find(|it| it.holds(value)).map(|width| Typed::new(Value::Constant(value), width))
    }

    pub(super) fn character(&self, written: &str) -> Typed {
        // The encoding of the user's file is not known, so only ASCII has a known code.
        let is_plain = written.is_ascii() && !written.contains("\\u") && !written.contains("\\U");
        match (written.starts_with('\''), &unescape(written)[..]) {
            (true, &[code]) if is_plain => {
                self.int(Value::Constant(self.platform.char().wrap(code.into())))
            }
            (true, _) => self.int(Value::LOST),
            (false, _) => lost(Sort::Other),
        }
    }

    /// A string literal, or without any parts the name of the function.
    pub(super) fn string(&mut self, parts: &[Spelling]) -> Lvalue {
        let char = Type::from(self.platform.char());
        let variable = self.linked.strings.unwrap_or_else(|| {
            let (program, span) = (&mut self.linked.program, Span::default());
            let of = array_of(char.clone(), None);
            let variable = program.add_temporary("string", span, of, Home::Global(None));
            program
                .initialisers
                .insert(variable, vec![Action::Assign(variable, Value::LOST).at(span)]);
            variable
        });
        self.linked.strings = Some(variable);
        let texts = || parts.iter().map(|&part| self.text(part));
        let is_narrow = texts().all(|text| text.starts_with('"') || text.starts_with("u8"));
        let is_counted = is_narrow && !parts.is_empty() && texts().all(str::is_ascii);
        let length =
            is_counted.then(|| 1 + texts().map(|it| unescape(it).len() as u64).sum::<u64>());
        Lvalue::variable(
            variable,
            array_of(if is_narrow { char } else { Sort::Other.into() }, length),
        )
    }
}
