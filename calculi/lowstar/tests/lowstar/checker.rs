//! What the checker refuses, and where.

use zarf_evidence::{Calculus, Request, Verdict};

use crate::{accepted, load};

const DECLARATIONS: &str = "
    struct Box { inside: [u32; 1] }
    struct Key { bits: secret u32, rounds: u32 }
    static OPEN: u32 = 0;
    const ZERO: [u32; 1] = [0];
    fn same(b: [u32; 1]) -> [u32; 1] { b }
    fn open(b: Box) -> [u32; 1] { b.inside }
    fn hide(b: mut [secret u32; 1]) {}
";

fn function(body: &str) -> String {
    format!(
        "{DECLARATIONS} fn f(s: secret u32, k: Key, b: mut [u32; 4], shelf: mut [[u32; 1]; 1]) -> [u32; 1] {{ {body} }}"
    )
}

/// The premise or else the message of the first error, and the text that it points at.
fn refusal(text: &str) -> (String, String) {
    let (sources, program) = load(text);
    let outcome = program.check(&Request::default());
    assert_eq!(outcome.verdict, Verdict::Rejected, "{text}");
    let error = &outcome.diagnostics[0];
    let cause = error.premise().map_or(error.message(), |premise| premise.name);
    (cause.to_owned(), sources.snippet(error.span().unwrap()).to_owned())
}

#[test]
fn nothing_observable_depends_on_a_secret() {
    for (statement, premise, place) in [
        ("if s == 0 {}", "public-branch", "s == 0"),
        ("while k.bits > 0 {}", "public-branch", "k.bits > 0"),
        ("s == 0 && true;", "public-branch", "s == 0"),
        ("if select(s == 0, true, false) {}", "public-branch", "select(s == 0, true, false)"),
        ("for i in 0..s {}", "public-bound", "s"),
        ("for i in s..4 {}", "public-bound", "s"),
        ("b[s];", "public-index", "s"),
        ("b[s as u8] = 1;", "public-index", "s as u8"),
        ("b[s..];", "public-index", "s"),
        ("b[..s];", "public-index", "s"),
        ("b[0..+s];", "public-index", "s"),
        ("b[[0, s][0]];", "public-index", "[0, s][0]"),
        ("b[if true { 0 } else { s }];", "public-index", "if true { 0 } else { s }"),
        ("b[1 << s];", "public-index", "1 << s"),
        ("s / 3;", "public-division", "s"),
        ("3 % s;", "public-division", "s"),
        ("let mut t = s; t /= 2;", "public-division", "t"),
        ("b[0] = s;", "stays-secret", "s"),
        ("OPEN ^= s;", "stays-secret", "OPEN ^= s"),
        ("let mut t = 0; t = s as u32;", "stays-secret", "s as u32"),
        ("Key { bits: 1, rounds: s };", "stays-secret", "s"),
        ("same([s]);", "stays-secret", "s"),
        ("hide(b);", "expected `mut [secret u32; 1]`, found `mut [u32; 4]`", "b"),
        ("let t = [s]; same(t);", "expected `[u32; 1]`, found `mut [secret u32; 1]`", "t"),
        (
            "let t = [s]; (if true { b } else { t })[0] = s;",
            "this can only be read",
            "(if true { b } else { t })",
        ),
    ] {
        let found = refusal(&function(&format!("{statement} ZERO")));
        assert_eq!((found.0.as_str(), found.1.as_str()), (premise, place));
    }
}

