//! What each release has deprecated.

use idsieve_schema::Release;

type NameList = &'static [&'static str];

pub(super) struct Deprecated {
    /// Deprecated classes. Their subclasses are not deprecated by this.
    pub classes: NameList,
    /// A class, with the attributes that are deprecated in it and in its subclasses.
    pub attributes: &'static [(&'static str, NameList)],
    /// A class, with an attribute and its deprecated values. A class is listed at most once.
    pub values: &'static [(&'static str, &'static str, NameList)],
}

pub(super) fn deprecated(release: Release) -> &'static Deprecated {
    match release.generation() {
        Release::Ifc2x3 => &IFC2X3,
        Release::Ifc4 => &IFC4,
        _ => &IFC4X3,
    }
}

#[rustfmt::skip]
const IFC2X3: Deprecated = Deprecated {
    classes: &[
        "Ifc2DCompositeCurve", "IfcConnectionPortGeometry", "IfcElectricalElement", "IfcEquipmentElement",
        "IfcTextLiteral", "IfcProductRepresentation", "IfcRepresentation", "IfcRepresentationContext",
        "IfcRelAssociates",
    ],
    attributes: &[
        ("IfcFillAreaStyleHatching", &["PointOfReferenceHatchLine"]),
    ],
    values: &[
        ("IfcPropertySet", "Name", &["Pset_Draughting"]),
        ("IfcOwnerHistory", "ChangeAction", &["MODIFIEDADDED", "MODIFIEDDELETED"]),
    ],
};

#[rustfmt::skip]
const IFC4: Deprecated = Deprecated {
    classes: &[
        "IfcBeamStandardCase", "IfcColumnStandardCase", "IfcDoorStandardCase", "IfcDoorStyle",
        "IfcFaceBasedSurfaceModel", "IfcMaterialClassificationRelationship", "IfcMaterialList",
        "IfcMemberStandardCase", "IfcOpeningStandardCase", "IfcPlateStandardCase",
        "IfcPresentationStyleAssignment", "IfcProxy", "IfcRelCoversBldgElements", "IfcRelCoversSpaces",
        "IfcSlabElementedCase", "IfcSlabStandardCase", "IfcTextLiteral", "IfcWallElementedCase",
        "IfcWallStandardCase", "IfcWindowStandardCase", "IfcWindowStyle", "IfcFlowFitting",
        "IfcFlowSegment", "IfcFlowTerminal", "IfcFlowController", "IfcFlowMovingDevice",
        "IfcFlowStorageDevice", "IfcFlowTreatmentDevice", "IfcEnergyConversionDevice",
    ],
    attributes: &[
        ("IfcDoorLiningProperties", &["ShapeAspectStyle"]),
        ("IfcDoorPanelProperties", &["ShapeAspectStyle"]),
        ("IfcWindowLiningProperties", &["ShapeAspectStyle"]),
        ("IfcWindowPanelProperties", &["ShapeAspectStyle"]),
        ("IfcFillAreaStyleHatching", &["PointOfReferenceHatchLine"]),
        ("IfcReinforcingElement", &["SteelGrade"]),
        ("IfcRelAssigns", &["RelatedObjectsType"]),
        ("IfcStairFlight", &["NumberOfRisers", "NumberOfTreads", "RiserHeight", "TreadLength"]),
        ("IfcTendon", &["NominalDiameter", "CrossSectionArea", "TensionForce", "PreStress"]),
        ("IfcTendon", &["FrictionCoefficient", "AnchorageSlip", "MinCurvatureRadius"]),
        ("IfcTendonType", &["NominalDiameter", "CrossSectionArea", "SheathDiameter"]),
    ],
    values: &[
        ("IfcPropertySet", "Name", &["Pset_Draughting"]),
        ("IfcWall", "PredefinedType", &["POLYGONAL", "STANDARD", "ELEMENTEDWALL"]),
        ("IfcWallType", "PredefinedType", &["POLYGONAL", "STANDARD", "ELEMENTEDWALL"]),
    ],
};

