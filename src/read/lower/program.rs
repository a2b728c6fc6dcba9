//! From a program to a pushdown system.

use rustc_hash::FxHashMap;

use super::builder::{Builder, Place};
use crate::base::ids::Id;
use crate::model::condition::Condition;
use crate::model::location::{Site, SiteKind};
use crate::model::source::Span;
use crate::model::system::{
    self, ConditionId, Instruction, Point, PointId, ProcedureId, Role, System, Term,
};
use crate::model::variable::{Variable, VariableId};
use crate::read::resolve::locations::Sites;
use crate::read::resolve::scope::{Meaning, Scope};
use crate::read::syntax::problem::{Failure, Namespace, Problem};
use crate::read::syntax::tree::{
    Arm, Call, Declaration, Expression, ExpressionKind, Name, Procedure, Statement, StatementKind,
    Type, Value,
};

/// What the system's locations are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goals {
    /// Those of the program, and each decrement too if `underflow` is set.
    Locations { underflow: bool },
    /// The end of a call to each procedure, with any bools. Its runs are the procedure's runs.
    Procedures,
}

struct Lowering<'s, 'b> {
    builder: Builder<'s, 'b>,
    goals: Goals,
    procedures: &'b [Procedure<'s>],
    by_name: FxHashMap<&'s str, ProcedureId>,
    current: ProcedureId,
    /// For each enclosing loop: where it tests, where it ends, and whether a `break` leaves it.
    loops: Vec<(PointId, PointId, bool)>,
}

pub fn lower<'s>(
    procedures: &[Procedure<'s>],
    scope: &mut Scope<'s>,
    goals: Goals,
) -> Result<System, Failure> {
    let builder = Builder::new(scope, goals == Goals::Locations { underflow: true });
    let mut lowering = Lowering {
        builder,
        goals,
        procedures,
        by_name: FxHashMap::default(),
        current: ProcedureId::new(0),
        loops: Vec::new(),
    };
    procedures.iter().for_each(|procedure| lowering.declare(procedure));
    lowering.builder.procedures.ids().for_each(|id| lowering.define(id));
    let (first, span) = lowering.main();
    let first = if goals == Goals::Procedures { lowering.call_each() } else { first };
    lowering.builder.finish(first, span)
}

/// Whether statements do nothing but mark locations, so that every run goes past them unchanged.
fn only_observes(statements: &[Statement]) -> bool {
    statements.iter().all(|statement| match &statement.kind {
        StatementKind::Assert(..) | StatementKind::Error(_) => true,
        StatementKind::Declare(declaration) => matches!(declaration.value, Value::Expression(_)),
        StatementKind::Block(body) => only_observes(body),
        StatementKind::If { arms, otherwise } => {
            only_observes(otherwise) && arms.iter().all(|arm| only_observes(&arm.body))
        }
        _ => false,
    })
}

fn local(owner: ProcedureId, name: &str, span: Span) -> Variable {
    Variable { name: name.into(), span, owner: Some(owner), codes: None, initial: None }
}

