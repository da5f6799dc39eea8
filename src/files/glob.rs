//! Globs that ignore letter case, and how an accent is encoded, in any script.

use std::path::{Path, PathBuf};

use super::names::{display_name, fold};
use super::system::is_pattern;
use super::walk::{self, Interest};
use crate::outcome::tidy_path;

#[derive(Clone)]
enum GlobPart {
    /// `**`, which matches any number of folders.
    Folders,
    Name(glob::Pattern),
}

#[derive(Clone)]
pub(crate) struct Glob {
    /// The glob as written, but with `/` between folders.
    text: String,
    parts: Vec<GlobPart>,
}

pub(crate) fn has_wildcard(text: &str) -> bool {
    text.contains(['*', '?', '['])
}

/// The files that an argument stands for. As on Windows, `[` is an ordinary character. A pattern that matches
/// nothing is kept, so that opening it gives the error.
pub(crate) fn expand(path: &Path) -> Vec<PathBuf> {
    if !is_pattern(path) {
        return vec![path.into()];
    }
    let is_plain = |folder: &&Path| !is_pattern(folder);
    let folder = path.ancestors().find(is_plain).unwrap_or(Path::new(""));
    let pattern = display_name(path.strip_prefix(folder).unwrap_or(path)).replace('[', "[[]");
    let start = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    match Glob::new(&pattern).map(|glob| glob.find(start, &[])).unwrap_or_default() {
        files if files.is_empty() => vec![path.into()],
        files => files.iter().map(|relative| folder.join(relative)).collect(),
    }
}

impl Glob {
    pub fn new(written: &str) -> Result<Self, String> {
        let text = tidy_path(written);
        let part = |part: &str| match part {
            "**" => Ok(GlobPart::Folders),
            _ => glob::Pattern::new(&fold(part)).map(GlobPart::Name),
        };
        let parts = text.split('/').map(part).collect::<Result<_, _>>();
        Ok(Self {
            parts: parts.map_err(|error| format!("'{written}' is not a valid glob: {}", error.msg))?,
            text,
        })
    }

    /// The glob for all files in and below a folder.
    pub fn of_folder(folder: &str) -> Result<Self, String> {
        let folder = if folder.is_empty() { "." } else { folder };
        Self::new(&format!("{}/**/*", glob::Pattern::escape(folder)))
    }

    /// Matches the parts from `first` on against the names of a path.
    fn interest(&self, first: usize, path: &str) -> Interest {
        // A wildcard is not meant for the hidden files that editors and copies leave.
        let options = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
        // For each part, whether the names so far lead up to that part. The last item stands for a whole match.
        let mut reached = vec![false; self.parts.len() + 1];
        let reach = |reached: &mut [bool], mut at: usize| {
            reached[at] = true;
            while let Some(GlobPart::Folders) = self.parts.get(at) {
                at += 1;
                reached[at] = true;
            }
        };
        reach(&mut reached, first);
        for name in path.split('/').map(fold) {
            let before = std::mem::replace(&mut reached, vec![false; self.parts.len() + 1]);
            for (at, part) in self.parts.iter().enumerate().filter(|(at, _)| before[*at]) {
                match part {
                    GlobPart::Folders if !name.starts_with('.') => reach(&mut reached, at),
                    GlobPart::Name(pattern) if pattern.matches_with(&name, options) => {
                        reach(&mut reached, at + 1)
                    }
                    _ => {}
                }
            }
        }
        let end = self.parts.len();
        Interest { as_file: reached[end], as_folder: reached[..end].contains(&true) }
    }

    pub fn matches(&self, path: &str) -> bool {
        let path = tidy_path(path);
        path == self.text || self.interest(0, &path).as_file
    }

    /// Whether the glob has no folder in it.
    pub fn is_bare(&self) -> bool {
        self.parts.len() == 1
    }

    /// The folded name of the files that the glob matches, if its last part has no wildcard.
    pub fn file_name(&self) -> Option<String> {
        self.text.rsplit('/').next().filter(|name| !has_wildcard(name)).map(fold)
    }

    /// Whether the glob ends in `*` or `**`.
    pub fn takes_any_ending(&self) -> bool {
        self.text.ends_with('*')
    }

    /// The same glob for files of any ending, if its own ending matches one of these.
    pub fn with_any_ending(&self, endings: &[&str]) -> Option<Self> {
        let (stem, ending) = self.text.rsplit_once('.')?;
        let ending = glob::Pattern::new(&fold(ending)).ok()?;
        endings.iter().any(|known| ending.matches(known)).then(|| Self::new(&format!("{stem}.*")).ok())?
    }

    /// The matching files, relative to `folder` unless the glob is absolute. Nothing in `excluded` is searched.
    pub fn find(&self, folder: &Path, excluded: &[PathBuf]) -> Vec<PathBuf> {
        // The search starts in the deepest folder that the glob names without a wildcard.
        let mut start = "";
        for (slash, _) in self.text.match_indices('/') {
            let longer = &self.text[..=slash];
            if has_wildcard(longer) {
                break;
            }
            if folder.join(longer).is_dir() {
                start = longer;
            }
        }
        let root = folder.join(start);
        let interest = |relative: &Path| match excluded.contains(&root.join(relative)) {
            true => Interest::default(),
            false => self.interest(start.matches('/').count(), &tidy_path(&display_name(relative))),
        };
        let files = walk::find(&root, interest);
        files.iter().map(|path| Path::new(start).join(path.strip_prefix(&root).unwrap_or(path))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn case_and_form_do_not_matter_but_folders_and_hidden_files_do() {
        let matches = |glob: &str, path: &str| Glob::new(glob).unwrap().matches(path);
        assert!(
            matches("väg_*.ifc", "VÄG_2.IFC")
                && matches("v?g.ifc", "va\u{308}g.ifc")
                && matches("ΟΔΟΣ*", "οδος 1")
        );
        assert!(
            matches("m/**/*.ifc", "./m/a.ifc")
                && matches("m/**/*.ifc", "m/x/y/a.ifc")
                && matches("/m/*", "/m/a")
        );
        assert!(
            !matches("m/*.ifc", "m/x/a.ifc")
                && !matches("m/**/*.ifc", "m/.x/a.ifc")
                && !matches("*.ifc", ".a.ifc")
        );
        assert!(!matches("väg*", "vag.ifc") && !matches("va*", "va\u{308}g.ifc"));
    }
}
