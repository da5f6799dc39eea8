//! A selection: a table with the facets of a query as its keys.

use idsieve_schema::Release;
use toml::de::DeTable;

use super::{ProjectRulesReader, TomlValue};
use crate::audit::selects_any;
use crate::classes;
use crate::diagnostic::{Code, Span};
use crate::document::{Clause, Constraint, Entity, Facet, FacetParameter, PartOfRelation};
use crate::near_miss::did_you_mean;
use crate::shorthand::{self, ShorthandError};

const KEYS: [&str; 9] = [
    "class",
    "subclasses",
    "predefined_type",
    "attribute",
    "property",
    "classification",
    "material",
    "part_of",
    "relation",
];
const EXAMPLE: &str = r#"{ class = "IfcWall" }"#;

/// The clause for a facet at a place in the file. The facet's parameters get the same place.
pub(super) fn clause_at(mut facet: Facet, span: &Span) -> Clause {
    let parameters: Vec<&mut FacetParameter> = match &mut facet {
        Facet::Attribute { name, value } => value.iter_mut().chain([name]).collect(),
        Facet::Property { set, name, value, .. } => value.iter_mut().chain([set, name]).collect(),
        Facet::Classification { system, value } => system.iter_mut().chain(value).collect(),
        Facet::Material { value } => value.iter_mut().collect(),
        _ => Vec::new(),
    };
    parameters.into_iter().for_each(|parameter| parameter.span = span.clone());
    Clause { span: span.clone(), ..facet.into() }
}

/// A name in which `*` is any text, or `~PATTERN`, or `=VALUE`.
fn name_or_test(text: &str) -> Result<Constraint, ShorthandError> {
    let is_test = text.starts_with(['~', '=']);
    if is_test { shorthand::test(text) } else { Ok(shorthand::names(&[text])?.constraint) }
}

fn material(text: &str) -> Result<Facet, ShorthandError> {
    if text.starts_with(['~', '=']) {
        Ok(Facet::Material { value: Some(shorthand::test(text)?.into()) })
    } else {
        shorthand::material(text)
    }
}

/// The facets that the keys of a table give, except for `relation`, whose meaning depends on where the table is.
struct SelectionFacets {
    entity: Option<Entity>,
    others: Vec<Clause>,
}

