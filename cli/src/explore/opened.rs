//! A finding's program, read again in each of its forms.

use std::path::{Component, Path};

use clap::Parser;
use zarf_evidence::{RuleSet, Sources, Span};
use zarf_fuzz::Specimen;
use zarf_isa::{Binary, Program, Site, SourceMap, assemble_mapped};

use super::finding::{Content, Files, Limits};
use crate::program::{RuleFlags, RunFlags, Subject, span_of};
use crate::report::Report;

/// A program as far as it has each form: source may not assemble, and a binary may not disassemble.
pub(super) struct Opened {
    pub(super) rules: RuleSet,
    /// It has text to point at. For a binary, that is its disassembly.
    pub(super) program: Option<Program>,
    pub(super) binary: Option<Binary>,
    /// Present if `binary` is exactly what `program` assembles to.
    pub(super) map: Option<SourceMap>,
}

impl Opened {
    pub(super) fn new(subject: &Subject, sources: &mut Sources) -> Opened {
        let mut program = subject.program().ok().cloned();
        if subject.is_binary {
            let read = |it: Program| {
                zarf_isa::load(sources, Path::new("<disassembly>"), it.to_string(), &subject.rules)
                    .ok()
            };
            program = program.and_then(read);
        }
        let binary = subject.binary().ok().cloned();
        let assembled = program.as_ref().and_then(|program| assemble_mapped(program).ok());
        let map = assembled
            .filter(|(made, _)| binary.as_ref().is_some_and(|it| it.image() == made.image()));
        Opened { rules: subject.rules.clone(), program, binary, map: map.map(|(_, map)| map) }
    }

    pub(super) fn span(&self, site: Site) -> Span {
        self.program.as_ref().map_or(Span::NONE, |program| span_of(program, site))
    }
}

/// Reads flags as the command line would have.
fn flags<T: clap::Args>(words: impl IntoIterator<Item = String>) -> Result<T, Report> {
    #[derive(Parser)]
    #[command(no_binary_name = true, disable_help_flag = true)]
    struct Line<T: clap::Args> {
        #[command(flatten)]
        flags: T,
    }
    Line::try_parse_from(words).map(|line| line.flags).map_err(|error| {
        let text = error.to_string();
        let cause = text.lines().next().unwrap_or_default().trim_start_matches("error: ");
        Report::error(format!("the saved file is damaged: {cause}"))
    })
}

impl Limits {
    pub(super) fn flags(self) -> Result<RunFlags, Report> {
        let heap = self.heap.map(|words| format!("--heap={words}"));
        let unchecked = self.unchecked.then(|| "--unchecked".to_owned());
        let words = [format!("--fuel={}", self.fuel)].into_iter().chain(heap).chain(unchecked);
        let mut flags: RunFlags = flags(words)?;
        flags.is_lazy = self.lazy;
        Ok(flags)
    }
}

impl Files {
    pub(super) fn rule_flags(&self) -> Result<RuleFlags, Report> {
        flags(self.rules.iter().map(|flag| flag.replacen(' ', "=", 1)))
    }

    pub(super) fn subject(&self, rules: RuleSet, sources: &mut Sources) -> Result<Subject, Report> {
        match &self.content {
            Content::Source(text) => Ok(Subject::of(self.load(text, &rules, sources)?, rules)),
            Content::Words(_) => Subject::binary_of(self.path()?, &self.content.bytes(), rules),
        }
    }

    /// The program as `zarf fuzz` reads it, which is more lenient.
    pub(super) fn specimen(
        &self,
        rules: &RuleSet,
        sources: &mut Sources,
    ) -> Result<Specimen, Report> {
        Ok(match &self.content {
            Content::Source(text) => {
                Specimen::Program(self.load(text, &Specimen::loading_rules(rules), sources)?)
            }
            Content::Words(_) => {
                let path = self.path()?.with_extension("zbin");
                Specimen::load(sources, &path, self.content.bytes(), rules)?
            }
        })
    }

    pub(super) fn text(&self) -> Option<&str> {
        if let Content::Source(text) = &self.content { Some(text) } else { None }
    }

    /// Reads a text with the saved modules, so that no file of the reader's can stand in for one.
    pub(super) fn load(
        &self,
        text: &str,
        rules: &RuleSet,
        sources: &mut Sources,
    ) -> Result<Program, Report> {
        Ok(zarf_isa::load_among(sources, self.path()?, text, &self.modules, rules)?)
    }

    fn path(&self) -> Result<&Path, Report> {
        let is_plain = |name: &&String| {
            matches!(Path::new(name).components().collect::<Vec<_>>()[..], [Component::Normal(_)])
        };
        match self.modules.keys().chain([&self.name]).find(|name| !is_plain(name)) {
            Some(name) => Err(Report::error(format!(
                "the saved file is damaged: `{name}` is no plain file name"
            ))),
            None => Ok(Path::new(&self.name)),
        }
    }
}
