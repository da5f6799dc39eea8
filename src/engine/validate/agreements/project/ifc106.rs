//! Nothing unused.

use std::ops::Range;

use idsieve_index::records::Obstacle;
use idsieve_schema::ClassSet;
use rayon::prelude::*;

use super::*;

pub(crate) const CHECK: Check<Agreement> = Check {
    name: "IFC106",
    title: "Nothing unused",
    requires: "Each record without a GlobalId is used, directly or through others, by one that has one.",
    why: "What nothing uses is shown by no reader, and only makes the file larger.",
    subject: "record without a GlobalId",
    logic: practice(EVERY_RELEASE, ClassesBy(resources), Once(judge)),
};

const USED: Requirement = requirement("used", "must be used by an object, a type, a set or a relationship")
    .hint("purge it before the export");

/// Besides the records that it references, a record uses those in these inverse attributes.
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

/// The records that each record of one stretch uses.
struct UsedRecords {
    first_record: u32,
    /// The record `first_record + n` uses `used[bounds[n]..bounds[n + 1]]`.
    bounds: Vec<u32>,
    used: Vec<RecordIndex>,
}

impl UsedRecords {
    /// `attachments` has, for each class, the attributes by which other records attach themselves to its records.
    fn read(
        records: &Records<'_>,
        attachments: &[Vec<&ReferenceRole>],
        mut stretch: Range<u32>,
    ) -> Result<Self, ReadError> {
        let mut all = Self { first_record: stretch.start, bounds: vec![0], used: Vec::new() };
        let mut cache = ParseCache::new(records);
        // Both ends of such a relationship must be used in their own right.
        let dead_ends = records.release.subtypes(&["IFCRESOURCELEVELRELATIONSHIP"]);
        while !stretch.is_empty() {
            let reader = cache.reader(stretch.clone())?;
            for record in reader.stretch().map(RecordIndex) {
                let class = records.class(record).filter(|&class| !dead_ends.contains(class));
                if let Some((class, parsed)) = class.zip(reader.record(record)) {
                    let is_attached = |&(user, position): &(RecordIndex, usize)| {
                        attachments[class.index()].iter().any(|role| {
                            role.position == position
                                && records.class(user).is_some_and(|class| role.classes.contains(class))
                        })
                    };
                    all.used.extend(parsed.references().filter_map(|id| records.find(id)));
                    all.used.extend(records.all_users(record).filter(is_attached).map(|(user, _)| user));
                }
                all.bounds.push(all.used.len() as u32);
            }
            stretch.start = reader.stretch().end;
        }
        all.used.shrink_to_fit();
        Ok(all)
    }

    /// Gives `None` for a record of another stretch.
    fn used_by(&self, record: RecordIndex) -> Option<&[RecordIndex]> {
        let position = record.0.checked_sub(self.first_record)? as usize;
        let end = *self.bounds.get(position + 1)?;
        Some(&self.used[self.bounds[position] as usize..end as usize])
    }
}

fn attachments_by_class(release: Release) -> Vec<Vec<&'static ReferenceRole>> {
    let program = release.program();
    let attaching = program.inverses().filter(|inverse| ATTACHMENTS.contains(&program.name(inverse.name)));
    let inverses = Vec::from_iter(attaching);
    let roles_of = |class| {
        let inherited =
            inverses.iter().filter(|inverse| release.ancestry(class).any(|owner| owner == inverse.owner));
        inherited.map(|inverse| &inverse.role).collect()
    };
    release.classes().map(roles_of).collect()
}

fn judge<'a>(model: &'a RecordReader<'a>, findings: &mut RecordFindings) -> Result<(), ReadError> {
    let records = model.records;
    let attachments = attachments_by_class(records.release);
    let stretches = Vec::from_iter(records.stretches(4 << 20)).into_par_iter();
    let stretches = stretches.map(|stretch| UsedRecords::read(records, &attachments, stretch));
    let stretches = stretches.collect::<Result<Vec<_>, _>>()?;

    let resources = resources(records.release);
    let is_resource =
        |record: &RecordIndex| records.class(*record).is_some_and(|class| resources.contains(class));
    let all_records = (0..records.count()).map(RecordIndex);
    let mut is_used = vec![false; records.count() as usize];
    let mut waiting = Vec::new();
    // Most references stay within a stretch, so the last stretch is tried before any search.
    let mut last = 0;
    for root in all_records.clone().filter(|record| !is_resource(record)) {
        waiting.push(root);
        while let Some(record) = waiting.pop() {
            let used = stretches[last].used_by(record).or_else(|| {
                last = stretches.partition_point(|stretch| stretch.first_record <= record.0) - 1;
                stretches[last].used_by(record)
            });
            for next in used.unwrap_or_default() {
                if !std::mem::replace(&mut is_used[next.0 as usize], true) && is_resource(next) {
                    waiting.push(*next);
                }
            }
        }
    }
    drop(stretches);
    // A record of no known class might use anything, so then no record is known to be unused.
    if all_records.clone().any(|record| records.class(record).is_none()) {
        model.meet::<()>(Obstacle::Unread);
    }
    let unused = all_records.filter(|record| !is_used[record.0 as usize] && is_resource(record));
    unused.filter_map(|record| model.node(record)).for_each(|node| _ = findings.fail(node, &USED, "no use"));
    Ok(())
}
