//! Assembles a draft from points, actions and locations.

use super::draft::{Draft, DraftAction, FormulaId, Leg};
use crate::base::ids::Id;
use crate::base::intern::Interner;
use crate::model::location::{LocationId, SiteKind};
use crate::model::source::Span;
use crate::model::system::{Instruction, Parts, Point, PointId, Role};
use crate::read::resolve::formula::Formula;
use crate::read::resolve::locations::Sites;
use crate::read::resolve::scope::Scope;
use crate::read::syntax::problem::ReadFailure;
use crate::read::syntax::tree::Name;

pub struct Builder<'s, 'b> {
    pub scope: &'b mut Scope<'s>,
    pub parts: Parts,
    pub formulas: Interner<FormulaId, Formula>,
    pub actions: Vec<(Leg, DraftAction)>,
    pub sites: Sites,
    /// The point without edges.
    pub nowhere: PointId,
    /// Whether each decrement is also a location.
    pub underflow: bool,
}

impl<'s, 'b> Builder<'s, 'b> {
    pub fn new(scope: &'b mut Scope<'s>, underflow: bool) -> Self {
        let (mut parts, formulas, actions, sites): (Parts, _, _, _) = Default::default();
        let nowhere = parts.points.push(Point::default());
        Builder { scope, parts, formulas, actions, sites, nowhere, underflow }
    }

    /// A new point in the same procedure or state as `beside`.
    pub fn point(&mut self, beside: PointId) -> PointId {
        self.parts.points.push(Point { is_first: false, ..self.parts.points[beside] })
    }

    pub fn edge(&mut self, place: Leg, action: DraftAction) {
        self.actions.push((place, action));
    }

    /// The place for a part of a statement, at `span`. The rest of the statement begins after it.
    pub fn split_off(&mut self, place: &mut Leg, span: Span) -> Leg {
        let to = self.point(place.from);
        Leg { from: std::mem::replace(&mut place.from, to), to, span, ..*place }
    }

    pub fn test(&mut self, formula: Formula, outcome: bool, role: Role) -> DraftAction {
        DraftAction::Test { formula: self.formulas.intern(formula), outcome, role }
    }

    /// A new location, reached if `test` has its outcome.
    pub fn location(
        &mut self,
        place: Leg,
        name: Option<Name>,
        kind: SiteKind,
        test: Option<(Formula, bool)>,
    ) {
        let location = self.sites.add(self.scope, name, kind, place.span);
        self.reach(place, location, test);
    }

    /// A side branch to a location.
    pub fn reach(&mut self, place: Leg, location: LocationId, test: Option<(Formula, bool)>) {
        let mut place = Leg { to: self.nowhere, is_aside: true, ..place };
        if let Some((formula, outcome)) = test {
            let span = place.span;
            let (first, test) =
                (self.split_off(&mut place, span), self.test(formula, outcome, Role::Location));
            self.edge(first, test);
        }
        self.edge(place, DraftAction::Plain(Instruction::Reach(location)));
    }

    /// Whether a location has been added at `span` just now.
    pub fn last_location_at(&self, span: Span) -> Option<LocationId> {
        let last = LocationId::new(self.sites.all.len().checked_sub(1)?);
        (self.sites.all[last].span == span).then_some(last)
    }

    /// The draft whose runs begin at `first`, unless there were faults.
    pub fn finish(mut self, first: PointId, span: Span) -> Result<Draft, ReadFailure> {
        self.scope.finish()?;
        let from = self.point(self.nowhere);
        let start = Leg { from, to: first, span, is_aside: false };
        self.edge(start, DraftAction::Plain(Instruction::Start));
        Ok(Draft {
            parts: Parts { sites: self.sites.all, ..self.parts },
            formulas: self.formulas.into_values(),
            actions: self.actions,
            nowhere: self.nowhere,
            shows_integer: false,
        })
    }
}
