//! The tables `[file]`, `[units]`, `[georeference]` and `[sets]`.

use idsieve_schema::Release;

use super::{ProjectRulesReader, TomlValue, specification};
use crate::diagnostic::Code;
use crate::document::{
    Clause, Constraint, Entity, Facet, FacetParameter, Fact, ProjectDemand, Specification, SpecificationKind,
};
use crate::literal;
use crate::near_miss::did_you_mean;
use crate::shorthand::{self, ShorthandError};

/// The tables, in the order in which reports list their results.
pub(super) const NAMES: [&str; 4] = ["file", "units", "georeference", "sets"];

const SETS: [&str; 5] = [
    "IFCPROPERTYSET",
    "IFCELEMENTQUANTITY",
    "IFCMATERIALPROPERTIES",
    "IFCPROFILEPROPERTIES",
    "IFCEXTENDEDMATERIALPROPERTIES",
];

/// The facts that a table has keys for.
fn facts(table: &str) -> Vec<Fact> {
    use Fact::*;
    match table {
        "file" => vec![Name, Schema, View, Author, Organization, OriginatingSystem, Authorization],
        "georeference" => vec![Crs, Height, Eastings, Northings],
        "sets" => vec![Name],
        _ => {
            let enumerations =
                |release: Release| ["IFCUNITENUM", "IFCDERIVEDUNITENUM"].map(|name| release.data_type(name));
            let data_types = Release::ALL.into_iter().flat_map(enumerations).flatten();
            let types = data_types.flat_map(|data_type| data_type.values());
            let mut types: Vec<&str> = types.chain(["MONETARYUNIT"]).collect();
            types.sort_unstable();
            types.dedup();
            types.into_iter().map(|name| Fact::Unit(name.into())).collect()
        }
    }
}

/// Parses a test on a unit, in which `m2` and `m3` stand for `m²` and `m³`.
fn unit_test(text: &str) -> Result<Constraint, ShorthandError> {
    let mut test = shorthand::test(text)?;
    for label in test.values.iter_mut().filter(|label| label.chars().count() <= 4) {
        *label = label.replace("m2", "m²").replace("m3", "m³");
    }
    Ok(test)
}

fn schema_test(text: &str) -> Result<Constraint, ShorthandError> {
    let mut test = shorthand::test(text)?;
    test.values.iter_mut().for_each(|name| name.make_ascii_uppercase());
    Ok(test)
}

impl ProjectRulesReader<'_> {
    pub(super) fn model_table(&mut self, name: &str, value: &TomlValue<'_>) -> Specification {
        let mut rule = specification(name, SpecificationKind::File, value.span());
        let Some(table) = self.table(value, &format!("[{name}], with its keys below")) else { return rule };
        let facts = facts(name);
        let keys = Vec::from_iter(facts.iter().map(|fact| fact.names().0));
        self.expect_keys(table, &keys, &format!("[{name}]"));
        let mut given: Vec<_> =
            facts.iter().filter_map(|fact| Some((fact, table.get(fact.names().0)?))).collect();
        given.sort_by_key(|(_, value)| value.span().start);
        let clause = |facet, span| Clause { span, ..Clause::from(facet) };
        if name == "georeference" {
            rule.requirements
                .push(clause(Facet::Demand(ProjectDemand::Fact(Fact::Georeference, None)), value.span()));
        } else if table.is_empty() {
            let message = format!("[{name}] demands nothing");
            self.diagnostics.error(Code::Missing, &value.span(), message, "give it a key, or remove it");
        }
        for (fact, value) in given {
            let test = Some(self.fact_tests(fact, value));
            let facet = match name {
                "sets" => Facet::Attribute { name: shorthand::exactly("Name").into(), value: test },
                _ => Facet::Demand(ProjectDemand::Fact(fact.clone(), test)),
            };
            rule.requirements.push(clause(facet, value.span()));
        }
        if name == "sets" {
            let name = Constraint { values: SETS.map(String::from).into(), ..Constraint::default() }.into();
            rule.applicability
                .push(clause(Facet::Entity(Entity { name, predefined_type: None }), value.span()));
            rule.form = SpecificationKind::Sets;
        }
        rule
    }

    fn fact_tests(&mut self, fact: &Fact, value: &TomlValue<'_>) -> FacetParameter {
        let parameter = match fact {
            Fact::Eastings | Fact::Northings => {
                let example = r#"[">100000", "<250000"], in metres"#;
                return self.number_tests(value, |text| literal::number(text).is_some(), example);
            }
            Fact::Unit(_) => self.tests(value, unit_test),
            Fact::Schema => self.tests(value, schema_test),
            _ => self.tests(value, shorthand::test),
        };
        if parameter.constraint.has_bounds() {
            let message = "this is a text, which no bound can match";
            self.diagnostics.error(Code::Literal, &value.span(), message, "give values or ~patterns");
        }
        let releases = Release::EVERY.map(Release::name);
        let is_unknown = |name: &&String| *fact == Fact::Schema && !releases.contains(&name.as_str());
        for name in parameter.constraint.values.iter().filter(is_unknown) {
            let help = did_you_mean(name, releases, "the published ones are IFC2X3, IFC4 and IFC4X3_ADD2");
            let message = format!("{name:.80} is no release of IFC");
            self.diagnostics.warn(Code::IfcVersion, &value.span(), message, help);
        }
        parameter
    }
}
