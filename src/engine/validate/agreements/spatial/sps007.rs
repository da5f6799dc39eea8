//! Spatial containment.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "SPS007",
    title: "Spatial containment",
    requires: "Grids, annotations and elements are in a spatial container, unless they are features or are aggregated into another. Nothing else is in one.",
    why: "What is in no container is missed by readers that go by storey or by facility part.",
    standing: Standing::Normative,
    releases: EVERY_RELEASE,
    subject: "IfcProduct",
    about: About::Classes(&["IfcProduct"]),
    logic: Logic::Each(judge),
};

const CONTAINED: Demand = demand(
    "contained",
    "must be in a spatial container",
    "add it to the IfcRelContainedInSpatialStructure of a storey, a site or a facility part",
);
const PART: Demand =
    demand("part", "must as a part of an element be in no spatial container", "it is where its whole is");
const OTHER: Demand = demand(
    "other",
    "must be in no spatial container unless it is an element, a grid or an annotation",
    "aggregate it, or use IfcRelReferencedInSpatialStructure",
);

fn judge(product: Node<'_>, verdict: &mut Verdict) {
    let container = container(product);
    let is_needed = if product.is("IfcElement") {
        if let Some(whole) = container.and_then(|_| aggregating(product).find(|whole| whole.is("IfcElement")))
        {
            verdict
                .fail(product, &PART, "both a whole and a container")
                .detail(format_args!("it is part of {whole}"));
        }
        container.is_none()
            && !product.is("IfcFeatureElement")
            && product.inverse("Decomposes").next().is_none()
    } else if product.is_any(&["IfcGrid", "IfcAnnotation"]) {
        let is_nested = product.is("IfcAnnotation") && nesting(product).any(|host| host.is("IfcAnnotation"));
        !is_nested && !container.is_some_and(|container| container.is("IfcSpatialStructureElement"))
    } else {
        container
            .into_iter()
            .for_each(|container| _ = verdict.fail(product, &OTHER, "a spatial container").detail(container));
        false
    };
    if is_needed {
        verdict.fail(
            product,
            &CONTAINED,
            if container.is_some() { "only a zone as container" } else { "no spatial container" },
        );
    }
}
