//! Checks a specification against the IFC schemas, and mends letter case and stray space in names.
//!
//! Errors come from what no release allows. What only the declared releases lack is a warning, because
//! `ifcVersion` does not decide which models are checked. What only a draft release has is a warning too. The drafts
//! are consulted only where the published releases would give an error, so a sound IDS never loads the drafts' tables.

mod attributes;
mod entities;
mod logic;
mod property_sets;
mod values;

use std::cell::OnceCell;

use idsieve_schema::{ClassSet, Kind, Release};

use self::values::ValueType;
use crate::classes;
use crate::diagnostic::{Code, Diagnostic, Diagnostics, Span};
use crate::document::{
    Clause, Constraint, Facet, FacetParameter, ProjectDemand, Specification, SpecificationKind,
};
use crate::near_miss::did_you_mean;

pub(crate) use entities::selects_any;
pub use property_sets::{is_reserved, near_standard_set};

struct Audit<'a> {
    diagnostics: &'a mut Diagnostics,
    /// The releases in `ifcVersion`.
    declared: Vec<Release>,
    /// Whether the file is in a draft of IDS, in which class names could have any letter case.
    is_draft: bool,
    is_project_rule: bool,
    /// The class names of the applicability, once the audit knows that those names select something.
    entity: Option<Constraint>,
    /// For each release, the classes that `entity` selects.
    classes: [OnceCell<ClassSet>; Release::COUNT],
}

pub(crate) fn audit(specification: &mut Specification, is_draft: bool, diagnostics: &mut Diagnostics) {
    let before = diagnostics.all.len();
    let declared = specification.releases.clone();
    let is_project_rule = specification.form != SpecificationKind::Ids;
    let mut audit =
        Audit { diagnostics, declared, is_draft, is_project_rule, entity: None, classes: Default::default() };
    for clause in &mut specification.applicability {
        audit.clause(clause, false);
        // An unknown class has been reported, and should not make every attribute unknown too.
        if let Facet::Entity(entity) = &clause.facet
            && selects_any(&entity.name.constraint)
        {
            audit.entity = Some(entity.name.constraint.clone());
            audit.classes = Default::default();
        }
    }
    for clause in &mut specification.requirements {
        audit.clause(clause, true);
    }
    if let Some(count) = specification.count.clone().filter(Constraint::has_bounds) {
        audit.range(&FacetParameter { span: specification.span.clone(), ..count.into() }, &[]);
    }
    audit.contradictions(specification);
    if is_project_rule {
        let added = diagnostics.all.split_off(before);
        diagnostics.all.extend(added.into_iter().filter_map(for_project_rules));
    }
}

/// Drops or adapts a diagnostic that is worded for IDS. Project rules name no release and no data type, and
/// their reader has audited the class names already.
fn for_project_rules(mut diagnostic: Diagnostic) -> Option<Diagnostic> {
    match diagnostic.code {
        Code::AbstractClass | Code::UnknownClass | Code::NotInRelease => return None,
        Code::BaseType | Code::NoDataType | Code::CannotFail | Code::EmptyApplicability => return None,
        Code::PatternAsValue => {
            diagnostic.help = "a value is compared letter for letter; a pattern follows ~".into()
        }
        // Nothing would be selected, or forbidden, and the rule would pass.
        Code::UnknownAttribute | Code::EmptyValue => diagnostic.is_error = true,
        _ => {}
    }
    Some(diagnostic)
}

