//! Declares variables and functions, and links those that several units name.

use std::sync::Arc;

use super::linkage::Entity;
use super::types::array_of;
use super::{Elaborated, Linked, Lvalue, NameMeaning, UnitReader};
use crate::c::library::{BuiltIn, Returns, behaviour, needs_header};
use crate::c::problem::Problem;
use crate::c::program::statement::{Action, Block, walk};
use crate::c::program::types::{Signature, Sort, Type, Width};
use crate::c::program::value::Value;
use crate::c::program::{FunctionId, Home, VariableId};
use crate::c::syntax::tree::*;
use crate::c::text::Spelling;
use crate::model::source::Span;

/// The definition of a global in one unit.
pub struct GlobalDefinition {
    unit: usize,
    is_weak: bool,
    initialiser: Option<Block>,
}

/// One declarator with its type.
pub struct Declaring<'d> {
    pub head: &'d DeclarationHead,
    pub written: &'d InitDeclarator,
    pub name: Spelling,
    pub of: Type,
}

impl Declaring<'_> {
    fn attributes(&self) -> impl Iterator<Item = Attribute> {
        self.head.attributes(&self.written.declarator)
    }

    fn has(&self, attribute: Attribute) -> bool {
        self.head.has(&self.written.declarator, attribute)
    }
}

impl Linked<'_> {
    /// Gives each global the initialiser of its strongest definition.
    pub(super) fn settle_globals(&mut self, is_project: bool) {
        for &id in &self.ambiguous {
            let of = &mut self.program.variables[id].of;
            let unknown = Type::from(Sort::Other);
            *of = if of.is_aggregate() { array_of(unknown, None) } else { unknown };
        }
        for (id, mut all) in std::mem::take(&mut self.definitions) {
            let variable = &mut self.program.variables[id];
            variable.is_weak = all.iter().all(|it| it.is_weak);
            all.retain(|it| is_project || it.is_weak == variable.is_weak);
            let is_disputed = is_project && all.iter().any(|it| it.unit != all[0].unit);
            let blocks: Vec<Block> = all.into_iter().filter_map(|it| it.initialiser).collect();
            let count = blocks.len();
            let mut block: Block = blocks.into_iter().flatten().collect();
            // Several programs define it, so it may start as any of them says.
            if count > 1 || count == 1 && is_disputed {
                block.push(Action::Assign(id, Value::LOST).at(variable.span));
            }
            if !block.is_empty() {
                self.program.initialisers.insert(id, block);
            }
        }
    }
}

