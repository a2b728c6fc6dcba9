//! Exact summaries over concrete values, shortest runs first.
//!
//! **Algorithm.** It works as a chart parser does. A *call* is a nonterminal with an input, and an
//! *item* is a rule of a call that has been taken up to some position, with the value there. An
//! item in front of a child makes that call, and goes on with each output that the call has or will
//! have. Items are taken in the order of their length from the start, so no endless loop or
//! recursion keeps the others waiting, and the runs that are found are short.
//!
//! **Invariant.** Each item has a run, which its links to earlier items spell out. Once no item is
//! left, the outputs of the calls are closed under the rules. That is a proof, unless runs were
//! left out: `x = *` takes only some samples, and frames are counted only up to a low height.
//!
//! **Ending.** It ends by itself only if the model has finitely many calls and values. So it always
//! runs with a bounded effort.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use rustc_hash::{FxHashMap, FxHashSet};

use super::landmarks::heights;
use crate::base::budget::{Budget, Stop};
use crate::base::ids::{IdVec, Lists, id};
use crate::base::int::Int;
use crate::base::intern::Interner;
use crate::base::threads::deeper;
use crate::evidence::answers::{AnswerSheet, GvasAnswer, QuestionId};
use crate::evidence::flaw::Flaw;
use crate::evidence::invariant::Invariant;
use crate::evidence::node::{RunId, RunNode};
use crate::evidence::run::Runs;
use crate::evidence::tables::Tables;
use crate::model::action::GvasAction;
use crate::model::gvas::{Gvas, GvasSymbol, NonterminalId, RuleId, Start};

id!(
    /// A nonterminal with an input.
    ChartCallId
);
id!(ItemId);

/// A taller stack is left to the methods that repeat cycles in closed form.
const MOST_FRAMES: usize = 64;

/// A rule of a call, taken as far as `position`: its end, or a symbol with several outcomes.
#[derive(Clone)]
struct ChartItem {
    call: ChartCallId,
    rule: RuleId,
    position: usize,
    value: Int,
    /// The frames left pending since the call, up to the most that are counted.
    frames: usize,
    /// The number of terminals taken since the call.
    length: u64,
    /// The item before, and how its symbol was passed.
    previous: Option<(ItemId, Passage)>,
}

#[derive(Clone)]
enum Passage {
    /// The finished item of a child.
    Child(ItemId),
    /// A terminal, with its choice if it needs one.
    Terminal(Option<Int>),
}

/// A rule and a position in it.
type RulePosition = (RuleId, usize);

struct Chart<'a> {
    gvas: &'a Gvas,
    budget: &'a Budget,
    /// The values tried for `x = *`.
    samples: &'a [Int],
    /// Whether runs have been left out: for other values of `*`, or as their stack seemed too low.
    is_partial: bool,
    most_frames: usize,
    calls: Interner<ChartCallId, (NonterminalId, Int)>,
    /// The length of the shortest run up to each call, which makes the search fair.
    approaches: IdVec<ChartCallId, u64>,
    waiting: Lists<ChartCallId, ItemId>,
    finished: Lists<ChartCallId, ItemId>,
    items: IdVec<ItemId, ChartItem>,
    agenda: BinaryHeap<Reverse<(u64, ItemId)>>,
    /// A call, the place in it (`None` at its end), and the value and the frames there.
    seen: FxHashSet<(ChartCallId, Option<RulePosition>, Int, usize)>,
    built: FxHashMap<ItemId, RunId>,
}

/// Looks for runs from the start, or from `samples` if any start is allowed. If it runs out of
/// states without having left out a run, the questions left are unreachable.
pub fn decide(
    answers: &mut AnswerSheet,
    questions: &[QuestionId],
    samples: &[Int],
    counts_frames: bool,
) -> Result<(), Flaw> {
    let mut seeds = Vec::new();
    for &question in questions {
        match &answers.questions[question].start {
            Start::Value(value) => seeds.push((question, value.clone())),
            Start::Any => seeds.extend(samples.iter().map(|sample| (question, sample.clone()))),
        }
    }
    let mut chart = Chart::new(answers.gvas, samples, answers.budget);
    if counts_frames {
        let low = heights(answers.gvas).filter_map(|height| height.to_usize());
        chart.most_frames = low.filter(|&height| height <= MOST_FRAMES).max().unwrap_or(0);
    }
    chart.search(answers, seeds, u64::MAX)?;
    let mut open = answers.open(questions);
    open.retain(|&question| answers.questions[question].start != Start::Any);
    if chart.is_partial {
        return Ok(());
    }
    answers.exclude(&open, || Invariant::Tables(chart.tables()))
}

