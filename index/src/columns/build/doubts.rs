//! Finds what is unknown: which records are missing or unread, and which rows depend on them.

use std::collections::BTreeMap;

use idsieve_schema::ClassSet;
use roaring::RoaringBitmap;

use crate::columns::doubt::{About, Doubt, Form};
use crate::columns::gather::set_of;
use crate::columns::index::Row;
use crate::columns::read::collected::Collected;
use crate::columns::read::flaws::Name;
use crate::columns::read::part::ANY_RECORD;
use crate::columns::roles::Target;
use crate::support::ids::IdMap;

/// Why a reference does not lead to what it should.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Break {
    Missing,
    Unread,
    WrongClass,
}

/// The ids at which references break off.
pub(super) struct Gaps<'a> {
    /// Ascending.
    pub dangling: Vec<u64>,
    unread: Vec<u64>,
    pub suspects: &'a [(u64, u64)],
}

impl<'a> Gaps<'a> {
    pub fn new(collected: &'a Collected<'_>) -> Self {
        let sorted = |mut ids: Vec<u64>| {
            ids.sort_unstable();
            ids.dedup();
            ids
        };
        let flaws = &collected.flaws;
        Self {
            dangling: sorted(collected.missing.concat()),
            unread: sorted(flaws.unread.clone()),
            suspects: &flaws.suspects,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.dangling.is_empty() && self.unread.is_empty()
    }

    pub fn is_missing(&self, id: u64) -> bool {
        self.dangling.binary_search(&id).is_ok()
    }

    /// Whether a record is missing or unread.
    pub fn has(&self, id: u64) -> bool {
        self.cause(id) != Break::WrongClass
    }

    /// Why an id was not found among the records of its kind.
    fn cause(&self, id: u64) -> Break {
        match id {
            _ if self.is_missing(id) => Break::Missing,
            _ if self.unread.binary_search(&id).is_ok() => Break::Unread,
            _ => Break::WrongClass,
        }
    }
}

/// Gathers rows whose references break off, into one doubt for each subject and cause.
pub(super) struct Doubter<'a> {
    pub gaps: &'a Gaps<'a>,
    found: BTreeMap<(About, &'static str, Break), Affected>,
}

/// The ids at fault, and the rows.
type Affected = (Vec<u64>, Vec<Row>);

impl<'a> Doubter<'a> {
    pub fn new(gaps: &'a Gaps<'a>) -> Self {
        Self { gaps, found: BTreeMap::new() }
    }

    /// `id` should have been `what`, as in `a property set`.
    pub fn add(&mut self, about: &About, what: &'static str, id: u64, rows: impl IntoIterator<Item = Row>) {
        let (ids, own) = self.found.entry((about.clone(), what, self.gaps.cause(id))).or_default();
        ids.push(id);
        own.extend(rows);
    }

    /// Doubts the far end of each link whose near end is not what it should be.
    pub fn add_links(
        &mut self,
        about: &About,
        what: &'static str,
        links: impl Iterator<Item = (u64, u64)>,
        rows: &IdMap,
        is_sound: impl Fn(u64, Row) -> bool,
    ) {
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
                Break::Missing => "is not in the file",
                Break::Unread => "is given by a record that cannot be read",
                Break::WrongClass => "is given as a record of the wrong class",
            };
            let more = if ids.len() > 1 { ", among others" } else { "" };
            Doubt { about, why: format!("{what} {state} (#{}{more})", ids[0]), rows: set_of(rows) }
        };
        self.found.into_iter().map(doubt).filter(|doubt| !doubt.rows.is_empty()).collect()
    }
}

/// Doubts every link of the rows that an unread record refers to.
pub(super) fn of_suspects(gaps: &Gaps<'_>, rows: &IdMap) -> Vec<Doubt> {
    let mut doubter = Doubter::new(gaps);
    doubter.add_links(
        &About::Material,
        "what may be a relationship",
        gaps.suspects.iter().copied(),
        rows,
        |_, _| false,
    );
    let of_every_link = |doubt: Doubt| About::any_link().map(move |about| Doubt { about, ..doubt.clone() });
    doubter.finish().into_iter().flat_map(of_every_link).collect()
}

/// Records that are not read, before they have rows.
pub(super) struct Unread {
    pub classes: Vec<String>,
    pub form: Form,
    why: String,
    pub ids: Vec<u64>,
}

impl Unread {
    /// Those of unknown classes, complex instances, and the missing records that a rule could select.
    pub fn all(collected: &Collected<'_>, gaps: &Gaps<'_>) -> Vec<Self> {
        let (release, targets) = (collected.layout.release, &collected.layout.roles.targets);
        let names =
            |classes: ClassSet| classes.iter().map(|class| release.class(class).upper.into()).collect();
        let mut all = Vec::new();
        for (name, strangers) in &collected.flaws.strangers {
            let (classes, why) = match name {
                Name::Unknown(name) => {
                    (vec![name.clone()], format!("the class {name} is unknown in {}", release.name()))
                }
                Name::Complex(parts) => (
                    if parts.is_empty() { names(release.classes().collect()) } else { parts.clone() },
                    "a complex instance is not read".into(),
                ),
            };
            all.push(match strangers.objects.is_empty() {
                true => Self { classes, form: Form::Other, why, ids: vec![strangers.tally.first] },
                false => Self { classes, form: Form::Object, why, ids: strangers.objects.clone() },
            });
        }
        let mut missing: BTreeMap<Vec<usize>, Vec<u64>> = BTreeMap::new();
        for &id in &gaps.dangling {
            let expected =
                (0..Target::ALL.len()).filter(|&target| collected.missing[target].binary_search(&id).is_ok());
            missing.entry(expected.collect()).or_default().push(id);
        }
        for (expected, ids) in missing.into_iter().filter(|(expected, _)| !expected.is_empty()) {
            let each = expected.iter().map(|&target| targets[target]);
            let common = each.clone().reduce(|a, b| a & b).filter(|classes| !classes.is_empty());
            let classes = common.unwrap_or_else(|| each.fold(ClassSet::default(), |a, b| a | b));
            let why = "a record that others refer to is not in the file".into();
            all.push(Self { classes: names(classes), form: Form::Missing, why, ids });
        }
        all
    }

    pub fn doubt(&self, rows: &IdMap) -> Doubt {
        let rows: RoaringBitmap = self.ids.iter().filter_map(|&id| rows.get(id)).collect();
        Doubt {
            about: About::Record { classes: self.classes.clone(), form: self.form },
            why: self.why.clone(),
            rows,
        }
    }
}
