//! Facets and cardinalities as set operations.

use idsieve_schema::ClassSet;

use super::graph::Graph;
use super::{
    AttributeQuery, Node, NodeId, PropertyQuery, RequirementPlan, SpecificationPlan, Strangers, Test,
};
use crate::classes;
use crate::document::{Cardinality, Clause, Entity, Facet, Form, Parameter, Specification};

impl Graph {
    pub(super) fn specification(&mut self, specification: &Specification) -> SpecificationPlan {
        if specification.form == Form::File {
            return self.file_specification(specification);
        }
        let facets = specification.applicability.iter().map(|clause| &clause.facet);
        let form = specification.form;
        let classes = classes::selectable(facets.clone(), self.release);
        let conditions: Vec<Node> = facets.clone().map(|facet| self.facet(facet, classes, form)).collect();
        let selection = self.intersection(std::iter::once(Node::Classes(classes)).chain(conditions.clone()));
        let entity = facets
            .into_iter()
            .find_map(|facet| if let Facet::Entity(entity) = facet { Some(entity) } else { None });
        let unknown_classes = entity.map_or(Strangers::Objects, |entity| self.unknown_classes(&entity.name));
        let applicable = self.add_or_unread(selection, classes, unknown_classes);
        self.with_requirements(specification, classes, conditions, applicable)
    }

    /// Lowers the requirements of a specification whose applicability is lowered already.
    pub(super) fn with_requirements(
        &mut self,
        specification: &Specification,
        classes: ClassSet,
        conditions: Vec<Node>,
        applicable: NodeId,
    ) -> SpecificationPlan {
        let lower = |clause| self.requirement(clause, classes, applicable, specification.form);
        let requirements = Vec::from_iter(specification.requirements.iter().map(lower));
        let failed = match specification.cardinality {
            Cardinality::Prohibited => applicable,
            _ => self.add(Node::Any(requirements.iter().map(|requirement| requirement.failed).collect())),
        };
        let reads = std::mem::take(&mut self.reads);
        SpecificationPlan { classes, conditions, applicable, requirements, failed, reads }
    }

    /// Adds the conjuncts, and returns their intersection without adding it.
    pub(super) fn intersection(&mut self, conjuncts: impl IntoIterator<Item = Node>) -> Node {
        Node::All(conjuncts.into_iter().map(|node| self.add(node)).collect())
    }

    fn unknown_classes(&mut self, names: &Parameter) -> Strangers {
        let matcher = self.matcher(names);
        if names.constraint.with_subclasses { Strangers::Below(matcher) } else { Strangers::Named(matcher) }
    }

    /// Adds a selection. Nothing is known of an unread record, so such a record may be selected if its class could be.
    pub(super) fn add_or_unread(
        &mut self,
        selection: Node,
        classes: ClassSet,
        unknown_classes: Strangers,
    ) -> NodeId {
        let selection = self.add(selection);
        if !self.options.with_unread {
            return selection;
        }
        let unread = self.add(Node::Unread(classes, unknown_classes));
        self.add(Node::Any(vec![selection, unread]))
    }

    fn requirement(
        &mut self,
        clause: &Clause,
        classes: ClassSet,
        applicable: NodeId,
        form: Form,
    ) -> RequirementPlan {
        if let Facet::Demand(demand) = &clause.facet {
            return self.demand(demand, classes, applicable);
        }
        let facet = self.facet(&clause.facet, classes, form);
        // Failures are the applicable objects that are in `within`, and not in `unless`.
        let (within, unless) = match (clause.cardinality, facet.clone()) {
            (Cardinality::Required, facet) => (None, Some(facet)),
            (Cardinality::Optional, Node::Property(query, _)) => {
                (Some(Node::Property(query, Test::Violates)), None)
            }
            (Cardinality::Optional, facet) => {
                let present = match &facet {
                    Node::Attribute(query, _) => {
                        Some(Node::Attribute(AttributeQuery { value: None, ..query.clone() }, Test::Exists))
                    }
                    Node::Classification(..) => Some(Node::Classification(None, None)),
                    Node::Material(_) => Some(Node::Material(None)),
                    _ => None,
                };
                (present, Some(facet))
            }
            (Cardinality::Prohibited, Node::Attribute(query, _)) => {
                let test = if query.value.is_some() { Test::Matches } else { Test::Exists };
                (Some(Node::Attribute(query, test)), None)
            }
            (Cardinality::Prohibited, Node::Property(query, _)) => {
                let names_a_value = query.value.is_some() || query.data_type.is_some();
                let test = if names_a_value { Test::Matches } else { Test::Exists };
                (Some(Node::Property(query, test)), None)
            }
            (Cardinality::Prohibited, facet) => (Some(facet), None),
        };
        let mut failed = applicable;
        if let Some(within) = within {
            let within = self.add(within);
            failed = self.add(Node::All(vec![failed, within]));
        }
        if let Some(unless) = unless {
            let unless = self.add(unless);
            failed = self.add(Node::Except(failed, unless));
        }
        RequirementPlan { facet, failed }
    }

