//! `idsieve fix`.

use std::path::PathBuf;

use super::{console, paths};
use crate::Rules;
use crate::engine::mend::MendedIds;
use crate::files::output;
use crate::outcome::{Error, Result, counted};
use crate::report::text::Style;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// An IDS file in any version; `-` is standard input
    ids: PathBuf,
    /// Where to write IDS 1.0 [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace the input
    #[arg(long, conflicts_with = "output")]
    in_place: bool,
}

pub(super) fn run(arguments: &Arguments) -> Result<u8> {
    let ids = paths::one(&arguments.ids)?;
    if let Some(path) = &arguments.output {
        output::probe(path, &[])?;
        let refused = |_| {
            Error::usage(format!("{} is the input; name another file, or ask for --in-place", path.display()))
        };
        output::probe(path, std::slice::from_ref(&ids)).map_err(refused)?;
    }
    let MendedIds { xml, repairs, repaired, open } =
        MendedIds::new(&Rules::audit(paths::input(&ids), false)?)?;
    let mut lines = Vec::from_iter(repaired.iter().map(|line| format!("repaired: {line}")));
    lines.extend(open.iter().map(|line| format!("to decide: {line}")));

    match arguments.output.as_ref().or(arguments.in_place.then_some(&ids)) {
        None => {
            console::print(|writer| writer.out.write_all(xml.as_bytes()))?;
            lines.iter().for_each(|line| console::tell("", Style::Plain, line));
        }
        Some(path) => {
            output::write(path, |out| out.write_all(xml.as_bytes()))?;
            let mut summary = format!("Wrote {} with {}", path.display(), counted(repairs, "repair"));
            if !open.is_empty() {
                let faults = counted(open.len() as u64, "fault");
                summary += &format!("; {faults} left as written, for a person to decide");
            }
            lines.push(summary);
            console::print(|writer| lines.iter().try_for_each(|line| writer.line(0, Style::Plain, line)))?;
        }
    }
    Ok(u8::from(!open.is_empty()))
}
