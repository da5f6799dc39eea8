//! Runs a plan on an index. Every node is a set of rows, computed at most once and only when needed.

pub(crate) mod associations;
pub(crate) mod predicate;
pub(crate) mod property;
pub(crate) mod unread;

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use idsieve_compiler::{AttributeQuery, Matcher, MatcherId, Node, NodeId, Pattern, Plan, Test};
use idsieve_index::{Blobs, Datum, Index, Postings, Real, Relation, Unit, reachable};
use roaring::{MultiOps, RoaringBitmap};

use self::predicate::Judgement;

/// A set of rows that results share with the plan's nodes.
pub(crate) type Rows = Arc<RoaringBitmap>;

pub(crate) struct Execution {
    pub index: Arc<Index>,
    pub plan: Arc<Plan>,
    /// Each node's rows, and the time it took with its inputs at hand.
    results: Vec<OnceLock<(Rows, Duration)>>,
    /// Of compared values: the types of unit that are not declared, and the units that cannot be converted.
    doubtful_units: Mutex<[BTreeSet<String>; 2]>,
}

impl Execution {
    pub fn new(index: Arc<Index>, plan: Arc<Plan>) -> Self {
        let results = plan.nodes.iter().map(|_| OnceLock::new()).collect();
        Self { index, plan, results, doubtful_units: Mutex::default() }
    }

    /// A node's rows. No node waits on the thread pool, so blocking on one that another thread computes is safe.
    pub fn rows(&self, id: NodeId) -> &Rows {
        let compute = || {
            let (start, mut waited) = (Instant::now(), Duration::ZERO);
            let rows = self.compute(&self.plan.nodes[id.0], &mut waited);
            (Arc::new(rows), start.elapsed().saturating_sub(waited))
        };
        &self.results[id.0].get_or_init(compute).0
    }

    /// The rows of a node that need not be in the graph.
    pub fn evaluate(&self, node: &Node) -> RoaringBitmap {
        self.compute(node, &mut Duration::default())
    }

    /// The size and time of a node, if it has been needed.
    pub fn measured(&self, id: NodeId) -> Option<(u64, Duration)> {
        self.results[id.0].get().map(|(rows, time)| (rows.len(), *time))
    }

    /// What was in doubt about the units of compared values.
    pub fn warnings(&self) -> Vec<String> {
        let [assumed, unconverted] =
            self.doubtful_units.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let assumed = (!assumed.is_empty()).then(|| {
            format!("the project declares no {}, so SI is assumed", Vec::from_iter(assumed).join(" or "))
        });
        let unconverted = unconverted.into_iter().map(|unit| {
            format!("values in {unit} cannot be converted to SI, so no rule's value matches them")
        });
        assumed.into_iter().chain(unconverted).collect()
    }

    pub fn matcher(&self, id: Option<MatcherId>) -> Option<&Matcher> {
        id.map(|id| self.plan.matcher(id))
    }

    fn compute(&self, node: &Node, waited: &mut Duration) -> RoaringBitmap {
        let index = &*self.index;
        let mut input = |id: NodeId| -> &RoaringBitmap {
            let start = Instant::now();
            let rows = self.rows(id);
            *waited += start.elapsed();
            rows
        };
        let may_skip = self.plan.is_optimised;
        match node {
            Node::Nothing => RoaringBitmap::new(),
            Node::Classes(classes) => index.rows_of(*classes),
            Node::Occurrences(types) => index.occurrences(input(*types)),
            Node::PredefinedType(name) => {
                index.predefined_types.union(|text| self.plan.matcher(*name).matches(text))
            }
            Node::Attribute(query, test) => self.attribute(query, *test),
            Node::Property(query, test) => property::rows(self, query, *test),
            Node::Classification(system, code) => {
                associations::classified(index, self.matcher(*system), self.matcher(*code))
            }
            Node::Material(label) => associations::made_of(index, self.matcher(*label)),
            Node::PartOf(relation, wholes) => reachable(&graphs(index, *relation), input(*wholes)),
            Node::Any(inputs) => inputs.iter().map(|&id| input(id)).union(),
            Node::Except(left, right) => match input(*left) {
                left if may_skip && left.is_empty() => RoaringBitmap::new(),
                left => left - input(*right),
            },
            Node::All(inputs) => {
                let mut order = inputs.clone();
                if may_skip {
                    order.sort_by_cached_key(|&id| self.estimate(id));
                }
                let mut rows = order.first().map(|&first| input(first).clone()).unwrap_or_default();
                for &next in order.iter().skip(1) {
                    if may_skip && rows.is_empty() {
                        break;
                    }
                    rows &= input(next);
                }
                rows
            }
        }
    }

