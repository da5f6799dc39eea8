use idsieve::{Severity, lint};

use super::*;

/// The one error in a file, which keeps it from passing: its line, message and help.
#[track_caller]
fn error(rules: &str) -> String {
    let findings = lint(input("rules.toml", rules), false).unwrap();
    let errors: Vec<_> = findings.iter().filter(|finding| finding.severity == Severity::Error).collect();
    let [only] = errors[..] else { panic!("{rules}\n{errors:#?}") };
    let said = match Rules::load(input("rules.toml", rules)) {
        Ok(rules) => {
            let report = Checker::new([rules]).check(input("m.ifc", model(&walls(&["$"])))).unwrap();
            assert_eq!(report.status(), Status::Invalid);
            text(&report, Format::Text)
        }
        Err(error) => error.to_string(),
    };
    let sentence = format!("line {}: {}; {}", only.line, only.message, only.suggestion);
    assert_has(&said, &[&sentence]);
    sentence
}

#[test]
fn a_fault_in_a_rule_is_an_error_with_its_line() {
    for (demand, said) in [
        ("uniqe = 'Name'", "line 5: `uniqe` is no key of a rule; did you mean unique?"),
        (
            "require = { atribute = 'Name' }",
            "line 5: `atribute` is no key of a selection; did you mean attribute?",
        ),
        ("forbid = { part_of = { clas = 'IfcSite' } }", "line 5: `clas` is no key"),
        (
            "parent = ['IfcSite',\n'IfcBuildng']",
            "line 6: IfcBuildng is not a class in any IFC release; did you mean IfcBuilding?",
        ),
        ("forbid = { class = 'Slab' }", "did you mean IfcSlab?"),
        ("forbid = { part_of = 'IfcSpase' }", "did you mean IfcSpace?"),
        ("forbid = { class = 'IfcX*' }", "is not a class"),
        ("forbid = { attribute = 'Nmae=1' }", "line 5: Nmae is not an attribute"),
        (
            "forbid = { part_of = { class = 'IfcSlab', attribute = 'LongName' } }",
            "LongName is not an attribute",
        ),
        ("forbid = { attribute = 'Name~(' }", "is not valid"),
        ("forbid = { attribute = 'Name!=1' }", "no test for 'not equal'"),
        ("forbid = { attribute = 'Name<>1' }", "use forbid, or list the values"),
        ("forbid = { attribute = 'FireRating' }", "a property is written SET.NAME, and selected by"),
        ("forbid = { attribute = 'Name=' }", "an empty value"),
        ("forbid = { property = 'S.P>0,5' }", "is no number"),
        ("forbid = { property = 'S.P=>2' }", "the wrong way round"),
        ("forbid = { property = 'S.P≥2' }", "a sign that is no test"),
        ("forbid = { property = '`S`.P=2' }", "has backticks"),
        ("count = ['>=3', '<=1']", "the range is empty"),
        ("forbid = { property = [] }", "the list is empty"),
        ("forbid = {}", "the selection is empty"),
        ("forbid = 'IfcWall'", "this must be a table"),
        ("forbid = { class = 'IfcWall', subclasses = 'true' }", "true or false"),
        ("forbid = { part_of = 'IfcSite', subclasses = true }", "subclasses needs a class"),
        ("forbid = { part_of = 'IfcSite', relation = 'IfcRelAgregates' }", "did you mean IFCRELAGGREGATES?"),
        ("forbid = { class = 'IfcWall', relation = 'IfcRelNests' }", "a relation needs a whole"),
        ("unique = 'Tagg'", "did you mean Tag?"),
        ("unique = 'ObjectPlacement'", "never holds a text or a number"),
        ("unique = 'S.P=1'", "a field is only a name"),
        ("unique = 'classification:'", "a name is missing"),
        ("unique = ['Name']", "this must be one text"),
        ("unique = 'Name'\ncount = 1", "line 6: a rule has one demand"),
        ("", "line 2: the rule has no demand"),
        ("count = 'two'", "'two' is no test"),
        ("count = '~2'", "is no test"),
        ("count = 1.5", "is no test"),
        ("compare = 'S.P'", "compares nothing"),
        ("compare = 'S.P != 1'", "there is no relation !="),
        ("compare = '0 < S.P < 1'", "one relation"),
        ("compare = '1 < 2'", "neither side has a field"),
        ("compare = '(S.P < 2'", "not closed"),
        ("compare = 'S.P) < 2'", "not opened"),
        ("compare = 'S.P + < 2'", "ends without"),
        ("compare = 'S.P (m) < 2'", "an operator is missing"),
        ("compare = 'S.P < 0.5 m'", "without a unit"),
        ("compare = 'SE-Set.P < 1'", "SE is not an attribute"),
        ("compare = 'Name < 1'", "never holds a number"),
        ("listed = { field = 'Name', file = 'c.csv', colum = 'A' }", "did you mean column?"),
        ("listed = { field = 'Name', file = 'c.csv' }", "listed has no column"),
        ("listed = { field = 'Name', file = 'c.csv', column = 'A' }", "not read from a file"),
    ] {
        assert_has(&error(&format!("rules = 1\n{}", rule(WALLS, demand))), &[said]);
    }
}

