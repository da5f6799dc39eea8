//! What a waiver or a baseline excuses: a known failure, but neither a worse one nor a check that did not run.

mod damage;
mod unchecked;
mod worse;

use serde_json::Value;

use crate::fixture::*;

const RULE: &str = "a waiver or a baseline excuses a failure, never a check that did not run";

/// A waiver of every failure of one specification.
fn waive_all(specification: &str) -> String {
    format!("[[waiver]]\nspecification = '{specification}'\nglobal_ids = ['*']\nreason = 'Agreed'\n")
}

/// The specifications of the first result in a JSON report.
fn specifications(report: &Value) -> &[Value] {
    report["results"][0]["specifications"].as_array().unwrap()
}

/// A folder whose night.toml checks m.ifc with these keys.
fn with_night(keys: &str) -> Folder {
    let folder = Folder::new();
    folder.write("w.toml", "");
    folder.write(
        "night.toml",
        format!("output = 'out'\nwaivers = 'w.toml'\n[[check]]\nmodels = ['m.ifc']\n{keys}\n"),
    );
    folder
}
