//! `zarf fuzz --lang`, for a language other than Zarf.

use std::time::Instant;

use serde_json::json;
use zarf_campaign::{Campaign, Cancel, Failure};

use super::counterexample::{SHOWN_LINES, SHRINK_ATTEMPTS};
use super::{Arguments, summary};
use crate::calculus::{self, Ask, File, Language, Question, Shrunk};
use crate::console::Console;
use crate::explore::Finding;
use crate::files::shell_word;
use crate::report::{Answer, Report};

pub(super) fn fuzz(arguments: &Arguments, console: &mut Console) -> Answer {
    let (language, plant) = (Language::named(&arguments.lang)?, arguments.plant.as_deref());
    language.expect_plant(plant)?;
    let has_rules = !arguments.rules.spell().is_empty();
    if has_rules || arguments.replay.is_some() || arguments.property.chosen().is_some() {
        return Err(Report::error(
            "--replay, --property, --rules and --without are for Zarf alone",
        ));
    }
    let ((campaign, cancel), started) = (arguments.campaign(), Instant::now());
    let generator = (language.generator)(plant);
    let (found, _bar) = arguments.run_by(|progress| generator.run(&campaign, progress));
    let mut report =
        summary::of_language(&found, arguments.elapsed(started)).field("lang", language.name);
    if let Some(plant) = plant {
        report =
            report.line(format_args!("with the planted fault `{plant}`")).field("plant", plant);
    }
    let Some(failure) = found.failure() else {
        return Ok(report.summary(summary::extent(&found, arguments.has_end())));
    };
    let search = Search { arguments, language, campaign, cancel };
    Ok(calculus::on_deep_stack(|| search.add_to(report, failure, console)))
}

/// The campaign that found a failure.
struct Search<'a> {
    arguments: &'a Arguments,
    language: &'static Language,
    campaign: Campaign,
    cancel: Cancel,
}

impl Search<'_> {
    fn add_to(&self, mut report: Report, failure: &Failure, console: &mut Console) -> Report {
        let (seed, index) = (self.arguments.seed, failure.index);
        let generator = (self.language.generator)(self.arguments.plant.as_deref());
        let mut attempts = 0..SHRINK_ATTEMPTS;
        let mut go_on = || attempts.next().is_some() && !self.cancel.is_cancelled();
        let shrunk = generator.shrink(&self.campaign, failure, &mut go_on);
        let violation = shrunk.as_ref().map_or(&failure.violation, |it| &it.violation);
        let mut file = None;
        if let Some(Shrunk { source, request, .. }) = &shrunk {
            if source.lines().count() <= SHOWN_LINES {
                let indented = source.lines().map(|it| format!("    {it}").trim_end().to_owned());
                report = indented.fold(report.line("shrunk to").line(""), Report::line).line("");
            }
            if let Some(call) = &request.call {
                let words = request.arguments.iter().map(|it| format!(" --arg {}", shell_word(it)));
                report = report.line(format_args!("--call {call}{}", words.collect::<String>()));
            }
            match self.arguments.write_failure(index, self.language.extension, source.as_bytes()) {
                Ok(path) => file = Some(path.display().to_string()),
                Err(error) => report.diagnostics.extend(error.diagnostics),
            }
            console.explorer.found(|| {
                let original = generator.case(&self.campaign, index).unzip().0.unwrap_or_default();
                let name = format!("failure.{}", self.language.extension);
                let mut request = request.clone();
                request.plant.clone_from(&self.arguments.plant);
                Ok(Finding::calculus(Question {
                    language: self.language.name.to_owned(),
                    ask: Ask::Fuzz { seed, index, original },
                    program: File { name, source: source.clone() },
                    request,
                }))
            });
        }
        let command = self.command(index);
        report = report.summary(format_args!("case {index} of seed {seed} breaks {violation}"));
        report.lines.extend(file.iter().map(|file| format!("written to {file}")));
        let (source, request) = shrunk.as_ref().map(|it| (&it.source, &it.request)).unzip();
        let details = json!({
            "index": index, "property": violation.property, "message": violation.message,
            "program": source, "call": request.map(|it| &it.call),
            "arguments": request.map(|it| &it.arguments), "file": file, "replay": command,
        });
        report.line(format_args!("replay: {command}")).field("failure", details)
    }

    /// The command that runs one case alone: the last of as many shards as there are cases.
    fn command(&self, index: u64) -> String {
        let (name, seed, count) = (self.language.name, self.arguments.seed, index + 1);
        let plant: String =
            self.arguments.plant.iter().map(|it| format!(" --plant {it}")).collect();
        format!(
            "zarf fuzz --lang {name} --seed {seed} --cases {count} --shard {count}/{count}{plant}"
        )
    }
}
