//! What each name stands for, and the faults found so far.

use rustc_hash::FxHashMap;

use crate::base::budget::{Budget, Stop};
use crate::base::ids::IdVec;
use crate::base::int::Int;
use crate::model::lowered::Integer;
use crate::model::source::{Source, Span};
use crate::model::variable::{Variable, VariableId};
use crate::read::syntax::problem::{Failure, Fault, Namespace, Problem};
use crate::read::syntax::tree::Name;

/// Each suggestion compares a name with all others, so only the first faults get one.
const FAULTS_WITH_SUGGESTIONS: usize = 50;

#[derive(Clone)]
pub enum Meaning {
    Constant(Int),
    Integer,
    Bool(VariableId),
    /// Its definition has a fault, so its uses are not reported as well.
    Faulty,
}

struct Binding {
    meaning: Meaning,
    span: Span,
    /// The number of blocks around its definition.
    depth: usize,
}

pub struct Scope<'s> {
    pub source: &'s Source,
    pub integer: Option<Integer>,
    pub variables: IdVec<VariableId, Variable>,
    budget: &'s Budget,
    stopped: Option<Stop>,
    bindings: FxHashMap<&'s str, Binding>,
    /// For each open block, the names defined in it, with what they hide.
    blocks: Vec<Vec<(&'s str, Option<Binding>)>>,
    faults: Vec<Fault>,
}

impl<'s> Scope<'s> {
    pub(super) fn empty(source: &'s Source, budget: &'s Budget) -> Scope<'s> {
        let (integer, variables, stopped, bindings, blocks, faults) = Default::default();
        Scope { source, integer, variables, budget, stopped, bindings, blocks, faults }
    }

    /// Counts a step of work. Once a limit is reached it stays false, and callers skip the rest.
    pub fn may_continue(&mut self) -> bool {
        self.stopped = self.stopped.or_else(|| self.budget.tick().err());
        self.stopped.is_none()
    }

    /// Records a fault, and gives `None` in place of whatever was being computed.
    pub fn report<T>(&mut self, fault: Fault) -> Option<T> {
        self.faults.push(fault);
        None
    }

    pub fn note(&mut self, fault: Fault) {
        self.faults.push(fault);
    }

    /// Fails with all faults in order of position, if there are any.
    pub fn finish(&mut self) -> Result<(), Failure> {
        self.faults.sort_by_key(|fault| fault.span.start());
        match self.stopped {
            Some(stop) => Err(Failure::Stopped(stop)),
            None if self.faults.is_empty() => Ok(()),
            None => Err(Failure::Faults(std::mem::take(&mut self.faults))),
        }
    }

    pub fn enter_block(&mut self) {
        self.blocks.push(Vec::new());
    }

    pub fn leave_block(&mut self) {
        for (name, hidden) in self.blocks.pop().into_iter().flatten().rev() {
            match hidden {
                Some(binding) => self.bindings.insert(name, binding),
                None => self.bindings.remove(name),
            };
        }
    }

    pub fn define(&mut self, name: Name<'s>, meaning: Meaning) {
        let depth = self.blocks.len();
        if matches!(name.text, "true" | "false") {
            return self.note(Problem::Reserved(name.text.into()).at(name.span));
        }
        if let Some(other) = self.bindings.get(name.text).filter(|other| other.depth == depth) {
            let (first, second) = (other.span.min(name.span), other.span.max(name.span));
            return self.note(
                Problem::Duplicate(Namespace::Value, name.text.into()).between(second, first),
            );
        }
        let hidden = self.bindings.insert(name.text, Binding { meaning, span: name.span, depth });
        if let Some(block) = self.blocks.last_mut() {
            block.push((name.text, hidden));
        }
    }

    /// Gives a name its meaning, if this is the definition that was accepted for it.
    pub(super) fn settle(&mut self, name: Name<'s>, meaning: Meaning) {
        if let Some(binding) =
            self.bindings.get_mut(name.text).filter(|binding| binding.span == name.span)
        {
            binding.meaning = meaning;
        }
    }

    pub fn find(&self, name: &str) -> Option<&Meaning> {
        self.bindings.get(name).map(|binding| &binding.meaning)
    }

    /// What a name stands for. An undefined one is reported.
    pub fn look_up(&mut self, name: Name) -> Option<Meaning> {
        match self.find(name.text) {
            Some(Meaning::Faulty) => None,
            Some(meaning) => Some(meaning.clone()),
            None => {
                let suggestion =
                    self.suggest(name.text, self.bindings.keys().copied().chain(["true", "false"]));
                self.undefined(Namespace::Value, name, suggestion)
            }
        }
    }

    pub fn undefined<T>(
        &mut self,
        namespace: Namespace,
        name: Name,
        suggestion: Option<String>,
    ) -> Option<T> {
        self.report(
            Problem::Undefined { namespace, name: name.text.into(), suggestion }.at(name.span),
        )
    }

    pub fn suggest<'a>(
        &self,
        name: &str,
        candidates: impl Iterator<Item = &'a str>,
    ) -> Option<String> {
        (self.faults.len() < FAULTS_WITH_SUGGESTIONS).then(|| closest(name, candidates))?
    }

    pub fn variable_name(&self) -> String {
        self.integer.as_ref().map_or("x", |integer| &integer.name).into()
    }
}

/// The candidate that `name` is most likely a typo for.
pub fn closest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<String> {
    let (length, lowercase) = (name.chars().count(), name.to_lowercase());
    let tolerance = (length / 3).max(1);
    let comparable = candidates
        .filter(|other| length <= 64 && other.len().abs_diff(name.len()) <= 4 * tolerance);
    let rated =
        comparable.map(|other| (strsim::osa_distance(&lowercase, &other.to_lowercase()), other));
    rated.min().filter(|(distance, _)| *distance <= tolerance).map(|(_, other)| other.into())
}
