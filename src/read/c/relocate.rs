//! Moves every place of a model from the text that was written for it into the user's C files.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::program::statement::Goal;
use super::reduce::{Doubts, Reduced};
use super::text::places::Places;
use super::write::Written;
use crate::model::location::{Site, SiteKind};
use crate::model::lowered::{Form, Lowered, Warning};
use crate::model::source::{Source, Span};
use crate::model::system::Instruction;

/// `kind@LINE:COLUMN`, with the file's name before the line outside the first file.
fn name_at(word: &str, source: &Source, span: Span) -> String {
    let (position, file) = (source.position(span.start()), source.file_at(span.start()));
    let file = if file == 0 { String::new() } else { format!("{}:", source.name_at(span.start())) };
    format!("{word}@{file}{}:{}", position.line, position.column)
}

fn rename(site: &mut Site, goal: Option<Goal>, reduced: &Reduced, source: &Source) {
    site.name = match goal {
        Some(goal @ (Goal::Balanced(function) | Goal::Stack(function, _))) => {
            format!("{}@{}", goal.word(), reduced.program.functions[function].name)
        }
        Some(goal) => name_at(goal.word(), source, site.span),
        None => name_at("underflow", source, site.span),
    };
    if let Some(Goal::Stack(..)) = goal {
        site.kind = SiteKind::Stack;
    }
}

/// Whether a trace shows a step for which the user wrote `text`. It leaves out one without a text.
fn is_shown(instruction: &Instruction, is_silent: bool, text: &str) -> bool {
    match instruction {
        Instruction::Call { .. } | Instruction::Return(_) | Instruction::Reach(_) => true,
        Instruction::Jump => {
            ["goto", "break", "continue", "return"].iter().any(|it| text.starts_with(it))
        }
        _ => !is_silent,
    }
}

pub fn relocate(
    mut model: Lowered,
    written: &Written,
    reduced: Reduced,
    doubts: Doubts,
    places: &mut Places,
) -> Lowered {
    let spans: Vec<Span> = written.lines.iter().map(|line| places.span(line.span)).collect();
    let moved = |span: Span| spans[written.index_at(span.start())];
    let warning = |(span, doubt): (Span, super::problem::Doubt)| Warning {
        message: doubt.to_string(),
        span: places.span(span),
        label: "here".into(),
        advice: doubt.advice(),
    };
    model.warnings = doubts.into_iter().map(warning).collect();
    model.warnings.sort_by_key(|warning| warning.span);
    model.warnings.dedup_by_key(|warning| warning.span);
    model.source = places.source();
    let guesses = written.lines.iter().zip(&spans).filter(|(line, _)| line.is_guess);
    model.guesses = guesses.map(|(_, span)| *span).collect();
    model.integer.iter_mut().for_each(|integer| integer.span = moved(integer.span));
    if let Form::Pushdown(system) = &mut model.form {
        let parts = &mut Arc::make_mut(system).parts;
        for id in parts.edges.ids() {
            let edge = &mut parts.edges[id];
            let is_silent = written.line_at(edge.span.start()).is_silent;
            edge.span = moved(edge.span);
            if !is_shown(&edge.instruction, is_silent, model.source.slice(edge.span)) {
                edge.span = Span::new(edge.span.start(), edge.span.start());
            }
        }
        parts
            .procedures
            .ids()
            .for_each(|id| parts.procedures[id].span = moved(parts.procedures[id].span));
        // A macro may hold several locations, and a statement may be in the model more than once.
        let mut counts = FxHashMap::default();
        for id in parts.sites.ids() {
            let site = &mut parts.sites[id];
            let goal = written.line_at(site.span.start()).goal;
            site.span = moved(site.span);
            rename(site, goal, &reduced, &model.source);
            let count = counts.entry(site.name.clone()).or_insert(0);
            *count += 1;
            if *count > 1 {
                site.name += &format!("#{count}");
            }
        }
    }
    model.assumptions = reduced.assumptions;
    model
}
