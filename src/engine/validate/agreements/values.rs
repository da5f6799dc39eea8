//! The types of values.

use idsieve_index::records::{Field, Node};

/// Whether a value is marked with one of some types, or with a type that is derived from one: an
/// IfcPositiveLengthMeasure is an IfcLengthMeasure. The names are in upper case, with spaces between.
pub(super) fn is_of_type(holder: Node<'_>, value: Field<'_>, types: &str) -> bool {
    let Some(written) = value.type_name() else { return false };
    let is_listed = |name: &str| types.split(' ').any(|listed| listed.eq_ignore_ascii_case(name));
    if is_listed(written) {
        return true;
    }
    let program = holder.reader.records.release.program();
    program
        .type_id(written.as_bytes())
        .is_some_and(|id| program.lineage(id).any(|ancestor| is_listed(ancestor.name)))
}
