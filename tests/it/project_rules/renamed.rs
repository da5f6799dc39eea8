//! Classes that a release has renamed, or lacks.

use idsieve_schema::Release;

use super::*;

/// A wall that has a part, and a piece of furniture. IFC2X3 has one attribute fewer in a wall.
fn building(release: Release) -> String {
    let last = if release == Release::Ifc2x3 { "" } else { ",$" };
    let records = format!(
        "#1=IFCWALL(@$,$,$,$,$,${last});\n#2=IFCFURNISHINGELEMENT(@$,$,$,$,$,$);\n\
         #3=IFCFURNISHINGELEMENT(@$,$,$,$,$,$);\n#4=IFCRELAGGREGATES(@$,$,#1,(#2));"
    );
    model_in(release.name(), &records)
}

#[test]
fn both_names_count_wherever_a_rule_names_a_class() {
    const ELEMENTS: &str = "select = { class = 'IfcElement', subclasses = true }";
    for name in ["IfcBuildingElement", "IfcBuiltElement", "IfcBuilding*ment", "IfcBuilt*ment"] {
        let class = format!("{{ class = '{name}', subclasses = true }}");
        let rules = [
            rule(ELEMENTS, &format!("forbid = {class}")),
            rule(ELEMENTS, &format!("require = {class}")),
            rule(&format!("select = {class}"), "require = { attribute = 'Name' }"),
            rule(ELEMENTS, &format!("parent = '{name}'")),
            rule(ELEMENTS, &format!("forbid = {{ part_of = {class} }}")),
        ];
        let checker = load(&rules.concat());
        for release in Release::EVERY {
            let report = run_with(&checker, &building(release));
            assert_eq!(failing(&report), [&[1][..], &[2, 3], &[1], &[1, 3], &[2]], "{name} in {release:?}");
            assert!(!text(&report, Format::Text).contains("matches nothing"));
        }
    }
}

#[test]
fn a_class_without_its_subclasses_answers_to_the_other_name_unless_the_release_has_both() {
    for (schema, record, name, selected) in [
        ("IFC4X3_ADD2", "IFCBUILTELEMENT(@$,$,$,$,$,$)", "IfcBuildingElement", 1),
        ("IFC4X3_ADD2", "IFCBUILTELEMENTTYPE(@$,$,$,$,$,$,$)", "IfcBuildingElementType", 1),
        ("IFC4", "IFCBUILDINGSYSTEM(@$,$,$,$,$)", "IfcBuiltSystem", 1),
        ("IFC4X2", "IFCELECTRICDISTRIBUTIONBOARD(@$,$,$,$,$,$,$)", "IfcDistributionBoard", 1),
        ("IFC4X3_ADD2", "IFCBUILTSYSTEM(@$,$,$,$,$)", "IfcBuildingSystem", 0),
        ("IFC4", "IFCCIVILELEMENT(@$,$,$,$,$,$)", "IfcElectricalElement", 0),
    ] {
        let rules = rule(&format!("select = {{ class = '{name}' }}"), &format!("count = '{selected}'"));
        assert_eq!(run(&rules, &model_in(schema, &format!("#1={record};"))).status(), Status::Pass, "{name}");
    }
}

#[test]
fn a_record_with_the_name_of_another_release_is_unknown_to_a_rule_with_either_name() {
    for name in ["IfcBuildingSystem", "IfcBuiltSystem"] {
        let select = format!("select = {{ class = '{name}' }}");
        assert_eq!(status(&select, "count = '0'", "#1=IFCBUILTSYSTEM(@$,$,$,$,$);"), Status::Invalid);
    }
}

#[test]
fn ids_knows_only_the_name_of_the_release() {
    let rules = ids(&specification("Built", &entity("IFCBUILDINGELEMENT"), ""));
    let report = check(rules, model_in("IFC4X3_ADD2", "#1=IFCBUILTELEMENT(@$,$,$,$,$,$);"));
    assert_eq!(report.specifications().next().unwrap().applicable(), 0);
}

#[test]
fn a_class_that_the_release_lacks_gets_a_note() {
    for (select, demand) in [
        (WALLS, "forbid = { class = 'IfcRail' }"),
        (WALLS, "require = { class = ['IfcWall', 'IfcRail'] }"),
        (WALLS, "parent = ['IfcSite', 'IfcRail']"),
        (WALLS, "forbid = { part_of = { class = 'IfcSite', part_of = 'IfcRail' } }"),
        ("select = { class = 'IfcRail', subclasses = true }", "count = '0'"),
    ] {
        let notes = |release| text(&run(&rule(select, demand), &building(release)), Format::Text);
        assert_has(&notes(Release::Ifc4), &["IFC4 has no IfcRail, so that name matches nothing"]);
        assert!(!notes(Release::Ifc4x3).contains("matches nothing"));
    }
}
