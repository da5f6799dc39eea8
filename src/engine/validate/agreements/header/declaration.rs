//! What IFC230, IFC400 and IFC432 demand of the declared views, each for its own release.

use super::*;

const ONE: Requirement = requirement("one", "must declare exactly one base view");
const OFFICIAL: Requirement = requirement("official", "must declare an official view of its release");
const ADD_ON: Requirement =
    requirement("add-on", "must declare an add-on view only with CoordinationView_V2.0");
const NO_ADD_ON: Requirement = requirement("add-on", "must declare no add-on view");

pub(super) fn judge<'a>(model: &'a RecordReader<'a>, findings: &mut RecordFindings) -> Result<(), ReadError> {
    let release = model.records.release;
    let description = Description::read(model);
    let (add_ons, base_views): (Vec<_>, Vec<_>) =
        description.views().partition(|view| view.to_ascii_lowercase().contains("addonview"));
    match base_views.len() {
        0 if add_ons.is_empty() => findings.fail_model(model, &ONE, describe_unofficial(&[], release)),
        0 => {
            findings.fail_model(model, &ONE, format_args!("only {}", describe_unofficial(&add_ons, release)))
        }
        1 if description.flaw.is_some() => {
            findings.note_difference("the view is read from a description that is not well formed");
        }
        1 => {}
        _ => findings.fail_model(model, &ONE, describe_views(&base_views)),
    }
    let unofficial =
        Vec::from_iter(base_views.iter().copied().filter(|view| !official_views(release).contains(view)));
    if !unofficial.is_empty() {
        findings.fail_model(model, &OFFICIAL, describe_unofficial(&unofficial, release));
    }
    let has_add_on_views = release == Release::Ifc2x3;
    let allows_add_ons = has_add_on_views && base_views.contains(&COORDINATION_VIEW);
    if !add_ons.is_empty() && !allows_add_ons {
        findings.fail_model(
            model,
            if has_add_on_views { &ADD_ON } else { &NO_ADD_ON },
            describe_views(&add_ons),
        );
    }
    Ok(())
}
