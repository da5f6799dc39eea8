//! The faces of a shell hang together.

use petgraph::unionfind::UnionFind;

use super::*;
use crate::outcome::count;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "BRP002",
    title: "The faces of a shell hang together",
    requires: "The faces of an open or a closed shell are all joined, through shared corners.",
    why: "Readers take a shell for one body, and may drop or misread its other pieces.",
    subject: "shell",
    logic: normative(
        EVERY_RELEASE,
        Classes(&["IfcConnectedFaceSet"]),
        Defects(DefectJudge(judge, Stricter::Neither)),
    ),
};

const JOINED: Requirement =
    requirement("joined", "must be in one piece").hint("give each piece a shell of its own");

fn judge(record: Node<'_>, inspector: &mut Inspector<'_>) -> Option<Defect> {
    let shell = inspector.shell(record)?;
    let mut joined = UnionFind::new(shell.vertices.len());
    let joins = shell.edges.iter().chain(&shell.bridges).filter(|&&[a, b]| joined.union(a, b)).count();
    let pieces = Some(shell.vertices.len() - joins).filter(|&pieces| pieces > 1)?;
    let first = shell.vertices[0];
    let apart =
        shell.vertices[(1..shell.vertices.len() as u32).find(|&vertex| !joined.equiv(0, vertex))? as usize];
    let [one, other] = [first, apart].map(|corner| coordinates(corner.to_array()));
    let detail = format!("it is in {} pieces, and no edges lead from {one} to {other}", count(pieces as u64));
    Some(Defect { requirement: &JOINED, found: "faces that do not hang together", detail, spot: Some(apart) })
}
