//! The page of a `prove` that has no counterexample: what became of each claim, and any trace that bears on one.

use std::path::Path;

use zarf_evidence::Verdict;
use zarf_explorer::{Cell, Code, Document, Figure, Frames, Mark, Panel, Place, View};

use super::circuit::Circuit;
use super::page;
use super::views::{self, Showing};
use crate::report::Report;

pub(crate) struct Overview {
    pub(crate) title: String,
    pub(crate) claims: Vec<Answered>,
    /// Two cycles, from a state that need not be reachable, that keep induction from proving a claim.
    pub(crate) step: Option<Circuit>,
    /// A run that meets a cover.
    pub(crate) cover: Option<Circuit>,
}

/// A claim with its verdict, and the reasons for that.
pub(crate) struct Answered {
    pub(crate) name: String,
    pub(crate) statement: String,
    pub(crate) verdict: Verdict,
    pub(crate) reasons: Vec<String>,
}

impl Overview {
    pub(super) fn write(
        &self,
        path: &Path,
        report: &Report,
        around: Option<u64>,
    ) -> Result<Vec<String>, Report> {
        page::fit(path, around, |frame| {
            let verdict = Cell::new(report.verdict.to_string(), page::tone(report.verdict));
            let summary = match &self.claims[..] {
                [only] => format!("{}: {}", only.name, only.statement),
                _ => report.cause(),
            };
            let mut document = Document::new(&self.title, verdict, summary);
            let traces = [(&self.step, Showing::Step), (&self.cover, Showing::Cover)];
            let mut claims = Some(self.claims());
            // A vacuous claim is the graver news, and no trace shows it.
            if let Some(view) = claims.take_if(|_| report.verdict == Verdict::Vacuous) {
                document = document.view(view);
            }
            for (circuit, showing) in traces {
                if let Some(circuit) = circuit {
                    document = document.view(views::waveforms(circuit, showing, frame)?);
                }
            }
            Ok(claims.into_iter().fold(document, Document::view))
        })
    }

    fn claims(&self) -> View {
        let row = |it: &Answered| format!("{:<8} {}", it.verdict, it.name);
        let mut list = Code::listing(self.claims.iter().map(row));
        let (mut view, mut frames) = (View::new("Claims", "claim"), Frames::new());
        for (position, claim) in self.claims.iter().enumerate() {
            let tone = page::tone(claim.verdict);
            view.push(position as u64, &claim.name);
            if claim.verdict != Verdict::Proved {
                view.event(claim.verdict.to_string(), tone);
            }
            list.push([Mark::new(Place::line(position), tone)]);
            let heading = Cell::new(format!("{}: {}", claim.verdict, claim.statement), tone);
            let reasons = claim.reasons.iter().map(|it| Figure::text(it.as_str()));
            frames.push([Figure::text(heading)].into_iter().chain(reasons));
        }
        let first = |verdict| self.claims.iter().position(|it| it.verdict == verdict);
        view.open_at(first(Verdict::Vacuous).or(first(Verdict::Unknown)).unwrap_or(0) as u64);
        view.column(1, [Panel::code("Claims", list)]).column(2, [Panel::frames("Why", frames)])
    }
}
