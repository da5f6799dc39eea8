//! The way back to a model's text, which locations are read from after the check.

use std::sync::Arc;

use idsieve_index::records::ModelText;
use idsieve_index::{SourceFile, Stamp};

use super::input::InputFile;

#[derive(Clone)]
pub(crate) enum SourceHandle {
    /// A file, with the stamp that it had when it was checked.
    File(InputFile, Stamp),
    /// Text that is kept open, since it came from a stream, an archive or memory.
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

    pub fn text(&self) -> Result<Arc<ModelText>, String> {
        match self {
            Self::File(file, stamp) if file.stamp().is_ok_and(|now| now == *stamp) => {
                let opened = file.access.open(&file.path);
                let opened = opened.map_err(|error| format!("it cannot be opened again: {error}"))?;
                ModelText::new(opened, &|_, _| true).map(Arc::new).map_err(|error| error.to_string())
            }
            Self::File(..) => Err("the file has changed since it was checked".into()),
            Self::Held(text) => Ok(text.clone()),
            Self::Lost(why) => Err(why.clone()),
        }
    }
}
