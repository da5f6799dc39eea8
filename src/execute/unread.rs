//! Rare IFC2X3 forms that the index does not hold. A rule that could be about them must not stay silent.

use idsieve_compiler::Node;

use super::Execution;
use crate::words;

/// The class that is not read, whether it gives classifications or else properties, and to what.
const UNREAD: [(&str, bool, &str); 4] = [
    ("IFCCLASSIFICATIONNOTATION", true, "IFCROOT"),
    ("IFCRELOVERRIDESPROPERTIES", false, "IFCOBJECT"),
    ("IFCMATERIALPROPERTIES", false, "IFCMATERIAL"),
    ("IFCPROFILEPROPERTIES", false, "IFCPROFILEDEF"),
];

pub(crate) fn warnings(execution: &Execution) -> Vec<String> {
    let (index, release) = (&execution.index, execution.index.release);
    let warning = |(class, classifies, owner): (&str, bool, &str)| {
        let has_no_name =
            |&class: &_| release.attributes(class).iter().all(|attribute| attribute.name != "Name");
        let unread = release.subtypes(&[class]);
        let count: u64 = unread
            .iter()
            .filter(|class| owner == "IFCOBJECT" || has_no_name(class))
            .map(|class| index.count(class))
            .sum();
        let owners = Some(count).filter(|&count| count > 0).map(|_| release.subtypes(&[owner]))?;
        let asks = |facet: &Node| {
            if classifies {
                matches!(facet, Node::Classification(..))
            } else {
                matches!(facet, Node::Property(..))
            }
        };
        let mut about_owners =
            execution.plan.specifications.iter().flatten().filter(|plan| !(plan.classes & owners).is_empty());
        about_owners.any(|plan| plan.facets().any(asks)).then(|| {
            format!(
                "{} ({}) is not read, and could change a verdict",
                idsieve_compiler::class_name(class),
                words::counted(count, "record")
            )
        })
    };
    UNREAD.into_iter().filter_map(warning).collect()
}
