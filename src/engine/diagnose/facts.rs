//! What a model has in place of a fact that project rules demand.

use idsieve_compiler::{Fact, Matcher};
use idsieve_index::Datum;

use super::grouper::Grouper;
use super::value::{near_miss, show};
use crate::engine::execute::Execution;
use crate::engine::execute::facts::found;
use crate::engine::execute::predicate::{Judgement, judge_attribute};
use crate::outcome::words::quoted;

pub(super) fn explain(grouper: &mut Grouper, execution: &Execution, fact: &Fact, matcher: Option<&Matcher>) {
    let (index, noun) = (&*execution.index, fact.names().1);
    let mut wrong = found(execution, fact);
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
        return grouper.take_rest("no-value", format!("no {noun}"), hint.map(String::from));
    };
    let in_header =
        index.particulars.iter().flat_map(|particulars| &particulars.header).flat_map(|header| &header.name);
    let renamed = in_header.filter(|name| *fact == Fact::Name && matcher.matches(name));
    let renamed =
        renamed.map(|name| format!("its header calls it {}, so it may have been renamed", quoted(name)));
    let hint = wrong.iter().filter_map(|&datum| near_miss(datum, matcher)).chain(renamed).next();
    let mut shown: Vec<String> =
        wrong.iter().map(|&datum: &Datum<'_>| show(datum, "IFCLENGTHMEASURE")).collect();
    shown.dedup();
    shown.truncate(if *fact == Fact::View { 1 } else { 5 });
    grouper.take_rest("wrong-value", format!("the {noun} {}", shown.join(" and ")), hint);
}
