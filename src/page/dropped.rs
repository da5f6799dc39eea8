//! The files that the page was given. They have names, but no folders.

use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, OnceLock};

use idsieve_index::{Content, Hosted, Stamp};
use serde::Serialize;
use unicode_normalization::UnicodeNormalization;

use crate::engine::delivery::{Named, has_ending, is_rules};
use crate::engine::input::{FileAccess, Input};
use crate::engine::rules::Rules;

struct File {
    name: String,
    bytes: Arc<dyn Hosted>,
    /// The path by which rules have asked for it as a code list.
    asked_as: OnceLock<PathBuf>,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Kind {
    Model,
    Rules,
    List,
    /// A table that no rule names.
    Unused,
}

#[derive(Default)]
pub(super) struct Sorted {
    pub rules: Vec<Named<Input>>,
    pub models: Vec<Named<Input>>,
    /// Of each file, in their order.
    pub kinds: Vec<Kind>,
}

/// What is neither rules nor a table is taken for a model, so that it gives an error and is not passed over.
pub(super) fn sort(files: Vec<(String, Arc<dyn Hosted>)>) -> Sorted {
    let all: Arc<[File]> =
        files.into_iter().map(|(name, bytes)| File { name, bytes, asked_as: OnceLock::new() }).collect();
    let input = |own: usize| {
        Input::from_file(
            all[own].name.clone(),
            (&all[own].name).into(),
            Arc::new(Beside { all: all.clone(), own }),
        )
    };
    let content = |own| input(own).sniff().map_or(Content::Unknown, |(_, content)| content);
    let contents = Vec::from_iter((0..all.len()).map(content));
    let are_rules = Vec::from_iter(
        all.iter().zip(&contents).map(|(file, &content)| is_rules(file.name.as_ref(), content)),
    );
    // Reading the rules shows which files are their code lists.
    (0..all.len()).filter(|&own| are_rules[own]).for_each(|own| _ = Rules::audit(input(own), false));

    let mut sorted = Sorted::default();
    for (own, file) in all.iter().enumerate() {
        let kind = match contents[own] {
            _ if are_rules[own] => Kind::Rules,
            Content::Step | Content::StepUtf16 | Content::Index => Kind::Model,
            _ if file.asked_as.get().is_some() => Kind::List,
            _ if has_ending(file.name.as_ref(), &["csv", "tsv", "xlsx"]) => Kind::Unused,
            _ => Kind::Model,
        };
        match kind {
            Kind::Model => sorted.models.push((file.name.clone(), Ok(input(own)))),
            Kind::Rules => sorted.rules.push((file.name.clone(), Ok(input(own)))),
            Kind::List | Kind::Unused => {}
        }
        sorted.kinds.push(kind);
    }
    sorted
}

/// The files as one of them sees them.
struct Beside {
    all: Arc<[File]>,
    own: usize,
}

impl Beside {
    fn own(&self, path: &Path) -> Option<&File> {
        Some(&self.all[self.own]).filter(|own| path == Path::new(&own.name))
    }

    /// Rules name a code list with its folder, and maybe in another letter case. A wrong list could pass a model.
    fn list(&self, path: &Path) -> Result<&File, &'static str> {
        let fold = |path: &Path| {
            String::from_iter(path.file_name().unwrap_or_default().to_string_lossy().to_lowercase().nfc())
        };
        let asked: PathBuf = path.components().filter(|part| *part != Component::CurDir).collect();
        let found = Vec::from_iter(self.all.iter().filter(|file| fold(file.name.as_ref()) == fold(path)));
        let is_asked_alike =
            found.iter().filter(|file| *file.asked_as.get_or_init(|| asked.clone()) != asked).count() == 0;
        match found[..] {
            [] => Err("it is not among the files; add it to the page too"),
            [list] if is_asked_alike => Ok(list),
            _ => Err(
                "several lists have this name, and the page cannot tell their folders; remove or rename one",
            ),
        }
    }
}

impl FileAccess for Beside {
    fn open(&self, path: &Path) -> io::Result<idsieve_index::Input> {
        let file = self.own(path).map_or_else(|| self.list(path), Ok).map_err(io::Error::other)?;
        idsieve_index::Input::hosted(file.bytes.clone())
    }

    /// The browser itself refuses to read a file that has changed. The source of an index is never found, since
    /// nothing would tell whether it is unchanged.
    fn stamp(&self, path: &Path) -> io::Result<Stamp> {
        Ok(Stamp { size: self.own(path).ok_or(io::ErrorKind::NotFound)?.bytes.size(), ..Stamp::default() })
    }
}
