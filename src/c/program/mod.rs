//! A C program as a few kinds of statement, with names and types resolved.
//!
//! The sketch of a model is a program too, of a plainer kind: it has no objects but variables.

pub mod flow;
pub mod object;
pub mod range;
pub mod statement;
pub mod tidy;
pub mod types;
pub mod value;

use std::sync::Arc;

use self::statement::{Action, Block, Statement};
use self::types::{Record, Signature, Type, Width};
use self::value::Value;
use crate::base::graph::{Map, Set};
use crate::base::ids::{IdVec, id};
use crate::model::source::Span;

id!(pub VariableId);
id!(pub FunctionId);
id!(pub RecordId);
id!(pub LabelId);
id!(pub CallId);

/// Where a variable lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Home {
    /// For the whole run. A `static` local has its function.
    Global(Option<FunctionId>),
    /// In every instance of a struct or a union, as the field with this index.
    Field(RecordId, usize),
    /// In a frame: a local, a parameter or the result.
    Frame(FunctionId),
}

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub span: Span,
    /// A bit-field has its own width.
    pub of: Type,
    pub home: Home,
    /// Whether it stands for a part of an expression, and has no name in the source.
    pub is_temporary: bool,
    /// Whether code in other files can name it.
    pub is_public: bool,
    /// False for a global that is only declared `extern`.
    pub is_defined: bool,
    pub is_thread_local: bool,
    /// Whether a file that was not given may define it otherwise, or leave its address null.
    pub is_weak: bool,
}

#[derive(Clone)]
pub struct Function {
    pub name: String,
    /// Its name in its definition, else in its first declaration.
    pub span: Span,
    /// The first token of its definition, and the brace that ends its body.
    pub start: Span,
    pub end: Span,
    pub signature: Arc<Signature>,
    pub parameters: Vec<VariableId>,
    pub result: VariableId,
    /// Its last statement is a `Return`, or something else that control does not pass.
    pub body: Option<Block>,
    /// Of a body that cannot be read: each word in it. The body is then a `Refuse`, followed by
    /// calls of the functions that it names.
    pub unread_words: Vec<String>,
    /// The definitions that a call may mean, where several programs define this name. Such a
    /// function has no body itself.
    pub namesakes: Vec<FunctionId>,
    /// Whether it belongs to the C library. Such a function has no body.
    pub is_standard: bool,
    /// Whether code in other files can name it.
    pub is_public: bool,
    /// Whether it is declared `noreturn`.
    pub never_returns: bool,
    /// Whether a file that was not given may define it otherwise, or leave its address null.
    pub is_weak: bool,
    /// Whether it runs before `main` or after it, as a constructor or a destructor does.
    pub runs_unasked: bool,
    /// Whether it is made up, to stand for code that may be there.
    pub is_stand_in: bool,
}

#[derive(Default)]
pub struct Program {
    pub variables: IdVec<VariableId, Variable>,
    pub functions: IdVec<FunctionId, Function>,
    pub records: IdVec<RecordId, Record>,
    pub labels: IdVec<LabelId, String>,
    /// Where each call stands.
    pub calls: IdVec<CallId, Span>,
    /// The stores that initialise each global. One that is defined and has none is zero.
    pub initialisers: Map<VariableId, Block>,
    /// The constants of all `enum`s; `None` for a name with several values.
    pub constants: Map<String, Option<i128>>,
}

impl Variable {
    pub fn function(&self) -> Option<FunctionId> {
        match self.home {
            Home::Frame(function) => Some(function),
            _ => None,
        }
    }

    /// Whether it outlives the frames.
    pub fn is_shared(&self) -> bool {
        self.function().is_none()
    }

    pub fn width(&self) -> Width {
        self.of.width().unwrap_or(Width::TRUTH)
    }
}

impl Program {
    /// The struct or union of which a variable is a field.
    pub fn record_of(&self, variable: VariableId) -> Option<RecordId> {
        match self.variables[variable].home {
            Home::Field(record, _) => Some(record),
            _ => None,
        }
    }

    pub fn is_in_union(&self, variable: VariableId) -> bool {
        self.record_of(variable).is_some_and(|it| self.records[it].is_union)
    }

    pub fn add_variable(&mut self, name: &str, span: Span, of: Type, home: Home) -> VariableId {
        self.variables.push(Variable {
            name: name.into(),
            span,
            of,
            home,
            is_temporary: false,
            is_public: false,
            is_defined: true,
            is_thread_local: false,
            is_weak: false,
        })
    }

    pub fn add_temporary(&mut self, name: &str, span: Span, of: Type, home: Home) -> VariableId {
        let variable = self.add_variable(name, span, of.sort.into(), home);
        self.variables[variable].is_temporary = true;
        variable
    }

    /// Adds a function without a body.
    pub fn add_function(
        &mut self,
        name: &str,
        span: Span,
        signature: Arc<Signature>,
    ) -> FunctionId {
        let home = Home::Frame(self.functions.next_id());
        let result = self.add_temporary("result", span, signature.result.clone(), home);
        self.functions.push(Function {
            name: name.into(),
            span,
            start: span,
            end: span,
            signature,
            parameters: Vec::new(),
            result,
            body: None,
            unread_words: Vec::new(),
            namesakes: Vec::new(),
            is_standard: false,
            is_public: false,
            never_returns: false,
            is_weak: false,
            runs_unasked: false,
            is_stand_in: false,
        })
    }

