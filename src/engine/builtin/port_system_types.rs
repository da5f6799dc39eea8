//! A connection between two media is usually a pipe snapped to the wrong neighbour.

use std::sync::Arc;

use idsieve_index::{Index, Relation};

use super::check::{Check, Needs, Verdict};
use super::ports::by_attribute;

pub(super) const CHECK: Check = Check {
    name: "port-system-types",
    description: "Connected ports whose SystemType is set have the same one.",
    needs: Needs {
        classes: &["IFCPORT", "IFCRELCONNECTSPORTS"],
        relations: &[Relation::Connects],
        attributes: &["SystemType"],
    },
    run,
};

fn run(index: &Arc<Index>) -> Verdict {
    by_attribute(index, "SystemType", "port-system-type", "must join ports of one SystemType", |a, b| a == b)
}
