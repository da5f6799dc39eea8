//! Standard output for results, and standard error for warnings and progress.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::time::{Duration, Instant};

use ::console::Term;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::process::link::working_on;
use crate::outcome::{Error, Result, Status, clean};
use crate::report::text::{Style, TextWriter};

fn has_colour(stream: Term) -> bool {
    // On Windows, asking also turns the console's colours on.
    stream.is_term()
        && (!cfg!(windows) || stream.features().colors_supported())
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// Writes to standard output. A reader that has gone away is no error.
pub(super) fn print(fill: impl FnOnce(&mut TextWriter<'_>) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(64 << 10, io::stdout().lock());
    match fill(&mut TextWriter::new(&mut out, has_colour(Term::stdout()))).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Error::io("standard output", &error)),
        _ => Ok(()),
    }
}

/// Writes a line to standard error. If that is closed there is nobody to tell.
pub(super) fn tell(label: &str, style: Style, message: impl Display) {
    let mut line = Vec::new();
    _ = TextWriter::new(&mut line, has_colour(Term::stderr()))
        .spans(0, &[(style, label), (Style::Plain, &message.to_string())]);
    _ = io::stderr().write_all(&line);
}

pub(super) fn warn(message: impl Display) {
    tell("warning: ", Style::Verdict(Status::Invalid), message);
}

pub(super) fn error(message: impl Display) {
    tell("error: ", Style::Verdict(Status::Fail), message);
}

/// A progress bar that stays hidden until [`reveal`] shows it.
pub(super) fn bar(template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::hidden().with_style(style.progress_chars("=> "))
}

pub(super) fn reveal(bar: &ProgressBar) {
    if bar.is_hidden() {
        bar.set_draw_target(ProgressDrawTarget::stderr());
    }
}

/// Shows how far a model has been read, if that takes long and standard error is a terminal. Dropping it clears the bar.
/// If the process dies from here on, the message names this model.
pub(super) fn progress(name: &str) -> impl Fn(u64, Option<u64>) -> bool + Sync + use<> {
    working_on(name);
    let bar = io::stderr().is_terminal().then(|| {
        bar("{msg} [{bar:30}] {decimal_bytes} ({decimal_bytes_per_sec})")
            .with_message(clean(name).into_owned())
    });
    let start = Instant::now();
    move |bytes, total| {
        let Some(bar) = &bar else { return true };
        if start.elapsed() > Duration::from_millis(300) {
            reveal(bar);
        }
        total.into_iter().for_each(|total| bar.set_length(total));
        bar.set_position(bytes);
        true
    }
}
