//! The command under the system's limits, and when its processes are killed.

use std::fs::{self, File};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process, kill_process_group};
use serde_json::Value;

use crate::batch::{CONFIG, project, summary};
use crate::fixture::*;

/// The command, started by a shell after a line such as `ulimit -n 64`.
fn after(folder: &Folder, line: &str, arguments: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", &format!("{line} && exec \"$0\" \"$@\""), env!("CARGO_BIN_EXE_idsieve")]);
    command.args(arguments.split(' ')).current_dir(folder.path("")).env("SOURCE_DATE_EPOCH", "1800000000");
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

#[track_caller]
fn ended_with(output: std::io::Result<Output>, status: i32) -> Run {
    let Output { status: actual, stdout, stderr } = output.unwrap();
    let [out, err] = [stdout, stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert_eq!(actual.code(), Some(status), "{err}");
    Run { out, err }
}

/// Waits for something that must happen. The deadline only keeps a broken build from hanging.
#[track_caller]
fn eventually<T>(mut happened: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(value) = happened() {
            return value;
        }
        assert!(start.elapsed() < Duration::from_secs(120), "it never happened");
        std::thread::sleep(Duration::from_millis(1));
    }
}

fn entries(folder: impl AsRef<Path>) -> impl Iterator<Item = PathBuf> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}

/// The parent of a process that is alive.
fn parent(id: u32) -> Option<u32> {
    let stat = fs::read_to_string(format!("/proc/{id}/stat")).ok()?;
    let mut fields = stat.rsplit_once(") ")?.1.split(' ');
    fields.next().filter(|&state| state != "Z").and_then(|_| fields.next()?.parse().ok())
}

fn descendants(id: u32) -> Vec<u32> {
    let all = entries("/proc").filter_map(|path| path.file_name()?.to_str()?.parse().ok());
    let children = all.filter(|&other| parent(other) == Some(id));
    children.flat_map(|child| [vec![child], descendants(child)].concat()).collect()
}

fn send(id: u32, signal: Signal) {
    kill_process(Pid::from_raw(id as i32).unwrap(), signal).unwrap();
}

/// A model that is a pipe. A process that reads it waits for as long as the test likes.
struct Stall {
    path: PathBuf,
    _writer: File,
}

impl Stall {
    fn new(folder: &Folder, name: &str) -> Self {
        assert!(Command::new("mkfifo").arg(folder.path(name)).status().unwrap().success());
        let path = folder.path(name).canonicalize().unwrap();
        Self { _writer: File::options().read(true).write(true).open(&path).unwrap(), path }
    }

    /// The process of a command that reads the pipe, other than the one that did `before`.
    fn reader(&self, command: &Child, before: Option<u32>) -> u32 {
        let is_reader = |id: &u32| {
            entries(format!("/proc/{id}/fd")).any(|link| link.read_link().is_ok_and(|path| path == self.path))
        };
        eventually(|| descendants(command.id()).into_iter().filter(|&id| Some(id) != before).find(is_reader))
    }
}

/// A project whose last night is done, and whose next has a third model that stalls.
fn stalling_night() -> (Folder, Stall) {
    let folder = project();
    folder.run("batch night.toml", 1);
    folder.write("night.toml", CONFIG.replace("'models/*.ifc'", "'models/*.ifc', 'stall.ifc'"));
    let stall = Stall::new(&folder, "stall.ifc");
    (folder, stall)
}

fn statuses(folder: &Folder) -> Vec<Value> {
    summary(folder)["results"].as_array().unwrap().iter().map(|model| model["status"].clone()).collect()
}

fn unfinished_files(folder: &Folder) -> Vec<PathBuf> {
    let is_unfinished = |path: &PathBuf| {
        let name = path.file_name().unwrap().to_str().unwrap();
        name.starts_with(".idsieve-") || name.starts_with("unfinished-")
    };
    let all = ["", "out", "out/results", "out/cache"].into_iter().flat_map(|name| entries(folder.path(name)));
    all.filter(is_unfinished).collect()
}

#[track_caller]
fn assert_no_verdict(folder: &Folder, why: &str) {
    assert_eq!(summary(folder)["status"], "error");
    for name in ["summary.json", "junit.xml", "index.html"] {
        assert_has(&folder.read(&format!("out/{name}")), &[why]);
    }
}

