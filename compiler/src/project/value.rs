//! TOML values as texts, lists, tables and tests. Each says what is wrong with one, and where.

use toml::de::{DeTable, DeValue};

use super::{Reader, Value};
use crate::diagnostic::{Code, Span, did_you_mean};
use crate::document::{Constraint, Parameter};
use crate::literal::Ordered;
use crate::pattern::Pattern;
use crate::shorthand;

/// A text, or a number or a date as it would be written in one.
pub(super) fn scalar(value: &Value<'_>) -> Option<String> {
    match value.get_ref() {
        DeValue::String(text) => Some(text.to_string()),
        DeValue::Integer(number) => {
            i128::from_str_radix(number.as_str(), number.radix()).ok().map(|n| n.to_string())
        }
        DeValue::Float(number) => Some(number.as_str().into()),
        DeValue::Datetime(date) => Some(date.to_string()),
        DeValue::Boolean(_) | DeValue::Array(_) | DeValue::Table(_) => None,
    }
}

impl Reader<'_> {
    pub(super) fn wrong_type<T>(&mut self, value: &Value<'_>, wanted: &str, help: &str) -> Option<T> {
        let message = format!("this must be {wanted}, but its type is {}", value.get_ref().type_str());
        self.findings.error(Code::Literal, &value.span(), message, help);
        None
    }

    pub(super) fn text(&mut self, value: &Value<'_>) -> Option<String> {
        scalar(value).or_else(|| self.wrong_type(value, "one text", "write it between quotes"))
    }

    pub(super) fn table<'v, 'i>(&mut self, value: &'v Value<'i>, example: &str) -> Option<&'v DeTable<'i>> {
        value
            .get_ref()
            .as_table()
            .or_else(|| self.wrong_type(value, "a table", &format!("write it as {example}")))
    }

    /// One entry, or those of a list.
    pub(super) fn entries<'v, 'i>(&mut self, value: &'v Value<'i>) -> Vec<&'v Value<'i>> {
        let entries = value.get_ref().as_array().map_or(vec![value], |list| list.iter().collect());
        if entries.is_empty() {
            self.findings.error(
                Code::EmptyValue,
                &value.span(),
                "the list is empty",
                "give an entry, or remove the key",
            );
        }
        entries
    }

    /// One text or a list of them, none empty, each with its place.
    pub(super) fn texts(&mut self, value: Option<&Value<'_>>) -> Vec<(String, Span)> {
        let entries = value.map(|value| self.entries(value)).unwrap_or_default();
        let mut texts: Vec<_> =
            entries.into_iter().filter_map(|entry| Some((self.text(entry)?, entry.span()))).collect();
        for (_, span) in texts.extract_if(.., |(text, _)| text.trim().is_empty()) {
            self.findings.error(Code::EmptyValue, &span, "the text is empty", "give a value, or remove it");
        }
        texts
    }

    pub(super) fn only_keys(&mut self, table: &DeTable<'_>, known: &[&str], place: &str) {
        for key in table.keys().filter(|key| !known.contains(&&**key.get_ref())) {
            let all = match known.len() {
                ..20 => format!("it has {}", known.join(", ")),
                _ => "`idsieve info` prints the units of a model".into(),
            };
            let help = did_you_mean(key.get_ref(), known.iter().copied(), &all);
            self.findings.error(
                Code::UnknownKey,
                &key.span(),
                format!("`{:.80}` is no key of {place}", key.get_ref()),
                help,
            );
        }
    }

    /// Reports a fault in a short text.
    pub(super) fn sound<T>(&mut self, result: Result<T, String>, span: &Span) -> Option<T> {
        let report = |message: String| match message.contains("'not equal'") {
            true => self.findings.error(
                Code::Literal,
                span,
                message,
                "use forbid, or list the values that are allowed",
            ),
            false => self.findings.error(Code::Pattern, span, message, "patterns are those of XML Schema"),
        };
        result.map_err(report).ok()
    }

    /// A test or a list of them: any value or pattern may match, and all bounds must hold.
    pub(super) fn tests(
        &mut self,
        value: &Value<'_>,
        parse: fn(&str) -> Result<Constraint, String>,
    ) -> Parameter {
        let mut all = Constraint::default();
        for (text, span) in self.texts(Some(value)) {
            let Some(one) = self.sound(parse(&text), &span) else { continue };
            all.values.extend(one.values);
            all.patterns.extend(one.patterns);
            for (slot, bound) in
                one.bounds.into_iter().enumerate().filter_map(|(slot, bound)| Some((slot, bound?)))
            {
                let order = all.bounds[slot]
                    .as_deref()
                    .map(|old| Ordered::parse(&bound)?.partial_cmp(&Ordered::parse(old)?));
                match order {
                    Some(None) => self.findings.error(
                        Code::Literal,
                        &span,
                        "this bound and an earlier one are not both numbers",
                        "write a point for decimals, and no unit",
                    ),
                    Some(Some(order)) if order.is_gt() != (slot < 2) => {}
                    _ => all.bounds[slot] = Some(bound),
                }
            }
        }
        // In a constraint, both a value and a pattern would have to match.
        if !all.patterns.is_empty() {
            for text in std::mem::take(&mut all.values) {
                let pattern = Pattern::new(&shorthand::escaped(&text));
                all.patterns.extend(self.sound(pattern, &value.span()).map(|(pattern, _)| pattern));
            }
        }
        Parameter { span: value.span(), ..all.into() }
    }

    /// Tests on a number.
    pub(super) fn number_tests(
        &mut self,
        value: &Value<'_>,
        is_number: fn(&str) -> bool,
        example: &str,
    ) -> Parameter {
        let (before, parameter) = (self.findings.all.len(), self.tests(value, shorthand::test));
        let Constraint { values, bounds, patterns, .. } = &parameter.constraint;
        let texts = values.iter().chain(bounds.iter().flatten()).map(String::as_str);
        if let Some(text) =
            texts.filter(|text| !is_number(text)).chain(patterns.iter().map(Pattern::source)).next()
        {
            let help = format!("write it as {example}");
            self.findings.error(
                Code::Literal,
                &value.span(),
                format!("'{text:.80}' is no test for such a number"),
                help,
            );
        }
        // The audit would only say the same again.
        if self.findings.all.len() > before {
            Parameter { span: value.span(), ..shorthand::exactly("0").into() }
        } else {
            parameter
        }
    }
}
