//! Prints the procedures, each statement under the line of C that it comes from.

use super::codes::Codes;
use super::words::{Namer, Words};
use super::{Line, Written};
use crate::base::graph::{Map, Set};
use crate::c::program::statement::{Action, Block, Call, Goal, Statement, walk};
use crate::c::program::value::Value;
use crate::c::program::{FunctionId, LabelId, VariableId};
use crate::c::reduce::roles::Roles;
use crate::c::reduce::slice::{Procedure, Slice};
use crate::c::sketch::Sketch;
use crate::c::text::places::Places;
use crate::model::source::Span;

/// A comment quotes so many characters of its line.
const MOST_QUOTED: usize = 100;

/// The labels that `break` and `continue` lead to.
#[derive(Clone, Default)]
struct Exits {
    breaks: Vec<LabelId>,
    continues: Vec<LabelId>,
}

struct Printer<'p> {
    sketch: &'p Sketch,
    slice: &'p Slice,
    words: Words<'p>,
    places: &'p Places,
    procedures: Map<FunctionId, String>,
    labels: Map<LabelId, String>,
    result: Option<VariableId>,
    locations: usize,
    depth: usize,
    last_comment: String,
    written: Written,
}

fn label_of(statement: &Statement) -> Option<LabelId> {
    match statement.action {
        Action::Label(label) => Some(label),
        _ => None,
    }
}

impl Exits {
    fn of_loop(body: &Block, after: &[Statement]) -> Exits {
        let continues = body.iter().rev().map_while(label_of).collect();
        Exits { breaks: after.iter().map_while(label_of).collect(), continues }
    }

    fn word(&self, label: &LabelId) -> Option<&'static str> {
        let word = self.breaks.contains(label).then_some("break;");
        word.or(self.continues.contains(label).then_some("continue;"))
    }

    /// Collects the labels that some `goto` must name.
    fn named(&self, block: &[Statement], named: &mut Set<LabelId>) {
        for (index, statement) in block.iter().enumerate() {
            match &statement.action {
                Action::Goto(label) if self.word(label).is_none() => _ = named.insert(*label),
                Action::Loop(body) => Exits::of_loop(body, &block[index + 1..]).named(body, named),
                _ => statement.blocks().for_each(|inner| self.named(inner, named)),
            }
        }
    }
}

