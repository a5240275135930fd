use std::collections::BTreeSet;

use zarf_evidence::{Named, RuleSet};
use zarf_isa::{Listing, flaws};
use zarf_semantics::{big, small};

use crate::{all, both, fuelled, inputs, load, summary};

const EVERY_RULE: &str = "
fun three a b c = result (add a (mul b c))
fun main =
  let n = 2 in let m = n in
  let f = three m in let g = f 3 in let a = g (getint 0) in
  let i = id in let b = i add 1 a in
  let put = id putint in let put = put 4 in let _ = put b in
  let cons = Cons in let cons = cons (id not b) in let xs = cons Nil in
  let _ = putint 5 (getint 0) in
  case xs of { Cons h t => case t of { Cons _ _ => result 0  else =>
    case h of { 0 => result 0  else => case n of { 2 => result xs  2 => result 0 } } } }";

#[test]
fn one_program_uses_every_rule_and_both_agree_on_it() {
    let (options, inputs) = (fuelled(), inputs());
    let program = load(EVERY_RULE, &options);
    let (mut big_rules, mut small_rules) = (Vec::new(), Vec::new());
    let big = big::observe(&program, &inputs, &options, |rule| big_rules.push(rule));
    let small = small::observe(&program, &inputs, &options, |rule| small_rules.push(rule));
    assert_eq!(
        [big.run.steps, small.run.steps],
        [big_rules.len() as u64, small_rules.len() as u64]
    );
    assert_eq!(Vec::from_iter(BTreeSet::from_iter(big_rules)), big::Rule::ALL);
    assert_eq!(Vec::from_iter(BTreeSet::from_iter(small_rules)), small::Rule::ALL);
    for outcome in [big, small] {
        assert_eq!(summary(&outcome), "Cons -34 Nil");
        assert_eq!((outcome.run.outputs, outcome.site), (vec![(4, 33), (5, 20)], None));
    }
}

#[test]
fn each_fault_has_its_name_and_place() {
    #[rustfmt::skip]
    let table = [
        ("let x = 1 in let y = x 2 in result y", "apply-integer", "let y"),
        ("let y = 1 2 in result y", "apply-integer", "let y"),
        ("let x = Nil in let y = x 2 in result y", "apply-constructor", "let y"),
        ("let y = Cons 1 2 3 in result y", "apply-constructor", "let y"),
        ("let y = id Cons 1 2 3 in result y", "apply-constructor", "let y"),
        ("let y = id 1 2 in result y", "too-many-arguments", "let y"),
        ("let y = id Nil 2 in case y of { else => result 0 }", "too-many-arguments", "let y"),
        ("let y = f 0 3 in result y  fun f x = let z = id add 1 2 in result z", "too-many-arguments", "let y"),
        ("let y = f 0 3 in result y  fun f x = let z = x 1 in result z", "apply-integer", "let z"),
        ("let y = f 0 3 in result y  fun f x = let z = id Cons 1 2 3 in result z", "apply-constructor", "let z"),
        ("let y = f 0 3 in result y  fun f x = case x of { 1 => result id }", "no-branch-for-integer", "case"),
        ("let y = id id id 1 2 in result y", "too-many-arguments", "let y"),
        ("let y = putint 0 1 2 in result y", "oversaturated-primitive", "let y"),
        ("let p = putint 0 in let y = id p Nil 2 in result y", "oversaturated-primitive", "let y"),
        ("let p = add Nil in let y = p 1 in result y", "primitive-on-object", "let y"),
        ("let y = gc id in result y", "primitive-on-object", "let y"),
        ("case id of { else => result 0 }", "case-on-closure", "case"),
        ("case Nil of { 0 => result 0  Nil => result 1 }", "literal-pattern-on-data", "case"),
        ("case 0 of { Nil => result 0  0 => result 1 }", "constructor-pattern-on-integer", "case"),
        ("case 0 of { 1 => result 0 }", "no-branch-for-integer", "case"),
        ("case Nil of { Cons h t => result 0 }", "no-branch-for-data", "case"),
        ("let x = 1 in let y = getint 9 in result y", "input-exhausted", "let y"),
        ("let y = id getint 9 in result y", "input-exhausted", "let y"),
    ];
    let only_strict = [
        ("let y = id Nil 2 in result 0", "too-many-arguments", "let y"),
        ("let rec y = Cons 1 y in result y", "malformed-instruction", "let rec y"),
    ];
    let rows = table.map(|row| (row, 3)).into_iter().chain(only_strict.map(|row| (row, 2)));
    for ((body, expected, instruction), engines) in rows {
        let (text, options) = (format!("fun main = {body}"), fuelled());
        let program = load(&text, &options);
        for outcome in all(&text, &options.with_value_nodes(9)).into_iter().take(engines) {
            assert_eq!(summary(&outcome), expected, "{body}");
            assert_eq!(outcome.run.outputs, [], "{body}");
            let blamed = Listing::new(&program).instruction(outcome.site.unwrap());
            assert!(blamed.starts_with(instruction), "{body}: {blamed}");
        }
    }
}

