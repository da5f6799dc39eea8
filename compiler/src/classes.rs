//! Which classes a facet can be about, in one release.

use std::sync::OnceLock;

use hashbrown::HashMap;
use idsieve_schema::{Alias, ClassId, ClassSet, Release, Rename};

use crate::document::{Clause, Constraint, Facet, ProjectDemand, Specification};
use crate::matcher::Matcher;

/// The classes whose names a constraint allows.
pub fn named(constraint: &Constraint, release: Release) -> ClassSet {
    let listed: ClassSet = match constraint.listed() {
        Some(names) if constraint.with_renamed => {
            names.iter().filter_map(|name| by_either_name(name, release)).collect()
        }
        Some(names) => names.iter().filter_map(|name| release.class_id(name)).collect(),
        None => {
            let matcher = Matcher::new(constraint);
            release.classes().filter(|&class| allows(&matcher, release.class(class).upper, release)).collect()
        }
    };
    if !constraint.with_subclasses {
        return listed;
    }
    release.classes().filter(|&class| release.ancestry(class).any(|above| listed.contains(above))).collect()
}

/// Finds a class by its upper-case name in this release, or by the name that it has in another.
pub(crate) fn by_either_name(upper: &str, release: Release) -> Option<ClassId> {
    release.class_id(upper).or_else(|| release.class_id(release.other_class_name(upper)?))
}

/// Whether a constraint on class names allows the class that a model of this release calls `upper`.
pub fn allows(matcher: &Matcher, upper: &str, release: Release) -> bool {
    let other_name = || release.other_class_name(upper).filter(|_| matcher.constraint.with_renamed);
    matcher.matches(upper) || other_name().is_some_and(|name| matcher.matches(name))
}

/// Each class that a specification names and that a release lacks. A name with a wildcard is lacking if it
/// matches no class.
pub fn lacking(specification: &Specification, release: Release) -> Vec<Constraint> {
    let mut lacking = Vec::new();
    for names in
        class_names(&specification.applicability).into_iter().chain(class_names(&specification.requirements))
    {
        let alone = |name: &String| Constraint { values: vec![name.clone()], ..names.clone() };
        let each = names.listed().map_or_else(|| vec![names.clone()], |all| all.iter().map(alone).collect());
        for name in each {
            let name = Constraint { with_subclasses: false, ..name };
            if candidates(&name, release).is_empty() && !lacking.contains(&name) {
                lacking.push(name);
            }
        }
    }
    lacking
}

/// The constraints on class names in some clauses, at any depth.
fn class_names(clauses: &[Clause]) -> Vec<&Constraint> {
    let mut all = Vec::new();
    for clause in clauses {
        match &clause.facet {
            Facet::Entity(entity) | Facet::Demand(ProjectDemand::Parent(entity)) => {
                all.push(&entity.name.constraint)
            }
            Facet::PartOf { whole, having, .. } => {
                all.push(&whole.name.constraint);
                all.extend(class_names(having));
            }
            Facet::Demand(ProjectDemand::Forbid(forbidden)) => all.extend(class_names(forbidden)),
            _ => {}
        }
    }
    all
}

/// The classes that a georeference is made of.
pub fn georeferencing(release: Release) -> ClassSet {
    release.subtypes(&["IFCCOORDINATEOPERATION", "IFCCOORDINATEREFERENCESYSTEM"])
}

/// The later class names that a constraint allows and that an IFC2X3 occurrence gets through its type.
pub(crate) fn aliases(constraint: &Constraint, release: Release) -> Vec<&'static Alias> {
    let matcher = (!release.aliases().is_empty()).then(|| Matcher::new(constraint));
    let is_allowed = |alias: &&Alias| matcher.as_ref().is_some_and(|matcher| matcher.matches(alias.name));
    release.aliases().iter().filter(is_allowed).collect()
}

/// The classes that a constraint names, and those whose objects can get such a name through their type.
pub(crate) fn candidates(constraint: &Constraint, release: Release) -> ClassSet {
    named(constraint, release)
        | aliases(constraint, release).iter().filter_map(|alias| release.class_id(alias.occurrence)).collect()
}

