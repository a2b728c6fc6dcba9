//! The bodies of functions, and what stands in for one that cannot be read.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::declarations::Declaring;
use super::linkage::Entity;
use super::statements::{Cleanup, JumpExit, OpenSwitch};
use super::{Elaborated, NameMeaning, UnitReader, lost};
use crate::base::ids::IdVec;
use crate::c::library::BuiltIn;
use crate::c::problem::{Complaint, NoModel, Problem};
use crate::c::program::statement::{Action, Block, Callee, Goal, one_of, walk_mut};
use crate::c::program::tidy::tidy;
use crate::c::program::types::{Signature, Sort, Type};
use crate::c::program::value::Value;
use crate::c::program::{FunctionId, LabelId, VariableId};
use crate::c::syntax::tree::*;
use crate::c::text::Spelling;
use crate::model::source::Span;

/// What is known within the function at hand.
#[derive(Default)]
pub struct BodyState<'e> {
    pub function: Option<FunctionId>,
    pub addressed: FxHashSet<Spelling>,
    pub targets: Option<&'e IdVec<TargetId, JumpTarget>>,
    pub labels: FxHashMap<TargetId, LabelId>,
    /// Where `break` and `continue` lead, innermost last.
    pub breaks: Vec<JumpExit>,
    pub continues: Vec<JumpExit>,
    pub switches: Vec<OpenSwitch>,
    pub case_count: usize,
    /// Those of the variables in scope, innermost last.
    pub cleanups: Vec<Cleanup>,
    /// The label to which each `goto *pointer` leads first.
    pub dispatch: Option<(LabelId, Span)>,
}