impl Printer<'_> {
    fn push(&mut self, text: &str, line: Line) {
        let written = &mut self.written;
        written.lines.push(Line { start: written.text.len(), ..line });
        let indent = if text.is_empty() { 0 } else { self.depth.min(40) };
        written.text.extend(std::iter::repeat_n("  ", indent).chain([text, "\n"]));
    }

    fn plain(&mut self, text: &str, span: Span) {
        self.push(text, Line { span, is_silent: true, ..Line::default() });
    }

    fn comment(&mut self, text: &str) {
        let text: String = text.chars().map(|it| if it.is_control() { ' ' } else { it }).collect();
        self.plain(&format!("// {text}"), Span::default());
    }

    fn quote(&mut self, span: Span) {
        let Some((file, number, text)) = self.places.line(span) else { return };
        let comment =
            format!("{file}:{number}: {}", text.chars().take(MOST_QUOTED).collect::<String>());
        if comment != self.last_comment {
            self.comment(&comment);
            self.last_comment = comment;
        }
    }

    /// What the line of a statement stands for.
    fn line(&self, statement: &Statement) -> Line {
        let mut line =
            Line { span: statement.span, is_silent: statement.is_silent, ..Line::default() };
        let is_return = matches!(statement.action, Action::Return(_));
        if !is_return || self.result.is_some() {
            line.variables.extend(statement.values().flat_map(Value::variables));
            statement.values().for_each(|value| line.causes.extend(self.sketch.causes(value)));
        }
        line.call = statement.call().map(|call| call.id);
        line.variables.extend(statement.assigned().or(self.result.filter(|_| is_return)));
        if let Some(callee) = statement.callee().map(|it| &self.slice.procedures[&it]) {
            line.variables.extend(callee.parameters.iter().chain(&callee.result));
        }
        line
    }

    fn inner(&mut self, block: &[Statement], exits: &Exits) {
        self.depth += 1;
        self.block(block, exits);
        self.depth -= 1;
    }

    fn block(&mut self, block: &[Statement], exits: &Exits) {
        for (index, statement) in block.iter().enumerate() {
            match &statement.action {
                Action::Label(label) => {
                    if let Some(name) = self.labels.get(label) {
                        self.plain(&format!("{name}:"), statement.span);
                    }
                }
                Action::Loop(body) => {
                    self.repeat(statement, body, &Exits::of_loop(body, &block[index + 1..]))
                }
                Action::If(condition, then, otherwise)
                    if then.is_empty() && self.requirement(statement, condition, otherwise) => {}
                Action::If(..) => self.branch(statement, exits),
                _ => self.simple(statement, exits),
            }
        }
    }

    fn repeat(&mut self, statement: &Statement, body: &Block, exits: &Exits) {
        let mut rest = &body[..];
        if let [test, after @ ..] = rest
            && let Action::If(condition, then, otherwise) = &test.action
            && let ([], [Statement { action: Action::Goto(label), .. }]) =
                (&then[..], &otherwise[..])
            && exits.breaks.contains(label)
        {
            self.quote(test.span);
            self.push(&format!("while {} {{", self.words.condition(condition)), self.line(test));
            rest = after;
        } else {
            self.plain("while true {", statement.span);
        }
        self.inner(rest, exits);
        self.plain("}", statement.span);
    }

    /// Prints a branch as `assume` or `assert`, if all that its other side does is to fail.
    fn requirement(&mut self, test: &Statement, condition: &Value, otherwise: &Block) -> bool {
        let (check, stops) = match &otherwise[..] {
            [Statement { action: Action::Stop, .. }] => (None, true),
            [check, rest @ ..]
                if matches!(check.action, Action::Check(Goal::Assert, Value::Constant(0))) =>
            {
                match rest {
                    [] => (Some(check), false),
                    [Statement { action: Action::Stop, .. }] => (Some(check), true),
                    _ => return false,
                }
            }
            _ => return false,
        };
        self.quote(test.span);
        if let Some(check) = check {
            let text = self.location(Goal::Assert, condition);
            self.push(
                &text,
                Line { span: check.span, goal: Some(Goal::Assert), ..self.line(test) },
            );
        }
        if stops {
            let line = Line { is_silent: test.is_silent || check.is_some(), ..self.line(test) };
            self.push(&format!("assume {};", self.words.condition(condition)), line);
        }
        true
    }

    fn branch(&mut self, mut statement: &Statement, exits: &Exits) {
        let mut opening = "if";
        while let Action::If(condition, then, otherwise) = &statement.action {
            self.quote(statement.span);
            self.push(
                &format!("{opening} {} {{", self.words.condition(condition)),
                self.line(statement),
            );
            self.inner(then, exits);
            match &otherwise[..] {
                [] => break,
                [next @ Statement { action: Action::If(..), .. }] => {
                    (statement, opening) = (next, "} else if")
                }
                _ => {
                    self.plain("} else {", statement.span);
                    self.inner(otherwise, exits);
                    break;
                }
            }
        }
        self.plain("}", statement.span);
    }

    fn location(&mut self, goal: Goal, condition: &Value) -> String {
        self.locations += 1;
        let (name, holds) =
            (format!("{}_{}", goal.word(), self.locations), self.words.condition(condition));
        match goal {
            Goal::Stack(_, most) => format!("assert {name}: stack <= {most};"),
            Goal::Error | Goal::Moved | Goal::Entered => format!("error {name};"),
            _ => format!("assert {name}: {holds};"),
        }
    }

    fn call(&mut self, callee: FunctionId, call: &Call) -> String {
        let passed = self.slice.procedures[&callee].parameters.iter().zip(&call.arguments);
        let arguments: Vec<String> =
            passed.map(|(&it, argument)| self.words.term(it, &argument.value)).collect();
        let result =
            call.result.map(|it| format!("{} = ", self.words.names[&it])).unwrap_or_default();
        format!("{result}{}({});", self.procedures[&callee], arguments.join(", "))
    }

    fn simple(&mut self, statement: &Statement, exits: &Exits) {
        let mut line = self.line(statement);
        let text = match (&statement.action, statement.callee(), self.result) {
            (Action::Assign(target, value), ..) => self.words.assignment(*target, value),
            (Action::Call(call), Some(callee), _) => self.call(callee, call),
            (Action::Goto(label), ..) => exits
                .word(label)
                .map_or_else(|| format!("goto {};", self.labels[label]), String::from),
            (Action::Return(value), _, Some(result)) => {
                format!("return {};", self.words.term(result, value))
            }
            (Action::Return(_), ..) => "return;".into(),
            (Action::Stop, ..) => "assume false;".into(),
            (Action::Check(goal, condition), ..) => {
                line.goal = Some(*goal);
                self.location(*goal, condition)
            }
            _ => return,
        };
        self.quote(statement.span);
        self.push(&text, line);
    }

    fn procedure(&mut self, id: FunctionId, procedure: &Procedure, namer: &mut Namer) {
        let (program, Procedure { parameters, result, body }) = (self.words.program, procedure);
        let (mut locals, mut named): (Set<VariableId>, _) =
            (parameters.iter().copied().collect(), Set::default());
        walk(body, &mut |statement| {
            let read = statement.values().flat_map(Value::variables);
            locals.extend(
                read.chain(statement.assigned()).filter(|&it| !program.variables[it].is_shared()),
            );
        });
        let wanted = |&it: &VariableId| (it, program.variables[it].name.as_str());
        self.words.names.extend(namer.name_locals(locals.iter().map(wanted)));
        Exits::default().named(body, &mut named);
        self.labels =
            Namer::default().name_all(named.iter().map(|&it| (it, program.labels[it].as_str())));
        self.result = *result;

        let span = program.functions[id].span;
        let end = || Line { span: program.functions[id].end, ..Line::default() };
        let declared: Vec<String> =
            parameters.iter().map(|&it| self.words.declaration(it)).collect();
        let returns =
            result.map(|it| format!(" -> {}", self.words.type_of(it))).unwrap_or_default();
        self.plain("", span);
        self.quote(span);
        let inline = if self.sketch.inline.contains(&id) { "inline " } else { "" };
        let head =
            format!("{inline}proc {}({}){returns} {{", self.procedures[&id], declared.join(", "));
        let (variables, is_silent) =
            (parameters.iter().chain(result).copied().collect(), program.functions[id].is_stand_in);
        self.push(&head, Line { span, variables, is_silent, ..Line::default() });
        self.depth += 1;
        for &local in locals.iter().skip(parameters.len()) {
            let line = Line {
                span: program.variables[local].span,
                is_silent: true,
                variables: vec![local],
                ..Line::default()
            };
            self.push(&(self.words.declaration(local) + ";"), line);
        }
        self.block(body, &Exits::default());
        if result.is_some() && !matches!(body.last().map(|it| &it.action), Some(Action::Return(_)))
        {
            self.push("return *;", end());
        }
        self.depth -= 1;
        self.push("}", end());
    }
}

