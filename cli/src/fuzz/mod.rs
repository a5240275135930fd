//! `zarf fuzz`

mod against;
mod counterexample;
mod emit;
mod equiv;
mod flaws;
mod language;
mod property;
mod setup;
mod shards;
mod summary;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use zarf_campaign::{Campaign, Cancel, Progress, Shard, Subject};
use zarf_evidence::{RuleSet, Verdict};
use zarf_fuzz::{Case, Scope, Specimen, Summary};

pub(crate) use self::shards::{Arguments as MergeArguments, merge};
use crate::calculus::Language;
use crate::console::Console;
use crate::explore::Finding;
use crate::files;
use crate::interrupt::on_interrupt;
use crate::program::{InputFlags, RuleFlags};
use crate::report::{Answer, Report};

pub(crate) const EXAMPLES: &str = "\
Examples:
  zarf fuzz --cases 200000
  zarf fuzz --time 60 --seed 7
  zarf fuzz --scope software --time 10
  zarf fuzz --plant beu:stale-fields
  zarf fuzz --cases 1000000 --shard 2/8 --report shard-2.json
  zarf fuzz --against 'python3 examples/against/interpreter.py'
  zarf fuzz --emit cases --features arithmetic,case,functions
  zarf fuzz --lang funtal
  zarf fuzz laws.zarf --property reverse_twice
  zarf fuzz --rules printed
  zarf fuzz --rules printed:recursive-let
  zarf fuzz --without exhaustive
  zarf fuzz --replay failure-0-58.zarf --without exhaustive";

const DEFAULT_CASES: u64 = 10_000;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("of_replay").args(["words", "idle"]).multiple(true).requires("given"))]
#[command(group = clap::ArgGroup::new("given").args(["replay", "file"]))]
pub(crate) struct Arguments {
    /// The language to test
    #[arg(long, default_value = "zarf", value_parser = Language::names())]
    lang: String,
    /// Put this fault into the implementation, to see it caught: `zarf rules` lists them
    #[arg(long, value_name = "FAULT")]
    plant: Option<String>,
    /// Test less, and faster: only the software checkers and strict engines, or those and the BEU
    #[arg(long, default_value = "all", value_parser = setup::scopes())]
    scope: Scope,
    /// Test the prover of `zarf equiv`: a mutant that behaves differently is never equivalent
    #[arg(long, conflicts_with_all = ["lang", "replay", "file", "emit", "against", "rules", "without", "scope", "explore", "save"])]
    equiv: bool,
    /// How many cases the campaign has [default: 10000, or no end with --time]
    #[arg(long, value_name = "N")]
    cases: Option<u64>,
    /// A case depends only on this and on its index
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// How many threads to use, which changes no result [default: one for each core]
    #[arg(long, value_name = "J", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// Run only part I of N, counted from 1 (0 is the same as N)
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    #[command(flatten)]
    shards: shards::Flags,
    /// Start no more cases after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time: Option<Duration>,
    /// Where to write a failing case [default: the current folder]
    #[arg(short, long, value_name = "FOLDER")]
    output: Option<PathBuf>,
    /// Test every property on this one program or binary
    #[arg(long, value_name = "FILE", help_heading = "Replaying", conflicts_with_all = ["cases", "seed", "shard", "time", "output"])]
    replay: Option<PathBuf>,
    /// Let the checkers accept `let rec`
    #[arg(long, help_heading = "Replaying", requires = "replay", conflicts_with = "file")]
    lazy: bool,
    #[command(flatten)]
    property: property::Flags,
    #[command(flatten)]
    foreign: against::Flags,
    #[command(flatten, next_help_heading = "Inputs, for --replay and --property")]
    inputs: InputFlags,
    #[command(flatten)]
    rules: RuleFlags,
}

pub(crate) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|number| Duration::try_from_secs_f64(number).ok());
    duration.ok_or("expected a number of seconds, such as 60 or 0.5")
}

/// What Ctrl-C cancels. Only the first that is asked for works.
pub(crate) fn interruption() -> Cancel {
    let cancel = Cancel::new();
    let handler = cancel.clone();
    on_interrupt(move || handler.cancel());
    cancel
}

pub(crate) fn fuzz(arguments: Arguments, console: &mut Console) -> Answer {
    arguments.shards.around(|| answer(&arguments, console))
}

fn answer(arguments: &Arguments, console: &mut Console) -> Answer {
    let rules = arguments.rules.rule_set()?;
    if let Some(folder) = arguments.output.as_ref().filter(|folder| !folder.is_dir()) {
        return Err(Report::error(format!("there is no folder {}", folder.display())));
    }
    if arguments.equiv {
        return equiv::fuzz(arguments);
    }
    arguments.expect_setup(&rules, console.explorer.is_wanted())?;
    if arguments.foreign.are_given() {
        return match (&arguments.foreign.emit, &arguments.replay) {
            _ if arguments.lang != "zarf" => {
                Err(Report::error("--against and --emit are for Zarf alone"))
            }
            (Some(folder), _) => emit::emit(arguments, folder),
            (_, Some(path)) => against::replay(arguments, path, console),
            _ => against::fuzz(arguments, console),
        };
    }
    if arguments.lang != "zarf" {
        return language::fuzz(arguments, console);
    }
    match (&arguments.replay, arguments.property.chosen()) {
        (Some(path), _) => replay(arguments, path, rules, console),
        (_, Some((path, function))) => property::test(arguments, path, function, console),
        _ if arguments.rules.is_printed() => Ok(flaws::find_each(arguments, console)),
        _ => campaign(arguments, rules, console),
    }
}

