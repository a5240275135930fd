//! `zarf fuzz --against`

use std::path::{Path, PathBuf};

use indicatif::HumanCount;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use zarf_campaign::{Campaign, Cancel, Failure, Violation};
use zarf_evidence::{Diagnostic, RuleSet, Verdict};
use zarf_fuzz::{Case, Features, Specimen};

use super::counterexample::{self, SHRINK_ATTEMPTS};
use super::{Arguments, DEFAULT_CASES, summary};
use crate::against::{self, COUNTERS, FUEL, Lapse, Shrunk, Trial};
use crate::console::Console;
use crate::diff::DEFAULT_FUEL;
use crate::explore::Finding;
use crate::files;
use crate::program::InputFlags;
use crate::report::{Answer, Report, counted};

#[derive(clap::Args)]
#[group(id = "foreign")]
#[command(next_help_heading = "Someone else's implementation")]
#[command(group = clap::ArgGroup::new("for_others").args(["against", "emit"]).conflicts_with_all(["file", "rules", "without", "lazy", "plant"]))]
pub(super) struct Flags {
    #[command(flatten)]
    pub(super) peer: against::Flags,
    /// Write cases with their expected results into this folder, and test nothing [default cases: 100]
    #[arg(long, value_name = "FOLDER", conflicts_with_all = ["replay", "output", "explore", "save"])]
    pub(super) emit: Option<PathBuf>,
    /// Generate only these parts of the language: `arithmetic,case,functions`, or `no-closures,no-gc`
    #[arg(long, value_name = "NAMES", requires = "for_others", conflicts_with = "replay")]
    features: Option<String>,
}

impl Flags {
    pub(super) fn are_given(&self) -> bool {
        self.peer.against.is_some() || self.emit.is_some()
    }

    pub(super) fn features(&self) -> Result<Features, Diagnostic> {
        self.features.as_deref().map_or(Ok(Features::ALL), str::parse)
    }
}

/// All that is said of a failure.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Told {
    lines: Vec<String>,
    failure: Value,
    /// A [`Finding`], if there is a case.
    finding: Option<Value>,
}

pub(super) fn fuzz(arguments: &Arguments, console: &mut Console) -> Answer {
    let (flags, shards) = (&arguments.foreign, &arguments.shards);
    let features = flags.features()?;
    let (found, told) = match shards.merged() {
        Some(found) => (found, shards.told(|| None)),
        None => {
            let (campaign, cancel) = arguments.campaign();
            let trial = Trial::new(flags.peer.meet(cancel.clone())?, features);
            let (found, _bar) = arguments.run(&campaign, &trial);
            let search = Search { arguments, campaign, cancel };
            let told = shards.told(|| found.failure().map(|it| search.tell(trial, it)));
            (found, told)
        }
    };
    let mut report = tally(&found).field("features", features.to_string());
    let Some(Told { lines, failure, finding }) = told else {
        let doubt = match (report.verdict, summary::verdict(&found)) {
            (Verdict::Unknown, Verdict::Passed) => ", too few of which were compared",
            _ => "",
        };
        return Ok(report.summary(summary::extent(&found, arguments.has_end()) + doubt));
    };
    if let Some(finding) = finding {
        let damaged = |cause| Report::error(format!("a shard's report is damaged: {cause}"));
        console.explorer.found(|| serde_json::from_value(finding).map_err(damaged));
    }
    report.lines = lines;
    Ok(report.field("failure", failure))
}

/// The verdict, and how the cases ended.
fn tally(found: &summary::Found) -> Report {
    let [agreed, without_value, declined, unasked, interrupted] =
        COUNTERS.map(|name| found.counter(name).unwrap_or(0));
    let inconclusive = declined + unasked + interrupted;
    let verdict = match summary::verdict(found) {
        Verdict::Passed if agreed <= inconclusive || interrupted > 0 => Verdict::Unknown,
        verdict => verdict,
    };
    let remarks = [
        (without_value, "of them with no value to compare"),
        (declined, "inconclusive: the command met a limit, or does not support the case"),
        (unasked, "not asked: zarf has no answer to compare with"),
    ];
    let remarks =
        remarks.iter().filter(|it| it.0 > 0).map(|(n, text)| format!("{} {text}", HumanCount(*n)));
    let report = summary::fields(Report::new(verdict), found)
        .field("agreed", agreed)
        .field("inconclusive", inconclusive)
        .line(format_args!("the command agrees with zarf on {}", counted(agreed, "case")));
    remarks.fold(report, Report::line)
}

/// The campaign that found a failure.
struct Search<'a> {
    arguments: &'a Arguments,
    campaign: Campaign,
    cancel: Cancel,
}

