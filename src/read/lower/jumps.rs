//! `break`, `continue`, `goto` and `switch`.
//!
//! A jump may enter the scope of a local past its declaration. The local is then `*`.

use super::draft::{DraftAction, JUMP, Leg, PASS};
use super::labels::{Breakable, Cases, Entrance, Left, LocalId};
use super::program::Lowering;
use crate::base::interval::Interval;
use crate::model::system::{PointId, Role};
use crate::read::resolve::formula::Formula;
use crate::read::resolve::numbers::Linear;
use crate::read::syntax::problem::{Namespace, TextProblem};
use crate::read::syntax::tree::{Arm, DeclaredType, Expression, ExpressionKind, Name};

impl<'s> Lowering<'s, '_> {
    /// Lowers the body of a loop, in which `continue` goes to `next` and `break` to `end`.
    pub fn looping(&mut self, next: PointId, end: PointId, body: impl FnOnce(&mut Self)) -> Left {
        self.enclosed(Some(next), end, body)
    }

    fn enclosed(
        &mut self,
        next: Option<PointId>,
        end: PointId,
        body: impl FnOnce(&mut Self),
    ) -> Left {
        self.jumps.enclosures.push(Breakable { next, end, left: Left::default() });
        body(self);
        self.jumps.enclosures.pop().map(|enclosure| enclosure.left).unwrap_or_default()
    }

    /// `break`.
    pub fn leave(&mut self, place: Leg) {
        let Some(Breakable { end, left, .. }) = self.jumps.enclosures.last_mut() else {
            let problem = TextProblem::Outside("break", "loop or `switch`");
            return self.builder.scope.note(problem.at(place.span));
        };
        left.by_break = true;
        self.builder.edge(Leg { to: *end, ..place }, JUMP);
    }

    /// `continue`.
    pub fn go_on(&mut self, place: Leg) {
        let mut enclosures = self.jumps.enclosures.iter_mut().rev();
        let Some((next, left)) = enclosures.find_map(|it| Some((it.next?, &mut it.left))) else {
            return self
                .builder
                .scope
                .note(TextProblem::Outside("continue", "loop").at(place.span));
        };
        left.by_continue = true;
        self.builder.edge(Leg { to: next, ..place }, JUMP);
    }

    pub fn goto(&mut self, label: Name<'s>, place: Leg) {
        self.jumps.gotos.push((label, place, self.jumps.newest_local));
    }

    pub fn label(&mut self, name: Name<'s>, place: Leg) {
        let entrance = self.jumps.entrance(place);
        let earlier = match self.jumps.switches.last_mut() {
            Some(cases) if name.text == "default" => cases.default.replace(entrance),
            _ => self.jumps.labels.insert(name.text, entrance),
        };
        if let Some(earlier) = earlier {
            let problem = TextProblem::Duplicate(Namespace::Label, name.text.into());
            self.builder.scope.note(problem.between(name.span, earlier.span));
        }
        self.builder.edge(place, PASS);
    }

    /// Adds the jumps of a procedure, whose labels are all known now.
    pub fn finish_gotos(&mut self) {
        let labels = std::mem::take(&mut self.jumps.labels);
        for (name, place, newest_local) in std::mem::take(&mut self.jumps.gotos) {
            let Some(&label) = labels.get(name.text) else {
                let suggestion = self.builder.scope.suggest(name.text, labels.keys().copied());
                self.builder.scope.undefined::<()>(Namespace::Label, name, suggestion);
                continue;
            };
            self.enter(place, JUMP, newest_local, label);
        }
        self.jumps.newest_local = None;
    }

    /// An edge with `action` from where `newest_local` is in scope, and on to an entrance.
    fn enter(
        &mut self,
        place: Leg,
        action: DraftAction,
        newest_local: Option<LocalId>,
        to: Entrance,
    ) {
        if !self.builder.scope.may_continue() {
            return;
        }
        let (entered, span) = (self.jumps.entered(newest_local, to.newest_local), place.span);
        let mut place = Leg { to: to.point, ..place };
        if entered.is_empty() {
            return self.builder.edge(place, action);
        }
        let first = self.builder.split_off(&mut place, span);
        self.builder.edge(first, action);
        for slot in entered.into_iter().rev() {
            let step = self.builder.split_off(&mut place, self.builder.scope.slots[slot].name.span);
            self.builder.unset(step, slot);
        }
        self.builder.edge(place, PASS);
    }

    pub fn case(&mut self, value: &Expression, place: Leg) {
        let (entrance, scope) = (self.jumps.entrance(place), &mut *self.builder.scope);
        let Some(cases) = self.jumps.switches.last_mut() else {
            return scope.note(TextProblem::Outside("case", "`switch`").at(place.span));
        };
        if let Some(value) = scope.constant(value)
            && let Some(earlier) = cases.values.insert(value.clone(), entrance)
        {
            let problem = TextProblem::Duplicate(Namespace::Case, value.to_string());
            scope.note(problem.between(place.span, earlier.span));
        }
        self.builder.edge(place, PASS);
    }

    pub fn switch(&mut self, arm: &Arm<'s>, mut place: Leg) -> bool {
        place.span = arm.head;
        let subject = self.subject(&mut place, &arm.condition);
        let (first, mut completes) = (self.builder.point(place.from), false);
        self.jumps.switches.push(Cases::default());
        let left = self.enclosed(None, place.to, |this| {
            let body = Leg { from: first, ..place };
            completes = this.scoped(|this| this.statements(&arm.body, body));
        });
        let cases = self.jumps.switches.pop().unwrap_or_default();
        self.jumps.entrances -= cases.values.len() + usize::from(cases.default.is_some());
        if let Some(subject) = subject {
            self.dispatch(place, &subject, &cases);
        }
        completes || left.by_break || cases.default.is_none()
    }

    fn subject(&mut self, place: &mut Leg, expression: &Expression<'s>) -> Option<Linear> {
        let mut rest = self.builder.evaluate(place, expression);
        if matches!(rest.kind, ExpressionKind::Star) {
            self.builder.store(place, rest.to_mut(), DeclaredType::Int);
        }
        self.builder.scope.linear(&rest)
    }

    /// The edges from the head of a `switch` to its cases.
    fn dispatch(&mut self, place: Leg, subject: &Linear, cases: &Cases) -> Option<()> {
        let (newest_local, mut matches) = (self.jumps.newest_local, Vec::new());
        for (value, &case) in &cases.values {
            let value = Interval::point(value.clone());
            let formula = self.builder.scope.within(subject.clone(), &value, place.span)?;
            let test = self.builder.test(formula.clone(), true, Role::Branch);
            self.enter(Leg { span: case.span, ..place }, test, newest_local, case);
            matches.push(formula);
        }
        let any = Formula::Any(matches);
        if let Some(default) = cases.default {
            let test = self.builder.test(any.negated(), true, Role::Branch);
            self.enter(Leg { span: default.span, ..place }, test, newest_local, default);
        } else {
            let test = self.builder.test(any, false, Role::Branch);
            self.builder.edge(place, test);
        }
        Some(())
    }
}
