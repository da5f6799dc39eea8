//! A model's index, in memory or stored.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use idsieve_index::records::{Directory, Text};
use idsieve_index::{Content, Index, ReadOptions, Scope, Source, Stamp};
use idsieve_schema::{ClassSet, Release};

use crate::engine::input::{File, Input, file_name};
use crate::outcome::error::{Error, ErrorKind, Result};

/// Told the bytes read so far and, where known, the total. Returning `false` cancels the read.
pub type Progress<'a> = &'a (dyn Fn(u64, Option<u64>) -> bool + Sync);

pub(crate) const SILENT: Progress<'static> = &|_, _| true;

/// The way back to a model's text.
#[derive(Clone)]
pub(crate) enum Again {
    /// A file, as it was.
    File(File, Stamp),
    Held(Arc<Text>),
    /// There is none, for this reason.
    Lost(String),
}

impl Again {
    pub(crate) fn of(file: Option<&File>) -> Self {
        let found = file.and_then(|file| Some(Self::File(file.clone(), file.stamp().ok()?)));
        found.unwrap_or_else(|| Self::Lost("it was not read from a file".into()))
    }

    /// That of a stored index, which was read from `file`.
    fn of_source(file: Option<File>, source: Option<&Source>, has_changed: bool) -> Self {
        let Some((file, source)) = file.zip(source) else {
            return Self::Lost("this index does not lead to its source".into());
        };
        match Self::of(Some(&File { path: (&source.path).into(), ..file })) {
            _ if has_changed => Self::Lost(format!("its source {} has changed", source.path)),
            Self::Lost(_) => Self::Lost(format!("its source {} is not there", source.path)),
            found => found,
        }
    }

    pub(crate) fn text(&self) -> Result<Arc<Text>, String> {
        match self {
            Self::File(file, stamp) if file.stamp().is_ok_and(|now| now == *stamp) => {
                let opened = file.open().map_err(|error| format!("it cannot be opened again: {error}"))?;
                Text::new(opened, SILENT).map(Arc::new).map_err(|error| error.to_string())
            }
            Self::File(..) => Err("the file has changed since it was checked".into()),
            Self::Held(text) => Ok(text.clone()),
            Self::Lost(why) => Err(why.clone()),
        }
    }
}

/// The index of a model: everything but its bulk geometry. Cloning is cheap.
///
/// Use this to check one model many times, or to store its index. For a single check,
/// [`Checker::check`](crate::Checker::check) is faster, because it reads only what the rules need.
#[derive(Clone)]
pub struct Model {
    pub(crate) name: String,
    pub(crate) index: Arc<Index>,
    pub(crate) source: Option<Source>,
    /// Without its folder. For a stored index it is that of the source.
    pub(crate) file_name: Option<String>,
    pub(crate) again: Again,
    /// Only if it was read for locating.
    pub(crate) directory: Option<Arc<Directory>>,
    /// Warnings that are not part of the index.
    stale: Option<String>,
}

impl Model {
    /// Indexes an `.ifc` or `.ifczip` model, or opens a stored index.
    pub fn open(input: impl Into<Input>) -> Result<Self> {
        Self::open_with(input, &[], SILENT)
    }

    /// Like [`Model::open`], but also keeps the named geometry classes with their subclasses, and reports progress.
    pub fn open_with(input: impl Into<Input>, keep: &[&str], progress: Progress<'_>) -> Result<Self> {
        let keep: Vec<String> = keep.iter().map(|name| name.trim().to_ascii_uppercase()).collect();
        let keep: Vec<&str> = keep.iter().map(String::as_str).collect();
        if let Some(name) = keep.iter().find(|&&name| {
            name != "ALL" && Release::ALL.iter().all(|release| release.class_id(name).is_none())
        }) {
            return Err(Error::usage(format!("cannot keep {name}: it is not a class in any IFC release")));
        }
        let extra = |release: Release| {
            if keep.contains(&"ALL") { release.classes().collect() } else { release.subtypes(&keep) }
        };
        Self::hashed(input.into(), None, &|release| Scope::complete(release, extra(release)), progress)
    }

    /// Reads a model and notes its file as the source. `known` is that file as it was hashed just before, if it was.
    pub(crate) fn hashed(
        input: Input,
        known: Option<Source>,
        scope: &dyn Fn(Release) -> Scope,
        progress: Progress<'_>,
    ) -> Result<Self> {
        let (input, content) = input.sniff()?;
        let Some(path) = input.path().filter(|_| content != Content::Index).map(Path::to_owned) else {
            return Self::read(input, scope, progress);
        };
        let (name, hash) = (input.name.clone(), OnceLock::new());
        let unreadable = |error| Error::io(&name, &error);
        let stamp = Stamp::of_file(&path).map_err(unreadable)?;
        let options = ReadOptions { progress, hash: known.is_none().then_some(&hash), ..Default::default() };
        let model = Self::read_with(input, scope, &options)?;
        let source = match (known, hash.get()) {
            (Some(known), _) => known,
            (None, Some(&hash)) => Source::new(&path, stamp, hash).map_err(unreadable)?,
            (None, None) => Source { stamp, ..Source::of(&path).map_err(unreadable)? },
        };
        if !source.is_untouched(&path) {
            return Err(Error::new(
                ErrorKind::Model,
                name,
                "the file was changed while it was being read; try again",
            ));
        }
        Ok(Self { source: Some(source), ..model })
    }

