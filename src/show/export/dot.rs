//! A model's control flow, machine or grammar for Graphviz, with verdicts and runs marked.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use rustc_hash::FxHashSet;

use crate::base::budget::{Budget, Stop};
use crate::base::ids::Id;
use crate::evidence::checker::Checker;
use crate::evidence::node::RunNode;
use crate::evidence::translation::{Origin, Translation};
use crate::model::gvas::RuleId;
use crate::model::location::LocationId;
use crate::model::source::{Source, Span};
use crate::model::system::{Edge, EdgeId, Instruction, Point, PointId, Role, System};
use crate::model::written::WrittenGrammar;
use crate::show::explain::findings::{Finding, Verdict};
use crate::show::explain::numbers::one_line;
use crate::show::report::style::printable;

const ON_RUN: &str = ", color=\"#c62828\", fontcolor=\"#c62828\", penwidth=2";
const MOST_CHARACTERS: usize = 48;

/// A quoted string. Graphviz reads backslashes and HTML entities in labels.
fn quoted(text: &str) -> String {
    let line =
        |line| printable(line).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", text.split('\n').map(line).collect::<Vec<_>>().join("\\n"))
}

fn short(text: &str) -> String {
    one_line(text, MOST_CHARACTERS)
}

/// A letter for the kind of node, and its number.
fn node_name(kind: char, id: impl Id) -> String {
    format!("{kind}{}", id.index())
}

/// Whether a point gets a node. The steps around one that runs only pass through share one arrow.
fn is_drawn(system: &System, point: PointId) -> bool {
    system.points[point].is_first
        || system.incoming[point].len() != 1
        || system.outgoing[point].len() != 1
}

fn is_dead_end(system: &System, point: PointId) -> bool {
    !system.points[point].is_first && system.outgoing[point].is_empty()
}

/// The rules that the runs of the reachable locations apply.
fn rules_on_runs(checker: &Checker) -> FxHashSet<RuleId> {
    let rule = |&run: &_| match checker.runs.node(run) {
        RunNode::Apply { rule, .. } => Some(*rule),
        _ => None,
    };
    checker.ids.values().filter_map(rule).collect()
}

struct DotDrawing<'a> {
    source: &'a Source,
    budget: &'a Budget,
    out: String,
}

pub fn write(
    checker: &Checker,
    locations: &[LocationId],
    findings: &[Finding],
    budget: &Budget,
) -> Result<String, Stop> {
    let translation = checker.translation;
    let out = "digraph model {\n  graph [fontname=Helvetica, nodesep=0.4, ranksep=0.25];\n  \
               node [fontname=Helvetica, fontsize=11];\n  edge [fontname=Helvetica, fontsize=10, arrowsize=0.7];\n";
    let mut drawing = DotDrawing { source: &translation.model.source, budget, out: out.into() };
    let rules = rules_on_runs(checker);
    for (location, site) in translation.model.sites().iter() {
        let verdict = locations.binary_search(&location).ok().map(|index| &findings[index].verdict);
        let (word, fill) = match verdict {
            Some(Verdict::Reachable { .. }) => ("reachable", "#ffcdd2"),
            Some(Verdict::Unreachable) => ("unreachable", "#c8e6c9"),
            Some(Verdict::Unknown(_)) => ("unknown", "#fff9c4"),
            None => ("not checked", "#eeeeee"),
        };
        let label = quoted(&format!("{}\n{word}", short(&site.name)));
        let look = format!("label={label}, shape=octagon, style=filled, fillcolor=\"{fill}\"");
        drawing.node(&node_name('l', location), &look);
    }
    if let Origin::Grammar(grammar) = &translation.origin {
        drawing.grammar(translation, grammar, &rules)?;
    } else if let Some((system, events)) = translation.events() {
        let terminals = rules.iter().flat_map(|&rule| translation.gvas().terminals(rule));
        drawing.system(system, &terminals.map(|terminal| events.edge(terminal)).collect())?;
    }
    Ok(drawing.out + "}\n")
}

