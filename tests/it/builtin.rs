//! The built-in checks and the rule packs.

use std::fs;

use idsieve::{Builtin, Checker, Format, Report, Rules, Status, lint};

use crate::fixture::*;

fn run(builtin: Builtin, model: impl AsRef<[u8]>) -> Report {
    Checker::new([]).with_builtins([builtin]).check(input("model.ifc", model)).unwrap()
}

fn delivery(name: &str) -> String {
    fs::read_to_string(corpus(&format!("deliveries/{name}.ifc"))).unwrap()
}

#[test]
fn each_check_finds_exactly_its_fault() {
    let expected: [&[u64]; 7] = [&[43], &[42], &[44], &[57], &[57], &[28], &[42, 43]];
    for (&builtin, expected) in Builtin::ALL.iter().zip(expected) {
        let passing = run(builtin, delivery("building-pass"));
        assert!(
            passing.status() == Status::Pass && passing.specifications().all(|found| found.applicable() > 0)
        );
        assert_eq!(failing(&run(builtin, delivery("building-fail"))), [expected], "{builtin:?}");
    }
}

#[test]
fn what_cannot_be_judged_is_noted() {
    let undefined = delivery("building-pass").replacen(".SOURCE.", ".NOTDEFINED.", 1);
    assert_has(
        &text(&run(Builtin::PortDirections, undefined), Format::Text),
        &["PASS", "(not IDS)", "1 connection not judged"],
    );
    let portless: String = delivery("building-pass")
        .split_inclusive('\n')
        .filter(|line| !line.contains("IFCRELNESTS"))
        .collect();
    assert_has(
        &text(&run(Builtin::SystemContinuity, portless), Format::Text),
        &["PASS", "1 system not judged"],
    );
}

#[test]
fn ifc2x3_attaches_ports_and_serves_buildings_in_its_own_way() {
    let records = "#1=IFCFLOWSEGMENT(@$,$,$,$,$,$);
        #2=IFCFLOWSEGMENT(@$,$,$,$,$,$);
        #3=IFCFLOWSEGMENT(@$,$,$,$,$,$);
        #4=IFCDISTRIBUTIONPORT(@$,$,$,$,$,.SOURCEANDSINK.);
        #5=IFCDISTRIBUTIONPORT(@$,$,$,$,$,.SOURCEANDSINK.);
        #6=IFCRELCONNECTSPORTTOELEMENT(@$,$,#4,#2);
        #7=IFCRELCONNECTSPORTTOELEMENT(@$,$,#5,#3);
        #8=IFCRELCONNECTSPORTS(@$,$,#4,#5,$);
        #10=IFCSYSTEM(@$,$,$);
        #11=IFCRELASSIGNSTOGROUP(@$,$,(#1,#2,#3),$,#10);
        #12=IFCSYSTEM(@'Above',$,$);
        #13=IFCRELAGGREGATES(@$,$,#12,(#10));
        #14=IFCBUILDING('too short',$,$,$,$,$,$,$,$,$,$,$);
        #15=IFCRELSERVICESBUILDINGS(@$,$,#12,(#14));";
    let report = Checker::new([])
        .with_builtins(Builtin::ALL.iter().copied())
        .check(input("m", model_in("IFC2X3", records)));
    assert_eq!(failing(&report.unwrap()), [&[10][..], &[1], &[], &[], &[], &[], &[14]]);
}

#[test]
fn the_real_heating_model_and_two_faults_put_into_it() {
    let Some(shared) = shared() else { return };
    let heating = fs::read_to_string(shared.join("real/models/mep-carf-heating.ifc")).unwrap();
    let counts = |builtin, model: &str| {
        let report = run(builtin, model);
        report.specifications().map(|found| (found.applicable(), found.failed())).next().unwrap()
    };
    assert_eq!(counts(Builtin::PortDirections, &heating), (228, 0));
    assert_eq!(counts(Builtin::PortSystemTypes, &heating), (228, 0));
    assert_eq!(counts(Builtin::SystemMembership, &heating), (220 + 9, 0));

    let id = |text: &str| {
        text.trim()[1..].split(|c: char| !c.is_ascii_digit()).next().unwrap().parse::<u64>().unwrap()
    };
    let connections: Vec<&str> =
        heating.lines().filter(|line| line.contains("IFCRELCONNECTSPORTS(")).collect();
    let port = id(connections[0].rsplit(',').nth(1).unwrap());
    let port = heating.lines().find(|line| line.starts_with(&format!("#{port} ="))).unwrap();
    let turned = if port.contains(".SINK.") {
        port.replace(".SINK.", ".SOURCE.")
    } else {
        port.replace(".SOURCE.", ".SINK.")
    };
    assert_eq!(
        failing(&run(Builtin::PortDirections, heating.replace(port, &turned))),
        [[id(connections[0])]]
    );

    // Some pieces are loose as delivered, and some connections lie in loops or between systems.
    let before = failing(&run(Builtin::SystemContinuity, &heating)).remove(0);
    let mut without =
        connections.iter().map(|line| run(Builtin::SystemContinuity, heating.replace(line, "")));
    let report = without.find(|report| failing(report)[0].len() > before.len()).unwrap();
    let json = text(&report, Format::Json);
    assert!(!json.contains("further pieces"));
    let loose: Vec<u64> = failing(&report).remove(0).into_iter().filter(|id| !before.contains(id)).collect();
    loose
        .iter()
        .for_each(|id| assert_has(&json, &[&format!("\"id\": {id},"), "no path to the rest of the system"]));
}

#[test]
fn each_pack_is_clean_and_each_of_its_rules_can_pass_and_fail() {
    let packs = files(&corpus("packs"), "ids");
    assert_eq!(packs.len(), 4);
    for pack in packs {
        assert!(lint(&pack, true).unwrap().is_empty(), "{pack:?}");
        let subject = if pack.ends_with("SE-EXAMPLE_Infrastructure.ids") { "crossing" } else { "building" };
        let checker = Checker::new([Rules::load_strict(&pack).unwrap()]);
        for status in [Status::Pass, Status::Fail] {
            let report = checker.check(corpus(&format!("deliveries/{subject}-{status}.ifc"))).unwrap();
            for found in report.specifications() {
                assert_eq!(found.status(), status, "{}", found.name());
                assert!(
                    status == Status::Fail
                        || found.applicable() > 0
                        || found.name().to_lowercase().contains("no "),
                    "{}",
                    found.name()
                );
            }
        }
    }
}

#[test]
fn an_unknown_record_that_is_no_object_needs_no_global_id() {
    let checker = idsieve::Checker::new([]).with_builtins([idsieve::Builtin::UniqueGlobalIds]);
    let report = checker.check(input("m", model(&(walls(&["$"]) + "#2=IFCNOTHING((#1));")))).unwrap();
    assert_eq!(failing(&report), [[0u64; 0]]);
}
