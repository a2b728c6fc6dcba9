//! What stands before the declarators: storage, qualifiers, and types with their members.

use super::tree::*;
use super::{BRACKET_DEPTH, CParser, ParseResult};
use crate::c::text::words::{BUILT_IN_TYPE, IGNORED, NAME};

impl CParser<'_> {
    /// Whether a declaration or a type begins at a position.
    pub(super) fn is_specifier_at(&self, position: usize) -> bool {
        match self.role_at(position) {
            NAME => self.is_type_name(position),
            "void" | "char" | "short" | "int" | "long" | "double" | "signed" | "unsigned"
            | "bool" | "struct" | "union" | "enum" | "const" | "volatile" | "static" | "extern"
            | "typedef" | "register" | "auto" | "inline" | "constexpr" | "typeof"
            | "typeof_unqual" | "alignas" | "_Atomic" | "_BitInt" | "_Complex" | "_Noreturn"
            | "thread_local" | "__auto_type" | "__attribute__" | BUILT_IN_TYPE | IGNORED => true,
            _ => false,
        }
    }

    /// Without any word for a type, the type is `int`.
    pub(super) fn head(&mut self) -> ParseResult<DeclarationHead> {
        let mut head = DeclarationHead::default();
        let (mut base, mut rank, mut is_signed) = (None, None, None);
        let (mut is_complex, mut may_infer) = (false, false);
        loop {
            self.attributes(&mut head.attributes)?;
            let has_type = base.is_some() || rank.is_some() || is_signed.is_some();
            let (role, start) = (self.next, self.position);
            let is_declared = has_type && matches!(role, NAME | BUILT_IN_TYPE);
            if is_declared || !self.is_specifier_at(start) && role != "__extension__" {
                break;
            }
            let word = self.take(role)?;
            match role {
                NAME => {
                    self.mention(word);
                    base = Some(BaseType::Named(word));
                }
                "int" => rank = rank.or(Some(IntegerRank::Int)),
                "char" => rank = Some(IntegerRank::Char),
                "short" => rank = Some(IntegerRank::Short),
                "long" if rank == Some(IntegerRank::Long) => rank = Some(IntegerRank::LongLong),
                "long" => rank = Some(IntegerRank::Long),
                "signed" | "unsigned" => is_signed = Some(role == "signed"),
                "void" => base = Some(BaseType::Void),
                "bool" => base = Some(BaseType::Bool),
                "double" | BUILT_IN_TYPE => base = Some(BaseType::Other),
                "_Complex" => is_complex = true,
                "__auto_type" => base = Some(BaseType::Inferred),
                "auto" => may_infer = self.tokens.platform.is_c23(),
                "const" | "constexpr" => head.qualifiers.is_const = true,
                "volatile" => head.qualifiers.is_volatile = true,
                // A global that lives in a register changes unseen.
                "register" if self.names.depth() == 0 => head.qualifiers.is_volatile = true,
                "static" => head.storage = Storage::Static,
                "extern" => head.storage = Storage::Extern,
                "typedef" => head.storage = Storage::Typedef,
                "inline" => head.is_inline = true,
                "thread_local" => head.attributes.push(Attribute::ThreadLocal),
                "_Noreturn" => head.attributes.push(Attribute::NoReturn),
                "struct" | "union" => {
                    base = Some(self.nested(BRACKET_DEPTH, |it| it.record(role == "union"))?);
                }
                "enum" => base = Some(self.nested(BRACKET_DEPTH, Self::enumeration)?),
                "typeof" => base = Some(self.type_in_parentheses()?),
                "_Atomic" => {
                    head.qualifiers.is_atomic = true;
                    if self.next == "(" {
                        base = Some(self.type_in_parentheses()?);
                    }
                }
                "typeof_unqual" => {
                    base = Some(BaseType::Unqualified(Box::new(self.type_in_parentheses()?)));
                }
                "alignas" => self.skip_parentheses()?,
                "_BitInt" => {
                    self.skip_parentheses()?;
                    base = Some(BaseType::Other);
                }
                _ => {}
            }
            if role == "constexpr" && self.names.depth() == 0 {
                head.storage = Storage::Static;
            }
        }
        head.base = match base {
            _ if is_complex => BaseType::Other,
            Some(base) => base,
            None if may_infer && rank.is_none() && is_signed.is_none() => BaseType::Inferred,
            None => BaseType::Integer(rank.unwrap_or_default(), is_signed),
        };
        Ok(head)
    }

    /// A type, or that of an expression.
    fn type_in_parentheses(&mut self) -> ParseResult<BaseType> {
        self.expect("(")?;
        let base = match self.is_specifier_at(self.position) {
            true => BaseType::Same(Box::new(self.type_name()?)),
            false => BaseType::Of(Box::new(self.nested(BRACKET_DEPTH, Self::expression)?)),
        };
        self.expect(")")?;
        Ok(base)
    }

    /// Whether the colon after the tag of an `enum` leads to its type, and not to a bit-field's
    /// width or an association of `_Generic`.
    fn is_at_fixed_type(&self) -> bool {
        self.next == ":" && self.is_specifier_at(self.position + 1)
    }

    /// Reads the tag if there is one, and finds the type that it stands for.
    fn tag(&mut self, is_union: bool) -> ParseResult<TagId> {
        let name = if self.next == NAME { Some(self.take(NAME)?) } else { None };
        let is_definition = self.next == "{" || self.is_at_fixed_type();
        let Some(name) = name else {
            return match is_definition {
                true => Ok(self.tags.push(Tag { name, is_union, members: None })),
                false => self.fail(),
            };
        };
        let depth = self.visible_tags.depth();
        if is_definition && depth == 0 {
            self.declares.push(name);
        }
        self.mentions.push(name);
        // A definition completes only a type of its own scope.
        let is_own = self.visible_tags.depth_of(name) == Some(depth);
        match self.visible_tags.get(name) {
            Some(&tag) if is_own || !is_definition && self.next != ";" => Ok(tag),
            _ => {
                let tag = self.tags.push(Tag { name: Some(name), is_union, members: None });
                self.visible_tags.bind(name, tag);
                Ok(tag)
            }
        }
    }

    fn record(&mut self, is_union: bool) -> ParseResult<BaseType> {
        self.attributes(&mut Vec::new())?;
        let tag = self.tag(is_union)?;
        if !self.eat("{") {
            return Ok(BaseType::Record(tag, None));
        }
        let (mut members, mut names) = (Vec::new(), String::new());
        while !self.eat("}") {
            if self.eat(";") || self.static_assertion()? {
                continue;
            }
            let member = self.member()?;
            for name in member.declared.iter().filter_map(|it| it.declarator.name) {
                names.extend([self.tokens.text(name), " "]);
            }
            if let (BaseType::Record(inner, _), []) = (&member.head.base, &member.declared[..]) {
                names.extend(["{", self.tags[*inner].members.as_deref().unwrap_or_default(), "} "]);
            }
            members.push(member);
        }
        self.tags[tag].members = Some(names);
        Ok(BaseType::Record(tag, Some(members)))
    }

    fn member(&mut self) -> ParseResult<CDeclaration> {
        let start = self.position;
        let mut member = CDeclaration { head: self.head()?, declared: Vec::new() };
        if self.position == start {
            return self.fail();
        }
        // The last member may lack its semicolon.
        while !self.eat(";") && self.next != "}" {
            if !member.declared.is_empty() {
                self.expect(",")?;
            }
            let start = self.position;
            let mut declarator =
                if self.next == ":" { Declarator::default() } else { self.declarator(true)? };
            self.attributes(&mut declarator.attributes)?;
            let width = if self.eat(":") { Some(self.conditional()?) } else { None };
            self.attributes(&mut declarator.attributes)?;
            let (initialiser, span) = (width.map(Initialiser::Single), self.since(start));
            member.declared.push(InitDeclarator { declarator, initialiser, span });
        }
        member.declared.shrink_to_fit();
        Ok(member)
    }

    fn enumeration(&mut self) -> ParseResult<BaseType> {
        let mut attributes = Vec::new();
        self.attributes(&mut attributes)?;
        let tag = self.tag(false)?;
        let mut list = EnumList { fixed: None, constants: Vec::new(), attributes };
        if self.is_at_fixed_type() {
            self.advance();
            list.fixed = Some(self.head()?);
        }
        if self.eat("{") {
            list.constants = self.list("}", |this| {
                let name = this.take(NAME)?;
                this.attributes(&mut Vec::new())?;
                let value = if this.eat("=") { Some(this.conditional()?) } else { None };
                this.declare(name, false);
                Ok((name, value))
            })?;
            // What follows the list may be meant for the type or for the declared name.
            let after = self.position;
            self.attributes(&mut list.attributes)?;
            self.go_to(after);
        } else if list.fixed.is_none() {
            return Ok(BaseType::Enum(tag, None));
        }
        Ok(BaseType::Enum(tag, Some(Box::new(list))))
    }
}
