//! `zarf diff`

mod lazy;

use std::path::PathBuf;

use zarf_evidence::Verdict;
use zarf_fuzz::{Case, Specimen};
use zarf_isa::{Agreement, Inputs};

use crate::against;
use crate::console::Console;
use crate::explore::Finding;
use crate::program::{Engine, Ran, RuleFlags, RunFlags, Subject};
use crate::report::{Answer, Report, counted};

/// The fuel of each engine in a comparison, unless `--fuel` gives another.
pub(crate) const DEFAULT_FUEL: u64 = 20_000_000;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  zarf diff examples/sort.zarf --in 0=3,30,10,20
  zarf diff examples/sort.zarf --in 0=3,30,10,20 --rules printed
  zarf diff examples/sort.zarf --in 0=3,30,10,20 --against 'python3 examples/against/interpreter.py'
  zarf diff examples/micro/hanoi.zarf --in 0=5 --lazy

Each engine has 20,000,000 steps unless --fuel says otherwise.
When the strict engines agree, the lazy ones run too, and a line says how their run differs.
Verdicts: agree, disagree, unknown")]
pub(crate) struct Arguments {
    /// A .zarf or .zbin file
    file: PathBuf,
    /// Allow `let rec`, compare the lazy machine with its reference, and say how a strict run differs
    #[arg(long, conflicts_with = "against")]
    lazy: bool,
    #[command(flatten)]
    flags: RunFlags,
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten, next_help_heading = "Someone else's implementation")]
    peer: against::Flags,
}

pub(crate) fn diff(mut arguments: Arguments, console: &mut Console) -> Answer {
    arguments.flags.is_lazy = arguments.lazy;
    arguments.flags.fuel.get_or_insert(DEFAULT_FUEL);
    let inputs = arguments.flags.inputs(&mut console.sources)?;
    console.explorer.reads([&arguments.file])?;
    console.explorer.found(|| {
        Finding::run(&arguments.file, arguments.rules.spell(), &inputs, &arguments.flags)
    });
    let subject =
        Subject::open(&arguments.file, arguments.rules.rule_set()?, &mut console.sources)?;
    let judged = ask_command(&arguments, &subject, &inputs, console)?;
    let runs = match (subject.expect_runnable(&arguments.flags), &judged) {
        (Ok(()), _) => on_every_engine(&subject, &inputs, &arguments.flags)?,
        // A command that checks has had its say on the rejection.
        (Err(_), Some(judged)) if judged.verdict != Verdict::Unknown => Vec::new(),
        (Err(refusal), _) => return Err(refusal),
    };
    let (verdict, detail) = match (compare(&runs), &judged) {
        ((Verdict::Disagree, detail), _) => (Verdict::Disagree, detail),
        (_, Some(it)) if it.verdict != Verdict::Agree => (it.verdict, it.detail.clone()),
        (_, Some(_)) if runs.is_empty() => {
            (Verdict::Agree, "it is ill typed, and the command says what zarf does".into())
        }
        ((verdict, detail), Some(it)) => (verdict, format!("{detail}; {}", it.detail)),
        (own, None) => own,
    };

    let is_plain = !arguments.lazy && judged.is_none() && subject.rules.is_mended();
    let aside = match verdict {
        Verdict::Agree if is_plain => {
            Some(lazy::Aside::of(&subject, &inputs, &mut arguments.flags, &runs)?)
        }
        _ => None,
    };
    let (verdict, detail) = match aside.as_ref().and_then(lazy::Aside::disagreement) {
        Some(detail) => {
            let Arguments { file, flags, .. } = &arguments;
            console.explorer.found(|| Finding::run(file, Vec::new(), &inputs, flags));
            (Verdict::Disagree, detail)
        }
        None => (verdict, detail),
    };

    let mut report = Report::new(verdict);
    for ran in runs.iter().chain(aside.iter().flat_map(lazy::Aside::runs)) {
        report = report.line(format_args!(
            "{:<16}{:<17}{}",
            ran.engine.title(),
            ran.verdict(),
            outline(ran)
        ));
    }
    report = judged.iter().fold(report, |report, judged| judged.add_to(report));
    report = aside.iter().fold(report, |report, aside| aside.add_to(report));
    if verdict == Verdict::Disagree {
        report.diagnostics.extend(runs.iter().filter_map(Ran::fault).take(1));
    }
    Ok(arguments.rules.mark(with_runs(report.summary(&detail).field("detail", detail), &runs)))
}

