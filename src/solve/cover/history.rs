//! Every version of every summary, with its cause: the record from which runs are rebuilt.

use super::closure::Sides;
use crate::base::ids::{Id, IdVec, id};
use crate::base::int::Int;
use crate::base::intern::Interner;
use crate::evidence::geometry::staircase::Staircase;
use crate::model::effect::MonotoneStep;
use crate::model::gvas::{Gvas, GvasSymbol, NonterminalId, RuleId};

id!(pub StairsId);
id!(
    /// Later versions have greater ids.
    pub VersionId
);
id!(pub ContextId);

#[derive(Clone, Copy)]
pub enum VersionCause {
    /// The rule, over the versions that its children had at the time.
    Rule(RuleId),
    /// The closure of the previous version under a context.
    Closure(ContextId),
    /// An upper bound by lines, which has no runs; or a part of the previous version.
    Replacement(NonterminalId),
}

pub struct Version {
    pub stairs: StairsId,
    /// The version that it replaces. Only a pruned one can fall below it.
    pub previous: VersionId,
    /// `None` only for the first version, which all nonterminals share and which has no runs.
    pub cause: Option<VersionCause>,
    /// How many versions of the nonterminal there are up to this one.
    pub age: u32,
}

/// A better summary.
#[derive(Clone)]
pub struct Gain<Stairs = StairsId> {
    pub stairs: Stairs,
    /// The least input at which it is better.
    pub input: Int,
    pub met_cap: bool,
}

/// That a version leads from `input` to at least `target`.
#[derive(Clone)]
pub struct Promise {
    pub version: VersionId,
    pub input: Int,
    pub target: Int,
}

/// One level of a context.
#[derive(Clone)]
pub enum Layer {
    /// A rule with a hole at one child, and a promise for each of the others.
    Rule {
        rule: RuleId,
        hole: usize,
        others: Vec<Promise>,
    },
    Repeat {
        context: ContextId,
        times: Int,
    },
}

/// A derivation `X ⇒* u X v`.
pub struct Context {
    pub nonterminal: NonterminalId,
    /// Outermost first.
    pub layers: Vec<Layer>,
    pub sides: Sides,
}

pub struct History<'a> {
    pub gvas: &'a Gvas,
    pub stairs: Interner<StairsId, Staircase>,
    pub versions: IdVec<VersionId, Version>,
    pub latest: IdVec<NonterminalId, VersionId>,
    /// The summary of each latest version, which every evaluation of a rule asks for.
    pub latest_stairs: IdVec<NonterminalId, StairsId>,
    pub contexts: IdVec<ContextId, Context>,
}

impl<'a> History<'a> {
    pub fn new(gvas: &'a Gvas) -> History<'a> {
        let mut stairs = Interner::default();
        let mut versions = IdVec::default();
        let blocked = stairs.intern(Staircase::default());
        let first = versions.push(Version {
            stairs: blocked,
            previous: VersionId::new(0),
            cause: None,
            age: 0,
        });
        History {
            gvas,
            stairs,
            versions,
            latest: gvas.table(first),
            latest_stairs: gvas.table(blocked),
            contexts: IdVec::default(),
        }
    }

    #[inline]
    pub fn stairs_of(&self, version: VersionId) -> &Staircase {
        &self.stairs[self.versions[version].stairs]
    }

    #[inline]
    pub fn current(&self, nonterminal: NonterminalId) -> &Staircase {
        &self.stairs[self.latest_stairs[nonterminal]]
    }

    #[inline]
    pub fn has_runs(&self, nonterminal: NonterminalId) -> bool {
        self.latest_stairs[nonterminal] != StairsId::new(0)
    }

    /// How many versions a nonterminal has had.
    pub fn age(&self, nonterminal: NonterminalId) -> u32 {
        self.versions[self.latest[nonterminal]].age
    }

    pub fn record(&mut self, nonterminal: NonterminalId, stairs: StairsId, cause: VersionCause) {
        let previous = self.latest[nonterminal];
        self.latest_stairs[nonterminal] = stairs;
        let age = self.versions[previous].age + 1;
        self.latest[nonterminal] =
            self.versions.push(Version { stairs, previous, cause: Some(cause), age });
    }

    /// Records a version that no rule or context has caused.
    pub fn replace(&mut self, nonterminal: NonterminalId, stairs: Staircase) {
        let stairs = self.stairs.intern(stairs);
        self.record(nonterminal, stairs, VersionCause::Replacement(nonterminal));
    }

    /// Forgets the versions from `mark` on.
    pub fn roll_back(&mut self, mark: VersionId) {
        while self.versions.next_id() > mark
            && let Some(Version { previous, cause: Some(cause), .. }) = self.versions.pop()
        {
            let nonterminal = match cause {
                VersionCause::Rule(rule) => self.gvas.head(rule),
                VersionCause::Closure(context) => self.contexts[context].nonterminal,
                VersionCause::Replacement(nonterminal) => nonterminal,
            };
            (self.latest[nonterminal], self.latest_stairs[nonterminal]) =
                (previous, self.versions[previous].stairs);
        }
    }

    /// The promise with the earliest version that meets it, whose runs tend to be the shortest.
    pub fn earliest(&self, mut promise: Promise) -> Promise {
        loop {
            let previous = self.versions[promise.version].previous;
            if !self.stairs_of(previous).at(&promise.input).reaches(&promise.target) {
                return promise;
            }
            promise.version = previous;
        }
    }

    /// For each symbol of the rule that caused `version`, the least that it must do for the rule
    /// to reach `target`. A terminal's promise has `version` itself.
    pub fn promises(&self, version: VersionId, rule: RuleId, target: &Int) -> Option<Vec<Promise>> {
        let mut promises = Vec::with_capacity(self.gvas.body(rule).len());
        let mut target = target.clone();
        for &symbol in self.gvas.body(rule).iter().rev() {
            let (version, input) = match symbol {
                GvasSymbol::Terminal(terminal) => {
                    let need =
                        |step: &MonotoneStep| (&target - &step.shift).max(step.guard.clone());
                    (version, self.gvas.step(terminal).map_or(Int::ZERO, need))
                }
                GvasSymbol::Nonterminal(child) => {
                    let mut then = self.latest[child];
                    while then >= version {
                        then = self.versions[then].previous;
                    }
                    (then, self.stairs_of(then).need(&target)?)
                }
            };
            promises.push(Promise {
                version,
                target: std::mem::replace(&mut target, input.clone()),
                input,
            });
        }
        promises.reverse();
        Some(promises)
    }
}
