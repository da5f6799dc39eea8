//! The files in a zip archive, and which of them is the model.

use std::collections::BTreeSet;
use std::io::{self, Read, Seek};

use zip::ZipArchive;

use super::content::{Content, read_start, sniff};
use super::endings::{ending, ends_in, is_name_of_model, with_name};
use super::joined::{has_end_of_zip, is_program, is_several_archives, unpacks_itself};
use crate::support::error::ReadError;

/// How much of a member is unpacked at most, to tell what it is.
const LONGEST_START: u64 = 64 << 10;

/// Documents, drawings and reports that are zip archives themselves.
const ZIPPED_DOCUMENT_ENDINGS: &str = "3mf bcf bcfzip docm docx dotx dwf dwfx epub key kmz numbers odg odp ods odt \
    oxps pages potx ppsx pptm pptx qgz usdz vsdx xlsb xlsm xlsx xltm xltx xps";
const PLAIN_DOCUMENT_ENDINGS: &str = "bmp csv doc dwg dxf gif jpeg jpg log pdf png svg tif tiff txt xls";

/// Whether a name is that of a document that is a zip archive.
fn is_zipped_document(name: &str) -> bool {
    ends_in(name, ZIPPED_DOCUMENT_ENDINGS)
}

pub(super) struct Member {
    pub position: usize,
    pub name: String,
}

impl Member {
    /// All but the folders, and the shadow of each file that macOS adds to the archives it makes.
    fn all(archive: &ZipArchive<impl Read + Seek>) -> Vec<Self> {
        let is_shadow = |name: &str| {
            name.starts_with("__MACOSX/")
                || name.rsplit('/').next().is_some_and(|file| file.starts_with("._"))
        };
        let names = archive.file_names().map(|name| name.unwrap_or_default().into());
        let members = names.enumerate().map(|(position, name)| Self { position, name });
        members.filter(|Self { name, .. }| !name.ends_with(['/', '\\']) && !is_shadow(name)).collect()
    }

    /// Whether the member is a model or may hold one, by its name or by its first bytes.
    fn may_hold_model(&self, archive: &mut ZipArchive<impl Read + Seek>) -> bool {
        let name = &self.name;
        if is_name_of_model(name) {
            return true;
        }
        let member = archive.by_index(self.position).ok();
        let start = member.and_then(|member| read_start(&mut member.take(LONGEST_START)).ok());
        match start.map(|start| with_name(sniff(&start), name)) {
            Some(Content::Zip) => !is_zipped_document(name),
            Some(content) => content.is_model() || content.is_unread_model(),
            None => !is_zipped_document(name) && !ends_in(name, PLAIN_DOCUMENT_ENDINGS),
        }
    }
}

fn any_counts(members: &[Member], archive: &mut ZipArchive<impl Read + Seek>, by_name_only: bool) -> bool {
    members.iter().any(|member| {
        ends_in(&member.name, "ids ifc ifcxml ifczip") || !by_name_only && member.may_hold_model(archive)
    })
}

/// Whether a member may be or hold a model or an IDS. In a document, only its name can say so.
fn has_member_that_counts(archive: &mut ZipArchive<impl Read + Seek>, is_document: bool) -> bool {
    any_counts(&Member::all(archive), archive, is_document)
}

/// The members of a BCF file that are in no topic's folder. A topic may bring along the model that it is about.
fn outside_topics(archive: &ZipArchive<impl Read + Seek>) -> Vec<Member> {
    let mut members = Member::all(archive);
    let split = |member: &Member| {
        member.name.split_once(['/', '\\']).map(|(folder, rest)| (folder.to_owned(), rest == "markup.bcf"))
    };
    let topics = BTreeSet::from_iter(
        members.iter().filter_map(split).filter_map(|(folder, is_topic)| is_topic.then_some(folder)),
    );
    members.retain(|member| split(member).is_none_or(|(folder, _)| !topics.contains(&folder)));
    members
}

/// Whether a zip archive of this name may hold a model or an IDS.
pub(super) fn archive_may_hold_model(mut bytes: impl Read + Seek, name: &str) -> bool {
    let is_document = is_zipped_document(name);
    if ends_in(name, "ifc ifcxml ifczip") || !is_document && is_several_archives(&mut bytes) {
        return true;
    }
    let Ok(mut archive) = ZipArchive::new(bytes) else { return !is_document };
    match ends_in(name, "bcf bcfzip") {
        true => any_counts(&outside_topics(&archive), &mut archive, false),
        false => has_member_that_counts(&mut archive, is_document),
    }
}

/// Whether a file that begins with `start`, which is no archive, goes on with one that may hold a model or an IDS.
pub(super) fn ends_in_archive(start: &[u8], mut bytes: impl Read + Seek) -> io::Result<bool> {
    if unpacks_itself(start, &mut bytes)? {
        return Ok(true);
    }
    Ok(has_end_of_zip(&mut bytes)?
        && ZipArchive::new(bytes)
            .is_ok_and(|mut archive| has_member_that_counts(&mut archive, !is_program(start))))
}

fn names<'a>(members: impl IntoIterator<Item = &'a Member>) -> String {
    let mut names = Vec::from_iter(members.into_iter().take(6).map(|member| member.name.as_str()));
    if let Some(sixth) = names.get_mut(5) {
        *sixth = "…";
    }
    names.join(", ")
}

/// The one model of an archive. Anything beside it that may hold another is an error, since it would go unchecked.
pub(super) fn only_model(archive: &mut ZipArchive<impl Read + Seek>) -> Result<Member, ReadError> {
    let (mut models, mut others): (Vec<_>, Vec<_>) =
        Member::all(archive).into_iter().partition(|member| ending(&member.name) == "ifc");
    let message = match (&models[..], &others[..]) {
        ([model], _) => {
            others.retain(|other| other.may_hold_model(archive));
            if others.is_empty() {
                return Ok(models.remove(0));
            }
            format!(
                "beside {}, this zip archive holds what may be further models ({}); unpack it and check the folder",
                model.name,
                names(&others)
            )
        }
        ([], [only]) if !only.name.contains('.') || ending(&only.name) == "ifcxml" => {
            return Ok(others.remove(0));
        }
        ([], []) => "this zip archive is empty; an .ifczip must hold one .ifc file".into(),
        ([], _) => format!(
            "this zip archive holds no .ifc model, only {}; an .ifczip must hold one .ifc file",
            names(&others)
        ),
        _ => format!(
            "this zip archive holds several models ({}); unpack it and check the folder",
            names(&models)
        ),
    };
    Err(ReadError::format(message))
}
