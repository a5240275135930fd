//! The taint analysis, the paired runs, and their pages.

use std::time::Duration;

use zarf_evidence::Verdict::{Agree, Insecure, Secure, Unproven};
use zarf_evidence::{Calculus, Request, Verdict};
use zarf_explorer::{Document, Draw, Scene};

use crate::{accepted, call, example, load};

fn verdicts(text: &str, request: &Request) -> Vec<Verdict> {
    load(text).1.stages(request).iter().map(|(_, outcome)| outcome.verdict).collect()
}

#[test]
fn the_examples_are_constant_time() {
    let mut request = Request::default();
    (request.timeout, request.fuel) = (Some(Duration::ZERO), Some(200_000));
    for name in ["fadd", "chacha20", "x25519", "mended"] {
        accepted(&example(name));
        assert_eq!(verdicts(&example(name), &request), [Secure, Agree], "{name}");
    }
}

#[test]
fn public_data_beside_secrets_is_confirmed() {
    for text in [
        "struct Key { rounds: u32, bits: secret u64 }
         export fn f(keys: mut [Key; n], n: u32) {
             for i in 0..n { if keys[i].rounds > 3 { keys[i] = Key { rounds: 1, bits: keys[i].bits + 1 }; } }
         }",
        "export fn f(out: mut [secret u8; n], n: u32, order: [u8; 4]) {
             let mut at = 0;
             while at + 4 <= n { let block = out[at..+4]; block[order[at / 4 % 4] % 4] ^= block[0]; at += 4; }
         }",
        "export fn f(s: secret u32, n: u32) -> secret u32 {
             let mut a = [s; 100]; let steps = [1; 100]; let mut b = [s; 100];
             for i in 0..n { for j in 0..100 { b[j] = a[(j + steps[j]) % 100]; } let t = a; a = b; b = t; }
             a[0]
         }",
        "struct Pair { n: u32, s: secret u32 }
         export fn f(p: Pair) -> u32 { let q = if p.n > 2 { Pair { n: 1, s: p.s } } else { p }; 9 / (q.n | 1) }",
        "static STATE: secret u64 = 1; static TURN: u32 = 0;
         fn power(n: u32) -> secret u64 { if n == 0 { 1 } else { STATE * power(n - 1) } }
         export fn f(n: u32) { let t = [n; 100]; STATE = power(TURN % 8); TURN += t[t[n % 100] % 100]; }",
    ] {
        accepted(text);
        assert_eq!(verdicts(text, &Request::default()), [Secure, Agree], "{text}");
    }
}

#[test]
fn each_channel_is_doubted_and_shown() {
    for body in [
        "if s == 77777 { b[0] = 1; }",
        "b[s % 4];",
        "b[s & 3] = 0;",
        "b[0] / (s | 1);",
        "for i in 0..s % 4 {}",
    ] {
        let text = format!("export fn f(s: secret u32, b: mut [u32; 4]) {{ {body} }}");
        assert_eq!(verdicts(&text, &Request::default()), [Unproven, Insecure], "{body}");
    }
}

/// A search ends with the round that uses up its steps, as setting up these large globals does at once.
#[test]
fn a_costly_round_still_varies_the_secrets_of_every_export() {
    let text = "const TABLE: [u8; 3_400_000] = [0; 3_400_000]; static KEY: secret u64 = 0;
                export fn quiet(s: secret u8) {}
                export fn loud() { if KEY == 0 {} }";
    assert_eq!(verdicts(text, &Request::default()), [Unproven, Insecure]);
}

#[test]
fn a_secret_that_is_left_in_public_is_doubted() {
    for text in [
        "static LEFT: u32 = 0; export fn f(s: secret u32) { LEFT = s; }",
        "export fn f(s: secret u32, b: mut [u32; 1]) { b[0] = s; }",
        "export fn f(s: secret u32) -> u32 { s }",
    ] {
        assert_eq!(verdicts(text, &Request::default())[0], Unproven, "{text}");
    }
}

/// The checker accepts all of these: the leak is the compiler's, and two of them go through memory.
#[test]
fn a_leak_that_the_compiler_makes_is_found_in_its_output() {
    for (plant, text) in [
        ("branching-select", "export fn f(s: secret bool) -> secret u8 { select(s, 1, 2) }"),
        (
            "lost-check",
            "export fn f(s: secret u64, i: u32) -> secret u64 {
                 let open = [0u64; 2]; let hidden = [s; 2];
                 if open[i % 3] == 0 { hidden[i % 2] } else { 0 }
             }",
        ),
        (
            "uninitialised-buffer",
            "fn first(s: secret u8) { let b = [s; 2000]; }
             fn second() { let b = [0u8; 2000]; if b[7] == 0 {} }
             export fn f(s: secret u8) { first(s); second(); }",
        ),
    ] {
        let mut request = Request::default();
        assert_eq!(verdicts(text, &request), [Secure, Agree], "{plant}");
        request.plant = Some(plant.to_owned());
        assert_eq!(verdicts(text, &request), [Unproven, Insecure], "{plant}");
    }
}

#[test]
fn a_leak_is_drawn_at_each_level() {
    let (sources, program) = load(&example("leaky"));
    for name in ["matches", "substitute"] {
        let views = program.rejection(&Scene::new(&sources, &call(name, &[]), None));
        let page = views.into_iter().fold(Document::new("", "", ""), Document::view).to_html();
        for text in
            ["Leak in λow*", "Leak in C♭", "Leak in WebAssembly", "the runs part", "second run"]
        {
            assert!(page.contains(text), "{name}: {text}");
        }
    }
}
