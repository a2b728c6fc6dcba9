//! From a program to a draft: its procedures, and where its runs begin.

use super::builder::Builder;
use super::draft::{Draft, DraftAction, DraftValue, Leg, Number};
use super::labels::Jumps;
use crate::base::graph::Graph;
use crate::base::ids::Id;
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::model::gvas::Start;
use crate::model::location::{Site, SiteKind};
use crate::model::source::Span;
use crate::model::system::{self, Point, PointId};
use crate::model::variable::ProcedureId;
use crate::read::resolve::formula::{Formula, Quantity};
use crate::read::resolve::locations::Sites;
use crate::read::resolve::scope::{Meaning, Scope};
use crate::read::syntax::doubt::TextDoubt;
use crate::read::syntax::problem::{ReadFailure, TextProblem};
use crate::read::syntax::tree::{DeclaredType, Name, ProcedureSyntax};

/// What the system's locations are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goals {
    /// Those of the program, each decrement if `underflow` is set, and each recursive procedure
    /// that is not `inline` and is entered with more than `max_stack` frames.
    Locations { underflow: bool, max_stack: Option<u64> },
    /// Those of the program, with each condition in one piece, however deep. Certificates of format
    /// 1 count on that. Work on such a model needs a large stack.
    AsReleased { underflow: bool },
    /// The end of a call to each procedure, with any arguments. Its runs are the procedure's runs.
    Procedures,
}

impl Goals {
    pub fn underflow(self) -> bool {
        matches!(
            self,
            Goals::Locations { underflow: true, .. } | Goals::AsReleased { underflow: true }
        )
    }

    pub fn max_stack(self) -> Option<u64> {
        match self {
            Goals::Locations { max_stack, .. } => max_stack,
            Goals::AsReleased { .. } | Goals::Procedures => None,
        }
    }
}

pub struct Lowering<'s, 'b> {
    pub builder: Builder<'s, 'b>,
    pub goals: Goals,
    pub current: ProcedureId,
    pub jumps: Jumps<'s>,
}

/// Each procedure's syntax is dropped once it is lowered, which makes room for its draft.
pub fn lower<'s>(
    procedures: Vec<ProcedureSyntax<'s>>,
    scope: &mut Scope<'s>,
    goals: Goals,
) -> Result<Draft, ReadFailure> {
    let builder = Builder::new(scope, goals.underflow());
    let mut lowering =
        Lowering { builder, goals, current: ProcedureId::new(0), jumps: Jumps::default() };
    procedures.iter().for_each(|procedure| lowering.declare(procedure));
    for (id, procedure) in lowering.builder.parts.procedures.ids().zip(procedures) {
        lowering.define(id, &procedure);
    }
    let Some(main) = lowering.main() else {
        let nowhere = lowering.builder.nowhere;
        return lowering.builder.finish(nowhere, Span::default());
    };
    let system::SystemProcedure { entry, span, .. } = lowering.builder.parts.procedures[main];
    if goals == Goals::Procedures {
        let first = lowering.call_each();
        return Ok(Draft { shows_integer: true, ..lowering.builder.finish(first, span)? });
    }
    let calls = lowering.calls();
    lowering.warn_of_uncalled(&calls, main);
    if let Some(most) = goals.max_stack() {
        let mut recursive = calls.on_cycles();
        recursive.sort_unstable();
        for procedure in recursive {
            if !lowering.builder.parts.procedures[procedure].is_inline {
                lowering.bound_stack(procedure, most);
            }
        }
    }
    lowering.builder.finish(entry, span)
}

