//! Viewers, BCF and baselines all find an object by its GlobalId.

use std::sync::Arc;

use hashbrown::HashMap;
use idsieve_index::{Index, set_of};
use rayon::slice::ParallelSliceMut;

use super::check::{Check, Demand, Needs, Verdict, rows_of};
use crate::engine::global_id;
use crate::engine::evidence::{CauseGroup, object_label};
use crate::outcome::cause::Diagnosis;
use crate::outcome::words::quoted;

pub(super) const CHECK: Check = Check {
    name: "unique-global-ids",
    description: "Each GlobalId is well formed and used once.",
    needs: Needs { classes: &["IFCROOT"], relations: &[], attributes: &["GlobalId"] },
    run,
};

fn run(index: &Arc<Index>) -> Verdict {
    let (mut sound, mut malformed) = (Vec::new(), Vec::new());
    for table in index.tables_of(index.release.subtypes(&["IFCROOT"])) {
        let Some(column) = table.column("GlobalId") else { continue };
        for row in table.rows.clone() {
            match column.value(column.code(row)).text().and_then(global_id::decode) {
                Some(bits) => sound.push(((bits >> 64) as u64, bits as u64, row)),
                None => malformed.push(row),
            }
        }
    }
    sound.par_sort_unstable();
    // Each repeated row, and another row with its GlobalId.
    let mut twins = HashMap::new();
    for same in sound.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).filter(|same| same.len() > 1) {
        twins.extend(
            same.iter().enumerate().map(|(position, found)| (found.2, same[usize::from(position == 0)].2)),
        );
    }
    let applicable = rows_of(index, &["IFCROOT"]);
    let (first, second) = (index.clone(), index.clone());
    let repeated = CauseGroup {
        diagnosis: Diagnosis::new("repeated-global-id", "a GlobalId that another record has too".into(), Some("copied objects need new GlobalIds".into())),
        rows: set_of(twins.keys().copied().collect()),
        describe_row: Some(Arc::new(move |row| {
            format!(
                "the GlobalId of {}",
                object_label(&first, twins.get(&row).copied().unwrap_or(row))
            )
        })),
    };
    let malformed = CauseGroup {
        diagnosis: Diagnosis::new("malformed-global-id", "a malformed GlobalId".into(), Some(global_id::FORM.into())),
        rows: set_of(malformed),
        describe_row: Some(Arc::new(move |row| {
            second
                .attribute(row, "GlobalId")
                .text()
                .map_or("no GlobalId".into(), |text| format!("the GlobalId {}", quoted(text)))
        })),
    };
    let demands = vec![
        Demand {
            description: "must have a well-formed GlobalId",
            applicable: applicable.clone(),
            groups: vec![malformed],
        },
        Demand { description: "must have a GlobalId of its own", applicable, groups: vec![repeated] },
    ];
    Verdict { subject: "object, relationship and property set", demands, notes: Vec::new() }
}
