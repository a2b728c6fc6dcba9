//! What a run, or a context with a hole, does to the integer and needs of it.

use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::model::action::GvasAction;
use crate::model::effect::{Change, RunEffect};
use crate::model::gvas::NonterminalId;

/// What a node derives and does.
#[derive(Clone, Debug)]
pub struct Shape {
    pub head: NonterminalId,
    /// The effect up to the hole; without a hole, the whole effect.
    pub before: RunEffect,
    pub hole: Option<Box<Hole>>,
    /// The frames that it leaves pending, and those that the whole run must.
    pub frames: Int,
    pub frames_needed: Int,
    /// The number of terminals, up to the largest number that fits.
    pub length: u64,
}

#[derive(Clone, Debug)]
pub struct Hole {
    pub nonterminal: NonterminalId,
    /// The changes that the run in the hole may make, as saved copies are compared across it.
    pub changes: Interval,
    /// The effect after the hole.
    pub after: RunEffect,
}

impl Shape {
    /// The shape of the empty word.
    pub fn empty(head: NonterminalId) -> Shape {
        let (frames, frames_needed) = Default::default();
        Shape { head, before: RunEffect::NONE, hole: None, frames, frames_needed, length: 0 }
    }

    pub fn of_hole(head: NonterminalId) -> Shape {
        let hole = Hole { nonterminal: head, changes: Interval::ALL, after: RunEffect::NONE };
        Shape { hole: Some(Box::new(hole)), ..Shape::empty(head) }
    }

    /// Continues a rule, which this is the beginning of, with a terminal.
    pub fn append_action(&mut self, action: &GvasAction, choice: Option<&Int>) -> Option<()> {
        self.length = self.length.saturating_add(1);
        self.append(&action.effect(choice))?;
        match action {
            GvasAction::Remainder(test) if test.is_of_input => {
                self.before = test.with_residue(choice?).then(&self.before)?
            }
            GvasAction::Recall(test) => self.before = test.then(&self.before)?,
            GvasAction::Compare(changes) => self.restrict_change(changes)?,
            GvasAction::Restore => self.restrict_change(&Interval::point(Int::ZERO))?,
            GvasAction::Descend => self.frames += &Int::ONE,
            GvasAction::Height(needed) => {
                self.frames_needed = needed.max(&self.frames_needed).clone()
            }
            _ => {}
        }
        Some(())
    }

    /// Continues the run with `part`, which has no hole if this has one.
    pub fn append_part(&mut self, part: &Shape) -> Option<()> {
        self.append(&part.before)?;
        self.hole = self.hole.take().or_else(|| part.hole.clone());
        self.frames += &part.frames;
        self.frames_needed = (&part.frames_needed).max(&self.frames_needed).clone();
        self.length = self.length.saturating_add(part.length);
        Some(())
    }

    /// `uᵏ w vᵏ`, for this context `u X v`, an inner run `w` and `k ≥ 1`.
    pub fn repeated(&self, times: &Int, inner: &Shape) -> Option<Shape> {
        let Hole { changes, after, .. } = self.hole.as_deref()?;
        let mut inner = inner.clone();
        if !changes.is_all() {
            // Each round adds the same to the change, so the first and the last decide.
            let (Change::Shift(down), Change::Shift(up)) = (&self.before.change, &after.change)
            else {
                return None;
            };
            let in_last_round = changes.shifted(&-((down + up) * (times - 1)));
            inner.restrict_change(&changes.meet(&in_last_round)?)?;
        }
        let rounds = times.to_usize().map_or(u64::MAX, |times| times as u64);
        let mut shape = Shape {
            before: self.before.repeated(times)?,
            hole: None,
            frames: &self.frames * times,
            length: self.length.saturating_mul(rounds),
            ..self.clone()
        };
        shape.append_part(&inner)?;
        shape.append(&after.repeated(times)?)?;
        Some(shape)
    }

    /// Continues the run with `effect`.
    fn append(&mut self, effect: &RunEffect) -> Option<()> {
        let end = self.hole.as_mut().map_or(&mut self.before, |hole| &mut hole.after);
        *end = end.then(effect)?;
        Some(())
    }

    /// Demands that the output minus the input lies among `changes`.
    fn restrict_change(&mut self, changes: &Interval) -> Option<()> {
        let last = self.hole.as_ref().map_or(&self.before, |hole| &hole.after).change.clone();
        match (&self.before.change, &mut self.hole, last) {
            (_, _, Change::Set(output)) => {
                let inputs = Interval::point(output).minus(changes);
                self.before = RunEffect::test(inputs).then(&self.before)?;
            }
            (_, None, Change::Shift(shift)) => changes.contains(&shift).then_some(())?,
            (Change::Shift(down), Some(hole), Change::Shift(up)) => {
                hole.changes = hole.changes.meet(&changes.shifted(&-(down + up)))?;
            }
            // That would tie the input to the hole's output, which no shape can say.
            (Change::Set(_), Some(_), Change::Shift(_)) => return None,
        }
        Some(())
    }
}
