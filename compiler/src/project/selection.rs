//! A selection: a table with the facets of a query as its keys.

use idsieve_schema::Release;
use toml::de::DeTable;

use super::{Reader, Value};
use crate::audit::selects_any;
use crate::diagnostic::{Code, Span, did_you_mean};
use crate::document::{Clause, Constraint, Entity, Facet, Parameter, Relation};
use crate::shorthand;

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

/// A facet at a place, where its parameters are too.
pub(super) fn placed(mut facet: Facet, span: &Span) -> Clause {
    let parameters: Vec<&mut Parameter> = match &mut facet {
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
fn name_or_test(text: &str) -> Result<Constraint, String> {
    if text.starts_with(['~', '=']) {
        shorthand::test(text)
    } else {
        Ok(shorthand::names(&[text])?.constraint)
    }
}

fn material(text: &str) -> Result<Facet, String> {
    if text.starts_with(['~', '=']) {
        Ok(Facet::Material { value: Some(shorthand::test(text)?.into()) })
    } else {
        shorthand::material(text)
    }
}

/// The keys of a table, but for `relation`, whose meaning depends on where the table is.
struct Facets {
    entity: Option<Entity>,
    others: Vec<Clause>,
}

impl Reader<'_> {
    pub(super) fn selection(&mut self, value: &Value<'_>) -> Vec<Clause> {
        let Some(table) = self.table(value, EXAMPLE) else { return Vec::new() };
        if table.is_empty() {
            self.findings.error(
                Code::Missing,
                &value.span(),
                "the selection is empty",
                format!("write it as {EXAMPLE}"),
            );
        }
        if let (Some(relation), None) = (table.get("relation"), table.get("part_of")) {
            self.findings.error(
                Code::Relation,
                &relation.span(),
                "a relation needs a whole",
                "add part_of, or remove this",
            );
        }
        let Facets { entity, others } = self.facets(table, &value.span());
        let entity =
            entity.map(|entity| Clause { span: entity.name.span.clone(), ..Facet::Entity(entity).into() });
        entity.into_iter().chain(others).collect()
    }

    fn facets(&mut self, table: &DeTable<'_>, span: &Span) -> Facets {
        self.only_keys(table, &KEYS, "a selection");
        let subclasses = table.get("subclasses");
        let with_subclasses = subclasses.is_some_and(|value| {
            value
                .get_ref()
                .as_bool()
                .or_else(|| self.wrong_type(value, "true or false", "write it without quotes"))
                .unwrap_or(true)
        });
        if let (Some(value), None) = (subclasses, table.get("class")) {
            let help = "add class; for a whole, write part_of = { class = \"…\", subclasses = true }";
            self.findings.error(Code::Missing, &value.span(), "subclasses needs a class beside it", help);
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
                self.audit_text(text, span);
                others.extend(self.sound(parse(text), span).map(|facet| placed(facet, span)));
            }
            self.audit_list(key, &texts);
        }
        if let Some(wholes) = table.get("part_of") {
            let relations = self.relations(table);
            for whole in self.entries(wholes) {
                others.extend(self.part_of(whole, &relations));
            }
        }
        Facets { entity: entity.map(|entity| Entity { predefined_type, ..entity }), others }
    }

    /// A slip in a test matches nothing, and what is forbidden would then pass.
    fn audit_text(&mut self, text: &str, span: &Span) {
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
        self.findings.add(Code::Literal, [is_error, false], span, format!("'{text:.80}' {message}"), help);
    }

    /// A list of classes means any of them, so one of values may be taken to do so too.
    fn audit_list(&mut self, key: &str, texts: &[(String, Span)]) {
        let name = |text: &str| {
            if key == "material" { Some(String::new()) } else { Some(text.split_once('=')?.0.to_owned()) }
        };
        let is_pair = |pair: &&[(String, Span)]| {
            name(&pair[0].0).is_some_and(|own| !own.ends_with(['<', '>']) && Some(own) == name(&pair[1].0))
        };
        if let Some(pair) = texts.windows(2).find(is_pair) {
            let message =
                format!("an object must have both '{:.80}' and '{:.80}' to match", pair[0].0, pair[1].0);
            self.findings.warn(
                Code::Contradiction,
                &pair[1].1,
                message,
                "for either of them, write one pattern such as ~A|B",
            );
        }
    }

    fn relations(&mut self, table: &DeTable<'_>) -> Vec<Relation> {
        let mut relations = Vec::new();
        for (name, span) in self.texts(table.get("relation")) {
            let Some(relation) = Relation::named(&name) else {
                let all = Relation::ALL.map(Relation::name).join(" ");
                let help =
                    did_you_mean(&name, all.split(' '), &format!("choose from {}", all.replace(' ', ", ")));
                self.findings.error(Code::Relation, &span, format!("there is no relation {name:.80}"), help);
                continue;
            };
            relations.push(relation);
        }
        relations.sort_unstable();
        relations.dedup();
        relations
    }

    /// A class, or a selection of wholes. A `relation` in that is the way to them, unless they have a whole of their own.
    pub(super) fn part_of(&mut self, value: &Value<'_>, relations: &[Relation]) -> Option<Clause> {
        let (span, mut relations) = (value.span(), relations.to_vec());
        let (whole, having) = match value.get_ref().as_table() {
            Some(table) => {
                if let (Some(own), None) = (table.get("relation"), table.get("part_of")) {
                    if !relations.is_empty() {
                        self.findings.error(
                            Code::Repeated,
                            &own.span(),
                            "the relation is given twice",
                            "remove one",
                        );
                    }
                    relations = self.relations(table);
                }
                let Facets { entity, others } = self.facets(table, &span);
                (entity.or_else(|| self.classes(None, true, &span))?, others)
            }
            None => (self.classes(Some(value), false, &span)?, Vec::new()),
        };
        Some(Clause { span, ..Facet::PartOf { whole, relations, having }.into() })
    }

    /// Any of some classes, or without any every object and type.
    pub(super) fn classes(
        &mut self,
        value: Option<&Value<'_>>,
        with_subclasses: bool,
        around: &Span,
    ) -> Option<Entity> {
        let texts = self.texts(value);
        texts.iter().for_each(|(name, span)| self.audit_class(name, with_subclasses, span));
        let names: Vec<&str> = texts.iter().map(|(name, _)| name.as_str()).collect();
        let span = value.map_or(around.clone(), Value::span);
        let entity = match value {
            Some(_) if names.is_empty() => return None,
            Some(_) => shorthand::entity(&names, with_subclasses, None),
            None => shorthand::entity(&["IfcObjectDefinition"], true, None),
        };
        let mut entity = self.sound(entity, &span)?;
        entity.name.span = span;
        Some(entity)
    }

    fn audit_class(&mut self, name: &str, with_subclasses: bool, span: &Span) {
        let upper = name.trim().to_ascii_uppercase();
        let having =
            || Release::ALL.into_iter().filter_map(|release| Some(release.class(release.class_id(&upper)?)));
        if !shorthand::names(&[&upper]).is_ok_and(|names| selects_any(&names.constraint)) {
            let all = Release::ALL
                .into_iter()
                .flat_map(|release| release.classes().map(move |class| release.class(class).name));
            let meant = if upper.starts_with("IFC") { upper } else { format!("IFC{upper}") };
            let help =
                did_you_mean(&meant, all, r#"write it as "IfcWall", or several as ["IfcWall", "IfcSlab"]"#);
            self.findings.error(
                Code::UnknownClass,
                span,
                format!("{name:.80} is not a class in any IFC release"),
                help,
            );
        } else if !with_subclasses && having().next().is_some() && having().all(|class| class.is_abstract) {
            let message = format!("{name} is abstract, so without its subclasses it selects nothing");
            self.findings.warn(Code::AbstractClass, span, message, "write { class = …, subclasses = true }");
        }
    }
}
