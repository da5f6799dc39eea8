//! The plan: a graph of set operations over the rows of any model of one release.

mod demands;
mod graph;
mod lower;

use std::sync::Arc;

use idsieve_schema::{ClassSet, Release};

use crate::describe::Wording;
use crate::document::{CodeList, Comparison, Fact, Relation, Specification};
use crate::matcher::Matcher;

/// A node's position. A node comes after all its inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub usize);

/// A matcher's position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MatcherId(usize);

/// What is asked of an attribute or a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// One is there, even if empty.
    Exists,
    /// One has an accepted value.
    Matches,
    /// One has a value that is not accepted.
    Violates,
    /// One matches, and no other spoils it. For properties, that must hold in every matching set.
    Satisfies,
}

/// Which properties are meant, and which of their values are accepted.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the names are those of IDS")]
pub struct PropertyQuery {
    pub set: MatcherId,
    pub name: MatcherId,
    pub data_type: Option<String>,
    pub value: Option<MatcherId>,
}

/// Which attributes of which classes are meant, and which of their values are accepted.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct AttributeQuery {
    /// Each attribute, and the classes to read it in.
    pub columns: Vec<(&'static str, ClassSet)>,
    /// With none, any value is accepted.
    pub value: Option<MatcherId>,
}

/// Which classes count, of those that the release does not know.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Strangers {
    /// Those whose records look like objects.
    Objects,
    /// Those with a matching name.
    Named(MatcherId),
    /// Both, since any object of an unknown class may be of a subclass.
    Below(MatcherId),
}

/// How to compile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PlanOptions {
    /// Whether equal nodes are shared, constants are folded and conjuncts may be reordered.
    pub optimise: bool,
    /// Whether the model may have records that are not read. The nodes for them keep class sets from being folded.
    pub with_unread: bool,
}

/// A set of rows. For each row, being in it is true, false or unknown.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// No rows.
    Nothing,
    /// The rows of these classes.
    Classes(ClassSet),
    /// No row for sure. Unknown for the records that are not read, but could be of these classes.
    Unread(ClassSet, Strangers),
    /// The occurrences of the types in a set.
    Occurrences(NodeId),
    /// The rows with a matching predefined type.
    PredefinedType(MatcherId),
    /// The rows whose attributes pass a test.
    Attribute(AttributeQuery, Test),
    /// The rows whose own and inherited properties pass a test.
    Property(PropertyQuery, Test),
    /// The rows with a reference that has a matching system and code.
    Classification(Option<MatcherId>, Option<MatcherId>),
    /// The rows with a matching material.
    Material(Option<MatcherId>),
    /// The parts, at any depth, of the wholes in a set. No relations means all.
    PartOf(Vec<Relation>, NodeId),
    /// What the rows in a set directly aggregate, contain or nest.
    Children(NodeId),
    /// The rows of a set that share a field's value with another of them. A *field* is the node of the rows that have one.
    Repeated(Box<Node>, NodeId),
    /// The rows of a set that have a value in a field, and none that the list lacks.
    Listed(Box<Node>, Arc<CodeList>, NodeId),
    /// The rows of a set for whose numbers in some fields a comparison holds.
    Holds(Vec<Node>, Arc<Comparison>, NodeId),
    /// The one row that stands for the file.
    File,
    /// That row, if the file has a fact with a matching value.
    Fact(Fact, Option<MatcherId>),
    /// The intersection.
    All(Vec<NodeId>),
    /// The union.
    Any(Vec<NodeId>),
    /// The first set without the second.
    Except(NodeId, NodeId),
}

impl Node {
    /// The nodes that it is computed from.
    pub fn inputs(&self) -> Vec<NodeId> {
        match self {
            Self::Occurrences(input)
            | Self::PartOf(_, input)
            | Self::Children(input)
            | Self::Repeated(_, input)
            | Self::Listed(_, _, input)
            | Self::Holds(_, _, input) => vec![*input],
            Self::All(inputs) | Self::Any(inputs) => inputs.clone(),
            Self::Except(left, right) => vec![*left, *right],
            _ => Vec::new(),
        }
    }
}

/// The nodes of one specification.
#[derive(Clone, Debug)]
pub struct SpecificationPlan {
    /// The classes whose rows it reads.
    pub classes: ClassSet,
    /// Each facet of the applicability as a node, unfolded.
    pub conditions: Vec<Node>,
    /// The applicable objects.
    pub applicable: NodeId,
    /// One for each requirement.
    pub requirements: Vec<RequirementPlan>,
    /// The objects that fail any requirement.
    pub failed: NodeId,
    /// Every facet and field in it, with the classes that it is asked of.
    pub reads: Vec<(ClassSet, Node)>,
}

