//! One official view of IFC4X3.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "IFC432",
    title: "One official view of IFC4X3",
    requires: "The header declares either ReferenceView or Alignment-basedView, and no add-on view.",
    why: "The view tells a reader which part of IFC to expect.",
    subject: "model",
    logic: practice(ONLY_4X3, Header, Once(declaration::judge)),
};
