//! The files that the page was given. They have names, but no folders.

use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use idsieve_index::{Content, Hosted, Stamp};
use serde::Serialize;
use unicode_normalization::UnicodeNormalization;

use crate::engine::delivery::{Named, has_ending, is_rules};
use crate::engine::input::{Files, Input};

struct File {
    name: String,
    bytes: Arc<dyn Hosted>,
    is_list: AtomicBool,
    /// The path by which rules have asked for a list.
    asked_as: OnceLock<PathBuf>,
}

pub(super) struct Dropped(Vec<File>);

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Kind {
    Model,
    Rules,
    List,
}

#[derive(Default)]
pub(super) struct Sorted {
    pub rules: Vec<Named<Input>>,
    pub models: Vec<Named<Input>>,
    /// Of each file, in their order.
    pub kinds: Vec<Kind>,
}

/// What is neither rules nor a code list is taken for a model, so that it gives an error and is not passed over.
fn kind(name: &Path, content: Content) -> Kind {
    match content {
        _ if is_rules(name, content) => Kind::Rules,
        Content::Zip if has_ending(name, &["xlsx", "xlsm", "ods"]) => Kind::List,
        Content::Unknown | Content::Empty if has_ending(name, &["csv", "tsv", "txt", "xls", "xlsx"]) => {
            Kind::List
        }
        _ => Kind::Model,
    }
}

impl Dropped {
    pub fn new(files: Vec<(String, Arc<dyn Hosted>)>) -> Self {
        let file = |(name, bytes)| File { name, bytes, is_list: false.into(), asked_as: OnceLock::new() };
        Self(files.into_iter().map(file).collect())
    }

    pub fn sort(self: &Arc<Self>) -> Sorted {
        let mut sorted = Sorted::default();
        for File { name, is_list, .. } in &self.0 {
            let sniffed = Input::from_file(name.clone(), name.into(), self.clone()).sniff();
            let kind =
                kind(name.as_ref(), sniffed.as_ref().map_or(Content::Unknown, |(_, content)| *content));
            let named = (name.clone(), sniffed.map(|(input, _)| input));
            match kind {
                Kind::Model => sorted.models.push(named),
                Kind::Rules => sorted.rules.push(named),
                Kind::List => is_list.store(true, Ordering::Relaxed),
            }
            sorted.kinds.push(kind);
        }
        sorted
    }

    pub fn unused_lists(&self) -> Vec<&str> {
        let lists = self.0.iter().filter(|file| file.is_list.load(Ordering::Relaxed));
        lists.filter(|file| file.asked_as.get().is_none()).map(|file| &*file.name).collect()
    }

    /// Rules name a code list with its folder, and maybe in another letter case.
    fn find(&self, path: &Path) -> io::Result<&File> {
        let fold = |name: &str| String::from_iter(name.to_lowercase().nfc());
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let exact = self.0.iter().find(|file| path == Path::new(&file.name));
        let found = exact.or_else(|| self.0.iter().find(|file| fold(&file.name) == fold(&name)));
        found.ok_or_else(|| io::Error::other("it is not among the files; add it to the page too"))
    }
}

impl Files for Dropped {
    fn open(&self, path: &Path) -> io::Result<idsieve_index::Input> {
        let file = self.find(path)?;
        let asked: PathBuf = path.components().filter(|part| *part != Component::CurDir).collect();
        if file.is_list.load(Ordering::Relaxed) && *file.asked_as.get_or_init(|| asked.clone()) != asked {
            return Err(io::Error::other(
                "the rules also name a list of this name in another folder, and the page cannot tell them apart; rename one",
            ));
        }
        idsieve_index::Input::hosted(file.bytes.clone())
    }

    /// The browser itself refuses to read a file that has changed.
    fn stamp(&self, path: &Path) -> io::Result<Stamp> {
        Ok(Stamp { size: self.find(path)?.bytes.size(), ..Stamp::default() })
    }
}
