//! Moves waived failures aside. A failure goes to the first waiver in the file that accepts it.

use std::collections::BTreeMap;
use std::sync::Arc;

use hashbrown::HashMap;
use roaring::RoaringBitmap;

use super::lookup::{Candidates, model_key};
use super::{EVERY, Waiver, WaiverUses, Waivers};
use crate::history::count::WrongCount;
use crate::outcome::{CheckResult, Object, Row, SpecificationResult, State, words};

/// By a waiver's position: the failing rows that the waiver names, each with its GlobalId.
type Claims = BTreeMap<usize, Vec<(Row, String)>>;

impl Waivers {
    /// Moves the waived failures of some results aside.
    pub fn apply(&self, results: &mut [CheckResult]) -> WaiverUses {
        let mut uses = Vec::new();
        for result in results.iter_mut().filter(|_| !self.all.is_empty()) {
            let model = model_key(&result.model);
            let mut known = HashMap::new();
            let mut holds = |position: usize| {
                let waiver = &self.all[position];
                *known.entry(position).or_insert_with(|| {
                    waiver.ambiguity.is_none()
                        && self.includes(waiver.ids.as_ref(), &result.ids)
                        && self.includes(waiver.models.as_ref(), &result.model)
                })
            };
            for specification in &mut result.specifications {
                let identifier = specification.source().and_then(|source| source.identifier.as_deref());
                let candidates =
                    self.lookup.find(identifier.into_iter().chain([&*specification.name]), &model);
                for (position, named) in claims(specification, &candidates, &mut holds) {
                    let used = self.all[position].apply(specification, named);
                    uses.extend(used.into_iter().map(|id| (position, id)));
                }
            }
        }
        uses.into_iter().collect()
    }
}

/// The waivers that hold for a specification. One for every object names no rows.
fn claims(
    specification: &SpecificationResult,
    candidates: &[&Candidates],
    holds: &mut impl FnMut(usize) -> bool,
) -> Claims {
    let for_every_object = candidates.iter().flat_map(|candidates| &candidates.for_every_object);
    let mut claims: Claims = for_every_object
        .filter(|&&position| holds(position))
        .map(|&position| (position, Vec::new()))
        .collect();
    let names_objects = candidates.iter().any(|candidates| !candidates.by_global_id.is_empty());
    let Some(first) = specification.requirements.first().filter(|_| names_objects) else { return claims };
    for row in specification.failed.iter() {
        let key = Object { evidence: &*first.evidence, row }.key();
        let lists = candidates.iter().filter_map(|candidates| candidates.by_global_id.get(&*key));
        let holding =
            lists.filter_map(|positions| positions.iter().copied().find(|&position| holds(position)));
        if let Some(position) = holding.min() {
            claims.entry(position).or_default().push((row, key.into_owned()));
        }
    }
    claims
}

impl Waiver {
    /// Returns the entries of `global_ids` that waived something.
    fn apply(&self, specification: &mut SpecificationResult, mut named: Vec<(Row, String)>) -> Vec<String> {
        if let Some(accepted) = self.count {
            let Some(count) = WrongCount::new(specification) else { return Vec::new() };
            if !count.is_exact || count.is_worse_than(Some(accepted)) {
                let accepted = words::count(accepted);
                specification
                    .notes
                    .push(format!("{} accepts no count further off than {accepted}", self.place));
                return vec![EVERY.into()];
            }
        }
        // An earlier waiver for every object may have taken the rows.
        named.retain(|(row, _)| specification.failed.contains(*row));
        let (mut rows, mut used): (RoaringBitmap, Vec<String>) = named.into_iter().unzip();
        if self.global_ids.contains(EVERY) {
            rows.clone_from(&specification.failed);
            if let State::Missing(why) | State::MissingWaived(why) = &specification.state {
                specification.state = State::MissingWaived(why.clone());
                specification.notes.push(format!("waived: {}", self.reason));
            }
            used.extend((specification.is_missing() || !rows.is_empty()).then(|| EVERY.to_owned()));
        }
        // The sets are changed in place, so that a waiver costs what it waives and not what is left.
        let requirements = specification.requirements.iter_mut();
        for requirement in requirements.filter(|one| !rows.is_disjoint(&one.failed)) {
            requirement.waived.push((self.reason.clone(), &rows & &*requirement.failed));
            *Arc::make_mut(&mut requirement.failed) -= &rows;
        }
        *Arc::make_mut(&mut specification.failed) -= &rows;
        specification.waived += rows.len();
        used
    }
}
