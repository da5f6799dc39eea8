use idsieve::Status;

use super::*;

/// A valid piece of a model. `#n` stands for the ids of one copy.
const PIECE: &str = "#_1=IFCCARTESIANPOINT((0.,0.,0.));
    #_2=IFCAXIS2PLACEMENT3D(#_1,$,$);
    #_3=IFCLOCALPLACEMENT($,#_2);
    #_4=IFCWALL(@'Wall',$,$,#_3,$,$,.SHEAR.);
    #_5=IFCPROPERTYSINGLEVALUE('Width',$,IFCLENGTHMEASURE(1.5),#_6);
    #_6=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);
    #_7=IFCPROPERTYSET(@'Set',$,(#_5));
    #_8=IFCRELDEFINESBYPROPERTIES(@$,$,(#_4),#_7);
    #_9=IFCCARTESIANPOINTLIST2D(((0.,1.),(2.,3.)));
    #_10=IFCPROPERTYENUMERATION('Kind _',(IFCLABEL('a'),IFCLABEL('b')),$);
    #_11=IFCWALLTYPE(@'Type',$,$,$,$,$,$,.SHEAR.);
    #_12=IFCRELDEFINESBYTYPE(@$,$,(#_4),#_11);\n";

/// A text, what replaces it, the record at fault, and the kind of fault.
const FAULTS: [(&str, &str, u64, &str); 24] = [
    ("IFCCARTESIANPOINTLIST2D", "IFCNOSUCHLIST", 9, "unknown-class"),
    ("IFCCARTESIANPOINTLIST2D(((0.,1.),(2.,3.)))", "IFCCARTESIANPOINTLIST()", 9, "abstract-class"),
    ("IFCCARTESIANPOINTLIST2D(((0.,1.),(2.,3.)))", "(IFCA()IFCB())", 9, "complex-instance"),
    ("#_1,$,$", "#_1,$", 2, "attribute-count"),
    ("#_1,$,$", "#_1,$,$,$", 2, "attribute-count"),
    ("'Width'", "$", 5, "missing-value"),
    ("(*,", "($,", 6, "not-derived"),
    ("'Wall',$", "'Wall',*", 4, "wrong-type"),
    ("'Wall'", "7", 4, "wrong-type"),
    ("'Wall'", "IFCLABEL('Wall')", 4, "wrong-type"),
    ("(2.,3.)", "(2.,3)", 9, "wrong-type"),
    ("(2.,3.)", "(2.,$)", 9, "wrong-type"),
    ("IFCLENGTHMEASURE(1.5)", "1.5", 5, "wrong-type"),
    ("IFCLENGTHMEASURE(1.5)", "IFCLENGTHMEASURE('1.5')", 5, "wrong-type"),
    ("IFCLENGTHMEASURE(1.5)", "IFCLINEINDEX((1,2))", 5, "wrong-type"),
    (".METRE.", ".MILE.", 6, "wrong-type"),
    ("(1.5),#_6", "(1.5),#_1", 5, "wrong-class"),
    ("'Set',$,(#_5)", "'Set',$,(#_5,#_4)", 7, "wrong-class"),
    ("#_1,$,$", "#_99,$,$", 2, "dangling-reference"),
    ("'Width'", "'LONG'", 5, "wrong-width"),
    ("(2.,3.)", "(2.,3.,4.)", 9, "wrong-size"),
    ("(#_5)", "(#_5,#_5)", 7, "repeated-member"),
    ("IFCLABEL('b')", "IFCLABEL('\\X\\61')", 10, "repeated-member"),
    (
        "#_12=",
        "#_13=IFCRELDEFINESBYTYPE(@$,$,(#_4),#_14);\n#_14=IFCWALLTYPE(@'T',$,$,$,$,$,$,.SHEAR.);\n#_12=",
        4,
        "inverse-count",
    ),
];

/// Copies of the piece in any order, of which the first has a text replaced. Gives the number before its ids.
fn with_fault(random: &mut fastrand::Rng, text: &str, by: &str) -> (String, u64) {
    let (first, copies) = (random.u64(1..1 << 40), random.u64(1..40));
    let copy = |number: u64| {
        let piece = if number == first { PIECE.replacen(text, by, 1) } else { PIECE.into() };
        let piece = (1..100)
            .rev()
            .fold(piece, |piece, id| piece.replace(&format!("#_{id}"), &format!("#{}", number * 100 + id)));
        piece.replace('_', &number.to_string()).replace("LONG", &"x".repeat(256))
    };
    let records: String = (first..first + copies).map(copy).collect();
    let mut lines: Vec<&str> = records.lines().collect();
    random.shuffle(&mut lines);
    (valid(&lines.join("\n")), first * 100)
}

