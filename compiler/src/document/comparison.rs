//! The arithmetic of a `compare` rule.

use crate::matcher::is_close;

/// One step of a side of a comparison, which is in postfix order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ArithmeticStep {
    /// The number in the field at this position.
    Field(usize),
    /// The bits of a number.
    Number(u64),
    /// One of `+ - * /`, on the last two results.
    Operator(char),
    /// The last result with the other sign.
    Negate,
}

/// Two sides of arithmetic, and the relation that must hold between the sides.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Comparison {
    /// The sides as they are written.
    pub texts: [String; 2],
    /// One of `<`, `<=`, `=`, `>=` and `>`.
    pub sign: &'static str,
    /// The sides as steps.
    pub sides: [Vec<ArithmeticStep>; 2],
}

/// A result of arithmetic, and how far rounding may have moved it.
#[derive(Clone, Copy, Default)]
pub struct Rounded {
    /// The result, which is not finite after a division by zero.
    pub value: f64,
    error: f64,
}

impl Comparison {
    /// The comparison as one text, such as `Width < 2 * Height`.
    pub(crate) fn text(&self) -> String {
        self.texts.join(&format!(" {} ", self.sign))
    }

    /// Evaluates both sides. `field` gives the number in each field, and `stack` is scratch space that the caller can reuse.
    pub fn work_out(&self, field: impl Fn(usize) -> f64, stack: &mut Vec<Rounded>) -> [Rounded; 2] {
        let rounded = |value: f64, error: f64| Rounded { value, error: error + value.abs() * f64::EPSILON };
        self.sides.each_ref().map(|steps| {
            for step in steps {
                let mut pop = || stack.pop().unwrap_or_default();
                let result = match *step {
                    ArithmeticStep::Field(position) => rounded(field(position), 0.0),
                    ArithmeticStep::Number(bits) => rounded(f64::from_bits(bits), 0.0),
                    ArithmeticStep::Negate => {
                        let operand = pop();
                        Rounded { value: -operand.value, ..operand }
                    }
                    ArithmeticStep::Operator(operator) => {
                        let Rounded { value: b, error: b_error } = pop();
                        let Rounded { value: a, error: a_error } = pop();
                        match operator {
                            '+' => rounded(a + b, a_error + b_error),
                            '-' => rounded(a - b, a_error + b_error),
                            '*' => rounded(a * b, a.abs() * b_error + b.abs() * a_error),
                            _ if b.abs() <= b_error => rounded(f64::NAN, 0.0),
                            _ => rounded(a / b, (a_error + (a / b).abs() * b_error) / b.abs()),
                        }
                    }
                };
                stack.push(result);
            }
            stack.pop().unwrap_or_default()
        })
    }

    /// Whether the relation holds. Sides that differ only by the rounding of arithmetic are equal, as 0.1 + 0.2 and 0.3 are.
    pub fn holds(&self, [left, right]: [Rounded; 2]) -> bool {
        let has_arithmetic =
            self.sides.iter().flatten().any(|step| matches!(step, ArithmeticStep::Operator(_)));
        let a = left.value;
        let b = right.value;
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
