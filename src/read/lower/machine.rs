//! From a machine to a draft.

use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::draft::{Draft, DraftAction, JUMP, Leg};
use crate::model::location::SiteKind;
use crate::model::system::{Instruction, Point, PointId, StackSymbolId};
use crate::read::resolve::scope::Scope;
use crate::read::syntax::problem::{Clash, ReadFailure, TextProblem};
use crate::read::syntax::tree::{
    DeclaredType, ErrorAt, Machine, Name, StatementKind, StatementSyntax, Transition,
};

struct MachineLowering<'s, 'b> {
    builder: Builder<'s, 'b>,
    states: FxHashMap<&'s str, PointId>,
    symbols: FxHashMap<&'s str, StackSymbolId>,
}

pub fn lower<'s>(
    machine: Machine<'s>,
    scope: &mut Scope<'s>,
    underflow: bool,
) -> Result<Draft, ReadFailure> {
    refuse_further_variables(scope);
    match machine.starts[..] {
        [] => scope.note(TextProblem::NoStart.at(machine.keyword)),
        [_] => {}
        [(_, first), (_, second), ..] => {
            scope.note(TextProblem::SecondStart.between(second, first))
        }
    }
    let mut lowering = MachineLowering {
        builder: Builder::new(scope, underflow),
        states: FxHashMap::default(),
        symbols: FxHashMap::default(),
    };
    let starts: Vec<_> =
        machine.starts.iter().map(|&(state, span)| (lowering.state(state), span)).collect();
    for transition in machine.transitions {
        if lowering.builder.scope.may_continue() {
            lowering.transition(&transition);
        }
    }
    machine.errors.iter().for_each(|error| lowering.error(error));
    let builder = lowering.builder;
    let (first, span) = starts.first().copied().unwrap_or((builder.nowhere, machine.keyword));
    builder.finish(first, span)
}

/// A machine has one integer and nothing else.
fn refuse_further_variables(scope: &mut Scope) {
    let mut integer = None;
    for slot in scope.slots.ids() {
        let declared = (slot, scope.slots[slot].name.span);
        match (scope.slots[slot].kind, integer) {
            (DeclaredType::Bool, _) => scope.note(TextProblem::BoolInMachine.at(declared.1)),
            (_, Some(first)) => scope.note(scope.clash(Clash::Changing, declared, first)),
            (_, None) => integer = Some(declared),
        }
    }
}

impl<'s> MachineLowering<'s, '_> {
    fn state(&mut self, name: Name<'s>) -> PointId {
        let parts = &mut self.builder.parts;
        *self.states.entry(name.text).or_insert_with(|| {
            let state = Some(parts.states.push(name.text.into()));
            parts.points.push(Point { state, is_first: true, ..Point::default() })
        })
    }

    fn symbol(&mut self, name: Name<'s>) -> StackSymbolId {
        let symbols = &mut self.builder.parts.stack_symbols;
        *self.symbols.entry(name.text).or_insert_with(|| symbols.push(name.text.into()))
    }

    /// No location lies on the points between the operations, so they are taken all or not at all.
    fn transition(&mut self, transition: &Transition<'s>) {
        let (from, last) = (self.state(transition.from), self.state(transition.to));
        let span = transition.from.span.to(transition.to.span);
        let mut place = Leg { from, to: from, span, is_aside: false };
        for index in 0..=transition.body.len() {
            place.from = place.to;
            place.to = if index == transition.body.len() { last } else { self.builder.point(from) };
            match index.checked_sub(1).map(|index| &transition.body[index]) {
                None => self.builder.edge(place, JUMP),
                Some(operation) => self.operation(operation, Leg { span: operation.span, ..place }),
            }
        }
    }

    fn operation(&mut self, operation: &StatementSyntax<'s>, place: Leg) {
        match &operation.kind {
            StatementKind::Push(name) => {
                let symbol = self.symbol(*name);
                self.builder.edge(place, DraftAction::Plain(Instruction::Push(symbol)));
            }
            StatementKind::Pop(name) => {
                let symbol = self.symbol(*name);
                self.builder.edge(place, DraftAction::Plain(Instruction::Pop(symbol)));
            }
            StatementKind::Assume(condition) => self.builder.assume(place, condition),
            StatementKind::Add(name, amount) => self.builder.addition(place, *name, amount),
            StatementKind::Assign(name, value) => self.builder.assignment(place, *name, value),
            _ => {}
        }
    }

    fn error(&mut self, ErrorAt { name, state, condition, span }: &ErrorAt<'s>) {
        let builder = &mut self.builder;
        let from = self.states.get(state.text).copied().unwrap_or_else(|| {
            let suggestion = builder.scope.suggest(state.text, self.states.keys().copied());
            let problem = TextProblem::UnknownState { name: state.text.into(), suggestion };
            builder.scope.note(problem.at(state.span));
            builder.nowhere
        });
        let mut place = Leg { from, to: from, span: *span, is_aside: true };
        let test = condition.as_ref().map(|it| (builder.condition(&mut place, it), true));
        builder.location(place, *name, SiteKind::Error, test);
    }
}
