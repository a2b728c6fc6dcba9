//! Declares variables and functions, and links those that several units name.

use std::rc::Rc;

use lang_c::ast::StorageClassSpecifier::{Extern, Static, Typedef};
use lang_c::ast::*;
use lang_c::span::Node;

use super::objects::Object;
use super::specifiers::{Declared, Specifiers, declared_name};
use super::{Elaborator, Frame, Linker, Meaning, unknown};
use crate::model::source::Span;
use crate::read::c::library::{ends_the_run, is_run_at_start, is_standard_function};
use crate::read::c::problem::{Failure, Problem};
use crate::read::c::program::statement::{Action, Call, Callee};
use crate::read::c::program::types::{Kind, Signature};
use crate::read::c::program::value::Value;
use crate::read::c::program::{FunctionId, Home, VariableId};

fn text_of(literal: &StringLiteral) -> String {
    literal.iter().map(|part| part.trim_matches('"')).collect()
}

/// The name under which the linker knows it, if that is not its own.
fn symbol(declared: &Declared) -> Option<String> {
    if let Some([Node { node: Expression::StringLiteral(target), .. }]) =
        declared.attribute("alias")
    {
        return Some(text_of(&target.node));
    }
    declared.extensions.iter().find_map(|extension| match &extension.node {
        Extension::AsmLabel(label) => Some(text_of(&label.node)),
        _ => None,
    })
}

