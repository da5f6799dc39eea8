//! Builds the graph. The optimiser lives here: each node is folded and shared as it is added.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashMap, HashTable};
use idsieve_schema::{ClassSet, Release};

use super::{MatcherId, NodeId, PlanNode, PlanOptions};
use crate::document::FacetParameter;
use crate::matcher::Matcher;

pub(super) struct Graph {
    pub release: Release,
    pub nodes: Vec<PlanNode>,
    pub matchers: Vec<Matcher>,
    pub options: PlanOptions,
    /// The facets and fields that the specification being lowered has read so far.
    pub reads: Vec<(ClassSet, PlanNode)>,
    known_nodes: HashMap<PlanNode, NodeId>,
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
    pub fn matcher(&mut self, parameter: &FacetParameter) -> MatcherId {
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
    pub fn add(&mut self, node: PlanNode) -> NodeId {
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
    fn fold(&mut self, node: PlanNode) -> PlanNode {
        let is_nothing = |id: &NodeId| self.nodes[id.0] == PlanNode::Nothing;
        match node {
            PlanNode::Classes(classes) if classes.is_empty() => PlanNode::Nothing,
            PlanNode::Attribute(query, _) if query.columns.is_empty() => PlanNode::Nothing,
            PlanNode::Occurrences(input)
            | PlanNode::PartOf(_, input)
            | PlanNode::Except(input, _)
            | PlanNode::Repeated(_, input)
            | PlanNode::Listed(_, _, input)
            | PlanNode::Holds(_, _, input)
                if is_nothing(&input) =>
            {
                PlanNode::Nothing
            }
            PlanNode::All(inputs) if inputs.iter().any(is_nothing) => PlanNode::Nothing,
            PlanNode::All(inputs) => self.fold_list(inputs, true),
            PlanNode::Any(inputs) => {
                self.fold_list(inputs.into_iter().filter(|input| !is_nothing(input)).collect(), false)
            }
            PlanNode::Except(left, right) => match (&self.nodes[left.0], &self.nodes[right.0]) {
                _ if left == right => PlanNode::Nothing,
                (left, PlanNode::Nothing) => left.clone(),
                (PlanNode::All(conjuncts), _) if conjuncts.contains(&right) => PlanNode::Nothing,
                (&PlanNode::Classes(left), &PlanNode::Classes(right)) => {
                    self.fold(PlanNode::Classes(left - right))
                }
                _ => node,
            },
            other => other,
        }
    }

    /// Flattens nested intersections, merges class sets, and puts the inputs in one order so that equal lists are shared.
    fn fold_list(&mut self, inputs: Vec<NodeId>, is_intersection: bool) -> PlanNode {
        let flat = inputs.into_iter().flat_map(|input| match &self.nodes[input.0] {
            PlanNode::All(inner) if is_intersection => inner.clone(),
            _ => vec![input],
        });
        let mut others = Vec::new();
        let mut classes = None::<ClassSet>;
        for input in flat {
            match self.nodes[input.0] {
                PlanNode::Classes(set) if is_intersection => classes = Some(classes.unwrap_or(set) & set),
                PlanNode::Classes(set) => classes = Some(classes.unwrap_or(set) | set),
                _ => others.push(input),
            }
        }
        if classes.is_some_and(|classes| classes.is_empty()) {
            return PlanNode::Nothing;
        }
        others.extend(classes.map(|classes| self.add(PlanNode::Classes(classes))));
        others.sort_unstable();
        others.dedup();
        match others[..] {
            [] => PlanNode::Nothing,
            [only] => self.nodes[only.0].clone(),
            _ if is_intersection => PlanNode::All(others),
            _ => PlanNode::Any(others),
        }
    }
}
