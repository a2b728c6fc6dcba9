//! Finds the part of an object that each item of an initialiser list is for, with designators and
//! with braces left out.

use super::objects::convert;
use super::{Elaborated, Typed, UnitReader, opaque};
use crate::c::problem::Problem;
use crate::c::program::VariableId;
use crate::c::program::statement::{Block, one_of};
use crate::c::program::types::{Sort, Type};
use crate::c::program::value::Value;
use crate::c::syntax::tree::{Designator, Expr, ExprForm, Initialiser, ListItem};
use crate::model::source::Span;

/// A direct part of a struct or an array.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PathTurn {
    Field(VariableId),
    /// The first and the last of some elements.
    Elements(u64, u64),
}

/// An aggregate that a list is within, and the first and last index of its current part.
struct ListLevel {
    of: Type,
    first: u64,
    last: u64,
}

/// What a list has given so far.
#[derive(Default)]
pub struct Leaves {
    /// The way to the part that each value goes to, if it is known.
    pub paths: Vec<Option<Vec<PathTurn>>>,
    pub values: Vec<(Block, Typed)>,
    pub has_designators: bool,
}

impl ListLevel {
    fn new(of: Type) -> ListLevel {
        ListLevel { of, first: 0, last: 0 }
    }
}

impl Leaves {
    fn push(&mut self, path: Option<Vec<PathTurn>>, effects: Block, typed: Typed) {
        self.paths.push(path);
        self.values.push((effects, typed));
    }

    /// Compilers differ on an item that a later one overrides: whether its effects happen, and
    /// what stays of a struct if only a part of it is overridden.
    pub fn doubt_overridden(&mut self, span: Span) {
        for (index, (effects, typed)) in self.values.iter_mut().enumerate() {
            let Some(path) = self.paths[index].as_ref().filter(|_| self.has_designators) else {
                continue;
            };
            let mut later = self.paths[index + 1..].iter().flatten();
            let is_copy = typed.of.is_aggregate() && typed.value != Value::FALSE;
            if is_copy && later.clone().any(|later| later.starts_with(path)) {
                typed.value = Value::LOST;
            }
            let overlaps =
                |later: &Vec<PathTurn>| path.starts_with(later) || later.starts_with(path);
            if !effects.is_empty() && later.any(overlaps) {
                *effects = one_of(vec![std::mem::take(effects), Block::new()], &Value::LOST, span);
            }
        }
    }
}

/// Whether an expression is a string that fills an array of a type.
pub fn fills(written: &Expr, of: &Type) -> bool {
    let holds_characters = matches!(of.sort, Sort::Array(..)) && of.inner().integer().is_some();
    holds_characters && matches!(written.form, ExprForm::String(_))
}

impl UnitReader<'_, '_> {
    /// The current part of a level, unless the level is used up.
    fn part(&self, level: &ListLevel) -> Option<(PathTurn, Type)> {
        match &level.of.sort {
            Sort::Array(_, Some(length)) if level.first >= *length => None,
            Sort::Array(element, _) => {
                Some((PathTurn::Elements(level.first, level.last), Type::clone(element)))
            }
            _ => {
                let member = self.members_of(&level.of).get(usize::try_from(level.first).ok()?)?;
                Some((PathTurn::Field(member.field), member.of.clone()))
            }
        }
    }

    /// Goes to the next part that is not used up. No level is left if none is known.
    fn advance(&self, levels: &mut Vec<ListLevel>) {
        levels.iter_mut().for_each(|level| level.first = level.last);
        while let (is_inner, Some(level)) = (levels.len() > 1, levels.last_mut()) {
            // Without its braces, it is not known where an array of unknown length ends.
            if is_inner && matches!(level.of.sort, Sort::Array(_, None)) {
                return levels.clear();
            }
            let is_union =
                level.of.record().is_some_and(|it| self.linked.program.records[it].is_union);
            level.last = level.last.saturating_add(1);
            level.first = level.last;
            if !is_union && self.part(level).is_some() {
                return;
            }
            levels.pop();
        }
    }

    /// The levels that lead to the part that a designation names, or none if it is not known.
    fn designate(&mut self, whole: &Type, path: &[Designator]) -> Elaborated<Vec<ListLevel>> {
        let (mut levels, mut of) = (Vec::new(), whole.clone());
        for designator in path {
            let indices = match designator {
                Designator::Member(name, span) => {
                    let missing =
                        || Problem::NoMember(self.text(*name).into()).at(self.span(*span));
                    let way = self.way_to(&of, *name).ok_or_else(missing)?;
                    way.into_iter().rev().map(|index| (index as u64, index as u64)).collect()
                }
                Designator::Indices(first, last) => {
                    let first = self.constant(first)?;
                    let last = last.as_ref().map_or(Ok(first), |last| self.constant(last))?;
                    let index = |it: Option<i128>| u64::try_from(it?).ok();
                    let Some(range) = index(first).zip(index(last)) else { return Ok(Vec::new()) };
                    vec![range]
                }
            };
            for (first, last) in indices {
                let level = ListLevel { of, first, last };
                let Some(part) = self.part(&level) else { return Ok(Vec::new()) };
                levels.push(level);
                of = part.1;
            }
        }
        Ok(levels)
    }

