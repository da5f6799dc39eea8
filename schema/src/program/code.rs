//! What rules, derived attributes and functions are compiled to.

use super::{Domain, Name, Role, Symbol};
use crate::ClassId;

/// Statements, and how many variables they need. The first variables are the parameters.
#[derive(Debug)]
#[expect(missing_docs)]
pub struct Code {
    pub variables: usize,
    pub body: Vec<Statement>,
}

/// A number in a field is a variable.
#[derive(Debug)]
pub enum Statement {
    /// Sets a variable, or a part of it.
    Let(usize, Vec<Step>, Expression),
    /// Adds to a variable that is a set.
    Insert(usize, Expression),
    /// The second branch is also for UNKNOWN.
    If(Expression, [Vec<Statement>; 2]),
    /// From the first bound up to the second.
    For(usize, [Expression; 2], Vec<Statement>),
    /// A selector, labelled branches and a default.
    Case(Expression, Vec<(Expression, Vec<Statement>)>, Vec<Statement>),
    /// Ends the code.
    Return(Expression),
    /// Ends the innermost loop.
    Escape,
}

/// The way to a part of a value.
#[derive(Debug)]
#[expect(missing_docs)]
pub enum Step {
    Attribute(Name),
    Index(Expression),
}

/// What gives a value.
#[derive(Debug)]
pub enum Expression {
    /// EXPRESS's `?`.
    Unset,
    /// `None` is UNKNOWN.
    Logical(Option<bool>),
    #[expect(missing_docs)]
    Integer(i64),
    #[expect(missing_docs)]
    Real(f64),
    #[expect(missing_docs)]
    Text(String),
    /// A value of an enumeration.
    Symbol(Symbol),
    /// What the rule is about. For a global rule, all the records of its class.
    This,
    #[expect(missing_docs)]
    Variable(usize),
    /// An attribute, explicit, derived or inverse.
    Get(Name, Box<Self>),
    /// The value if it is in the domain, and else unset.
    As(Box<Domain>, Box<Self>),
    /// Whether the value is in the domain.
    Is(Box<Domain>, Box<Self>),
    /// How many of the domains the value is in.
    Kinds(Vec<Domain>, Box<Self>),
    /// The records that refer to this one in a role.
    Users(Box<Role>, Box<Self>),
    #[expect(missing_docs)]
    List(Vec<Self>),
    /// An instance that is not in the file, from all its explicit attributes.
    Make(ClassId, Vec<Self>),
    /// A position in [`super::Program::functions`], and the arguments.
    Call(usize, Vec<Self>),
    /// The members of an aggregate that, as this variable, meet a condition.
    Query(usize, Box<[Self; 2]>),
    /// The number of those.
    Count(usize, Box<[Self; 2]>),
    #[expect(missing_docs)]
    Unary(Unary, Box<Self>),
    #[expect(missing_docs)]
    Binary(Binary, Box<[Self; 2]>),
    /// An operation that gives a logical value.
    Test(Test, Box<[Self; 2]>),
}

/// Those without a note are EXPRESS's own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs)]
pub enum Unary {
    Not,
    Negative,
    Abs,
    Sqrt,
    Exists,
    Size,
    HighIndex,
    LowIndex,
    /// The length of a binary.
    Bits,
    /// The aggregate without its repeats.
    Set,
}

/// Those without a note are EXPRESS's own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    /// The first, or the second if that is unset.
    Else,
    /// A member, by its index.
    At,
    /// A list of the first, as long as the second says.
    Fill,
    /// The second, with the first as its lowest index.
    Array,
}

/// Those without a note are EXPRESS's own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs)]
pub enum Test {
    And,
    Or,
    Xor,
    Equal,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// The same instance.
    Same,
    /// Of the same type.
    Alike,
    In,
    /// In a list that the rule spells out.
    Among,
}
