//! The syntax tree of a unit. Tags and labels are resolved in it; other names are not.

use crate::base::ids::{IdVec, id};
use crate::c::problem::Complaint;
use crate::c::program::value::{Comparison, Operator};
use crate::c::text::platform::Platform;
use crate::c::text::{Provenance, Spelling};
use crate::model::source::Span;

id!(pub TagId);
id!(
    /// A label within one function.
    pub TargetId
);

/// A file with what it uses of all that it includes.
pub struct TranslationUnit {
    pub items: Vec<TopLevel>,
    /// The text of each spelling that the items have.
    pub spellings: IdVec<Spelling, Box<str>>,
    pub tags: IdVec<TagId, Tag>,
    /// The lists of member names that more than one struct without a tag has.
    pub lookalikes: Vec<String>,
    /// What pragmas say of names.
    pub pragmas: Vec<(Spelling, Attribute)>,
    pub platform: Platform,
    pub token_count: usize,
}

/// A struct, a union or an `enum`.
pub struct Tag {
    pub name: Option<Spelling>,
    pub is_union: bool,
    /// The names of its members with spaces between them, if the unit defines it.
    pub members: Option<String>,
}

/// A declaration outside of functions, or the definition of one.
pub struct TopLevel {
    /// For a definition it has one declarator.
    pub declaration: CDeclaration,
    pub definition: Option<Box<Definition>>,
    pub span: Span,
    pub provenance: Provenance,
    /// The names and tags that it declares for the file, and those of the file that it mentions.
    pub declares: Vec<Spelling>,
    pub mentions: Vec<Spelling>,
}

pub struct Definition {
    /// The declarations of parameters in the old style.
    pub parameters: Vec<CDeclaration>,
    pub body: Result<Vec<Stmt>, Box<Complaint>>,
    pub labels: IdVec<TargetId, JumpTarget>,
    /// The names that stand after a `&`.
    pub addressed: Vec<Spelling>,
    /// Each name in the body.
    pub words: Vec<Spelling>,
}

pub struct JumpTarget {
    pub name: Spelling,
    /// Where it is first named.
    pub span: Span,
    pub is_placed: bool,
    pub is_address_taken: bool,
    /// The names of the variables with a `cleanup` whose scope it stands in.
    pub cleanups: Vec<Span>,
}

/// The attributes that change what a program does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Attribute {
    Alias(Spelling),
    /// The name in `asm("name")`.
    Label(Spelling),
    Cleanup(Spelling),
    Mode(Spelling),
    Vector,
    Packed,
    ThreadLocal,
    NoReturn,
    Weak,
    /// `ifunc`.
    Indirect,
    /// A constructor or a destructor, or a section of pointers to such.
    RunsUnasked,
    /// It is compiled though nothing mentions it.
    Used,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Storage {
    #[default]
    Automatic,
    Static,
    Extern,
    Typedef,
}

#[derive(Clone, Copy, Default)]
pub struct Qualifiers {
    pub is_const: bool,
    pub is_volatile: bool,
    pub is_atomic: bool,
}

