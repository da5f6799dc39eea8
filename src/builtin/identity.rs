//! Checks on the names of property sets and on GlobalIds.

use std::collections::BTreeMap;
use std::sync::Arc;

use hashbrown::HashMap;
use idsieve_compiler::{closest, is_reserved};
use idsieve_index::{Index, Row, set_of};
use idsieve_schema::Release;
use rayon::slice::ParallelSliceMut;

use super::{Demand, SETS, Verdict, rows_of};
use crate::diagnose::{Group, Grouper};
use crate::object::Object;
use crate::words::quoted;

pub(super) fn reserved_set_names(index: &Arc<Index>) -> Verdict {
    // A set that any release defines is not custom.
    let is_custom = |name: &&str| {
        is_reserved(name) && Release::ALL.iter().all(|release| release.property_set(name).is_none())
    };
    let mut by_name: BTreeMap<&str, Vec<Row>> = BTreeMap::new();
    for table in index.tables_of(index.release.subtypes(&SETS)) {
        let Some(column) = table.column("Name") else { continue };
        let custom: Vec<_> =
            (0..column.distinct()).map(|code| column.value(code).text().filter(is_custom)).collect();
        for row in table.rows.clone() {
            if let Some(Some(name)) = custom.get(column.code(row) as usize) {
                by_name.entry(name).or_default().push(row);
            }
        }
    }
    let mut grouper = Grouper::new(set_of(by_name.values().flatten().copied().collect()));
    let name = |index: &Index, row| index.attribute(row, "Name").text().unwrap_or_default().to_owned();
    let shared = index.clone();
    let found = move |row| format!("the name {}", quoted(&name(&shared, row)));
    let label = |row, _: &_| {
        let standard = closest(&name(index, row), index.release.property_sets().iter().map(|set| set.name));
        (
            "reserved-name",
            found(row),
            Some(
                standard
                    .map_or("give it another prefix".into(), |standard| format!("did you mean {standard}?")),
            ),
        )
    };
    grouper.take_largest(
        by_name.into_values().map(|rows| (rows[0], set_of(rows))),
        label,
        "various reserved names".into(),
        found.clone(),
    );
    let groups = grouper.finish("reserved-name", "a reserved name".into(), None);
    let demand = Demand {
        description: "must not begin with Pset_ or Qto_, unless the standard defines it",
        applicable: rows_of(index, &SETS),
        groups,
    };
    Verdict { subject: "property set", demands: vec![demand], notes: Vec::new() }
}

/// The 128 bits that a well-formed GlobalId encodes.
fn decode_global_id(text: &str) -> Option<u128> {
    let digit = |byte: u8| match byte {
        b'0'..=b'9' => Some(byte - b'0'),
        b'A'..=b'Z' => Some(byte - b'A' + 10),
        b'a'..=b'z' => Some(byte - b'a' + 36),
        b'_' => Some(62),
        b'$' => Some(63),
        _ => None,
    };
    (text.len() == 22 && text.starts_with(['0', '1', '2', '3'])).then_some(())?;
    text.bytes().try_fold(0, |bits: u128, byte| Some(bits << 6 | u128::from(digit(byte)?)))
}

pub(super) fn unique_global_ids(index: &Arc<Index>) -> Verdict {
    let (mut sound, mut malformed) = (Vec::new(), Vec::new());
    for table in index.tables_of(index.release.subtypes(&["IFCROOT"])) {
        let Some(column) = table.column("GlobalId") else { continue };
        for row in table.rows.clone() {
            match column.value(column.code(row)).text().and_then(decode_global_id) {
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
    let repeated = Group {
        kind: "repeated-global-id",
        found: "a GlobalId that another record has too".into(),
        hint: Some("copied objects need new GlobalIds".into()),
        rows: set_of(twins.keys().copied().collect()),
        each: Some(Arc::new(move |row| {
            format!(
                "the GlobalId of {}",
                Object { index: &first, row: twins.get(&row).copied().unwrap_or(row) }
            )
        })),
    };
    let malformed = Group {
        kind: "malformed-global-id",
        found: "a malformed GlobalId".into(),
        hint: Some(
            "a GlobalId is 22 characters of 0-9, A-Z, a-z, _ and $, and begins with 0, 1, 2 or 3".into(),
        ),
        rows: set_of(malformed),
        each: Some(Arc::new(move |row| {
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
