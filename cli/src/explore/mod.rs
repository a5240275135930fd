//! `zarf explore` and `zarf replay`, and `--explore` and `--save` on the commands that find things.
//!
//! A command tells the [`Explorer`] what it found, in a form that can be run again. Pages, saved files and
//! replays are all made from that, so they cannot tell different stories.

mod call;
mod circuit;
mod command;
mod finding;
mod lockstep;
mod opened;
mod overview;
mod page;
mod reach;
mod replay;
mod saved;
mod taint;
mod views;
mod window;

use std::path::{Path, PathBuf};

pub(crate) use circuit::{Circuit, Traced};
pub(crate) use command::{Arguments, explore, show};
pub(crate) use finding::Finding;
pub(crate) use overview::{Answered, Overview};
pub(crate) use replay::{Arguments as ReplayArguments, replay};
pub(crate) use views::diagnostics as diagnostics_view;

use zarf_evidence::{Status, Verdict};

use crate::console::Console;
use crate::files;
use crate::report::{Answer, Report};

// A command's own arguments, and those about what it finds. A doc comment would replace the command's help.
#[derive(clap::Args)]
pub(crate) struct Explorable<A: clap::Args> {
    #[command(flatten)]
    arguments: A,
    #[command(flatten, next_help_heading = "Exploring")]
    flags: Flags,
}

#[derive(clap::Args)]
#[group(id = "exploring")]
struct Flags {
    /// Write a page that shows what was found, step by step
    #[arg(long, value_name = "PAGE.html")]
    explore: Option<PathBuf>,
    /// Open the page at this step or cycle, and keep those around it
    #[arg(long, value_name = "STEP", requires = "explore")]
    around: Option<u64>,
    /// Store the counterexample with its inputs, for `zarf replay` and `zarf explore`
    #[arg(long, value_name = "FILE.json")]
    save: Option<PathBuf>,
}

/// Holds what the running command has found.
#[derive(Default)]
pub(crate) struct Explorer {
    outputs: Vec<PathBuf>,
    has_found: bool,
    finding: Option<Result<Finding, Report>>,
    /// Shown in the place of a finding.
    overview: Option<Overview>,
    is_settled: bool,
}

impl Explorer {
    /// Whether a page or a saved file is wanted.
    pub(crate) fn is_wanted(&self) -> bool {
        !self.outputs.is_empty()
    }

    /// Replaces any earlier finding. `make` is called only if a page or a saved file is wanted.
    pub(crate) fn found(&mut self, make: impl FnOnce() -> Result<Finding, Report>) {
        if !self.is_settled {
            self.has_found = true;
            (self.finding, self.overview) = ((!self.outputs.is_empty()).then(make), None);
        }
    }

    /// As [`Explorer::found`], for what can be shown but is no counterexample.
    pub(crate) fn summed_up(&mut self, make: impl FnOnce() -> Overview) {
        if !self.is_settled {
            self.has_found = true;
            (self.finding, self.overview) = (None, (!self.outputs.is_empty()).then(make));
        }
    }

    /// Keeps what has been found so far, whatever later stages find.
    pub(crate) fn settle(&mut self) {
        self.is_settled = true;
    }

    /// Refuses to write over a file that the command reads.
    pub(crate) fn reads<'a>(
        &self,
        inputs: impl IntoIterator<Item = &'a PathBuf>,
    ) -> Result<(), Report> {
        inputs.into_iter().try_for_each(|input| {
            self.outputs.iter().try_for_each(|it| files::expect_different(input, it))
        })
    }
}

impl<A: clap::Args> Explorable<A> {
    pub(crate) fn into_arguments(self) -> A {
        self.arguments
    }

    /// Runs the command, and then writes what the flags ask for.
    pub(crate) fn answer(
        self,
        console: &mut Console,
        command: impl FnOnce(A, &mut Console) -> Answer,
    ) -> Answer {
        let Explorable { arguments, flags } = self;
        console.explorer.outputs = flags.explore.iter().chain(&flags.save).cloned().collect();
        console.explorer.outputs.iter().try_for_each(|path| expect_folder(path))?;
        if flags.explore.is_some() && flags.explore == flags.save {
            return Err(Report::error("--explore and --save name the same file"));
        }
        let (Ok(report) | Err(report)) = command(arguments, console);
        let Explorer { outputs, has_found, finding, overview, .. } =
            std::mem::take(&mut console.explorer);
        if report.verdict == Verdict::Error {
            return Err(report);
        }
        let report = match (finding, overview) {
            (None, None) => outputs.iter().fold(report, |report, path| unwritten(report, path)),
            (None, Some(overview)) => {
                let report = flags.save.iter().fold(report, |report, path| unwritten(report, path));
                flags.show(report, |path, report| overview.write(path, report, flags.around))?
            }
            (Some(Ok(finding)), _) => flags.deliver(finding.concluded(&report), report)?,
            (Some(Err(failure)), _) => return Err(report.spoilt(failure)),
        };
        if report.verdict.status() == Status::Fails && has_found && flags.explore.is_none() {
            return Ok(report.line("to see it step by step, add `--explore page.html`"));
        }
        Ok(report)
    }
}

impl Flags {
    fn deliver(&self, finding: Finding, mut report: Report) -> Answer {
        if let Some(path) = &self.save {
            report = if report.verdict.status() != Status::Fails {
                unwritten(report, path)
            } else if let Err(failure) = saved::FORMAT.write(path, &finding) {
                return Err(report.spoilt(failure));
            } else {
                let line =
                    format!("saved as {}, for `zarf replay` and `zarf explore`", path.display());
                report.line(line).field("saved", path.to_string_lossy())
            };
        }
        self.show(report, |path, _| page::write(path, &finding, self.around))
    }

    fn show(
        &self,
        report: Report,
        write: impl FnOnce(&Path, &Report) -> Result<Vec<String>, Report>,
    ) -> Answer {
        let Some(path) = &self.explore else { return Ok(report) };
        match write(path, &report) {
            Ok(left_out) => Ok(left_out
                .iter()
                .fold(report, Report::line)
                .line(format_args!("to explore it, open {} in a browser", path.display()))
                .field("page", path.to_string_lossy())),
            Err(failure) => Err(report.spoilt(failure)),
        }
    }
}

fn unwritten(report: Report, path: &Path) -> Report {
    report.line(format_args!("{} was not written: there is no counterexample", path.display()))
}

/// Refuses now what could not be written after a long search.
pub(crate) fn expect_folder(output: &Path) -> Result<(), Report> {
    match output.parent().filter(|folder| *folder != Path::new("") && !folder.is_dir()) {
        Some(folder) => {
            let (output, folder) = (output.display(), folder.display());
            Err(Report::error(format!("cannot write {output}: there is no folder {folder}")))
        }
        None => Ok(()),
    }
}