/// What stands before the declarators, in any order.
#[derive(Default)]
pub struct DeclarationHead {
    pub storage: Storage,
    pub base: BaseType,
    pub qualifiers: Qualifiers,
    pub is_inline: bool,
    pub attributes: Vec<Attribute>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum IntegerRank {
    Char,
    Short,
    #[default]
    Int,
    Long,
    LongLong,
}

#[derive(Default)]
pub enum BaseType {
    /// With whether it is signed, if that is said.
    Integer(IntegerRank, Option<bool>),
    Void,
    Bool,
    #[default]
    Other,
    Named(Spelling),
    Record(TagId, Option<Vec<CDeclaration>>),
    Enum(TagId, Option<Box<EnumList>>),
    Of(Box<Expr>),
    Same(Box<TypeName>),
    Unqualified(Box<BaseType>),
    /// That of the initialiser.
    Inferred,
}

pub struct EnumList {
    pub fixed: Option<DeclarationHead>,
    pub constants: Vec<(Spelling, Option<Expr>)>,
    pub attributes: Vec<Attribute>,
}

#[derive(Default)]
pub struct Declarator {
    pub name: Option<Spelling>,
    /// That of the name.
    pub span: Span,
    /// In the order in which they apply to the base type.
    pub layers: Vec<TypeLayer>,
    pub attributes: Vec<Attribute>,
}

pub enum TypeLayer {
    Pointer(Qualifiers),
    Array(Option<Expr>),
    Prototype(Vec<TypeName>),
    /// A function in the old style, with the names of its parameters.
    Names(Vec<(Spelling, Span)>),
}

/// A type, or a parameter.
pub struct TypeName {
    pub head: DeclarationHead,
    pub declarator: Declarator,
}

#[derive(Default)]
pub struct CDeclaration {
    pub head: DeclarationHead,
    pub declared: Vec<InitDeclarator>,
}

pub struct InitDeclarator {
    pub declarator: Declarator,
    /// For a bit-field, its width.
    pub initialiser: Option<Initialiser>,
    pub span: Span,
}

pub enum Initialiser {
    Single(Expr),
    List(Vec<ListItem>),
}

pub struct ListItem {
    pub path: Vec<Designator>,
    pub initialiser: Initialiser,
}

pub enum Designator {
    Member(Spelling, Span),
    /// An index, or the first and the last of several.
    Indices(Expr, Option<Expr>),
}

pub struct Expr {
    pub form: ExprForm,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Prefix {
    Address,
    Star,
    Plus,
    Minus,
    Complement,
    Not,
    /// `__real__` or `__imag__`.
    Part,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Infix {
    Arithmetic(Operator),
    Compare(Comparison),
    And,
    Or,
    Index,
    Assign(Option<Operator>),
}

pub enum ExprForm {
    Name(Spelling),
    Number(Spelling),
    Character(Spelling),
    String(Vec<Spelling>),
    Truth(bool),
    /// `nullptr`, or the address of a label.
    Pointer {
        is_null: bool,
    },
    Member(Box<Expr>, Spelling),
    Call(Box<Expr>, Vec<Expr>),
    Unary(Prefix, Box<Expr>),
    Step {
        operand: Box<Expr>,
        is_up: bool,
        gives_old: bool,
    },
    Binary(Infix, Box<[Expr; 2]>),
    Conditional(Box<Expr>, Option<Box<Expr>>, Box<Expr>),
    Comma(Vec<Expr>),
    Cast(Box<TypeName>, Box<Expr>),
    /// A cast that keeps the bits, or that of a vector.
    Reinterpret(Box<TypeName>, Box<Expr>),
    Literal(Box<TypeName>, Vec<ListItem>),
    SizeOf(Box<BaseType>),
    /// An alignment or an offset, with the indices that it evaluates.
    Layout(Vec<Expr>),
    NextArgument(Box<Expr>, Box<TypeName>),
    Statements(Vec<Stmt>),
    Generic(Box<Expr>, Vec<(Option<TypeName>, Expr)>),
    Compatible(Box<[TypeName; 2]>),
}

pub struct Stmt {
    pub form: StmtForm,
    pub span: Span,
}

pub enum StmtForm {
    Declaration(Box<CDeclaration>),
    Expression(Expr),
    Block(Vec<Stmt>),
    /// A label stands before a statement as an item of its own.
    Label(TargetId),
    Case(Expr, Option<Box<Expr>>),
    Default,
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    Loop(Box<LoopParts>),
    Switch(Expr, Vec<Stmt>),
    Goto(TargetId),
    ComputedGoto(Expr),
    Break,
    Continue,
    Return(Option<Expr>),
    Assembly(Box<AsmParts>),
}

#[derive(Default)]
pub struct LoopParts {
    pub start: Vec<Stmt>,
    pub test_before: Option<Expr>,
    pub body: Vec<Stmt>,
    pub step: Option<Expr>,
    pub test_after: Option<Expr>,
}

#[derive(Default)]
pub struct AsmParts {
    pub is_blank: bool,
    /// The names in its text.
    pub words: Vec<Spelling>,
    /// Each with its constraint.
    pub outputs: Vec<(String, Expr)>,
    pub inputs: Vec<(String, Expr)>,
    pub targets: Vec<TargetId>,
}

impl DeclarationHead {
    /// The attributes of what a declarator declares.
    pub fn attributes<'a>(&'a self, own: &'a Declarator) -> impl Iterator<Item = Attribute> + 'a {
        self.attributes.iter().chain(&own.attributes).copied()
    }

    pub fn has(&self, own: &Declarator, attribute: Attribute) -> bool {
        self.attributes(own).any(|it| it == attribute)
    }
}

impl Declarator {
    pub fn is_function(&self) -> bool {
        matches!(self.layers.last(), Some(TypeLayer::Prototype(_) | TypeLayer::Names(_)))
    }
}