    /// Reads what `scope` asks for. Only a model with a complete scope may leave this crate.
    pub(crate) fn read(
        input: Input,
        scope: &dyn Fn(Release) -> Scope,
        progress: Progress<'_>,
    ) -> Result<Self> {
        Self::read_with(input, scope, &ReadOptions { progress, ..ReadOptions::default() })
    }

    /// Like [`Model::read`]. If it `locates`, it keeps what that takes, and the scope must too.
    pub(crate) fn survey(
        input: Input,
        scope: &dyn Fn(Release) -> Scope,
        locates: bool,
        progress: Progress<'_>,
    ) -> Result<Self> {
        let directory = OnceLock::new();
        let options =
            ReadOptions { progress, directory: locates.then_some(&directory), ..ReadOptions::default() };
        let model = Self::read_with(input, scope, &options)?;
        Ok(Self { directory: directory.into_inner().map(Arc::new), ..model })
    }

    pub(crate) fn of_text(
        name: &str,
        text: &Arc<Text>,
        scope: &dyn Fn(Release) -> Scope,
        locates: bool,
        progress: Progress<'_>,
    ) -> Result<Self> {
        let input = Input::opened(name, text.input());
        Ok(Self::survey(input, scope, locates, progress)?.reached(Again::Held(text.clone())))
    }

    fn read_with(input: Input, scope: &dyn Fn(Release) -> Scope, options: &ReadOptions<'_>) -> Result<Self> {
        let (file, again) = (input.file().cloned(), Again::of(input.file()));
        let (name, opened) = input.open()?;
        let is_stored = opened.content() == Content::Index;
        let read = match is_stored {
            true => Index::open(opened),
            false => idsieve_index::read(opened, scope, options).map(|index| (index, None)),
        };
        let (index, source) = read.map_err(|error| Error::model(&name, error))?;
        let stale = source.as_ref().filter(|source| source.has_changed()).map(|source| {
            format!("its source {} has changed since it was indexed, so these results are for the old content; run `idsieve index` again", source.path)
        });
        let file_name = if is_stored {
            source.as_ref().and_then(|source| file_name(&source.path))
        } else {
            file_name(&name)
        };
        let again = if is_stored { Again::of_source(file, source.as_ref(), stale.is_some()) } else { again };
        Ok(Self { name, index: Arc::new(index), source, file_name, again, directory: None, stale })
    }

    pub(crate) fn reached(self, again: Again) -> Self {
        Self { again, ..self }
    }

    /// The file's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The schema, as the file's header names it.
    pub fn schema(&self) -> &str {
        &self.index.summary.schema
    }

    /// The number of instances in the file.
    pub fn records(&self) -> u64 {
        self.index.summary.records
    }

    /// What was odd about the file. Each warning begins with the file's name.
    pub fn warnings(&self) -> Vec<String> {
        self.stale
            .iter()
            .chain(&self.index.summary.warnings)
            .map(|warning| format!("{}: {warning}", self.name))
            .collect()
    }

    /// Those of `classes` that the model has but the index does not.
    pub(crate) fn lacking(&self, classes: ClassSet) -> ClassSet {
        (classes - self.index.scope).iter().filter(|&class| self.index.count(class) > 0).collect()
    }

    /// Why a rule about these classes cannot run on this index, if it cannot.
    pub(crate) fn out_of_scope(&self, classes: ClassSet) -> Option<String> {
        let names: Vec<&str> =
            self.lacking(classes).iter().map(|class| self.index.release.class(class).upper).collect();
        let keep = if names.len() > 5 { "all".into() } else { names.join(",") };
        let first = names.first()?;
        Some(format!(
            "the index does not hold {first}, which this rule needs; make it with `idsieve index MODEL -o FILE --keep {keep}`, or check the model itself"
        ))
    }
}

impl Error {
    /// The error for a model that the index crate could not read.
    pub(crate) fn model(file: impl std::fmt::Display, error: idsieve_index::Error) -> Self {
        match error {
            idsieve_index::Error::Io(error) => Self::io(file, &error),
            idsieve_index::Error::Cancelled => Self::new(ErrorKind::Cancelled, file, error),
            _ => Self::new(ErrorKind::Model, file, error),
        }
    }
}
