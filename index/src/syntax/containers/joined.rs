//! Archives that come after something else in one file: after another archive, or a program that unpacks them.

use std::io::{self, Read, Seek, SeekFrom};

use memchr::memmem;
use zip::ZipArchive;

use super::foreign::is_archive;

/// How far from the end of a file the last record of a zip archive can be.
const LONGEST_END: u64 = 22 + (64 << 10);
/// How much is searched for another archive, from where the list of members begins.
const LONGEST_LIST: u64 = 64 << 20;

fn read_at(bytes: &mut (impl Read + Seek), offset: u64, limit: u64) -> io::Result<Vec<u8>> {
    let mut block = Vec::new();
    bytes.seek(SeekFrom::Start(offset))?;
    bytes.take(limit).read_to_end(&mut block)?;
    Ok(block)
}

/// Whether a file that begins as a zip archive has members before or after those that its list names.
pub(super) fn is_several_archives(bytes: &mut (impl Read + Seek)) -> bool {
    let Ok(archive) = ZipArchive::new(&mut *bytes) else { return false };
    let list = archive.central_directory_start();
    let members = (0..archive.len()).filter_map(|position| archive.by_index_data(position).ok());
    members.map(|member| member.header_start()).fold(list, u64::min) > 0
        || read_at(bytes, list, LONGEST_LIST).is_ok_and(|rest| memmem::find(&rest, b"PK\x03\x04").is_some())
}

/// Where the last section of a Windows program ends.
fn end_of_program(start: &[u8]) -> Option<u64> {
    let number = |bytes: &[u8], at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?));
    let header = start.get(number(start, 60)? as usize..).filter(|header| header.starts_with(b"PE\0\0"))?;
    let count = usize::from(number(header, 6)? as u16);
    let sections = header.get(24 + usize::from(number(header, 20)? as u16)..)?.chunks(40).take(count);
    sections.filter_map(|it| Some(u64::from(number(it, 16)?) + u64::from(number(it, 20)?))).max()
}

pub(super) fn is_program(start: &[u8]) -> bool {
    [&b"MZ"[..], b"\x7FELF", b"#!"].iter().any(|mark| start.starts_with(mark))
}

/// Whether a file that begins with `start` is a Windows program with an archive after it.
pub(super) fn unpacks_itself(start: &[u8], bytes: &mut (impl Read + Seek)) -> io::Result<bool> {
    let Some(end) = end_of_program(start).filter(|_| is_program(start)) else { return Ok(false) };
    let added = read_at(bytes, end, 512)?;
    // 7-Zip may put its settings before the archive.
    Ok(is_archive(&added) || added.starts_with(b";!@Install@!"))
}

/// Whether a file ends as a zip archive does.
pub(super) fn has_end_of_zip(bytes: &mut (impl Read + Seek)) -> io::Result<bool> {
    let size = bytes.seek(SeekFrom::End(0))?;
    let end = read_at(bytes, size.saturating_sub(LONGEST_END), LONGEST_END)?;
    Ok(memmem::find(&end, b"PK\x05\x06").is_some())
}
