//! Parses a source and checks its names and types: all that can find fault with a model.

use std::sync::Arc;

use crate::base::budget::{Budget, Limits};
use crate::base::threads;
use crate::model::lowered::{Form, Lowered};
use crate::model::source::{Source, Span};
use crate::read::lower::machine;
use crate::read::lower::productions;
use crate::read::lower::program::{self, Goals};
use crate::read::resolve::scope::Scope;
use crate::read::syntax::nesting::outline;
use crate::read::syntax::parse::parse;
use crate::read::syntax::problem::{Failure, Problem};
use crate::read::syntax::tree::File;

/// Parsing recurses on nesting. Up to this depth, any caller's stack will do.
const SHALLOW: usize = 64;

pub fn read(source: &Source, goals: Goals, limits: Limits) -> Result<Lowered, Failure> {
    let outline = &outline(source.text())?;
    let work =
        move || lower(source, &parse(source.text(), outline, limits)?, goals, &Budget::new(limits));
    if outline.depth <= SHALLOW {
        work()
    } else {
        std::thread::scope(|scope| threads::spawn(scope, work)())
    }
}

/// Where each model in the file begins.
fn models(file: &File) -> Vec<Span> {
    let program = file.procedures.first().map(|procedure| procedure.name.span);
    let blocks =
        file.machines.iter().map(|it| it.keyword).chain(file.grammars.iter().map(|it| it.keyword));
    let mut models: Vec<Span> = blocks.chain(program).collect();
    models.sort_unstable();
    models
}

fn lower<'s>(
    source: &'s Source,
    file: &File<'s>,
    goals: Goals,
    budget: &'s Budget,
) -> Result<Lowered, Failure> {
    match models(file)[..] {
        [] if file.constants.is_empty() && file.declarations.is_empty() => {
            return Err(Problem::Empty.at(Span::default()).into());
        }
        [first, second, ..] => return Err(Problem::SecondModel.between(second, first).into()),
        _ => {}
    }
    let mut scope = Scope::of_file(source, file, budget);
    let underflow = goals == Goals::Locations { underflow: true };
    let form = if let Some(written) = file.grammars.first() {
        file.declarations.iter().for_each(|it| scope.note(Problem::VariableInGrammar.at(it.span)));
        if underflow {
            scope.note(Problem::UnderflowInGrammar.at(written.keyword));
        }
        Form::Grammar(Arc::new(productions::lower(written, &mut scope)?))
    } else if let Some(written) = file.machines.first() {
        Form::Pushdown(Arc::new(machine::lower(written, &mut scope, underflow)?))
    } else {
        Form::Pushdown(Arc::new(program::lower(&file.procedures, &mut scope, goals)?))
    };
    Ok(Lowered::new(source.clone(), scope.integer, form))
}
