//! What a worker's process does.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::sync::mpsc;

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::{Answer, Request};
use crate::batch::{Batch, lock};
use crate::outcome::{Error, ErrorKind, Result};

fn send(answer: &Answer) -> Result<()> {
    let line = serde_json::to_string(answer).map_err(io::Error::from);
    // The first line break ends whatever else was written.
    let sent = line.and_then(|line| io::stdout().write_all(format!("\n{line}\n").as_bytes()));
    sent.map_err(|error| Error::io("standard output", &error))
}

/// Checks the models that standard input names. The process ends as soon as that is closed, even in the middle of a
/// model, so that no worker outlives its night.
pub(crate) fn serve(config: &Path) -> Result<()> {
    if !config.is_file() {
        return Err(Error::new(ErrorKind::Usage, config.display(), "this cannot be read twice"));
    }
    let (sender, requests) = mpsc::channel::<Request>();
    std::thread::spawn(move || {
        let lines = io::stdin().lines().map_while(Result::ok);
        lines.map_while(|line| serde_json::from_str(&line).ok()).for_each(|request| _ = sender.send(request));
        std::process::exit(0)
    });
    let batch = Batch::load(config)?;
    let _presence = File::open(lock::workers_file(batch.output())).inspect(|file| _ = file.try_lock_shared());
    send(&Answer::Ready)?;
    let mut kept: Option<ThreadPool> = None;
    for Request { model, threads, key } in requests {
        if key != batch.task_key(&model) {
            send(&Answer::Differs)?;
            continue;
        }
        let pool = kept.take().filter(|pool| pool.current_num_threads() == threads);
        let pool = pool.map_or_else(|| ThreadPoolBuilder::new().num_threads(threads).build(), Ok);
        let pool =
            kept.insert(pool.map_err(|error| Error::usage(format!("no thread could be started: {error}")))?);
        send(&Answer::Checked(pool.install(|| batch.check(&model)).map_err(|error| error.to_string())))?;
    }
    Ok(())
}