#[test]
fn so_is_one_in_a_table_or_at_the_top() {
    for (rules, said) in [
        ("rules = 1\n[file]\nautor = 'x'", "line 3: `autor` is no key of [file]; did you mean author?"),
        ("rules = 1\n[units]\nLENGHTUNIT = 'm'", "did you mean LENGTHUNIT?"),
        ("rules = 1\n[georeference]\neasting = '>1'", "did you mean eastings?"),
        ("rules = 1\n[georeference]\neastings = '~1.*'", "is no test"),
        ("rules = 1\n[georeference]\neastings = ['>2', '<1']", "the range is empty"),
        ("rules = 1\n[sets]", "demands nothing"),
        ("rules = 1\n[file]\nname = '>1'", "no bound can match"),
        ("rules = 1\n\n[georef]\ncrs = 'x'", "line 3: `georef` is no key of project rules"),
        ("rules = 1\n[[rule]]\nname = 'R'\ncount = 1", "the rule has no selection"),
        ("rules = 1", "nothing would be checked"),
        ("rules = 2\n[georeference]", "upgrade idsieve"),
        ("[georeference]", "no key `rules`"),
        ("[[rules]]\nname = 'R'", "[[rule]]"),
        ("rules = 1\n[file]\nname = \"~\\d\"", "'single quotes'"),
        ("rules = 1\n[file]\nname = 'a'\nname = 'b'", "line 4"),
    ] {
        assert_has(&error(rules), &[said]);
    }
}

#[test]
fn what_may_be_a_slip_in_forbid_is_told() {
    for (facets, said) in [
        ("property = 'S.P==A'", "begins with ="),
        ("property = 'S.P=3,0'", "a point for decimals"),
        ("property = 'S.P= A'", "space at its start"),
        ("property = ['S.P=B', 'S.P=A']", "must have both"),
        ("material = ['Asbestos', 'PVC']", "must have both"),
        ("property = 'S.P=a'", "only in letter case"),
        ("property = 's.p=A'", "names must match exactly"),
    ] {
        let report =
            run(&rule(WALLS, &format!("forbid = {{ {facets} }}")), &model(&walls_with(&["IFCLABEL('A')"])));
        assert_has(&text(&report, Format::Json), &[said]);
    }
    assert_eq!(failures(WALLS, "forbid = { attribute = 'Name ~ W.*' }", &walls(&["'W1'"])).0, [1]);
    let (_, text) =
        failures("select = { class = 'IfcWall', attribute = 'Name=w1' }", "count = 0", &walls(&["'W1'"]));
    assert_has(&text, &["PASS", "only in letter case"]);
}

#[test]
fn a_faulty_rule_does_not_stop_the_others() {
    let report = run(&(rule(WALLS, "unique = 'Nome'") + &rule(WALLS, "count = 1")), &model(""));
    assert_eq!(
        Vec::from_iter(report.specifications().map(|found| found.status())),
        [Status::Invalid, Status::Fail]
    );
}

#[test]
fn the_json_schema_has_the_keys_that_the_reader_has() {
    let schema = std::fs::read_to_string(corpus("../docs/project-rules.schema.json")).unwrap();
    let schema: serde_json::Value = serde_json::from_str(&schema).unwrap();
    for (pointer, rules) in [
        ("", "zzzzzzzz = 1\n[georeference]".to_owned()),
        ("/properties/file", "[file]\nzzzzzzzz = 1".into()),
        ("/properties/georeference", "[georeference]\nzzzzzzzz = 1".into()),
        ("/properties/sets", "[sets]\nzzzzzzzz = 1".into()),
        ("/definitions/rule", rule(WALLS, "zzzzzzzz = 1")),
        ("/definitions/selection", rule(WALLS, "forbid = { zzzzzzzz = 1 }")),
        ("/definitions/rule/properties/listed", rule(WALLS, "listed = { zzzzzzzz = 1 }")),
    ] {
        let said = error(&format!("rules = 1\n{rules}"));
        let mut read: Vec<&str> = said.split("it has ").nth(1).unwrap().split(", ").collect();
        let mut described: Vec<&str> = schema.pointer(pointer).unwrap()["properties"]
            .as_object()
            .unwrap()
            .keys()
            .map(String::as_str)
            .collect();
        read.sort_unstable();
        described.sort_unstable();
        assert_eq!(described, read);
    }
    let units = schema["properties"]["units"]["properties"].as_object().unwrap();
    let all: String = units.keys().map(|name| format!("{name} = 'm'\n")).collect();
    assert!(
        units.len() > 80
            && lint(input("r.toml", format!("rules = 1\n[units]\n{all}")), true).unwrap().is_empty()
    );
}
