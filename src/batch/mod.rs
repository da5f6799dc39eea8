//! The nightly run: many models against layers of rules, with a cache, a history and one page.

mod cache;
mod check;
mod config;
mod dashboard;
mod history;
mod missing;
mod night;
mod revision;
mod schedule;
mod stopped;
mod store;
mod summary;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;
use xxhash_rust::xxh3::xxh3_128;

use self::cache::Cache;
use self::config::{Config, Demands};
use self::history::History;
pub(crate) use self::night::Night;
use self::store::{Manifest, Store};
use crate::engine::checker::Checker;
use crate::engine::input::Input;
use crate::engine::rules::Rules;
use crate::engine::validate::Validation;
use crate::history::waivers::{Pairing, Uses, Waivers};
use crate::outcome::error::{Error, ErrorKind, Result, contained};
use crate::outcome::report::{BUILTIN_RULES, VALIDATION};
use crate::outcome::{CheckResult, Report, Status};

/// The rules that some models share.
struct RuleSet {
    checker: Checker,
    /// The IDS files that could not be read.
    unreadable: Vec<(String, Error)>,
    /// All but the model that decides a result.
    fingerprint: String,
}

/// A batch configuration with its rules loaded.
///
/// [`Batch::run`] does a whole night. To spread the work over machines that share a file system, one of them calls
/// [`Batch::begin`], any of them call [`Batch::check`] for each of [`Batch::models`], and the first calls [`Batch::finish`].
pub struct Batch {
    /// The configuration's file.
    path: PathBuf,
    accept_missing: bool,
    config: Config,
    store: Store,
    cache: Cache,
    waivers: Waivers,
    rule_sets: HashMap<Demands, RuleSet>,
    /// Read once for each night, when it is first needed.
    last_night: Mutex<Option<Arc<History>>>,
}

/// The right to write an output folder. Dropping it, or dying, gives it up.
pub struct BatchLock {
    _file: File,
}

/// That one model's result is in the output folder.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Receipt {
    /// The model's name.
    pub model: String,
    /// Its verdict.
    pub status: Status,
    /// What had to be done: `indexed`, `checked from its index`, `validated`, `unchanged` or `not read`.
    pub work: String,
    key: String,
}

