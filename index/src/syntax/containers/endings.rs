//! Tells by its name what a file is.

use super::content::Content;

const ARCHIVE_ENDINGS: &str = "7z ace alz arj br bz2 bzip2 cab cpio dmg egg gz gzip iso lha lz lz4 lzh lzma lzo \
    rar sit sitx sz tar taz tbz tbz2 tgz tlz txz tzst wim xar xz z zip zipx zpaq zst zstd";
const ENCODING_ENDINGS: &str =
    "h5 hdf hdf5 ifch5 ifchdf ifchdf5 ifcjson ifcowl ifcrdf ifcsql ifcsqlite ifcttl ifcx ttl";

/// Files that are packed, but are pictures or the scenes of Blender.
const PACKED_DOCUMENT_ENDINGS: &str = "blend blend1 emz svgz wmz";

/// Unfinished downloads and shortcuts, which add their ending to the name of the file that they stand for.
const STAND_IN_ENDINGS: &str = "crdownload download filepart opdownload part partial lnk url webloc";

/// The ending of a name, in lower case.
pub(super) fn ending(name: &str) -> String {
    let file = name.rsplit(['/', '\\']).next().unwrap_or_default();
    file.rsplit_once('.').map_or("", |(_, ending)| ending).trim_end().to_ascii_lowercase()
}

/// Whether a name has one of some endings, which are in lower case and have spaces between them.
pub(super) fn ends_in(name: &str, endings: &str) -> bool {
    let actual = ending(name);
    endings.split(' ').any(|ending| ending == actual)
}

/// Whether an ending is like `001`, `z01`, `zx01` or `r00`. Higher numbers never come without the lower ones.
fn is_part_of_archive(ending: &str) -> bool {
    let mut numbers = ["0", "z", "zx", "r"].into_iter().filter_map(|start| ending.strip_prefix(start));
    numbers.any(|number| number.len() == 2 && number.bytes().all(|byte| byte.is_ascii_digit()))
}

/// Whether a name is like `m.ifc.part` or `m.ifc - Shortcut.lnk`, or that of a download which has no name yet.
fn is_stand_in(name: &str) -> bool {
    let Some((inner, _)) = name.rsplit_once('.').filter(|_| ends_in(name, STAND_IN_ENDINGS)) else {
        return false;
    };
    let inner = ending(inner);
    let inner = format!(".{}", inner.split(' ').next().unwrap_or_default());
    ["ids ifc ifcxml ifczip", ARCHIVE_ENDINGS, ENCODING_ENDINGS]
        .iter()
        .any(|endings| ends_in(&inner, endings))
        || inner == "." && ends_in(name, "crdownload")
}

/// What a file is, given what its first bytes say and its name. The name counts only where the bytes do not tell.
pub(super) fn with_name(content: Content, name: &str) -> Content {
    match content {
        Content::Gzip | Content::OtherArchive if ends_in(name, PACKED_DOCUMENT_ENDINGS) => Content::Unknown,
        Content::Unknown | Content::Xml | Content::Empty if is_stand_in(name) => Content::StandIn,
        Content::Unknown | Content::Xml if ends_in(name, "ifcxml") => Content::IfcXml,
        Content::Unknown | Content::Xml if ends_in(name, ENCODING_ENDINGS) => Content::OtherEncoding,
        Content::Unknown | Content::Xml
            if ends_in(name, ARCHIVE_ENDINGS) || is_part_of_archive(&ending(name)) =>
        {
            Content::OtherArchive
        }
        _ => content,
    }
}

/// Whether a name alone says that the file is a model or may hold one.
pub(super) fn is_name_of_model(name: &str) -> bool {
    let is_model =
        |name| ends_in(name, "ifc ifczip") || with_name(Content::Unknown, name) != Content::Unknown;
    let is_encrypted = ends_in(name, "age enc gpg p7m pgp");
    is_model(name) || is_encrypted && name.rsplit_once('.').is_some_and(|(inner, _)| is_model(inner))
}
