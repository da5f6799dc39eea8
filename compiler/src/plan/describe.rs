//! Words the nodes of a plan, for `idsieve explain`.

use idsieve_schema::ClassSet;

use super::{MatcherId, Node, NodeId, Plan, Test};
use crate::describe::Wording;
use crate::document::Relation;

impl Plan {
    /// One line about a node. `name` gives the names of its inputs.
    pub fn describe(&self, id: NodeId, name: impl Fn(NodeId) -> String) -> String {
        let wording = Wording { listed: 3 };
        let names = |id: &MatcherId| wording.names(&self.matcher(*id).constraint);
        let values = |id: &Option<MatcherId>| {
            id.map(|id| format!(" {}", wording.values(&self.matcher(id).constraint))).unwrap_or_default()
        };
        let classes =
            |set: &ClassSet| match set.iter().map(|class| self.release.class(class).name).collect::<Vec<_>>()
            {
                all if all.len() > 4 => format!("{} and {} more", all[..3].join(", "), all.len() - 3),
                all => all.join(", "),
            };
        let joined = |inputs: &[NodeId], word: &str| {
            inputs.iter().map(|&input| name(input)).collect::<Vec<_>>().join(word)
        };
        let verb = |test: &Test| match test {
            Test::Exists => "exists",
            Test::Matches => "matches",
            Test::Violates => "violates",
            Test::Satisfies => "satisfies",
        };
        let field = |node: &Node| match node {
            Node::Attribute(query, _) => query.columns.first().map_or("no attribute", |first| first.0).into(),
            Node::Property(query, _) => format!("{} in {}", names(&query.name), names(&query.set)),
            Node::Classification(system, _) => format!("code in{}", values(system)),
            _ => String::new(),
        };
        let node = &self.nodes[id.0];
        match node {
            Node::Nothing => "nothing".into(),
            Node::Classes(set) => format!("class {}", classes(set)),
            Node::Unread(set, _) if set.is_empty() => "unread records".into(),
            Node::Unread(set, _) => format!("unread records that may be {}", classes(set)),
            Node::Occurrences(types) => format!("occurrences of {}", name(*types)),
            Node::PredefinedType(matcher) => format!("predefined type {}", names(matcher)),
            Node::Attribute(query, test) => {
                let column = |(attribute, set): &(&str, ClassSet)| format!("{attribute} of {}", classes(set));
                let columns = Vec::from_iter(query.columns.iter().take(3).map(column));
                format!("attribute {} {}{}", columns.join("; "), verb(test), values(&query.value))
            }
            Node::Property(query, test) => {
                let data_type = query.data_type.as_ref().map(|name| format!(" {name}")).unwrap_or_default();
                format!("property {} {}{data_type}{}", field(node), verb(test), values(&query.value))
            }
            Node::Classification(system, code) => format!("classification{}{}", values(system), values(code)),
            Node::Material(label) => format!("material{}", values(label)),
            Node::PartOf(relations, wholes) => {
                format!("{} {}", Relation::phrase_for_any(relations), name(*wholes))
            }
            Node::Children(parents) => format!("directly in {}", name(*parents)),
            Node::Repeated(field_node, rows) => {
                format!("{} whose {} repeats", name(*rows), field(field_node))
            }
            Node::Listed(field_node, list, rows) => {
                let list = format!("{} codes of {}", list.codes().len(), list.file);
                format!("{} whose {} is among {list}", name(*rows), field(field_node))
            }
            Node::Holds(_, comparison, rows) => format!("{} with {}", name(*rows), comparison.text()),
            Node::File => "the file".into(),
            Node::Fact(fact, value) => format!("{}{}", fact.names().1, values(value)),
            Node::All(inputs) => joined(inputs, " AND "),
            Node::Any(inputs) => joined(inputs, " OR "),
            Node::Except(left, right) => joined(&[*left, *right], " AND NOT "),
        }
    }
}
