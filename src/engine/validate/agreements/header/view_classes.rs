//! The classes that are outside the views of IFC4X3, as version 3 of IFC430 and IFC431 lists them.
//!
//! A class that is listed does not take its subclasses with it.

use super::*;
use crate::engine::checks::FindingCause;
use crate::outcome::counted;

/// Fails the model once for each of these classes that it has. Most are of geometry, and may have millions of records.
pub(super) fn forbid_classes<'a>(
    model: &'a RecordReader<'a>,
    findings: &mut RecordFindings,
    view: &str,
    classes: &[&'static str],
) {
    let records = model.records;
    for &name in classes {
        let class = records.release.class_id(&name.to_ascii_uppercase()).into_iter().collect();
        let Some(first) = records.of_classes(class).next().and_then(|record| model.node(record)) else {
            continue;
        };
        let cause = FindingCause::new("class", counted(records.count_of(class).into(), "such record"));
        findings
            .requirement([findings.check, name], None, || {
                format!("must have no {name}, which is outside {view}")
            })
            .add(records.whole(), cause)
            .detail(format_args!("the first is {first}"));
    }
}

#[rustfmt::skip]
pub(super) const ONLY_IN_ALIGNMENT_VIEW: &[&str] = &[
    "IfcAlignmentCant", "IfcAlignmentCantSegment", "IfcAlignmentHorizontal", "IfcAlignmentHorizontalSegment",
    "IfcAlignmentVertical", "IfcAlignmentVerticalSegment", "IfcAxis2PlacementLinear", "IfcCircle",
    "IfcClothoid", "IfcConic", "IfcConnectionGeometry", "IfcCosineSpiral", "IfcCurveSegment", "IfcLine",
    "IfcLinearPlacement", "IfcOpenCrossProfileDef", "IfcPointByDistanceExpression", "IfcPolynomialCurve",
    "IfcRelInterferesElements", "IfcRelPositions", "IfcSecondOrderPolynomialSpiral", "IfcSectionedSolid",
    "IfcSectionedSolidHorizontal", "IfcSectionedSurface", "IfcSegmentedReferenceCurve",
    "IfcSeventhOrderPolynomialSpiral", "IfcSineSpiral", "IfcSpiral", "IfcThirdOrderPolynomialSpiral",
];

