//! The triple construction, on demand: a grammar whose words are a system's runs.
//!
//! Each nonterminal stands for runs that end in some head. Expanding it follows the edges from
//! there to the next cut points, and writes a rule for each way. Once every nonterminal has been
//! expanded, each run to a location is a word of that location. If some have not, each run is a
//! word of its location or begins with a word of [`Item::Frontier`].
//!
//! The order of expansion is the caller's, and nothing depends on it.

use smallvec::SmallVec;

use super::events::{EventFinder, Events};
use super::heads::{Head, Store, Valuations};
use super::state::{FrameMove, State, Top};
use crate::base::budget::Budget;
use crate::base::ids::{Groups, Id, IdVec, Lists, id};
use crate::base::intern::PairInterner;
use crate::evidence::flaw::Flaw;
use crate::model::gvas::{Gvas, GvasSymbol, NonterminalId, Rules};
use crate::model::kept::Kept;
use crate::model::location::LocationId;
use crate::model::system::{EdgeId, Instruction, PointId, StackSymbolId, System};
use crate::model::valuation::Valuation;

id!(WordId);

/// The most symbols between two cut points. It is part of certificate format 2.
pub const LONGEST_WORD: usize = 64;

/// How a system is seen.
#[derive(Clone)]
pub struct View {
    pub kept: Kept,
    /// The points at which rules end.
    pub is_cut: IdVec<PointId, bool>,
}

/// The runs that a nonterminal derives. A frame is named by its approach.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Item {
    /// From the start to a location. These come first, in the order of the locations.
    Location(LocationId),
    /// From the start to the end of any nonterminal that has not been expanded. It comes next.
    Frontier,
    /// From the start to the beginning of a frame, with any frames pending below it.
    Approach(Head),
    /// From the beginning of a frame to a head within it.
    Within(NonterminalId, Head),
    /// The triple `[p A q]`: from the beginning of a frame to its end.
    Exit(NonterminalId, Head),
}

impl Item {
    /// Where its runs end.
    pub fn head(self) -> Option<Head> {
        match self {
            Item::Approach(head) | Item::Within(_, head) | Item::Exit(_, head) => Some(head),
            Item::Location(_) | Item::Frontier => None,
        }
    }
}

pub struct Unfolding {
    pub gvas: Gvas,
    pub events: Events,
    pub items: IdVec<NonterminalId, Item>,
    pub valuations: Valuations,
    /// The nonterminals that have not been expanded.
    pub frontier: Vec<NonterminalId>,
}

/// A rule that has entered a frame, and goes on for each of its exits.
#[derive(Clone, Copy)]
struct Caller {
    frame: NonterminalId,
    word: WordId,
    edge: EdgeId,
    /// The store from which the edge was taken.
    store: Store,
}

pub struct Unfolder<'a> {
    system: &'a System,
    view: &'a View,
    budget: &'a Budget,
    counts_frames: bool,
    /// The edges from each point of a machine, in the order of the symbol that they pop first.
    by_top: Groups<PointId, (Option<StackSymbolId>, EdgeId)>,
    finder: EventFinder<'a>,
    pub valuations: Valuations,
    /// Each under the point of its head.
    items: PairInterner<NonterminalId, PointId, Item>,
    pub is_expanded: IdVec<NonterminalId, bool>,
    pub rules: Rules,
    callers: Lists<NonterminalId, Caller>,
    /// The exits of each frame that have been expanded.
    exits: Lists<NonterminalId, NonterminalId>,
    words: Groups<WordId, GvasSymbol>,
    /// The rule being written, from the beginning of its frame.
    word: Vec<GvasSymbol>,
}

/// The symbol that a machine's transition needs on top.
fn first_popped(system: &System, edge: EdgeId) -> Option<StackSymbolId> {
    let next = system.edges[edge].to;
    match (&system.edges[edge].instruction, &system.outgoing[next]) {
        (Instruction::Jump, &[only]) if !system.points[next].is_first => {
            let Instruction::Pop(symbol) = system.edges[only].instruction else { return None };
            Some(symbol)
        }
        _ => None,
    }
}

