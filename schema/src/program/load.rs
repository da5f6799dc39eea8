//! Reads `generated/programs/`. A line is one declaration. Every operation stands before its operands and every list
//! after its length, so there are no brackets. A fault in the text panics: the text is generated, and a test loads
//! all of it.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::str::FromStr;
use std::sync::OnceLock;

use hashbrown::{HashMap, HashSet};

use super::{
    AttributeName, Binary, Defined, Domain, EntityDeclaration, Expression, Inverse, LogicalOperation,
    PathStep, Program, ReferenceRole, Routine, Statement, Symbol, Type, TypeId, Unary, Unique, WhereRule,
};
use crate::{ClassId, ClassSet, Release, draft};

macro_rules! texts {
    ($($name:literal)*) => { [$(include_str!(concat!("../generated/programs/", $name, ".txt")),)*] };
}

/// In the order of [`Release::EVERY`].
static TEXTS: [&str; Release::COUNT] = texts!(
    "ifc2x3" "ifc4" "ifc4x3" "ifc4x1-draft" "ifc4x2-draft" "ifc4x3_rc1-draft" "ifc4x3_rc2-draft" "ifc4x3_rc3-draft"
    "ifc4x3_rc4-draft" "ifc4x3-draft" "ifc4x3_tc1-draft" "ifc4x3_add1-draft"
);

/// The kind and the remaining words of each declaration, by name. A draft's lines replace or remove those of its base.
fn lines(release: Release) -> BTreeMap<&'static str, (&'static str, &'static str)> {
    let mut all = if release.is_draft() { lines(draft::base(release)) } else { BTreeMap::new() };
    for (kind, rest) in TEXTS[release as usize].lines().skip(1).filter_map(|line| line.split_once(' ')) {
        match rest.split_once(' ') {
            Some((name, rest)) => all.insert(name, (kind, rest)),
            None => all.remove(rest),
        };
    }
    all
}

#[derive(Default)]
struct Loader {
    program: Program,
    /// What is left of the current line.
    rest: &'static str,
    names: HashMap<&'static str, AttributeName>,
    functions: HashMap<&'static str, usize>,
    /// The members of the select that was read last.
    members: Vec<Type>,
    /// Every attribute that any code reads.
    used: HashSet<AttributeName>,
    /// The current rule's [`WhereRule::reads`] and [`WhereRule::symbols`] so far.
    reads: Vec<AttributeName>,
    symbols: Vec<&'static str>,
}

pub(super) fn program(release: Release) -> Program {
    let lines = lines(release);
    let of_kind =
        |kind| lines.iter().filter(move |(_, line)| line.0 == kind).map(|(&name, line)| (name, line.1));
    let type_ids = of_kind("type").zip(0..).map(|((name, _), id)| (name.to_uppercase().into(), TypeId(id)));
    let program = Program {
        release,
        entities: release.classes().map(|_| EntityDeclaration::default()).collect(),
        type_ids: type_ids.collect(),
        shapes: release.classes().map(|_| OnceLock::new()).collect(),
        ..Program::default()
    };
    let functions = of_kind("function").zip(0..).map(|((name, _), position)| (name, position)).collect();
    let mut loader = Loader { program, functions, ..Loader::default() };
    loader.types(of_kind("type"));
    for (&name, &(kind, rest)) in &lines {
        loader.rest = rest;
        match kind {
            "entity" => loader.entity(name),
            "function" => {
                let code = loader.code();
                loader.program.functions.push(code);
            }
            "rule" => {
                let class = loader.class();
                let rules = loader.rules(name);
                loader.program.global_rules.extend(rules.into_iter().map(|rule| (class, rule)));
            }
            _ => {}
        }
    }
    let Loader { mut program, used, .. } = loader;
    let is_needed = |inverse: &&Inverse| inverse.size != (0..=usize::MAX) || used.contains(&inverse.name);
    let needed: Vec<ReferenceRole> =
        program.inverses().filter(is_needed).map(|inverse| inverse.role).collect();
    program.followed.extend(needed);
    program
}

