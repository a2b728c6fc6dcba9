//! The system's moves between heads, with stretches that neither join nor use the stack contracted.

use crate::base::budget::{Budget, Stop};
use crate::base::ids::{Groups, id};
use crate::base::intern::{Interner, PairInterner};
use crate::evidence::pushdown::events::EventFinder;
use crate::evidence::pushdown::heads::{Store, Valuations};
use crate::evidence::pushdown::state::Top;
use crate::model::gvas::TerminalId;
use crate::model::liveness::Liveness;
use crate::model::location::LocationId;
use crate::model::system::{Edge, EdgeId, Instruction, PointId, System};
use crate::model::valuation::Valuation;
use crate::model::variable::ValueId;

id!(pub HeadId);
id!(pub ExitId);
id!(pub PathId);

/// A contracted stretch ends after this many edges, or once it has this many variants.
const LONGEST_PATH: usize = 8;
const MOST_VARIANTS: usize = 16;

/// The control state right after the top of the stack is popped.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Exit {
    Return { globals: Store, result: Option<ValueId> },
    Pop(PointId),
}

/// What a push leaves below the top.
#[derive(Clone, Copy)]
pub struct Frame {
    pub edge: EdgeId,
    saved: Store,
}

#[derive(Clone, Copy)]
pub enum HeadMove {
    Go(HeadId),
    Push(HeadId, Frame),
    Pop(ExitId),
    Reach(LocationId),
}

pub struct Moves<'a> {
    system: &'a System,
    liveness: &'a Liveness,
    budget: &'a Budget,
    pub events: EventFinder<'a>,
    pub heads: PairInterner<HeadId, PointId, Store>,
    exits: Interner<ExitId, Exit>,
    valuations: Valuations,
    pub paths: Groups<PathId, TerminalId>,
    /// The terminals of the stretch that is being followed.
    path: Vec<TerminalId>,
}

