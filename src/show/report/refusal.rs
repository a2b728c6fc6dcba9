//! Why a certificate is refused, pointing at the rule or step that fails.

use super::diagnostic::Diagnostic;
use crate::base::ids::Id;
use crate::evidence::flaw::Flaw;
use crate::evidence::translation::Translation;
use crate::model::source::Span;
use crate::show::explain::bounds::Remark;
use crate::show::explain::numbers::readable;

/// `claim` is the location whose claim fails, with its place if the model has it.
pub fn refusal(
    translation: &Translation,
    flaw: &Flaw,
    claim: Option<(&str, Option<Span>)>,
) -> Diagnostic {
    let name = translation.model.variable_name().unwrap_or("x");
    let from = |start: &Option<_>| {
        start
            .as_ref()
            .map(|start| format!(" from {name} = {}", readable(start)))
            .unwrap_or_default()
    };
    let at_rule =
        |rule, text: &str| Some(Remark { span: translation.rule_span(rule), text: text.into() });
    let (cause, place) = match flaw {
        Flaw::BadReference(node) => (
            format!(
                "run node {} is missing, or refers to one that does not come before it",
                node.index()
            ),
            None,
        ),
        Flaw::NotADerivation(node) => {
            (format!("run node {} does not fit the model's grammar", node.index()), None)
        }
        Flaw::BadCount(node) => (
            format!(
                "the repeat count of run node {} is not positive, or far too large",
                node.index()
            ),
            None,
        ),
        Flaw::Impossible(node) => {
            (format!("no value lets all the steps of run node {} be taken", node.index()), None)
        }
        Flaw::WrongGoal => ("its run does not lead to that location".into(), None),
        Flaw::WrongStart(start) => (format!("{name} cannot start at {}", readable(start)), None),
        Flaw::Blocks { start, at } => {
            let step = at.as_ref().map(|(terminal, value)| Remark {
                span: translation.terminal_span(*terminal),
                text: format!("this step cannot be taken with {name} = {}", readable(value)),
            });
            (format!("its run cannot be taken from {name} = {}", readable(start)), step)
        }
        Flaw::BadInvariant => {
            ("an invariant is missing, malformed, or not about this model".into(), None)
        }
        Flaw::Incomplete(rule) => (
            format!("an invariant says too little for rule {}", rule.index()),
            at_rule(*rule, "this rule is not covered"),
        ),
        Flaw::NotInductive(rule, input) => (
            format!("rule {} leads outside an invariant{}", rule.index(), from(input)),
            at_rule(*rule, "this rule breaks it"),
        ),
        Flaw::NotExcluded(start) => {
            (format!("its invariant does not rule out a run{}", from(start)), None)
        }
        Flaw::NoSuchLocation => ("the model has no such location".into(), None),
        Flaw::Stopped(stop) => (stop.limit().to_string(), None),
    };
    let subject = claim
        .map_or("the certificate".into(), |(location, _)| format!("the claim about {location}"));
    let site =
        claim.and_then(|(_, span)| span).map(|span| Remark { span, text: "not proved".into() });
    let is_about_start = matches!(flaw, Flaw::Blocks { .. } | Flaw::NotExcluded(_));
    let advice = is_about_start
        .then(|| "a certificate made with `--start N` needs the same flag here".into());
    Diagnostic::new(
        &translation.model.source,
        format!("{subject} is refused: {cause}"),
        place.or(site).into_iter().collect(),
        advice,
    )
}