    /// The rows that meet a required facet. Only rows of `classes` need be right.
    pub(super) fn facet(&mut self, facet: &Facet, classes: ClassSet, form: Form) -> Node {
        let value = facet.value().map(|value| self.matcher(value));
        // Where a name matches several attributes or properties, IDS wants all of those to meet the facet. A query wants any.
        let test = |names: &[&Parameter]| match form == Form::Ids
            || names.iter().all(|name| name.constraint.single().is_some())
        {
            true => Test::Satisfies,
            false => Test::Matches,
        };
        let node = match facet {
            Facet::Entity(entity) => self.entity(entity, classes),
            Facet::PartOf { whole, relations, having } => {
                Node::PartOf(relations.clone(), self.wholes(whole, having))
            }
            Facet::Attribute { name, .. } => {
                let columns = classes::attributes(&name.constraint, classes, self.release);
                Node::Attribute(AttributeQuery { columns, value }, test(&[name]))
            }
            Facet::Property { set, name, data_type, .. } => {
                let query = PropertyQuery {
                    set: self.matcher(set),
                    name: self.matcher(name),
                    data_type: data_type.clone(),
                    value,
                };
                Node::Property(query, test(&[set, name]))
            }
            Facet::Classification { system, .. } => {
                Node::Classification(system.as_ref().map(|system| self.matcher(system)), value)
            }
            Facet::Material { .. } => Node::Material(value),
            Facet::Demand(_) => Node::Nothing,
        };
        self.reads.push((classes, node.clone()));
        node
    }

    /// The objects of a class that meet some facets.
    pub(super) fn wholes(&mut self, whole: &Entity, having: &[Clause]) -> NodeId {
        let objects = classes::of_release(self.release).objects;
        let classes = classes::candidates(&whole.name.constraint, self.release) & objects;
        let mut wholes = self.entity(whole, objects);
        let unknown_classes = self.unknown_classes(&whole.name);
        if !having.is_empty() {
            let facets: Vec<Node> =
                having.iter().map(|clause| self.facet(&clause.facet, classes, Form::Rule)).collect();
            wholes = self.intersection(std::iter::once(wholes).chain(facets));
        }
        self.add_or_unread(wholes, classes, unknown_classes)
    }

    fn entity(&mut self, entity: &Entity, within: ClassSet) -> Node {
        let release = self.release;
        let named = classes::named(&entity.name.constraint, release) & within;
        let mut alternatives = vec![self.add(Node::Classes(named))];
        for alias in classes::aliases(&entity.name.constraint, release) {
            let occurrence =
                release.class_id(alias.occurrence).into_iter().collect::<ClassSet>() & (within - named);
            let occurrence = self.add(Node::Classes(occurrence));
            let types = release.class_id(alias.type_class).into_iter().collect();
            let types = self.add_or_unread(Node::Classes(types), types, Strangers::Objects);
            let typed = self.add(Node::Occurrences(types));
            alternatives.push(self.add(Node::All(vec![occurrence, typed])));
        }
        let mut conjuncts = vec![self.add(Node::Any(alternatives))];
        if let Some(predefined) = &entity.predefined_type {
            let matcher = self.matcher(predefined);
            conjuncts.push(self.add(Node::PredefinedType(matcher)));
        }
        Node::All(conjuncts)
    }
}
