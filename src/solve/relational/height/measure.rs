//! Bounds the number of pending frames at each head by a line in the integer, and by a number.

use rustc_hash::FxHashMap;

use super::arrows::{Arrow, arrows};
use crate::base::budget::Stop;
use crate::base::ids::IdVec;
use crate::base::int::Int;
use crate::base::interval::{Interval, ends_later, lesser_end};
use crate::evidence::geometry::lattice::Lattice;
use crate::evidence::geometry::piece::{MEASURES, Piece};
use crate::evidence::geometry::sides::Side;
use crate::evidence::relations::Relations;
use crate::model::gvas::{NonterminalId, RuleId};
use crate::solve::effort::LOWERING_PASSES;
use crate::solve::relational::saturate::PieceSolver;
use crate::solve::structure::components::ComponentId;
use crate::solve::structure::relaxation::{Best, maximize};
use crate::solve::structure::worklist::Worklist;

/// `rise` frames for each `run` of the integer. The run is positive.
#[derive(Clone)]
struct Slope {
    rise: Int,
    run: Int,
}

/// Bounds on the pending frames `h` where the integer is `x`.
#[derive(Clone, Default)]
struct Ceiling {
    /// `run·h ≤ rise·x + offset`.
    line: Option<(Slope, Int)>,
    most: Option<Int>,
}

pub struct Measured {
    pub relations: Relations,
    /// For each component, the cycles that no slope pays for, or that need the steepest.
    pub cycles: FxHashMap<ComponentId, Vec<Vec<RuleId>>>,
}

struct Measurer<'a, 'b> {
    solver: &'b PieceSolver<'a>,
    arrows: FxHashMap<RuleId, Arrow>,
    /// `None` where no run gets.
    ceilings: IdVec<NonterminalId, Option<Ceiling>>,
    offsets: Best,
    worklist: Worklist<'a>,
}

/// The greatest of some upper bounds, where `None` is no bound.
fn greatest(bounds: impl IntoIterator<Item = Option<Int>>) -> Option<Option<Int>> {
    bounds.into_iter().reduce(|a, b| if ends_later(&a, &b) { a } else { b })
}

impl Ceiling {
    const AT_START: Ceiling = Ceiling { line: None, most: Some(Int::ZERO) };

    /// A bound on `run·h − rise·y`, where the piece leads from `x` to `y`.
    fn offset_after(&self, piece: &Piece, Slope { rise, run }: &Slope) -> Option<Int> {
        let by_number = || Some(self.most.as_ref()? * run + piece.range(&[Int::ZERO, -rise]).high?);
        let by_line = || {
            let (own, offset) = self.line.as_ref()?;
            let highest = piece.range(&[run * &own.rise, -(rise * &own.run)]).high?;
            Some((highest + offset * run).div_floor(&own.run))
        };
        lesser_end(by_number(), by_line())
    }
}

const FLAT: Slope = Slope { rise: Int::ZERO, run: Int::ONE };

/// The solver has saturated every component, without counting frames.
pub fn measure(solver: &mut PieceSolver, entries: &[ComponentId]) -> Result<Measured, Stop> {
    let components = solver.facts.components;
    let arrows: Result<Vec<_>, _> = entries.iter().map(|&it| arrows(solver, it)).collect();
    let mut measurer = Measurer {
        solver,
        arrows: FxHashMap::default(),
        ceilings: components.gvas.table(None),
        offsets: components.gvas.table(None),
        worklist: Worklist::new(components),
    };
    let mut cycles = FxHashMap::default();
    for (&component, arrows) in entries.iter().zip(arrows?) {
        measurer.arrows = arrows;
        cycles.insert(component, measurer.find_lines(component)?);
        measurer.find_numbers(component)?;
    }
    let mut relations = Relations { frames: true, ..solver.facts.relations(solver.cuts()) };
    for relation in relations.summaries.iter_mut().filter(|relation| relation.from_start) {
        let ceiling = measurer.ceilings[relation.nonterminal].as_ref();
        let with_heights = |values: &Piece| with_heights(values, ceiling?);
        relation.pieces = relation.pieces.iter().filter_map(with_heights).collect();
    }
    Ok(Measured { relations, cycles })
}

