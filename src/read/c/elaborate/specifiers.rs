//! Reads types from specifiers and declarators.

use std::rc::Rc;

use lang_c::ast::*;
use lang_c::span::Node;

use super::{Elaborator, Linker, Meaning};
use crate::model::source::Span;
use crate::read::c::problem::Problem;
use crate::read::c::program::graph::Set;
use crate::read::c::program::statement::Operand;
use crate::read::c::program::types::{Kind, Member, Record, Signature, Type, Width};
use crate::read::c::program::value::Value;
use crate::read::c::program::{Home, RecordId, VariableId};

/// What stands before the declarators, in any order.
#[derive(Default)]
pub struct Specifiers<'a> {
    types: Vec<&'a Node<TypeSpecifier>>,
    qualifiers: Vec<&'a TypeQualifier>,
    pub storage: Option<&'a StorageClassSpecifier>,
    pub functions: Vec<&'a FunctionSpecifier>,
    pub extensions: Vec<&'a Node<Extension>>,
}

/// What one declarator declares.
pub struct Declared<'a> {
    /// Empty if it is abstract.
    pub name: &'a str,
    pub span: Span,
    pub of: Type,
    /// Those of the parameter list that is nearest to the name.
    pub parameters: Vec<Declared<'a>>,
    pub extensions: Vec<&'a Node<Extension>>,
}

impl<'a> Specifiers<'a> {
    pub fn of_declaration(written: &'a [Node<DeclarationSpecifier>]) -> Specifiers<'a> {
        let mut all = Specifiers::default();
        for specifier in written {
            match &specifier.node {
                DeclarationSpecifier::StorageClass(it) => all.storage = Some(&it.node),
                DeclarationSpecifier::TypeSpecifier(it) => all.types.push(it),
                DeclarationSpecifier::TypeQualifier(it) => all.qualifiers.push(&it.node),
                DeclarationSpecifier::Function(it) => all.functions.push(&it.node),
                DeclarationSpecifier::Extension(it) => all.extensions.extend(it),
                DeclarationSpecifier::Alignment(_) => {}
            }
        }
        all
    }

    fn of_type(written: &'a [Node<SpecifierQualifier>]) -> Specifiers<'a> {
        let mut all = Specifiers::default();
        for specifier in written {
            match &specifier.node {
                SpecifierQualifier::TypeSpecifier(it) => all.types.push(it),
                SpecifierQualifier::TypeQualifier(it) => all.qualifiers.push(&it.node),
                SpecifierQualifier::Extension(it) => all.extensions.extend(it),
            }
        }
        all
    }

    /// Whether the type is that of the initialiser.
    pub fn is_inferred(&self) -> bool {
        self.types.iter().any(|specifier| {
            matches!(&specifier.node, TypeSpecifier::TypedefName(it) if it.node.name == "__auto_type")
        })
    }
}

impl<'a> Declared<'a> {
    /// The arguments of an attribute, if it has that attribute.
    pub fn attribute(&self, name: &str) -> Option<&'a [Node<Expression>]> {
        self.extensions.iter().find_map(|extension| match &extension.node {
            Extension::Attribute(it) if it.name.node.trim_matches('_') == name => {
                Some(&it.arguments[..])
            }
            _ => None,
        })
    }
}

fn qualified<'a>(mut of: Type, qualifiers: impl IntoIterator<Item = &'a TypeQualifier>) -> Type {
    for qualifier in qualifiers {
        of.is_const |= *qualifier == TypeQualifier::Const;
        of.is_volatile |= *qualifier == TypeQualifier::Volatile;
    }
    of
}

fn names(members: &[Declared]) -> String {
    members.iter().map(|member| member.name).collect::<Vec<_>>().join(" ")
}

pub fn declared_name(declarator: &Declarator) -> &str {
    match &declarator.kind.node {
        DeclaratorKind::Abstract => "",
        DeclaratorKind::Identifier(it) => &it.node.name,
        DeclaratorKind::Declarator(inner) => declared_name(&inner.node),
    }
}

