//! The header policy.

use std::borrow::Cow;

use idsieve_index::records::Parameter;

use super::forms::{is_time_stamp, is_version};
use super::*;
use crate::outcome::counted;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "header-policy",
    title: "Says what made the file",
    requires: "The header has every field, an official view of its release, a time stamp by ISO 8601, and 'Company - Application - Version' as its originating_system.",
    why: "Readers learn from it what to expect, and which program to report a fault to.",
    subject: "model",
    logic: practice(EVERY_RELEASE, Header, Once(judge)),
};

const ENTITIES: Requirement = requirement(
    "entities",
    "must begin its header with FILE_DESCRIPTION, FILE_NAME and FILE_SCHEMA, each with all its fields",
);
const FIELDS: Requirement = requirement(
    "fields",
    "must have a text in each field, and a list of texts in description, author and organization",
)
.hint("write '' or ('') where there is nothing to say");
const LENGTH: Requirement =
    requirement("length", "must have no text of more than 256 characters in its header");
const DESCRIPTION: Requirement =
    requirement("description", "must have a description of entries such as ViewDefinition [A, B] and Option [text]")
        .hint("an entry is not empty and holds no bracket; a ViewDefinition or a Comment holds only A-Z, a-z, 0-9, spaces and _ . , -");
const VIEW: Requirement = requirement("view", "must declare an official view of its release, and no other");
const ADD_ON: Requirement =
    requirement("add-on", "must declare an add-on view only with CoordinationView_V2.0");
const TIME_STAMP: Requirement =
    requirement("time-stamp", "must have a time_stamp of the form YYYY-MM-DDThh:mm:ss").hint(
        "such as 2026-03-01T14:30:00; a fraction of a second and a zone such as Z or +01:00 may follow",
    );
const SYSTEM: Requirement = requirement(
    "originating-system",
    "must have an originating_system of the form 'Company - Application - Version'",
)
.hint("such as 'Example Ltd - Track Designer - 4.2.1', with a space on each side of both dashes");
const COMPANY: Requirement = requirement(
    "company",
    "must name a company first in originating_system, with no dash in it and no extra space around it",
);
const APPLICATION: Requirement = requirement(
    "application",
    "must name an application second in originating_system, with no dash in it and no extra space around it",
);
const VERSION: Requirement = requirement(
    "version",
    "must end originating_system with a version such as 4.2.1, with no extra space around it",
)
.hint("a suffix such as -alpha, -beta.2 or -rc1 may follow, as in PEP 440");

const MAX_CHARACTERS: usize = 256;

/// The entities that a header begins with, and their fields.
#[rustfmt::skip]
const LAYOUT: [(&str, &[&str]); 3] = [
    ("FILE_DESCRIPTION", &["description", "implementation_level"]),
    ("FILE_NAME", &[
        "name", "time_stamp", "author", "organization", "preprocessor_version", "originating_system", "authorization",
    ]),
    ("FILE_SCHEMA", &["schema_identifiers"]),
];
const LIST_FIELDS: [&str; 4] = ["description", "author", "organization", "schema_identifiers"];

/// The one add-on view that the policy lists among the views of IFC2X3. It needs no base view.
const SPACE_BOUNDARY_VIEW: &str = "SpaceBoundaryAddonView";

fn judge<'a>(model: &'a RecordReader<'a>, findings: &mut RecordFindings) -> Result<(), ReadError> {
    let mut fail = |requirement: &Requirement, found: String| findings.fail_model(model, requirement, found);
    let mut wrong_types = Vec::new();
    let mut too_long = Vec::new();
    for (field, value) in read_fields(model, &mut fail) {
        let Some(texts) = texts_of(field, value) else {
            wrong_types.push(format!("{field} {value}"));
            continue;
        };
        let longest = texts.iter().map(|text| text.chars().count()).max().unwrap_or(0);
        if longest > MAX_CHARACTERS {
            too_long.push(format!("{longest} characters in {field}"));
        }
        let text = texts.join(" ");
        match field {
            "description" => judge_description(&Description::parse(&text), &model.records.schema, &mut fail),
            "time_stamp" if !is_time_stamp(&text) => {
                fail(&TIME_STAMP, format!("the time_stamp {}", quoted(&text)))
            }
            "originating_system" => judge_originating_system(&text, &mut fail),
            _ => {}
        }
    }
    for (requirement, faults) in [(&FIELDS, wrong_types), (&LENGTH, too_long)] {
        if !faults.is_empty() {
            fail(requirement, faults.join(", "));
        }
    }
    Ok(())
}

