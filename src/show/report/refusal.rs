//! Why a certificate is refused, pointing at the rule or step that fails.

use super::diagnostic::Diagnostic;
use crate::base::ids::Id;
use crate::evidence::flaw::Flaw;
use crate::evidence::verify::Refusal;
use crate::model::lowered::{Form, Lowered};
use crate::model::system::Edge;
use crate::show::explain::bounds::Remark;
use crate::show::explain::numbers::readable;

pub fn refusal(model: &Lowered, Refusal { flaw, place, claim }: &Refusal) -> Diagnostic {
    let name = model.variable_name().unwrap_or("x");
    let from = |start: &Option<_>| {
        start
            .as_ref()
            .map(|start| format!(" from {name} = {}", readable(start)))
            .unwrap_or_default()
    };
    let here = |text: &str| place.map(|span| Remark { span, text: text.into() });
    let at_edge = |edge: Option<&Edge>, text: &str| {
        edge.map(|edge| Remark { span: edge.span, text: text.into() })
    };
    let system = if let Form::Pushdown(system) = &model.form { Some(system) } else { None };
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
        Flaw::TooShallow => ("its run does not make the stack that high".into(), None),
        Flaw::WrongStart(start) => (format!("{name} cannot start at {}", readable(start)), None),
        Flaw::Blocks { start, at } => {
            let step = at.as_ref().and_then(|(_, value)| {
                here(&format!("this step cannot be taken with {name} = {}", readable(value)))
            });
            (format!("its run cannot be taken from {name} = {}", readable(start)), step)
        }
        Flaw::BadInvariant => {
            ("an invariant is missing, malformed, or not about this model".into(), None)
        }
        Flaw::Incomplete(_) => {
            ("an invariant says too little for a rule".into(), here("this rule is not covered"))
        }
        Flaw::NotInductive(_, input) => (
            format!("a rule leads outside an invariant{}", from(input)),
            here("this rule breaks it"),
        ),
        Flaw::NotARun(edge) => {
            let edge = system.zip(*edge).map(|(system, edge)| &system.edges[edge]);
            ("a run does not fit the model".into(), at_edge(edge, "it goes wrong here"))
        }
        Flaw::BadView => ("a view is malformed, or not about this model".into(), None),
        Flaw::Unlisted(point) => {
            let next =
                system.and_then(|system| Some(&system.edges[*system.outgoing[*point].first()?]));
            (
                "the model has a state that the proof leaves out".into(),
                at_edge(next, "just before this"),
            )
        }
        Flaw::TooOld => ("its format is older than some statements of the model".into(), None),
        Flaw::NotExcluded(start) => {
            (format!("its invariant does not rule out a run{}", from(start)), None)
        }
        Flaw::NoSuchLocation => ("the model has no such location".into(), None),
        Flaw::Stopped(stop) => (stop.limit().to_string(), None),
    };
    let subject = claim
        .as_ref()
        .map_or("the certificate".into(), |(location, _)| format!("the claim about {location}"));
    let site = claim
        .as_ref()
        .and_then(|(_, span)| *span)
        .map(|span| Remark { span, text: "not proved".into() });
    let is_about_start = matches!(flaw, Flaw::Blocks { .. } | Flaw::NotExcluded(_));
    let advice = is_about_start
        .then(|| "a certificate made with `--start N` needs the same flag here".into());
    Diagnostic::new(
        &model.source,
        format!("{subject} is refused: {cause}"),
        place.or(site).into_iter().collect(),
        advice,
    )
}