/// Puts the program to the command of `--against`, if there is one.
fn ask_command(
    arguments: &Arguments,
    subject: &Subject,
    inputs: &Inputs,
    console: &mut Console,
) -> Result<Option<against::Judged>, Report> {
    let Arguments { file, flags, peer, .. } = arguments;
    if peer.against.is_none() {
        return Ok(None);
    } else if !subject.rules.is_mended() {
        return Err(Report::error(
            "--against compares with the mended rules, and so goes with no others",
        ));
    }
    let specimen = match subject.is_binary {
        true => Specimen::Image(subject.binary()?.image().to_vec()),
        false => Specimen::Program(subject.program()?.clone()),
    };
    let fuel = flags.fuel.unwrap_or(DEFAULT_FUEL);
    let judged = peer.judge(&Case::new(specimen, inputs.clone(), false), fuel)?;
    if let Some(lapse) = judged.lapse.clone() {
        console.explorer.found(|| {
            Ok(Finding::run(file, Vec::new(), inputs, flags)?.against(peer, fuel, *lapse))
        });
    }
    Ok(Some(judged))
}

pub(crate) fn on_every_engine(
    subject: &Subject,
    inputs: &Inputs,
    flags: &RunFlags,
) -> Result<Vec<Ran>, Report> {
    if flags.is_lazy {
        return lazy::runs(subject, inputs, flags);
    }
    Engine::STRICT.iter().map(|engine| engine.run(subject, inputs, flags, None)).collect()
}

/// Adds the fields `steps`, which all the engines got through, and `engines`.
pub(crate) fn with_runs(report: Report, runs: &[Ran]) -> Report {
    let report = report.field("steps", fewest_steps(peers(runs)));
    let report = lazy::relation_name(runs).iter().fold(report, |it, name| it.field("strict", name));
    report.field("engines", entries(runs))
}

fn entries(runs: &[Ran]) -> impl serde::Serialize {
    #[derive(serde::Serialize)]
    struct Entry<F> {
        engine: Engine,
        verdict: Verdict,
        #[serde(flatten)]
        fields: F,
    }
    let engines = runs.iter().map(|ran| Entry {
        engine: ran.engine,
        verdict: ran.verdict(),
        fields: ran.fields(),
    });
    engines.collect::<Vec<_>>()
}

/// The runs that must be the same: all, but for a strict one that is set beside lazy ones.
pub(crate) fn peers(runs: &[Ran]) -> &[Ran] {
    runs.chunk_by(|one, next| one.engine.is_lazy() == next.engine.is_lazy()).next().unwrap_or(runs)
}

fn fewest_steps(runs: &[Ran]) -> u64 {
    runs.iter().map(|ran| ran.run.steps).min().unwrap_or(0)
}

/// A run in one short line.
pub(crate) fn outline(ran: &Ran) -> String {
    const LONGEST: usize = 40;
    let ending = if ran.run.ending.is_cut_off() { String::new() } else { ran.ending() + "; " };
    let ending = if ending.len() > LONGEST {
        format!("{}...; ", &ending[..ending.floor_char_boundary(LONGEST)])
    } else {
        ending
    };
    format!("{ending}{}, {}", counted(ran.run.outputs.len(), "output"), ran.effort())
}

/// The verdict on some runs of one program, and the reason for it.
pub(crate) fn compare(runs: &[Ran]) -> (Verdict, String) {
    lazy::beside_strict(compare_peers(peers(runs)), runs)
}

fn compare_peers(runs: &[Ran]) -> (Verdict, String) {
    let steps = counted(fewest_steps(runs), "step");
    let mut verdict = (
        Verdict::Agree,
        format!("the same ending and outputs on {} engines, over {steps}", runs.len()),
    );
    for (position, one) in runs.iter().enumerate() {
        for other in &runs[position + 1..] {
            let differing = |what: String, show: &dyn Fn(&Ran) -> String| {
                let sides =
                    [one, other].map(|ran| format!("{} ({})", show(ran), ran.engine.title()));
                (Verdict::Disagree, format!("{what} is {}", sides.join(" against ")))
            };
            match one.run.compare(&other.run) {
                Agreement::Same => {}
                Agreement::SameSoFar => {
                    let extent = match (one.nodes_read(), other.nodes_read()) {
                        (Some(nodes), Some(_)) => {
                            format!("the value's first {}", counted(nodes, "node"))
                        }
                        _ => steps.clone(),
                    };
                    verdict =
                        (Verdict::Unknown, format!("no difference in {extent}, and then a limit"))
                }
                Agreement::OutputsDiffer(at) => {
                    let write = |ran: &Ran| {
                        ran.run.outputs.get(at).map(|(port, word)| format!("{word} to port {port}"))
                    };
                    return differing(format!("output {}", at + 1), &|ran| {
                        write(ran).unwrap_or("missing".to_owned())
                    });
                }
                Agreement::EndingsDiffer => {
                    return differing("the ending".to_owned(), &|ran| {
                        format!("{}: {:.200}", ran.verdict(), ran.ending())
                    });
                }
            }
        }
    }
    verdict
}