/// Gives the fields of each entity that can be read. A header in which one cannot be read fails.
fn read_fields<'a>(
    model: &'a RecordReader<'a>,
    fail: &mut impl FnMut(&Requirement, String),
) -> Vec<(&'static str, Parameter<'a>)> {
    let mut fields = Vec::new();
    let mut faults = Vec::new();
    for (name, field_names) in LAYOUT {
        let Some((record, _, is_whole)) = model.records.header().find(|&(_, own, _)| own == Some(name))
        else {
            faults.push(format!("no {name}"));
            continue;
        };
        match is_whole.then(|| model.record(record)).flatten().map(|entity| entity.parameters()) {
            Some(values) if values.len() == field_names.len() => {
                fields.extend(field_names.iter().copied().zip(values))
            }
            Some(values) => faults.push(format!(
                "a {name} with {} in place of ({})",
                counted(values.len() as u64, "field"),
                field_names.join(", ")
            )),
            None => faults.push(format!("a {name} that does not parse")),
        }
    }
    let first_names = model.records.header().map(|(_, name, _)| name).take(LAYOUT.len());
    if faults.is_empty() && !first_names.eq(LAYOUT.map(|(name, _)| Some(name))) {
        faults.push("one of them in another place".into());
    }
    if !faults.is_empty() {
        fail(&ENTITIES, faults.join(", "));
    }
    fields
}

/// The one or more texts of a field, or `None` if its value is of the wrong type.
fn texts_of<'a>(field: &str, value: Parameter<'a>) -> Option<Vec<Cow<'a, str>>> {
    match value {
        _ if !LIST_FIELDS.contains(&field) => Some(vec![value.text()?]),
        Parameter::List(members) if members.len() > 0 => members.map(Parameter::text).collect(),
        _ => None,
    }
}

fn judge_description(description: &Description, schema: &str, fail: &mut impl FnMut(&Requirement, String)) {
    if let Some(flaw) = &description.flaw {
        fail(&DESCRIPTION, format!("{} in its description", quoted(flaw.trim())));
    }
    let Some(release) = Release::ALL.into_iter().find(|release| release.name().eq_ignore_ascii_case(schema))
    else {
        let published = one_of(Release::ALL.map(Release::name));
        return fail(
            &VIEW,
            format!("the schema {}, which has no official view; it needs {published}", quoted(schema)),
        );
    };
    // Unlike IFC230, the policy knows an add-on view only in this letter case.
    let (add_ons, base_views): (Vec<_>, Vec<_>) =
        description.views().partition(|view| view.contains("AddOnView"));
    let is_official = |view: &&str| {
        official_views(release).contains(view) || release == Release::Ifc2x3 && *view == SPACE_BOUNDARY_VIEW
    };
    let unofficial = Vec::from_iter(base_views.iter().copied().filter(|view| !is_official(view)));
    if !unofficial.is_empty() || description.views().next().is_none() {
        fail(&VIEW, describe_unofficial(&unofficial, release));
    }
    if !add_ons.is_empty() && !base_views.contains(&COORDINATION_VIEW) {
        fail(&ADD_ON, describe_views(&add_ons));
    }
}

fn judge_originating_system(text: &str, fail: &mut impl FnMut(&Requirement, String)) {
    let [version, application, company] = Vec::from_iter(text.rsplitn(3, " - "))[..] else {
        return fail(&SYSTEM, format!("the originating_system {}", quoted(text)));
    };
    let describe = |requirement: &Requirement, part| {
        format!("the {} {} in {}", requirement.key, quoted(part), quoted(text))
    };
    for (requirement, name) in [(&COMPANY, company), (&APPLICATION, application)] {
        if name.is_empty() || name.trim() != name || name.contains('-') {
            fail(requirement, describe(requirement, name));
        }
    }
    if !is_version(version) {
        fail(&VERSION, describe(&VERSION, version));
    }
}