impl Batch {
    /// Reads a configuration, its rules and its waivers.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let config = Config::load(path.as_ref())?;
        let load = |name: &String| {
            Rules::audit(Input::from(config.path(name)).named(name), config.strict)?.checkable()
        };
        let files: HashMap<String, Result<Rules>> =
            config.rule_files().into_iter().map(|name| (name.clone(), load(&name))).collect();
        let waivers =
            config.waivers.as_ref().map(|name| Waivers::load(&config.path(name), name, &config.folder));
        let mut waivers = waivers.transpose()?.unwrap_or_default();
        let pairs = config.models.iter().flat_map(|(model, entry)| {
            entry.demands.ids.iter().filter_map(|name| {
                Some(Pairing { model, ids: name, rules: &files.get(name)?.as_ref().ok()?.compiled.document })
            })
        });
        waivers.settle(&pairs.collect::<Vec<_>>());
        let options = (
            &config.reports,
            config.max_failures,
            config.excel_csv,
            config.locates,
            config.strict,
            config.skip_other_releases,
        );
        let options = format!("{options:?}{}", waivers.fingerprint());
        let mut rule_sets = HashMap::new();
        for demands in config.models.values().map(|entry| &entry.demands) {
            if rule_sets.contains_key(demands) {
                continue;
            }
            let validation = demands.validates.then(Validation::default);
            let validation =
                validation.map(|chosen| if demands.practice { chosen.with_practice() } else { chosen });
            let (mut readable, mut unreadable, mut fingerprint) =
                (Vec::new(), Vec::new(), format!("{options}{:?}{validation:?}", demands.builtins));
            for name in &demands.ids {
                match &files[name] {
                    Ok(rules) => {
                        let warnings = rules.grouped(|_| true);
                        fingerprint +=
                            &format!("{:?}", (name, xxh3_128(rules.compiled.text.as_bytes()), warnings));
                        fingerprint.extend(rules.compiled.lists.iter().map(|list| format!("{list:?}")));
                        readable.push(rules.clone());
                    }
                    Err(error) => {
                        fingerprint += &error.to_string();
                        unreadable.push((name.clone(), error.clone()));
                    }
                }
            }
            let checker = Checker::new(readable)
                .with_builtins(demands.builtins.clone())
                .skip_other_releases(config.skip_other_releases);
            let checker = validation.into_iter().fold(checker, Checker::with_validation);
            let checker = if config.locates { checker.with_locations() } else { checker };
            rule_sets.insert(demands.clone(), RuleSet { checker, unreadable, fingerprint });
        }
        let (path, store, cache) = (path.as_ref().into(), Store::new(&config), Cache::new(&config));
        Ok(Self {
            path,
            accept_missing: false,
            config,
            store,
            cache,
            waivers,
            rule_sets,
            last_night: Mutex::default(),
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
        stopped::publish(config.as_ref(), message);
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
        let output = &self.config.output;
        let file = lock(output)?;
        *self.history_slot() = None;
        self.last_night()?;
        self.store.prepare()?;
        self.cache.prepare()?;
        Ok(BatchLock { _file: file })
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
        Night::assemble(self, lock, receipts)?.publish()
    }

    pub(crate) fn check_all(&self, done: &(dyn Fn(&Receipt) + Sync)) -> Result<Vec<Receipt>> {
        // Indexing a model rich in properties peaks at about this share of its size.
        let tasks = self.models().into_iter().map(|name| (name, self.unpacked_size(name) / 10 * 6)).collect();
        schedule::run(tasks, rayon::current_num_threads(), self.config.memory, |name| {
            self.check(name).inspect(done)
        })
    }

    fn history_slot(&self) -> MutexGuard<'_, Option<Arc<History>>> {
        self.last_night.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn last_night(&self) -> Result<Arc<History>> {
        match &mut *self.history_slot() {
            Some(history) => Ok(history.clone()),
            empty => Ok(empty.insert(Arc::new(History::load(&self.config.output)?)).clone()),
        }
    }

    fn rule_set(&self, model: &str) -> Option<&RuleSet> {
        self.rule_sets.get(&self.config.models.get(model)?.demands)
    }

    /// An estimate, for scheduling.
    fn unpacked_size(&self, model: &str) -> u64 {
        let size = fs::metadata(self.config.path(model)).map_or(0, |metadata| metadata.len());
        if model.to_lowercase().ends_with("zip") { size.saturating_mul(6) } else { size }
    }

    fn record_error(&self, model: &str, error: &Error) -> Result<Receipt> {
        let demands = self.config.models.get(model).map(|entry| &entry.demands);
        let builtin = demands.filter(|demands| !demands.builtins.is_empty()).map(|_| BUILTIN_RULES);
        let mut names: Vec<&str> =
            demands.iter().flat_map(|demands| &demands.ids).map(String::as_str).chain(builtin).collect();
        names.extend(demands.filter(|demands| demands.validates).map(|_| VALIDATION));
        names.extend(demands.is_none().then_some(if self.config.would_check_model(model) {
            "its rules"
        } else {
            model
        }));
        let lineage = self.config.delivery(model).map(|delivery| delivery.model);
        let result = |ids: &&str| CheckResult {
            lineage: lineage.clone(),
            ..CheckResult::unreadable(model, ids, error)
        };
        let report = Report { results: names.iter().map(result).collect() };
        let key = store::key(&[&["error", model, &error.to_string()], &names[..]].concat());
        // A further report may be just what could not be written.
        let put = |formats| {
            contained(model, || {
                let manifest = Manifest::new(&report, String::new(), Uses::new(), None);
                self.store.put(&key, self.store.draft(&report, manifest, formats, &self.config)?)
            })
        };
        put(&self.config.reports).or_else(|_| put(&[]))?;
        self.receipt(model, key, "not read")
    }

    fn receipt(&self, model: &str, key: String, work: &str) -> Result<Receipt> {
        Ok(Receipt {
            model: model.into(),
            status: self.manifest(&key)?.summary.status,
            work: work.into(),
            key,
        })
    }

    fn manifest(&self, key: &str) -> Result<store::Manifest> {
        let lost = || {
            Error::new(
                ErrorKind::Io,
                self.store.file(key, "").display(),
                "this result was removed or damaged during the run; run again",
            )
        };
        self.store.manifest(key).ok_or_else(lost)
    }
}

fn lock(output: &Path) -> Result<File> {
    let failed = |error| Error::io(format_args!("cannot write to {}", output.display()), &error);
    fs::create_dir_all(output).map_err(failed)?;
    let file = File::options()
        .write(true)
        .create(true)
        .truncate(false)
        .open(output.join(".lock"))
        .map_err(failed)?;
    file.try_lock().map_err(|error| match error {
        fs::TryLockError::WouldBlock => Error::new(
            ErrorKind::Io,
            output.display(),
            "another run is writing to this folder; wait for it to end",
        ),
        fs::TryLockError::Error(error) => failed(error),
    })?;
    Ok(file)
}
