//! Directed graphs, such as those of calls and of copies.

use std::hash::Hash;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

/// A set that keeps its order, so that the model is the same on every run.
pub type Set<T> = IndexSet<T, FxBuildHasher>;
pub type Map<K, V> = IndexMap<K, V, FxBuildHasher>;

/// The roots and all that `next` leads to from them, in the order of a breadth-first search.
pub fn closure<N: Copy + Eq + Hash, Next: IntoIterator<Item = N>>(
    roots: impl IntoIterator<Item = N>,
    mut next: impl FnMut(N) -> Next,
) -> Set<N> {
    let mut reached: Set<N> = roots.into_iter().collect();
    let mut done = 0;
    while let Some(&node) = reached.get_index(done) {
        reached.extend(next(node));
        done += 1;
    }
    reached
}

#[derive(Clone)]
pub struct Graph<N>(Map<N, Set<N>>);

impl<N> Default for Graph<N> {
    fn default() -> Graph<N> {
        Graph(Map::default())
    }
}

impl<N: Copy + Eq + Hash> FromIterator<(N, N)> for Graph<N> {
    fn from_iter<Edges: IntoIterator<Item = (N, N)>>(edges: Edges) -> Graph<N> {
        let mut graph = Graph::default();
        edges.into_iter().for_each(|(from, to)| _ = graph.add(from, to));
        graph
    }
}

impl<N: Copy + Eq + Hash> Graph<N> {
    /// Returns whether the edge is new.
    pub fn add(&mut self, from: N, to: N) -> bool {
        self.0.entry(from).or_default().insert(to)
    }

    pub fn successors(&self, node: N) -> impl Iterator<Item = N> + use<'_, N> {
        self.0.get(&node).into_iter().flatten().copied()
    }

    pub fn edges(&self) -> impl Iterator<Item = (N, N)> {
        self.0.iter().flat_map(|(&from, successors)| successors.iter().map(move |&to| (from, to)))
    }

    pub fn reversed(&self) -> Graph<N> {
        self.edges().map(|(from, to)| (to, from)).collect()
    }

    /// The roots, and all that they lead to.
    pub fn reach(&self, roots: impl IntoIterator<Item = N>) -> Set<N> {
        self.reach_within(roots, |_| true)
    }

    /// The same, but only by way of the nodes that pass a test.
    pub fn reach_within(
        &self,
        roots: impl IntoIterator<Item = N>,
        passes: impl Fn(&N) -> bool,
    ) -> Set<N> {
        closure(roots.into_iter().filter(&passes), |node| self.successors(node).filter(&passes))
    }

    /// The nodes of a shortest path from one of the roots to a goal, with both of its ends.
    pub fn shortest_path(
        &self,
        roots: impl IntoIterator<Item = N>,
        is_goal: impl Fn(N) -> bool,
    ) -> Option<Vec<N>> {
        let mut parents: Map<N, Option<N>> = roots.into_iter().map(|root| (root, None)).collect();
        let mut done = 0;
        while let Some((&node, _)) = parents.get_index(done) {
            if is_goal(node) {
                let mut path: Vec<N> =
                    std::iter::successors(Some(node), |it| parents[it]).collect();
                path.reverse();
                return Some(path);
            }
            self.successors(node).for_each(|next| _ = parents.entry(next).or_insert(Some(node)));
            done += 1;
        }
        None
    }

    /// The nodes in the order in which a depth-first search is done with them. A node comes after
    /// its successors, unless they lead back to it.
    pub fn finished(&self) -> Vec<N> {
        let (mut finished, mut seen) = (Vec::new(), FxHashSet::default());
        let mut path: Vec<(N, bool)> = self.0.keys().map(|&node| (node, false)).collect();
        while let Some((node, is_done)) = path.pop() {
            if is_done {
                finished.push(node);
            } else if seen.insert(node) {
                path.push((node, true));
                path.extend(self.successors(node).map(|next| (next, false)));
            }
        }
        finished
    }

    /// The strongly connected sets that have a cycle, by Kosaraju's two searches.
    pub fn tangles(&self) -> Vec<Set<N>> {
        let (reversed, mut placed, mut tangles) = (self.reversed(), Set::default(), Vec::new());
        for first in self.finished().into_iter().rev() {
            let own = reversed.reach_within([first], |node| !placed.contains(node));
            placed.extend(own.iter().copied());
            if self.successors(first).any(|next| own.contains(&next)) {
                tangles.push(own);
            }
        }
        tangles
    }

    /// The nodes that lead back to themselves.
    pub fn on_cycles(&self) -> Set<N> {
        self.tangles().into_iter().flatten().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_nodes_share_a_tangle_if_each_leads_to_the_other() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let graph: Graph<u8> =
                (0..random.usize(..14)).map(|_| (random.u8(..9), random.u8(..9))).collect();
            let leads = |from: u8, to: u8| graph.reach(graph.successors(from)).contains(&to);
            let tangles = graph.tangles();
            for (a, b) in (0..81).map(|pair| (pair / 9, pair % 9)) {
                let is_shared = tangles.iter().any(|it| it.contains(&a) && it.contains(&b));
                assert_eq!(is_shared, leads(a, b) && leads(b, a));
                let path = graph.shortest_path(graph.successors(a), |node| node == b);
                assert_eq!(path.is_some(), leads(a, b));
            }
        }
    }
}