    /// The way to the current part of some levels, and its type.
    fn current(&self, outer: &[PathTurn], levels: &[ListLevel]) -> Option<(Vec<PathTurn>, Type)> {
        let (mut path, mut of) = (outer.to_vec(), None);
        for level in levels {
            let (turn, inner) = self.part(level)?;
            path.push(turn);
            of = Some(inner);
        }
        Some((path, of?))
    }

    /// Evaluates each expression of a list for an object, and finds its part. Returns the length
    /// that the list gives an array.
    pub(super) fn leaves(
        &mut self,
        whole: Option<(&[PathTurn], &Type)>,
        items: &[ListItem],
        leaves: &mut Leaves,
    ) -> Elaborated<Option<u64>> {
        if let Some((path, of)) = whole {
            let is_string = match items {
                [ListItem { initialiser: Initialiser::Single(it), .. }] => fills(it, of),
                _ => false,
            };
            if is_string || !of.is_aggregate() {
                return self.braced_leaf(path, of, items, leaves).map(|()| None);
            }
        }
        let mut levels: Vec<ListLevel> =
            whole.iter().map(|it| ListLevel::new(it.1.clone())).collect();
        let (outer, mut length) = (whole.map_or(&[][..], |it| it.0), Some(0));
        for item in items {
            if let (Some((_, of)), [_, ..]) = (whole, &item.path[..]) {
                (levels, leaves.has_designators) = (self.designate(of, &item.path)?, true);
            }
            match &item.initialiser {
                Initialiser::List(inner) => {
                    let part = self.current(outer, &levels);
                    // Braces initialise all of a part anew.
                    if let Some((path, of)) = part.as_ref().filter(|it| it.1.is_aggregate())
                        && leaves.has_designators
                    {
                        leaves.push(
                            Some(path.clone()),
                            Block::new(),
                            Typed::new(Value::FALSE, of.clone()),
                        );
                    }
                    self.leaves(part.as_ref().map(|(path, of)| (&path[..], of)), inner, leaves)?;
                }
                Initialiser::Single(written) => self.leaf(written, outer, &mut levels, leaves)?,
            }
            length = length
                .zip(levels.first())
                .map(|(length, it)| length.max(it.last.saturating_add(1)));
            self.advance(&mut levels);
        }
        Ok(length)
    }

    /// The braces of a scalar or a vector, or those round a string.
    fn braced_leaf(
        &mut self,
        path: &[PathTurn],
        of: &Type,
        items: &[ListItem],
        leaves: &mut Leaves,
    ) -> Elaborated<()> {
        let mut inner = Leaves::default();
        self.leaves(None, items, &mut inner)?;
        let (effects, mut values): (Vec<Block>, Vec<Typed>) = inner.values.into_iter().unzip();
        let value = match values.len() {
            _ if of.is_aggregate() => Value::LOST,
            0 => Value::FALSE,
            1 => convert(values.remove(0), of).value,
            _ => opaque(values.into_iter().map(|it| it.value)),
        };
        leaves.push(Some(path.to_vec()), effects.concat(), Typed::new(value, of.clone()));
        Ok(())
    }

    /// Finds the part for an expression, within the braces that were left out before it.
    fn leaf(
        &mut self,
        written: &Expr,
        outer: &[PathTurn],
        levels: &mut Vec<ListLevel>,
        leaves: &mut Leaves,
    ) -> Elaborated<()> {
        let (effects, typed) = self.capture(|this| this.value(written))?;
        while let Some((path, of)) = self.current(outer, levels) {
            if fills(written, &of) {
                leaves.push(Some(path), effects, Typed::new(Value::LOST, of));
            } else if of.sort == Sort::Other && self.has_vectors {
                // Without its braces, it is not known how many items a vector takes.
                break;
            } else if !of.is_aggregate() || of.sort == typed.of.sort {
                leaves.push(Some(path), effects, convert(typed, &of));
            } else {
                levels.push(ListLevel::new(of));
                continue;
            }
            return Ok(());
        }
        levels.clear();
        leaves.push(None, effects, typed);
        Ok(())
    }
}
