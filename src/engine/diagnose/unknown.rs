//! Says which objects could not be judged, and why.

use idsieve_index::{Index, Row};

use crate::engine::evidence::object_label;
use crate::engine::execute::truth::{Reason, Unknown};
use crate::outcome::words;

/// How many reasons are given, and how many objects are named for each reason.
const REASONS: usize = 5;
const OBJECTS: usize = 3;

fn name(index: &Index, row: Row) -> Option<String> {
    match (index.unread().any(|doubt| doubt.rows.contains(row)), index.instance_id(row)) {
        _ if row == index.file_row() => None,
        (false, _) => Some(object_label(index, row)),
        // An upgraded index may know only that some record is missing.
        (true, 0) => None,
        (true, id) => Some(format!("#{id}")),
    }
}

/// Says what is unknown: `for IfcWall 'North' (#12) and 3 more, a property set is not in the file (#21)`.
pub(crate) fn describe(index: &Index, unknown: &Unknown) -> String {
    let mut parts: Vec<_> = unknown.parts().iter().collect();
    parts.sort_by_key(|(reason, rows)| (matches!(reason, Reason::Model(_)), std::cmp::Reverse(rows.len())));
    let mut clauses: Vec<String> = Vec::new();
    for (Reason::Model(why) | Reason::Rule(why), rows) in parts.iter().take(REASONS) {
        let names: Vec<String> = rows.iter().take(OBJECTS).filter_map(|row| name(index, row)).collect();
        clauses.push(match rows.len().saturating_sub(OBJECTS as u64) {
            _ if names.is_empty() => why.clone(),
            0 => format!("for {}, {why}", names.join(", ")),
            more => format!("for {} and {} more, {why}", names.join(", "), words::count(more)),
        });
    }
    if parts.len() > REASONS {
        clauses.push(format!("and {}", words::counted((parts.len() - REASONS) as u64, "other reason")));
    }
    clauses.join("; ")
}
