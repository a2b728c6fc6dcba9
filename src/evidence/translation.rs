//! A model as a grammar with one question for each location.

use std::sync::Arc;

use crate::base::budget::{Budget, Stop};
use crate::base::ids::{Id, IdVec};
use crate::base::int::Int;
use crate::evidence::format1::triples::{self, Legend};
use crate::model::gvas::{Gvas, NonterminalId, Question, RuleId, Start, TerminalId};
use crate::model::location::LocationId;
use crate::model::lowered::{Form, Lowered};
use crate::model::source::Span;
use crate::model::written::WrittenGrammar;

pub enum Origin {
    Pushdown(Box<(Gvas, Legend)>),
    Grammar(Arc<WrittenGrammar>),
}

pub struct Translation<'a> {
    pub model: &'a Lowered,
    pub origin: Origin,
    pub questions: IdVec<LocationId, Question>,
}

impl<'a> Translation<'a> {
    /// `start` replaces the model's own start values.
    pub fn new(
        model: &'a Lowered,
        start: Option<&Int>,
        budget: &Budget,
    ) -> Result<Translation<'a>, Stop> {
        let start_or = |own: &Start| start.cloned().map_or_else(|| own.clone(), Start::Value);
        let (origin, questions) = match &model.form {
            Form::Grammar(grammar) => {
                let questions = grammar
                    .questions
                    .values()
                    .map(|own| Question { goal: own.goal, start: start_or(&own.start) });
                (Origin::Grammar(grammar.clone()), questions.collect())
            }
            Form::Pushdown(system) => {
                let start = start_or(
                    model.integer.as_ref().map_or(&Start::Value(Int::ZERO), |it| &it.start),
                );
                let question = |id: LocationId| Question {
                    goal: NonterminalId::new(id.index()),
                    start: start.clone(),
                };
                (
                    Origin::Pushdown(Box::new(triples::translate(system.clone(), budget)?)),
                    system.sites.ids().map(question).collect(),
                )
            }
        };
        Ok(Translation { model, origin, questions })
    }

    pub fn gvas(&self) -> &Gvas {
        match &self.origin {
            Origin::Pushdown(pushdown) => &pushdown.0,
            Origin::Grammar(grammar) => &grammar.gvas,
        }
    }

    pub fn legend(&self) -> Option<&Legend> {
        match &self.origin {
            Origin::Pushdown(pushdown) => Some(&pushdown.1),
            Origin::Grammar(_) => None,
        }
    }

    pub fn terminal_span(&self, terminal: TerminalId) -> Span {
        match &self.origin {
            Origin::Pushdown(pushdown) => pushdown.1.edge(terminal).span,
            Origin::Grammar(grammar) => grammar.marks[terminal].1,
        }
    }

    /// Every rule has a terminal, and the first one stands where the rule does.
    pub fn rule_span(&self, rule: RuleId) -> Span {
        self.gvas()
            .terminals(rule)
            .next()
            .map(|terminal| self.terminal_span(terminal))
            .unwrap_or_default()
    }
}