/// The sets of classes that facets ask about, computed once for each release.
pub(crate) struct ReleaseClasses {
    pub objects: ClassSet,
    /// The classes that can have properties: objects, materials and profiles.
    pub described: ClassSet,
    /// Whatever a classification can be attached to.
    classifiable: ClassSet,
    /// Each attribute name and the classes that have it, in alphabetical order.
    attributes: Vec<(&'static str, ClassSet)>,
    /// The attributes of a draft that have a later name too, and the classes that have them.
    renamed: Vec<(&'static Rename, ClassSet)>,
}

pub(crate) fn of_release(release: Release) -> &'static ReleaseClasses {
    static BY_RELEASE: [OnceLock<ReleaseClasses>; Release::COUNT] =
        [const { OnceLock::new() }; Release::COUNT];
    BY_RELEASE[release as usize].get_or_init(|| {
        let mut attributes: HashMap<&str, ClassSet> = HashMap::new();
        for class in release.classes() {
            for attribute in release.attributes(class) {
                attributes.entry(attribute.name).or_default().insert(class);
            }
        }
        let mut attributes: Vec<_> = attributes.into_iter().collect();
        attributes.sort_unstable_by_key(|(name, _)| *name);
        let objects = release.subtypes(&["IFCOBJECTDEFINITION"]);
        ReleaseClasses {
            objects,
            described: objects | release.subtypes(&["IFCMATERIALDEFINITION", "IFCMATERIAL", "IFCPROFILEDEF"]),
            classifiable: classifiable(release),
            attributes,
            renamed: release.renames().map(|rename| (rename, release.subtypes(&[rename.class]))).collect(),
        }
    })
}

fn classifiable(release: Release) -> ClassSet {
    /// IfcDefinitionSelect, and then IfcResourceObjectSelect as IFC4 has it.
    const SELECTS: &[&str] = &[
        "IFCOBJECTDEFINITION",
        "IFCPROPERTYDEFINITION",
        "IFCACTORROLE",
        "IFCAPPLIEDVALUE",
        "IFCAPPROVAL",
        "IFCCONSTRAINT",
        "IFCCONTEXTDEPENDENTUNIT",
        "IFCCONVERSIONBASEDUNIT",
        "IFCEXTERNALINFORMATION",
        "IFCEXTERNALREFERENCE",
        "IFCMATERIALDEFINITION",
        "IFCORGANIZATION",
        "IFCPERSON",
        "IFCPERSONANDORGANIZATION",
        "IFCPHYSICALQUANTITY",
        "IFCPROFILEDEF",
        "IFCPROPERTYABSTRACTION",
        "IFCTIMESERIES",
    ];
    match release {
        Release::Ifc2x3 => release.subtypes(&["IFCROOT", "IFCMATERIAL"]),
        Release::Ifc4 => release.subtypes(SELECTS),
        _ => release.subtypes(&[SELECTS, &["IFCSHAPEASPECT"]].concat()),
    }
}

/// The attributes whose names a constraint allows, each with those of `classes` that have it.
///
/// An attribute of a draft is found by its later name too, but is always given under the draft's own.
pub fn attributes(
    constraint: &Constraint,
    classes: ClassSet,
    release: Release,
) -> Vec<(&'static str, ClassSet)> {
    let ReleaseClasses { attributes: all, renamed, .. } = of_release(release);
    let range = match constraint.single() {
        Some(name) => all.binary_search_by_key(&name, |(name, _)| name).map_or(0..0, |at| at..at + 1),
        None => 0..all.len(),
    };
    let matcher = Matcher::new(constraint);
    let mut matching: Vec<_> = all[range].iter().filter(|(name, _)| matcher.matches(name)).copied().collect();
    for &(rename, owners) in renamed.iter().filter(|(rename, _)| matcher.matches(rename.new)) {
        match matching.binary_search_by_key(&rename.old, |(name, _)| name) {
            Ok(at) => matching[at].1 = matching[at].1 | owners,
            Err(at) => matching.insert(at, (rename.old, owners)),
        }
    }
    let narrowed = matching.into_iter().map(|(name, owners)| (name, owners & classes));
    narrowed.filter(|(_, owners)| !owners.is_empty()).collect()
}

/// The classes that can meet a facet.
pub(crate) fn carriers(facet: &Facet, release: Release) -> ClassSet {
    match facet {
        Facet::Entity(entity) => candidates(&entity.name.constraint, release),
        Facet::Attribute { name, .. } => {
            let owners = attributes(&name.constraint, release.classes().collect(), release);
            owners.into_iter().fold(ClassSet::default(), |all, (_, owners)| all | owners)
        }
        Facet::Property { .. } => of_release(release).described,
        Facet::Classification { .. } => of_release(release).classifiable,
        Facet::PartOf { .. } | Facet::Material { .. } => of_release(release).objects,
        Facet::Demand(_) => release.classes().collect(),
    }
}

/// The classes that can meet all the facets of an applicability.
pub(crate) fn selectable<'a>(facets: impl Iterator<Item = &'a Facet> + Clone, release: Release) -> ClassSet {
    let has = |test: fn(&Facet) -> bool| facets.clone().any(test);
    let all = facets.clone().map(|facet| carriers(facet, release)).reduce(|a, b| a & b);
    let all = all.unwrap_or(of_release(release).objects);
    // IFC2X3 lets a classification refer to a relationship, though a rule of the schema forbids it.
    if release == Release::Ifc2x3
        && has(|facet| matches!(facet, Facet::Classification { .. }))
        && !has(|facet| matches!(facet, Facet::Entity(_)))
    {
        return all - release.subtypes(&["IFCRELATIONSHIP"]);
    }
    all
}
