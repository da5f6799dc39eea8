//! Writes the records of a model, and numbers them.

use std::io::{self, Write};

pub struct Writer<'a> {
    pub out: &'a mut dyn Write,
    pub line: Vec<u8>,
    pub written: u64,
    pub next_id: u64,
    /// Draws GlobalIds, faults and coordinates.
    pub random: fastrand::Rng,
}

/// Writes a record, and gives its id.
macro_rules! record {
    ($writer:ident, $($text:tt)*) => {{
        let id = $writer.next_id;
        $writer.line.clear();
        writeln!($writer.line, "#{id}={};", format_args!($($text)*))?;
        $writer.out.write_all(&$writer.line)?;
        $writer.written += $writer.line.len() as u64;
        $writer.next_id += 1;
        id
    }};
}

/// Writes a record that begins with a new GlobalId and no owner history.
macro_rules! rooted {
    ($writer:ident, $class:expr, $($text:tt)*) => {{
        let global_id = $writer.global_id();
        record!($writer, "{}('{global_id}',$,{})", $class, format_args!($($text)*))
    }};
}

pub fn list(ids: &[u64]) -> String {
    ids.iter().map(|id| format!("#{id}")).collect::<Vec<_>>().join(",")
}

impl<'a> Writer<'a> {
    /// Writes the header.
    pub fn begin(out: &'a mut dyn Write, name: &str, seed: u64, first_id: u64) -> io::Result<Self> {
        writeln!(out, "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('ViewDefinition [ReferenceView]'),'2;1');")?;
        writeln!(out, "FILE_NAME('{name}','2026-01-01T00:00:00',(''),(''),'','idsieve generator','');")?;
        writeln!(out, "FILE_SCHEMA(('IFC4X3_ADD2'));\nENDSEC;\nDATA;")?;
        let random = fastrand::Rng::with_seed(seed);
        Ok(Self { out, line: Vec::new(), written: 0, next_id: first_id, random })
    }

    pub fn end(self) -> io::Result<()> {
        writeln!(self.out, "ENDSEC;\nEND-ISO-10303-21;")
    }

    pub fn global_id(&mut self) -> String {
        const DIGITS: &[u8; 64] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$";
        let bits = self.random.u128(..);
        (0..22).rev().map(|place| char::from(DIGITS[(bits >> (6 * place)) as usize % 64])).collect()
    }
}
