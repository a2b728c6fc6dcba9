//! From the syntax trees of the units to one program.
//!
//! Each effect of an expression becomes a statement, in C's order, and a value without effects
//! remains. Nothing here knows which variable is the counter.

mod assembly;
mod calls;
mod conditions;
mod declarations;
mod definitions;
mod designation;
mod expressions;
mod generic;
mod initialisers;
mod linkage;
mod literals;
mod objects;
mod operators;
mod order;
mod records;
mod statements;
#[cfg(test)]
mod tests;
mod types;

use rustc_hash::{FxHashMap, FxHashSet};

use self::definitions::BodyState;
use self::linkage::{Entity, Linkage};
use self::records::{RecordMember, RecordTable};
use super::library::BuiltIn;
use super::problem::{Complaint, NoModel, Problem};
use super::program::object::Object;
use super::program::statement::{Action, Argument, Block};
use super::program::types::{Type, Width};
use super::program::value::Value;
use super::program::{FunctionId, Home, LabelId, Program, RecordId, VariableId};
use super::syntax::scopes::Scopes;
use super::syntax::tree::{TagId, TranslationUnit};
use super::text::Spelling;
use super::text::places::shifted;
use super::text::platform::Platform;
use crate::base::budget::Budget;
use crate::base::graph::{Map, Set};
use crate::model::source::Span;

type Elaborated<T> = Result<T, NoModel>;

/// The integer or the struct that a variable is, or is an array of.
type ElementShape = (Option<Width>, Option<RecordId>);

/// A value with its type.
type Typed = Argument;

/// An object, with the type that the unit at hand gives it.
#[derive(Clone)]
struct Lvalue {
    object: Object,
    of: Type,
}

/// What an expression stands for.
enum Denoted {
    Object(Lvalue),
    Value(Typed),
}

#[derive(Clone)]
enum NameMeaning {
    Variable(VariableId, Type),
    Function(FunctionId, Type),
    /// A `typedef`, and whether it is of an integer type that says nothing of its sign.
    Type(Type, bool),
    Constant(Typed),
}

/// The program so far, with what its units share.
#[derive(Default)]
struct Linked<'u> {
    program: Program,
    functions: FxHashMap<Entity<'u>, FunctionId>,
    built_in: FxHashMap<FunctionId, BuiltIn>,
    /// In a project, globals of one name are one variable only if they have the same shape.
    globals: FxHashMap<(Entity<'u>, Option<ElementShape>), VariableId>,
    /// Those on whose sign the units differ, so that their values are not followed.
    ambiguous: Set<VariableId>,
    /// How each unit that defines a global does so.
    definitions: Map<VariableId, Vec<declarations::GlobalDefinition>>,
    records: RecordTable<'u>,
    /// The values of `const` integers.
    constants: FxHashMap<VariableId, i128>,
    /// The array that stands for all string literals.
    strings: Option<VariableId>,
}

struct UnitReader<'e, 'u> {
    linked: &'e mut Linked<'u>,
    linkage: &'e Linkage<'u>,
    budget: &'e Budget,
    unit: &'u TranslationUnit,
    /// The index of the unit, and the number of its first token.
    index: usize,
    start: usize,
    platform: Platform,
    names: Scopes<NameMeaning>,
    tags: FxHashMap<TagId, Type>,
    members: FxHashMap<RecordId, Vec<RecordMember>>,
    /// The variables of the frame that a call may change.
    exposed: FxHashSet<VariableId>,
    body: BodyState<'e>,
    /// Whether the expression at hand is computed before the program starts.
    is_static: bool,
    /// Whether a type of the sort `Other` may be a vector.
    has_vectors: bool,
    /// Where statements go.
    out: Block,
}