/// The outputs of a piece, each with every number of frames under the ceiling.
fn with_heights(values: &Piece, ceiling: &Ceiling) -> Option<Piece> {
    let input = Interval { low: Some(Int::ZERO), high: ceiling.most.clone() };
    let all = Piece { input, ..Piece::of_lattice(Lattice::PLANE) };
    let piece = all.restricted(1, &values.output, &values.lattice.values_of(MEASURES[1]))?;
    match &ceiling.line {
        Some((Slope { rise, run }, offset)) => {
            piece.cut(Side { normal: [run.clone(), -rise], bound: offset.clone() })
        }
        None => Some(piece),
    }
}

impl Measurer<'_, '_> {
    /// A bound on `run·h − rise·x` after an arrow; the outer `None` if it is never taken.
    fn offset_after(&self, arrow: &Arrow, slope: &Slope) -> Option<Option<Int>> {
        let before =
            arrow.from.map_or(Some(&Ceiling::AT_START), |it| self.ceilings[it].as_ref())?;
        let is_tall_enough = |piece: &&Piece| {
            arrow.needs.is_zero()
                || before.offset_after(piece, &FLAT).is_none_or(|most| most >= arrow.needs)
        };
        let offsets = arrow.pieces.iter().filter(is_tall_enough);
        let offset = greatest(offsets.map(|piece| before.offset_after(piece, slope)))?;
        Some(offset.map(|offset| offset + &slope.run * &arrow.frames))
    }

    /// Gives the members their lines, if there is a slope, and returns the candidates for a run.
    fn find_lines(&mut self, component: ComponentId) -> Result<Vec<Vec<RuleId>>, Stop> {
        let components = self.solver.facts.components;
        let arrows =
            components.rules(component).iter().filter_map(|it| self.arrows.get_key_value(it));
        let (inner, entering): (Vec<_>, Vec<_>) =
            arrows.partition(|(rule, _)| components.is_recursive_rule(**rule));
        if entering.iter().all(|(_, arrow)| self.offset_after(arrow, &FLAT).is_none()) {
            return Ok(Vec::new());
        }
        // Where no cycle adds a frame, the slope from before keeps the bound tight further on.
        let slopes = if inner.iter().all(|(_, arrow)| arrow.frames.is_zero()) {
            let line = |(_, arrow): &(_, &Arrow)| self.ceilings[arrow.from?].as_ref()?.line.clone();
            let inherited = entering.iter().filter_map(line).find(|(it, _)| !it.rise.is_zero());
            let with_sign = |(slope, _): (Slope, _)| {
                let sign = if slope.rise.is_positive() { 1 } else { -1 };
                (slope, sign)
            };
            inherited.map(with_sign).into_iter().chain([(FLAT, 0)]).collect()
        } else {
            vec![(FLAT, 1), (FLAT, -1)]
        };
        let (mut cycles, mut found) = (Vec::new(), None);
        for (first, sign) in slopes {
            let (slope, cycle) = self.least_slope(component, first, sign)?;
            cycles.extend(cycle);
            if slope.is_some() {
                found = slope;
                break;
            }
        }
        for &member in components.members(component) {
            let offset = self.offsets[member].take().map(|(offset, _)| offset);
            let is_reached = !self.solver.facts.needed[member].is_empty();
            self.ceilings[member] = match (found.clone(), offset) {
                (Some(slope), Some(offset)) => {
                    Some(Ceiling { line: Some((slope, offset)), most: None })
                }
                (Some(_), None) => None,
                (None, _) => is_reached.then(Ceiling::default),
            };
        }
        Ok(cycles)
    }

