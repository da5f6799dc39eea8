//! `idsieve validate`.

use std::path::PathBuf;

use super::check::{self, Options};
use crate::files::sort::{self, Sorted};
use crate::outcome::error::{Error, Result};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Models (.ifc, .ifczip) and folders of them; `-` is standard input
    #[arg(required = true, value_name = "MODEL")]
    models: Vec<PathBuf>,
    #[command(flatten)]
    options: Options,
}

pub(super) fn run(Arguments { models, options }: Arguments) -> Result<u8> {
    let find = || {
        let sorted = sort::sort(&models)?;
        // The IDS files in a folder were not asked for, but one that is named was.
        let is_named = |name: &String| {
            name == "standard input" || models.iter().any(|path| path.as_os_str() == name.as_str())
        };
        match sorted.rules.iter().map(|(name, _)| name).find(|name| is_named(name)) {
            Some(name) => Err(Error::usage(format!(
                "{name} is no model; to check rules as well, run `idsieve check --validate`"
            ))),
            None if sorted.models.is_empty() => {
                Err(Error::usage("no model was found; run `idsieve validate MODEL.ifc`"))
            }
            None => Ok(Sorted { rules: Vec::new(), ..sorted }),
        }
    };
    check::run_on(find, true, &options)
}
