//! `zarf explore`

use std::path::{Path, PathBuf};

use zarf_checker::Options;
use zarf_evidence::{Diagnostic, Sources, Status, Verdict};
use zarf_isa::Inputs;
use zarf_netlist::Format;
use zarf_proofs::integrity;

use super::finding::Case;
use super::{Finding, page, replay, saved};
use crate::console::Console;
use crate::files;
use crate::program::{Checker, RuleFlags, RunFlags, Subject};
use crate::report::{Answer, Report};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  zarf explore examples/sort.zarf --in 0=3,30,10,20 --heap 40 -o sort.html
  zarf explore examples/sha1.zarf --around 5000 -o sha1.html
  zarf explore examples/integrity/pump_leaky.zarf -o leak.html
  zarf explore counterexample.json -o page.html

The page shows why a program is rejected, where the engines disagree, or how it leaks; and otherwise its run.
Without --in, it looks for a leak if anything is trusted, and gives each port small seeded words.
For a netlist, use `zarf prove --explore`.")]
pub(crate) struct Arguments {
    /// A .zarf or .zbin file, or one that --save wrote
    file: PathBuf,
    /// The page to write
    #[arg(short, long, value_name = "PAGE.html")]
    output: PathBuf,
    /// Open the page at this step or cycle, and keep those around it
    #[arg(long, value_name = "STEP")]
    around: Option<u64>,
    /// Allow `let rec`, and show the run on the lazy engines
    #[arg(long)]
    lazy: bool,
    #[command(flatten)]
    flags: RunFlags,
    #[command(flatten)]
    rules: RuleFlags,
}

pub(crate) fn explore(mut arguments: Arguments, console: &mut Console) -> Answer {
    let (file, output) = (arguments.file.clone(), arguments.output.clone());
    files::expect_different(&file, &output)?;
    super::expect_folder(&output)?;
    let (bytes, inputs) = (files::read(&file)?, arguments.flags.inputs(&mut console.sources)?);
    let finding = if saved::is_saved(&file, &bytes) {
        let RunFlags { fuel, heap, unchecked, .. } = arguments.flags;
        let has_limits = fuel.is_some() || heap.is_some() || unchecked || arguments.lazy;
        if has_limits || inputs != Inputs::new() || !arguments.rules.spell().is_empty() {
            return Err(Report::error(
                "a saved counterexample has its own inputs, limits and rules",
            ));
        }
        saved::FORMAT.parse(&file, &bytes)?
    } else if Format::of(&file).is_some()
        || file.extension().is_some_and(|it| it == "v" || it == "sv")
    {
        let help = "`zarf prove NETLIST --explore PAGE.html` looks for a bypass, and shows it";
        return Err(Diagnostic::new("a netlist has no run of its own to show")
            .with_help(help)
            .into());
    } else {
        arguments.flags.is_lazy = arguments.lazy;
        arguments.flags.fuel.get_or_insert(crate::diff::DEFAULT_FUEL);
        of_program(&arguments, inputs, &mut console.sources)?
    };
    show(finding, &output, arguments.around, &mut console.sources)
}

/// Writes a finding's page. It gives today's verdict, which a saved file's may no longer be.
pub(crate) fn show(
    finding: Finding,
    output: &Path,
    around: Option<u64>,
    sources: &mut Sources,
) -> Answer {
    let today = replay::again(&finding, sources)?;
    let mut finding = finding.concluded(&today);
    if today.verdict == Verdict::Passed {
        match finding.case {
            Case::Check { .. } => finding.verdict = Verdict::Accepted.to_string(),
            Case::Run { .. } => finding.verdict = Verdict::Agree.to_string(),
            _ => {}
        }
    }
    let notes = page::write(output, &finding, around)?;
    let shows = if today.verdict.status() == Status::Fails {
        format!("{}: {}", finding.verdict, finding.summary)
    } else {
        "no failure".to_owned()
    };
    Ok(Report { lines: notes, ..Report::new(Verdict::Written) }
        .summary(format_args!("{}, which shows {shows}", output.display()))
        .field("page", output.to_string_lossy())
        .field("shows", &finding.verdict))
}

/// What there is most to see about a program.
fn of_program(
    arguments: &Arguments,
    mut inputs: Inputs,
    sources: &mut Sources,
) -> Result<Finding, Report> {
    let Arguments { file, flags, rules, lazy, .. } = arguments;
    let types = |by| Finding::check(file, rules.spell(), &[by], *lazy);
    let subject = match Subject::open(file, rules.rule_set()?, sources) {
        Err(report) if report.verdict == Verdict::Rejected => return types(Checker::Rules),
        opened => opened?,
    };
    if subject.expect_runnable(flags).is_err() {
        return types(Checker::before_running(&subject));
    }
    if !flags.has_words() {
        if !lazy && let Some(analysis) = leak_of(&subject) {
            return Finding::leak(file, rules.spell(), &[], &analysis);
        }
        crate::verify::seeded::feed(&subject, &mut inputs, flags, 0)?;
    }
    Finding::run(file, rules.spell(), &inputs, flags)
}

pub(super) fn leak_of(subject: &Subject) -> Option<integrity::Analysis> {
    let mut options = integrity::Options::default();
    options.timeout = std::time::Duration::from_secs(10);
    let analysis =
        integrity::analyse(subject.program_to_check(Options::default()).ok()?, &options).ok()?;
    matches!(analysis.verdict, integrity::Verdict::Insecure(_)).then_some(analysis)
}