impl Audit<'_> {
    /// The classes that the specification can apply to, by the facets that have been audited so far.
    fn classes(&self, release: Release) -> ClassSet {
        *self.classes[release as usize].get_or_init(|| match &self.entity {
            Some(names) => classes::candidates(names, release),
            None => release.classes().collect(),
        })
    }

    fn clause(&mut self, clause: &mut Clause, is_requirement: bool) {
        let span = &clause.span;
        match &mut clause.facet {
            Facet::Entity(entity) => self.entity(entity, is_requirement && !self.is_draft),
            Facet::PartOf { whole, relations, having } => {
                self.entity(whole, false);
                self.whole_of_relation(whole, if let [only] = relations[..] { Some(only) } else { None });
                if !having.is_empty() {
                    let names = Some(whole.name.constraint.clone()).filter(selects_any);
                    let outer_entity = std::mem::replace(&mut self.entity, names);
                    let outer_classes = std::mem::take(&mut self.classes);
                    having.iter_mut().for_each(|clause| self.clause(clause, false));
                    self.entity = outer_entity;
                    self.classes = outer_classes;
                }
            }
            Facet::Demand(demand) => match demand {
                ProjectDemand::Forbid(all) => all.iter_mut().for_each(|clause| self.clause(clause, false)),
                ProjectDemand::Parent(_) => {}
                ProjectDemand::Unique(field) | ProjectDemand::Listed(field, _) => self.field(field, false),
                ProjectDemand::Compare(all, _) => all.iter_mut().for_each(|field| self.field(field, true)),
                ProjectDemand::Fact(_, value) => value.iter().for_each(|value| self.value(value, &[])),
            },
            Facet::Attribute { name, value } => self.attribute(name, value.as_ref()),
            Facet::Classification { system, value } => {
                system.iter().chain(&*value).for_each(|name| self.authored_name(name))
            }
            Facet::Material { value } => value.iter().for_each(|name| self.authored_name(name)),
            Facet::Property { set, name, data_type, value } => {
                self.authored_name(set);
                self.authored_name(name);
                let types =
                    data_type.as_mut().map(|written| self.data_type(written, span)).unwrap_or_default();
                if let Some(value) = value {
                    if data_type.is_none() {
                        let message = "the property has a value but no dataType";
                        let help = "the value is compared whatever its type; add a dataType such as IFCLABEL";
                        self.diagnostics.warn(Code::NoDataType, span, message, help);
                    }
                    self.value(value, &types);
                }
                self.property_set(set, name, data_type.as_deref(), span);
            }
        }
    }

    /// Audits and mends the name of a property's data type, and returns that type in each release that has it.
    fn data_type(&mut self, written: &mut String, span: &Span) -> Vec<ValueType> {
        self.trim(written, span);
        let upper = written.to_ascii_uppercase();
        let mut types = Vec::from_iter(Release::ALL.iter().filter_map(|release| release.data_type(&upper)));
        if types.is_empty()
            && let Some(of_draft) = Release::Ifc4x3.any_data_type(&upper)
        {
            types.push(of_draft);
            let message = format!("{upper} is only in draft releases of IFC");
            let help = "no value has that type in a model of a published release";
            self.diagnostics.warn(Code::NotInRelease, span, message, help);
        }
        if types.is_empty() {
            let known = Release::ALL.iter().flat_map(|release| release.data_types()).map(|known| known.name);
            let common =
                "common ones are IFCLABEL, IFCTEXT, IFCBOOLEAN, IFCINTEGER, IFCREAL and IFCLENGTHMEASURE";
            let message = format!("{written} is not an IFC data type");
            let help = did_you_mean(written, known, common);
            self.diagnostics.error(Code::UnknownDataType, span, message, help);
        } else if *written != upper {
            let message = format!("the data type {written} is not in upper case");
            self.diagnostics.repair(Code::LetterCase, span, message, format!("read as {upper}"));
            *written = upper;
        }
        types.into_iter().map(|data_type| (data_type.kind, Some(data_type))).collect()
    }

    /// Audits a name that the model's author chooses. Space round the name is kept, since the model may have the same space.
    fn authored_name(&mut self, parameter: &FacetParameter) {
        self.value(parameter, &[(Kind::Text, None)]);
        if let Some(name) = parameter.constraint.values.iter().find(|name| name.trim() != *name) {
            let help = "the model must have the same space; remove it if that is not meant";
            let message = format!("'{name}' begins or ends with space");
            self.diagnostics.warn(Code::StraySpace, &parameter.span, message, help);
        }
    }

    /// Removes the space round a name that IFC defines.
    fn trim(&mut self, name: &mut String, span: &Span) {
        if name.trim() != name {
            let message = format!("there is space round '{}'", name.trim());
            self.diagnostics.repair(Code::StraySpace, span, message, "removed");
            *name = name.trim().into();
        }
    }
}

/// Lists the first eight names in alphabetical order, and counts the rest.
fn some_of<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names: Vec<&str> = names.into_iter().collect();
    names.sort_unstable();
    names.dedup();
    let more = names.len().saturating_sub(8);
    names.truncate(8);
    names.join(", ") + &if more > 0 { format!(" and {more} more") } else { String::new() }
}
