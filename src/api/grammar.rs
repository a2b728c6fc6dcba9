//! A 1-GVAS built in code.

use num_bigint::BigInt;

use super::error::{Error, failed, stopped};
use crate::base::budget::{Budget, Limits, Stop};
use crate::base::ids::{Id, IdVec};
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::evidence::answers::{AnswerSheet, GvasAnswer, QuestionId};
use crate::model::action::GvasAction;
use crate::model::effect::{Domain, RunEffect};
use crate::model::gvas::{
    self as plain, Gvas, GvasQuestion, NonterminalId, Rules, Start, TerminalId,
};
use crate::model::productive::productive_rules;
use crate::show::summary::profile::{Displacement, Profiler, Ratio, SummaryValue};
use crate::show::summary::relation::Relation;
use crate::solve::decide::decide;
use crate::solve::relational::exact::relations;
use crate::solve::structure::components::Components;

/// A nonterminal of a [`Grammar`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Nonterminal(NonterminalId);

/// A symbol on the right side of a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Symbol {
    /// Adds a number to the counter, and blocks if the result would be negative.
    Terminal(BigInt),
    /// Stands for any word that the nonterminal derives.
    Nonterminal(Nonterminal),
}

impl From<i64> for Symbol {
    fn from(amount: i64) -> Symbol {
        Symbol::Terminal(amount.into())
    }
}

impl From<Nonterminal> for Symbol {
    fn from(nonterminal: Nonterminal) -> Symbol {
        Symbol::Nonterminal(nonterminal)
    }
}

/// A one-dimensional grammar-controlled vector addition system.
///
/// ```
/// use pvas::{Displacement, Grammar, Limits, SummaryValue};
///
/// // S → -1 S +2 | ε doubles the counter.
/// let mut grammar = Grammar::default();
/// let s = grammar.nonterminal();
/// grammar.rule(s, [(-1).into(), s.into(), 2.into()]).rule(s, []);
///
/// let limits = Limits::default();
/// assert!(grammar.covers(s, 5, 10, &limits)?);
/// assert!(!grammar.covers(s, 5, 11, &limits)?);
/// assert_eq!(grammar.reaches(s, 5, 7, &limits)?, Some(true));
/// assert_eq!(grammar.reaches(s, 5, 4, &limits)?, Some(false));
/// assert_eq!(grammar.least_start(s, 11, &limits)?, Some(6.into()));
/// assert_eq!(grammar.displacement(s, &limits)?, Displacement::Infinite);
/// assert_eq!(grammar.ratio(s, &limits)?.to_string(), "2");
/// assert_eq!(grammar.summary(s, 21, &limits)?, SummaryValue::Exactly(42.into()));
/// # Ok::<(), pvas::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Grammar {
    count: usize,
    actions: IdVec<TerminalId, GvasAction>,
    rules: Rules,
}

fn natural(value: impl Into<BigInt>) -> Result<Int, Error> {
    Some(Int::from(value.into())).filter(|value| !value.is_negative()).ok_or(Error::Negative)
}

impl Grammar {
    /// A new nonterminal, which has no rules yet.
    pub fn nonterminal(&mut self) -> Nonterminal {
        self.count += 1;
        Nonterminal(NonterminalId::new(self.count - 1))
    }

    /// Adds the rule `head → body`.
    pub fn rule(
        &mut self,
        head: Nonterminal,
        body: impl IntoIterator<Item = Symbol>,
    ) -> &mut Grammar {
        let symbol = |symbol| match symbol {
            Symbol::Terminal(amount) => self.terminal(Domain::Naturals.add(amount.into())),
            Symbol::Nonterminal(child) => plain::GvasSymbol::Nonterminal(self.known(child)),
        };
        let body: Vec<_> = body.into_iter().map(symbol).collect();
        let head = self.known(head);
        self.rules.add(head, body);
        self
    }

    /// Whether some word of `nonterminal` leads from `from` to at least `to`.
    pub fn covers(
        &self,
        nonterminal: Nonterminal,
        from: impl Into<BigInt>,
        to: impl Into<BigInt>,
        limits: &Limits,
    ) -> Result<bool, Error> {
        let start = Start::Value(natural(from)?);
        Ok(self.start_to_cover(nonterminal, start, to.into(), limits)?.is_some())
    }

    /// Whether some word of `nonterminal` leads from `from` to exactly `to`.
    ///
    /// If all that `nonterminal` derives is thin, so that no recursive rule has a second
    /// nonterminal, there is an answer unless a limit ends the work. Otherwise there may be none.
    pub fn reaches(
        &self,
        nonterminal: Nonterminal,
        from: impl Into<BigInt>,
        to: impl Into<BigInt>,
        limits: &Limits,
    ) -> Result<Option<bool>, Error> {
        let (start, target) = (Start::Value(natural(from)?), Interval::point(to.into().into()));
        Ok(self.start_for(nonterminal, start, target, limits)?.map(|start| start.is_some()))
    }

