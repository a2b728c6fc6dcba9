//! Why a location is unreachable, read off the invariant that proves it.

use rustc_hash::FxHashMap;

use super::numbers::{counted, readable};
use crate::base::budget::Budget;
use crate::base::ids::IdVec;
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::evidence::checker::Checker;
use crate::evidence::entries::by_nonterminal;
use crate::evidence::geometry::chain::Chain;
use crate::evidence::geometry::staircase::{StairValue, Staircase};
use crate::evidence::invariant::{Invariant, InvariantId};
use crate::evidence::translation::Translation;
use crate::model::action::GvasAction;
use crate::model::effect::RunEffect;
use crate::model::gvas::{GvasSymbol, NonterminalId, RuleId, TerminalId};
use crate::model::location::{LocationId, SiteKind};
use crate::model::source::Span;
use crate::model::system::{Instruction, Role, System};

/// Up to this many values are listed one by one.
const VALUES_LISTED: usize = 4;

/// A sentence about a place in the source.
#[derive(Clone, Debug)]
pub struct SpanRemark {
    pub span: Span,
    pub text: String,
}

pub struct Explainer<'a> {
    checker: &'a Checker<'a>,
    budget: &'a Budget,
    staircases: FxHashMap<InvariantId, IdVec<NonterminalId, Option<&'a Staircase>>>,
}

/// What can be said of any unreachable location of this kind.
pub fn plain_remark(kind: SiteKind, span: Span) -> SpanRemark {
    let text = match kind {
        SiteKind::Assert => "no run makes this fail",
        SiteKind::Error => "no run gets here",
        SiteKind::Balance => "no run returns with another count",
        SiteKind::Stack | SiteKind::Recursion => "no run enters this with too many frames",
        SiteKind::Underflow => "no run goes below zero here",
        SiteKind::Cover => "no word can be taken from this start",
        SiteKind::Reach => "no word leads to exactly this value",
    };
    SpanRemark { span, text: text.into() }
}

/// What the stack's height counts.
pub fn unit(system: &System) -> &'static str {
    if system.is_machine() { "symbol" } else { "frame" }
}

impl<'a> Explainer<'a> {
    pub fn new(checker: &'a Checker<'a>, budget: &'a Budget) -> Self {
        Explainer { checker, budget, staircases: FxHashMap::default() }
    }

    /// The greatest height of the stack where a location tests it, if that is too low on all ways.
    pub fn on_height(
        &self,
        location: LocationId,
        invariant: InvariantId,
    ) -> Option<(Int, SpanRemark)> {
        let (translation, Invariant::Relations(relations)) = self.checker.invariants[invariant]
        else {
            return None;
        };
        let (gvas, (system, _)) = (translation.gvas(), translation.events()?);
        let (mut highest, mut is_conditional) = (None, false);
        for &rule in gvas.rules_of(translation.questions[location].goal) {
            let body = gvas.body(rule);
            let (position, needed) = body.iter().enumerate().find_map(|(position, symbol)| {
                let GvasAction::Height(needed) = gvas.action(symbol.terminal()?) else {
                    return None;
                };
                Some((position, needed))
            })?;
            let earlier =
                body[..position].iter().filter_map(|symbol| translation.edge(symbol.terminal()?));
            is_conditional |= earlier.into_iter().any(|edge| {
                use Instruction::{Probe, Test};
                matches!(
                    edge.instruction,
                    Test { role: Role::Location, .. } | Probe { role: Role::Location, .. }
                )
            });
            for piece in relations.after(gvas, rule, &body[..position], self.budget).ok()? {
                let frames =
                    piece.input.high.filter(|frames| relations.frames && frames < needed)?;
                highest = highest.max(Some(frames));
            }
        }
        let height = highest? + system.first_height();
        let when = if is_conditional { " whenever the other tests allow it" } else { "" };
        let text = format!("the stack has at most {} here{when}", counted(&height, unit(system)));
        Some((height, SpanRemark { span: system.sites[location].span, text }))
    }

