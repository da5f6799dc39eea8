//! Attribute names, and what their values can be.

use idsieve_schema::{Attribute, Kind, Release};

use super::Audit;
use super::values::ValueType;
use crate::classes;
use crate::diagnostic::{Code, did_you_mean};
use crate::document::{Constraint, Facet, Field, Parameter};

impl Audit<'_> {
    /// The attributes of the selected classes that a constraint names, in one release.
    fn found(&self, names: &Constraint, release: Release) -> Vec<&'static Attribute> {
        let mut found: Vec<&Attribute> = Vec::new();
        for (name, owners) in classes::attributes(names, self.classes(release), release) {
            for class in owners.iter().filter(|&class| !release.is_derived(class, name)) {
                let attribute =
                    release.attributes(class).into_iter().find(|attribute| attribute.name == name);
                found.extend(
                    attribute.filter(|&new| !found.iter().rev().take(64).any(|old| std::ptr::eq(*old, new))),
                );
            }
        }
        found
    }

    fn types(&self, names: &Constraint, releases: &[Release]) -> Vec<ValueType> {
        let of = |&release: &Release| {
            let found = self.found(names, release).into_iter();
            found.map(move |found| (found.kind, release.data_type(found.data_type)))
        };
        releases.iter().flat_map(of).collect()
    }

    fn all_names(&self, releases: &[Release]) -> Vec<&'static str> {
        let of = |release| classes::attributes(&Constraint::default(), self.classes(release), release);
        releases.iter().copied().flat_map(of).map(|(name, _)| name).collect()
    }

    fn has(&self, name: &str, releases: &[Release]) -> bool {
        let constraint = Constraint { values: vec![name.into()], ..Constraint::default() };
        self.declared.iter().chain(releases).any(|&release| !self.found(&constraint, release).is_empty())
    }

    /// How the releases spell an attribute that may be written in another letter case.
    fn spelling(&self, written: &str, releases: &[Release]) -> Option<String> {
        if self.has(written, releases) {
            return Some(written.into());
        }
        let is_meant = |known: &&str| known.eq_ignore_ascii_case(written) && self.has(known, releases);
        self.all_names(releases).into_iter().find(is_meant).map(String::from)
    }

    pub(super) fn attribute(&mut self, name: &mut Parameter, value: Option<&Parameter>) {
        let mut unknown = Vec::new();
        for written in &mut name.constraint.values {
            self.trim(written, &name.span);
            match self.spelling(written, &Release::ALL).or_else(|| self.spelling(written, &Release::EVERY)) {
                Some(known) if known == *written => {}
                Some(known) => {
                    self.findings.repair(
                        Code::LetterCase,
                        &name.span,
                        format!("the attribute {written} is spelt {known}"),
                        format!("read as {known}"),
                    );
                    *written = known;
                }
                None => unknown.push(written.clone()),
            }
        }
        self.suspect_patterns(name);

        let mut types = self.types(&name.constraint, &Release::ALL);
        let is_drafts_only = types.is_empty();
        if is_drafts_only {
            types = self.types(&name.constraint, &Release::EVERY);
        }
        for written in &unknown {
            self.unknown_attribute(written, name, types.is_empty());
        }
        if types.is_empty() {
            if unknown.is_empty() {
                self.findings.error(
                    Code::UnknownAttribute,
                    &name.span,
                    "the restriction matches no attribute of these classes",
                    "a pattern must match the whole name, as .*Name does",
                );
            }
            return;
        }
        let lacks = |release: &&Release| {
            !self.classes(**release).is_empty() && self.found(&name.constraint, **release).is_empty()
        };
        if let Some(release) = self.declared.iter().find(lacks) {
            let message = format!("the attribute is not there in {}", release.name());
            self.findings.warn(
                Code::NotInRelease,
                &name.span,
                message,
                "it counts as absent in such a model",
            );
        }
        let Some(value) = value else { return };
        let before = self.findings.all.len();
        self.attribute_value(value, &types);
        if !is_drafts_only && self.findings.all[before..].iter().any(|finding| finding.is_error) {
            self.excuse_by_drafts(&name.constraint, value, before);
        }
    }

    /// A field of project rules. An attribute must be able to hold a plain value, or a number.
    pub(super) fn field(&mut self, field: &mut Field, is_number: bool) {
        self.clause(&mut field.clause, false);
        let Facet::Attribute { name, .. } = &field.clause.facet else { return };
        let fits = |(kind, _): &ValueType| match kind {
            Kind::Entity | Kind::Select | Kind::List => false,
            Kind::Real | Kind::Number | Kind::Integer => true,
            _ => !is_number,
        };
        let is_unfit = |releases: &[Release]| {
            let types = self.types(&name.constraint, releases);
            !types.is_empty() && !types.iter().any(fits)
        };
        if is_unfit(&Release::ALL) && is_unfit(&Release::EVERY) {
            let lacking = if is_number { "a number" } else { "a text or a number" };
            let message = format!("the attribute {} never holds {lacking}", field.name);
            self.findings.error(
                Code::UncheckableAttribute,
                &name.span,
                message,
                "a property is written SET.NAME",
            );
        }
    }

    /// Makes warnings of the errors from `first` on, if a draft gives the attribute a type that the value fits.
    fn excuse_by_drafts(&mut self, names: &Constraint, value: &Parameter, first: usize) {
        let end = self.findings.all.len();
        self.attribute_value(value, &self.types(names, &Release::EVERY));
        if !self.findings.all.drain(end..).any(|finding| finding.is_error) {
            for finding in self.findings.all[first..].iter_mut().filter(|finding| finding.is_error) {
                finding.is_error = false;
                finding.help = format!("only a model in a draft release can match; {}", finding.help);
            }
        }
    }

    fn attribute_value(&mut self, value: &Parameter, types: &[ValueType]) {
        if types.iter().all(|(kind, _)| matches!(kind, Kind::Entity | Kind::Select | Kind::List)) {
            // The audit tool of buildingSMART accepts a value on some lists, so that is no error.
            let is_error = types.iter().all(|(kind, _)| *kind != Kind::List);
            let message = "the attribute holds an object, a list or a select, which no value can match";
            return self.findings.add(
                Code::UncheckableAttribute,
                [is_error, false],
                &value.span,
                message,
                "remove the value to ask only that it is set",
            );
        }
        self.value(value, types);
    }

    fn unknown_attribute(&mut self, written: &str, name: &Parameter, is_error: bool) {
        let any_class = |test: fn(Release, idsieve_schema::ClassId, &str) -> bool| {
            !written.is_empty()
                && Release::ALL
                    .iter()
                    .any(|&release| self.classes(release).iter().any(|class| test(release, class, written)))
        };
        let (code, message, help) = if any_class(Release::is_derived) {
            (
                Code::UncheckableAttribute,
                format!("{written} is a derived attribute, which files do not store"),
                "check the attributes that it is computed from".into(),
            )
        } else if any_class(Release::is_inverse) {
            (
                Code::UncheckableAttribute,
                format!("{written} is an inverse attribute, which IDS cannot check"),
                "use a partOf, property, classification or material facet".into(),
            )
        } else {
            let owner = if self.entity.is_some() { "the selected classes" } else { "any class" };
            let help = did_you_mean(
                written,
                self.all_names(&Release::ALL),
                "if it is a property, use a property facet",
            );
            (
                Code::UnknownAttribute,
                format!("{written:.80} is not an attribute of {owner} in any IFC release"),
                help,
            )
        };
        self.findings.add(code, [is_error, false], &name.span, message, help);
    }
}
