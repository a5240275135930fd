//! The commands, on the files of any language in [`crate::languages`].
//!
//! A command line that names such a file is parsed by [`Command`] here, since its flags are not Zarf's.
//! What a command asks is a [`Question`], which is also what `--save` stores and `--explore` draws.

mod commands;
mod compare;
mod file;
mod flags;
mod language;
mod question;
mod views;

use std::ffi::OsString;
use std::path::Path;

use zarf_evidence::{Outcome, Verdict};

pub(crate) use commands::{Command, CompileArguments, compile};
pub(crate) use file::File;
pub(crate) use language::{Language, Shrunk};
pub(crate) use question::{Ask, Question};

use crate::report::Report;

/// Whether a command line is one for [`Command`]: the first program that it names is in a registered language.
pub(crate) fn is_meant(mut words: impl Iterator<Item = OsString>) -> bool {
    let is_global = |word: &str| word.starts_with("--") || word.ends_with(".xml");
    let command = words.find(|word| !word.to_str().is_some_and(is_global)).unwrap_or_default();
    if !command.to_str().is_some_and(<Command as clap::Subcommand>::has_subcommand) {
        return false;
    }
    let language_of = |word: OsString| {
        let path = Path::new(&word);
        let is_zarf = path.extension().is_some_and(|it| it == "zarf" || it == "zbin");
        if is_zarf { Some(false) } else { Language::of_file(path).map(|_| true) }
    };
    words.find_map(language_of).unwrap_or(false)
}

/// Gives a language's code a stack on which a recursive interpreter can go deep. Only the part used takes memory.
pub(crate) fn on_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::grow(1 << 29, work)
}

impl From<Outcome> for Report {
    fn from(outcome: Outcome) -> Report {
        let Outcome { verdict, summary, lines, diagnostics, fields, .. } = outcome;
        let report = Report { diagnostics, lines, ..Report::new(verdict) }.fields(fields);
        match verdict {
            Verdict::Error if report.diagnostics.is_empty() => {
                report.diagnostic(zarf_evidence::Diagnostic::new(summary))
            }
            Verdict::Error => report,
            _ => report.summary(summary),
        }
    }
}
