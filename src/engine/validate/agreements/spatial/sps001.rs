//! Site and buildings in the coordination view.

use idsieve_index::records::Parameter;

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
    if !is_coordination_view(model) {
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

fn is_coordination_view(model: &RecordReader<'_>) -> bool {
    let description =
        model.records.header().find(|&(_, name, is_whole)| is_whole && name == Some("FILE_DESCRIPTION"));
    let Some(Parameter::List(lines)) = description.and_then(|(record, ..)| Some(model.record(record)?.at(0)))
    else {
        return false;
    };
    let names_the_view = |line: &str| {
        line.starts_with("viewdefinition")
            && line.split([' ', ',', '[', ']']).any(|view| view == "coordinationview_v2.0")
    };
    lines.filter_map(Parameter::text).any(|line| names_the_view(&line.to_ascii_lowercase()))
}
