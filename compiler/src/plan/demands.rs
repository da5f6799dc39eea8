//! The demands of project rules as set operations.

use idsieve_schema::ClassSet;

use super::graph::Graph;
use super::{Node, NodeId, RequirementPlan, SpecificationPlan, Strangers, Test};
use crate::classes;
use crate::document::{Clause, Demand, Facet, Form, Specification};

impl Graph {
    /// Lowers a table of project rules about the file as a whole, which applies to the one row of the file.
    pub(super) fn file_specification(&mut self, specification: &Specification) -> SpecificationPlan {
        let is_georeference = |clause: &Clause| matches!(&clause.facet, Facet::Demand(Demand::Fact(fact, _)) if fact.is_georeference());
        let classes = match specification.requirements.iter().any(is_georeference) {
            true => classes::georeferencing(self.release),
            false => ClassSet::default(),
        };
        let applicable = self.add(Node::File);
        self.with_requirements(specification, classes, Vec::new(), applicable)
    }

    pub(super) fn demand(
        &mut self,
        demand: &Demand,
        classes: ClassSet,
        applicable: NodeId,
    ) -> RequirementPlan {
        let facet = match demand {
            Demand::Forbid(clauses) => {
                let conjuncts = Vec::from_iter(clauses.iter().map(|clause| self.any_value(clause, classes)));
                self.intersection(conjuncts)
            }
            Demand::Parent(parent) => {
                let objects = classes::of_release(self.release).objects;
                let allowed = self.wholes(parent, &[]);
                let all = self.add_or_unread(Node::Classes(objects), objects, Strangers::Objects);
                let others = self.add(Node::Except(all, allowed));
                Node::Except(self.add(Node::Children(allowed)), self.add(Node::Children(others)))
            }
            Demand::Unique(field) => {
                Node::Repeated(self.any_value(&field.clause, classes).into(), applicable)
            }
            Demand::Listed(field, list) => {
                Node::Listed(self.any_value(&field.clause, classes).into(), list.clone(), applicable)
            }
            Demand::Compare(fields, comparison) => {
                let fields = fields.iter().map(|field| self.any_value(&field.clause, classes)).collect();
                Node::Holds(fields, comparison.clone(), applicable)
            }
            Demand::Fact(fact, value) => {
                let node = Node::Fact(fact.clone(), value.as_ref().map(|value| self.matcher(value)));
                self.reads.push((classes, node.clone()));
                node
            }
        };
        let rows = self.add(facet.clone());
        let failed = match demand {
            Demand::Forbid(_) | Demand::Unique(_) => Node::All(vec![applicable, rows]),
            _ => Node::Except(applicable, rows),
        };
        RequirementPlan { facet, failed: self.add(failed) }
    }

    /// The rows that have at least one value that meets a facet, whatever other values the rows have.
    fn any_value(&mut self, clause: &Clause, classes: ClassSet) -> Node {
        match self.facet(&clause.facet, classes, Form::Rule) {
            Node::Attribute(query, _) => Node::Attribute(query, Test::Matches),
            Node::Property(query, _) => Node::Property(query, Test::Matches),
            other => other,
        }
    }
}
