//! A whole model without faults, whatever it was read from.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::effect::Domain;
use super::gvas::Start;
use super::location::{LocationId, Site};
use super::source::{Source, Span};
use super::system::{EdgeId, System};
use super::written::WrittenGrammar;
use crate::base::ids::IdVec;
use crate::base::int::Int;

#[derive(Clone)]
pub enum ModelForm {
    Pushdown(Arc<System>),
    Grammar(Arc<WrittenGrammar>),
}

/// The one unbounded value, under its first name.
#[derive(Clone)]
pub struct Integer {
    pub name: String,
    pub span: Span,
    pub domain: Domain,
    /// If it is not, only locals hold it, and its start means nothing.
    pub is_global: bool,
    pub start: Start,
}

/// Text that is accepted, but may not mean what its author meant.
#[derive(Clone, Debug)]
pub struct Warning {
    pub message: String,
    pub span: Span,
    /// The caption of the place.
    pub label: String,
    pub advice: Option<String>,
}

#[derive(Clone)]
pub struct Lowered {
    /// The text that every span points into.
    pub source: Source,
    pub integer: Option<Integer>,
    pub form: ModelForm,
    pub warnings: Vec<Warning>,
    /// What must hold for the verdicts to carry over to the code that the model was made of.
    pub assumptions: Vec<String>,
    /// The steps that choose freely where that code depends on data.
    pub guesses: FxHashSet<EdgeId>,
    /// Whether a condition was split for its depth, which format 1 does not expect.
    pub has_deep_conditions: bool,
}

impl Lowered {
    pub fn new(source: Source, integer: Option<Integer>, form: ModelForm) -> Lowered {
        let (warnings, assumptions, guesses) = Default::default();
        Lowered {
            source,
            integer,
            form,
            warnings,
            assumptions,
            guesses,
            has_deep_conditions: false,
        }
    }

    pub fn sites(&self) -> &IdVec<LocationId, Site> {
        match &self.form {
            ModelForm::Pushdown(system) => &system.sites,
            ModelForm::Grammar(grammar) => &grammar.sites,
        }
    }

    /// The start of a program or machine, unless `given` replaces it.
    pub fn start(&self, given: Option<&Int>) -> Start {
        let own = || self.integer.as_ref().map_or(Start::Value(Int::ZERO), |it| it.start.clone());
        given.cloned().map_or_else(own, Start::Value)
    }

    /// What to call the integer; `None` if a program or machine has none.
    pub fn variable_name(&self) -> Option<&str> {
        let declared = self.integer.as_ref().map(|integer| integer.name.as_str());
        declared.or(matches!(self.form, ModelForm::Grammar(_)).then_some("x"))
    }
}
