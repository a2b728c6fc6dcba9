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
        let (mut reached, mut done): (Set<N>, _) = (roots.into_iter().collect(), 0);
        while let Some(node) = reached.get_index(done).cloned() {
            reached.extend(self.successors(&node));
            done += 1;
        }
        reached
    }

    /// The nodes that lead back to themselves.
    pub fn on_cycles(&self) -> Set<N> {
        let is_on_cycle = |node: &&N| self.reach(self.successors(node)).contains(*node);
        self.0.keys().filter(is_on_cycle).cloned().collect()
    }
}
