//! The kinds of link, and the links and the role of each class, whatever the scope. They are worked out once for each release.

use std::sync::OnceLock;

use idsieve_schema::{Attribute, ClassId, ClassSet, Release};
use serde::{Deserialize, Serialize};

/// A kind of link between rows. Part of the stored format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Relation {
    /// From a type to its occurrences.
    Type,
    /// From a whole to its parts.
    Aggregates,
    /// From a group to its members.
    Groups,
    /// From a spatial element to what it contains.
    Contains,
    /// From a host to what it nests.
    Nests,
    /// From an element to its openings, and from an opening to its filling.
    VoidsFills,
    /// From an element to the ports that IfcRelConnectsPortToElement gives it.
    Ports,
    /// From an IfcRelConnectsPorts to its two ports.
    Connects,
    /// From a spatial element to the systems that serve it and the objects it references.
    ServedBy,
}

impl Relation {
    /// Every relation.
    pub const ALL: [Self; 9] = [
        Self::Type,
        Self::Aggregates,
        Self::Groups,
        Self::Contains,
        Self::Nests,
        Self::VoidsFills,
        Self::Ports,
        Self::Connects,
        Self::ServedBy,
    ];
}

/// A kind of link that records state between instance ids.
#[derive(Clone, Copy, PartialEq)]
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

/// The links that one record states. An end is the references in an attribute, or with `None` the record itself.
#[derive(Clone, Copy)]
pub(crate) struct LinkEnds {
    pub link: Link,
    pub from: Option<usize>,
    pub to: Option<usize>,
}

/// What the schema lets a reference lead to. It tells which rules a missing record could have mattered to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Target {
    Definition,
    Object,
    Product,
    Element,
    Opening,
    Port,
    Spatial,
    Group,
    Type,
    Set,
    Property,
    Material,
    Profile,
    Classification,
    Resource,
}

impl Target {
    /// In the order of the variants, each with its classes and their subclasses.
    pub const ALL: [(Self, &[&str]); 15] = [
        (Self::Definition, &["IFCOBJECTDEFINITION", "IFCPROPERTYDEFINITION"]),
        (Self::Object, &["IFCOBJECTDEFINITION"]),
        (Self::Product, &["IFCPRODUCT"]),
        (Self::Element, &["IFCELEMENT"]),
        (Self::Opening, &["IFCFEATUREELEMENTSUBTRACTION"]),
        (Self::Port, &["IFCPORT"]),
        (Self::Spatial, &["IFCSPATIALELEMENT", "IFCSPATIALSTRUCTUREELEMENT"]),
        (Self::Group, &["IFCGROUP"]),
        (Self::Type, &["IFCTYPEOBJECT"]),
        (Self::Set, &["IFCPROPERTYSETDEFINITION"]),
        (Self::Property, &["IFCPROPERTY", "IFCPHYSICALQUANTITY"]),
        (Self::Material, &MATERIALS),
        (Self::Profile, &["IFCPROFILEDEF"]),
        (Self::Classification, &CLASSIFICATIONS),
        (
            Self::Resource,
            &["IFCMATERIALDEFINITION", "IFCPROFILEDEF", "IFCPROPERTYABSTRACTION", "IFCPHYSICALQUANTITY"],
        ),
    ];
}

