//! The system's moves between heads, with stretches that neither join nor use the stack contracted.

use smallvec::SmallVec;

use super::bools::{Bools, BoolsId, Truth, Valuations};
use super::events::EventFinder;
use super::liveness::Liveness;
use super::system::{EdgeId, Instruction, PointId, StackSymbolId, System};
use crate::base::budget::{Budget, Stop};
use crate::base::ids::id;
use crate::base::intern::{Interner, PairInterner};
use crate::gvas::grammar::TerminalId;
use crate::resolve::locations::LocationId;

id!(pub HeadId);
id!(pub ExitId);

/// A contracted stretch ends after this many edges, or once it has this many variants.
const LONGEST_PATH: usize = 8;
const MOST_VARIANTS: usize = 16;

/// What is known besides the control point: a program's live bools, or a machine's top symbol.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Store {
    Bools(BoolsId),
    Top(StackSymbolId),
    EmptyStack,
}

/// A control state with the top of the stack: all that a move depends on.
pub type Head = (PointId, Store);

/// The control state right after the top of the stack is popped.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Exit {
    Return { globals: BoolsId, result: Option<bool> },
    Pop(PointId),
}

/// What a push leaves below the top.
#[derive(Clone, Copy)]
pub struct Frame {
    edge: EdgeId,
    saved: Store,
}

#[derive(Clone, Copy)]
pub enum Move {
    Go(HeadId),
    Push(HeadId, Frame),
    Pop(ExitId),
    Reach(LocationId),
}

pub type Path = SmallVec<[TerminalId; LONGEST_PATH]>;

/// A stretch that is being followed.
struct Walk {
    point: PointId,
    bools: Bools,
    path: Path,
    variants: usize,
}

pub struct Moves<'a> {
    system: &'a System,
    liveness: &'a Liveness,
    budget: &'a Budget,
    pub events: EventFinder<'a>,
    pub heads: PairInterner<HeadId, PointId, Store>,
    pub exits: Interner<ExitId, Exit>,
    pub valuations: Valuations,
    walks: Vec<Walk>,
}

