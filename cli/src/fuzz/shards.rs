//! `--report`, and `zarf merge`.
//!
//! A report file holds a shard's counts and the flags that decide its cases. Merging runs `zarf fuzz` with those
//! flags, but with the joined counts in the place of each campaign, so it says just what one machine would have.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use clap::parser::ValueSource;
use clap::{CommandFactory, Parser};
use serde::{Deserialize, Serialize};
use zarf_campaign::{MergeError, Shard};
use zarf_evidence::Diagnostic;

use super::against::Told;
use super::summary::Found;
use crate::console::Console;
use crate::explore::{Explorable, expect_folder};
use crate::files::{self, shell_word};
use crate::report::{Answer, Report};
use crate::versioned::Format;

const FORMAT: Format = Format {
    name: "zarf-shard",
    version: 1,
    what: "the report of a shard",
    help: "`zarf fuzz --shard I/N --report FILE` writes one",
};
const RELEASE: &str = env!("CARGO_PKG_VERSION");
/// The flags that change no case and no judgement of one.
const LOCAL: [&str; 10] =
    ["jobs", "shard", "report", "time", "output", "explore", "around", "save", "json", "junit"];

#[derive(clap::Args)]
#[group(id = "shards")]
pub(super) struct Flags {
    /// Write this shard's result, for `zarf merge`
    #[arg(long, value_name = "FILE", conflicts_with_all = ["replay", "emit"])]
    report: Option<PathBuf>,
    #[arg(skip)]
    record: RefCell<Record>,
    #[arg(skip)]
    is_merged: bool,
}

/// What a command has run; or, in a merge, what it is still to be given.
#[derive(Default, Serialize, Deserialize)]
struct Record {
    campaigns: VecDeque<Found>,
    /// A digest of the files that the cases depend on.
    digest: Option<u64>,
    /// A merge runs no command of the user's, so it is told how one failed.
    told: Option<Told>,
}

#[derive(Serialize, Deserialize)]
struct File {
    release: String,
    flags: Vec<String>,
    #[serde(flatten)]
    record: Record,
}

impl Flags {
    pub(super) fn is_merged(&self) -> bool {
        self.is_merged
    }

    /// What a campaign finds: by running it, or in a merge by its shards.
    pub(super) fn found(&self, run: impl FnOnce() -> Found) -> Found {
        if let Some(found) = self.merged() {
            return found;
        }
        let found = run();
        self.record.borrow_mut().campaigns.push_back(found.clone());
        found
    }

    /// In a merge, the next campaign.
    pub(super) fn merged(&self) -> Option<Found> {
        self.is_merged.then(|| self.record.borrow_mut().campaigns.pop_front()).flatten()
    }

    /// How a command of the user's has failed: as `find` says, or in a merge as the first failing shard did.
    pub(super) fn told(&self, find: impl FnOnce() -> Option<Told>) -> Option<Told> {
        if self.is_merged {
            return self.record.borrow_mut().told.take();
        }
        let told = find();
        self.record.borrow_mut().told.clone_from(&told);
        told
    }

    /// Notes that the cases depend on this text, which comes from a file. A merge must see the same.
    pub(super) fn depend_on(&self, path: &Path, text: &str) -> Result<(), Report> {
        self.report.iter().try_for_each(|report| files::expect_different(path, report))?;
        // FNV-1a, which is the same on every machine.
        let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3);
        let digest = Some(text.bytes().fold(0xCBF2_9CE4_8422_2325, step));
        if std::mem::replace(&mut self.record.borrow_mut().digest, digest) != digest
            && self.is_merged
        {
            let name = path.display();
            return Err(Report::error(format!(
                "{name}, or its input, has changed since the shards ran"
            )));
        }
        Ok(())
    }

    /// Runs the command, and then writes its report file if one is wanted.
    pub(super) fn around(&self, command: impl FnOnce() -> Answer) -> Answer {
        let Some(path) = self.report.as_ref().filter(|_| !self.is_merged) else { return command() };
        expect_folder(path)?;
        let report = command()?;
        let file =
            File { release: RELEASE.into(), flags: deciding_flags(), record: self.record.take() };
        match FORMAT.write(path, &file) {
            Ok(()) => Ok(report
                .line(format_args!("reported in {}, for `zarf merge`", path.display()))
                .field("report", path.to_string_lossy())),
            Err(failure) => Err(report.spoilt(failure)),
        }
    }
}

