//! Site and buildings in the coordination view.

use idsieve_index::records::Parameter;

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "SPS001",
    title: "Site and buildings in the coordination view",
    requires: "A model in CoordinationView_V2.0 has at most one site and at least one building. Buildings are parts of the site, or of the project if there is none.",
    why: "Programs that are certified for that view expect no other structure.",
    standing: Standing::Normative,
    releases: &[Release::Ifc2x3],
    subject: "model",
    about: About::Model,
    logic: Logic::Once(judge),
};

const SITES: Demand = demand("sites", "must have at most one IfcSite", "");
const BUILDINGS: Demand = demand("buildings", "must have at least one IfcBuilding", "");
const WHOLE: Demand =
    demand("whole", "must have its buildings as parts of the site, or of the project if there is none", "");

fn judge<'a>(model: &'a RecordReader<'a>, verdict: &mut Verdict) -> Result<(), Error> {
    if !is_coordination_view(model) {
        return Ok(());
    }
    let sites = count(model, "IFCSITE");
    if sites > 1 {
        verdict.fail_at(model, model.records.whole(), &SITES, format_args!("{sites} sites"));
    }
    if count(model, "IFCBUILDING") == 0 {
        verdict.fail_at(model, model.records.whole(), &BUILDINGS, "no building");
    }
    for building in model.all("IfcBuilding") {
        if let Some(other) =
            aggregating(building).find(|whole| !whole.is(if sites > 0 { "IfcSite" } else { "IfcProject" }))
        {
            verdict
                .fail(building, &WHOLE, format_args!("an {} as its whole", other.class_name()))
                .detail(other);
        } else if aggregating(building).next().is_none() {
            verdict.fail(building, &WHOLE, "no whole that it is part of");
        }
    }
    Ok(())
}

fn is_coordination_view(model: &RecordReader<'_>) -> bool {
    let description =
        model.records.header().find(|&(_, name, is_whole)| is_whole && name == "FILE_DESCRIPTION");
    let Some(Parameter::List(lines)) = description.and_then(|(number, ..)| Some(model.record(number)?.at(0)))
    else {
        return false;
    };
    let names_it = |line: &str| {
        line.starts_with("viewdefinition")
            && line.split([' ', ',', '[', ']']).any(|view| view == "coordinationview_v2.0")
    };
    lines.filter_map(Parameter::text).any(|line| names_it(&line.to_ascii_lowercase()))
}