impl<'s> Lowering<'s, '_> {
    fn declare(&mut self, procedure: &Procedure<'s>) {
        let (builder, name) = (&mut self.builder, procedure.name);
        let id = builder.procedures.next_id();
        let entry =
            builder.points.push(Point { procedure: Some(id), is_first: true, ..Point::default() });
        builder.procedures.push(system::Procedure {
            name: name.text.into(),
            span: name.span,
            entry,
            parameters: Vec::new(),
            result: procedure
                .result
                .map(|(_, span)| builder.scope.variables.push(local(id, "", span))),
            is_called: false,
        });
        let first = *self.by_name.entry(name.text).or_insert(id);
        if first != id {
            let duplicate = Problem::Duplicate(Namespace::Procedure, name.text.into());
            builder.scope.note(duplicate.between(name.span, builder.procedures[first].span));
        }
        if let Some((Type::Counter | Type::Int, span)) = procedure.result {
            builder.scope.note(Problem::IntegerResult.at(span));
        }
    }

    fn main(&mut self) -> (PointId, Span) {
        let Some(&main) = self.by_name.get("main") else {
            let place = self.procedures.last().map_or(Span::default(), |last| last.name.span);
            self.builder.scope.note(Problem::NoMain.at(place));
            return (self.builder.nowhere, place);
        };
        if let Some((_, parameter)) = self.procedures[main.index()].parameters.first() {
            self.builder.scope.note(Problem::MainParameters.at(parameter.span));
        }
        (self.builder.procedures[main].entry, self.builder.procedures[main].span)
    }

    /// A first point for [`Goals::Procedures`].
    fn call_each(&mut self) -> PointId {
        let builder = &mut self.builder;
        builder.scope.variables.ids().for_each(|id| builder.scope.variables[id].initial = None);
        builder.sites = Sites::default();
        let (from, either) =
            (builder.point(builder.nowhere), builder.conditions.intern(Condition::Either));
        for (callee, procedure) in builder.procedures.ids().zip(self.procedures) {
            let place = Place { from, to: builder.point(from), span: procedure.name.span };
            let arguments = vec![Term::Truth(either); procedure.parameters.len()].into();
            builder.procedures[callee].is_called = true;
            builder.edge(place, Instruction::Call { callee, arguments, result: None });
            let location = builder.sites.all.push(Site {
                name: procedure.name.text.into(),
                kind: SiteKind::Error,
                span: place.span,
            });
            builder.edge(
                Place { from: place.to, to: builder.nowhere, ..place },
                Instruction::Reach(location),
            );
        }
        from
    }

    fn define(&mut self, id: ProcedureId) {
        let procedure = &self.procedures[id.index()];
        self.current = id;
        self.builder.scope.enter_block();
        for &(kind, name) in &procedure.parameters {
            if kind == Type::Bool {
                let parameter = self.local(name);
                self.builder.procedures[id].parameters.push(parameter);
            } else {
                self.builder.scope.note(Problem::IntegerParameter(name.text.into()).at(name.span));
                self.builder.scope.define(name, Meaning::Faulty);
            }
        }
        let entry = self.builder.procedures[id].entry;
        let end = if procedure.body.is_empty() { entry } else { self.builder.point(entry) };
        if self.statements(&procedure.body, entry, end) {
            self.exit(Place { from: end, to: end, span: procedure.closing_brace }, None);
        }
        self.builder.scope.leave_block();
    }

    fn local(&mut self, name: Name<'s>) -> VariableId {
        let variable = self.builder.scope.variables.push(local(self.current, name.text, name.span));
        self.builder.scope.define(name, Meaning::Bool(variable));
        variable
    }

    /// Lowers statements between two points. Returns whether control can get to their end.
    fn statements(
        &mut self,
        statements: &[Statement<'s>],
        mut from: PointId,
        end: PointId,
    ) -> bool {
        let mut continues = true;
        for (index, statement) in statements.iter().enumerate() {
            let to = if index + 1 == statements.len() { end } else { self.builder.point(from) };
            continues &= self.builder.scope.may_continue()
                && self.statement(statement, Place { from, to, span: statement.span });
            from = to;
        }
        continues
    }

    /// An edge with `instruction`, then a block with a scope of its own.
    fn block(&mut self, place: Place, instruction: Instruction, body: &[Statement<'s>]) -> bool {
        let first = if body.is_empty() { place.to } else { self.builder.point(place.from) };
        self.builder.edge(Place { to: first, ..place }, instruction);
        self.builder.scope.enter_block();
        let continues = self.statements(body, first, place.to);
        self.builder.scope.leave_block();
        continues
    }

    fn statement(&mut self, statement: &Statement<'s>, place: Place) -> bool {
        match &statement.kind {
            StatementKind::If { arms, otherwise } => return self.branch(arms, otherwise, place),
            StatementKind::While(arm) => return self.repetition(arm, place),
            StatementKind::Block(body) => return self.block(place, Instruction::Pass, body),
            StatementKind::Break | StatementKind::Continue => {
                self.jump(matches!(statement.kind, StatementKind::Break), place);
                return false;
            }
            StatementKind::Return(value) => {
                self.exit(place, value.as_ref());
                return false;
            }
            StatementKind::Assume(condition) => {
                self.builder.assume(place, condition);
                return !matches!(condition.kind, ExpressionKind::Name("false"));
            }
            StatementKind::Assert(name, condition) => {
                let condition = self.builder.condition(condition);
                self.location(place, *name, SiteKind::Assert, Some((condition, false)));
            }
            StatementKind::Error(name) => self.location(place, *name, SiteKind::Error, None),
            StatementKind::Declare(declaration) => self.declaration(declaration, place),
            StatementKind::Add(name, amount) => self.builder.add(place, *name, amount),
            StatementKind::Assign(name, value) => self.assignment(*name, value, place),
            StatementKind::Call(call) => self.call(call, place, |_| None),
            StatementKind::Push(_) | StatementKind::Pop(_) => {}
        }
        true
    }

    fn location(
        &mut self,
        place: Place,
        name: Option<Name>,
        kind: SiteKind,
        test: Option<(ConditionId, bool)>,
    ) {
        if self.goals != Goals::Procedures {
            self.builder.location(place, name, kind, test);
        }
        self.builder.edge(place, Instruction::Pass);
    }

    fn branch(&mut self, arms: &[Arm<'s>], otherwise: &[Statement<'s>], mut place: Place) -> bool {
        // The arms from here on only mark locations. They become a side branch that ends, so that
        // the run goes on without the opposite test, and `if x >= k { error; }` is monotone.
        let acting =
            arms.iter().rposition(|arm| !only_observes(&arm.body)).map_or(0, |last| last + 1);
        let observing_from = only_observes(otherwise).then_some(acting);
        let mut continues = false;
        for (index, arm) in arms.iter().enumerate() {
            place.span = arm.head;
            if observing_from == Some(index) {
                self.builder.edge(place, Instruction::Pass);
                place.to = self.builder.nowhere;
            }
            let condition = self.builder.condition(&arm.condition);
            let test = |outcome| Instruction::Test { condition, outcome, role: Role::Branch };
            continues |= self.block(place, test(true), &arm.body);
            if index + 1 == arms.len() {
                continues |= self.block(place, test(false), otherwise);
            } else {
                let to = self.builder.point(place.from);
                self.builder.edge(Place { to, ..place }, test(false));
                place.from = to;
            }
        }
        continues
    }

    fn repetition(&mut self, arm: &Arm<'s>, place: Place) -> bool {
        let (place, condition) =
            (Place { span: arm.head, ..place }, self.builder.condition(&arm.condition));
        let test = |outcome| Instruction::Test { condition, outcome, role: Role::Branch };
        self.loops.push((place.from, place.to, false));
        self.block(Place { to: place.from, ..place }, test(true), &arm.body);
        self.builder.edge(place, test(false));
        let is_left = self.loops.pop().is_some_and(|(_, _, is_left)| is_left);
        is_left || self.builder.conditions[condition] != Condition::Constant(true)
    }

    fn jump(&mut self, leaves: bool, place: Place) {
        let Some((test, end, is_left)) = self.loops.last_mut() else {
            return self.builder.scope.note(
                Problem::OutsideLoop(if leaves { "break" } else { "continue" }).at(place.span),
            );
        };
        *is_left |= leaves;
        self.builder
            .edge(Place { to: if leaves { *end } else { *test }, ..place }, Instruction::Jump);
    }

    fn exit(&mut self, place: Place, value: Option<&Expression>) {
        let Procedure { name, result, .. } = self.procedures[self.current.index()];
        match (value, result) {
            (Some(value), None) => self
                .builder
                .scope
                .note(Problem::NoResult(name.text.into()).between(value.span, name.span)),
            (None, Some((Type::Bool, span))) => self
                .builder
                .scope
                .note(Problem::MissingResult(name.text.into()).between(place.span, span)),
            (_, Some((Type::Counter | Type::Int, _))) => {}
            _ => {
                let value = value.map(|value| Term::Truth(self.builder.condition(value)));
                self.builder
                    .edge(Place { to: self.builder.nowhere, ..place }, Instruction::Return(value));
            }
        }
    }

    fn declaration(&mut self, declaration: &Declaration<'s>, place: Place) {
        if declaration.kind != Type::Bool {
            return self.builder.scope.refuse_integer(declaration);
        }
        self.assign_bool(&declaration.value, place, |lowering| {
            Some(lowering.local(declaration.name))
        });
    }

    fn assignment(&mut self, name: Name<'s>, value: &Value<'s>, place: Place) {
        match self.builder.scope.look_up(name) {
            Some(Meaning::Integer) => drop(self.builder.set(place, value)),
            Some(Meaning::Bool(variable)) => self.assign_bool(value, place, |_| Some(variable)),
            Some(other) => self.builder.refuse_change(name, &other),
            None => match value {
                Value::Call(call) => self.call(call, place, |_| None),
                Value::Expression(value) => self.builder.scope.check_names(value),
            },
        }
    }

    /// `target` is asked after the value is read, as a new bool is not visible in its own value.
    fn assign_bool(
        &mut self,
        value: &Value<'s>,
        place: Place,
        target: impl FnOnce(&mut Self) -> Option<VariableId>,
    ) {
        match value {
            Value::Call(call) => self.call(call, place, target),
            Value::Expression(value) => {
                let condition = self.builder.condition(value);
                if let Some(variable) = target(self) {
                    self.builder.edge(
                        place,
                        Instruction::Assign { variable, term: Term::Truth(condition) },
                    );
                }
            }
        }
    }

    fn call(
        &mut self,
        call: &Call<'s>,
        place: Place,
        target: impl FnOnce(&mut Self) -> Option<VariableId>,
    ) {
        let callee = self.by_name.get(call.name.text).copied();
        let definition = callee.map(|callee| &self.procedures[callee.index()]);
        // An argument for an integer parameter is no second fault.
        let takes_integer = |index| {
            definition
                .and_then(|it| it.parameters.get(index))
                .is_some_and(|it: &(Type, Name)| it.0 != Type::Bool)
        };
        let arguments =
            call.arguments.iter().enumerate().filter(|(index, _)| !takes_integer(*index));
        let arguments =
            arguments.map(|(_, argument)| Term::Truth(self.builder.condition(argument))).collect();
        let result = target(self);
        let (scope, name) = (&mut *self.builder.scope, || call.name.text.to_string());
        let Some((callee, definition)) = callee.zip(definition) else {
            let suggestion = scope.suggest(call.name.text, self.by_name.keys().copied());
            scope.undefined::<()>(Namespace::Procedure, call.name, suggestion);
            return;
        };
        let (wanted, given) = (definition.parameters.len(), call.arguments.len());
        if wanted != given {
            scope.note(
                Problem::ArgumentCount { name: name(), wanted, given }
                    .between(call.span, definition.name.span),
            );
        }
        if result.is_some() && definition.result.is_none() {
            scope.note(Problem::NoResult(name()).between(call.span, definition.name.span));
        }
        self.builder.procedures[callee].is_called = true;
        self.builder.edge(place, Instruction::Call { callee, arguments, result });
    }
}