impl<'s> Lowering<'s, '_> {
    fn declare(&mut self, &ProcedureSyntax { name, is_inline, .. }: &ProcedureSyntax) {
        let parts = &mut self.builder.parts;
        let procedure = Some(parts.procedures.next_id());
        parts.procedures.push(system::SystemProcedure {
            name: name.text.into(),
            span: name.span,
            entry: parts.points.push(Point { procedure, is_first: true, ..Point::default() }),
            parameters: Vec::new(),
            result: None,
            is_called: false,
            is_inline,
        });
    }

    fn define(&mut self, id: ProcedureId, procedure: &ProcedureSyntax<'s>) {
        self.current = id;
        let scope = &mut *self.builder.scope;
        scope.enter_block();
        for (index, &(_, name)) in procedure.parameters.iter().enumerate() {
            scope.define(name, Meaning::Variable(scope.signatures[id].parameters[index]));
        }
        let from = self.builder.parts.procedures[id].entry;
        let to = if procedure.body.is_empty() { from } else { self.builder.point(from) };
        let place = Leg { from, to, span: procedure.closing_brace, is_aside: false };
        if self.statements(&procedure.body, place) {
            self.exit(Leg { from: to, ..place }, None);
        }
        self.finish_gotos();
        self.builder.scope.leave_block();
    }

    fn main(&mut self) -> Option<ProcedureId> {
        let scope = &mut *self.builder.scope;
        let Some(&main) = scope.procedures.get("main") else {
            let last = scope.signatures.values().last();
            return scope
                .report(TextProblem::NoMain.at(last.map_or(Span::default(), |it| it.name.span)));
        };
        if let Some(&parameter) = scope.signatures[main].parameters.first() {
            scope.note(TextProblem::MainParameters.at(scope.slots[parameter].name.span));
        }
        Some(main)
    }

    /// Which procedures call which.
    fn calls(&self) -> Graph<ProcedureId> {
        let call = |(place, action): &(Leg, DraftAction)| match action {
            DraftAction::Call { callee, .. } => {
                Some((self.builder.parts.points[place.from].procedure?, *callee))
            }
            _ => None,
        };
        self.builder.actions.iter().filter_map(call).collect()
    }

    fn warn_of_uncalled(&mut self, calls: &Graph<ProcedureId>, main: ProcedureId) {
        let mut accounted_for = calls.reach([main]);
        let Builder { scope, parts, actions, sites, .. } = &mut self.builder;
        for (place, action) in &*actions {
            if let DraftAction::Plain(system::Instruction::Reach(location)) = action
                && sites.all[*location].kind != SiteKind::Underflow
                && let Some(procedure) = parts.points[place.from].procedure
                && accounted_for.insert(procedure)
            {
                let doubt = TextDoubt::NeverCalled(parts.procedures[procedure].name.clone());
                scope.warnings.push(doubt.at(place.span));
            }
        }
    }

    /// The location `stack@NAME`.
    fn bound_stack(&mut self, procedure: ProcedureId, most: u64) {
        let system::SystemProcedure { name, span, entry, .. } =
            &self.builder.parts.procedures[procedure];
        let (text, place) = (
            format!("stack@{name}"),
            Leg { from: *entry, to: *entry, span: *span, is_aside: true },
        );
        let too_high = Interval::at_least(Int::from(num_bigint::BigInt::from(most)) + 1);
        let test = Some((Formula::atom(Quantity::Height, too_high), true));
        let name = Name { text: &text, span: place.span };
        self.builder.location(place, Some(name), SiteKind::Stack, test);
    }

    /// A first point for [`Goals::Procedures`].
    fn call_each(&mut self) -> PointId {
        let builder = &mut self.builder;
        builder.scope.slots.ids().for_each(|id| builder.scope.slots[id].start = Start::Any);
        builder.sites = Sites::default();
        let (from, either) =
            (builder.point(builder.nowhere), builder.formulas.intern(Formula::Either));
        for callee in builder.parts.procedures.ids() {
            let signature = &builder.scope.signatures[callee];
            let any = |&parameter| match builder.scope.slots[parameter].kind {
                DeclaredType::Bool => DraftValue::Truth(either),
                _ => DraftValue::Number(Number::Any),
            };
            let (Name { text, span }, arguments) = (
                signature.name,
                signature.parameters.iter().map(|it| (any(it), signature.name.span)).collect(),
            );
            let place = Leg { from, to: builder.point(from), span, is_aside: false };
            builder.parts.procedures[callee].is_called = true;
            builder.edge(place, DraftAction::Call { callee, arguments, result: None });
            let site = Site { name: text.into(), kind: SiteKind::Error, span };
            let location = builder.sites.all.push(site);
            builder.reach(Leg { from: place.to, ..place }, location, None);
        }
        from
    }
}