    /// Steepens the slope in the direction of `sign` until no cycle gains on it, and leaves the
    /// offsets for it. Each cycle that gains sets the next slope, so none comes up twice. Also
    /// returns the last such cycle.
    fn least_slope(
        &mut self,
        component: ComponentId,
        mut slope: Slope,
        sign: i64,
    ) -> Result<(Option<Slope>, Option<Vec<RuleId>>), Stop> {
        let (components, budget) = (self.solver.facts.components, self.solver.budget);
        // The loss of an arrow is how far the integer may move against the sign. An arrow without
        // such a bound loses more than all others together can gain.
        let against = |arrow: &Arrow| {
            let normal = [sign.into(), (-sign).into()];
            greatest(arrow.pieces.iter().map(|piece| piece.range(&normal).high)).flatten()
        };
        let inner = self.arrows.iter().filter(|(rule, _)| components.is_recursive_rule(**rule));
        let losses: FxHashMap<RuleId, _> =
            inner.map(|(&rule, arrow)| (rule, against(arrow))).collect();
        let very_far = losses.values().flatten().fold(Int::ONE, |sum, loss| sum + loss.abs());
        let loss = |rule: &RuleId| losses[rule].as_ref().unwrap_or(&very_far);
        let mut last = None;
        loop {
            let entering = self.arrows.iter().filter(|(rule, _)| !losses.contains_key(rule));
            let entering: FxHashMap<RuleId, _> = entering
                .filter_map(|(&rule, arrow)| Some((rule, self.offset_after(arrow, &slope)?)))
                .collect();
            let evaluate = |rule: RuleId, best: &Best| {
                let arrow = self.arrows.get(&rule)?;
                if !losses.contains_key(&rule) {
                    return Some(entering.get(&rule)?.clone().unwrap_or_default());
                }
                let before = &best[arrow.from?].as_ref()?.0;
                Some(before + &slope.run * &arrow.frames + slope.rise.abs() * loss(&rule))
            };
            components.members(component).iter().for_each(|&member| self.offsets[member] = None);
            let (worklist, offsets) = (&mut self.worklist, &mut self.offsets);
            let Some(cycle) = maximize(components, component, worklist, offsets, budget, evaluate)?
            else {
                let is_bounded = entering.values().all(Option::is_some)
                    && (slope.rise.is_zero() || losses.values().all(Option::is_some));
                return Ok((is_bounded.then_some(slope), last));
            };
            let frames = cycle.iter().fold(Int::ZERO, |sum, rule| sum + &self.arrows[rule].frames);
            let paid = cycle.iter().fold(Int::ZERO, |sum, rule| sum - loss(rule));
            if !paid.is_positive() {
                return Ok((None, Some(cycle)));
            }
            (slope, last) = (Slope { rise: frames * sign, run: paid }, Some(cycle));
        }
    }

    /// Lowers each member's number from no bound to what its arrows allow.
    fn find_numbers(&mut self, component: ComponentId) -> Result<(), Stop> {
        let components = self.solver.facts.components;
        for _ in 0..LOWERING_PASSES {
            let mut has_changed = self.carry_numbers(component)?;
            for &member in components.members(component).iter().rev() {
                self.solver.budget.tick()?;
                let arrows =
                    components.gvas.rules_of(member).iter().filter_map(|it| self.arrows.get(it));
                let most = greatest(arrows.filter_map(|arrow| self.offset_after(arrow, &FLAT)));
                if let (Some(ceiling), Some(most)) = (&mut self.ceilings[member], most)
                    && ends_later(&ceiling.most, &most)
                {
                    (ceiling.most, has_changed) = (most, true);
                }
            }
            if !has_changed {
                break;
            }
        }
        Ok(())
    }

    /// A cycle of `inline` calls adds no frame, so its members need no higher number than those
    /// that enter it. Lowering them one by one cannot see that, as each waits for the one before.
    /// Returns whether a number has fallen.
    fn carry_numbers(&mut self, component: ComponentId) -> Result<bool, Stop> {
        let components = self.solver.facts.components;
        let mut carried = FxHashMap::<NonterminalId, Option<Int>>::default();
        self.worklist.begin(component);
        while let Some(rule) = self.worklist.pop() {
            self.solver.budget.tick()?;
            let Some(arrow) = self.arrows.get(&rule) else { continue };
            let Some(mut most) = self.offset_after(arrow, &FLAT) else { continue };
            if arrow.frames.is_zero() && components.is_recursive_rule(rule) {
                let Some(before) = arrow.from.and_then(|it| carried.get(&it)) else { continue };
                most = lesser_end(most, before.clone());
            }
            let head = components.gvas.head(rule);
            if carried.get(&head).is_none_or(|known| ends_later(&most, known)) {
                carried.insert(head, most);
                self.worklist.wake_users(head);
            }
        }
        let mut has_changed = false;
        for &member in components.members(component) {
            match (&mut self.ceilings[member], carried.remove(&member)) {
                (Some(ceiling), Some(most)) if ends_later(&ceiling.most, &most) => {
                    (ceiling.most, has_changed) = (most, true);
                }
                (ceiling, None) => *ceiling = None,
                _ => {}
            }
        }
        Ok(has_changed)
    }
}
