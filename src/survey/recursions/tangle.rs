//! Sets of calls that lead round in circles, and the cycles in them.

use crate::base::graph::{Graph, Map, Set};
use crate::c::analysis::Analysis;
use crate::c::analysis::direct::Link;
use crate::c::program::{CallId, FunctionId};

/// The functions of a recursion that is still about one thing.
pub const ONE_PARSER: usize = 64;

/// In a larger tangle, the cycles that are listed pass each function but not each call.
const SMALL_TANGLE: usize = 16;

/// Of the cycles with more calls than the first number, so many are listed for one tangle.
pub const SHORT_CYCLE: usize = 4;
const MOST_LONG: usize = 12;

/// So many cycles are listed that go through a pointer or a callback.
const MOST_GUESSED: usize = 4;

/// Some calls that form a strongly connected graph. Those of a cycle are in their order.
#[derive(Clone)]
pub struct Tangle<'a> {
    pub links: Vec<&'a Link>,
    /// The functions at their ends, in the order of their definitions.
    pub members: Set<FunctionId>,
}

fn graph(links: &[&Link]) -> Graph<FunctionId> {
    links.iter().map(|link| (link.caller, link.callee)).collect()
}

/// The tangles among some calls, in the order of their first functions.
pub fn tangles<'a>(
    analysis: &Analysis,
    links: impl IntoIterator<Item = &'a Link>,
) -> Vec<Tangle<'a>> {
    let links: Vec<&Link> = links.into_iter().collect();
    let sets = graph(&links).tangles();
    let index: Map<FunctionId, usize> =
        sets.iter().enumerate().flat_map(|(at, set)| set.iter().map(move |&it| (it, at))).collect();
    let mut own = vec![Vec::new(); sets.len()];
    for link in links {
        if let Some(&at) = index.get(&link.caller).filter(|&at| Some(at) == index.get(&link.callee))
        {
            own[at].push(link);
        }
    }
    let mut tangles: Vec<Tangle> =
        own.into_iter().map(|links| Tangle::new(analysis, links)).collect();
    tangles.sort_by_key(|tangle| analysis.program.functions[tangle.first()].span);
    tangles
}

impl<'a> Tangle<'a> {
    fn new(analysis: &Analysis, links: Vec<&'a Link>) -> Tangle<'a> {
        let mut members: Set<FunctionId> = links.iter().map(|link| link.caller).collect();
        members.sort_by_key(|&it| {
            (analysis.program.functions[it].is_stand_in, analysis.program.functions[it].span)
        });
        Tangle { links, members }
    }

    /// A cycle, turned so that it begins with its first function.
    pub fn cycle(analysis: &Analysis, links: Vec<&'a Link>) -> Tangle<'a> {
        let mut cycle = Tangle::new(analysis, links);
        let first = cycle.links.iter().position(|link| link.caller == cycle.first());
        cycle.links.rotate_left(first.unwrap_or(0));
        cycle
    }

    pub fn first(&self) -> FunctionId {
        self.members[0]
    }

    /// Whether it is a part of many recursions that call each other, as in an interpreter.
    pub fn is_in_large_recursion(&self, analysis: &Analysis) -> bool {
        analysis.calls.tangle_size(self.first()) > ONE_PARSER
    }

    /// Whether it is more than a short cycle, and lies in such a recursion.
    pub fn is_far_flung(&self, analysis: &Analysis) -> bool {
        self.members.len() > SHORT_CYCLE && self.is_in_large_recursion(analysis)
    }

    /// Whether other calls than its own may lead from its members back to them.
    pub fn is_part(&self, analysis: &Analysis) -> bool {
        let own = self.ids();
        let comes_back = |it: &Link| {
            !own.contains(&it.call.id) && analysis.calls.are_tangled(it.caller, it.callee)
        };
        self.members.iter().flat_map(|&it| analysis.calls.from(it)).any(comes_back)
    }

    /// Whether it is one cycle and no more.
    pub fn is_cycle(&self) -> bool {
        self.links.len() == self.members.len()
    }

    pub fn ids(&self) -> Set<CallId> {
        self.links.iter().map(|link| link.call.id).collect()
    }

    /// The functions of a cycle, in its order.
    pub fn route(&self) -> Vec<FunctionId> {
        self.links.iter().map(|link| link.caller).collect()
    }

    /// The tangles that are left of it with only some calls.
    pub fn keeping(&self, analysis: &Analysis, keep: impl Fn(&Link) -> bool) -> Vec<Tangle<'a>> {
        tangles(analysis, self.links.iter().copied().filter(|link| keep(link)))
    }

    /// The tangles that are left of it without some calls.
    pub fn without(&self, analysis: &Analysis, calls: &Set<CallId>) -> Vec<Tangle<'a>> {
        self.keeping(analysis, |link| !calls.contains(&link.call.id))
    }