impl<'a> Moves<'a> {
    pub fn new(system: &'a System, liveness: &'a Liveness, budget: &'a Budget) -> Moves<'a> {
        let (heads, exits, valuations, paths, path) = Default::default();
        Moves {
            system,
            liveness,
            budget,
            events: EventFinder::new(system, &liveness.live),
            heads,
            exits,
            valuations,
            paths,
            path,
        }
    }

    /// The head at which runs begin, and the terminal that leads there.
    pub fn first(&mut self) -> (HeadId, TerminalId) {
        let point = self.system.edges[self.system.start].to;
        let head = match self.system.points[point].state {
            Some(_) => self.heads.intern(point, Store::Top(Top::Empty)),
            None => self.head(point, self.system.initial()),
        };
        (head, self.events.plain(self.system.start))
    }

    fn head(&mut self, point: PointId, bools: Valuation) -> HeadId {
        let store = self.valuations.store(bools.only(&self.liveness.live.at_point[point]));
        self.heads.intern(point, store)
    }

    /// The head at which the run goes on when `exit` uncovers `frame`.
    pub fn resume(&mut self, frame: Frame, exit: ExitId) -> HeadId {
        let edge = &self.system.edges[frame.edge];
        match self.exits[exit] {
            Exit::Pop(point) => self.heads.intern(point, frame.saved),
            Exit::Return { globals, result } => {
                let mut bools = self.valuations.get(frame.saved);
                bools.add(&self.valuations.get(globals));
                if let Instruction::Call { result: Some(variable), .. } = edge.instruction {
                    bools.set(self.system.fields[variable], result);
                }
                self.head(edge.to, bools)
            }
        }
    }

    /// Lists the moves from a head, each with the terminals on its way.
    pub fn from(&mut self, head: HeadId, found: &mut Vec<(PathId, HeadMove)>) -> Result<(), Stop> {
        let (point, store) = self.heads[head];
        self.follow(point, store, &self.valuations.get(store), 1, found)
    }

    /// Extends a stretch that has got to `point`, and is one of `variants`.
    fn follow(
        &mut self,
        point: PointId,
        store: Store,
        bools: &Valuation,
        variants: usize,
        found: &mut Vec<(PathId, HeadMove)>,
    ) -> Result<(), Stop> {
        let system = self.system;
        for &edge in &system.outgoing[point] {
            self.budget.tick()?;
            if self.is_futile(edge, store) {
                continue;
            }
            let terminals = self.events.of(edge, bools, self.budget)?;
            let (to, variants) = (system.edges[edge].to, variants.saturating_mul(terminals.len()));
            for &terminal in &terminals {
                self.budget.tick()?;
                self.path.push(terminal);
                let mut bools = bools.clone();
                bools.add(&self.events.events.outcome(terminal).read);
                let mut end = self.take(edge, terminal, store, &mut bools);
                if end.is_none() && self.ends_at(to, variants) {
                    end = Some(HeadMove::Go(match store {
                        Store::Values(_) => self.head(to, bools.clone()),
                        store => self.heads.intern(to, store),
                    }));
                }
                match end {
                    Some(end) => found.push((self.paths.push(self.path.iter().copied()), end)),
                    None => self.follow(to, store, &bools, variants, found)?,
                }
                self.path.pop();
            }
        }
        Ok(())
    }

    fn ends_at(&self, point: PointId, variants: usize) -> bool {
        let system = self.system;
        let is_join = system.incoming[point].len() > 1 || system.entered_at(point).is_some();
        // A lone return costs no more to repeat than to refer to.
        let is_return = |edge| matches!(system.edges[edge].instruction, Instruction::Return(_));
        (is_join && !matches!(system.outgoing[point], [edge] if is_return(edge)))
            || self.path.len() >= LONGEST_PATH
            || variants >= MOST_VARIANTS
    }

    /// Whether an edge cannot be taken, or leads to nothing that matters.
    fn is_futile(&self, edge: EdgeId, store: Store) -> bool {
        let (system, edge) = (self.system, &self.system.edges[edge]);
        match edge.instruction {
            Instruction::Reach(_) | Instruction::Call { .. } => false,
            Instruction::Pop(symbol) => store != Store::Top(Top::Symbol(symbol)),
            Instruction::Return(_) => {
                system.points[edge.from].procedure.is_none_or(|it| !system.procedures[it].is_called)
            }
            _ => system.outgoing[edge.to].is_empty(),
        }
    }

    /// The move that an edge makes on the stack or to a location. Other edges only change `bools`.
    fn take(
        &mut self,
        edge: EdgeId,
        terminal: TerminalId,
        store: Store,
        bools: &mut Valuation,
    ) -> Option<HeadMove> {
        let (system, liveness) = (self.system, self.liveness);
        let Edge { from, to, ref instruction, .. } = system.edges[edge];
        let values = &self.events.events.outcome(terminal).values;
        Some(match instruction {
            Instruction::Reach(location) => HeadMove::Reach(*location),
            Instruction::Pop(_) => HeadMove::Pop(self.exits.intern(Exit::Pop(to))),
            Instruction::Push(symbol) => HeadMove::Push(
                self.heads.intern(to, Store::Top(Top::Symbol(*symbol))),
                Frame { edge, saved: store },
            ),
            Instruction::Return(_) => {
                let live = &liveness.live.at_exit[system.points[from].procedure?];
                let result = values.first().copied().flatten();
                let globals = self.valuations.store(bools.clone().only(&system.globals).only(live));
                HeadMove::Pop(self.exits.intern(Exit::Return { globals, result }))
            }
            Instruction::Call { callee, .. } => {
                let mut passed = bools.clone().only(&system.globals);
                for (&parameter, &value) in system.procedures[*callee].parameters.iter().zip(values)
                {
                    passed.set(system.fields[parameter], value);
                }
                let kept = bools
                    .clone()
                    .without(&liveness.touched[*callee])
                    .only(&liveness.live.at_point[to]);
                let saved = self.valuations.store(kept);
                HeadMove::Push(
                    self.head(system.procedures[*callee].entry, passed),
                    Frame { edge, saved },
                )
            }
            Instruction::Assign { variable, .. } => {
                bools.set(system.fields[*variable], values[0]);
                return None;
            }
            _ => return None,
        })
    }
}
