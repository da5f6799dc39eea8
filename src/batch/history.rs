//! history.json: past nights' totals, and which results the next night compares with.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

use super::config::Config;
use super::summary::Totals;
use crate::files::output;
use crate::outcome::{Error, ErrorKind, Result};
use crate::report::json::pretty;

const VERSION: u32 = 1;
const NAME: &str = "history.json";

#[derive(Serialize, Deserialize)]
pub(super) struct NightHistory {
    pub format: u32,
    pub nights: Vec<Totals>,
    pub models: BTreeMap<String, ModelHistory>,
    /// The IDS files of the last night, and those that have vanished.
    pub ids: BTreeSet<String>,
    /// For each model that has revisions, the name of its latest among `models`. Only a loaded history has this.
    #[serde(skip)]
    pub latest_revisions: HashMap<String, String>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct ModelHistory {
    /// Keys of results, newest first. Older ones stay while the newest has something that could not be checked.
    pub results: Vec<String>,
    /// Whether the model has vanished.
    pub gone: bool,
}

impl NightHistory {
    pub fn new() -> Self {
        Self {
            format: VERSION,
            nights: Vec::new(),
            models: BTreeMap::new(),
            ids: BTreeSet::new(),
            latest_revisions: HashMap::new(),
        }
    }

    pub fn load(config: &Config) -> Result<Self> {
        let history = Self::read(&config.output)?;
        let latest = config.latest_revisions(history.models.keys()).into_iter();
        let latest_revisions = latest.map(|(lineage, (_, name))| (lineage, name.clone())).collect();
        Ok(Self { latest_revisions, ..history })
    }

    fn read(output: &Path) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            format: u32,
        }
        let path = output.join(NAME);
        let bytes = match std::fs::read(&path) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => return Ok(Self::new()),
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

    /// The results to compare a model with: its own, or else those of its latest other revision.
    pub fn results(&self, config: &Config, name: &str) -> &[String] {
        let of_other_revision = || self.models.get(self.latest_revisions.get(&config.revision(name)?.model)?);
        self.models.get(name).or_else(of_other_revision).map_or(&[], |history| &history.results)
    }

    pub fn save(&self, output: &Path) -> Result<()> {
        output::write(&output.join(NAME), |out| pretty(self, out))
    }
}
