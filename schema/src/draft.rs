//! Draft releases, kept as differences from a neighbour and assembled on first use.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use crate::generated::drafts;
use crate::{Class, DataType, Release};

/// How a draft differs from another release, which may be a draft too.
pub(crate) struct DraftDifference {
    pub base: Release,
    pub classes: TableChanges<DraftClass>,
    pub data_types: TableChanges<DataType>,
}

/// How one table differs.
pub(crate) struct TableChanges<T: 'static> {
    /// The upper-case names of the entries that the draft lacks, with spaces between.
    pub removed: &'static str,
    /// The entries that are new or not the same, in alphabetical order.
    pub written: &'static [T],
}

/// A class that names its parent, whose position is known only once the draft is assembled.
#[derive(Clone)]
pub(crate) struct DraftClass {
    pub class: Class,
    /// The parent's name in upper case, or empty for a class without a parent.
    pub parent: &'static str,
}

pub(crate) struct DraftTables {
    pub classes: Vec<Class>,
    pub data_types: Vec<DataType>,
}

/// The difference of each draft, in the order of [`Release::EVERY`].
static DIFFERENCES: [&DraftDifference; Release::COUNT - Release::ALL.len()] = [
    &drafts::IFC4X1,
    &drafts::IFC4X2,
    &drafts::IFC4X3_RC1,
    &drafts::IFC4X3_RC2,
    &drafts::IFC4X3_RC3,
    &drafts::IFC4X3_RC4,
    &drafts::IFC4X3,
    &drafts::IFC4X3_TC1,
    &drafts::IFC4X3_ADD1,
];

impl<T: Clone> TableChanges<T> {
    fn apply(&self, base: impl Iterator<Item = T>, name: fn(&T) -> &'static str) -> Vec<T> {
        let mut entries: BTreeMap<_, _> = base.map(|entry| (name(&entry), entry)).collect();
        for removed in self.removed.split(' ') {
            entries.remove(removed);
        }
        entries.extend(self.written.iter().map(|entry| (name(entry), entry.clone())));
        entries.into_values().collect()
    }

    fn find(&self, upper: &str, name: fn(&T) -> &'static str) -> Option<&'static T> {
        self.written.get(self.written.binary_search_by_key(&upper, name).ok()?)
    }
}

impl DraftDifference {
    fn assemble(&self) -> DraftTables {
        let base = self.base.class_table();
        let with_parent_name = |class: &Class| DraftClass {
            class: class.clone(),
            parent: class.parent.map_or("", |parent| base[usize::from(parent)].upper),
        };
        let named = self.classes.apply(base.iter().map(with_parent_name), |entry| entry.class.upper);
        let with_parent_position = |entry: &DraftClass| {
            let parent = named.binary_search_by_key(&entry.parent, |other| other.class.upper);
            Class { parent: parent.ok().map(|position| position as u16), ..entry.class }
        };
        DraftTables {
            classes: named.iter().map(with_parent_position).collect(),
            data_types: self.data_types.apply(self.base.data_types().iter().cloned(), |entry| entry.name),
        }
    }
}

/// The release that a draft is written as a difference from.
pub(crate) fn base(draft: Release) -> Release {
    DIFFERENCES[draft as usize - Release::ALL.len()].base
}

/// The tables of a release that is a draft.
pub(crate) fn tables(draft: Release) -> &'static DraftTables {
    static TABLES: [OnceLock<DraftTables>; DIFFERENCES.len()] =
        [const { OnceLock::new() }; DIFFERENCES.len()];
    let position = draft as usize - Release::ALL.len();
    TABLES[position].get_or_init(|| DIFFERENCES[position].assemble())
}

/// The definitions of a class in the drafts that change or add the class, newest first.
pub(crate) fn classes_named(upper: &str) -> impl Iterator<Item = &'static Class> {
    let drafts = DIFFERENCES.iter().rev();
    drafts.filter_map(move |draft| Some(&draft.classes.find(upper, |entry| entry.class.upper)?.class))
}

/// The definition of a data type in the newest draft that changes or adds the type.
pub(crate) fn data_type(upper: &str) -> Option<&'static DataType> {
    DIFFERENCES.iter().rev().find_map(|draft| draft.data_types.find(upper, |entry| entry.name))
}

#[cfg(test)]
mod tests {
    use crate::Kind;
    use crate::Release::{self, *};

    fn last_attributes(release: Release, class: &str, count: usize) -> Vec<&'static str> {
        let all = release.attributes(release.class_id(class).unwrap());
        all[all.len() - count..].iter().map(|attribute| attribute.name).collect()
    }

    #[test]
    fn drafts_have_the_class_counts_of_their_schemas() {
        let counts = Release::EVERY.map(|release| release.classes().len());
        assert_eq!(counts[3..], [801, 816, 879, 885, 877, 876, 872, 872, 876]);
    }

    #[test]
    fn drafts_have_their_own_attributes() {
        assert_eq!(last_attributes(Ifc4x1, "IFCALIGNMENT", 2), ["Axis", "PredefinedType"]);
        assert_eq!(last_attributes(Ifc4x2, "IFCBRIDGEPART", 2), ["CompositionType", "PredefinedType"]);
        assert_eq!(last_attributes(Ifc4x3Rc4, "IFCFACILITYPART", 2), ["PredefinedType", "UsageType"]);
        assert_eq!(last_attributes(Ifc4x3Initial, "IFCKERB", 2), ["Tag", "Mountable"]);
        assert_eq!(last_attributes(Ifc4x3Add1, "IFCMAPCONVERSIONSCALED", 1), ["ScaleZ"]);
    }

    #[test]
    fn a_select_among_enumerations_is_one_enumeration() {
        let found = Ifc4x3Rc4.data_type("IFCFACILITYPARTTYPESELECT").unwrap();
        assert_eq!(found.kind, Kind::Enumeration);
        for value in ["CARRIAGEWAY", "ABUTMENT", "USERDEFINED"] {
            assert_eq!(found.values().filter(|&other| other == value).count(), 1);
        }
    }

    #[test]
    fn only_later_names_are_renames() {
        let has = |release: Release, old| release.renames().any(|rename| rename.old == old);
        assert!(has(Ifc4x1, "Description") && has(Ifc4x3Add1, "ScaleX"));
        assert!(!has(Ifc4, "Description") && !has(Ifc4x3Add1, "Description") && !has(Ifc4x3Rc4, "Mountable"));
    }

    #[test]
    fn whatever_any_release_has_is_found_without_it() {
        for release in Release::EVERY {
            assert!(release.classes().all(|id| Release::any_class(release.class(id).upper).is_some()));
            for own in release.data_types() {
                assert_eq!(Ifc2x3.any_data_type(own.name).unwrap().unit_type, own.unit_type);
            }
        }
    }
}
