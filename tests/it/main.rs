//! The integration tests, in one program so that they link once.

mod batch;
mod builtin;
mod causes;
mod changes;
mod commands;
mod compatibility;
mod deliveries;
mod drafts;
mod excuses;
mod facets;
mod fixture;
#[path = "../../corpus/generator/mod.rs"]
mod generator;
mod georeference;
mod layers;
mod limits;
mod locations;
mod naive;
mod nights;
mod one_run;
mod plain_outcome;
mod platforms;
// ARM is tested in an emulator, which cannot start the program again and has its own need of memory.
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod processes;
mod project_rules;
mod public_api;
mod public_data;
mod reading_ids;
mod reading_models;
mod reported;
mod reports;
mod scanning;
mod sharing;
mod snapshots;
mod stored_index;
mod unknown;
mod validation;
