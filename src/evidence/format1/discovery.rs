//! Finds the heads that runs reach and the triples that have a run, ignoring the integer.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::moves::{ExitId, Frame, HeadId, HeadMove, Moves, PathId};
use crate::base::budget::{Budget, Stop};
use crate::base::ids::{Id, IdVec, Lists, id};
use crate::base::intern::PairInterner;
use crate::model::location::LocationId;
use crate::model::system::System;

id!(pub LinkId);
id!(
    /// A head, and an exit by which its top can be popped.
    pub TripleId
);

/// A way from one head to another with the same stack below: a path, then maybe a whole call.
#[derive(Clone, Copy)]
pub struct LevelWay {
    pub from: HeadId,
    pub to: HeadId,
    pub path: PathId,
    pub call: Option<TripleId>,
}

#[derive(Clone, Copy)]
pub struct Push {
    pub from: HeadId,
    pub path: PathId,
    frame: Frame,
}

/// The tasks that may follow one from a batch before the batch goes on.
const TASKS_AT_ONCE: usize = 24;
const MANY_RETURNS: usize = 1000;

#[derive(Clone, Copy)]
enum DiscoveryTask {
    Explore(HeadId),
    Settle(TripleId),
}

#[derive(Default)]
pub struct Reach {
    pub links: IdVec<LinkId, LevelWay>,
    pub links_into: Lists<HeadId, LinkId>,
    pub pushes_into: Lists<HeadId, Push>,
    pub pops: Lists<HeadId, (PathId, ExitId)>,
    pub arrivals: Lists<LocationId, (HeadId, PathId)>,
    pub triples: PairInterner<TripleId, HeadId, ExitId>,
    /// The triples that have been passed on to the heads before them.
    settled: Lists<HeadId, TripleId>,
    /// The calls that have a new way to return.
    returns: Vec<(Push, TripleId)>,
}

impl Reach {
    /// Work within a procedure is done at once, and the rest in batches in the order of the source,
    /// so that memory is read in order too. Where there are many returns they wait until nothing
    /// else is left, so that one visit to a caller serves several.
    pub fn new(system: &System, moves: &mut Moves, budget: &Budget) -> Result<Reach, Stop> {
        let (mut reach, mut found, mut returns) = (Reach::default(), Vec::new(), Vec::new());
        let (mut batch, mut later, mut soon) = (Vec::new(), Vec::new(), VecDeque::new());
        let (mut heads_seen, mut triples_seen, mut allowance) = (0, 0, 0);
        loop {
            let heads = fresh(moves.heads.pairs(), &mut heads_seen)
                .map(|head| (head, DiscoveryTask::Explore(head)));
            let triples = fresh(reach.triples.pairs(), &mut triples_seen)
                .map(|it| (reach.triples[it].0, DiscoveryTask::Settle(it)));
            for (head, task) in heads.chain(triples) {
                let point = moves.heads[head].0;
                if allowance > 0 && !system.points[point].is_first {
                    allowance -= 1;
                    soon.push_back(task);
                } else {
                    later.push((point, task));
                }
            }
            if soon.is_empty() {
                allowance = TASKS_AT_ONCE;
                if batch.is_empty() && returns.is_empty() {
                    if later.is_empty() || reach.returns.len() < MANY_RETURNS {
                        returns = next_batch(&mut reach.returns, |(push, _)| push.frame.edge);
                    }
                    batch = next_batch(&mut later, |&(point, _)| point);
                }
                if let Some((push, call)) = returns.pop() {
                    reach.link_over(push, call, moves, budget)?;
                    continue;
                }
                soon.extend(batch.pop().map(|(_, task)| task));
            }
            match soon.pop_front() {
                None => return Ok(reach),
                Some(DiscoveryTask::Settle(triple)) => reach.settle(triple, budget)?,
                Some(DiscoveryTask::Explore(from)) => {
                    moves.from(from, &mut found)?;
                    for (path, end) in found.drain(..) {
                        reach.add(from, path, end, moves, budget)?;
                    }
                }
            }
        }
    }

    fn add(
        &mut self,
        from: HeadId,
        path: PathId,
        end: HeadMove,
        moves: &mut Moves,
        budget: &Budget,
    ) -> Result<(), Stop> {
        match end {
            HeadMove::Go(to) => return self.link(LevelWay { from, to, path, call: None }, budget),
            HeadMove::Reach(location) => self.arrivals.add(location, (from, path)),
            HeadMove::Pop(exit) => {
                self.pops.add(from, (path, exit));
                self.triples.intern(from, exit);
            }
            HeadMove::Push(callee, frame) => {
                let push = Push { from, path, frame };
                self.pushes_into.add(callee, push);
                for call in self.settled.of(callee).copied().collect::<SmallVec<[_; 4]>>() {
                    self.link_over(push, call, moves, budget)?;
                }
            }
        }
        Ok(())
    }

    fn link_over(
        &mut self,
        push: Push,
        call: TripleId,
        moves: &mut Moves,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let to = moves.resume(push.frame, self.triples[call].1);
        self.link(LevelWay { from: push.from, to, path: push.path, call: Some(call) }, budget)
    }

    fn link(&mut self, link: LevelWay, budget: &Budget) -> Result<(), Stop> {
        self.links_into.add(link.to, self.links.push(link));
        for &rest in self.settled.of(link.to) {
            budget.tick()?;
            self.triples.intern(link.from, self.triples[rest].1);
        }
        budget.tick()
    }

    fn settle(&mut self, triple: TripleId, budget: &Budget) -> Result<(), Stop> {
        let (head, exit) = self.triples[triple];
        self.settled.add(head, triple);
        for &link in self.links_into.of(head) {
            budget.tick()?;
            self.triples.intern(self.links[link].from, exit);
        }
        for &push in self.pushes_into.of(head) {
            budget.tick()?;
            self.returns.push((push, triple));
        }
        Ok(())
    }
}

/// Takes all that is waiting, to be popped in the order of `key`.
fn next_batch<T, K: Ord>(waiting: &mut Vec<T>, key: impl Fn(&T) -> K) -> Vec<T> {
    let mut batch = std::mem::take(waiting);
    batch.sort_by_key(key);
    batch.reverse();
    batch
}

/// The ids that have been added since the last call.
fn fresh<I: Id, T>(all: &IdVec<I, T>, seen: &mut usize) -> impl Iterator<Item = I> + use<I, T> {
    (std::mem::replace(seen, all.len())..all.len()).map(I::new)
}
