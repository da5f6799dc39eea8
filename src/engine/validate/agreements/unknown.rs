//! Which of buildingSMART's rules a record of unknown class keeps from passing.

use idsieve_index::ReadError;
use idsieve_index::records::{Parameter, ParseCache, RecordIndex, RecordKind, RecordReader, Records};
use idsieve_schema::Release;

use super::Agreement;

const GLOBAL_ID_LENGTH: usize = 22;

/// The first records whose class the release lacks.
#[derive(Default)]
pub(super) struct UnknownRecords {
    any: Option<RecordIndex>,
    /// One that may be an object, a set or a relationship.
    rooted: Option<RecordIndex>,
}

impl UnknownRecords {
    pub fn find(records: &Records<'_>, cache: &mut ParseCache<'_>) -> Result<Self, ReadError> {
        let all = (0..records.count()).map(RecordIndex);
        let mut first = Self::default();
        cache.each(
            all.filter(|&record| records.entry(record) == RecordKind::Unknown),
            |reader, record| {
                first.any = first.any.or(Some(record));
                first.rooted = first.rooted.or_else(|| may_be_rooted(reader, record).then_some(record));
            },
        )?;
        Ok(first)
    }

    /// An object or a relationship may bear on any rule. Another record can be no subject of a rule about objects,
    /// and such a rule notices by itself when a reference leads to it.
    pub fn in_the_way_of(&self, rule: &Agreement, release: Release) -> Option<RecordIndex> {
        let is_about_objects = || {
            rule.classes(release)
                .is_some_and(|classes| classes.iter().all(|class| release.is_a(class, "IFCROOT")))
        };
        self.rooted.or(self.any.filter(|_| !is_about_objects()))
    }
}

/// Whether a record is named like a relationship or like an object of another release, or begins as an IfcRoot does.
fn may_be_rooted(reader: &RecordReader<'_>, record: RecordIndex) -> bool {
    let name = reader.keyword(record).to_ascii_uppercase();
    let is_rooted_in =
        |release: &Release| release.class_id(&name).is_some_and(|class| release.is_a(class, "IFCROOT"));
    if name.starts_with("IFCREL") || name.ends_with("RELATIONSHIP") || Release::ALL.iter().any(is_rooted_in) {
        return true;
    }
    reader.record(record).is_none_or(|parsed| {
        // The GlobalId may be faulty too, and then the owner history and the name must tell.
        let goes_on_alike = parsed.parameters().len() >= 4
            && matches!(parsed.at(1), Parameter::Null | Parameter::Reference(_))
            && (matches!(parsed.at(2), Parameter::Null) || parsed.at(2).text().is_some());
        match parsed.at(0) {
            Parameter::Null => goes_on_alike,
            first => first.text().is_some_and(|id| id.len() == GLOBAL_ID_LENGTH || goes_on_alike),
        }
    })
}
