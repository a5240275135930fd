//! The views of a page, and the panels that they share.

mod against;
mod big_step;
mod bypass;
mod disagreement;
mod lazy;
mod leak;
mod machine;
mod run;
mod small_step;
mod types;
mod words;

use zarf_evidence::{Sources, Span};
use zarf_explorer::{Cell, Code, Mark, Tone};

pub(super) use self::against::against;
pub(super) use self::bypass::{Showing, waveforms};
pub(super) use self::disagreement::disagreement;
pub(super) use self::lazy::lazy_run;
pub(super) use self::leak::leak;
pub(super) use self::run::run;
pub(crate) use self::types::diagnostics;
pub(super) use self::types::{bare_image, types, unresolved};
use super::opened::Opened;
use crate::program::Subject;

const KEYWORDS: [&str; 13] = [
    "data",
    "fun",
    "con",
    "use",
    "let",
    "rec",
    "in",
    "case",
    "of",
    "else",
    "result",
    "trusted",
    "untrusted",
];

/// The program that a view is about.
#[derive(Clone, Copy)]
pub(super) struct Scene<'a> {
    pub(super) subject: &'a Subject,
    pub(super) opened: &'a Opened,
    pub(super) sources: &'a Sources,
}

impl Scene<'_> {
    /// A source panel that starts with the file of `main`.
    fn source(self) -> Code {
        let mut code = Code::new().with_syntax(&KEYWORDS, "--");
        if let Some(program) = &self.opened.program {
            code.place(self.sources, program[program.main].span);
        }
        code
    }

    fn mark(self, code: &mut Code, span: Span, tone: Tone) -> Option<Mark> {
        code.place(self.sources, span).map(|place| Mark::new(place, tone))
    }
}

fn row(name: impl Into<String>, value: impl Into<String>, tone: Tone) -> [Cell; 2] {
    [Cell::from(name.into()), Cell::new(value, tone)]
}