    /// The most frames that the calls other than the `paid` ones can pile up. `heights` has, for a
    /// function that those calls lead back to, the first of its tangle and that tangle's bound.
    pub fn longest_stretch(
        &self,
        paid: &Set<CallId>,
        heights: &Map<FunctionId, (FunctionId, u64)>,
    ) -> u64 {
        let part = |function: FunctionId| heights.get(&function).copied().unwrap_or((function, 1));
        let links = self.links.iter().filter(|link| !paid.contains(&link.call.id));
        let between: Graph<FunctionId> = links
            .map(|it| (part(it.caller).0, part(it.callee).0))
            .filter(|(a, b)| a != b)
            .collect();
        let mut longest: Map<FunctionId, u64> = self.members.iter().map(|&it| part(it)).collect();
        for first in between.finished() {
            let rest = between.successors(first).map(|next| longest[&next]).max().unwrap_or(0);
            longest[&first] = longest[&first].saturating_add(rest);
        }
        longest.into_values().max().unwrap_or(0)
    }

    /// A function that finds a shortest cycle through a call.
    pub fn shortest<'t>(
        &'t self,
        analysis: &'t Analysis,
    ) -> impl Fn(&'a Link) -> Option<Tangle<'a>> + 't {
        let (graph, mut between) = (graph(&self.links), Map::default());
        // A call by name speaks for all calls between two functions, else the first.
        for &link in &self.links {
            let known: &mut &Link = between.entry((link.caller, link.callee)).or_insert(link);
            if known.is_guess && !link.is_guess {
                *known = link;
            }
        }
        move |link| {
            let path = graph.shortest_path([link.callee], |it| it == link.caller)?;
            let back = path.windows(2).map(|pair| between[&(pair[0], pair[1])]);
            Some(Tangle::cycle(analysis, [link].into_iter().chain(back).collect()))
        }
    }

    /// Short cycles that between them pass all of it, the shortest first.
    fn cover(&self, analysis: &Analysis, is_wanted: impl Fn(&Link) -> bool) -> Vec<Tangle<'a>> {
        let shortest = self.shortest(analysis);
        let mut pairs = Set::default();
        let wanted =
            self.links.iter().filter(|it| is_wanted(it) && pairs.insert((it.caller, it.callee)));
        let mut cycles: Vec<Tangle> = wanted.filter_map(|&link| shortest(link)).collect();
        cycles.sort_by_key(|it| (it.links.len(), analysis.program.functions[it.first()].span));
        let (mut passed, mut visited) = (Set::default(), Set::default());
        cycles.retain(|cycle| {
            let is_new = |it: &&Link| match self.members.len() <= SMALL_TANGLE {
                true => !passed.contains(&(it.caller, it.callee)),
                false => !visited.contains(&it.caller),
            };
            let is_new = cycle.links.iter().any(is_new);
            if is_new {
                passed.extend(cycle.links.iter().map(|it| (it.caller, it.callee)));
                visited.extend(cycle.members.iter().copied());
            }
            is_new
        });
        let short = cycles.partition_point(|it| it.links.len() <= SHORT_CYCLE);
        cycles.truncate(short + MOST_LONG);
        cycles
    }

    /// The cycles that stand for it: those of calls by name, and a few of the others.
    pub fn cycles(&self, analysis: &Analysis) -> Vec<Tangle<'a>> {
        let direct = self.keeping(analysis, |link| !link.is_guess);
        let mut cycles: Vec<Tangle> =
            direct.iter().flat_map(|it| it.cover(analysis, |_| true)).collect();
        cycles.extend(self.cover(analysis, |link| link.is_guess).into_iter().take(MOST_GUESSED));
        cycles
    }
}
