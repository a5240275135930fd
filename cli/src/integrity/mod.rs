//! `zarf integrity`, and that stage of `zarf verify`.

mod flows;
mod witness;

use std::path::{Path, PathBuf};
use std::time::Duration;

use zarf_checker::integrity::Policy;
use zarf_evidence::{Diagnostic, RuleSet, Sources, Verdict, nearest};
use zarf_isa::{FunctionId, Program};
use zarf_proofs::integrity::{self, Analysis, Argument, Error, Obstacle, Options};

use crate::console::Console;
use crate::explore::Finding;
use crate::program::{Checker, RuleFlags, Subject};
use crate::report::{Answer, Report, counted};
use crate::solving::SolveFlags;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  zarf integrity examples/integrity/pump_leaky.zarf
  zarf integrity examples/integrity/pump.zarf --endorse safe_rate --labels

A program declares its trusted ports, as in `port out 0 trusted`. All others are untrusted.
When the types object, the search takes one core, and 10 seconds unless --timeout says otherwise.
Verdicts: secure, endorsed, insecure, unproven")]
pub(crate) struct Arguments {
    /// A .zarf or .zbin file
    file: PathBuf,
    /// Print each function's inferred labels
    #[arg(long)]
    labels: bool,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    rules: RuleFlags,
}

#[derive(clap::Args)]
pub(crate) struct SearchFlags {
    /// Trust the result of this function, a validator
    #[arg(long, value_name = "FUNCTION")]
    endorse: Vec<String>,
    #[command(flatten)]
    pub(crate) solving: SolveFlags,
}

/// How long the search for a leak, or for a proof that there is none, takes without `--timeout`.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);

impl SearchFlags {
    fn timeout(&self) -> Result<Duration, Report> {
        Ok(self.solving.options(None, None)?.timeout.unwrap_or(DEFAULT_TIMEOUT))
    }
}

pub(crate) fn integrity(arguments: Arguments, console: &mut Console) -> Answer {
    let mut options = Options::default();
    (options.timeout, options.signatures) = (arguments.search.timeout()?, arguments.labels);
    options.rules = arguments.rules.rule_set()?;
    console.explorer.reads([&arguments.file])?;
    console
        .explorer
        .found(|| Finding::check(&arguments.file, Vec::new(), &[Checker::Rules], false));
    let subject = Subject::open(&arguments.file, RuleSet::mended(), &mut console.sources)?;
    let program = readable(&subject, &arguments.file, &mut console.sources)?;
    options.endorsed = arguments.search.endorsed(&program)?;
    let analysis = integrity::analyse(&program, &options)?;
    console.explorer.found(|| {
        Finding::leak(
            &arguments.file,
            arguments.rules.spell(),
            &arguments.search.endorse,
            &analysis,
        )
    });

    let (verdict, summary) = conclusion(&analysis, &program);
    let mut report = Report::new(verdict);
    if arguments.labels {
        report = labels(report, &analysis, &program);
    }
    report =
        evidence(report, &analysis, &program, &arguments.file, &console.sources).summary(summary);
    if verdict.status() == zarf_evidence::Status::Holds {
        report = report.line(
            "this covers strict runs; untrusted input may still delay or stop trusted output",
        );
    }
    Ok(arguments.rules.mark(report))
}

/// The stage of `verify`, if the program has anything to check: its verdict, its line, and its evidence.
pub(crate) fn stage(
    subject: &Subject,
    file: &Path,
    flags: &SearchFlags,
    console: &mut Console,
) -> Result<Option<(String, Report)>, Report> {
    let Console { sources, explorer, .. } = console;
    let Ok(program) = subject.program() else { return Ok(None) };
    if flags.endorse.is_empty() && Policy::new(program).is_ok_and(|policy| policy.is_empty()) {
        return Ok(None);
    }
    let program = readable(subject, file, sources)?;
    let mut options = Options::default();
    (options.timeout, options.endorsed) = (flags.timeout()?, flags.endorsed(&program)?);
    Ok(Some(match integrity::analyse(&program, &options) {
        Ok(analysis) => {
            let (verdict, summary) = conclusion(&analysis, &program);
            if verdict.status() != zarf_evidence::Status::Holds {
                explorer.found(|| Finding::leak(file, Vec::new(), &flags.endorse, &analysis));
            }
            (summary, evidence(Report::new(verdict), &analysis, &program, file, sources))
        }
        Err(Error::Refused(refusal)) => {
            (refusal.to_string(), Report { lines: Vec::new(), ..refusal.into() })
        }
        Err(error) => return Err(error.into()),
    }))
}

