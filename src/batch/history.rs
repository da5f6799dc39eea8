//! history.json: past nights' totals, and which results the next night compares with.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::summary::Totals;
use crate::error::{Error, ErrorKind, Result};
use crate::output;
use crate::report::json::pretty;

const VERSION: u32 = 1;
const NAME: &str = "history.json";

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct History {
    format: u32,
    pub nights: Vec<Totals>,
    pub models: BTreeMap<String, Remembered>,
    /// The IDS files of the last night.
    pub ids: BTreeSet<String>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Remembered {
    /// Keys of results, newest first. Older ones stay while the newest has something that could not be checked.
    pub results: Vec<String>,
    /// Whether its disappearance has been reported.
    pub gone: bool,
}

impl History {
    pub fn load(output: &Path) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            format: u32,
        }
        let path = output.join(NAME);
        let bytes = match std::fs::read(&path) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
                return Ok(Self {
                    format: VERSION,
                    nights: Vec::new(),
                    models: BTreeMap::new(),
                    ids: BTreeSet::new(),
                });
            }
            read => read.map_err(|error| Error::io(path.display(), &error))?,
        };
        let cause = match (serde_json::from_slice(&bytes), serde_json::from_slice(&bytes)) {
            (Ok(Versioned { format }), _) if format > VERSION => {
                format!("it has format {format}, from a later idsieve; upgrade")
            }
            (_, Ok(history)) => return Ok(history),
            (_, Err(fault)) => {
                format!("it is damaged ({fault}); restore it, or move it away to begin a new history")
            }
        };
        Err(Error::new(ErrorKind::Usage, path.display(), cause))
    }

    pub fn save(&self, output: &Path) -> Result<()> {
        output::write(&output.join(NAME), |out| pretty(self, out))
    }
}
