//! `zarf run` and `zarf trace`

use std::fmt;
use std::path::PathBuf;

use zarf_evidence::{Step, Verdict, Watcher};
use zarf_isa::{Inputs, Value};

use crate::console::Console;
use crate::program::{Engine, Ran, RuleFlags, RunFlags, Subject};
use crate::report::{Answer, Report, counted};

pub(crate) const RUN_EXAMPLES: &str = "\
Examples:
  zarf run examples/sort.zarf --in 0=3,30,10,20
  zarf run examples/crc32.zarf --in 0=@bytes.txt --heap 4096
  zarf run examples/sort.zarf --engine big --call length --arg 'Cons 7 Nil'
  zarf run examples/primes.zarf --engine lazy --nodes 21

Verdicts: finished, input-exhausted, fault, out-of-fuel, out-of-memory, rejected";

pub(crate) const TRACE_EXAMPLES: &str = "\
Examples:
  zarf trace examples/sort.zarf --in 0=2,20,10 --engine small    the small-step rules
  zarf trace examples/sort.zarf --in 0=2,20,10 --engine big      the big-step derivation
  zarf trace examples/sort.zarf --in 0=2,20,10 --fuel 50         the machine's first steps";

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A .zarf or .zbin file
    file: PathBuf,
    /// What runs it [default: strict]
    #[arg(long)]
    engine: Option<Engine>,
    /// Short for `--engine lazy`, unless that names another
    #[arg(long)]
    lazy: bool,
    /// Read and print only this many nodes of the value. A lazy engine evaluates no more than those
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..Value::MAX_NODES as i64))]
    nodes: Option<u32>,
    /// Start at this function, in place of `main`
    #[arg(long, value_name = "FUNCTION")]
    call: Option<String>,
    /// Arguments for `--call`, written as values print: `-1`, `'Cons 1 Nil'`
    #[arg(long = "arg", value_name = "VALUE", num_args = 1.., requires = "call", allow_negative_numbers = true)]
    values: Vec<String>,
    #[command(flatten)]
    flags: RunFlags,
    #[command(flatten)]
    rules: RuleFlags,
}

pub(crate) fn run(mut arguments: Arguments, console: &mut Console) -> Answer {
    let answer = prepare(&mut arguments, console).and_then(|(subject, inputs)| {
        Ok(report(
            &arguments.engine().run(&subject, &inputs, &arguments.flags, None)?,
            console.json,
        ))
    });
    arguments.mark(answer)
}

pub(crate) fn trace(mut arguments: Arguments, console: &mut Console) -> Answer {
    let answer = prepare(&mut arguments, console).and_then(|(subject, inputs)| {
        let is_json = console.json;
        traced(console, |watcher| {
            let ran = arguments.engine().run(&subject, &inputs, &arguments.flags, Some(watcher))?;
            Ok(report(&ran, is_json))
        })
    });
    arguments.mark(answer)
}

/// Prints each step of a run as it is taken.
pub(crate) fn traced(console: &mut Console, run: impl FnOnce(Watcher) -> Answer) -> Answer {
    let mut number = 0;
    let report = run(&mut |Step { rule, depth, span, text, .. }| {
        number += 1;
        let at = console.sources.locate(span);
        let file = at.map(|_| console.sources.name(span.file()).to_owned());
        let line = at.map(|at| at.line);
        console.item("trace", &Line { step: number, rule, depth, text, file, line })
    })?;
    Ok(if number == 0 { report.field("trace", [0; 0]) } else { report })
}

impl Arguments {
    fn engine(&self) -> Engine {
        self.engine.unwrap_or(Engine::machine(self.lazy))
    }

    /// Says which rules a run or a rejection was under, if not the real ones.
    fn mark(&self, answer: Answer) -> Answer {
        let has_rules = matches!(self.engine(), Engine::Big | Engine::Small);
        let report = match answer {
            Err(report) if report.verdict == Verdict::Error => return Err(report),
            Ok(report) if !has_rules && !self.rules.rule_set()?.is_mended() => {
                report.line("this engine has no rules to vary, so only the type check did; try `--engine small`")
            }
            Ok(report) | Err(report) => report,
        };
        Ok(self.rules.mark(report))
    }
}

/// The program to run, once it may, and its inputs.
fn prepare(arguments: &mut Arguments, console: &mut Console) -> Result<(Subject, Inputs), Report> {
    arguments.flags.is_lazy = arguments.engine().is_lazy();
    arguments.flags.value_nodes = arguments.nodes.map(|nodes| nodes as usize);
    let inputs = arguments.flags.inputs(&mut console.sources)?;
    let subject =
        Subject::open(&arguments.file, arguments.rules.rule_set()?, &mut console.sources)?;
    subject.expect_runnable(&arguments.flags).map_err(|mut refusal| {
        if arguments.lazy && !arguments.flags.is_lazy {
            let note = "`--engine` names a strict engine, so `--lazy` has no effect";
            let last = refusal.diagnostics.pop();
            refusal.diagnostics.extend(last.map(|it| it.with_note(note)));
        }
        refusal
    })?;
    let Some(function) = &arguments.call else { return Ok((subject, inputs)) };

    let values: Vec<&str> = arguments.values.iter().map(String::as_str).collect();
    let call = subject.program()?.with_call(&mut console.sources, function, &values)?;
    Subject::of(call.for_checking, subject.rules.clone()).expect_runnable(&arguments.flags)?;
    Ok((Subject::of(call.for_running, subject.rules), inputs))
}

fn report(ran: &Ran, is_json: bool) -> Report {
    const WORDS_PER_LINE: usize = 12;
    let mut report = Report::new(ran.verdict());
    report.diagnostics.extend(ran.fault());
    if is_json {
        return report.fields(ran.fields());
    }
    for writes in ran
        .run
        .outputs
        .chunk_by(|one, next| one.0 == next.0)
        .flat_map(|run| run.chunks(WORDS_PER_LINE))
    {
        let words: Vec<String> = writes.iter().map(|(_, word)| word.to_string()).collect();
        report = report.line(format_args!("port {}: {}", writes[0].0, words.join(" ")));
    }
    let cut = ran.nodes_read().map(|nodes| {
        format!(
            "the value goes on past the {} read; `--nodes N` reads and prints N",
            counted(nodes, "node")
        )
    });
    cut.into_iter().fold(report.summary(ran.ending()), Report::line).line(ran.effort())
}

/// One step of a trace.
#[derive(serde::Serialize)]
struct Line {
    step: u64,
    rule: &'static str,
    depth: usize,
    text: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<usize>,
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// Past this depth a number stands for the indentation.
        const DEEPEST: usize = 16;
        write!(
            f,
            "{:>6}  {:<19} {:indent$}",
            self.step,
            self.rule,
            "",
            indent = 2 * self.depth.min(DEEPEST)
        )?;
        if self.depth > DEEPEST {
            write!(f, "[{}] ", self.depth)?;
        }
        f.write_str(&self.text)
    }
}
