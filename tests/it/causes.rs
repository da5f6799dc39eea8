//! What a report says about why objects fail.

use crate::fixture::*;

/// The causes of the one requirement, a line each: `count kind: found (hint)`.
fn causes(requirement: &str, records: &str) -> String {
    let report = check(for_walls(requirement), model(records));
    let causes = report.specifications().next().unwrap().requirements()[0].causes();
    let line = |cause: &idsieve::Cause| {
        format!(
            "{} {}: {} ({})\n",
            cause.count(),
            cause.kind(),
            cause.found(),
            cause.hint().unwrap_or_default()
        )
    };
    causes.iter().map(line).collect()
}

#[test]
fn failures_are_grouped_by_cause_largest_first() {
    let label = |name, text| single(name, &format!("IFCLABEL('{text}')"));
    let records = [
        walls(&["$"; 11]),
        owned(100, 1, "Fire", &label("Rating", "EI 60")),
        owned(110, 2, "Fire", &label("Rating", "EI 60")),
        owned(120, 3, "Other", &label("Rating", "EI60")),
        owned(130, 4, "Fire", &label("RATING", "EI60")),
        owned(140, 5, "Fire", &single("Rating", "IFCTEXT('EI60')")),
        owned(150, 6, "Fire", &label("Smoke", "S")),
        owned(160, 7, "Fire", &label("Rating", "EI60")),
        owned(170, 8, "Fire", &single("Rating", "$")),
    ];
    let found = causes(&property("Fire", "Rating", "IFCLABEL", "EI60|EI90"), &records.concat());
    assert!(
        found.starts_with(
            "3 missing-set: no property set Fire ()\n2 wrong-value: Rating 'EI 60' (it differs from 'EI60'"
        ),
        "{found}"
    );
    assert_has(
        &found,
        &[
            "'Rating' is in the set 'Other' instead",
            "the set has 'RATING'",
            "1 wrong-data-type: Rating 'EI60' stored as IFCTEXT (the value is right",
            "1 missing-property: the set Fire, but no property Rating",
            "1 no-value: Rating without a value",
        ],
    );
}

#[test]
fn the_example_names_types_units_and_places() {
    assert_has(
        &Folder::new().run("check road.ids road.ifc", 1).out,
        &[
            "25 mm (0.025 m)",
            "IfcCourse 'Surface course' (#20) 0Road00000000000000020, in 'Carriageway'",
            "it comes from the type IfcRailingType 'W-beam' (#52), so one edit there mends them all",
        ],
    );
}

#[test]
fn near_misses_in_patterns_and_containers() {
    assert_has(&causes(&attribute("Name", r"~\w+"), &walls(&["'a_b'"])), &[r"\w does not match _"]);
    let assembly = "#2=IFCELEMENTASSEMBLY(@$,$,$,$,$,$,$,$);
        #3=IFCBUILDINGSTOREY(@$,$,$,$,$,$,$,$);
        #4=IFCRELAGGREGATES(@$,$,#2,(#1));
        #5=IFCRELCONTAINEDINSPATIALSTRUCTURE(@$,$,(#2),#3);";
    let found = causes(
        &part_of("IFCBUILDINGSTOREY", "IFCRELCONTAINEDINSPATIALSTRUCTURE"),
        &(walls(&["$"]) + assembly),
    );
    assert_has(
        &found,
        &["1 contained-through-assembly", "the assembly or host is contained in an IfcBuildingStorey"],
    );
}

#[test]
fn many_distinct_values_share_one_cause_and_each_failure_keeps_its_own() {
    let names: Vec<String> = (0..50).map(|number| format!("'N{number}'")).collect();
    let report = check(
        for_walls(&attribute("Name", "X")),
        model(&walls(&names.iter().map(String::as_str).collect::<Vec<_>>())),
    );
    let [cause] = &report.specifications().next().unwrap().requirements()[0].causes()[..] else { panic!() };
    let found: Vec<_> = cause.failures().map(|failure| failure.found.replace("Name ", "")).collect();
    assert_eq!(found, names);
}

#[test]
fn an_empty_selection_says_what_emptied_it() {
    let reason = |applicability: &str, records: &str| {
        let report = check(ids(&specification("S", applicability, "")), model(records));
        report.specifications().next().unwrap().reason().unwrap().to_owned()
    };
    let standard = walls(&["'a'", "'b'"]).replace("IFCWALL", "IFCWALLSTANDARDCASE");
    assert_has(&reason(&entity("IFCWALL"), &standard), &["no IfcWall, but it has 2 IfcWallStandardCase"]);
    let by_name = entity("IFCWALL") + &attribute("Name", "A");
    assert_has(&reason(&by_name, &walls(&["'a'", "'b'"])), &["of 2 candidates, none", "letter case"]);
}

#[test]
fn of_two_wrong_values_a_model_and_its_index_name_the_same() {
    let label = |id, owner, value| owned(id, owner, "S", &single("P", &format!("IFCLABEL('{value}')")));
    let records = walls(&["$"])
        + "#2=IFCSLAB(@$,$,$,$,$,$,$);\n"
        + &label(10, 2, "y")
        + &label(20, 1, "x")
        + &label(30, 1, "y");
    let (rules, model) = (for_walls(&property("S", "P", "", "ok")), model(&records));
    let whole = checker(&rules).check_model(&idsieve::Model::open(input("model.ifc", &model)).unwrap());
    assert_eq!(text(&check(&rules, &model), idsieve::Format::Json), text(&whole, idsieve::Format::Json));
}

#[test]
fn a_pass_that_selects_nothing_has_a_note_if_something_came_close() {
    let records = walls(&["$"]) + &owned(10, 1, "S", &single("Other", "IFCLABEL('x')"));
    for (set, data_type, has_note) in [("S", "", true), ("Far", "IFCLABEL", true), ("Far", "", false)] {
        let applicability = entity("IFCWALL") + &property(set, "P", data_type, "");
        let optional = specification("S", &applicability, "").replace("minOccurs=\"1\"", "minOccurs=\"0\"");
        let words = text(&check(ids(&optional), model(&records)), idsieve::Format::Text);
        assert_eq!(words.contains("note: of 1 candidate, none"), has_note, "{words}");
    }
}
