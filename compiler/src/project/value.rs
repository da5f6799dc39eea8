//! Reads TOML values as texts, lists, tables and tests, and reports a value that has another form.

use toml::de::{DeTable, DeValue};

use super::{ProjectRulesReader, TomlValue};
use crate::diagnostic::{Code, Span};
use crate::document::{Constraint, FacetParameter};
use crate::literal::Ordered;
use crate::near_miss::did_you_mean;
use crate::pattern::{Pattern, escaped};
use crate::shorthand::{self, ShorthandError};

/// A TOML text, or a number or a date as the same value would be written in a text.
pub(super) fn scalar(value: &TomlValue<'_>) -> Option<String> {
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

impl ProjectRulesReader<'_> {
    pub(super) fn wrong_type<T>(&mut self, value: &TomlValue<'_>, wanted: &str, help: &str) -> Option<T> {
        let message = format!("this must be {wanted}, but its type is {}", value.get_ref().type_str());
        self.diagnostics.error(Code::Literal, &value.span(), message, help);
        None
    }

    pub(super) fn text(&mut self, value: &TomlValue<'_>) -> Option<String> {
        scalar(value).or_else(|| self.wrong_type(value, "one text", "write it between quotes"))
    }

    pub(super) fn table<'v, 'i>(
        &mut self,
        value: &'v TomlValue<'i>,
        example: &str,
    ) -> Option<&'v DeTable<'i>> {
        let table = value.get_ref().as_table();
        table.or_else(|| self.wrong_type(value, "a table", &format!("write it as {example}")))
    }

    /// The entries of a list. Any other value counts as a list of one.
    pub(super) fn entries<'v, 'i>(&mut self, value: &'v TomlValue<'i>) -> Vec<&'v TomlValue<'i>> {
        let entries = value.get_ref().as_array().map_or(vec![value], |list| list.iter().collect());
        if entries.is_empty() {
            let help = "give an entry, or remove the key";
            self.diagnostics.error(Code::EmptyValue, &value.span(), "the list is empty", help);
        }
        entries
    }

    /// The texts in a value or a list, each with its place. Empty texts are reported and left out.
    pub(super) fn texts(&mut self, value: Option<&TomlValue<'_>>) -> Vec<(String, Span)> {
        let entries = value.map(|value| self.entries(value)).unwrap_or_default();
        let mut texts: Vec<_> =
            entries.into_iter().filter_map(|entry| Some((self.text(entry)?, entry.span()))).collect();
        for (_, span) in texts.extract_if(.., |(text, _)| text.trim().is_empty()) {
            let help = "give a value, or remove it";
            self.diagnostics.error(Code::EmptyValue, &span, "the text is empty", help);
        }
        texts
    }

    pub(super) fn expect_keys(&mut self, table: &DeTable<'_>, known: &[&str], place: &str) {
        for key in table.keys().filter(|key| !known.contains(&&**key.get_ref())) {
            // Only `[units]` has too many keys to list.
            let all = match known.len() {
                ..20 => format!("it has {}", known.join(", ")),
                _ => "`idsieve info` prints the units of a model".into(),
            };
            let help = did_you_mean(key.get_ref(), known.iter().copied(), &all);
            let message = format!("`{:.80}` is no key of {place}", key.get_ref());
            self.diagnostics.error(Code::UnknownKey, &key.span(), message, help);
        }
    }

    /// The value that a shorthand was parsed to, or `None` after reporting why the shorthand is faulty.
    pub(super) fn report_shorthand<T>(
        &mut self,
        parsed: Result<T, ShorthandError>,
        span: &Span,
    ) -> Option<T> {
        let report = |error| match error {
            ShorthandError::NotEqual(message) => {
                self.first_not_equal.get_or_insert(self.diagnostics.all.len());
                let help = "use forbid, or list the values that are allowed";
                self.diagnostics.error(Code::Literal, span, message, help)
            }
            ShorthandError::Other(message) => {
                self.diagnostics.error(Code::Pattern, span, message, "patterns are those of XML Schema")
            }
        };
        parsed.map_err(report).ok()
    }

    /// Reads a test or a list of tests. Any one value or pattern may match, and all bounds must hold.
    pub(super) fn tests(
        &mut self,
        value: &TomlValue<'_>,
        parse: fn(&str) -> Result<Constraint, ShorthandError>,
    ) -> FacetParameter {
        let mut all = Constraint::default();
        for (text, span) in self.texts(Some(value)) {
            let Some(test) = self.report_shorthand(parse(&text), &span) else { continue };
            all.values.extend(test.values);
            all.patterns.extend(test.patterns);
            for (slot, bound) in test.bounds.into_iter().enumerate() {
                let Some(bound) = bound else { continue };
                let compare_with = |earlier| Ordered::parse(&bound)?.partial_cmp(&Ordered::parse(earlier)?);
                let order = all.bounds[slot].as_deref().map(compare_with);
                match order {
                    Some(None) => {
                        let message = "this bound and an earlier one are not both numbers";
                        let help = "write a point for decimals, and no unit";
                        self.diagnostics.error(Code::Literal, &span, message, help);
                    }
                    // The tighter of two bounds stays. The first two slots are the lower bounds.
                    Some(Some(order)) if order.is_gt() != (slot < 2) => {}
                    _ => all.bounds[slot] = Some(bound),
                }
            }
        }
        // In a constraint, both a value and a pattern would have to match.
        if !all.patterns.is_empty() {
            for text in std::mem::take(&mut all.values) {
                let pattern = Pattern::new(&escaped(&text)).map_err(ShorthandError::Other);
                all.patterns
                    .extend(self.report_shorthand(pattern, &value.span()).map(|(pattern, _)| pattern));
            }
        }
        FacetParameter { span: value.span(), ..all.into() }
    }

    /// Reads tests on a number, whose values and bounds `is_number` must accept.
    pub(super) fn number_tests(
        &mut self,
        value: &TomlValue<'_>,
        is_number: fn(&str) -> bool,
        example: &str,
    ) -> FacetParameter {
        let before = self.diagnostics.all.len();
        let parameter = self.tests(value, shorthand::test);
        let Constraint { values, bounds, patterns, .. } = &parameter.constraint;
        let texts = values.iter().chain(bounds.iter().flatten()).map(String::as_str);
        let mut faulty = texts.filter(|text| !is_number(text)).chain(patterns.iter().map(Pattern::source));
        if let Some(text) = faulty.next() {
            let help = format!("write it as {example}");
            let message = format!("'{text:.80}' is no test for such a number");
            self.diagnostics.error(Code::Literal, &value.span(), message, help);
        }
        // A harmless constraint replaces a faulty one, or the audit would report the same fault again.
        if self.diagnostics.all.len() > before {
            FacetParameter { span: value.span(), ..shorthand::exactly("0").into() }
        } else {
            parameter
        }
    }
}
