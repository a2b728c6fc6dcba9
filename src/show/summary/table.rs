//! The profile of each procedure or nonterminal of a model, as text and as JSON.

use std::fmt::Write;

use serde_json::{Value, json};

use super::profile::{Displacement, Profiler, Ratio, SummaryValue};
use super::relation::Relation;
use crate::base::budget::{Budget, Limit, Stop};
use crate::base::int::Int;
use crate::evidence::pushdown::unfold::Item;
use crate::evidence::translation::{Origin, Translation};
use crate::model::gvas::NonterminalId;
use crate::show::report::caveats::Caveats;
use crate::show::report::json::results;
use crate::show::report::style::printable;
use crate::solve::relational::exact::relations;
use crate::solve::structure::components::Components;

/// The displacement, ratio and summary of each procedure or nonterminal of a model.
#[derive(Clone, Debug)]
pub struct Summaries {
    file: String,
    caveats: Caveats,
    at: Option<Int>,
    has_relations: bool,
    limit: Option<Limit>,
    rows: Vec<SummaryRow>,
}

/// One procedure or nonterminal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SummaryRow {
    /// Its name.
    pub name: String,
    /// `None` where statements that are not monotone have an influence.
    pub profile: Option<Profile>,
}

/// What a monotone procedure or nonterminal does to the counter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Profile {
    /// The greatest sum of a run's updates.
    pub displacement: Displacement,
    /// The slope of its summary in the long run.
    pub ratio: Ratio,
    /// Whether no recursive rule that it derives has a second nonterminal.
    pub is_thin: bool,
    /// Its summary for people, such as `n ↦ 2n`.
    pub words: String,
    /// The summary's value at the input that was asked about, if one was.
    pub value: Option<SummaryValue>,
    /// Its step relation, if that was asked for, it is thin, and no limit came first.
    pub relation: Option<Relation>,
}

/// A grammar's own nonterminals, a program's procedures, or a machine's triples and locations.
fn subjects(
    translation: &Translation,
    budget: &Budget,
) -> Result<Vec<(String, NonterminalId)>, Stop> {
    let names = translation.names(budget)?;
    let named = |id: NonterminalId| (names[id].clone(), id);
    Ok(match &translation.origin {
        Origin::Grammar(grammar) => grammar.names.ids().map(named).collect(),
        Origin::Unfolded(system, unfolding) if system.is_machine() => unfolding
            .items
            .iter()
            .filter(|(_, item)| matches!(item, Item::Location(_) | Item::Exit(..)))
            .map(|(id, _)| named(id))
            .collect(),
        _ => translation
            .questions
            .iter()
            .map(|(id, question)| (translation.model.sites()[id].name.clone(), question.goal))
            .collect(),
    })
}

impl Summaries {
    /// A program must have been compiled with its procedures as goals.
    pub(crate) fn new(
        translation: &Translation,
        at: Option<Int>,
        has_relations: bool,
        budget: &Budget,
    ) -> Result<Summaries, Stop> {
        let (gvas, subjects) = (translation.gvas(), subjects(translation, budget)?);
        let all = Components::new(gvas, subjects.iter().map(|subject| subject.1), budget)?;
        let (not_monotone, not_thin) =
            (all.not_monotone(), all.derives(|rule| all.breaks_thinness(rule)));
        let is_monotone = |id: &NonterminalId| !not_monotone[all.of(*id)];
        let wanted: Vec<NonterminalId> =
            subjects.iter().map(|subject| subject.1).filter(is_monotone).collect();
        let components = Components::new(gvas, wanted.iter().copied(), budget)?;
        let profiler = Profiler::new(&components, budget)?;
        let mut descriptions = profiler.descriptions(&wanted)?.into_iter();
        let mut values = at
            .as_ref()
            .map(|input| profiler.values(&wanted, input))
            .transpose()?
            .into_iter()
            .flatten();
        let is_thin = |id: &NonterminalId| !not_thin[all.of(*id)];
        let related: Vec<NonterminalId> =
            wanted.iter().copied().filter(|id| has_relations && is_thin(id)).collect();
        let mut found = gvas.table(None);
        let keep = |id, pieces: &[_]| found[id] = Some(Relation::new(pieces));
        let limit = relations(gvas, &related, budget, keep).err().map(Stop::limit);
        let mut profile = |id: NonterminalId| Profile {
            displacement: profiler.displacement(id),
            ratio: profiler.ratio(id),
            is_thin: is_thin(&id),
            words: descriptions.next().unwrap_or_default(),
            value: values.next(),
            relation: found[id].clone(),
        };
        let rows = subjects
            .into_iter()
            .map(|(name, id)| SummaryRow { name, profile: is_monotone(&id).then(|| profile(id)) })
            .collect();
        let (file, caveats) =
            (translation.model.source.name().into(), Caveats::of(translation.model));
        Ok(Summaries { file, caveats, at, has_relations, limit, rows })
    }

