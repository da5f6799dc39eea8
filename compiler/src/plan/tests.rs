//! The exact plan that each step of lowering and of the optimiser makes.

use super::graph::Graph;
use super::*;
use crate::{Compiled, shorthand};

const OPTIMISED: PlanOptions = PlanOptions { optimise: true, with_unread: false };
const UNOPTIMISED: PlanOptions = PlanOptions { optimise: false, with_unread: false };

/// A node with all its inputs written out in brackets.
fn expression(plan: &Plan, id: NodeId) -> String {
    plan.describe(id, |input| format!("({})", expression(plan, input)))
}

/// Asserts what the node that `build` adds last is without the optimiser, and what it is with the optimiser.
#[track_caller]
fn assert_folds(build: impl Fn(&mut Graph) -> PlanNode, before: &str, after: &str) {
    let built = [UNOPTIMISED, OPTIMISED].map(|options| {
        let mut graph = Graph::new(Release::Ifc4, options);
        let node = build(&mut graph);
        let root = graph.add(node);
        let empty = Plan::new([], Release::Ifc4, options);
        expression(&Plan { nodes: graph.nodes, matchers: graph.matchers, ..empty }, root)
    });
    assert_eq!(built, [before, after]);
}

fn classes(graph: &mut Graph, names: &[&str]) -> NodeId {
    graph.add(PlanNode::Classes(names.iter().map(|name| Release::Ifc4.class_id(name).unwrap()).collect()))
}

/// A set that the optimiser knows nothing about.
fn material(graph: &mut Graph, name: &str) -> NodeId {
    let matcher = graph.matcher(&shorthand::exactly(name).into());
    graph.add(PlanNode::Material(Some(matcher)))
}

#[test]
fn an_empty_set_of_classes_is_nothing() {
    assert_folds(|_| PlanNode::Classes(ClassSet::default()), "class ", "nothing");
}

#[test]
fn an_attribute_that_no_class_has_is_nothing() {
    let attribute =
        PlanNode::Attribute(AttributeQuery { columns: Vec::new(), value: None }, ValueTest::Exists);
    assert_folds(|_| attribute.clone(), "attribute  exists", "nothing");
}

#[test]
fn what_is_derived_from_nothing_is_nothing() {
    let nothing = |graph: &mut Graph| graph.add(PlanNode::Nothing);
    let field = || Box::new(PlanNode::Classification(None, None));
    let list = Arc::new(CodeList::new("codes.csv", "Code", vec!["A".into()]));
    let texts = ["Width".into(), "1".into()];
    let comparison = Arc::new(Comparison { texts, sign: "<", sides: Default::default() });
    assert_folds(|graph| PlanNode::Occurrences(nothing(graph)), "occurrences of (nothing)", "nothing");
    assert_folds(|graph| PlanNode::PartOf(Vec::new(), nothing(graph)), "part of (nothing)", "nothing");
    assert_folds(
        |graph| PlanNode::Repeated(field(), nothing(graph)),
        "(nothing) whose code in repeats",
        "nothing",
    );
    assert_folds(
        |graph| PlanNode::Listed(field(), list.clone(), nothing(graph)),
        "(nothing) whose code in is among 1 codes of codes.csv",
        "nothing",
    );
    assert_folds(
        |graph| PlanNode::Holds(Vec::new(), comparison.clone(), nothing(graph)),
        "(nothing) with Width < 1",
        "nothing",
    );
}

#[test]
fn nothing_empties_an_intersection_and_leaves_a_union() {
    let inputs =
        |graph: &mut Graph| vec![material(graph, "a"), graph.add(PlanNode::Nothing), material(graph, "b")];
    assert_folds(
        |graph| PlanNode::All(inputs(graph)),
        "(material 'a') AND (nothing) AND (material 'b')",
        "nothing",
    );
    assert_folds(
        |graph| PlanNode::Any(inputs(graph)),
        "(material 'a') OR (nothing) OR (material 'b')",
        "(material 'a') OR (material 'b')",
    );
    assert_folds(|graph| PlanNode::Any(vec![graph.add(PlanNode::Nothing)]), "(nothing)", "nothing");
}

#[test]
fn a_difference_with_nothing_is_folded() {
    assert_folds(
        |graph| PlanNode::Except(graph.add(PlanNode::Nothing), material(graph, "a")),
        "(nothing) AND NOT (material 'a')",
        "nothing",
    );
    assert_folds(
        |graph| PlanNode::Except(material(graph, "a"), graph.add(PlanNode::Nothing)),
        "(material 'a') AND NOT (nothing)",
        "material 'a'",
    );
}

#[test]
fn a_set_without_itself_or_one_of_its_conjuncts_is_nothing() {
    assert_folds(
        |graph| PlanNode::Except(material(graph, "a"), material(graph, "a")),
        "(material 'a') AND NOT (material 'a')",
        "nothing",
    );
    let without = |combine: fn(Vec<NodeId>) -> PlanNode| {
        move |graph: &mut Graph| {
            let both = combine(vec![material(graph, "a"), material(graph, "b")]);
            PlanNode::Except(graph.add(both), material(graph, "b"))
        }
    };
    assert_folds(
        without(PlanNode::All),
        "((material 'a') AND (material 'b')) AND NOT (material 'b')",
        "nothing",
    );
    let of_union = "((material 'a') OR (material 'b')) AND NOT (material 'b')";
    assert_folds(without(PlanNode::Any), of_union, of_union);
}

