//! One official view of IFC2X3.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "IFC230",
    title: "One official view of IFC2X3",
    requires: "The header declares one of CoordinationView_V2.0, BasicFMHandoverView and StructuralAnalysisView. Only the first may have add-on views.",
    why: "The view tells a reader which part of IFC to expect.",
    subject: "model",
    logic: practice(&[Release::Ifc2x3], Header, Once(declaration::judge)),
};
