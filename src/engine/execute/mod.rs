//! Runs a plan on an index. Every node is a set of rows, computed at most once and only when needed.

pub(crate) mod associations;
mod attribute;
pub(crate) mod demands;
pub(crate) mod facts;
pub(crate) mod field;
pub(crate) mod georeference;
pub(crate) mod inheritance;
pub(crate) mod part_of;
pub(crate) mod predicate;
pub(crate) mod property;
pub(crate) mod truth;

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use idsieve_compiler::{Matcher, MatcherId, NodeId, Pattern, Plan, PlanNode, UnknownClasses};
use idsieve_index::meaning::georeference::MapSurvey;
use idsieve_index::{Blobs, Datum, DoubtSubject, Index, Real, Unit, UnreadKind};
use idsieve_schema::ClassSet;
use roaring::RoaringBitmap;

use self::truth::{Truth, Unknown};

/// One plan on one index, with the nodes that have been computed so far.
pub(crate) struct Execution {
    pub index: Arc<Index>,
    pub plan: Arc<Plan>,
    pub file_name: Option<String>,
    /// What the geometry shows of the georeference, or why that is unknown. It is empty unless a rule asks.
    pub map_survey: Result<MapSurvey, String>,
    /// Each node's rows, and the time that the node took without its inputs.
    results: Vec<OnceLock<(Truth, Duration)>>,
    /// The unit types that compared values need but the project does not declare.
    assumed_units: Mutex<BTreeSet<String>>,
    /// Gives the time since some fixed moment. The default clock stands still, so nodes are not timed.
    pub clock: fn() -> Duration,
}

impl Execution {
    pub fn new(index: Arc<Index>, plan: Arc<Plan>, file_name: Option<String>) -> Self {
        let results = plan.nodes.iter().map(|_| OnceLock::new()).collect();
        Self {
            index,
            plan,
            file_name,
            map_survey: Ok(MapSurvey::default()),
            results,
            assumed_units: Mutex::default(),
            clock: Duration::default,
        }
    }

    /// A node's rows. No node waits on the thread pool, so blocking on one that another thread computes is safe.
    pub fn rows(&self, id: NodeId) -> &Truth {
        let compute = || {
            let start = (self.clock)();
            let mut waited = Duration::ZERO;
            let rows = self.compute(&self.plan.nodes[id.0], &mut waited);
            (rows, (self.clock)().saturating_sub(start + waited))
        };
        &self.results[id.0].get_or_init(compute).0
    }

    /// The rows of a node that need not be in the graph.
    pub fn evaluate(&self, node: &PlanNode) -> Truth {
        self.compute(node, &mut Duration::default())
    }

    /// The number of rows and the time of a node, if the node has been computed.
    pub fn measured(&self, id: NodeId) -> Option<(u64, Duration)> {
        self.results[id.0].get().map(|(rows, time)| (rows.known.len(), *time))
    }

    /// A warning if SI was assumed for any compared value.
    pub fn warning(&self) -> Option<String> {
        let assumed =
            Vec::from_iter(self.assumed_units.lock().unwrap_or_else(PoisonError::into_inner).clone());
        (!assumed.is_empty())
            .then(|| format!("the project declares no {}, so SI is assumed", assumed.join(" or ")))
    }

    pub fn matcher(&self, id: Option<MatcherId>) -> Option<&Matcher> {
        id.map(|id| self.plan.matcher(id))
    }

    fn compute(&self, node: &PlanNode, waited: &mut Duration) -> Truth {
        let index = &*self.index;
        let mut input = |id: NodeId| -> &Truth {
            let start = (self.clock)();
            let rows = self.rows(id);
            *waited += (self.clock)().saturating_sub(start);
            rows
        };
        let may_skip = self.plan.is_optimised;
        match node {
            PlanNode::Nothing => Truth::default(),
            PlanNode::Classes(classes) => index.rows_of(*classes).into(),
            PlanNode::Unread(classes, strangers) => self.unread(*classes, *strangers).into(),
            PlanNode::Occurrences(types) => inheritance::occurrences(index, input(*types)),
            PlanNode::PredefinedType(name) => {
                let known = index.predefined_types.union(|text| self.plan.matcher(*name).matches(text));
                let doubts = index.doubts.iter().filter(|doubt| doubt.about == DoubtSubject::PredefinedType);
                Truth::new(known, &Unknown::from_doubts(doubts))
            }
            PlanNode::Attribute(query, test) => attribute::rows(self, query, *test),
            PlanNode::Property(query, test) => property::rows(self, query, *test),
            PlanNode::Classification(system, code) => {
                associations::classified(index, self.matcher(*system), self.matcher(*code))
            }
            PlanNode::Material(label) => associations::made_of(index, self.matcher(*label)),
            PlanNode::PartOf(relations, wholes) => part_of::parts(index, relations, input(*wholes)),
            PlanNode::Children(parents) => part_of::children(index, input(*parents)),
            PlanNode::Repeated(field, rows) => demands::repeated(self, field, input(*rows)),
            PlanNode::Listed(field, list, rows) => demands::listed(self, field, list, input(*rows)),
            PlanNode::Holds(fields, comparison, rows) => {
                demands::holds(self, fields, comparison, input(*rows))
            }
            PlanNode::File => RoaringBitmap::from([index.file_row()]).into(),
            PlanNode::Fact(fact, value) => facts::rows(self, fact, self.matcher(*value)),
            PlanNode::Any(inputs) => Truth::any(inputs.iter().map(|&id| input(id))),
            PlanNode::Except(left, right) => match input(*left) {
                left if may_skip && left.is_empty() => Truth::default(),
                left => left.except(input(*right)),
            },
            PlanNode::All(inputs) => {
                let mut order = inputs.clone();
                if may_skip {
                    order.sort_by_cached_key(|&id| self.estimate(id));
                }
                let mut rows = order.first().map(|&first| input(first).clone()).unwrap_or_default();
                for &next in order.iter().skip(1) {
                    if may_skip && rows.is_empty() {
                        break;
                    }
                    rows = rows.and(input(next));
                }
                rows
            }
        }
    }

