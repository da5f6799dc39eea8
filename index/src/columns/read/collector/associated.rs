//! Takes what the index needs of materials and classifications from their records.

use std::borrow::Cow;

use idsieve_schema::Release;

use crate::columns::read::part::{MaterialNode, RawClassifications, RawMaterials};
use crate::columns::read::record::WantedRecord;
use crate::columns::roles::ClassInfo;
use crate::syntax::Parameter;

const MATERIAL_LABELS: [&str; 3] = ["Name", "LayerSetName", "Category"];
#[rustfmt::skip]
const MATERIAL_PARTS: [&str; 8] = [
    "Material", "Materials", "MaterialLayers", "MaterialProfiles", "MaterialConstituents", "ForLayerSet", "ForProfileSet",
    "ForProfileEndSet",
];
const CLASSIFICATION_CODES: [&str; 3] = ["Identification", "ItemReference", "NotationValue"];

#[inline(always)]
fn attribute<'a>(record: &'a WantedRecord<'_>, info: &ClassInfo, name: &str) -> Parameter<'a> {
    info.position(name).map_or(Parameter::Null, |position| record.get(position))
}

/// The text of a value, unless it is empty.
#[inline(always)]
fn text(value: Parameter<'_>) -> Option<Cow<'_, str>> {
    value.is_set().then(|| value.text_or_word())?.filter(|text| !text.is_empty())
}

impl RawMaterials {
    pub(super) fn add(&mut self, record: &WantedRecord<'_>, info: &ClassInfo, release: Release) {
        for label in MATERIAL_LABELS.into_iter().filter_map(|name| text(attribute(record, info, name))) {
            self.labels.push(label.as_bytes());
        }
        for name in MATERIAL_PARTS {
            let members = attribute(record, info, name).members();
            members.filter_map(Parameter::reference).for_each(|id| self.parts.push(id));
        }
        self.ids.push(record.id);
        self.nodes.push(MaterialNode {
            is_material: release.class(record.class).name == "IfcMaterial",
            labels_end: self.labels.count(),
            parts_end: self.parts.len() as u32,
        });
    }
}

impl RawClassifications {
    pub(super) fn add(&mut self, record: &WantedRecord<'_>, info: &ClassInfo, release: Release) {
        let id = record.id;
        let get = |name| attribute(record, info, name);
        let ids = |name| get(name).members().filter_map(Parameter::reference);
        match release.class(record.class).name {
            "IfcClassificationNotation" => self.notations.push((id, ids("NotationFacets").collect())),
            "IfcClassificationItem" => {
                self.item_facets.extend(ids("Notation").map(|facet| (id, facet)));
                self.item_links.extend(ids("ItemOf").map(|system| (system, id)));
            }
            "IfcClassificationItemRelationship" => {
                for parent in ids("RelatingItem") {
                    self.item_links.extend(ids("RelatedItems").map(|item| (parent, item)));
                }
            }
            class => {
                if class == "IfcClassification" {
                    self.systems.push((id, text(get("Name")).unwrap_or_default().into()));
                }
                let code = CLASSIFICATION_CODES.into_iter().find_map(|name| text(get(name)));
                self.ids.push(id);
                self.codes.push(code.unwrap_or_default().as_bytes());
                if let Some(source) = get("ReferencedSource").reference() {
                    self.sources.add(&[source], &[id]);
                }
            }
        }
    }
}
