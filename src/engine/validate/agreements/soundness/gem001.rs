//! Closed shells use each edge twice.

use super::*;
use crate::outcome::count;

pub(crate) const CHECK: Check<Agreement> = Check {
    name: "GEM001",
    title: "Closed shells use each edge twice",
    requires: "In the shell of a faceted brep, and in a mesh that says it is closed, each edge is used twice: once in each direction.",
    why: "A solid with a hole, or with a face that is turned over, has no inside, and so no volume.",
    subject: "closed shell and mesh",
    logic: normative(
        EVERY_RELEASE,
        Classes(&["IfcClosedShell", "IfcTriangulatedFaceSet", "IfcPolygonalFaceSet"]),
        Defects(DefectJudge(judge, Stricter::Neither)),
    ),
};

const TWICE: Requirement = requirement("twice", "must use each edge in exactly two faces")
    .hint("corners count as one only if their coordinates are equal; a surface that is no solid should be exported as open");
const DIRECTIONS: Requirement = requirement("directions", "must use each edge once in each direction")
    .hint("one of the two faces at that edge is turned inside out");

/// The attributes by which faceted breps hold their shells.
pub(crate) fn shell_roles(release: Release) -> Vec<ReferenceRole> {
    let all = [
        ("IFCFACETEDBREP", "Outer"),
        ("IFCFACETEDBREPWITHVOIDS", "Outer"),
        ("IFCFACETEDBREPWITHVOIDS", "Voids"),
    ];
    all.into_iter().filter_map(|(class, attribute)| ReferenceRole::named(release, class, attribute)).collect()
}

fn judge(record: Node<'_>, inspector: &mut Inspector<'_>) -> Option<Defect> {
    let is_in_brep = |role| record.reader.records.users(record.index, role).next().is_some();
    let is_closed = match record.is("IfcClosedShell") {
        true => inspector.measures.shell_roles.iter().any(is_in_brep),
        false => record.get("Closed").word() == Some("T"),
    };
    let shell = is_closed.then(|| inspector.shell(record))??;
    let undirected = |&[a, b]: &[u32; 2]| u64::from(a.min(b)) << 32 | u64::from(a.max(b));
    shell.edges.sort_unstable_by_key(undirected);
    let faulty = || {
        let uses = shell.edges.chunk_by(|a, b| undirected(a) == undirected(b));
        uses.filter(|uses| !matches!(uses, [a, b] if a != b))
    };
    let uses = faulty().find(|uses| uses.len() != 2).or_else(|| faulty().next())?;
    let [from, to] = [uses[0][0].min(uses[0][1]), uses[0][0].max(uses[0][1])]
        .map(|vertex| shell.vertices[vertex as usize]);
    let (requirement, found, how) = match uses.len() {
        _ if from == to => (&TWICE, "an edge without a length", "begins and ends in one point".into()),
        1 => (&TWICE, "an open edge", "is used once".into()),
        2 => (&DIRECTIONS, "a face that is turned over", "is used twice in the same direction".into()),
        times => (&TWICE, "an edge in more than two faces", format!("is used {times} times")),
    };
    let others = match faulty().count() as u64 {
        1 => String::new(),
        all => format!(", and {} edges are at fault in all", count(all)),
    };
    let detail = format!(
        "the edge from {} to {} {how}{others}",
        coordinates(from.to_array()),
        coordinates(to.to_array())
    );
    Some(Defect { requirement, found, detail, spot: Some(from.midpoint(to)) })
}