impl ProjectRulesReader<'_> {
    pub(super) fn selection(&mut self, value: &TomlValue<'_>) -> Vec<Clause> {
        let Some(table) = self.table(value, EXAMPLE) else { return Vec::new() };
        if table.is_empty() {
            let help = format!("write it as {EXAMPLE}");
            self.diagnostics.error(Code::Missing, &value.span(), "the selection is empty", help);
        }
        if let (Some(relation), None) = (table.get("relation"), table.get("part_of")) {
            let help = "add part_of, or remove this";
            self.diagnostics.error(Code::Relation, &relation.span(), "a relation needs a whole", help);
        }
        let SelectionFacets { entity, others } = self.facets(table, &value.span());
        let entity =
            entity.map(|entity| Clause { span: entity.name.span.clone(), ..Facet::Entity(entity).into() });
        entity.into_iter().chain(others).collect()
    }

    fn facets(&mut self, table: &DeTable<'_>, span: &Span) -> SelectionFacets {
        self.expect_keys(table, &KEYS, "a selection");
        let subclasses = table.get("subclasses");
        let with_subclasses = subclasses.is_some_and(|value| {
            let flag = value.get_ref().as_bool();
            flag.or_else(|| self.wrong_type(value, "true or false", "write it without quotes"))
                .unwrap_or(true)
        });
        if let (Some(value), None) = (subclasses, table.get("class")) {
            let help = "add class; for a whole, write part_of = { class = \"…\", subclasses = true }";
            self.diagnostics.error(Code::Missing, &value.span(), "subclasses needs a class beside it", help);
        }
        let predefined_type = table.get("predefined_type").map(|value| self.tests(value, name_or_test));
        let has_entity = table.contains_key("class") || predefined_type.is_some();
        let entity = has_entity.then(|| self.classes(table.get("class"), with_subclasses, span)).flatten();
        let mut others = Vec::new();
        let parsers: [(_, fn(&str) -> _); 4] = [
            ("attribute", shorthand::attribute),
            ("property", shorthand::property),
            ("classification", shorthand::classification),
            ("material", material),
        ];
        for (key, parse) in parsers {
            let texts = self.texts(table.get(key));
            for (text, span) in &texts {
                self.audit_shorthand(text, span);
                others.extend(self.report_shorthand(parse(text), span).map(|facet| clause_at(facet, span)));
            }
            self.audit_list(key, &texts);
        }
        if let Some(wholes) = table.get("part_of") {
            let relations = self.relations(table);
            for whole in self.entries(wholes) {
                others.extend(self.part_of(whole, &relations));
            }
        }
        SelectionFacets { entity: entity.map(|entity| Entity { predefined_type, ..entity }), others }
    }

    /// Reports likely typing errors in a test. A mistyped test matches nothing, so a `forbid` rule would pass.
    fn audit_shorthand(&mut self, text: &str, span: &Span) {
        let (name, test) = text.split_at(text.find(['=', '~', '<', '>']).unwrap_or(text.len()));
        let is_numeral = |text: &str| crate::literal::number(&text.replace(',', ".")).is_some();
        let (is_error, message, help) = match test.strip_prefix('=') {
            _ if name.contains(['≥', '≤', '≠']) => {
                (true, "has a sign that is no test", "write >= or <=, or use forbid")
            }
            _ if name.contains('`') => (
                true,
                "has backticks, which only a field takes",
                r"write the name as it is, with \. for a dot in a set's",
            ),
            Some(rest) if rest.strip_prefix(['<', '>']).is_some_and(is_numeral) => {
                (true, "has its signs the wrong way round", "write >= or <=")
            }
            Some(rest) if rest.starts_with('=') => {
                (false, "asks for a value that begins with =", "write one = if that is not meant")
            }
            Some(rest) if rest.contains(',') && is_numeral(rest) => {
                (false, "asks for a text, which no number matches", "write a point for decimals")
            }
            Some(rest) if rest.trim_end() != rest || rest.starts_with(' ') && !name.ends_with(' ') => (
                false,
                "asks for a value with space at its start or end",
                "remove the space if that is not meant",
            ),
            _ => return,
        };
        self.diagnostics.add(Code::Literal, span, format!("'{text:.80}' {message}"), help).is_error =
            is_error;
    }

    /// Warns of two values for one name in a list. A list of classes means any of the classes, but here all values
    /// must match.
    fn audit_list(&mut self, key: &str, texts: &[(String, Span)]) {
        let name = |text: &str| {
            if key == "material" { Some(String::new()) } else { Some(text.split_once('=')?.0.to_owned()) }
        };
        let is_pair = |pair: &&[(String, Span)]| {
            name(&pair[0].0)
                .is_some_and(|first| !first.ends_with(['<', '>']) && Some(first) == name(&pair[1].0))
        };
        if let Some(pair) = texts.windows(2).find(is_pair) {
            let message =
                format!("an object must have both '{:.80}' and '{:.80}' to match", pair[0].0, pair[1].0);
            let help = "for either of them, write one pattern such as ~A|B";
            self.diagnostics.warn(Code::Contradiction, &pair[1].1, message, help);
        }
    }

    fn relations(&mut self, table: &DeTable<'_>) -> Vec<PartOfRelation> {
        let mut relations = Vec::new();
        for (name, span) in self.texts(table.get("relation")) {
            let Some(relation) = PartOfRelation::named(&name) else {
                let all = PartOfRelation::ALL.map(PartOfRelation::name).join(" ");
                let help =
                    did_you_mean(&name, all.split(' '), &format!("choose from {}", all.replace(' ', ", ")));
                let message = format!("there is no relation {name:.80}");
                self.diagnostics.error(Code::Relation, &span, message, help);
                continue;
            };
            relations.push(relation);
        }
        relations.sort_unstable();
        relations.dedup();
        relations
    }

    /// Reads a class, or a selection of wholes. A `relation` inside that selection leads to the wholes, unless the selection
    /// has a `part_of` of its own.
    pub(super) fn part_of(&mut self, value: &TomlValue<'_>, relations: &[PartOfRelation]) -> Option<Clause> {
        let span = value.span();
        let mut relations = relations.to_vec();
        let (whole, having) = match value.get_ref().as_table() {
            Some(table) => {
                if let (Some(inner), None) = (table.get("relation"), table.get("part_of")) {
                    if !relations.is_empty() {
                        let message = "the relation is given twice";
                        self.diagnostics.error(Code::Repeated, &inner.span(), message, "remove one");
                    }
                    relations = self.relations(table);
                }
                let SelectionFacets { entity, others } = self.facets(table, &span);
                (entity.or_else(|| self.classes(None, true, &span))?, others)
            }
            None => (self.classes(Some(value), false, &span)?, Vec::new()),
        };
        Some(Clause { span, ..Facet::PartOf { whole, relations, having }.into() })
    }

    /// The entity facet for any of the given classes, or without a value for every object and type.
    pub(super) fn classes(
        &mut self,
        value: Option<&TomlValue<'_>>,
        with_subclasses: bool,
        around: &Span,
    ) -> Option<Entity> {
        let texts = self.texts(value);
        texts.iter().for_each(|(name, span)| self.audit_class(name, with_subclasses, span));
        let names: Vec<&str> = texts.iter().map(|(name, _)| name.as_str()).collect();
        let span = value.map_or(around.clone(), TomlValue::span);
        let entity = match value {
            Some(_) if names.is_empty() => return None,
            Some(_) => shorthand::entity(&names, with_subclasses, None),
            None => shorthand::entity(&["IfcObjectDefinition"], true, None),
        };
        let mut entity = self.report_shorthand(entity, &span)?;
        entity.name.span = span;
        entity.name.constraint.with_renamed = true;
        Some(entity)
    }

    fn audit_class(&mut self, name: &str, with_subclasses: bool, span: &Span) {
        let upper = name.trim().to_ascii_uppercase();
        let definition = |release: Release| Some(release.class(classes::by_either_name(&upper, release)?));
        let definitions = || Release::ALL.into_iter().filter_map(definition);
        if !shorthand::names(&[&upper]).is_ok_and(|names| selects_any(&names.constraint)) {
            let all = Release::ALL
                .into_iter()
                .flat_map(|release| release.classes().map(move |class| release.class(class).name));
            let meant = if upper.starts_with("IFC") { upper } else { format!("IFC{upper}") };
            let help =
                did_you_mean(&meant, all, r#"write it as "IfcWall", or several as ["IfcWall", "IfcSlab"]"#);
            let message = format!("{name:.80} is not a class in any IFC release");
            self.diagnostics.error(Code::UnknownClass, span, message, help);
        } else if !with_subclasses
            && definitions().next().is_some()
            && definitions().all(|class| class.is_abstract)
        {
            let message = format!("{name} is abstract, so without its subclasses it selects nothing");
            let help = "write { class = …, subclasses = true }";
            self.diagnostics.warn(Code::AbstractClass, span, message, help);
        }
    }
}
