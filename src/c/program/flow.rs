//! The control flow of one body, and which statements decide whether another runs.
//!
//! As in Ball and Horwitz's "Slicing programs with arbitrary control flow", a jump counts as a
//! branch whose other side is the statement after it. So the statements that a jump skips depend on
//! it, and a jump on which nothing depends can be left out.

use rustc_hash::FxHashMap;

use super::statement::{Action, Statement};
use super::types::Width;
use super::value::{Comparison, Value};
use super::{LabelId, Program, VariableId};
use crate::base::graph::{Set, closure};

/// The statements are numbered in the order of a walk, and the exit comes last.
pub struct Flow<'b> {
    pub statements: Vec<&'b Statement>,
    /// The statement that each lies in.
    pub parents: Vec<Option<usize>>,
    /// Which of that statement's blocks it lies in.
    blocks: Vec<usize>,
    pub predecessors: Vec<Vec<usize>>,
    pub successors: Vec<Vec<usize>>,
    /// Where control would go if the statement were left out.
    next: Vec<usize>,
}

impl<'b> Flow<'b> {
    pub fn new(body: &'b [Statement]) -> Flow<'b> {
        let (statements, parents, blocks, predecessors, successors, next) = Default::default();
        let mut flow = Flow { statements, parents, blocks, predecessors, successors, next };
        let (mut ends, mut labels) = (Vec::new(), FxHashMap::default());
        flow.number(body, (None, 0), &mut ends, &mut labels);
        let exit = flow.statements.len();
        (flow.successors, flow.next) = (vec![Vec::new(); exit + 1], vec![exit; exit]);
        flow.connect(0, body.len(), exit, &ends, &labels);
        flow.predecessors = reversed(&flow.successors);
        flow
    }

    /// `ends` gets the first number after each statement and all that is in it.
    fn number(
        &mut self,
        block: &'b [Statement],
        (parent, position): (Option<usize>, usize),
        ends: &mut Vec<usize>,
        labels: &mut FxHashMap<LabelId, usize>,
    ) {
        for statement in block {
            let node = self.statements.len();
            self.statements.push(statement);
            self.parents.push(parent);
            self.blocks.push(position);
            ends.push(node);
            if let Action::Label(label) = statement.action {
                labels.insert(label, node);
            }
            for (position, inner) in statement.blocks().enumerate() {
                self.number(inner, (Some(node), position), ends, labels);
            }
            ends[node] = self.statements.len();
        }
    }

    /// Connects `count` statements in a row, from `node` on. Returns the number after them.
    fn connect(
        &mut self,
        mut node: usize,
        count: usize,
        after: usize,
        ends: &[usize],
        labels: &FxHashMap<LabelId, usize>,
    ) -> usize {
        let exit = self.statements.len();
        for left in (0..count).rev() {
            let next = if left == 0 { after } else { ends[node] };
            let (statement, mut inner) = (self.statements[node], node + 1);
            let mut enter = |count: usize, after: usize| {
                let first = if count == 0 { after } else { inner };
                inner = self.connect(inner, count, after, ends, labels);
                first
            };
            self.successors[node] = match &statement.action {
                Action::If(_, a, b) => vec![enter(a.len(), next), enter(b.len(), next)],
                Action::Loop(body) => vec![enter(body.len(), node)],
                Action::Unordered(parts) => vec![enter(parts.iter().map(Vec::len).sum(), next)],
                Action::Goto(label) => vec![labels.get(label).copied().unwrap_or(exit)],
                Action::Return(_) | Action::Stop => vec![exit],
                _ => vec![next],
            };
            (self.next[node], node) = (next, ends[node]);
        }
        node
    }

    /// The groups of unordered operands that a statement lies in, each with the number of its
    /// operand. The edges of the flow take the operands from left to right.
    pub fn operands_around(&self, node: usize) -> impl Iterator<Item = (usize, usize)> {
        let outward = std::iter::successors(Some(node), |&it| self.parents[it]);
        outward
            .filter_map(|it| Some((self.parents[it]?, self.blocks[it])))
            .filter(|it| matches!(self.statements[it.0].action, Action::Unordered(_)))
    }

    /// The statements that may run after one.
    pub fn after(&self, node: usize) -> Set<usize> {
        let successors = |node: usize| self.successors[node].iter().copied();
        let mut reached = closure(successors(node), successors);
        reached.retain(|&node| node < self.statements.len());
        reached
    }

    /// Whether a run can get to a `return` without passing a statement that `ends` it.
    pub fn can_return(&self, ends: impl Fn(&Statement) -> bool) -> bool {
        let (mut is_seen, mut waiting) = (vec![false; self.successors.len()], vec![0]);
        while let Some(node) = waiting.pop() {
            let Some(&statement) = self.statements.get(node) else { return true };
            let is_end = matches!(statement.action, Action::Stop) || ends(statement);
            if !std::mem::replace(&mut is_seen[node], true) && !is_end {
                waiting.extend(&self.successors[node]);
            }
        }
        false
    }

    /// Each jump back, from the last statement of a cycle to its first.
    fn back_edges(&self) -> impl Iterator<Item = (usize, usize)> {
        let edges = self.successors.iter().enumerate();
        edges.flat_map(|(from, all)| {
            all.iter().filter(move |&&to| to <= from).map(move |&to| (from, to))
        })
    }

    /// For each statement, whether it may run twice in one call. Every cycle through a statement
    /// has an edge that leads back over it.
    pub fn repeated(&self) -> Vec<bool> {
        let mut repeated = vec![false; self.statements.len()];
        self.back_edges().for_each(|(from, to)| repeated[to..=from].fill(true));
        repeated
    }

    /// The statements that begin a loop from which no way leads out.
    pub fn traps(&self) -> Vec<usize> {
        let mut heads: Vec<usize> = self.back_edges().map(|(_, head)| head).collect();
        if !heads.is_empty() {
            let (mut leads_out, mut waiting) =
                (vec![false; self.successors.len()], vec![self.statements.len()]);
            while let Some(node) = waiting.pop() {
                if !std::mem::replace(&mut leads_out[node], true) {
                    waiting.extend(&self.predecessors[node]);
                }
            }
            heads.retain(|&head| !leads_out[head]);
        }
        heads
    }

    /// The statements that begin a loop which may not end. `is_exposed` tells the locals that may
    /// change through a pointer.
    pub fn uncertain_loops(
        &self,
        program: &Program,
        is_exposed: impl Fn(VariableId) -> bool,
    ) -> Set<usize> {
        let own_width = |it: VariableId| {
            let variable = &program.variables[it];
            (!variable.is_shared() && !is_exposed(it)).then(|| variable.width())
        };
        let edges = self
            .back_edges()
            .filter(|&(last, head)| !self.counts_to_an_end(head, last, &own_width));
        edges.map(|(_, head)| head).collect()
    }

    /// Whether a loop has the form `while (i < n) { …; i++; }`, and changes neither side otherwise.
    /// `own_width` gives the type of a variable that only this function's assignments change.
    fn counts_to_an_end(
        &self,
        head: usize,
        last: usize,
        own_width: &dyn Fn(VariableId) -> Option<Width>,
    ) -> bool {
        let Action::Loop(body) = &self.statements[head].action else { return false };
        let [test, .., step] = &body[..] else { return false };
        let (
            Action::If(Value::Compare(Comparison::Less, pair), then, _),
            Action::Assign(index, next),
        ) = (&test.action, &step.action)
        else {
            return false;
        };
        let is_step = matches!(next, Value::Checked(inner, _) | Value::Wrap(inner, _)
            if **inner == Value::Variable(*index).shift(1));
        let is_assigned =
            |it| self.statements[head..last].iter().any(|own| own.assigned() == Some(it));
        let Some(width) = own_width(*index) else { return false };
        let holds = |bound: i128| matches!(next, Value::Checked(..)) || bound <= width.greatest();
        let is_fixed = match pair[1] {
            Value::Variable(bound) => {
                !is_assigned(bound) && own_width(bound).is_some_and(|it| holds(it.greatest()))
            }
            _ => pair[1].constant().is_some_and(holds),
        };
        let leaves =
            matches!(test.blocks().last().map(Vec::as_slice), Some([only]) if only.is_jump());
        std::ptr::eq(self.statements[last], step)
            && then.is_empty()
            && leaves
            && is_step
            && is_fixed
            && pair[0] == Value::Variable(*index)
            && !is_assigned(*index)
    }

    /// For each statement, the branches, loops and jumps that decide whether it runs.
    pub fn controllers(&self) -> Vec<Vec<usize>> {
        let mut sides = self.successors.clone();
        for (node, statement) in self.statements.iter().enumerate() {
            if statement.is_jump() || matches!(statement.action, Action::Loop(_)) {
                sides[node].push(self.next[node]);
            }
        }
        let (joins, mut controllers) = (joins(&sides), vec![Vec::new(); sides.len()]);
        for (branch, sides) in sides.iter().enumerate() {
            for mut node in sides.iter().copied() {
                while node != joins[branch] && node != joins[node] {
                    controllers[node].push(branch);
                    node = joins[node];
                }
            }
        }
        controllers
    }
}

fn reversed(successors: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut predecessors = vec![Vec::new(); successors.len()];
    for (node, successors) in successors.iter().enumerate() {
        successors.iter().for_each(|&successor| predecessors[successor].push(node));
    }
    predecessors
}

/// For each node, the first one that all its paths to the last node pass: the immediate
/// post-dominator, by the iteration of Cooper, Harvey and Kennedy.
fn joins(successors: &[Vec<usize>]) -> Vec<usize> {
    let (exit, mut waiting) = (successors.len() - 1, reversed(successors));
    let (mut finished, mut path, mut is_seen) = (Vec::new(), vec![exit], vec![false; exit + 1]);
    while let Some(&node) = path.last() {
        is_seen[node] = true;
        match waiting[node].pop() {
            Some(earlier) if !is_seen[earlier] => path.push(earlier),
            Some(_) => {}
            None => finished.extend(path.pop()),
        }
    }
    let mut rank = vec![0; exit + 1];
    finished.iter().enumerate().for_each(|(index, &node)| rank[node] = index);
    let (mut joins, mut has_changed) = (vec![None; exit + 1], true);
    joins[exit] = Some(exit);
    while std::mem::take(&mut has_changed) {
        for &node in finished.iter().rev().skip(1) {
            let meet = |mut a: usize, mut b: usize| {
                while a != b {
                    let lower = if rank[a] < rank[b] { &mut a } else { &mut b };
                    *lower = joins[*lower].unwrap_or(exit);
                }
                a
            };
            let known = successors[node].iter().copied().filter(|&next| joins[next].is_some());
            let join = known.reduce(meet);
            has_changed |= std::mem::replace(&mut joins[node], join) != join;
        }
    }
    joins.into_iter().map(|join| join.unwrap_or(exit)).collect()
}
