//! Facets and cardinalities as set operations.

use idsieve_schema::ClassSet;

use super::graph::Graph;
use super::{
    AttributeQuery, NodeId, PlanNode, PropertyQuery, RequirementPlan, SpecificationPlan, UnknownClasses,
    ValueTest,
};
use crate::classes;
use crate::document::{Cardinality, Clause, Entity, Facet, FacetParameter, Specification, SpecificationKind};

impl Graph {
    pub(super) fn specification(&mut self, specification: &Specification) -> SpecificationPlan {
        if specification.form == SpecificationKind::File {
            return self.file_specification(specification);
        }
        let facets = specification.applicability.iter().map(|clause| &clause.facet);
        let form = specification.form;
        let classes = classes::selectable(facets.clone(), self.release);
        let conditions: Vec<PlanNode> =
            facets.clone().map(|facet| self.facet(facet, classes, form)).collect();
        let selection =
            self.intersection(std::iter::once(PlanNode::Classes(classes)).chain(conditions.clone()));
        let entity = facets
            .into_iter()
            .find_map(|facet| if let Facet::Entity(entity) = facet { Some(entity) } else { None });
        let unknown_classes =
            entity.map_or(UnknownClasses::Objects, |entity| self.unknown_classes(&entity.name));
        let applicable = self.add_or_unread(selection, classes, unknown_classes);
        self.with_requirements(specification, classes, conditions, applicable)
    }

    /// Lowers the requirements of a specification whose applicability is lowered already.
    pub(super) fn with_requirements(
        &mut self,
        specification: &Specification,
        classes: ClassSet,
        conditions: Vec<PlanNode>,
        applicable: NodeId,
    ) -> SpecificationPlan {
        let lower = |clause| self.requirement(clause, classes, applicable, specification.form);
        let requirements = Vec::from_iter(specification.requirements.iter().map(lower));
        let failed = match specification.cardinality {
            Cardinality::Prohibited => applicable,
            _ => self.add(PlanNode::Any(requirements.iter().map(|requirement| requirement.failed).collect())),
        };
        let reads = std::mem::take(&mut self.reads);
        SpecificationPlan { classes, conditions, applicable, requirements, failed, reads }
    }

    /// Adds the conjuncts, and returns their intersection without adding it.
    pub(super) fn intersection(&mut self, conjuncts: impl IntoIterator<Item = PlanNode>) -> PlanNode {
        PlanNode::All(conjuncts.into_iter().map(|node| self.add(node)).collect())
    }

    fn unknown_classes(&mut self, names: &FacetParameter) -> UnknownClasses {
        let matcher = self.matcher(names);
        match names.constraint.with_subclasses {
            true => UnknownClasses::Below(matcher),
            false => UnknownClasses::Named(matcher),
        }
    }

    /// Adds a selection. Nothing is known of an unread record, so such a record may be selected if its class could be.
    pub(super) fn add_or_unread(
        &mut self,
        selection: PlanNode,
        classes: ClassSet,
        unknown_classes: UnknownClasses,
    ) -> NodeId {
        let selection = self.add(selection);
        if !self.options.with_unread {
            return selection;
        }
        let unread = self.add(PlanNode::Unread(classes, unknown_classes));
        self.add(PlanNode::Any(vec![selection, unread]))
    }

