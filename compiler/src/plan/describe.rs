//! Words the nodes of a plan, for `idsieve explain`.

use idsieve_schema::ClassSet;

use super::{MatcherId, NodeId, Plan, PlanNode, ValueTest};
use crate::describe::Wording;
use crate::document::PartOfRelation;

impl Plan {
    /// One line about a node. `name` gives the names of its inputs.
    pub fn describe(&self, id: NodeId, name: impl Fn(NodeId) -> String) -> String {
        let wording = Wording { listed: 3 };
        let names = |id: &MatcherId| wording.names(&self.matcher(*id).constraint);
        let values = |id: &Option<MatcherId>| {
            id.map(|id| format!(" {}", wording.values(&self.matcher(id).constraint))).unwrap_or_default()
        };
        let class_name = |class| self.release.class(class).name;
        let classes = |set: &ClassSet| match Vec::from_iter(set.iter().map(class_name)) {
            all if all.len() > 4 => format!("{} and {} more", all[..3].join(", "), all.len() - 3),
            all => all.join(", "),
        };
        let joined = |inputs: &[NodeId], word| Vec::from_iter(inputs.iter().map(|&id| name(id))).join(word);
        let verb = |test: &ValueTest| match test {
            ValueTest::Exists => "exists",
            ValueTest::Matches => "matches",
            ValueTest::Violates => "violates",
            ValueTest::Satisfies => "satisfies",
        };
        let field = |node: &PlanNode| match node {
            PlanNode::Attribute(query, _) => {
                query.columns.first().map_or("no attribute", |first| first.0).into()
            }
            PlanNode::Property(query, _) => format!("{} in {}", names(&query.name), names(&query.set)),
            PlanNode::Classification(system, _) => format!("code in{}", values(system)),
            _ => String::new(),
        };
        let node = &self.nodes[id.0];
        match node {
            PlanNode::Nothing => "nothing".into(),
            PlanNode::Classes(set) => format!("class {}", classes(set)),
            PlanNode::Unread(set, _) if set.is_empty() => "unread records".into(),
            PlanNode::Unread(set, _) => format!("unread records that may be {}", classes(set)),
            PlanNode::Occurrences(types) => format!("occurrences of {}", name(*types)),
            PlanNode::PredefinedType(matcher) => format!("predefined type {}", names(matcher)),
            PlanNode::Attribute(query, test) => {
                let column = |(attribute, set): &(&str, ClassSet)| format!("{attribute} of {}", classes(set));
                let columns = Vec::from_iter(query.columns.iter().take(3).map(column));
                format!("attribute {} {}{}", columns.join("; "), verb(test), values(&query.value))
            }
            PlanNode::Property(query, test) => {
                let data_type = query.data_type.as_ref().map(|name| format!(" {name}")).unwrap_or_default();
                format!("property {} {}{data_type}{}", field(node), verb(test), values(&query.value))
            }
            PlanNode::Classification(system, code) => {
                format!("classification{}{}", values(system), values(code))
            }
            PlanNode::Material(label) => format!("material{}", values(label)),
            PlanNode::PartOf(relations, wholes) => {
                format!("{} {}", PartOfRelation::phrase_for_any(relations), name(*wholes))
            }
            PlanNode::Children(parents) => format!("directly in {}", name(*parents)),
            PlanNode::Repeated(input, rows) => format!("{} whose {} repeats", name(*rows), field(input)),
            PlanNode::Listed(field_node, list, rows) => {
                let list = format!("{} codes of {}", list.codes().len(), list.file);
                format!("{} whose {} is among {list}", name(*rows), field(field_node))
            }
            PlanNode::Holds(_, comparison, rows) => format!("{} with {}", name(*rows), comparison.text()),
            PlanNode::File => "the file".into(),
            PlanNode::Fact(fact, value) => format!("{}{}", fact.names().1, values(value)),
            PlanNode::All(inputs) => joined(inputs, " AND "),
            PlanNode::Any(inputs) => joined(inputs, " OR "),
            PlanNode::Except(left, right) => joined(&[*left, *right], " AND NOT "),
        }
    }
}
