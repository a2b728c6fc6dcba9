//! Why a certificate is refused, pointing at the rule or step that fails.

use super::diagnostic::Diagnostic;
use crate::base::ids::Id;
use crate::base::int::Int;
use crate::evidence::flaw::Flaw;
use crate::evidence::verify::Refusal;
use crate::model::lowered::{Lowered, ModelForm};
use crate::model::source::Span;
use crate::show::explain::bounds::SpanRemark;
use crate::show::explain::numbers::readable;

/// The flaw in words. The model calls its integer `name`.
fn cause(flaw: &Flaw, name: &str) -> String {
    let from = |start: &Int| format!(" from {name} = {}", readable(start));
    let from_any = |start: &Option<Int>| start.as_ref().map(from).unwrap_or_default();
    match flaw {
        Flaw::BadReference(node) => format!(
            "run node {} is missing, or refers to one that does not come before it",
            node.index()
        ),
        Flaw::NotADerivation(node) => {
            format!("run node {} does not fit the model's grammar", node.index())
        }
        Flaw::BadCount(node) => {
            format!(
                "the repeat count of run node {} is not positive, or far too large",
                node.index()
            )
        }
        Flaw::Impossible(node) => {
            format!("no value lets all the steps of run node {} be taken", node.index())
        }
        Flaw::WrongGoal => "its run does not lead to that location".into(),
        Flaw::TooShallow => "its run does not make the stack that high".into(),
        Flaw::WrongStart(start) => format!("{name} cannot start at {}", readable(start)),
        Flaw::Blocks { start, .. } => format!("its run cannot be taken{}", from(start)),
        Flaw::BadInvariant => "an invariant is missing, malformed, or not about this model".into(),
        Flaw::Incomplete(_) => "an invariant says too little for a rule".into(),
        Flaw::NotInductive(_, it) => format!("a rule leads outside an invariant{}", from_any(it)),
        Flaw::NotARun(_) => "a run does not fit the model".into(),
        Flaw::BadView => "a view is malformed, or not about this model".into(),
        Flaw::Unlisted(_) => "the model has a state that the proof leaves out".into(),
        Flaw::TooOld => "its format is older than some statements of the model".into(),
        Flaw::NotExcluded(it) => format!("its invariant does not rule out a run{}", from_any(it)),
        Flaw::NoSuchLocation => "the model has no such location".into(),
        Flaw::Stopped(stop) => stop.limit().to_string(),
    }
}

/// The rule or step at which the flaw shows, if there is one.
fn culprit(model: &Lowered, flaw: &Flaw, place: Option<Span>, name: &str) -> Option<SpanRemark> {
    let (span, text) = match (flaw, &model.form) {
        (Flaw::Blocks { at: Some((_, value)), .. }, _) => {
            (place?, format!("this step cannot be taken with {name} = {}", readable(value)))
        }
        (Flaw::Incomplete(_), _) => (place?, "this rule is not covered".into()),
        (Flaw::NotInductive(..), _) => (place?, "this rule breaks it".into()),
        (Flaw::NotARun(Some(edge)), ModelForm::Pushdown(system)) => {
            (system.edges[*edge].span, "it goes wrong here".into())
        }
        (Flaw::Unlisted(point), ModelForm::Pushdown(system)) => {
            (system.edges[*system.outgoing[*point].first()?].span, "just before this".into())
        }
        _ => return None,
    };
    Some(SpanRemark { span, text })
}

pub fn refusal(model: &Lowered, Refusal { flaw, place, claim }: &Refusal) -> Diagnostic {
    let name = model.variable_name().unwrap_or("x");
    let (subject, site) = match claim {
        Some((location, span)) => (format!("the claim about {location}"), *span),
        None => ("the certificate".into(), None),
    };
    let message = format!("{subject} is refused: {}", cause(flaw, name));
    let site = site.map(|span| SpanRemark { span, text: "not proved".into() });
    let remarks = Vec::from_iter(culprit(model, flaw, *place, name).or(site));
    let is_about_start = matches!(flaw, Flaw::Blocks { .. } | Flaw::NotExcluded(_));
    let advice = "a certificate made with `--start N` needs the same flag here";
    Diagnostic::new(&model.source, message, remarks, is_about_start.then(|| advice.into()))
}
