//! Makes the complete index of a model, to keep or to store.

use std::sync::Arc;

use idsieve_index::{Content, Scope};
use idsieve_schema::Release;

use super::input::Input;
use super::locate;
use super::model::{Model, Progress, SILENT};
use super::source_handle::SourceHandle;
use crate::outcome::{Error, Result};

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
        let scope = |release| Scope::complete(release, extra(release));
        let (input, content) = input.into().sniff()?;
        if content == Content::Index {
            return Self::read(input, &scope, false, progress);
        }
        let source_handle = SourceHandle::new(input.file());
        let mut model = match input.file() {
            Some(_) => Self::read_and_hash(input, None, &scope, progress)?,
            None => Self::read_keeping_text(input, &scope, progress)?,
        };
        // The index may outlive its model's geometry, so it keeps what rules on the georeference need of that.
        let survey = locate::survey(&model).ok();
        Arc::make_mut(&mut model.index).map_survey = survey;
        model.directory = None;
        Ok(model.with_source_handle(source_handle))
    }
}
