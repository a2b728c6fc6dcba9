//! The grammar of a monotone model as a `.pvas` file.

use std::fmt::Write;

use crate::base::budget::{Budget, Stop};
use crate::base::ids::IdVec;
use crate::base::int::Int;
use crate::evidence::translation::{Origin, Translation};
use crate::model::effect::MonotoneStep;
use crate::model::gvas::{GvasSymbol, NonterminalId, RuleId, Start};
use crate::model::location::{LocationId, Site, SiteKind};
use crate::show::report::style::printable;
use crate::solve::structure::components::Components;

/// Writes rules and questions between `grammar {` and `}`.
pub struct GrammarWriter<'a> {
    pub translation: &'a Translation<'a>,
    pub names: IdVec<NonterminalId, String>,
    /// The nonterminals to write.
    pub wanted: Vec<NonterminalId>,
    pub out: String,
}

/// A step as terminals: a guard `k` that the shift does not imply is the word `-k +k`.
pub fn terminals(step: &MonotoneStep) -> Vec<String> {
    let guard = if *step == MonotoneStep::adding(step.shift.clone()) {
        Int::ZERO
    } else {
        step.guard.clone()
    };
    let amounts = [-&guard, guard + &step.shift].into_iter().filter(|amount| !amount.is_zero());
    amounts
        .map(|amount| if amount.is_positive() { format!("+{amount}") } else { amount.to_string() })
        .collect()
}

impl<'a> GrammarWriter<'a> {
    pub fn new(
        translation: &'a Translation<'a>,
        locations: &[LocationId],
        title: &str,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let wanted = match &translation.origin {
            Origin::Grammar(grammar) => grammar.names.ids().collect(),
            _ => {
                let goals = locations.iter().map(|&location| translation.questions[location].goal);
                let mut derived: Vec<_> =
                    Components::new(translation.gvas(), goals, budget)?.nonterminals().collect();
                derived.sort_unstable();
                derived
            }
        };
        let out =
            format!("// {title} of {}\ngrammar {{\n", printable(translation.model.source.name()));
        Ok(GrammarWriter { translation, names: translation.names(budget)?, wanted, out })
    }

    pub fn symbol(&self, symbol: GvasSymbol) -> Vec<String> {
        match symbol {
            GvasSymbol::Nonterminal(child) => vec![self.names[child].clone()],
            GvasSymbol::Terminal(terminal) => {
                self.translation.gvas().step(terminal).map(terminals).unwrap_or_default()
            }
        }
    }

    /// A rule's words, and a comment with the source lines that it comes from.
    pub fn alternative(&self, rule: RuleId) -> (Vec<String>, String) {
        let (translation, gvas) = (self.translation, self.translation.gvas());
        let line = |terminal| {
            translation
                .model
                .source
                .line_of(translation.terminal_span(terminal).start())
                .to_string()
        };
        let mut lines: Vec<String> = gvas.terminals(rule).map(line).collect();
        lines.dedup();
        let comment =
            format!("line{} {}", if lines.len() == 1 { "" } else { "s" }, lines.join(", "));
        (gvas.body(rule).iter().flat_map(|&symbol| self.symbol(symbol)).collect(), comment)
    }

    pub fn production(
        &mut self,
        head: NonterminalId,
        mut alternatives: Vec<(Vec<String>, String)>,
    ) {
        let name = &self.names[head];
        if let Some(description) = self.translation.description(head) {
            _ = writeln!(self.out, "  // {description}");
        }
        if alternatives.is_empty() {
            alternatives.push((vec![name.clone()], "no word".into()));
        }
        for (index, (words, comment)) in alternatives.iter().enumerate() {
            let lead = if index == 0 { format!("{name} ->") } else { "  |".into() };
            let words = if words.is_empty() { "eps".into() } else { words.join(" ") };
            _ = writeln!(
                self.out,
                "  {lead} {words}{}  // {comment}",
                if index + 1 == alternatives.len() { ";" } else { "" }
            );
        }
        self.out.push('\n');
    }

    /// The nonterminal and the target that a location asks about.
    pub fn subject(&self, location: LocationId) -> (NonterminalId, Int) {
        let goal = self.translation.questions[location].goal;
        match &self.translation.origin {
            Origin::Grammar(grammar) => grammar.subjects[location].clone(),
            _ => (goal, Int::ZERO),
        }
    }

    pub fn question(&mut self, location: LocationId) {
        let (subject, target) = self.subject(location);
        let start = match &self.translation.questions[location].start {
            Start::Value(value) => value.to_string(),
            Start::Any => "*".into(),
        };
        let Site { name, kind, .. } = &self.translation.model.sites()[location];
        let word = if *kind == SiteKind::Reach { "reach" } else { "cover" };
        _ = writeln!(
            self.out,
            "  {word} {name}: {} from {start} to {target};",
            self.names[subject]
        );
    }

    pub fn finish(self) -> String {
        self.out + "}\n"
    }
}

pub fn write(
    translation: &Translation,
    locations: &[LocationId],
    budget: &Budget,
) -> Result<String, Stop> {
    let mut writer = GrammarWriter::new(translation, locations, "The 1-GVAS", budget)?;
    for head in writer.wanted.clone() {
        let rules = translation.gvas().rules_of(head).iter();
        let alternatives = rules.map(|&rule| budget.tick().map(|()| writer.alternative(rule)));
        writer.production(head, alternatives.collect::<Result<_, _>>()?);
    }
    locations.iter().for_each(|&location| writer.question(location));
    Ok(writer.finish())
}
