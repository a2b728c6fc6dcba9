//! Lowers the statements of a procedure.
//!
//! Certificates name points and edges by number, so the order in which they are made here is part
//! of their format. Methods that return a bool tell whether control can get to the end.

use super::draft::{DraftAction, Leg, PASS};
use super::program::{Goals, Lowering};
use super::values::ValueTarget;
use crate::model::location::SiteKind;
use crate::model::system::{PointId, Role};
use crate::read::resolve::formula::Formula;
use crate::read::resolve::scope::Meaning;
use crate::read::syntax::problem::TextProblem;
use crate::read::syntax::tree::{
    Arm, Declaration, Expression, ExpressionKind, For, Name, StatementKind, StatementSyntax,
};

impl<'s> Lowering<'s, '_> {
    pub fn statements(&mut self, statements: &[StatementSyntax<'s>], mut place: Leg) -> bool {
        let (mut continues, end) = (true, place.to);
        for (index, statement) in statements.iter().enumerate() {
            if !self.builder.scope.may_continue() {
                return false;
            }
            place.to =
                if index + 1 == statements.len() { end } else { self.builder.point(place.from) };
            let entrances = self.jumps.entrances;
            let completes = self.statement(statement, Leg { span: statement.span, ..place });
            continues = completes && (continues || self.jumps.entrances > entrances);
            place.from = place.to;
        }
        continues
    }

    /// Does `lower` in a scope of its own.
    pub fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.jumps.newest_local;
        self.builder.scope.enter_block();
        let result = lower(self);
        self.builder.scope.leave_block();
        self.jumps.newest_local = outer;
        result
    }

    /// An edge with `action`, then the body.
    fn sequence(&mut self, place: Leg, action: DraftAction, body: &[StatementSyntax<'s>]) -> bool {
        let first = if body.is_empty() { place.to } else { self.builder.point(place.from) };
        self.builder.edge(Leg { to: first, ..place }, action);
        self.statements(body, Leg { from: first, ..place })
    }

    fn block(
        &mut self,
        place: Leg,
        way: (PointId, DraftAction),
        body: &[StatementSyntax<'s>],
    ) -> bool {
        self.scoped(|this| this.sequence(Leg { from: way.0, ..place }, way.1, body))
    }

    fn statement(&mut self, statement: &StatementSyntax<'s>, mut place: Leg) -> bool {
        match &statement.kind {
            StatementKind::If { arms, otherwise } => return self.branch(arms, otherwise, place),
            StatementKind::While(arm) => return self.repetition(arm, place.from, place),
            StatementKind::For(clauses) => {
                return self.scoped(|this| this.for_loop(clauses, place));
            }
            StatementKind::DoWhile(arm) => return self.do_loop(arm, place),
            StatementKind::Switch(arm) => return self.switch(arm, place),
            StatementKind::Block(body) => return self.block(place, (place.from, PASS), body),
            StatementKind::Break => self.leave(place),
            StatementKind::Continue => self.go_on(place),
            StatementKind::Goto(name) => self.goto(*name, place),
            StatementKind::Return(value) => self.exit(place, value.as_ref()),
            StatementKind::Label(name) => self.label(*name, place),
            StatementKind::Case(value) => self.case(value, place),
            StatementKind::Assume(condition) => self.builder.assume(place, condition),
            StatementKind::Assert(name, condition) => {
                let formula = self.builder.condition(&mut place, condition);
                self.location(place, *name, SiteKind::Assert, Some((formula, false)));
            }
            StatementKind::Error(name) => self.location(place, *name, SiteKind::Error, None),
            StatementKind::Declare(declaration) => self.declaration(declaration, place),
            StatementKind::Add(name, amount) => self.builder.addition(place, *name, amount),
            StatementKind::Assign(name, value) => self.builder.assignment(place, *name, value),
            StatementKind::Call(call) => self.builder.call(place, call, None),
            StatementKind::Push(_) | StatementKind::Pop(_) => {}
        }
        !matches!(
            statement.kind,
            StatementKind::Break
                | StatementKind::Continue
                | StatementKind::Goto(_)
                | StatementKind::Return(_)
                | StatementKind::Assume(Expression { kind: ExpressionKind::Name("false"), .. })
        )
    }

    fn location(
        &mut self,
        place: Leg,
        name: Option<Name>,
        kind: SiteKind,
        test: Option<(Formula, bool)>,
    ) {
        if self.goals != Goals::Procedures {
            self.builder.location(place, name, kind, test);
        }
        self.builder.edge(place, PASS);
    }

    /// Whether statements do nothing but mark locations, so that every run goes past them
    /// unchanged.
    fn only_observes(&self, statements: &[StatementSyntax]) -> bool {
        statements.iter().all(|statement| match &statement.kind {
            StatementKind::Error(_) => true,
            StatementKind::Assert(_, condition) => !self.builder.acts(condition),
            StatementKind::Declare(declaration) => {
                !declaration.value.as_ref().is_some_and(|value| self.builder.acts(value))
            }
            StatementKind::Block(body) => self.only_observes(body),
            StatementKind::If { arms, otherwise } => {
                self.only_observes(otherwise) && arms.iter().all(|arm| self.arm_only_observes(arm))
            }
            _ => false,
        })
    }

    fn arm_only_observes(&self, arm: &Arm) -> bool {
        self.only_observes(&arm.body) && !self.builder.acts(&arm.condition)
    }

    /// The first arm from which on an `if` only marks locations, once that arm's effects are done.
    fn first_observing(&self, arms: &[Arm], otherwise: &[StatementSyntax]) -> Option<usize> {
        if !self.only_observes(otherwise) {
            return None;
        }
        Some(match arms.iter().rposition(|arm| !self.arm_only_observes(arm)) {
            Some(last) if self.only_observes(&arms[last].body) => last,
            Some(last) => last + 1,
            None => 0,
        })
    }

    fn branch(
        &mut self,
        arms: &[Arm<'s>],
        otherwise: &[StatementSyntax<'s>],
        mut place: Leg,
    ) -> bool {
        let (first_observing, mut continues) = (self.first_observing(arms, otherwise), false);
        for (index, arm) in arms.iter().enumerate() {
            place.span = arm.head;
            let [fails, holds] = if first_observing == Some(index) {
                // The rest becomes a side branch that ends, so that the run goes on without the
                // opposite test, and `if x >= k { error; }` is monotone.
                let condition = self.builder.evaluate(&mut place, &arm.condition);
                self.builder.edge(place, PASS);
                (place.to, place.is_aside) = (self.builder.nowhere, true);
                self.builder.fork(place, &condition)
            } else {
                self.builder.fork(place, &arm.condition)
            };
            continues |= self.block(place, holds, &arm.body);
            if index + 1 == arms.len() {
                continues |= self.block(place, fails, otherwise);
            } else {
                let to = self.builder.point(place.from);
                self.builder.edge(Leg { from: fails.0, to, ..place }, fails.1);
                place.from = to;
            }
        }
        continues
    }

    /// A loop that tests at the beginning of `place`, and whose body ends at `next`.
    fn repetition(&mut self, arm: &Arm<'s>, next: PointId, place: Leg) -> bool {
        let place = Leg { span: arm.head, ..place };
        let [fails, holds] = self.builder.fork(place, &arm.condition);
        let may_fail = self.may_fail(&fails.1);
        let left = self.looping(next, place.to, |this| {
            this.block(Leg { to: next, ..place }, holds, &arm.body);
        });
        self.builder.edge(Leg { from: fails.0, ..place }, fails.1);
        left.by_break || may_fail
    }

    fn may_fail(&self, action: &DraftAction) -> bool {
        !matches!(action, DraftAction::Test { formula, .. }
            if self.builder.formulas[*formula] == Formula::Constant(true))
    }

    fn for_loop(&mut self, For { first, arm, next }: &For<'s>, place: Leg) -> bool {
        let [test, step] = [(); 2].map(|()| self.builder.point(place.from));
        self.sequence(Leg { to: test, ..place }, PASS, first);
        self.sequence(Leg { from: step, to: test, ..place }, PASS, next);
        self.repetition(arm, step, Leg { from: test, ..place })
    }

    fn do_loop(&mut self, arm: &Arm<'s>, place: Leg) -> bool {
        let test = self.builder.point(place.from);
        let mut completes = false;
        let left = self.looping(test, place.to, |this| {
            completes = this.block(Leg { to: test, ..place }, (place.from, PASS), &arm.body);
        });
        let head = Leg { from: test, span: arm.head, ..place };
        self.builder.branch(head, &arm.condition, [Some(place.to), Some(place.from)], Role::Branch);
        let is_endless = matches!(arm.condition.kind, ExpressionKind::Name("true"));
        left.by_break || ((completes || left.by_continue) && !is_endless)
    }

    pub fn exit(&mut self, place: Leg, value: Option<&Expression<'s>>) {
        let scope = &mut *self.builder.scope;
        let (name, result) =
            (scope.signatures[self.current].name, scope.signatures[self.current].result);
        match (value, result) {
            (Some(value), Some(result)) => {
                self.builder.give(place, ValueTarget::Result(result, value.span), value)
            }
            (None, None) => self
                .builder
                .edge(Leg { to: self.builder.nowhere, ..place }, DraftAction::Return(None)),
            (Some(value), None) => {
                scope.note(TextProblem::NoResult(name.text.into()).between(value.span, name.span))
            }
            (None, Some(result)) => {
                let problem = TextProblem::MissingResult(name.text.into());
                scope.note(problem.between(place.span, scope.slots[result].name.span))
            }
        }
    }

    /// A new local is not visible in its own value.
    fn declaration(&mut self, Declaration { kind, name, value, .. }: &Declaration<'s>, place: Leg) {
        let slot = self.builder.scope.local(*name, *kind, Some(self.current));
        match value {
            Some(value) => self.builder.give(place, ValueTarget::Variable(slot), value),
            None => self.builder.unset(place, slot),
        }
        self.builder.scope.define(*name, Meaning::Variable(slot));
        self.jumps.declare(slot);
    }
}
