//! `zarf fuzz FILE --property F`

use std::path::{Path, PathBuf};

use indicatif::HumanCount;
use serde_json::json;
use zarf_campaign::shrink;
use zarf_checker::{Options, rules};
use zarf_evidence::{RuleSet, Sources, Verdict};
use zarf_fuzz::{Argument, Outcomes, UserProperty};
use zarf_isa::{Ending, Inputs, Program, Value};
use zarf_semantics::big;

use super::counterexample::SHRINK_ATTEMPTS;
use super::{Arguments, summary};
use crate::console::Console;
use crate::explore::Finding;
use crate::files;
use crate::program::{Checker, InputFlags, Subject};
use crate::report::{Answer, Report, counted};

#[derive(clap::Args)]
#[group(id = "own_property")]
#[command(next_help_heading = "A property of your own")]
pub(super) struct Flags {
    /// The .zarf or .zbin file that has the property
    #[arg(requires = "property")]
    file: Option<PathBuf>,
    /// Call this function on generated arguments, and shrink any for which it returns 0
    #[arg(long, value_name = "FUNCTION", requires = "file", conflicts_with_all = ["replay", "output", "rules", "without"])]
    property: Option<String>,
    /// The steps that one call may take [default: 100000]
    #[arg(long, value_name = "STEPS", requires = "property", conflicts_with = "replay")]
    fuel: Option<u64>,
}

impl Flags {
    pub(super) fn chosen(&self) -> Option<(&Path, &str)> {
        self.file.as_deref().zip(self.property.as_deref())
    }
}

/// The function under test, and how it is run.
struct Question<'a> {
    path: &'a Path,
    program: &'a Program,
    function: &'a str,
    inputs: Inputs,
    fuel: u64,
}

pub(super) fn test(
    arguments: &Arguments,
    path: &Path,
    function: &str,
    console: &mut Console,
) -> Answer {
    let inputs = arguments.inputs.inputs(&mut console.sources)?;
    console.explorer.reads([&path.to_owned()])?;
    let subject = Subject::open(path, RuleSet::mended(), &mut console.sources)?;
    Checker::before_running(&subject).check(&subject, Options::default()).outcome?;
    let (program, fuel) =
        (subject.program()?, arguments.property.fuel.unwrap_or(UserProperty::DEFAULT_FUEL));
    let property =
        UserProperty::new(program, function)?.with_inputs(inputs.clone()).with_fuel(fuel);
    arguments.shards.depend_on(path, &format!("{program}{:?}", InputFlags::spell(&inputs)))?;
    let question = Question { path, program, function, inputs, fuel };

    let (campaign, cancel) = arguments.campaign();
    let (found, _bar) = arguments.run(&campaign, &property);
    let Some(failure) = found.failure() else {
        return Ok(question.tally(&found).summary(summary::extent(&found, arguments.has_end())));
    };
    let index = failure.index;
    let case = campaign
        .case(&property, index)
        .map_err(|cause| Report::error(format!("case {index} cannot be made: {cause}")))?;
    let mut attempts = 0..SHRINK_ATTEMPTS;
    let go_on = || attempts.next().is_some() && !cancel.is_cancelled();
    let (case, violation) = shrink(&property, case, failure.violation.clone(), go_on);

    let command = question.command(&case);
    console
        .explorer
        .found(|| Finding::call(path, program, property.caller(&case), &question.inputs, fuel));
    let details = json!({
        "index": index, "property": violation.property, "message": violation.message,
        "replay": command,
    });
    let report = question.show(question.tally(&found), &case).field("failure", details);
    let report =
        report.summary(format_args!("case {index} of seed {} breaks {violation}", arguments.seed));
    Ok(command.iter().fold(report, |report, it| report.line(format_args!("replay: {it}"))))
}

impl Question<'_> {
    /// The verdict, and how the cases ended.
    fn tally(&self, found: &summary::Found) -> Report {
        let Outcomes { held, out_of_fuel, out_of_input, .. } = Outcomes::of(found);
        let inconclusive = out_of_fuel + out_of_input;
        let verdict = match summary::verdict(found) {
            Verdict::Passed if held <= inconclusive => Verdict::Unknown,
            verdict => verdict,
        };
        let steps = counted(self.fuel, "step");
        let reasons = [
            (out_of_fuel, format!("out of memory, or of the {steps} that `--fuel` allows")),
            (out_of_input, "out of input, which `--in` and `--idle` give".to_owned()),
        ];
        let mut report = summary::fields(Report::new(verdict), found)
            .field("held", held)
            .field("inconclusive", inconclusive)
            .line(format_args!("`{}` held in {}", self.function, counted(held, "case")));
        for (count, reason) in reasons.iter().filter(|(count, _)| *count > 0) {
            report = report.line(format_args!("{} inconclusive: {reason}", HumanCount(*count)));
        }
        report
    }

    fn show(&self, mut report: Report, case: &[Argument]) -> Report {
        let printed: Vec<String> = case.iter().map(|it| it.printed(self.program)).collect();
        let spelt: Vec<String> = case.iter().map(|it| it.spelt(self.program)).collect();
        for (number, (printed, spelt)) in (1..).zip(printed.iter().zip(&spelt)) {
            let more = if printed == spelt { String::new() } else { format!(", that is {spelt}") };
            report = report.line(format_args!("    argument {number}: {printed}{more}"));
        }
        report.field("arguments", printed).field("arguments_in_full", spelt)
    }

    /// The command that makes the call again, if it really gets 0. It does not when an argument has no
    /// source text, or needs a constructor that another of its name hides.
    fn command(&self, case: &[Argument]) -> Option<String> {
        let spelt: Vec<String> = case.iter().map(|it| it.spelt(self.program)).collect();
        let values: Vec<&str> = spelt.iter().map(String::as_str).collect();
        let call = self.program.with_call(&mut Sources::new(), self.function, &values).ok()?;
        rules::check(&call.for_checking, Options::default(), &RuleSet::mended()).ok()?;
        let options = zarf_semantics::Options::default().with_fuel(Some(self.fuel));
        let ending = big::run(&call.for_running, &self.inputs, &options).ending;
        (ending == Ending::Finished(Value::int(0))).then(|| {
            let (file, function) = (files::quoted(self.path), files::shell_word(self.function));
            let start = format!("zarf run {file} --call {function}");
            let values = values.iter().map(|value| format!("--arg {}", files::shell_word(value)));
            let words = [start].into_iter().chain(values).chain(InputFlags::spell(&self.inputs));
            words.collect::<Vec<_>>().join(" ")
        })
    }
}