#[test]
fn sets_of_classes_are_subtracted() {
    assert_folds(
        |graph| PlanNode::Except(classes(graph, &["IFCSLAB", "IFCWALL"]), classes(graph, &["IFCSLAB"])),
        "(class IfcSlab, IfcWall) AND NOT (class IfcSlab)",
        "class IfcWall",
    );
    assert_folds(
        |graph| PlanNode::Except(classes(graph, &["IFCSLAB"]), classes(graph, &["IFCSLAB", "IFCWALL"])),
        "(class IfcSlab) AND NOT (class IfcSlab, IfcWall)",
        "nothing",
    );
}

#[test]
fn sets_of_classes_in_a_list_are_merged() {
    let inputs = |graph: &mut Graph| {
        let first = classes(graph, &["IFCBEAM", "IFCWALL"]);
        vec![first, material(graph, "a"), classes(graph, &["IFCSLAB", "IFCWALL"])]
    };
    assert_folds(
        |graph| PlanNode::All(inputs(graph)),
        "(class IfcBeam, IfcWall) AND (material 'a') AND (class IfcSlab, IfcWall)",
        "(material 'a') AND (class IfcWall)",
    );
    assert_folds(
        |graph| PlanNode::Any(inputs(graph)),
        "(class IfcBeam, IfcWall) OR (material 'a') OR (class IfcSlab, IfcWall)",
        "(material 'a') OR (class IfcBeam, IfcSlab, IfcWall)",
    );
    assert_folds(
        |graph| {
            PlanNode::All(vec![
                classes(graph, &["IFCBEAM"]),
                material(graph, "a"),
                classes(graph, &["IFCWALL"]),
            ])
        },
        "(class IfcBeam) AND (material 'a') AND (class IfcWall)",
        "nothing",
    );
}

#[test]
fn only_intersections_are_flattened() {
    let nested = |outer: fn(Vec<NodeId>) -> PlanNode, inner: fn(Vec<NodeId>) -> PlanNode| {
        move |graph: &mut Graph| {
            let inner = inner(vec![material(graph, "a"), material(graph, "b")]);
            outer(vec![graph.add(inner), material(graph, "c")])
        }
    };
    assert_folds(
        nested(PlanNode::All, PlanNode::All),
        "((material 'a') AND (material 'b')) AND (material 'c')",
        "(material 'a') AND (material 'b') AND (material 'c')",
    );
    let in_union = "((material 'a') AND (material 'b')) OR (material 'c')";
    assert_folds(nested(PlanNode::Any, PlanNode::All), in_union, in_union);
    let of_union = "((material 'a') OR (material 'b')) AND (material 'c')";
    assert_folds(nested(PlanNode::All, PlanNode::Any), of_union, of_union);
}

#[test]
fn inputs_are_put_in_one_order_without_repeats() {
    let shuffled = |graph: &mut Graph| {
        let first = material(graph, "a");
        PlanNode::All(vec![material(graph, "b"), first, material(graph, "b")])
    };
    assert_folds(
        shuffled,
        "(material 'b') AND (material 'a') AND (material 'b')",
        "(material 'a') AND (material 'b')",
    );
}

#[test]
fn a_list_of_one_is_its_input() {
    assert_folds(|graph| PlanNode::All(vec![material(graph, "a")]), "(material 'a')", "material 'a'");
    assert_folds(|graph| PlanNode::Any(vec![material(graph, "a")]), "(material 'a')", "material 'a'");
}

/// The plan for some specifications of IDS, each as its applicability and its requirements.
fn plan(specifications: &[[&str; 2]], release: Release, options: PlanOptions) -> Plan {
    let xml = |[applicability, requirements]: &[&str; 2]| {
        format!(
            "<specification><applicability>{applicability}</applicability>\
             <requirements>{requirements}</requirements></specification>"
        )
    };
    let ids =
        format!("<specifications>{}</specifications>", String::from_iter(specifications.iter().map(xml)));
    Plan::new(&Compiled::new(ids.as_bytes(), false).document.specifications, release, options)
}

/// Each node that a verdict depends on, as `idsieve explain` lists them.
fn live_lines(plan: &Plan) -> Vec<String> {
    let is_live = plan.live_nodes();
    let live = Vec::from_iter((0..plan.nodes.len()).filter(|&id| is_live[id]).map(NodeId));
    let name = |id| format!("n{}", live.binary_search(&id).unwrap());
    live.iter().map(|&id| format!("{} = {}", name(id), plan.describe(id, name))).collect()
}

/// The failures of one specification.
fn failures(specification: [&str; 2], release: Release, options: PlanOptions) -> String {
    let plan = plan(&[specification], release, options);
    expression(&plan, plan.specifications[0].as_ref().unwrap().failed)
}

