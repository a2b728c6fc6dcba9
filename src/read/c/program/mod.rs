//! A C program as a few kinds of statement over variables, with names and types resolved.

pub mod flow;
pub mod graph;
pub mod statement;
pub mod tidy;
pub mod types;
pub mod value;

use std::rc::Rc;

use indexmap::IndexMap;

use self::graph::Graph;
use self::statement::{Action, Block, Source, Statement};
use self::types::{Kind, Record, Signature, Type, Width};
use self::value::Value;
use crate::base::ids::{IdVec, id};
use crate::model::source::Span;

id!(pub VariableId);
id!(pub FunctionId);
id!(pub RecordId);
id!(pub LabelId);

/// Where a variable lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Home {
    /// For the whole run. A `static` local has its function.
    Global(Option<FunctionId>),
    /// In every instance of a struct, as the member with this index.
    Field(RecordId, usize),
    /// In a frame: a local, a parameter or the result.
    Frame(FunctionId),
    /// Wherever a pointer variable points.
    Behind(VariableId),
    /// In any array or unnamed object of its type.
    Memory,
}

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub span: Span,
    pub of: Type,
    pub home: Home,
    /// Whether it stands for a part of an expression, and has no name in the source.
    pub is_temporary: bool,
    /// Whether its address is taken.
    pub is_exposed: bool,
    /// Whether code in other files can name it.
    pub is_public: bool,
    /// Whether some expression names it.
    pub is_used: bool,
    /// False for a global that is only declared `extern`.
    pub is_defined: bool,
}

#[derive(Clone)]
pub struct Function {
    pub name: String,
    pub span: Span,
    /// The brace that ends its body.
    pub end: Span,
    pub signature: Rc<Signature>,
    pub parameters: Vec<VariableId>,
    pub result: VariableId,
    pub body: Option<Block>,
    /// Whether it belongs to the C library.
    pub is_standard: bool,
    /// Whether code in other files can name it.
    pub is_public: bool,
    pub is_address_taken: bool,
    pub never_returns: bool,
    /// Whether another definition takes the place of this one.
    pub is_weak: bool,
    /// Whether it is a constructor or a destructor, which runs around `main`.
    pub runs_unasked: bool,
    /// Whether it is made up, to stand for code that may be there.
    pub is_stand_in: bool,
}

/// A use of an integer field through a variable, as in `base->field`.
pub struct Access {
    pub function: FunctionId,
    pub base: VariableId,
    pub field: VariableId,
    pub span: Span,
}

#[derive(Default)]
pub struct Program {
    pub variables: IdVec<VariableId, Variable>,
    pub functions: IdVec<FunctionId, Function>,
    /// A struct has one record for each unit, and their members share their variables.
    pub records: IdVec<RecordId, Record>,
    pub labels: IdVec<LabelId, String>,
    /// The initialisers of the globals, each with the variable that it belongs to.
    pub initialisers: Vec<(VariableId, Block)>,
    /// The constants of all `enum`s; `None` for a name with several values.
    pub constants: IndexMap<String, Option<i128>>,
    /// Which addresses may be copied into which variables.
    pub flows: Vec<(Source, VariableId)>,
    /// The conversions to and from pointers to functions.
    pub casts: Vec<(Type, Type)>,
    /// The addresses that are converted to pointers to a struct.
    pub retyped: Vec<(Source, RecordId)>,
    pub accesses: Vec<Access>,
}

impl Variable {
    pub fn function(&self) -> Option<FunctionId> {
        match self.home {
            Home::Frame(function) => Some(function),
            _ => None,
        }
    }

    /// Whether all frames see the same one.
    pub fn is_shared(&self) -> bool {
        self.function().is_none()
    }

    pub fn width(&self) -> Width {
        self.of.width().unwrap_or(Width::TRUTH)
    }
}

impl Program {
    pub fn add_variable(&mut self, name: &str, span: Span, of: Type, home: Home) -> VariableId {
        self.variables.push(Variable {
            name: name.into(),
            span,
            of,
            home,
            is_temporary: false,
            is_exposed: false,
            is_public: false,
            is_used: false,
            is_defined: true,
        })
    }

    pub fn add_temporary(&mut self, name: &str, span: Span, of: Type, home: Home) -> VariableId {
        let variable = self.add_variable(name, span, of.kind.into(), home);
        self.variables[variable].is_temporary = true;
        variable
    }

    /// Adds a function without a body.
    pub fn add_function(&mut self, name: &str, span: Span, signature: Rc<Signature>) -> FunctionId {
        let home = Home::Frame(self.functions.next_id());
        let result = self.add_temporary("result", span, signature.result.clone(), home);
        self.functions.push(Function {
            name: name.into(),
            span,
            end: span,
            signature,
            parameters: Vec::new(),
            result,
            body: None,
            is_standard: false,
            is_public: false,
            is_address_taken: false,
            never_returns: false,
            is_weak: false,
            runs_unasked: false,
            is_stand_in: false,
        })
    }

    pub fn add_stand_in(&mut self, name: &str, span: Span, body: Block) -> FunctionId {
        let signature = Signature { result: Kind::Void.into(), parameters: None };
        let id = self.add_function(name, span, Rc::new(signature));
        (self.functions[id].body, self.functions[id].is_stand_in) = (Some(body), true);
        id
    }