impl<'e> UnitReader<'e, '_> {
    pub(super) fn definition(
        &mut self,
        item: &TopLevel,
        definition: &'e Definition,
    ) -> Elaborated<()> {
        let CDeclaration { head, declared } = &item.declaration;
        let Some((written, name)) = declared.first().and_then(|it| Some((it, it.declarator.name?)))
        else {
            return Ok(());
        };
        let (span, base) =
            (self.span(written.declarator.span), self.declared_base(&item.declaration)?);
        let of = self.declared_type(head, base, &written.declarator)?;
        let Some(signature) = of.signature().cloned() else { return Ok(()) };
        self.function(&Declaring { head, written, name, of });
        // A definition that gave way still counts for the aliases of its own unit.
        let (own, facts) = (Entity::Own(self.index, name), self.linkage.facts(self.index, name));
        let counts = facts.is_aliased || self.linkage.definition(self.index, name, true) == own;
        if !counts || facts.definition != Some(span) {
            return Ok(());
        }
        let id = self.linked_function(own, span, &signature);
        let whole = self.span(item.span);
        let function = &mut self.linked.program.functions[id];
        function.start = Span::new(whole.start(), whole.start() + 1);
        function.end = Span::new(whole.end() - 1, whole.end());
        (function.span, function.signature) = (span, signature.clone());
        self.linked.program.variables[function.result].of = signature.result.sort.clone().into();
        self.body = BodyState {
            function: Some(id),
            addressed: definition.addressed.iter().copied().collect(),
            targets: Some(&definition.labels),
            ..BodyState::default()
        };
        self.is_static = false;
        let body = self.capture(|it| it.scoped(|it| it.body(id, &written.declarator, definition)));
        (self.body, self.is_static) = (BodyState::default(), true);
        self.exposed.clear();
        let body = match body {
            Ok((mut body, ())) => {
                tidy(&mut body);
                // Most blocks have one statement, and a vector begins with room for four.
                walk_mut(&mut body, &mut |it| it.blocks_mut().for_each(Block::shrink_to_fit));
                body.shrink_to_fit();
                body
            }
            Err(NoModel::Refused(fault)) => self.unread(id, definition, *fault),
            Err(stop) => return Err(stop),
        };
        self.program().functions[id].body = Some(body);
        Ok(())
    }

    fn body(
        &mut self,
        id: FunctionId,
        declarator: &Declarator,
        definition: &Definition,
    ) -> Elaborated<()> {
        self.program().functions[id].parameters = self.parameters(declarator, definition)?;
        let statements = definition.body.as_ref().map_err(|fault| {
            let spans = fault.spans.iter().map(|&span| self.span(span)).collect();
            Complaint { problem: fault.problem.clone(), spans }
        })?;
        self.block(statements)?;
        let function = &self.linked.program.functions[id];
        let (end, of) = (function.end, &function.signature.result);
        let is_main = function.name == "main" && of.integer().is_some();
        self.leave(if is_main { self.int(Value::FALSE) } else { lost(of.clone()) }, end);
        // A `goto` through a pointer may lead to any label whose address is taken.
        if let Some((dispatch, span)) = self.body.dispatch {
            let targets = definition.labels.iter().filter(|(_, label)| label.is_address_taken);
            let jumps = targets.map(|(target, _)| vec![Action::Goto(self.target(target)).at(span)]);
            let jumps: Vec<Block> = jumps.collect();
            self.emit(Action::Label(dispatch), span);
            self.out.extend(one_of(jumps, &Value::LOST, span));
            self.emit(Action::Stop, span);
        }
        Ok(())
    }

    /// Declares the parameters. The lengths of their arrays are evaluated on entry.
    fn parameters(
        &mut self,
        declarator: &Declarator,
        definition: &Definition,
    ) -> Elaborated<Vec<VariableId>> {
        let mut variables = Vec::new();
        match declarator.layers.last() {
            Some(TypeLayer::Prototype(parameters)) => {
                for parameter in parameters {
                    let (of, own) = (self.type_name(parameter)?.decayed(), &parameter.declarator);
                    let span = self.span(own.name.map_or(declarator.span, |_| own.span));
                    if of.sort != Sort::Void {
                        variables.push(self.frame_variable(own.name, span, of));
                    }
                }
            }
            Some(TypeLayer::Names(names)) => {
                for &(name, span) in names {
                    let int = self.platform.int().into();
                    variables.push(self.frame_variable(Some(name), self.span(span), int));
                }
                for declaration in &definition.parameters {
                    self.old_style(declaration, &variables)?;
                }
            }
            _ => {}
        }
        Ok(variables)
    }

    /// Gives parameters in the old style their types.
    fn old_style(
        &mut self,
        declaration: &CDeclaration,
        parameters: &[VariableId],
    ) -> Elaborated<()> {
        let base = self.declared_base(declaration)?;
        for InitDeclarator { declarator, .. } in &declaration.declared {
            let of = self.declared_type(&declaration.head, base.clone(), declarator)?.decayed();
            match declarator.name.map(|name| (name, self.names.get(name))) {
                Some((name, Some(&NameMeaning::Variable(variable, _))))
                    if parameters.contains(&variable) =>
                {
                    self.program().variables[variable].of = of.clone();
                    if of.is_aggregate() {
                        self.exposed.insert(variable);
                    }
                    self.names.bind(name, NameMeaning::Variable(variable, of));
                }
                _ => return Err(Problem::Syntax.at(self.span(declarator.span)).into()),
            }
        }
        Ok(())
    }

    /// The function that a word may name, even one that this unit does not declare.
    pub(super) fn function_named(&mut self, word: Spelling, span: Span) -> Option<FunctionId> {
        match (self.names.get(word), self.linkage.resolve(self.index, word, true)) {
            (Some(NameMeaning::Function(function, _)), _) => Some(*function),
            (Some(_), _) | (_, Entity::Outside(_)) => None,
            (None, Entity::Own(unit, name)) if !self.linkage.facts(unit, name).has_body => None,
            (None, entity) => {
                let signature = Signature::giving(self.platform.int().into());
                Some(self.linked_function(entity, span, &Arc::new(signature)))
            }
        }
    }

    fn unread(&mut self, id: FunctionId, definition: &Definition, fault: Complaint) -> Block {
        let span = fault.spans.first().copied().unwrap_or(self.program().functions[id].span);
        let mut body = vec![Action::Refuse(fault.problem.to_string().into()).at(span)];
        for &word in &definition.words {
            if let Some(callee) = self.function_named(word, span) {
                if self.linked.built_in.get(&callee) == Some(&BuiltIn::ReachError) {
                    body.push(Action::Check(Goal::Error, Value::FALSE).at(span));
                }
                body.push(self.new_call(Callee::Function(callee), Vec::new(), None, span));
            }
        }
        let words: Vec<String> =
            definition.words.iter().map(|&word| self.text(word).into()).collect();
        // It may call any pointer that it names, of which only the type is known.
        let named = self
            .linked
            .program
            .variables
            .values()
            .filter(|it| words.contains(&it.name) && it.function().is_none_or(|own| own == id));
        let pointers: Vec<Type> =
            named.map(|it| it.of.element().clone()).filter(|it| it.signature().is_some()).collect();
        for of in pointers {
            body.push(self.new_call(Callee::Pointer(Value::LOST, of), Vec::new(), None, span));
        }
        let function = &mut self.program().functions[id];
        function.unread_words = words;
        body.push(Action::Return(Value::LOST).at(function.end));
        body
    }
}