    /// A row for each procedure or nonterminal.
    pub fn rows(&self) -> &[SummaryRow] {
        &self.rows
    }

    /// The limit that left some thin nonterminals without their relation.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }

    /// The text that `pvas summary` prints.
    pub fn to_text(&self) -> String {
        let mut out = String::new();
        for SummaryRow { name, profile } in &self.rows {
            let Some(Profile { displacement, ratio, is_thin, words, value, relation }) = profile
            else {
                _ = writeln!(out, "{name}: not monotone, so it has no summary");
                continue;
            };
            let thin = if *is_thin { "thin" } else { "not thin" };
            _ = writeln!(
                out,
                "{name}: displacement {displacement}, ratio {ratio}, {thin}\n  {words}"
            );
            if let Some((input, value)) = self.at.as_ref().zip(value.as_ref()) {
                _ = writeln!(
                    out,
                    "  σ({input}){} {value}",
                    if matches!(value, SummaryValue::Exactly(_)) { " =" } else { ":" }
                );
            }
            match relation.as_ref().map(Relation::cases).as_deref() {
                None if !self.has_relations => {}
                None => match self.limit.filter(|_| *is_thin) {
                    Some(limit) => _ = writeln!(out, "  no relation, as {limit}"),
                    None => out += "  no relation, as it is not thin\n",
                },
                Some([]) => out += "  from n to m: never\n",
                Some([only]) => _ = writeln!(out, "  from n to m: {only}"),
                Some(cases) => {
                    _ = writeln!(out, "  from n to m, in any of {} cases:", cases.len());
                    cases.iter().for_each(|case| _ = writeln!(out, "    {case}"));
                }
            }
        }
        if self.rows.is_empty() {
            _ = writeln!(out, "{}: nothing to summarize", printable(&self.file));
        }
        out
    }

    /// The line that `pvas summary --format json` prints, without its line end.
    pub fn to_json(&self) -> String {
        let row = |SummaryRow { name, profile }: &SummaryRow| {
            let Some(profile) = profile else { return json!({ "name": name, "monotone": false }) };
            let mut row = json!({
                "name": name,
                "monotone": true,
                "displacement": profile.displacement.to_string(),
                "ratio": profile.ratio.to_string(),
                "thin": profile.is_thin,
                "summary": profile.words,
            });
            if let Some(value) = &profile.value {
                row["at"] = match value {
                    SummaryValue::NoRun => json!({ "kind": "no_run" }),
                    SummaryValue::Exactly(value) => {
                        json!({ "kind": "exact", "value": value.to_string() })
                    }
                    SummaryValue::AtLeast(bound) => {
                        json!({ "kind": "at_least", "bound": bound.to_string() })
                    }
                    SummaryValue::Infinite => json!({ "kind": "infinite" }),
                };
                row["at"]["input"] = json!(self.at);
            }
            if let Some(relation) = &profile.relation {
                row["relation"] =
                    json!({ "cases": relation.cases(), "smtlib": relation.to_smtlib() });
            } else if let Some(limit) = self.limit.filter(|_| profile.is_thin) {
                row["relation"] = json!({ "unknown": limit.to_string() });
            }
            row
        };
        results(
            &self.file,
            "summaries",
            self.rows.iter().map(row).collect::<Vec<Value>>(),
            &self.caveats,
        )
    }
}
