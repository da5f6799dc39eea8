//! What to keep of a model.

use std::sync::OnceLock;

use hashbrown::HashMap;
use idsieve_schema::{ClassId, ClassSet, Release};

use crate::columns::roles::ClassInfo;

/// The classes, attributes and properties that an index keeps.
///
/// Objects, their names, types and partOf relations are always kept: every report needs them.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    /// Classes that get rows, besides the subtypes of IfcObjectDefinition.
    pub classes: ClassSet,
    /// Whether every attribute and property is kept, as a stored index must.
    pub complete: bool,
    /// Attributes to keep, and the classes to keep them for.
    pub attributes: Vec<(ClassSet, &'static str)>,
    /// Properties to keep in any set, by [`idsieve_schema::loose_name`] so that near misses are kept too.
    /// Each is kept for some classes and for all types. Other rows may or may not have it.
    pub property_names: HashMap<String, ClassSet>,
    /// Whether every property is kept for every class.
    pub all_properties: bool,
    /// Whether classifications are kept.
    pub classifications: bool,
    /// Whether materials are kept.
    pub materials: bool,
    /// Whether port connections and served buildings are kept.
    pub networks: bool,
}

impl Scope {
    /// The scope of a stored index: everything but bulk geometry, and the `extra` classes.
    pub fn complete(release: Release, extra: ClassSet) -> Self {
        static KEPT: [OnceLock<ClassSet>; Release::COUNT] = [const { OnceLock::new() }; Release::COUNT];
        Self {
            classes: *KEPT[release as usize].get_or_init(|| Self::all_but_geometry(release)) | extra,
            complete: true,
            all_properties: true,
            classifications: true,
            materials: true,
            networks: true,
            ..Self::default()
        }
    }

    fn all_but_geometry(release: Release) -> ClassSet {
        let geometry = release.subtypes(&[
            "IFCREPRESENTATIONITEM",
            "IFCREPRESENTATION",
            "IFCPRODUCTREPRESENTATION",
            "IFCREPRESENTATIONMAP",
            "IFCOBJECTPLACEMENT",
            "IFCCONNECTIONGEOMETRY",
            "IFCTEXTURECOORDINATE",
            "IFCTEXTURECOORDINATEINDICES",
            "IFCTEXTUREVERTEX",
            "IFCTEXTUREVERTEXLIST",
        ]);
        // A rule about the Name or the Tag of anything selects these too.
        let is_named = |class: &ClassId| {
            let mut names = ClassInfo::of(release, *class).attributes.iter().map(|attribute| attribute.name);
            names.any(|name| matches!(name, "Name" | "Description" | "Tag" | "PredefinedType"))
        };
        let named: ClassSet = geometry.iter().filter(is_named).collect();
        (release.classes().collect::<ClassSet>() - geometry) | named
    }

    pub(crate) fn has_properties(&self) -> bool {
        self.all_properties || !self.property_names.is_empty()
    }
}
