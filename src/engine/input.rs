//! Where a model or a file of rules comes from, and the one trait through which the engine reaches files.

use std::io::{self, Read};
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use idsieve_index::records::ModelText;
use idsieve_index::{Content, OpenInput, Progress, SourceFile, Stamp};

use crate::outcome::{Error, ErrorKind, Result};

pub(crate) const STANDARD_INPUT: &str = "standard input";

/// The last part of an input's name. Standard input, and a name between angle brackets, stand for no file.
pub(crate) fn file_name(name: &str) -> Option<String> {
    let is_nameless = name == STANDARD_INPUT || name.starts_with('<') && name.ends_with('>');
    name.rsplit(['/', '\\']).next().filter(|_| !is_nameless).map(String::from)
}

/// All that the engine may ask of a file system. The defaults suit a host that has only the files it was given.
pub(crate) trait FileAccess: Send + Sync + RefUnwindSafe {
    fn open(&self, path: &Path) -> io::Result<OpenInput>;

    fn stamp(&self, path: &Path) -> io::Result<Stamp>;

    /// Describes a file as the source of an index. The file is hashed unless `hash` is given.
    fn source(&self, _path: &Path, _stamp: Stamp, _hash: Option<u128>) -> io::Result<SourceFile> {
        Err(io::ErrorKind::Unsupported.into())
    }

    /// Whether the source of a stored index is there with other content.
    fn is_stale(&self, _source: &SourceFile) -> bool {
        false
    }

    /// Copies a stream, so that the stream can be read twice.
    fn spool(&self, stream: OpenInput, _progress: Progress<'_>) -> Result<Spooled, idsieve_index::ReadError> {
        let mut bytes = Vec::new();
        stream.into_reader().read_to_end(&mut bytes)?;
        let bytes = Arc::<[u8]>::from(bytes);
        Ok(Spooled { whole: OpenInput::from_bytes(bytes.clone()), copy: Ok(OpenInput::from_bytes(bytes)) })
    }
}

/// A stream after an attempt to copy it.
pub(crate) struct Spooled {
    /// Every byte of the stream, even if the copy failed halfway.
    pub whole: OpenInput,
    /// The same bytes again, or why there was no room for them.
    pub copy: Result<OpenInput, String>,
}

/// A path, and the means to open it.
#[derive(Clone)]
pub(crate) struct InputFile {
    pub path: PathBuf,
    pub access: Arc<dyn FileAccess>,
}

impl InputFile {
    pub fn stamp(&self) -> io::Result<Stamp> {
        self.access.stamp(&self.path)
    }

    /// An error about the model `name`, if the file has been touched since it had this stamp.
    pub fn verify(&self, name: &str, stamp: Stamp) -> Result<()> {
        let cause = "the file was changed while it was being read; try again";
        let is_same = self.stamp().is_ok_and(|now| now == stamp);
        if is_same { Ok(()) } else { Err(Error::new(ErrorKind::Model, name, cause)) }
    }
}

/// A file, some bytes or a stream, with the name that reports and errors give it.
///
/// Paths convert to this, so most functions take a path directly.
pub struct Input {
    pub(crate) name: String,
    pub(crate) origin: InputOrigin,
    /// Bytes and streams need this too: they may be a stored index, which names the file of its source.
    pub(crate) access: Arc<dyn FileAccess>,
}

pub(crate) enum InputOrigin {
    File(PathBuf),
    Bytes(OpenInput),
    Stream(Box<dyn Read + Send>),
    /// A stream or a pipe whose first bytes have been looked at.
    OpenStream(OpenInput),
}

impl Input {
    pub(crate) fn from_file(name: String, path: PathBuf, access: Arc<dyn FileAccess>) -> Self {
        Self { name, origin: InputOrigin::File(path), access }
    }

    pub(crate) fn named(self, name: &str) -> Self {
        Self { name: name.into(), ..self }
    }

    pub(crate) fn file(&self) -> Option<InputFile> {
        let InputOrigin::File(path) = &self.origin else { return None };
        Some(InputFile { path: path.clone(), access: self.access.clone() })
    }

    /// Finds the files that this one names by a relative path. Only a file has such neighbours.
    pub(crate) fn neighbours(&self) -> impl Fn(&str) -> Option<Self> + use<> {
        let file = self.file();
        move |name| {
            let InputFile { path, access } = file.as_ref()?;
            Some(Self::from_file(name.into(), path.parent()?.join(name.replace('\\', "/")), access.clone()))
        }
    }

    pub(crate) fn open(self) -> Result<OpenInput> {
        let opened = match self.origin {
            InputOrigin::File(path) => self.access.open(&path),
            InputOrigin::Bytes(opened) | InputOrigin::OpenStream(opened) => Ok(opened),
            InputOrigin::Stream(stream) => OpenInput::from_stream(stream),
        };
        opened.map(|opened| opened.named(&self.name)).map_err(|error| Error::io(&self.name, &error))
    }

    /// The first bytes, up to one more than `limit`.
    pub(crate) fn bytes(self, limit: usize) -> Result<Vec<u8>> {
        let name = self.name.clone();
        let mut bytes = Vec::new();
        let read = self.open()?.into_reader().take((limit as u64).saturating_add(1)).read_to_end(&mut bytes);
        read.map(|_| bytes).map_err(|error| Error::io(name, &error))
    }

    /// The STEP text, which can be read any number of times.
    pub(crate) fn text(self, progress: Progress<'_>) -> Result<Arc<ModelText>> {
        let name = self.name.clone();
        ModelText::new(self.open()?, progress).map(Arc::new).map_err(|error| Error::model(name, error))
    }

    /// Tells the content by the first bytes. A regular file is closed again, so that any number can be looked at.
    pub(crate) fn sniff(self) -> Result<(Self, Content)> {
        let name = self.name.clone();
        let access = self.access.clone();
        let file = self.file();
        let is_bytes = matches!(self.origin, InputOrigin::Bytes(_));
        let opened = self.open()?;
        let content = opened.content();
        let origin = match file {
            Some(file) if OpenInput::is_file(&opened) => InputOrigin::File(file.path),
            _ if is_bytes => InputOrigin::Bytes(opened),
            _ => InputOrigin::OpenStream(opened),
        };
        Ok((Self { name, origin, access }, content))
    }
}