#[rustfmt::skip]
pub(super) const OUTSIDE_BOTH_VIEWS: &[&str] = &[
    "IfcAdvancedBrep", "IfcAdvancedBrepWithVoids", "IfcAdvancedFace", "IfcApproval",
    "IfcApprovalRelationship", "IfcArbitraryOpenProfileDef", "IfcAsymmetricIShapeProfileDef",
    "IfcBlobTexture", "IfcBlock", "IfcBooleanClippingResult", "IfcBooleanResult", "IfcBoundaryCondition",
    "IfcBoundaryCurve", "IfcBoundaryEdgeCondition", "IfcBoundaryFaceCondition", "IfcBoundaryNodeCondition",
    "IfcBoundaryNodeConditionWarping", "IfcBoundedSurface", "IfcBoxedHalfSpace", "IfcBSplineCurve",
    "IfcBSplineCurveWithKnots", "IfcBSplineSurface", "IfcBSplineSurfaceWithKnots", "IfcCenterLineProfileDef",
    "IfcCircleHollowProfileDef", "IfcCircleProfileDef", "IfcComplexProperty", "IfcComplexPropertyTemplate",
    "IfcCompositeCurveOnSurface", "IfcCompositeCurveSegment", "IfcConnectedFaceSet",
    "IfcConnectionCurveGeometry", "IfcConnectionPointEccentricity", "IfcConnectionPointGeometry",
    "IfcConnectionSurfaceGeometry", "IfcConnectionVolumeGeometry", "IfcConstraint", "IfcContextDependentUnit",
    "IfcCostItem", "IfcCostSchedule", "IfcCsgPrimitive3D", "IfcCsgSolid", "IfcCShapeProfileDef",
    "IfcCurrencyRelationship", "IfcCurveBoundedPlane", "IfcCurveBoundedSurface",
    "IfcCurveStyleFontAndScaling", "IfcCylindricalSurface", "IfcDerivedProfileDef",
    "IfcDirectrixCurveSweptAreaSolid", "IfcDirectrixDerivedReferenceSweptAreaSolid", "IfcDistributionCircuit",
    "IfcDocumentInformationRelationship", "IfcDoorLiningProperties", "IfcDoorPanelProperties",
    "IfcDraughtingPreDefinedColour", "IfcDraughtingPreDefinedCurveFont", "IfcEdge", "IfcEdgeCurve",
    "IfcEdgeLoop", "IfcElementarySurface", "IfcEllipse", "IfcEllipseProfileDef",
    "IfcExternallyDefinedHatchStyle", "IfcExternallyDefinedSurfaceStyle", "IfcExternallyDefinedTextFont",
    "IfcExternalReferenceRelationship", "IfcExtrudedAreaSolid", "IfcExtrudedAreaSolidTapered", "IfcFace",
    "IfcFaceBasedSurfaceModel", "IfcFaceBound", "IfcFaceSurface", "IfcFacetedBrepWithVoids",
    "IfcFailureConnectionCondition", "IfcFillAreaStyleTiles", "IfcFixedReferenceSweptAreaSolid",
    "IfcGeomodel", "IfcGeoslice", "IfcGridPlacement", "IfcHalfSpaceSolid", "IfcIndexedPolygonalTextureMap",
    "IfcIntersectionCurve", "IfcIrregularTimeSeries", "IfcIrregularTimeSeriesValue", "IfcIShapeProfileDef",
    "IfcLagTime", "IfcLibraryInformation", "IfcLibraryReference", "IfcLightDistributionData",
    "IfcLightIntensityDistribution", "IfcLightSource", "IfcLightSourceAmbient", "IfcLightSourceDirectional",
    "IfcLightSourceGoniometric", "IfcLightSourcePositional", "IfcLightSourceSpot", "IfcLoop",
    "IfcLShapeProfileDef", "IfcMapConversionScaled", "IfcMaterialClassificationRelationship",
    "IfcMaterialDefinitionRepresentation", "IfcMaterialLayerSetUsage", "IfcMaterialLayerWithOffsets",
    "IfcMaterialList", "IfcMaterialProfileSetUsage", "IfcMaterialProfileSetUsageTapering",
    "IfcMaterialProfileWithOffsets", "IfcMaterialRelationship", "IfcMaterialUsageDefinition", "IfcMetric",
    "IfcMirroredProfileDef", "IfcObjective", "IfcOccupant", "IfcOffsetCurve", "IfcOffsetCurve2D",
    "IfcOffsetCurve3D", "IfcOffsetCurveByDistances", "IfcOpenShell", "IfcOrganizationRelationship",
    "IfcOrientedEdge", "IfcOuterBoundaryCurve", "IfcParameterizedProfileDef", "IfcPath", "IfcPcurve",
    "IfcPerformanceHistory", "IfcPermeableCoveringProperties", "IfcPhysicalComplexQuantity",
    "IfcPixelTexture", "IfcPlanarBox", "IfcPlanarExtent", "IfcPlane", "IfcPointOnCurve", "IfcPointOnSurface",
    "IfcPolygonalBoundedHalfSpace", "IfcPolyLoop", "IfcPreDefinedColour", "IfcPreDefinedCurveFont",
    "IfcPreDefinedProperties", "IfcPreDefinedPropertySet", "IfcPresentationLayerWithStyle",
    "IfcProfileProperties", "IfcPropertyDependencyRelationship", "IfcPropertyReferenceValue",
    "IfcQuantityNumber", "IfcRationalBSplineCurveWithKnots", "IfcRationalBSplineSurfaceWithKnots",
    "IfcRectangleHollowProfileDef", "IfcRectangleProfileDef", "IfcRectangularPyramid",
    "IfcRectangularTrimmedSurface", "IfcRecurrencePattern", "IfcReference", "IfcRegularTimeSeries",
    "IfcReinforcementBarProperties", "IfcReinforcementDefinitionProperties", "IfcRelAdheresToElement",
    "IfcRelAssignsToActor", "IfcRelAssignsToControl", "IfcRelAssignsToGroupByFactor",
    "IfcRelAssignsToProcess", "IfcRelAssignsToProduct", "IfcRelAssignsToResource", "IfcRelAssociatesApproval",
    "IfcRelAssociatesConstraint", "IfcRelAssociatesLibrary", "IfcRelAssociatesProfileDef",
    "IfcRelConnectsElements", "IfcRelConnectsPathElements", "IfcRelConnectsPortToElement",
    "IfcRelConnectsStructuralActivity", "IfcRelConnectsStructuralMember", "IfcRelConnectsWithEccentricity",
    "IfcRelConnectsWithRealizingElements", "IfcRelCoversSpaces", "IfcRelDefinesByObject",
    "IfcRelDefinesByTemplate", "IfcRelFlowControlElements", "IfcRelProjectsElement", "IfcRelSequence",
    "IfcRelServicesBuildings", "IfcRelSpaceBoundary", "IfcRelSpaceBoundary1stLevel",
    "IfcRelSpaceBoundary2ndLevel", "IfcReparametrisedCompositeCurveSegment",
    "IfcResourceApprovalRelationship", "IfcResourceConstraintRelationship", "IfcResourceLevelRelationship",
    "IfcRevolvedAreaSolid", "IfcRevolvedAreaSolidTapered", "IfcRightCircularCone", "IfcRightCircularCylinder",
    "IfcRoundedRectangleProfileDef", "IfcSchedulingTime", "IfcSeamCurve", "IfcSectionedSpine",
    "IfcSectionProperties", "IfcSectionReinforcementProperties", "IfcShapeAspect",
    "IfcShellBasedSurfaceModel", "IfcSimplePropertyTemplate", "IfcSlippageConnectionCondition", "IfcSphere",
    "IfcSphericalSurface", "IfcStructuralAction", "IfcStructuralActivity", "IfcStructuralConnection",
    "IfcStructuralConnectionCondition", "IfcStructuralCurveAction", "IfcStructuralCurveConnection",
    "IfcStructuralCurveMember", "IfcStructuralCurveMemberVarying", "IfcStructuralCurveReaction",
    "IfcStructuralLinearAction", "IfcStructuralLoad", "IfcStructuralLoadConfiguration",
    "IfcStructuralLoadLinearForce", "IfcStructuralLoadOrResult", "IfcStructuralLoadPlanarForce",
    "IfcStructuralLoadSingleDisplacement", "IfcStructuralLoadSingleDisplacementDistortion",
    "IfcStructuralLoadSingleForce", "IfcStructuralLoadSingleForceWarping", "IfcStructuralLoadStatic",
    "IfcStructuralLoadTemperature", "IfcStructuralPlanarAction", "IfcStructuralPointAction",
    "IfcStructuralPointConnection", "IfcStructuralPointReaction", "IfcStructuralReaction",
    "IfcStructuralSurfaceAction", "IfcStructuralSurfaceConnection", "IfcStructuralSurfaceReaction",
    "IfcStyledRepresentation", "IfcStyleModel", "IfcSubedge", "IfcSurfaceCurve",
    "IfcSurfaceCurveSweptAreaSolid", "IfcSurfaceOfLinearExtrusion", "IfcSurfaceOfRevolution",
    "IfcSurfaceReinforcementArea", "IfcSurfaceStyleLighting", "IfcSurfaceStyleRefraction",
    "IfcSurfaceStyleWithTextures", "IfcSweptDiskSolidPolygonal", "IfcSweptSurface", "IfcTable",
    "IfcTableColumn", "IfcTableRow", "IfcTaskTimeRecurring", "IfcTextLiteralWithExtent",
    "IfcTextureCoordinateGenerator", "IfcTextureCoordinateIndices", "IfcTextureCoordinateIndicesWithVoids",
    "IfcTextureMap", "IfcTextureVertex", "IfcTimePeriod", "IfcTimeSeries", "IfcTimeSeriesValue",
    "IfcTopologicalRepresentationItem", "IfcTopologyRepresentation", "IfcToroidalSurface",
    "IfcTrapeziumProfileDef", "IfcTriangulatedIrregularNetwork", "IfcTrimmedCurve", "IfcTShapeProfileDef",
    "IfcUShapeProfileDef", "IfcVertex", "IfcVertexLoop", "IfcVertexPoint", "IfcVirtualGridIntersection",
    "IfcWallStandardCase", "IfcWindowLiningProperties", "IfcWindowPanelProperties", "IfcWorkCalendar",
    "IfcWorkPlan", "IfcWorkSchedule", "IfcWorkTime", "IfcZShapeProfileDef",
];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_name_is_a_class_and_is_listed_once() {
        let names = [OUTSIDE_BOTH_VIEWS, ONLY_IN_ALIGNMENT_VIEW].concat();
        for name in &names {
            assert!(Release::Ifc4x3.class_id(&name.to_ascii_uppercase()).is_some(), "{name}");
            assert_eq!(names.iter().filter(|other| *other == name).count(), 1, "{name}");
        }
    }
}