const WALL: &str = "<entity><name>IFCWALL</name></entity>";
const SLAB: &str = "<entity><name>IFCSLAB</name></entity>";
const BRICK: &str = "<material><value>Brick</value></material>";

#[test]
fn equal_nodes_and_matchers_are_shared_across_specifications() {
    let specifications = [[WALL, BRICK], [SLAB, BRICK], [WALL, BRICK]];
    let shared = plan(&specifications, Release::Ifc4, OPTIMISED);
    assert_eq!(
        live_lines(&shared),
        [
            "n0 = class IfcWall",
            "n1 = material 'Brick'",
            "n2 = n0 AND NOT n1",
            "n3 = class IfcSlab",
            "n4 = n3 AND NOT n1"
        ]
    );
    // One for each class name, and one for the material.
    assert_eq!(shared.matchers.len(), 3);
    let apart = live_lines(&plan(&specifications, Release::Ifc4, UNOPTIMISED));
    assert_eq!(apart.iter().filter(|line| line.ends_with("material 'Brick'")).count(), 3);
}

#[test]
fn nodes_that_folding_leaves_behind_are_not_live() {
    let plan = plan(&[[&format!("{WALL}{BRICK}"), BRICK]], Release::Ifc4x3, OPTIMISED);
    assert_eq!(
        live_lines(&plan),
        ["n0 = class IfcWall", "n1 = material 'Brick'", "n2 = n0 AND n1", "n3 = nothing"]
    );
    let plan = self::plan(&[["<entity><name>IFCKERB</name></entity>", BRICK]], Release::Ifc4, OPTIMISED);
    assert!(plan.nodes.iter().any(|node| matches!(node, PlanNode::Material(_))));
    assert_eq!(live_lines(&plan), ["n0 = nothing"]);
}

#[test]
fn names_of_classes_and_attributes_are_resolved_in_the_release() {
    let restriction =
        |pattern| format!("<name><restriction><pattern value='{pattern}'/></restriction></name>");
    let applicability = format!("<entity>{}</entity>", restriction("IFC(DOOR|KERB)"));
    let requirement = format!("<attribute>{}</attribute>", restriction("Overall.*"));
    let attributes = "attribute OverallHeight of IfcDoor; OverallWidth of IfcDoor satisfies";
    for (release, classes) in [(Release::Ifc4, "IfcDoor"), (Release::Ifc4x3, "IfcDoor, IfcKerb")] {
        assert_eq!(
            failures([&applicability, &requirement], release, OPTIMISED),
            format!("(class {classes}) AND NOT ({attributes})")
        );
    }
}

#[test]
fn a_later_class_is_found_through_its_type_in_ifc2x3() {
    assert_eq!(
        failures(["<entity><name>IFCAIRTERMINAL</name></entity>", BRICK], Release::Ifc2x3, OPTIMISED),
        "((class IfcFlowTerminal) AND (occurrences of (class IfcAirTerminalType))) AND NOT (material 'Brick')"
    );
}

#[test]
fn unread_records_keep_sets_of_classes_from_being_folded() {
    assert_eq!(failures([WALL, WALL], Release::Ifc4, OPTIMISED), "nothing");
    assert_eq!(
        failures([WALL, WALL], Release::Ifc4, PlanOptions { with_unread: true, ..OPTIMISED }),
        "((class IfcWall) OR (unread records that may be IfcWall)) AND NOT (class IfcWall)"
    );
}

#[test]
fn each_cardinality_has_its_set_operations() {
    let name = "<name>Tag</name>";
    let property = "<propertySet>S</propertySet><baseName>P</baseName>";
    let value = "<value>x</value>";
    for (facet, cardinality, parameters, expected) in [
        ("attribute", "required", [name, ""], "W AND NOT (attribute Tag of IfcWall satisfies)"),
        ("attribute", "prohibited", [name, ""], "W AND (attribute Tag of IfcWall exists)"),
        ("attribute", "prohibited", [name, value], "W AND (attribute Tag of IfcWall matches 'x')"),
        (
            "attribute",
            "optional",
            [name, value],
            "(W AND (attribute Tag of IfcWall exists)) AND NOT (attribute Tag of IfcWall satisfies 'x')",
        ),
        ("property", "required", [property, value], "W AND NOT (property P in S satisfies 'x')"),
        ("property", "prohibited", [property, ""], "W AND (property P in S exists)"),
        ("property", "prohibited", [property, value], "W AND (property P in S matches 'x')"),
        ("property", "optional", [property, value], "W AND (property P in S violates 'x')"),
        ("material", "prohibited", [value, ""], "W AND (material 'x')"),
        ("material", "optional", [value, ""], "(W AND (material)) AND NOT (material 'x')"),
        ("classification", "optional", [value, ""], "(W AND (classification)) AND NOT (classification 'x')"),
    ] {
        let requirement = format!("<{facet} cardinality='{cardinality}'>{}</{facet}>", parameters.concat());
        let failures = failures([WALL, &requirement], Release::Ifc4, OPTIMISED);
        assert_eq!(failures.replace("(class IfcWall)", "W"), expected, "{requirement}");
    }
}
