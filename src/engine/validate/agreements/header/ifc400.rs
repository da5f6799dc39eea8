//! One official view of IFC4.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "IFC400",
    title: "One official view of IFC4",
    requires: "The header declares either ReferenceView_V1.2 or IFC4Precast, and no add-on view.",
    why: "The view tells a reader which part of IFC to expect.",
    subject: "model",
    logic: practice(&[Release::Ifc4], Header, Once(declaration::judge)),
};
