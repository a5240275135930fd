//! Text that is wrong, huge or oddly saved.

use zarf_campaign::Rng;
use zarf_evidence::{Calculus, Request, Sources, Verdict};
use zarf_lowstar::Program;

use crate::{accepted, call, everywhere, example, load};

fn syntax_error(text: &str) -> (String, usize) {
    let mut sources = Sources::new();
    let file = sources.add("", text);
    let error = Program::parse(&sources, file).err().unwrap_or_else(|| panic!("{text:.80} parses"));
    (error.message().to_owned(), sources.locate(error.span().unwrap()).unwrap().column)
}

#[test]
fn a_syntax_error_is_at_the_first_token_that_cannot_go_on() {
    for (text, message, column) in [
        ("fn f() { let x = 1 }", "expected `;`, found `}`", 20),
        ("fn f() { 1 + }", "expected an expression, found `}`", 14),
        ("fn f() {", "expected an expression, found the end", 9),
        ("fn f() { é }", "unexpected character 'é'", 10),
        ("fn f() { \"abc }", "this string is not closed", 10),
        ("fn f() { hex\"abc\" }", "a hex string holds two hexadecimal digits a byte", 10),
        ("fn f() { 1 /* 2 }", "this comment is not closed", 12),
        ("fn f() { 12i32 }", "this is not a number", 10),
        ("fn f() { 18446744073709551616 }", "this number does not fit in 64 bits", 10),
        ("fn f() { 1 < 2 < 3 }", "comparisons do not chain", 16),
        ("fn f() { return 1; }", "there is no `return`", 10),
        ("fn f(b: [u8]) {}", "expected `;`, found `]`", 12),
    ] {
        assert_eq!(syntax_error(text), (message.to_owned(), column));
    }
}

#[test]
fn a_jump_is_named_as_missing() {
    for word in ["return", "break", "continue"] {
        let (_, program) = load(&format!("fn f() {{ while true {{ {word}; }} }}"));
        assert_eq!(program.check(&Request::default()).summary, format!("there is no `{word}`"));
    }
}

#[test]
fn nesting_works_up_to_its_limit_and_is_refused_past_it() {
    for (open, close) in [
        ("(", ")"),
        ("!", ""),
        ("x + ", ""),
        ("{ ", " }"),
        ("f(", ")"),
        ("b[", "]"),
        ("select(true, x, ", ")"),
    ] {
        let text = |depth: usize| {
            let (open, close) = (open.repeat(depth), close.repeat(depth));
            format!(
                "fn f(x: u32) -> u32 {{ x }} fn main(x: u32, b: [u32; 1]) -> u32 {{ {open}x{close} }}"
            )
        };
        let (program, request) = (accepted(&text(990)), call("main", &["0", "[0]"]));
        assert_eq!(everywhere(&program, &request).fields["value"], "0");
        assert!(program.compile("cflat", &request).is_ok());
        assert_eq!(syntax_error(&text(50_000)).0, "this nests more than 1000 deep");
    }
    let types = format!("fn f(x: {}u8) {{}}", "secret ".repeat(50_000));
    assert_eq!(syntax_error(&types).0, "this nests more than 1000 deep");
}

#[test]
fn types_and_functions_have_limits() {
    let doubling =
        String::from_iter((1..40).map(|n| format!("struct S{n} {{ a: S{0}, b: S{0} }}", n - 1)));
    let aliases = String::from_iter((1..100).map(|n| format!("type S{n} = [S{}; 1];", n - 1)));
    for (text, message) in [(doubling, "at most 65536 bytes"), (aliases, "more than 64 deep")] {
        let (_, program) = load(&format!("type S0 = u64; {text}"));
        assert!(program.check(&Request::default()).summary.contains(message));
    }
    let program =
        accepted(&format!("export fn f(x: u32) {{ {} }}", "let x = x + 1;".repeat(25_000)));
    let error = program.compile("wasm", &Request::default()).unwrap_err();
    assert!(error.summary.contains("too large") && error.diagnostics[0].span().is_some());
}

#[test]
fn a_file_as_windows_saves_it_compiles_to_the_same_bytes() {
    let clean = example("chacha20");
    let saved = format!(
        "\u{feff}// é\r\n/* a * b / c\r\n **/{}",
        clean.trim_end().replace('\n', "\r\n").replace("    ", "\t")
    );
    let [clean, saved] =
        [clean, saved].map(|text| accepted(&text).compile("wasm", &Request::default()).unwrap());
    assert_eq!(clean, saved);
}

#[test]
fn wrong_calls_are_errors() {
    let program = accepted("fn f(n: u32, b: [u8; n]) {} fn g(b: [u8; 1]) -> [u8; 1] { b }");
    for (request, message) in [
        (call("h", &[]), "there is no function `h`"),
        (call("g", &["[1]"]), "cannot be called from outside"),
        (call("f", &["1"]), "`f(n: u32, b: [u8; n])` needs one `--arg` for each parameter"),
        (call("f", &["2", "[1]"]), "for `b`: expected `[u8; 2]`"),
        (call("f", &["2", "[1, 2, 3]"]), "for `b`: expected `[u8; 2]`"),
        (call("f", &["f(", "[]"]), "for `n`: expected an expression"),
    ] {
        let outcome = program.run("wasm", &request, None);
        assert!(
            outcome.verdict == Verdict::Error && outcome.summary.contains(message),
            "{}",
            outcome.summary
        );
    }
}

#[test]
fn no_edit_of_an_example_causes_a_panic() {
    let text = example("chacha20") + &example("leaky");
    let words = Vec::from_iter(
        text.lines()
            .filter(|line| !line.starts_with("//"))
            .flat_map(|line| line.split_inclusive([' ', '[', '(', ']', ')', ';'])),
    );
    let (rng, mut ran) = (&mut Rng::for_case(0, 0), 0);
    for _ in 0..1500 {
        let (mut edited, mut sources, mut request) =
            (words.clone(), Sources::new(), Request::default());
        edited[rng.below(words.len())] = rng.pick(&words).unwrap();
        let file = sources.add("", edited.concat());
        let Ok(program) = Program::parse(&sources, file) else { continue };
        (request.unchecked, request.fuel) = (true, Some(100_000));
        for request in program.runs(&request).iter().take(2) {
            ran += usize::from(everywhere(&program, request).verdict == Verdict::Finished);
        }
    }
    assert!(ran > 50, "{ran}");
}