impl Elaborator<'_> {
    pub(super) fn declaration(&mut self, declaration: &Node<Declaration>) {
        let Declaration { specifiers, declarators } = &declaration.node;
        let specifiers = Specifiers::of_declaration(specifiers);
        let first = declarators.first().map(|it| declared_name(&it.node.declarator.node));
        let mut base =
            self.base_type(&specifiers, first.filter(|_| specifiers.storage == Some(&Typedef)));
        for written in declarators {
            let initialiser = written.node.initializer.as_ref();
            if let Some(Node { node: Initializer::Expression(value), .. }) = initialiser
                && specifiers.is_inferred()
            {
                base = self.type_of(value).decayed();
            }
            let declared = self.declared(&specifiers, base.clone(), Some(&written.node.declarator));

            let (is_local, span) = (self.scopes.len() > 1, self.span(written));
            match (&declared.of.kind, specifiers.storage) {
                (_, Some(Typedef)) => self.bind(declared.name, Meaning::Type(declared.of)),
                (Kind::Function(signature), _) => {
                    self.function(&specifiers, &declared, signature.clone());
                }
                (_, Some(Static | Extern)) => self.global(&specifiers, declared, initialiser, span),
                _ if is_local => self.local(declared, initialiser, span),
                _ => self.global(&specifiers, declared, initialiser, span),
            }
        }
    }

    fn frame_variable(&mut self, declared: &Declared) -> VariableId {
        let Declared { name, span, of, .. } = declared;
        let home = Home::Frame(self.frame.function);
        let variable = self.program().add_variable(name, *span, of.clone(), home);
        self.bind(name, Meaning::Variable(variable, of.clone()));
        variable
    }

    fn local(&mut self, declared: Declared, initialiser: Option<&Node<Initializer>>, span: Span) {
        let object = Object::new(self.frame_variable(&declared), declared.of.clone());
        match initialiser {
            Some(initialiser) => self.initialise(&object, initialiser, span),
            None => self.emit(Action::Declare(object.variable), span),
        }
        if let Some([cleanup]) = declared.attribute("cleanup") {
            let (callee, arguments) = (self.callee(cleanup), vec![self.address(object)]);
            self.emit(
                Action::Call(Call { callee, arguments, result: None, is_cleanup: true }),
                span,
            );
        }
    }

    fn global(
        &mut self,
        specifiers: &Specifiers,
        declared: Declared,
        initialiser: Option<&Node<Initializer>>,
        span: Span,
    ) {
        let (is_static, symbol) = (specifiers.storage == Some(&Static), symbol(&declared));
        let owner = Some(self.frame.function).filter(|_| is_static && self.scopes.len() > 1);
        let Linker { program, globals, .. } = &mut *self.linker;
        let name = symbol.as_deref().unwrap_or(declared.name);
        let known = match self.scopes[0].names.get(name) {
            _ if owner.is_some() => None,
            Some(Meaning::Variable(variable, _)) => Some(*variable),
            _ => globals.get(name).copied().filter(|_| !is_static),
        };
        let variable = known.unwrap_or_else(|| {
            let (of, home) = (declared.of.clone(), Home::Global(owner));
            let variable = program.add_variable(declared.name, declared.span, of, home);
            program.variables[variable].is_defined = false;
            if !is_static {
                program.variables[variable].is_public = true;
                globals.insert(name.into(), variable);
            }
            variable
        });
        if initialiser.is_some() || specifiers.storage != Some(&Extern) {
            let defined = &mut program.variables[variable];
            (defined.is_defined, defined.span) = (true, declared.span);
        }
        let is_weak = declared.attribute("weak").is_some();
        if is_weak && specifiers.storage == Some(&Extern) {
            self.linker.weak.insert(variable);
        }
        if let Some([Node { node: Expression::StringLiteral(name), .. }]) =
            declared.attribute("section")
            && name.node.iter().any(|literal| is_run_at_start(literal))
        {
            self.refuse(Problem::Unmodelled("a function in this section"), declared.span);
        }
        if let Some(target) = &symbol {
            let is_free =
                *self.linker.globals.entry(declared.name.into()).or_insert(variable) == variable;
            self.check_alias(&declared, target, is_free || is_static);
        }
        self.bind(declared.name, Meaning::Variable(variable, declared.of.clone()));
        if let Some(initialiser) = initialiser {
            let object = Object::new(variable, declared.of);
            let object = object.clone().in_table(self.table(&object));
            let (mut block, ()) = self.capture(|this| this.initialise(&object, initialiser, span));
            // Another definition may take the place of a weak one.
            if is_weak {
                self.linker.constants.remove(&variable);
                let others = block
                    .iter()
                    .filter_map(|it| it.assigned())
                    .map(|it| Action::Assign(it, Value::Unknown).at(span));
                block.extend(others.collect::<Vec<_>>());
            }
            self.program().initialisers.push((variable, block));
        }
    }

    /// A second name is followed only if it comes after the first, and before its own first use.
    fn check_alias(&mut self, declared: &Declared, target: &str, is_free: bool) {
        let is_early = declared.attribute("alias").is_some() && self.look_up(target).is_none();
        if is_early || !is_free {
            self.refuse(Problem::Unmodelled("a second name in this order"), declared.span);
        }
    }

    /// The function that a name stands for in all units, or a new one of this unit alone.
    fn link(&mut self, name: &str, span: Span, of: Rc<Signature>, is_static: bool) -> FunctionId {
        let Linker { program, functions, .. } = &mut *self.linker;
        if let Some(Meaning::Function(function, _)) = self.scopes[0].names.get(name) {
            return *function;
        }
        if let Some(&function) = functions.get(name).filter(|_| !is_static) {
            return function;
        }
        let function = program.add_function(name, span, of);
        program.functions[function].is_standard = is_standard_function(name);
        program.functions[function].never_returns = ends_the_run(name);
        program.functions[function].is_public = !is_static;
        if !is_static {
            functions.insert(name.into(), function);
        }
        function
    }

    /// A function that is called without a declaration.
    pub(super) fn implicit_function(&mut self, name: &str, span: Span) -> FunctionId {
        let is_builtin = name.starts_with("__") && is_standard_function(name);
        let result = if is_builtin { Kind::Other.into() } else { self.target.int().into() };
        self.link(name, span, Rc::new(Signature { result, parameters: None }), false)
    }

    fn function(
        &mut self,
        specifiers: &Specifiers,
        declared: &Declared,
        signature: Rc<Signature>,
    ) -> FunctionId {
        let is_standard = self.text.is_standard(declared.span.start());
        let symbol = symbol(declared).filter(|_| !is_standard);
        let name = symbol.as_deref().unwrap_or(declared.name);
        let id =
            self.link(name, declared.span, signature.clone(), specifiers.storage == Some(&Static));
        if let Some(target) = &symbol {
            let is_free = *self.linker.functions.entry(declared.name.into()).or_insert(id) == id;
            self.check_alias(declared, target, is_free);
        }
        let has = |attribute| declared.attribute(attribute).is_some();
        let function = &mut self.program().functions[id];
        function.is_standard |= is_standard;
        function.never_returns |=
            has("noreturn") || specifiers.functions.contains(&&FunctionSpecifier::Noreturn);
        function.runs_unasked |= has("constructor") || has("destructor");
        function.is_weak |= has("weak") && function.body.is_none();
        if function.signature.parameters.is_none() && function.body.is_none() {
            function.signature = signature.clone();
        }
        if has("ifunc") {
            self.refuse(Problem::Unmodelled("the attribute `ifunc`"), declared.span);
        }
        // A later `f()` does not take the prototype away.
        let signature = match self.look_up(declared.name) {
            Some(Meaning::Function(_, known)) if signature.parameters.is_none() => known.clone(),
            _ => signature,
        };
        self.bind(declared.name, Meaning::Function(id, signature));
        id
    }

    /// Gives the parameters of a definition in the old style their types.
    fn old_style(&mut self, parameters: &mut [Declared], declarations: &[Node<Declaration>]) {
        for Node { node, .. } in declarations {
            let specifiers = Specifiers::of_declaration(&node.specifiers);
            let base = self.base_type(&specifiers, None);
            for written in &node.declarators {
                let typed =
                    self.declared(&specifiers, base.clone(), Some(&written.node.declarator));
                let named = parameters.iter_mut().filter(|it| it.name == typed.name);
                named.for_each(|parameter| parameter.of = typed.of.decayed());
            }
        }
    }

    pub(super) fn definition(&mut self, written: &Node<FunctionDefinition>) -> Result<(), Failure> {
        let FunctionDefinition { specifiers, declarator, declarations, statement } = &written.node;
        let specifiers = Specifiers::of_declaration(specifiers);
        let base = self.base_type(&specifiers, None);
        let mut declared = self.declared(&specifiers, base, Some(declarator));
        let Kind::Function(signature) = declared.of.kind.clone() else {
            return Err(Problem::Syntax.at(self.span(statement)).into());
        };
        let id = self.function(&specifiers, &declared, signature.clone());
        let function = &self.linker.program.functions[id];
        let gives_way = declared.attribute("weak").is_some()
            || specifiers.functions.contains(&&FunctionSpecifier::Inline);
        match &function.body {
            Some(_) if gives_way => return Ok(()),
            Some(_) if !function.is_weak => {
                let problem = Problem::DefinedTwice(declared.name.into());
                return Err(problem.at(declared.span).and(function.span).into());
            }
            _ => {}
        }
        let is_weak = gives_way || function.is_weak && function.body.is_none();
        self.old_style(&mut declared.parameters, declarations);
        let result = self.program().functions[id].result;
        self.program().variables[result].of = signature.result.kind.clone().into();
        let end = self.span(statement).end();
        let end = Span::new(end.saturating_sub(1), end);
        let outer = std::mem::replace(&mut self.frame, Frame::new(id));
        let (body, parameters) = self.capture(|this| {
            this.scoped(|this| {
                let parameters = declared.parameters.iter().map(|it| this.frame_variable(it));
                let parameters: Vec<VariableId> = parameters.collect();
                this.statement(statement);
                this.leave(unknown(signature.result.clone()), end);
                this.finish_labels(declared.span);
                parameters
            })
        });
        self.frame = outer;
        let function = &mut self.program().functions[id];
        (function.span, function.end, function.signature) = (declared.span, end, signature);
        (function.parameters, function.body) = (parameters, Some(body));
        (function.is_weak, function.is_standard) = (is_weak, false);
        Ok(())
    }

    pub(super) fn callee(&mut self, written: &Node<Expression>) -> Callee {
        if let Expression::Identifier(name) = &written.node {
            match self.look_up(&name.node.name) {
                Some(Meaning::Function(function, _)) => return Callee::Function(*function),
                None => {
                    return Callee::Function(
                        self.implicit_function(&name.node.name, self.span(name)),
                    );
                }
                Some(_) => {}
            }
        }
        Callee::Pointer(self.operand(written))
    }
}