/// This process's flags but for the local ones, in one order and one spelling.
fn deciding_flags() -> Vec<String> {
    let mut command = crate::Arguments::<crate::Command>::command();
    let matches = command.get_matches_mut();
    let (Some(fuzz), Some((_, given))) = (command.find_subcommand("fuzz"), matches.subcommand())
    else {
        unreachable!("only `zarf fuzz` has --report")
    };
    let (mut flags, mut positional) = (Vec::new(), Vec::new());
    for argument in fuzz.get_arguments().filter(|it| !LOCAL.contains(&it.get_id().as_str())) {
        let id = argument.get_id().as_str();
        if !given.ids().any(|it| it == id)
            || given.value_source(id) != Some(ValueSource::CommandLine)
        {
            continue;
        }
        let values = given.get_raw(id).into_iter().flatten();
        let values =
            values.filter(|value| !argument.get_default_values().iter().any(|it| it == value));
        let values = values.map(|value| value.to_string_lossy().into_owned());
        match argument.get_long() {
            Some(name) if !argument.get_action().takes_values() => flags.push(format!("--{name}")),
            Some(name) => flags.extend(values.map(|value| format!("--{name}={value}"))),
            None => positional.extend(values),
        }
    }
    flags.extend((!positional.is_empty()).then(|| "--".to_owned()));
    flags.into_iter().chain(positional).collect()
}

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  seq 8 | parallel zarf fuzz --cases 1000000 --jobs 1 --shard {}/8 --report shard-{}.json
  zarf merge shard-*.json

Verdicts: those of `zarf fuzz`. A shard that is missing is an error.")]
pub(crate) struct Arguments {
    /// What --report wrote for each shard, in any order
    #[arg(required = true, value_name = "REPORT")]
    reports: Vec<PathBuf>,
    /// Where to write a failing case [default: the current folder]
    #[arg(short, long, value_name = "FOLDER")]
    output: Option<PathBuf>,
}

/// A report file, and the shard that it is of.
struct Part<'a> {
    path: &'a Path,
    shard: Shard,
    file: File,
}

pub(crate) fn merge(arguments: Arguments, console: &mut Console) -> Answer {
    console.explorer.reads(&arguments.reports)?;
    let mut parts =
        arguments.reports.iter().map(|path| read(path)).collect::<Result<Vec<_>, _>>()?;
    parts.sort_by_key(|part| part.shard.number());
    parts.iter().try_for_each(|part| expect_sibling(part, &parts[0]))?;
    let join = |position: usize| {
        Found::merge(parts.iter().map(|part| part.file.record.campaigns[position].clone()))
    };
    let campaigns =
        (0..parts[0].file.record.campaigns.len()).map(join).collect::<Result<VecDeque<_>, _>>();
    let campaigns = campaigns.map_err(|error| refusal(error, &parts))?;

    let first = &parts[0];
    let mut fuzz = parse(first)?;
    let expected = if fuzz.rules.is_printed() { zarf_isa::flaws::ALL.len() } else { 1 };
    if campaigns.len() != expected || campaigns[0].seed() != fuzz.seed {
        return Err(damaged(first.path, "its flags are not those of its campaigns"));
    }
    // Only a campaign that time alone was to end has so many cases.
    fuzz.time = (campaigns[0].planned() == u64::MAX).then_some(std::time::Duration::MAX);
    (fuzz.output, fuzz.shards.is_merged) = (arguments.output, true);
    let digest = first.file.record.digest;
    let told = parts.into_iter().find_map(|part| part.file.record.told);
    fuzz.shards.record.replace(Record { campaigns, digest, told });
    super::fuzz(fuzz, console)
}

