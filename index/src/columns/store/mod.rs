//! The stored index. docs/index-format.md gives the byte layout. This is the only user of bincode.

mod version_1;
mod version_2;

use std::io::{self, Write};

use bytes::Bytes;
use hashbrown::HashMap;
use idsieve_schema::Release;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::columns::index::{Column, Index, NamedLists, Summary, Table};
use crate::columns::postings::Postings;
use crate::columns::roles::Relation;
use crate::support::{Blobs, Packed, ReadError};
use crate::syntax::{Data, Handle, MAGIC, OpenInput, SourceFile};

/// The version of the format that is written.
const FORMAT_VERSION: u32 = 3;
/// Magic, version, length of the table of contents, and its checksum.
const PREAMBLE: usize = 24;
/// Sections are checksummed in blocks, so that threads can share a large one.
const BLOCK: usize = 1 << 20;

const DOUBTS: &str = "doubts";
const DETAILS: &str = "particulars";
const MAP_SURVEY: &str = "map_survey";

/// The table of contents, the same in all versions so far. Bincode has no field names: any change here is a new version.
#[derive(Serialize, Deserialize)]
struct Contents {
    release: String,
    source: Option<SourceFile>,
    summary: Summary,
    scope: Vec<String>,
    /// Class, rows and attributes.
    tables: Vec<(String, u32, Vec<String>)>,
    /// Name, length and checksum, in file order.
    sections: Vec<(String, u64, u64)>,
}

fn codec() -> impl bincode::config::Config {
    bincode::config::standard().with_limit::<{ 256 << 20 }>()
}

fn encode(value: &impl Serialize) -> io::Result<Bytes> {
    bincode::serde::encode_to_vec(value, codec()).map(Bytes::from).map_err(io::Error::other)
}

fn checksum(bytes: &[u8]) -> u64 {
    let blocks: Vec<[u8; 8]> = bytes.par_chunks(BLOCK).map(|block| xxh3_64(block).to_le_bytes()).collect();
    xxh3_64(blocks.as_flattened())
}

fn padding(length: usize) -> usize {
    length.next_multiple_of(8) - length
}

impl Index {
    /// Writes the index, which must have been read with a complete scope.
    pub fn write(&self, source: Option<&SourceFile>, out: &mut dyn Write) -> io::Result<()> {
        let mut sections = Vec::new();
        visit(&mut self.clone(), &mut |name, bytes| sections.push((name, bytes.clone())));
        sections.push((DOUBTS.into(), encode(&self.doubts)?));
        if let Some(details) = &self.details {
            sections.push((DETAILS.into(), encode(details)?));
        }
        if let Some(survey) = &self.map_survey {
            sections.push((MAP_SURVEY.into(), encode(survey)?));
        }
        let upper = |class| self.release.class(class).upper.to_owned();
        let attributes =
            |table: &Table| table.columns.iter().map(|column| column.attribute.clone()).collect();
        let table = |table: &Table| (upper(table.class), table.rows.len() as u32, attributes(table));
        let section = |(name, bytes): &(String, Bytes)| (name.clone(), bytes.len() as u64, checksum(bytes));
        let contents = Contents {
            release: self.release.name().into(),
            source: source.cloned(),
            summary: self.summary.clone(),
            scope: self.scope.iter().map(upper).collect(),
            tables: self.tables.iter().map(table).collect(),
            sections: sections.par_iter().map(section).collect(),
        };
        let contents = encode(&contents)?;
        out.write_all(MAGIC)?;
        out.write_all(&FORMAT_VERSION.to_le_bytes())?;
        out.write_all(&(contents.len() as u32).to_le_bytes())?;
        out.write_all(&checksum(&contents).to_le_bytes())?;
        for bytes in std::iter::once(&contents[..]).chain(sections.iter().map(|(_, bytes)| &bytes[..])) {
            out.write_all(bytes)?;
            out.write_all(&[0; 8][..padding(bytes.len())])?;
        }
        Ok(())
    }

    /// Maps a stored index and tests every checksum. Also gives its source, if that was a file.
    pub fn open(input: OpenInput) -> Result<(Self, Option<SourceFile>), ReadError> {
        let bytes = match input.data {
            #[allow(unsafe_code)]
            // SAFETY: an index is never changed in place: `idsieve index` replaces it by renaming, which leaves
            // this mapping on the old file. Every read of the mapping is bounds-checked.
            Data::File(Handle::System(file)) => Bytes::from_owner(unsafe { memmap2::Mmap::map(&*file)? }),
            other => other.into_bytes()?,
        };
        let version =
            bytes.get(8..).and_then(<[u8]>::first_chunk).map_or(0, |word| u32::from_le_bytes(*word));
        if version > FORMAT_VERSION {
            return Err(ReadError::format(format_args!(
                "the index is damaged or from a later idsieve (format {version}); upgrade, or make it again with `idsieve index`"
            )));
        }
        let damaged = "the index is truncated or damaged; make it again with `idsieve index`";
        load(&bytes).ok_or_else(|| ReadError::format(damaged))
    }
}

