//! Rules as plain sentences, for people who do not know IDS.

use std::collections::BTreeSet;

use idsieve_schema::Release;

use crate::classes;
use crate::document::{
    Cardinality, Clause, Constraint, Entity, Facet, PartOfRelation, ProjectDemand, Specification,
    SpecificationKind,
};
use crate::pattern::Pattern;

/// How to word rules.
#[derive(Clone, Copy)]
pub struct Wording {
    /// How many values of an enumeration to name.
    pub listed: usize,
}

/// The verb of a predicate. `Not` is for a predicate that is negated and brings its own verb.
#[derive(Clone, Copy, PartialEq)]
enum Verb {
    Be,
    Have,
    Not,
}

impl Verb {
    fn word(self) -> &'static str {
        ["be", "have", "not"][self as usize]
    }
}

/// Stands in for the symbol of a unit that has no short one.
const ANY_SI_UNIT: &str = "SI units";

/// `IfcWall` for `IFCWALL`.
pub fn class_name(upper: &str) -> &str {
    Release::any_class(upper).map_or(upper, |class| class.name)
}

/// The SI unit in which IDS gives values of a data type, where it has a short symbol.
pub fn si_symbol(data_type: &str) -> Option<&'static str> {
    Some(match Release::Ifc4x3.any_data_type(data_type)?.unit_type {
        "" => return None,
        "LENGTHUNIT" => "m",
        "AREAUNIT" => "m²",
        "VOLUMEUNIT" => "m³",
        "MASSUNIT" => "kg",
        "TIMEUNIT" => "s",
        "PLANEANGLEUNIT" => "rad",
        "THERMODYNAMICTEMPERATUREUNIT" => "K",
        "FORCEUNIT" => "N",
        "PRESSUREUNIT" => "Pa",
        "POWERUNIT" => "W",
        "LINEARVELOCITYUNIT" => "m/s",
        "MASSDENSITYUNIT" => "kg/m³",
        "VOLUMETRICFLOWRATEUNIT" => "m³/s",
        "THERMALTRANSMITTANCEUNIT" => "W/(m²·K)",
        _ => ANY_SI_UNIT,
    })
}

impl PartOfRelation {
    /// How a part stands to its whole: "contained in".
    pub fn phrase(self) -> &'static str {
        match self {
            Self::Aggregates => "aggregated into",
            Self::AssignsToGroup => "grouped in",
            Self::Contained => "contained in",
            Self::Nests => "nested in",
            Self::VoidsFills => "an opening or filling in",
        }
    }

    /// The [`phrase`](Self::phrase) for any of several relations. An empty list stands for all relations.
    pub fn phrase_for_any(relations: &[Self]) -> String {
        let phrases: Vec<&str> = relations.iter().map(|relation| relation.phrase()).collect();
        if phrases.is_empty() { "part of".into() } else { phrases.join(" or ") }
    }
}

impl Wording {
    /// The wording for reports, which shortens long enumerations.
    pub const SHORT: Self = Self { listed: 6 };
    /// The wording that names every value.
    pub const FULL: Self = Self { listed: usize::MAX };

    fn alternatives(self, items: impl ExactSizeIterator<Item = String>) -> String {
        let count = items.len();
        let mut shown: Vec<String> =
            items.take(if count - 1 == self.listed { count } else { self.listed }).collect();
        if count > shown.len() {
            shown.push(format!("{} others", count - shown.len()));
        }
        let last = shown.pop().unwrap_or_default();
        if shown.is_empty() { last } else { format!("{} or {last}", shown.join(", ")) }
    }

    fn without_unit(self, constraint: &Constraint, show: impl Fn(&str) -> String) -> String {
        self.with_unit(constraint, show, |pattern| format!("matching /{}/", pattern.source()), "")
    }

    fn with_unit(
        self,
        constraint: &Constraint,
        show: impl Fn(&str) -> String,
        explain: fn(&Pattern) -> String,
        unit: &str,
    ) -> String {
        let mut parts = Vec::new();
        if !constraint.values.is_empty() {
            parts.push(self.alternatives(constraint.values.iter().map(|value| show(value))));
        }
        if !constraint.patterns.is_empty() {
            parts.push(self.alternatives(constraint.patterns.iter().map(explain)));
        }
        let bounds = ["at least", "more than", "at most", "less than"].iter().zip(&constraint.bounds);
        parts.extend(bounds.filter_map(|(words, bound)| Some(format!("{words} {}{unit}", bound.as_ref()?))));
        let lengths = ["exactly", "at least", "at most"].iter().zip(constraint.lengths);
        parts.extend(lengths.filter_map(|(words, n)| Some(format!("{words} {} characters long", n?))));
        if parts.is_empty() { "of any value".into() } else { parts.join(" and ") }
    }