#[test]
fn a_pattern_after_the_match_is_never_tried() {
    let text = "fun main = case 0 of { 0 => result 1  Nil => result 2 }";
    assert_eq!(all(text, &fuelled()).each_ref().map(summary), ["1"; 3]);
}

#[test]
fn a_value_is_read_as_far_as_asked() {
    let text = "fun main = result (Cons (add 1) (Cons -2 Nil))";
    for (nodes, expected) in [
        (0, "..."),
        (2, "Cons <fun> ..."),
        (4, "Cons <fun> (Cons -2 ...)"),
        (5, "Cons <fun> (Cons -2 Nil)"),
    ] {
        let outcomes = all(text, &fuelled().with_value_nodes(nodes));
        assert_eq!(outcomes.each_ref().map(summary), [expected; 3]);
    }
}

#[test]
fn each_flaw_has_a_counterexample() {
    #[rustfmt::skip]
    let table = [
        (&flaws::BIG_LET, "let x = 1 in result x", ["stuck", "1"]),
        (&flaws::BIG_LET, "result (putint (not 0) 1)", ["stuck", "1"]),
        (&flaws::RETURN_CLOSURE, "let f = id not in result (f -2)", ["1", "stuck"]),
        (&flaws::CASE_ELSE, "case Nil of { else => result 1 }", ["1", "stuck"]),
        (&flaws::COPY, "let x = Nil in let y = x in result 1", ["1", "stuck"]),
        (&flaws::LOOKUP, "let x = 1 in result (gc x)", ["1", "stuck"]),
        (&flaws::LOOKUP, "let x = Cons 1 Nil in result 1", ["1", "stuck"]),
        (&flaws::LOOKUP, "result (id not -2)", ["1", "stuck"]),
        (&flaws::PARTIAL, "let f = add 1 in result 1", ["1", "stuck"]),
        (&flaws::PARTIAL, "let f = Cons 1 in result 1", ["1", "stuck"]),
    ];
    for (flaw, body, expected) in table {
        let text = format!("fun main = {body}");
        let printed = fuelled().with_rules(RuleSet::mended().with_flaw(flaw));
        assert_eq!(both(&text, &printed).each_ref().map(summary), expected, "{body}");
        assert_eq!(both(&text, &fuelled()).each_ref().map(summary), ["1", "1"], "{body}");
    }
}

#[test]
fn a_flaw_spares_what_the_print_has_a_rule_for() {
    for (flaw, body, expected) in [
        (&flaws::BIG_LET, "result (putint 0 (getint 0))", "10"),
        (&flaws::BIG_LET, "result (1 2)", "apply-integer"),
        (&flaws::RETURN_CLOSURE, "let x = id 1 in result x", "1"),
        (&flaws::RETURN_CLOSURE, "result (id not -2)", "1"),
        (&flaws::CASE_ELSE, "case 0 of { else => result 1 }", "1"),
        (&flaws::COPY, "let f = id in let g = f in result (g 1)", "1"),
        (&flaws::LOOKUP, "let x = add 1 2 in result (id x)", "3"),
        (&flaws::LOOKUP, "let x = 1 in result (f 0 x)  fun f _ = result id", "1"),
        (&flaws::PARTIAL, "let f = id in result (f 1)", "1"),
    ] {
        let printed = fuelled().with_rules(RuleSet::mended().with_flaw(flaw));
        let outcomes = both(&format!("fun main = {body}"), &printed);
        assert_eq!(outcomes.each_ref().map(summary), [expected; 2], "{body}");
    }
}

#[test]
fn what_the_printed_typing_rules_let_through_is_stuck() {
    for (flaw, body) in [
        (&flaws::RECURSIVE_LET, "let x = Cons 1 x in result x"),
        (&flaws::BINDERS, "case (Cons 1 Nil) of { Cons h => result h }"),
    ] {
        let printed = fuelled().with_rules(RuleSet::mended().with_flaw(flaw));
        assert_eq!(
            all(&format!("fun main = {body}"), &printed).each_ref().map(summary),
            ["stuck"; 3]
        );
    }
}
