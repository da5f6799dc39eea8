//! Audits properties against the standard's property sets. Models often depart from those sets, so nothing here is an error.

use idsieve_schema::{PropertySet, Release};

use super::{Audit, some_of};
use crate::diagnostic::{Code, Span};
use crate::document::FacetParameter;
use crate::matcher::Matcher;
use crate::near_miss::did_you_mean;

const ONLY_STANDARD: &str = "only those may begin with Pset_ or Qto_";

/// Whether only buildingSMART may give a set this name.
pub fn is_reserved(name: &str) -> bool {
    name.starts_with("Pset_") || name.starts_with("Qto_")
}

/// The standard set whose name differs from this name only by a typing error.
pub fn near_standard_set(release: Release, name: &str) -> Option<&'static str> {
    crate::closest(name, release.property_sets().iter().map(|set| set.name))
}

impl Audit<'_> {
    pub(super) fn property_set(
        &mut self,
        set: &FacetParameter,
        name: &FacetParameter,
        data_type: Option<&str>,
        span: &Span,
    ) {
        let declared = self.declared.clone();
        let all_names =
            || declared.iter().flat_map(|release| release.property_sets()).map(|known| known.name);
        for pattern in set.constraint.patterns.iter().filter(|pattern| is_reserved(pattern.source())) {
            if !all_names().any(|known| pattern.matches(known)) {
                let source = pattern.source();
                let message = format!("'{source}' matches no standard set, and {ONLY_STANDARD}");
                let help = "give custom sets another prefix";
                self.diagnostics.warn(Code::ReservedSetName, &set.span, message, help);
            }
        }
        for set_name in set.constraint.values.iter().filter(|name| is_reserved(name)) {
            let definition = |&release: &Release| Some((release, release.property_set(set_name)?));
            let definitions = Vec::from_iter(declared.iter().filter_map(definition));
            // IFC2X3 defines no quantity sets, and its models use those of IFC4.
            let is_later_quantities = set_name.starts_with("Qto_")
                && declared.contains(&Release::Ifc2x3)
                && Release::Ifc4.property_set(set_name).is_some();
            if !definitions.is_empty() {
                self.standard_set(&definitions, name, data_type, span);
            } else if !is_later_quantities {
                let releases = some_of(declared.iter().map(|release| release.name()));
                let message = format!("{set_name} is not a standard set of {releases}, and {ONLY_STANDARD}");
                let help = did_you_mean(set_name, all_names(), "give a custom set another prefix");
                self.diagnostics.warn(Code::ReservedSetName, &set.span, message, help);
            }
        }
    }

    fn standard_set(
        &mut self,
        definitions: &[(Release, &'static PropertySet)],
        name: &FacetParameter,
        data_type: Option<&str>,
        span: &Span,
    ) {
        let set_name = definitions[0].1.name;
        let members = || definitions.iter().flat_map(|(_, set)| set.properties());
        let matcher = Matcher::new(&name.constraint);
        let matching: Vec<_> = members().filter(|property| matcher.matches(property.name)).collect();
        let types = || matching.iter().flat_map(|property| property.data_types.split(' '));
        if matching.is_empty() {
            let written = name.constraint.single().unwrap_or("such property");
            let names = || members().map(|property| property.name);
            let help = did_you_mean(written, names(), &format!("it has {}", some_of(names())));
            self.diagnostics.warn(Code::NotInSet, &name.span, format!("{set_name} has no {written}"), help);
        } else if let Some(data_type) = data_type
            && !types().any(|known| known.is_empty() || known == data_type)
        {
            let message = format!("{set_name}.{} is not of type {data_type}", matching[0].name);
            let help =
                format!("the standard makes it {}, and data types must match exactly", some_of(types()));
            self.diagnostics.warn(Code::SetDataType, span, message, help);
        }

        let applies = |&(release, set): &(Release, &PropertySet)| {
            let selected = self.classes(release);
            // Templates of the older releases name either the occurrence or its type, and mean both.
            let stems = set.classes().map(|class| class.trim_end_matches("TYPE"));
            let mut names: Vec<String> =
                stems.flat_map(|stem| [stem.into(), format!("{stem}TYPE"), format!("{stem}STYLE")]).collect();
            let aliased =
                release.aliases().iter().filter(|alias| names.iter().any(|name| name == alias.type_class));
            names.extend(aliased.map(|alias| alias.occurrence.to_owned()).collect::<Vec<_>>());
            selected.is_empty()
                || set.classes().next().is_none()
                || selected.iter().any(|class| names.iter().any(|name| release.is_a(class, name)))
        };
        if self.entity.is_some() && !definitions.iter().any(applies) {
            let classes = some_of(definitions.iter().flat_map(|(_, set)| set.classes()));
            let help = format!("the standard gives it to {classes}");
            let message = format!("{set_name} is not meant for the selected classes");
            self.diagnostics.warn(Code::SetNotApplicable, span, message, help);
        }
    }
}
