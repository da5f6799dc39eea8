//! Finds what is unknown: which records are missing or unread, and which rows depend on them.

use std::collections::BTreeMap;

use idsieve_schema::ClassSet;
use roaring::RoaringBitmap;

use super::BuildContext;
use crate::columns::doubt::{Doubt, DoubtSubject, UnreadKind};
use crate::columns::index::Row;
use crate::columns::read::collected::Collected;
use crate::columns::read::flaws::UnknownName;
use crate::columns::read::part::ANY_RECORD;
use crate::columns::roles::Target;
use crate::columns::union_builder::set_of;
use crate::support::IdMap;

/// Every rule goes through all doubts, so only this many unknown classes get one each.
const MOST_NAMED_CLASSES: usize = 100;

/// Why a reference does not lead to what it should.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum BreakCause {
    Missing,
    Unread,
    WrongClass,
}

/// The ids that are referred to but cannot be followed, because their records are missing or unread.
pub(super) struct BrokenIds<'a> {
    /// The ids that no record has, ascending.
    pub dangling: Vec<u64>,
    unread: Vec<u64>,
    pub suspects: &'a [(u64, u64)],
}

impl<'a> BrokenIds<'a> {
    pub fn new(collected: &'a Collected<'_>) -> Self {
        let sorted = |mut ids: Vec<u64>| {
            ids.sort_unstable();
            ids.dedup();
            ids
        };
        let flaws = &collected.flaws;
        let dangling = sorted(collected.missing.concat());
        Self { dangling, unread: sorted(flaws.unread.clone()), suspects: &flaws.suspects }
    }

    pub fn is_empty(&self) -> bool {
        self.dangling.is_empty() && self.unread.is_empty()
    }

    pub fn is_missing(&self, id: u64) -> bool {
        self.dangling.binary_search(&id).is_ok()
    }

    /// Whether a record is missing or unread.
    pub fn has(&self, id: u64) -> bool {
        self.cause(id) != BreakCause::WrongClass
    }

    /// Why an id was not found among the records of its kind.
    fn cause(&self, id: u64) -> BreakCause {
        match id {
            _ if self.is_missing(id) => BreakCause::Missing,
            _ if self.unread.binary_search(&id).is_ok() => BreakCause::Unread,
            _ => BreakCause::WrongClass,
        }
    }
}

/// Gathers rows whose references break off, into one doubt for each subject and cause.
pub(super) struct DoubtBuilder<'a> {
    context: &'a BuildContext<'a>,
    affected: BTreeMap<(DoubtSubject, &'static str, BreakCause), Affected>,
}

/// The ids at fault, and the rows.
type Affected = (Vec<u64>, Vec<Row>);

impl<'a> DoubtBuilder<'a> {
    pub fn new(context: &'a BuildContext<'a>) -> Self {
        Self { context, affected: BTreeMap::new() }
    }

    /// Doubts some rows because `id` is not the record that `what` describes, as in `a property set`.
    pub fn add(
        &mut self,
        about: &DoubtSubject,
        what: &'static str,
        id: u64,
        rows: impl IntoIterator<Item = Row>,
    ) {
        let cause = self.context.broken.cause(id);
        let (ids, doubted) = self.affected.entry((about.clone(), what, cause)).or_default();
        ids.push(id);
        doubted.extend(rows);
    }

    /// Doubts the target of each link whose source fails `is_sound`.
    pub fn add_links(
        &mut self,
        about: &DoubtSubject,
        what: &'static str,
        links: impl Iterator<Item = (u64, u64)>,
        is_sound: impl Fn(u64, Row) -> bool,
    ) {
        let rows = self.context.rows;
        let mut row_count = rows.count();
        for (from, to) in links {
            if to == ANY_RECORD {
                self.add(about, what, from, 0..std::mem::take(&mut row_count));
            } else if let Some(row) = rows.get(to).filter(|&row| !is_sound(from, row)) {
                self.add(about, what, from, [row]);
            }
        }
    }

