//! The `zarf` command. It alone decides how things look: each command turns the libraries' answers into a [`Report`].

mod against;
mod assemble;
mod beu;
mod bound;
mod calculus;
mod check;
mod choice;
mod console;
mod derivation;
mod diff;
mod equiv;
mod explore;
mod files;
mod fuzz;
mod integrity;
mod interrupt;
mod junit;
mod languages;
mod latex;
mod program;
mod prove;
mod render;
mod report;
mod rules;
mod run;
mod solving;
mod tools;
mod verify;
mod versioned;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::{CommandFactory, Parser, Subcommand};

use console::Console;
use explore::Explorable;
use report::{Answer, Report};

const EXAMPLES: &str = "\
Examples:
  zarf verify examples/crc32.zarf
  zarf run examples/sort.zarf --in 0=3,30,10,20
  zarf check examples/sha1.zarf --by beu
  zarf prove
  zarf fuzz --cases 10000

Exit status:
  0  the claim holds, or the job is done
  1  it does not hold
  2  wrong usage, or a file that cannot be read
  3  no answer within a limit";

/// A formal-methods workbench for the Zarf functional ISA, its type system and the hardware that enforces it.
#[derive(Parser)]
#[command(name = "zarf", version, after_help = EXAMPLES)]
struct Arguments<C: Subcommand> {
    #[command(subcommand)]
    command: C,
    /// Print one JSON object on standard output, errors included
    #[arg(long, global = true, display_order = 900)]
    json: bool,
    /// Also write the answer as JUnit XML, with a test for each stage or claim
    #[arg(long, global = true, value_name = "FILE.xml", value_parser = junit::path, display_order = 901)]
    junit: Option<PathBuf>,
}

#[derive(Subcommand)]
enum Command {
    /// Type-check a program three ways, run it on three engines, and prove the BEU non-bypassable
    Verify(Explorable<verify::Arguments>),
    /// Type-check a program, in software or on the simulated BEU
    Check(Explorable<check::Arguments>),
    /// Run a program
    #[command(after_help = run::RUN_EXAMPLES)]
    Run(run::Arguments),
    /// Run a program, and print every step with its rule
    #[command(after_help = run::TRACE_EXAMPLES)]
    Trace(run::Arguments),
    /// Run a program on every engine, and compare
    Diff(Explorable<diff::Arguments>),
    /// Prove that untrusted input cannot influence trusted output, or show two runs in which it does
    Integrity(Explorable<integrity::Arguments>),
    /// Bound the cycles that one call of a function can take on the strict machine
    #[command(after_help = bound::EXAMPLES)]
    Bound(bound::Arguments),
    /// Prove that two functions finish alike and give the same results, or show arguments on which they differ
    Equiv(equiv::Arguments),
    /// Test the checkers, the interpreters, the machine and the BEU against one another on generated programs
    #[command(after_help = fuzz::EXAMPLES)]
    Fuzz(Box<Explorable<fuzz::Arguments>>),
    /// Join the reports of a campaign's shards, to the result of the whole
    Merge(Explorable<fuzz::MergeArguments>),
    /// List the typing and integrity rules with their premises, and the flaws of the printed figures
    Rules(rules::Arguments),
    /// Write a page that shows a run, a derivation or a counterexample, step by step
    Explore(explore::Arguments),
    /// Run a saved counterexample again, and say whether it still fails
    Replay(explore::ReplayArguments),
    /// Assemble a program into a binary, without checking its types
    Asm(assemble::AsmArguments),
    /// Print a binary as source that assembles again
    Disasm(assemble::DisasmArguments),
    /// Compile a Ribbit program to C, or a Low* program to WebAssembly
    Compile(calculus::CompileArguments),
    /// Prove that a netlist, or the BEU, cannot be bypassed
    Prove(Box<Explorable<prove::Arguments>>),
    /// Write the Binary Exclusion Unit as Verilog, BTOR2 or AIGER
    Beu(beu::Arguments),
    /// Lay out Zarf source
    Fmt(tools::format::Arguments),
    /// Write a starter project, with the examples
    Init(tools::init::Arguments),
    /// Say which outside programs are found, and what the others are for
    Doctor,
    /// Print a shell's completions for zarf
    Completions(tools::completions::Arguments),
}

impl Command {
    fn answer(self, console: &mut Console) -> Answer {
        match self {
            Command::Verify(arguments) => arguments.answer(console, verify::verify),
            Command::Check(arguments) => arguments.answer(console, check::check),
            Command::Run(arguments) => run::run(arguments, console),
            Command::Trace(arguments) => run::trace(arguments, console),
            Command::Diff(arguments) => arguments.answer(console, diff::diff),
            Command::Integrity(arguments) => arguments.answer(console, integrity::integrity),
            Command::Bound(arguments) => bound::bound(&arguments, console),
            Command::Equiv(arguments) => equiv::equiv(arguments, console),
            Command::Fuzz(arguments) => arguments.answer(console, fuzz::fuzz),
            Command::Merge(arguments) => arguments.answer(console, fuzz::merge),
            Command::Rules(arguments) => rules::rules(&arguments),
            Command::Explore(arguments) => explore::explore(arguments, console),
            Command::Replay(arguments) => explore::replay(arguments, console),
            Command::Asm(arguments) => assemble::asm(arguments, console),
            Command::Disasm(arguments) => assemble::disasm(arguments, console),
            Command::Compile(arguments) => calculus::compile(arguments, console),
            Command::Prove(arguments) => arguments.answer(console, prove::prove),
            Command::Beu(arguments) => beu::beu(arguments),
            Command::Fmt(arguments) => tools::format::format(&arguments, console),
            Command::Init(arguments) => tools::init::init(&arguments),
            Command::Doctor => Ok(tools::doctor::doctor()),
            Command::Completions(arguments) => {
                Ok(tools::completions::completions(&arguments, Arguments::<Command>::command()))
            }
        }
    }
}

fn main() -> ExitCode {
    if calculus::is_meant(std::env::args_os().skip(1)) {
        parse_and(calculus::Command::answer)
    } else {
        parse_and(Command::answer)
    }
}

fn parse_and<C: Subcommand>(answer: impl FnOnce(C, &mut Console) -> Answer) -> ExitCode {
    let arguments = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(error) if error.use_stderr() => return refuse(&error),
        Err(error) => error.exit(),
    };
    let (mut console, started) = (Console::new(arguments.json), Instant::now());
    let (Ok(mut report) | Err(mut report)) = answer(arguments.command, &mut console);
    if let Some(path) = &arguments.junit {
        report = junit::write(path, report, &console.sources, started.elapsed());
    }
    console.finish(report)
}

/// Wrong usage is reported in each form that was asked for, so that no earlier JUnit file stands for this run.
fn refuse(error: &clap::Error) -> ExitCode {
    let text = error.to_string();
    let cause = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
    let mut report = Report::error(cause.split_whitespace().collect::<Vec<_>>().join(" "));
    let console = Console::new(true);
    if let Some(path) = junit::named() {
        report = junit::write(&path, report, &console.sources, Duration::ZERO);
    }
    if std::env::args_os().any(|word| word == "--json") {
        console.finish(report)
    } else {
        error.exit()
    }
}