impl DotDrawing<'_> {
    fn text(&self, span: Span) -> String {
        short(self.source.slice(span))
    }

    fn node(&mut self, name: &str, look: &str) {
        _ = writeln!(self.out, "  {name} [{look}];");
    }

    fn edge(&mut self, from: &str, to: &str, label: &str, is_on_run: bool) -> Result<(), Stop> {
        let (label, look) = (quoted(&format!(" {label} ")), if is_on_run { ON_RUN } else { "" });
        _ = writeln!(self.out, "  {from} -> {to} [label={label}{look}];");
        self.budget.tick()
    }

    fn grammar(
        &mut self,
        translation: &Translation,
        grammar: &WrittenGrammar,
        on_runs: &FxHashSet<RuleId>,
    ) -> Result<(), Stop> {
        for (head, &name) in grammar.names.iter() {
            let node = node_name('n', head);
            self.node(&node, &format!("label={}", quoted(&self.text(name))));
            for &rule in grammar.gvas.rules_of(head) {
                let (word, is_on_run) = (node_name('r', rule), on_runs.contains(&rule));
                let label = quoted(&self.text(translation.rule_span(rule)));
                self.node(&word, &format!("label={label}, shape=box"));
                self.edge(&node, &word, "", is_on_run)?;
                for child in BTreeSet::from_iter(grammar.gvas.children(rule)) {
                    self.edge(&word, &node_name('n', child), "", is_on_run)?;
                }
            }
        }
        for (location, &(subject, _)) in grammar.subjects.iter() {
            let rules = grammar.gvas.rules_of(grammar.questions[location].goal);
            let is_on_run = rules.iter().any(|rule| on_runs.contains(rule));
            self.edge(&node_name('l', location), &node_name('n', subject), "", is_on_run)?;
        }
        Ok(())
    }

    fn system(&mut self, system: &System, on_runs: &FxHashSet<EdgeId>) -> Result<(), Stop> {
        let mut members = BTreeMap::<_, Vec<PointId>>::new();
        for (id, point) in system.points.iter() {
            if is_drawn(system, id) && !is_dead_end(system, id) {
                members.entry(point.procedure).or_default().push(id);
            }
        }
        for (&procedure, points) in &members {
            if let Some(procedure) = procedure {
                let (id, name) = (procedure.index(), short(&system.procedures[procedure].name));
                let look = "labeljust=l; color=gray; style=rounded;";
                _ = writeln!(
                    self.out,
                    "  subgraph cluster_{id} {{\n  label={}; {look}",
                    quoted(&name)
                );
                self.node(&format!("end{id}"), "shape=doublecircle, label=\"\", width=0.12");
            }
            for &point in points {
                let look = match system.points[point] {
                    Point { state: Some(state), is_first: true, .. } => {
                        format!("label={}", quoted(&short(&system.states[state])))
                    }
                    Point { is_first: true, .. } => "shape=circle, label=\"\", width=0.1".into(),
                    _ => "shape=point, label=\"\", width=0.1".into(),
                };
                self.node(&node_name('p', point), &look);
            }
            self.out += if procedure.is_some() { "  }\n" } else { "" };
        }
        let mut firsts = members.values().flatten().flat_map(|&point| &system.outgoing[point]);
        firsts.try_for_each(|first| self.arrow(system, *first, on_runs.contains(first)))
    }

    /// One arrow for the edges from `first` up to the next point that is drawn.
    fn arrow(&mut self, system: &System, first: EdgeId, is_on_run: bool) -> Result<(), Stop> {
        let mut last = &system.edges[first];
        let (from, mut steps) =
            (node_name('p', last.from), Vec::from_iter(self.label(system, last)));
        while !is_drawn(system, last.to) {
            last = &system.edges[system.outgoing[last.to][0]];
            steps.extend(self.label(system, last));
        }
        let to = match (&last.instruction, system.points[last.from].procedure) {
            (Instruction::Reach(location), _) => node_name('l', *location),
            (Instruction::Return(_), Some(procedure)) => format!("end{}", procedure.index()),
            _ if is_dead_end(system, last.to) => return Ok(()),
            _ => node_name('p', last.to),
        };
        self.edge(&from, &to, &steps.join(" \n "), is_on_run)
    }

    fn label(&self, system: &System, edge: &Edge) -> Option<String> {
        let text = self.text(edge.span);
        match edge.instruction {
            Instruction::Pass | Instruction::Reach(_) => None,
            Instruction::Jump if system.points[edge.from].state.is_some() => None,
            Instruction::Start => Some("start".into()),
            Instruction::Return(None) => Some("return".into()),
            Instruction::Test { outcome, role: Role::Branch, .. }
            | Instruction::Test { outcome: outcome @ false, .. } => {
                Some(format!("{text}: {outcome}"))
            }
            _ => Some(text),
        }
    }
}
