//! A program's file, read and parsed.

use std::path::Path;

use serde::{Deserialize, Serialize};
use zarf_evidence::{Diagnostic, FileId, Request, Sources, Span, Verdict};

use super::language::{Language, Program};
use crate::files;
use crate::report::Report;

/// A file's name and text.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct File {
    pub(crate) name: String,
    pub(crate) source: String,
}

impl File {
    pub(crate) fn read(path: &Path, sources: &mut Sources) -> Result<File, Report> {
        let name = path.to_string_lossy().into_owned();
        let error = match String::from_utf8(files::read(path)?) {
            Ok(source) => return Ok(File { name, source }),
            Err(error) => error,
        };
        let (readable, rest) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
        let message = match (readable, rest) {
            ([], [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]) => "the file is UTF-16, not UTF-8".to_owned(),
            _ => format!("the byte 0x{:02X} is not UTF-8", rest[0]),
        };
        let file = sources.add(name, String::from_utf8_lossy(readable));
        let end = sources.text(file).len();
        Err(Diagnostic::at(Span::new(file, end..end), message).with_help("save it as UTF-8").into())
    }

    pub(super) fn parse(
        &self,
        language: &Language,
        sources: &mut Sources,
    ) -> Result<(Box<dyn Program>, FileId), Report> {
        let file = sources.add(&self.name, &self.source);
        Ok(((language.parse)(sources, file)?, file))
    }

    /// The program, if it is accepted or is to run unchecked.
    pub(super) fn runnable(
        &self,
        language: &Language,
        request: &Request,
        sources: &mut Sources,
    ) -> Result<Box<dyn Program>, Report> {
        let (program, _) = self.parse(language, sources)?;
        match (!request.unchecked).then(|| program.check(request)) {
            Some(outcome) if outcome.verdict != Verdict::Accepted => Err(outcome.into()),
            _ => Ok(program),
        }
    }
}