impl Search<'_> {
    fn tell(&self, trial: Trial, failure: &Failure) -> Told {
        let (seed, index) = (self.arguments.seed, failure.index);
        let (mut report, case, lapse) = self.shrink(trial, failure);
        let violation = lapse.as_ref().map_or(&failure.violation, |it| &it.violation);
        let (mut command, mut file) = (self.up_to(index), None);
        if let Some(case) = &case {
            report = report.summary(format_args!("case {index} of seed {seed} breaks {violation}"));
            match self.save(case, violation, index) {
                Ok(path) => {
                    report = report.line(format_args!("written to {}", path.display()));
                    if lapse.is_some() {
                        command = self.by_file(case, &path);
                    }
                    file = Some(path.display().to_string());
                }
                Err(error) => report = report.line(error.cause()),
            }
        } else {
            report = report.summary(&violation.message);
        }
        let program = case.as_ref().and_then(|it| against::program_of(&it.specimen));
        let failure = json!({
            "index": index, "property": violation.property, "message": violation.message,
            "instructions": program.as_ref().map(|it| it.instructions()),
            "program": program.map(|it| it.to_string()), "file": file, "replay": command,
            "reply": lapse.as_ref().map(|it| &it.reply), "stderr": lapse.as_ref().map(|it| &it.stderr),
        });
        let finding = case
            .zip(lapse)
            .and_then(|(case, lapse)| finding(self.arguments, &case, FUEL, lapse).ok());
        let lines = report.line(format_args!("replay: {command}")).lines;
        Told { lines, failure, finding: finding.map(|it| json!(it)) }
    }

    /// What people see of the shrinking, the case that it leaves, and how a fresh process fails on that.
    fn shrink(&self, trial: Trial, failure: &Failure) -> (Report, Option<Case>, Option<Lapse>) {
        let report = Report::new(Verdict::Failed);
        // If the generator panicked, there is no case.
        let Ok(case) = self.campaign.case(&trial, failure.index) else {
            return (report, None, None);
        };
        let mut attempts = 0..SHRINK_ATTEMPTS;
        let go_on = || attempts.next().is_some() && !self.cancel.is_cancelled();
        match trial.shrink(case, &failure.violation, go_on) {
            Shrunk::Alone(case, lapse) => (
                lapse.quote(counterexample::show(report, &case.specimen)),
                Some(case),
                Some(*lapse),
            ),
            Shrunk::Mute(lapse) => (lapse.quote(report), None, Some(*lapse)),
            Shrunk::Elusive(case) if self.cancel.is_cancelled() => {
                (report.line("not shrunk: interrupted"), Some(case), None)
            }
            Shrunk::Elusive(case) => {
                let why = "not shrunk: a fresh process does not fail on it, so the command keeps something \
                    from case to case, or is not deterministic";
                (report.line(why), Some(case), None)
            }
        }
    }

    /// The command that gives one process every case up to this one.
    fn up_to(&self, index: u64) -> String {
        let Arguments { seed, foreign, shard, cases, .. } = self.arguments;
        let endless = (!self.arguments.has_end()).then_some(u64::MAX);
        let extent = match shard {
            Some(shard) => {
                format!("--cases {} --shard {shard}", cases.or(endless).unwrap_or(DEFAULT_CASES))
            }
            None => format!("--cases {}", index + 1),
        };
        let features =
            foreign.features.iter().map(|it| format!("--features {}", files::shell_word(it)));
        let words =
            [format!("zarf fuzz --seed {seed} {extent} --jobs 1")].into_iter().chain(features);
        Vec::from_iter(words.chain(foreign.peer.spell())).join(" ")
    }

    fn by_file(&self, case: &Case, path: &Path) -> String {
        let start = [format!("zarf fuzz --replay {}", files::quoted(path))].into_iter();
        let words =
            start.chain(InputFlags::spell(&case.inputs)).chain(self.arguments.foreign.peer.spell());
        Vec::from_iter(words).join(" ")
    }

    fn save(&self, case: &Case, violation: &Violation, index: u64) -> Result<PathBuf, Report> {
        let mut content = case.specimen.to_bytes();
        if let Specimen::Program(_) = case.specimen {
            content.splice(..0, format!("-- {violation}\n").bytes());
        }
        self.arguments.write_failure(index, case.specimen.extension(), &content)
    }
}

fn finding(arguments: &Arguments, case: &Case, fuel: u64, lapse: Lapse) -> Result<Finding, Report> {
    Ok(Finding::fuzz(case, Vec::new())?.against(&arguments.foreign.peer, fuel, lapse))
}

/// `--replay`, with `--against`.
pub(super) fn replay(arguments: &Arguments, path: &Path, console: &mut Console) -> Answer {
    console.explorer.reads(&arguments.replay)?;
    let inputs = arguments.inputs.inputs(&mut console.sources)?;
    let specimen =
        Specimen::load(&mut console.sources, path, files::read(path)?, &RuleSet::mended())?;
    let case = Case::new(specimen, inputs, false);
    let judged = arguments.foreign.peer.judge(&case, DEFAULT_FUEL)?;
    if let Some(lapse) = &judged.lapse {
        console.explorer.found(|| finding(arguments, &case, DEFAULT_FUEL, Lapse::clone(lapse)));
    }
    Ok(judged.as_test())
}
