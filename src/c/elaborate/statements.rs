//! C's statements, as branches, loops and jumps.

use super::objects::{address, convert};
use super::order::Meanwhile;
use super::{Elaborated, Lvalue, NameMeaning, Typed, UnitReader, lost};
use crate::base::graph::Map;
use crate::c::problem::Problem;
use crate::c::program::statement::{Action, Argument, Block, Callee};
use crate::c::program::types::Sort;
use crate::c::program::value::{Comparison, Value};
use crate::c::program::{FunctionId, LabelId};
use crate::c::syntax::tree::{Expr, ExprForm, LoopParts, Stmt, StmtForm, TargetId};
use crate::c::text::Spelling;
use crate::model::source::Span;

/// Each `case` is one branch deeper, and later walks recurse.
const MOST_CASES: usize = 30_000;

/// Where a jump leads, and how many cleanups are in scope there.
pub type JumpExit = (LabelId, usize);

/// The call that ends the life of a variable.
#[derive(Clone)]
pub struct Cleanup {
    function: FunctionId,
    argument: Argument,
    /// The variable's name in the syntax tree.
    name: Span,
}

/// A `switch` whose body is being read.
pub struct OpenSwitch {
    subject: Typed,
    /// When each label is taken; `None` for `default`.
    cases: Map<LabelId, (Option<Value>, Span)>,
}

/// The statements from some `case` labels up to the next.
struct SwitchArm {
    condition: Option<Value>,
    span: Span,
    body: Block,
}

/// A chain of branches, one for each arm, with jumps where an arm falls into the next.
fn chain(body: Block, mut cases: Map<LabelId, (Option<Value>, Span)>, span: Span) -> Block {
    let mut arms = vec![SwitchArm { condition: Some(Value::FALSE), span, body: Block::new() }];
    let mut has_only_labels = false;
    for statement in body {
        let (last, span) = (arms.len() - 1, statement.span);
        if let Action::Label(label) = statement.action
            && let Some((condition, _)) = cases.swap_remove(&label)
        {
            let arm = &mut arms[last];
            if std::mem::replace(&mut has_only_labels, true) {
                arm.condition = arm.condition.take().zip(condition).map(|(a, b)| a.or(b));
                arm.span = arm.span.to(span);
            } else {
                arm.body.push(Action::Goto(label).at(span));
                arms.push(SwitchArm { condition, span, body: Block::new() });
            }
        }
        has_only_labels &= matches!(statement.action, Action::Label(_));
        let last = arms.len() - 1;
        arms[last].body.push(statement);
    }
    // Labels within inner statements are reached by jumps.
    for (label, (condition, span)) in cases {
        arms.push(SwitchArm { condition, span, body: vec![Action::Goto(label).at(span)] });
    }
    let default = arms.iter().position(|arm| arm.condition.is_none());
    let default = default.map(|index| arms.remove(index).body).unwrap_or_default();
    arms.into_iter().rfold(default, |rest, SwitchArm { condition, span, body }| {
        vec![Action::If(condition.unwrap_or(Value::FALSE), body, rest).at(span)]
    })
}

