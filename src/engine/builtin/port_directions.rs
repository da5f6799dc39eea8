//! A network whose flow meets itself cannot be traced or calculated.

use std::sync::Arc;

use idsieve_index::{Index, Relation};

use super::check::{Check, Needs, Verdict};
use super::ports::by_attribute;

pub(super) const CHECK: Check = Check {
    name: "port-directions",
    description: "Each connection joins a SOURCE to a SINK; SOURCEANDSINK fits either.",
    needs: Needs {
        classes: &["IFCPORT", "IFCRELCONNECTSPORTS"],
        relations: &[Relation::Connects],
        attributes: &["FlowDirection"],
    },
    run,
};

fn run(index: &Arc<Index>) -> Verdict {
    by_attribute(index, "FlowDirection", "port-direction", "must join a SOURCE to a SINK", |a, b| {
        a != b || a == "SOURCEANDSINK"
    })
}
