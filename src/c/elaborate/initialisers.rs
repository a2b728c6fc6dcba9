//! Initialisers, as a zero for the whole object and then stores to the parts that they name.

use super::declarations::Declaring;
use super::designation::{Leaves, PathTurn, fills};
use super::objects::element;
use super::order::Meanwhile;
use super::{Denoted, Elaborated, Lvalue, NameMeaning, Typed, UnitReader, opaque};
use crate::c::program::object::Object;
use crate::c::program::statement::Action;
use crate::c::program::types::{Sort, Type};
use crate::c::program::value::Value;
use crate::c::syntax::tree::{Declarator, Expr, Initialiser, ListItem, TypeLayer, TypeName};
use crate::model::source::Span;

/// A designator with a range gets a store for each element, up to this many.
const MOST_COPIES: u64 = 1024;

/// The objects at the end of a path, unless they are too many.
fn objects(whole: &Object, path: &[PathTurn]) -> Option<Vec<Object>> {
    path.iter().try_fold(vec![whole.clone()], |outer, turn| match *turn {
        PathTurn::Field(field) => Some(outer.into_iter().map(|it| it.field(field)).collect()),
        PathTurn::Elements(first, last) => {
            let count = last.saturating_sub(first).saturating_mul(outer.len() as u64);
            let each = |array| {
                (first..=last)
                    .map(move |it| element(Object::clone(array), Value::Constant(it.into())))
            };
            (count < MOST_COPIES).then(|| outer.iter().flat_map(each).collect())
        }
    })
}

impl UnitReader<'_, '_> {
    /// Initialises a variable, which may thereby learn its length.
    pub(super) fn initialise_named(
        &mut self,
        declaring: &Declaring,
        mut lvalue: Lvalue,
    ) -> Elaborated<()> {
        let (name, span) = (declaring.name, self.span(declaring.written.span));
        let length = match &declaring.written.initialiser {
            None => return Ok(()),
            Some(Initialiser::Single(value)) => self.initialise_single(&lvalue, value, span)?,
            Some(Initialiser::List(items)) => self.initialise_list(&lvalue, items, false, span)?,
        };
        self.complete(&mut lvalue, &declaring.written.declarator, length);
        if let Object::Variable(variable) = lvalue.object {
            self.names.bind(name, NameMeaning::Variable(variable, lvalue.of));
        }
        Ok(())
    }

    pub(super) fn compound_literal(
        &mut self,
        written: &TypeName,
        items: &[ListItem],
        span: Span,
    ) -> Elaborated<Denoted> {
        let of = self.type_name(written)?;
        let variable = self.temporary("literal", of.clone(), span);
        self.exposed.insert(variable);
        let mut lvalue = Lvalue::variable(variable, of);
        let (stores, length) =
            self.capture(|this| this.initialise_list(&lvalue, items, true, span))?;
        self.complete(&mut lvalue, &written.declarator, length);
        if self.is_static {
            self.program().initialisers.insert(variable, stores);
        } else {
            self.out.extend(stores);
        }
        Ok(Denoted::Object(lvalue))
    }

    /// Stores the first value of an object. That of a `const` integer takes its place from now on.
    pub(super) fn initialise_with(&mut self, lvalue: &Lvalue, typed: Typed, span: Span) {
        let stored = self.store(lvalue, typed, span).value.constant();
        let is_fixed =
            lvalue.of.is_const && !lvalue.of.is_volatile && lvalue.of.integer().is_some();
        if let (Some(value), Object::Variable(variable), true) = (stored, &lvalue.object, is_fixed)
        {
            self.linked.constants.insert(*variable, value);
        }
    }

    /// Gives an array that is declared with `[]` the length of its initialiser. A length that is
    /// written but cannot be computed stays unknown.
    fn complete(&mut self, lvalue: &mut Lvalue, declarator: &Declarator, length: Option<u64>) {
        if let (Sort::Array(_, own @ None), Object::Variable(variable)) =
            (&mut lvalue.of.sort, &lvalue.object)
            && matches!(declarator.layers.last(), Some(TypeLayer::Array(None)))
        {
            *own = length;
            self.program().variables[*variable].of.sort = lvalue.of.sort.clone();
        }
    }

    /// Returns the length that the initialiser gives an array, as the next one does.
    fn initialise_single(
        &mut self,
        lvalue: &Lvalue,
        written: &Expr,
        span: Span,
    ) -> Elaborated<Option<u64>> {
        match (self.denoted(written)?, &lvalue.of.sort) {
            (
                Denoted::Object(Lvalue { object, of: Type { sort: Sort::Array(_, length), .. } }),
                Sort::Array(..),
            ) => {
                let value = if fills(written, &lvalue.of) { Value::LOST } else { object.read() };
                self.emit(Action::store(lvalue.object.clone(), value), span);
                return Ok(length);
            }
            (denoted, _) => self.initialise_with(lvalue, self.value_of(denoted), span),
        }
        Ok(None)
    }

    /// The items of a literal may read that literal, as it was in an earlier round of a loop.
    fn initialise_list(
        &mut self,
        lvalue: &Lvalue,
        items: &[ListItem],
        is_literal: bool,
        span: Span,
    ) -> Elaborated<Option<u64>> {
        if let [ListItem { path, initialiser: Initialiser::Single(only) }] = items
            && path.is_empty()
            && (!lvalue.of.is_aggregate() || fills(only, &lvalue.of))
        {
            return self.initialise_single(lvalue, only, span);
        }
        let mut leaves = Leaves::default();
        let length = self.leaves(Some((&[], &lvalue.of)), items, &mut leaves)?;
        leaves.doubt_overridden(span);
        let Leaves { paths, mut values, has_designators } = leaves;
        // Unlike operands, the items of a list may change what the others read.
        if values.iter().any(|(effects, _)| !effects.is_empty()) {
            values.iter_mut().for_each(|part| self.pin_after(part, Meanwhile::Anything, span));
            self.in_any_order(&mut values, span);
        } else if is_literal {
            values
                .iter_mut()
                .for_each(|(_, it)| self.pin(&mut it.value, &it.of, Meanwhile::Call, span));
        }
        self.emit(Action::store(lvalue.object.clone(), Value::FALSE), span);
        let mut scattered = Vec::new();
        for (path, (_, Typed { value, .. })) in paths.into_iter().zip(values) {
            match path.and_then(|path| objects(&lvalue.object, &path)) {
                Some(parts) => parts
                    .into_iter()
                    .for_each(|it| self.emit(Action::store(it, value.clone()), span)),
                None if value == Value::FALSE && !has_designators => {}
                None => scattered.push(value),
            }
        }
        if !scattered.is_empty() {
            self.emit(Action::store(lvalue.object.clone(), opaque(scattered)), span);
        }
        Ok(length)
    }
}
