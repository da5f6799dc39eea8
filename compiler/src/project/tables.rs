//! The tables `[file]`, `[units]`, `[georeference]` and `[sets]`.

use idsieve_schema::Release;

use super::{Reader, Value, specification};
use crate::diagnostic::{Code, did_you_mean};
use crate::document::{Clause, Constraint, Demand, Entity, Facet, Fact, Form, Parameter, Specification};
use crate::{literal, shorthand};

/// In the order of their results.
pub(super) const NAMES: [&str; 4] = ["file", "units", "georeference", "sets"];

const SETS: [&str; 5] = [
    "IFCPROPERTYSET",
    "IFCELEMENTQUANTITY",
    "IFCMATERIALPROPERTIES",
    "IFCPROFILEPROPERTIES",
    "IFCEXTENDEDMATERIALPROPERTIES",
];

fn facts(table: &str) -> Vec<Fact> {
    use Fact::{
        Author, Authorization, Crs, Eastings, Height, Name, Northings, Organization, OriginatingSystem,
        Schema, View,
    };
    match table {
        "file" => vec![Name, Schema, View, Author, Organization, OriginatingSystem, Authorization],
        "georeference" => vec![Crs, Height, Eastings, Northings],
        "sets" => vec![Name],
        _ => {
            let enumerations =
                |release: Release| ["IFCUNITENUM", "IFCDERIVEDUNITENUM"].map(|name| release.data_type(name));
            let types =
                Release::ALL.into_iter().flat_map(enumerations).flatten().flat_map(|found| found.values());
            let mut types: Vec<&str> = types.chain(["MONETARYUNIT"]).collect();
            types.sort_unstable();
            types.dedup();
            types.into_iter().map(|name| Fact::Unit(name.into())).collect()
        }
    }
}

/// A test on a unit, in which `m2` and `m3` stand for what few keyboards have.
fn unit_test(text: &str) -> Result<Constraint, String> {
    let mut test = shorthand::test(text)?;
    for label in test.values.iter_mut().filter(|label| label.chars().count() <= 4) {
        *label = label.replace("m2", "m²").replace("m3", "m³");
    }
    Ok(test)
}

fn schema_test(text: &str) -> Result<Constraint, String> {
    let mut test = shorthand::test(text)?;
    test.values.iter_mut().for_each(|name| name.make_ascii_uppercase());
    Ok(test)
}

impl Reader<'_> {
    pub(super) fn about_the_model(&mut self, name: &str, value: &Value<'_>) -> Specification {
        let mut found = specification(name, Form::File, value.span());
        let Some(table) = self.table(value, &format!("[{name}], with its keys below")) else { return found };
        let facts = facts(name);
        self.only_keys(
            table,
            &facts.iter().map(|fact| fact.names().0).collect::<Vec<_>>(),
            &format!("[{name}]"),
        );
        let mut given: Vec<_> =
            facts.iter().filter_map(|fact| Some((fact, table.get(fact.names().0)?))).collect();
        given.sort_by_key(|(_, value)| value.span().start);
        let clause = |facet, span| Clause { span, ..Clause::from(facet) };
        if name == "georeference" {
            found
                .requirements
                .push(clause(Facet::Demand(Demand::Fact(Fact::Georeference, None)), value.span()));
        } else if table.is_empty() {
            self.findings.error(
                Code::Missing,
                &value.span(),
                format!("[{name}] demands nothing"),
                "give it a key, or remove it",
            );
        }
        for (fact, value) in given {
            let test = Some(self.fact_tests(fact, value));
            let facet = match name {
                "sets" => Facet::Attribute { name: shorthand::exactly("Name").into(), value: test },
                _ => Facet::Demand(Demand::Fact(fact.clone(), test)),
            };
            found.requirements.push(clause(facet, value.span()));
        }
        if name == "sets" {
            let name = Constraint { values: SETS.map(String::from).into(), ..Constraint::default() }.into();
            found
                .applicability
                .push(clause(Facet::Entity(Entity { name, predefined_type: None }), value.span()));
            found.form = Form::Sets;
        }
        found
    }

    fn fact_tests(&mut self, fact: &Fact, value: &Value<'_>) -> Parameter {
        let parameter = match fact {
            Fact::Eastings | Fact::Northings => {
                return self.number_tests(
                    value,
                    |text| literal::number(text).is_some(),
                    r#"[">100000", "<250000"], in metres"#,
                );
            }
            Fact::Unit(_) => self.tests(value, unit_test),
            Fact::Schema => self.tests(value, schema_test),
            _ => self.tests(value, shorthand::test),
        };
        if parameter.constraint.has_bounds() {
            self.findings.error(
                Code::Literal,
                &value.span(),
                "this is a text, which no bound can match",
                "give values or ~patterns",
            );
        }
        let releases = Release::EVERY.map(Release::name);
        let is_unknown = |name: &&String| *fact == Fact::Schema && !releases.contains(&name.as_str());
        for name in parameter.constraint.values.iter().filter(is_unknown) {
            let help = did_you_mean(name, releases, "the published ones are IFC2X3, IFC4 and IFC4X3_ADD2");
            self.findings.warn(
                Code::IfcVersion,
                &value.span(),
                format!("{name:.80} is no release of IFC"),
                help,
            );
        }
        parameter
    }
}