    /// The values at the last test on the way to a location, if all ways share that test.
    pub fn on_values(
        &mut self,
        location: LocationId,
        invariant: InvariantId,
    ) -> Option<SpanRemark> {
        let translation = self.checker.invariants[invariant].0;
        let gvas = translation.gvas();
        let question = &translation.questions[location];
        let starts = question.start.values(gvas.domain);
        let (mut place, mut holder, mut depends_on_bools) = (None, None, false);
        let (mut values, mut wanted) = (Vec::new(), Vec::new());
        for &rule in gvas.rules_of(question.goal) {
            let body = gvas.body(rule);
            let (position, test, action) =
                body.iter().enumerate().rev().find_map(|(position, symbol)| {
                    let test = symbol.terminal()?;
                    let action = gvas.action(test);
                    let is_test = match action {
                        GvasAction::Exact(effect) => {
                            !effect.inputs.is_all() || effect.class.is_some()
                        }
                        other => !other.is_plain(),
                    };
                    is_test.then_some((position, test, action))
                })?;
            let GvasAction::Exact(RunEffect { inputs, class: None, .. }) = action else {
                return None;
            };
            let span = translation.terminal_span(test);
            if *place.get_or_insert(span) != span {
                return None;
            }
            holder =
                translation.events().zip(translation.edge(test)).and_then(|((system, _), edge)| {
                    Some(system.holders[system.points[edge.from].holder?].as_str())
                });
            depends_on_bools |= body[position..]
                .iter()
                .filter_map(|symbol| symbol.terminal())
                .any(|it| reads_variables(translation, it));
            values.extend(self.values(invariant, rule, &body[..position], &starts)?);
            wanted.push(inputs);
        }
        let (span, name) = (place?, holder.or(translation.model.variable_name())?);
        let is_cover = translation.events().is_none();
        if values.is_empty() {
            return (!depends_on_bools && !is_cover).then(|| plain_remark(SiteKind::Error, span));
        }
        let amount = describe(values, &wanted)?;
        let text = match (is_cover, depends_on_bools) {
            (true, _) if amount.starts_with("never") => return None,
            (true, _) => format!("{name} is {amount} after any word"),
            (_, true) => format!("{name} is {amount} here whenever the bools allow it"),
            (_, false) => format!("{name} is {amount} here"),
        };
        Some(SpanRemark { span, text })
    }

    /// Intervals that hold every value to which a beginning of a rule leads from the start.
    fn values(
        &mut self,
        id: InvariantId,
        rule: RuleId,
        word: &[GvasSymbol],
        starts: &Interval,
    ) -> Option<Vec<Interval>> {
        let (translation, invariant) = self.checker.invariants[id];
        let gvas = translation.gvas();
        match invariant {
            Invariant::Staircases(staircases) => {
                let index = || {
                    by_nonterminal(gvas, staircases.entries()).unwrap_or_else(|_| gvas.table(None))
                };
                let bounds = self.staircases.entry(id).or_insert_with(index);
                let anything = Staircase::infinite_from(Int::ZERO);
                let chain = Chain::of_word(gvas, word, |child| bounds[child].unwrap_or(&anything));
                match chain.at(starts.as_point()?) {
                    StairValue::Blocked => Some(Vec::new()),
                    StairValue::Finite(most) => Some(vec![Interval::at_most(most)]),
                    StairValue::Infinite => None,
                }
            }
            Invariant::Tables(tables) => {
                let values =
                    tables.after(gvas, rule, word, starts.as_point()?, self.budget).ok()?;
                Some(values.into_iter().map(Interval::point).collect())
            }
            Invariant::Relations(relations) => {
                let pieces = relations.after(gvas, rule, word, self.budget).ok()?;
                Some(pieces.into_iter().map(|piece| piece.output).collect())
            }
        }
    }
}

fn reads_variables(translation: &Translation, terminal: TerminalId) -> bool {
    let read = translation.events().zip(translation.edge(terminal));
    read.is_some_and(|((system, _), edge)| system.read_by_edge(edge) != Default::default())
}

/// The values in words, if those words rule out all that is `wanted`.
fn describe(mut values: Vec<Interval>, wanted: &[&Interval]) -> Option<String> {
    values.sort_by(|a, b| a.low.cmp(&b.low));
    values.dedup();
    let hull = values.iter().cloned().reduce(|a, b| a.hull(&b))?;
    let suffices = |range: &Interval| wanted.iter().all(|wanted| wanted.meet(range).is_none());
    Some(match (&hull.low, &hull.high) {
        (Some(low), Some(high)) if low == high => format!("always {}", readable(low)),
        (_, Some(high)) if suffices(&Interval::at_most(high.clone())) => {
            format!("at most {}", readable(high))
        }
        (Some(low), _) if suffices(&Interval::at_least(low.clone())) => {
            format!("at least {}", readable(low))
        }
        (Some(low), Some(high)) if suffices(&hull) => {
            format!("between {} and {}", readable(low), readable(high))
        }
        _ if values.len() <= VALUES_LISTED && values.iter().all(|it| it.as_point().is_some()) => {
            let points = values.iter().filter_map(Interval::as_point);
            points.map(readable).collect::<Vec<_>>().join(" or ")
        }
        _ => {
            let wanted = wanted.iter().copied().cloned().reduce(|a, b| a.hull(&b))?;
            format!("never {}", readable(wanted.as_point()?))
        }
    })
}
