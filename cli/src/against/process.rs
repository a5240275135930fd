//! The user's command as a process that can be talked to, with a deadline on everything.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;
use zarf_campaign::Cancel;

/// The longest line that is read. A longer one arrives in pieces, and so is no answer.
const LINE_BYTES: u64 = 64 << 20;
/// How many of the last lines of standard error are kept, and how much of each.
const LAST_WORDS: usize = 8;
const LAST_WORD_BYTES: u64 = 400;
/// How often a wait looks for Ctrl-C, and for an end that leaves the output open.
const GLANCE: Duration = Duration::from_millis(50);
/// How long a command may take to end once its input is closed, as when it writes its coverage.
const FAREWELL: Duration = Duration::from_secs(2);

pub(super) struct Process {
    child: Child,
    /// A thread writes these, since a command that does not read would block any other.
    requests: Option<Sender<String>>,
    lines: Receiver<String>,
    complaints: Arc<Mutex<VecDeque<String>>>,
    complainer: JoinHandle<()>,
    patience_at_end: Duration,
}

/// Why no line came.
pub(super) enum Silence {
    Ended(ExitStatus),
    TimeIsUp,
    Interrupted,
}

impl Process {
    /// It gets a process group of its own, so that Ctrl-C is not taken for a crash, and all of it can be ended.
    pub(super) fn start(command: &str) -> io::Result<Process> {
        let mut child = Command::new("sh")
            .args(["-c", command])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .process_group(0)
            .spawn()?;
        let (Some(mut input), Some(output), Some(errors)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            unreachable!("all three are piped")
        };
        let (requests, to_write) = mpsc::channel::<String>();
        thread::Builder::new()
            .spawn(move || to_write.iter().try_for_each(|text| input.write_all(text.as_bytes())))?;
        let (read, lines) = mpsc::sync_channel(16);
        thread::Builder::new()
            .spawn(move || lines_of(output, LINE_BYTES).try_for_each(|line| read.send(line)))?;
        let complaints = Arc::new(Mutex::new(VecDeque::new()));
        let last = Arc::clone(&complaints);
        let complainer = thread::Builder::new().spawn(move || {
            for line in lines_of(errors, LAST_WORD_BYTES) {
                let mut last = last.lock().unwrap_or_else(PoisonError::into_inner);
                if last.len() == LAST_WORDS {
                    last.pop_front();
                }
                last.push_back(line);
            }
        })?;
        let requests = Some(requests);
        Ok(Process { child, requests, lines, complaints, complainer, patience_at_end: FAREWELL })
    }

    /// A command that has ended gets nothing, which shows when its answer is awaited.
    pub(super) fn send(&self, request: String) {
        self.requests.iter().zip([request]).for_each(|(to, text)| drop(to.send(text)));
    }

    /// The next line that is not empty and no comment.
    pub(super) fn line(&mut self, deadline: Instant, cancel: &Cancel) -> Result<String, Silence> {
        let mut ended = None;
        loop {
            let left = deadline.saturating_duration_since(Instant::now());
            if cancel.is_cancelled() {
                return Err(Silence::Interrupted);
            } else if left.is_zero() {
                return Err(ended.map_or(Silence::TimeIsUp, Silence::Ended));
            }
            match (self.lines.recv_timeout(left.min(GLANCE)), ended) {
                (Ok(line), _) if line.is_empty() || line.starts_with('#') => {}
                (Ok(line), _) => return Ok(line),
                (Err(RecvTimeoutError::Disconnected), Some(status)) => {
                    return Err(Silence::Ended(status));
                }
                (Err(cause), _) => {
                    ended = self.child.try_wait().ok().flatten();
                    if ended.is_some() {
                        // What it left behind would hold its output open.
                        self.kill_group();
                    } else if cause == RecvTimeoutError::Disconnected {
                        thread::sleep(Duration::from_millis(1));
                    }
                }
            }
        }
    }

    /// Ends it at once, and gives the last lines of its standard error.
    pub(super) fn abandon(mut self) -> Vec<String> {
        self.patience_at_end = Duration::ZERO;
        self.kill_group();
        wait_until(Duration::from_millis(200), || self.complainer.is_finished());
        self.complaints.lock().unwrap_or_else(PoisonError::into_inner).drain(..).collect()
    }

    fn kill_group(&self) {
        // It fails only if the group is gone.
        let _ = killpg(Pid::from_raw(self.child.id() as i32), Signal::SIGKILL);
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.requests = None;
        wait_until(self.patience_at_end, || !matches!(self.child.try_wait(), Ok(None)));
        self.kill_group();
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

fn wait_until(patience: Duration, mut is_done: impl FnMut() -> bool) {
    let started = Instant::now();
    while !is_done() && started.elapsed() < patience {
        thread::sleep(Duration::from_millis(1));
    }
}

fn lines_of(pipe: impl Read, longest: u64) -> impl Iterator<Item = String> {
    let mut reader = BufReader::new(pipe);
    std::iter::from_fn(move || {
        let mut bytes = Vec::new();
        let count = reader.by_ref().take(longest).read_until(b'\n', &mut bytes).ok()?;
        let text = String::from_utf8_lossy(&bytes);
        (count > 0).then(|| text.trim_start_matches('\u{feff}').trim().to_owned())
    })
}
