//! `fuzz` and `verify` pass the compiler, and fail each fault that is planted in it.

use zarf_campaign::{Campaign, Programs, shrink};
use zarf_evidence::{Calculus, Request, Verdict};
use zarf_ribbit::{Generator, Program};

use crate::{accepted, example, parse, stages};

#[test]
fn random_programs_agree_with_their_compiled_code() {
    let report = Campaign::new(1, 1000).run(&Generator::new(None), |_| {});
    assert_eq!(report.failure(), None);
    assert!(
        report.coverage().iter().all(|set| set.uncovered().next().is_none()),
        "{:?}",
        report.coverage()
    );
    for counter in ["through_gcc", "recursive_conversions", "refused_mutants"] {
        assert!(report.counter(counter) > Some(0), "{counter}");
    }
}

#[test]
fn each_planted_fault_is_caught_by_the_fuzzer_and_refuted_by_verify() {
    assert_eq!(Program::PLANTS.len(), 10);
    for (plant, _) in Program::PLANTS {
        let (generator, campaign) = (Generator::new(Some(plant)), Campaign::new(0, 5000));
        let report = campaign.run(&generator, |_| {});
        let failure = report.failure().unwrap_or_else(|| panic!("{plant} was not caught"));
        assert_eq!(failure.violation.property, "soundness", "{plant}: {}", failure.violation);
        println!("{plant}: {} cases", report.cases());
        let case = campaign.case(&generator, failure.index).unwrap();
        let text =
            generator.source(&shrink(&generator, case, failure.violation.clone(), || true).0);
        let refuted = stages(&parse(&text), Some(plant), 2)
            .into_iter()
            .any(|(_, stage)| stage.verdict == Verdict::Refuted);
        assert!(refuted, "{plant}:\n{text}");
    }
}

#[test]
fn only_what_has_no_recursion_is_proved() {
    let bounded = ["fn eval", "fn convert", "fn tail", "fn pack", "fn unpack", "fn sum"];
    for name in ["riscv", "zarf", "expressions", "lists"] {
        for (stage, outcome) in stages(&accepted(&example(name)), None, 1) {
            if bounded.contains(&&stage[..]) {
                assert_eq!(outcome.verdict, Verdict::Unknown, "{stage}");
                assert!(
                    outcome.summary.starts_with("checked to depth 1, which is no proof"),
                    "{stage}: {}",
                    outcome.summary
                );
            } else {
                assert_eq!(outcome.verdict, Verdict::Proved, "{stage}: {}", outcome.summary);
            }
        }
    }
}

#[test]
fn a_fault_below_the_depth_is_not_proved_away() {
    let program = accepted(
        "enum L { Nil, Cons(i32, L) }
         fn f(x: L) -> Bool { match x { Cons(_, Cons(_, Cons(_, Cons(_, Cons(n, _))))) => n == -77 && n < 0, _ => False } }",
    );
    assert_eq!(stages(&program, None, 1)[1].1.verdict, Verdict::Proved);
    let (_, outcome) = &stages(&program, Some("unsigned"), 1)[1];
    assert!(
        outcome.verdict == Verdict::Refuted && outcome.summary.contains("Cons(-77, "),
        "{}",
        outcome.summary
    );
}

/// The pointer has 16 addresses, and as many arms allocate.
#[test]
fn arms_that_do_not_run_leave_the_caller_its_addresses() {
    let list = |item: fn(u32) -> String| (0..16).map(item).collect::<Vec<_>>().join(", ");
    let program = accepted(&format!(
        "enum K {{ {} }}
         enum T {{ No, Some(i8) }} represented as split .[0, 1] {{ | 0 from No => w16 | 1 from Some => &<16, 12>(_.Some as i8) }}
         fn f(k: K, t: T) -> (T, Bool) {{ (match k {{ {} }}, match t {{ No => False, Some(n) => n == -77 && n < 0 }}) }}",
        list(|n| format!("K{n}")),
        list(|n| format!("K{n} => Some({n})")),
    ));
    let verdicts = [None, Some("unsigned")].map(|plant| stages(&program, plant, 1)[2].1.verdict);
    assert_eq!(verdicts, [Verdict::Proved, Verdict::Refuted]);
}

#[test]
fn z3_refutes_no_random_program() {
    let (generator, campaign) = (Generator::new(None), Campaign::new(3, 0));
    for index in 0..12 {
        let text = generator.source(&campaign.case(&generator, index).unwrap());
        let program = parse(&text);
        if program.check(&Request::default()).verdict == Verdict::Accepted {
            for (stage, outcome) in stages(&program, None, 1) {
                let bounded = outcome.summary.contains("recursive")
                    || outcome.summary.starts_with("nothing was checked");
                assert!(
                    outcome.verdict == Verdict::Proved || bounded,
                    "{stage}: {}\n{text}",
                    outcome.summary
                );
            }
        }
    }
}
