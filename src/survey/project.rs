//! A C program that has been read and analysed, with what is asked about it.

use super::caveats::Notes;
use super::pairs::Kinds;
use super::written::WrittenQuestion;
use super::{givens, names, recursions};
use crate::base::budget::{Budget, Limits};
use crate::base::graph::{Map, Set};
use crate::base::threads::with_deep_stack;
use crate::c::analysis::targets::Roots;
use crate::c::analysis::{Analysis, Cache};
use crate::c::load::{Loaded, Rejection, load};
use crate::c::problem::{NoModel, Problem};
use crate::c::program::statement::{Action, Goal};
use crate::c::program::{FunctionId, Program, VariableId};
use crate::c::question::Proviso;
use crate::c::request::CProgram;
use crate::c::text::places::Places;
use crate::model::source::{Source, Span};
use crate::show::report::caveats::Caveats;

pub struct Project {
    pub(super) request: CProgram,
    pub(super) underflow: bool,
    /// The locations asked about; all of them if this is empty.
    pub(super) only: Vec<String>,
    pub(super) places: Places,
    pub(super) analysis: Analysis,
    pub(super) fixed: Map<VariableId, i128>,
    pub(super) balanced: Map<FunctionId, Vec<Proviso>>,
    pub(super) pairs: Kinds,
    /// The functions whose cycles the user vouches for.
    pub(super) vouched: Set<FunctionId>,
    /// The question of `--counter`, with its first model.
    pub(super) written: Option<WrittenQuestion>,
    pub(super) notes: Notes,
    /// The values that each variable is given.
    pub(super) sources: Cache<VariableId, Vec<givens::Feed>>,
}

fn roots(program: &Program, request: &CProgram) -> Result<Roots, Problem> {
    let all = |wanted: Vec<&str>| -> Result<Vec<FunctionId>, Problem> {
        let found: Result<Vec<_>, _> =
            wanted.iter().map(|name| names::functions(program, name)).collect();
        Ok(found?.into_iter().flatten().collect::<Set<_>>().into_iter().collect())
    };
    Ok(match request {
        _ if !request.entries.is_empty() => {
            Roots::Named(all(request.entries.iter().map(String::as_str).collect())?)
        }
        CProgram { counter: None, .. } => Roots::Public,
        _ if request.balanced.is_empty() => Roots::Named(all(vec!["main"])?),
        _ => Roots::AndCallers(all(request
            .balanced
            .iter()
            .map(|it| it.function.as_str())
            .collect())?),
    })
}

impl Project {
    pub fn load(
        request: CProgram,
        underflow: bool,
        only: Vec<String>,
        limits: Limits,
    ) -> Result<Project, Rejection> {
        with_deep_stack(|| {
            let (Loaded { program, places, doubts }, budget) =
                (load(&request, limits)?, Budget::new(limits));
            let analyse = || -> Result<Analysis, NoModel> {
                // A misspelt counter is the more likely fault, so it is told before a missing
                // `main`.
                let roots = roots(&program, &request);
                let analysis =
                    Analysis::new(program, roots.as_ref().unwrap_or(&Roots::Public), &budget)?;
                request
                    .counter
                    .iter()
                    .try_for_each(|name| names::variables(&analysis, name).map(drop))?;
                roots?;
                Ok(analysis)
            };
            let analysis = budget.logged(format_args!("analyse the program"), analyse);
            let analysis = analysis.map_err(|failure| Rejection::new(failure, &places))?;
            let (fixed, balanced, pairs, vouched, notes) = Default::default();
            let (request, only) = (request.clone(), only.clone());
            let mut project = Project {
                request,
                underflow,
                only,
                places,
                analysis,
                fixed,
                balanced,
                pairs,
                vouched,
                written: None,
                sources: Cache::new(),
                notes,
            };
            project.notes.doubts.extend(doubts);
            match project.prepare(limits) {
                Ok(()) => Ok(project),
                Err(failure) => Err(project.reject(failure)),
            }
        })
    }

    /// Finds what the flags name, and refuses those that do not fit the program.
    fn prepare(&mut self, limits: Limits) -> Result<(), NoModel> {
        let (analysis, request, mut notes) =
            (&self.analysis, &self.request, std::mem::take(&mut self.notes));
        self.fixed = names::fixed(analysis, request)?;
        self.balanced = names::balanced(analysis, request)?;
        match &request.counter {
            Some(_) if !request.pairs.is_empty() || !request.bounded.is_empty() => {
                return Err(Problem::FlagWithCounter.into());
            }
            Some(name) => {
                self.written = Some(WrittenQuestion::new(self, name, &mut notes, limits)?)
            }
            None if request.range.is_some() || request.start.is_some() => {
                return Err(Problem::NoCounter(names::survey(analysis)).into());
            }
            None => {
                self.pairs = Kinds::new(analysis, request)?;
                self.vouched = recursions::vouched(self, &mut notes)?;
            }
        }
        notes.add_general(self);
        self.notes = notes;
        Ok(())
    }

    pub(super) fn reject(&self, failure: NoModel) -> Rejection {
        Rejection::new(failure, &self.places)
    }

    /// The C files, into which the spans of all findings point.
    pub fn source(&self) -> &Source {
        self.places.source()
    }

    /// The warnings and assumptions that are known before any question is asked.
    pub fn caveats(&self) -> Caveats {
        self.notes.clone().into_caveats(self)
    }

    /// The file and the line of a place in the program, as in `parse.c:12`.
    pub(super) fn place(&self, span: Span) -> String {
        self.source().place(self.places.span(span))
    }

    /// `kind@F`, or `kind@LINE:COLUMN` with the file's name before the line outside the first file.
    pub(super) fn location_name(&self, goal: Goal, span: Span) -> String {
        if let Goal::Balanced(function) | Goal::Stack(function, _) = goal {
            return format!("{}@{}", goal.word(), self.analysis.name(function));
        }
        let (source, start) = (self.source(), self.places.span(span).start());
        let position = source.position(start);
        let file = if source.file_at(start) == 0 {
            String::new()
        } else {
            format!("{}:", source.name_at(start))
        };
        format!("{}@{file}{}:{}", goal.word(), position.line, position.column)
    }

    /// Every name that a finding may have, by which a misspelt `--only` is told.
    pub fn location_names(&self) -> Vec<String> {
        if let Some(written) = &self.written {
            return written.names.values().cloned().collect();
        }
        let (analysis, mut names) = (&self.analysis, Vec::new());
        names.extend(
            analysis.calls.recursive.iter().map(|&it| format!("recursion@{}", analysis.name(it))),
        );
        names.extend(
            analysis.program.bodies().map(|(it, _)| format!("balanced@{}", analysis.name(it))),
        );
        analysis.program.walk(|_, statement| {
            if let Action::Check(Goal::Error, _) = statement.action {
                names.push(self.location_name(Goal::Error, statement.span));
            }
        });
        let is_copy = |name: &&String| {
            name.rsplit_once('#').is_some_and(|(stem, _)| names.iter().any(|it| it == stem))
        };
        names.extend(self.only.iter().filter(is_copy).cloned().collect::<Vec<_>>());
        names
    }

    /// Whether `--only` leaves in a location of this kind for a function.
    pub(super) fn asks_about(&self, word: &str, function: FunctionId) -> bool {
        let name = format!("{word}@{}", self.analysis.name(function));
        self.only.is_empty() || self.only.iter().any(|it| it.split('#').next() == Some(&name))
    }
}
