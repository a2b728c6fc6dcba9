//! Assembles a system, with the statements that programs and machines share.

use crate::base::ids::IdVec;
use crate::base::int::Int;
use crate::base::intern::Interner;
use crate::base::interval::Interval;
use crate::model::condition::Condition;
use crate::model::effect::Domain;
use crate::model::location::SiteKind;
use crate::model::source::Span;
use crate::model::system::*;
use crate::read::resolve::locations::Sites;
use crate::read::resolve::scope::{Meaning, Scope};
use crate::read::syntax::problem::{Failure, Problem};
use crate::read::syntax::tree::{Expression, ExpressionKind, Name, Value};

/// Where a statement begins and where control goes after it.
#[derive(Clone, Copy)]
pub struct Place {
    pub from: PointId,
    pub to: PointId,
    pub span: Span,
}

pub struct Builder<'s, 'b> {
    pub scope: &'b mut Scope<'s>,
    pub procedures: IdVec<ProcedureId, Procedure>,
    pub states: IdVec<StateId, String>,
    pub stack_symbols: IdVec<StackSymbolId, String>,
    pub conditions: Interner<ConditionId, Condition>,
    pub points: IdVec<PointId, Point>,
    pub edges: IdVec<EdgeId, Edge>,
    pub sites: Sites,
    /// The point without edges.
    pub nowhere: PointId,
    /// Whether each decrement is also a location.
    underflow: bool,
}

impl<'s, 'b> Builder<'s, 'b> {
    pub fn new(scope: &'b mut Scope<'s>, underflow: bool) -> Self {
        let (procedures, states, stack_symbols, conditions, edges, sites) = Default::default();
        let mut points = IdVec::default();
        let nowhere = points.push(Point::default());
        Builder {
            scope,
            procedures,
            states,
            stack_symbols,
            conditions,
            points,
            edges,
            sites,
            nowhere,
            underflow,
        }
    }

    /// A new point in the same procedure or state as `beside`.
    pub fn point(&mut self, beside: PointId) -> PointId {
        self.points.push(Point { is_first: false, ..self.points[beside] })
    }

    pub fn edge(&mut self, Place { from, to, span }: Place, instruction: Instruction) -> EdgeId {
        self.edges.push(Edge { from, to, instruction, span })
    }

    pub fn condition(&mut self, expression: &Expression) -> ConditionId {
        self.conditions.intern(self.scope.condition(expression))
    }

    pub fn assume(&mut self, place: Place, condition: &Expression) {
        let condition = self.condition(condition);
        self.edge(place, Instruction::Test { condition, outcome: true, role: Role::Assume });
    }

    /// A side branch to a location, taken if `test` has its outcome.
    pub fn location(
        &mut self,
        mut place: Place,
        name: Option<Name>,
        kind: SiteKind,
        test: Option<(ConditionId, bool)>,
    ) {
        if let Some((condition, outcome)) = test {
            let to = self.point(place.from);
            self.edge(
                Place { to, ..place },
                Instruction::Test { condition, outcome, role: Role::Location },
            );
            place.from = to;
        }
        let location = self.sites.add(self.scope, name, kind, place.span);
        self.edge(Place { to: self.nowhere, ..place }, Instruction::Reach(location));
    }

    /// `name += amount`.
    pub fn add(&mut self, place: Place, name: Name, amount: &Expression) {
        match (self.scope.look_up(name), self.scope.constant(amount)) {
            (Some(Meaning::Integer), Some(amount)) => self.shift(place, amount),
            (Some(Meaning::Integer) | None, _) => {}
            (Some(other), _) => self.refuse_change(name, &other),
        }
    }

    /// `x = value`, for the integer variable.
    pub fn set(&mut self, place: Place, value: &Value<'s>) -> Option<()> {
        let value = match value {
            Value::Call(call) => return self.scope.report(Problem::IntegerResult.at(call.span)),
            Value::Expression(value) => value,
        };
        if matches!(value.kind, ExpressionKind::Star) {
            self.edge(place, Instruction::Choose);
            return Some(());
        }
        let linear = self.scope.linear(value)?;
        match linear.slope {
            slope if slope.is_zero() => drop(self.edge(place, Instruction::Set(linear.offset))),
            slope if slope == Int::ONE => self.shift(place, linear.offset),
            _ => self.scope.not_linear(value.span)?,
        }
        Some(())
    }

    pub fn refuse_change(&mut self, name: Name, meaning: &Meaning) {
        let kind = if matches!(meaning, Meaning::Constant(_)) { "a constant" } else { "a bool" };
        self.scope.note(Problem::NotAssignable(name.text.into(), kind).at(name.span));
    }

    fn shift(&mut self, place: Place, amount: Int) {
        if self.underflow && amount.is_negative() {
            let too_low =
                self.conditions.intern(Condition::Within(Interval::at_most(-&amount - 1)));
            self.location(place, None, SiteKind::Underflow, Some((too_low, true)));
        }
        self.edge(place, Instruction::Add(amount));
    }

    /// The system whose runs begin at `first`, unless there were faults.
    pub fn finish(mut self, first: PointId, span: Span) -> Result<System, Failure> {
        self.scope.finish()?;
        let from = self.point(self.nowhere);
        let start = self.edge(Place { from, to: first, span }, Instruction::Start);
        let domain = self.scope.integer.as_ref().map_or(Domain::Naturals, |integer| integer.domain);
        let parts = Parts {
            variables: std::mem::take(&mut self.scope.variables),
            procedures: self.procedures,
            states: self.states,
            stack_symbols: self.stack_symbols,
            holders: IdVec::default(),
            conditions: self.conditions.into_values(),
            points: self.points,
            edges: self.edges,
            sites: self.sites.all,
        };
        Ok(System::new(parts, domain, start))
    }
}
