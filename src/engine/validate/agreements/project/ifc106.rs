//! Nothing unused.

use std::ops::Range;

use idsieve_index::records::{Obstacle, ParseCache, RecordIndex, Records};
use idsieve_schema::ClassSet;
use idsieve_schema::program::Role;
use rayon::prelude::*;

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "IFC106",
    title: "Nothing unused",
    requires: "Each record without a GlobalId is used, directly or through others, by one that has one.",
    why: "What nothing uses is shown by no reader, and only makes the file larger.",
    standing: Standing::Practice,
    releases: EVERY_RELEASE,
    subject: "record without a GlobalId",
    about: About::Chosen(resources),
    logic: Logic::Once(judge),
};

const USED: Demand = demand(
    "used",
    "must be used by an object, a type, a set or a relationship",
    "purge it before the export",
);

/// A record also uses those that are attached to it in these ways.
#[rustfmt::skip]
pub(crate) const ATTACHMENTS: &[&str] = &[
    "StyledByItem", "HasCoordinateOperation", "LayerAssignments", "LayerAssignment", "HasSubContexts", "HasProperties", "HasRepresentation",
    "HasColours", "HasTextures", "HasShapeAspects", "WellKnownText", "Relates", "ApprovedResources", "IsPointedTo", "PropertyDependsOn",
    "ExternalReferenceForResources", "IsRelatedWith", "PropertyForDependance", "HasApprovals", "PropertiesForConstraint", "IsPointer",
    "RelatesTo", "HasExternalReference", "IsRelatedBy", "HasConstraints", "HasExternalReferences",
];

fn resources(release: Release) -> ClassSet {
    release.classes().collect::<ClassSet>() - release.subtypes(&["IFCROOT"])
}

/// The resources that each record of a stretch uses.
struct Uses {
    first: u32,
    ends: Vec<u32>,
    used: Vec<RecordIndex>,
}

fn uses(records: &Records<'_>, attached: &[Vec<&Role>], mut left: Range<u32>) -> Result<Uses, Error> {
    let (mut uses, mut cache) =
        (Uses { first: left.start, ends: vec![0], used: Vec::new() }, ParseCache::new(records));
    // Both ends of such a relationship must be used in their own right.
    let dead_ends = records.release.subtypes(&["IFCRESOURCELEVELRELATIONSHIP"]);
    while !left.is_empty() {
        let reader = cache.reader(left.clone())?;
        for number in reader.stretch().map(RecordIndex) {
            if let Some((class, record)) =
                records.class(number).filter(|&class| !dead_ends.contains(class)).zip(reader.record(number))
            {
                let is_attached = |&(user, position): &(RecordIndex, usize)| {
                    let has_role = |role: &&Role| {
                        role.position == position
                            && records.class(user).is_some_and(|own| role.classes.contains(own))
                    };
                    attached[class.index()].iter().any(has_role)
                };
                uses.used.extend(record.references().filter_map(|id| records.find(id)));
                uses.used.extend(records.all_users(number).filter(is_attached).map(|(user, _)| user));
            }
            uses.ends.push(uses.used.len() as u32);
        }
        left.start = reader.stretch().end;
    }
    uses.used.shrink_to_fit();
    Ok(uses)
}

fn judge<'a>(model: &'a RecordReader<'a>, verdict: &mut Verdict) -> Result<(), Error> {
    let (records, resources) = (model.records, resources(model.records.release));
    let attachments = Vec::from_iter(
        records
            .release
            .program()
            .inverses()
            .filter(|inverse| ATTACHMENTS.contains(&records.release.program().name(inverse.name))),
    );
    let roles_of = |class| {
        let own = attachments
            .iter()
            .filter(|inverse| records.release.ancestry(class).any(|ancestor| ancestor == inverse.owner));
        own.map(|inverse| &inverse.role).collect()
    };
    let attached: Vec<Vec<&Role>> = records.release.classes().map(roles_of).collect();
    let stretches = Vec::from_iter(records.stretches(4 << 20));
    let all = stretches
        .into_par_iter()
        .map(|stretch| uses(records, &attached, stretch))
        .collect::<Result<Vec<_>, _>>()?;
    let is_resource =
        |number: &RecordIndex| records.class(*number).is_some_and(|class| resources.contains(class));
    let (mut is_used, mut waiting, mut near) = (vec![false; records.count() as usize], Vec::new(), 0);
    for root in (0..records.count()).map(RecordIndex).filter(|number| !is_resource(number)) {
        waiting.push(root);
        while let Some(RecordIndex(at)) = waiting.pop() {
            if at.wrapping_sub(all[near].first) as usize >= all[near].ends.len() - 1 {
                near = all.partition_point(|uses| uses.first <= at) - 1;
            }
            let (Uses { ends, used, .. }, own) = (&all[near], (at - all[near].first) as usize);
            let used = used[ends[own] as usize..ends[own + 1] as usize].iter();
            waiting.extend(
                used.filter(|next| !std::mem::replace(&mut is_used[next.0 as usize], true))
                    .filter(|next| is_resource(next)),
            );
        }
    }
    drop(all);
    if (0..records.count()).any(|at| records.class(RecordIndex(at)).is_none()) {
        model.meet::<()>(Obstacle::Unread);
    }
    for unused in (0..records.count())
        .map(RecordIndex)
        .filter(|number| !is_used[number.0 as usize] && is_resource(number))
    {
        model.node(unused).into_iter().for_each(|unused| _ = verdict.fail(unused, &USED, "no use"));
    }
    Ok(())
}
