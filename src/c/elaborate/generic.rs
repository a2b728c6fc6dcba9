//! Expressions that depend on whether two types are compatible.
//!
//! Types that are the same here may differ in C, as `long` and `long long` do. So the answer may
//! be left open, and then any operand that may be meant is chosen.

use super::{Denoted, Elaborated, Typed, UnitReader, lost};
use crate::c::program::statement::one_of;
use crate::c::program::types::{Sort, Type};
use crate::c::program::value::Value;
use crate::c::syntax::tree::{BaseType, Expr, IntegerRank, TypeName};
use crate::model::source::Span;

impl UnitReader<'_, '_> {
    /// Whether two types are compatible, if that is known. Their own qualifiers do not count.
    fn are_compatible(&self, a: &Type, b: &Type) -> Option<bool> {
        match (&a.sort, &b.sort) {
            (Sort::Pointer(a), Sort::Pointer(b)) => {
                let qualifiers = |it: &Type| (it.is_const, it.is_volatile, it.is_atomic);
                let agree = qualifiers(a) == qualifiers(b);
                if agree { self.are_compatible(a, b) } else { Some(false) }
            }
            (Sort::Array(a, _), Sort::Array(b, _)) => self.are_compatible(a, b).filter(|it| !it),
            (Sort::Record(a), Sort::Record(b)) if a == b => {
                (!self.linked.program.records[*a].name.is_empty()).then_some(true)
            }
            (Sort::Void, Sort::Void) | (Sort::Bool, Sort::Bool) => Some(true),
            // A bit-field has lost the type that it was declared with.
            (Sort::Integer(a), Sort::Integer(b)) => {
                let is_whole = |bits| [8, 16, 32, 64].contains(&bits);
                (a != b && is_whole(a.bits) && is_whole(b.bits)).then_some(false)
            }
            (Sort::Other, Sort::Integer(_) | Sort::Other) | (Sort::Integer(_), Sort::Other) => None,
            (Sort::Function(_), Sort::Function(_)) => None,
            _ => Some(false),
        }
    }

    /// The same, with a type as it is written, since the word `int` says more than a width.
    fn fits(&mut self, of: &Type, written: &TypeName) -> Elaborated<Option<bool>> {
        let other = self.type_name(written)?;
        let is_int = matches!(written.head.base, BaseType::Integer(IntegerRank::Int, _));
        let is_unique = is_int && self.platform.int_bits == 32 && self.platform.long_bits == 64;
        let is_same = is_unique && written.declarator.layers.is_empty() && of.sort == other.sort;
        Ok(if is_same { Some(true) } else { self.are_compatible(of, &other) })
    }

    pub(super) fn compatible(&mut self, [a, b]: &[TypeName; 2]) -> Elaborated<Typed> {
        let a = self.type_name(a)?;
        let answer = self.fits(&a, b)?;
        Ok(self.int(answer.map_or(Value::LOST, |it| Value::Constant(it.into()))))
    }

    pub(super) fn generic(
        &mut self,
        selector: &Expr,
        associations: &[(Option<TypeName>, Expr)],
        span: Span,
    ) -> Elaborated<Denoted> {
        let (selector, mut choices) = (self.type_of(selector)?.decayed(), Vec::new());
        // The selector has no qualifiers of its own.
        let is_qualified = |it: &TypeName| {
            let own = it.head.qualifiers;
            it.declarator.layers.is_empty() && (own.is_const || own.is_volatile || own.is_atomic)
        };
        for (of, choice) in
            associations.iter().filter(|it| !it.0.as_ref().is_some_and(is_qualified))
        {
            match of.as_ref().map(|of| self.fits(&selector, of)).transpose()?.flatten() {
                Some(true) => return self.denoted(choice),
                Some(false) => {}
                None => choices.push(choice),
            }
        }
        self.any_of(&choices, span)
    }

    /// One of several expressions, where it is not known which the compiler takes.
    pub(super) fn any_of(&mut self, choices: &[&Expr], span: Span) -> Elaborated<Denoted> {
        if let [only] = choices {
            return self.denoted(only);
        }
        let parts = choices.iter().map(|choice| self.capture(|this| this.value(choice)));
        let parts = parts.collect::<Elaborated<Vec<_>>>()?;
        let Some(first) = parts.first().map(|it| &it.1.of) else {
            return Ok(Denoted::Value(lost(Sort::Other)));
        };
        let agree = parts.iter().all(|(_, it)| it.of.sort == first.sort);
        let of = if agree { first.clone() } else { Sort::Other.into() };
        let (blocks, chosen) = self.gather(parts, of, span);
        self.out.extend(one_of(blocks, &Value::LOST, span));
        Ok(Denoted::Value(chosen))
    }
}