    /// What a statement of a function puts where: it assigns, passes or returns.
    pub fn transfers(
        &self,
        function: FunctionId,
        statement: &Statement,
    ) -> Vec<(VariableId, Value)> {
        match (&statement.action, statement.callee()) {
            (Action::Declare(variable), _) => vec![(*variable, Value::Unknown)],
            (Action::Assign(variable, value), _) => vec![(*variable, value.clone())],
            (Action::Return(value), _) => vec![(self.functions[function].result, value.clone())],
            (Action::Call(call), Some(callee)) => {
                let Function { parameters, result, body, .. } = &self.functions[callee];
                let values = call.arguments.iter().map(|argument| argument.value.clone());
                let returned = body.as_ref().map_or(Value::Unknown, |_| Value::Variable(*result));
                parameters
                    .iter()
                    .copied()
                    .zip(values)
                    .chain(call.result.zip(Some(returned)))
                    .collect()
            }
            _ => Vec::new(),
        }
    }

    /// The transfers of all statements.
    pub fn all_transfers(&self) -> Vec<(VariableId, Value)> {
        let mut all = Vec::new();
        self.walk(|function, statement| all.extend(self.transfers(function, statement)));
        all
    }

    /// Visits each statement of each body.
    pub fn walk<'p>(&'p self, mut visit: impl FnMut(FunctionId, &'p Statement)) {
        for (function, body) in self.bodies() {
            statement::walk(body, &mut |statement| visit(function, statement));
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

    pub fn bodies(&self) -> impl Iterator<Item = (FunctionId, &Block)> {
        self.functions.iter().filter_map(|(id, function)| Some((id, function.body.as_ref()?)))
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

    /// The constructors and destructors.
    pub fn unasked(&self) -> Vec<FunctionId> {
        self.bodies().map(|(id, _)| id).filter(|&id| self.functions[id].runs_unasked).collect()
    }

    /// Who calls whom by name.
    pub fn calls(&self) -> Graph<FunctionId> {
        let mut calls = Graph::default();
        self.walk(|caller, it| {
            it.callee().into_iter().for_each(|callee| calls.add(caller, callee))
        });
        calls
    }

    /// A name that compatible types share, in any unit. All integers count as one type.
    pub fn shape(&self, of: &Type) -> String {
        match &of.kind {
            Kind::Void => "void".into(),
            Kind::Bool | Kind::Integer(_) => "int".into(),
            Kind::Pointer(target) | Kind::Array(target, _) => self.shape(target) + "*",
            Kind::Record(record) => format!("{{{}}}", self.records[*record].key),
            Kind::Function(signature) => {
                let Some(parameters) = &signature.parameters else {
                    return self.shape(&signature.result) + "(?)";
                };
                let parameters: Vec<String> = parameters.iter().map(|it| self.shape(it)).collect();
                format!("{}({})", self.shape(&signature.result), parameters.join(","))
            }
            Kind::Other => "other".into(),
        }
    }

    /// The scalars of an object in order, with one for all elements of an array.
    fn scalars<'p>(&'p self, of: &'p Type) -> Vec<&'p Type> {
        match of.element().record() {
            Some(it) => {
                self.records[it].members.iter().flat_map(|it| self.scalars(&it.of)).collect()
            }
            None => vec![of.element()],
        }
    }

    /// The conversions of pointers to functions that happen where one type is laid over another.
    pub fn puns(&self, a: &Type, b: &Type) -> Vec<(Type, Type)> {
        let is_code = |of: &Type| {
            of.target().is_some_and(|it| matches!(it.kind, Kind::Function(_) | Kind::Void))
        };
        let pairs = self.scalars(a).into_iter().zip(self.scalars(b));
        let pairs = pairs.filter(|(a, b)| is_code(a) && is_code(b));
        pairs.flat_map(|(a, b)| [(a.clone(), b.clone()), (b.clone(), a.clone())]).collect()
    }

    pub fn holds_function(&self, of: &Type) -> bool {
        self.scalars(of).iter().any(|scalar| scalar.signature().is_some())
    }

    /// Whether an object of a type has a field in it, at any depth.
    pub fn contains(&self, of: &Type, field: VariableId) -> bool {
        let members = of.element().record().map_or(&[][..], |it| &self.records[it].members);
        members.iter().any(|member| member.variable == field || self.contains(&member.of, field))
    }

    /// The name under which the user can ask for a variable without doubt.
    pub fn full_name(&self, variable: VariableId) -> String {
        let name = &self.variables[variable].name;
        match self.variables[variable].home {
            Home::Field(record, _) => {
                let record = &self.records[record];
                let tag = Some(&record.key).filter(|key| !key.contains(':'));
                tag.or(record.aliases.first()).map_or(name.clone(), |it| format!("{it}.{name}"))
            }
            Home::Frame(function) | Home::Global(Some(function)) => {
                format!("{}.{name}", self.functions[function].name)
            }
            Home::Behind(pointer) => self.full_name(pointer),
            Home::Global(None) | Home::Memory => name.clone(),
        }
    }
}
