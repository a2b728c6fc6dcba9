//! C's statements, as branches, loops and jumps.

use lang_c::ast::*;
use lang_c::span::Node;

use super::{Elaborator, unknown};
use crate::model::source::Span;
use crate::read::c::problem::Problem;
use crate::read::c::program::graph::Map;
use crate::read::c::program::statement::{Action, Block, Operand, Overwrite, one_of};
use crate::read::c::program::types::{Kind, Type};
use crate::read::c::program::value::{Relation, Value};
use crate::read::c::program::{Home, LabelId};

/// A `switch` whose body is being read.
pub struct Switch {
    value: Value,
    of: Type,
    /// When each label is taken; `None` for `default`.
    cases: Map<LabelId, (Option<Value>, Span)>,
}

/// The statements from some `case` labels up to the next.
struct Arm {
    condition: Option<Value>,
    span: Span,
    body: Block,
}

impl Elaborator<'_> {
    fn block(&mut self, written: &Node<Statement>) -> Block {
        self.capture(|this| this.scoped(|this| this.statement(written))).0
    }

    fn item(&mut self, written: &Node<BlockItem>) {
        match &written.node {
            BlockItem::Declaration(declaration) => self.declaration(declaration),
            BlockItem::Statement(statement) => self.statement(statement),
            BlockItem::StaticAssert(_) => {}
        }
    }

    pub(super) fn statement(&mut self, written: &Node<Statement>) {
        let span = self.span(written);
        match &written.node {
            Statement::Compound(items) => {
                self.scoped(|this| items.iter().for_each(|it| this.item(it)))
            }
            Statement::Expression(effects) => effects.iter().for_each(|it| _ = self.operand(it)),
            Statement::Labeled(Node { node, .. }) => {
                self.place_label(&node.label);
                self.statement(&node.statement);
            }
            Statement::If(Node { node, .. }) => self.scoped(|this| {
                let (test, then) = (this.test(&node.condition), this.block(&node.then_statement));
                let otherwise = node.else_statement.as_ref().map(|it| this.block(it));
                let branch = this.branch(test, then, otherwise.unwrap_or_default());
                this.out.extend(branch);
            }),
            Statement::While(Node { node, .. }) => {
                self.scoped(|it| {
                    it.repeat([Some(&node.expression), None], &node.statement, None, span)
                });
            }
            Statement::DoWhile(Node { node, .. }) => {
                self.scoped(|it| {
                    it.repeat([None, Some(&node.expression)], &node.statement, None, span)
                });
            }
            Statement::For(Node { node, .. }) => self.scoped(|this| {
                match &node.initializer.node {
                    ForInitializer::Expression(effects) => _ = this.operand(effects),
                    ForInitializer::Declaration(declaration) => this.declaration(declaration),
                    ForInitializer::Empty | ForInitializer::StaticAssert(_) => {}
                }
                let tests = [node.condition.as_deref(), None];
                this.repeat(tests, &node.statement, node.step.as_deref(), span);
            }),
            Statement::Switch(Node { node, .. }) => self.scoped(|this| this.switch(node, span)),
            Statement::Goto(name) => {
                let label = self.named_label(&name.node.name).0;
                self.emit(Action::Goto(label), span);
            }
            Statement::Break => self.jump(self.frame.breaks.last().copied(), span),
            Statement::Continue => self.jump(self.frame.continues.last().copied(), span),
            Statement::Return(value) => {
                let operand = value.as_ref().map_or(unknown(Kind::Void), |it| self.operand(it));
                self.leave(operand, span);
            }
            Statement::Asm(Node { node, .. }) => self.assembly(node, span),
        }
    }

    pub(super) fn statement_expression(&mut self, written: &Node<Statement>) -> Operand {
        let Statement::Compound(items) = &written.node else { return unknown(Kind::Void) };
        let Some((last, first)) = items.split_last() else { return unknown(Kind::Void) };
        self.scoped(|this| {
            first.iter().for_each(|item| this.item(item));
            if let BlockItem::Statement(Node { node: Statement::Expression(Some(value)), .. }) =
                &last.node
            {
                // Another operand of the expression may have statements too.
                let mut operand = this.operand(value);
                let snapshot = this.copy_of(&mut operand, this.span(value));
                this.out.extend(snapshot);
                return operand;
            }
            this.item(last);
            unknown(Kind::Other)
        })
    }

    pub(super) fn leave(&mut self, operand: Operand, span: Span) {
        let function = self.frame.function;
        let result = self.program().functions[function].result;
        let of = self.program().variables[result].of.clone();
        let operand = self.convert(operand, &of);
        self.program().flows.extend(operand.sources.iter().map(|&source| (source, result)));
        // A local struct ends here, so it moves. Any other is copied.
        let home = operand.value.copied().map(|it| self.program().variables[it].home);
        if of.record().is_some() && home.is_some_and(|home| !matches!(home, Home::Frame(_))) {
            self.emit(Action::Overwrite(Overwrite::Copy(of)), span);
        }
        self.emit(Action::Return(operand.value), span);
    }

    fn jump(&mut self, label: Option<LabelId>, span: Span) {
        match label {
            Some(label) => self.emit(Action::Goto(label), span),
            None => _ = self.refuse(Problem::Syntax, span),
        }
    }

    fn named_label(&mut self, name: &str) -> &mut (LabelId, bool) {
        let labels = &mut self.linker.program.labels;
        self.frame.labels.entry(name.into()).or_insert_with(|| (labels.push(name.into()), false))
    }

    fn place_label(&mut self, written: &Node<Label>) {
        let span = self.span(written);
        let bounds = match &written.node {
            Label::Identifier(name) => {
                let entry = self.named_label(&name.node.name);
                let (label, is_placed) = (entry.0, std::mem::replace(&mut entry.1, true));
                if is_placed {
                    self.refuse(Problem::Unmodelled("a second label of this name"), span);
                }
                return self.emit(Action::Label(label), span);
            }
            Label::Case(value) => vec![(Relation::Equal, self.operand(value))],
            Label::CaseRange(Node { node, .. }) => vec![
                (Relation::AtLeast, self.operand(&node.low)),
                (Relation::AtMost, self.operand(&node.high)),
            ],
            Label::Default => Vec::new(),
        };
        let label = self.label("arm");
        let Some(Switch { value, of, cases }) = self.frame.switches.last_mut() else {
            return drop(self.refuse(Problem::Syntax, span));
        };
        let test = |(relation, bound): (Relation, Operand)| {
            value.clone().compare(relation, bound.value.converted(&bound.of, of))
        };
        cases.insert(label, (bounds.into_iter().map(test).reduce(Value::and), span));
        self.emit(Action::Label(label), span);
    }

    pub(super) fn computed_goto(&mut self, span: Span) {
        let dispatch = self.frame.dispatch.unwrap_or_else(|| (self.label("dispatch"), span));
        self.frame.dispatch = Some(dispatch);
        self.emit(Action::Goto(dispatch.0), span);
    }

    /// Ends a body: a `goto` through a pointer may lead to any of its labels.
    pub(super) fn finish_labels(&mut self, function: Span) {
        let labels = std::mem::take(&mut self.frame.labels);
        if let Some((name, _)) = labels.iter().find(|(_, (_, is_placed))| !is_placed) {
            self.refuse(Problem::Undeclared(name.clone()), function);
        }
        if let Some((dispatch, span)) = self.frame.dispatch {
            let jumps = labels.values().map(|&(label, _)| vec![Action::Goto(label).at(span)]);
            self.emit(Action::Label(dispatch), span);
            self.out.extend(one_of(jumps.collect(), &Value::Unknown, span));
            self.emit(Action::Stop, span);
        }
    }

    /// A loop with a test before its body, or one after it.
    fn repeat(
        &mut self,
        tests: [Option<&Node<Expression>>; 2],
        body: &Node<Statement>,
        step: Option<&Node<Expression>>,
        span: Span,
    ) {
        let (next, done) = (self.label("next"), self.label("done"));
        let is_once = tests[1].is_some_and(|test| is_zero(&test.node));
        let [before, after] = tests.map(|written| {
            let Some(written) = written.filter(|_| !is_once) else { return Block::new() };
            let (test, span) = (self.test(written), self.span(written));
            self.branch(test, Vec::new(), vec![Action::Goto(done).at(span)])
        });
        let (step, ()) = self.capture(|this| step.iter().for_each(|it| _ = this.operand(it)));
        self.frame.breaks.push(done);
        self.frame.continues.push(next);
        let body = self.block(body);
        self.frame.breaks.pop();
        self.frame.continues.pop();
        let parts = [before, body, vec![Action::Label(next).at(span)], step, after];
        let round: Block = parts.into_iter().flatten().collect();
        if is_once {
            self.out.extend(round);
        } else {
            self.emit(Action::Loop(round), span);
        }
        self.emit(Action::Label(done), span);
    }

    /// A chain of branches, one for each arm, with jumps where an arm falls into the next.
    fn switch(&mut self, written: &SwitchStatement, span: Span) {
        let operand = self.operand(&written.expression);
        let of =
            operand.of.integer().map_or(Kind::Other.into(), |it| self.target.promote(it).into());
        let (value, done) = (self.convert(operand, &of).value, self.label("done"));
        self.frame.switches.push(Switch { value, of, cases: Map::default() });
        self.frame.breaks.push(done);
        let body = self.block(&written.statement);
        self.frame.breaks.pop();
        let mut cases = self.frame.switches.pop().map(|it| it.cases).unwrap_or_default();
        let mut arms = vec![Arm { condition: Some(Value::FALSE), span, body: Block::new() }];
        for statement in body {
            let (last, span) = (arms.len() - 1, statement.span);
            if let Action::Label(label) = statement.action
                && let Some((condition, _)) = cases.swap_remove(&label)
            {
                let arm = &mut arms[last];
                if last > 0 && arm.body.iter().all(|it| matches!(it.action, Action::Label(_))) {
                    arm.condition = arm.condition.take().zip(condition).map(|(a, b)| a.or(b));
                    arm.span = arm.span.to(span);
                } else {
                    arm.body.push(Action::Goto(label).at(span));
                    arms.push(Arm { condition, span, body: Block::new() });
                }
            }
            let last = arms.len() - 1;
            arms[last].body.push(statement);
        }
        // Labels within inner statements are reached by jumps.
        for (label, (condition, span)) in cases {
            arms.push(Arm { condition, span, body: vec![Action::Goto(label).at(span)] });
        }
        let default = arms.iter().position(|arm| arm.condition.is_none());
        let default = default.map(|index| arms.remove(index).body).unwrap_or_default();
        let chain = arms.into_iter().rfold(default, |rest, Arm { condition, span, body }| {
            vec![Action::If(condition.unwrap_or(Value::FALSE), body, rest).at(span)]
        });
        self.out.extend(chain);
        self.emit(Action::Label(done), span);
    }

    fn assembly(&mut self, written: &AsmStatement, span: Span) {
        let is_blank = |text: &StringLiteral| text.iter().all(|part| part == "\"\"");
        let (template, mut may_store) = match written {
            AsmStatement::GnuBasic(template) => (template, true),
            AsmStatement::GnuExtended(it) => {
                // Without operands it can only work on what it names.
                let is_alone = it.inputs.is_empty() && it.outputs.is_empty();
                (
                    &it.template,
                    is_alone || it.clobbers.iter().any(|it| it.node.concat().contains("memory")),
                )
            }
        };
        if let AsmStatement::GnuExtended(extended) = written {
            for input in &extended.inputs {
                may_store |= self.operand(&input.node.variable_name).of.target().is_some();
            }
            for output in &extended.outputs {
                let object = self.object(&output.node.variable_name);
                self.store(&object, unknown(object.of.clone()), span);
            }
        }
        if may_store && !is_blank(&template.node) {
            self.emit(Action::Overwrite(Overwrite::Anything), span);
        }
    }
}

fn is_zero(written: &Expression) -> bool {
    let Expression::Constant(constant) = written else { return false };
    matches!(&constant.node, Constant::Integer(integer) if &*integer.number == "0")
}
