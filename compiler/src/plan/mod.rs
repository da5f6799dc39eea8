//! The plan: a graph of set operations over the rows of any model of one release.

mod demands;
mod describe;
mod graph;
mod lower;

use std::sync::Arc;

use idsieve_schema::{ClassSet, Release};

use crate::document::{CodeList, Comparison, Fact, PartOfRelation, Specification};
use crate::matcher::Matcher;

/// A node's position in [`Plan::nodes`]. A node comes after all its inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub usize);

/// A matcher's position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MatcherId(usize);

/// What is asked of the attributes or properties that a query finds on an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ValueTest {
    /// At least one is there, even if it is empty.
    Exists,
    /// At least one has an accepted value.
    Matches,
    /// At least one has a value that is not accepted.
    Violates,
    /// At least one matches, and none violates. For properties, this must hold in every matching set.
    Satisfies,
}

/// Which properties are meant, and which of their values are accepted.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct PropertyQuery {
    /// The name of the set.
    pub set: MatcherId,
    /// The name of the property.
    pub name: MatcherId,
    /// The accepted type of value, or `None` for any.
    pub data_type: Option<String>,
    /// The accepted values, or `None` for any.
    pub value: Option<MatcherId>,
}

/// Which attributes of which classes are meant, and which of their values are accepted.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct AttributeQuery {
    /// Each attribute, and the classes to read it in.
    pub columns: Vec<(&'static str, ClassSet)>,
    /// The accepted values, or `None` for any.
    pub value: Option<MatcherId>,
}

/// Which records of classes that the release does not know may belong to a selection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnknownClasses {
    /// The records that look like objects.
    Objects,
    /// The records whose class name matches.
    Named(MatcherId),
    /// Both of the above, since any object of an unknown class may be of a subclass of the named class.
    Below(MatcherId),
}

/// How to compile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PlanOptions {
    /// Whether equal nodes are shared, constants are folded and conjuncts may be reordered.
    pub optimise: bool,
    /// Whether the model may have unread records. The nodes for such records keep sets of classes from being folded.
    pub with_unread: bool,
}

/// A set of rows. A row's membership is true, false or unknown.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum PlanNode {
    /// No rows.
    Nothing,
    /// The rows of these classes.
    Classes(ClassSet),
    /// No row is surely a member. Membership is unknown for the unread records that could be of these classes.
    Unread(ClassSet, UnknownClasses),
    /// The occurrences of the types in a set.
    Occurrences(NodeId),
    /// The rows with a matching predefined type.
    PredefinedType(MatcherId),
    /// The rows whose attributes pass a test.
    Attribute(AttributeQuery, ValueTest),
    /// The rows whose own and inherited properties pass a test.
    Property(PropertyQuery, ValueTest),
    /// The rows with a reference that has a matching system and code.
    Classification(Option<MatcherId>, Option<MatcherId>),
    /// The rows with a matching material.
    Material(Option<MatcherId>),
    /// The parts, at any depth, of the wholes in a set. An empty list of relations means all relations.
    PartOf(Vec<PartOfRelation>, NodeId),
    /// What the rows in a set directly aggregate, contain or nest.
    Children(NodeId),
    /// The rows of a set that share a field's value with another row of the set. A field is given as the node of the
    /// rows that have the field.
    Repeated(Box<PlanNode>, NodeId),
    /// The rows of a set that have a value in a field, and only values that the list has.
    Listed(Box<PlanNode>, Arc<CodeList>, NodeId),
    /// The rows of a set for which a comparison of some fields holds.
    Holds(Vec<PlanNode>, Arc<Comparison>, NodeId),
    /// The one row that stands for the file.
    File,
    /// The row of the file, if the file has this fact with a matching value.
    Fact(Fact, Option<MatcherId>),
    /// The intersection.
    All(Vec<NodeId>),
    /// The union.
    Any(Vec<NodeId>),
    /// The first set without the second.
    Except(NodeId, NodeId),
}

impl PlanNode {
    /// The node for the rows that have at least one value that meets this facet, whatever other values they have.
    pub fn for_any_value(self) -> Self {
        match self {
            Self::Attribute(query, _) => Self::Attribute(query, ValueTest::Matches),
            Self::Property(query, _) => Self::Property(query, ValueTest::Matches),
            other => other,
        }
    }

    /// The nodes that this node is computed from.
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
    /// The classes whose rows the specification reads.
    pub classes: ClassSet,
    /// Each facet of the applicability as a node, unfolded.
    pub conditions: Vec<PlanNode>,
    /// The applicable objects.
    pub applicable: NodeId,
    /// The nodes of each requirement.
    pub requirements: Vec<RequirementPlan>,
    /// The objects that fail any requirement.
    pub failed: NodeId,
    /// Every facet and field of the specification, each with the classes that are asked for it.
    pub reads: Vec<(ClassSet, PlanNode)>,
}

impl SpecificationPlan {
    /// The nodes that the verdict is read from.
    pub fn roots(&self) -> impl Iterator<Item = NodeId> {
        self.requirements.iter().map(|requirement| requirement.failed).chain([self.applicable, self.failed])
    }
}

/// The nodes of one requirement.
#[derive(Clone, Debug)]
pub struct RequirementPlan {
    /// The facet as a node, unfolded, from which a report works out what was found instead.
    pub facet: PlanNode,
    /// The applicable objects that fail.
    pub failed: NodeId,
}

/// Specifications compiled for one release.
#[derive(Debug)]
pub struct Plan {
    /// The release whose classes and attributes the nodes name.
    pub release: Release,
    /// The graph.
    pub nodes: Vec<PlanNode>,
    /// The nodes of each specification given, or `None` for an invalid specification.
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
            .map(|specification| specification.invalid.is_none().then(|| graph.specification(specification)))
            .collect();
        let graph::Graph { nodes, matchers, .. } = graph;
        Self { release, nodes, specifications, is_optimised: options.optimise, matchers }
    }

    /// A matcher that a node names.
    pub fn matcher(&self, id: MatcherId) -> &Matcher {
        &self.matchers[id.0]
    }

    /// Which nodes a verdict depends on. Folding leaves others behind.
    pub fn live_nodes(&self) -> Vec<bool> {
        let mut live = vec![false; self.nodes.len()];
        for plan in self.specifications.iter().flatten() {
            plan.roots().for_each(|root| live[root.0] = true);
        }
        for id in (0..live.len()).rev() {
            if live[id] {
                self.nodes[id].inputs().iter().for_each(|input| live[input.0] = true);
            }
        }
        live
    }
}

#[cfg(test)]
mod tests;