    fn requirement(
        &mut self,
        clause: &Clause,
        classes: ClassSet,
        applicable: NodeId,
        form: SpecificationKind,
    ) -> RequirementPlan {
        if let Facet::Demand(demand) = &clause.facet {
            return self.demand(demand, classes, applicable);
        }
        let facet = self.facet(&clause.facet, classes, form);
        // Failures are the applicable objects that are in `within`, and not in `unless`.
        let (within, unless) = match (clause.cardinality, facet.clone()) {
            (Cardinality::Required, facet) => (None, Some(facet)),
            (Cardinality::Optional, PlanNode::Property(query, _)) => {
                (Some(PlanNode::Property(query, ValueTest::Violates)), None)
            }
            (Cardinality::Optional, facet) => {
                let present = match &facet {
                    PlanNode::Attribute(query, _) => {
                        let any_value = AttributeQuery { value: None, ..query.clone() };
                        Some(PlanNode::Attribute(any_value, ValueTest::Exists))
                    }
                    PlanNode::Classification(..) => Some(PlanNode::Classification(None, None)),
                    PlanNode::Material(_) => Some(PlanNode::Material(None)),
                    _ => None,
                };
                (present, Some(facet))
            }
            (Cardinality::Prohibited, PlanNode::Attribute(query, _)) => {
                let test = if query.value.is_some() { ValueTest::Matches } else { ValueTest::Exists };
                (Some(PlanNode::Attribute(query, test)), None)
            }
            (Cardinality::Prohibited, PlanNode::Property(query, _)) => {
                let names_a_value = query.value.is_some() || query.data_type.is_some();
                let test = if names_a_value { ValueTest::Matches } else { ValueTest::Exists };
                (Some(PlanNode::Property(query, test)), None)
            }
            (Cardinality::Prohibited, facet) => (Some(facet), None),
        };
        let mut failed = applicable;
        if let Some(within) = within {
            let within = self.add(within);
            failed = self.add(PlanNode::All(vec![failed, within]));
        }
        if let Some(unless) = unless {
            let unless = self.add(unless);
            failed = self.add(PlanNode::Except(failed, unless));
        }
        RequirementPlan { facet, failed }
    }

    /// The rows that meet a required facet. Only rows of `classes` need be right.
    pub(super) fn facet(&mut self, facet: &Facet, classes: ClassSet, form: SpecificationKind) -> PlanNode {
        let value = facet.value().map(|value| self.matcher(value));
        // Where a name matches several attributes or properties, IDS wants all of those to meet the facet. A query
        // wants any.
        let is_single = |name: &&FacetParameter| name.constraint.single().is_some();
        let test = |names: &[&FacetParameter]| match form {
            SpecificationKind::Ids => ValueTest::Satisfies,
            _ if names.iter().all(is_single) => ValueTest::Satisfies,
            _ => ValueTest::Matches,
        };
        let node = match facet {
            Facet::Entity(entity) => self.entity(entity, classes),
            Facet::PartOf { whole, relations, having } => {
                PlanNode::PartOf(relations.clone(), self.wholes(whole, having))
            }
            Facet::Attribute { name, .. } => {
                let columns = classes::attributes(&name.constraint, classes, self.release);
                PlanNode::Attribute(AttributeQuery { columns, value }, test(&[name]))
            }
            Facet::Property { set, name, data_type, .. } => {
                let query = PropertyQuery {
                    set: self.matcher(set),
                    name: self.matcher(name),
                    data_type: data_type.clone(),
                    value,
                };
                PlanNode::Property(query, test(&[set, name]))
            }
            Facet::Classification { system, .. } => {
                PlanNode::Classification(system.as_ref().map(|system| self.matcher(system)), value)
            }
            Facet::Material { .. } => PlanNode::Material(value),
            Facet::Demand(_) => PlanNode::Nothing,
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
            let lower = |clause: &Clause| self.facet(&clause.facet, classes, SpecificationKind::Rule);
            let facets = Vec::from_iter(having.iter().map(lower));
            wholes = self.intersection(std::iter::once(wholes).chain(facets));
        }
        self.add_or_unread(wholes, classes, unknown_classes)
    }

    fn entity(&mut self, entity: &Entity, within: ClassSet) -> PlanNode {
        let release = self.release;
        let named = classes::named(&entity.name.constraint, release) & within;
        let mut alternatives = vec![self.add(PlanNode::Classes(named))];
        for alias in classes::aliases(&entity.name.constraint, release) {
            let occurrence =
                release.class_id(alias.occurrence).into_iter().collect::<ClassSet>() & (within - named);
            let occurrence = self.add(PlanNode::Classes(occurrence));
            let types = release.class_id(alias.type_class).into_iter().collect();
            let types = self.add_or_unread(PlanNode::Classes(types), types, UnknownClasses::Objects);
            let typed = self.add(PlanNode::Occurrences(types));
            alternatives.push(self.add(PlanNode::All(vec![occurrence, typed])));
        }
        let mut conjuncts = vec![self.add(PlanNode::Any(alternatives))];
        if let Some(predefined) = &entity.predefined_type {
            let matcher = self.matcher(predefined);
            conjuncts.push(self.add(PlanNode::PredefinedType(matcher)));
        }
        PlanNode::All(conjuncts)
    }
}