#[test]
fn no_buffer_outlives_its_frame_by_any_route() {
    for (body, premise) in [
        ("[1]", "result-outlives"),
        ("let own = [1, 2]; own[1..]", "result-outlives"),
        ("if k.rounds > 0 { ZERO } else { [1] }", "result-outlives"),
        ("same([1])", "result-outlives"),
        ("Box { inside: [1] }.inside", "result-outlives"),
        ("open(Box { inside: [1] })", "result-outlives"),
        ("let own = [ZERO]; own[0] = [1]; own[0]", "result-outlives"),
        (
            "let mut p = ZERO; let own = [1]; let mut q = p; for i in 0..2 { q = p; p = own; } q",
            "result-outlives",
        ),
        ("shelf[0] = [1]; ZERO", "element-outlives"),
        ("shelf[0] = b; ZERO", "element-outlives"),
        ("let own = [ZERO]; (if true { own } else { shelf })[0] = [1]; ZERO", "element-outlives"),
        ("let mut own = [ZERO]; own = shelf; own[0] = [1]; ZERO", "element-outlives"),
        ("let own = [shelf]; own[0][0] = [1]; ZERO", "element-outlives"),
        ("let own = [ZERO]; for i in 0..2 { own[0] = [i]; } ZERO", "element-outlives"),
        ("let mut p = ZERO; for i in 0..2 { p = [i]; } ZERO", "value-outlives"),
        (
            "let mut p = Box { inside: ZERO }; while { p = Box { inside: [1] }; false } {} ZERO",
            "value-outlives",
        ),
    ] {
        assert_eq!(refusal(&function(body)).0, premise, "{body}");
    }
    let chain = String::from_iter((1..9).map(|n| format!("let mut p{n} = ZERO; ")));
    let shifts = String::from_iter((1..8).map(|n| format!("p{n} = p{}; ", n + 1)));
    let body = format!("let own = [1]; {chain} for i in 0..9 {{ {shifts} p8 = own; }} p1");
    assert_eq!(refusal(&function(&body)).0, "result-outlives");
    assert!(refusal("const A: [u8; 1] = [0]; static B: [[u8; 1]; 1] = [A];").0.contains("outlive"));
}

#[test]
fn what_is_safe_is_accepted() {
    for body in [
        "same(b[2..])",
        "let mut best: [u32; 1] = b; if k.rounds > 0 { best = ZERO; } best",
        "shelf[0] = ZERO; shelf[0]",
        "let mut x = [1]; let mut y = [2]; for i in 0..3 { let t = x; x = y; y = t; } ZERO",
        "let seen: [secret u32; 4] = b; let t = rotl(s, s) * select(s < 3, s, 1) >> s; b[k.rounds / 2]; ZERO",
    ] {
        accepted(&function(body));
    }
}

#[test]
fn plain_errors_name_their_place() {
    for (text, message, place) in [
        ("fn f(x: u8) -> u32 { x }", "expected `u32`, found `u8`", "x"),
        ("fn f() -> u8 { 256 }", "256 does not fit in `u8`", "256"),
        ("fn f() { g(); }", "there is no function `g`", "g"),
        ("fn f() { { let x = 1; } x; }", "there is no variable `x`", "x"),
        ("fn f(x: u32) { x = 1; }", "`x` cannot be assigned", "x"),
        ("fn f(b: [u8; 1]) { b[0] = 1; }", "this can only be read", "b"),
        ("const C: u32 = 1; fn f() { C = 2; }", "`C` cannot be assigned", "C"),
        ("fn f(n: u32) { [0; n]; }", "this length is not a constant", "n"),
        ("fn f(n: secret u32, b: [u8; n]) {}", "this length is not a constant", "n"),
        ("fn f() { let mut n = 1; let b: [u32; n] = [1]; }", "this length is not a constant", "n"),
        ("struct S { s: S }", "there is no type `S`", "S"),
        (
            "struct S { a: u8, b: u8 } fn f() { S { a: 1 }; }",
            "the field `b` is missing",
            "S { a: 1 }",
        ),
        ("fn f() {} fn f() {}", "the name `f` is already taken", "f"),
        ("export fn memory() {}", "the name `memory` is already taken", "memory"),
        ("const C: u32 = 1 / 0;", "this is not a constant", "1 / 0"),
        (
            "static B: [u64; 4_000_000_000] = [];",
            "a buffer holds at most 4194304 bytes",
            "4_000_000_000",
        ),
    ] {
        let found = refusal(text);
        assert_eq!((found.0.as_str(), found.1.as_str()), (message, place));
    }
}
