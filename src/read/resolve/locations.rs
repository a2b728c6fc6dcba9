//! The model's locations and their names.

use rustc_hash::FxHashMap;

use super::scope::Scope;
use crate::base::ids::IdVec;
use crate::model::location::{LocationId, Site, SiteKind};
use crate::model::source::Span;
use crate::read::syntax::problem::{Namespace, TextProblem};
use crate::read::syntax::tree::Name;

fn word(kind: SiteKind) -> &'static str {
    match kind {
        SiteKind::Assert => "assert",
        SiteKind::Error => "error",
        SiteKind::Underflow => "underflow",
        SiteKind::Stack => "stack",
        SiteKind::Cover => "cover",
        SiteKind::Reach => "reach",
        SiteKind::Recursion => "recursion",
        SiteKind::Balance => "balanced",
    }
}

#[derive(Default)]
pub struct Sites {
    pub all: IdVec<LocationId, Site>,
    names: FxHashMap<String, Span>,
}

impl Sites {
    /// Adds the location at `span`. One without a name is called `kind@LINE:COLUMN`.
    pub fn add(
        &mut self,
        scope: &mut Scope,
        name: Option<Name>,
        kind: SiteKind,
        span: Span,
    ) -> LocationId {
        let (name, place) =
            name.map(|name| (name.text.to_string(), name.span)).unwrap_or_else(|| {
                let position = scope.source.position(span.start());
                (format!("{}@{}:{}", word(kind), position.line, position.column), span)
            });
        if let Some(first) = self.names.insert(name.clone(), place) {
            scope.note(
                TextProblem::Duplicate(Namespace::Location, name.clone()).between(place, first),
            );
        }
        self.all.push(Site { name, kind, span })
    }
}
