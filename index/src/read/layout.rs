//! What to do with the records of each class, decided once from the scope.

use idsieve_schema::{Attribute, ClassId, ClassSet, Release};

use crate::index::Relation;
use crate::scope::Scope;
use crate::step::head::Keywords;

/// Attributes that name an object in a report or give its predefined type.
const IDENTITY: [&str; 9] = [
    "GlobalId",
    "Name",
    "Description",
    "Tag",
    "PredefinedType",
    "ObjectType",
    "ElementType",
    "ProcessType",
    "ResourceType",
];

/// A kind of link that records state between instance ids.
#[derive(Clone, Copy)]
pub(crate) enum Link {
    Relation(Relation),
    /// From a property set to its owner.
    Properties,
    /// From a classification reference to what it classifies.
    Classification,
    /// From a material to what is made of it.
    Material,
}

impl Link {
    pub const COUNT: usize = Relation::ALL.len() + 3;

    pub fn index(self) -> usize {
        match self {
            Self::Properties => 0,
            Self::Classification => 1,
            Self::Material => 2,
            Self::Relation(relation) => 3 + relation as usize,
        }
    }
}

/// One end of a link: the references in an attribute, or with `None` the record itself.
pub(crate) type LinkEnd = Option<usize>;

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Role {
    #[default]
    None,
    Property,
    /// A property set, with the positions of its name and its members.
    Set {
        name: usize,
        members: usize,
    },
    /// A set such as IfcDoorLiningProperties, whose own attributes are its properties.
    PredefinedSet,
    /// A unit, material or classification: few, linked to each other, and kept as text until the end.
    Resource,
    /// An IfcPropertyEnumeration, which is a resource only in the rare case that it has a unit.
    Enumeration,
}

#[derive(Default)]
pub(crate) struct ClassLayout {
    pub attributes: Vec<&'static Attribute>,
    /// The positions of the attributes to keep, if the class gets rows.
    pub columns: Option<Vec<usize>>,
    /// The attribute that leads to the unit of the record's own measures.
    pub own_unit: Option<usize>,
    pub links: Vec<(Link, LinkEnd, LinkEnd)>,
    pub role: Role,
}

impl ClassLayout {
    pub fn position(&self, attribute: &str) -> Option<usize> {
        self.attributes.iter().position(|candidate| candidate.name == attribute)
    }
}

pub(crate) struct Layout {
    pub release: Release,
    pub scope: Scope,
    pub keywords: &'static Keywords,
    pub classes: Vec<ClassLayout>,
    /// The classes whose records are parsed.
    pub wanted: ClassSet,
    pub objects: ClassSet,
    /// Objects of classes that the release lacks get rows in this abstract class, so that
    /// relations through them are still followed.
    pub unknown_objects: Option<ClassId>,
}

pub(crate) const MATERIALS: [&str; 7] = [
    "IFCMATERIALDEFINITION",
    "IFCMATERIALUSAGEDEFINITION",
    "IFCMATERIAL",
    "IFCMATERIALLIST",
    "IFCMATERIALLAYER",
    "IFCMATERIALLAYERSET",
    "IFCMATERIALLAYERSETUSAGE",
];
pub(crate) const CLASSIFICATIONS: [&str; 2] = ["IFCCLASSIFICATION", "IFCCLASSIFICATIONREFERENCE"];
const UNITS: [&str; 8] = [
    "IFCPROJECT",
    "IFCUNITASSIGNMENT",
    "IFCNAMEDUNIT",
    "IFCDERIVEDUNIT",
    "IFCDERIVEDUNITELEMENT",
    "IFCMONETARYUNIT",
    "IFCMEASUREWITHUNIT",
    "IFCCOORDINATEREFERENCESYSTEM",
];
const PROPERTIES: [&str; 6] = [
    "IFCPROPERTYSINGLEVALUE",
    "IFCPROPERTYLISTVALUE",
    "IFCPROPERTYENUMERATEDVALUE",
    "IFCPROPERTYBOUNDEDVALUE",
    "IFCPROPERTYTABLEVALUE",
    "IFCPHYSICALSIMPLEQUANTITY",
];
/// Classes of property set, and the attribute that lists the members.
const SETS: [(&str, &str); 4] = [
    ("IFCPROPERTYSET", "HasProperties"),
    ("IFCELEMENTQUANTITY", "Quantities"),
    ("IFCEXTENDEDPROPERTIES", "Properties"),
    ("IFCEXTENDEDMATERIALPROPERTIES", "ExtendedProperties"),
];
/// Class, link, and the attributes at its two ends. The empty name is the record itself.
#[rustfmt::skip]
const LINKS: [(&str, Link, &str, &str); 20] = [
    ("IFCRELDEFINESBYTYPE", Link::Relation(Relation::Type), "RelatingType", "RelatedObjects"),
    ("IFCRELAGGREGATES", Link::Relation(Relation::Aggregates), "RelatingObject", "RelatedObjects"),
    ("IFCRELASSIGNSTOGROUP", Link::Relation(Relation::Groups), "RelatingGroup", "RelatedObjects"),
    ("IFCRELCONTAINEDINSPATIALSTRUCTURE", Link::Relation(Relation::Contains), "RelatingStructure", "RelatedElements"),
    ("IFCRELNESTS", Link::Relation(Relation::Nests), "RelatingObject", "RelatedObjects"),
    ("IFCRELVOIDSELEMENT", Link::Relation(Relation::VoidsFills), "RelatingBuildingElement", "RelatedOpeningElement"),
    ("IFCRELFILLSELEMENT", Link::Relation(Relation::VoidsFills), "RelatingOpeningElement", "RelatedBuildingElement"),
    ("IFCRELCONNECTSPORTTOELEMENT", Link::Relation(Relation::Ports), "RelatedElement", "RelatingPort"),
    ("IFCRELCONNECTSPORTS", Link::Relation(Relation::Connects), "", "RelatingPort"),
    ("IFCRELCONNECTSPORTS", Link::Relation(Relation::Connects), "", "RelatedPort"),
    ("IFCRELSERVICESBUILDINGS", Link::Relation(Relation::ServedBy), "RelatedBuildings", "RelatingSystem"),
    ("IFCRELREFERENCEDINSPATIALSTRUCTURE", Link::Relation(Relation::ServedBy), "RelatingStructure", "RelatedElements"),
    ("IFCRELDEFINESBYPROPERTIES", Link::Properties, "RelatingPropertyDefinition", "RelatedObjects"),
    ("IFCTYPEOBJECT", Link::Properties, "HasPropertySets", ""),
    ("IFCMATERIALPROPERTIES", Link::Properties, "", "Material"),
    ("IFCPROFILEPROPERTIES", Link::Properties, "", "ProfileDefinition"),
    ("IFCRELASSOCIATESCLASSIFICATION", Link::Classification, "RelatingClassification", "RelatedObjects"),
    ("IFCEXTERNALREFERENCERELATIONSHIP", Link::Classification, "RelatingReference", "RelatedResourceObjects"),
    ("IFCMATERIALCLASSIFICATIONRELATIONSHIP", Link::Classification, "MaterialClassifications", "ClassifiedMaterial"),
    ("IFCRELASSOCIATESMATERIAL", Link::Material, "RelatingMaterial", "RelatedObjects"),
];

