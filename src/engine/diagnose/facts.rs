//! What a model has in place of a fact that project rules demand.

use idsieve_compiler::{Fact, Matcher};

use super::grouper::Grouper;
use super::value::{near_miss, show};
use crate::engine::execute::Execution;
use crate::engine::execute::facts::values;
use crate::engine::execute::georeference::far_landing;
use crate::engine::execute::predicate::{Judgement, judge_attribute};
use crate::outcome::{NO_VALUE, WRONG_VALUE, quoted};

pub(super) fn explain(grouper: &mut Grouper, execution: &Execution, fact: &Fact, matcher: Option<&Matcher>) {
    let index = &*execution.index;
    if let (Fact::Georeference, Ok(survey)) = (fact, &execution.map_survey) {
        if let Some((attribute, what)) = &survey.wrong_reference {
            let hint = "a map conversion leads from a representation context to an IfcProjectedCRS";
            return grouper.take_rest(
                WRONG_VALUE,
                format!("a map conversion whose {attribute} is {what}"),
                Some(hint.into()),
            );
        }
        if let Some(place) = far_landing(survey) {
            let hint = "the offset may be both in the map conversion and in the placements, or in neither; or the coordinates may be swapped, or of another system or unit";
            return grouper.take_rest(WRONG_VALUE, place, Some(hint.into()));
        }
    }
    let (_, noun) = fact.names();
    let mut wrong = values(execution, fact);
    wrong.retain(|&datum| judge_attribute(datum, matcher) == Judgement::WrongValue);
    let (Some(matcher), false) = (matcher, wrong.is_empty()) else {
        let hint = match fact {
            Fact::Georeference if index.release.class_id("IFCMAPCONVERSION").is_none() => {
                Some("in IFC2X3 it is the set ePSet_MapConversion, on the project or the site")
            }
            Fact::Georeference => Some(
                "it needs an IfcMapConversion with eastings and northings, from a context to an IfcProjectedCRS",
            ),
            Fact::Height => Some("it is the VerticalDatum of the coordinate system"),
            _ => None,
        };
        return grouper.take_rest(NO_VALUE, format!("no {noun}"), hint.map(String::from));
    };
    let in_header = index.details.iter().flat_map(|details| &details.header).flat_map(|header| &header.name);
    let renamed = in_header.filter(|name| *fact == Fact::Name && matcher.matches(name));
    let renamed =
        renamed.map(|name| format!("its header calls it {}, so it may have been renamed", quoted(name)));
    let hint = wrong.iter().filter_map(|&datum| near_miss(datum, matcher)).chain(renamed).next();
    let mut shown = Vec::from_iter(wrong.iter().map(|&datum| show(datum, "IFCLENGTHMEASURE")));
    shown.dedup();
    shown.truncate(if *fact == Fact::View { 1 } else { 5 });
    grouper.take_rest(WRONG_VALUE, format!("the {noun} {}", shown.join(" and ")), hint);
}
