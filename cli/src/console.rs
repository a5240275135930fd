//! Standard output and standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, Stdout, Write};
use std::ops::ControlFlow;
use std::process::ExitCode;

use serde::Serialize;
use zarf_evidence::{Diagnostic, Sources, Status, Verdict};

use crate::explore::Explorer;
use crate::render;
use crate::report::Report;

/// Where a command prints, and the files that its diagnostics point into.
pub(crate) struct Console {
    pub(crate) json: bool,
    pub(crate) sources: Sources,
    pub(crate) explorer: Explorer,
    out: BufWriter<Stdout>,
    /// The first write that failed. Nothing is written after it.
    failure: Option<io::Error>,
    /// Whether the JSON object is open at a list that [`Console::item`] began.
    is_in_list: bool,
}

impl Console {
    pub(crate) fn new(json: bool) -> Console {
        Console {
            json,
            sources: Sources::new(),
            explorer: Explorer::default(),
            out: BufWriter::new(io::stdout()),
            failure: None,
            is_in_list: false,
        }
    }

    fn write(&mut self, text: impl Display) -> ControlFlow<()> {
        if self.failure.is_none() {
            self.failure = write!(self.out, "{text}").err();
        }
        if self.failure.is_none() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    fn flush(&mut self) {
        if self.failure.is_none() {
            self.failure = self.out.flush().err();
        }
    }

    /// Shows people a line now, ahead of the report.
    pub(crate) fn say(&mut self, line: impl Display) {
        if !self.json {
            let _ = self.write(format_args!("{line}\n"));
            self.flush();
        }
    }

    /// Prints one item of a list too long to hold: as a line, or into the JSON field `list`.
    /// A report has one such list at most. Breaks when nobody is reading any more.
    pub(crate) fn item(
        &mut self,
        list: &str,
        item: &(impl Display + Serialize),
    ) -> ControlFlow<()> {
        if !self.json {
            return self.write(format_args!("{item}\n"));
        }
        let json = serde_json::to_string(item).expect("reports hold plain data");
        if std::mem::replace(&mut self.is_in_list, true) {
            self.write(format_args!(",{json}"))
        } else {
            self.write(format_args!("{{\"{list}\":[{json}"))
        }
    }

    /// Prints the report, and gives its exit status.
    pub(crate) fn finish(mut self, report: Report) -> ExitCode {
        let status = report.verdict.status();
        if self.json {
            self.print_object(report);
        } else {
            self.print_text(&report);
        }
        self.flush();
        match self.failure.take() {
            // A reader that has seen enough, such as `head`, is no error.
            Some(failure) if failure.kind() != ErrorKind::BrokenPipe => {
                self.complain(
                    &Diagnostic::new(format!("cannot write to standard output: {failure}")),
                    Verdict::Error,
                );
                ExitCode::from(Status::Error as u8)
            }
            _ => ExitCode::from(status as u8),
        }
    }

    fn print_object(&mut self, mut report: Report) {
        if !report.diagnostics.is_empty() {
            let errors: Vec<_> =
                report.diagnostics.iter().map(|it| render::as_json(it, &self.sources)).collect();
            report = report.field("errors", errors);
        }
        let opening = if self.is_in_list { "]," } else { "{" };
        let _ = self.write(format_args!(
            "{opening}\"verdict\":\"{}\"{}}}\n",
            report.verdict, report.fields
        ));
    }

    fn print_text(&mut self, report: &Report) {
        self.flush();
        report.diagnostics.iter().for_each(|diagnostic| self.complain(diagnostic, report.verdict));
        for line in &report.lines {
            let _ = self.write(format_args!("{line}\n"));
        }
    }

    fn complain(&self, diagnostic: &Diagnostic, verdict: Verdict) {
        // If standard error is closed too, the exit status is all that is left to say it with.
        let _ = writeln!(io::stderr(), "{}\n", render::as_text(diagnostic, verdict, &self.sources));
    }
}