pub fn print(sketch: &Sketch, roles: &Roles, slice: &Slice, places: &Places) -> Written {
    let (program, mut namer) = (&sketch.program, Namer::default());
    let functions = || {
        std::iter::once(sketch.main())
            .chain(slice.procedures.keys().copied().filter(|&it| it != sketch.main()))
    };
    let procedures =
        namer.name_all(functions().map(|it| (it, program.functions[it].name.as_str())));
    let names =
        namer.name_all(slice.globals.iter().map(|&it| (it, program.variables[it].name.as_str())));
    let words = Words { program, roles, codes: Codes::new(roles, slice), names };
    let (labels, result, locations, depth, last_comment, written) = Default::default();
    let mut printer = Printer {
        sketch,
        slice,
        words,
        places,
        procedures,
        labels,
        result,
        locations,
        depth,
        last_comment,
        written,
    };
    for &global in &slice.globals {
        let (span, first) =
            (program.variables[global].span, printer.words.term(global, &sketch.initial[&global]));
        printer.quote(span);
        let line = Line { span, variables: vec![global], ..Line::default() };
        printer.push(&format!("{} = {first};", printer.words.declaration(global)), line);
    }
    for (&id, procedure) in &slice.procedures {
        printer.procedure(id, procedure, &mut namer);
    }
    printer.written
}