impl UnitReader<'_, '_> {
    /// Does `work` in a scope of its own, and then runs the cleanups of that scope.
    pub(super) fn scoped<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Elaborated<T>,
    ) -> Elaborated<T> {
        let outer = self.body.cleanups.len();
        self.names.open();
        let result = work(self);
        self.names.close();
        self.clean_up(outer);
        self.body.cleanups.truncate(outer);
        result
    }

    pub(super) fn add_cleanup(
        &mut self,
        function: Spelling,
        variable: Lvalue,
        name: Span,
    ) -> Elaborated<()> {
        let Some(NameMeaning::Function(id, of)) = self.names.get(function) else {
            return Err(Problem::Undeclared(self.text(function).into()).at(self.span(name)).into());
        };
        let parameter = of.signature().and_then(|it| it.parameters.as_ref()?.first());
        let argument = self.argument(address(variable), parameter);
        self.body.cleanups.push(Cleanup { function: *id, argument, name });
        Ok(())
    }

    /// Runs all cleanups but so many outermost ones.
    fn clean_up(&mut self, kept: usize) {
        for index in (kept..self.body.cleanups.len()).rev() {
            let Cleanup { function, argument, name } = self.body.cleanups[index].clone();
            let call =
                self.new_call(Callee::Function(function), vec![argument], None, self.span(name));
            self.out.push(call);
        }
    }

    pub(super) fn block(&mut self, statements: &[Stmt]) -> Elaborated<()> {
        self.scoped(|this| statements.iter().try_for_each(|it| this.statement(it)))
    }

    fn captured(&mut self, statements: &[Stmt]) -> Elaborated<Block> {
        Ok(self.capture(|this| this.block(statements))?.0)
    }

    fn statement(&mut self, written: &Stmt) -> Elaborated<()> {
        self.budget.tick()?;
        let span = self.span(written.span);
        match &written.form {
            StmtForm::Declaration(declaration) => self.declaration(declaration),
            StmtForm::Expression(effects) => self.discard(effects),
            StmtForm::Block(statements) => self.block(statements),
            StmtForm::If(condition, then, otherwise) => self.scoped(|this| {
                let test = this.test(condition)?;
                let (then, otherwise) = (this.captured(then)?, this.captured(otherwise)?);
                let branch = this.branch(test, then, otherwise);
                this.out.extend(branch);
                Ok(())
            }),
            StmtForm::Loop(parts) => self.scoped(|this| this.repeat(parts, span)),
            StmtForm::Switch(subject, body) => self.scoped(|this| this.switch(subject, body, span)),
            StmtForm::Case(first, last) => self.case(Some(first), last.as_deref(), span),
            StmtForm::Default => self.case(None, None, span),
            StmtForm::Goto(target) => self.goto(*target, span),
            StmtForm::Break => self.jump(self.body.breaks.last().copied(), span),
            StmtForm::Continue => self.jump(self.body.continues.last().copied(), span),
            StmtForm::Assembly(parts) => self.assembly(parts, span),
            StmtForm::Label(target) => {
                let label = self.target(*target);
                self.emit(Action::Label(label), span);
                Ok(())
            }
            // As in GCC, such a jump runs no cleanups.
            StmtForm::ComputedGoto(pointer) => {
                self.discard(pointer)?;
                let dispatch = self.body.dispatch.unwrap_or_else(|| (self.label("dispatch"), span));
                self.body.dispatch = Some(dispatch);
                self.jump(Some((dispatch.0, usize::MAX)), span)
            }
            StmtForm::Return(value) => {
                let typed = value.as_ref().map(|it| self.value(it)).transpose()?;
                self.leave(typed.unwrap_or(lost(Sort::Void)), span);
                Ok(())
            }
        }
    }

    pub(super) fn statement_expression(&mut self, statements: &[Stmt]) -> Elaborated<Typed> {
        let Some((Stmt { form: StmtForm::Expression(last), .. }, first)) = statements.split_last()
        else {
            return self.block(statements).map(|()| lost(Sort::Void));
        };
        self.scoped(|this| {
            first.iter().try_for_each(|it| this.statement(it))?;
            // Another operand of the expression may have statements too.
            let mut typed = this.value(last)?;
            this.pin(&mut typed.value, &typed.of, Meanwhile::Anything, this.span(last.span));
            Ok(typed)
        })
    }

    pub(super) fn leave(&mut self, typed: Typed, span: Span) {
        let Some(function) = self.body.function else { return };
        let of = self.program().functions[function].signature.result.clone();
        let mut value = if of.sort == Sort::Void { Value::LOST } else { convert(typed, &of).value };
        if !self.body.cleanups.is_empty() {
            self.pin(&mut value, &of, Meanwhile::Call, span);
        }
        self.clean_up(0);
        self.emit(Action::Return(value), span);
    }

    fn jump(&mut self, exit: Option<JumpExit>, span: Span) -> Elaborated<()> {
        let (label, cleanups) = exit.ok_or_else(|| Problem::Syntax.at(span))?;
        self.clean_up(cleanups);
        self.emit(Action::Goto(label), span);
        Ok(())
    }

    pub(super) fn target(&mut self, target: TargetId) -> LabelId {
        let name =
            self.body.targets.and_then(|all| all.get(target)).map_or("", |it| self.text(it.name));
        let labels = &mut self.linked.program.labels;
        *self.body.labels.entry(target).or_insert_with(|| labels.push(name.into()))
    }

    pub(super) fn goto(&mut self, target: TargetId, span: Span) -> Elaborated<()> {
        let there =
            self.body.targets.and_then(|all| all.get(target)).map_or(&[][..], |it| &it.cleanups);
        let kept = self.body.cleanups.iter().take_while(|it| there.contains(&it.name)).count();
        let label = self.target(target);
        self.jump(Some((label, kept)), span)
    }

    /// The statements that leave a loop unless a condition holds.
    fn loop_test(&mut self, condition: Option<&Expr>, done: LabelId) -> Elaborated<Block> {
        let Some(condition) = condition else { return Ok(Block::new()) };
        let (test, span) = (self.test(condition)?, self.span(condition.span));
        Ok(self.branch(test, Vec::new(), vec![Action::Goto(done).at(span)]))
    }

    fn repeat(&mut self, parts: &LoopParts, span: Span) -> Elaborated<()> {
        parts.start.iter().try_for_each(|it| self.statement(it))?;
        let (next, done) = (self.label("next"), self.label("done"));
        let is_zero = |it: &Expr| match it.form {
            ExprForm::Number(text) => self.text(text) == "0",
            _ => matches!(it.form, ExprForm::Truth(false)),
        };
        let is_once = parts.test_after.as_ref().is_some_and(is_zero);
        let mut round = self.loop_test(parts.test_before.as_ref(), done)?;
        self.body.breaks.push((done, self.body.cleanups.len()));
        self.body.continues.push((next, self.body.cleanups.len()));
        round.extend(self.captured(&parts.body)?);
        self.body.breaks.pop();
        self.body.continues.pop();
        round.push(Action::Label(next).at(span));
        round.extend(self.capture(|this| parts.step.iter().try_for_each(|it| this.discard(it)))?.0);
        if is_once {
            self.out.extend(round);
        } else {
            round.extend(self.loop_test(parts.test_after.as_ref(), done)?);
            self.emit(Action::Loop(round), span);
        }
        self.emit(Action::Label(done), span);
        Ok(())
    }

    /// The tests of all arms come before any arm runs, so each of them can read the subject anew.
    fn switch(&mut self, subject: &Expr, body: &[Stmt], span: Span) -> Elaborated<()> {
        let mut subject = self.value(subject).map(|it| self.argument(it, None))?;
        self.make_repeatable(&mut subject, span);
        let done = self.label("done");
        self.body.switches.push(OpenSwitch { subject, cases: Map::default() });
        self.body.breaks.push((done, self.body.cleanups.len()));
        let body = self.captured(body)?;
        self.body.breaks.pop();
        let cases = self.body.switches.pop().map(|it| it.cases).unwrap_or_default();
        self.out.extend(chain(body, cases, span));
        self.emit(Action::Label(done), span);
        Ok(())
    }

    fn case(&mut self, first: Option<&Expr>, last: Option<&Expr>, span: Span) -> Elaborated<()> {
        self.body.case_count += 1;
        if self.body.case_count > MOST_CASES {
            return Err(Problem::TooDeep.at(span).into());
        }
        let subject =
            self.body.switches.last().ok_or_else(|| Problem::Syntax.at(span))?.subject.clone();
        let lower = if last.is_some() { Comparison::AtLeast } else { Comparison::Equal };
        let mut tests = Vec::new();
        for (comparison, bound) in [(lower, first), (Comparison::AtMost, last)] {
            let Some(bound) = bound else { continue };
            let bound = self.constant(bound)?.zip(subject.of.integer());
            let bound = bound.map(|(bound, width)| Value::Constant(width.wrap(bound)));
            tests.push(
                bound.map_or(Value::LOST, |it| subject.value.clone().compare(comparison, it)),
            );
        }
        let (label, condition) = (self.label("arm"), tests.into_iter().reduce(Value::and));
        if let Some(switch) = self.body.switches.last_mut() {
            switch.cases.insert(label, (condition, span));
        }
        self.emit(Action::Label(label), span);
        Ok(())
    }
}