/// Puts a stage's evidence ahead of the last line of `verify`, and under `integrity` in its JSON.
pub(crate) fn with_evidence(mut report: Report, evidence: Option<Report>) -> Report {
    let Some(Report { verdict, diagnostics, lines, fields }) = evidence else { return report };
    if !lines.is_empty() {
        report.lines.splice(0..0, std::iter::once(String::new()).chain(lines));
    }
    report.diagnostics.extend(diagnostics);
    report.fields += &format!(r#","integrity":{{"verdict":"{verdict}"{fields}}}"#);
    report
}

impl From<Error> for Report {
    fn from(error: Error) -> Report {
        match error {
            Error::Refused(refusal) => refusal.into(),
            error => Diagnostic::new(error.to_string())
                .with_help("declare the port to protect, as in `port out 0 trusted`")
                .into(),
        }
    }
}

/// The program, with text for flows to point into. For a binary that is its disassembly.
pub(crate) fn readable<'a>(
    subject: &'a Subject,
    file: &Path,
    sources: &mut Sources,
) -> Result<std::borrow::Cow<'a, Program>, Report> {
    let program = subject.program_to_check(zarf_checker::Options::default())?;
    if !subject.is_binary {
        return Ok(std::borrow::Cow::Borrowed(program));
    }
    let name = PathBuf::from(format!("<disassembly of {}>", file.display()));
    Ok(std::borrow::Cow::Owned(zarf_isa::load(
        sources,
        &name,
        program.to_string(),
        &RuleSet::mended(),
    )?))
}

/// The file's own name hides a module's.
fn function(program: &Program, name: &str) -> Option<FunctionId> {
    let named = (0..).map(FunctionId).zip(&program.functions).filter(|it| *it.1.name == *name);
    named.min_by_key(|it| it.1.span.file() != program[program.main].span.file()).map(|it| it.0)
}

/// The functions that `--endorse` names, as far as the program has them.
pub(crate) fn validators(program: &Program, names: &[String]) -> Vec<FunctionId> {
    let found = names.iter().filter_map(|name| function(program, name));
    found.filter(|&it| it != program.main).collect()
}

impl SearchFlags {
    fn endorsed(&self, program: &Program) -> Result<Vec<FunctionId>, Diagnostic> {
        let find = |name: &String| {
            if name == "main" {
                return Err(Diagnostic::new(
                    "`main` cannot be endorsed, since it is what is checked",
                ));
            }
            function(program, name).ok_or_else(|| {
                let names = program.functions.iter().map(|function| function.name.as_str());
                Diagnostic::new(format!("there is no function `{name}` to endorse"))
                    .with_suggestion(nearest(name, names))
            })
        };
        self.endorse.iter().map(find).collect()
    }
}

fn conclusion(analysis: &Analysis, program: &Program) -> (Verdict, String) {
    let argued = |argument: &Argument| match argument {
        Argument::Exploration { paths } => {
            format!(
                "the integrity types object, but every path was explored ({}) and no two differ",
                counted(*paths, "path")
            )
        }
        _ => "the integrity types accept it".to_owned(),
    };
    match &analysis.verdict {
        integrity::Verdict::Secure(argument) => (Verdict::Secure, argued(argument)),
        integrity::Verdict::Endorsed(argument) => {
            let uses = analysis.inference.endorsements().iter();
            let names: std::collections::BTreeSet<_> =
                uses.map(|it| format!("`{}`", program[it.0].name)).collect();
            let names = if names.is_empty() {
                "the validators".to_owned()
            } else {
                Vec::from_iter(names).join(" and ")
            };
            (
                Verdict::Endorsed,
                format!("{}, if the results of {names} are trusted", argued(argument)),
            )
        }
        integrity::Verdict::Insecure(witness) => (Verdict::Insecure, witness::summary(witness)),
        integrity::Verdict::Unproven(obstacle) => {
            let why = match obstacle {
                Obstacle::Demand => "the types cannot establish an `Int@T`, and no leak was found",
                Obstacle::Validator => {
                    "runs differ only where a validator's results do, but the types find a way around it"
                }
                Obstacle::Time => {
                    "the types object, and the search found no leak before its --timeout"
                }
                _ => "the types object, and the search found no leak before its memory was full",
            };
            (Verdict::Unproven, why.to_owned())
        }
    }
}

/// Adds what the verdict rests on.
fn evidence(
    report: Report,
    analysis: &Analysis,
    program: &Program,
    file: &Path,
    sources: &Sources,
) -> Report {
    let argued = |report: Report, argument: &Argument| match argument {
        Argument::Exploration { paths } => {
            report.field("argument", "exploration").field("paths", paths)
        }
        _ => report.field("argument", "types"),
    };
    match &analysis.verdict {
        integrity::Verdict::Secure(argument) => argued(report, argument),
        integrity::Verdict::Endorsed(argument) => {
            flows::endorsements(argued(report, argument), &analysis.inference, program, sources)
        }
        integrity::Verdict::Insecure(witness) => witness::describe(
            flows::describe(report, &analysis.inference, sources),
            witness,
            &analysis.policy,
            file,
        ),
        integrity::Verdict::Unproven(_) => flows::describe(report, &analysis.inference, sources),
    }
}

/// The labels of the file's own functions, and of those of its modules that it uses.
fn labels(report: Report, analysis: &Analysis, program: &Program) -> Report {
    let is_own =
        |function: FunctionId| program[function].span.file() == program[program.main].span.file();
    let shown =
        analysis.inference.signatures().iter().filter(|it| it.is_used || is_own(it.function));
    let fields = shown.clone().map(
        |it| serde_json::json!({"function": *program[it.function].name, "signature": it.text}),
    );
    let report = report.field("labels", fields.collect::<Vec<_>>());
    shown.fold(report, |report, it| report.line(format_args!("fun {}", it.text))).line("")
}