impl Arguments {
    /// Whether a number of cases ends the campaign, and not time alone.
    fn has_end(&self) -> bool {
        self.cases.is_some() || self.time.is_none()
    }

    /// The campaign that the flags ask for, and what Ctrl-C cancels. A process can make only one.
    fn campaign(&self) -> (Campaign, Cancel) {
        self.campaign_of(DEFAULT_CASES)
    }

    /// The same, with this many cases unless the flags say otherwise.
    fn campaign_of(&self, default_cases: u64) -> (Campaign, Cancel) {
        let cancel = interruption();
        let cases = self.cases.unwrap_or(if self.has_end() { default_cases } else { u64::MAX });
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let campaign = Campaign::new(self.seed, cases)
            .with_jobs(self.jobs.map_or_else(cores, usize::from))
            .with_shard(self.shard.unwrap_or(Shard::WHOLE))
            .with_time(self.time.unwrap_or(Duration::MAX))
            .with_cancel(cancel.clone());
        (campaign, cancel)
    }

    /// Runs a campaign under a progress bar, which stays up until it is dropped.
    fn run(&self, campaign: &Campaign, subject: &impl Subject) -> (summary::Found, ProgressBar) {
        self.run_by(|progress| campaign.run(subject, progress))
    }

    fn run_by(
        &self,
        run: impl FnOnce(&dyn Fn(Progress)) -> summary::Found,
    ) -> (summary::Found, ProgressBar) {
        let bar = progress_bar(self.has_end());
        let found = self.shards.found(|| {
            run(&|progress| {
                bar.set_length(progress.planned);
                bar.set_position(progress.done);
            })
        });
        if found.failure().is_some() {
            bar.set_message("shrinking");
        }
        (found, bar)
    }

    /// How long a campaign has taken, which a merge does not know.
    fn elapsed(&self, started: Instant) -> Option<Duration> {
        (!self.shards.is_merged()).then(|| started.elapsed())
    }

    /// Writes a failing case, under a name that no other file has.
    fn write_failure(
        &self,
        index: u64,
        extension: &str,
        content: &[u8],
    ) -> Result<PathBuf, Report> {
        let (folder, seed) = (self.output.clone().unwrap_or_default(), self.seed);
        let paths = (1..).map(|copy| {
            let suffix = if copy == 1 { String::new() } else { format!("-{copy}") };
            folder.join(format!("failure-{seed}-{index}{suffix}.{extension}"))
        });
        let mut free = paths.filter(|it| std::fs::read(it).map_or(true, |old| old == content));
        let path = free.next().expect("the search has no end");
        files::write(&path, content).map(|()| path)
    }
}

fn campaign(arguments: &Arguments, rules: RuleSet, console: &mut Console) -> Answer {
    let ((campaign, cancel), flags) = (arguments.campaign(), &arguments.rules);
    let (fuzzer, started) = (arguments.fuzzer(rules.clone())?, Instant::now());
    let (found, _bar) = arguments.run(&campaign, &fuzzer);
    let report =
        arguments.mark(summary::report(&found, arguments.elapsed(started), rules.is_mended()));
    let Some(failure) = found.failure() else {
        return Ok(report.summary(summary::extent(&found, arguments.has_end())));
    };
    let search = counterexample::Search { arguments, flags, rules, fuzzer, campaign, cancel };
    let (report, details) = search.add_to(report, failure, &mut console.explorer);
    Ok(report.field("failure", details))
}

/// It draws on standard error, and only if that is a terminal.
fn progress_bar(has_end: bool) -> ProgressBar {
    let template = match has_end {
        true => "{bar:30} {human_pos} of {human_len} cases, {eta} left {msg}",
        false => "{spinner} {human_pos} cases in {elapsed} {msg}",
    };
    let style = ProgressStyle::with_template(template).expect("the templates are well formed");
    ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear)
}

fn replay(arguments: &Arguments, path: &Path, rules: RuleSet, console: &mut Console) -> Answer {
    let inputs = arguments.inputs.inputs(&mut console.sources)?;
    let specimen = Specimen::load(&mut console.sources, path, files::read(path)?, &rules)?;
    if matches!(specimen, Specimen::Image(_)) && !rules.is_mended() {
        return Err(Report::error("--rules and --without apply to source text, not to a binary"));
    }
    let case = Case::new(specimen, inputs, arguments.lazy);
    console.explorer.reads(&arguments.replay)?;
    if arguments.plant.is_none() {
        console.explorer.found(|| Finding::fuzz(&case, arguments.rules.spell()));
    }
    let fuzzer = arguments.fuzzer(rules)?.with_only(case);
    let found = Campaign::new(0, 1).run(&fuzzer, |_| {});
    let (verdict, detail) = match found.failure() {
        Some(failure) => (Verdict::Failed, failure.violation.to_string()),
        None if Summary::of(&found).inconclusive > 0 => {
            (Verdict::Unknown, "no property fails as far as fuel and memory go".into())
        }
        None => (Verdict::Passed, "every property holds of this case".into()),
    };
    let mut report = arguments.mark(summary::fields(Report::new(verdict), &found));
    if let Some(failure) = found.failure() {
        report = report.field("failure", &failure.violation);
    }
    Ok(report.summary(detail))
}
