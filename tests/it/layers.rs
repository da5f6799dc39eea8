//! The rules of ARCHITECTURE.md on which file may use which.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use regex_automata::meta::Regex;

use crate::fixture::files;

/// Each folder of src/, and the others that it may use.
const LAYERS: [(&str, &[&str]); 9] = [
    ("outcome", &[]),
    ("engine", &["outcome"]),
    ("files", &["outcome", "engine"]),
    ("history", &["outcome", "files"]),
    ("report", &["outcome", "files", "history"]),
    ("batch", &["outcome", "engine", "files", "history", "report", "run"]),
    ("run", &["outcome", "engine", "files", "history", "report"]),
    ("page", &["outcome", "engine", "files", "report", "run"]),
    ("cli", &["outcome", "engine", "files", "history", "report", "run", "batch"]),
];

/// The folders of index/src. Each may use those before it.
const INDEX_LAYERS: [&str; 5] = ["support", "syntax", "records", "meaning", "columns"];

type Module = Vec<String>;

/// The code of each module of a crate, without its comments and unit tests.
fn modules(source: &str) -> BTreeMap<Module, String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(source);
    let module = |path: &Path| {
        let parts = path.strip_prefix(&root).unwrap().with_extension("");
        let parts = parts.iter().map(|part| part.to_str().unwrap().to_owned());
        let text = fs::read_to_string(path).unwrap();
        let code = text
            .split("#[cfg(test)]\nmod tests {")
            .next()
            .unwrap()
            .lines()
            .filter(|line| !line.trim_start().starts_with("//"));
        (parts.filter(|part| part != "mod" && part != "lib").collect(), code.collect::<Vec<_>>().join("\n"))
    };
    files(&root, "rs").iter().filter(|path| !path.ends_with("tests.rs")).map(|path| module(path)).collect()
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
    }
}

#[test]
fn each_layer_of_the_index_crate_uses_only_those_below_it() {
    let all = modules("index/src");
    let level = |module: &Module| {
        INDEX_LAYERS.iter().position(|layer| Some(*layer) == module.first().map(String::as_str))
    };
    for module in all.keys().filter(|module| !module.is_empty()) {
        let own_level = level(module).expect("a file that is in no layer");
        for other in used(module, &all) {
            // The crate's root has no level: it names every layer, so going through it would hide a use.
            assert!(level(&other).is_some_and(|level| level <= own_level), "{module:?} uses {other:?}");
        }
    }
}

/// Ways to the disk through the index crate, as sequences of tokens. A path that is renamed with `as` counts too.
const INDEX_REACHES_THE_DISK: [&str; 6] = [
    ": : of_file",
    "SourceFile : : of",
    "SourceFile : : new",
    "has_changed",
    "is_untouched",
    "OpenInput : : open",
];

/// The methods of `Path` that ask the file system.
const PATH_REACHES_THE_DISK: [&str; 10] = [
    "exists",
    "try_exists",
    "is_file",
    "is_dir",
    "is_symlink",
    "metadata",
    "symlink_metadata",
    "canonicalize",
    "read_dir",
    "read_link",
];

/// Other ways to files, the clock, the environment or the terminal.
const REACHES_OUTSIDE: [&str; 16] = [
    "fs",
    "absolute (",
    "tempfile",
    "walkdir",
    "SourceFile as",
    "Path as",
    "PathBuf as",
    "Instant",
    "SystemTime",
    "jiff",
    "env : :",
    ": : env",
    "process : :",
    "stdin",
    "println",
    "eprintln",
];

/// The words and signs of some code with a space round each, and without its strings and comments.
fn tokens(code: &str) -> String {
    static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r##"//.*|r#"(?s:.*?)"#|\br"[^"]*"|"(?:[^"\\]|\\(?s:.))*"|'(?:[^'\\]|\\.)'|\w+|\S"##)
            .unwrap()
    });
    let all = TOKEN.find_iter(code).map(|found| &code[found.range()]);
    all.filter(|token| !token.starts_with("//") && !token.contains('"'))
        .fold(" ".into(), |all, token| all + token + " ")
}

/// The ways to the world outside that some code takes.
fn ways_outside(code: &str) -> Vec<String> {
    let of_paths = PATH_REACHES_THE_DISK.iter().flat_map(|method| {
        [format!(". {method} ( )"), format!("Path : : {method}"), format!("PathBuf : : {method}")]
    });
    let others = INDEX_REACHES_THE_DISK.into_iter().chain(REACHES_OUTSIDE).map(String::from);
    let tokens = tokens(code);
    of_paths.chain(others).filter(|way| tokens.contains(&format!(" {way} "))).collect()
}

#[test]
fn the_engine_reaches_files_only_through_the_trait_that_it_is_handed() {
    let all = modules("src");
    let pure =
        all.iter().filter(|(own, _)| own.first().is_some_and(|top| top == "engine" || top == "outcome"));
    for (own, code) in pure {
        assert_eq!(ways_outside(code), [""; 0], "in {own:?}");
    }
}

#[test]
fn every_spelling_of_a_way_to_the_disk_is_seen() {
    for code in [
        "std::fs::read(path)",
        "use std::{fs, io};",
        "use std::{\n    fs::File,\n};",
        "use std::fs as disk;",
        "let quote = '\"'; fs::read(path); let other = '\"';",
        "if path\n    .exists() {}",
        "paths.filter(|path| path.is_dir())",
        "paths.map(Path::canonicalize)",
        "std::path::absolute(path)",
        "Stamp::of_file(&path)",
        "paths.map(SourceFile::of)",
        "source.is_untouched(&path)",
        "idsieve_index::OpenInput::open(path)",
        "OpenInput::open(path)",
        "use idsieve_index::SourceFile as Origin;",
        "use std::{env, io}; env::temp_dir()",
    ] {
        assert!(!ways_outside(code).is_empty(), "{code}");
    }
    assert!(ways_outside("self.exists(owner, \"std::fs\"); offs // fs::read").is_empty());
    // If the index crate renames one of these, the list must follow.
    let seen = ways_outside(&modules("src")[&vec!["files".to_owned(), "system".to_owned()]]);
    for way in INDEX_REACHES_THE_DISK.iter().filter(|&&way| way != "is_untouched") {
        assert!(seen.iter().any(|own| own == way), "files/system.rs does not use {way}");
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