    fn unread(&self, classes: ClassSet, strangers: UnknownClasses) -> Unknown {
        let allows = |matcher, name: &str| {
            idsieve_compiler::classes::allows(self.plan.matcher(matcher), name, self.index.release)
        };
        unread(&self.index, classes, |name, form| match strangers {
            UnknownClasses::Objects => form == UnreadKind::Object,
            UnknownClasses::Named(matcher) => allows(matcher, name),
            UnknownClasses::Below(matcher) => form == UnreadKind::Object || allows(matcher, name),
        })
    }

    /// DoubtSubject how many rows a node has, from the index's counts alone. The smallest conjunct goes first.
    fn estimate(&self, id: NodeId) -> u64 {
        let index = &*self.index;
        let in_classes = |classes| index.tables_of(classes).map(|table| table.rows.len() as u64).sum::<u64>();
        let all_or_none = |count: u32| if count == 0 { 0 } else { u64::MAX };
        match &self.plan.nodes[id.0] {
            PlanNode::Nothing | PlanNode::Unread(..) | PlanNode::File => 0,
            PlanNode::Classes(classes) => in_classes(*classes),
            // An attribute has as many rows as its classes, but costs more, so it goes after them.
            PlanNode::Attribute(query, _) => {
                query.columns.iter().map(|(_, classes)| in_classes(*classes)).sum::<u64>() + 1
            }
            PlanNode::Property(query, _) => all_or_none(property::columns(self, query).len() as u32),
            PlanNode::Classification(..) => all_or_none(index.classifications.rows.keys().len() as u32),
            PlanNode::Material(_) => all_or_none(index.materials.rows.keys().len() as u32),
            PlanNode::All(inputs) => inputs.iter().map(|&input| self.estimate(input)).min().unwrap_or(0),
            PlanNode::Any(inputs) => inputs.iter().map(|&id| self.estimate(id)).fold(0, u64::saturating_add),
            PlanNode::Except(left, _) => self.estimate(*left),
            _ => u64::MAX,
        }
    }

    /// Remembers a compared value whose unit is assumed, for [`Execution::warning`].
    #[inline]
    fn note_unit(&self, is_compared: bool, datum: Datum<'_>) {
        if let (true, Datum::Real(Real { unit: Unit::Assumed(unit_type), .. })) = (is_compared, datum) {
            let assumed = &mut self.assumed_units.lock().unwrap_or_else(PoisonError::into_inner);
            if !assumed.contains(unit_type) {
                assumed.insert(unit_type.into());
            }
        }
    }
}

/// The unread records that could be of one of `classes`. `counts` decides for a class that the release lacks.
pub(crate) fn unread(index: &Index, classes: ClassSet, counts: impl Fn(&str, UnreadKind) -> bool) -> Unknown {
    Unknown::from_doubts(index.unread().filter(|doubt| {
        let DoubtSubject::Record { classes: names, form } = &doubt.about else { return false };
        names.iter().any(|name| match index.release.class_id(name) {
            Some(class) => classes.contains(class),
            None => counts(name, *form),
        })
    }))
}

/// Prepares a matcher's patterns for speed, if the matcher is about to test many values.
fn prepare(matcher: Option<&Matcher>, values: u32) {
    if let Some(matcher) = matcher.filter(|_| values > 10_000) {
        matcher.constraint.patterns.iter().for_each(Pattern::prepare_for_many);
    }
}

/// The positions of the matching names within a sorted range of names.
pub(crate) fn matching(names: &Blobs, range: std::ops::Range<u32>, matcher: Option<&Matcher>) -> Vec<u32> {
    match matcher.and_then(|matcher| matcher.constraint.single()) {
        Some(name) => names.find(range, name).into_iter().collect(),
        None => range.filter(|&at| matcher.is_none_or(|matcher| matcher.matches(names.text(at)))).collect(),
    }
}
