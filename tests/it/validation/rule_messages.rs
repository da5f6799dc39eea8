//! What a report says of a record that breaks a WHERE rule.

use idsieve::Format;

use super::*;
use crate::fixture::{assert_has, text};

const GEOMETRY: &str = "#1=IFCCARTESIANPOINT((0.,0.,0.));
    #2=IFCAXIS2PLACEMENT3D(#1,$,$);
    #3=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,$,#2,$);
    #4=IFCCARTESIANPOINT((0.,0.));
    #5=IFCPOLYLINE((#4,#4));
    #6=IFCPOLYLINE((#1,#1));\n";

#[track_caller]
fn assert_says(schema: &str, records: &str, words: &[&str]) {
    let report = validate("schema-rules", valid_in(schema, &format!("{GEOMETRY}{records}")));
    assert_has(&text(&report, Format::Text), words);
}

#[test]
fn a_wrong_type_is_named_with_the_class_that_is_needed() {
    for schema in ["IFC4", "IFC4X1", "IFC4X3_ADD2"] {
        for (occurrence, due) in [
            ("IFCSLAB(@'S',$,$,$,$,$,$)", "IfcSlabType"),
            ("IFCTRANSFORMER(@'S',$,$,$,$,$,$)", "IfcTransformerType"),
            ("IFCDOOR(@'S',$,$,$,$,$,$,$,$,$,$)", "IfcDoorType"),
        ] {
            let records = format!(
                "#10={occurrence};
                #11=IFCROOFTYPE(@'R1',$,$,$,$,$,$,.NOTDEFINED.);
                #12=IFCRELDEFINESBYTYPE(@$,$,(#10),#11);"
            );
            let cause = format!("has an IfcRoofType as its type; it needs an {due}\n");
            let row = format!("the type IfcRoofType 'R1' (#11); it needs an {due}\n");
            assert_says(schema, &records, &[&cause, &row]);
        }
    }
}

#[test]
fn missing_values_and_words_are_the_cause() {
    assert_says(
        "IFC2X3",
        "#10=IFCBUILDINGELEMENTPROXY(@$,$,$,$,$,$,$);",
        &["1 IfcBuildingElementProxy has no Name"],
    );
    assert_says(
        "IFC2X3",
        "#10=IFCPROPERTYBOUNDEDVALUE('Rent',$,$,$,$);",
        &["it has an upper or a lower bound", "has no UpperBoundValue and no LowerBoundValue"],
    );
    assert_says(
        "IFC4",
        "#10=IFCOWNERHISTORY($,$,$,.ADDED.,$,$,$,0);
        #11=IFCSLABTYPE(@'S',$,$,$,$,$,$,.USERDEFINED.);
        #12=IFCEVENT(@'E',$,$,$,$,$,.USERDEFINED.,$,$);",
        &[
            "1 IfcOwnerHistory has ChangeAction .ADDED. but no LastModifiedDate",
            "1 IfcSlabType has PredefinedType .USERDEFINED. but no ElementType",
            "IfcEvent.CorrectTypeAssigned: where EventTriggerType is USERDEFINED",
        ],
    );
}

#[test]
fn a_wrong_number_is_said_to_be_negative_or_zero() {
    assert_says(
        "IFC4",
        "#10=IFCQUANTITYLENGTH('L',$,$,-90.,$);
        #11=IFCBLOCK(#2,1.,0.,1.);
        #12=IFCCOLOURRGB($,2.,0.,0.);
        #13=IFCCIRCLEHOLLOWPROFILEDEF(.AREA.,$,$,1.,2.);",
        &[
            "1 IfcQuantityLength has a negative value in LengthValue",
            "LengthValue -90.",
            "1 IfcBlock has the value 0 in YLength",
            "1 IfcColourRgb has a value in Red that is not allowed",
            "has values in WallThickness and Radius that do not go together",
            "WallThickness 2. and Radius 1.",
        ],
    );
}

