//! A `[[rule]]`: a selection and one demand.

use std::sync::Arc;

use super::{ProjectRulesReader, TomlValue, comparison, field, specification};
use crate::diagnostic::Code;
use crate::document::{
    Cardinality, Clause, Facet, ProjectDemand, RuleField, Specification, SpecificationKind,
};

const DEMANDS: [&str; 7] = ["require", "forbid", "parent", "unique", "listed", "compare", "count"];
const OTHER_KEYS: [&str; 5] = ["name", "select", "description", "instructions", "identifier"];

impl ProjectRulesReader<'_> {
    pub(super) fn rule(&mut self, value: &TomlValue<'_>, number: usize) -> Specification {
        let span = value.span();
        let before = self.diagnostics.all.len();
        let mut rule = specification(&format!("Rule {number}"), SpecificationKind::Rule, span.clone());
        let Some(table) = self.table(value, "[[rule]], with its keys below") else { return rule };
        self.expect_keys(table, &[&OTHER_KEYS[..], &DEMANDS].concat(), "a rule");
        // Beside an unknown key, a missing key is not reported, since the unknown key is most likely its misspelling.
        let has_known_keys = self.diagnostics.all.len() == before;
        let [name, description, instructions, identifier] =
            ["name", "description", "instructions", "identifier"].map(|key| self.text(table.get(key)?));
        let name = name.filter(|name| !name.trim().is_empty());
        let mut demands: Vec<_> = DEMANDS.iter().filter_map(|&key| table.get_key_value(key)).collect();
        demands.sort_by_key(|(key, _)| key.span().start);
        let lacks_selection = !table.contains_key("select");
        for (is_missing, what, help) in [
            (name.is_none(), "name", r#"add name = "…", by which reports and waivers know it"#.into()),
            (lacks_selection, "selection", r#"add one such as select = { class = "IfcWall" }"#.into()),
            (demands.is_empty(), "demand", format!("add one of {}", DEMANDS.join(", "))),
        ] {
            if is_missing && has_known_keys {
                self.diagnostics.error(Code::Missing, &span, format!("the rule has no {what}"), help);
            }
        }
        if let [(first, _), (second, _), ..] = demands[..] {
            let message = format!("a rule has one demand, and this has both {first} and {second}");
            let help = "give each a [[rule]] of its own";
            self.diagnostics.error(Code::Repeated, &second.span(), message, help);
        }
        rule =
            Specification { name: name.unwrap_or(rule.name), description, instructions, identifier, ..rule };
        rule.applicability = table.get("select").map(|select| self.selection(select)).unwrap_or_default();
        match demands.first().map(|&(key, value)| (&**key.get_ref(), value)) {
            Some(("require", value)) => rule.requirements = self.selection(value),
            Some(("count", value)) => {
                let is_count = |text: &str| text.trim().parse::<u64>().is_ok();
                let count = self.number_tests(value, is_count, r#""2", or [">=1", "<=3"]"#);
                rule.cardinality = Cardinality::Required;
                rule.count = Some(count.constraint);
            }
            Some((key, value)) => {
                let clause = |demand| Clause { span: value.span(), ..Facet::Demand(demand).into() };
                rule.requirements.extend(self.demand(key, value).map(clause));
            }
            None => {}
        }
        rule
    }

    fn demand(&mut self, key: &str, value: &TomlValue<'_>) -> Option<ProjectDemand> {
        match key {
            "forbid" => Some(ProjectDemand::Forbid(self.selection(value))),
            "parent" => self.classes(Some(value), true, &value.span()).map(ProjectDemand::Parent),
            "unique" => self.field(value).map(ProjectDemand::Unique),
            "listed" => self.listed(value),
            _ => {
                let help = "write two sides with < <= = >= or >; a name that holds an operator or a bracket goes in `backticks`";
                let parsed = comparison::parse(&self.text(value)?, &value.span());
                let report = |fault| self.diagnostics.error(Code::Comparison, &value.span(), fault, help);
                let (fields, comparison) = parsed.map_err(report).ok()?;
                Some(ProjectDemand::Compare(fields, Arc::new(comparison)))
            }
        }
    }

    fn field(&mut self, value: &TomlValue<'_>) -> Option<RuleField> {
        let help = "a field is an attribute such as Tag, a property as SET.NAME, or classification:SYSTEM";
        let parsed = field::parse(&self.text(value)?, &value.span());
        parsed.map_err(|fault| self.diagnostics.error(Code::Literal, &value.span(), fault, help)).ok()
    }

    fn listed(&mut self, value: &TomlValue<'_>) -> Option<ProjectDemand> {
        const EXAMPLE: &str = r#"{ field = "Tag", file = "codes.xlsx", column = "Code" }"#;
        let table = self.table(value, EXAMPLE)?;
        let before = self.diagnostics.all.len();
        self.expect_keys(table, &["field", "file", "column", "sheet"], "listed");
        let has_known_keys = self.diagnostics.all.len() == before;
        let [field, file, column] = ["field", "file", "column"].map(|key| {
            if has_known_keys && !table.contains_key(key) {
                let message = format!("listed has no {key}");
                let help = format!("write it as {EXAMPLE}");
                self.diagnostics.error(Code::Missing, &value.span(), message, help);
            }
            table.get(key)
        });
        let field = self.field(field?);
        let file = file?;
        let column = column?;
        let sheet = table.get("sheet").and_then(|sheet| self.text(sheet));
        let file_name = self.text(file)?;
        let header = self.text(column)?;
        match self.lists.get(&file_name, sheet, &header) {
            Ok(loaded) => {
                if let Some(left_out) = loaded.left_out {
                    let help = "delete a code that is withdrawn, and show one that is not";
                    self.diagnostics.warn(
                        Code::CodeList,
                        &file.span(),
                        format!("{file_name}: {left_out}"),
                        help,
                    );
                }
                Some(ProjectDemand::Listed(field?, loaded.list))
            }
            Err(fault) => {
                let span = if fault.is_about_column { column.span() } else { file.span() };
                let message = format!("{file_name}: {}", fault.message);
                self.diagnostics.error(Code::CodeList, &span, message, fault.help);
                None
            }
        }
    }
}
