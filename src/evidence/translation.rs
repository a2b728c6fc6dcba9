//! A model as a grammar with one question for each location.

use std::sync::Arc;

use super::flaw::Flaw;
use super::pushdown::events::Events;
use super::pushdown::unfold::Unfolding;
use crate::base::ids::{Id, IdVec};
use crate::base::int::Int;
use crate::model::gvas::{Gvas, GvasQuestion, NonterminalId, RuleId, Start, TerminalId};
use crate::model::location::LocationId;
use crate::model::lowered::Lowered;
use crate::model::source::Span;
use crate::model::system::{Edge, System};
use crate::model::written::WrittenGrammar;

pub enum Origin {
    /// The triple construction.
    Unfolded(Arc<System>, Box<Unfolding>),
    /// The rules that a certificate lists, or refers to in format 1.
    Listed(Arc<System>, Box<(Gvas, Events)>),
    Grammar(Arc<WrittenGrammar>),
}

pub struct Translation<'a> {
    pub model: &'a Lowered,
    pub origin: Origin,
    pub questions: IdVec<LocationId, GvasQuestion>,
}

impl<'a> Translation<'a> {
    /// `start` replaces the model's own start values.
    pub fn new(model: &'a Lowered, start: Option<&Int>, origin: Origin) -> Translation<'a> {
        let start_or = |own: &Start| start.cloned().map_or_else(|| own.clone(), Start::Value);
        let questions = if let Origin::Grammar(grammar) = &origin {
            let own = grammar.questions.values();
            own.map(|own| GvasQuestion { goal: own.goal, start: start_or(&own.start) }).collect()
        } else {
            let goals = model.sites().ids().map(|location| NonterminalId::new(location.index()));
            goals.map(|goal| GvasQuestion { goal, start: model.start(start) }).collect()
        };
        Translation { model, origin, questions }
    }

    pub fn gvas(&self) -> &Gvas {
        match &self.origin {
            Origin::Unfolded(_, unfolding) => &unfolding.gvas,
            Origin::Listed(_, listed) => &listed.0,
            Origin::Grammar(grammar) => &grammar.gvas,
        }
    }

    /// The goal whose words lead out of what has been unfolded, if that is not everything.
    pub fn frontier(&self) -> Option<NonterminalId> {
        let Origin::Unfolded(system, unfolding) = &self.origin else { return None };
        (!unfolding.frontier.is_empty()).then(|| NonterminalId::new(system.sites.len()))
    }

    /// What the terminals stand for, unless the model is a grammar.
    pub fn events(&self) -> Option<(&System, &Events)> {
        match &self.origin {
            Origin::Unfolded(system, unfolding) => Some((system, &unfolding.events)),
            Origin::Listed(system, listed) => Some((system, &listed.1)),
            Origin::Grammar(_) => None,
        }
    }

    /// The edge that a terminal takes.
    pub fn edge(&self, terminal: TerminalId) -> Option<&Edge> {
        self.events().map(|(system, events)| &system.edges[events.edge(terminal)])
    }

    pub fn terminal_span(&self, terminal: TerminalId) -> Span {
        match &self.origin {
            Origin::Grammar(grammar) => grammar.marks[terminal].1,
            _ => self.edge(terminal).map(|edge| edge.span).unwrap_or_default(),
        }
    }

    /// A rule stands where its first terminal does.
    pub fn rule_span(&self, rule: RuleId) -> Span {
        let first = self.gvas().terminals(rule).next();
        first.map(|terminal| self.terminal_span(terminal)).unwrap_or_default()
    }

    /// The rule or step that a flaw in evidence about this grammar points at.
    pub fn place_of(&self, flaw: &Flaw) -> Option<Span> {
        match flaw {
            Flaw::Incomplete(rule) | Flaw::NotInductive(rule, _) => Some(self.rule_span(*rule)),
            Flaw::Blocks { at: Some((terminal, _)), .. } => Some(self.terminal_span(*terminal)),
            _ => None,
        }
    }
}
