//! Builds the graph. The optimiser lives here: each node is folded and shared as it is added.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashMap, HashTable};
use idsieve_schema::{ClassSet, Release};

use super::{MatcherId, Node, NodeId, PlanOptions};
use crate::document::Parameter;
use crate::matcher::Matcher;

pub(super) struct Graph {
    pub release: Release,
    pub nodes: Vec<Node>,
    pub matchers: Vec<Matcher>,
    pub options: PlanOptions,
    /// The facets and fields that the specification being lowered has read so far.
    pub reads: Vec<(ClassSet, Node)>,
    known_nodes: HashMap<Node, NodeId>,
    known_matchers: HashTable<(u64, MatcherId)>,
    hasher: DefaultHashBuilder,
}

impl Graph {
    pub fn new(release: Release, options: PlanOptions) -> Self {
        Self {
            release,
            options,
            nodes: Vec::new(),
            matchers: Vec::new(),
            reads: Vec::new(),
            known_nodes: HashMap::new(),
            known_matchers: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
        }
    }

    /// The matcher for a parameter. Equal constraints share one matcher.
    pub fn matcher(&mut self, parameter: &Parameter) -> MatcherId {
        let hash = self.hasher.hash_one(&parameter.constraint);
        let is_same = |(_, id): &(u64, MatcherId)| self.matchers[id.0].constraint == parameter.constraint;
        if let Some(&(_, id)) = self.known_matchers.find(hash, is_same) {
            return id;
        }
        let id = MatcherId(self.matchers.len());
        self.matchers.push(Matcher::new(&parameter.constraint));
        self.known_matchers.insert_unique(hash, (hash, id), |(hash, _)| *hash);
        id
    }

    /// Adds a node. The optimiser folds the node first, and reuses an equal node if the graph has one.
    pub fn add(&mut self, node: Node) -> NodeId {
        let next = NodeId(self.nodes.len());
        if !self.options.optimise {
            self.nodes.push(node);
            return next;
        }
        let node = self.fold(node);
        *self.known_nodes.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            NodeId(self.nodes.len() - 1)
        })
    }

    /// Simplifies a node by what is known without a model: empty sets, equal inputs and sets of classes.
    fn fold(&mut self, node: Node) -> Node {
        let is_nothing = |id: &NodeId| self.nodes[id.0] == Node::Nothing;
        match node {
            Node::Classes(classes) if classes.is_empty() => Node::Nothing,
            Node::Attribute(query, _) if query.columns.is_empty() => Node::Nothing,
            Node::Occurrences(input)
            | Node::PartOf(_, input)
            | Node::Except(input, _)
            | Node::Repeated(_, input)
            | Node::Listed(_, _, input)
            | Node::Holds(_, _, input)
                if is_nothing(&input) =>
            {
                Node::Nothing
            }
            Node::All(inputs) if inputs.iter().any(is_nothing) => Node::Nothing,
            Node::All(inputs) => self.fold_list(inputs, true),
            Node::Any(inputs) => {
                self.fold_list(inputs.into_iter().filter(|input| !is_nothing(input)).collect(), false)
            }
            Node::Except(left, right) => match (&self.nodes[left.0], &self.nodes[right.0]) {
                _ if left == right => Node::Nothing,
                (left, Node::Nothing) => left.clone(),
                (Node::All(conjuncts), _) if conjuncts.contains(&right) => Node::Nothing,
                (&Node::Classes(left), &Node::Classes(right)) => self.fold(Node::Classes(left - right)),
                _ => node,
            },
            other => other,
        }
    }

    /// Flattens nested intersections, merges class sets, and puts the inputs in one order so that equal lists are shared.
    fn fold_list(&mut self, inputs: Vec<NodeId>, is_intersection: bool) -> Node {
        let flat = inputs.into_iter().flat_map(|input| match &self.nodes[input.0] {
            Node::All(inner) if is_intersection => inner.clone(),
            _ => vec![input],
        });
        let mut others = Vec::new();
        let mut classes = None::<ClassSet>;
        for input in flat {
            match self.nodes[input.0] {
                Node::Classes(set) => {
                    classes =
                        Some(classes.map_or(set, |all| if is_intersection { all & set } else { all | set }))
                }
                _ => others.push(input),
            }
        }
        if classes.is_some_and(|classes| classes.is_empty()) {
            return Node::Nothing;
        }
        others.extend(classes.map(|classes| self.add(Node::Classes(classes))));
        others.sort_unstable();
        others.dedup();
        match others[..] {
            [] => Node::Nothing,
            [only] => self.nodes[only.0].clone(),
            _ if is_intersection => Node::All(others),
            _ => Node::Any(others),
        }
    }
}