impl Layout {
    pub fn new(release: Release, mut scope: Scope) -> Self {
        let objects = release.subtypes(&["IFCOBJECTDEFINITION"]);
        scope.classes = scope.classes | objects;
        let classes: Vec<_> = release.classes().map(|class| class_layout(release, &scope, class)).collect();
        let is_wanted = |class: &ClassId| {
            let layout = &classes[class.index()];
            layout.columns.is_some() || layout.role != Role::None || !layout.links.is_empty()
        };
        let wanted = release.classes().filter(is_wanted).collect();
        let unknown_objects = release.class_id("IFCOBJECTDEFINITION");
        Self { release, scope, keywords: Keywords::of(release), classes, wanted, objects, unknown_objects }
    }
}

fn class_layout(release: Release, scope: &Scope, class: ClassId) -> ClassLayout {
    let ancestry: Vec<&str> = release.ancestry(class).map(|class| release.class(class).upper).collect();
    let is_a = |names: &[&str]| names.iter().any(|name| ancestry.contains(name));
    let mut layout = ClassLayout { attributes: release.attributes(class), ..ClassLayout::default() };

    let keeps = |name: &str| {
        scope.complete
            || IDENTITY.contains(&name)
            || scope.attributes.iter().any(|(classes, wanted)| classes.contains(class) && *wanted == name)
    };
    let positions = (0..layout.attributes.len()).filter(|&position| keeps(layout.attributes[position].name));
    layout.columns = scope.classes.contains(class).then(|| positions.collect());
    layout.own_unit = match is_a(&["IFCPHYSICALSIMPLEQUANTITY"]) {
        true => layout.position("Unit"),
        false => layout.position("TargetCRS"),
    };

    for (name, link, from, to) in LINKS {
        let in_scope = match link {
            Link::Properties => scope.has_properties(),
            Link::Classification => scope.classifications,
            Link::Material => scope.materials,
            Link::Relation(Relation::Ports | Relation::Connects | Relation::ServedBy) => scope.networks,
            Link::Relation(_) => true,
        };
        let end = |name: &str| if name.is_empty() { Some(None) } else { layout.position(name).map(Some) };
        if in_scope
            && is_a(&[name])
            && let (Some(from), Some(to)) = (end(from), end(to))
        {
            layout.links.push((link, from, to));
        }
    }

    let members =
        SETS.iter().find(|(name, _)| is_a(&[name])).and_then(|(_, members)| layout.position(members));
    layout.role = if is_a(&UNITS)
        || scope.materials && is_a(&MATERIALS)
        || scope.classifications && is_a(&CLASSIFICATIONS)
    {
        Role::Resource
    } else if !scope.has_properties() {
        Role::None
    } else if is_a(&PROPERTIES) {
        Role::Property
    } else if is_a(&["IFCPROPERTYENUMERATION"]) {
        Role::Enumeration
    } else if let (Some(name), Some(members)) = (layout.position("Name"), members) {
        Role::Set { name, members }
    } else if is_a(&["IFCPROPERTYSETDEFINITION"]) {
        Role::PredefinedSet
    } else {
        Role::None
    };
    layout
}
