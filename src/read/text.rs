//! Parses a source and checks its names and types: all that can find fault with a model.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::base::budget::{Budget, Limits};
use crate::base::threads;
use crate::model::lowered::{Lowered, ModelForm};
use crate::model::source::{Source, Span};
use crate::read::lower::machine;
use crate::read::lower::productions;
use crate::read::lower::program::{self, Goals};
use crate::read::resolve::scope::Scope;
use crate::read::roles;
use crate::read::syntax::comments::blank_out;
use crate::read::syntax::doubt::TextDoubt;
use crate::read::syntax::nesting::outline;
use crate::read::syntax::parse::parse;
use crate::read::syntax::problem::{ReadFailure, TextProblem};
use crate::read::syntax::tree::{FileSyntax, GrammarSyntax};

/// Parsing recurses on nesting. Up to this depth, any caller's stack will do.
const SHALLOW: usize = 32;

pub fn read(source: &Source, goals: Goals, limits: Limits) -> Result<Lowered, ReadFailure> {
    let mut comment_warnings = Vec::new();
    let plain = &blank_out(source.text(), &mut comment_warnings)?;
    let outline = &outline(plain)?;
    let work = move || {
        let (file, warnings) = parse(source.text(), plain, outline, limits)?;
        let budget = Budget::new(limits);
        let mut scope = Scope::of_file(source, &file, &budget);
        scope.warnings.extend(warnings);
        lower(file, scope, goals)
    };
    let mut lowered = if outline.depth <= SHALLOW {
        work()
    } else {
        std::thread::scope(|scope| threads::spawn(scope, work)())
    }?;
    lowered.warnings.extend(comment_warnings);
    lowered.warnings.sort_by_key(|warning| warning.span);
    lowered.warnings.dedup_by(|a, b| (a.span, &a.message) == (b.span, &b.message));
    Ok(lowered)
}

/// Where each model in the file begins.
fn models(file: &FileSyntax) -> Vec<Span> {
    let program = file.procedures.first().map(|procedure| procedure.name.span);
    let blocks =
        file.machines.iter().map(|it| it.keyword).chain(file.grammars.iter().map(|it| it.keyword));
    let mut models: Vec<Span> = blocks.chain(program).collect();
    models.sort_unstable();
    models
}

fn lower<'s>(
    mut file: FileSyntax<'s>,
    mut scope: Scope<'s>,
    goals: Goals,
) -> Result<Lowered, ReadFailure> {
    match models(&file)[..] {
        [] if file.constants.is_empty() && file.declarations.is_empty() => {
            return Err(TextProblem::Empty.at(Span::default()).into());
        }
        [first, second, ..] => return Err(TextProblem::SecondModel.between(second, first).into()),
        [only] if file.procedures.is_empty() && goals.max_stack().is_some() => {
            scope.note(TextProblem::MaxStackWithoutProgram.at(only))
        }
        _ => {}
    }
    let lowered = if let Some(written) = file.grammars.first() {
        check_grammar(written, &file, &mut scope, goals);
        let form = ModelForm::Grammar(Arc::new(productions::lower(written, &mut scope)?));
        Lowered::new(scope.source.clone(), None, form)
    } else {
        let draft = match file.machines.pop() {
            Some(written) => machine::lower(written, &mut scope, goals.underflow())?,
            None => program::lower(file.procedures, &mut scope, goals)?,
        };
        roles::complete(draft, &scope, goals)?
    };
    Ok(Lowered { warnings: scope.warnings, ..lowered })
}

/// Notes what does not go with a grammar.
fn check_grammar(grammar: &GrammarSyntax, file: &FileSyntax, scope: &mut Scope, goals: Goals) {
    file.declarations.iter().for_each(|it| scope.note(TextProblem::VariableInGrammar.at(it.span)));
    if goals.underflow() {
        scope.note(TextProblem::UnderflowInGrammar.at(grammar.keyword));
    }
    if file.constants.is_empty() {
        return;
    }
    let heads: FxHashSet<&str> = grammar.rules.iter().map(|rule| rule.head.text).collect();
    for name in file.constants.iter().map(|constant| constant.name) {
        if productions::EMPTY_WORD.contains(&name.text) {
            scope.warnings.push(TextDoubt::ConstantAsEmptyWord(name.text.into()).at(name.span));
        } else if heads.contains(name.text) {
            scope.warnings.push(TextDoubt::ConstantAndNonterminal(name.text.into()).at(name.span));
        }
    }
}