/// The nodes of one requirement.
#[derive(Clone, Debug)]
pub struct RequirementPlan {
    /// The facet as a node, unfolded, from which a report works out what was found instead.
    pub facet: Node,
    /// The applicable objects that fail.
    pub failed: NodeId,
}

/// Specifications compiled for one release.
#[derive(Debug)]
pub struct Plan {
    /// The release.
    pub release: Release,
    /// The graph.
    pub nodes: Vec<Node>,
    /// One for each specification given; `None` for an invalid one.
    pub specifications: Vec<Option<SpecificationPlan>>,
    /// Whether equal nodes are shared, constants are folded and conjuncts may be reordered.
    pub is_optimised: bool,
    matchers: Vec<Matcher>,
}

impl Plan {
    /// Compiles specifications, of any number of files, into one graph.
    pub fn new<'a>(
        specifications: impl IntoIterator<Item = &'a Specification>,
        release: Release,
        options: PlanOptions,
    ) -> Self {
        let mut graph = graph::Graph::new(release, options);
        let specifications = specifications
            .into_iter()
            .map(|found| found.invalid.is_none().then(|| graph.specification(found)))
            .collect();
        Self {
            release,
            nodes: graph.nodes,
            specifications,
            is_optimised: options.optimise,
            matchers: graph.matchers,
        }
    }

    /// A matcher that a node names.
    pub fn matcher(&self, id: MatcherId) -> &Matcher {
        &self.matchers[id.0]
    }

    /// Which nodes a verdict depends on. Folding leaves others behind.
    pub fn live_nodes(&self) -> Vec<bool> {
        let mut live = vec![false; self.nodes.len()];
        for plan in self.specifications.iter().flatten() {
            let roots = plan.requirements.iter().map(|requirement| requirement.failed);
            roots.chain([plan.applicable, plan.failed]).for_each(|root| live[root.0] = true);
        }
        for id in (0..live.len()).rev() {
            if live[id] {
                self.nodes[id].inputs().iter().for_each(|input| live[input.0] = true);
            }
        }
        live
    }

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
        let verb = |test: &Test| format!("{test:?}").to_lowercase();
        let field = |node: &Node| match node {
            Node::Attribute(query, _) => query.columns.first().map_or("no attribute", |first| first.0).into(),
            Node::Property(query, _) => format!("{} in {}", names(&query.name), names(&query.set)),
            Node::Classification(system, _) => format!("code in{}", values(system)),
            _ => String::new(),
        };
        match &self.nodes[id.0] {
            Node::Nothing => "nothing".into(),
            Node::Classes(set) => format!("class {}", classes(set)),
            Node::Unread(set, _) if set.is_empty() => "unread records".into(),
            Node::Unread(set, _) => format!("unread records that may be {}", classes(set)),
            Node::Occurrences(types) => format!("occurrences of {}", name(*types)),
            Node::PredefinedType(matcher) => format!("predefined type {}", names(matcher)),
            Node::Attribute(query, test) => {
                let columns: Vec<_> = query
                    .columns
                    .iter()
                    .take(3)
                    .map(|(attribute, set)| format!("{attribute} of {}", classes(set)))
                    .collect();
                format!("attribute {} {}{}", columns.join("; "), verb(test), values(&query.value))
            }
            Node::Property(query, test) => {
                let data_type = query.data_type.as_ref().map(|name| format!(" {name}")).unwrap_or_default();
                format!(
                    "property {} in {} {}{data_type}{}",
                    names(&query.name),
                    names(&query.set),
                    verb(test),
                    values(&query.value)
                )
            }
            Node::Classification(system, code) => format!("classification{}{}", values(system), values(code)),
            Node::Material(label) => format!("material{}", values(label)),
            Node::PartOf(relations, wholes) => {
                format!("{} {}", Relation::phrase_for_any(relations), name(*wholes))
            }
            Node::Children(parents) => format!("directly in {}", name(*parents)),
            Node::Repeated(own, rows) => format!("{} whose {} repeats", name(*rows), field(own)),
            Node::Listed(own, list, rows) => {
                format!(
                    "{} whose {} is among {} codes of {}",
                    name(*rows),
                    field(own),
                    list.codes().len(),
                    list.file
                )
            }
            Node::Holds(_, comparison, rows) => {
                format!("{} with {}", name(*rows), comparison.texts.join(&format!(" {} ", comparison.sign)))
            }
            Node::File => "the file".into(),
            Node::Fact(fact, value) => format!("{}{}", fact.names().1, values(value)),
            Node::All(inputs) => joined(inputs, " AND "),
            Node::Any(inputs) => joined(inputs, " OR "),
            Node::Except(left, right) => joined(&[*left, *right], " AND NOT "),
        }
    }
}

#[cfg(test)]
mod tests;
