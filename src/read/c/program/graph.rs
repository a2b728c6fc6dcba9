//! Directed graphs of calls, copies and casts.

use std::hash::Hash;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

/// A set that keeps its order, so that the model is the same on every run.
pub type Set<T> = IndexSet<T, FxBuildHasher>;
pub type Map<K, V> = IndexMap<K, V, FxBuildHasher>;

pub struct Graph<N>(Map<N, Set<N>>);

impl<N> Default for Graph<N> {
    fn default() -> Graph<N> {
        Graph(Map::default())
    }
}

impl<N: Clone + Eq + Hash> Graph<N> {
    pub fn add(&mut self, from: N, to: N) {
        self.0.entry(from).or_default().insert(to);
    }

    pub fn successors(&self, node: &N) -> impl Iterator<Item = N> + use<'_, N> {
        self.0.get(node).into_iter().flatten().cloned()
    }

    pub fn reversed(&self) -> Graph<N> {
        let mut reversed = Graph::default();
        for (from, successors) in &self.0 {
            successors.iter().for_each(|to| reversed.add(to.clone(), from.clone()));
        }
        reversed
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
        let (mut reached, mut done): (Set<N>, _) = (roots.into_iter().filter(&passes).collect(), 0);
        while let Some(node) = reached.get_index(done).cloned() {
            reached.extend(self.successors(&node).filter(&passes));
            done += 1;
        }
        reached
    }

    /// The nodes in the order in which a depth-first search is done with them.
    fn finished(&self) -> Vec<N> {
        let (mut finished, mut seen) = (Vec::new(), Set::default());
        let mut path: Vec<(N, bool)> = self.0.keys().map(|node| (node.clone(), false)).collect();
        while let Some((node, is_done)) = path.pop() {
            if is_done {
                finished.push(node);
            } else if seen.insert(node.clone()) {
                path.push((node.clone(), true));
                path.extend(self.successors(&node).map(|next| (next, false)));
            }
        }
        finished
    }

    /// The nodes that lead back to themselves, by Kosaraju's two searches.
    pub fn on_cycles(&self) -> Set<N> {
        let (reversed, mut roots) = (self.reversed(), Map::default());
        for (root, first) in self.finished().into_iter().rev().enumerate() {
            let mut waiting = vec![first];
            while let Some(node) = waiting.pop() {
                if !roots.contains_key(&node) {
                    waiting.extend(reversed.successors(&node));
                    roots.insert(node, root);
                }
            }
        }
        let is_on_cycle =
            |node: &&N| self.successors(node).any(|next| roots[&next] == roots[*node]);
        self.0.keys().filter(is_on_cycle).cloned().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_node_is_on_a_cycle_if_its_successors_reach_it() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let mut graph = Graph::default();
            (0..random.usize(..14)).for_each(|_| graph.add(random.u8(..9), random.u8(..9)));
            let is_on_cycle = |node: &u8| graph.reach(graph.successors(node)).contains(node);
            assert_eq!(graph.on_cycles(), (0..9).filter(is_on_cycle).collect::<Set<u8>>());
        }
    }
}