/// What the index takes from the records of a class, besides rows and links.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum ClassRole {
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
    /// A predefined set without a name, as IFC2X3 has for materials and profiles. Its class names it.
    NamelessSet,
    /// IfcRelOverridesProperties, with the positions of the set and of the properties that replace its own.
    Override {
        set: usize,
        members: usize,
    },
    Unit,
    Material,
    Classification,
    /// An IfcPropertyEnumeration, which matters only in the rare case that it has a unit.
    Enumeration,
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
pub(crate) const CLASSIFICATIONS: [&str; 6] = [
    "IFCCLASSIFICATION",
    "IFCCLASSIFICATIONREFERENCE",
    "IFCCLASSIFICATIONNOTATION",
    "IFCCLASSIFICATIONNOTATIONFACET",
    "IFCCLASSIFICATIONITEM",
    "IFCCLASSIFICATIONITEMRELATIONSHIP",
];
const UNITS: [&str; 9] = [
    "IFCPROJECT",
    "IFCPROJECTLIBRARY",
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
const LINKS: [(&str, Link, &str, &str); 21] = [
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
    ("IFCRELOVERRIDESPROPERTIES", Link::Properties, "", "RelatedObjects"),
    ("IFCTYPEOBJECT", Link::Properties, "HasPropertySets", ""),
    ("IFCMATERIALPROPERTIES", Link::Properties, "", "Material"),
    ("IFCPROFILEPROPERTIES", Link::Properties, "", "ProfileDefinition"),
    ("IFCRELASSOCIATESCLASSIFICATION", Link::Classification, "RelatingClassification", "RelatedObjects"),
    ("IFCEXTERNALREFERENCERELATIONSHIP", Link::Classification, "RelatingReference", "RelatedResourceObjects"),
    ("IFCMATERIALCLASSIFICATIONRELATIONSHIP", Link::Classification, "MaterialClassifications", "ClassifiedMaterial"),
    ("IFCRELASSOCIATESMATERIAL", Link::Material, "RelatingMaterial", "RelatedObjects"),
];
/// Classes, and those of their attributes that show a record of the target's kind to be missing.
#[rustfmt::skip]
const MENTIONS: [(&[&str], &[&str], Target); 17] = [
    (&["IFCRELASSOCIATES", "IFCRELDECLARES"], &["RelatedObjects", "RelatedDefinitions"], Target::Definition),
    (&["IFCRELDEFINES", "IFCRELDECOMPOSES", "IFCRELASSIGNS"], &["RelatedObjects", "RelatingObject", "RelatingProcess", "RelatingResource", "RelatingControl", "RelatingActor", "RelatingProduct"], Target::Object),
    (&["IFCRELDECLARES"], &["RelatingContext"], Target::Object),
    (&["IFCRELREFERENCEDINSPATIALSTRUCTURE"], &["RelatedElements"], Target::Object),
    (&["IFCRELCONTAINEDINSPATIALSTRUCTURE", "IFCRELPOSITIONS"], &["RelatedElements", "RelatedProducts", "RelatingPositioningElement"], Target::Product),
    (&["IFCRELATIONSHIP"], &["RelatingBuildingElement", "RelatedBuildingElement", "RelatingElement", "RelatedElement", "RelatedCoverings", "RelatedFeatureElement", "RelatedSurfaceFeatures"], Target::Element),
    (&["IFCRELATIONSHIP"], &["RelatedOpeningElement", "RelatingOpeningElement"], Target::Opening),
    (&["IFCRELATIONSHIP"], &["RelatingPort", "RelatedPort"], Target::Port),
    (&["IFCRELATIONSHIP"], &["RelatingStructure", "RelatedBuildings", "RelatingSpace"], Target::Spatial),
    (&["IFCRELATIONSHIP"], &["RelatingGroup", "RelatingSystem"], Target::Group),
    (&["IFCRELDEFINESBYTYPE"], &["RelatingType"], Target::Type),
    (&["IFCRELDEFINESBYPROPERTIES", "IFCTYPEOBJECT"], &["RelatingPropertyDefinition", "HasPropertySets"], Target::Set),
    (&["IFCPROPERTYSET", "IFCELEMENTQUANTITY", "IFCEXTENDEDPROPERTIES", "IFCEXTENDEDMATERIALPROPERTIES"], &["HasProperties", "Quantities", "Properties", "ExtendedProperties"], Target::Property),
    (&["IFCRELASSOCIATESMATERIAL", "IFCMATERIALPROPERTIES", "IFCMATERIALDEFINITION", "IFCMATERIALUSAGEDEFINITION", "IFCMATERIALLIST", "IFCMATERIALLAYER", "IFCMATERIALLAYERSET", "IFCMATERIALLAYERSETUSAGE", "IFCMATERIALCLASSIFICATIONRELATIONSHIP"], &["RelatingMaterial", "ClassifiedMaterial", "Material", "Materials", "MaterialLayers", "MaterialProfiles", "MaterialConstituents", "ForLayerSet", "ForProfileSet"], Target::Material),
    (&["IFCEXTERNALREFERENCERELATIONSHIP"], &["RelatedResourceObjects"], Target::Resource),
    (&["IFCPROFILEPROPERTIES", "IFCMATERIALPROFILE"], &["ProfileDefinition", "Profile"], Target::Profile),
    (&["IFCRELASSOCIATESCLASSIFICATION", "IFCCLASSIFICATIONREFERENCE"], &["RelatingClassification", "ReferencedSource"], Target::Classification),
];

/// The attributes, links and role of one class.
#[derive(Default)]
pub(crate) struct ClassInfo {
    pub attributes: Vec<&'static Attribute>,
    /// The [`name_bit`] of each attribute, which rules out most other names at once.
    name_bits: u64,
    /// The attribute that leads to the unit of the record's own measures.
    pub own_unit: Option<usize>,
    /// Whether its lengths are in the unit of the map that it leads to.
    pub is_map_conversion: bool,
    pub links: Vec<LinkEnds>,
    /// Positions of attributes, and what their references lead to.
    pub mentions: Vec<(usize, Target)>,
    pub role: ClassRole,
}

#[inline(always)]
fn name_bit(name: &str) -> u64 {
    1 << ((name.len() * 5 + usize::from(name.bytes().next().unwrap_or(0))) % 64)
}

/// The [`ClassInfo`] of every class of a release.
pub(crate) struct ReleaseInfo {
    pub classes: Vec<ClassInfo>,
    pub objects: ClassSet,
    /// By [`Target`].
    pub targets: [ClassSet; Target::ALL.len()],
}

impl ReleaseInfo {
    pub fn of(release: Release) -> &'static Self {
        static ROLES: [OnceLock<ReleaseInfo>; Release::COUNT] = [const { OnceLock::new() }; Release::COUNT];
        ROLES[release as usize].get_or_init(|| Self {
            classes: release.classes().map(|class| ClassInfo::new(release, class)).collect(),
            objects: release.subtypes(&["IFCOBJECTDEFINITION"]),
            targets: Target::ALL.map(|(_, classes)| release.subtypes(classes)),
        })
    }
}

