//! Statements and their labels.

use super::tree::*;
use super::{BRACKET_DEPTH, CParser, ParseResult};
use crate::c::problem::Problem;
use crate::c::text::Spelling;
use crate::c::text::lexer::is_word;
use crate::c::text::words::NAME;

impl CParser<'_> {
    pub(super) fn block(&mut self) -> ParseResult<Vec<Stmt>> {
        self.expect("{")?;
        self.scoped(|this| {
            let mut items = Vec::new();
            while !this.eat("}") {
                this.item(&mut items)?;
            }
            items.shrink_to_fit();
            Ok(items)
        })
    }

    /// The statement within another, with the labels before it.
    fn substatement(&mut self) -> ParseResult<Vec<Stmt>> {
        if self.next == "{" {
            return self.nested(BRACKET_DEPTH, Self::block);
        }
        let mut items = Vec::with_capacity(1);
        self.nested(2, |this| {
            this.scoped(|this| {
                while this.item(&mut items)? {}
                Ok(())
            })
        })?;
        Ok(items)
    }

    /// Adds the next item of a block unless it is empty, and returns whether it is a label.
    fn item(&mut self, items: &mut Vec<Stmt>) -> ParseResult<bool> {
        self.budget.tick()?;
        if self.static_assertion()? {
            return Ok(false);
        }
        let first = self.past_attributes(self.position);
        let is_named_label = self.role_at(first) == NAME && self.role_at(first + 1) == ":";
        let is_declaration = !is_named_label && self.is_specifier_at(first);
        if !is_declaration {
            self.go_to(first);
        }
        let is_label = is_named_label || matches!(self.next, "case" | "default");
        let start = self.position;
        let form = if is_declaration {
            match self.declaration()? {
                (declaration, false) => StmtForm::Declaration(Box::new(declaration)),
                _ => {
                    return Err(Problem::Unmodelled("a nested function")
                        .at(self.since(start))
                        .into());
                }
            }
        } else if is_label {
            self.label_item()?
        } else if self.eat(";") {
            return Ok(false);
        } else if self.eat("__label__") {
            for name in self.list(";", |this| this.take(NAME))? {
                let label = self.new_label(name);
                // It need not be used at all.
                self.notes.labels[label].is_placed = true;
                self.local_labels.bind(name, label);
            }
            return Ok(false);
        } else {
            self.statement()?
        };
        items.push(Stmt { form, span: self.since(start) });
        if is_label {
            self.expect(":")?;
        }
        Ok(is_label)
    }

    fn new_label(&mut self, name: Spelling) -> TargetId {
        let (span, cleanups) = (self.since(self.position - 1), Vec::new());
        let label = JumpTarget { name, span, is_placed: false, is_address_taken: false, cleanups };
        self.notes.labels.push(label)
    }

    /// Reads the name of a label.
    pub(super) fn label(&mut self) -> ParseResult<TargetId> {
        let name = self.take(NAME)?;
        if let Some(&label) = self.local_labels.get(name).or(self.notes.named.get(&name)) {
            return Ok(label);
        }
        let label = self.new_label(name);
        self.notes.named.insert(name, label);
        Ok(label)
    }

    fn label_item(&mut self) -> ParseResult<StmtForm> {
        if self.eat("default") {
            return Ok(StmtForm::Default);
        }
        if self.eat("case") {
            let first = self.conditional()?;
            let last = if self.eat("...") { Some(Box::new(self.conditional()?)) } else { None };
            return Ok(StmtForm::Case(first, last));
        }
        let id = self.label()?;
        let label = &mut self.notes.labels[id];
        if std::mem::replace(&mut label.is_placed, true)
            && self.local_labels.get(label.name).is_none()
        {
            return Err(Problem::Syntax.at(self.since(self.position - 1)).into());
        }
        label.cleanups.clone_from(&self.notes.cleanups);
        Ok(StmtForm::Label(id))
    }

    /// An expression that may be missing, and the token that ends it.
    fn optional(&mut self, closer: &str) -> ParseResult<Option<Expr>> {
        let expression = if self.next == closer { None } else { Some(self.expression()?) };
        self.expect(closer)?;
        Ok(expression)
    }

    fn statement(&mut self) -> ParseResult<StmtForm> {
        let role = self.next;
        let form = match role {
            "{" => return self.substatement().map(StmtForm::Block),
            "if" | "switch" | "while" | "do" | "for" => {
                self.advance();
                return self.scoped(|this| this.control(role));
            }
            "return" => {
                self.advance();
                return self.optional(";").map(StmtForm::Return);
            }
            _ if self.eat("break") => StmtForm::Break,
            _ if self.eat("continue") => StmtForm::Continue,
            _ if self.eat("asm") => StmtForm::Assembly(Box::new(self.assembly()?)),
            _ if self.eat("goto") => match self.eat("*") {
                true => StmtForm::ComputedGoto(self.expression()?),
                false => StmtForm::Goto(self.label()?),
            },
            _ => StmtForm::Expression(self.expression()?),
        };
        self.expect(";")?;
        Ok(form)
    }

    /// A branch or a loop, after its keyword.
    fn control(&mut self, keyword: &str) -> ParseResult<StmtForm> {
        if keyword == "switch" {
            return Ok(StmtForm::Switch(self.in_parentheses()?, self.substatement()?));
        }
        if keyword == "if" {
            let (condition, then) = (self.in_parentheses()?, self.substatement()?);
            let otherwise = if self.eat("else") { self.substatement()? } else { Vec::new() };
            return Ok(StmtForm::If(condition, then, otherwise));
        }
        let mut parts = Box::<LoopParts>::default();
        if keyword == "while" {
            parts.test_before = Some(self.in_parentheses()?);
        } else if keyword == "for" {
            self.expect("(")?;
            self.nested(BRACKET_DEPTH, |this| this.item(&mut parts.start))?;
            (parts.test_before, parts.step) = (self.optional(";")?, self.optional(")")?);
        }
        parts.body = self.substatement()?;
        if keyword == "do" {
            self.expect("while")?;
            parts.test_after = Some(self.in_parentheses()?);
            self.expect(";")?;
        }
        Ok(StmtForm::Loop(parts))
    }

    fn assembly(&mut self) -> ParseResult<AsmParts> {
        while self.eat("volatile") || self.eat("inline") || self.eat("goto") {}
        self.expect("(")?;
        let text = self.string()?;
        let mut parts = AsmParts { is_blank: text.trim().is_empty(), ..AsmParts::default() };
        // A word after `%` is a register.
        let words = text.split(|it: char| !it.is_alphanumeric() && it != '_' && it != '%');
        for word in words.filter(|word| !word.is_empty() && is_word(word)) {
            parts.words.push(self.tokens.intern(word));
        }
        self.mentions.extend(&parts.words);
        let mut section = 0;
        while !self.eat(")") {
            match section {
                _ if self.eat(":") => section += 1,
                _ if self.eat(",") => {}
                1 => parts.outputs.push(self.assembly_operand()?),
                2 => parts.inputs.push(self.assembly_operand()?),
                3 => _ = self.string()?,
                _ => parts.targets.push(self.label()?),
            }
        }
        Ok(parts)
    }

    fn assembly_operand(&mut self) -> ParseResult<(String, Expr)> {
        if self.next == "[" {
            self.go_to(self.group_end(self.position));
        }
        let (constraint, operand) = (self.string()?, self.in_parentheses()?);
        if let (ExprForm::Name(name), true) = (&operand.form, constraint.contains('m')) {
            self.notes.addressed.push(*name);
        }
        Ok((constraint, operand))
    }
}
