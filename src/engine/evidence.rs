//! Answers a report's questions about objects and causes from the index.

use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashMap;
use idsieve_index::{Index, Row};
use idsieve_schema::Release;
use roaring::RoaringBitmap;

use crate::outcome::{Cause, Diagnosis, Evidence, words};

/// Says what one row has, in a group whose rows differ.
pub(crate) type DescribeRow = Arc<dyn Fn(Row) -> String + Send + Sync>;

/// Splits rows that fail one requirement into groups with one cause each.
pub(crate) type FindCauses = Box<dyn Fn(&RoaringBitmap) -> Vec<CauseGroup> + Send + Sync>;

/// Rows that fail for one cause. A report sees the group as a [`Cause`].
#[derive(Clone)]
pub(crate) struct CauseGroup {
    pub diagnosis: Diagnosis,
    pub rows: RoaringBitmap,
    pub describe_row: Option<DescribeRow>,
}

struct IndexEvidence {
    index: Arc<Index>,
    find_causes: Option<FindCauses>,
    describe_row: Option<DescribeRow>,
}

/// The evidence for a whole result or a query.
pub(crate) fn for_model(index: &Arc<Index>) -> Arc<dyn Evidence> {
    Arc::new(IndexEvidence { index: index.clone(), find_causes: None, describe_row: None })
}

/// The evidence for one requirement.
pub(super) fn for_requirement(index: &Arc<Index>, find_causes: FindCauses) -> Arc<dyn Evidence> {
    Arc::new(IndexEvidence { index: index.clone(), find_causes: Some(find_causes), describe_row: None })
}

/// Turns groups into causes, largest first. Ties go by text, so a model and its stored index give the same order.
pub(super) fn ranked_causes(index: &Arc<Index>, mut groups: Vec<CauseGroup>) -> Vec<Cause> {
    groups.retain(|group| !group.rows.is_empty());
    groups.sort_by(|a, b| {
        let [text_a, text_b] = [a, b].map(|group| (&group.diagnosis.found, &group.diagnosis.hint));
        b.rows.len().cmp(&a.rows.len()).then_with(|| text_a.cmp(&text_b))
    });
    let cause = |CauseGroup { diagnosis, rows, describe_row }| Cause {
        diagnosis,
        rows,
        is_mixed: describe_row.is_some(),
        evidence: Arc::new(IndexEvidence { index: index.clone(), find_causes: None, describe_row }),
        locator: None,
        spots: None,
    };
    groups.into_iter().map(cause).collect()
}

/// A row as messages name it: `IfcWall 'North' (#12)`.
pub(crate) fn object_label(index: &Index, row: Row) -> String {
    let class = index.class_name(row);
    match (index.instance_id(row), index.attribute(row, "Name").text()) {
        // The header's entities have no id.
        (0, _) if index.table(row).is_none() => class.into(),
        (id, Some(name)) => format!("{class} '{}' (#{id})", words::shorten(name, 60)),
        (id, None) => format!("{class} (#{id})"),
    }
}

impl Evidence for IndexEvidence {
    fn causes(&self, failed: &RoaringBitmap) -> Vec<Cause> {
        ranked_causes(&self.index, self.find_causes.as_ref().map_or(Vec::new(), |find| find(failed)))
    }

    fn found(&self, row: Row) -> Option<String> {
        self.describe_row.as_ref().map(|describe| describe(row))
    }

    fn class(&self, row: Row) -> &'static str {
        self.index.class_name(row)
    }

    fn instance_id(&self, row: Row) -> u64 {
        self.index.instance_id(row)
    }

    fn text(&self, row: Row, attribute: &str) -> Option<&str> {
        self.index.attribute(row, attribute).text()
    }

    fn label(&self, row: Row) -> String {
        object_label(&self.index, row)
    }

    fn type_object(&self, row: Row) -> Option<Row> {
        self.index.type_of(row)
    }

    fn place(&self, row: Row) -> Option<&str> {
        let index = &*self.index;
        let mut nearest = None;
        // The walk is bounded, because a faulty model can have cycles.
        for parent in std::iter::successors(index.parent_of(row), |&row| index.parent_of(row)).take(32) {
            let class = index.table(parent)?.class;
            if index.release.is_a(class, "IFCSPATIALSTRUCTUREELEMENT") {
                let name = self.text(parent, "Name");
                if index.release.class(class).upper != "IFCSPACE" && name.is_some() {
                    return name;
                }
                nearest = nearest.or(name);
            }
        }
        nearest
    }

    fn owner(&self, row: Row) -> Row {
        let index = &*self.index;
        let is_object =
            index.table(row).is_some_and(|table| index.release.is_a(table.class, "IFCOBJECTDEFINITION"));
        index.parent_of(row).filter(|_| !is_object).unwrap_or(row)
    }

    fn is_file(&self, row: Row) -> bool {
        // In validation's index the same row may be an entity of the header, which has a label.
        row == self.index.file_row() && self.index.class_name(row) == "file"
    }

    fn schema(&self) -> &str {
        &self.index.summary.schema
    }

    fn release(&self) -> Release {
        self.index.release
    }

    fn classes(&self) -> Vec<(&'static str, Range<Row>)> {
        let tables = self.index.tables.iter();
        tables.map(|table| (self.release().class(table.class).name, table.rows.clone())).collect()
    }

    fn predefined_types(&self) -> HashMap<Row, &str> {
        let types = &self.index.predefined_types;
        let mut names = Vec::from_iter(types.names.texts());
        names.sort_by_key(|(_, name)| *name != "USERDEFINED");
        let mut by_row = HashMap::new();
        for (key, name) in names {
            types.lists.for_each(key, |row| _ = by_row.insert(row, name));
        }
        by_row
    }

    fn numbering(&self) -> usize {
        Arc::as_ptr(&self.index).addr()
    }
}
