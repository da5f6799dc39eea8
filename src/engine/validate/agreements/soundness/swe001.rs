//! Profiles do not cross themselves.

use super::crossing::{Contact, first_contact};
use super::inspector::evaluated;
use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "SWE001",
    title: "Profiles do not cross themselves",
    requires: "No outer or inner boundary of an arbitrary closed profile crosses itself, or comes within the precision of itself.",
    why: "Such a profile has no clear inside, and neither has a solid that is swept from it.",
    subject: "arbitrary closed profile",
    logic: normative(
        EVERY_RELEASE,
        Classes(&["IfcArbitraryClosedProfileDef"]),
        Defects(DefectJudge(judge, Stricter::Greater)),
    ),
};

const SIMPLE: Requirement =
    requirement("simple", "must have boundaries that neither cross nor touch themselves");

/// The outer `None` is for a curve that cannot be evaluated. A long curve is searched once, however many profiles have it.
fn contact_of(curve: Node<'_>, inspector: &mut Inspector<'_>) -> Option<Option<Contact>> {
    let key = (curve.index, inspector.precision.to_bits());
    if let Some(&known) = inspector.contacts.get(&key) {
        return known;
    }
    let pieces = inspector.geometry(curve).pieces(curve).filter(|_| !curve.reader.has_obstacle());
    let is_long = pieces.as_ref().is_none_or(|pieces| pieces.len() > 100);
    let contact = match curve.is("IfcConic") {
        true => pieces.map(|_| None),
        false => pieces.map(|pieces| first_contact(pieces, inspector.precision)),
    };
    if is_long {
        inspector.contacts.insert(key, contact);
    }
    contact
}

fn judge(profile: Node<'_>, inspector: &mut Inspector<'_>) -> Option<Defect> {
    let outer = evaluated(profile, profile.get("OuterCurve").node())?;
    let mut are_evaluated = true;
    for curve in [outer].into_iter().chain(profile.get("InnerCurves").nodes()) {
        let contact = contact_of(curve, inspector);
        are_evaluated &= contact.is_some();
        let Some(Contact { point, distance, is_crossing }) = contact.flatten() else { continue };
        let how = if is_crossing {
            "crosses itself".into()
        } else if distance <= 1e-4 * inspector.precision {
            "touches itself".into()
        } else {
            format!("comes within {} of itself", inspector.length(distance))
        };
        let found =
            if is_crossing { "a boundary that crosses itself" } else { "a boundary that touches itself" };
        let detail = format!("{curve} {how} at {}", coordinates(point.to_array()));
        return Some(Defect { requirement: &SIMPLE, found, detail, spot: Some(point.extend(0.0)) });
    }
    evaluated(profile, are_evaluated.then_some(None))?
}