    /// The values that a constraint allows: `'EI60' or 'EI90'`.
    pub fn values(self, constraint: &Constraint) -> String {
        self.with_unit(constraint, |value| format!("'{value}'"), |pattern| pattern.explained().into(), "")
    }

    /// The names that a constraint allows, in quotes only where they have spaces.
    pub fn names(self, constraint: &Constraint) -> String {
        self.without_unit(constraint, |name| {
            if name.is_empty() || name.contains(' ') { format!("'{name}'") } else { name.into() }
        })
    }

    /// Words an entity facet, as in `IfcWall of predefined type SHEAR`.
    pub fn entity(self, entity: &Entity) -> String {
        let names = &entity.name.constraint;
        // The classes that long patterns match say more than the patterns.
        let is_long = names.patterns.iter().map(|pattern| pattern.source().len()).sum::<usize>() > 60;
        let matched = |release: Release| {
            classes::named(names, release).iter().map(move |class| release.class(class).upper.to_owned())
        };
        let values: BTreeSet<String> =
            Release::ALL.into_iter().filter(|_| is_long).flat_map(matched).collect();
        let listed = Constraint { values: values.into_iter().collect(), ..Constraint::default() };
        let names = if listed.values.is_empty() { names } else { &listed };
        let classes = self.without_unit(names, |name| class_name(name).into());
        let classes = if names.values.is_empty() { format!("object of a class {classes}") } else { classes };
        let classes = match (entity.name.constraint.with_subclasses, names.single()) {
            (true, Some("IFCOBJECTDEFINITION")) => "object or type".into(),
            (true, _) => format!("{classes} (with subclasses)"),
            (false, _) => classes,
        };
        let Some(predefined) = &entity.predefined_type else { return classes };
        format!("{classes} of predefined type {}", self.names(&predefined.constraint))
    }

    /// What a facet allows as a value, with the unit where there is one.
    pub fn allowed(self, facet: &Facet) -> Option<String> {
        let constraint = &facet.value()?.constraint;
        let symbol = match facet {
            Facet::Property { data_type: Some(data_type), .. } => si_symbol(data_type),
            _ => None,
        };
        let Some(symbol) = symbol else { return Some(self.values(constraint)) };
        let unit = if symbol == ANY_SI_UNIT { format!(" in {symbol}") } else { format!(" {symbol}") };
        let show = |value: &str| format!("{value}{unit}");
        Some(self.with_unit(constraint, show, |pattern| pattern.explained().into(), &unit))
    }

