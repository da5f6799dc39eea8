//! Attribute names, and what their values can be.

use idsieve_schema::{Attribute, ClassId, Kind, Release};

use super::Audit;
use super::values::{ValueType, is_numeric, is_structured};
use crate::classes;
use crate::diagnostic::Code;
use crate::document::{Constraint, Facet, FacetParameter, RuleField};
use crate::near_miss::did_you_mean;
use crate::shorthand;

impl Audit<'_> {
    /// The attributes of the selected classes that a constraint names, in one release.
    fn named_attributes(&self, names: &Constraint, release: Release) -> Vec<&'static Attribute> {
        let mut named: Vec<&Attribute> = Vec::new();
        for (name, owners) in classes::attributes(names, self.classes(release), release) {
            for class in owners.iter().filter(|&class| !release.is_derived(class, name)) {
                let attribute = release.attributes(class).into_iter().find(|known| known.name == name);
                let is_new =
                    |&new: &&Attribute| !named.iter().rev().take(64).any(|old| std::ptr::eq(*old, new));
                named.extend(attribute.filter(is_new));
            }
        }
        named
    }

    fn attribute_types(&self, names: &Constraint, releases: &[Release]) -> Vec<ValueType> {
        let in_release = |&release: &Release| {
            let attributes = self.named_attributes(names, release).into_iter();
            attributes.map(move |attribute| (attribute.kind, release.data_type(attribute.data_type)))
        };
        releases.iter().flat_map(in_release).collect()
    }

    fn attribute_names(&self, releases: &[Release]) -> Vec<&'static str> {
        let in_release =
            |release| classes::attributes(&Constraint::default(), self.classes(release), release);
        releases.iter().copied().flat_map(in_release).map(|(name, _)| name).collect()
    }

    fn has_attribute(&self, name: &str, releases: &[Release]) -> bool {
        let constraint = shorthand::exactly(name);
        let mut releases = self.declared.iter().chain(releases);
        releases.any(|&release| !self.named_attributes(&constraint, release).is_empty())
    }

    /// How the releases spell an attribute that may be written in another letter case.
    fn spelling(&self, written: &str, releases: &[Release]) -> Option<String> {
        if self.has_attribute(written, releases) {
            return Some(written.into());
        }
        let is_meant =
            |known: &&str| known.eq_ignore_ascii_case(written) && self.has_attribute(known, releases);
        self.attribute_names(releases).into_iter().find(is_meant).map(String::from)
    }

    pub(super) fn attribute(&mut self, name: &mut FacetParameter, value: Option<&FacetParameter>) {
        let mut unknown = Vec::new();
        for written in &mut name.constraint.values {
            self.trim(written, &name.span);
            match self.spelling(written, &Release::ALL).or_else(|| self.spelling(written, &Release::EVERY)) {
                Some(known) if known == *written => {}
                Some(known) => {
                    let message = format!("the attribute {written} is spelt {known}");
                    let help = format!("read as {known}");
                    self.diagnostics.repair(Code::LetterCase, &name.span, message, help);
                    *written = known;
                }
                None => unknown.push(written.clone()),
            }
        }
        self.suspect_patterns(name);

        let mut types = self.attribute_types(&name.constraint, &Release::ALL);
        let is_drafts_only = types.is_empty();
        if is_drafts_only {
            types = self.attribute_types(&name.constraint, &Release::EVERY);
        }
        for written in &unknown {
            self.unknown_attribute(written, name, types.is_empty());
        }
        if types.is_empty() {
            if unknown.is_empty() {
                let message = "the restriction matches no attribute of these classes";
                let help = "a pattern must match the whole name, as .*Name does";
                self.diagnostics.error(Code::UnknownAttribute, &name.span, message, help);
            }
            return;
        }
        let lacks_attribute = |release: &&Release| {
            !self.classes(**release).is_empty()
                && self.named_attributes(&name.constraint, **release).is_empty()
        };
        if let Some(release) = self.declared.iter().find(lacks_attribute) {
            let message = format!("the attribute is not there in {}", release.name());
            let help = "it counts as absent in such a model";
            self.diagnostics.warn(Code::NotInRelease, &name.span, message, help);
        }
        let Some(value) = value else { return };
        let before = self.diagnostics.all.len();
        self.attribute_value(value, &types);
        if !is_drafts_only && self.diagnostics.has_error_since(before) {
            self.excuse_by_drafts(&name.constraint, value, before);
        }
    }

    /// Audits a field of project rules. An attribute must be able to hold a plain value, or with `is_number` a number.
    pub(super) fn field(&mut self, field: &mut RuleField, is_number: bool) {
        self.clause(&mut field.clause, false);
        let Facet::Attribute { name, .. } = &field.clause.facet else { return };
        let fits = |&(kind, _): &ValueType| if is_number { is_numeric(kind) } else { !is_structured(kind) };
        let is_unfit = |releases: &[Release]| {
            let types = self.attribute_types(&name.constraint, releases);
            !types.is_empty() && !types.iter().any(fits)
        };
        if is_unfit(&Release::ALL) && is_unfit(&Release::EVERY) {
            let lacking = if is_number { "a number" } else { "a text or a number" };
            let message = format!("the attribute {} never holds {lacking}", field.name);
            let help = "a property is written SET.NAME";
            self.diagnostics.error(Code::UncheckableAttribute, &name.span, message, help);
        }
    }

    /// Turns the errors from position `first` on into warnings, if a draft gives the attribute a type that the value fits.
    fn excuse_by_drafts(&mut self, names: &Constraint, value: &FacetParameter, first: usize) {
        let end = self.diagnostics.all.len();
        self.attribute_value(value, &self.attribute_types(names, &Release::EVERY));
        if !self.diagnostics.all.drain(end..).any(|diagnostic| diagnostic.is_error) {
            let errors = self.diagnostics.all[first..].iter_mut().filter(|diagnostic| diagnostic.is_error);
            for diagnostic in errors {
                diagnostic.is_error = false;
                diagnostic.help = format!("only a model in a draft release can match; {}", diagnostic.help);
            }
        }
    }

    fn attribute_value(&mut self, value: &FacetParameter, types: &[ValueType]) {
        if types.iter().all(|&(kind, _)| is_structured(kind)) {
            // The audit tool of buildingSMART accepts a value on some lists, so that is no error.
            let is_error = types.iter().all(|(kind, _)| *kind != Kind::List);
            let message = "the attribute holds an object, a list or a select, which no value can match";
            let help = "remove the value to ask only that it is set";
            self.diagnostics.add(Code::UncheckableAttribute, &value.span, message, help).is_error = is_error;
        } else {
            self.value(value, types);
        }
    }

    fn unknown_attribute(&mut self, written: &str, name: &FacetParameter, is_error: bool) {
        let holds_for_a_class = |test: fn(Release, ClassId, &str) -> bool| {
            let in_release =
                |release| self.classes(release).iter().any(|class| test(release, class, written));
            !written.is_empty() && Release::ALL.into_iter().any(in_release)
        };
        let diagnostic = if holds_for_a_class(Release::is_derived) {
            let message = format!("{written} is a derived attribute, which files do not store");
            let help = "check the attributes that it is computed from";
            self.diagnostics.add(Code::UncheckableAttribute, &name.span, message, help)
        } else if holds_for_a_class(Release::is_inverse) {
            let message = format!("{written} is an inverse attribute, which IDS cannot check");
            let help = "use a partOf, property, classification or material facet";
            self.diagnostics.add(Code::UncheckableAttribute, &name.span, message, help)
        } else {
            let owner = if self.entity.is_some() { "the selected classes" } else { "any class" };
            let message = format!("{written:.80} is not an attribute of {owner} in any IFC release");
            let about_properties = match self.is_project_rule {
                true => "a property is written SET.NAME, and selected by the key `property`",
                false => "if it is a property, use a property facet",
            };
            let help = did_you_mean(written, self.attribute_names(&Release::ALL), about_properties);
            self.diagnostics.add(Code::UnknownAttribute, &name.span, message, help)
        };
        diagnostic.is_error = is_error;
    }
}
