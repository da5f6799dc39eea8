//! Class names and predefined types.

use idsieve_schema::Release;

use super::{Audit, some_of};
use crate::classes;
use crate::diagnostic::{Code, Span};
use crate::document::{Constraint, Entity, FacetParameter, PartOfRelation};
use crate::matcher::Matcher;
use crate::near_miss::did_you_mean;
use crate::pattern::Pattern;

fn has_class(release: Release, name: &str) -> bool {
    release.class_id(name).is_some() || release.aliases().iter().any(|alias| alias.name == name)
}

fn is_known_class(name: &str) -> bool {
    Release::any_class(name).is_some() || has_class(Release::Ifc2x3, name)
}

fn classes_of(releases: &'static [Release]) -> impl Iterator<Item = &'static str> {
    releases.iter().flat_map(|&release| release.classes().map(move |class| release.class(class).upper))
}

pub(crate) fn selects_any(constraint: &Constraint) -> bool {
    match constraint.listed() {
        Some(names) => names.iter().any(|name| is_known_class(name)),
        None => Release::EVERY.iter().any(|&release| !classes::candidates(constraint, release).is_empty()),
    }
}

/// Lists the published releases that have a class, or the drafts if no published release has the class.
fn releases_with(name: &str) -> String {
    let among = |releases: &[Release]| {
        some_of(releases.iter().filter(|&&release| has_class(release, name)).map(|release| release.name()))
    };
    match among(&Release::ALL) {
        published if published.is_empty() => format!("drafts only: {}", among(&Release::EVERY)),
        published => published,
    }
}

/// The pattern with its letters in upper case, except in escapes. `None` if that changes nothing.
fn in_upper_case(pattern: &Pattern) -> Option<Pattern> {
    let mut previous = ' ';
    let mut in_category = false;
    let upper = |c: char| {
        in_category = in_category && c != '}' || previous == '\\' && matches!(c, 'p' | 'P');
        if std::mem::replace(&mut previous, c) == '\\' || in_category { c } else { c.to_ascii_uppercase() }
    };
    let source: String = pattern.source().chars().map(upper).collect();
    (source != pattern.source()).then(|| Some(Pattern::new(&source).ok()?.0))?
}

/// Whether the pattern in upper case matches every class that the written pattern matches, and at least one more.
fn selects_more(upper: &Pattern, written: &Pattern) -> bool {
    let is_published = classes_of(&Release::ALL).any(|name| upper.matches(name) || written.matches(name));
    let names = || classes_of(if is_published { &Release::ALL } else { &Release::EVERY });
    names().any(|name| upper.matches(name) && !written.matches(name))
        && names().all(|name| upper.matches(name) || !written.matches(name))
}

impl Audit<'_> {
    /// Audits an entity facet. A name such as `IfcWall` is always mended, and with `case_is_error` is an error too.
    pub(super) fn entity(&mut self, entity: &mut Entity, case_is_error: bool) {
        let FacetParameter { constraint, span, .. } = &mut entity.name;
        for name in &mut constraint.values {
            self.trim(name, span);
            let upper = name.to_ascii_uppercase();
            if *name != upper && is_known_class(&upper) {
                let help = format!("{} {upper}", if case_is_error { "write" } else { "read as" });
                let message = format!("the class name {name} is not in upper case");
                let diagnostic = self.diagnostics.add(Code::LetterCase, span, message, help);
                diagnostic.is_repaired = true;
                diagnostic.is_error = case_is_error;
                *name = upper;
            }
        }
        for pattern in &mut constraint.patterns {
            if let Some(upper) = in_upper_case(pattern).filter(|upper| selects_more(upper, pattern)) {
                let message =
                    format!("the pattern '{:.80}' for class names is not in upper case", pattern.source());
                let help = "class names are matched in upper case";
                let diagnostic = self.diagnostics.add(Code::LetterCase, span, message, help);
                diagnostic.is_repaired = true;
                diagnostic.is_error = case_is_error;
                *pattern = upper;
            }
        }
        self.class_names(constraint, span);
        self.suspect_patterns(&entity.name);
        if let Some(predefined) = &mut entity.predefined_type {
            for name in &mut predefined.constraint.values {
                self.trim(name, &predefined.span);
            }
            self.authored_name(predefined);
            self.predefined_type(&entity.name.constraint, predefined);
        }
    }

    fn class_names(&mut self, constraint: &Constraint, span: &Span) {
        let selects_any = selects_any(constraint);
        let before = self.diagnostics.all.len();
        for name in &constraint.values {
            if !is_known_class(name) {
                let prefix = if name.to_ascii_uppercase().starts_with("IFC") { "" } else { "IFC" };
                let example = "write the name of an IFC entity, such as IFCWALL";
                let help = did_you_mean(&format!("{prefix}{name}"), classes_of(&Release::ALL), example);
                let message = format!("{name:.80} is not a class in any IFC release");
                self.diagnostics.add(Code::UnknownClass, span, message, help).is_error = !selects_any;
            } else if !self.declared.iter().any(|&release| has_class(release, name)) {
                let declared = some_of(self.declared.iter().map(|release| release.name()));
                let message = format!("{name} is not in {declared}");
                let help = format!("it selects nothing there; it is in {}", releases_with(name));
                self.diagnostics.warn(Code::NotInRelease, span, message, help);
            } else if let Some(subclasses) =
                self.concrete_subclasses(name).filter(|_| !constraint.with_subclasses)
            {
                let exception =
                    if Release::is_concrete_in_a_draft(name) { " outside draft releases" } else { "" };
                let message = format!(
                    "{name} is abstract, and IDS does not match subclasses, so it selects nothing{exception}"
                );
                let help = format!("list the concrete classes: {subclasses}");
                self.diagnostics.warn(Code::AbstractClass, span, message, help);
            }
        }
        if self.diagnostics.all.len() > before && (selects_any || self.diagnostics.has_error_since(before)) {
            return;
        }
        if !selects_any {
            let message = "the restriction matches no class in any IFC release";
            let help = "a pattern must match the whole upper-case name, as IFCWALL.* does";
            self.diagnostics.error(Code::UnknownClass, span, message, help);
        } else if let Some(release) =
            self.declared.iter().find(|&&release| classes::candidates(constraint, release).is_empty())
        {
            let message = format!("{} has no such class", release.name());
            let help = "it selects nothing there; take that release out of ifcVersion";
            self.diagnostics.warn(Code::NotInRelease, span, message, help);
        }
    }

    /// Lists the concrete subclasses of a class, if the class is abstract in every declared release that has the class.
    fn concrete_subclasses(&self, name: &str) -> Option<String> {
        let mut with_class =
            self.declared.iter().filter_map(|&release| Some((release, release.class_id(name)?))).peekable();
        let &(release, _) = with_class.peek()?;
        let is_abstract = with_class.all(|(release, class)| release.class(class).is_abstract);
        let subclasses = release.subtypes(&[name]).iter().map(|class| release.class(class));
        is_abstract.then(|| some_of(subclasses.filter(|class| !class.is_abstract).map(|class| class.upper)))
    }

    fn predefined_type(&mut self, names: &Constraint, predefined: &FacetParameter) {
        let matcher = Matcher::new(&predefined.constraint);
        for &release in &self.declared {
            let named = classes::named(names, release);
            let uppers = named.iter().map(|class| release.class(class).upper);
            let type_names = uppers.map(|name| name.trim_end_matches("STANDARDCASE").to_owned() + "TYPE");
            let aliased =
                classes::aliases(names, release).into_iter().map(|alias| alias.type_class.to_owned());
            let holders =
                named | type_names.chain(aliased).filter_map(|name| release.class_id(&name)).collect();
            let attributes = holders.iter().flat_map(|class| release.attributes(class));
            let values: Vec<&str> = attributes
                .filter(|attribute| attribute.name == "PredefinedType")
                .filter_map(|attribute| release.data_type(attribute.data_type))
                .flat_map(|data_type| data_type.values())
                .collect();
            // In IFC2X3 a generic occurrence such as IfcFlowTerminal takes its predefined type from any of many types.
            let mut generic = release.aliases().iter().filter_map(|alias| release.class_id(alias.occurrence));
            let is_generic = generic.any(|class| named.contains(class));
            let miscased = predefined.constraint.values.iter().find(|name| {
                !values.contains(&name.as_str()) && values.contains(&name.to_ascii_uppercase().as_str())
            });
            let (message, help) = match miscased {
                _ if holders.is_empty() || is_generic => continue,
                _ if values.is_empty() => (
                    format!("the class has no predefined type in {}", release.name()),
                    "no object can match there".into(),
                ),
                Some(name) => (
                    format!("'{name}' matches only a user-defined type of that name"),
                    format!("did you mean {}?", name.to_ascii_uppercase()),
                ),
                None if values.iter().any(|&name| name == "USERDEFINED" || matcher.matches(name)) => continue,
                None => (
                    format!("the class has no such predefined type in {}", release.name()),
                    format!("it has {}", some_of(values)),
                ),
            };
            return self.diagnostics.warn(Code::PredefinedType, &predefined.span, message, help);
        }
    }

    pub(super) fn whole_of_relation(&mut self, whole: &Entity, relation: Option<PartOfRelation>) {
        let (roots, kind): (&[&str], _) = match relation {
            Some(PartOfRelation::AssignsToGroup) => (&["IFCGROUP"], "a group or a system"),
            Some(PartOfRelation::Contained) => {
                (&["IFCSPATIALELEMENT", "IFCSPATIALSTRUCTUREELEMENT"], "a spatial element")
            }
            Some(PartOfRelation::VoidsFills) => (&["IFCELEMENT"], "an element or an opening"),
            _ => (&["IFCOBJECTDEFINITION"], "an object"),
        };
        let is_possible = |&release: &Release| {
            !(classes::candidates(&whole.name.constraint, release) & release.subtypes(roots)).is_empty()
        };
        if selects_any(&whole.name.constraint)
            && !Release::ALL.iter().rev().chain(&Release::EVERY).any(is_possible)
        {
            let message =
                format!("the whole of this relation is always {kind}, so nothing can be part of this class");
            let help = "name another class or another relation";
            self.diagnostics.warn(Code::Contradiction, &whole.name.span, message, help);
        }
    }
}
