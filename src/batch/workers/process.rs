//! One worker, as its night sees it.

use std::io::{self, BufRead, BufReader, PipeReader, Write};
use std::process::{Child, Command, Stdio};

use super::{Answer, Request};
use crate::run::death;

/// Dropping a worker ends its process.
pub(super) struct Worker {
    child: Child,
    /// Standard output and standard error together. What is no answer may tell why the worker died.
    output: BufReader<PipeReader>,
}

impl Worker {
    /// Starts a worker and waits until it is ready. The error says why it did not start.
    pub fn start(command: Command) -> Result<Self, String> {
        let mut worker = Self::spawn(command).map_err(|error| error.to_string())?;
        worker.answer().map(|_| worker)
    }

    /// The command is consumed, since it holds the pipe open and would hide the worker's death.
    fn spawn(mut command: Command) -> io::Result<Self> {
        let (reader, writer) = io::pipe()?;
        let child = command.stdin(Stdio::piped()).stdout(writer.try_clone()?).stderr(writer).spawn()?;
        Ok(Self { child, output: BufReader::new(reader) })
    }

    /// The error says why the worker died.
    pub fn ask(&mut self, request: &Request) -> Result<Answer, String> {
        let line = serde_json::to_string(request).map_err(|error| error.to_string())? + "\n";
        // A worker that takes no request gives no answer either.
        _ = self.child.stdin.as_mut().map(|requests| requests.write_all(line.as_bytes()));
        self.answer()
    }

    fn answer(&mut self) -> Result<Answer, String> {
        let mut last_words = String::new();
        for line in (&mut self.output).split(b'\n').map_while(Result::ok) {
            match serde_json::from_slice(&line) {
                Ok(answer) => return Ok(answer),
                Err(_) => last_words += &String::from_utf8_lossy(&line),
            }
        }
        // Waiting closes the requests, which ends a worker that is still alive.
        let status = self.child.wait().map_err(|error| format!("its worker was lost: {error}"))?;
        match last_words.strip_prefix("error: ") {
            Some(error) if status.code() == Some(2) => Err(error.into()),
            _ => Err(death::explain(status, Some(&last_words))),
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
