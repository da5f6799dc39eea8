//! The rules of ARCHITECTURE.md on which file may use which.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use crate::fixture::files;

/// Each folder of src/, and the others that it may use.
const LAYERS: [(&str, &[&str]); 8] = [
    ("outcome", &[]),
    ("engine", &["outcome"]),
    ("files", &["outcome", "engine"]),
    ("history", &["outcome", "files"]),
    ("report", &["outcome", "files", "history"]),
    ("batch", &["outcome", "engine", "files", "history", "report"]),
    ("page", &["outcome", "engine", "report"]),
    ("cli", &["outcome", "engine", "files", "history", "report", "batch"]),
];

type Module = Vec<String>;

/// The code of each module of a crate, without its comments and unit tests.
fn modules(source: &str) -> BTreeMap<Module, String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(source);
    let module = |path: &Path| {
        let parts = path.strip_prefix(&root).unwrap().with_extension("");
        let parts = parts.iter().map(|part| part.to_str().unwrap().to_owned());
        let text = fs::read_to_string(path).unwrap();
        let code = text
            .split("#[cfg(test)]")
            .next()
            .unwrap()
            .lines()
            .filter(|line| !line.trim_start().starts_with("//"));
        (parts.filter(|part| part != "mod" && part != "lib").collect(), code.collect::<Vec<_>>().join("\n"))
    };
    files(&root, "rs").iter().map(|path| module(path)).collect()
}

/// The modules that one names by a path from `crate` or `super`.
fn used(own: &Module, all: &BTreeMap<Module, String>) -> BTreeSet<Module> {
    let mut found = BTreeSet::new();
    for (start, base) in [("crate::", &[][..]), ("super::", &own[..own.len().saturating_sub(1)])] {
        for rest in all[own].split(start).skip(1) {
            let (path, rest) =
                rest.split_at(rest.find(|c: char| !c.is_alphanumeric() && !"_:".contains(c)).unwrap_or(0));
            let members = rest.strip_prefix('{').map_or("", |list| list.split('}').next().unwrap());
            for member in members.split(',') {
                let mut path: Module = [
                    base.to_vec(),
                    (path.to_owned() + member.trim()).split("::").map(String::from).collect(),
                ]
                .concat();
                while !all.contains_key(&path) {
                    path.pop();
                }
                found.insert(path);
            }
        }
    }
    found
}

#[test]
fn dependencies_between_folders_run_one_way() {
    let all = modules("src");
    for own in all.keys().filter(|own| !own.is_empty() && own[0] != "main") {
        let (folder, allowed) =
            LAYERS.iter().find(|(folder, _)| own[0] == *folder).expect("a folder that is no layer");
        for other in used(own, &all) {
            // The crate's root names everything, so only the top layers may go through it.
            let is_allowed = other.first().map_or(["batch", "cli"].contains(folder), |other| {
                other == folder || allowed.contains(&other.as_str())
            });
            assert!(is_allowed, "{own:?} uses {other:?}");
        }
        let is_pure = ["outcome", "engine"].contains(folder);
        for outside in ["std::fs", "Instant", "SystemTime", "std::env", "jiff", "println!"] {
            assert!(!is_pure || !all[own].contains(outside), "{own:?} uses {outside}");
        }
    }
}

/// A module and its parts may use each other: they are one piece, split for length.
#[test]
fn no_files_use_each_other_in_a_circle() {
    for all in ["src", "index/src", "compiler/src"].map(modules) {
        let apart = |own: &Module| {
            Vec::from_iter(used(own, &all).into_iter().filter(|other| !own.starts_with(other)))
        };
        let mut left: BTreeMap<&Module, Vec<Module>> = all.keys().map(|own| (own, apart(own))).collect();
        assert!(left.values().map(Vec::len).sum::<usize>() > all.len());
        while let Some(leaf) = left
            .iter()
            .find(|(_, uses)| uses.iter().all(|other| !left.contains_key(other)))
            .map(|found| *found.0)
        {
            left.remove(leaf);
        }
        assert!(left.is_empty(), "a circle is among {left:#?}");
    }
}