    pub fn bodies(&self) -> impl Iterator<Item = (FunctionId, &Block)> {
        self.functions.iter().filter_map(|(id, function)| Some((id, function.body.as_ref()?)))
    }

    /// The body of a function; empty if it has none.
    pub fn body(&self, function: FunctionId) -> &[Statement] {
        self.functions[function].body.as_deref().unwrap_or_default()
    }

    /// Visits each statement of each body.
    pub fn walk<'p>(&'p self, mut visit: impl FnMut(FunctionId, &'p Statement)) {
        for (function, body) in self.bodies() {
            statement::walk(body, &mut |statement| visit(function, statement));
        }
    }

    /// The functions that call one without a body whose name passes a test.
    pub fn callers_of(&self, test: impl Fn(&str) -> bool) -> Set<FunctionId> {
        let bodiless = self.functions.iter().filter(|(_, it)| it.body.is_none());
        let wanted: Set<FunctionId> =
            bodiless.filter(|(_, it)| test(&it.name)).map(|it| it.0).collect();
        let mut callers = Set::default();
        if !wanted.is_empty() {
            self.walk(|caller, statement| {
                if statement.callee().is_some_and(|it| wanted.contains(&it)) {
                    callers.insert(caller);
                }
            });
        }
        callers
    }

    /// Lets `change` work on each body in turn, which is empty in the program meanwhile.
    pub fn change_bodies(&mut self, mut change: impl FnMut(&mut Program, FunctionId, &mut Block)) {
        for function in self.functions.ids() {
            if let Some(mut body) = self.functions[function].body.as_mut().map(std::mem::take) {
                change(self, function, &mut body);
                self.functions[function].body = Some(body);
            }
        }
    }

    /// Replaces each statement of each body by what `replace` pushes.
    pub fn expand(
        &mut self,
        mut replace: impl FnMut(&mut Program, FunctionId, Statement, &mut Block),
    ) {
        self.change_bodies(|program, function, body| {
            statement::expand(body, &mut |statement, out| {
                replace(program, function, statement, out)
            });
        });
    }

    /// Visits each variable or field that a statement of a function gives a value: it assigns,
    /// passes or returns. Only a call by name passes.
    pub fn each_transfer(
        &self,
        function: Option<FunctionId>,
        statement: &Statement,
        mut visit: impl FnMut(VariableId, &Value),
    ) {
        match &statement.action {
            Action::Assign(variable, value) => visit(*variable, value),
            Action::Store(object, value) => {
                if let Some(it) = object.cell() {
                    visit(it, value);
                }
            }
            Action::Return(value) => {
                if let Some(it) = function {
                    visit(self.functions[it].result, value);
                }
            }
            Action::Call(call) => {
                let callee = statement.callee().map(|it| &self.functions[it]);
                let callee = callee.filter(|callee| callee.body.is_some());
                let parameters = callee.iter().flat_map(|callee| &callee.parameters);
                parameters.zip(&call.arguments).for_each(|(&it, passed)| visit(it, &passed.value));
                let returned = callee.map_or(Value::LOST, |callee| Value::Variable(callee.result));
                if let Some(result) = call.result {
                    visit(result, &returned);
                }
            }
            _ => {}
        }
    }

    /// The variables that a statement of a function gives its values to, in their order.
    pub fn receivers(&self, function: FunctionId, statement: &Statement) -> Vec<VariableId> {
        match (&statement.action, statement.callee()) {
            (Action::Assign(target, _), _) => vec![*target],
            (Action::Return(_), _) => vec![self.functions[function].result],
            (_, Some(callee)) => self.functions[callee].parameters.clone(),
            (_, None) => Vec::new(),
        }
    }

    /// The fields of a struct that are no structs, in order, with one for all elements of an array.
    /// They are remembered, so this is for a program that is complete.
    pub fn scalars(&self, record: RecordId) -> &[VariableId] {
        let record = &self.records[record];
        record.scalars.get_or_init(|| {
            let within = |field: &VariableId| match self.variables[*field].of.element().record() {
                Some(inner) => self.scalars(inner).to_vec(),
                None => vec![*field],
            };
            record.fields.iter().flat_map(within).collect()
        })
    }

    /// Whether an object of a type has a field in it, at any depth.
    pub fn contains(&self, of: &Type, field: VariableId) -> bool {
        let fields = of.element().record().map_or(&[][..], |it| &self.records[it].fields);
        fields.iter().any(|&own| own == field || self.contains(&self.variables[own].of, field))
    }

    /// The name under which the user can ask for a variable without doubt.
    pub fn full_name(&self, variable: VariableId) -> String {
        let Variable { name, home, .. } = &self.variables[variable];
        let owner = match *home {
            Home::Field(record, _) => &self.records[record].name,
            Home::Frame(function) | Home::Global(Some(function)) => &self.functions[function].name,
            Home::Global(None) => "",
        };
        if owner.is_empty() { name.clone() } else { format!("{owner}.{name}") }
    }
}
