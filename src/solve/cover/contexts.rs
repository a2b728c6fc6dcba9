//! Finds the contexts in which a new step's derivation nests a nonterminal in itself.

use rustc_hash::FxHashMap;

use super::closure::Sides;
use super::history::{Context, History, Layer, Promise, VersionCause};
use crate::base::budget::{Budget, Stop};
use crate::base::int::Int;
use crate::model::effect::MonotoneStep;
use crate::model::gvas::{GvasSymbol, NonterminalId, RuleId};
use crate::solve::structure::components::{ComponentId, Components};

/// Contexts made of several cycles have long periods, so they are tried only once a nonterminal
/// has improved this often.
const AGE_FOR_COMPOUND_CONTEXTS: u32 = 8;

#[derive(Clone)]
struct Level {
    nonterminal: NonterminalId,
    layer: Layer,
    sides: Sides,
}

fn context_of(levels: &[Level]) -> Context {
    let sides = levels.iter().fold(Sides::default(), |outer, level| outer.around(&level.sides));
    let layers = levels.iter().map(|level| level.layer.clone()).collect();
    Context { nonterminal: levels[0].nonterminal, layers, sides }
}

/// Follows the derivation of `promise` down through its most recent parts. Returns the first cycles
/// on the way, and the number of levels that it went through.
pub fn find(
    history: &History,
    components: &Components,
    root: NonterminalId,
    mut promise: Promise,
    mut cycles_left: u32,
    budget: &Budget,
) -> Result<(Vec<Context>, usize), Stop> {
    let age = history.versions[promise.version].age;
    let mut found = Vec::new();
    // Every level so far, and the same without the cycles already found.
    let (mut trail, mut path) = (Vec::<Level>::new(), Vec::<Level>::new());
    let mut depths = FxHashMap::default();
    let mut nonterminal = root;
    // A value that the cap made infinite has no derivation to follow.
    while cycles_left > 0
        && history.stairs_of(promise.version).at(&promise.input).reaches(&promise.target)
    {
        budget.tick()?;
        let version = &history.versions[promise.version];
        match version.cause {
            None | Some(VersionCause::Replacement(_)) => break,
            Some(VersionCause::Closure(context)) => {
                let (sides, base) = (&history.contexts[context].sides, version.previous);
                let times = sides.rounds(
                    history.stairs_of(base),
                    &promise.input,
                    &promise.target,
                    budget,
                )?;
                let (input, target) = sides.inner(&times, &promise.input, &promise.target);
                promise = history.earliest(Promise { version: base, input, target });
                let sides = sides.repeated(&times);
                trail.push(Level { nonterminal, layer: Layer::Repeat { context, times }, sides });
            }
            Some(VersionCause::Rule(rule)) => {
                let Some((level, child, inner)) = descend(history, components, rule, &promise)
                else {
                    break;
                };
                depths.insert(nonterminal, path.len());
                path.push(level.clone());
                trail.push(level);
                (nonterminal, promise) = (child, current_best(history, child, inner));
                let Some(&depth) = depths.get(&nonterminal) else { continue };
                found.push(context_of(&path[depth..]));
                cycles_left -= 1;
                let first_visit = trail.iter().position(|level| level.nonterminal == nonterminal);
                let whole = &trail[first_visit.unwrap_or_default()..];
                if age >= AGE_FOR_COMPOUND_CONTEXTS && whole.len() > path.len() - depth {
                    found.push(context_of(whole));
                }
                for level in path.drain(depth..) {
                    depths.remove(&level.nonterminal);
                }
            }
        }
    }
    Ok((found, trail.len()))
}

/// The promise of doing the best now known from the same input. In a large component, these best
/// choices form a cycle long before any one derivation does.
fn current_best(history: &History, nonterminal: NonterminalId, promise: Promise) -> Promise {
    match history.current(nonterminal).at(&promise.input).finite() {
        Some(target) => {
            history.earliest(Promise { version: history.latest[nonterminal], target, ..promise })
        }
        None => promise,
    }
}

