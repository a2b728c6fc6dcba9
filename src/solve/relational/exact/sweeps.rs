//! Finds the cycles of a component, and offers each fact's sweep along them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::closure::{Aim, Closure, Offer, Rough};
use crate::base::budget::Stop;
use crate::base::int::Int;
use crate::evidence::geometry::lattice::ValuePair;
use crate::evidence::geometry::piece::Piece;
use crate::evidence::geometry::solid::Solid;
use crate::evidence::node::{RunId, RunNode};
use crate::evidence::run::Runs;
use crate::model::action::GvasAction;
use crate::model::gvas::{Gvas, NonterminalId, RuleId};
use crate::solve::relational::facts::{Fact, FactId, FactOrigin};
use crate::solve::relational::points::near;
use crate::solve::structure::components::ComponentId;

/// The offers after which a nonterminal first looks for a cycle that is not simple.
const FIRST_SEARCH: usize = 256;

/// A rule over `children`, with zero for each `x = *`.
fn applied(gvas: &Gvas, runs: &mut Runs, rule: RuleId, children: Vec<RunId>) -> Option<RunId> {
    let choices = gvas.terminals(rule).filter(|&it| *gvas.action(it) == GvasAction::Choose);
    runs.add(gvas, RunNode::Apply { rule, children, choices: choices.map(|_| Int::ZERO).collect() })
        .ok()
}

