//! The demands of project rules as set operations.

use idsieve_schema::ClassSet;

use super::graph::Graph;
use super::{NodeId, PlanNode, RequirementPlan, SpecificationPlan, UnknownClasses};
use crate::classes;
use crate::document::{Clause, Facet, ProjectDemand, Specification, SpecificationKind};

impl Graph {
    /// Lowers a table of project rules about the file as a whole, which applies to the one row of the file.
    pub(super) fn file_specification(&mut self, specification: &Specification) -> SpecificationPlan {
        let is_georeference = |clause: &Clause| match &clause.facet {
            Facet::Demand(ProjectDemand::Fact(fact, _)) => fact.is_georeference(),
            _ => false,
        };
        let classes = match specification.requirements.iter().any(is_georeference) {
            true => classes::georeferencing(self.release),
            false => ClassSet::default(),
        };
        let applicable = self.add(PlanNode::File);
        self.with_requirements(specification, classes, Vec::new(), applicable)
    }

    pub(super) fn demand(
        &mut self,
        demand: &ProjectDemand,
        classes: ClassSet,
        applicable: NodeId,
    ) -> RequirementPlan {
        let facet = match demand {
            ProjectDemand::Forbid(clauses) => {
                let conjuncts = Vec::from_iter(clauses.iter().map(|clause| self.any_value(clause, classes)));
                self.intersection(conjuncts)
            }
            ProjectDemand::Parent(parent) => {
                let objects = classes::of_release(self.release).objects;
                let allowed = self.wholes(parent, &[]);
                let all = self.add_or_unread(PlanNode::Classes(objects), objects, UnknownClasses::Objects);
                let others = self.add(PlanNode::Except(all, allowed));
                PlanNode::Except(self.add(PlanNode::Children(allowed)), self.add(PlanNode::Children(others)))
            }
            ProjectDemand::Unique(field) => {
                PlanNode::Repeated(self.any_value(&field.clause, classes).into(), applicable)
            }
            ProjectDemand::Listed(field, list) => {
                PlanNode::Listed(self.any_value(&field.clause, classes).into(), list.clone(), applicable)
            }
            ProjectDemand::Compare(fields, comparison) => {
                let fields = fields.iter().map(|field| self.any_value(&field.clause, classes)).collect();
                PlanNode::Holds(fields, comparison.clone(), applicable)
            }
            ProjectDemand::Fact(fact, value) => {
                let node = PlanNode::Fact(fact.clone(), value.as_ref().map(|value| self.matcher(value)));
                self.reads.push((classes, node.clone()));
                node
            }
        };
        let rows = self.add(facet.clone());
        let failed = match demand {
            ProjectDemand::Forbid(_) | ProjectDemand::Unique(_) => PlanNode::All(vec![applicable, rows]),
            _ => PlanNode::Except(applicable, rows),
        };
        RequirementPlan { facet, failed: self.add(failed) }
    }

    fn any_value(&mut self, clause: &Clause, classes: ClassSet) -> PlanNode {
        self.facet(&clause.facet, classes, SpecificationKind::Rule).for_any_value()
    }
}
