//! A model's index, in memory or stored.

use std::sync::{Arc, OnceLock};

use idsieve_index::records::{Directory, ModelText};
use idsieve_index::{Content, Index, OpenInput, ReadOptions, Scope, SourceFile};
use idsieve_schema::{ClassSet, Release};

use super::input::{Input, InputOrigin, Spooled, file_name};
use super::source_handle::SourceHandle;
use crate::outcome::{Error, ErrorKind, Result};

/// Told the bytes read so far and, where known, the total. Returning `false` cancels the read.
pub type Progress<'a> = &'a (dyn Fn(u64, Option<u64>) -> bool + Sync);

pub(crate) const SILENT: Progress<'static> = &|_, _| true;

/// Says what to keep of a model, once its header has told the release.
type ScopeFor<'a> = &'a dyn Fn(Release) -> Scope;

/// The index of a model: everything but its bulk geometry. Cloning is cheap.
///
/// Use this to check one model many times, or to store its index. For a single check,
/// [`Checker::check`](crate::Checker::check) is faster, because it reads only what the rules need.
#[derive(Clone)]
pub struct Model {
    pub(crate) name: String,
    pub(crate) index: Arc<Index>,
    /// The file that the index was made from, if that file was hashed.
    pub(crate) source: Option<SourceFile>,
    /// The file's name without its folder. A stored index has the name of its source.
    pub(crate) file_name: Option<String>,
    pub(crate) source_handle: SourceHandle,
    /// Where each record is in the text. Only a model that was read for locating has this.
    pub(crate) directory: Option<Arc<Directory>>,
    /// Whether this is a stored index whose source has changed since.
    is_stale: bool,
}

impl Model {
    /// Reads a model and notes its file as the source. `hashed` spares the hashing, if the caller has just done that.
    pub(crate) fn read_and_hash(
        input: Input,
        hashed: Option<SourceFile>,
        scope: ScopeFor<'_>,
        progress: Progress<'_>,
    ) -> Result<Self> {
        let (input, content) = input.sniff()?;
        let Some(file) = input.file().filter(|_| content != Content::Index) else {
            return Self::read(input, scope, false, progress);
        };
        let name = input.name.clone();
        let unreadable = |error| Error::io(&name, &error);
        let stamp = file.stamp().map_err(unreadable)?;
        let hash = OnceLock::new();
        let options = ReadOptions { progress, hash: hashed.is_none().then_some(&hash), ..Default::default() };
        let model = Self::build(&name, input.open()?, scope, options, false)?;
        let source = hashed.map_or_else(|| file.access.source(&file.path, stamp, hash.get().copied()), Ok);
        let source = source.map_err(unreadable)?;
        file.verify(&name, source.stamp)?;
        Ok(Self { source: Some(source), source_handle: SourceHandle::File(file, stamp), ..model })
    }

    /// Reads what `scope` asks for, or opens a stored index. Only a model with a complete scope may leave this crate.
    /// If the read `locates`, the scope too must have what locating needs.
    pub(crate) fn read(
        input: Input,
        scope: ScopeFor<'_>,
        locates: bool,
        progress: Progress<'_>,
    ) -> Result<Self> {
        let name = input.name.clone();
        let access = input.access.clone();
        let file = input.file();
        let source_handle = SourceHandle::new(input.file());
        let opened = input.open()?;
        if opened.content() != Content::Index {
            let options = ReadOptions { progress, ..ReadOptions::default() };
            return Ok(Self { source_handle, ..Self::build(&name, opened, scope, options, locates)? });
        }
        let (index, source) = Index::open(opened).map_err(|error| Error::model(&name, error))?;
        let is_stale = source.as_ref().is_some_and(|source| access.is_stale(source));
        Ok(Self {
            file_name: source.as_ref().and_then(|source| file_name(&source.path)),
            source_handle: SourceHandle::for_index(file, source.as_ref(), is_stale),
            source,
            is_stale,
            ..Self::new(&name, index)
        })
    }

    /// Like [`Model::read`], for text that is open already. The model keeps the text.
    pub(crate) fn from_text(
        name: &str,
        text: &Arc<ModelText>,
        scope: ScopeFor<'_>,
        locates: bool,
        progress: Progress<'_>,
    ) -> Result<Self> {
        let model =
            Self::build(name, text.input(), scope, ReadOptions { progress, ..Default::default() }, locates)?;
        Ok(Self { source_handle: SourceHandle::Held(text.clone()), ..model })
    }

    /// Reads a model for locating, from a sniffed input that cannot be opened again. A stream for whose copy there is
    /// no room loses only its locations.
    pub(crate) fn read_keeping_text(
        input: Input,
        scope: ScopeFor<'_>,
        progress: Progress<'_>,
    ) -> Result<Self> {
        let name = &input.name.clone();
        let Spooled { whole, copy } = match input.origin {
            InputOrigin::OpenStream(stream) if stream.content().is_model() => {
                input.access.spool(stream, progress).map_err(|error| Error::model(name, error))?
            }
            _ => return Self::from_text(name, &input.text(progress)?, scope, true, progress),
        };
        let why = match copy.map(|copy| ModelText::new(copy, progress)) {
            Ok(Ok(text)) => return Self::from_text(name, &Arc::new(text), scope, true, progress),
            Ok(Err(error @ idsieve_index::ReadError::Cancelled)) => return Err(Error::model(name, error)),
            Ok(Err(error)) => error.to_string(),
            Err(why) => why,
        };
        let model = Self::build(name, whole, scope, ReadOptions { progress, ..Default::default() }, false)?;
        Ok(Self { source_handle: SourceHandle::Lost(why), ..model })
    }

    /// Builds the index of a STEP file or an archive.
    fn build(
        name: &str,
        opened: OpenInput,
        scope: ScopeFor<'_>,
        options: ReadOptions<'_>,
        locates: bool,
    ) -> Result<Self> {
        let directory = OnceLock::new();
        let options = ReadOptions { directory: locates.then_some(&directory), ..options };
        let index =
            idsieve_index::read(opened, scope, &options).map_err(|error| Error::model(name, error))?;
        Ok(Self { directory: directory.into_inner().map(Arc::new), ..Self::new(name, index) })
    }

    fn new(name: &str, index: Index) -> Self {
        Self {
            name: name.into(),
            index: Arc::new(index),
            source: None,
            file_name: file_name(name),
            source_handle: SourceHandle::new(None),
            directory: None,
            is_stale: false,
        }
    }

    pub(crate) fn with_source_handle(self, source_handle: SourceHandle) -> Self {
        Self { source_handle, ..self }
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
        let stale = self.source.as_ref().filter(|_| self.is_stale).map(|source| {
            format!("its source {} has changed since it was indexed, so these results are for the old content; run `idsieve index` again", source.path)
        });
        let warnings = stale.iter().chain(&self.index.summary.warnings);
        warnings.map(|warning| format!("{}: {warning}", self.name)).collect()
    }

    /// The classes among `classes` of which the model has records that the index did not keep.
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
    pub(crate) fn model(file: impl std::fmt::Display, error: idsieve_index::ReadError) -> Self {
        match error {
            idsieve_index::ReadError::Io(error) => Self::io(file, &error),
            idsieve_index::ReadError::Cancelled => Self::new(ErrorKind::Cancelled, file, error),
            _ => Self::new(ErrorKind::Model, file, error),
        }
    }
}
