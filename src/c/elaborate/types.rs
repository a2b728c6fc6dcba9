//! Reads types from specifiers and declarators.

use std::sync::Arc;

use super::{Elaborated, NameMeaning, Typed, UnitReader, lost};
use crate::c::program::statement::{Block, one_of};
use crate::c::program::types::{Signature, Sort, Type, Width};
use crate::c::program::value::Value;
use crate::c::syntax::tree::*;
use crate::c::text::Spelling;

/// The qualifiers of an array are those of its elements.
pub fn qualified(mut of: Type, qualifiers: Qualifiers) -> Type {
    let Qualifiers { is_const, is_volatile, is_atomic } = qualifiers;
    of.is_atomic |= is_atomic;
    if let (Sort::Array(element, _), true) = (&mut of.sort, is_const || is_volatile) {
        *element = Arc::new(qualified(Type::clone(element), qualifiers));
    }
    Type { is_const: of.is_const | is_const, is_volatile: of.is_volatile | is_volatile, ..of }
}

pub fn array_of(element: Type, length: Option<u64>) -> Type {
    Type { sort: Sort::Array(Arc::new(element.clone()), length), ..element }
}

fn may_vary(of: &Type) -> bool {
    match &of.sort {
        Sort::Array(_, None) => true,
        Sort::Array(inner, _) | Sort::Pointer(inner) => may_vary(inner),
        _ => false,
    }
}

impl UnitReader<'_, '_> {
    /// The type before the declarators of a declaration.
    pub(super) fn declared_base(&mut self, declaration: &CDeclaration) -> Elaborated<Type> {
        let CDeclaration { head, declared } = declaration;
        let first = declared.first().and_then(|it| it.declarator.name);
        let of = self.base_type(&head.base, first)?;
        if let (Some(record), Some(name), Storage::Typedef) = (of.record(), first, head.storage)
            && self.program().records[record].name.is_empty()
        {
            self.program().records[record].name = self.text(name).into();
        }
        Ok(qualified(of, head.qualifiers))
    }

    /// `first` is the first name that is declared with the type.
    pub(super) fn base_type(
        &mut self,
        base: &BaseType,
        first: Option<Spelling>,
    ) -> Elaborated<Type> {
        Ok(match base {
            BaseType::Integer(rank, is_signed) => {
                let bits =
                    [8, 16, self.platform.int_bits, self.platform.long_bits, 64][*rank as usize];
                let is_usually_signed = *rank != IntegerRank::Char || self.platform.is_char_signed;
                Width { bits, is_signed: is_signed.unwrap_or(is_usually_signed) }.into()
            }
            BaseType::Void => Sort::Void.into(),
            BaseType::Bool => Sort::Bool.into(),
            BaseType::Other | BaseType::Inferred => Sort::Other.into(),
            BaseType::Named(name) => match self.names.get(*name) {
                Some(NameMeaning::Type(named, _)) => named.clone(),
                _ => Sort::Other.into(),
            },
            BaseType::Record(tag, members) => {
                Sort::Record(self.record(*tag, members.as_deref(), first)?).into()
            }
            BaseType::Enum(tag, None) => self.tags.get(tag).cloned().unwrap_or(Sort::Other.into()),
            BaseType::Enum(tag, Some(list)) => self.enumeration(*tag, list)?,
            BaseType::Same(name) => self.type_name(name)?,
            BaseType::Unqualified(inner) => self.base_type(inner, first)?.sort.into(),
            BaseType::Of(expression) => {
                let (effects, denoted) = self.capture(|this| this.denoted(expression))?;
                // The operand is evaluated if a length in its type is a variable.
                if may_vary(denoted.of()) && !effects.is_empty() {
                    let span = self.span(expression.span);
                    self.out.extend(one_of(vec![effects, Block::new()], &Value::LOST, span));
                }
                denoted.of().clone()
            }
        })
    }

    /// Whether a type is an integer that says nothing of its sign, which matters in a bit-field.
    pub(super) fn is_plain_integer(&self, base: &BaseType) -> bool {
        match base {
            BaseType::Named(name) => {
                matches!(self.names.get(*name), Some(NameMeaning::Type(_, true)))
            }
            _ => matches!(base, BaseType::Integer(_, None)),
        }
    }

    pub(super) fn type_name(&mut self, written: &TypeName) -> Elaborated<Type> {
        let TypeName { head, declarator } = written;
        let base = qualified(self.base_type(&head.base, declarator.name)?, head.qualifiers);
        self.declared_type(head, base, declarator)
    }

