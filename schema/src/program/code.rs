//! What rules, derived attributes and functions are compiled to.

use super::{AttributeName, Domain, ReferenceRole, Symbol};
use crate::ClassId;

/// The compiled body of a rule, a derived attribute or a function.
#[derive(Debug)]
pub struct Routine {
    /// How many variables the body needs. The first variables are the parameters.
    pub variables: usize,
    /// The statements, in order.
    pub body: Vec<Statement>,
}

/// A statement of EXPRESS. Each `usize` in a variant is the position of a variable.
#[derive(Debug)]
pub enum Statement {
    /// Sets a variable, or a part of the variable.
    Let(usize, Vec<PathStep>, Expression),
    /// Adds to a variable that is a set.
    Insert(usize, Expression),
    /// Runs the first branch if the condition is true, and the second if the condition is false or UNKNOWN.
    If(Expression, [Vec<Statement>; 2]),
    /// Runs the body with the variable at each integer from the first bound up to the second.
    For(usize, [Expression; 2], Vec<Statement>),
    /// A selector, labelled branches and a default.
    Case(Expression, Vec<(Expression, Vec<Statement>)>, Vec<Statement>),
    /// Ends the code.
    Return(Expression),
    /// Ends the innermost loop.
    Escape,
}

/// One step of the path from a variable to a part of its value.
#[derive(Debug)]
pub enum PathStep {
    /// An attribute of an instance.
    Attribute(AttributeName),
    /// A member of an aggregate.
    Index(Expression),
}

/// An expression of EXPRESS.
#[derive(Debug)]
pub enum Expression {
    /// EXPRESS's `?`.
    Unset,
    /// A logical literal, in which `None` is UNKNOWN.
    Logical(Option<bool>),
    /// An integer literal.
    Integer(i64),
    /// A real literal.
    Real(f64),
    /// A string literal.
    Text(String),
    /// A value of an enumeration.
    Symbol(Symbol),
    /// SELF: the value that the rule judges. For a global rule, all the records of the rule's class.
    This,
    /// The variable at this position.
    Variable(usize),
    /// An attribute, explicit, derived or inverse.
    Get(AttributeName, Box<Self>),
    /// The value if the value is in the domain, and otherwise unset.
    As(Box<Domain>, Box<Self>),
    /// Whether the value is in the domain.
    Is(Box<Domain>, Box<Self>),
    /// How many of the domains the value is in.
    Kinds(Vec<Domain>, Box<Self>),
    /// The records that refer to the value in a role.
    Users(Box<ReferenceRole>, Box<Self>),
    /// An aggregate with these members.
    List(Vec<Self>),
    /// An instance that is not in the file, from all its explicit attributes.
    Make(ClassId, Vec<Self>),
    /// A position in [`super::Program::functions`], and the arguments.
    Call(usize, Vec<Self>),
    /// The members of an aggregate that, as this variable, meet a condition.
    Query(usize, Box<[Self; 2]>),
    /// The size of the same [`Self::Query`].
    Count(usize, Box<[Self; 2]>),
    /// An operation on one value.
    Unary(Unary, Box<Self>),
    /// An operation on two values.
    Binary(Binary, Box<[Self; 2]>),
    /// An operation that gives a logical value.
    Test(LogicalOperation, Box<[Self; 2]>),
}

/// An operation on one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    /// `NOT`.
    Not,
    /// Unary `-`.
    Negative,
    /// `ABS`.
    Abs,
    /// `SQRT`.
    Sqrt,
    /// `EXISTS`.
    Exists,
    /// `SIZEOF`.
    Size,
    /// `HIINDEX`.
    HighIndex,
    /// `LOINDEX`.
    LowIndex,
    /// The length of a binary.
    Bits,
    /// The aggregate without its repeats.
    Set,
}

/// An operation on two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    /// `+`, on numbers or aggregates.
    Add,
    /// `-`, on numbers or aggregates.
    Subtract,
    /// `*`, on numbers or aggregates.
    Multiply,
    /// `/`.
    Divide,
    /// `MOD`.
    Modulo,
    /// `NVL`: the first operand, or the second if the first is unset.
    Else,
    /// The member of the first operand at the index in the second.
    At,
    /// A list that repeats the first operand as often as the second says.
    Fill,
    /// The second operand as an array, with the first operand as its lowest index.
    Array,
}

/// An operation on two values that gives a logical value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LogicalOperation {
    /// `AND`.
    And,
    /// `OR`.
    Or,
    /// `XOR`.
    Xor,
    /// `=`.
    Equal,
    /// `<`.
    Less,
    /// `<=`.
    LessOrEqual,
    /// `>`.
    Greater,
    /// `>=`.
    GreaterOrEqual,
    /// `:=:`: the operands are the same instance.
    Same,
    /// The operands are of the same type.
    Alike,
    /// `IN`.
    In,
    /// `IN`, with a list that the rule spells out.
    Among,
}