    /// All pairs of values between which some word leads; `None` if `nonterminal` derives something
    /// that is not thin.
    pub fn relation(
        &self,
        nonterminal: Nonterminal,
        limits: &Limits,
    ) -> Result<Option<Relation>, Error> {
        self.analyze(nonterminal, limits, |components, budget| {
            let not_thin = components.derives(|rule| components.breaks_thinness(rule));
            if not_thin[components.of(nonterminal.0)] {
                return Ok(None);
            }
            let mut relation = None;
            relations(components.gvas, &[nonterminal.0], budget, |id, pieces| {
                if id == nonterminal.0 {
                    relation = Some(Relation::new(pieces));
                }
            })?;
            Ok(relation)
        })
    }

    /// The least value from which some word leads to at least `to`; `None` if there is no word.
    pub fn least_start(
        &self,
        nonterminal: Nonterminal,
        to: impl Into<BigInt>,
        limits: &Limits,
    ) -> Result<Option<BigInt>, Error> {
        self.start_to_cover(nonterminal, Start::Any, to.into(), limits)
    }

    /// The greatest sum of a word.
    pub fn displacement(
        &self,
        nonterminal: Nonterminal,
        limits: &Limits,
    ) -> Result<Displacement, Error> {
        self.profile(nonterminal, limits, |profiler| Ok(profiler.displacement(nonterminal.0)))
    }

    /// The slope of the summary in the long run.
    pub fn ratio(&self, nonterminal: Nonterminal, limits: &Limits) -> Result<Ratio, Error> {
        self.profile(nonterminal, limits, |profiler| Ok(profiler.ratio(nonterminal.0)))
    }

    /// The greatest value to which some word leads from `input` or less.
    pub fn summary(
        &self,
        nonterminal: Nonterminal,
        input: impl Into<BigInt>,
        limits: &Limits,
    ) -> Result<SummaryValue, Error> {
        let input = natural(input)?;
        self.profile(nonterminal, limits, |profiler| {
            Ok(profiler.values(&[nonterminal.0], &input)?.remove(0))
        })
    }

    /// A nonterminal of another grammar counts as one of this grammar with the same number.
    fn known(&mut self, Nonterminal(id): Nonterminal) -> NonterminalId {
        self.count = self.count.max(id.index() + 1);
        id
    }

    fn terminal(&mut self, effect: RunEffect) -> plain::GvasSymbol {
        plain::GvasSymbol::Terminal(self.actions.push(GvasAction::Exact(effect)))
    }

    fn into_gvas(self) -> Gvas {
        Gvas::new(
            Domain::Naturals,
            self.actions,
            self.count,
            productive_rules(self.count, &self.rules),
        )
    }

    fn start_to_cover(
        &self,
        nonterminal: Nonterminal,
        start: Start,
        target: BigInt,
        limits: &Limits,
    ) -> Result<Option<BigInt>, Error> {
        let answer =
            self.start_for(nonterminal, start, Interval::at_least(target.into()), limits)?;
        answer.ok_or_else(|| Error::Internal("a monotone question has no answer".into()))
    }

    /// If the question is decided, the start of a run to one of `targets` if there is one.
    fn start_for(
        &self,
        nonterminal: Nonterminal,
        start: Start,
        targets: Interval,
        limits: &Limits,
    ) -> Result<Option<Option<BigInt>>, Error> {
        let mut asked = self.clone();
        let subject = plain::GvasSymbol::Nonterminal(asked.known(nonterminal));
        let (Nonterminal(goal), test) =
            (asked.nonterminal(), asked.terminal(RunEffect::test(targets)));
        asked.rules.add(goal, [subject, test]);
        let (gvas, budget) = (asked.into_gvas(), Budget::new(*limits));
        let mut answers =
            AnswerSheet::new(&gvas, [GvasQuestion { goal, start }].into_iter().collect(), &budget);
        let outcome = decide(&mut answers, &[QuestionId::new(0)]);
        match (answers.get(QuestionId::new(0)), outcome) {
            (Some(GvasAnswer::Reachable { start, .. }), _) => Ok(Some(Some(start.to_big()))),
            (Some(GvasAnswer::Unreachable(_)), _) => Ok(Some(None)),
            (None, outcome) => outcome.map(|()| None).map_err(failed),
        }
    }

    fn profile<T>(
        &self,
        nonterminal: Nonterminal,
        limits: &Limits,
        read: impl FnOnce(&Profiler) -> Result<T, Stop>,
    ) -> Result<T, Error> {
        self.analyze(nonterminal, limits, |components, budget| {
            read(&Profiler::new(components, budget)?)
        })
    }

    /// Does `work` on the part of the grammar that `nonterminal` derives.
    fn analyze<T>(
        &self,
        nonterminal: Nonterminal,
        limits: &Limits,
        work: impl FnOnce(&Components, &Budget) -> Result<T, Stop>,
    ) -> Result<T, Error> {
        let mut asked = self.clone();
        let (subject, gvas, budget) =
            (asked.known(nonterminal), asked.into_gvas(), Budget::new(*limits));
        let components = Components::new(&gvas, [subject], &budget).map_err(stopped)?;
        work(&components, &budget).map_err(stopped)
    }
}
