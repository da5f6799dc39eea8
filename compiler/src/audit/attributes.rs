//! Attribute names, and what their values can be.

use idsieve_schema::{Attribute, Kind, Release};

use super::Audit;
use crate::classes;
use crate::diagnostic::{Code, did_you_mean};
use crate::document::{Constraint, Parameter};

impl Audit<'_> {
    /// The attributes of the selected classes that a constraint names, in one release.
    fn found(&self, names: &Constraint, release: Release) -> Vec<&'static Attribute> {
        let mut found: Vec<&Attribute> = Vec::new();
        for (name, owners) in classes::attributes(names, self.classes[release as usize], release) {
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

    fn all_names(&self) -> Vec<&'static str> {
        let of =
            |release| classes::attributes(&Constraint::default(), self.classes[release as usize], release);
        Release::ALL.into_iter().flat_map(of).map(|(name, _)| name).collect()
    }

    fn has(&self, name: &str) -> bool {
        let constraint = Constraint { values: vec![name.into()], ..Constraint::default() };
        self.declared.iter().chain(&Release::ALL).any(|&release| !self.found(&constraint, release).is_empty())
    }

    pub(super) fn attribute(&mut self, name: &mut Parameter, value: Option<&Parameter>) {
        let mut unknown = Vec::new();
        for written in &mut name.constraint.values {
            self.trim(written, &name.span);
            if self.has(written) {
                continue;
            }
            match self
                .all_names()
                .into_iter()
                .find(|known| known.eq_ignore_ascii_case(written) && self.has(known))
            {
                Some(known) => {
                    self.findings.repair(
                        Code::LetterCase,
                        &name.span,
                        format!("the attribute {written} is spelt {known}"),
                        format!("read as {known}"),
                    );
                    *written = known.into();
                }
                None => unknown.push(written.clone()),
            }
        }
        self.suspect_patterns(name);

        let typed = |release: Release| {
            self.found(&name.constraint, release)
                .into_iter()
                .map(move |found| (found.kind, release.data_type(found.data_type)))
        };
        let types: Vec<_> = Release::ALL.into_iter().flat_map(typed).collect();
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
            !self.classes[**release as usize].is_empty() && self.found(&name.constraint, **release).is_empty()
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
        self.value(value, &types);
    }

    fn unknown_attribute(&mut self, written: &str, name: &Parameter, is_error: bool) {
        let any_class = |test: fn(Release, idsieve_schema::ClassId, &str) -> bool| {
            !written.is_empty()
                && Release::ALL.iter().any(|&release| {
                    self.classes[release as usize].iter().any(|class| test(release, class, written))
                })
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
            let owner = if self.has_entity { "the selected classes" } else { "any class" };
            let help = did_you_mean(written, self.all_names(), "if it is a property, use a property facet");
            (
                Code::UnknownAttribute,
                format!("{written:.80} is not an attribute of {owner} in any IFC release"),
                help,
            )
        };
        self.findings.add(code, [is_error, false], &name.span, message, help);
    }
}
