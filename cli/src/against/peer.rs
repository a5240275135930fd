//! Putting questions to a command, and judging what comes back.

use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::time::{Duration, Instant};

use nix::sys::signal::Signal;
use serde::{Deserialize, Serialize};
use zarf_campaign::{Cancel, Violation};
use zarf_evidence::Diagnostic;
use zarf_fuzz::Case;

use super::process::{Process, Silence};
use super::protocol::{Greeting, Reply, quoted};
use super::question::{Question, Questions};
use crate::report::Report;

pub(super) const STARTS: &str = "starts";
pub(super) const NO_HANG: &str = "no-hang";
const NO_CRASH: &str = "no-crash";
const PROTOCOL: &str = "protocol";
const CHECKERS_AGREE: &str = "checkers-agree";
const ENGINES_AGREE: &str = "engines-agree";

/// The statuses with which a shell says that it cannot run a command.
const NOT_RUNNABLE: [i32; 2] = [126, 127];
/// No wait is longer, so that every deadline is a time that a clock can hold.
const LONGEST_WAIT: Duration = Duration::from_secs(1 << 30);

/// Someone else's implementation.
#[derive(Clone)]
pub(crate) struct Peer {
    command: String,
    /// A command that crashes or hangs before it greets does so on every case.
    greeting: Result<Greeting, Box<Lapse>>,
    timeout: Duration,
    /// For a reply, which is less than `timeout` only while a hang is shrunk.
    patience: Duration,
    cancel: Cancel,
}

/// How a command has failed.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Lapse {
    pub(crate) violation: Violation,
    /// Whether that was in a run, and what it had said of it by then.
    pub(crate) is_run: bool,
    pub(crate) reply: Reply,
    pub(crate) stderr: Vec<String>,
}

/// How a case ends without a lapse.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fared {
    /// The command was right; `is_in_full` unless it left out the value.
    Agreed {
        is_in_full: bool,
    },
    /// The command met a limit, or does not support the case.
    Declined,
    /// Zarf met a limit, or had nothing to ask.
    Unasked,
    Interrupted,
}

/// A command's process, from one case to the next.
#[derive(Default)]
pub(crate) struct Line {
    process: Option<Process>,
    /// The longest that a reply has taken.
    pub(super) slowest: Duration,
}

/// What ends a conversation. A lapse is boxed, being far the larger.
enum Halt {
    Lapse(Box<Lapse>),
    /// With status 0, before any word of a reply.
    Left(Box<Lapse>),
    Interrupted,
}

impl Lapse {
    fn new(property: &str, message: String, process: Option<Process>) -> Box<Lapse> {
        let stderr = process.map(Process::abandon).unwrap_or_default();
        let violation = Violation::new(property, message);
        Box::new(Lapse { violation, is_run: false, reply: Reply::default(), stderr })
    }

    /// Adds the end of the command's standard error to what people see.
    pub(crate) fn quote(&self, report: Report) -> Report {
        let printable = |line: &String| line.replace(char::is_control, " ");
        let lines = self.stderr.iter().map(|line| format!("    {}", printable(line)));
        let heading = (!self.stderr.is_empty()).then(|| "its standard error ends:".to_owned());
        heading.into_iter().chain(lines).fold(report, Report::line)
    }
}

impl Peer {
    /// Starts the command, to hear its greeting. It is an error if it cannot be run, or is of another protocol.
    pub(crate) fn meet(command: &str, timeout: Duration, cancel: Cancel) -> Result<Peer, Report> {
        let timeout = timeout.min(LONGEST_WAIT);
        let refuse = |cause: &dyn std::fmt::Display| {
            Report::error(format!("cannot run `{command}`: {cause}"))
        };
        if command.trim().is_empty() {
            return Err(Report::error("--against needs a command"));
        }
        let mut process = Process::start(command).map_err(|cause| refuse(&cause))?;
        let greeting = match process.line(Instant::now() + timeout, &cancel) {
            Ok(line) => Ok(Greeting::parse(&line).map_err(|why| {
                Diagnostic::new(format!(
                    "the command's first line, {}, is no greeting: {why}",
                    quoted(&line)
                ))
                .with_help(
                    "it must first print a line such as `zarf 1 run binary`; see docs/against.md",
                )
            })?),
            Err(Silence::Ended(status))
                if status.code().is_some_and(|it| NOT_RUNNABLE.contains(&it)) =>
            {
                return Err(refuse(&process.abandon().pop().unwrap_or_else(|| ended(status))));
            }
            Err(Silence::Interrupted) => {
                return Err(Report::new(zarf_evidence::Verdict::Unknown)
                    .summary("interrupted before the command greeted"));
            }
            Err(silence) => Err(mute(&silence, timeout, process)),
        };
        Ok(Peer { command: command.to_owned(), greeting, timeout, patience: timeout, cancel })
    }

    pub(crate) fn greeting(&self) -> Option<Greeting> {
        self.greeting.as_ref().ok().copied()
    }

    /// This peer, with no more than this long for a reply.
    pub(super) fn hurried(&self, patience: Duration) -> Peer {
        Peer { patience: patience.min(self.timeout), ..self.clone() }
    }

    /// This peer, heedless of an earlier Ctrl-C.
    pub(super) fn uninterrupted(&self) -> Peer {
        Peer { cancel: Cancel::new(), ..self.clone() }
    }