#[test]
fn one_fault_of_each_kind_is_found_at_its_record() {
    for seed in 0..4 {
        let random = &mut fastrand::Rng::with_seed(seed);
        assert_eq!(statuses(&validate(OF_THE_SCHEMA, with_fault(random, "", "").0)), [Status::Pass; 3]);
        for (text, by, id, kind) in FAULTS {
            assert!(PIECE.contains(text), "{text}");
            let (model, base) = with_fault(random, text, by);
            assert_one_fault(&validate("syntax,schema", &model), base + id, &[kind]);
            assert_eq!(validate(OF_THE_SCHEMA, &model).status(), Status::Fail, "{by}");
        }
        let (model, base) =
            with_fault(random, "#_11=", "#_15=IFCPROPERTYENUMERATION('Kind _',(IFCREAL(1.)),$);\n#_11=");
        let twins = faults(&validate(OF_THE_SCHEMA, model));
        assert!(
            twins
                .iter()
                .map(|fault| (fault.0, fault.1.starts_with("not-unique")))
                .eq([(base + 10, true), (base + 15, true)])
        );
    }
}

#[test]
fn an_inverse_may_be_required() {
    let placement =
        "#1=IFCCARTESIANPOINT((0.,0.));\n#2=IFCAXIS2PLACEMENT2D(#1,$);\n#3=IFCLOCALPLACEMENT($,#2);";
    assert_one_fault(
        &validate(OF_THE_SCHEMA, valid_in("IFC2X3", placement)),
        3,
        &["PlacesObject", "exactly 1 IfcProduct", "no such"],
    );
    assert_eq!(validate(OF_THE_SCHEMA, valid(placement)).status(), Status::Pass);
}

#[test]
fn widths_count_characters() {
    let named = |count| valid(&format!(r"#1=IFCORGANIZATION($,'\X2\{}\X0\',$,$,$);", "00E4".repeat(count)));
    assert_eq!(validate(OF_THE_SCHEMA, named(255)).status(), Status::Pass);
    assert_one_fault(&validate(OF_THE_SCHEMA, named(256)), 1, &["256 characters"]);
    assert_one_fault(
        &validate(OF_THE_SCHEMA, valid("#1=IFCWALL('short',$,$,$,$,$,$,$,$);")),
        1,
        &["exactly 22", "5 characters"],
    );
}

#[test]
fn the_header_has_a_schema_too() {
    let text = valid("");
    for (from, to, words) in [
        ("FILE_DESCRIPTION((''),'2;1');", "", "no FILE_DESCRIPTION"),
        ("'2;1'", "$", "no implementation_level"),
        ("(''),'','','')", "(''),'','')", "6 attributes"),
        ("('',''", "('',12", "an integer in time_stamp"),
        ("'IFC4'", "'IFC4X4'", "IFC4X4"),
        ("'IFC4'", "'AUTOMOTIVE_DESIGN'", "AUTOMOTIVE_DESIGN"),
        ("ENDSEC;\nDATA", "FILE_SCHEMA(('IFC4'));ENDSEC;\nDATA", "another place"),
    ] {
        let report = validate(OF_THE_SCHEMA, text.replacen(from, to, 1));
        assert_one_fault(&report, 0, &[words]);
        assert_eq!(report.status(), Status::Fail);
    }
    assert_eq!(validate("schema-rules", text.replace("IFC4", "AUTOMOTIVE_DESIGN")).status(), Status::Invalid);
}

#[test]
fn a_draft_is_held_against_its_own_schema() {
    let kerb = "#1=IFCKERB(@$,$,$,$,$,$,.T.);";
    let report = validate(OF_THE_SCHEMA, valid_in("IFC4X3_RC4", kerb));
    assert_eq!(report.status(), Status::Pass);
    crate::fixture::assert_has(
        &crate::fixture::text(&report, idsieve::Format::Text),
        &["IFC4X3_RC4 is a draft"],
    );
    assert_one_fault(&validate("schema", valid_in("IFC4X3_ADD2", kerb)), 1, &["IfcKerb.PredefinedType"]);
}

#[test]
fn equal_faults_are_one_cause() {
    let points: String = (1..=100_000).map(|id| format!("#{id}=IFCCARTESIANPOINT(({id},0.));\n")).collect();
    let report = validate("schema", valid(&points));
    let causes = report.specifications().next().unwrap().requirements()[0].causes();
    assert!(
        causes
            .iter()
            .map(|cause| (cause.count(), cause.found()))
            .eq([(100_000, "an integer in Coordinates")])
    );
    assert_eq!(causes[0].failures().last().unwrap().found, "an integer in Coordinates: 100000");
}
