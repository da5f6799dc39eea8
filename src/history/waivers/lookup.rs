//! Finds the waivers that may concern a failure, without going through all the others.

use hashbrown::HashMap;

use super::{EVERY, FileFilter, Waiver};
use crate::files::names::fold;
use crate::outcome::tidy_path;

/// One spelling for a specification's name. A name that was copied from a page may have other spaces.
pub(super) fn name_key(name: &str) -> String {
    Vec::from_iter(name.split_whitespace()).join(" ")
}

/// A model's own file name, as [`FileFilter::file_names`] spells it.
pub(super) fn model_key(model: &str) -> String {
    fold(tidy_path(model).rsplit('/').next().unwrap_or_default())
}

/// Positions of waivers for one specification, in ascending order.
#[derive(Default)]
pub(super) struct Candidates {
    pub for_every_object: Vec<usize>,
    pub by_global_id: HashMap<String, Vec<usize>>,
}

/// The waivers by specification, and by the model's file name where a waiver gives that without a wildcard.
#[derive(Default)]
pub(super) struct WaiverLookup(HashMap<(String, Option<String>), Candidates>);

impl WaiverLookup {
    pub fn new(waivers: &[Waiver]) -> Self {
        let mut lookup = Self::default();
        for (position, waiver) in waivers.iter().enumerate().filter(|(_, waiver)| waiver.expired.is_none()) {
            // A waiver with long lists of both models and objects is entered once, and not for each pair.
            let is_small = |names: &Vec<String>| names.len().min(waiver.global_ids.len()) <= 8;
            let models = match waiver.models.as_ref().and_then(FileFilter::file_names).filter(is_small) {
                Some(names) => names.into_iter().map(Some).collect(),
                None => vec![None],
            };
            for model in models {
                let candidates = lookup.0.entry((name_key(&waiver.specification), model)).or_default();
                if waiver.global_ids.contains(EVERY) {
                    candidates.for_every_object.push(position);
                    continue;
                }
                for id in waiver.global_ids.iter() {
                    candidates.by_global_id.entry_ref(id.as_str()).or_default().push(position);
                }
            }
        }
        lookup
    }

    /// The waivers that name a specification by one of these names, and may hold for the model with this key.
    pub fn find<'a>(&self, names: impl Iterator<Item = &'a str>, model: &str) -> Vec<&Candidates> {
        let keys = names.flat_map(|name| [None, Some(model.to_owned())].map(|model| (name_key(name), model)));
        keys.filter_map(|key| self.0.get(&key)).collect()
    }
}
