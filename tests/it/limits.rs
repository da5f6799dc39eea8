//! Extreme input: beyond a limit a clear refusal, below it the right answer.

use idsieve::{Format, Model, Rules, Status};

use crate::fixture::*;

#[test]
fn each_limit_has_its_refusal() {
    let nested = model(&walls(&[&("(".repeat(100_000) + &")".repeat(100_000))]));
    assert_has(&Model::open(input("m", nested)).err().unwrap().to_string(), &["line 6", "64 levels"]);
    let refusal = |rules: &[u8]| Rules::load(input("r", rules)).err().unwrap().to_string();
    assert_has(&refusal("<ids>".repeat(100_000).as_bytes()), &["64 deep"]);
    assert_has(&refusal(&vec![b' '; (128 << 20) + 1]), &["128 MiB"]);
    for pattern in
        ["a".repeat(100_001), "(".repeat(9000) + &")".repeat(9000), "((a{1000}){1000}){1000}".into()]
    {
        let report = check(for_walls(&attribute("Name", &format!("~{pattern}"))), model(&walls(&["'a'"])));
        assert_eq!(report.status(), Status::Invalid);
        assert_has(report.specifications().next().unwrap().reason().unwrap(), &["limit"]);
    }
}

#[test]
fn a_long_counted_repeat_is_within_the_limit() {
    let names = [1000, 1001].map(|length| format!("'{}'", "ä".repeat(length)));
    let text = model(&walls(&[&names[0], &names[1], "'a_b'"]));
    assert_eq!(failing(&check(for_walls(&attribute("Name", r"~[\w\s]{1,1000}")), &text)), [[2, 3]]);
    assert_eq!(failing(&check(for_walls(&attribute("Name", r"~\p{L}{0,4000}")), &text)), [[3]]);
}

#[test]
fn a_long_chain_of_wholes() {
    const LENGTH: u64 = 100_000;
    let link = |id: u64| {
        format!(
            "#{id}=IFCWALL(@$,$,$,$,$,$,$);\n#{}=IFCRELAGGREGATES(@$,$,#{},(#{id}));\n",
            id + LENGTH,
            id + 1
        )
    };
    let records = (1..LENGTH).map(link).collect::<String>() + &format!("#{LENGTH}=IFCSLAB(@$,$,$,$,$,$,$);");
    let report =
        check(for_walls(&with("prohibited", part_of("IFCSLAB", "IFCRELAGGREGATES"))), model(&records));
    assert_has(&text(&report, Format::Text), &["99,999 of 99,999 fail"]);
}

#[test]
fn records_far_longer_than_a_chunk() {
    let name = format!("'{}'", ";#1=(".repeat(2_000_000));
    let points = format!("#9=IFCCARTESIANPOINTLIST3D(({}(0.,0.,0.)));\n", "(0.,0.,0.),".repeat(1_000_000));
    let report = check(
        for_walls(&attribute("Name", "[length 10000000]")),
        model(&(points + &walls(&[&name, "'short'"]))),
    );
    assert_eq!(failing(&report), [[2]]);
}

#[test]
fn cycles_end_and_pass_nothing() {
    let records = "#2=IFCCONVERSIONBASEDUNIT($,.LENGTHUNIT.,'loop',#3);
        #3=IFCMEASUREWITHUNIT(IFCREAL(1.),#2);
        #4=IFCMATERIALLAYERSET((#5),$,$);
        #5=IFCMATERIALLAYER(#4,1.,$,$,$,$,$);
        #6=IFCRELASSOCIATESMATERIAL(@$,$,(#1),#4);
        #7=IFCCLASSIFICATIONREFERENCE($,'A',$,#8,$,$);
        #8=IFCCLASSIFICATIONREFERENCE($,'B',$,#7,$,$);
        #9=IFCRELASSOCIATESCLASSIFICATION(@$,$,(#1),#7);
        #10=IFCRELAGGREGATES(@$,$,#1,(#1));
        #11=IFCRELDEFINESBYTYPE(@$,$,(#1),#1);\n";
    let model = model(&(walls(&["$"]) + records + &owned(20, 1, "S", "IFCQUANTITYLENGTH('L',$,#2,1.,$)")));
    let measured = check(for_walls(&property("S", "L", "IFCLENGTHMEASURE", "1")), &model);
    assert_eq!(measured.status(), idsieve::Status::Invalid);
    for requirement in [material("Oak"), classification("X", "B"), part_of("IFCSLAB", "")] {
        assert_eq!(failing(&check(for_walls(&requirement), &model)), [[1]], "{requirement}");
    }
}

#[test]
fn a_shared_set_costs_the_sum_of_its_properties_and_owners() {
    let index_size = |properties: u64| {
        let list = |ids: std::ops::Range<u64>| ids.map(|id| format!("#{id}")).collect::<Vec<_>>().join(",");
        let members = 100_000..100_000 + properties;
        let mut records = walls(&vec!["$"; 20_000]);
        records.extend(
            members.clone().map(|id| format!("#{id}={};\n", single(&format!("P{id}"), "IFCLABEL('x')"))),
        );
        records += &format!("#90000=IFCPROPERTYSET(@'S',$,({}));\n", list(members));
        records += &format!("#90001=IFCRELDEFINESBYPROPERTIES(@$,$,({}),#90000);", list(1..20_001));
        let folder = Folder::new();
        Model::open(input("m", model(&records))).unwrap().store(folder.path("m.idx")).unwrap();
        folder.path("m.idx").metadata().unwrap().len()
    };
    assert!(index_size(200) - index_size(1) < 200 * 100);
}

#[test]
fn many_sets_for_many_owners_cost_their_sum() {
    let list = |ids: std::ops::Range<u64>| ids.map(|id| format!("#{id}")).collect::<Vec<_>>().join(",");
    let mut records = walls(&vec!["$"; 20_001]) + &format!("#90000={};\n", single("P", "IFCLABEL('x')"));
    records.extend((100_000..120_000).map(|id| format!("#{id}=IFCPROPERTYSET(@'S{id}',$,(#90000));\n")));
    records += &format!(
        "#90001=IFCRELDEFINESBYPROPERTIES(@$,$,({}),({}));",
        list(1..20_001),
        list(100_000..120_000)
    );
    assert_eq!(failing(&check(for_walls(&property("S119999", "P", "", "x")), model(&records))), [[20_001]]);
    let folder = Folder::new();
    Model::open(input("m", model(&records))).unwrap().store(folder.path("m.idx")).unwrap();
    assert!(folder.path("m.idx").metadata().unwrap().len() < 2 * records.len() as u64);
}
