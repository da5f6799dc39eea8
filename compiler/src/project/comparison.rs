//! The text of `compare`: two sides of fields and numbers with `+ - * /` and brackets.

use super::field;
use crate::diagnostic::Span;
use crate::document::{ArithmeticStep, Comparison, RuleField};
use crate::literal;

const OPERATORS: [char; 6] = ['+', '-', '*', '/', '(', ')'];
const SIGNS: [char; 4] = ['<', '>', '=', '!'];
const MAX_LENGTH: usize = 10_000;

/// The position of the first of `wanted` that is not between backticks.
fn find_outside(text: &str, wanted: &[char]) -> Option<usize> {
    let mut is_quoted = false;
    text.find(|c| {
        is_quoted ^= c == '`';
        !is_quoted && wanted.contains(&c)
    })
}

pub(super) fn parse(text: &str, span: &Span) -> Result<(Vec<RuleField>, Comparison), String> {
    if text.len() > MAX_LENGTH {
        return Err("the comparison is longer than the limit of 10,000 bytes".into());
    }
    let (left, rest) = text.split_at(find_outside(text, &SIGNS).ok_or("this compares nothing")?);
    let right = rest.trim_start_matches(SIGNS);
    let written = &rest[..rest.len() - right.len()];
    let sign = ["<", "<=", "=", ">=", ">"]
        .into_iter()
        .find(|&sign| sign == written || (sign, written) == ("=", "=="));
    let sign = sign.ok_or_else(|| format!("there is no relation {written:.20}"))?;
    if find_outside(right, &SIGNS).is_some() {
        return Err("a comparison has one relation, so give each its own rule".into());
    }
    let mut fields = Vec::new();
    let sides = [side(left, &mut fields, span)?, side(right, &mut fields, span)?];
    if fields.is_empty() {
        return Err("neither side has a field".into());
    }
    Ok((fields, Comparison { texts: [left, right].map(|side| side.trim().into()), sign, sides }))
}

/// Where the number or the name at the start of a text ends. The sign in `1e-3` is no operator.
fn operand_end(text: &str) -> usize {
    let next = |from: usize| find_outside(&text[from..], &OPERATORS).map_or(text.len(), |at| from + at);
    let end = next(0);
    let with_exponent = (end < text.len()).then(|| next(end + 1));
    with_exponent.filter(|&longer| literal::number(&text[..longer]).is_some()).unwrap_or(end)
}

fn operand(text: &str, fields: &mut Vec<RuleField>, span: &Span) -> Result<ArithmeticStep, String> {
    let text = text.trim();
    if let Some(number) = literal::number(text).filter(|number| number.is_finite()) {
        return Ok(ArithmeticStep::Number(number.to_bits()));
    }
    // Without this test, `0.5 m` would be the property '5 m' of a set '0'.
    let after_digits = text.trim_start_matches(|c: char| c.is_ascii_digit());
    let fraction = after_digits.strip_prefix(['.', ',']);
    let is_decimal = fraction.is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
    let begins_with_digit = after_digits.len() < text.len();
    if begins_with_digit && (is_decimal || !text.contains('.')) && text.matches('.').count() <= 1 {
        let help = "write a point for decimals, in SI and without a unit";
        return Err(format!("'{text:.80}' is no number: {help}"));
    }
    let field = field::parse(text, span)?;
    let position = fields.iter().position(|known| *known == field).unwrap_or(fields.len());
    fields.extend((position == fields.len()).then_some(field));
    Ok(ArithmeticStep::Field(position))
}

/// Puts a side in postfix order by the shunting-yard algorithm. On the stack of operators, `None` is an open bracket.
fn side(text: &str, fields: &mut Vec<RuleField>, span: &Span) -> Result<Vec<ArithmeticStep>, String> {
    let precedence = |step: &ArithmeticStep| match step {
        ArithmeticStep::Operator('+' | '-') => 1,
        ArithmeticStep::Operator(_) => 2,
        _ => 3,
    };
    let mut steps = Vec::new();
    let mut operators = Vec::<Option<ArithmeticStep>>::new();
    let mut wants_operand = true;
    let mut rest = text.trim();
    while let Some(first) = rest.chars().next() {
        let mut length = first.len_utf8();
        let mut emit_down_to = |lowest| {
            let binds_tighter = |step: ArithmeticStep| precedence(&step) >= lowest;
            while let Some(step) = operators.pop_if(|step| step.is_some_and(binds_tighter)) {
                steps.extend(step);
            }
        };
        match (first, wants_operand) {
            ('(', true) => operators.push(None),
            ('-', true) => operators.push(Some(ArithmeticStep::Negate)),
            ('+', true) => {}
            (')', false) => {
                emit_down_to(0);
                operators.pop().ok_or("a bracket closes that was not opened")?;
            }
            ('+' | '-' | '*' | '/', false) => {
                emit_down_to(precedence(&ArithmeticStep::Operator(first)));
                operators.push(Some(ArithmeticStep::Operator(first)));
                wants_operand = true;
            }
            (_, true) if !OPERATORS.contains(&first) => {
                length = operand_end(rest);
                steps.push(operand(&rest[..length], fields, span)?);
                wants_operand = false;
            }
            (_, true) => return Err(format!("a field or a number is missing before '{rest:.40}'")),
            (_, false) => return Err(format!("an operator is missing before '{rest:.40}'")),
        }
        rest = rest[length..].trim_start();
    }
    if wants_operand {
        return Err("a side ends without a field or a number".into());
    }
    for step in operators.into_iter().rev() {
        steps.push(step.ok_or("a bracket is not closed")?);
    }
    Ok(steps)
}
