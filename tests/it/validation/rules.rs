use idsieve::Status;

use super::*;
use crate::fixture::{assert_has, global_id, owned, single, walls};

const BLOCK: &str =
    "#1=IFCCARTESIANPOINT((0.,0.,0.));\n#2=IFCAXIS2PLACEMENT3D(#1,$,$);\n#3=IFCBLOCK(#2,1.,1.,1.);\n";

fn reason(report: &Report) -> &str {
    report.specifications().last().unwrap().reason().unwrap()
}

#[test]
fn a_broken_rule_is_named_and_worded_with_the_object() {
    let records = walls(&["'North'"]) + &owned(10, 1, "S", &single("Width", "IFCPOSITIVELENGTHMEASURE(0.)"));
    let words = [
        "IfcPositiveLengthMeasure.WR1: the value is above 0",
        "NominalValue 0.",
        "IfcWall 'North' (#1)",
        &global_id(1),
    ];
    assert_one_fault(&validate(OF_THE_SCHEMA, valid(&records)), 10, &words);
    let twice = walls(&["$"]) + &owned(10, 1, "S", &single("A", "$")) + &owned(20, 1, "S", &single("B", "$"));
    assert_one_fault(
        &validate(OF_THE_SCHEMA, valid(&twice)),
        1,
        &["UniquePropertySetNames", "'S' more than once"],
    );
    let custom = valid("#1=IFCWALL(@$,$,$,$,$,$,.USERDEFINED.);");
    assert_one_fault(
        &validate(OF_THE_SCHEMA, custom),
        1,
        &["where PredefinedType is USERDEFINED", "no ObjectType"],
    );
}

#[test]
fn functions_compute_with_vectors() {
    let placement = |reference: &str| {
        valid(&format!(
            "{BLOCK}#4=IFCDIRECTION((0.,2.,2.));\n#5=IFCDIRECTION(({reference}));\n#6=IFCAXIS2PLACEMENT3D(#1,#4,#5);"
        ))
    };
    assert_eq!(validate(OF_THE_SCHEMA, placement("1.,0.,0.")).status(), Status::Pass);
    assert_one_fault(&validate(OF_THE_SCHEMA, placement("0.,-1.,-1.")), 6, &["AxisToRefDirPosition"]);
}

#[test]
fn arrays_have_their_own_lowest_index() {
    let curve = |weights: &str| {
        let curve = format!(
            "IFCRATIONALBSPLINECURVEWITHKNOTS(1,(#1,#1),.UNSPECIFIED.,.F.,.F.,(2,2),(0.,1.),.UNSPECIFIED.,({weights}))"
        );
        validate(OF_THE_SCHEMA, valid(&format!("{BLOCK}#4={curve};")))
    };
    assert_eq!(curve("1.,1.").status(), Status::Pass);
    ["0.,1.", "1.,0."]
        .into_iter()
        .for_each(|weights| assert_one_fault(&curve(weights), 4, &["WeightsGreaterZero"]));
}

#[test]
fn global_rules_are_about_all_records_of_a_class() {
    let contexts = |x: &str| {
        let context =
            |id: u64, at: u64| format!("#{id}=IFCGEOMETRICREPRESENTATIONCONTEXT($,$,3,$,#{at},$);\n");
        let other = format!("#4=IFCCARTESIANPOINT(({x},0.,0.));\n#5=IFCAXIS2PLACEMENT3D(#4,$,$);\n");
        Vec::from_iter(
            faults(&validate(
                OF_THE_SCHEMA,
                valid_in("IFC4X3_ADD2", &(BLOCK.to_owned() + &other + &context(6, 2) + &context(7, 5))),
            ))
            .iter()
            .map(|fault| fault.0),
        )
    };
    assert_eq!([contexts("0."), contexts("1.")], [vec![], vec![6, 7]]);
}

#[test]
fn unknown_breaks_no_rule() {
    // A direction of no length has no dot product, and IFC2X3 does not forbid one.
    let solid = "#4=IFCDIRECTION((0.,0.,0.));\n#5=IFCEXTRUDEDAREASOLID($,#2,#4,1.);";
    assert_eq!(
        validate("schema-rules", valid_in("IFC2X3", &format!("{BLOCK}{solid}"))).status(),
        Status::Pass
    );
}

#[test]
fn a_rule_that_cannot_be_evaluated_does_not_pass() {
    for (records, cause) in [
        ("#2=IFCAXIS2PLACEMENT3D(#1,$,$);", "leads to no record"),
        ("#1=IFCNOPOINT();\n#2=IFCAXIS2PLACEMENT3D(#1,$,$);", "no known class"),
        ("#2=IFCQUANTITYLENGTH('L',$,$,'long',$);", "wrong type"),
    ] {
        let (alone, all) =
            (validate("schema-rules", valid(records)), validate(OF_THE_SCHEMA, valid(records)));
        assert_eq!((alone.status(), all.status()), (Status::Invalid, Status::Fail));
        assert_eq!(statuses(&all), [Status::Pass, Status::Fail, Status::Skipped]);
        [alone, all].iter().for_each(|report| assert_has(reason(report), &[cause]));
    }
}

#[test]
fn a_chain_of_any_length_is_followed_and_a_cycle_ends() {
    const LAST: u64 = 20_000;
    let chain = |end: u64| {
        let link = |id: u64| {
            format!("#{id}=IFCBOOLEANRESULT(.UNION.,#{},#3);\n", if id == LAST { end } else { id + 1 })
        };
        validate(OF_THE_SCHEMA, valid(&(BLOCK.to_owned() + &(10..=LAST).map(link).collect::<String>())))
    };
    assert_eq!(chain(3).status(), Status::Pass);
    for end in [10, LAST] {
        let report = chain(end);
        assert_eq!(
            (report.status(), report.specifications().last().unwrap().unknown()),
            (Status::Invalid, LAST - 9)
        );
        assert_has(reason(&report), &["circle", "IfcBooleanResult.SameDim"]);
    }
}

#[test]
fn large_sets_and_relationships_cost_no_square() {
    let list = |ids: std::ops::Range<u64>| ids.map(|id| format!("#{id}")).collect::<Vec<_>>().join(",");
    let mut records = walls(&vec!["$"; 30_000]);
    records.extend(
        (100_000..130_000).map(|id| format!("#{id}={};\n", single(&format!("P{}", id.min(129_998)), "$"))),
    );
    records += &format!("#90000=IFCPROPERTYSET(@'S',$,({}));\n", list(100_000..130_000));
    records += &format!("#90001=IFCRELDEFINESBYPROPERTIES(@$,$,({}),#90000);", list(1..30_001));
    assert_one_fault(&validate(OF_THE_SCHEMA, valid(&records)), 90_000, &["'P129998' more than once"]);
}