    pub fn finish(self) -> Vec<Doubt> {
        let doubt = |((about, what, cause), (mut ids, rows)): (_, Affected)| {
            ids.sort_unstable();
            ids.dedup();
            let state = match cause {
                BreakCause::Missing => "is not in the file",
                BreakCause::Unread => "is given by a record that cannot be read",
                BreakCause::WrongClass => "is given as a record of the wrong class",
            };
            let more = if ids.len() > 1 { ", among others" } else { "" };
            Doubt { about, why: format!("{what} {state} (#{}{more})", ids[0]), rows: set_of(rows) }
        };
        self.affected.into_iter().map(doubt).filter(|doubt| !doubt.rows.is_empty()).collect()
    }
}

/// Doubts every link of the rows that an unread record refers to.
pub(super) fn of_suspects(context: &BuildContext<'_>) -> Vec<Doubt> {
    let mut doubts = DoubtBuilder::new(context);
    let suspects = context.broken.suspects.iter().copied();
    doubts.add_links(&DoubtSubject::Material, "what may be a relationship", suspects, |_, _| false);
    let of_every_link =
        |doubt: Doubt| DoubtSubject::any_link().map(move |about| Doubt { about, ..doubt.clone() });
    doubts.finish().into_iter().flat_map(of_every_link).collect()
}

/// Records that are not read, before they have rows.
pub(super) struct UnreadRecords {
    pub classes: Vec<String>,
    pub form: UnreadKind,
    why: String,
    pub ids: Vec<u64>,
}

impl UnreadRecords {
    /// The records of unknown classes, the complex instances, and the missing records that a rule could select.
    pub fn all(collected: &Collected<'_>, broken: &BrokenIds<'_>) -> Vec<Self> {
        let release = collected.layout.release;
        let targets = &collected.layout.roles.targets;
        let names =
            |classes: ClassSet| classes.iter().map(|class| release.class(class).upper.into()).collect();
        let mut all = Vec::new();
        for (name, records) in &collected.flaws.unknown_classes {
            let (classes, why) = match name {
                UnknownName::Unknown(name) => {
                    (vec![name.clone()], format!("the class {name} is unknown in {}", release.name()))
                }
                UnknownName::Complex(parts) => (
                    if parts.is_empty() { names(release.classes().collect()) } else { parts.clone() },
                    "a complex instance is not read".into(),
                ),
            };
            all.push(match records.objects.is_empty() {
                true => Self { classes, form: UnreadKind::Other, why, ids: vec![records.tally.first] },
                false => Self { classes, form: UnreadKind::Object, why, ids: records.objects.clone() },
            });
        }
        let others = all.split_off(all.len().min(MOST_NAMED_CLASSES));
        all.extend(
            [UnreadKind::Object, UnreadKind::Other]
                .into_iter()
                .filter_map(|form| Self::joined(&others, form)),
        );
        let mut missing: BTreeMap<Vec<usize>, Vec<u64>> = BTreeMap::new();
        for &id in &broken.dangling {
            let expected =
                (0..Target::ALL.len()).filter(|&target| collected.missing[target].binary_search(&id).is_ok());
            missing.entry(expected.collect()).or_default().push(id);
        }
        for (expected, ids) in missing.into_iter().filter(|(expected, _)| !expected.is_empty()) {
            let each = expected.iter().map(|&target| targets[target]);
            let common = each.clone().reduce(|a, b| a & b).filter(|classes| !classes.is_empty());
            let classes = common.unwrap_or_else(|| each.fold(ClassSet::default(), |a, b| a | b));
            let why = "a record that others refer to is not in the file".into();
            all.push(Self { classes: names(classes), form: UnreadKind::Missing, why, ids });
        }
        all
    }

    /// Those of one form as one, so that each may be of any of their classes.
    fn joined(all: &[Self], form: UnreadKind) -> Option<Self> {
        let alike = all.iter().filter(|records| records.form == form);
        let mut classes = Vec::from_iter(alike.clone().flat_map(|records| &records.classes).cloned());
        classes.sort_unstable();
        classes.dedup();
        let ids = Vec::from_iter(alike.flat_map(|records| &records.ids).copied());
        (!ids.is_empty()).then(|| Self {
            classes,
            form,
            why: "the class is one of many that are not read".into(),
            ids,
        })
    }

    pub fn doubt(&self, rows: &IdMap) -> Doubt {
        let rows: RoaringBitmap = self.ids.iter().filter_map(|&id| rows.get(id)).collect();
        let about = DoubtSubject::Record { classes: self.classes.clone(), form: self.form };
        Doubt { about, why: self.why.clone(), rows }
    }
}
