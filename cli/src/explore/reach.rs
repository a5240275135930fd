//! How far the runs of a saved case get. Another program may use up the saved inputs before the point of failure.

use zarf_evidence::{RuleSet, Sources};
use zarf_isa::{Ending, Run};

use super::finding::Case;
use super::replay::compare_runs;
use crate::diff;
use crate::report::Report;

pub(super) struct Reach(Vec<Run>);

impl Reach {
    /// Empty for a case that has no runs, or whose program does not run.
    pub(super) fn of(case: &Case) -> Reach {
        Reach(runs(case, &mut Sources::new()).unwrap_or_default())
    }

    /// A port that ran dry where the other's did not, or after fewer writes.
    pub(super) fn falls_short_of(&self, other: &Reach) -> Option<i32> {
        self.0.iter().zip(&other.0).find_map(|(run, other)| match (&run.ending, &other.ending) {
            (_, Ending::InputExhausted(_)) if run.outputs.len() >= other.outputs.len() => None,
            (Ending::InputExhausted(port), _) => Some(*port),
            _ => None,
        })
    }
}

fn runs(case: &Case, sources: &mut Sources) -> Result<Vec<Run>, Report> {
    Ok(match case {
        Case::Run { program, inputs, limits } => {
            let subject = program.subject(program.rule_flags()?.rule_set()?, sources)?;
            let runs = diff::on_every_engine(&subject, &inputs.inputs(), &limits.flags()?)?;
            runs.into_iter().take(1).map(|ran| ran.run).collect()
        }
        Case::Leak { program, runs: Some(runs), fuel, .. } => {
            let subject = program.subject(RuleSet::mended(), sources)?;
            let inputs = runs.each_ref().map(|it| it.inputs());
            compare_runs(subject.program()?, &inputs, *fuel)?.0.into()
        }
        _ => Vec::new(),
    })
}
