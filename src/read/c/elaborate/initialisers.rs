//! Initialisers, as stores to the parts that they name and zeros for the rest.

use lang_c::ast::{Designator, Initializer, InitializerListItem};
use lang_c::span::Node;

use super::Elaborator;
use super::objects::Object;
use crate::model::source::Span;
use crate::read::c::program::statement::{Action, Operand, Overwrite, Statement, one_of};
use crate::read::c::program::types::Kind;
use crate::read::c::program::value::Value;

type Items = [Node<InitializerListItem>];

impl Elaborator<'_> {
    pub(super) fn initialise(&mut self, object: &Object, written: &Node<Initializer>, span: Span) {
        match &written.node {
            Initializer::Expression(value) => {
                let operand = self.operand(value);
                let stored = self.store(object, operand, span).value.constant();
                let is_fixed = object.of.is_const && !object.of.is_volatile;
                if let (Some(value), Some(_), true) = (stored, object.of.integer(), is_fixed) {
                    self.linker.constants.insert(object.variable, value);
                }
            }
            Initializer::List(items) => self.initialise_list(object, items, span),
        }
    }

    pub(super) fn initialise_list(&mut self, object: &Object, items: &Items, span: Span) {
        if !object.of.is_aggregate() {
            return match items.first() {
                Some(item) => self.initialise(object, &item.node.initializer, span),
                None => _ = self.store(object, self.int(Value::FALSE), span),
            };
        }
        let mut leaves = Vec::new();
        self.leaves(Some(object), items, &mut leaves);
        let (parts, mut operands): (Vec<_>, Vec<(Vec<Statement>, Operand)>) =
            leaves.into_iter().map(|(part, effects, operand)| (part, (effects, operand))).unzip();
        // Unlike operands, the items of a list may change what the others read.
        if operands.iter().any(|(effects, _)| !effects.is_empty()) {
            operands
                .iter_mut()
                .for_each(|(effects, operand)| effects.extend(self.copy_of(operand, span)));
        }
        let mut operands = self.in_any_order(operands, span);
        // The old fields are read before any is stored, as in `*p = (struct s){p->b, p->a}`.
        for operand in &mut operands {
            let snapshot = self.snapshot(operand, span);
            self.out.extend(snapshot);
        }
        let (stores, ()) = self.capture(|this| {
            for (part, operand) in parts.into_iter().zip(operands) {
                match part {
                    Some(part) => _ = this.store(&part, operand, span),
                    None if operand.value == Value::FALSE => {}
                    None => this.scatter(object, operand, span),
                }
            }
        });
        let named = stores.iter().filter_map(Statement::assigned).collect();
        self.emit(Action::Overwrite(Overwrite::Zero(object.of.clone(), named)), span);
        self.out.extend(stores);
    }

    /// Evaluates each expression of a list, and finds its part. After inner braces were left out
    /// the parts are not known, until a designator names one.
    fn leaves(
        &mut self,
        whole: Option<&Object>,
        items: &Items,
        leaves: &mut Vec<(Option<Object>, Vec<Statement>, Operand)>,
    ) {
        let mut next = Some(0);
        // The member that each leaf of this list lies in.
        let (first, mut members) = (leaves.len(), Vec::new());
        for Node { node: item, .. } in items {
            let mut part = match (whole, &item.designation[..]) {
                (None, _) => None,
                (Some(whole), []) => next.and_then(|index| self.part(whole, index)),
                (Some(whole), path) => {
                    next = self.position(whole, path);
                    path.iter().try_fold(whole.clone(), |outer, step| match &step.node {
                        Designator::Member(name) => self.member(&outer, &name.node.name),
                        Designator::Index(_) | Designator::Range(_) => self.part(&outer, 0),
                    })
                }
            };
            let member =
                match (whole.filter(|it| it.of.record().is_some()), item.designation.get(..1)) {
                    (None, _) => None,
                    (Some(_), None) => next,
                    (Some(whole), Some(outermost)) => self.position(whole, outermost),
                };
            if member.is_some() && item.designation.len() < 2 {
                let overridden =
                    leaves[first..].iter_mut().zip(&members).filter(|it| *it.1 == member);
                // Whether their effects happen is left open.
                for ((part, effects, operand), _) in overridden {
                    (*part, operand.value) = (None, Value::FALSE);
                    if let Some(span) = effects.first().map(|it| it.span) {
                        *effects = one_of(
                            vec![std::mem::take(effects), Vec::new()],
                            &Value::Unknown,
                            span,
                        );
                    }
                }
            }
            match &item.initializer.node {
                Initializer::List(inner) => self.leaves(part.as_ref(), inner, leaves),
                Initializer::Expression(value) => {
                    let (effects, operand) = self.capture(|this| this.operand(value));
                    let lacks_braces = |part: &Object| match &part.of.kind {
                        Kind::Array(element, _) => {
                            element.integer().is_none() || operand.of.target().is_none()
                        }
                        _ => part.of.record() != operand.of.record(),
                    };
                    if part.as_ref().is_some_and(lacks_braces) {
                        (part, next) = (None, None);
                    }
                    leaves.push((part, effects, operand));
                }
            }
            members.resize(leaves.len() - first, member);
            next = next.map(|index| index + 1);
        }
    }

    fn part(&mut self, whole: &Object, index: usize) -> Option<Object> {
        match &whole.of.kind {
            Kind::Array(element, _) => Some(self.element(whole, element)),
            Kind::Record(_) => self.member_at(whole, index),
            _ => Some(whole.clone()),
        }
    }

    /// The index of the part that a designation names, if it is a direct part.
    fn position(&self, whole: &Object, path: &[Node<Designator>]) -> Option<usize> {
        let [step] = path else { return None };
        let Designator::Member(name) = &step.node else { return Some(0) };
        let members = &self.linker.program.records[whole.of.record()?].members;
        members.iter().position(|member| member.name == name.node.name)
    }

    /// Stores a value in some part of an object.
    fn scatter(&mut self, whole: &Object, operand: Operand, span: Span) {
        let count = match whole.of.kind {
            Kind::Array(..) => 1,
            Kind::Record(record) => self.program().records[record].members.len(),
            _ => {
                return drop(self.store(whole, Operand { value: Value::Unknown, ..operand }, span));
            }
        };
        for index in 0..count {
            if let Some(part) = self.part(whole, index) {
                self.scatter(&part, operand.clone(), span);
            }
        }
    }
}
