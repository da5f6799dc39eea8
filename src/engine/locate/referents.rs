//! Reads each referent's Pset_Stationing from the index.

use hashbrown::HashMap;
use idsieve_index::meaning::alignments::{Referent, Stationing};
use idsieve_index::{Datum, Index, Row, Scope, Unit};
use idsieve_schema::{Release, loose_name};

pub(super) fn extend_scope(release: Release, scope: &mut Scope) {
    let referents = release.subtypes(&["IFCREFERENT"]);
    if !referents.is_empty() {
        // The index has what is nested, but not in which order, so the relationships are read again.
        scope.classes = scope.classes | release.subtypes(&["IFCRELNESTS"]);
        for name in Stationing::PROPERTIES {
            let owners = scope.property_names.entry(loose_name(name)).or_default();
            *owners = *owners | referents;
        }
    }
}

/// Every IfcReferent with its stationing. `length_unit` is the size of the project's unit of length, in metres.
pub(super) fn read(index: &Index, length_unit: f64) -> Vec<Referent> {
    let [stations, incoming, directions] = Stationing::PROPERTIES.map(|name| values_by_row(index, name));
    let metres = |value: Option<&Datum<'_>>| {
        let metres = match value? {
            Datum::Real(real) if matches!(real.unit, Unit::Declared(_)) => real.si,
            Datum::Real(real) => real.stored * length_unit,
            Datum::Integer(whole) => *whole as f64 * length_unit,
            _ => return None,
        };
        metres.is_finite().then_some(metres)
    };
    let referent = |row| Referent {
        id: index.instance_id(row),
        stationing: Stationing {
            station: metres(stations.get(&row)),
            incoming: metres(incoming.get(&row)),
            is_increasing: match directions.get(&row) {
                Some(&Datum::Boolean(value)) => Some(value),
                _ => None,
            },
        },
    };
    index.rows_of(index.release.subtypes(&["IFCREFERENT"])).iter().map(referent).collect()
}

/// Each row's own value of a property of stationing.
fn values_by_row<'a>(index: &'a Index, name: &str) -> HashMap<Row, Datum<'a>> {
    let properties = &index.properties;
    let mut values = HashMap::new();
    let set = properties.sets.names.find(0..properties.sets.names.count(), Stationing::SET);
    let column = set.and_then(|set| properties.names.find(properties.columns(set), name));
    for entry in column.into_iter().flat_map(|column| properties.entries(column)) {
        let value = properties.value(entry).items().next().map_or(Datum::Null, |item| item.datum);
        properties.for_each_owner(entry, |row| _ = values.insert(row, value));
    }
    values
}
