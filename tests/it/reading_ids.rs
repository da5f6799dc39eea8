//! Drafts, faulty files, and what lint, fix and show make of them.

use idsieve::{Rules, Severity, Status, lint};

use crate::fixture::*;

fn two_walls() -> String {
    model(&(walls(&["'Vägg'", "'B'"]) + &owned(10, 1, "S", &single("P", "IFCLABEL('x')"))))
}

fn named() -> String {
    for_walls(&attribute("Name", "Vägg"))
}

/// Files that need a repair, each of which only wall #2 fails.
fn repairable() -> Vec<String> {
    let with_property = for_walls(&property("S", "P", "IFCLABEL", "x"));
    let occurs = r#" minOccurs="1" maxOccurs="unbounded""#;
    vec![
        named().replace(r#" xmlns="http://standards.buildingsmart.org/IDS""#, ""),
        named().replace("IFCWALL", "IfcWall"),
        named().replace(&entity("IFCWALL"), &entity(r"~IFCSLAB|IfcWal\p{Lu}")),
        named().replace("<info>", "<info>The design team<date>2026-01-01+25:00</date>"),
        named().replace("</title>", "</title><author name='The design team'/>"),
        named().replace("<specifications", "<specifications note='last May'"),
        named().replace("IFCWALL", "\n IFCWALL "),
        named().replace("\"IFC4\"", "\"IFC4X3\""),
        named().replace("</title>", "</title><author>The design team</author><date>last May</date>"),
        named().replace(occurs, "").replace(" ifcVersion", &format!("{occurs} ifcVersion")),
        named().replace("<attribute>", r#"<attribute minOccurs="1" maxOccurs="1">"#),
        named().replace("<attribute>", r#"<attribute use="optional">"#),
        format!("<!DOCTYPE ids SYSTEM 'no-such-file.dtd'>{}", named()),
        for_walls(&attribute("Name", "~^V.*$")),
        for_walls(&attribute("Name", "~^X$|^Vägg$|^Y$")),
        for_walls(&attribute("name", "Vägg")),
        with_property.replace("dataType=\"IFCLABEL", "measure=\"String"),
        for_walls(&attribute("Name", r"~V\/?.*")),
        with_property.replace("baseName", "name"),
        with_property.replace("dataType", "measure").replace("IFCLABEL", "IfcLabel"),
        with_property.replace("dataType", "datatype"),
        "<specification name='Oldest' use='optional'><applicability><entity><name>IfcWall</name></entity></applicability>
         <requirements><property href='https://example.org/p'><propertyset>S</propertyset><name>P</name>
         <value>x</value></property></requirements></specification>"
            .into(),
    ]
}

#[test]
fn a_deviation_with_one_meaning_is_repaired_unless_strict() {
    for rules in repairable() {
        let report = check(&rules, two_walls());
        assert_eq!(failing(&report), [[2]], "{rules}");
        assert!(!report.results()[0].warnings().is_empty(), "{rules}");
        let strict = Rules::load_strict(input("rules.ids", &rules));
        let strict = strict
            .map(|rules| idsieve::Checker::new([rules]).check(input("m", two_walls())).unwrap().status());
        assert_eq!(strict.unwrap_or(Status::Invalid), Status::Invalid, "{rules}");
    }
}

#[test]
fn fix_writes_what_needs_no_repair_and_means_the_same() {
    let folder = Folder::new();
    folder.write("walls.ifc", two_walls());
    for rules in repairable() {
        folder.write("draft.ids", &rules);
        assert_has(&folder.run("fix draft.ids -o fixed.ids", 0).out, &["repaired: "]);
        let fixed = folder.read("fixed.ids");
        assert_eq!(folder.run("fix fixed.ids", 0).out, fixed);
        assert_has(&folder.run("check --strict fixed.ids walls.ifc", 1).out, &["1 of 2 fail"]);
        for kept in ["The design team", "last May", "https://example.org/p"] {
            assert_eq!(fixed.contains(kept), rules.contains(kept));
        }
    }
}

#[test]
fn the_measure_string_admits_every_type_of_text() {
    let rules = for_walls(&property("S", "P", "String", "x")).replace("dataType", "measure");
    let text = |id, owner, value| owned(id, owner, "S", &single("P", value));
    let sets = text(10, 1, "IFCLABEL('x')") + &text(20, 2, "IFCTEXT('x')") + &text(30, 3, "IFCTEXT('y')");
    assert_eq!(failing(&check(rules, model(&(walls(&["$"; 3]) + &sets)))), [[3]]);
}

#[test]
fn fix_keeps_what_it_cannot_decide_and_never_overwrites_unasked() {
    let folder = Folder::new();
    let rules = for_walls("<propperty><baseName>Keep me</baseName></propperty>");
    folder.write("faulty.ids", &rules);
    assert_has(&folder.run("fix faulty.ids -o fixed.ids", 1).out, &["to decide", "did you mean property"]);
    assert_has(&folder.read("fixed.ids"), &["<propperty>", "Keep me"]);
    assert_has(&folder.run("fix faulty.ids -o ./faulty.ids", 2).err, &["--in-place"]);
    assert_eq!(folder.read("faulty.ids"), rules);
}

#[test]
fn every_way_of_writing_xml_is_read() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let prefixed =
        named().replace("</", "\0").replace('<', "<i:").replace('\0', "</i:").replace("xmlns=", "xmlns:i=");
    let latin = format!("<?xml version='1.0' encoding='ISO-8859-1'?>{}", named());
    for bytes in [
        format!("\u{FEFF}{}", named()).into_bytes(),
        utf16(&format!("\u{FEFF}{}", named()), u16::to_le_bytes),
        utf16(&named(), u16::to_be_bytes),
        latin.chars().map(|character| character as u8).collect(),
        prefixed.into_bytes(),
        named().replace("Vägg", "V&#xE4;<!-- here too --><![CDATA[gg]]>").into_bytes(),
    ] {
        let report = check(bytes, two_walls());
        assert_eq!((failing(&report), report.results()[0].warnings()), (vec![vec![2]], &[][..]));
    }
}

#[test]
fn an_external_entity_is_never_loaded() {
    let folder = Folder::new();
    folder.write("name.txt", "Vägg");
    folder.write(
        "entity.ids",
        format!("<!DOCTYPE ids [<!ENTITY name SYSTEM 'name.txt'>]>{}", named().replace("Vägg", "&name;")),
    );
    assert_has(&folder.run("check entity.ids road.ifc", 2).err, &["entity.ids: line 5", "&name;"]);
}

#[test]
fn one_invalid_specification_does_not_stop_the_others() {
    let of = |requirement: &str| specification("S", &entity("IFCWALL"), requirement);
    let rules = [
        of(&attribute("Name", "~(?=x)")),
        of(&attribute("Name", "")),
        of("<atribute/>"),
        of(&attribute("Name", "B")),
    ];
    let report = check(ids(&rules.concat()), two_walls());
    let statuses: Vec<_> = report.specifications().map(|found| found.status()).collect();
    assert_eq!(statuses, [Status::Invalid, Status::Pass, Status::Invalid, Status::Fail]);
    assert_has(report.specifications().next().unwrap().reason().unwrap(), &["line 5", "(?=x)"]);
}

#[test]
fn what_might_be_a_rule_is_never_taken_for_a_remark() {
    let rule = specification("S", &entity("IFCWALL"), "");
    for rules in [
        for_walls("<material name='Steel'/>"),
        for_walls(&material("")).replace("<material", "<material xsi:cardinality='prohibited'"),
        for_walls(&property("S", "P", "", "")).replace("<property>", "<property ids:datatype='IFCTEXT'>"),
        ids(&rule).replace(" ifcVersion", " usage='prohibited' ifcVersion"),
        ids(&rule).replace(" ifcVersion", " prohibited='true' ifcVersion"),
        ids(&rule).replace("<specifications", "<specifications maxOccurs='0'"),
        ids(&rule).replace("</info>", &format!("{rule}</info>")),
    ] {
        let findings = lint(input("rules.ids", &rules), false).unwrap();
        assert!(findings.iter().any(|finding| finding.severity == Severity::Error), "{rules}");
    }
}

#[test]
fn fix_keeps_annotations_links_and_prefixes() {
    let folder = Folder::new();
    let note = "<xs:annotation><xs:documentation source='https://example.org/w'>A wall</xs:documentation></xs:annotation>";
    let annotated = specification("S", &entity("IfcWall|IFCSLAB"), "").replacen(
        "\"/>",
        &format!("\">{note}</xs:enumeration>"),
        1,
    );
    let unreadable = specification("T", "<foo v:id='1'/>", "");
    let rules = ids(&(annotated + &unreadable))
        .replace("<ids ", "<?xml-stylesheet href='s.xsl'?><!--\u{1}--><ids xmlns:v='urn:v' ");
    folder.write("r.ids", rules);
    let fixed = folder.run("fix r.ids", 1).out;
    assert_has(
        &fixed,
        &[
            "\"IFCWALL\">",
            "A wall\nsource: https://example.org/w",
            "s.xsl",
            "xmlns:v=\"urn:v\"",
            "<!--\u{FFFD}-->",
        ],
    );
    folder.write("r.ids", &fixed);
    assert_eq!(folder.run("fix r.ids", 1).out, fixed);
}

#[test]
fn many_repairs_of_one_kind_make_one_warning() {
    let report = check(ids(&specification("S", &entity("IfcWall"), "").repeat(200)), two_walls());
    let [warning] = report.results()[0].warnings() else { panic!("{:?}", report.results()[0].warnings()) };
    assert_has(warning, &["IfcWall", "199 more"]);
}

#[test]
fn lint_names_each_fault_and_what_to_do() {
    use Severity::{Error, Warning};
    let selecting = |class: &str| ids(&specification("S", &entity(class), &attribute("Name", "")));
    let value = |data_type: &str, value: &str| for_walls(&property("S", "P", data_type, value));
    let standard = |set: &str, name: &str, data_type: &str| for_walls(&property(set, name, data_type, ""));
    for (rules, code, severity, words) in [
        (selecting("IFCWAL"), "unknown-class", Error, "did you mean IFCWALL?"),
        (selecting("IFCFLOWFITTINGTYPE"), "abstract-class", Warning, "IFCDUCTFITTINGTYPE"),
        (selecting("IFCCOURSE"), "not-in-release", Warning, "IFC4X3_ADD2"),
        (for_walls(&attribute("Nmae", "")), "unknown-attribute", Error, "did you mean Name?"),
        (for_walls(&attribute("IsDefinedBy", "")), "uncheckable-attribute", Error, "inverse"),
        (
            ids(&specification("S", &entity("IFCSIUNIT"), &attribute("Dimensions", ""))),
            "uncheckable-attribute",
            Error,
            "derived",
        ),
        (value("IFCBOOLEAN", "TRUE"), "literal", Error, "lower case"),
        (value("IFCINTEGER", "42.0"), "literal", Error, "digits only"),
        (value("IFCREAL", "42,3"), "literal", Error, "point"),
        (value("IFCREAL", "~4.*"), "pattern-on-number", Error, "bounds"),
        (value("IFCREAL", "[minInclusive 2 maxInclusive 1]"), "empty-range", Error, "swap"),
        (value("IFCLABEL", "~[a"), "pattern", Error, "not valid"),
        (value("IFCLABEL", "~BC*"), "pattern-suspect", Warning, "BC.*"),
        (value("IFCLABEL", "~BC$"), "pattern-suspect", Warning, "whole value"),
        (value("IFCLABEL", "EI.*"), "pattern-as-value", Warning, "<xs:pattern value=\"EI.*\"/>"),
        (standard("Acme_*", "P", ""), "pattern-as-value", Warning, "Acme_.*"),
        (value("IFCLABLE", ""), "unknown-data-type", Error, "did you mean IFCLABEL?"),
        (value("", "x"), "no-data-type", Warning, "add a dataType"),
        (for_walls(&entity("IFCSLAB")), "contradiction", Warning, "every object fails"),
        (
            for_walls(&with("optional", part_of("IFCSLAB", ""))),
            "cardinality",
            Error,
            "required or prohibited",
        ),
        (standard("S ", "P", ""), "stray-space", Warning, "same space"),
        (standard("Pset_Mine", "P", ""), "reserved-set-name", Warning, "prefix"),
        (standard("Pset_WallCommon", "FireRateing", ""), "not-in-set", Warning, "did you mean FireRating?"),
        (standard("Pset_WallCommon", "IsExternal", "IFCLABEL"), "set-data-type", Warning, "IFCBOOLEAN"),
        (standard("Pset_DoorCommon", "FireRating", ""), "set-not-applicable", Warning, "IFCDOOR"),
    ] {
        let findings = lint(input("rules.ids", &rules), false).unwrap();
        let [finding] = &findings[..] else { panic!("{code}: {findings:?}") };
        assert_eq!((finding.code, finding.severity), (code, severity));
        assert_has(&format!("{}; {}", finding.message, finding.suggestion), &[words]);
        let line = rules.lines().nth(finding.line - 1).unwrap();
        assert!(
            line[finding.column - 1..].starts_with(&finding.excerpt) && !finding.excerpt.is_empty(),
            "{code}"
        );
    }
}

#[test]
fn lint_exits_by_what_it_found() {
    let folder = Folder::new();
    folder.run("lint --strict road.ids", 0);
    folder.write("warning.ids", for_walls(&attribute("Name", "~BC*")));
    assert_has(
        &folder.run("lint warning.ids", 0).out,
        &["warning[pattern-suspect]", "warning.ids:5:", "BC*"],
    );
    let json = folder.run("lint --strict --format json warning.ids", 1).json();
    assert_eq!(json["results"][0]["findings"][0]["severity"], "error");
    assert_has(&folder.run("lint missing.ids", 2).err, &["missing.ids"]);
}

#[test]
fn the_manual_explains_every_code() {
    let manual = include_str!("../../docs/lint.md");
    let undocumented =
        idsieve_compiler::Code::ALL.iter().filter(|code| !manual.contains(&format!("| `{}` |", code.name())));
    assert_eq!(undocumented.collect::<Vec<_>>(), [] as [&idsieve_compiler::Code; 0]);
}

#[test]
fn show_gives_sentences() {
    let shown = Folder::new().run("show road.ids", 0).out;
    assert_has(
        &shown,
        &["3. Courses are at least 30 mm thick", "at least one IfcCourse", "a value of at least 0.03 m"],
    );
}
