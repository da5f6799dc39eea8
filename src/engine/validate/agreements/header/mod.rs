//! The header of the file, and the model view that it declares.

mod declaration;
mod description;
mod forms;
mod ifc230;
mod ifc400;
mod ifc430;
mod ifc431;
mod ifc432;
mod policy;
mod view_classes;

pub(super) use self::description::Description;
use super::*;

pub(super) const CHECKS: &[Check<Agreement>] =
    &[ifc230::CHECK, ifc400::CHECK, ifc430::CHECK, ifc431::CHECK, ifc432::CHECK, policy::CHECK];

const REFERENCE_VIEW: &str = "ReferenceView";
const ALIGNMENT_VIEW: &str = "Alignment-basedView";

/// The view of IFC2X3 that add-on views extend.
pub(super) const COORDINATION_VIEW: &str = "CoordinationView_V2.0";

/// The base views that buildingSMART has published for a release.
fn official_views(release: Release) -> &'static [&'static str] {
    match release.generation() {
        Release::Ifc2x3 => &[COORDINATION_VIEW, "BasicFMHandoverView", "StructuralAnalysisView"],
        Release::Ifc4 => &["ReferenceView_V1.2", "IFC4Precast"],
        _ => &[REFERENCE_VIEW, ALIGNMENT_VIEW],
    }
}

/// Words the views that are at fault, as in `the view 'A'` or `the views 'A', 'B'`.
fn describe_views(views: &[&str]) -> String {
    const MAX_LISTED: usize = 8;
    let names = Vec::from_iter(views.iter().take(MAX_LISTED).map(|view| quoted(view))).join(", ");
    match views.len() {
        0 => "no view".into(),
        1 => format!("the view {names}"),
        2..=MAX_LISTED => format!("the views {names}"),
        _ => format!("the views {names}, …"),
    }
}

/// Words the views that are at fault, and those that may stand in their place.
fn describe_unofficial(views: &[&str], release: Release) -> String {
    let official = one_of(official_views(release));
    format!("{}; {} needs ViewDefinition [NAME] with {official}", describe_views(views), release.name())
}
