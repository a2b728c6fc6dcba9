//! The triple construction: a grammar whose words are the system's runs to each location.

use super::discovery::{LinkId, Reach, TripleId};
use super::moves::{ExitId, HeadId, Moves, PathId};
use crate::base::budget::{Budget, Stop};
use crate::base::ids::{Groups, Id, IdVec};
use crate::evidence::pushdown::events::Events;
use crate::model::gvas::{Gvas, GvasSymbol, NonterminalId, Rules, TerminalId};
use crate::model::liveness::{Liveness, everything};
use crate::model::location::LocationId;
use crate::model::system::System;

const MOST_MOVES_INLINED: usize = 2;

/// The runs that a nonterminal derives.
#[derive(Clone, Copy)]
enum DerivedRuns {
    /// From the start to a location. These come first, in the order of the locations.
    Location(LocationId),
    /// `[→ p A]`: from the start to a head, with any calls pending.
    Approach(HeadId),
    /// `[p A q]`: from a head until its top is popped.
    Triple(HeadId, ExitId),
}

pub fn translate(system: &System, budget: &Budget) -> Result<(Gvas, Events), Stop> {
    let liveness = Liveness::new(system, &everything(system), budget)?;
    let mut moves = Moves::new(system, &liveness, budget);
    let (first_head, start) = moves.first();
    let reach = Reach::new(system, &mut moves, budget)?;
    let Moves { events, heads, paths, .. } = moves;
    let (events, heads) = (events.events, heads.into_pairs());
    let links_from =
        Groups::new(heads.len(), || reach.links.iter().map(|(id, link)| (link.from, id)));
    let mut writer = RuleWriter {
        reach: &reach,
        paths: &paths,
        links_from: &links_from,
        meanings: system.sites.ids().map(DerivedRuns::Location).collect(),
        approaches: IdVec::filled(heads.len(), None),
        triples: IdVec::filled(reach.triples.pairs().len(), None),
        soon: Vec::new(),
        later: (0..system.sites.len()).map(|index| (None, NonterminalId::new(index))).collect(),
        rules: Rules::default(),
        body: Vec::new(),
        budget,
    };
    writer.write_all()?;
    if let Some(first) = writer.approaches[first_head] {
        writer.rules.add(first, [GvasSymbol::Terminal(start)]);
    }
    let RuleWriter { meanings, rules, .. } = writer;
    drop((reach, paths, links_from));
    budget.poll()?;
    let gvas = Gvas::new(system.domain, events.actions(system), meanings.len(), rules);
    Ok((gvas, events))
}

/// Numbers nonterminals as rules first use them, so that only useful ones exist.
struct RuleWriter<'a> {
    reach: &'a Reach,
    paths: &'a Groups<PathId, TerminalId>,
    links_from: &'a Groups<HeadId, LinkId>,
    meanings: IdVec<NonterminalId, DerivedRuns>,
    approaches: IdVec<HeadId, Option<NonterminalId>>,
    triples: IdVec<TripleId, Option<NonterminalId>>,
    /// The nonterminals whose rules are still to be written.
    soon: Vec<NonterminalId>,
    later: Vec<(Option<HeadId>, NonterminalId)>,
    rules: Rules,
    /// The rule being written.
    body: Vec<GvasSymbol>,
    budget: &'a Budget,
}

impl RuleWriter<'_> {
    /// The triples of one call are written together, and the rest in batches in the order of their
    /// heads, so that every later pass finds neighbours close in memory.
    fn write_all(&mut self) -> Result<(), Stop> {
        while !self.later.is_empty() {
            let mut batch = std::mem::take(&mut self.later);
            batch.sort_unstable();
            for (_, first) in batch {
                self.soon.push(first);
                while let Some(own) = self.soon.pop() {
                    self.write(own)?;
                }
            }
        }
        Ok(())
    }

    fn write(&mut self, own: NonterminalId) -> Result<(), Stop> {
        let reach = self.reach;
        match self.meanings[own] {
            DerivedRuns::Location(location) => {
                for &(head, path) in reach.arrivals.of(location) {
                    self.approach(head).path(path).end(own)?;
                }
            }
            DerivedRuns::Approach(head) => {
                for push in reach.pushes_into.of(head) {
                    self.approach(push.from).path(push.path).end(own)?;
                }
                for link in reach.links_into.of(head).map(|&link| reach.links[link]) {
                    self.approach(link.from).path(link.path).call(link.call).end(own)?;
                }
            }
            DerivedRuns::Triple(head, exit) => {
                for &(path, _) in reach.pops.of(head).filter(|pop| pop.1 == exit) {
                    self.path(path).end(own)?;
                }
                for link in self.links_from[head].iter().map(|&link| reach.links[link]) {
                    self.budget.tick()?;
                    if reach.triples.find(link.to, exit).is_some() {
                        self.path(link.path).call(link.call).rest(link.to, exit).end(own)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn approach(&mut self, head: HeadId) -> &mut Self {
        let id = self.approaches[head].get_or_insert_with(|| {
            self.later.push((Some(head), self.meanings.next_id()));
            self.meanings.push(DerivedRuns::Approach(head))
        });
        self.body.push(GvasSymbol::Nonterminal(*id));
        self
    }

    fn path(&mut self, path: PathId) -> &mut Self {
        self.body.extend(self.paths[path].iter().copied().map(GvasSymbol::Terminal));
        self
    }

    fn call(&mut self, triple: Option<TripleId>) -> &mut Self {
        self.triple(triple, true)
    }

    fn triple(&mut self, triple: Option<TripleId>, is_call: bool) -> &mut Self {
        let Some(triple) = triple else { return self };
        let id = self.triples[triple].get_or_insert_with(|| {
            let (head, exit) = self.reach.triples[triple];
            let id = self.meanings.push(DerivedRuns::Triple(head, exit));
            if is_call {
                self.later.push((Some(head), id))
            } else {
                self.soon.push(id)
            }
            id
        });
        self.body.push(GvasSymbol::Nonterminal(*id));
        self
    }

    /// The triple from `head` to `exit`, with its first moves spelt out while there is no other.
    /// So `x -= 1; f(); x += 2;` becomes one rule, and linear recursion stays thin.
    fn rest(&mut self, mut head: HeadId, exit: ExitId) -> &mut Self {
        let reach = self.reach;
        for _ in 0..MOST_MOVES_INLINED {
            let mut pops = reach.pops.of(head);
            match (pops.next(), pops.next(), &self.links_from[head]) {
                (Some(&(path, _)), None, []) => return self.path(path),
                (None, _, &[link]) if reach.links[link].call.is_none() => {
                    self.path(reach.links[link].path);
                    head = reach.links[link].to;
                }
                _ => break,
            }
        }
        self.triple(reach.triples.find(head, exit), false)
    }

    fn end(&mut self, own: NonterminalId) -> Result<(), Stop> {
        self.rules.add(own, self.body.drain(..));
        self.budget.tick()
    }
}
