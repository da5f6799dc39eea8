//! The nightly run: many models against layers of rules, with a cache, a history and one page.

mod cache;
mod check;
mod config;
mod history;
mod night;
mod revision;
mod schedule;
mod store;
mod summary;

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hashbrown::{HashMap, HashSet};

use self::cache::IndexCache;
use self::config::{Config, ModelRules};
use self::history::NightHistory;
pub(crate) use self::night::Night;
use self::store::{Manifest, ResultStore};
use crate::files::toml_file::TomlFile;
use crate::history::waivers::{RulesOnModel, Waivers};
use crate::outcome::{CheckResult, Error, ErrorKind, Report, Result, Status, contained};
use crate::run::Run;

/// A batch configuration with its rules loaded.
///
/// [`Batch::run`] does a whole night. To spread the work over machines that share a file system, one of them calls
/// [`Batch::begin`], any of them call [`Batch::check`] for each of [`Batch::models`], and the first calls [`Batch::finish`].
pub struct Batch {
    /// The configuration's file.
    path: PathBuf,
    accept_missing: bool,
    config: Config,
    store: ResultStore,
    cache: IndexCache,
    waivers: Waivers,
    /// One run for all the models that have the same rules and options.
    runs: HashMap<ModelRules, Run>,
    /// Read once for each night, when it is first needed.
    last_night: Mutex<Option<Arc<NightHistory>>>,
}

/// The right to write an output folder. Dropping it, or dying, gives it up.
pub struct BatchLock {
    _file: File,
}

/// Says that one model's result is in the output folder.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Receipt {
    /// The model's name.
    pub model: String,
    /// The model's verdict.
    pub status: Status,
    /// What had to be done: `indexed`, `checked from its index`, `validated`, `unchanged` or `not read`.
    pub work: String,
    /// The name of the stored result.
    key: String,
}

