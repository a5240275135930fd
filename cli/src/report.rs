//! What a command has to say, for people and for programs.

use std::collections::BTreeMap;
use std::fmt::Display;

use serde::Serialize;
use zarf_evidence::{Diagnostic, Verdict};

/// A command's report. `Err` is one that ended it early, so that `?` can pass it up.
pub(crate) type Answer = Result<Report, Report>;

/// A verdict with its evidence. People see the diagnostics and the lines; `--json` has the diagnostics and the fields.
pub(crate) struct Report {
    pub(crate) verdict: Verdict,
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) lines: Vec<String>,
    /// The JSON text of the fields, each after a comma.
    pub(crate) fields: String,
}

impl Report {
    pub(crate) fn new(verdict: Verdict) -> Report {
        Report { verdict, diagnostics: Vec::new(), lines: Vec::new(), fields: String::new() }
    }

    /// Wrong usage, or a file that cannot be read or written.
    pub(crate) fn error(message: impl Into<String>) -> Report {
        Diagnostic::new(message).into()
    }

    pub(crate) fn diagnostic(mut self, diagnostic: Diagnostic) -> Report {
        self.diagnostics.push(diagnostic);
        self
    }

    pub(crate) fn line(mut self, line: impl Display) -> Report {
        self.lines.push(line.to_string());
        self
    }

    /// Adds the line `verdict: detail`.
    pub(crate) fn summary(self, detail: impl Display) -> Report {
        let verdict = self.verdict;
        self.line(format_args!("{verdict}: {detail}"))
    }

    /// An error that keeps this answer, which may have taken long to find.
    pub(crate) fn spoilt(mut self, failure: Report) -> Report {
        self.diagnostics.extend(failure.diagnostics);
        Report { verdict: Verdict::Error, ..self }
    }

    /// The detail of the summary, or else the first diagnostic's message.
    pub(crate) fn cause(&self) -> String {
        let opening = format!("{}: ", self.verdict);
        let line = self.lines.iter().rev().find_map(|line| line.strip_prefix(&opening));
        line.or(self.diagnostics.first().map(|it| it.message())).unwrap_or_default().to_owned()
    }

    pub(crate) fn field(self, name: &str, value: impl Serialize) -> Report {
        self.fields(BTreeMap::from([(name, value)]))
    }

    /// Adds each field of a struct or map.
    pub(crate) fn fields(mut self, object: impl Serialize) -> Report {
        let text = serde_json::to_string(&object).expect("reports hold plain data");
        if text != "{}" {
            self.fields.push(',');
            self.fields.push_str(&text[1..text.len() - 1]);
        }
        self
    }
}

impl From<Diagnostic> for Report {
    fn from(diagnostic: Diagnostic) -> Report {
        Report::new(Verdict::Error).diagnostic(diagnostic)
    }
}

/// `1 step`, `12,345 steps`.
pub(crate) fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    format!("{} {noun}{}", indicatif::HumanCount(count), if count == 1 { "" } else { "s" })
}
