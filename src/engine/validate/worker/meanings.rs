//! Plain words for the WHERE rules that models break most often. The words are for reports only, and decide nothing.

use idsieve_schema::Release;
use idsieve_schema::program::{Program, WhereRule};

/// The rules, and their meaning. A rule is `Owner.Label`, `Owner` for all its rules, or `.Label` for any owner's.
/// IFC2X3 numbers its rules, and where a number means something else later it is marked `2x3:`.
#[rustfmt::skip]
const MEANINGS: &[(&str, &str)] = &[
    ("IfcSingleProjectInstance", "a model has at most one IfcProject"),
    ("IfcRepresentationContextSameWCS", "all geometric contexts have the same world coordinate system and precision"),
    ("IfcPositiveLengthMeasure IfcPositiveRatioMeasure IfcPositivePlaneAngleMeasure IfcPositiveInteger IfcHeatingValueMeasure", "the value is above 0"),
    ("IfcNonNegativeLengthMeasure", "the value is not negative"),
    ("IfcNormalisedRatioMeasure IfcSpecularRoughness", "the value is from 0 to 1"),
    ("IfcDimensionCount", "the value is 1, 2 or 3"),
    ("IfcCompoundPlaneAngleMeasure", "degrees, minutes and seconds are in range and have the same sign"),
    ("IfcQuantityLength.WR22 IfcQuantityArea.WR22 IfcQuantityVolume.WR22 IfcQuantityWeight.WR22 IfcQuantityTime.WR22 IfcQuantityCount.WR21", "a quantity is not negative"),
    ("IfcQuantityLength.WR21 IfcQuantityArea.WR21 IfcQuantityVolume.WR21 IfcQuantityWeight.WR21 IfcQuantityTime.WR21", "a quantity's own unit is of the quantity's kind"),
    ("IfcOwnerHistory.CorrectChangeAction", "without a LastModifiedDate, ChangeAction is NOCHANGE, NOTDEFINED or $"),
    ("IfcShapeModel.WR11", "a representation belongs to one of a product's shape, a representation map and a shape aspect"),
    ("IfcShapeRepresentation.CorrectItemsForType 2x3:IfcShapeRepresentation.WR24", "the items are of the classes that the RepresentationType allows"),
    ("IfcShapeRepresentation.CorrectContext 2x3:IfcShapeRepresentation.WR21", "a shape is in a geometric context"),
    ("IfcShapeRepresentation.NoTopologicalItem 2x3:IfcShapeRepresentation.WR22", "a shape has no bare topological items"),
    ("IfcShapeRepresentation.HasRepresentationType 2x3:IfcShapeRepresentation.WR23", "a shape has a RepresentationType"),
    ("IfcShapeRepresentation.HasRepresentationIdentifier", "a shape has a RepresentationIdentifier"),
    ("IfcRelSpaceBoundary.CorrectPhysOrVirt 2x3:IfcRelSpaceBoundary.WR1", "a virtual boundary is at a virtual element or an opening, and a physical one at no virtual element"),
    ("IfcTypeObject.NameRequired 2x3:IfcTypeObject.WR1 IfcProject.HasName 2x3:IfcProject.WR31 IfcPropertySet.ExistsName 2x3:IfcPropertySet.WR31 IfcBuildingElementProxy.HasObjectName 2x3:IfcBuildingElementProxy.WR1", "it has a Name"),
    ("IfcPropertySet.UniquePropertyNames 2x3:IfcPropertySet.WR32 IfcComplexProperty.WR22", "no two of its properties have the same name"),
    (".UniqueQuantityNames", "no two of its quantities have the same name"),
    (".UniquePropertySetNames", "no two of its property sets have the same name"),
    ("IfcPropertyEnumeratedValue.WR21 2x3:IfcPropertyEnumeratedValue.WR1", "every value is one that its IfcPropertyEnumeration lists"),
    ("IfcPropertyListValue.WR31 IfcPropertyEnumeration.WR01", "all its values are of one type"),
    ("2x3:IfcPropertyBoundedValue.WR22", "it has an upper or a lower bound"),
    ("IfcDocumentReference.WR1", "it has either a Name or a referenced document, and not both"),
    ("IfcExternalReference.WR1", "it has an identification, a location or a name"),
    (".CorrectTypeAssigned .CorrectStyleAssigned", "its type is of the type class that goes with its own class"),
    (".MaxOneMaterialAssociation", "it has at most one material association"),
    ("IfcWallStandardCase.HasMaterialLayerSetUsage 2x3:IfcWallStandardCase.WR1 IfcSlabStandardCase.HasMaterialLayerSetusage", "its material is one IfcMaterialLayerSetUsage"),
    (".HasMaterialProfileSetUsage", "its material is one IfcMaterialProfileSetUsage"),
    ("IfcProduct.PlacementForShapeRepresentation 2x3:IfcProduct.WR1", "a product that has a shape has a placement"),
    ("IfcSpatialStructureElement.WR41", "it is aggregated into exactly one project or spatial element"),
    ("IfcRelContainedInSpatialStructure.WR31", "spatial elements are aggregated, never contained"),
    (".NoSelfReference", "it does not relate an object to itself"),
    ("IfcUnitAssignment.WR01", "there is one unit of each type"),
    ("IfcNamedUnit.WR1", "the dimensions are those of the UnitType"),
    ("IfcLocalPlacement.WR21", "a 3D placement is not relative to a 2D one"),
    ("IfcAxis2Placement3D.AxisAndRefDirProvision 2x3:IfcAxis2Placement3D.WR5", "it has both Axis and RefDirection, or neither"),
    ("IfcAxis2Placement3D.AxisToRefDirPosition 2x3:IfcAxis2Placement3D.WR4", "Axis and RefDirection are not parallel"),
    (".LocationIs3D 2x3:IfcAxis2Placement3D.WR1", "its Location has three coordinates"),
    (".LocationIs2D 2x3:IfcAxis2Placement2D.WR2", "its Location has two coordinates"),
    (".RefDirIs2D 2x3:IfcAxis2Placement2D.WR1", "its RefDirection has two components"),
    ("IfcDirection.MagnitudeGreaterZero", "a direction is not all zeros"),
    (".ValidExtrusionDirection 2x3:IfcExtrudedAreaSolid.WR31", "the extrusion is not in the plane of its profile"),
    (".SweptAreaType 2x3:IfcSweptAreaSolid.WR22", "the swept profile is of the type AREA"),
    ("IfcArbitraryClosedProfileDef.WR1", "the outer curve is 2D"),
    (".AllPointsSameDim 2x3:IfcPolyLoop.WR21 IfcPolyline.SameDim 2x3:IfcPolyline.WR41", "its points all have the same number of coordinates"),
    ("IfcIndexedPolyCurve.Consecutive", "each segment begins at the point where the one before it ends"),
    ("IfcCompositeCurve.CurveContinuous 2x3:IfcCompositeCurve.WR41", "no segment but the last is DISCONTINUOUS"),
    ("IfcFace.HasOuterBound 2x3:IfcFace.WR1", "a face has at most one outer bound"),
    (".North2D", "TrueNorth has two components"),
    ("IfcPerson.IdentifiablePerson 2x3:IfcPerson.WR1", "a person has a name, or from IFC4 on an identification"),
];

