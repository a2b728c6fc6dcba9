//! The objects that C's lvalues name.

use super::types::Type;
use super::value::Value;
use super::{Program, VariableId};

/// An object in memory. The values in it have no effects.
#[derive(Clone, Debug, PartialEq)]
pub enum Object {
    /// A global, or a variable of the frame.
    Variable(VariableId),
    /// What a pointer points to, taken for this type. `p[i]` is behind a [`Value::Offset`].
    Behind(Box<Value>, Type),
    /// A field of a struct or a union.
    Field(Box<Object>, VariableId),
    /// An element of an array, by its index.
    Element(Box<Object>, Box<Value>),
}

impl Object {
    /// What a pointer points to. `*&x` is `x`, if the type stays.
    pub fn behind(program: &Program, pointer: Value, of: Type) -> Object {
        match pointer {
            Value::Address(object) if object.of(program).sort == of.sort => *object,
            _ => Object::Behind(Box::new(pointer), of),
        }
    }

    pub fn field(self, field: VariableId) -> Object {
        Object::Field(Box::new(self), field)
    }

    pub fn of<'a>(&'a self, program: &'a Program) -> &'a Type {
        match self {
            Object::Variable(variable) | Object::Field(_, variable) => {
                &program.variables[*variable].of
            }
            Object::Behind(_, of) => of,
            Object::Element(array, _) => array.of(program).inner(),
        }
    }

    /// The variable or field that it is, or that it is an element of.
    pub fn cell(&self) -> Option<VariableId> {
        match self {
            Object::Variable(variable) | Object::Field(_, variable) => Some(*variable),
            Object::Element(array, _) => array.cell(),
            Object::Behind(..) => None,
        }
    }

    /// The object that it is a direct part of.
    pub fn whole(&self) -> Option<&Object> {
        match self {
            Object::Field(whole, _) | Object::Element(whole, _) => Some(whole),
            Object::Variable(_) | Object::Behind(..) => None,
        }
    }

    /// It, and each object that it lies in, from the inside out.
    pub fn outward(&self) -> impl Iterator<Item = &Object> {
        std::iter::successors(Some(self), |object| object.whole())
    }

    /// The pointer through which it is reached.
    pub fn pointer(&self) -> Option<&Value> {
        self.outward().find_map(|object| match object {
            Object::Behind(pointer, _) => Some(&**pointer),
            _ => None,
        })
    }

    /// Calls `visit` on the pointer and the indices in it, and on all that those are made of.
    pub fn walk<'o>(&'o self, visit: &mut impl FnMut(&'o Value)) {
        for object in self.outward() {
            if let Object::Behind(value, _) | Object::Element(_, value) = object {
                value.walk(visit);
            }
        }
    }

    /// Its value. An array or a function has none, but an address.
    pub fn read(self) -> Value {
        match self {
            Object::Variable(variable) => Value::Variable(variable),
            _ => Value::Read(Box::new(self)),
        }
    }

    /// Its address. `&*p` is `p`.
    pub fn address(self) -> Value {
        match self {
            Object::Behind(pointer, _) => *pointer,
            _ => Value::Address(Box::new(self)),
        }
    }
}
