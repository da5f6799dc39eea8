//! Lets the supervisor outlive Ctrl-C and SIGTERM for as long as it takes to clear up.

use std::process::{Child, ExitStatus};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

#[cfg(unix)]
const INTERRUPTS: [i32; 3] = [SIGINT, SIGTERM, signal_hook::consts::SIGHUP];
#[cfg(not(unix))]
const INTERRUPTS: [i32; 2] = [SIGINT, SIGTERM];

/// Which of the [`INTERRUPTS`] have arrived.
pub(super) struct Interrupts([(i32, Arc<AtomicBool>); INTERRUPTS.len()]);

/// Undoes an ignored SIGCHLD, which a program inherits and which would discard its children's exit statuses.
pub(super) fn keep_exit_statuses() {
    #[cfg(unix)]
    let _ = flag::register(signal_hook::consts::SIGCHLD, Arc::default());
}

impl Interrupts {
    /// This comes after the child has started. The child then inherits a signal that is ignored, as by `nohup`, and
    /// passing that signal on does nothing.
    pub fn catch() -> Self {
        let interrupts = Self(INTERRUPTS.map(|signal| (signal, Arc::default())));
        interrupts.0.iter().for_each(|(signal, arrived)| _ = flag::register(*signal, Arc::clone(arrived)));
        interrupts
    }

    pub fn has_arrived(&self, signal: i32) -> bool {
        self.0.iter().any(|(own, arrived)| *own == signal && arrived.load(SeqCst))
    }

    /// Waits for a child, and passes the interrupts on to it.
    #[cfg(unix)]
    pub fn wait(&self, child: &mut Child) -> std::io::Result<ExitStatus> {
        use rustix::process::{Pid, Signal, kill_process};
        let mut signals = signal_hook::iterator::Signals::new(INTERRUPTS)?;
        let handle = signals.handle();
        let id = Pid::from_child(child);
        let earlier = Vec::from_iter(INTERRUPTS.into_iter().filter(|&signal| self.has_arrived(signal)));
        std::thread::Builder::new().stack_size(64 << 10).spawn(move || {
            let all = earlier.into_iter().chain(signals.forever()).filter_map(Signal::from_named_raw);
            all.for_each(|signal| _ = kill_process(id, signal));
        })?;
        child.wait().inspect(|_| handle.close())
    }

    /// Waits for a child. The console sends Ctrl-C to each of its processes.
    #[cfg(not(unix))]
    pub fn wait(&self, child: &mut Child) -> std::io::Result<ExitStatus> {
        child.wait()
    }

    /// Lets the interrupts end this process again.
    pub fn release(self) {
        let always = Arc::new(AtomicBool::new(true));
        INTERRUPTS.iter().for_each(|&signal| _ = flag::register_conditional_default(signal, always.clone()));
    }
}

/// Ends this process as a signal would have, so that a shell stops its script too. Returns the status that a shell
/// would show, where a process cannot end so.
pub(super) fn end_by(signal: i32) -> u8 {
    if cfg!(unix) && std::process::id() != 1 {
        _ = signal_hook::low_level::emulate_default_handler(signal);
    }
    128 + signal as u8
}