    /// About how many rows a node has, from the index's counts alone. The smallest conjunct goes first.
    fn estimate(&self, id: NodeId) -> u64 {
        let index = &*self.index;
        let in_classes = |classes| index.tables_of(classes).map(|table| table.rows.len() as u64).sum::<u64>();
        let unless_none = |count: u32| if count == 0 { 0 } else { u64::MAX };
        match &self.plan.nodes[id.0] {
            Node::Nothing => 0,
            Node::Classes(classes) => in_classes(*classes),
            // As many as its classes, but dearer.
            Node::Attribute(query, _) => {
                query.columns.iter().map(|(_, classes)| in_classes(*classes)).sum::<u64>() + 1
            }
            Node::Property(query, _) => unless_none(property::columns(self, query).len() as u32),
            Node::Classification(..) => unless_none(index.classifications.rows.keys().len() as u32),
            Node::Material(_) => unless_none(index.materials.rows.keys().len() as u32),
            Node::All(inputs) => inputs.iter().map(|&input| self.estimate(input)).min().unwrap_or(0),
            Node::Any(inputs) => {
                inputs.iter().fold(0, |sum, &input| sum.saturating_add(self.estimate(input)))
            }
            Node::Except(left, _) => self.estimate(*left),
            Node::Occurrences(_) | Node::PredefinedType(_) | Node::PartOf(..) => u64::MAX,
        }
    }

    fn attribute(&self, query: &AttributeQuery, test: Test) -> RoaringBitmap {
        if test == Test::Satisfies && query.columns.len() > 1 {
            return self.attribute(query, Test::Matches) - self.attribute(query, Test::Violates);
        }
        let matcher = self.matcher(query.value);
        let passes = |datum: Datum<'_>| {
            self.note_unit(matcher, datum);
            match test {
                Test::Exists => datum != Datum::Null,
                Test::Matches | Test::Satisfies => {
                    predicate::judge_attribute(datum, matcher) == Judgement::Accepted
                }
                Test::Violates => predicate::judge_attribute(datum, matcher) == Judgement::WrongValue,
            }
        };
        let columns = query.columns.iter().flat_map(|&(name, classes)| {
            self.index.tables_of(classes).filter_map(move |table| table.column(name))
        });
        columns
            .inspect(|column| prepare(matcher, column.distinct()))
            .map(|column| {
                column.rows_with(
                    &(0..column.distinct()).map(|code| passes(column.value(code))).collect::<Vec<_>>(),
                )
            })
            .union()
    }

    #[inline]
    fn note_unit(&self, matcher: Option<&Matcher>, datum: Datum<'_>) {
        let (kind, name) = match (matcher, datum) {
            (Some(_), Datum::Real(Real { unit: Unit::Assumed(unit_type), .. })) => (0, unit_type),
            (Some(_), Datum::Real(Real { unit: Unit::Declared(label), si, .. })) if si.is_nan() => (1, label),
            _ => return,
        };
        let names = &mut self.doubtful_units.lock().unwrap_or_else(PoisonError::into_inner)[kind];
        if !names.contains(name) {
            names.insert(name.into());
        }
    }
}

/// Readies a matcher's patterns, if it is about to meet many values.
fn prepare(matcher: Option<&Matcher>, values: u32) {
    if let Some(matcher) = matcher.filter(|_| values > 10_000) {
        matcher.constraint.patterns.iter().for_each(Pattern::prepare_for_many);
    }
}

/// The links that a partOf facet follows.
pub(crate) fn graphs(index: &Index, relation: Option<idsieve_compiler::Relation>) -> Vec<&Postings> {
    use idsieve_compiler::Relation as Named;
    let graph = |named| {
        index.relation(match named {
            Named::Aggregates => Relation::Aggregates,
            Named::AssignsToGroup => Relation::Groups,
            Named::Contained => Relation::Contains,
            Named::Nests => Relation::Nests,
            Named::VoidsFills => Relation::VoidsFills,
        })
    };
    Named::ALL.into_iter().filter(|&named| relation.is_none_or(|wanted| wanted == named)).map(graph).collect()
}

/// The positions of the matching names within a sorted range of names.
pub(crate) fn matching(names: &Blobs, range: std::ops::Range<u32>, matcher: Option<&Matcher>) -> Vec<u32> {
    match matcher.and_then(|matcher| matcher.constraint.single()) {
        Some(name) => names.find(range, name).into_iter().collect(),
        None => range
            .filter(|&position| matcher.is_none_or(|matcher| matcher.matches(names.text(position))))
            .collect(),
    }
}

/// The rows that have something themselves, or from a type unless they are among those that override it.
pub(crate) fn with_heirs(
    index: &Index,
    owners: RoaringBitmap,
    overriding: impl FnOnce() -> RoaringBitmap,
) -> RoaringBitmap {
    let heirs = index.occurrences(&owners);
    if heirs.is_empty() { owners } else { owners | (heirs - overriding()) }
}
