//! C's types, as far as they decide what a value is and where a store may land.

use std::rc::Rc;

use super::graph::Set;
use super::{RecordId, VariableId};

/// The values of an integer type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Width {
    /// From 1 to 64.
    pub bits: u32,
    pub is_signed: bool,
}

impl Width {
    pub const TRUTH: Width = Width { bits: 1, is_signed: false };

    pub fn least(self) -> i128 {
        if self.is_signed { -(self.modulus() / 2) } else { 0 }
    }

    pub fn greatest(self) -> i128 {
        self.least() + self.modulus() - 1
    }

    pub fn modulus(self) -> i128 {
        1 << self.bits
    }

    pub fn holds(self, value: i128) -> bool {
        (self.least()..=self.greatest()).contains(&value)
    }

    pub fn includes(self, other: Width) -> bool {
        self.holds(other.least()) && self.holds(other.greatest())
    }

    pub fn wrap(self, value: i128) -> i128 {
        value.wrapping_sub(self.least()).rem_euclid(self.modulus()) + self.least()
    }
}

/// What the compiler's macros say of the machine. Without them, it is this machine.
#[derive(Clone, Copy)]
pub struct Target {
    pub int_bits: u32,
    pub long_bits: u32,
    pub pointer_bits: u32,
    pub is_char_signed: bool,
    pub has_short_enums: bool,
    pub is_clang: bool,
    pub has_c23_words: bool,
}

impl Default for Target {
    fn default() -> Target {
        Target {
            int_bits: std::ffi::c_int::BITS,
            long_bits: std::ffi::c_long::BITS,
            pointer_bits: usize::BITS,
            is_char_signed: std::ffi::c_char::MIN != 0,
            has_short_enums: false,
            is_clang: false,
            has_c23_words: false,
        }
    }
}

impl Target {
    pub fn define(&mut self, name: &str, value: &str) {
        let Ok(number) = value.trim_end_matches('L').parse::<u32>() else { return };
        let bits = 8 * number.clamp(1, 8);
        match name {
            "__SIZEOF_INT__" => self.int_bits = bits,
            "__SIZEOF_LONG__" => self.long_bits = bits,
            "__SIZEOF_POINTER__" => self.pointer_bits = bits,
            // This one comes first, and the next only where it applies.
            "__STDC__" => self.is_char_signed = true,
            "__CHAR_UNSIGNED__" => self.is_char_signed = false,
            "__ARM_SIZEOF_MINIMAL_ENUM" => self.has_short_enums |= number == 1,
            "__clang__" => self.is_clang = true,
            "__STDC_VERSION__" => self.has_c23_words = number >= 202_311,
            _ => {}
        }
    }

    pub fn int(self) -> Width {
        Width { bits: self.int_bits, is_signed: true }
    }

    pub fn size(self) -> Width {
        Width { bits: self.pointer_bits, is_signed: false }
    }

    pub fn promote(self, width: Width) -> Width {
        if self.int().includes(width) { self.int() } else { width }
    }

    /// The type in which C computes with two integers.
    pub fn common(self, a: Width, b: Width) -> Width {
        let (a, b) = (self.promote(a), self.promote(b));
        std::cmp::max_by_key(a, b, |width| (width.bits, !width.is_signed))
    }
}

#[derive(Clone, Debug)]
pub enum Kind {
    Void,
    Bool,
    Integer(Width),
    Pointer(Rc<Type>),
    /// With its length, if that is known.
    Array(Rc<Type>, Option<i128>),
    /// A struct or a union.
    Record(RecordId),
    Function(Rc<Signature>),
    /// Floats, vectors, and whatever else has no value to follow.
    Other,
}

#[derive(Clone, Debug)]
pub struct Type {
    pub kind: Kind,
    pub is_const: bool,
    pub is_volatile: bool,
}

#[derive(Debug)]
pub struct Signature {
    pub result: Type,
    /// `None` without a prototype.
    pub parameters: Option<Vec<Type>>,
}

pub struct Member {
    /// Empty for an anonymous struct or union.
    pub name: String,
    pub of: Type,
    pub variable: VariableId,
}

pub struct Record {
    /// What it is called in every unit: its tag, else its `typedef`, else its place.
    pub key: String,
    /// The names of `typedef`s and variables by which the user may know it.
    pub aliases: Set<String>,
    pub is_union: bool,
    pub members: Vec<Member>,
}

impl From<Kind> for Type {
    fn from(kind: Kind) -> Type {
        Type { kind, is_const: false, is_volatile: false }
    }
}

impl From<Width> for Type {
    fn from(width: Width) -> Type {
        Kind::Integer(width).into()
    }
}

impl Type {
    pub fn pointer(self) -> Type {
        Kind::Pointer(Rc::new(self)).into()
    }

    /// What a pointer points to.
    pub fn target(&self) -> Option<&Type> {
        match &self.kind {
            Kind::Pointer(target) => Some(target),
            _ => None,
        }
    }

    /// What an array of any dimension holds; any other type itself.
    pub fn element(&self) -> &Type {
        match &self.kind {
            Kind::Array(element, _) => element.element(),
            _ => self,
        }
    }

    pub fn record(&self) -> Option<RecordId> {
        match self.kind {
            Kind::Record(record) => Some(record),
            _ => None,
        }
    }

    /// The signature of a function, or of a pointer to one.
    pub fn signature(&self) -> Option<&Rc<Signature>> {
        match &self.target().unwrap_or(self).kind {
            Kind::Function(signature) => Some(signature),
            _ => None,
        }
    }

    pub fn integer(&self) -> Option<Width> {
        match self.kind {
            Kind::Integer(width) => Some(width),
            Kind::Bool => Some(Width::TRUTH),
            _ => None,
        }
    }

    /// The values that can be followed. Of a pointer, that is whether it is null.
    pub fn width(&self) -> Option<Width> {
        self.integer().or(self.target().map(|_| Width::TRUTH))
    }

    pub fn is_aggregate(&self) -> bool {
        matches!(self.kind, Kind::Array(..) | Kind::Record(_))
    }

    /// The type of a value: an array or a function becomes a pointer.
    pub fn decayed(&self) -> Type {
        match &self.kind {
            Kind::Array(element, _) => Kind::Pointer(element.clone()).into(),
            Kind::Function(_) => self.clone().pointer(),
            _ => self.clone(),
        }
    }
}