const SMALL_MEMORY: &str = "ulimit -c 0 && ulimit -v 150000";

/// A model with a name that is longer than all of [`SMALL_MEMORY`].
fn write_too_large(folder: &Folder, name: &str) {
    folder.write(name, model(&walls(&["'NAME'"])).replace("NAME", &"n".repeat(160 << 20)));
}

#[test]
fn running_out_of_memory_is_an_error_that_names_the_model() {
    let folder = project();
    write_too_large(&folder, "models/huge.ifc");
    for command in ["check r.ids", "validate", "query --class IfcWall", "index -o m.idx"] {
        let run = ended_with(after(&folder, SMALL_MEMORY, &format!("{command} models/huge.ifc")).output(), 2);
        assert_has(&run.err, &["error: models/huge.ifc: ", "out of memory", "give idsieve more memory"]);
    }
    let run = ended_with(after(&folder, SMALL_MEMORY, "check r.ids models").output(), 2);
    assert_has(&run.err, &["error: models/huge.ifc: "]);

    folder.write("night.toml", format!("{CONFIG}validate = true\nonly = ['syntax']"));
    ended_with(after(&folder, SMALL_MEMORY, "batch night.toml").output(), 2);
    assert_eq!(statuses(&folder), ["fail", "pass", "error"]);
    assert_has(&folder.read("out/index.html"), &["huge.ifc: the work ran out of memory"]);
    assert_eq!(unfinished_files(&folder), [] as [PathBuf; 0]);
}

#[test]
fn work_that_the_system_kills_is_an_error_that_names_the_model() {
    let folder = project();
    let stall = Stall::new(&folder, "stall.ifc");
    let command = folder.command("info stall.ifc").spawn().unwrap();
    send(stall.reader(&command, None), Signal::KILL);
    assert_has(&ended_with(command.wait_with_output(), 2).err, &["stall.ifc: the system killed the work"]);
}

#[test]
fn a_model_that_kills_its_worker_twice_is_the_only_error() {
    let (folder, stall) = stalling_night();
    let night = folder.command("batch night.toml").spawn().unwrap();
    let first = stall.reader(&night, None);
    send(first, Signal::KILL);
    let second = stall.reader(&night, Some(first));
    assert_eq!(descendants(parent(second).unwrap()), [second], "the second attempt is not alone");
    send(second, Signal::KILL);
    assert_has(&ended_with(night.wait_with_output(), 2).out, &["stall.ifc", "the system killed the work"]);
    assert_eq!(statuses(&folder), ["fail", "pass", "error"]);
}

#[test]
fn a_model_whose_worker_died_once_gets_its_result() {
    let (folder, stall) = stalling_night();
    let night = folder.command("batch night.toml").spawn().unwrap();
    let worker = stall.reader(&night, None);
    fs::remove_file(&stall.path).unwrap();
    folder.write("stall.ifc", folder.read("models/b.ifc"));
    send(worker, Signal::KILL);
    ended_with(night.wait_with_output(), 1);
    assert_eq!(statuses(&folder), ["fail", "pass", "pass"]);
}

#[test]
fn a_killed_night_leaves_no_verdict_and_no_process() {
    for kills_supervisor in [true, false] {
        let (folder, stall) = stalling_night();
        let history = folder.read("out/history.json");
        let mut night = folder.command("batch night.toml").spawn().unwrap();
        let worker = stall.reader(&night, None);
        let all = descendants(night.id());
        send(if kills_supervisor { night.id() } else { parent(worker).unwrap() }, Signal::KILL);
        assert_eq!(night.wait().unwrap().code(), (!kills_supervisor).then_some(2));
        assert_no_verdict(&folder, if kills_supervisor { "has not finished" } else { "the system killed" });
        assert_eq!(folder.read("out/history.json"), history);
        folder.write("night.toml", CONFIG);
        folder.run("batch night.toml", 1);
        eventually(|| all.iter().all(|&id| parent(id).is_none()).then_some(()));
    }
}

