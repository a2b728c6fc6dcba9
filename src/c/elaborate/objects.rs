//! Objects, which are what an lvalue names: reading them, storing to them, taking their address.

use super::order::Meanwhile;
use super::types::{array_of, qualified};
use super::{Denoted, Elaborated, Lvalue, Typed, UnitReader, opaque};
use crate::c::problem::Problem;
use crate::c::program::object::Object;
use crate::c::program::statement::Action;
use crate::c::program::types::{Sort, Type};
use crate::c::program::value::Value;
use crate::c::syntax::tree::Qualifiers;
use crate::c::text::Spelling;
use crate::model::source::Span;

pub fn element(array: Object, index: Value) -> Object {
    Object::Element(Box::new(array), Box::new(index))
}

pub fn address(lvalue: Lvalue) -> Typed {
    Typed::new(lvalue.object.address(), lvalue.of.pointer())
}

/// A pointer, moved by a number of elements.
pub fn offset(mut pointer: Value, by: Value) -> Value {
    if let Value::Address(object) = &mut pointer
        && let Object::Element(_, index) = &mut **object
        && **index == Value::FALSE
    {
        **index = by;
        return pointer;
    }
    if by == Value::FALSE { pointer } else { Value::Offset(Box::new([pointer, by])) }
}

/// What a number measures that is computed from the size of a type.
pub fn roughly(of: Type) -> Type {
    if matches!(of.sort, Sort::Array(_, None)) { of } else { array_of(of, None) }
}

/// C's conversion of a value to a type.
pub fn convert(typed: Typed, to: &Type) -> Typed {
    let value = match (&typed.of.sort, &to.sort) {
        (Sort::Other, Sort::Other) => typed.value,
        _ => match typed.value.converted(&typed.of, to) {
            Value::Opaque(parts) => opaque(parts),
            value => value,
        },
    };
    // A size that may be cut short no longer measures its type exactly.
    let is_narrow = to.integer().is_some_and(|it| it.bits < 32);
    let measures = typed.measures.map(|of| if is_narrow { roughly(of) } else { of });
    Typed { value, of: to.sort.clone().into(), measures }
}

impl UnitReader<'_, '_> {
    pub(super) fn dereference(&self, pointer: Typed) -> Lvalue {
        let of = pointer.of.target().cloned().unwrap_or(Sort::Other.into());
        Lvalue { object: Object::behind(&self.linked.program, pointer.value, of.clone()), of }
    }

    /// The object that holds a struct or a vector, which may be the value of a call.
    pub(super) fn holder(&mut self, whole: Denoted, span: Span) -> Lvalue {
        let Typed { value, of, .. } = match whole {
            Denoted::Object(lvalue) => return lvalue,
            Denoted::Value(typed) => typed,
        };
        let object = match value {
            Value::Variable(variable) => Object::Variable(variable),
            Value::Read(object) => *object,
            value => {
                let copy = self.temporary("operand", of.clone(), span);
                self.emit(Action::Assign(copy, value), span);
                Object::Variable(copy)
            }
        };
        Lvalue { object, of }
    }

    pub(super) fn member(
        &self,
        mut lvalue: Lvalue,
        name: Spelling,
        span: Span,
    ) -> Elaborated<Lvalue> {
        let Some(way) = self.way_to(&lvalue.of, name) else {
            return Err(Problem::NoMember(self.text(name).into()).at(span).into());
        };
        for index in way.into_iter().rev() {
            let member = &self.members_of(&lvalue.of)[index];
            let Type { is_const, is_volatile, is_atomic, .. } = lvalue.of;
            let of = qualified(member.of.clone(), Qualifiers { is_const, is_volatile, is_atomic });
            lvalue = Lvalue { object: lvalue.object.field(member.field), of };
        }
        Ok(lvalue)
    }

    pub(super) fn read(&self, lvalue: Lvalue) -> Typed {
        let Lvalue { object, of } = lvalue;
        let value = match (&of.sort, &object) {
            (Sort::Array(..), _) => Value::Address(Box::new(element(object, Value::FALSE))),
            (Sort::Function(_), _) => object.address(),
            (Sort::Integer(_) | Sort::Bool, Object::Variable(variable)) => {
                self.linked.constants.get(variable).map_or(object.read(), |&it| Value::Constant(it))
            }
            _ => object.read(),
        };
        Typed::new(value, of.decayed().sort)
    }

    /// Whether a store to an object may change which object its own path names, as it does in
    /// `p->next->next = q` if `p->next` is `p`.
    fn may_move(&self, object: &Object) -> bool {
        let (program, mut may_move) = (&self.linked.program, false);
        object.walk(&mut |value| {
            if let Value::Read(part) = value {
                may_move |= part.cell() == object.cell()
                    && part.of(program).sort == object.of(program).sort;
            }
        });
        may_move
    }

    /// Has the last call, whose result is a value, put it straight into a variable of the frame
    /// that the callee cannot reach.
    fn redirect_result(&mut self, value: &Value, to: &Object) -> bool {
        let (&Value::Variable(result), &Object::Variable(to)) = (value, to) else { return false };
        let (from, variable) =
            (&self.linked.program.variables[result], &self.linked.program.variables[to]);
        let agree = from.of.sort == variable.of.sort
            || from.of.target().and(variable.of.target()).is_some();
        let fits =
            agree && from.is_temporary && !variable.is_shared() && !self.exposed.contains(&to);
        match self.out.last_mut().map(|last| &mut last.action) {
            Some(Action::Call(call)) if fits && call.result == Some(result) => {
                call.result = Some(to);
                true
            }
            _ => false,
        }
    }

    /// Assigns, and returns the value of the assignment.
    pub(super) fn store(&mut self, lvalue: &Lvalue, typed: Typed, span: Span) -> Typed {
        let (Typed { value, of, .. }, mut object) =
            (convert(typed, &lvalue.of), lvalue.object.clone());
        if self.may_move(&object) {
            self.pin_object(&mut object, Meanwhile::Call, span);
        }
        let stored = value.constant().map_or_else(|| object.clone().read(), Value::Constant);
        if !self.redirect_result(&value, &object) {
            self.emit(Action::store(object, value), span);
        }
        Typed::new(stored, of)
    }
}
