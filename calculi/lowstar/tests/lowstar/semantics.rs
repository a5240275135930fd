//! What programs mean, at all three levels.

use zarf_evidence::{Calculus, Request, Verdict};

use crate::{accepted, call, everywhere, example};

const DECLARATIONS: &str = "
    struct Point { x: u32, y: u32 }
    struct Mixed { tag: u8, wide: u64, point: Point }
    struct View { bytes: [u8; 2] }
    const ROWS: [[u8; 2]; 1 + 1] = [[1, 2], hex\"0304\"];
    static CALLS: u32 = 0;
    fn next() -> u32 { CALLS += 1; CALLS }
    fn flip(p: Point) -> Point { Point { x: p.y, y: p.x } }
    fn clobber(b: mut [Point; 1]) -> u32 { b[0] = Point { x: 0, y: 0 }; 0 }
    fn first(p: Point, _: u32) -> u32 { p.x }
    fn sum(b: [u32; n], n: u32) -> u32 { if n == 0 { 0 } else { b[0] + sum(b[1..], n - 1) } }
";

/// The value or the fault of a function's body.
fn ending(ty: &str, body: &str) -> String {
    let program = accepted(&format!("{DECLARATIONS} fn main() -> {ty} {{ {body} }}"));
    let fields = everywhere(&program, &Request::default()).fields;
    fields.get("value").or(fields.get("fault")).and_then(|it| it.as_str()).unwrap().to_owned()
}

#[test]
fn integers_wrap_at_their_width() {
    for (ty, body, value) in [
        ("u8", "200 + 100", "44"),
        ("u8", "3 - 5", "254"),
        ("u8", "rotl(0x81, 9) + rotr(1, 1)", "131"),
        ("u8", "1 << 9", "2"),
        ("u32", "!0 / 2 + -1", "2147483646"),
        ("u32", "0x1_0000_0005 as u64 as u32", "5"),
        ("u64", "(1 << 63 >> 62) * 0xffff_ffff", "8589934590"),
        ("u32", "1 + 2 * 3 << 1 & 0b1100 | 1", "13"),
        ("u64", "select(2 > 1, 1 << 40, 7)", "1099511627776"),
        ("bool", "1 == 2 && 1 / 0 == 1 || !false", "true"),
    ] {
        assert_eq!(ending(ty, body), value, "{body}");
    }
}

#[test]
fn structs_are_values() {
    let buffer = "let b = [Point { x: 1, y: 2 }];";
    for (body, value) in [
        ("let p = b[0]; clobber(b); p.x", "1"),
        ("b[0] = Point { x: b[0].y, y: b[0].x }; b[0].y", "1"),
        ("b[0] = flip(b[0]); b[0].y", "1"),
        ("first(b[0], clobber(b))", "1"),
        ("let mut p = b[0]; let q = p; p = flip(p); 10 * p.x + q.x", "21"),
        ("Point { y: next(), x: next() }.x", "2"),
        ("[Mixed { tag: 1, wide: 2, point: b[0] }; 3][2].point.y", "2"),
    ] {
        assert_eq!(ending("u32", &format!("{buffer} {body}")), value, "{body}");
    }
}

#[test]
fn buffers_share_and_are_checked() {
    for (body, value) in [
        ("b[1..3][1] = 9; b[2]", "9"),
        ("sum(b, 4) + len(b[1..])", "13"),
        ("View { bytes: ROWS[1] }.bytes[1] as u32", "4"),
        (
            "let mut total = 0; for i in 0..3 { let t = [0; 2]; t[0] += b[i]; total += t[0]; } total",
            "6",
        ),
        ("len(b[4..])", "0"),
        ("b[4]", "out-of-bounds"),
        ("b[..2][2]", "out-of-bounds"),
        ("let short: [u32; 2] = b; short[next() + 1]", "out-of-bounds"),
        ("b[-next()..+2][1]", "out-of-bounds"),
        ("len(b[next() + 2..next()])", "out-of-bounds"),
        ("sum(b, 5)", "out-of-bounds"),
        ("b[0x4000_0000 * next()]", "out-of-bounds"),
        ("b[0] % (next() - 1)", "division-by-zero"),
    ] {
        assert_eq!(ending("u32", &format!("let b = [1, 2, 3, 4]; {body}")), value, "{body}");
    }
}

#[test]
fn a_full_stack_is_no_answer_and_a_loop_reuses_its_frame() {
    let program = accepted(
        "fn frames(n: u32) -> u32 { let b = [n; 1000]; if n == 0 { 0 } else { frames(n - 1) + b[n % 9] } }
         fn endless(n: u32) -> u32 { endless(n) + 1 }
         fn huge(n: u32) -> u8 { [0u8; 2_000_000][n] }
         fn turns(n: u32) { for _ in 0..n { let b = [0u8; 100_000]; b[n] = 1; } }",
    );
    for (name, argument, verdict) in [
        ("frames", "200", Verdict::Finished),
        ("frames", "300", Verdict::OutOfMemory),
        ("endless", "0", Verdict::OutOfMemory),
        ("huge", "0", Verdict::OutOfMemory),
        ("turns", "50", Verdict::Finished),
    ] {
        assert_eq!(everywhere(&program, &call(name, &[argument])).verdict, verdict, "{name}");
    }
}

#[test]
fn fuel_ends_every_level() {
    let mut request = Request::default();
    request.fuel = Some(10_000);
    let program = accepted("fn main() { while true { let b = [0u8; 1_000_000]; } }");
    assert_eq!(everywhere(&program, &request).verdict, Verdict::OutOfFuel);
}

#[test]
fn fadd_translates_as_in_the_paper() {
    let flat = accepted(&example("fadd")).compile("cflat", &Request::default()).unwrap();
    let flat = String::from_utf8(flat).unwrap();
    assert!(
        flat.starts_with("let fadd = λ(ℓ0: pointer, ℓ1: pointer, ℓ2: pointer)(ℓ3: int32)"),
        "{flat}"
    );
    assert!(
        flat.contains("for ℓ3 ∈ [0; 5)") && flat.contains("write8 (ℓ0 + ((bound ℓ3 1 5) * 8))"),
        "{flat}"
    );
}

#[test]
fn structs_are_laid_out_by_figure_7() {
    let text = format!(
        "{DECLARATIONS} struct Odd {{ a: u8, p: Point, b: u8, c: u32 }} fn c(b: [Odd; 2]) -> u32 {{ b[1].c }}"
    );
    let flat =
        String::from_utf8(accepted(&text).compile("cflat", &Request::default()).unwrap()).unwrap();
    assert!(flat.contains("read4 ((ℓ0 + 24) + 20)"), "{flat}");
}

#[test]
fn drawn_calls_include_a_large_index() {
    let program = accepted("export fn get(b: [u32; 64], i: u32) -> u32 { b[i] }");
    let calls = program.runs(&Request::default());
    assert!(calls.iter().any(|call| everywhere(&program, call).verdict == Verdict::Fault));
}

#[test]
fn a_drawn_field_is_small_enough_to_be_a_length() {
    let program = accepted(
        "struct Text { size: u32 }
         export fn f(t: Text, held: [Text; 1], b: [u8; 151]) -> u8 { b[t.size] + b[held[0].size] }",
    );
    for call in program.runs(&Request::default()) {
        assert_eq!(everywhere(&program, &call).verdict, Verdict::Finished);
    }
}

#[test]
fn every_export_is_called_however_many_there_are() {
    let program = accepted(&String::from_iter((0..450).map(|n| format!("export fn f{n}() {{}}"))));
    assert_eq!(program.runs(&Request::default()).len(), 450);
}

#[test]
fn a_range_that_ends_before_its_start_is_shown_as_written() {
    let program = accepted("fn main() { [0; 8][5..3]; }");
    let fault = everywhere(&program, &Request::default());
    assert_eq!(fault.summary, "5..3 is outside a buffer of length 8");
}

#[test]
fn the_rest_of_a_buffer_does_not_take_its_length_from_the_other_branch() {
    for choice in ["if false { a } else { a[6..] }", "if true { a[6..] } else { a }"] {
        assert_eq!(ending("u32", &format!("let a = [0u8; 8]; let x = {choice}; len(x)")), "2");
    }
}