/// The rule as a level around its most recently improved recursive child, and that child's promise.
fn descend(
    history: &History,
    components: &Components,
    rule: RuleId,
    promise: &Promise,
) -> Option<(Level, NonterminalId, Promise)> {
    let (body, head) = (history.gvas.body(rule), history.gvas.head(rule));
    let promises = history.promises(promise.version, rule, &promise.target)?;
    let recursive =
        body.iter().zip(&promises).enumerate().filter_map(|(position, (symbol, promise))| {
            let child = symbol
                .nonterminal()
                .filter(|&child| components.of(child) == components.of(head))?;
            Some((position, child, history.earliest(promise.clone())))
        });
    let (position, child, inner) = recursive.max_by_key(|(_, _, promise)| promise.version)?;
    Some((level(history, rule, position, promises)?, child, inner))
}

/// A rule with a hole at one position, and at each other child the step that keeps its promise.
fn level(
    history: &History,
    rule: RuleId,
    position: usize,
    promises: Vec<Promise>,
) -> Option<Level> {
    let (body, nonterminal) = (history.gvas.body(rule), history.gvas.head(rule));
    let (mut sides, mut others) = (Sides::default(), Vec::new());
    for (index, (&symbol, promise)) in body.iter().zip(promises).enumerate() {
        let step = match symbol {
            _ if index == position => continue,
            GvasSymbol::Terminal(terminal) => history.gvas.step(terminal)?.clone(),
            GvasSymbol::Nonterminal(_) => {
                let as_asked = || MonotoneStep {
                    guard: promise.input.clone(),
                    shift: &promise.target - &promise.input,
                };
                let step = history
                    .stairs_of(promise.version)
                    .step_at(&promise.input)
                    .unwrap_or_else(as_asked);
                let target: Int = &step.guard + &step.shift;
                others.push(Promise {
                    version: promise.version,
                    input: step.guard.clone(),
                    target,
                });
                step
            }
        };
        let side = if index < position { &mut sides.before } else { &mut sides.after };
        *side = side.then(&step);
    }
    let hole = body[..position].iter().filter_map(|symbol| symbol.nonterminal()).count();
    Some(Level { nonterminal, layer: Layer::Rule { rule, hole, others }, sides })
}

/// The context with a number, if it has one. The digits of the number say which rule comes next,
/// from which input each of its children takes its step, and whether to go on. Where each side has
/// finitely many steps and each rule at most one recursive child, every context has a number.
pub fn numbered(
    history: &History,
    components: &Components,
    component: ComponentId,
    mut number: Int,
) -> Option<Context> {
    let mut digit = |base: Int| {
        let rest = number.div_floor(&base);
        std::mem::replace(&mut number, rest).modulo(&base)
    };
    let (gvas, rules) = (components.gvas, components.rules(component));
    let (mut levels, mut holes) = (Vec::new(), Vec::new());
    while levels.is_empty() || digit(2.into()).is_positive() {
        let rule = rules[digit((rules.len() as i64).into()).to_usize()?];
        let hole = components.recursive_children(rule).next()?;
        let position =
            gvas.body(rule).iter().position(|&it| it == GvasSymbol::Nonterminal(hole))?;
        let promise = |symbol: &GvasSymbol| {
            let version = history.latest[symbol.nonterminal().unwrap_or(hole)];
            let Some(child) = symbol.nonterminal().filter(|&child| child != hole) else {
                let input = history.current(hole).need(&Int::ZERO)?;
                return Some(Promise { version, input, target: Int::ZERO });
            };
            let segments = &history.current(child).segments;
            let (first, last) = (&segments.first()?.from, &segments.last()?.from);
            Some(Promise { version, input: first + digit(last - first + 1), target: Int::ZERO })
        };
        let promises = gvas.body(rule).iter().map(promise).collect::<Option<_>>()?;
        levels.push(level(history, rule, position, promises)?);
        holes.push(hole);
    }
    holes.rotate_right(1);
    levels.iter().map(|level| level.nonterminal).eq(holes).then(|| context_of(&levels))
}
