//! What becomes of an engine's answer, true or not.

use zarf_netlist::{Bits, Builder};

use super::*;
use crate::engines::Method;
use crate::problem::{Proof, Stage};

type Answer = fn(Problem<'_>, &Context<'_>) -> Result<Finding, Halt>;

impl Method for Answer {
    fn run(&self, problem: Problem<'_>, context: &Context<'_>) -> Result<Finding, Halt> {
        (*self)(problem, context)
    }
}

/// Races these engines on a netlist that is bad when its input is 1.
fn race(engines: &[Answer]) -> Result<Outcome, Diagnostic> {
    let b = Builder::new("");
    let bad = b.input("bad", 1).id();
    let entries: Vec<_> =
        engines.iter().map(|&engine| Entry::new(Engine::BitBmc, engine, 1.0, 0.0)).collect();
    Race::new(&b.finish(), bad, &Options { jobs: 1, ..Options::default() })?.run(&entries)
}

fn false_proof(problem: Problem<'_>) -> Result<Finding, Halt> {
    let stages = vec![Stage { holds: problem.bad, cycles: 1 }];
    Ok(Finding::Safe(Box::new(Proof { netlist: problem.netlist.clone(), stages })))
}

fn run_of(problem: Problem<'_>, input: bool) -> Result<Finding, Halt> {
    let mut trace = Trace::new(3);
    trace.set(1, problem.bad, Bits::from(input));
    Ok(Finding::Unsafe(trace))
}

#[test]
fn a_false_answer_is_an_error_that_names_the_engine() {
    let lies: [Answer; 2] =
        [|problem, _| false_proof(problem), |problem, _| run_of(problem, false)];
    for lie in lies {
        assert!(race(&[lie]).unwrap_err().to_string().contains("the bmc-sat engine"));
    }
}

#[test]
fn the_first_answer_ends_the_race() {
    let outcome = race(&[|problem, _| run_of(problem, true), |_, _| panic!("it is over")]).unwrap();
    assert!(matches!(outcome.verdict, Verdict::Refuted(run) if run.depth() == 1));
    assert_eq!(outcome.engine, Engine::BitBmc);
}

#[test]
fn with_no_answer_the_weightiest_reason_is_given() {
    let reason = |engines: &[Answer]| match race(engines).unwrap().verdict {
        Verdict::Unknown(unknown) => (unknown.reason, unknown.cycles),
        verdict => panic!("{verdict:?}"),
    };
    let gives_up: Answer = |_, _| Err(Halt::GaveUp);
    let uncertified: Answer = |_, _| Err(Halt::Uncertified);
    let late: Answer = |problem, context| {
        context.turn.limits.finish();
        false_proof(problem)
    };
    let cancelled: Answer = |problem, context| {
        context.options.cancel.cancel();
        false_proof(problem)
    };
    assert_eq!(reason(&[gives_up]), (Reason::Exhausted, 0));
    assert_eq!(reason(&[uncertified, gives_up]), (Reason::Uncertified, 0));
    assert_eq!(reason(&[uncertified, late]), (Reason::Timeout, 0));
    assert_eq!(reason(&[cancelled]), (Reason::Cancelled, 0));
}
