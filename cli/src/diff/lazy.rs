//! `zarf diff --lazy`: the two lazy engines, with the strict machine beside them.

use zarf_evidence::Verdict;
use zarf_isa::{Ending, Inputs};
use zarf_semantics::need::Relation;

use crate::program::{Engine, Ran, RunFlags, Subject};
use crate::report::{Report, counted};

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

/// The lazy machine's run, the strict one's, and how they stand, if the runs are such.
fn related(runs: &[Ran]) -> Option<(&Ran, &Ran, Relation)> {
    let [.., lazy @ Ran { engine: Engine::Lazy, .. }, strict] = runs else { return None };
    Some((lazy, strict, Relation::of(&strict.run, &lazy.run, || strict.has_read)))
}

/// Adds the field `strict`, which says in a word how the strict run differs.
pub(super) fn with_relation(report: Report, runs: &[Ran]) -> Report {
    let Some((.., relation)) = related(runs) else { return report };
    let word = match relation {
        Relation::Same => "same",
        Relation::Writes { .. } => "other-outputs",
        Relation::Reads => "other-reads",
        Relation::Unfinished => "unfinished",
        Relation::WrongEnding | Relation::WrongWrite(..) => "disagrees",
        _ => "unknown",
    };
    report.field("strict", word)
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
