//! The paper's reduction to a thin grammar: unfolding, expansion and abstraction.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::vas::{GrammarWriter, terminals};
use crate::base::budget::{Budget, Stop};
use crate::base::ids::IdVec;
use crate::base::int::Int;
use crate::evidence::geometry::chain::Chain;
use crate::evidence::geometry::staircase::Staircase;
use crate::evidence::translation::Translation;
use crate::model::effect::MonotoneStep;
use crate::model::gvas::{GvasSymbol, NonterminalId, RuleId};
use crate::model::location::{LocationId, Site, SiteKind};
use crate::show::summary::profile::{Displacement, Profiler, Ratio};
use crate::solve::structure::components::{ComponentId, Components};

type Alternative = (Vec<String>, String);

/// Each step of a function of finite displacement.
fn steps(chain: &Chain, budget: &Budget) -> Result<Vec<MonotoneStep>, Stop> {
    let (mut steps, mut next) = (Vec::<MonotoneStep>::new(), chain.need(&Int::ZERO));
    while let Some(guard) = next {
        budget.tick()?;
        let shift = chain.at(&guard).finite().unwrap_or_default() - &guard;
        next = chain.outlook(&guard).flat_end;
        if steps.last().is_none_or(|last| last.shift < shift) {
            steps.push(MonotoneStep { guard, shift });
        }
    }
    Ok(steps)
}

/// A recursive rule with each choice of steps for what stands beside its recursive call.
fn expand(
    writer: &GrammarWriter,
    components: &Components,
    summaries: &FxHashMap<NonterminalId, Staircase>,
    rule: RuleId,
    budget: &Budget,
) -> Result<Vec<Alternative>, Stop> {
    let (gvas, mut alternatives) = (components.gvas, Vec::new());
    for call in components.recursive_children(rule).map(GvasSymbol::Nonterminal) {
        let mut sides = gvas.body(rule).split(|symbol| *symbol == call);
        let mut side = || {
            steps(
                &Chain::of_word(gvas, sides.next().unwrap_or_default(), |child| &summaries[&child]),
                budget,
            )
        };
        let (befores, afters, comment) =
            (side()?, side()?, format!("expanded from {}", writer.alternative(rule).1));
        for (before, after) in
            befores.iter().flat_map(|before| afters.iter().map(move |after| (before, after)))
        {
            budget.tick()?;
            alternatives.push((
                [terminals(before), writer.symbol(call), terminals(after)].concat(),
                comment.clone(),
            ));
        }
    }
    Ok(alternatives)
}

/// Only components that are not thin change. One of finite displacement is unfolded; one of finite
/// ratio has finite displacements beside its recursive calls, which are expanded; one of infinite
/// ratio is abstracted.
pub fn write(
    translation: &Translation,
    locations: &[LocationId],
    budget: &Budget,
) -> Result<String, Stop> {
    let gvas = translation.gvas();
    let mut writer = GrammarWriter::new(
        translation,
        locations,
        "A thin 1-GVAS with the ratios, and the summaries of finite ratio,",
        budget,
    )?;
    let components = Components::new(gvas, writer.wanted.iter().copied(), budget)?;
    let profiler = Profiler::new(&components, budget)?;
    let is_thin: IdVec<ComponentId, bool> = components
        .ids()
        .map(|it| !components.rules(it).iter().any(|&rule| components.breaks_thinness(rule)))
        .collect();
    let is_thin = |nonterminal| is_thin[components.of(nonterminal)];
    let is_abstracted =
        |nonterminal| !is_thin(nonterminal) && profiler.ratio(nonterminal) == Ratio::Infinite;
    let is_finite = |nonterminal: &NonterminalId| {
        matches!(profiler.displacement(*nonterminal), Displacement::Finite(_))
    };

    let changed = components.nonterminals().filter(|&head| !is_thin(head) && !is_abstracted(head));
    let used =
        changed.flat_map(|head| gvas.rules_of(head).iter().flat_map(|&rule| gvas.children(rule)));
    let finite: Vec<NonterminalId> = used.filter(is_finite).collect();
    let below = Components::new(gvas, finite.iter().copied(), budget)?;
    let enclosures = Profiler::new(&below, budget)?.enclosures(&finite)?;
    let summaries: FxHashMap<_, _> =
        finite.iter().copied().zip(enclosures.into_iter().map(|it| it.upper)).collect();

    for head in writer.wanted.clone() {
        let mut alternatives = Vec::new();
        if is_abstracted(head) {
            alternatives = vec![
                (
                    vec!["+1".into(), writer.names[head].clone()],
                    "abstracted: its ratio is infinite".into(),
                ),
                (Vec::new(), "abstracted".into()),
            ];
        } else if !is_thin(head) && is_finite(&head) {
            let steps = steps(&Chain::of(&summaries[&head]), budget)?;
            alternatives.extend(steps.iter().map(|step| (terminals(step), "unfolded".into())));
        } else {
            for &rule in gvas.rules_of(head) {
                budget.tick()?;
                if components.breaks_thinness(rule) {
                    alternatives.extend(expand(&writer, &components, &summaries, rule, budget)?);
                } else {
                    alternatives.push(writer.alternative(rule));
                }
            }
        }
        writer.production(head, alternatives);
    }
    let is_inexact = components.derives(|rule| is_abstracted(gvas.head(rule)));
    let is_changed = components.derives(|rule| !is_thin(gvas.head(rule)));
    for &location in locations {
        let Site { name, kind, .. } = &translation.model.sites()[location];
        let component = components.of(writer.subject(location).0);
        let cause = if is_inexact[component] {
            "an abstracted nonterminal"
        } else if is_changed[component] && *kind == SiteKind::Reach {
            "a nonterminal that keeps only its greatest values"
        } else {
            writer.question(location);
            continue;
        };
        _ = writeln!(
            writer.out,
            "  // {name} is left out: it depends on {cause}, so its answer is not preserved"
        );
    }
    Ok(writer.finish())
}
