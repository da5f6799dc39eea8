//! The files that the page was given. They have names, but no folders.

use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, OnceLock};

use idsieve_index::{Content, Hosted, Stamp};
use serde::Serialize;

use crate::engine::input::{FileAccess, Input};
use crate::engine::rules::Rules;
use crate::files::names::{fold, has_ending, is_rules};
use crate::run::{FileResult, RunOptions};

struct DroppedFile {
    name: String,
    bytes: Arc<dyn Hosted>,
    /// The path by which rules have asked for this file as a code list.
    asked_as: OnceLock<PathBuf>,
}

/// What the page takes a file for.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum DroppedKind {
    Model,
    Rules,
    /// A code list that rules name, or a file that an option names.
    List,
    /// A table that no rule names.
    Unused,
}

#[derive(Default)]
pub(super) struct SortedFiles {
    pub rules: Vec<FileResult<Rules>>,
    pub models: Vec<FileResult<Input>>,
    /// The kind of each file, in the order in which the files were given.
    pub kinds: Vec<DroppedKind>,
}

/// The files as one of them sees them: that file itself by its exact name, and the others as its code lists.
#[derive(Clone)]
pub(super) struct Dropped {
    files: Arc<[DroppedFile]>,
    viewer: Option<usize>,
}

impl Dropped {
    pub fn new(files: Vec<(String, Arc<dyn Hosted>)>) -> Self {
        let files =
            files.into_iter().map(|(name, bytes)| DroppedFile { name, bytes, asked_as: OnceLock::new() });
        Self { files: files.collect(), viewer: None }
    }

    /// The file that an option names.
    pub fn named(&self, path: &Path) -> Input {
        Input::from_file(path.display().to_string(), path.into(), Arc::new(self.clone()))
    }

    fn input(&self, position: usize) -> Input {
        Self { viewer: Some(position), ..self.clone() }.named(self.files[position].name.as_ref())
    }

    /// What is neither rules nor a table is taken for a model, so that it gives an error and is not passed over.
    pub fn sort(&self, options: &RunOptions) -> SortedFiles {
        let mut sorted = SortedFiles::default();
        // Rules come first, since reading them shows which files are their code lists.
        let classify = |(position, file): (usize, &DroppedFile)| match self
            .input(position)
            .sniff()
            .map_or(Content::Unknown, |(_, content)| content)
        {
            Content::Step | Content::StepUtf16 | Content::Index => Some(DroppedKind::Model),
            content if content.is_unread_model() => Some(DroppedKind::Model),
            _ if options.files().any(|path| same_name(path, &file.name)) => Some(DroppedKind::List),
            content if is_rules(file.name.as_ref(), content) => {
                sorted.rules.push((file.name.clone(), options.audit(self.input(position))));
                Some(DroppedKind::Rules)
            }
            _ => None,
        };
        let known_kinds = Vec::from_iter(self.files.iter().enumerate().map(classify));
        for (position, file) in self.files.iter().enumerate() {
            let kind = match known_kinds[position] {
                Some(kind) => kind,
                None if file.asked_as.get().is_some() => DroppedKind::List,
                None if has_ending(file.name.as_ref(), &["csv", "tsv", "xlsx"]) => DroppedKind::Unused,
                None => DroppedKind::Model,
            };
            if let DroppedKind::Model = kind {
                sorted.models.push((file.name.clone(), Ok(self.input(position))));
            }
            sorted.kinds.push(kind);
        }
        sorted
    }

    fn viewer_at(&self, path: &Path) -> Option<&DroppedFile> {
        Some(&self.files[self.viewer?]).filter(|viewer| path == Path::new(&viewer.name))
    }

    /// Rules name a code list with its folder, and maybe in another letter case. A wrong list could pass a model.
    fn list(&self, path: &Path) -> Result<&DroppedFile, &'static str> {
        let asked: PathBuf = path.components().filter(|part| *part != Component::CurDir).collect();
        let namesakes = Vec::from_iter(self.files.iter().filter(|file| same_name(path, &file.name)));
        let conflicts = namesakes.iter().filter(|file| *file.asked_as.get_or_init(|| asked.clone()) != asked);
        match (conflicts.count(), &namesakes[..]) {
            (_, []) => Err("it is not among the files; add it to the page too"),
            (0, [list]) => Ok(list),
            _ => Err(
                "several lists have this name, and the page cannot tell their folders; remove or rename one",
            ),
        }
    }
}

fn same_name(path: &Path, name: &str) -> bool {
    let folded = |path: &Path| fold(&path.file_name().unwrap_or_default().to_string_lossy());
    folded(path) == folded(name.as_ref())
}

impl FileAccess for Dropped {
    fn open(&self, path: &Path) -> io::Result<idsieve_index::OpenInput> {
        let file = self.viewer_at(path).map_or_else(|| self.list(path), Ok).map_err(io::Error::other)?;
        idsieve_index::OpenInput::hosted(file.bytes.clone())
    }

    /// The browser itself refuses to read a file that has changed. The source of an index is never found, since
    /// nothing would tell whether the source is unchanged.
    fn stamp(&self, path: &Path) -> io::Result<Stamp> {
        let size = self.viewer_at(path).ok_or(io::ErrorKind::NotFound)?.bytes.size();
        Ok(Stamp { size, ..Stamp::default() })
    }
}
