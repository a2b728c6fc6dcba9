//! A program's text: one statement on each line, with few more parentheses than C needs.

use std::fmt::{self, Display, Formatter};

use super::{CODES, Expression, Program, Statement, Type};
use crate::models::declaration;

fn constant(of: Type, value: i64) -> String {
    if of == Type::Bool { (value != 0).to_string() } else { value.to_string() }
}

fn keyword(of: Type) -> &'static str {
    if of == Type::Bool { "bool" } else { "int" }
}

const COMPARISON: u8 = 3;

fn precedence(expression: &Expression) -> u8 {
    match expression {
        Expression::Choice(_) => 0,
        Expression::Binary("||", _) => 1,
        Expression::Binary("&&", _) => 2,
        Expression::Binary("+" | "-", _) => 4,
        Expression::Binary("%", _) => 5,
        Expression::Binary(..) | Expression::Not(_) => COMPARISON,
        _ => 6,
    }
}

impl Program {
    fn operand(&self, expression: &Expression, least_precedence: u8) -> String {
        let text = self.expression(expression);
        if precedence(expression) < least_precedence { format!("({text})") } else { text }
    }

    fn expression(&self, expression: &Expression) -> String {
        match expression {
            Expression::Constant(of, value) => constant(*of, *value),
            Expression::Named(code) => CODES[(code + 1) as usize].into(),
            Expression::Any(_) => "*".into(),
            Expression::Read(variable) => self.variables[*variable].name.clone(),
            Expression::Stack => "stack".into(),
            Expression::Step { variable, amount, is_prefix } => {
                let (name, sign) =
                    (&self.variables[*variable].name, if *amount > 0 { "++" } else { "--" });
                if *is_prefix { format!("{sign}{name}") } else { format!("{name}{sign}") }
            }
            Expression::Not(operand) => format!("!{}", self.operand(operand, 6)),
            Expression::Binary(operator, pair) => {
                let own = precedence(expression);
                let left = self.operand(&pair[0], own + u8::from(own == COMPARISON));
                format!("{left} {operator} {}", self.operand(&pair[1], own + 1))
            }
            Expression::Choice(parts) => {
                let [test, yes, no] = &**parts;
                let (test, yes) = (self.operand(test, 1), self.operand(yes, 1));
                format!("{test} ? {yes} : {}", self.expression(no))
            }
            Expression::Call(callee, arguments) => {
                let arguments: Vec<_> = arguments.iter().map(|it| self.expression(it)).collect();
                format!("{}({})", self.name_of(*callee), arguments.join(", "))
            }
        }
    }

    fn declared(&self, variable: usize) -> String {
        let variable = &self.variables[variable];
        format!("{} {}", keyword(variable.of), variable.name)
    }

    fn block(&self, block: &[Statement]) -> String {
        let lines: String = block.iter().map(|it| self.statement(it) + "\n").collect();
        format!("{{\n{lines}}}")
    }

    /// A part of the head of a `for`.
    fn clause(&self, statements: &[Statement]) -> String {
        let parts: Vec<_> =
            statements.iter().map(|it| self.statement(it).replace(';', "")).collect();
        parts.join(", ")
    }

    fn statement(&self, statement: &Statement) -> String {
        let (text, block) = (|it| self.expression(it), |it| self.block(it));
        let name = |variable: &usize| &self.variables[*variable].name;
        match statement {
            Statement::Declare(variable, None) => format!("{};", self.declared(*variable)),
            Statement::Declare(variable, Some(value)) => {
                format!("{} = {};", self.declared(*variable), text(value))
            }
            Statement::Assign(variable, value) => format!("{} = {};", name(variable), text(value)),
            Statement::Add(variable, amount @ 0..) => format!("{} += {amount};", name(variable)),
            Statement::Add(variable, amount) if amount % 2 == 0 => {
                format!("{} -= {};", name(variable), -amount)
            }
            Statement::Add(variable, amount) => {
                format!("{0} = {0} - {1};", name(variable), -amount)
            }
            Statement::Evaluate(value) => format!("{};", text(value)),
            Statement::If(test, body, otherwise) => {
                let rest = match &otherwise[..] {
                    [] => String::new(),
                    [chained @ Statement::If(..)] => format!(" else {}", self.statement(chained)),
                    _ => format!(" else {}", block(otherwise)),
                };
                format!("if {} {}{rest}", text(test), block(body))
            }
            Statement::While(test, body) => format!("while {} {}", text(test), block(body)),
            Statement::Do(body, test) => format!("do {} while {};", block(body), text(test)),
            Statement::For { first, test, step, body } => {
                let test = test.as_ref().map_or(String::new(), text);
                format!(
                    "for ({}; {test}; {}) {}",
                    self.clause(first),
                    self.clause(step),
                    block(body)
                )
            }
            Statement::Switch(value, body) => format!("switch {} {}", text(value), block(body)),
            Statement::Case(Some(value)) => format!("case {value}:"),
            Statement::Case(None) => "default:".into(),
            Statement::Label(label) => format!("l{label}:"),
            Statement::Goto(label) => format!("goto l{label};"),
            Statement::Break => "break;".into(),
            Statement::Continue => "continue;".into(),
            Statement::Return(None) => "return;".into(),
            Statement::Return(Some(value)) => format!("return {};", text(value)),
            Statement::Assume(test) => format!("assume {};", text(test)),
            Statement::Location(name, Some(test)) => format!("assert e{name}: {};", text(test)),
            Statement::Location(name, None) => format!("error e{name};"),
        }
    }
}

/// The declarations share the first line.
impl Display for Program {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        for (index, global) in self.variables[..self.globals].iter().enumerate() {
            if global.of == Type::Number {
                write!(out, "{}", declaration(self.class, global.initial))?;
            } else {
                let value = global.initial.map_or("*".into(), |value| constant(global.of, value));
                write!(out, " {} = {value};", self.declared(index))?;
            }
        }
        if !self.is_plain {
            let [failed, fine, soft, hard] = CODES;
            write!(out, " enum {{ {failed} = -1, {fine}, {soft}, {hard} }};")?;
        }
        writeln!(out)?;
        for (index, procedure) in self.procedures.iter().enumerate() {
            let parameters: Vec<_> =
                procedure.parameters.iter().map(|&it| self.declared(it)).collect();
            let result =
                procedure.result.map_or(String::new(), |of| format!(" -> {}", keyword(of)));
            let (name, body) = (self.name_of(index), self.block(&procedure.body));
            let inline = if procedure.is_inline { "inline " } else { "" };
            writeln!(out, "{inline}proc {name}({}){result} {body}", parameters.join(", "))?;
        }
        Ok(())
    }
}
