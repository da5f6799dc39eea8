//! The nightly run: many models against layers of rules, with a cache, a history and one page.

mod cache;
mod check;
mod config;
mod history;
mod lock;
mod night;
mod revision;
mod schedule;
mod store;
mod summary;
#[cfg(feature = "cli")]
pub(crate) mod workers;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hashbrown::{HashMap, HashSet};

use self::cache::IndexCache;
use self::config::{Config, ModelRules};
use self::history::NightHistory;
pub use self::lock::BatchLock;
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
///
/// All work is done in the caller's process, which aborts if memory runs out. To survive that, call [`Batch::check`] in
/// other processes and [`Batch::give_up`] for a model that kills them, as the command does.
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
    /// For each run, a hash of its rules and options, and of the waivers.
    fingerprints: HashMap<ModelRules, String>,
    /// Read once for each night, when it is first needed.
    last_night: Mutex<Option<Arc<NightHistory>>>,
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
        let waivers = waivers.settled(&Vec::from_iter(checked));
        let of_waivers = store::key(&[&waivers.fingerprint()]);
        let fingerprint = |run: &Run| store::key(&[&run.fingerprint(), &of_waivers]);
        Ok(Self {
            path: path.as_ref().into(),
            accept_missing: false,
            store: ResultStore::new(&config.output),
            cache: IndexCache::new(&config.cache, &config.output, config.cache_limit),
            waivers,
            fingerprints: runs.iter().map(|(rules, run)| (rules.clone(), fingerprint(run))).collect(),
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
    /// is not taken for this one's. The history stays, and unfinished files go. Nothing is done if the configuration does not tell its output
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

    /// Locks the output folder. It is an error if another run has it. Until [`Batch::finish`], the dashboard, the summary
    /// and junit.xml say that the run has not finished, so that a run which is killed leaves no old verdict.
    pub fn begin(&self) -> Result<BatchLock> {
        self.begin_with(None)
    }

    /// Does the first part of [`Batch::begin`] before the configuration is loaded, which may take long.
    pub(crate) fn announce(config: &Path, supervisor: Option<u32>) -> Option<BatchLock> {
        let lock = BatchLock::acquire(&config::folders(config)?.output, supervisor).ok()?;
        night::publish::publish_unfinished(config, &lock);
        Some(lock)
    }

    pub(crate) fn begin_with(&self, announced: Option<BatchLock>) -> Result<BatchLock> {
        let lock = match announced.filter(|lock| lock.folder == self.output()) {
            Some(lock) => lock,
            None => BatchLock::acquire(self.output(), None)
                .inspect(|lock| night::publish::publish_unfinished(&self.path, lock))?,
        };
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
        schedule::run(self.tasks(), rayon::current_num_threads(), self.config.memory, |name| {
            self.check(name).inspect(done)
        })
    }

    /// Each model, with the memory that it needs.
    fn tasks(&self) -> Vec<(&str, u64)> {
        self.config.models.keys().map(|name| (name.as_str(), self.memory_needed(name))).collect()
    }

    /// Indexing a model rich in properties peaks at about this share of its size.
    fn memory_needed(&self, model: &str) -> u64 {
        self.unpacked_size(model) / 10 * 6
    }

    /// A hash of all that decides a model's result, except the model's content.
    fn fingerprint(&self, model: &str) -> Option<String> {
        let of_run = self.fingerprints.get(&self.config.models.get(model)?.rules)?;
        let lineage = self.config.revision(model).map(|revision| revision.model);
        Some(store::key(&[model, of_run, &format!("{:?}", (&self.config.reports, lineage))]))
    }

    fn history_slot(&self) -> MutexGuard<'_, Option<Arc<NightHistory>>> {
        self.last_night.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn last_night(&self) -> Result<Arc<NightHistory>> {
        match &mut *self.history_slot() {
            Some(history) => Ok(history.clone()),
            empty => Ok(empty.insert(Arc::new(NightHistory::load(&self.config)?)).clone()),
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
