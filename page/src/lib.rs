//! Binds the engine to `web/worker.js`, which has the functions of `host`.

use std::io;
use std::sync::Arc;

use idsieve::page::{self, Hosted};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_namespace = host)]
extern "C" {
    fn size(file: u32) -> f64;
    /// These two return why they failed.
    fn read(file: u32, offset: f64, bytes: &mut [u8]) -> Option<String>;
    fn append(file: u32, bytes: &[u8]) -> Option<String>;
    fn scratch() -> u32;
    fn progress(model: &str, done: f64, total: Option<f64>);
    fn panicked(message: &str);
}

/// A file, by its position in the worker's list.
struct WorkerFile(u32);

fn outcome(fault: Option<String>) -> io::Result<()> {
    fault.map_or(Ok(()), |cause| Err(io::Error::other(cause)))
}

impl Hosted for WorkerFile {
    fn size(&self) -> u64 {
        size(self.0) as u64
    }

    fn read_at(&self, bytes: &mut [u8], offset: u64) -> io::Result<()> {
        outcome(read(self.0, offset as f64, bytes))
    }

    fn scratch(&self) -> Arc<dyn Hosted> {
        Arc::new(Self(scratch()))
    }

    fn append(&self, bytes: &[u8]) -> io::Result<()> {
        outcome(append(self.0, bytes))
    }
}

#[wasm_bindgen]
pub struct PageRun(page::PageRun);

#[wasm_bindgen]
impl PageRun {
    #[wasm_bindgen(constructor)]
    pub fn new(names: Vec<String>, options: &str) -> Result<Self, String> {
        std::panic::set_hook(Box::new(|panic| panicked(&panic.to_string())));
        let files =
            names.into_iter().zip(0..).map(|(name, number)| (name, Arc::new(WorkerFile(number)) as _));
        let tell = |model: &str, done, total: Option<u64>| {
            progress(model, done as f64, total.map(|total| total as f64))
        };
        page::PageRun::new(files.collect(), options, &tell).map(Self)
    }

    pub fn view(&self) -> String {
        self.0.view()
    }

    pub fn report(&self, file: &str) -> Result<Vec<u8>, String> {
        self.0.report(file)
    }
}
