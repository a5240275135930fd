//! Shrinking a failure, saving it, and saying how to see it again.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use zarf_campaign::{Campaign, Cancel, Failure, Violation, shrink, test_once};
use zarf_evidence::{RuleSet, Sources};
use zarf_fuzz::{Case, Fuzzer, Specimen};

use super::Arguments;
use crate::explore::{Explorer, Finding};
use crate::files;
use crate::program::{InputFlags, RuleFlags};
use crate::report::{Report, counted};

/// Shrinking is bounded by a count and not by time, so that it gives the same case on any machine.
pub(super) const SHRINK_ATTEMPTS: usize = 50_000;
/// A longer program is left to its file.
pub(super) const SHOWN_LINES: usize = 40;

/// The campaign that found a failure.
pub(super) struct Search<'a> {
    pub(super) arguments: &'a Arguments,
    pub(super) flags: &'a RuleFlags,
    pub(super) rules: RuleSet,
    pub(super) fuzzer: Fuzzer,
    pub(super) campaign: Campaign,
    pub(super) cancel: Cancel,
}

impl Search<'_> {
    /// Adds the shrunk case to what people see, and gives the same as JSON.
    pub(super) fn add_to(
        &self,
        mut report: Report,
        failure: &Failure,
        explorer: &mut Explorer,
    ) -> (Report, Value) {
        let (mut violation, mut command) = (failure.violation.clone(), self.by_seed(failure.index));
        let (mut file, mut instructions, mut source) = (None, None, None);
        // If the generator panicked, there is no case.
        if let Ok(case) = self.campaign.case(&self.fuzzer, failure.index) {
            let mut attempts = 0..SHRINK_ATTEMPTS;
            let go_on = || attempts.next().is_some() && !self.cancel.is_cancelled();
            let (case, found) = shrink(&self.fuzzer, case, violation, go_on);
            if self.arguments.plant.is_none() {
                explorer.found(|| Finding::fuzz(&case, self.flags.spell()));
            }
            (report, violation) = (show(report, &case.specimen), found);
            if let Specimen::Program(program) = &case.specimen {
                (instructions, source) = (Some(program.instructions()), Some(program.to_string()));
            }
            match self.save(&case, &violation, failure.index) {
                Ok((path, by_file)) => {
                    (file, command) = (Some(path.display().to_string()), by_file.unwrap_or(command))
                }
                Err(error) => report.diagnostics.extend(error.diagnostics),
            }
        }
        let Violation { property, message, .. } = &violation;
        report = report.summary(format_args!(
            "case {} of seed {} breaks {violation}",
            failure.index, self.arguments.seed
        ));
        if let Some(file) = &file {
            report = report.line(format_args!("written to {file}"));
        }
        let details = json!({
            "index": failure.index, "property": property, "message": message,
            "instructions": instructions, "program": source, "file": file, "replay": command,
        });
        (report.line(format_args!("replay: {command}")), details)
    }

    fn command(&self, flags: impl IntoIterator<Item = String>) -> String {
        let words = ["zarf fuzz".into()].into_iter().chain(flags);
        words
            .chain(self.flags.spell())
            .chain(self.arguments.spell_setup())
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// The command that runs one case alone: the last of as many shards as there are cases.
    fn by_seed(&self, index: u64) -> String {
        let (seed, count) = (self.arguments.seed, index + 1);
        self.command([format!("--seed {seed} --cases {count} --shard {count}/{count}")])
    }

    fn by_file(&self, case: &Case, path: &Path) -> String {
        let flags = [format!("--replay {}", files::quoted(path))].into_iter();
        self.command(
            flags.chain(case.lazy.then(|| "--lazy".into())).chain(InputFlags::spell(&case.inputs)),
        )
    }

    /// Writes the case's file. Returns its path, and the command that replays it if the file really fails
    /// in the same way. It may not when the printer, the parser or the generator is what is wrong.
    fn save(
        &self,
        case: &Case,
        violation: &Violation,
        index: u64,
    ) -> Result<(PathBuf, Option<String>), Report> {
        let (folder, extension) =
            (self.arguments.output.clone().unwrap_or_default(), case.specimen.extension());
        let stem = format!("failure-{}-{index}", self.arguments.seed);
        let body = case.specimen.to_bytes();
        let draft = |copy: u32| {
            let suffix = if copy == 1 { String::new() } else { format!("-{copy}") };
            let path = folder.join(format!("{stem}{suffix}.{extension}"));
            let command =
                self.reproduces(case, &path, &body, violation).then(|| self.by_file(case, &path));
            let mut content = Vec::new();
            if matches!(case.specimen, Specimen::Program(_)) {
                let heading = format!(
                    "{violation}\n{}",
                    command.clone().unwrap_or_else(|| self.by_seed(index))
                );
                content
                    .extend(heading.lines().flat_map(|line| format!("-- {line}\n").into_bytes()));
            }
            (path, [&content[..], &body].concat(), command)
        };
        // An earlier failure of the same name may have been found under other rules, or edited since.
        let is_free = |(path, content, _): &(PathBuf, Vec<u8>, _)| {
            std::fs::read(path).map_or(true, |old| old == *content)
        };
        let (path, content, command) =
            (1..).map(draft).find(is_free).expect("the search has no end");
        files::write(&path, content)?;
        Ok((path, command))
    }

    fn reproduces(&self, case: &Case, path: &Path, content: &[u8], violation: &Violation) -> bool {
        let loaded = Specimen::load(&mut Sources::new(), path, content.to_vec(), &self.rules);
        loaded.is_ok_and(|specimen| {
            let again =
                test_once(&self.fuzzer, &Case::new(specimen, case.inputs.clone(), case.lazy));
            again.is_err_and(|again| again.property == violation.property)
        })
    }
}

pub(super) fn show(report: Report, specimen: &Specimen) -> Report {
    match specimen {
        Specimen::Program(program) => {
            let text = program.to_string();
            let report = report
                .line(format_args!("shrunk to {}", counted(program.instructions(), "instruction")));
            if text.lines().count() > SHOWN_LINES {
                return report;
            }
            let indented = text.lines().map(|line| format!("    {line}").trim_end().to_string());
            indented.fold(report.line(""), Report::line).line("")
        }
        Specimen::Image(image) => {
            report.line(format_args!("shrunk to a binary of {}", counted(image.len(), "word")))
        }
        _ => report,
    }
}