/// The numbers for which a condition is known to hold. The range is empty unless the condition only compares SELF
/// with constants.
fn safe_range(condition: &Expression) -> RangeInclusive<f64> {
    let constant = |expression: &Expression| match *expression {
        Expression::Integer(value) => Some(value as f64),
        Expression::Real(value) => Some(value),
        _ => None,
    };
    let above = |bound| bound..=f64::MAX;
    let below = |bound| f64::MIN..=bound;
    let none = f64::MAX..=f64::MIN;
    let Expression::Test(test, operands) = condition else { return none };
    match (test, &**operands, operands.each_ref().map(constant)) {
        (LogicalOperation::And, [left, right], _) => overlap(safe_range(left), safe_range(right)),
        (LogicalOperation::Greater, [Expression::This, _], [_, Some(bound)])
        | (LogicalOperation::Less, [_, Expression::This], [Some(bound), _]) => above(bound.next_up()),
        (LogicalOperation::GreaterOrEqual, [Expression::This, _], [_, Some(bound)])
        | (LogicalOperation::LessOrEqual, [_, Expression::This], [Some(bound), _]) => above(bound),
        (LogicalOperation::LessOrEqual, [Expression::This, _], [_, Some(bound)]) => below(bound),
        _ => none,
    }
}

fn overlap(a: RangeInclusive<f64>, b: RangeInclusive<f64>) -> RangeInclusive<f64> {
    a.start().max(*b.start())..=a.end().min(*b.end())
}

