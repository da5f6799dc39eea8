//! Checks a specification against the IFC schemas, and mends letter case and stray space in names.
//!
//! Errors come from what no release allows. What only the declared releases lack is a warning, because
//! `ifcVersion` does not decide which models are checked. So is what only a draft release has; the drafts are
//! consulted only where the published releases would give an error, so a sound IDS never assembles them.

mod attributes;
mod entities;
mod logic;
mod property_sets;
mod values;

use std::cell::OnceCell;

use idsieve_schema::{ClassSet, Kind, Release};

use crate::classes;
use crate::diagnostic::{Code, Diagnostic, Findings, did_you_mean};
use crate::document::{Clause, Constraint, Demand, Facet, Form, Parameter, Specification};

pub(crate) use entities::selects_any;
pub use property_sets::{is_reserved, near_standard_set};

struct Audit<'a> {
    findings: &'a mut Findings,
    declared: Vec<Release>,
    is_draft: bool,
    /// The class names of the applicability, once they are known to select something.
    entity: Option<Constraint>,
    /// By release: what `entity` selects.
    classes: [OnceCell<ClassSet>; Release::COUNT],
}

pub(crate) fn audit(specification: &mut Specification, is_draft: bool, findings: &mut Findings) {
    let (declared, before) = (specification.releases.clone(), findings.all.len());
    let mut audit = Audit { findings, declared, is_draft, entity: None, classes: Default::default() };
    for clause in &mut specification.applicability {
        audit.clause(clause, false);
        // An unknown class has been reported, and should not make every attribute unknown too.
        if let Facet::Entity(entity) = &clause.facet
            && selects_any(&entity.name.constraint)
        {
            (audit.entity, audit.classes) = (Some(entity.name.constraint.clone()), Default::default());
        }
    }
    for clause in &mut specification.requirements {
        audit.clause(clause, true);
    }
    if let Some(count) = specification.count.clone().filter(Constraint::has_bounds) {
        audit.range(&Parameter { span: specification.span.clone(), ..count.into() }, &[]);
    }
    audit.logic(specification);
    if specification.form != Form::Ids {
        let own = findings.all.split_off(before);
        findings.all.extend(own.into_iter().filter_map(for_project_rules));
    }
}

/// Project rules name no release and no data type, and their reader has looked at the class names.
fn for_project_rules(mut finding: Diagnostic) -> Option<Diagnostic> {
    use Code::{
        AbstractClass, BaseType, CannotFail, EmptyApplicability, NoDataType, NotInRelease, UnknownClass,
    };
    match finding.code {
        AbstractClass | BaseType | CannotFail | EmptyApplicability | NoDataType | NotInRelease
        | UnknownClass => {
            return None;
        }
        Code::PatternAsValue => {
            finding.help = "a value is compared letter for letter; a pattern follows ~".into()
        }
        Code::UnknownAttribute if finding.help.contains("property facet") => {
            (finding.is_error, finding.help) =
                (true, "a property is written SET.NAME, and selected by the key `property`".into())
        }
        // Nothing would be selected, or forbidden, and the rule would pass.
        Code::UnknownAttribute | Code::EmptyValue => finding.is_error = true,
        _ => {}
    }
    Some(finding)
}

impl Audit<'_> {
    /// The classes that the specification can be about, as far as is known yet.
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
                self.whole(whole, if let [only] = relations[..] { Some(only) } else { None });
                if !having.is_empty() {
                    let names = Some(whole.name.constraint.clone()).filter(selects_any);
                    let outer =
                        (std::mem::replace(&mut self.entity, names), std::mem::take(&mut self.classes));
                    having.iter_mut().for_each(|clause| self.clause(clause, false));
                    (self.entity, self.classes) = outer;
                }
            }
            Facet::Demand(Demand::Forbid(all)) => {
                all.iter_mut().for_each(|clause| self.clause(clause, false))
            }
            Facet::Demand(Demand::Parent(_)) => {}
            Facet::Demand(Demand::Unique(field) | Demand::Listed(field, _)) => self.field(field, false),
            Facet::Demand(Demand::Compare(fields, _)) => {
                fields.iter_mut().for_each(|field| self.field(field, true))
            }
            Facet::Demand(Demand::Fact(_, value)) => value.iter().for_each(|value| self.value(value, &[])),
            Facet::Attribute { name, value } => self.attribute(name, value.as_ref()),
            Facet::Classification { system, value } => {
                system.iter().chain(&*value).for_each(|name| self.name(name))
            }
            Facet::Material { value } => value.iter().for_each(|name| self.name(name)),
            Facet::Property { set, name, data_type, value } => {
                self.name(set);
                self.name(name);
                let mut kinds = Vec::new();
                if let Some(written) = data_type {
                    self.trim(written, span);
                    let upper = written.to_ascii_uppercase();
                    kinds.extend(Release::ALL.iter().filter_map(|release| release.data_type(&upper)));
                    if kinds.is_empty()
                        && let Some(known) = Release::Ifc4x3.any_data_type(&upper)
                    {
                        kinds.push(known);
                        self.findings.warn(
                            Code::NotInRelease,
                            span,
                            format!("{upper} is only in draft releases of IFC"),
                            "no value has that type in a model of a published release",
                        );
                    }
                    if kinds.is_empty() {
                        let known = Release::ALL
                            .iter()
                            .flat_map(|release| release.data_types())
                            .map(|known| known.name);
                        let help = did_you_mean(
                            written,
                            known,
                            "common ones are IFCLABEL, IFCTEXT, IFCBOOLEAN, IFCINTEGER, IFCREAL and IFCLENGTHMEASURE",
                        );
                        self.findings.error(
                            Code::UnknownDataType,
                            span,
                            format!("{written} is not an IFC data type"),
                            help,
                        );
                    } else if *written != upper {
                        self.findings.repair(
                            Code::LetterCase,
                            span,
                            format!("the data type {written} is not in upper case"),
                            format!("read as {upper}"),
                        );
                        *written = upper;
                    }
                }
                if let Some(value) = value {
                    if data_type.is_none() {
                        let help = "the value is compared whatever its type; add a dataType such as IFCLABEL";
                        self.findings.warn(
                            Code::NoDataType,
                            span,
                            "the property has a value but no dataType",
                            help,
                        );
                    }
                    self.value(
                        value,
                        &kinds.iter().map(|known| (known.kind, Some(*known))).collect::<Vec<_>>(),
                    );
                }
                self.property_set(set, name, data_type.as_deref(), span);
            }
        }
    }

    /// A name that the model's author chooses. Space in it is kept, since the model may have it too.
    fn name(&mut self, parameter: &Parameter) {
        self.value(parameter, &[(Kind::Text, None)]);
        if let Some(name) = parameter.constraint.values.iter().find(|name| name.trim() != *name) {
            let help = "the model must have the same space; remove it if that is not meant";
            self.findings.warn(
                Code::StraySpace,
                &parameter.span,
                format!("'{name}' begins or ends with space"),
                help,
            );
        }
    }

    /// Removes the space round a name that IFC defines.
    fn trim(&mut self, name: &mut String, span: &crate::Span) {
        if name.trim() != name {
            self.findings.repair(
                Code::StraySpace,
                span,
                format!("there is space round '{}'", name.trim()),
                "removed",
            );
            *name = name.trim().into();
        }
    }
}

/// The first few of some names, for a message.
fn some_of<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names: Vec<&str> = names.into_iter().collect();
    names.sort_unstable();
    names.dedup();
    let more = names.len().saturating_sub(8);
    names.truncate(8);
    names.join(", ") + &if more > 0 { format!(" and {more} more") } else { String::new() }
}
