//! Adds pieces to each nonterminal, the largest first, until their union is closed under the rules.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::cycles::Cycles;
use crate::base::budget::{Budget, Stop};
use crate::base::ids::IdVec;
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::evidence::geometry::piece::Piece;
use crate::evidence::geometry::solid::Solid;
use crate::evidence::geometry::union::covers;
use crate::evidence::run::Runs;
use crate::model::gvas::{NonterminalId, RuleId};
use crate::solve::relational::facts::{Fact, FactBase, FactId, FactOrigin};
use crate::solve::relational::witness::FactWitnesses;
use crate::solve::structure::components::{ComponentId, Components};

/// A union of pieces for each nonterminal.
pub type Unions = IdVec<NonterminalId, Vec<Piece>>;

/// Fringes wait for the larger pieces, which cover most of them, but no longer
/// than this many rounds for each member of the component.
const ROUNDS_OF_WAITING: usize = 8;

/// From below, the quota is this many times larger for pieces that do more than thicken a border.
const MAJORS_PER_MINOR: u64 = 10;

/// A slope with more bits than this counts as a step of work for each further bit.
const FREE_BITS: u64 = 24;

/// Which part of each projection is taken.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aim {
    /// The shadow.
    Above,
    /// The core. Each nonterminal takes only a quota of pieces.
    Below(u64),
    /// The core and the fringes.
    Exact,
}

/// A piece that may become a fact.
pub struct Offer {
    pub nonterminal: NonterminalId,
    pub piece: Piece,
    pub origin: FactOrigin,
}

/// A rule over all needed facts; with `only`, over that one fact at that child.
#[derive(Clone, Copy)]
pub struct Application {
    pub rule: RuleId,
    pub only: Option<(usize, FactId)>,
}

/// Work of which only the cores have been offered.
pub enum Rough {
    Rule(Application),
    /// A fact, and the number of one of its nonterminal's cycles.
    Sweep(FactId, usize),
}

pub struct Closure<'a> {
    pub facts: FactBase<'a>,
    pub witnesses: FactWitnesses,
    pub budget: &'a Budget,
    pub aim: Aim,
    /// The pieces that are taken for granted, then those of the needed facts.
    pub known: Unions,
    pub cycles: IdVec<NonterminalId, Cycles>,
    /// Whether the known pieces may fail to be closed.
    pub has_dropped: bool,
    pub offers: Vec<Offer>,
    pub rough: Vec<Rough>,
    /// Each fact with each cycle along which it has been swept.
    pub swept: FxHashSet<(FactId, usize)>,
    /// The facts to which the rules have not been applied yet.
    fresh: Vec<FactId>,
    offered: FxHashSet<(NonterminalId, Piece)>,
    /// How many new pieces each nonterminal has had that do more than thicken a border, and others.
    taken: IdVec<NonterminalId, [u64; 2]>,
}

/// An order in which a piece tends to come before those that it covers.
pub fn smallness(piece: &Piece) -> impl Ord + use<> {
    let ends = piece.bounds().into_iter().flat_map(|bound| [&bound.low, &bound.high]);
    let sparseness =
        piece.lattice.step[0].clone().max(Int::ONE) * piece.lattice.stride.clone().max(Int::ONE);
    let distance = piece.input.simplest().abs() + piece.output.simplest().abs();
    (Reverse(piece.lattice.rank()), sparseness, ends.flatten().count(), distance)
}

/// Whether `piece` has no congruence and no direction to infinity that `known` lacks.
fn thickens(piece: &Piece, known: &Piece) -> bool {
    known.lattice.includes(&piece.lattice)
        && known.half_planes().iter().all(|side| piece.range(&side.normal).high.is_some())
}

