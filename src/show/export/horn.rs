//! Any model as constrained Horn clauses, in the SMT-LIB fragment of CHC-COMP.

use std::fmt::Write;

use crate::base::budget::{Budget, Stop};
use crate::base::ids::{Id, IdVec};
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::evidence::translation::Translation;
use crate::model::action::GvasAction;
use crate::model::effect::{Change, Domain, RunEffect};
use crate::model::gvas::{Gvas, GvasSymbol, NonterminalId, RuleId};
use crate::model::location::LocationId;
use crate::show::report::style::printable;
use crate::show::smtlib::{smt_apply, smt_number};
use crate::solve::structure::components::Components;

fn within(variable: &str, values: &Interval) -> impl Iterator<Item = String> + use<> {
    let bound = |relation, end: &Option<Int>| {
        end.as_ref().map(|end| format!("({relation} {variable} {})", smt_number(end)))
    };
    [bound(">=", &values.low), bound("<=", &values.high)].into_iter().flatten()
}

/// `body ⇒ head`, being written. The format wants relations before constraints.
#[derive(Default)]
struct Clause {
    /// The last of the variables `x0`, `x1`, … for the integer's values.
    value: usize,
    /// The last of `h0`, `h1`, … for the number of pending frames, if those are counted.
    height: Option<usize>,
    relations: Vec<String>,
    constraints: Vec<String>,
}

impl Clause {
    fn new(counts_frames: bool) -> Clause {
        Clause { height: counts_frames.then_some(0), ..Clause::default() }
    }

    /// The relation from these variables to the last ones.
    fn relation(&self, name: &str, (value, height): (usize, Option<usize>)) -> String {
        let heights = height.zip(self.height).map(|(first, last)| format!(" h{first} h{last}"));
        format!("({name} x{value} x{}{})", self.value, heights.unwrap_or_default())
    }

    fn call(&mut self, name: &str) {
        let before = (self.value, self.height);
        (self.value, self.height) = (self.value + 1, self.height.map(|last| last + 1));
        self.relations.push(self.relation(name, before));
    }

    fn set(&mut self, term: &str) {
        self.value += 1;
        self.constraints.push(format!("(= x{} {term})", self.value));
    }

    fn add_frames(&mut self, count: usize) {
        if let Some(last) = &mut self.height {
            self.constraints.push(format!("(= h{} (+ h{last} {count}))", *last + 1));
            *last += 1;
        }
    }

    fn test(&mut self, term: &str, effect: &RunEffect) {
        self.constraints.extend(within(term, &effect.inputs));
        if let Some(class) = &effect.class {
            self.constraints.push(format!("(= (mod {term} {}) {})", class.modulus, class.residue));
        }
    }

    fn act(&mut self, action: &GvasAction, domain: Domain) {
        let now = format!("x{}", self.value);
        match action {
            GvasAction::Exact(effect) => {
                self.test(&now, effect);
                match &effect.change {
                    Change::Shift(amount) if amount.is_zero() => {}
                    Change::Shift(amount) => self.set(&format!("(+ {now} {})", smt_number(amount))),
                    Change::Set(value) => self.set(&smt_number(value)),
                }
            }
            GvasAction::Choose => {
                self.value += 1;
                self.constraints.extend(within(&format!("x{}", self.value), &domain.values()));
            }
            GvasAction::Remainder(test) => {
                let term = if test.is_of_input { "x0" } else { &now };
                self.constraints.extend(within(term, &test.values));
                self.constraints
                    .extend(within(&format!("(mod {term} {})", test.modulus), &test.residues));
            }
            GvasAction::Save => {}
            GvasAction::Recall(test) => self.test("x0", test),
            GvasAction::Compare(changes) => {
                self.constraints.extend(within(&format!("(- {now} x0)"), changes))
            }
            GvasAction::Restore => self.set("x0"),
            GvasAction::Descend => self.add_frames(1),
            GvasAction::Height(needed) => self
                .constraints
                .extend(self.height.map(|last| format!("(>= h{last} {})", smt_number(needed)))),
        }
    }

    fn write(self, out: &mut String, head: &str) {
        let values = (0..=self.value).map(|index| format!("(x{index} Int)"));
        let heights =
            self.height.iter().flat_map(|&last| 0..=last).map(|index| format!("(h{index} Int)"));
        let variables: Vec<String> = values.chain(heights).collect();
        let body = smt_apply("and", "true", self.relations.into_iter().chain(self.constraints));
        _ = writeln!(out, "(assert (forall ({}) (=> {body} {head})))", variables.join(" "));
    }
}

fn write_rule(
    out: &mut String,
    gvas: &Gvas,
    names: &IdVec<NonterminalId, String>,
    rule: RuleId,
    counts_frames: bool,
) {
    let mut clause = Clause::new(counts_frames);
    clause.constraints.extend(within("x0", &gvas.domain.values()));
    for &symbol in gvas.body(rule) {
        match symbol {
            GvasSymbol::Nonterminal(child) => clause.call(&names[child]),
            GvasSymbol::Terminal(terminal) => clause.act(gvas.action(terminal), gvas.domain),
        }
    }
    // The arguments of a head must be distinct variables.
    if clause.value == 0 {
        clause.set("x0");
    }
    if clause.height == Some(0) {
        clause.add_frames(0);
    }
    let head = clause.relation(&names[gvas.head(rule)], (0, counts_frames.then_some(0)));
    clause.write(out, &head);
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
    let counts_frames = gvas.actions().any(|action| matches!(action, GvasAction::Height(_)));
    let sorts = if counts_frames { "Int Int Int Int" } else { "Int Int" };
    for nonterminal in components.nonterminals() {
        _ = writeln!(out, "(declare-fun {} ({sorts}) Bool)", names[nonterminal]);
    }
    out += "(declare-fun reached () Bool)\n";
    for &rule in components.ids().flat_map(|component| components.rules(component)) {
        budget.tick()?;
        write_rule(&mut out, gvas, &names, rule, counts_frames);
    }
    for &location in locations {
        let question = &translation.questions[location];
        _ = writeln!(out, "; {}", translation.model.sites()[location].name);
        let mut clause = Clause::new(counts_frames);
        clause.call(&names[question.goal]);
        clause.constraints.extend(within("x0", &question.start.values(gvas.domain)));
        clause.constraints.extend(counts_frames.then(|| "(= h0 0)".into()));
        clause.write(&mut out, "reached");
    }
    Clause { relations: vec!["reached".into()], ..Clause::default() }.write(&mut out, "false");
    Ok(out + "(check-sat)\n(exit)\n")
}