/// Whether a rule is among some that are named as in [`MEANINGS`], with spaces between.
pub(super) fn is_among(program: &Program, rule: &WhereRule, names: &str) -> bool {
    let names_the_rule = |name: &str| match name.strip_prefix("2x3:") {
        Some(_) if program.release != Release::Ifc2x3 => false,
        stripped => match stripped.unwrap_or(name).split_once('.') {
            Some((owner, label)) => label == rule.label && (owner.is_empty() || owner == rule.owner),
            None => name == rule.owner,
        },
    };
    names.split(' ').any(names_the_rule)
}

/// The words that follow a rule's name in a report: its meaning, or else the attributes that it reads.
pub(super) fn meaning(program: &Program, rule: &WhereRule) -> String {
    let reads: Vec<&str> = rule.reads.iter().map(|&name| program.name(name)).collect();
    match (MEANINGS.iter().find(|(names, _)| is_among(program, rule, names)), &reads[..]) {
        // This comes first, since IfcEvent has such a rule under the label CorrectTypeAssigned.
        (_, [kind, custom])
            if !rule.symbols.is_empty() && rule.symbols.iter().all(|&word| word == "USERDEFINED") =>
        {
            format!(": where {kind} is USERDEFINED, {custom} says what it is")
        }
        (Some((_, meaning)), _) => format!(": {meaning}"),
        (None, []) => String::new(),
        (None, _) => format!(", the schema's rule about {}", reads.join(", ")),
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    #[test]
    fn every_worded_rule_exists() {
        MEANINGS.iter().for_each(|(names, _)| assert_rules_exist(names));
    }

    pub fn assert_rules_exist(names: &str) {
        for name in names.split(' ') {
            let (releases, name) = name
                .strip_prefix("2x3:")
                .map_or((&Release::ALL[..], name), |name| (&[Release::Ifc2x3], name));
            let mut rules = releases.iter().flat_map(|release| release.program().rules());
            assert!(
                rules.any(
                    |rule| format!("{}.{}", rule.owner, rule.label).ends_with(name) || rule.owner == name
                ),
                "{name}"
            );
        }
    }
}
