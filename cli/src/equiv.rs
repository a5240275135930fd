//! `zarf equiv`.

use std::path::PathBuf;

use zarf_evidence::{Diagnostic, RuleSet, Verdict, nearest};
use zarf_isa::{FunctionId, Program};
use zarf_proofs::equiv::{self, Decider, Error, Obstacle, Options, Proof, Witness};

use crate::console::Console;
use crate::integrity::readable;
use crate::program::Subject;
use crate::report::{Answer, Report, counted};
use crate::solving::SolveFlags;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  zarf equiv examples/equiv/bits.zarf popcount popcount_loop
  zarf equiv examples/equiv/lists.zarf map_twice map_fused

The two must have the same type, and no input or output. The search takes up to 30 seconds,
unless --timeout says otherwise.
Verdicts: equivalent, different, unknown")]
pub(crate) struct Arguments {
    /// A .zarf or .zbin file
    file: PathBuf,
    /// A function of that file
    f: String,
    /// The function to compare it with
    g: String,
    #[command(flatten)]
    solving: SolveFlags,
}

pub(crate) fn equiv(arguments: Arguments, console: &mut Console) -> Answer {
    let (solving, mut options) = (arguments.solving.options(None, None)?, Options::default());
    (options.timeout, options.jobs) = (solving.timeout.unwrap_or(options.timeout), solving.jobs);
    let subject = Subject::open(&arguments.file, RuleSet::mended(), &mut console.sources)?;
    let program = readable(&subject, &arguments.file, &mut console.sources)?;
    let (f, g) = (find(&program, &arguments.f)?, find(&program, &arguments.g)?);
    let names = [arguments.f.as_str(), arguments.g.as_str()];
    Ok(match equiv::compare(&program, f, g, &options).map_err(refusal)? {
        equiv::Verdict::Equivalent(proof) => equivalent(&proof, names),
        equiv::Verdict::Different(witness) => different(&witness, names),
        equiv::Verdict::Unknown(obstacle) => {
            let reason = reason(obstacle, |it| if it == f { names } else { [names[1], names[0]] });
            Report::new(Verdict::Unknown).summary(&reason).field("reason", reason)
        }
    })
}

/// The file's own name hides a module's.
fn find(program: &Program, name: &str) -> Result<FunctionId, Diagnostic> {
    let named = (0..).map(FunctionId).zip(&program.functions).filter(|it| *it.1.name == *name);
    let own = named.min_by_key(|it| it.1.span.file());
    own.map(|it| it.0).ok_or_else(|| {
        let names = program.functions.iter().map(|function| function.name.as_str());
        Diagnostic::new(format!("there is no function `{}`", name.escape_debug()))
            .with_suggestion(nearest(name, names))
    })
}

fn refusal(error: Error) -> Report {
    match error {
        Error::Refused(refusal) => refusal.into(),
        error => error.diagnostic().clone().into(),
    }
}

fn equivalent(proof: &Proof, [f, g]: [&str; 2]) -> Report {
    let report = Report::new(Verdict::Equivalent).summary(format_args!(
        "`{f}` and `{g}` finish on the same arguments, with the same result"
    ));
    match proof {
        Proof::Execution { calls, decider, .. } => {
            let unrolled = match calls {
                0 => String::new(),
                _ => format!(", through {}", counted(*calls, "recursive call")),
            };
            let conclusion = match decider {
                Decider::Evaluation => "both come to the same term",
                Decider::Rewriting => "rewriting with egg makes the two results one",
                Decider::Diagrams => "binary decision diagrams show the results equal",
                _ => "Z3 shows the results equal",
            };
            report
                .line(format_args!("by symbolic execution of every path{unrolled}: {conclusion}"))
                .field("method", "symbolic-execution")
                .field("decided_by", decider.to_string())
        }
        Proof::Induction { claims, lemmas, .. } => {
            let indented =
                |lines: &[String]| lines.iter().map(|it| format!("  {it}")).collect::<Vec<_>>();
            let mut report = report.line("by induction:");
            report.lines.extend(indented(claims));
            report
                .lines
                .extend((!lemmas.is_empty()).then(|| "with these lemmas, each proved:".to_owned()));
            report.lines.extend(indented(lemmas));
            report.field("method", "induction").field("claims", claims).field("lemmas", lemmas)
        }
        _ => report,
    }
}

fn different(witness: &Witness, names: [&str; 2]) -> Report {
    let Witness { arguments, definitions, observer, results, .. } = witness;
    let mut report = Report::new(Verdict::Different).summary("the reference interpreter gives");
    for (name, result) in names.into_iter().zip(around_difference(results)) {
        let call = arguments.iter().fold(name.to_owned(), |call, it| {
            if it.contains(' ') { format!("{call} ({it})") } else { format!("{call} {it}") }
        });
        report = match observer {
            Some(observer) => report.line(format_args!("  {observer} ({call}) = {result}")),
            None => report.line(format_args!("  {call} = {result}")),
        };
    }
    report.lines.extend((!definitions.is_empty()).then(|| "where".to_owned()));
    report.lines.extend(definitions.iter().map(|it| format!("  {it}")));
    let report = report
        .field("arguments", arguments)
        .field("results", results)
        .field("definitions", definitions);
    observer.iter().fold(report, |report, observer| report.field("observer", observer))
}

/// Long results are cut to the place where they first differ. The JSON has them whole.
fn around_difference(results: &[String; 2]) -> [String; 2] {
    const SHOWN: usize = 400;
    let [one, other] = results;
    let same = one.bytes().zip(other.bytes()).take_while(|(a, b)| a == b).count();
    results.each_ref().map(|result| {
        let start = if same < SHOWN / 2 || result.len() <= SHOWN { 0 } else { same - SHOWN / 2 };
        let [start, end] = [start, start + SHOWN].map(|at| result.floor_char_boundary(at));
        let dots = |is_cut| if is_cut { "..." } else { "" };
        format!("{}{}{}", dots(start > 0), &result[start..end], dots(end < result.len()))
    })
}

/// `named` gives a function's name, and then the other's.
fn reason<'a>(obstacle: Obstacle, named: impl Fn(FunctionId) -> [&'a str; 2]) -> String {
    match obstacle {
        Obstacle::Timeout => {
            "no proof and no difference in the time allowed; --timeout gives more".to_owned()
        }
        Obstacle::Finishing { refined } => {
            let [one, other] = named(refined);
            format!(
                "wherever `{one}` finishes, `{other}` does too, with the same result; but `{one}` may not \
                 finish where `{other}` does, if it or a function given to it loops"
            )
        }
        Obstacle::Unfinished { function } => {
            let [one, other] = named(function);
            format!(
                "no results were found to differ, but on some arguments `{other}` finished, and `{one}` ran out of steps first"
            )
        }
        _ => {
            "no difference was found, and no proof: one may need a lemma that could not be guessed"
                .to_owned()
        }
    }
}