#[rustfmt::skip]
const IFC4X3: Deprecated = Deprecated {
    classes: &[
        "IfcBuildingSystem", "IfcCivilElement", "IfcCivilElementType", "IfcDoorLiningProperties",
        "IfcDoorPanelProperties", "IfcElectricDistributionBoard", "IfcElectricDistributionBoardType",
        "IfcFaceBasedSurfaceModel", "IfcMaterialClassificationRelationship", "IfcMaterialList",
        "IfcPermeableCoveringProperties", "IfcPostalAddress", "IfcRelConnectsPortToElement",
        "IfcRelCoversBldgElements", "IfcRelServicesBuildings", "IfcRelCoversSpaces", "IfcTelecomAddress",
        "IfcTextLiteral", "IfcTrapeziumProfileDef", "IfcWallStandardCase", "IfcWindowLiningProperties",
        "IfcWindowPanelProperties", "IfcWindowStandardCase", "IfcFlowFitting", "IfcFlowSegment",
        "IfcFlowTerminal", "IfcFlowController", "IfcFlowMovingDevice", "IfcFlowStorageDevice",
        "IfcFlowTreatmentDevice", "IfcEnergyConversionDevice",
    ],
    attributes: &[
        ("IfcBuilding", &["BuildingAddress", "ElevationOfRefHeight", "ElevationOfTerrain"]),
        ("IfcBuildingStorey", &["Elevation"]),
        ("IfcFillAreaStyleHatching", &["PointOfReferenceHatchLine"]),
        ("IfcOrganization", &["Addresses"]),
        ("IfcPerson", &["Addresses"]),
        ("IfcPile", &["ConstructionType"]),
        ("IfcReinforcingElement", &["SteelGrade"]),
        ("IfcRelAssigns", &["RelatedObjectsType"]),
        ("IfcSite", &["LandTitleNumber", "SiteAddress"]),
        ("IfcStairFlight", &["NumberOfRisers", "NumberOfTreads", "RiserHeight", "TreadLength"]),
        ("IfcSurfaceStyleRendering", &["DiffuseTransmissionColour", "ReflectionColour", "TransmissionColour"]),
        ("IfcSurfaceTexture", &["Parameter"]),
        ("IfcTendon", &["NominalDiameter", "CrossSectionArea"]),
        ("IfcTextureCoordinateGenerator", &["Parameter"]),
    ],
    values: &[
        ("IfcPropertySet", "Name", &["Pset_Draughting"]),
        ("IfcShapeRepresentation", "RepresentationType", &["PointCloud"]),
        ("IfcBuildingElementProxy", "PredefinedType", &["PROVISIONFORSPACE", "PROVISIONFORVOID"]),
        ("IfcFireSuppressionTerminal", "PredefinedType", &["SPRINKLERDEFLECTOR"]),
        ("IfcFireSuppressionTerminalType", "PredefinedType", &["SPRINKLERDEFLECTOR"]),
        ("IfcCableCarrierFitting", "PredefinedType", &["TEE", "CROSS", "REDUCER"]),
        ("IfcCableCarrierFittingType", "PredefinedType", &["TEE", "CROSS", "REDUCER"]),
        ("IfcGeographicElement", "PredefinedType", &["SOIL_BORING_POINT"]),
        ("IfcGeographicElementType", "PredefinedType", &["SOIL_BORING_POINT"]),
        ("IfcSpace", "PredefinedType", &["INTERNAL", "EXTERNAL"]),
        ("IfcSpaceType", "PredefinedType", &["INTERNAL", "EXTERNAL"]),
        ("IfcWall", "PredefinedType", &["POLYGONAL", "STANDARD"]),
        ("IfcWallType", "PredefinedType", &["POLYGONAL", "STANDARD"]),
    ],
};
