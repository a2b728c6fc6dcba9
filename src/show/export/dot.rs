//! A model's control flow, machine or grammar for Graphviz, with verdicts and runs marked.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use rustc_hash::FxHashSet;

use crate::base::budget::{Budget, Stop};
use crate::base::ids::Id;
use crate::evidence::checker::Checker;
use crate::evidence::node::Node;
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

/// The rules that the runs of the reachable locations apply.
fn rules_on_runs(checker: &Checker) -> FxHashSet<RuleId> {
    let rule = |&run: &_| match checker.runs.node(run) {
        Node::Apply { rule, .. } => Some(*rule),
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
        let label = quoted(&format!("{}\n{word}", one_line(&site.name, MOST_CHARACTERS)));
        _ = writeln!(
            drawing.out,
            "  l{} [label={label}, shape=octagon, style=filled, fillcolor=\"{fill}\"];",
            location.index()
        );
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
        one_line(self.source.slice(span), MOST_CHARACTERS)
    }

    fn edge(&mut self, from: &str, to: &str, label: &str, is_on_run: bool) -> Result<(), Stop> {
        _ = writeln!(
            self.out,
            "  {from} -> {to} [label={}{}];",
            quoted(&format!(" {label} ")),
            if is_on_run { ON_RUN } else { "" }
        );
        self.budget.tick()
    }

    fn grammar(
        &mut self,
        translation: &Translation,
        grammar: &WrittenGrammar,
        on_runs: &FxHashSet<RuleId>,
    ) -> Result<(), Stop> {
        for (head, &name) in grammar.names.iter() {
            let node = format!("n{}", head.index());
            _ = writeln!(self.out, "  {node} [label={}];", quoted(&self.text(name)));
            for &rule in grammar.gvas.rules_of(head) {
                let (word, is_on_run) = (format!("r{}", rule.index()), on_runs.contains(&rule));
                _ = writeln!(
                    self.out,
                    "  {word} [label={}, shape=box];",
                    quoted(&self.text(translation.rule_span(rule)))
                );
                self.edge(&node, &word, "", is_on_run)?;
                let children: BTreeSet<_> = grammar.gvas.children(rule).collect();
                children.into_iter().try_for_each(|child| {
                    self.edge(&word, &format!("n{}", child.index()), "", is_on_run)
                })?;
            }
        }
        for (location, (subject, _)) in grammar.subjects.iter() {
            let is_on_run = grammar
                .gvas
                .rules_of(grammar.questions[location].goal)
                .iter()
                .any(|rule| on_runs.contains(rule));
            self.edge(
                &format!("l{}", location.index()),
                &format!("n{}", subject.index()),
                "",
                is_on_run,
            )?;
        }
        Ok(())
    }

    fn system(&mut self, system: &System, on_runs: &FxHashSet<EdgeId>) -> Result<(), Stop> {
        // A point that a run only passes through is not drawn: its steps share one arrow.
        let is_drawn = |point: PointId| {
            system.points[point].is_first
                || system.incoming[point].len() != 1
                || system.outgoing[point].len() != 1
        };
        let mut members = BTreeMap::<_, Vec<PointId>>::new();
        for point in system.points.ids().filter(|&point| {
            is_drawn(point) && (system.points[point].is_first || !system.outgoing[point].is_empty())
        }) {
            members.entry(system.points[point].procedure).or_default().push(point);
        }
        for (procedure, points) in &members {
            if let Some(procedure) = procedure {
                let (id, name) = (
                    procedure.index(),
                    quoted(&one_line(&system.procedures[*procedure].name, MOST_CHARACTERS)),
                );
                _ = writeln!(
                    self.out,
                    "  subgraph cluster_{id} {{\n  label={name}; labeljust=l; color=gray; style=rounded;"
                );
                _ = writeln!(self.out, "  end{id} [shape=doublecircle, label=\"\", width=0.12];");
            }
            for &point in points {
                let look = match system.points[point] {
                    Point { state: Some(state), is_first: true, .. } => {
                        format!(
                            "label={}",
                            quoted(&one_line(&system.states[state], MOST_CHARACTERS))
                        )
                    }
                    ref other => format!(
                        "shape={}, label=\"\", width=0.1",
                        if other.is_first { "circle" } else { "point" }
                    ),
                };
                _ = writeln!(self.out, "  p{} [{look}];", point.index());
            }
            self.out += if procedure.is_some() { "  }\n" } else { "" };
        }
        for &point in members.values().flatten() {
            for &first in &system.outgoing[point] {
                let next = |edge: &EdgeId| {
                    Some(system.edges[*edge].to)
                        .filter(|&to| !is_drawn(to))
                        .map(|to| system.outgoing[to][0])
                };
                let edges: Vec<EdgeId> = std::iter::successors(Some(first), next).collect();
                let steps: Vec<String> = edges
                    .iter()
                    .filter_map(|&edge| self.label(system, &system.edges[edge]))
                    .collect();
                let last = &system.edges[edges[edges.len() - 1]];
                let to = match (&last.instruction, system.points[last.from].procedure) {
                    (Instruction::Reach(location), _) => format!("l{}", location.index()),
                    (Instruction::Return(_), Some(procedure)) => {
                        format!("end{}", procedure.index())
                    }
                    _ if system.outgoing[last.to].is_empty()
                        && !system.points[last.to].is_first =>
                    {
                        continue;
                    }
                    _ => format!("p{}", last.to.index()),
                };
                self.edge(
                    &format!("p{}", point.index()),
                    &to,
                    &steps.join(" \n "),
                    on_runs.contains(&first),
                )?;
            }
        }
        Ok(())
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
