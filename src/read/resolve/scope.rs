//! What each name stands for, and the faults found so far.

use rustc_hash::FxHashMap;

use crate::base::budget::{Budget, Stop};
use crate::base::ids::IdVec;
use crate::base::int::Int;
use crate::model::gvas::Start;
use crate::model::lowered::Warning;
use crate::model::source::{Source, Span};
use crate::model::variable::ProcedureId;
use crate::read::syntax::problem::{Clash, Fault, Namespace, ReadFailure, TextProblem};
use crate::read::syntax::tree::{DeclaredType, Name, SlotId};

/// Each suggestion compares a name with all others, so only the first faults get one.
const FAULTS_WITH_SUGGESTIONS: usize = 50;

#[derive(Clone)]
pub enum Meaning {
    Constant(Int),
    Variable(SlotId),
    /// Its definition has a fault, so its uses are not reported as well.
    Faulty,
}

/// A variable of any type, a procedure's result, or a temporary.
pub struct Slot<'s> {
    /// The text is empty unless it is a variable.
    pub name: Name<'s>,
    pub kind: DeclaredType,
    /// `None` for a global, and in a machine.
    pub owner: Option<ProcedureId>,
    /// The first value of a global, with 1 for `true`.
    pub start: Start,
}

impl Slot<'_> {
    pub fn is_named(&self) -> bool {
        !self.name.text.is_empty()
    }

    pub fn is_global(&self) -> bool {
        self.owner.is_none() && self.is_named()
    }
}

pub struct Heading<'s> {
    pub name: Name<'s>,
    pub parameters: Vec<SlotId>,
    pub result: Option<SlotId>,
}

struct NameBinding {
    meaning: Meaning,
    span: Span,
    /// The number of blocks around its definition.
    depth: usize,
}

pub struct Scope<'s> {
    pub source: &'s Source,
    pub budget: &'s Budget,
    pub slots: IdVec<SlotId, Slot<'s>>,
    pub signatures: IdVec<ProcedureId, Heading<'s>>,
    pub procedures: FxHashMap<&'s str, ProcedureId>,
    /// The values of each temporary that holds a choice between constants.
    pub choices: FxHashMap<SlotId, Vec<Int>>,
    pub warnings: Vec<Warning>,
    stopped: Option<Stop>,
    bindings: FxHashMap<&'s str, NameBinding>,
    /// For each open block, the names defined in it, with what they hide.
    blocks: Vec<Vec<(&'s str, Option<NameBinding>)>>,
    faults: Vec<Fault>,
}

impl<'s> Scope<'s> {
    pub(super) fn empty(source: &'s Source, budget: &'s Budget) -> Scope<'s> {
        let (slots, signatures, procedures, choices, warnings) = Default::default();
        let (stopped, bindings, blocks, faults) = Default::default();
        Scope {
            source,
            budget,
            slots,
            signatures,
            procedures,
            choices,
            warnings,
            stopped,
            bindings,
            blocks,
            faults,
        }
    }

    /// A slot of a procedure. No name stands for it until that is defined.
    pub fn local(
        &mut self,
        name: Name<'s>,
        kind: DeclaredType,
        owner: Option<ProcedureId>,
    ) -> SlotId {
        let kind = if kind == DeclaredType::Counter {
            self.note(TextProblem::LocalCounter.at(name.span));
            DeclaredType::Int
        } else {
            kind
        };
        self.slots.push(Slot { name, kind, owner, start: Start::Any })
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

    pub fn has_faults(&self) -> bool {
        !self.faults.is_empty()
    }

    /// Fails with all faults in order of position, if there are any.
    pub fn finish(&mut self) -> Result<(), ReadFailure> {
        self.faults.sort_by_key(|fault| fault.span.start());
        match self.stopped {
            Some(stop) => Err(ReadFailure::Stopped(stop)),
            None if self.faults.is_empty() => Ok(()),
            None => Err(ReadFailure::Faults(std::mem::take(&mut self.faults))),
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
            return self.note(TextProblem::Reserved(name.text.into()).at(name.span));
        }
        if let Some(other) = self.bindings.get(name.text).filter(|other| other.depth == depth) {
            let (first, second) = (other.span.min(name.span), other.span.max(name.span));
            return self.note(
                TextProblem::Duplicate(Namespace::Value, name.text.into()).between(second, first),
            );
        }
        let hidden =
            self.bindings.insert(name.text, NameBinding { meaning, span: name.span, depth });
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
            TextProblem::Undefined { namespace, name: name.text.into(), suggestion }.at(name.span),
        )
    }

    pub fn suggest<'a>(
        &self,
        name: &str,
        candidates: impl Iterator<Item = &'a str>,
    ) -> Option<String> {
        (self.faults.len() < FAULTS_WITH_SUGGESTIONS).then(|| closest(name, candidates))?
    }

    /// What to call a slot in a message.
    pub fn describe(&self, slot: SlotId) -> String {
        let Slot { name, owner, .. } = &self.slots[slot];
        match owner.map(|owner| &self.signatures[owner]) {
            Some(owner) if owner.result == Some(slot) => format!("{}(…)", owner.name.text),
            _ => self.source.slice(name.span).into(),
        }
    }

    /// The fault of two slots that would each need the integer.
    pub fn clash(&self, clash: Clash, first: (SlotId, Span), second: (SlotId, Span)) -> Fault {
        let (places, first, second) =
            ((first.1, second.1), self.describe(first.0), self.describe(second.0));
        TextProblem::TwoIntegers { first, second, clash }.between(places.0, places.1)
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