#[test]
fn an_interrupted_night_leaves_no_unfinished_file() {
    let (folder, stall) = stalling_night();
    let mut night = folder.command("batch night.toml").spawn().unwrap();
    stall.reader(&night, None);
    folder.write("out/results/.idsieve-draft/report.html", "<html>");
    assert!(unfinished_files(&folder).len() > 1);
    send(night.id(), Signal::TERM);
    assert_eq!(night.wait().unwrap().signal(), Some(Signal::TERM.as_raw()));
    assert_eq!(unfinished_files(&folder), [] as [PathBuf; 0]);
    assert_no_verdict(&folder, "the run was interrupted");
}

#[test]
fn an_interrupt_leaves_no_unfinished_report() {
    let folder = project();
    folder.write("m.ifc", model(&walls(&vec!["$"; 50_000])));
    let is_being_written = |path: &PathBuf| path.metadata().is_ok_and(|metadata| metadata.len() > 0);
    // SIGTERM goes to the one process that the caller knows, and Ctrl-C to the whole group.
    for (signal, kill) in [(Signal::TERM, kill_process as fn(_, _) -> _), (Signal::INT, kill_process_group)] {
        // A run that has written its report before the signal arrives shows nothing, and is made again.
        eventually(|| {
            _ = fs::remove_file(folder.path("report.json"));
            // A shell starts a job in the background with SIGINT ignored, and the tests may be such a job.
            let mut command = Command::new("env");
            command.args(["--default-signal", env!("CARGO_BIN_EXE_idsieve")]).current_dir(folder.path(""));
            command.args("check r.ids m.ifc --max-failures all -o report.json".split(' '));
            let mut child = command.stdout(Stdio::null()).process_group(0).spawn().unwrap();
            while !unfinished_files(&folder).iter().any(is_being_written) {
                if child.try_wait().unwrap().is_some() {
                    return None;
                }
            }
            kill(Pid::from_child(&child), signal).unwrap();
            let status = child.wait().unwrap();
            assert_eq!(unfinished_files(&folder), [] as [PathBuf; 0]);
            (!folder.path("report.json").exists()).then(|| assert_eq!(status.signal(), Some(signal.as_raw())))
        });
    }
}

#[test]
fn a_signal_that_the_caller_ignores_stays_ignored() {
    let folder = project();
    let stall = Stall::new(&folder, "stall.ifc");
    let command = after(&folder, "trap '' HUP", "info stall.ifc").process_group(0).spawn().unwrap();
    stall.reader(&command, None);
    kill_process_group(Pid::from_child(&command), Signal::HUP).unwrap();
    folder.write("stall.ifc", folder.read("models/b.ifc"));
    drop(stall);
    assert_has(&ended_with(command.wait_with_output(), 0).out, &["IfcWall"]);
}

#[test]
fn more_archives_than_may_be_open_at_once() {
    let folder = Folder::new();
    let packed = archive(&[("road.ifc", folder.read("road.ifc"))], zip::write::SimpleFileOptions::default());
    (0..60).for_each(|number| folder.write(&format!("models/{number}.ifczip"), &packed));
    let config =
        "output = 'out'\nlocate = true\n[[check]]\nmodels = ['models']\nids = ['road.ids']\nvalidate = true";
    folder.write("night.toml", config);
    let reference = folder.run("check road.ids road.ifc --locate --format json", 1).json();
    let failure = "/specifications/0/requirements/0/failures/0/location";
    let all = reference["results"][0]["specifications"].as_array().unwrap();
    let position = all.iter().position(|one| one["requirements"][0]["failed"].as_u64() > Some(0)).unwrap();
    let failure = failure.replacen('0', &position.to_string(), 1);
    let location = reference["results"][0].pointer(&failure).filter(|location| location.is_object()).unwrap();
    let validated = folder.command("validate road.ifc").output().unwrap().status.code().unwrap();
    for (command, status, located) in [
        ("check road.ids models", 1, 0),
        ("check road.ids models --locate -o r.html -o r.bcf", 1, 60),
        ("check road.ids models --locate --validate", 1, 60),
        ("validate models -o r.html", validated, 0),
        ("batch night.toml", 1, 60),
    ] {
        let arguments = format!("{command} --format json --threads 2");
        let run = ended_with(after(&folder, "ulimit -n 40", &arguments).output(), status);
        assert!(!run.err.contains("open files"), "{command}: {}", run.err);
        let json = run.json();
        let results = json["results"].as_array().unwrap().iter();
        assert_eq!(results.filter(|result| result.pointer(&failure) == Some(location)).count(), located);
    }
}
