use zarf_checker::{Accepted, Options, Refusal, rules};
use zarf_evidence::RuleSet;

use crate::load;

fn check(body: &str) -> Result<Accepted, Refusal> {
    let (program, _) = load(&format!("fun main : Int = {body}"), &RuleSet::mended());
    rules::check(&program, Options::default().with_lazy(true), &RuleSet::mended())
}

#[test]
fn types_that_double_are_refused_at_once() {
    for seed in ["1", "Nil"] {
        let doubling =
            |times| format!("let x = {seed} in {} result 0", "let x = Pair x x in ".repeat(times));
        assert!(check(&doubling(10)).is_ok());
        assert!(matches!(check(&doubling(100)), Err(Refusal::OutOfMemory(_))));
    }
}

#[test]
fn a_type_may_have_4096_nodes_and_no_more() {
    let nested = |depth| format!("let x = Nil in {} result 0", "let x = Box x in ".repeat(depth));
    assert!(check(&nested(4094)).is_ok());
    assert!(matches!(check(&nested(4095)), Err(Refusal::OutOfMemory(_))));
}

#[test]
fn types_that_double_within_one_instruction_are_refused() {
    let call = format!("let x = id {} in result 0", "id ".repeat(200));
    assert!(matches!(check(&call), Ok(_) | Err(Refusal::OutOfMemory(_))));
    let group: String =
        (0..60).map(|i| format!("let rec x{i} = Pair x{0} x{0} in ", i + 1)).collect();
    let verdict = check(&format!("{group} let rec x60 = Nil in result 0"));
    assert!(matches!(verdict, Err(Refusal::OutOfMemory(_))));
}

#[test]
fn a_huge_type_is_shortened_in_a_message() {
    let body = format!("let x = 1 in {} result x", "let x = Pair x x in ".repeat(10));
    let message = check(&body).unwrap_err().to_string();
    assert!(message.contains("...") && message.len() < 1000, "{message}");
}

#[test]
fn long_functions_and_deep_cases_pass() {
    let long = format!("let x = Nil in {} result 0", "let x = Cons 1 x in ".repeat(200_000));
    assert_eq!(check(&long).unwrap().instructions, 200_003);
    let deep = format!("{} result 0 {}", "case 1 of { else => ".repeat(9_000), "}".repeat(9_000));
    assert_eq!(check(&deep).unwrap().instructions, 9_002);
    let group: String = (0..50_000).map(|i| format!("let rec x{i} = x{} in ", i + 1)).collect();
    assert!(check(&format!("{group} let rec x50000 = 1 in result x0")).is_ok());
}

#[test]
fn an_instruction_may_visit_eight_million_nodes() {
    let group = "let rec x0 = Nil in".to_owned();
    let group =
        (1..60).fold(group, |lets, n| format!("{lets} let rec x{n} = Pair x{0} x{0} in", n - 1));
    let Err(Refusal::OutOfMemory(error)) = check(&format!("{group} result 0")) else { panic!() };
    assert_eq!(error.message(), "typing this takes more than 8388608 steps");
}

#[test]
fn the_deepest_written_type_needs_no_large_stack() {
    let ty = "Int -> ".repeat(990) + "a";
    let (program, _) = load(&format!("fun f (x : {ty}) : {ty} = result (f x)"), &RuleSet::mended());
    let check = || rules::check(&program, Options::default(), &RuleSet::mended());
    std::thread::scope(|scope| {
        let small = std::thread::Builder::new().stack_size(64 << 10);
        assert!(small.spawn_scoped(scope, check).unwrap().join().unwrap().is_ok());
    });
}