impl ClassInfo {
    #[inline(always)]
    pub fn position(&self, attribute: &str) -> Option<usize> {
        if self.name_bits & name_bit(attribute) == 0 {
            return None;
        }
        self.attributes.iter().position(|candidate| candidate.name == attribute)
    }

    /// Describes a class as the first release that has it does.
    pub fn in_any_release(upper: &str) -> Option<&'static Self> {
        Release::EVERY.iter().find_map(|&release| Some(Self::of(release, release.class_id(upper)?)))
    }

    pub fn of(release: Release, class: ClassId) -> &'static Self {
        &ReleaseInfo::of(release).classes[class.index()]
    }

    fn new(release: Release, class: ClassId) -> Self {
        let ancestry: Vec<&str> = release.ancestry(class).map(|class| release.class(class).upper).collect();
        let is_a = |names: &[&str]| names.iter().any(|name| ancestry.contains(name));
        let attributes = release.attributes(class);
        let name_bits = attributes.iter().fold(0, |all, attribute| all | name_bit(attribute.name));
        let mut info = Self { attributes, name_bits, ..Self::default() };
        info.own_unit = info.position("Unit").filter(|_| is_a(&["IFCPHYSICALSIMPLEQUANTITY"]));
        info.is_map_conversion = is_a(&["IFCCOORDINATEOPERATION"]);

        for (_, link, from, to) in LINKS.into_iter().filter(|(name, ..)| is_a(&[name])) {
            let end = |name: &str| if name.is_empty() { Some(None) } else { info.position(name).map(Some) };
            if let (Some(from), Some(to)) = (end(from), end(to)) {
                info.links.push(LinkEnds { link, from, to });
            }
        }
        for (_, attributes, target) in MENTIONS.into_iter().filter(|(classes, ..)| is_a(classes)) {
            let positions: Vec<usize> = attributes.iter().filter_map(|name| info.position(name)).collect();
            info.mentions.extend(positions.into_iter().map(|position| (position, target)));
        }

        let members = SETS.iter().find(|(name, _)| is_a(&[name])).and_then(|(_, name)| info.position(name));
        let overriding =
            ["RelatingPropertyDefinition", "OverridingProperties"].map(|name| info.position(name));
        info.role = match (info.position("Name"), members, overriding) {
            _ if is_a(&UNITS) => ClassRole::Unit,
            _ if is_a(&MATERIALS) => ClassRole::Material,
            _ if is_a(&CLASSIFICATIONS) => ClassRole::Classification,
            _ if is_a(&PROPERTIES) => ClassRole::Property,
            _ if is_a(&["IFCPROPERTYENUMERATION"]) => ClassRole::Enumeration,
            (Some(name), Some(members), _) => ClassRole::Set { name, members },
            (_, _, [Some(set), Some(members)]) => ClassRole::Override { set, members },
            _ if is_a(&["IFCPROPERTYSETDEFINITION"]) => ClassRole::PredefinedSet,
            _ if is_a(&["IFCMATERIALPROPERTIES", "IFCPROFILEPROPERTIES"]) => ClassRole::NamelessSet,
            _ => ClassRole::None,
        };
        info
    }
}