impl<'a> Moves<'a> {
    pub fn new(system: &'a System, liveness: &'a Liveness, budget: &'a Budget) -> Moves<'a> {
        let (heads, exits, valuations, walks) = Default::default();
        Moves {
            system,
            liveness,
            budget,
            events: EventFinder::new(system, liveness),
            heads,
            exits,
            valuations,
            walks,
        }
    }

    /// The head at which runs begin, and the terminal that leads there.
    pub fn first(&mut self) -> (HeadId, TerminalId) {
        let point = self.system.edges[self.system.start].to;
        let head = match self.system.points[point].state {
            Some(_) => self.heads.intern(point, Store::EmptyStack),
            None => self.head(point, Bools::initial(&self.system.globals)),
        };
        (head, self.events.plain(self.system.start))
    }

    fn head(&mut self, point: PointId, bools: Bools) -> HeadId {
        let store = Store::Bools(self.valuations.intern(bools.only(&self.liveness.live[point])));
        self.heads.intern(point, store)
    }

    fn bools(&self, store: Store) -> Bools {
        match store {
            Store::Bools(bools) => self.valuations.get(bools),
            _ => Bools::default(),
        }
    }

    /// The head at which the run goes on when `exit` uncovers `frame`.
    pub fn resume(&mut self, frame: Frame, exit: ExitId) -> HeadId {
        let edge = &self.system.edges[frame.edge];
        match self.exits[exit] {
            Exit::Pop(point) => self.heads.intern(point, frame.saved),
            Exit::Return { globals, result } => {
                let mut bools = self.bools(frame.saved);
                bools.merge(&self.valuations.get(globals));
                if let Instruction::Call { result: Some(variable), .. } = edge.instruction {
                    bools.set(variable, result.unwrap_or_default().into());
                }
                self.head(edge.to, bools)
            }
        }
    }

    /// Lists the moves from a head, each with the terminals on its way.
    pub fn from(&mut self, head: HeadId, found: &mut Vec<(Path, Move)>) -> Result<(), Stop> {
        let (system, (point, store)) = (self.system, self.heads[head]);
        self.walks.push(Walk { point, bools: self.bools(store), path: Path::new(), variants: 1 });
        while let Some(walk) = self.walks.pop() {
            for &edge in &system.outgoing[walk.point] {
                self.budget.tick()?;
                if self.is_futile(edge, store) {
                    continue;
                }
                let terminals = self.events.of(edge, &walk.bools, self.budget)?;
                for &terminal in &terminals {
                    self.budget.tick()?;
                    let mut path = Path::from_slice(&walk.path);
                    path.push(terminal);
                    let bools = self.events.outcome(terminal).deciding(&walk.bools);
                    let variants = walk.variants.saturating_mul(terminals.len());
                    found.extend(self.take(
                        edge,
                        store,
                        Walk { point: system.edges[edge].to, bools, path, variants },
                    ));
                }
            }
        }
        Ok(())
    }

    /// Whether an edge cannot be taken, or leads to nothing that matters.
    fn is_futile(&self, edge: EdgeId, store: Store) -> bool {
        let (system, edge) = (self.system, &self.system.edges[edge]);
        match edge.instruction {
            Instruction::Reach(_) | Instruction::Call { .. } => false,
            Instruction::Pop(symbol) => store != Store::Top(symbol),
            Instruction::Return(_) => {
                system.points[edge.from].procedure.is_none_or(|it| !system.procedures[it].is_called)
            }
            _ => system.outgoing[edge.to].is_empty(),
        }
    }

    /// Applies the edge by which `walk` has just been extended. The walk ends in a move or goes on.
    fn take(&mut self, edge: EdgeId, store: Store, mut walk: Walk) -> Option<(Path, Move)> {
        let (system, liveness) = (self.system, self.liveness);
        let values = &self.events.outcome(*walk.path.last()?).values;
        let truth = |index: usize| Truth::from(values[index].unwrap_or_default());
        let end = match &system.edges[edge].instruction {
            Instruction::Reach(location) => Move::Reach(*location),
            Instruction::Pop(_) => Move::Pop(self.exits.intern(Exit::Pop(walk.point))),
            Instruction::Push(symbol) => Move::Push(
                self.heads.intern(walk.point, Store::Top(*symbol)),
                Frame { edge, saved: store },
            ),
            Instruction::Return(_) => {
                let procedure = system.points[system.edges[edge].from].procedure?;
                let result = values.first().copied().flatten();
                let globals =
                    self.valuations.intern(walk.bools.only(&liveness.live_at_exit[procedure]));
                Move::Pop(self.exits.intern(Exit::Return { globals, result }))
            }
            Instruction::Call { callee, arguments, .. } => {
                let mut passed = walk.bools.clone().only(&liveness.globals);
                (0..arguments.len())
                    .for_each(|index| passed.set(Liveness::parameter(system, index), truth(index)));
                let kept =
                    walk.bools.without(&liveness.touched[*callee]).only(&liveness.live[walk.point]);
                let saved = Store::Bools(self.valuations.intern(kept));
                Move::Push(
                    self.head(system.procedures[*callee].entry, passed),
                    Frame { edge, saved },
                )
            }
            instruction => {
                if let Instruction::Assign { variable, .. } = instruction {
                    walk.bools.set(*variable, truth(0));
                }
                // A lone return costs no more to repeat than to refer to.
                let only_returns = || matches!(system.outgoing[walk.point], [edge] if matches!(system.edges[edge].instruction, Instruction::Return(_)));
                let is_join = (system.incoming[walk.point].len() > 1
                    || system.entered_at(walk.point).is_some())
                    && !only_returns();
                if !is_join && walk.path.len() < LONGEST_PATH && walk.variants < MOST_VARIANTS {
                    self.walks.push(walk);
                    return None;
                }
                Move::Go(match store {
                    Store::Bools(_) => self.head(walk.point, walk.bools),
                    store => self.heads.intern(walk.point, store),
                })
            }
        };
        Some((walk.path, end))
    }
}
