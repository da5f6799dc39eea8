//! Sorts the files on a command line into rules and models, by their content.

use std::fs;
use std::path::{Path, PathBuf};

use idsieve_index::Content;

use crate::error::{Error, Result};
use crate::input::Input;

/// A path, or `-` for standard input.
pub(super) fn input(path: &Path) -> Input {
    if path == Path::new("-") { Input::from_reader("standard input", std::io::stdin()) } else { path.into() }
}

/// Each file's name, and the file or why it cannot be opened.
#[derive(Default)]
pub(super) struct Sorted {
    pub rules: Vec<(String, Result<Input>)>,
    pub models: Vec<(String, Result<Input>)>,
    pub paths: Vec<PathBuf>,
}

fn has_ending(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|own| endings.iter().any(|ending| own.eq_ignore_ascii_case(ending)))
}

pub(super) fn sort(paths: &[PathBuf]) -> Result<Sorted> {
    let mut sorted = Sorted::default();
    let mut seen = hashbrown::HashSet::new();
    for path in paths {
        let is_folder = path.is_dir();
        let files = if is_folder { walk(path)? } else { vec![path.clone()] };
        let mut is_used = false;
        for file in files {
            if !seen.insert(fs::canonicalize(&file).unwrap_or_else(|_| file.clone())) {
                is_used = true;
                continue;
            }
            let input = input(&file);
            let (name, sniffed) = (input.name.clone(), input.sniff());
            let content = sniffed.as_ref().map_or(Content::Unknown, |(_, content)| *content);
            let is_rules = match content {
                Content::Ids => true,
                Content::Step | Content::StepUtf16 | Content::Index => false,
                // A folder also holds reports and documents. A broken model or IDS must not pass for one of those.
                _ if is_folder && !has_ending(&file, &["ids", "ifc", "ifczip", "ifcxml", "idx"]) => continue,
                Content::Zip | Content::IfcXml => false,
                Content::Xml => !has_ending(&file, &["ifc", "ifczip", "ifcxml"]),
                _ => has_ending(&file, &["ids", "xml"]),
            };
            if is_rules { &mut sorted.rules } else { &mut sorted.models }
                .push((name, sniffed.map(|(input, _)| input)));
            sorted.paths.push(file);
            is_used = true;
        }
        if !is_used {
            return Err(Error::usage(format!(
                "{}: this folder holds no model and no IDS file",
                path.display()
            )));
        }
    }
    Ok(sorted)
}

/// The files in and below a folder, in order, without hidden ones. A folder that links lead to twice is read once.
fn walk(root: &Path) -> Result<Vec<PathBuf>> {
    let (mut files, mut folders, mut seen) = (Vec::new(), vec![root.to_owned()], hashbrown::HashSet::new());
    while let Some(folder) = folders.pop() {
        let failed = |error| Error::io(folder.display(), &error);
        if !seen.insert(fs::canonicalize(&folder).map_err(failed)?) {
            continue;
        }
        for entry in fs::read_dir(&folder).map_err(failed)? {
            let path = entry.map_err(failed)?.path();
            if path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".")) {
            } else if path.is_dir() {
                folders.push(path);
            } else if path.is_file() || !path.exists() {
                files.push(path);
            }
        }
    }
    files.sort();
    Ok(files)
}