    pub(super) fn declared_type(
        &mut self,
        head: &DeclarationHead,
        mut of: Type,
        declarator: &Declarator,
    ) -> Elaborated<Type> {
        if head.has(declarator, Attribute::Vector) {
            (of.sort, self.has_vectors) = (Sort::Other, true);
        }
        let never_returns = head.has(declarator, Attribute::NoReturn) && !declarator.is_function();
        for layer in &declarator.layers {
            of = match layer {
                TypeLayer::Pointer(qualifiers) => qualified(of.pointer(), *qualifiers),
                TypeLayer::Array(None) => array_of(of, None),
                TypeLayer::Array(Some(length)) => {
                    let length = self.value(length)?.value.constant();
                    array_of(of, length.and_then(|it| it.try_into().ok()))
                }
                TypeLayer::Prototype(written) => {
                    let types = self.capture(|it| it.scoped(|it| it.parameter_types(written)))?.1;
                    Sort::Function(Arc::new(Signature {
                        result: of,
                        parameters: Some(types),
                        never_returns,
                    }))
                    .into()
                }
                TypeLayer::Names(_) => Sort::Function(Arc::new(Signature {
                    result: of,
                    parameters: None,
                    never_returns,
                }))
                .into(),
            };
        }
        if let Some((record, name)) = of.target().unwrap_or(&of).record().zip(declarator.name) {
            let name = self.text(name);
            let aliases = &mut self.program().records[record].aliases;
            if !aliases.contains(name) {
                aliases.insert(name.into());
            }
        }
        Ok(head.attributes(declarator).fold(of, |of, attribute| self.resized(of, attribute)))
    }

    /// Obeys the attribute that changes the width of an integer.
    fn resized(&self, of: Type, attribute: Attribute) -> Type {
        let (Sort::Integer(width), Attribute::Mode(mode)) = (&of.sort, attribute) else {
            return of;
        };
        let bits = match self.text(mode).trim_matches('_') {
            "QI" | "byte" => 8,
            "HI" => 16,
            "SI" => 32,
            "DI" => 64,
            "word" | "pointer" => self.platform.pointer_bits,
            _ => return Type { sort: Sort::Other, ..of },
        };
        Type { sort: Sort::Integer(Width { bits, ..*width }), ..of }
    }

    fn parameter_types(&mut self, written: &[TypeName]) -> Elaborated<Vec<Type>> {
        let mut types = Vec::new();
        for parameter in written {
            let of = self.type_name(parameter)?.decayed();
            // The type of a later parameter may name it.
            if let Some(name) = parameter.declarator.name {
                self.names.bind(name, NameMeaning::Constant(lost(of.clone())));
            }
            if of.sort != Sort::Void {
                types.push(of);
            }
        }
        Ok(types)
    }

    /// As in GCC and Clang, it is unsigned unless a constant is negative.
    fn enumeration(&mut self, tag: TagId, list: &EnumList) -> Elaborated<Type> {
        let fixed = list.fixed.as_ref().map(|head| self.base_type(&head.base, None)).transpose()?;
        let int = self.platform.int();
        let is_short =
            list.attributes.contains(&Attribute::Packed) || self.platform.has_short_enums;
        let sizes = [8, 16, 32, 64].into_iter().filter(|&bits| is_short || bits >= int.bits);
        let signs = |bits| [false, true].map(|is_signed| Width { bits, is_signed });
        let mut widths: Vec<Width> = sizes.flat_map(signs).collect();
        let (mut next, mut wide) = (Some(self.int(Value::FALSE)), Vec::new());
        for (name, written) in &list.constants {
            let given = match written {
                Some(written) => self.capture(|this| this.value(written))?.1,
                None => next.unwrap_or(self.int(Value::LOST)),
            };
            let value = given.value.constant();
            widths.retain(|width| value.is_some_and(|value| width.holds(value)));
            let fits = value.is_none_or(|value| int.holds(value));
            let of = fixed.clone().unwrap_or(if fits { int.into() } else { given.of });
            if !fits {
                wide.extend(value.map(|value| (*name, value)));
            }
            next = value.map(|value| match of.integer() {
                Some(width) if width.holds(value + 1) => {
                    Typed::new(Value::Constant(value + 1), width)
                }
                _ => Typed::new(Value::Constant(value + 1), Width { bits: 64, is_signed: true }),
            });
            let constant = Typed::new(value.map_or(Value::LOST, Value::Constant), of);
            self.names.bind(*name, NameMeaning::Constant(constant));
            let text = self.text(*name).into();
            let known = self.program().constants.entry(text).or_insert(value);
            *known = known.filter(|&known| Some(known) == value);
        }
        let of = fixed.unwrap_or(widths.first().map_or(Sort::Other.into(), |&width| width.into()));
        // Once the list is complete, a constant that is no `int` has the type of the whole.
        for (name, value) in wide {
            let value = of.integer().map_or(Value::LOST, |_| Value::Constant(value));
            self.names.bind(name, NameMeaning::Constant(Typed::new(value, of.clone())));
        }
        let of = list.attributes.iter().fold(of, |of, &attribute| self.resized(of, attribute));
        self.tags.insert(tag, of.clone());
        Ok(of)
    }

    /// The size of a type, unless it depends on the layout of a struct.
    pub(super) fn bytes(&self, of: &Type) -> Option<i128> {
        match &of.sort {
            Sort::Bool => Some(1),
            Sort::Integer(Width { bits: bits @ (8 | 16 | 32 | 64), .. }) => Some((bits / 8).into()),
            Sort::Pointer(_) => Some((self.platform.pointer_bits / 8).into()),
            Sort::Array(element, length) => self.bytes(element)?.checked_mul((*length)?.into()),
            _ => None,
        }
    }
}
