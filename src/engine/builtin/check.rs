//! What a built-in check is, and how one is run.

use std::sync::Arc;

use idsieve_index::{Datum, Form, Index, Relation, Scope};
use idsieve_schema::Release;
use roaring::{MultiOps, RoaringBitmap};

use crate::engine::evidence::CauseGroup;
use crate::engine::execute::part_of::cut_off;
use crate::engine::execute::truth::{Reason, Truth, Unknown};
use crate::engine::execute::unread;
use crate::engine::verdict;
use crate::outcome::SpecificationResult;

pub(super) struct Check {
    pub name: &'static str,
    pub description: &'static str,
    pub needs: Needs,
    pub run: fn(&Arc<Index>) -> Verdict,
}

/// What a check reads. That is kept of the model, and where any of it is unknown the check cannot pass.
pub(super) struct Needs {
    /// With their subclasses.
    pub classes: &'static [&'static str],
    pub relations: &'static [Relation],
    pub attributes: &'static [&'static str],
}

/// One requirement of a built-in check: its words, the rows it is about, and its failures.
pub(super) struct Demand {
    pub description: &'static str,
    pub applicable: RoaringBitmap,
    pub groups: Vec<CauseGroup>,
}

/// What a built-in check found. Notes are about what it could not judge.
pub(super) struct Verdict {
    pub subject: &'static str,
    pub demands: Vec<Demand>,
    pub notes: Vec<String>,
}

pub(super) fn rows_of(index: &Index, classes: &[&str]) -> RoaringBitmap {
    index.rows_of(index.release.subtypes(classes))
}

impl Needs {
    pub fn extend_scope(&self, release: Release, scope: &mut Scope) {
        let classes = release.subtypes(self.classes);
        scope.classes = scope.classes | classes;
        scope.attributes.extend(self.attributes.iter().map(|&name| (classes, name)));
        scope.networks |= self
            .relations
            .iter()
            .any(|found| matches!(found, Relation::Ports | Relation::Connects | Relation::ServedBy));
    }

    /// The records that the check would be about if they could be read.
    fn unread_records(&self, index: &Index) -> Unknown {
        let is_about_all = self.classes.contains(&"IFCROOT");
        let has_global_id = |name: &str, form| form == Form::Object || name.starts_with("IFCREL");
        unread(index, index.release.subtypes(self.classes), |name, form| {
            is_about_all && has_global_id(name, form)
        })
    }

    /// The rows whose links or attributes cannot be trusted.
    fn unknown_facts(&self, index: &Index) -> Unknown {
        let classes = index.release.subtypes(self.classes);
        let mut facts = cut_off(index, self.relations).map(|rows| rows & index.rows_of(classes));
        for column in index
            .tables_of(classes)
            .flat_map(|table| self.attributes.iter().filter_map(|name| table.column(name)))
        {
            for code in 0..column.distinct() {
                if let Datum::Unread(why) = column.value(code) {
                    let is_it: Vec<bool> = (0..column.distinct()).map(|other| other == code).collect();
                    facts.extend([(Reason::Model(why.into()), column.rows_with(&is_it))]);
                }
            }
        }
        facts
    }
}

impl Check {
    pub fn result(&self, index: &Arc<Index>) -> SpecificationResult {
        let found = (self.run)(index);
        let unknown = self.needs.unread_records(index).and(self.needs.unknown_facts(index));
        let requirement = |demand: Demand| {
            let failed =
                (demand.groups.iter().map(|group| &group.rows).union() & &demand.applicable) - unknown.rows();
            let failed = Truth::new(failed, &unknown.map(|rows| rows & &demand.applicable));
            let explain = verdict::by_groups(demand.groups);
            verdict::requirement(
                demand.description.into(),
                index,
                &Arc::new(demand.applicable),
                &failed,
                explain,
            )
        };
        let requirements: Vec<_> = found.demands.into_iter().map(requirement).collect();
        let result = SpecificationResult {
            name: self.name.into(),
            description: Some(self.description.into()),
            subject: found.subject.into(),
            notes: found.notes,
            applicable: Arc::new(requirements.iter().map(|requirement| &*requirement.applicable).union()),
            failed: Arc::new(requirements.iter().map(|requirement| &*requirement.failed).union()),
            requirements,
            ..SpecificationResult::default()
        };
        verdict::with_doubts(result, index, &unknown)
    }
}
