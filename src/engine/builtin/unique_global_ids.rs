//! Viewers, BCF and baselines all find an object by its GlobalId.

use hashbrown::HashMap;
use rayon::slice::ParallelSliceMut;

use super::*;
use crate::engine::global_id;

pub(super) const CHECK: Check<OnIndex> = Check {
    name: "unique-global-ids",
    title: "",
    requires: "Each GlobalId is well formed and used once.",
    why: "",
    subject: "object, relationship and property set",
    logic: OnIndex { classes: &["IFCROOT"], relations: &[], attributes: &["GlobalId"], judge },
};

const WELL_FORMED: Requirement =
    requirement("malformed-global-id", "must have a well-formed GlobalId").hint(global_id::FORM);
const UNIQUE: Requirement = requirement("repeated-global-id", "must have a GlobalId of its own")
    .hint("copied objects need new GlobalIds");

fn judge(index: &Arc<Index>, findings: &mut Findings<Row>) {
    // The bits of a GlobalId are kept in two halves, since the alignment of a u128 would waste a quarter of the memory.
    let mut decoded = Vec::new();
    let mut malformed = Vec::new();
    for table in index.tables_of(index.release.subtypes(&["IFCROOT"])) {
        let Some(column) = table.column("GlobalId") else { continue };
        for row in table.rows.clone() {
            match column.value(column.code(row)).text().and_then(global_id::decode) {
                Some(bits) => decoded.push((((bits >> 64) as u64, bits as u64), row)),
                None => malformed.push(row),
            }
        }
    }
    let applicable = rows_of(index, &["IFCROOT"]);
    let shared_index = index.clone();
    let describe = move |row| match shared_index.attribute(row, "GlobalId").text() {
        Some(text) => format!("the GlobalId {}", quoted(text)),
        None => "no GlobalId".into(),
    };
    let malformed = WELL_FORMED.group("a malformed GlobalId", set_of(malformed), Some(Arc::new(describe)));
    findings.add_rows(&WELL_FORMED, applicable.clone(), vec![malformed]);

    decoded.par_sort_unstable();
    // Each row with a repeated GlobalId, and another row that has the same.
    let mut twins = HashMap::new();
    for equal in decoded.chunk_by(|(a, _), (b, _)| a == b) {
        if let [(_, first), (_, second), ..] = *equal {
            twins.insert(first, second);
            twins.extend(equal[1..].iter().map(|&(_, later)| (later, first)));
        }
    }
    let repeated = set_of(twins.keys().copied().collect());
    let index = index.clone();
    let describe = move |row| {
        format!("the GlobalId of {}", object_label(&index, twins.get(&row).copied().unwrap_or(row)))
    };
    let repeated = UNIQUE.group("a GlobalId that another record has too", repeated, Some(Arc::new(describe)));
    findings.add_rows(&UNIQUE, applicable, vec![repeated]);
}
