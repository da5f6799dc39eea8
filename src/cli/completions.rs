//! `idsieve completions`.

use super::console;
use crate::outcome::Result;

#[derive(clap::Args)]
pub(super) struct Arguments {
    shell: clap_complete::Shell,
}

pub(super) fn run(arguments: &Arguments, mut command: clap::Command) -> Result<u8> {
    // The generator panics if it cannot write, so it gets memory.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, "idsieve", &mut script);
    console::print(|writer| writer.out.write_all(&script))?;
    Ok(0)
}
