//! Turns the paths on a command line into inputs: expands patterns, searches folders, and tells rules from models.

use std::fs;
use std::path::{Path, PathBuf};

use hashbrown::HashSet;
use idsieve_index::Content;

use crate::engine::input::{Input, STANDARD_INPUT};
use crate::files::delivery::could_matter;
use crate::files::glob;
use crate::files::names::is_rules;
use crate::files::walk::{self, Interest};
use crate::outcome::{Error, Result};
use crate::run::FileResult;

/// The one place where patterns are expanded.
fn expand(arguments: &[PathBuf]) -> Vec<PathBuf> {
    arguments.iter().flat_map(|argument| glob::expand(argument)).collect()
}

/// A path, or `-` for standard input.
pub(super) fn input(path: &Path) -> Input {
    if path == Path::new("-") { Input::from_reader(STANDARD_INPUT, std::io::stdin()) } else { path.into() }
}

/// The file that an argument stands for, where a command takes just one.
pub(super) fn one(argument: &Path) -> Result<PathBuf> {
    <[_; 1]>::try_from(expand(&[argument.into()])).map(|[path]| path).map_err(|all| {
        let argument = argument.display();
        Error::usage(format!("{argument} matches {} files, but this command takes one", all.len()))
    })
}

/// Each file that is named, whatever it holds, and the rules in each folder that is named.
pub(super) fn rules(arguments: &[PathBuf]) -> Result<Vec<FileResult<Input>>> {
    let mut rules = Vec::new();
    for path in expand(arguments) {
        match path.is_dir() {
            true => rules.extend(sort_expanded(&[path])?.rules),
            false => rules.push((path.display().to_string(), Ok(input(&path)))),
        }
    }
    Ok(rules)
}

#[derive(Default)]
pub(super) struct SortedPaths {
    pub rules: Vec<FileResult<Input>>,
    pub models: Vec<FileResult<Input>>,
    pub paths: Vec<PathBuf>,
    /// The first file of rules that an argument names, and that was not just found in a folder.
    pub named_rules: Option<String>,
}

pub(super) fn sort(arguments: &[PathBuf]) -> Result<SortedPaths> {
    sort_expanded(&expand(arguments))
}

fn sort_expanded(paths: &[PathBuf]) -> Result<SortedPaths> {
    let mut sorted = SortedPaths::default();
    let mut seen = HashSet::new();
    for path in paths {
        let is_folder = path.is_dir();
        let files = if is_folder { walk::find(path, is_visible) } else { vec![path.clone()] };
        let mut is_used = false;
        for file in files {
            if !seen.insert(fs::canonicalize(&file).unwrap_or_else(|_| file.clone())) {
                is_used = true;
                continue;
            }
            let input = input(&file);
            let name = input.name.clone();
            let sniffed = input.sniff();
            let content = sniffed.as_ref().map_or(Content::Unknown, |(_, content)| *content);
            if is_folder && sniffed.is_ok() && !could_matter(&file, content) {
                continue;
            }
            let is_rules = is_rules(&file, content);
            if is_rules && paths.contains(&file) {
                sorted.named_rules.get_or_insert(name.clone());
            }
            let list = if is_rules { &mut sorted.rules } else { &mut sorted.models };
            list.push((name, sniffed.map(|(input, _)| input)));
            sorted.paths.push(file);
            is_used = true;
        }
        if !is_used {
            let folder = path.display();
            return Err(Error::usage(format!("{folder}: this folder holds no model and no IDS file")));
        }
    }
    Ok(sorted)
}

fn is_visible(path: &Path) -> Interest {
    let is_visible = path.file_name().is_some_and(|name| !name.as_encoded_bytes().starts_with(b"."));
    Interest { as_file: is_visible, as_folder: is_visible }
}