impl Elaborator<'_> {
    /// `alias` is the `typedef` by which a struct without a tag is known.
    pub(super) fn base_type(&mut self, specifiers: &Specifiers, alias: Option<&str>) -> Type {
        use TypeSpecifier::*;
        let count = |wanted| specifiers.types.iter().filter(|it| it.node == wanted).count();
        let bits = match (count(Char), count(Short), count(Long)) {
            (1.., _, _) => 8,
            (_, 1.., _) => 16,
            (_, _, 0) => self.target.int_bits,
            (_, _, 1) => self.target.long_bits,
            _ => 64,
        };
        let is_signed =
            count(Unsigned) == 0 && (count(Signed) > 0 || bits > 8 || self.target.is_char_signed);
        let mut of = Type::from(Width { bits, is_signed });
        for specifier in &specifiers.types {
            of = match &specifier.node {
                Char | Short | Int | Long | Signed | Unsigned => continue,
                Void => Kind::Void.into(),
                Bool => Kind::Bool.into(),
                Float | Double | Complex | TS18661Float(_) => Kind::Other.into(),
                Atomic(inner) => self.type_name(inner),
                Struct(it) => self.record(it, alias),
                Enum(it) => self.enumeration(
                    &it.node,
                    specifiers.qualifiers.contains(&&TypeQualifier::Restrict),
                ),
                TypedefName(name) => match self.look_up(&name.node.name) {
                    Some(Meaning::Type(named)) => named.clone(),
                    _ => Kind::Other.into(),
                },
                TypeSpecifier::TypeOf(it) => match &it.node {
                    lang_c::ast::TypeOf::Expression(it) => self.type_of(it),
                    lang_c::ast::TypeOf::Type(it) => self.type_name(it),
                },
            };
        }
        qualified(of, specifiers.qualifiers.iter().copied())
    }

    pub(super) fn type_name(&mut self, written: &Node<TypeName>) -> Type {
        let specifiers = Specifiers::of_type(&written.node.specifiers);
        let base = self.base_type(&specifiers, None);
        self.declared(&specifiers, base, written.node.declarator.as_ref()).of
    }

    pub(super) fn declared<'a>(
        &mut self,
        specifiers: &Specifiers<'a>,
        base: Type,
        mut declarator: Option<&'a Node<Declarator>>,
    ) -> Declared<'a> {
        let (span, extensions) = (Span::default(), specifiers.extensions.clone());
        let mut declared = Declared { name: "", span, of: base, parameters: vec![], extensions };
        while let Some(Node { node, .. }) = declarator.take() {
            declared.extensions.extend(&node.extensions);
            // Stars apply from left to right, and then the suffixes from right to left.
            let (stars, suffixes): (Vec<_>, Vec<_>) = node.derived.iter().partition(|it| {
                matches!(it.node, DerivedDeclarator::Pointer(_) | DerivedDeclarator::Block(_))
            });
            for derived in stars.into_iter().chain(suffixes.into_iter().rev()) {
                self.derive(&mut declared, &derived.node);
            }
            match &node.kind.node {
                DeclaratorKind::Abstract => {}
                DeclaratorKind::Declarator(inner) => declarator = Some(inner),
                DeclaratorKind::Identifier(it) => {
                    (declared.name, declared.span) = (&it.node.name, self.span(it));
                }
            }
        }
        self.resize(&mut declared);
        if let Some(record) = declared.of.target().unwrap_or(&declared.of).record() {
            self.program().records[record]
                .aliases
                .extend(Some(declared.name.into()).filter(|it: &String| !it.is_empty()));
        }
        declared
    }

    /// Obeys the attributes that change an integer type.
    fn resize(&self, declared: &mut Declared) {
        let Kind::Integer(width) = declared.of.kind else { return };
        if let Some([Node { node: Expression::Identifier(mode), .. }]) = declared.attribute("mode")
        {
            let resized = |bits| Kind::Integer(Width { bits, ..width });
            declared.of.kind = match mode.node.name.trim_matches('_') {
                "QI" | "byte" => resized(8),
                "HI" => resized(16),
                "SI" => resized(32),
                "DI" => resized(64),
                "word" | "pointer" => resized(self.target.pointer_bits),
                _ => Kind::Other,
            };
        }
        if declared.attribute("vector_size").is_some() {
            declared.of.kind = Kind::Other;
        }
    }

    fn derive<'a>(&mut self, declared: &mut Declared<'a>, derived: &'a DerivedDeclarator) {
        let inner = declared.of.clone();
        declared.of = match derived {
            DerivedDeclarator::Pointer(written) | DerivedDeclarator::Block(written) => {
                let mut qualifiers = Vec::new();
                for qualifier in written {
                    match &qualifier.node {
                        PointerQualifier::TypeQualifier(it) => qualifiers.push(&it.node),
                        PointerQualifier::Extension(it) => declared.extensions.extend(it),
                    }
                }
                qualified(inner.pointer(), qualifiers)
            }
            DerivedDeclarator::Array(array) => {
                let length = match &array.node.size {
                    ArraySize::VariableExpression(size) | ArraySize::StaticExpression(size) => {
                        self.operand(size).value.constant()
                    }
                    ArraySize::Unknown | ArraySize::VariableUnknown => None,
                };
                Type { kind: Kind::Array(Rc::new(inner.clone()), length), ..inner }
            }
            DerivedDeclarator::Function(function) => {
                declared.parameters = self.parameters(&function.node.parameters);
                let types = declared.parameters.iter().map(|it| it.of.clone()).collect();
                Kind::Function(Rc::new(Signature { result: inner, parameters: Some(types) })).into()
            }
            DerivedDeclarator::KRFunction(names) => {
                let parameter = |name: &'a Node<Identifier>| Declared {
                    name: &name.node.name,
                    span: self.span(name),
                    of: self.target.int().into(),
                    parameters: Vec::new(),
                    extensions: Vec::new(),
                };
                declared.parameters = names.iter().map(parameter).collect();
                Kind::Function(Rc::new(Signature { result: inner, parameters: None })).into()
            }
        };
    }

    fn parameters<'a>(&mut self, written: &'a [Node<ParameterDeclaration>]) -> Vec<Declared<'a>> {
        let mut parameters = Vec::new();
        // An array's length may name an earlier parameter, and is of no concern here.
        let (effects, ()) = self.capture(|this| {
            for Node { node, .. } in written {
                let specifiers = Specifiers::of_declaration(&node.specifiers);
                let base = this.base_type(&specifiers, None);
                let declared = this.declared(&specifiers, base, node.declarator.as_ref());
                if !matches!(declared.of.kind, Kind::Void) {
                    parameters.push(Declared { of: declared.of.decayed(), ..declared });
                }
            }
        });
        let is_shared = |it: VariableId| self.linker.program.variables[it].is_shared();
        if let Some(store) = effects.iter().find(|it| it.assigned().is_some_and(is_shared)) {
            self.refuse(Problem::Unmodelled("a store within a parameter's type"), store.span);
        }
        parameters
    }

    fn record(&mut self, written: &Node<StructType>, alias: Option<&str>) -> Type {
        let StructType { kind, identifier, declarations } = &written.node;
        let tag = identifier.as_ref().map(|it| it.node.name.as_str());
        // A definition completes only a struct of its own scope.
        let scopes = self.scopes.iter().rev().take(if declarations.is_some() { 1 } else { !0 });
        let known =
            scopes.filter_map(|scope| scope.tags.get(tag?)?.record()).next().filter(|&it| {
                declarations.is_none() || self.linker.program.records[it].members.is_empty()
            });
        let record = known.unwrap_or_else(|| {
            let place = || self.text.line_key(self.span(written).start());
            let key = tag.or(alias).map_or_else(place, String::from);
            let is_union = kind.node == StructKind::Union;
            self.program().records.push(Record {
                key,
                aliases: Set::default(),
                is_union,
                members: vec![],
            })
        });
        if let (Some(tag), None) = (tag, known) {
            self.scope().tags.insert(tag.into(), Kind::Record(record).into());
        }
        if let Some(declarations) = declarations {
            let mut members = Vec::new();
            for declaration in declarations {
                if let StructDeclaration::Field(field) = &declaration.node {
                    self.members(&field.node, &mut members);
                }
            }
            if tag.is_none() {
                self.link_untagged(record, &members);
            }
            self.complete(record, members);
        }
        Kind::Record(record).into()
    }

    fn members<'a>(&mut self, field: &'a StructField, members: &mut Vec<Declared<'a>>) {
        let specifiers = Specifiers::of_type(&field.specifiers);
        let base = self.base_type(&specifiers, None);
        if field.declarators.is_empty() && base.record().is_some() {
            members.push(self.declared(&specifiers, base.clone(), None));
        }
        for Node { node, .. } in field.declarators.iter().filter(|it| it.node.declarator.is_some())
        {
            let mut member = self.declared(&specifiers, base.clone(), node.declarator.as_ref());
            if let (Some(bits), Kind::Integer(width)) = (&node.bit_width, &member.of.kind) {
                member.of.kind = match self.constant(bits) {
                    Some(bits @ 1..=64) => Kind::Integer(Width { bits: bits as u32, ..*width }),
                    _ => Kind::Other,
                };
            }
            members.push(member);
        }
    }

    /// Structs without a tag in two units are one if their members are, whatever their `typedef`s.
    fn link_untagged(&mut self, record: RecordId, members: &[Declared]) {
        let Linker { program, fields, untagged, .. } = &mut *self.linker;
        let (own, names) = (&mut program.records[record].key, names(members));
        let is_known = fields.contains_key(&(format!("{own} {names}"), 0));
        let (key, unit) = untagged.entry(names).or_insert((own.clone(), self.start));
        if !is_known && *unit != self.start {
            *own = key.clone();
        }
    }

    fn complete(&mut self, record: RecordId, members: Vec<Declared>) {
        let key = format!("{} {}", self.program().records[record].key, names(&members));
        let mut completed = Vec::new();
        for (index, Declared { name, span, mut of, .. }) in members.into_iter().enumerate() {
            let Linker { program, fields, .. } = &mut *self.linker;
            // A member's struct is complete before this one, so no struct contains itself.
            let inner = of.element().record();
            if inner.is_some_and(|it| it == record || program.records[it].members.is_empty()) {
                of = Kind::Other.into();
            }
            let variable = *fields.entry((key.clone(), index)).or_insert_with(|| {
                program.add_variable(name, span, of.clone(), Home::Field(record, index))
            });
            completed.push(Member { name: name.into(), of, variable });
        }
        let members = &mut self.program().records[record].members;
        if members.is_empty() {
            *members = completed;
        }
    }

    /// As in GCC and Clang, it is unsigned unless a constant is negative.
    fn enumeration(&mut self, written: &EnumType, is_packed: bool) -> Type {
        let (tag, int) = (written.identifier.as_ref().map(|it| &it.node.name), self.target.int());
        if written.enumerators.is_empty() {
            let known = self.scopes.iter().rev().find_map(|scope| scope.tags.get(tag?));
            return known.cloned().unwrap_or(Kind::Other.into());
        }
        let least = if is_packed || self.target.has_short_enums { 8 } else { int.bits };
        let sizes = [8, 16, 32, 64].into_iter().filter(|&bits| bits >= least);
        let mut widths: Vec<Width> = sizes
            .flat_map(|bits| [false, true].map(|is_signed| Width { bits, is_signed }))
            .collect();
        let mut next = Some(0);
        for Node { node, .. } in &written.enumerators {
            let value = node.expression.as_ref().map_or(next, |it| self.constant(it));
            let name = &node.identifier.node.name;
            let mut constant = self.int(Value::Unknown);
            if let Some(value) = value {
                widths.retain(|width| width.holds(value));
                let width = widths.first().filter(|_| !int.holds(value)).unwrap_or(&int);
                constant = Operand::new(Value::Constant(value), *width);
                let known = self.program().constants.entry(name.clone()).or_insert(Some(value));
                *known = known.filter(|&known| known == value);
            }
            widths.retain(|_| value.is_some());
            self.bind(name, Meaning::Constant(constant));
            next = value.map(|value| value + 1);
        }
        let of = widths.first().map_or(Kind::Other.into(), |&width| Type::from(width));
        if let Some(tag) = tag {
            self.scope().tags.insert(tag.clone(), of.clone());
        }
        of
    }
}