impl Loader {
    fn word(&mut self) -> &'static str {
        let (word, rest) = self.rest.split_once(' ').unwrap_or((self.rest, ""));
        assert!(!word.is_empty(), "a line of a program ends early");
        self.rest = rest;
        word
    }

    fn number<T: FromStr>(&mut self) -> T {
        self.word().parse().unwrap_or_else(|_| panic!("a program has a word in place of a number"))
    }

    fn many<T>(&mut self, item: impl Fn(&mut Self) -> T) -> Vec<T> {
        (0..self.number::<usize>()).map(|_| item(self)).collect()
    }

    fn range(&mut self) -> RangeInclusive<usize> {
        self.number()..=self.word().parse().unwrap_or(usize::MAX)
    }

    fn name(&mut self) -> AttributeName {
        let word = self.word();
        let all = &mut self.program.names;
        *self.names.entry(word).or_insert_with(|| {
            all.push(word);
            AttributeName(all.len() as u16 - 1)
        })
    }

    fn symbol(&mut self, word: &'static str) -> Symbol {
        let next = Symbol(self.program.symbols.len() as u16);
        *self.program.symbols.entry(word.as_bytes()).or_insert(next)
    }

    fn class_named(&self, name: &str) -> ClassId {
        self.program.release.class_id(&name.to_uppercase()).expect("a program names no class")
    }

    fn class(&mut self) -> ClassId {
        let name = self.word();
        self.class_named(name)
    }

    fn role(&mut self) -> ReferenceRole {
        let class = self.class();
        ReferenceRole { class, classes: self.subtypes(class), position: self.number() }
    }

    fn subtypes(&self, class: ClassId) -> ClassSet {
        self.program.release.subtypes(&[self.program.release.class(class).upper])
    }

    fn kind(&mut self) -> Type {
        match self.word() {
            "integer" => Type::Integer,
            "real" => Type::Real,
            "number" => Type::Number,
            "boolean" => Type::Boolean,
            "logical" => Type::Logical,
            "string" => Type::Text(self.range()),
            "binary" => Type::Binary(self.range()),
            "enumeration" => {
                let values = self.many(Self::word);
                values.iter().for_each(|value| _ = self.symbol(value));
                Type::Enumeration(values)
            }
            "select" => {
                self.members = self.many(Self::kind);
                Type::Select
            }
            form @ ("list" | "distinct" | "set") => Type::Aggregate {
                size: self.range(),
                is_set: form == "set",
                is_distinct: form != "list",
                of: self.kind().into(),
            },
            name if let Some(id) = self.program.type_id(name.as_bytes()) => Type::Defined(id),
            name => Type::Entity(self.class_named(name), self.subtypes(self.class_named(name)).into()),
        }
    }

    fn types(&mut self, lines: impl Iterator<Item = (&'static str, &'static str)>) {
        let mut members = Vec::new();
        for (name, rest) in lines {
            self.rest = rest;
            let underlying = self.kind();
            let rules = self.rules(name);
            let parent = if let Type::Defined(parent) = underlying { Some(parent) } else { None };
            let itself = Type::Defined(TypeId(members.len() as u16));
            let domain = Domain::default();
            self.program.types.push(Defined { name, itself, underlying, parent, domain, rules, safe: None });
            members.push(std::mem::take(&mut self.members));
        }
        // A type is in the domain of each type that it narrows, and takes its underlying type from the last of those.
        let program = &mut self.program;
        let ids = (0..program.types.len() as u16).map(TypeId);
        let safe_by_rule = |rule: &WhereRule| match &rule.code.body[..] {
            [Statement::Return(condition)] => safe_range(condition),
            _ => f64::MAX..=f64::MIN,
        };
        for id in ids.clone() {
            let safe = program.lineage(id).flat_map(|defined| &defined.rules).map(safe_by_rule);
            program.types[usize::from(id.0)].safe = safe.reduce(overlap);
            let mut wider = Some(id);
            while let Some(TypeId(position)) = wider {
                let Defined { domain, parent, underlying, .. } = &mut program.types[usize::from(position)];
                domain.types[usize::from(id.0 / 64)] |=
                    u64::from(!matches!(underlying, Type::Select)) << (id.0 % 64);
                wider = *parent;
                program.types[usize::from(id.0)].underlying = underlying.clone();
            }
        }
        // The domain of a select is the union of the domains of its alternatives, at any depth.
        for id in ids.map(|id| usize::from(id.0)) {
            let mut domain = self.program.types[id].domain;
            let mut open = Vec::from_iter(&members[id]);
            while let Some(member) = open.pop() {
                let Domain { classes, types } = self.domain_of(member);
                domain.classes = domain.classes | classes;
                domain.types.iter_mut().zip(types).for_each(|(all, word)| *all |= word);
                if let Type::Defined(inner) = member {
                    open.extend(&members[usize::from(inner.0)]);
                }
            }
            self.program.types[id].domain = domain;
        }
    }

    fn domain_of(&self, kind: &Type) -> Domain {
        match kind {
            Type::Defined(id) => self.program.defined(*id).domain,
            Type::Entity(_, classes) => Domain { classes: **classes, ..Domain::default() },
            _ => Domain::default(),
        }
    }

    fn domain(&mut self) -> Domain {
        let kind = self.kind();
        self.domain_of(&kind)
    }

    fn entity(&mut self, name: &'static str) {
        let owner = self.class_named(name);
        let inverse = |this: &mut Self| {
            let name = this.name();
            let is_single = this.word() == "one";
            let size = if is_single { 1..=1 } else { this.range() };
            Inverse { owner, name, is_single, size, role: this.role() }
        };
        let unique =
            |this: &mut Self| Unique { owner, label: this.word(), positions: this.many(Self::number) };
        self.program.entities[owner.index()] = EntityDeclaration {
            explicit: self.many(|this| (this.name(), this.word() == "1", this.kind())),
            inverses: self.many(inverse),
            uniques: self.many(unique),
            derived: self.many(|this| (this.name(), this.code())),
            rules: self.rules(name),
        };
    }

    fn rules(&mut self, owner: &'static str) -> Vec<WhereRule> {
        self.many(|this| {
            this.reads.clear();
            this.symbols.clear();
            let label = this.word();
            let code = this.code();
            WhereRule { owner, label, code, reads: this.reads.clone(), symbols: this.symbols.clone() }
        })
    }

    fn code(&mut self) -> Routine {
        Routine { variables: self.number(), body: self.block() }
    }

    fn block(&mut self) -> Vec<Statement> {
        self.many(Self::statement)
    }

    fn statement(&mut self) -> Statement {
        let step = |this: &mut Self| match this.word() {
            "get" => PathStep::Attribute(this.name()),
            _ => PathStep::Index(this.expression()),
        };
        let branch = |this: &mut Self| (this.expression(), this.block());
        match self.word() {
            "let" => Statement::Let(self.number(), self.many(step), self.expression()),
            "insert" => Statement::Insert(self.number(), self.expression()),
            "if" => Statement::If(self.expression(), [self.block(), self.block()]),
            "for" => Statement::For(self.number(), *self.pair(), self.block()),
            "case" => Statement::Case(self.expression(), self.many(branch), self.block()),
            "return" => Statement::Return(self.expression()),
            "escape" => Statement::Escape,
            other => panic!("a program has the statement {other}"),
        }
    }

    fn pair(&mut self) -> Box<[Expression; 2]> {
        Box::new([self.expression(), self.expression()])
    }

    fn expression(&mut self) -> Expression {
        let word = self.word();
        if let Some(&(_, operation)) = UNARY.iter().find(|(known, _)| *known == word) {
            return Expression::Unary(operation, self.expression().into());
        }
        if let Some(&(_, operation)) = BINARY.iter().find(|(known, _)| *known == word) {
            return Expression::Binary(operation, self.pair());
        }
        if let Some(&(_, test)) = TESTS.iter().find(|(known, _)| *known == word) {
            return Expression::Test(test, self.pair());
        }
        match word {
            "?" => Expression::Unset,
            "true" | "false" | "unknown" => Expression::Logical(word.parse().ok()),
            "integer" => Expression::Integer(self.number()),
            "real" => Expression::Real(self.number()),
            // A text is written with an apostrophe in front, and with a tilde for each space.
            "text" => Expression::Text(self.word()[1..].replace('~', " ")),
            "symbol" => {
                let word = self.word();
                self.symbols.push(word);
                Expression::Symbol(self.symbol(word))
            }
            "self" => Expression::This,
            "variable" => Expression::Variable(self.number()),
            "get" => {
                let name = self.name();
                let owner = self.expression();
                self.used.insert(name);
                if matches!(owner, Expression::This) && !self.reads.contains(&name) {
                    self.reads.push(name);
                }
                Expression::Get(name, owner.into())
            }
            "as" => Expression::As(self.domain().into(), self.expression().into()),
            "is" => Expression::Is(
                self.many(Self::domain).pop().unwrap_or_default().into(),
                self.expression().into(),
            ),
            "kinds" => Expression::Kinds(self.many(Self::domain), self.expression().into()),
            "users" => {
                let role = self.role();
                self.program.followed.push(role);
                Expression::Users(role.into(), self.expression().into())
            }
            "list" => Expression::List(self.many(Self::expression)),
            "make" => Expression::Make(self.class(), self.many(Self::expression)),
            "call" => {
                let name = self.word();
                Expression::Call(self.functions[name], self.many(Self::expression))
            }
            "query" => Expression::Query(self.number(), self.pair()),
            "count" => Expression::Count(self.number(), self.pair()),
            other => panic!("a program has the operation {other}"),
        }
    }
}

