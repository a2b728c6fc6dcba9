//! From a machine to a pushdown system.

use rustc_hash::FxHashMap;

use super::builder::{Builder, Place};
use crate::model::location::SiteKind;
use crate::model::system::{Instruction, Point, PointId, StackSymbolId, System};
use crate::read::resolve::scope::{Meaning, Scope};
use crate::read::syntax::problem::{Failure, Problem};
use crate::read::syntax::tree::{Machine, Name, Statement, StatementKind, Transition};

struct Lowering<'s, 'b> {
    builder: Builder<'s, 'b>,
    states: FxHashMap<&'s str, PointId>,
    symbols: FxHashMap<&'s str, StackSymbolId>,
}

pub fn lower<'s>(
    machine: &Machine<'s>,
    scope: &mut Scope<'s>,
    underflow: bool,
) -> Result<System, Failure> {
    for global in std::mem::take(&mut scope.variables) {
        scope.note(Problem::BoolInMachine.at(global.span));
    }
    match machine.starts[..] {
        [] => scope.note(Problem::NoStart.at(machine.keyword)),
        [_] => {}
        [(_, first), (_, second), ..] => scope.note(Problem::SecondStart.between(second, first)),
    }
    let mut lowering = Lowering {
        builder: Builder::new(scope, underflow),
        states: FxHashMap::default(),
        symbols: FxHashMap::default(),
    };
    let starts: Vec<_> =
        machine.starts.iter().map(|&(state, span)| (lowering.state(state), span)).collect();
    for transition in &machine.transitions {
        if lowering.builder.scope.may_continue() {
            lowering.transition(transition);
        }
    }
    let Lowering { mut builder, states, .. } = lowering;
    for error in &machine.errors {
        let from = states.get(error.state.text).copied().unwrap_or_else(|| {
            let suggestion = builder.scope.suggest(error.state.text, states.keys().copied());
            builder.scope.note(
                Problem::UnknownState { name: error.state.text.into(), suggestion }
                    .at(error.state.span),
            );
            builder.nowhere
        });
        let test = error.condition.as_ref().map(|condition| (builder.condition(condition), true));
        builder.location(
            Place { from, to: from, span: error.span },
            error.name,
            SiteKind::Error,
            test,
        );
    }
    let (first, span) = starts.first().copied().unwrap_or((builder.nowhere, machine.keyword));
    builder.finish(first, span)
}

impl<'s> Lowering<'s, '_> {
    fn state(&mut self, name: Name<'s>) -> PointId {
        let point = || {
            let state = Some(self.builder.states.push(name.text.into()));
            self.builder.points.push(Point { state, is_first: true, ..Point::default() })
        };
        *self.states.entry(name.text).or_insert_with(point)
    }

    fn symbol(&mut self, name: Name<'s>) -> StackSymbolId {
        *self
            .symbols
            .entry(name.text)
            .or_insert_with(|| self.builder.stack_symbols.push(name.text.into()))
    }

    /// No location lies on the points between the operations, so they are taken all or not at all.
    fn transition(&mut self, transition: &Transition<'s>) {
        let (from, last) = (self.state(transition.from), self.state(transition.to));
        let mut place = Place { from, to: from, span: transition.from.span.to(transition.to.span) };
        for index in 0..=transition.body.len() {
            place.from = place.to;
            place.to = if index == transition.body.len() { last } else { self.builder.point(from) };
            match index.checked_sub(1).map(|index| &transition.body[index]) {
                None => drop(self.builder.edge(place, Instruction::Jump)),
                Some(operation) => {
                    self.operation(operation, Place { span: operation.span, ..place })
                }
            }
        }
    }

    fn operation(&mut self, operation: &Statement<'s>, place: Place) {
        match &operation.kind {
            StatementKind::Push(name) => {
                let symbol = self.symbol(*name);
                self.builder.edge(place, Instruction::Push(symbol));
            }
            StatementKind::Pop(name) => {
                let symbol = self.symbol(*name);
                self.builder.edge(place, Instruction::Pop(symbol));
            }
            StatementKind::Assume(condition) => self.builder.assume(place, condition),
            StatementKind::Add(name, amount) => self.builder.add(place, *name, amount),
            StatementKind::Assign(name, value) => match self.builder.scope.look_up(*name) {
                Some(Meaning::Integer) => drop(self.builder.set(place, value)),
                Some(constant @ Meaning::Constant(_)) => {
                    self.builder.refuse_change(*name, &constant)
                }
                _ => {}
            },
            _ => {}
        }
    }
}
