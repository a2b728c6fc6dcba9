//! The order in which operands are evaluated, and copies of values that must not change meanwhile.

use super::{Typed, UnitReader};
use crate::c::program::object::Object;
use crate::c::program::statement::{Action, Block, Statement, any, one_of};
use crate::c::program::types::Type;
use crate::c::program::value::{Cause, Value};
use crate::model::source::Span;

/// What may happen before a value is used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Meanwhile {
    /// A call, which changes no variable of the frame unless its address is taken.
    Call,
    /// Any statements.
    Anything,
}

impl UnitReader<'_, '_> {
    fn may_change(&self, value: &Value, meanwhile: Meanwhile) -> bool {
        let mut may_change = false;
        value.walk(&mut |part| match part {
            Value::Read(_) => may_change = true,
            Value::Variable(id) => {
                let variable = &self.linked.program.variables[*id];
                may_change |= variable.is_shared() || self.exposed.contains(id);
                may_change |= meanwhile == Meanwhile::Anything && !variable.is_temporary;
            }
            _ => {}
        });
        may_change
    }

    /// Moves a value into a temporary.
    pub(super) fn copy(&mut self, value: &mut Value, of: &Type, span: Span) {
        let copy = self.temporary("operand", of.clone(), span);
        self.emit(Action::Assign(copy, std::mem::replace(value, Value::Variable(copy))), span);
    }

    /// Copies a value that is to be read several times, if it is large or has a free choice in it.
    pub(super) fn make_repeatable(&mut self, typed: &mut Typed, span: Span) {
        const MOST_PARTS: usize = 12;
        let (mut parts, mut has_choice) = (0, false);
        typed.value.walk(&mut |part| {
            parts += 1;
            has_choice |= matches!(part, Value::Any(_));
        });
        if has_choice || parts > MOST_PARTS {
            self.copy(&mut typed.value, &typed.of, span);
        }
    }

    /// Copies as little of a value as keeps it the same. An address keeps the path to its object.
    pub(super) fn pin(&mut self, value: &mut Value, of: &Type, meanwhile: Meanwhile, span: Span) {
        if self.is_static || !self.may_change(value, meanwhile) {
            return;
        }
        match value {
            Value::Address(object) => self.pin_object(object, meanwhile, span),
            Value::Cast(cast) => self.pin(&mut cast.0, &cast.1, meanwhile, span),
            _ => self.copy(value, of, span),
        }
    }

    pub(super) fn pin_object(&mut self, object: &mut Object, meanwhile: Meanwhile, span: Span) {
        match object {
            Object::Variable(_) => {}
            Object::Behind(pointer, of) => {
                self.pin(pointer, &of.clone().pointer(), meanwhile, span)
            }
            Object::Field(whole, _) => self.pin_object(whole, meanwhile, span),
            Object::Element(whole, index) => {
                self.pin_object(whole, meanwhile, span);
                self.pin(index, &self.platform.difference().into(), meanwhile, span);
            }
        }
    }

    /// Pins an operand after its own effects.
    pub(super) fn pin_after(
        &mut self,
        part: &mut (Block, Typed),
        meanwhile: Meanwhile,
        span: Span,
    ) {
        let (effects, typed) = part;
        std::mem::swap(&mut self.out, effects);
        self.pin(&mut typed.value, &typed.of, meanwhile, span);
        std::mem::swap(&mut self.out, effects);
    }

    /// Emits the effects of operands that C evaluates in any order.
    pub(super) fn in_any_order(&mut self, parts: &mut [(Block, Typed)], span: Span) {
        if parts.iter().all(|(effects, _)| effects.is_empty()) {
            return;
        }
        let has_call = |block: &Block| any(block, |it| it.call().is_some());
        let call_count = parts.iter().filter(|(effects, _)| has_call(effects)).count();
        let (mut blocks, mut late_reads) = (Vec::new(), Block::new());
        for part in parts {
            let (own_call, before) = (has_call(&part.0), part.0.len());
            if call_count > usize::from(own_call) {
                self.pin_after(part, Meanwhile::Call, span);
            }
            // Another operand may also run between a call and a read, as within `*top()`.
            if own_call && part.0.len() > before {
                let reads = vec![Block::new(), part.0[before..].to_vec()];
                late_reads.extend(one_of(reads, &Value::Unknown(Cause::Input), span));
            }
            match &mut part.0[..] {
                [] => {}
                [Statement { action: Action::Unordered(inner), .. }] => blocks.append(inner),
                _ => blocks.push(std::mem::take(&mut part.0)),
            }
        }
        if blocks.len() > 1 {
            self.emit(Action::Unordered(blocks), span);
        } else {
            self.out.extend(blocks.into_iter().flatten());
        }
        self.out.extend(late_reads);
    }
}
