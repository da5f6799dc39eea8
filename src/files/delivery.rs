//! Which of the files in a folder count. A folder also holds reports and documents, and a model or rules that are
//! broken, packed or in a form that is not read must not pass for one of those.

use std::path::{Path, PathBuf};

use idsieve_index::Content;

use super::glob::Glob;
use super::names::has_ending;
use crate::engine::input::Input;

/// Whether a file is, or may hold, a model or rules.
pub(crate) fn could_matter(file: &Path, content: Content) -> bool {
    has_ending(file, &["ids"])
        || may_hold_model(file)
        || match content {
            Content::Ids | Content::ProjectRules => true,
            Content::Unknown if has_ending(file, &["toml"]) => could_be_project_rules(file),
            Content::LfsPointer | Content::Unknown => has_ending(file, &["xml"]),
            _ => false,
        }
}

/// The models that a glob stands for, as [`Glob::find`] gives them.
///
/// A glob that takes any ending leaves out documents, as a folder does. `*.ifc` also finds a model that was delivered
/// in a form that is not read, so that it gives its error.
pub(crate) fn find_models(glob: &Glob, folder: &Path, excluded: &[PathBuf]) -> Vec<PathBuf> {
    let mut files = glob.find(folder, excluded);
    if glob.takes_any_ending() {
        files.retain(|file| may_hold_model(&folder.join(file)));
    }
    if let Some(wider) = glob.with_any_ending(&["ifc", "ifczip"]) {
        let others =
            wider.find(folder, excluded).into_iter().filter(|file| files.binary_search(file).is_err());
        let unread = Vec::from_iter(others.filter(|file| is_unread_model(&folder.join(file))));
        files.extend(unread);
        files.sort();
    }
    files
}

/// Whether a file is, or may hold, a model. One that cannot be opened may.
fn may_hold_model(file: &Path) -> bool {
    let input = Input::from(file);
    let name = input.name.clone();
    has_ending(file, &["idx"]) || input.open().map_or(true, |opened| opened.may_hold_model(&name))
}

/// Whether a file is, or may hold, a model in a form that is not read, or the beginning of one.
fn is_unread_model(file: &Path) -> bool {
    let is_download =
        has_ending(file, &["crdownload", "download", "filepart", "opdownload", "part", "partial"]);
    let is_unread = |content: Content| content.is_unread_model() || is_download && content.is_model();
    file.is_file() && Input::from(file).sniff().is_ok_and(|(_, content)| is_unread(content))
}

/// Configurations and waivers are TOML too. Rules that lack their key `rules` are still known by their tables.
fn could_be_project_rules(file: &Path) -> bool {
    const STARTS: [&str; 7] = ["rules=", "[[rule", "[rule]", "[file]", "[units]", "[georeference]", "[sets]"];
    let is_telling = |line: &[u8]| {
        let line: Vec<u8> =
            line.iter().filter(|byte| byte.is_ascii_graphic()).map(u8::to_ascii_lowercase).collect();
        STARTS.iter().any(|start| line.starts_with(start.as_bytes()))
    };
    let Ok(bytes) = Input::from(file).bytes(16 << 20) else { return true };
    bytes.split(|byte| b"\r\n".contains(byte)).any(is_telling)
}