impl<'u> UnitReader<'_, 'u> {
    pub(super) fn declaration(&mut self, declaration: &CDeclaration) -> Elaborated<()> {
        let head = &declaration.head;
        let base = self.declared_base(declaration)?;
        for written in &declaration.declared {
            let Some(name) = written.declarator.name else { continue };
            let is_local = self.names.depth() > 0 && head.storage == Storage::Automatic;
            let mut base = base.clone();
            if let (BaseType::Inferred, Some(Initialiser::Single(value))) =
                (&head.base, &written.initialiser)
            {
                if is_local {
                    let value = self.value(value)?;
                    let of = Type { sort: value.of.sort.clone(), ..base };
                    let declaring = Declaring { head, written, name, of };
                    let lvalue = self.local(&declaring);
                    self.initialise_with(&lvalue, value, self.span(written.span));
                    self.cleanup(&declaring, lvalue)?;
                    continue;
                }
                base.sort = self.type_of(value)?.decayed().sort;
            }
            let of = self.declared_type(head, base, &written.declarator)?;
            let declaring = Declaring { head, written, name, of };
            if head.storage == Storage::Typedef {
                let is_plain = self.is_plain_integer(&head.base);
                self.names.bind(name, NameMeaning::Type(declaring.of, is_plain));
            } else if matches!(declaring.of.sort, Sort::Function(_)) {
                self.function(&declaring);
            } else if is_local {
                let lvalue = self.local(&declaring);
                self.initialise_named(&declaring, lvalue.clone())?;
                self.cleanup(&declaring, lvalue)?;
            } else {
                self.global(&declaring)?;
            }
        }
        Ok(())
    }

    pub(super) fn frame_variable(
        &mut self,
        name: Option<Spelling>,
        span: Span,
        of: Type,
    ) -> VariableId {
        let home = self.body.function.map_or(Home::Global(None), Home::Frame);
        let text = name.map_or("", |name| self.text(name));
        let variable = self.program().add_variable(text, span, of.clone(), home);
        if let Some(name) = name {
            // An array in it gives its address without any `&`.
            if of.is_aggregate() || self.body.addressed.contains(&name) {
                self.exposed.insert(variable);
            }
            self.names.bind(name, NameMeaning::Variable(variable, of));
        }
        variable
    }

    fn local(&mut self, declaring: &Declaring) -> Lvalue {
        let (written, of) = (declaring.written, declaring.of.clone());
        let span = self.span(written.declarator.span);
        let variable = self.frame_variable(Some(declaring.name), span, of.clone());
        if written.initialiser.is_none() {
            self.emit(Action::Declare(variable), self.span(written.span));
        }
        Lvalue::variable(variable, of)
    }

    /// A jump out of an initialiser runs no cleanup, so this comes after that.
    fn cleanup(&mut self, declaring: &Declaring, variable: Lvalue) -> Elaborated<()> {
        let mut cleanups = declaring.attributes().filter_map(|attribute| match attribute {
            Attribute::Cleanup(function) => Some(function),
            _ => None,
        });
        let (Some(function), span) = (cleanups.next(), declaring.written.declarator.span) else {
            return Ok(());
        };
        if cleanups.any(|other| other != function) {
            self.refuse("a second `cleanup` of one variable", self.span(span));
        }
        self.add_cleanup(function, variable, span)
    }

    /// What a declaration with linkage stands for. One within a function may have its own label.
    fn entity(&self, declaring: &Declaring, is_function: bool) -> Entity<'u> {
        let label = declaring.attributes().find_map(|attribute| match attribute {
            Attribute::Label(label) if self.names.depth() > 0 => Some(label),
            _ => None,
        });
        self.linkage.resolve(self.index, label.unwrap_or(declaring.name), is_function)
    }

    fn linked_variable(&mut self, declaring: &Declaring, span: Span) -> VariableId {
        let (entity, of) = (self.entity(declaring, false), &declaring.of);
        // Units may differ in the sign of `char`, and still share a variable.
        let key = |it: Width| Width { is_signed: it.is_signed && it.bits > 8, ..it };
        let shape = Some(of.element())
            .filter(|_| self.linkage.is_project)
            .map(|of| (of.integer().map(key), of.record()));
        let name = self.entity_name(entity);
        let Linked { program, globals, definitions, ambiguous, .. } = &mut *self.linked;
        let id = *globals.entry((entity, shape)).or_insert_with(|| {
            let id = program.add_variable(name, span, of.clone(), Home::Global(None));
            program.variables[id].is_defined = false;
            id
        });
        if program.variables[id].of.element().integer() != of.element().integer()
            && self.linkage.is_project
        {
            ambiguous.insert(id);
        }
        // Another program's definition need not replace that of the C library.
        if self.linkage.is_interposed(self.index, declaring.name) {
            let library = GlobalDefinition { unit: self.index, is_weak: false, initialiser: None };
            definitions.entry(id).or_default().push(library);
        }
        let variable = &mut program.variables[id];
        variable.is_public |= !self.linkage.facts(self.index, declaring.name).is_static;
        variable.is_thread_local |= declaring.has(Attribute::ThreadLocal);
        variable.is_weak |=
            declaring.has(Attribute::Weak) || self.linkage.is_weak(self.index, declaring.name);
        id
    }

    fn global(&mut self, declaring: &Declaring) -> Elaborated<()> {
        let Declaring { head, written, name, .. } = *declaring;
        let (span, mut of) = (self.span(written.declarator.span), declaring.of.clone());
        let is_own = self.names.depth() > 0 && head.storage == Storage::Static;
        let variable = if is_own {
            let (text, home) = (self.text(name), Home::Global(self.body.function));
            self.program().add_variable(text, span, of.clone(), home)
        } else {
            self.linked_variable(declaring, span)
        };
        // A later `extern int a[]` does not take the length away.
        if let (Some(NameMeaning::Variable(known, complete)), Sort::Array(_, None)) =
            (self.names.get(name), &of.sort)
            && *known == variable
        {
            of = complete.clone();
        }
        self.names.bind(name, NameMeaning::Variable(variable, of.clone()));
        let is_alias = declaring.attributes().any(|it| matches!(it, Attribute::Alias(_)));
        if written.initialiser.is_none() && (head.storage == Storage::Extern || is_alias) {
            return Ok(());
        }
        let defined = &mut self.program().variables[variable];
        (defined.is_defined, defined.span, defined.of) = (true, span, of.clone());
        let lvalue = Lvalue::variable(variable, of);
        let was_static = std::mem::replace(&mut self.is_static, true);
        let stores = self.capture(|it| it.initialise_named(declaring, lvalue));
        self.is_static = was_static;
        let block = stores?.0;
        if declaring.has(Attribute::RunsUnasked) {
            self.run_unasked(&block);
        }
        let is_weak = !is_own && self.linkage.facts(self.index, name).is_weak;
        let may_have_namesake =
            self.linkage.is_project && self.linked.program.variables[variable].is_public;
        if is_weak || may_have_namesake || !is_own && self.linkage.is_contested(self.index, name) {
            self.linked.constants.remove(&variable);
        }
        let initialiser = written.initialiser.as_ref().map(|_| block);
        let definition = GlobalDefinition { unit: self.index, is_weak, initialiser };
        self.linked.definitions.entry(variable).or_default().push(definition);
        Ok(())
    }

    fn run_unasked(&mut self, initialiser: &Block) {
        walk(initialiser, &mut |statement| {
            statement.walk_values(&mut |value| {
                if let Value::Function(function) = *value {
                    self.program().functions[function].runs_unasked = true;
                }
            });
        });
    }

    fn entity_name(&self, entity: Entity<'u>) -> &'u str {
        match entity {
            Entity::Own(unit, name) => self.linkage.text(unit, name),
            Entity::Outside(name) | Entity::Several(name) => name,
        }
    }

    /// The function for an entity, which is made when it is first named.
    pub(super) fn linked_function(
        &mut self,
        entity: Entity<'u>,
        span: Span,
        of: &Arc<Signature>,
    ) -> FunctionId {
        if let Some(&function) = self.linked.functions.get(&entity) {
            return function;
        }
        let name = self.entity_name(entity);
        let function = self.program().add_function(name, span, of.clone());
        self.linked.functions.insert(entity, function);
        if let Entity::Several(name) = entity {
            for &(unit, name) in self.linkage.winners(name) {
                let namesake =
                    self.linked_function(self.linkage.definition(unit, name, true), span, of);
                self.program().functions[function].namesakes.push(namesake);
            }
        }
        function
    }

    /// Notes what the linker and the table of library functions say of a function named here.
    fn classify(&mut self, id: FunctionId, entity: Entity<'u>, name: Spelling) {
        if let Entity::Several(link_name) = entity
            && self.linkage.is_interposed(self.index, name)
        {
            let own = &self.linked.program.functions[id];
            let (span, signature) = (own.span, own.signature.clone());
            let library = self.linked_function(Entity::Outside(link_name), span, &signature);
            self.classify(library, Entity::Outside(link_name), name);
            let namesakes = &mut self.program().functions[id].namesakes;
            namesakes.extend((!namesakes.contains(&library)).then_some(library));
        }
        let facts = self.linkage.facts(self.index, name);
        let function = &mut self.linked.program.functions[id];
        function.is_public |= !facts.is_static;
        function.is_weak |= self.linkage.is_weak(self.index, name);
        let is_outside = matches!(entity, Entity::Outside(_));
        function.is_standard |= is_outside && facts.is_standard;
        let Some(known) = behaviour(&function.name) else { return };
        let applies = match known.built_in {
            Some(BuiltIn::ReachError | BuiltIn::Assert | BuiltIn::Assume | BuiltIn::AnyValue) => {
                true
            }
            // A project may have an `_assert` of its own in a file that was not given.
            Some(BuiltIn::AssertionFailed) if function.name != "__assert_fail" => {
                is_outside && (facts.is_standard || function.never_returns)
            }
            _ => is_outside && (facts.is_standard || !needs_header(&function.name)),
        };
        if applies {
            function.is_standard |= is_outside;
            function.never_returns |= known.returns == Returns::Never;
            self.linked.built_in.extend(known.built_in.map(|built_in| (id, built_in)));
        }
    }

    /// A function that is called without a declaration.
    pub(super) fn implicit_function(&mut self, name: Spelling, span: Span) -> (FunctionId, Type) {
        let entity = self.linkage.resolve(self.index, name, true);
        let result = self.implicit_result(self.text(name));
        let signature = Arc::new(Signature::giving(result));
        let function = self.linked_function(entity, span, &signature);
        self.classify(function, entity, name);
        (function, Sort::Function(signature).into())
    }

    pub(super) fn function(&mut self, declaring: &Declaring) {
        let Sort::Function(signature) = &declaring.of.sort else { return };
        let (name, span) = (declaring.name, self.span(declaring.written.declarator.span));
        let entity = self.entity(declaring, true);
        let id = self.linked_function(entity, span, signature);
        let function = &mut self.linked.program.functions[id];
        function.never_returns |= declaring.has(Attribute::NoReturn);
        function.runs_unasked |= declaring.has(Attribute::RunsUnasked);
        function.is_weak |= declaring.has(Attribute::Weak) && matches!(entity, Entity::Outside(_));
        if function.signature.parameters.is_none() && function.body.is_none() {
            function.signature = signature.clone();
            self.linked.program.variables[function.result].of =
                signature.result.sort.clone().into();
        }
        if declaring.has(Attribute::Indirect) {
            let text = Problem::Unmodelled("the attribute `ifunc`").to_string();
            let body = [Action::Refuse(text.into()), Action::Return(Value::LOST)];
            function.body = Some(body.map(|action| action.at(span)).into());
        }
        self.classify(id, entity, name);
        // A later `f()` does not take the prototype away.
        let of = match self.names.get(name) {
            Some(NameMeaning::Function(_, known)) if signature.parameters.is_none() => {
                known.clone()
            }
            _ => declaring.of.clone(),
        };
        self.names.bind(name, NameMeaning::Function(id, of));
    }
}