    /// What a facet says of an object: a verb, and the words that follow the verb.
    fn predicate(self, facet: &Facet) -> (Verb, String) {
        let verb = match facet {
            Facet::Entity(_) | Facet::PartOf { .. } => Verb::Be,
            Facet::Demand(ProjectDemand::Forbid(_) | ProjectDemand::Unique(_)) => Verb::Not,
            _ => Verb::Have,
        };
        let allowed = self.allowed(facet);
        let with_value = |words: &str| match (&allowed, facet.value()) {
            (Some(values), Some(value)) if value.constraint.values.is_empty() => {
                let is_amount = value.constraint.has_bounds() && value.constraint.patterns.is_empty();
                format!(" with a {words} {}{values}", if is_amount { "of " } else { "" })
            }
            (Some(values), _) => format!(" with the {words} {values}"),
            (None, _) => String::new(),
        };
        let article = |constraint: &Constraint, one: &'static str, many: &'static str| {
            if constraint.values.is_empty() { many } else { one }
        };
        let rest = match facet {
            Facet::Entity(entity) => format!("an {}", self.entity(entity)),
            Facet::PartOf { whole, relations, having } => {
                let whole = self.that(self.entity(whole), having);
                format!("{} an {whole}", PartOfRelation::phrase_for_any(relations))
            }
            Facet::Demand(ProjectDemand::Forbid(clauses)) => {
                let predicates = clauses.iter().map(|clause| self.predicate(&clause.facet));
                Vec::from_iter(predicates.map(|(verb, rest)| format!("{} {rest}", verb.word())))
                    .join(" and also ")
            }
            Facet::Demand(ProjectDemand::Parent(parent)) => {
                format!("an {} as its direct parent, and no other", self.entity(parent))
            }
            Facet::Demand(ProjectDemand::Unique(field)) => {
                format!("share its {} with another of them", field.name)
            }
            Facet::Demand(ProjectDemand::Listed(field, list)) => {
                format!("its {} from the column '{}' of {}", field.name, list.column, list.file)
            }
            Facet::Demand(ProjectDemand::Compare(_, comparison)) => comparison.text(),
            Facet::Demand(ProjectDemand::Fact(fact, value)) => {
                let (_, noun) = fact.names();
                let article = if noun.starts_with(['a', 'e', 'o', 'A', 'E', 'I']) { "an" } else { "a" };
                match value.as_ref().map(|value| &value.constraint).zip(allowed.as_ref()) {
                    Some((value, values)) if value.has_bounds() => format!("{article} {noun} of {values}"),
                    Some((value, values)) if value.values.is_empty() => format!("{article} {noun} {values}"),
                    Some((_, values)) => format!("the {noun} {values}"),
                    None => format!("{article} {noun}"),
                }
            }
            Facet::Attribute { name, .. } => {
                let article = article(&name.constraint, "the", "an");
                format!("{article} attribute {}{}", self.names(&name.constraint), with_value("value"))
            }
            Facet::Property { set, name, data_type, .. } => {
                let [set, name] = [&set.constraint, &name.constraint];
                let property = format!("{} property {}", article(name, "the", "a"), self.names(name));
                let data_type = data_type.as_ref().map(|name| format!(" ({name})")).unwrap_or_default();
                let set = format!("{}{}", article(set, "", "a set "), self.names(set));
                format!("{property}{data_type} in {set}{}", with_value("value"))
            }
            Facet::Classification { system, .. } => {
                let in_system =
                    |names| format!(" in {} system {}", article(names, "the", "a"), self.values(names));
                let system = system.as_ref().map(|system| in_system(&system.constraint)).unwrap_or_default();
                format!("a classification{system}{}", with_value("code"))
            }
            Facet::Material { .. } => format!("a material{}", with_value("name or category")),
        };
        (verb, rest)
    }

    /// Words a requirement, as in `must have the attribute Name`.
    pub fn requirement(self, clause: &Clause) -> String {
        let (verb, rest) = self.predicate(&clause.facet);
        let verb = verb.word();
        match clause.cardinality {
            Cardinality::Required => format!("must {verb} {rest}"),
            Cardinality::Prohibited => format!("must not {verb} {rest}"),
            Cardinality::Optional => {
                let subject = match clause.facet {
                    Facet::Classification { .. } => "any classification",
                    Facet::Material { .. } => "any material",
                    _ => "a value there",
                };
                format!("must {verb} {rest}, if it has {subject}")
            }
        }
    }

    /// Words a facet of an applicability, as in `has the attribute Name`.
    pub fn condition(self, facet: &Facet) -> String {
        let (verb, rest) = self.predicate(facet);
        format!("{} {rest}", if verb == Verb::Be { "is" } else { "has" })
    }

    /// Words what a specification applies to, as in `IfcWall that has the attribute Name`.
    pub fn subject(self, specification: &Specification) -> String {
        match specification.applicability.split_first() {
            _ if specification.form == SpecificationKind::File => "model".into(),
            _ if specification.form == SpecificationKind::Sets => "set of properties or quantities".into(),
            Some((Clause { facet: Facet::Entity(entity), .. }, rest)) => self.that(self.entity(entity), rest),
            _ => self.that("object".into(), &specification.applicability),
        }
    }

    /// Words how many objects a required specification must select, as in `at least one` or `exactly 2`.
    pub fn quota(self, specification: &Specification) -> String {
        match &specification.count {
            Some(count) if count.single().is_some() => format!("exactly {}", self.names(count)),
            Some(count) => self.names(count),
            None => "at least one".into(),
        }
    }

    /// A noun with its conditions: `IfcWall that has the attribute Name`.
    pub fn that(self, noun: String, conditions: &[Clause]) -> String {
        let conditions: Vec<String> = conditions.iter().map(|clause| self.condition(&clause.facet)).collect();
        if conditions.is_empty() { noun } else { format!("{noun} that {}", conditions.join(" and ")) }
    }
}