impl<'a> Closure<'a> {
    /// The pieces `granted` count as known, but nothing is built on them.
    pub fn new(
        components: &'a Components<'a>,
        starts: &'a Interval,
        aim: Aim,
        granted: Unions,
        budget: &'a Budget,
    ) -> Closure<'a> {
        Closure {
            facts: FactBase::new(components, starts),
            witnesses: FactWitnesses::default(),
            budget,
            aim,
            known: granted,
            cycles: components.gvas.nonterminals().map(|_| Cycles::default()).collect(),
            has_dropped: false,
            offers: Vec::new(),
            rough: Vec::new(),
            swept: FxHashSet::default(),
            fresh: Vec::new(),
            offered: FxHashSet::default(),
            taken: components.gvas.table([0; 2]),
        }
    }

    pub fn complete(&mut self, runs: &mut Runs) -> Result<(), Stop> {
        self.facts.components.ids().try_for_each(|component| self.close(component, runs))
    }

    /// Closes a component whose callees are closed.
    pub fn close(&mut self, component: ComponentId, runs: &mut Runs) -> Result<(), Stop> {
        let components = self.facts.components;
        self.mark_hubs(component);
        for &rule in components.rules(component) {
            if !components.is_recursive_rule(rule) {
                self.apply(Application { rule, only: None })?;
            }
        }
        let size = components.members(component).len();
        for round in 1.. {
            let mut offers = std::mem::take(&mut self.offers);
            offers.sort_by_cached_key(|offer| smallness(&offer.piece));
            for offer in offers {
                self.budget.tick()?;
                self.take(offer, runs)?;
            }
            let (is_quiet, is_due) =
                (self.fresh.is_empty(), round % (ROUNDS_OF_WAITING * size) == 0);
            if is_quiet && self.rough.is_empty() {
                break;
            }
            if is_quiet || is_due {
                self.refine(runs)?;
            }
            for fact in std::mem::take(&mut self.fresh) {
                if self.facts.all[fact].is_needed {
                    self.build_on(fact)?;
                }
            }
        }
        self.offered.clear();
        components.members(component).iter().try_for_each(|&member| self.prune(member))
    }

    /// Offers the sweeps of a fact, and each rule of its component over it.
    fn build_on(&mut self, fact: FactId) -> Result<(), Stop> {
        let (components, nonterminal) = (self.facts.components, self.facts.all[fact].nonterminal);
        for cycle in 0..self.cycles[nonterminal].all.len() {
            let swept = self.sweep(fact, cycle)?;
            self.offers.extend(swept);
        }
        for rule in components.recursive_uses(nonterminal) {
            for (place, child) in components.gvas.children(rule).enumerate() {
                if child == nonterminal {
                    self.apply(Application { rule, only: Some((place, fact)) })?;
                }
            }
        }
        Ok(())
    }

    fn refine(&mut self, runs: &mut Runs) -> Result<(), Stop> {
        std::mem::take(&mut self.rough).into_iter().rev().try_for_each(|rough| match rough {
            Rough::Rule(application) => self.apply_exactly(application, runs),
            Rough::Sweep(fact, cycle) => self.sweep_exactly(fact, cycle, runs),
        })
    }

    /// The part of a projection that is offered first, and whether the fringes must follow.
    pub fn first_part(&mut self, solid: &Solid) -> (Option<Piece>, bool) {
        if self.aim == Aim::Above {
            return (solid.shadow(), false);
        }
        let fringes = solid.fringes();
        self.has_dropped |= self.aim != Aim::Exact && !fringes.is_empty();
        (solid.core(&fringes), self.aim == Aim::Exact && !fringes.is_empty())
    }

    pub fn is_covered(&self, nonterminal: NonterminalId, piece: &Piece) -> Result<bool, Stop> {
        covers(&self.known[nonterminal], piece, self.budget)
    }

    /// Makes sure that the known pieces cover an offer. A new fact is swept along each cycle in
    /// turn at once, so that the largest piece is there before the smaller ones come.
    pub fn take(&mut self, offer: Offer, runs: &mut Runs) -> Result<(), Stop> {
        if !self.offered.insert((offer.nonterminal, offer.piece.clone())) {
            return Ok(());
        }
        let bits = offer.piece.sides.iter().map(|side| side.normal[0].bits()).max();
        (FREE_BITS..bits.unwrap_or(0)).try_for_each(|_| self.budget.tick())?;
        self.learn_cycle(&offer, runs)?;
        match self.admit(offer)? {
            Some(fact) => self.sweep_in_turn(fact, 0),
            None => Ok(()),
        }
    }

    /// Sweeps a fact along its cycles from the `first` on, each around the result so far.
    pub fn sweep_in_turn(&mut self, mut fact: FactId, first: usize) -> Result<(), Stop> {
        for cycle in first..self.cycles[self.facts.all[fact].nonterminal].all.len() {
            if let Some(offer) = self.sweep(fact, cycle)? {
                fact = self.admit(offer)?.unwrap_or(fact);
            }
        }
        Ok(())
    }

    fn admit(&mut self, offer: Offer) -> Result<Option<FactId>, Stop> {
        let Offer { nonterminal, piece, origin } = offer;
        if self.is_covered(nonterminal, &piece)? {
            return Ok(None);
        }
        if let Aim::Below(quota) = self.aim {
            let is_minor = self.facts.pieces(nonterminal).any(|known| thickens(&piece, known));
            let taken = &mut self.taken[nonterminal][usize::from(is_minor)];
            *taken += 1;
            if *taken > quota.saturating_mul(if is_minor { 1 } else { MAJORS_PER_MINOR }) {
                self.has_dropped = true;
                return Ok(None);
            }
        }
        for place in (0..self.facts.needed[nonterminal].len()).rev() {
            if piece.includes(&self.facts.all[self.facts.needed[nonterminal][place]].piece) {
                self.retire(nonterminal, place);
            }
        }
        self.known[nonterminal].push(piece.clone());
        let fact = self.facts.all.push(Fact { nonterminal, piece, origin, is_needed: true });
        self.facts.needed[nonterminal].push(fact);
        self.fresh.push(fact);
        Ok(Some(fact))
    }

    fn granted(&self, nonterminal: NonterminalId) -> usize {
        self.known[nonterminal].len() - self.facts.needed[nonterminal].len()
    }

    fn retire(&mut self, nonterminal: NonterminalId, place: usize) {
        let granted = self.granted(nonterminal);
        self.known[nonterminal].remove(granted + place);
        let fact = self.facts.needed[nonterminal].remove(place);
        self.facts.all[fact].is_needed = false;
    }

    /// Sorts the facts, and retires each that the others cover together, the smallest first.
    pub fn prune(&mut self, nonterminal: NonterminalId) -> Result<(), Stop> {
        let (granted, FactBase { all, needed, .. }) = (self.granted(nonterminal), &mut self.facts);
        needed[nonterminal].sort_by_cached_key(|&fact| smallness(&all[fact].piece));
        self.known[nonterminal].truncate(granted);
        self.known[nonterminal].extend(self.facts.pieces(nonterminal).cloned());
        for place in (0..self.facts.needed[nonterminal].len()).rev() {
            let piece = self.known[nonterminal].remove(granted + place);
            let is_needless = self.is_covered(nonterminal, &piece)?;
            self.known[nonterminal].insert(granted + place, piece);
            if is_needless {
                self.retire(nonterminal, place);
            }
        }
        Ok(())
    }
}
