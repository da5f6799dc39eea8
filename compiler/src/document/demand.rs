//! What project rules can ask and IDS cannot.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::{Clause, Entity, Parameter};
use crate::literal;
use crate::matcher::is_close;

/// A requirement of project rules.
#[derive(Clone, Debug, PartialEq)]
#[expect(clippy::large_enum_variant, reason = "it is kept in a facet, which is larger still")]
pub enum Demand {
    /// Not to meet all of these.
    Forbid(Vec<Clause>),
    /// To have a direct parent, and none of another class.
    Parent(Entity),
    /// To share the field's value with no other selected object.
    Unique(Field),
    /// To have a value, and none that the list lacks.
    Listed(Field, Arc<CodeList>),
    /// To have a number in each field, for which the comparison holds.
    Compare(Vec<Field>, Arc<Comparison>),
    /// Something about the file as a whole, and what it must be.
    Fact(Fact, Option<Parameter>),
}

impl Demand {
    pub(super) fn kind(&self) -> &'static str {
        match self {
            Self::Forbid(_) => "forbid",
            Self::Parent(_) => "parent",
            Self::Unique(_) => "unique",
            Self::Listed(..) => "listed",
            Self::Compare(..) => "compare",
            Self::Fact(Fact::Unit(_), _) => "units",
            Self::Fact(fact, _) if fact.is_georeference() => "georeference",
            Self::Fact(..) => "file",
        }
    }

    /// The fields that it reads.
    pub fn fields(&self) -> &[Field] {
        match self {
            Self::Unique(field) | Self::Listed(field, _) => std::slice::from_ref(field),
            Self::Compare(fields, _) => fields,
            _ => &[],
        }
    }
}

/// An attribute, a property or the code in a classification system.
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    /// As in `SE_Asset.Id`, or `CoClass code`.
    pub name: String,
    /// The facet that an object with any value there meets.
    pub clause: Box<Clause>,
}

/// Something that a model has as a whole.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the names are the keys of project rules")]
pub enum Fact {
    Name,
    Schema,
    View,
    Author,
    Organization,
    OriginatingSystem,
    Authorization,
    /// The project's unit of a type such as `LENGTHUNIT`.
    Unit(String),
    /// That the model's coordinates are tied to a coordinate system at all.
    Georeference,
    Crs,
    Height,
    Eastings,
    Northings,
}

impl Fact {
    /// Its key in project rules, and what it is in words.
    pub fn names(&self) -> (&str, &str) {
        match self {
            Self::Name => ("name", "file name"),
            Self::Schema => ("schema", "schema"),
            Self::View => ("view", "view"),
            Self::Author => ("author", "author"),
            Self::Organization => ("organization", "organization"),
            Self::OriginatingSystem => ("originating_system", "originating system"),
            Self::Authorization => ("authorization", "authorization"),
            Self::Unit(unit_type) => (unit_type, unit_type),
            Self::Georeference => ("georeference", "map conversion"),
            Self::Crs => ("crs", "coordinate system"),
            Self::Height => ("height", "height system"),
            Self::Eastings => ("eastings", "easting"),
            Self::Northings => ("northings", "northing"),
        }
    }

    /// Whether it is a key of `[georeference]`, or that table itself.
    pub fn is_georeference(&self) -> bool {
        matches!(self, Self::Georeference | Self::Crs | Self::Height | Self::Eastings | Self::Northings)
    }
}

/// One column of a CSV or XLSX file.
#[derive(Debug, PartialEq, Eq)]
pub struct CodeList {
    /// As the rules name it.
    pub file: String,
    /// Its header.
    pub column: String,
    /// Distinct and ascending.
    codes: Vec<String>,
    /// The bits of the codes that are numbers too, in the order of the numbers.
    numbers: Vec<u64>,
}

impl Hash for CodeList {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.file, &self.column).hash(state);
    }
}

impl CodeList {
    /// A list of these codes, in any order.
    pub fn new(file: &str, column: &str, mut codes: Vec<String>) -> Self {
        codes.sort_unstable();
        codes.dedup();
        // In 1,000 the comma may as well part thousands.
        let with_comma = |code: &str| {
            let (whole, fraction) =
                code.split_once(',').filter(|(whole, rest)| rest.len() != 3 || *whole == "0")?;
            literal::number(&format!("{whole}.{fraction}"))
        };
        let mut numbers: Vec<f64> =
            codes.iter().filter_map(|code| literal::number(code).or_else(|| with_comma(code))).collect();
        numbers.sort_unstable_by(f64::total_cmp);
        let numbers = numbers.into_iter().map(f64::to_bits).collect();
        Self { file: file.into(), column: column.into(), codes, numbers }
    }

