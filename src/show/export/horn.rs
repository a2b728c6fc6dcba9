//! Any model as constrained Horn clauses, in the SMT-LIB fragment of CHC-COMP.

use std::fmt::Write;

use crate::base::budget::{Budget, Stop};
use crate::base::ids::{Id, IdVec};
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::evidence::translation::Translation;
use crate::model::effect::{Action, Change};
use crate::model::gvas::{Gvas, NonterminalId, RuleId, Symbol};
use crate::model::location::LocationId;
use crate::show::report::style::printable;
use crate::solve::structure::components::Components;

fn number(value: &Int) -> String {
    if value.is_negative() { format!("(- {})", value.abs()) } else { value.to_string() }
}

fn within(variable: &str, values: &Interval) -> impl Iterator<Item = String> + use<> {
    let bound = |relation, end: &Option<Int>| {
        end.as_ref().map(|end| format!("({relation} {variable} {})", number(end)))
    };
    [bound(">=", &values.low), bound("<=", &values.high)].into_iter().flatten()
}

/// `body ⇒ head` over `x0` to `x{last}`. The format wants relations before constraints.
fn clause(
    out: &mut String,
    last: usize,
    relations: Vec<String>,
    constraints: Vec<String>,
    head: &str,
) {
    let variables: Vec<String> = (0..=last).map(|index| format!("(x{index} Int)")).collect();
    let body = match &[relations, constraints].concat()[..] {
        [] => "true".into(),
        [only] => only.clone(),
        several => format!("(and {})", several.join(" ")),
    };
    _ = writeln!(out, "(assert (forall ({}) (=> {body} {head})))", variables.join(" "));
}

fn rule_clause(out: &mut String, gvas: &Gvas, names: &IdVec<NonterminalId, String>, rule: RuleId) {
    let (mut relations, mut last) = (Vec::new(), 0);
    let mut constraints: Vec<String> = within("x0", &gvas.domain.values()).collect();
    for &symbol in gvas.body(rule) {
        let (now, next) = (format!("x{last}"), format!("x{}", last + 1));
        match symbol {
            Symbol::Nonterminal(child) => {
                relations.push(format!("({} {now} {next})", names[child]))
            }
            Symbol::Terminal(terminal) => match gvas.action(terminal) {
                Action::Choose => constraints.extend(within(&next, &gvas.domain.values())),
                Action::Exact(effect) => {
                    constraints.extend(within(&now, &effect.inputs));
                    constraints.push(match &effect.change {
                        Change::Shift(amount) if amount.is_zero() => continue,
                        Change::Shift(amount) => format!("(= {next} (+ {now} {}))", number(amount)),
                        Change::Set(value) => format!("(= {next} {})", number(value)),
                    });
                }
            },
        }
        last += 1;
    }
    // The arguments of a head must be distinct variables.
    if last == 0 {
        constraints.push("(= x1 x0)".into());
        last = 1;
    }
    clause(out, last, relations, constraints, &format!("({} x0 x{last})", names[gvas.head(rule)]));
}

pub fn write(
    translation: &Translation,
    locations: &[LocationId],
    budget: &Budget,
) -> Result<String, Stop> {
    let gvas = translation.gvas();
    let components =
        Components::new(gvas, locations.iter().map(|&it| translation.questions[it].goal), budget)?;
    // The number keeps names distinct, from each other and from SMT-LIB's own, in plain ASCII.
    let symbol = |(id, name): (NonterminalId, &String)| {
        format!("r{}_{}", id.index(), name.replace(|it: char| !it.is_ascii_alphanumeric(), "_"))
    };
    let names: IdVec<NonterminalId, String> =
        translation.names(budget)?.iter().map(symbol).collect();
    let file = printable(translation.model.source.name());
    let mut out = format!(
        "; Horn clauses for {file}\n; sat: no location is reachable. unsat: some location is.\n(set-logic HORN)\n"
    );
    for nonterminal in components.nonterminals() {
        _ = writeln!(out, "(declare-fun {} (Int Int) Bool)", names[nonterminal]);
    }
    out += "(declare-fun reached () Bool)\n";
    for &rule in components.ids().flat_map(|component| components.rules(component)) {
        budget.tick()?;
        rule_clause(&mut out, gvas, &names, rule);
    }
    for &location in locations {
        let question = &translation.questions[location];
        _ = writeln!(out, "; {}", translation.model.sites()[location].name);
        let starts = within("x0", &question.start.values(gvas.domain)).collect();
        clause(&mut out, 1, vec![format!("({} x0 x1)", names[question.goal])], starts, "reached");
    }
    clause(&mut out, 0, vec!["reached".into()], Vec::new(), "false");
    Ok(out + "(check-sat)\n(exit)\n")
}
