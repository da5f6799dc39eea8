//! The way back to a model's text, which locations are read from after the check.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use idsieve_index::records::ModelText;
use idsieve_index::{SourceFile, Stamp};

use super::input::InputFile;

/// The unpacked text of an archive, for as long as it is among the latest. Each is a temporary file that stays open.
#[derive(Default)]
pub(crate) struct UnpackedText(Mutex<Option<Arc<ModelText>>>);

/// The texts that are open, oldest first. They are counted for the whole process, as the system counts open files.
static OPEN_TEXTS: Mutex<VecDeque<Weak<UnpackedText>>> = Mutex::new(VecDeque::new());

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl UnpackedText {
    /// Keeps a text, and closes the oldest beyond the limit.
    fn keep(self: &Arc<Self>, text: Arc<ModelText>) {
        // Each thread may be at work on a model of its own.
        let most_open = rayon::current_num_threads().clamp(16, 64);
        let mut open = lock(&OPEN_TEXTS);
        if lock(&self.0).replace(text).is_none() {
            open.retain(|other| other.strong_count() > 0);
            open.push_back(Arc::downgrade(self));
        }
        let excess = open.len().saturating_sub(most_open);
        for oldest in open.drain(..excess).filter_map(|oldest| oldest.upgrade()) {
            *lock(&oldest.0) = None;
        }
    }
}

#[derive(Clone)]
pub(crate) enum SourceHandle {
    /// A file, with the stamp that it had when it was checked.
    File(InputFile, Stamp),
    /// An archive or a file in UTF-16, which is unpacked again if its text has been closed.
    Packed(Box<Self>, Arc<UnpackedText>),
    /// Text that is kept open, since it came from a stream or memory.
    Held(Arc<ModelText>),
    /// The text cannot be read again, for this reason.
    Lost(String),
}

impl SourceHandle {
    pub fn new(file: Option<InputFile>) -> Self {
        let handle = file.and_then(|file| file.stamp().ok().map(|stamp| Self::File(file, stamp)));
        handle.unwrap_or_else(|| Self::Lost("it was not read from a file".into()))
    }

    /// The handle on the model that a stored index was made from.
    pub fn for_index(index_file: Option<InputFile>, source: Option<&SourceFile>, is_stale: bool) -> Self {
        let Some((index_file, source)) = index_file.zip(source) else {
            return Self::Lost("this index does not lead to its source".into());
        };
        match Self::new(Some(InputFile { path: (&source.path).into(), ..index_file })) {
            _ if is_stale => Self::Lost(format!("its source {} has changed", source.path)),
            Self::Lost(_) => Self::Lost(format!("its source {} is not there", source.path)),
            handle => handle,
        }
    }

    /// The handle to keep once the text has been opened. A plain file is opened each time, so that it is not held open.
    pub fn with_text(self, text: Arc<ModelText>) -> Self {
        match self {
            Self::File(..) if text.is_copy() => {
                let unpacked = Arc::<UnpackedText>::default();
                unpacked.keep(text);
                Self::Packed(Box::new(self), unpacked)
            }
            Self::Lost(_) => Self::Held(text),
            _ => self,
        }
    }

    pub fn text(&self) -> Result<Arc<ModelText>, String> {
        match self {
            Self::File(file, stamp) if file.stamp().is_ok_and(|now| now == *stamp) => {
                let opened = file.access.open(&file.path);
                let opened = opened.map_err(|error| format!("it cannot be opened again: {error}"))?;
                ModelText::new(opened, &|_, _| true).map(Arc::new).map_err(|error| error.to_string())
            }
            Self::File(..) => Err("the file has changed since it was checked".into()),
            Self::Packed(file, unpacked) => {
                let kept = lock(&unpacked.0).clone();
                kept.map_or_else(|| file.text().inspect(|text| unpacked.keep(text.clone())), Ok)
            }
            Self::Held(text) => Ok(text.clone()),
            Self::Lost(why) => Err(why.clone()),
        }
    }
}