    /// The distinct codes, in order.
    pub fn codes(&self) -> &[String] {
        &self.codes
    }

    /// Whether a text is a code, letter for letter.
    pub fn has(&self, text: &str) -> bool {
        self.codes.binary_search_by(|code| code.as_str().cmp(text)).is_ok()
    }

    /// Whether a code stands for a number. A whole one must be exact, since 1000001 is another code than 1000000.
    pub fn has_number(&self, number: f64) -> bool {
        let above = self.numbers.partition_point(|&own| f64::from_bits(own) < number);
        let mut nearest =
            self.numbers.iter().skip(above.saturating_sub(1)).take(2).map(|&own| f64::from_bits(own));
        nearest.any(|own| own == number || number.fract() != 0.0 && is_close(number, own))
    }

    /// The code that differs from a text in the shortest stretch, if they have at least half in common.
    pub fn nearest(&self, text: &str) -> Option<&str> {
        let is_same = |(a, b): &(u8, u8)| a.eq_ignore_ascii_case(b);
        let distance = |code: &String| {
            let start = code.bytes().zip(text.bytes()).take_while(is_same).count();
            let end = code.bytes().rev().zip(text.bytes().rev()).take_while(is_same).count();
            let (shared, longest) =
                ((start + end).min(code.len()).min(text.len()), code.len().max(text.len()));
            (2 * shared >= longest).then_some((longest - shared, std::cmp::Reverse(start)))
        };
        self.codes
            .iter()
            .filter_map(|code| Some((distance(code)?, code.as_str())))
            .min()
            .map(|(_, code)| code)
    }
}

/// One step of a side of a comparison, which is in postfix order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    /// The number in the field at this position.
    Field(usize),
    /// The bits of a number.
    Number(u64),
    /// One of `+ - * /`, on the last two results.
    Operator(char),
    /// The last result with the other sign.
    Negate,
}

/// Two sides, and how they must relate.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Comparison {
    /// The sides as they are written.
    pub texts: [String; 2],
    /// One of `<`, `<=`, `=`, `>=` and `>`.
    pub sign: &'static str,
    /// The sides as steps.
    pub sides: [Vec<Step>; 2],
}

/// A result of arithmetic, and how far rounding may have moved it.
#[derive(Clone, Copy, Default)]
pub struct Rounded {
    /// The result. It is not finite after a division by zero.
    pub value: f64,
    error: f64,
}

impl Comparison {
    /// Both sides, for a number in each field. `stack` is room to work in.
    pub fn work_out(&self, field: impl Fn(usize) -> f64, stack: &mut Vec<Rounded>) -> [Rounded; 2] {
        let rounded = |value: f64, error: f64| Rounded { value, error: error + value.abs() * f64::EPSILON };
        self.sides.each_ref().map(|steps| {
            for step in steps {
                let mut last = || stack.pop().unwrap_or_default();
                let result = match *step {
                    Step::Field(position) => rounded(field(position), 0.0),
                    Step::Number(bits) => rounded(f64::from_bits(bits), 0.0),
                    Step::Negate => {
                        let own = last();
                        Rounded { value: -own.value, ..own }
                    }
                    Step::Operator(operator) => {
                        let (Rounded { value: b, error: of_b }, Rounded { value: a, error: of_a }) =
                            (last(), last());
                        match operator {
                            '+' => rounded(a + b, of_a + of_b),
                            '-' => rounded(a - b, of_a + of_b),
                            '*' => rounded(a * b, a.abs() * of_b + b.abs() * of_a),
                            _ if b.abs() <= of_b => rounded(f64::NAN, 0.0),
                            _ => rounded(a / b, (of_a + (a / b).abs() * of_b) / b.abs()),
                        }
                    }
                };
                stack.push(result);
            }
            stack.pop().unwrap_or_default()
        })
    }

    /// Whether it holds. Sides that only the rounding of arithmetic parts are equal, as 0.1 + 0.2 and 0.3 are.
    pub fn holds(&self, [left, right]: [Rounded; 2]) -> bool {
        let has_arithmetic = self.sides.iter().flatten().any(|step| matches!(step, Step::Operator(_)));
        let (a, b) = (left.value, right.value);
        let is_equal = a == b || has_arithmetic && (a - b).abs() <= left.error + right.error;
        a.is_finite()
            && b.is_finite()
            && match self.sign {
                "<" => a < b && !is_equal,
                "<=" => a < b || is_equal,
                ">=" => a > b || is_equal,
                ">" => a > b && !is_equal,
                _ => is_equal || is_close(a, b),
            }
    }
}