impl Closure<'_> {
    /// The hubs are the targets of the back edges of a depth-first search.
    pub fn mark_hubs(&mut self, component: ComponentId) {
        let components = self.facts.components;
        let left: FxHashMap<_, _> =
            components.members(component).iter().copied().zip(0..).collect();
        for &rule in components.rules(component) {
            for child in components.recursive_children(rule) {
                self.cycles[child].is_hub |= left[&child] >= left[&components.gvas.head(rule)];
            }
        }
    }

    /// Takes up the simple cycle that has led to an offer, and now and then a longer one.
    pub fn learn_cycle(&mut self, offer: &Offer, runs: &mut Runs) -> Result<(), Stop> {
        let (gvas, hub) = (self.facts.components.gvas, offer.nonterminal);
        if !self.cycles[hub].is_hub {
            return Ok(());
        }
        let known = self.cycles[hub].all.len();
        if let Some(context) = self.last_cycle(offer, runs)?
            && !self.cycles[hub].seen.contains(&context)
            && (self.aim == Aim::Above || !self.is_covered(hub, &offer.piece)?)
        {
            self.cycles[hub].add(gvas, runs, context);
        }
        self.cycles[hub].offers += 1;
        if self.cycles[hub].offers >= FIRST_SEARCH && self.cycles[hub].offers.is_power_of_two() {
            self.search_cycle(hub, runs)?;
        }
        if self.cycles[hub].all.len() > known {
            for fact in self.facts.needed[hub].clone() {
                if self.facts.all[fact].is_needed {
                    self.sweep_in_turn(fact, known)?;
                }
            }
        }
        Ok(())
    }

    /// The rules by which an offer comes from a fact of its own nonterminal, if they form a simple
    /// cycle. Each child beside the cycle gets one of its runs.
    fn last_cycle(&mut self, offer: &Offer, runs: &mut Runs) -> Result<Option<RunId>, Stop> {
        let (facts, components) = (&self.facts, self.facts.components);
        let is_inside = |&child: &FactId| {
            components.of(facts.all[child].nonterminal) == components.of(offer.nonterminal)
        };
        let (mut path, mut origin, mut passed) = (Vec::new(), &offer.origin, FxHashSet::default());
        while !passed.contains(&offer.nonterminal) {
            self.budget.tick()?;
            match origin {
                FactOrigin::Rule { rule, children, .. } => {
                    let Some(place) = children.iter().position(is_inside) else { return Ok(None) };
                    let inner = &facts.all[children[place]];
                    if !passed.insert(inner.nonterminal) {
                        return Ok(None);
                    }
                    path.push((*rule, children, place));
                    origin = &inner.origin;
                }
                FactOrigin::Repeat { base, .. } if !path.is_empty() => {
                    origin = &facts.all[*base].origin
                }
                _ => return Ok(None),
            }
        }
        let mut context = runs.add(components.gvas, RunNode::Hole(offer.nonterminal)).ok();
        for (rule, children, place) in path.into_iter().rev() {
            let mut parts = Vec::new();
            for (index, &child) in children.iter().enumerate() {
                parts.push(if index == place {
                    context
                } else if let Some(point) = near(&facts.all[child].piece, &ValuePair::default()) {
                    self.witnesses.build(facts, (child, point), runs, self.budget)?
                } else {
                    None
                });
            }
            let parts = parts.into_iter().collect::<Option<Vec<RunId>>>();
            context = parts.and_then(|parts| applied(components.gvas, runs, rule, parts));
        }
        Ok(context)
    }

    /// Goes on through all cycles of thin rules, the shortest first, up to the next new one.
    fn search_cycle(&mut self, hub: NonterminalId, runs: &mut Runs) -> Result<(), Stop> {
        let (components, cycles) = (self.facts.components, &mut self.cycles[hub]);
        let gvas = components.gvas;
        if cycles.offers == FIRST_SEARCH {
            cycles.frontier.extend(runs.add(gvas, RunNode::Hole(hub)).ok());
        }
        for _ in 0..cycles.offers {
            self.budget.tick()?;
            let Some(context) = cycles.frontier.pop_front() else { break };
            let head = runs.shape(context).head;
            for rule in components.recursive_uses(head) {
                cycles.frontier.extend(applied(gvas, runs, rule, vec![context]));
            }
            if head == hub && cycles.add(gvas, runs, context) {
                break;
            }
        }
        Ok(())
    }

    /// The solid of a fact's sweep, unless one round gives nothing new.
    fn solid(&self, fact: FactId, cycle: usize) -> Result<Option<Solid>, Stop> {
        let Fact { nonterminal, piece, .. } = &self.facts.all[fact];
        let cycle = &self.cycles[*nonterminal].all[cycle];
        self.budget.tick()?;
        let Some(once) = cycle.wrapping.once(piece) else { return Ok(None) };
        Ok(if self.is_covered(*nonterminal, &once)? { None } else { cycle.sweep(piece) })
    }

    fn swept(&self, base: FactId, cycle: usize, piece: Piece) -> Offer {
        let nonterminal = self.facts.all[base].nonterminal;
        let context = self.cycles[nonterminal].all[cycle].context;
        Offer { nonterminal, piece, origin: FactOrigin::Repeat { context, base } }
    }

    /// The first part of a fact's sweep along a cycle.
    pub fn sweep(&mut self, fact: FactId, cycle: usize) -> Result<Option<Offer>, Stop> {
        if !self.swept.insert((fact, cycle)) {
            return Ok(None);
        }
        let Some(solid) = self.solid(fact, cycle)? else { return Ok(None) };
        let (part, has_fringes) = self.first_part(&solid);
        if has_fringes {
            self.rough.push(Rough::Sweep(fact, cycle));
        }
        Ok(part.map(|piece| self.swept(fact, cycle, piece)))
    }

    /// Takes all of a fact's sweep along a cycle.
    pub fn sweep_exactly(
        &mut self,
        fact: FactId,
        cycle: usize,
        runs: &mut Runs,
    ) -> Result<(), Stop> {
        let Fact { nonterminal, piece, is_needed: true, .. } = &self.facts.all[fact] else {
            return Ok(());
        };
        let Some(solid) = self.cycles[*nonterminal].all[cycle].sweep(piece) else { return Ok(()) };
        let parts = solid.pieces(|part| self.is_covered(*nonterminal, part), self.budget)?;
        parts.into_iter().try_for_each(|part| self.take(self.swept(fact, cycle, part), runs))
    }
}