/// Looks for shorter runs than those known, from the same start values.
pub fn shorten(
    answers: &mut AnswerSheet,
    questions: &[QuestionId],
    samples: &[Int],
) -> Result<(), Flaw> {
    let (mut seeds, mut longest) = (Vec::new(), 0);
    for &question in questions {
        if let Some(GvasAnswer::Reachable { start, run, .. }) = answers.get(question) {
            seeds.push((question, start.clone()));
            longest = answers.runs.shape(*run).length.max(longest);
        }
    }
    Chart::new(answers.gvas, samples, answers.budget).search(answers, seeds, longest)
}

impl<'a> Chart<'a> {
    fn new(gvas: &'a Gvas, samples: &'a [Int], budget: &'a Budget) -> Chart<'a> {
        let (calls, approaches, waiting, finished, items, agenda, seen, built) = Default::default();
        Chart {
            gvas,
            budget,
            samples,
            is_partial: false,
            most_frames: 0,
            calls,
            approaches,
            waiting,
            finished,
            items,
            agenda,
            seen,
            built,
        }
    }

    /// Goes on until each question has a run, or none shorter than `too_long` is left.
    fn search(
        &mut self,
        answers: &mut AnswerSheet,
        seeds: Vec<(QuestionId, Int)>,
        too_long: u64,
    ) -> Result<(), Flaw> {
        let (mut askers, mut open) = (Lists::default(), FxHashSet::default());
        for (question, start) in seeds {
            askers.add(self.call(answers.goal(question), start, 0)?, question);
            open.insert(question);
        }
        while let Some(Reverse((length, id))) = self.agenda.pop() {
            if open.is_empty() || length >= too_long {
                break;
            }
            let Some(call) = self.process(id)? else { continue };
            for &question in askers.of(call).filter(|question| open.remove(*question)) {
                let (run, start) = (self.run(id, &mut answers.runs)?, self.calls[call].1.clone());
                let least = match answers.get(question) {
                    Some(GvasAnswer::Reachable { run: known, .. })
                        if answers.runs.shape(*known).length <= length =>
                    {
                        continue;
                    }
                    Some(GvasAnswer::Reachable { least, .. }) => *least,
                    _ => None,
                };
                answers.accept(question, GvasAnswer::Reachable { start, run, least })?;
            }
        }
        Ok(())
    }

    fn call(
        &mut self,
        nonterminal: NonterminalId,
        input: Int,
        approach: u64,
    ) -> Result<ChartCallId, Stop> {
        let (call, is_new) = self.calls.insert((nonterminal, input.clone()));
        if is_new {
            self.approaches.push(approach);
            for &rule in self.gvas.rules_of(nonterminal) {
                self.schedule(ChartItem {
                    call,
                    rule,
                    position: 0,
                    value: input.clone(),
                    frames: 0,
                    length: 0,
                    previous: None,
                })?;
            }
        }
        Ok(call)
    }

    /// Takes the terminals that have one outcome, and puts the item on the agenda.
    fn schedule(&mut self, mut item: ChartItem) -> Result<(), Stop> {
        self.budget.tick()?;
        while let Some(&GvasSymbol::Terminal(terminal)) =
            self.gvas.body(item.rule).get(item.position)
            && let GvasAction::Exact(effect) = self.gvas.action(terminal)
        {
            let Some(value) = effect.apply(&item.value) else { return Ok(()) };
            (item.value, item.position, item.length) =
                (value, item.position + 1, item.length.saturating_add(1));
        }
        let length = self.approaches[item.call].saturating_add(item.length).min(u64::MAX - 1);
        self.agenda.push(Reverse((length, self.items.push(item))));
        Ok(())
    }

    /// Schedules the item after `id`, whose symbol leads to `value` in `length` terminals.
    fn pass(&mut self, id: ItemId, passage: Passage, value: Int, length: u64) -> Result<(), Stop> {
        let item = &self.items[id];
        let descents = match (&passage, self.gvas.body(item.rule)[item.position]) {
            (&Passage::Child(child), _) => self.items[child].frames,
            (_, GvasSymbol::Terminal(it)) => {
                usize::from(*self.gvas.action(it) == GvasAction::Descend)
            }
            _ => 0,
        };
        let frames = (item.frames + descents).min(self.most_frames);
        let (position, length) = (item.position + 1, item.length.saturating_add(length));
        self.schedule(ChartItem {
            position,
            value,
            frames,
            length,
            previous: Some((id, passage)),
            ..*item
        })
    }

    fn resume(&mut self, caller: ItemId, callee: ItemId) -> Result<(), Stop> {
        let ChartItem { value, length, .. } = &self.items[callee];
        self.pass(caller, Passage::Child(callee), value.clone(), *length)
    }

    /// Returns the item's call if the item gives it a new output.
    fn process(&mut self, id: ItemId) -> Result<Option<ChartCallId>, Stop> {
        let ChartItem { call, rule, position, value, frames, length, .. } = self.items[id].clone();
        let symbol = self.gvas.body(rule).get(position);
        if !self.seen.insert((call, symbol.map(|_| (rule, position)), value.clone(), frames)) {
            return Ok(None);
        }
        match symbol {
            None => {
                self.finished.add(call, id);
                for caller in self.waiting.of(call).copied().collect::<Vec<_>>() {
                    self.resume(caller, id)?;
                }
                return Ok(Some(call));
            }
            Some(&GvasSymbol::Nonterminal(child)) => {
                let callee =
                    self.call(child, value, self.approaches[call].saturating_add(length))?;
                self.waiting.add(callee, id);
                for result in self.finished.of(callee).copied().collect::<Vec<_>>() {
                    self.resume(id, result)?;
                }
            }
            Some(&GvasSymbol::Terminal(terminal))
                if *self.gvas.action(terminal) != GvasAction::Choose =>
            {
                let (action, input) = (self.gvas.action(terminal), &self.calls[call].1);
                if matches!(action, GvasAction::Height(needed) if *needed > Int::from(frames as i64))
                {
                    self.is_partial = true;
                } else if let Some(next) = action.apply(input, &value) {
                    self.pass(id, Passage::Terminal(action.choice(input, &value, &next)), next, 1)?;
                }
            }
            Some(GvasSymbol::Terminal(_)) => {
                self.is_partial = true;
                for sample in self.samples {
                    self.pass(id, Passage::Terminal(Some(sample.clone())), sample.clone(), 1)?;
                }
            }
        }
        Ok(None)
    }

    /// The run of a finished item. It is built whatever effort is left.
    fn run(&mut self, id: ItemId, runs: &mut Runs) -> Result<RunId, Flaw> {
        if let Some(&known) = self.built.get(&id) {
            return Ok(known);
        }
        let (mut children, mut choices, mut item) = (Vec::new(), Vec::new(), id);
        while let Some((before, passage)) = self.items[item].previous.clone() {
            match passage {
                Passage::Terminal(choice) => choices.extend(choice),
                Passage::Child(child) => children.push(deeper(|| self.run(child, runs))?),
            }
            item = before;
        }
        children.reverse();
        choices.reverse();
        let run =
            runs.add(self.gvas, RunNode::Apply { rule: self.items[id].rule, children, choices })?;
        self.built.insert(id, run);
        Ok(run)
    }

    fn tables(&self) -> Tables {
        let row = |call: ChartCallId| {
            let outputs = self.finished.of(call).map(|&item| self.items[item].value.clone());
            (self.calls[call].0, self.calls[call].1.clone(), outputs.collect::<BTreeSet<Int>>())
        };
        let mut rows: Vec<_> = self.approaches.ids().map(row).collect();
        rows.sort_unstable();
        Tables(rows)
    }
}
