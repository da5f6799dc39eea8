//! The first bytes of files that are or may hold a model, but are not read: other archives, and other encodings of IFC.

use memchr::memmem;

/// The signatures of archives and compressors, each with its offset.
const ARCHIVE_SIGNATURES: [(usize, &[u8]); 22] = [
    (0, b"7z\xBC\xAF\x27\x1C"),
    (0, b"Rar!\x1A\x07"),
    (0, b"MSCF\0\0\0\0"),
    (0, b"MSWIM\0"),
    (0, b"xar!\0"),
    (0, b"!<arch>\n"),
    (257, b"ustar\0"),
    (257, b"ustar  \0"),
    (2, b"-lh5-"),
    // The first part of a split zip archive, and the only part of one that was to be split.
    (0, b"PK\x07\x08"),
    (0, b"PK00PK"),
    // bzip2, xz, LZMA, lzip, lzop and compress.
    (4, b"1AY&SY"),
    (0, b"\xFD7zXZ\0"),
    (0, b"\x5D\0\0\x80\0"),
    (0, b"LZIP\x01"),
    (0, b"\x89LZO\0"),
    (0, b"\x1F\x9D"),
    // Zstandard, LZ4 in both its forms, a frame that either of them skips, and Snappy.
    (0, b"\x28\xB5\x2F\xFD"),
    (0, b"\x04\x22\x4D\x18"),
    (0, b"\x02\x21\x4C\x18"),
    (0, b"\x50\x2A\x4D\x18"),
    (0, b"\xFF\x06\0\0sNaPpY"),
];

fn has_at(start: &[u8], offset: usize, signature: &[u8]) -> bool {
    start.get(offset..).is_some_and(|rest| rest.starts_with(signature))
}

pub(super) fn is_archive(start: &[u8]) -> bool {
    ARCHIVE_SIGNATURES.iter().any(|(offset, signature)| has_at(start, *offset, signature))
}

pub(super) fn is_hdf5(start: &[u8]) -> bool {
    [0, 512, 1024, 2048].into_iter().any(|offset| has_at(start, offset, b"\x89HDF\r\n\x1A\n"))
}

fn has_any(text: &[u8], marks: &[&str]) -> bool {
    marks.iter().any(|mark| memmem::find(text, mark.as_bytes()).is_some())
}

/// Whether a file is a Windows shortcut that names a model or an IDS. `text` is its ASCII, in upper case.
pub(super) fn is_shortcut_to_model(start: &[u8], text: &[u8]) -> bool {
    start.starts_with(b"L\0\0\0\x01\x14\x02\0") && has_any(text, &[".IFC", ".IDS"])
}

/// Whether the start of a text, in upper case, is IFC in JSON: ifcJSON or IFCX.
pub(super) fn is_ifc_json(text: &[u8]) -> bool {
    const MARKS: [&str; 6] = [
        r#""IFCXVERSION":"#,
        r#""BSI::IFC::"#,
        r#""IFC5:CLASS":"#,
        r#""TYPE":"IFCJSON""#,
        r#""TYPE":"IFC.JSON""#,
        r#""SCHEMAIDENTIFIER":"IFC"#,
    ];
    if !matches!(text.first(), Some(b'{' | b'[')) {
        return false;
    }
    let text = Vec::from_iter(text.iter().copied().filter(u8::is_ascii_graphic));
    has_any(&text, &MARKS) || has_any(&text, &[r#""TYPE":"IFC"#]) && has_any(&text, &[r#""GLOBALID":"#])
}

/// Whether the start of a text, in upper case, is RDF that uses ifcOWL: Turtle, N-Triples, RDF/XML or JSON-LD.
pub(super) fn is_ifc_owl(text: &[u8]) -> bool {
    let is_rdf =
        text.starts_with(b"<HTTP") || has_any(text, &["PREFIX IFC", "@PREFIX ", "<RDF:RDF", "\"@CONTEXT\""]);
    let has_namespace = has_any(text, &["//IFCOWL.", "/IFCOWL/", "W3ID.ORG/IFC/"])
        || has_any(text, &["BUILDINGSMART.ORG/IFC/"]) && has_any(text, &["/OWL#"]);
    is_rdf && has_namespace
}

/// Whether the start of XML, in upper case, makes a namespace of ifcXML its own or gives it a usual prefix.
pub(super) fn has_ifc_namespace(text: &[u8]) -> bool {
    let mut namespaces = ["XMLNS=", "XMLNS:IFC="].into_iter().filter_map(|key| {
        text[memmem::find(text, key.as_bytes())? + key.len()..].split(|byte| b"\"'".contains(byte)).nth(1)
    });
    namespaces.any(|namespace| has_any(namespace, &["/IFCXML/", "BUILDINGSMART.ORG/IFC/"]))
}
