//! The precision of a piece of geometry is the greatest of those contexts whose representations use it.
//!
//! Finding those would mean following every reference backwards. So a record is judged by the strictest precision in the
//! model, and then by the mildest. Only if those disagree is it put off, until its own can be looked for.

use hashbrown::HashMap;
use idsieve_index::records::Record;
use roaring::RoaringBitmap;

use super::*;
use crate::engine::validate::owners::OwnerLinks;

/// What the schema gives a subcontext whose parent has no precision. It also holds for geometry in no context.
pub(super) const DEFAULT: f64 = 1e-5;

pub(super) fn of_context(context: Node<'_>) -> Option<f64> {
    let mut chain =
        std::iter::successors(Some(context), |context| context.get("ParentContext").node()).take(8);
    let stated =
        chain.find_map(|context| context.get("Precision").number()).filter(|&precision| precision >= 0.0);
    stated.or(context.is("IfcGeometricRepresentationSubContext").then_some(DEFAULT))
}

pub(super) fn of_representation(representation: Node<'_>) -> Option<f64> {
    of_context(representation.get("ContextOfItems").node()?)
}

/// The precisions that make a rule fail more.
#[derive(Clone, Copy)]
pub(crate) enum Stricter {
    /// The rule keeps things apart.
    Greater,
    /// The rule keeps things together.
    Smaller,
    /// The rule has no tolerance.
    Neither,
}

/// A rule that finds the first defect of a record.
#[derive(Clone, Copy)]
pub(crate) struct DefectJudge(pub fn(Node<'_>, &mut Inspector<'_>) -> Option<Defect>, pub Stricter);

impl DefectJudge {
    #[inline]
    fn with(self, precision: f64, record: Node<'_>, inspector: &mut Inspector<'_>) -> Option<Defect> {
        inspector.precision = precision;
        self.0(record, inspector)
    }

    /// Judges a record, or puts it off if its verdict depends on which context it is in.
    #[inline]
    pub fn judge(self, record: Node<'_>, inspector: &mut Inspector<'_>, findings: &mut RecordFindings) {
        let [least, most] = inspector.measures.precisions;
        let [strict, mild] = match self.1 {
            Stricter::Greater => [most, least],
            Stricter::Smaller => [least, most],
            Stricter::Neither => [least; 2],
        };
        let Some(defect) = self.with(strict, record, inspector) else { return };
        match if mild == strict { Some(defect) } else { self.with(mild, record, inspector) } {
            Some(defect) => defect.report(record, findings),
            None => findings.put_off.push(record.index),
        }
    }

    /// Judges the records that were put off, each by its own precision.
    pub fn judge_put_off(
        self,
        records: &Records<'_>,
        owners: &OwnerLinks,
        measures: &Measures,
        findings: &mut RecordFindings,
    ) -> Result<(), ReadError> {
        let put_off = std::mem::take(&mut findings.put_off);
        let mut cache = ParseCache::new(records);
        let precisions = own_precisions(&mut cache, owners, measures, &put_off)?;
        let mut inspector = Inspector::new(measures);
        cache.each(put_off, |reader, index| {
            let Some(record) = reader.node(index) else { return };
            if let Some(defect) =
                self.with(precisions.get(&index).copied().unwrap_or(DEFAULT), record, &mut inspector)
            {
                defect.report(record, findings);
            }
            findings.note_obstacle(reader, index);
        })
    }
}

/// The precision of each record that is in a context with one.
fn own_precisions(
    cache: &mut ParseCache<'_>,
    owners: &OwnerLinks,
    measures: &Measures,
    wanted: &[RecordIndex],
) -> Result<HashMap<RecordIndex, f64>, ReadError> {
    let mut found = HashMap::new();
    let mut others = RoaringBitmap::new();
    // The way to a record's owner passes one representation. Another can matter only if it has a greater precision.
    cache.each(wanted, |reader, &record| {
        let mut users = owners.users_above(record, reader).filter_map(|user| reader.node(user));
        match users.find(|user| user.is("IfcRepresentation")).and_then(of_representation) {
            Some(precision) if precision >= measures.greatest_stated => _ = found.insert(record, precision),
            _ => _ = others.insert(record.0),
        }
    })?;
    if !others.is_empty() {
        search_representations(cache, &others, &mut found)?;
    }
    Ok(found)
}

/// Goes through all that each representation uses, those with the greatest precision first.
fn search_representations(
    cache: &mut ParseCache<'_>,
    wanted: &RoaringBitmap,
    found: &mut HashMap<RecordIndex, f64>,
) -> Result<(), ReadError> {
    let records = cache.records();
    let representations = records.release.subtypes(&["IFCREPRESENTATION"]);
    let mut waiting = Vec::new();
    cache.each(records.of_classes(representations), |reader, record| {
        waiting.extend(reader.node(record).and_then(of_representation).map(|precision| (record, precision)));
    })?;
    waiting.reverse();
    waiting.sort_by(|(_, a), (_, b)| a.total_cmp(b));
    let dead_ends = representations
        | records.release.subtypes(&["IFCCARTESIANPOINT", "IFCCARTESIANPOINTLIST", "IFCDIRECTION"]);
    let mut is_seen = vec![false; records.count() as usize];
    while !waiting.is_empty() {
        let reader = cache.reader(0..0)?;
        while let Some((record, precision)) = waiting.pop_if(|_| !reader.is_full()) {
            if wanted.contains(record.0) {
                found.insert(record, precision);
            }
            let used = reader
                .record(record)
                .into_iter()
                .flat_map(Record::references)
                .filter_map(|id| records.find(id));
            let onward =
                used.filter(|&used| records.class(used).is_some_and(|class| !dead_ends.contains(class)));
            let unseen = onward.filter(|used| !std::mem::replace(&mut is_seen[used.0 as usize], true));
            waiting.extend(unseen.map(|used| (used, precision)));
        }
        reader.finish()?;
    }
    Ok(())
}