impl Batch {
    /// Reads a configuration, its rules and its waivers.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let config = Config::load(path.as_ref())?;
        let runs = runs(&config)?;
        let load =
            |name: &String| Waivers::load(&TomlFile::read(config.path(name).into())?, name, &config.folder);
        let waivers = config.waivers.as_ref().map(load).transpose()?.unwrap_or_default();
        let checked = config.models.iter().flat_map(|(model, configured)| {
            let rules = runs[&configured.rules].rules.iter().flat_map(|(_, rules)| rules);
            rules.map(|rules| RulesOnModel { model, ids: &rules.name, rules: &rules.compiled.document })
        });
        Ok(Self {
            path: path.as_ref().into(),
            accept_missing: false,
            store: ResultStore::new(&config),
            cache: IndexCache::new(&config),
            waivers: waivers.settled(&Vec::from_iter(checked)),
            last_night: Mutex::default(),
            runs,
            config,
        })
    }

    /// Drops the models and IDS files that have vanished since an earlier run. Until then each is an error in every run.
    #[must_use]
    pub fn accept_missing(self, accept: bool) -> Self {
        Self { accept_missing: accept, ..self }
    }

    /// Checks every model, and writes the dashboard, the summary and the history. If it stops early, it publishes the error.
    pub fn run(&self) -> Result<Status> {
        let night = || {
            let lock = self.begin()?;
            self.finish(lock, self.check_all(&|_| ())?)
        };
        contained(self.path.display(), night)
            .inspect_err(|error| Self::publish_error(&self.path, &error.to_string()))
    }

    /// Replaces the dashboard, the summary and junit.xml with the error that stopped a run, so that last night's verdict
    /// is not taken for this one's. The history stays. Nothing is done if the configuration does not tell its output
    /// folder, or if a [`BatchLock`] on that is held.
    pub fn publish_error(config: impl AsRef<Path>, message: &str) {
        night::publish::publish_error(config.as_ref(), message);
    }

    /// The names of the models, largest first.
    pub fn models(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.config.models.keys().map(String::as_str).collect();
        names.sort_by_cached_key(|name| std::cmp::Reverse(self.unpacked_size(name)));
        names
    }

    /// The folder that the results go to.
    pub fn output(&self) -> &Path {
        &self.config.output
    }

    /// Locks the output folder. It is an error if another run has it.
    pub fn begin(&self) -> Result<BatchLock> {
        let lock = BatchLock::acquire(self.output())?;
        *self.history_slot() = None;
        self.last_night()?;
        self.store.prepare()?;
        self.cache.prepare()?;
        Ok(lock)
    }

    /// Checks one model, unless its result is there already. Whatever goes wrong with it gives a receipt with
    /// [`Status::Error`]; an `Err` means that not even that could be written.
    pub fn check(&self, model: &str) -> Result<Receipt> {
        contained(model, || self.check_or_fail(model)).or_else(|error| self.record_error(model, &error))
    }

    /// Records that a model could not be checked, for a reason outside this library such as a worker that keeps dying.
    pub fn give_up(&self, model: &str, reason: &str) -> Result<Receipt> {
        self.record_error(model, &Error::new(ErrorKind::Model, model, reason))
    }

    /// Merges the results, and writes the dashboard, the summary and the history. A model without a receipt is an error.
    pub fn finish(&self, lock: BatchLock, receipts: Vec<Receipt>) -> Result<Status> {
        Night::assemble(self, lock, receipts)?.publish().map(|verdict| verdict.status)
    }

    pub(crate) fn check_all(&self, done: &(dyn Fn(&Receipt) + Sync)) -> Result<Vec<Receipt>> {
        // Indexing a model rich in properties peaks at about this share of its size.
        let tasks = self.models().into_iter().map(|name| (name, self.unpacked_size(name) / 10 * 6)).collect();
        schedule::run(tasks, rayon::current_num_threads(), self.config.memory, |name| {
            self.check(name).inspect(done)
        })
    }

    fn history_slot(&self) -> MutexGuard<'_, Option<Arc<NightHistory>>> {
        self.last_night.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn last_night(&self) -> Result<Arc<NightHistory>> {
        match &mut *self.history_slot() {
            Some(history) => Ok(history.clone()),
            empty => Ok(empty.insert(Arc::new(NightHistory::load(&self.config.output)?)).clone()),
        }
    }

    fn run_for(&self, model: &str) -> Option<&Run> {
        self.runs.get(&self.config.models.get(model)?.rules)
    }

    /// An estimate of the size of a model's text, for scheduling.
    fn unpacked_size(&self, model: &str) -> u64 {
        let size = fs::metadata(self.config.path(model)).map_or(0, |metadata| metadata.len());
        if model.to_lowercase().ends_with("zip") { size.saturating_mul(6) } else { size }
    }

    /// Stores an error as the model's result against each of its rules.
    fn record_error(&self, model: &str, error: &Error) -> Result<Receipt> {
        let run = self.run_for(model);
        let names = match run {
            Some(run) => run.result_names(),
            None if self.config.model_globs.iter().any(|glob| glob.matches(model)) => vec!["its rules"],
            // The name is that of a file of rules that has vanished.
            None => vec![model],
        };
        let lineage = self.config.revision(model).map(|revision| revision.model);
        let unreadable = |ids: &str| CheckResult::unreadable(model, ids, error);
        let result = |ids: &&str| CheckResult { lineage: lineage.clone(), ..unreadable(ids) };
        let report = Report { results: names.iter().map(result).collect() };
        let key = store::key(&[&["error", model, &error.to_string()], &names[..]].concat());
        let options = run.map_or(&self.config.options, |run| &run.options);
        let put = |formats| {
            self.store.put(&key, self.store.draft(&report, Manifest::new(&report), formats, options)?)
        };
        // A further report may be just what could not be written.
        contained(model, || put(&self.config.reports)).or_else(|_| contained(model, || put(&[])))?;
        self.receipt(model, key, "not read")
    }

    fn receipt(&self, model: &str, key: String, work: &str) -> Result<Receipt> {
        let status = self.manifest(&key)?.summary.status;
        Ok(Receipt { model: model.into(), status, work: work.into(), key })
    }

    fn manifest(&self, key: &str) -> Result<Manifest> {
        let cause = "this result was removed or damaged during the run; run again";
        let lost = || Error::new(ErrorKind::Io, self.store.file(key, "").display(), cause);
        self.store.manifest(key).ok_or_else(lost)
    }
}

/// A run for each set of rules and options that some model has. Runs with the same options share the audit of a file.
fn runs(config: &Config) -> Result<HashMap<ModelRules, Run>> {
    let mut audited = HashMap::new();
    let needed: HashSet<&ModelRules> = config.models.values().map(|model| &model.rules).collect();
    let mut runs = HashMap::new();
    for model_rules @ ModelRules { ids, options } in needed {
        let mut rules = Vec::new();
        for name in ids {
            let audit = audited.entry((name, options)).or_insert_with(|| options.audit(config.input(name)));
            rules.push((name.clone(), audit.clone()));
        }
        runs.insert(model_rules.clone(), Run::new(options.clone(), rules, &|path| path.into())?);
    }
    Ok(runs)
}

impl BatchLock {
    fn acquire(output: &Path) -> Result<Self> {
        let failed = |error| Error::io(format_args!("cannot write to {}", output.display()), &error);
        fs::create_dir_all(output).map_err(failed)?;
        let file = File::options().write(true).create(true).truncate(false).open(output.join(".lock"));
        let file = file.map_err(failed)?;
        let busy = "another run is writing to this folder; wait for it to end";
        match file.try_lock() {
            Ok(()) => Ok(Self { _file: file }),
            Err(TryLockError::WouldBlock) => Err(Error::new(ErrorKind::Io, output.display(), busy)),
            Err(TryLockError::Error(error)) => Err(failed(error)),
        }
    }
}