fn damaged(path: &Path, cause: &str) -> Report {
    Report::error(format!("{} is damaged: {cause}", path.display()))
}

fn read(path: &Path) -> Result<Part<'_>, Report> {
    let file: File = FORMAT.parse(path, &files::read(path)?)?;
    if file.release != RELEASE {
        let (name, theirs) = (path.display(), &file.release);
        return Err(Report::error(format!(
            "{name} is from zarf {theirs}, whose cases need not be those of this zarf, {RELEASE}"
        )));
    }
    let shard = file.record.campaigns.front().map(Found::shard);
    Ok(Part { path, shard: shard.ok_or_else(|| damaged(path, "it has no campaign"))?, file })
}

fn parse(part: &Part) -> Result<super::Arguments, Report> {
    #[derive(Parser)]
    #[command(no_binary_name = true, disable_help_flag = true)]
    struct Line {
        #[command(flatten)]
        fuzz: Explorable<super::Arguments>,
    }
    // With `--report`, whatever cannot go with that is refused.
    let words = ["--report=merged"].into_iter().chain(part.file.flags.iter().map(String::as_str));
    Line::try_parse_from(words).map(|line| line.fuzz.into_arguments()).map_err(|error| {
        let text = error.to_string();
        damaged(part.path, text.lines().next().unwrap_or_default().trim_start_matches("error: "))
    })
}

impl Part<'_> {
    /// The command that runs a shard of its campaign.
    fn command(&self, shard: Shard) -> String {
        let word = |flag: &String| match flag.split_once('=') {
            Some((name, value)) if !value.starts_with('-') => {
                format!(" {name} {}", shell_word(value))
            }
            _ => format!(" {}", shell_word(flag)),
        };
        format!("zarf fuzz --shard {shard}{}", String::from_iter(self.file.flags.iter().map(word)))
    }
}

fn expect_sibling(part: &Part, first: &Part) -> Result<(), Report> {
    let plan =
        |it: &Part| (it.shard.count(), it.file.record.digest, it.file.record.campaigns.len());
    if part.file.flags == first.file.flags && plan(part) == plan(first) {
        return Ok(());
    }
    let message =
        format!("{} and {} are of different campaigns", first.path.display(), part.path.display());
    let note = |it: &Part| format!("{} is of `{}`", it.path.display(), it.command(it.shard));
    let error = Diagnostic::new(message).with_note(note(first)).with_note(note(part));
    let has_changed = part.file.record.digest != first.file.record.digest;
    Err(if has_changed { error.with_note("they read different programs or inputs") } else { error }
        .into())
}

fn refusal(error: MergeError, parts: &[Part]) -> Report {
    let diagnostic = Diagnostic::new(error.to_string());
    match error {
        MergeError::Missing(missing) => {
            let failed = parts.iter().filter_map(|part| {
                let failure = part.file.record.campaigns.iter().find_map(Found::failure)?;
                Some(format!(
                    "shard {} has failed: case {} breaks {}",
                    part.shard, failure.index, failure.violation
                ))
            });
            let help = format!("`{}`, with --report, runs the first", parts[0].command(missing[0]));
            Report::from(failed.take(1).fold(diagnostic, Diagnostic::with_note).with_help(help))
                .field("missing", missing)
        }
        MergeError::Repeated(shard) | MergeError::Foreign(shard) | MergeError::Damaged(shard) => {
            let files = parts.iter().filter(|part| part.shard == shard);
            files
                .map(|part| format!("in {}", part.path.display()))
                .fold(diagnostic, Diagnostic::with_note)
                .into()
        }
        _ => diagnostic.into(),
    }
}