impl<'a> Unfolder<'a> {
    /// Runs begin with the `initial` values of the globals, and any values for the others.
    pub fn new(
        system: &'a System,
        view: &'a View,
        initial: Valuation,
        budget: &'a Budget,
    ) -> Unfolder<'a> {
        let mut by_top = Groups::default();
        for point in system.points.ids().filter(|_| system.is_machine()) {
            let edges = system.outgoing[point].iter();
            let mut edges: SmallVec<[_; 2]> =
                edges.map(|&edge| (first_popped(system, edge), edge)).collect();
            edges.sort_unstable();
            by_top.push(edges);
        }
        let mut unfolder = Unfolder {
            system,
            view,
            budget,
            counts_frames: system.probes_height(),
            by_top,
            finder: EventFinder::new(system, &view.kept),
            valuations: Valuations::default(),
            items: PairInterner::default(),
            is_expanded: IdVec::default(),
            rules: Rules::default(),
            callers: Lists::default(),
            exits: Lists::default(),
            words: Groups::default(),
            word: Vec::new(),
        };
        for item in system.sites.ids().map(Item::Location).chain([Item::Frontier]) {
            let goal = unfolder.nonterminal(item);
            unfolder.is_expanded[goal] = true;
        }
        let first = unfolder.valuations.head(system, State::first(system, initial));
        unfolder.nonterminal(Item::Approach(first));
        unfolder
    }

    /// The frame in which runs begin. Its approach is empty, and left out of all rules.
    pub fn root(&self) -> NonterminalId {
        NonterminalId::new(self.system.sites.len() + 1)
    }

    pub fn count(&self) -> usize {
        self.is_expanded.len()
    }

    pub fn item(&self, nonterminal: NonterminalId) -> Item {
        self.items[nonterminal].1
    }

    pub fn events(&self) -> &Events {
        &self.finder.events
    }

    #[inline]
    pub fn nonterminal(&mut self, item: Item) -> NonterminalId {
        let point = item.head().map_or(self.system.edges[self.system.start].from, |head| head.0);
        let nonterminal = self.items.intern(point, item);
        if nonterminal == self.is_expanded.next_id() {
            self.is_expanded.push(false);
        }
        nonterminal
    }

    /// Writes the rules that go on from the end of a nonterminal's runs.
    pub fn expand(&mut self, nonterminal: NonterminalId) -> Result<(), Flaw> {
        if std::mem::replace(&mut self.is_expanded[nonterminal], true) {
            return Ok(());
        }
        self.word.clear();
        match self.item(nonterminal) {
            Item::Location(_) | Item::Frontier => Ok(()),
            Item::Approach(head) => self.leave_point(nonterminal, &self.valuations.state(head)),
            Item::Within(frame, head) => {
                self.word.push(GvasSymbol::Nonterminal(nonterminal));
                self.leave_point(frame, &self.valuations.state(head))
            }
            Item::Exit(frame, _) => {
                self.exits.add(frame, nonterminal);
                for caller in self.callers.of(frame).copied().collect::<SmallVec<[_; 8]>>() {
                    self.word.clear();
                    self.word.extend(&self.words[caller.word]);
                    self.resume(caller, nonterminal)?;
                }
                Ok(())
            }
        }
    }

    pub fn finish(mut self) -> Unfolding {
        let mut frontier: Vec<_> = self.is_expanded.ids().collect();
        frontier.retain(|&nonterminal| !self.is_expanded[nonterminal]);
        let goal = self.nonterminal(Item::Frontier);
        for &nonterminal in &frontier {
            self.word.clear();
            let frame = match self.item(nonterminal) {
                Item::Within(frame, _) | Item::Exit(frame, _) => {
                    self.word.push(GvasSymbol::Nonterminal(nonterminal));
                    frame
                }
                _ => nonterminal,
            };
            self.write_from_start(goal, frame);
        }
        let Unfolder { system, finder, items, rules, valuations, .. } = self;
        let items: IdVec<_, _> = items.into_pairs().into_iter().map(|(_, item)| item).collect();
        let gvas = Gvas::new(system.domain, finder.events.actions(system), items.len(), rules);
        Unfolding { gvas, events: finder.events, items, valuations, frontier }
    }

    /// The head of a state, with only the variables that are kept at its point.
    #[inline]
    fn kept_head(&mut self, state: State) -> Head {
        let kept = &self.view.kept.at_point[state.point];
        self.valuations.head(self.system, state.keeping(kept))
    }

    #[inline]
    fn write(&mut self, item: Item) {
        let head = self.nonterminal(item);
        self.rules.add(head, self.word.iter().copied());
    }

    fn write_from_start(&mut self, head: NonterminalId, frame: NonterminalId) {
        let approach = (frame != self.root()).then_some(GvasSymbol::Nonterminal(frame));
        self.rules.add(head, approach.into_iter().chain(self.word.iter().copied()));
    }

    /// Ends the rule if the state is at a cut point, and goes on if not.
    fn arrive(&mut self, frame: NonterminalId, state: State, must_cut: bool) -> Result<(), Flaw> {
        if must_cut || self.view.is_cut[state.point] {
            let head = self.kept_head(state);
            self.write(Item::Within(frame, head));
            return Ok(());
        }
        self.leave_point(frame, &state)
    }

    fn leave_point(&mut self, frame: NonterminalId, state: &State) -> Result<(), Flaw> {
        if self.word.len() >= LONGEST_WORD {
            return Err(Flaw::BadView);
        }
        if !self.system.is_machine() {
            let edges = &self.system.outgoing[state.point];
            return edges.iter().try_for_each(|&edge| self.take(frame, state, edge));
        }
        let symbol = if let Top::Symbol(symbol) = state.top { Some(Some(symbol)) } else { None };
        for popped in [None].into_iter().chain(symbol) {
            let mut index = self.by_top[state.point].partition_point(|&(own, _)| own < popped);
            while let Some(&(own, edge)) = self.by_top[state.point].get(index)
                && own == popped
            {
                self.take(frame, state, edge)?;
                index += 1;
            }
        }
        Ok(())
    }

    fn take(&mut self, frame: NonterminalId, state: &State, id: EdgeId) -> Result<(), Flaw> {
        let (system, edge) = (self.system, &self.system.edges[id]);
        for terminal in self.finder.of(id, &state.values, self.budget)? {
            self.budget.tick()?;
            let outcome = self.finder.events.outcome(terminal);
            self.word.push(GvasSymbol::Terminal(terminal));
            match state.take(system, edge, outcome) {
                None => {}
                // A look at a saved copy is one at the rule's input, so it must lie in a rule
                // that begins with the frame.
                Some(FrameMove::Stay(next)) => self.arrive(frame, next, edge.uses_copy())?,
                Some(FrameMove::Reach(location)) => {
                    self.write_from_start(NonterminalId::new(location.index()), frame)
                }
                Some(FrameMove::Leave(_)) if frame == self.root() => {}
                Some(FrameMove::Leave(exit)) => {
                    let exit = exit.keeping(self.view.kept.after(system, edge));
                    let head = self.valuations.head(system, exit);
                    self.write(Item::Exit(frame, head));
                }
                Some(FrameMove::Enter(entry)) => {
                    let mut below = state.clone();
                    below.values.add(&outcome.read);
                    self.enter(frame, below, id, entry)?
                }
            }
            self.word.pop();
        }
        Ok(())
    }

    fn enter(
        &mut self,
        frame: NonterminalId,
        below: State,
        edge: EdgeId,
        entry: State,
    ) -> Result<(), Flaw> {
        let entry = self.kept_head(entry);
        let entered = self.nonterminal(Item::Approach(entry));
        let length = self.word.len();
        if self.counts_frames {
            self.word
                .extend(self.finder.events.descent(self.system, edge).map(GvasSymbol::Terminal));
        }
        self.write_from_start(entered, frame);
        self.word.truncate(length);
        let (word, store) = (self.words.push(self.word.iter().copied()), self.kept_head(below).1);
        let caller = Caller { frame, word, edge, store };
        self.callers.add(entered, caller);
        let exits: SmallVec<[_; 8]> = self.exits.of(entered).copied().collect();
        exits.into_iter().try_for_each(|exit| self.resume(caller, exit))
    }

    /// Goes on with the rule being written, which is the caller's.
    fn resume(&mut self, caller: Caller, exit: NonterminalId) -> Result<(), Flaw> {
        self.budget.tick()?;
        let Item::Exit(_, head) = self.item(exit) else { return Ok(()) };
        let edge = &self.system.edges[caller.edge];
        let (below, end) =
            (self.valuations.state((edge.from, caller.store)), self.valuations.state(head));
        let state = below.resume(self.system, edge, &end, &self.view.kept.at_exit);
        self.word.push(GvasSymbol::Nonterminal(exit));
        self.arrive(caller.frame, state, false)?;
        self.word.pop();
        Ok(())
    }
}
