//! Attributes in all their notations, of which few have a meaning here.

use super::tree::Attribute;
use super::{CParser, ParseResult};
use crate::c::library::is_run_at_start;
use crate::c::text::words::{NAME, NOTHING};

impl CParser<'_> {
    fn is_attribute_at(&self, position: usize) -> bool {
        match self.role_at(position) {
            "[" => self.role_at(position + 1) == "[",
            role => matches!(role, "__attribute__" | "__declspec"),
        }
    }

    pub(super) fn is_at_attribute(&self) -> bool {
        self.is_attribute_at(self.position)
    }

    /// The first position from this one on that is in no attribute.
    pub(super) fn past_attributes(&self, mut position: usize) -> usize {
        while self.is_attribute_at(position) {
            position = self.group_end(position + usize::from(self.role_at(position) != "["));
        }
        position
    }

    pub(super) fn attributes(&mut self, found: &mut Vec<Attribute>) -> ParseResult<()> {
        while self.is_at_attribute() {
            let (opener, closer, count) = match self.next {
                "[" => ("[", "]", 2),
                "__declspec" => ("(", ")", 1),
                _ => ("(", ")", 2),
            };
            if opener == "(" {
                self.advance();
            }
            (0..count).try_for_each(|_| self.expect(opener))?;
            while self.next != closer {
                if !self.eat(",") && !self.eat(":") {
                    self.attribute(found)?;
                }
            }
            (0..count).try_for_each(|_| self.expect(closer))?;
        }
        Ok(())
    }

    /// One word with its arguments. The `gnu` of `gnu::weak` passes for an attribute of its own.
    fn attribute(&mut self, found: &mut Vec<Attribute>) -> ParseResult<()> {
        if matches!(self.next, NOTHING | ";") {
            return self.fail();
        }
        let word = self.take(self.next)?;
        let has_arguments = self.next == "(";
        let end = if has_arguments { self.group_end(self.position) } else { self.position };
        if has_arguments {
            self.advance();
        }
        match (self.tokens.text(word).trim_matches('_'), has_arguments) {
            ("noreturn" | "Noreturn", _) => found.push(Attribute::NoReturn),
            ("weak" | "weak_import", _) | ("weakref", false) => found.push(Attribute::Weak),
            ("constructor" | "destructor", _) => found.push(Attribute::RunsUnasked),
            ("used", _) => found.push(Attribute::Used),
            ("packed", _) => found.push(Attribute::Packed),
            ("vector_size" | "ext_vector_type" | "neon_vector_type", _) => {
                found.push(Attribute::Vector);
            }
            ("optimize", true) => {
                while let Ok(option) = self.string() {
                    self.tokens.platform.optimise(&option);
                    if !self.eat(",") {
                        break;
                    }
                }
            }
            ("mode", true) => found.push(Attribute::Mode(self.take(NAME)?)),
            ("cleanup", true) => {
                let function = self.take(NAME)?;
                self.mention(function);
                found.push(Attribute::Cleanup(function));
            }
            ("section", true) => {
                let is_run = is_run_at_start(&self.string()?);
                found.push(if is_run { Attribute::RunsUnasked } else { Attribute::Used });
            }
            (word @ ("alias" | "weakref" | "ifunc"), true) => {
                let (is_weak, is_indirect) = (word == "weakref", word == "ifunc");
                let target = self.string()?;
                let target = self.tokens.intern(&target);
                self.mentions.push(target);
                found.push(if is_indirect {
                    Attribute::Indirect
                } else {
                    Attribute::Alias(target)
                });
                if is_weak {
                    found.push(Attribute::Weak);
                }
            }
            _ => {}
        }
        self.go_to(end);
        Ok(())
    }

    /// The attributes after a declarator, among which an `asm("name")` may stand.
    pub(super) fn trailing_attributes(&mut self, found: &mut Vec<Attribute>) -> ParseResult<()> {
        self.attributes(found)?;
        if self.eat("asm") {
            self.expect("(")?;
            let label = self.string()?;
            let label = self.tokens.intern(&label);
            self.mentions.push(label);
            found.push(Attribute::Label(label));
            self.expect(")")?;
        }
        self.attributes(found)
    }
}