#[test]
fn a_record_that_is_referred_to_is_named_with_its_class() {
    assert_says(
        "IFC4",
        "#10=IFCDIRECTION((0.,1.,0.));
        #11=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Plan',3,$,#2,#10);
        #12=IFCWALL(@'North',$,$,$,$,$,$);
        #13=IFCRELSPACEBOUNDARY(@$,$,$,#12,$,.VIRTUAL.,.INTERNAL.);
        #14=IFCSITE(@'Plot',$,$,$,$,$,$,$,$,$,$,$);
        #15=IFCRELAGGREGATES(@$,$,#12,(#14));
        #16=IFCPOLYLINE((#1,#1,#1,#1,#4));",
        &[
            "has a 3D IfcDirection as TrueNorth",
            "TrueNorth IfcDirection (#10) (0.,1.,0.)",
            "has PhysicalOrVirtualBoundary .VIRTUAL. and an IfcWall as RelatedBuildingElement",
            "1 IfcSite has an IfcWall in Decomposes",
            "IfcWall 'North' (#12) in Decomposes",
            "1 IfcPolyline has both 2D and 3D points",
            "and 2 more in Points",
        ],
    );
}

#[test]
fn a_representation_has_its_foreign_item_and_its_users_named() {
    let shapes = |kind: &str| {
        format!(
            "#10=IFCSHAPEREPRESENTATION(#3,'Axis','{kind}',(#5,#6));
            #11=IFCPRODUCTDEFINITIONSHAPE($,$,(#10));
            #12=IFCREPRESENTATIONMAP(#2,#10);
            #13=IFCSHAPEREPRESENTATION(#3,'Axis','Curve2D',(#5));"
        )
    };
    for schema in ["IFC2X3", "IFC4", "IFC4X3_ADD2"] {
        let words = [
            "a 3D IfcPolyline among its items, which the type 'Curve2D' does not allow: IfcPolyline (#6)",
            "more than one use: in IfcProductDefinitionShape (#11) and IfcRepresentationMap (#12)",
            "1 IfcShapeRepresentation has no shape, map or aspect that uses it",
        ];
        assert_says(schema, &shapes("Curve2D"), &words);
    }
}

#[test]
fn a_repeated_name_is_said_to_be_that_of_a_property() {
    let records = "#10=IFCPROPERTYSINGLEVALUE('Width',$,$,$);
        #11=IFCPROPERTYSINGLEVALUE('Width',$,$,$);
        #12=IFCPROPERTYSET(@'S',$,(#10,#11));";
    for schema in ["IFC2X3", "IFC4"] {
        assert_says(schema, records, &["has two properties with the same name", "'Width' more than once"]);
    }
}

#[test]
fn units_documents_and_materials_have_words_of_their_own() {
    assert_says(
        "IFC4",
        "#10=IFCDIMENSIONALEXPONENTS(0,0,0,0,0,0,0);
        #11=IFCCONVERSIONBASEDUNIT(#10,.TIMEUNIT.,'Year',$);
        #12=IFCSIUNIT(*,.AREAUNIT.,$,.METRE.);
        #13=IFCDOCUMENTINFORMATION('1','Manual',$,$,$,$,$,$,$,$,$,$,$,$,$,$,$);
        #14=IFCDOCUMENTREFERENCE($,$,'Page',$,#13);",
        &[
            "do not suit the UnitType .TIMEUNIT.: IfcDimensionalExponents (#10) (0,0,0,0,0,0,0)",
            "do not suit the UnitType .AREAUNIT.: those of .METRE.",
            "both a Name and the document IfcDocumentInformation 'Manual' (#13)",
        ],
    );
    for (schema, last) in [("IFC2X3", ""), ("IFC4", ",$")] {
        let records = format!(
            "#10=IFCWALLSTANDARDCASE(@'Bare',$,$,$,$,${last});
            #11=IFCWALLSTANDARDCASE(@'Plain',$,$,$,$,${last});
            #12=IFCMATERIAL('Oak'{last}{last});
            #13=IFCRELASSOCIATESMATERIAL(@$,$,(#11),#12);"
        );
        assert_says(schema, &records, &["has no material", "the material IfcMaterial 'Oak' (#12)"]);
    }
}

#[test]
fn what_a_message_cannot_read_blocks_no_other_check() {
    // The Name of an IfcSIUnit is no text.
    let records = "#1=IFCSIUNIT(*,.AREAUNIT.,$,.SQUARE_METRE.);
        #2=IFCQUANTITYLENGTH('L',$,#1,1.,$);
        #3=IFCPROJECT(@'P',$,$,$,$,$,$);";
    assert_eq!(statuses(&validate("schema-rules,PJS003", valid(records))), [Status::Fail, Status::Pass]);
}