#[rustfmt::skip]
const UNARY: [(&str, Unary); 10] = [
    ("not", Unary::Not), ("negative", Unary::Negative), ("abs", Unary::Abs), ("sqrt", Unary::Sqrt),
    ("exists", Unary::Exists), ("size", Unary::Size), ("high", Unary::HighIndex), ("low", Unary::LowIndex),
    ("bits", Unary::Bits), ("set", Unary::Set),
];
#[rustfmt::skip]
const BINARY: [(&str, Binary); 9] = [
    ("+", Binary::Add), ("-", Binary::Subtract), ("*", Binary::Multiply), ("/", Binary::Divide), ("mod", Binary::Modulo),
    ("else", Binary::Else), ("at", Binary::At), ("fill", Binary::Fill), ("array", Binary::Array),
];
#[rustfmt::skip]
const TESTS: [(&str, LogicalOperation); 12] = [
    ("and", LogicalOperation::And), ("or", LogicalOperation::Or), ("xor", LogicalOperation::Xor), ("=", LogicalOperation::Equal), ("<", LogicalOperation::Less),
    ("<=", LogicalOperation::LessOrEqual), (">", LogicalOperation::Greater), (">=", LogicalOperation::GreaterOrEqual), ("same", LogicalOperation::Same),
    ("alike", LogicalOperation::Alike), ("in", LogicalOperation::In), ("among", LogicalOperation::Among),
];
