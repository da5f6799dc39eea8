//! Site and buildings in the coordination view.

use super::header::{COORDINATION_VIEW, Description};
use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "SPS001",
    title: "Site and buildings in the coordination view",
    requires: "A model in CoordinationView_V2.0 has at most one site and at least one building. Buildings are parts of the site, or of the project if there is none.",
    why: "Programs that are certified for that view expect no other structure.",
    subject: "model",
    logic: normative(&[Release::Ifc2x3], WholeModel, Once(judge)),
};

const SITES: Requirement = requirement("sites", "must have at most one IfcSite");
const BUILDINGS: Requirement = requirement("buildings", "must have at least one IfcBuilding");
const WHOLE: Requirement =
    requirement("whole", "must have its buildings as parts of the site, or of the project if there is none");

fn judge<'a>(model: &'a RecordReader<'a>, findings: &mut RecordFindings) -> Result<(), ReadError> {
    if !Description::read(model).declares(COORDINATION_VIEW) {
        return Ok(());
    }
    let sites = count_records(model, "IFCSITE");
    if sites > 1 {
        findings.fail_model(model, &SITES, format_args!("{sites} sites"));
    }
    if count_records(model, "IFCBUILDING") == 0 {
        findings.fail_model(model, &BUILDINGS, "no building");
    }
    let allowed = if sites > 0 { "IfcSite" } else { "IfcProject" };
    for building in model.all("IfcBuilding") {
        expect_whole(findings, building, aggregating_wholes(building), &[allowed], &WHOLE);
    }
    Ok(())
}
