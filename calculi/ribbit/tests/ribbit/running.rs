//! Arguments, results, limits and traces.

use std::ops::ControlFlow;

use zarf_evidence::{Calculus, Verdict};

use crate::{accepted, example, field, request, run, value};

#[test]
fn operators_are_signed_and_wrap() {
    let program = accepted(
        "struct P { x: i8, y: i8 } enum E { A, B, C }
         fn less(p: P) -> Bool { p.x < p.1 }
         fn sum(p: P) : (i8, i4) { let s: i8 = p.x + p.y; (s, s.[4, 4]) }
         fn order(e: E) -> Bool { A < e && e <= B }
         fn mask(n: i8) -> Bool { n & 1 + 2 == 3 }",
    );
    assert_eq!(value(&program, "less", &["P(-1, 0)"]), "True");
    assert_eq!(value(&program, "less", &["raw:0x80_7f"]), "False");
    assert_eq!(value(&program, "sum", &["P(127, 1)"]), "(-128, -8)");
    assert_eq!(["A", "B", "C"].map(|e| value(&program, "order", &[e])), ["False", "True", "False"]);
    assert_eq!(value(&program, "mask", &["7"]), "True");
}

#[test]
fn a_type_with_the_structure_of_bool_has_its_operators() {
    let program = accepted(
        "struct U {} enum B { False(U), True(U) } fn f(x: B, y: B) -> Bool { x && y || !x }",
    );
    assert_eq!(value(&program, "f", &["True(())", "False(())"]), "False");
    assert_eq!(value(&program, "f", &["False(())", "False(())"]), "True");
}

#[test]
fn add_is_a_sum_unless_it_is_a_constructor() {
    let program = accepted("fn f(x: i32, y: i32): i32 { let i: i32 = ADD(x, y); i }");
    assert_eq!(value(&program, "f", &["2", "-5"]), "-3");
    let program = accepted("enum T { ADD(i8, i8) } fn f(x: i8): T { ADD(x, 1) }");
    assert_eq!(value(&program, "f", &["2"]), "ADD(2, 1)");
}

#[test]
fn bits_that_encode_no_value_are_an_error() {
    let (riscv, lists) = (accepted(&example("riscv")), accepted(&example("lists")));
    let guarded = accepted(
        "enum T { A(Bool, i2) } represented as split .0 {
           | 0 from A(True, _) => {{w1, _.A.1 as i2, _.A.1 as i2}} | 1 from A => {{w1, _.A.0 as Bool, _.A.1 as i2}} }
         fn f(x: T) -> T { x }",
    );
    let cases = [
        (&riscv, "get_dest", "raw:0", "encode no value"),
        (&riscv, "get_dest", "raw:0x403100b3", "encode no value"),
        (&riscv, "get_dest", "raw:0x1003100b3", "too wide"),
        (&riscv, "get_dest", "raw:", "expected a number"),
        (&riscv, "get_dest", "Addi(X1, X32, 0)", "unknown constructor `X32`"),
        (&riscv, "get_dest", "Addi(X1, X1, 4096)", "too wide"),
        (&riscv, "get_dst", "Sw(X1, X1, 0)", "no function"),
        (&lists, "sum", "raw:0x1002", "leads nowhere"),
        (&guarded, "f", "raw:0b00011", "another form"),
        (&guarded, "f", "raw:0b01100", "two copies"),
    ];
    for (program, call, argument, cause) in cases {
        let outcome = run(program, call, &[argument]);
        assert!(
            outcome.verdict == Verdict::Error && outcome.summary.contains(cause),
            "{argument}: {}",
            outcome.summary
        );
    }
}

#[test]
fn raw_is_given_when_the_result_fits_a_word() {
    let lists = accepted(&example("lists"));
    assert_eq!(
        field(&run(&lists, "incr_head", &["raw:0xff00000000000005"]), "raw"),
        "0x0000000000000009"
    );
    assert!(!run(&lists, "pack", &["Cons(1, Cons(2, Nil))"]).fields.contains_key("raw"));
}

#[test]
fn a_deep_run_ends_with_a_value_or_a_limit() {
    let program = accepted(
        "enum L { Nil, Cons(i32, L) }
         fn upto(n: i32) -> L { match n == 0 { True => Nil, False => Cons(n, upto(n - 1)) } }
         fn forever(n: i32) -> i32 { forever(n) }",
    );
    assert!(value(&program, "upto", &["20000"]).starts_with("Cons(20000, Cons(19999,"));
    assert_eq!(run(&program, "forever", &["0"]).verdict, Verdict::OutOfMemory);
    let mut limited = request("forever", &["0"]);
    limited.fuel = Some(10);
    assert_eq!(program.run("target", &limited, None).verdict, Verdict::OutOfFuel);
}

#[test]
fn a_trace_names_each_rule() {
    let program = accepted(&example("lists"));
    let rules = |engine| {
        let mut rules = Vec::new();
        let mut watch = |step: zarf_evidence::Step| {
            rules.push(step.rule);
            ControlFlow::Continue(())
        };
        program.run(engine, &request("get_value", &["Cons(7, Nil)"]), Some(&mut watch));
        rules.join(" ")
    };
    assert_eq!(rules("source"), "fun-app variable match path return");
    assert_eq!(rules("target"), "enter switch switch write write success");
}

#[test]
fn not_takes_any_layout_of_a_truth() {
    let program = accepted(
        "struct U {}
         enum Flag { False(U), True(U) } represented as split .[0, 3] { | 5 from False => w3 | 2 from True => w3 }
         fn negate(x: Flag) -> Bool { !x }",
    );
    assert_eq!(value(&program, "negate", &["True(U())"]), "False");
    assert_eq!(value(&program, "negate", &["False(U())"]), "True");
}

#[test]
fn a_deep_pattern_may_follow_pointers_that_span_two_words() {
    let nest = |head: &dyn Fn(usize) -> String, last: &str| {
        (0..40).rfold(last.to_owned(), |rest, at| format!("C({}, {rest})", head(at)))
    };
    let pattern = nest(&|at| if at == 39 { "y" } else { "_" }.to_owned(), "_");
    let program = accepted(&format!(
        "enum L {{ N, C(i8, L) }} fn last(x: L) -> i8 {{ match x {{ {pattern} => y, _ => 0 }} }}"
    ));
    assert_eq!(value(&program, "last", &[&nest(&|at| at.to_string(), "N")]), "39");
    assert_eq!(value(&program, "last", &["C(1, C(2, N))"]), "0");
}
