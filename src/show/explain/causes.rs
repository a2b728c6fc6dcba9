//! The statements that put a location outside the class that is always decided.

use super::bounds::SpanRemark;
use crate::base::budget::{Budget, Stop};
use crate::base::ids::IdVec;
use crate::evidence::translation::Translation;
use crate::model::action::GvasAction;
use crate::model::effect::{Change, Domain};
use crate::model::gvas::TerminalId;
use crate::model::location::LocationId;
use crate::model::source::Span;
use crate::solve::structure::components::{ComponentId, Components};

/// The first causes in the source are enough to show what kind of model it is.
const MOST_CAUSES: usize = 4;

/// A written grammar is only left undecided by a `reach`, and by rules like these.
const NOT_THIN: &str = "not thin: a recursive rule with a second nonterminal";

fn cause(action: &GvasAction, domain: Domain) -> Option<&'static str> {
    let effect = match action {
        GvasAction::Exact(effect) if effect.class.is_none() => effect,
        GvasAction::Exact(_) | GvasAction::Remainder(_) => return Some("a remainder"),
        GvasAction::Choose => return Some("an assignment"),
        GvasAction::Recall(_) | GvasAction::Compare(_) | GvasAction::Restore => {
            return Some("a saved copy");
        }
        GvasAction::Height(_) => return Some("a bound on the stack's height"),
        GvasAction::Save | GvasAction::Descend => return None,
    };
    match (&effect.change, &effect.inputs.low, &effect.inputs.high) {
        (Change::Set(_), ..) => Some("an assignment"),
        (_, _, Some(_)) => Some("a run can depend on an upper bound here"),
        (_, Some(_), _) if domain == Domain::Integers => Some("a test of an `int`"),
        _ => None,
    }
}

/// For each location, the statements that are not monotone and can influence it.
pub fn causes(
    translation: &Translation,
    locations: &[LocationId],
    budget: &Budget,
) -> Result<Vec<Vec<SpanRemark>>, Stop> {
    let gvas = translation.gvas();
    let goal = |&location: &LocationId| translation.questions[location].goal;
    let components = Components::new(gvas, locations.iter().map(goal), budget)?;
    let own = |terminal: TerminalId| {
        Some((translation.terminal_span(terminal), cause(gvas.action(terminal), gvas.domain)?))
    };
    let is_written = translation.events().is_none();
    let mut found = IdVec::<ComponentId, Vec<(Span, &str)>>::default();
    for component in components.ids() {
        let mut causes = Vec::new();
        for &rule in components.rules(component) {
            budget.tick()?;
            causes.extend(gvas.terminals(rule).filter_map(own));
            if is_written && components.breaks_thinness(rule) {
                causes.push((translation.rule_span(rule), NOT_THIN));
            }
            causes.extend(
                gvas.children(rule).filter_map(|child| found.get(components.of(child))).flatten(),
            );
            causes.sort_unstable();
            causes.dedup_by_key(|cause| cause.0);
            causes.truncate(MOST_CAUSES);
        }
        found.push(causes);
    }
    let declaration =
        translation.model.integer.as_ref().filter(|variable| variable.domain == Domain::Integers);
    let declaration = declaration
        .map(|variable| (variable.span, "an `int`, where a monotone model has a `counter`"));
    let remarks = |location| {
        let causes = declaration.iter().chain(&found[components.of(goal(location))]);
        causes.map(|&(span, text)| SpanRemark { span, text: text.into() }).collect()
    };
    Ok(locations.iter().map(remarks).collect())
}
