//! Keyword arguments as the options of a run.

use std::path::PathBuf;

use idsieve::run::RunOptions;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde_json::{Map, Value, json};

/// What a keyword may be given. A `str` is taken as a path is.
#[derive(FromPyObject)]
enum Keyword {
    Flag(bool),
    Whole(i64),
    Real(f64),
    Text(PathBuf),
    List(Vec<String>),
}

fn parse(options: Value) -> PyResult<RunOptions> {
    serde_json::from_value(options).map_err(|error| PyTypeError::new_err(error.to_string()))
}

pub fn run_options(keywords: Option<&Bound<'_, PyDict>>) -> PyResult<RunOptions> {
    let mut options = Map::new();
    for (key, value) in keywords.into_iter().flatten() {
        let mut key: String = key.extract()?;
        if !RunOptions::keys().contains(&key) {
            let message = format!("Checker.__new__() got an unexpected keyword argument '{key}'");
            return Err(PyTypeError::new_err(message));
        }
        let value = match value.extract()? {
            None => continue,
            Some(Keyword::Flag(flag)) => json!(flag),
            Some(Keyword::Whole(number)) => json!(number),
            Some(Keyword::Real(number)) => json!(number),
            Some(Keyword::Text(text)) => json!(text.to_string_lossy()),
            Some(Keyword::List(names)) => json!(names),
        };
        // `validate` may name the checks to run.
        if key == "validate" && (value.is_string() || value.is_array()) {
            options.insert(key, true.into());
            key = "only".into();
        }
        // One name stands for a list of one.
        let is_one_name = value.is_string() && parse(json!({&key: [&value]})).is_ok();
        options.insert(key, if is_one_name { json!([value]) } else { value });
    }
    parse(options.into())
}
