//! Proofs, contexts, and pairs for which a proof would be wrong.

use std::time::Duration;

use zarf_evidence::{Calculus, Outcome, Request, Verdict};
use zarf_funtal::Program;

use crate::{example, function, parse};

fn compare(first: &str, second: &str) -> Outcome {
    let mut request = Request::default();
    (request.timeout, request.depth) = (Some(Duration::from_secs(600)), Some(8));
    parse(first).equiv(&parse(second), &request)
}

fn assert_is(verdict: Verdict, first: &str, second: &str) -> Outcome {
    let outcome = compare(first, second);
    assert_eq!(outcome.verdict, verdict, "{}\n{first}\n{second}", outcome.summary);
    outcome
}

/// The two programs that come with the verdict are accepted, and end differently on each engine.
fn assert_different(first: &str, second: &str) -> Outcome {
    let outcome = assert_is(Verdict::Different, first, second);
    let mut request = Request::default();
    request.fuel = Some(20_000);
    for engine in Program::ENGINES {
        let [one, other] = [0, 1].map(|side| {
            let program = parse(outcome.fields["programs"][side].as_str().unwrap());
            assert_eq!(program.check(&request).verdict, Verdict::Accepted);
            program.run(engine, &request, None).fields.get("value").cloned()
        });
        assert_ne!(one, other, "{}", outcome.fields["context"]);
    }
    outcome
}

/// The program with each constant of its code changed in turn, to 0 and to the next number.
fn with_a_constant_changed(text: &str) -> Vec<String> {
    let sites =
        ["r1, 1;", "r7, 1;", "n 1 ", "n - 1"].iter().flat_map(|site| text.match_indices(site));
    let digits = sites.map(|(start, site)| start + site.rfind('1').unwrap());
    digits
        .flat_map(|at| ['0', '2'].map(|digit| format!("{}{digit}{}", &text[..at], &text[at + 1..])))
        .collect()
}

#[test]
fn the_papers_pairs() {
    for (names, verdict) in [
        (["one_block", "two_blocks"], Verdict::Equivalent),
        (["factorial_f", "factorial_t"], Verdict::Unknown),
    ] {
        let [first, second] = names.map(example);
        assert_is(verdict, &first, &second);
        for (changed, other) in [(&first, &second), (&second, &first)] {
            let variants = with_a_constant_changed(changed);
            assert_eq!(variants.len(), 4);
            variants.iter().for_each(|variant| drop(assert_different(variant, other)));
        }
    }
}

const PUSH: &str = "lam [::][int ::] (x: int). FT[unit, int :: z] ([salloc 1; import r1, z as z1, int TF{VALUE}; sst 0, r1; mv r1, (); halt unit, int :: z {r1}], [])";

#[test]
fn first_order_programs_are_proved_equivalent() {
    let scratch = function(
        "mv r2, c; sld r1, 0; st r2[0], r1; ld r1, r2[0]; sfree 1; ret ra {r1}",
        ", c -> ref <0>",
    );
    for (first, second) in [
        ("2 + 2", "4"),
        ("lam (x: int, y: int). (x + y) * (x - y)", "lam (x: int, y: int). x * x - y * y"),
        ("lam (x: int). x * 4611686018427387904 * 4", "lam (x: int). 0"),
        ("lam (p: <int, int>). if0 (pi 0 (p)) <0, pi 1 (p)> p", "lam (p: <int, int>). p"),
        ("lam (x: int). lam (y: int). x + y", "lam (x: int). lam (y: int). y + x"),
        (&PUSH.replace("VALUE", "x + x"), &PUSH.replace("VALUE", "2 * x")),
        (&scratch, "lam (x: int). x"),
    ] {
        assert_is(Verdict::Equivalent, first, second);
    }
}

#[test]
fn z3_finds_the_one_input_that_differs() {
    let outcome = assert_different("lam (x: int). if0 (x * 3 - 300003) 1 0", "lam (x: int). 0");
    assert_eq!(outcome.fields["arguments"][0], "100001");
    assert_different(
        "lam (f: (int) -> int). if0 (f 0 * 3 - 300003) 1 0",
        "lam (f: (int) -> int). f 0 * 0",
    );
    let spin = "(lam (w: mu a. (a) -> int). (unfold w) w)";
    assert_different(
        &format!("lam (x: int). if0 (x * 3 - 300003) ({spin} (fold (mu a. (a) -> int) {spin})) 0"),
        "lam (x: int). 0",
    );
}

#[test]
fn contexts_see_state_order_and_the_stack() {
    let counter = function(
        "mv r2, c; ld r1, r2[0]; add r3, r1, 1; st r2[0], r3; sfree 1; ret ra {r1}",
        ", c -> ref <0>",
    );
    let bump = "lam [ref <int> ::][ref <int> ::] (x: int). FT[int, ?] ([sld r2, 0; ld r1, r2[0]; add r3, r1, N; st r2[0], r3; halt int, ref <int> :: z {r1}], [])";
    for (first, second) in [
        ("<1, 2>", "<2, 1>"),
        (&*counter, "lam (x: int). 0"),
        ("lam (f: (int) -> int). f 1 + f 1", "lam (f: (int) -> int). 2 * f 1"),
        ("lam (f: (int) -> unit). <f 1, f 2>", "lam (f: (int) -> unit). <f 2, f 1>"),
        (
            "lam (g: ((int) -> int) -> unit). g (lam (x: int). x)",
            "lam (g: ((int) -> int) -> unit). g (lam (x: int). 0)",
        ),
        ("lam (). 1", "lam (). 2"),
        (&PUSH.replace("VALUE", "x"), &PUSH.replace("VALUE", "x * x")),
        (&bump.replace('N', "1"), &bump.replace('N', "2")),
    ] {
        assert_different(first, second);
    }
}

#[test]
fn a_context_may_leave_a_function_uncalled() {
    let spin = "(lam (w: mu a. (a) -> int). (unfold w) w)";
    let never = format!("({spin} (fold (mu a. (a) -> int) {spin}))");
    for (first, second) in [
        ("<1, lam (f: (int) -> int). NEVER>", "<2, lam (f: (int) -> int). NEVER>"),
        ("lam (f: (int) -> int). NEVER", "(lam (x: int). lam (f: (int) -> int). x) NEVER"),
    ] {
        assert_different(&first.replace("NEVER", &never), &second.replace("NEVER", &never));
    }
}

#[test]
fn what_is_not_proved_is_unknown() {
    // They differ only at the thousandth call.
    let late = function(
        "mv r2, c; ld r3, r2[0]; sub r3, r3, 1; st r2[0], r3; mv r1, 0; sfree 1; bnz r3, k[z, e]; mv r1, 1; ret ra {r1}",
        ", c -> ref <1000>, k -> box code [z, e]{r1: int, ra: BACK; z} ra. [ret ra {r1}]",
    );
    let outcome = assert_is(Verdict::Unknown, &late, "lam (x: int). 0");
    assert!(outcome.summary.contains("keeps state"), "{}", outcome.summary);
    assert_is(Verdict::Unknown, "lam (f: (int) -> int). f 1", "lam (f: (int) -> int). f (2 - 1)");
}

/// A run that is merely long is not one that never ends.
#[test]
fn a_slow_program_is_not_different_from_a_quick_one() {
    let count = "FT[int, ?] ([mv r1, 50000; jmp l], [l -> box code []{r1: int; *} end{int; *}. [sub r1, r1, 1; bnz r1, l; halt int, * {r1}]])";
    assert_is(Verdict::Equivalent, count, "0");
    assert_is(Verdict::Error, "0", "()");
}
