//! Each command's arguments, and what it does with them.

use std::path::PathBuf;

use zarf_evidence::{Diagnostic, Verdict};

use super::flags::{CallFlags, SearchFlags, Subject};
use super::{Ask, File, Language, Question};
use crate::console::Console;
use crate::explore::{self, Explorable, Finding};
use crate::report::{Answer, Report, counted};
use crate::{files, run};

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Check a program, compare its engines, and prove what its language can
    Verify(Explorable<CompareArguments>),
    /// Type-check a program
    Check(Explorable<CheckArguments>),
    /// Run a program
    Run(RunArguments),
    /// Run a program, and print every step with its rule
    Trace(RunArguments),
    /// Run a program on every engine, and compare
    Diff(Explorable<CompareArguments>),
    /// Prove that no context tells two programs apart, or show one that does
    Equiv(Explorable<EquivArguments>),
    /// Compile a program
    Compile(CompileArguments),
    /// Write a page that shows a run, a rejection or a disagreement, step by step
    Explore(ExploreArguments),
}

impl Command {
    pub(crate) fn answer(self, console: &mut Console) -> Answer {
        super::on_deep_stack(|| match self {
            Command::Verify(it) => it.answer(console, |it, console| it.ask(Ask::Verify, console)),
            Command::Check(it) => it.answer(console, check),
            Command::Run(it) => it.run(false, console),
            Command::Trace(it) => it.run(true, console),
            Command::Diff(it) => it.answer(console, |it, console| it.ask(Ask::Diff, console)),
            Command::Equiv(it) => it.answer(console, equiv),
            Command::Compile(it) => compile(it, console),
            Command::Explore(it) => explore(it, console),
        })
    }
}

fn put(question: Question, console: &mut Console) -> Answer {
    console.explorer.found(|| Ok(Finding::calculus(question.clone())));
    Ok(question.answer(&mut console.sources)?.report)
}

#[derive(clap::Args)]
pub(crate) struct CheckArguments {
    #[command(flatten)]
    subject: Subject,
}

fn check(arguments: CheckArguments, console: &mut Console) -> Answer {
    put(arguments.subject.question(Ask::Check, console)?, console)
}

#[derive(clap::Args)]
pub(crate) struct CompareArguments {
    #[command(flatten)]
    subject: Subject,
    #[command(flatten)]
    call: CallFlags,
    #[command(flatten)]
    search: SearchFlags,
}

impl CompareArguments {
    fn question(self, ask: Ask, console: &mut Console) -> Result<Question, Report> {
        let mut question = self.subject.question(ask, console)?;
        self.call.apply(&mut question.request, &mut console.sources)?;
        self.search.apply(&mut question.request)?;
        Ok(question)
    }

    fn ask(self, ask: Ask, console: &mut Console) -> Answer {
        put(self.question(ask, console)?, console)
    }
}

#[derive(clap::Args)]
pub(crate) struct RunArguments {
    #[command(flatten)]
    subject: Subject,
    /// What runs it [default: the language's fastest for `run`, its reference for `trace`]
    #[arg(long)]
    engine: Option<String>,
    #[command(flatten)]
    call: CallFlags,
}

impl RunArguments {
    fn run(self, is_traced: bool, console: &mut Console) -> Answer {
        let mut question = self.subject.question(Ask::Diff, console)?;
        self.call.apply(&mut question.request, &mut console.sources)?;
        let (language, request) = (question.language()?, &question.request);
        let default = if is_traced { language.engines[0] } else { language.fastest };
        let engine = language.engine(self.engine.as_deref().unwrap_or(default))?;
        let program = question.program.runnable(language, request, &mut console.sources)?;
        let report = if is_traced {
            run::traced(console, |watcher| Ok(program.run(engine, request, Some(watcher)).into()))?
        } else {
            program.run(engine, request, None).into()
        };
        Ok(question.mark(report))
    }
}

#[derive(clap::Args)]
pub(crate) struct EquivArguments {
    #[command(flatten)]
    subject: Subject,
    /// The program to compare it with
    other: PathBuf,
    /// The most steps of each run in a context
    #[arg(long, value_name = "STEPS")]
    fuel: Option<u64>,
    #[command(flatten)]
    search: SearchFlags,
}

fn equiv(arguments: EquivArguments, console: &mut Console) -> Answer {
    let EquivArguments { subject, other, fuel, search } = arguments;
    let extension = subject.language()?.extension;
    if other.extension().is_none_or(|it| !it.eq_ignore_ascii_case(extension)) {
        return Err(Report::error(format!("{} is not a .{extension} file", other.display())));
    }
    console.explorer.reads([&other])?;
    let other = File::read(&other, &mut console.sources)?;
    let mut question = subject.question(Ask::Equiv { other }, console)?;
    question.request.fuel = fuel;
    search.apply(&mut question.request)?;
    put(question, console)
}

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  zarf compile examples/ribbit/riscv.rbt -o riscv.c
  zarf compile examples/lowstar/x25519.low -o x25519.wasm")]
pub(crate) struct CompileArguments {
    #[command(flatten)]
    subject: Subject,
    /// The file to write, whose format the end of its name gives
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

pub(crate) fn compile(arguments: CompileArguments, console: &mut Console) -> Answer {
    let CompileArguments { subject, output } = arguments;
    if Language::of_file(&subject.file).is_none() {
        let message = format!("{} is in no language that has a compiler", subject.file.display());
        return Err(Diagnostic::new(message).with_help("for Zarf source, use `zarf asm`").into());
    }
    files::expect_different(&subject.file, &output)?;
    let question = subject.question(Ask::Check, console)?;
    let request = &question.request;
    let program = question.program.runnable(question.language()?, request, &mut console.sources)?;
    let bytes =
        program.compile(&output.extension().unwrap_or_default().to_string_lossy(), request)?;
    files::write(&output, &bytes)?;
    let summary = format!("{}, {}", output.display(), counted(bytes.len(), "byte"));
    let report = Report::new(Verdict::Written).summary(summary).field("bytes", bytes.len());
    Ok(question.mark(report.field("file", output.to_string_lossy())))
}

#[derive(clap::Args)]
pub(crate) struct ExploreArguments {
    /// The page to write
    #[arg(short, long, value_name = "PAGE.html")]
    output: PathBuf,
    /// Open the page at this step, and keep those around it
    #[arg(long, value_name = "STEP")]
    around: Option<u64>,
    #[command(flatten)]
    compare: CompareArguments,
}

fn explore(arguments: ExploreArguments, console: &mut Console) -> Answer {
    let ExploreArguments { output, around, compare } = arguments;
    files::expect_different(&compare.subject.file, &output)?;
    let finding = Finding::calculus(compare.question(Ask::Diff, console)?);
    explore::show(finding, &output, around, &mut console.sources)
}
