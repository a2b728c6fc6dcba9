//! Declarators, initialisers, and the definitions of functions.

use std::mem::take;

use super::tree::*;
use super::{BRACKET_DEPTH, CParser, ParseResult};
use crate::c::problem::{NoModel, Problem};
use crate::c::text::words::{BUILT_IN_TYPE, IGNORED, NAME};
use crate::c::text::{Provenance, Spelling};

impl CParser<'_> {
    pub(super) fn type_name(&mut self) -> ParseResult<TypeName> {
        if !self.is_specifier_at(self.past_attributes(self.position)) {
            return self.fail();
        }
        self.nested(BRACKET_DEPTH, |this| {
            let (head, mut declarator) = (this.head()?, this.declarator(false)?);
            this.attributes(&mut declarator.attributes)?;
            Ok(TypeName { head, declarator })
        })
    }

    fn pointer_qualifiers(&mut self, attributes: &mut Vec<Attribute>) -> ParseResult<Qualifiers> {
        let mut qualifiers = Qualifiers::default();
        loop {
            self.attributes(attributes)?;
            match self.next {
                "const" => qualifiers.is_const = true,
                "volatile" => qualifiers.is_volatile = true,
                "_Atomic" => qualifiers.is_atomic = true,
                "static" | IGNORED => {}
                _ => return Ok(qualifiers),
            }
            self.advance();
        }
    }

    /// Whether the parenthesis that comes next holds parameters, and not a declarator.
    fn is_at_parameters(&self) -> bool {
        let first = self.past_attributes(self.position + 1);
        match self.role_at(first) {
            ")" | "..." => true,
            role => role != IGNORED && self.is_specifier_at(first),
        }
    }

    pub(super) fn declarator(&mut self, needs_name: bool) -> ParseResult<Declarator> {
        let (mut layers, mut attributes) = (Vec::new(), Vec::new());
        self.pointer_qualifiers(&mut attributes)?;
        while self.eat("*") {
            layers.push(TypeLayer::Pointer(self.pointer_qualifiers(&mut attributes)?));
            self.reach(self.depth + layers.len())?;
        }
        let mut inner = Declarator::default();
        match self.next {
            NAME | BUILT_IN_TYPE => {
                (inner.span, inner.name) = (self.here(), Some(self.take(self.next)?))
            }
            "(" if needs_name || !self.is_at_parameters() => {
                self.advance();
                inner =
                    self.nested(BRACKET_DEPTH + layers.len(), |it| it.declarator(needs_name))?;
                self.expect(")")?;
                // In `void (NORETURN *f(void))(void)` it is not `f` that never returns.
                if !inner.layers.is_empty() {
                    inner.attributes.retain(|it| *it != Attribute::NoReturn);
                    attributes.retain(|it| *it != Attribute::NoReturn);
                }
            }
            _ if needs_name => return self.fail(),
            _ => {}
        }
        // Stars apply from left to right, and then the suffixes from right to left.
        let stars = layers.len();
        while matches!(self.next, "(" | "[") {
            if self.is_at_attribute() {
                self.attributes(&mut attributes)?;
            } else {
                layers.push(self.nested(BRACKET_DEPTH + layers.len(), Self::suffix)?);
            }
        }
        layers[stars..].reverse();
        layers.append(&mut inner.layers);
        layers.shrink_to_fit();
        attributes.append(&mut inner.attributes);
        Ok(Declarator { layers, attributes, ..inner })
    }

    fn suffix(&mut self) -> ParseResult<TypeLayer> {
        if self.eat("[") {
            self.pointer_qualifiers(&mut Vec::new())?;
            if self.next == "*" && self.after_next() == "]" {
                self.advance();
            }
            let length = if self.next == "]" { None } else { Some(self.assignment()?) };
            self.expect("]")?;
            return Ok(TypeLayer::Array(length));
        }
        self.expect("(")?;
        if self.next == ")" || self.next == NAME && !self.is_type_name(self.position) {
            let name = |this: &mut Self| Ok((this.take(NAME)?, this.since(this.position - 1)));
            return Ok(TypeLayer::Names(self.list(")", name)?));
        }
        let parameter = |this: &mut Self| {
            if this.eat("...") {
                return Ok(None);
            }
            let parameter = this.type_name()?;
            if let Some(name) = parameter.declarator.name {
                this.declare(name, false);
            }
            Ok(Some(parameter))
        };
        let parameters = self.scoped(|this| this.list(")", parameter))?;
        Ok(TypeLayer::Prototype(parameters.into_iter().flatten().collect()))
    }

    fn initialiser(&mut self) -> ParseResult<Initialiser> {
        match self.next {
            "{" => self.initialiser_list().map(Initialiser::List),
            _ => self.assignment().map(Initialiser::Single),
        }
    }

    pub(super) fn initialiser_list(&mut self) -> ParseResult<Vec<ListItem>> {
        self.expect("{")?;
        let item = |this: &mut Self| {
            let mut path = Vec::new();
            if this.next == NAME && this.after_next() == ":" {
                path.push(Designator::Member(this.take(NAME)?, this.since(this.position - 1)));
                this.advance();
            } else {
                path = this.designators()?;
                if !path.is_empty() {
                    this.eat("=");
                }
            }
            Ok(ListItem { path, initialiser: this.initialiser()? })
        };
        self.nested(BRACKET_DEPTH, |this| this.list("}", item))
    }

    pub(super) fn designators(&mut self) -> ParseResult<Vec<Designator>> {
        let mut path = Vec::new();
        loop {
            if self.eat(".") {
                path.push(Designator::Member(self.take(NAME)?, self.since(self.position - 1)));
            } else if self.eat("[") {
                let first = self.conditional()?;
                let last = if self.eat("...") { Some(self.conditional()?) } else { None };
                self.expect("]")?;
                path.push(Designator::Indices(first, last));
            } else {
                return Ok(path);
            }
        }
    }

    /// Skips a static assertion, if one comes next.
    pub(super) fn static_assertion(&mut self) -> ParseResult<bool> {
        while self.eat("__extension__") {}
        let is_next = self.eat("static_assert");
        if is_next {
            self.skip_parentheses()?;
            self.expect(";")?;
        }
        Ok(is_next)
    }

    /// A declaration, and whether it is the beginning of a function's definition.
    pub(super) fn declaration(&mut self) -> ParseResult<(CDeclaration, bool)> {
        let (head, mut declared) = (self.head()?, Vec::new());
        while !self.eat(";") {
            if !declared.is_empty() {
                self.expect(",")?;
            }
            let start = self.position;
            let mut declarator = self.declarator(true)?;
            self.trailing_attributes(&mut declarator.attributes)?;
            if let Some(name) = declarator.name {
                self.declare(name, head.storage == Storage::Typedef);
                let may_be_function = !matches!(head.base, BaseType::Integer(..));
                if head.storage == Storage::Extern
                    || declarator.is_function()
                    || may_be_function && declarator.layers.is_empty()
                {
                    self.mentions.push(name);
                }
            }
            let has_body = declared.is_empty()
                && declarator.is_function()
                && (self.next == "{" || self.is_specifier_at(self.position));
            let has_cleanup =
                head.attributes(&declarator).any(|it| matches!(it, Attribute::Cleanup(_)));
            if has_cleanup {
                self.notes.addressed.extend(declarator.name);
                self.notes.cleanups.push(declarator.span);
            }
            let initialiser = if self.eat("=") { Some(self.initialiser()?) } else { None };
            declared.push(InitDeclarator { declarator, initialiser, span: self.since(start) });
            if has_body {
                return Ok((CDeclaration { head, declared }, true));
            }
        }
        declared.shrink_to_fit();
        Ok((CDeclaration { head, declared }, false))
    }

    pub(super) fn top_level(&mut self) -> ParseResult<Option<TopLevel>> {
        if self.eat(";") || self.static_assertion()? {
            return Ok(None);
        }
        if self.eat("asm") {
            self.eat("volatile");
            self.skip_parentheses()?;
            return Ok(None);
        }
        let start = self.position;
        let (declaration, has_body) = self.declaration()?;
        let provenance = self.tokens.provenance(self.position - 1);
        let definition = match declaration.declared.first().filter(|_| has_body) {
            Some(function) => self.scoped(|it| it.definition(&function.declarator, provenance))?,
            None => None,
        };
        let (declares, mut mentions) = (take(&mut self.declares), take(&mut self.mentions));
        mentions.sort_unstable();
        mentions.dedup();
        let span = self.since(start);
        Ok(Some(TopLevel { declaration, definition, span, provenance, declares, mentions }))
    }

    /// What follows the declarator of a function. A fault in the body costs only that body.
    fn definition(
        &mut self,
        declarator: &Declarator,
        provenance: Provenance,
    ) -> ParseResult<Option<Box<Definition>>> {
        if let Some(TypeLayer::Prototype(parameters)) = declarator.layers.last() {
            let names = parameters.iter().filter_map(|it| it.declarator.name);
            names.for_each(|name| self.declare(name, false));
        }
        let mut parameters = Vec::new();
        while self.next != "{" {
            if !self.is_specifier_at(self.position) {
                return self.fail();
            }
            parameters.push(self.declaration()?.0);
        }
        let (start, end) = (self.position, self.group_end(self.position));
        // The C library is known by what it promises, not by its inline bodies. The exception is
        // the one that calls a handler for the macro `pthread_cleanup_pop`.
        let is_kept = |name| self.tokens.text(name).starts_with("__pthread_cleanup");
        if provenance == Provenance::Standard && !declarator.name.is_some_and(is_kept) {
            self.go_to(end);
            return Ok(None);
        }
        self.notes = Default::default();
        let body = self.block().and_then(|body| {
            let missing = self.notes.labels.values().find(|label| !label.is_placed);
            missing.map_or(Ok(body), |label| {
                Err(Problem::Undeclared(self.tokens.text(label.name).into()).at(label.span).into())
            })
        });
        let names = (start..end).filter(|&position| self.role_at(position) == NAME);
        let mut words: Vec<Spelling> = names.map(|position| self.tokens.all[position]).collect();
        words.sort_unstable();
        words.dedup();
        words.shrink_to_fit();
        let body = match body {
            Ok(body) => Ok(body),
            // Without its closing brace, there is no telling where the next item begins.
            Err(NoModel::Refused(fault)) if self.is_closed(start, end) => {
                self.mentions.extend(&words);
                self.go_to(end);
                Err(fault)
            }
            Err(failure) => return Err(failure),
        };
        let notes = take(&mut self.notes);
        let (labels, addressed) = (notes.labels, notes.addressed);
        Ok(Some(Box::new(Definition { parameters, body, labels, addressed, words })))
    }

    /// Whether some tokens end with the brace that closes the first of them.
    fn is_closed(&self, start: usize, end: usize) -> bool {
        let count = |role| (start..end).filter(|&position| self.role_at(position) == role).count();
        self.role_at(end - 1) == "}" && count("{") == count("}")
    }
}
