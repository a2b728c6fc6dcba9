//! Makes one condition of a formula where that can be done, and a small graph of tests elsewhere.
//!
//! Where only one outcome is wanted, the graph has alternatives side by side and requirements in a
//! row. It then tests no atom for the opposite outcome, so what is monotone stays so.

use std::cmp::Reverse;

use smallvec::smallvec;

use super::classes::SlotKind;
use super::steps::{Caption, Converter, FlowStep};
use crate::base::budget::Stop;
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::model::condition::{Condition, Criterion, complement};
use crate::model::system::PointId;
use crate::read::lower::draft::Leg;
use crate::read::resolve::formula::{Atom, Formula, Quantity};
use crate::read::syntax::tree::SlotId;

/// Where control goes if a formula fails, and where if it holds. `None` ends those runs.
type FormulaExits = [Option<PointId>; 2];

/// Comparisons with newer copies come first, as those lie on top of the older ones.
fn urgency(formula: &Formula) -> Reverse<Option<SlotId>> {
    let mut newest = None;
    formula.each_atom(&mut |atom| {
        if let Quantity::Difference(first, second) = atom.quantity {
            newest = newest.max(Some(first.max(second)));
        }
    });
    Reverse(newest)
}

impl Converter<'_> {
    /// `None` if the formula has to be split.
    pub fn whole_condition(&self, formula: &Formula) -> Option<Condition> {
        self.condition(formula, self.deepest)
    }

    fn condition(&self, formula: &Formula, depth: usize) -> Option<Condition> {
        let depth = depth.checked_sub(1)?;
        let all = |operands: &[Formula]| {
            operands.iter().map(|operand| self.condition(operand, depth)).collect::<Option<_>>()
        };
        Some(match formula {
            Formula::Constant(value) => Condition::Constant(*value),
            Formula::Either => Condition::Either,
            Formula::Bool(slot) => Condition::Variable(self.variables[*slot]?),
            Formula::Atom(atom) => self.atom(atom)?,
            Formula::Not(operand) => Condition::Not(Box::new(self.condition(operand, depth)?)),
            Formula::All(operands) => Condition::All(all(operands)?),
            Formula::Any(operands) => Condition::Any(all(operands)?),
            Formula::Same(pair) => Condition::Same(all(&pair[..])?.try_into().ok()?),
            Formula::Choice(_) | Formula::Cases(_) => return None,
        })
    }

    fn atom(&self, Atom { quantity, values }: &Atom) -> Option<Condition> {
        let code = |slot: SlotId, modulus, values| {
            Some(Condition::Code(self.variables[slot]?, Box::new(Criterion { modulus, values })))
        };
        match quantity {
            Quantity::Value(slot) if self.roles.is_numeric(*slot) => {
                self.roles.is_simple.then(|| Condition::Within(values.clone()))
            }
            Quantity::Value(slot) => code(*slot, None, values.clone()),
            Quantity::Remainder { slot, modulus, .. } => {
                code(*slot, Some(modulus.clone()), values.clone())
            }
            Quantity::Difference(first, second) => {
                let SlotKind::Code(codes) = &self.roles.kinds[*second] else { return None };
                let case = |value: &Int| {
                    let is_case = code(*second, None, Interval::point(value.clone()))?;
                    Some(Condition::All(vec![is_case, code(*first, None, values.shifted(value))?]))
                };
                codes.constants.iter().map(case).collect::<Option<_>>().map(Condition::Any)
            }
            Quantity::Height => None,
        }
    }

    /// Edges from the beginning of `place` to the exit for the formula's outcome.
    pub fn split(
        &mut self,
        place: Leg,
        formula: &Formula,
        exits: FormulaExits,
        caption: Caption,
    ) -> Result<(), Stop> {
        self.scope.budget.poll()?;
        if let Some(condition) = self.whole_condition(formula) {
            self.test(place, condition, exits, caption);
            return Ok(());
        }
        let (at, swapped) = (|from| Leg { from, ..place }, [exits[1], exits[0]]);
        match formula {
            Formula::Atom(atom) => self.check(place, atom, exits, caption),
            Formula::Not(operand) => self.split(place, operand, swapped, caption)?,
            Formula::Same(pair) => {
                // One side is split twice. As that is the smaller, the whole stays polynomial.
                let [mut once, mut twice] = pair.each_ref();
                if once.size() < twice.size() {
                    std::mem::swap(&mut once, &mut twice);
                }
                let [fails, holds] = self.fork(place, once, caption)?;
                self.split(at(holds), twice, exits, caption)?;
                self.split(at(fails), twice, swapped, caption)?;
            }
            Formula::Choice(three) => {
                let [fails, holds] = self.fork(place, &three[0], caption)?;
                self.split(at(holds), &three[1], exits, caption)?;
                self.split(at(fails), &three[2], exits, caption)?;
            }
            Formula::Cases(pairs) => {
                for [case, formula] in pairs {
                    let holds = self.point(place.from);
                    self.split(place, case, [None, Some(holds)], caption)?;
                    self.split(at(holds), formula, exits, caption)?;
                }
            }
            _ => self.split_joined(place, formula, exits, caption)?,
        }
        Ok(())
    }

    /// The points at which a formula has failed and held.
    fn fork(&mut self, place: Leg, it: &Formula, caption: Caption) -> Result<[PointId; 2], Stop> {
        let exits = [(); 2].map(|()| self.point(place.from));
        self.split(place, it, exits.map(Some), caption)?;
        Ok(exits)
    }

    /// Splits an `&&` or `||`. As its operands have no effects, they may be tested in any order.
    fn split_joined(
        &mut self,
        mut place: Leg,
        formula: &Formula,
        exits: FormulaExits,
        caption: Caption,
    ) -> Result<(), Stop> {
        let is_all = matches!(formula, Formula::All(_));
        let (mut whole, mut others) = (Vec::new(), Vec::new());
        for operand in formula.operands() {
            match self.whole_condition(operand) {
                Some(condition) => whole.push(condition),
                None => others.push(operand),
            }
        }
        others.sort_by_cached_key(|operand| urgency(operand));
        // The exits of an operand, and where the next one begins.
        let undecided = usize::from(is_all);
        let exits_of = |this: &mut Self, from, is_last: bool| {
            let mut own = exits;
            own[undecided] =
                exits[undecided].map(|end| if is_last { end } else { this.point(from) });
            (own, own[undecided].unwrap_or(from))
        };
        if !whole.is_empty() {
            let (own, next) = exits_of(self, place.from, others.is_empty());
            let joined = if is_all { Condition::All(whole) } else { Condition::Any(whole) };
            self.test(place, joined, own, caption);
            place.from = next;
        }
        for (index, operand) in others.iter().enumerate() {
            let (own, next) = exits_of(self, place.from, index + 1 == others.len());
            self.split(place, operand, own, caption)?;
            place.from = next;
        }
        Ok(())
    }

    fn test(&mut self, place: Leg, condition: Condition, exits: FormulaExits, caption: Caption) {
        let opposite = Condition::Not(Box::new(condition.clone()));
        for (condition, exit) in [(condition, exits[1]), (opposite, exits[0])] {
            if let Some(to) = exit {
                let test = caption.test(condition, &mut self.flow.conditions);
                self.push(Leg { to, ..place }, FlowStep::Ready(test));
            }
        }
    }

    fn check(&mut self, place: Leg, atom: &Atom, exits: FormulaExits, caption: Caption) {
        let holds = exits[1].map(|to| (to, smallvec![atom.values.clone()]));
        let fails = exits[0].map(|to| (to, complement(std::slice::from_ref(&atom.values))));
        for (to, intervals) in holds.into_iter().chain(fails) {
            for values in intervals {
                if atom.quantity == Quantity::Height && (values.high.is_some() || !place.is_aside) {
                    self.misuses.push(place.span);
                }
                let atom = Atom { quantity: atom.quantity.clone(), values };
                self.push(Leg { to, ..place }, FlowStep::Check(Box::new(atom), caption));
            }
        }
    }
}
