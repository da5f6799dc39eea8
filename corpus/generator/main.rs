//! `cargo run --release --example generate -- rail 1000 rail.ifc`, or `-- shared-brep 50000 brep.ifc`

#[path = "mod.rs"]
mod generator;

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use clap::Parser;

use self::generator::shapes;

/// Writes a road or a railway with planted faults, and prints as JSON what a check against its rules must find. Or
/// writes a model of one extreme shape.
#[derive(Parser)]
struct Arguments {
    #[arg(value_parser = Vec::from_iter(["road", "rail"].into_iter().chain(shapes::names())))]
    kind: String,
    /// The megabytes of a road or a railway; of a shape, how many there are of what it repeats
    size: f64,
    /// Where to write the model
    output: PathBuf,
    /// Another seed gives other GlobalIds and other faults
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The first instance id
    #[arg(long, default_value_t = 1)]
    first_id: u32,
    /// Also write the rules to this file
    #[arg(long, value_name = "FILE")]
    ids: Option<PathBuf>,
}

fn main() -> io::Result<()> {
    let Arguments { kind, size, output, seed, first_id, ids } = Arguments::parse();
    let mut out = BufWriter::with_capacity(1 << 20, File::create(output)?);
    if shapes::names().any(|name| name == kind) {
        shapes::write(&kind, size as u64, &mut out)?;
        ids.map_or(Ok(()), |path| fs::write(path, shapes::RULES))?;
        return out.flush();
    }
    let bytes = (size * 1e6) as u64;
    let network = generator::Network { is_rail: kind == "rail", seed, bytes, first_id: first_id.into() };
    let planted = network.write(&mut out)?;
    out.flush()?;
    ids.map_or(Ok(()), |path| fs::write(path, generator::RULES))?;
    writeln!(io::stdout(), r#"{{"applicable": {}, "failed": {:?}}}"#, planted.elements, planted.faults)
}