fn load(bytes: &Bytes) -> Option<(Index, Option<SourceFile>)> {
    // The fuzzer could not get past checksums.
    let is_intact = |bytes: &[u8], expected: u64| cfg!(fuzzing) || checksum(bytes) == expected;
    let mut at = PREAMBLE;
    let mut next = |length: u64| {
        let range = at..at.checked_add(usize::try_from(length).ok()?)?;
        bytes.get(range.clone())?;
        at = range.end + padding(range.len());
        Some(bytes.slice(range))
    };
    let (magic, rest) = bytes.split_first_chunk::<8>()?;
    let (version, rest) = rest.split_first_chunk()?;
    let (length, rest) = rest.split_first_chunk()?;
    let contents = next(u32::from_le_bytes(*length).into())?;
    let expected = u64::from_le_bytes(*rest.first_chunk()?);
    let version = u32::from_le_bytes(*version);
    if magic != MAGIC || version == 0 || !is_intact(&contents, expected) {
        return None;
    }
    let (contents, _): (Contents, _) = bincode::serde::decode_from_slice(&contents, codec()).ok()?;
    let listed = contents.sections.iter();
    let listed = listed.map(|(name, length, checksum)| Some((name.as_str(), next(*length)?, *checksum)));
    let sections = listed.collect::<Option<Vec<_>>>()?;
    if at != bytes.len() || !sections.par_iter().all(|(_, bytes, checksum)| is_intact(bytes, *checksum)) {
        return None;
    }

    let release = Release::for_schema(&contents.release)?;
    let mut tables = Vec::new();
    let mut row_count = 0u32;
    for (class, count, attributes) in contents.tables {
        let rows = row_count..row_count.checked_add(count)?;
        row_count = rows.end;
        let column = |attribute| Column { attribute, rows: rows.clone(), ..Column::default() };
        let columns = attributes.into_iter().map(column).collect();
        tables.push(Table { class: release.class_id(&class)?, columns, rows });
    }
    let mut index = Index {
        summary: contents.summary,
        scope: contents.scope.iter().filter_map(|class| release.class_id(class)).collect(),
        tables,
        release,
        ..Index::default()
    };
    let by_name: HashMap<&str, &Bytes> = sections.iter().map(|(name, bytes, _)| (*name, bytes)).collect();
    // No array has more entries than the file has bytes, which bounds every loop over one.
    let mut is_whole = true;
    visit(&mut index, &mut |name, slot| {
        match by_name.get(name.as_str()) {
            Some(&section) => slot.clone_from(section),
            None => is_whole = false,
        }
        is_whole &= name.ends_with(".data") || Packed(slot.clone()).count() as usize <= bytes.len();
    });
    if !is_whole || index.instance_ids.count() != row_count {
        return None;
    }
    if version == 1 {
        return (!by_name.contains_key(DOUBTS))
            .then(|| (version_2::upgrade(version_1::upgrade(index)), contents.source));
    }
    if let Some(bytes) = by_name.get(DETAILS) {
        index.details = Some(bincode::serde::decode_from_slice(bytes, codec()).ok()?.0);
    }
    if let Some(bytes) = by_name.get(MAP_SURVEY) {
        index.map_survey = Some(bincode::serde::decode_from_slice(bytes, codec()).ok()?.0);
    }
    (index.doubts, _) = bincode::serde::decode_from_slice(by_name.get(DOUBTS)?, codec()).ok()?;
    let are_rows_known = index.doubts.iter().all(|doubt| doubt.rows.max() < Some(row_count));
    are_rows_known.then(|| (if version == 2 { version_2::upgrade(index) } else { index }, contents.source))
}

type Visitor<'a> = dyn FnMut(String, &mut Bytes) + 'a;

/// Names every section. Writing and opening both go through this list.
fn visit(index: &mut Index, visit: &mut Visitor<'_>) {
    fn blobs(name: &str, blobs: &mut Blobs, visit: &mut Visitor<'_>) {
        visit(format!("{name}.ends"), &mut blobs.ends.0);
        visit(format!("{name}.data"), &mut blobs.data);
    }
    fn postings(name: &str, postings: &mut Postings, visit: &mut Visitor<'_>) {
        visit(format!("{name}.keys"), &mut postings.keys.0);
        blobs(name, &mut postings.lists, visit);
    }
    fn named(name: &str, named: &mut NamedLists, visit: &mut Visitor<'_>) {
        blobs(&format!("{name}.names"), &mut named.names, visit);
        postings(name, &mut named.lists, visit);
    }
    visit("ids".into(), &mut index.instance_ids.0);
    visit("type_of".into(), &mut index.type_of.0);
    visit("parent_of".into(), &mut index.parent_of.0);
    named("predefined_types", &mut index.predefined_types, visit);
    for table in &mut index.tables {
        for column in &mut table.columns {
            let name = format!("{}.{}", index.release.class(table.class).upper, column.attribute);
            visit(format!("{name}.codes"), &mut column.codes.0);
            blobs(&name, &mut column.values, visit);
        }
    }
    let relations: [&str; Relation::ALL.len()] = [
        "type",
        "aggregates",
        "groups",
        "contains",
        "nests",
        "voids_fills",
        "ports",
        "connects",
        "served_by",
    ];
    for (name, relation) in relations.iter().zip(&mut index.relations) {
        postings(&format!("relation.{name}"), relation, visit);
    }
    let properties = &mut index.properties;
    named("property.sets", &mut properties.sets, visit);
    blobs("property.names", &mut properties.names, visit);
    visit("property.column_ends".into(), &mut properties.column_ends.0);
    visit("property.entry_ends".into(), &mut properties.entry_ends.0);
    visit("property.entry_values".into(), &mut properties.entry_values.0);
    blobs("property.values", &mut properties.values, visit);
    postings("property.holders", &mut properties.holders, visit);
    postings("property.shared", &mut properties.shared, visit);
    let classifications = &mut index.classifications;
    named("classification.systems", &mut classifications.systems, visit);
    blobs("classification.codes", &mut classifications.codes, visit);
    postings("classification.children", &mut classifications.children, visit);
    postings("classification.rows", &mut classifications.rows, visit);
    let materials = &mut index.materials;
    named("material.labels", &mut materials.labels, visit);
    postings("material.composites", &mut materials.composites, visit);
    postings("material.rows", &mut materials.rows, visit);
    named("material.descriptions", &mut materials.descriptions, visit);
}