    /// Asks all that there is to ask about a case.
    pub(crate) fn judge(
        &self,
        line: &mut Line,
        case: &Case,
        fuel: u64,
    ) -> Result<Fared, Box<Lapse>> {
        let Questions { all, is_partial } = Questions::about(case, self.greeting.clone()?, fuel);
        let is_unasked = is_partial || all.is_empty();
        let mut fared =
            if is_unasked { Fared::Unasked } else { Fared::Agreed { is_in_full: true } };
        for question in &all {
            let reply = match self.ask(line, question) {
                Ok(reply) => reply,
                Err(Halt::Interrupted) => return Ok(Fared::Interrupted),
                Err(Halt::Lapse(lapse) | Halt::Left(lapse)) => return Err(lapse),
            };
            if let Some(message) = reply.difference(&question.right) {
                let property = if question.is_run { ENGINES_AGREE } else { CHECKERS_AGREE };
                // A process that is in the middle of a reply is of no more use.
                let process = line.process.take_if(|_| reply.verdict.is_none());
                let lapse = *Lapse::new(property, message, process);
                return Err(Box::new(Lapse { is_run: question.is_run, reply, ..lapse }));
            } else if reply.is_inconclusive() {
                fared = Fared::Declined;
            } else if let Fared::Agreed { is_in_full } = &mut fared {
                *is_in_full &= reply.ending().is_none_or(|it| it != "finished");
            }
        }
        Ok(fared)
    }

    /// A command may leave after any reply, and is then started again.
    fn ask(&self, line: &mut Line, question: &Question) -> Result<Reply, Halt> {
        if let Some(process) = line.process.take() {
            match self.converse(process, line, question) {
                Err(Halt::Left(_)) => {}
                outcome => return outcome,
            }
        }
        self.converse(self.start()?, line, question)
    }

    fn start(&self) -> Result<Process, Halt> {
        let lapse = |message, process| Halt::Lapse(Lapse::new(STARTS, message, process));
        let mut process = Process::start(&self.command).map_err(|cause| {
            lapse(format!("the command cannot be started again: {cause}"), None)
        })?;
        match process.line(Instant::now() + self.timeout, &self.cancel) {
            Ok(line) if Greeting::parse(&line).ok() == self.greeting() => Ok(process),
            Ok(line) => Err(lapse(
                format!("the command greets otherwise this time: {}", quoted(&line)),
                Some(process),
            )),
            Err(Silence::Interrupted) => Err(interrupted(process)),
            Err(silence) => Err(Halt::Lapse(mute(&silence, self.timeout, process))),
        }
    }

    /// Reads a reply to its end, or until it has more outputs than it should. Keeps the process if all is well with it.
    fn converse(
        &self,
        mut process: Process,
        line: &mut Line,
        question: &Question,
    ) -> Result<Reply, Halt> {
        let (started, mut reply, is_run) = (Instant::now(), Reply::default(), question.is_run);
        let asked = if is_run { "run" } else { "check" };
        process.send(question.request.clone());
        while reply.verdict.is_none() && reply.outputs.len() <= question.right.outputs.len() {
            let (property, what, has_left) =
                match process.line(started + self.patience, &self.cancel) {
                    Ok(text) if reply.read(&text, is_run).is_some() => continue,
                    Ok(text) => (
                        PROTOCOL,
                        format!("says {}, which is no reply to `{asked}`", quoted(&text)),
                        false,
                    ),
                    Err(Silence::Ended(status)) => {
                        let has_left = status.success() && reply.outputs.is_empty();
                        (
                            NO_CRASH,
                            format!("{} before it has replied to `{asked}`", ended(status)),
                            has_left,
                        )
                    }
                    Err(Silence::TimeIsUp) => (
                        NO_HANG,
                        format!("has not replied to `{asked}` after {}", seconds(self.patience)),
                        false,
                    ),
                    Err(Silence::Interrupted) => return Err(interrupted(process)),
                };
            let lapse = *Lapse::new(property, format!("the command {what}"), Some(process));
            let lapse = Box::new(Lapse { is_run, reply, ..lapse });
            return Err(if has_left { Halt::Left(lapse) } else { Halt::Lapse(lapse) });
        }
        (line.process, line.slowest) = (Some(process), line.slowest.max(started.elapsed()));
        Ok(reply)
    }
}

fn interrupted(process: Process) -> Halt {
    process.abandon();
    Halt::Interrupted
}

/// The lapse of a command that does not greet.
fn mute(silence: &Silence, timeout: Duration, process: Process) -> Box<Lapse> {
    let what = match silence {
        Silence::Ended(status) => format!("{} before it greets", ended(*status)),
        _ => format!(
            "has not greeted after {}; it must print a line such as `zarf 1 run`, and flush",
            seconds(timeout)
        ),
    };
    Lapse::new(STARTS, format!("the command {what}"), Some(process))
}

/// A shell that outlives its command reports the signal as a status past 128.
fn ended(status: ExitStatus) -> String {
    let signal = |number| Signal::try_from(number).ok();
    match (status.code(), status.signal().and_then(signal)) {
        (Some(code), _) => match signal(code - 128) {
            Some(signal) => format!("exits with status {code} ({signal})"),
            None => format!("exits with status {code}"),
        },
        (_, Some(signal)) => format!("is killed by {signal}"),
        _ => "is killed".to_owned(),
    }
}

fn seconds(time: Duration) -> String {
    format!("{} s", time.as_secs_f64())
}