/// Links the units, each of which has the number of its first token.
///
/// In a project they may be several programs, and a fault outside of functions costs only its
/// declaration. Such faults are returned.
pub fn elaborate(
    mut units: Vec<(usize, TranslationUnit)>,
    is_project: bool,
    budget: &Budget,
) -> Elaborated<(Program, Vec<Complaint>)> {
    // Each tree is freed as soon as it is elaborated, while the names are needed to the end.
    let trees: Vec<_> = units.iter_mut().map(|(_, unit)| std::mem::take(&mut unit.items)).collect();
    let linkage = Linkage::new(&units, &trees, is_project)?;
    let mut linked = Linked { records: RecordTable::new(&units), ..Linked::default() };
    let mut faults = Vec::new();
    for (index, ((start, unit), items)) in units.iter().zip(trees).enumerate() {
        let mut reader = UnitReader {
            linked: &mut linked,
            linkage: &linkage,
            budget,
            unit,
            index,
            start: *start,
            platform: unit.platform,
            names: Scopes::default(),
            tags: FxHashMap::default(),
            members: FxHashMap::default(),
            exposed: FxHashSet::default(),
            body: BodyState::default(),
            is_static: true,
            has_vectors: false,
            out: Block::new(),
        };
        for item in &items {
            budget.tick()?;
            let outcome = match &item.definition {
                Some(definition) => reader.definition(item, definition),
                None => reader.declaration(&item.declaration),
            };
            match outcome {
                Err(NoModel::Refused(fault)) if is_project => faults.push(*fault),
                outcome => outcome?,
            }
            reader.out.clear();
        }
    }
    linked.settle_globals(is_project);
    Ok((linked.program, faults))
}

fn lost(of: impl Into<Type>) -> Typed {
    Typed::new(Value::LOST, of)
}

/// Something unknown that is computed from some values.
fn opaque(parts: impl IntoIterator<Item = Value>) -> Value {
    let mut kept = Vec::new();
    for part in parts {
        match part {
            Value::Constant(_) | Value::Unknown(_) | Value::Any(_) => {}
            Value::Opaque(mut inner) => kept.append(&mut inner),
            _ => kept.push(part),
        }
    }
    if kept.is_empty() { Value::LOST } else { Value::Opaque(kept) }
}

impl<'u> UnitReader<'_, 'u> {
    fn program(&mut self) -> &mut Program {
        &mut self.linked.program
    }

    fn text(&self, spelling: Spelling) -> &'u str {
        &self.unit.spellings[spelling]
    }

    /// The span in the program of one in the syntax tree.
    fn span(&self, span: Span) -> Span {
        shifted(span, self.start)
    }

    fn emit(&mut self, action: Action, span: Span) {
        self.out.push(action.at(span));
    }

    /// Marks a place that is not modelled. The rest of the function is still read.
    fn refuse(&mut self, what: &'static str, span: Span) {
        self.emit(Action::Refuse(Problem::Unmodelled(what).to_string().into()), span);
    }

    /// Does `work`, and returns the statements that it emits.
    fn capture<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Elaborated<T>,
    ) -> Elaborated<(Block, T)> {
        let outer = std::mem::take(&mut self.out);
        let result = work(self);
        let block = std::mem::replace(&mut self.out, outer);
        Ok((block, result?))
    }

    fn temporary(&mut self, name: &str, of: Type, span: Span) -> VariableId {
        let home = match self.body.function {
            Some(function) if !self.is_static => Home::Frame(function),
            _ => Home::Global(None),
        };
        self.program().add_temporary(name, span, of, home)
    }

    fn label(&mut self, name: &str) -> LabelId {
        self.program().labels.push(name.into())
    }

    fn int(&self, value: Value) -> Typed {
        Typed::new(value, self.platform.int())
    }
}

impl Lvalue {
    fn variable(variable: VariableId, of: Type) -> Lvalue {
        Lvalue { object: Object::Variable(variable), of }
    }
}

impl Denoted {
    fn of(&self) -> &Type {
        match self {
            Denoted::Object(Lvalue { of, .. }) | Denoted::Value(Typed { of, .. }) => of,
        }
    }
}
