//! `zarf diff`: the two lazy engines, with the strict machine beside them.

use zarf_evidence::Verdict;
use zarf_isa::{Ending, Inputs};
use zarf_semantics::need::Relation;

use crate::program::{Engine, Ran, RunFlags, Subject};
use crate::report::{Report, counted};

/// About how many words the collector may copy in a lazy run that was not asked for.
const MOST_COPIED: u64 = 1 << 28;

/// The runs by need and on the lazy machine, and then the strict machine's, unless there is a `let rec`.
pub(super) fn runs(
    subject: &Subject,
    inputs: &Inputs,
    flags: &RunFlags,
) -> Result<Vec<Ran>, Report> {
    let run = |engine: Engine, inputs| engine.run(subject, inputs, flags, None);
    let mut runs = vec![run(Engine::Need, inputs)?, run(Engine::Lazy, inputs)?];
    if subject.program()?.first_recursive_let().is_none() {
        let (mut strict, nothing) = (run(Engine::Strict, inputs)?, Inputs::new());
        strict.has_read = *inputs != nothing
            && matches!(strict.run.ending, Ending::Finished(_))
            && matches!(run(Engine::Strict, &nothing)?.run.ending, Ending::InputExhausted(_));
        runs.push(strict);
    }
    Ok(runs)
}

/// The lazy runs that `diff` makes unasked, once the strict engines agree. Only a disagreement changes its verdict.
pub(super) struct Aside {
    runs: Vec<Ran>,
    verdict: Verdict,
    detail: String,
}

impl Aside {
    /// Leaves `flags` as those of the lazy runs, whose limits follow the strict machine's effort.
    pub(super) fn of(
        subject: &Subject,
        inputs: &Inputs,
        flags: &mut RunFlags,
        strict: &[Ran],
    ) -> Result<Aside, Report> {
        // A program that ends only by reading may loop when nothing demands its reads.
        let enough = super::fewest_steps(strict).saturating_mul(20).saturating_add(100_000);
        (flags.is_lazy, flags.fuel) = (true, flags.fuel.map(|fuel| fuel.min(enough)));
        // One that calls `gc` in a loop, while thunks pile up, would take quadratic time.
        if let Some((_, collections @ 256..)) = strict.iter().find_map(|ran| ran.cost) {
            flags.heap.get_or_insert((MOST_COPIED / collections).max(4096) as usize);
        }
        Ok(Aside::new(runs(subject, inputs, flags)?))
    }

    fn new(runs: Vec<Ran>) -> Aside {
        let (verdict, detail) = super::compare(&runs);
        Aside { runs, verdict, detail }
    }

    pub(super) fn runs(&self) -> &[Ran] {
        super::peers(&self.runs)
    }

    pub(super) fn disagreement(&self) -> Option<String> {
        (self.verdict == Verdict::Disagree).then(|| self.detail.clone())
    }

    /// Adds a line, and the field `lazy`.
    pub(super) fn add_to(&self, report: Report) -> Report {
        let Aside { runs, verdict, detail } = self;
        let field = serde_json::json!({
            "verdict": verdict, "detail": detail,
            "strict": relation_name(runs), "engines": super::entries(self.runs()),
        });
        report.line(format_args!("lazily: {detail}")).field("lazy", field)
    }
}

/// The lazy machine's run, the strict one's, and how they stand, if the runs are such.
fn related(runs: &[Ran]) -> Option<(&Ran, &Ran, Relation)> {
    let [.., lazy @ Ran { engine: Engine::Lazy, .. }, strict] = runs else { return None };
    Some((lazy, strict, Relation::of(&strict.run, &lazy.run, || strict.has_read)))
}

/// Says in a word how the strict run differs.
pub(super) fn relation_name(runs: &[Ran]) -> Option<&'static str> {
    Some(match related(runs)?.2 {
        Relation::Same => "same",
        Relation::Writes { .. } => "other-outputs",
        Relation::Reads => "other-reads",
        Relation::Unfinished => "unfinished",
        Relation::WrongEnding | Relation::WrongWrite(..) => "disagrees",
        _ => "unknown",
    })
}

/// The verdict on the lazy runs, and its reason, with what the strict run adds to them.
pub(super) fn beside_strict(
    (verdict, detail): (Verdict, String),
    runs: &[Ran],
) -> (Verdict, String) {
    let Some((lazy, strict, relation)) = related(runs).filter(|_| verdict != Verdict::Disagree)
    else {
        return (verdict, detail);
    };
    let remark = match relation {
        Relation::Same => "the strict run is the same".to_owned(),
        Relation::Writes { undemanded, reordered } => {
            let all = counted(strict.run.outputs.len(), "write");
            let how = match (undemanded, reordered) {
                (0, _) => format!("its {all} are demanded in another order"),
                (_, false) => format!("nothing demands {undemanded} of its {all}"),
                (_, true) => {
                    format!("nothing demands {undemanded} of its {all}, and the rest are reordered")
                }
            };
            format!(
                "the strict run has the same value and other outputs, which is no disagreement: {how}"
            )
        }
        Relation::Reads
            if lazy.run.ending.is_cut_off()
                && strict.run.outputs.starts_with(&lazy.run.outputs) =>
        {
            "up to that limit the strict run has the same outputs".to_owned()
        }
        Relation::Reads => {
            let what = if lazy.run.outputs == strict.run.outputs {
                "ends otherwise"
            } else {
                "has other outputs"
            };
            format!(
                "the strict run {what}, which is no disagreement: it reads input, and lazily only the \
                 reads and writes that are demanded happen, in the order of demand"
            )
        }
        Relation::Unfinished => {
            format!("the strict run ends as {}, so it is not compared", strict.verdict())
        }
        Relation::WrongEnding => {
            let [lazy, strict] =
                [lazy, strict].map(|it| format!("{}: {:.200}", it.verdict(), it.ending()));
            let detail = format!(
                "with no input read, the ending is {lazy} (lazy) against {strict} (strict)"
            );
            return (Verdict::Disagree, detail);
        }
        Relation::WrongWrite(port, word) => {
            let detail =
                format!("{word} is written to port {port} more often lazily than strictly");
            return (Verdict::Disagree, detail);
        }
        _ => return (Verdict::Unknown, format!("{detail}; the strict run finishes")),
    };
    (verdict, format!("{detail}; {remark}"))
}

#[cfg(test)]
mod tests {
    use zarf_evidence::{RuleSet, Sources};

    use super::*;

    #[test]
    fn a_lazy_value_that_is_not_the_strict_one_is_a_disagreement() {
        #[derive(clap::Parser)]
        struct Line {
            #[command(flatten)]
            flags: RunFlags,
        }
        let Line { flags } = clap::Parser::parse_from(["zarf"]);
        let runs_of = |value: i32| {
            let file = tempfile::Builder::new().suffix(".zarf").tempfile().unwrap();
            std::fs::write(&file, format!("fun main : Int = result {value}")).unwrap();
            let subject = Subject::open(file.path(), RuleSet::mended(), &mut Sources::new());
            subject.and_then(|it| runs(&it, &Inputs::new(), &flags)).ok().unwrap()
        };
        assert_eq!(Aside::new(runs_of(1)).disagreement(), None);
        for wrong in 0..3 {
            let mut runs = runs_of(1);
            runs[wrong] = runs_of(2).remove(wrong);
            assert!(Aside::new(runs).disagreement().is_some(), "run {wrong}");
        }
    }
}
