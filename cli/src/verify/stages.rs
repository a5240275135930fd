//! The stages of `verify`, and what they come to.

use zarf_evidence::{Diagnostic, Outcome, Status, Verdict};

use crate::console::Console;
use crate::report::{Report, counted};

#[derive(serde::Serialize)]
struct Stage {
    name: String,
    verdict: Verdict,
    detail: String,
}

/// The stages so far.
#[derive(Default)]
pub(crate) struct Stages {
    done: Vec<Stage>,
    /// The lines that nobody has seen yet.
    lines: Vec<String>,
    pub(super) diagnostics: Vec<Diagnostic>,
}

impl Stages {
    pub(crate) fn add(&mut self, name: &str, verdict: Verdict, detail: String) {
        self.lines.push(format!("{name:<17} {verdict:<17}{detail}"));
        self.done.push(Stage { name: name.to_owned(), verdict, detail });
    }

    /// Adds a stage with its evidence. An error ends the command.
    pub(crate) fn add_outcome(&mut self, name: &str, outcome: &Outcome) -> Result<(), Report> {
        if outcome.verdict == Verdict::Error {
            return Err(outcome.clone().into());
        }
        self.add(name, outcome.verdict, format!("{:.400}", outcome.summary));
        if outcome.verdict.status() != Status::Holds {
            self.lines.extend(outcome.lines.iter().map(|line| format!("    {line}")));
        }
        if self.diagnostics.is_empty() {
            self.diagnostics.clone_from(&outcome.diagnostics);
        }
        Ok(())
    }

    /// Shows the stages that have ended, ahead of the report. A page is about the first that fails.
    pub(super) fn show(&mut self, console: &mut Console) {
        self.lines.drain(..).for_each(|line| console.say(line));
        if !self.names_with(Status::Fails).is_empty() {
            console.explorer.settle();
        }
    }

    pub(super) fn names_with(&self, status: Status) -> Vec<&str> {
        let matching = self.done.iter().filter(|stage| stage.verdict.status() == status);
        matching.map(|stage| stage.name.as_str()).collect()
    }

    /// `verified` only if there are stages, and every one holds.
    pub(crate) fn report(self, caveat: &str) -> Report {
        let (failed, holding) = (self.names_with(Status::Fails), self.names_with(Status::Holds));
        let (verdict, summary) = if !failed.is_empty() {
            (Verdict::Refuted, format!("at {}", failed.join(", ")))
        } else if self.done.is_empty() {
            (Verdict::Unknown, "no stage applies".to_owned())
        } else if holding.len() < self.done.len() {
            let open = self.names_with(Status::NoAnswer).join(", ");
            (Verdict::Unknown, format!("no answer at {open}"))
        } else {
            (Verdict::Verified, format!("all {} hold{caveat}", counted(holding.len(), "stage")))
        };
        let Stages { done, lines, diagnostics } = self;
        Report { lines, diagnostics, ..Report::new(verdict) }.summary(summary).field("stages", done)
    }
}
