use std::collections::BTreeSet;

use zarf_evidence::Named;
use zarf_isa::Listing;
use zarf_semantics::{Options, need};

use crate::{fuelled, inputs, lazily, load, summary};

#[test]
fn one_program_uses_every_rule() {
    let text = "fun main =
        let rec xs = Cons n xs in let rec n = getint 0 in let m = n in let f = id sub m in
        case xs of { Nil => result 0  Cons h _ => case h of { 0 => result 0  10 =>
          case (putint 4 (f (id 3))) of { else => result (id h) } } }";
    let (options, mut rules) = (fuelled(), Vec::new());
    let outcome = need::observe(&load(text, &options), &inputs(), &options, |it| rules.push(it));
    assert_eq!(outcome.run.steps, rules.len() as u64);
    assert_eq!(Vec::from_iter(BTreeSet::from_iter(rules)), need::Rule::ALL);
    assert_eq!(summary(&outcome), "10");
    assert_eq!((outcome.run.outputs, outcome.site), (vec![(4, 7)], None));
}

#[test]
fn only_what_is_demanded_happens_once_and_in_the_order_of_demand() {
    #[rustfmt::skip]
    let table: [(_, _, &[i32]); 11] = [
        ("let _ = putint 0 1 in result 2", "2", &[]),
        ("let _ = 1 2 in let x = main in result (first 2 x)  fun first a b = result a", "2", &[]),
        ("case (putint 0 1) of { else => result 2 }", "2", &[1]),
        ("case (Cons (putint 0 1) Nil) of { Cons _ t => result t }", "Nil", &[]),
        ("let x = putint 0 3 in let y = x in result (mul x y)", "9", &[3]),
        ("let b = putint 0 2 in let a = putint 0 1 in result (sub a b)", "-1", &[1, 2]),
        ("let b = getint 0 in let a = getint 0 in result (Cons (Cons a 0) b)", "Cons (Cons 10 0) 20", &[]),
        ("let x = putint 0 1 in result (add x)", "<fun>", &[]),
        ("let x = putint 0 1 in result (add Nil x)", "primitive-on-object", &[]),
        ("let rec a = Cons 1 b in let rec b = Cons 2 a in result a", "Cons 1 (Cons 2 (Cons 1 ...))", &[]),
        ("result (from 1)  fun from n = result (Cons (putint 0 n) (from (add n 1)))", "Cons 1 (Cons 2 (Cons 3 ...))", &[1, 2, 3]),
    ];
    for (body, expected, words) in table {
        let outcome = lazily(&format!("fun main = {body}"), &fuelled().with_value_nodes(6));
        assert_eq!(summary(&outcome), expected, "{body}");
        assert_eq!(Vec::from_iter(outcome.run.outputs.iter().map(|it| it.1)), words, "{body}");
    }
}

#[test]
fn a_thunk_that_needs_itself_is_blamed() {
    for body in [
        "let rec x = x in result x",
        "let a = 1 in let rec y = add a x in let rec x = not y in result x",
        "let rec x = f x in result x  fun f y = case y of { else => result 0 }",
    ] {
        let (text, options) = (format!("fun main = {body}"), fuelled());
        let outcome = lazily(&text, &options);
        assert_eq!(summary(&outcome), "needs-itself", "{body}");
        let blamed = Listing::new(&load(&text, &options)).instruction(outcome.site.unwrap());
        assert!(blamed.starts_with("let rec x"), "{body}: {blamed}");
    }
}

#[test]
fn fuel_is_exact() {
    // The rules are `program`, `let-tail`, `primitive`, `operand`, `putint` and `read`.
    for (fuel, expected, outputs) in [(6, "1", 1), (5, "out-of-fuel", 1), (4, "out-of-fuel", 0)] {
        let outcome =
            lazily("fun main = result (putint 0 1)", &Options::default().with_fuel(Some(fuel)));
        assert_eq!((&*summary(&outcome), outcome.run.steps), (expected, fuel));
        assert_eq!(outcome.run.outputs.len(), outputs);
    }
}
