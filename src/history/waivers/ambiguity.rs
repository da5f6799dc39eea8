//! Finds the waivers that match differently named specifications in several files. Those waive nothing.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashMap;
use idsieve_compiler::Document;

use super::lookup::{model_key, name_key};
use super::{FileFilter, Waiver, Waivers};

/// A model, and an IDS file that it is checked against.
pub(crate) struct RulesOnModel<'a> {
    pub model: &'a str,
    pub ids: &'a str,
    pub rules: &'a Document,
}

/// An IDS file, and the name of a specification in it.
type Matched<'a> = (&'a str, &'a str);

/// Names two of the specifications that have nothing to do with each other.
fn unrelated(matched: &BTreeSet<Matched<'_>>) -> Option<String> {
    matched.iter().find_map(|(file, name)| {
        let is_unrelated = |other: &&Matched<'_>| other.0 != *file && name_key(other.1) != name_key(name);
        let (other_file, other_name) = matched.iter().find(is_unrelated)?;
        Some(format!("'{name}' in {file} and '{other_name}' in {other_file}"))
    })
}

impl Waivers {
    /// Finds the waivers that are ambiguous in a run of these models against these rules.
    pub fn settled(mut self, pairs: &[RulesOnModel<'_>]) -> Self {
        if self.all.is_empty() {
            return self;
        }
        let files: BTreeMap<&str, &Document> = pairs.iter().map(|pair| (pair.ids, pair.rules)).collect();
        let mut by_name: HashMap<String, BTreeSet<Matched<'_>>> = HashMap::new();
        for (file, rules) in files {
            for specification in &rules.specifications {
                for name in specification.identifier.iter().chain([&specification.name]) {
                    by_name.entry(name_key(name)).or_default().insert((file, &specification.name));
                }
            }
        }
        by_name.retain(|_, matched| unrelated(matched).is_some());
        let mut by_model: HashMap<String, Vec<&RulesOnModel<'_>>> = HashMap::new();
        pairs.iter().for_each(|pair| by_model.entry(model_key(pair.model)).or_default().push(pair));
        let files_of = |models: &FileFilter| -> BTreeSet<&str> {
            let candidates: Vec<_> = match models.file_names() {
                Some(names) => {
                    names.iter().filter_map(|name| by_model.get(name)).flatten().copied().collect()
                }
                None => pairs.iter().collect(),
            };
            let concerned = candidates.into_iter().filter(|pair| self.includes(Some(models), pair.model));
            concerned.map(|pair| pair.ids).collect()
        };
        let mut known_files = HashMap::new();
        let mut ambiguities = Vec::new();
        for Waiver { specification, ids, models, .. } in &self.all {
            let matched = by_name.get(&name_key(specification)).filter(|_| ids.is_none());
            ambiguities.push(matched.and_then(|matched| {
                let Some(models) = models else { return unrelated(matched) };
                let files = known_files.entry(&models.written).or_insert_with(|| files_of(models));
                unrelated(&matched.iter().copied().filter(|(file, _)| files.contains(file)).collect())
            }));
        }
        drop(known_files);
        self.all.iter_mut().zip(ambiguities).for_each(|(waiver, ambiguity)| waiver.ambiguity = ambiguity);
        self
    }
}
