//! What `check` refuses, where, and with what evidence.

use zarf_evidence::{Calculus, Outcome, Request, Sources, Verdict};
use zarf_ribbit::Program;

use crate::{accepted, example, field, parse, run, stages, value};

fn refusal(text: &str) -> (Outcome, String) {
    let mut sources = Sources::new();
    let file = sources.add("a.rbt", text);
    let outcome = Program::parse(&sources, file)
        .map_or_else(Outcome::from, |program| program.check(&Request::default()));
    let span = outcome
        .diagnostics
        .first()
        .and_then(|error| error.span())
        .unwrap_or_else(|| panic!("no span: {text:.200}"));
    (outcome, sources.snippet(span).to_owned())
}

/// Each line is a program, the text that the error is placed at, and words of its message.
const REFUSED: &str = "
enum T {A(i8)} represented as _.A as i16 @ i16 @ does not agree with `.A`, of type `i8`
enum T {A(i8)} represented as _.A as w16 @ w16 @ does not agree
enum T {A(i8)} represented as _.B as i8 @ .B @ unknown constructor `B`
enum T {A(i8)} represented as _.A.[4, 5] as i5 @ .[4, 5] @ outside an `i8`
enum T {A, B(i8)} represented as _.B as i8 @ _.B as i8 @ `A` is laid out here, but has no part `.B`
enum T {A, B(i8)} represented as split .0 { | 0 from A => {{w8, _.B as i8}} | 1 from B => {{w8, _.B as i8}} } @ _.B as i8 @ has no part `.B`
enum T {A(i8)} represented as _.A.[0, 4] as i4 @ _.A.[0, 4] as i4 @ bits 4 to 7 of `.A` are stored nowhere
enum T {A(String)} represented as w64 @ w64 @ the string `.A` is stored nowhere
enum T {A, B} represented as w8 @ w8 @ `A` and `B` have the same bits, 0x00
enum T {A(Bool)} represented as _.A as w8 @ _.A as w8 @ `A(False)` and `A(True)` have the same bits
enum T {A, B} represented as split { | 1 from A => w8 | 1 from B => w8 } @ B @ `A` and `B` have the same bits, 0x01
enum T {A, B, C} represented as split { | 0 from A => w8 | 1 from B => w8 } @ split { | 0 from A => w8 | 1 from B => w8 } @ no branch for `C`
enum T {A} represented as split { | 0 from A => w8 | 1 from _ => w8 } @ _ @ no value reaches
enum T {A, B} represented as split .[0, 1] { | 0 from A => w8 | 2 from B => w8 } @ 2 @ too wide for its 1 bit
enum T {A} represented as w8 with .[0, 3] : 9 @ 9 @ too wide for its 3 bits
enum T {A} represented as split .1 { | 0 from A => {{w8}} } @ .1 @ no such place
enum T {A} represented as split { | 0 from C => w8 } @ C @ unknown constructor `C`
enum T {A(i4, i4)} represented as w8 with .[0, 4] : _.A.0 as i4 with .[3, 4] : _.A.1 as i4 @ [3, 4] @ overlap at bit 3
enum T {A(i8), B} represented as split .[0, 1] { | 0 from A => _.A as i8 | 1 from B => w8 } @ i8 @ overlap at bit 0
enum T {A, B(T)} represented as split .[0, 3] { | 0 from A => w64 | 1 from B => &<64, 2>(_.B as T) } @ &<64, 2>(_.B as T) @ overlap at bit 2
enum T {A} represented as split .[0, 2] { | 1 from A => (2)_8 } @ (2)_8 @ overlap at bit 0
enum T {A(i8)} represented as w8 with .[4, 8] : _.A as i8 @ [4, 8] @ bit 11 is outside
enum T {A(i8)} represented as w8 with .[0, 4] : _.A as i8 @ _.A as i8 @ too wide for its range
enum T {A, B(T)} represented as split .0 { | 0 from A => {{w1}} | 1 from B => {{w1, _.B as T}} } @ T @ holds itself
enum T {A} represented as &<64, 0>(T) @ T @ represented as itself
enum T {A(T)} @ T @ no finite value
enum T {A, A} @ A @ declared twice
enum T {A(Bol)} @ Bol @ unknown type
fn f(x: Bool) -> Bool { Maybe } @ Maybe @ unknown constructor
fn f(x: Bool) -> i8 { x } @ x @ expected `i8`, found `Bool`
fn f(x: i8) -> i8 { x + 256 } @ 256 @ too wide for an `i8`
fn f(x: i8, y: i9) -> Bool { x < y } @ y @ expected `i8`
fn f(x: i8) -> i8 { f(x, x) } @ f @ takes 1 argument, not 2
fn f(x: Bool, y: Bool) -> i8 { match x, y { True, _ => 0, _, False => 1 } } @ x, y @ no arm matches `(False, True)`
enum T {A, B(i8)} fn f(x: T) -> i8 { x.B } @ x.B @ may be `A` here
enum T {A, B(i8)} fn f(x: T, y: T) -> i8 { match x { A => 0, B => y.B } } @ y.B @ may be `A` here
enum T {A, B(i8)} fn f(x: T) -> i8 { match x { A | B => x.B } } @ x.B @ may be `A` here
enum T {A, B(i8)} fn f(x: T) -> i8 { match x { A => 0, B => let x: T = A; x.B } } @ x.B @ may be `A` here
enum T {A, B(i8)} fn f(x: T) -> i8 { match x { A | B(n) => n } } @ B(n) @ the same variables
enum T {A, B} enum U {B, A} fn f(x: T) -> U { x } @ x @ expected `U`
struct B {} represented as w65536 fn f(x: (B, i1)) -> i8 { 0 } @ (B, i1) @ more than 65536 bits
struct B {} represented as w65536 fn f(x: B) -> i8 { match x, x { _ => 0 } } @ x, x @ more than 65536 bits
fn f(x: String) -> Bool { x == x } @ x == x @ opaque
";

#[test]
fn each_error_has_its_place_and_its_cause() {
    for line in REFUSED.trim().lines() {
        let [text, place, cause] = line.split(" @ ").collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let (outcome, found) = refusal(text);
        assert_eq!(outcome.verdict, Verdict::Rejected, "{text}: {}", outcome.summary);
        assert!(
            found == place && outcome.summary.contains(cause),
            "{text}: at `{found}`: {}",
            outcome.summary
        );
    }
}

#[test]
fn a_syntax_error_is_at_the_token_that_cannot_go_on() {
    for (text, place) in [
        ("enum T {A B}", "B"),
        ("fn f(x: i65) -> i8 { 0 }", "i65"),
        ("/* é", "/"),
        ("fn f() -> i8 { 0x }", "0x"),
        ("é", "é"),
    ] {
        let (outcome, found) = refusal(text);
        assert_eq!((outcome.verdict, &found[..]), (Verdict::Error, place));
    }
}

#[test]
fn evidence_is_data_too() {
    let (outcome, _) = refusal("enum T {A(i8)} represented as _.A.[2, 4] as i4");
    assert_eq!(
        (field(&outcome, "field"), outcome.fields["bits"].to_string()),
        (".A".to_owned(), "[0,1,6,7]".to_owned())
    );
    let (outcome, _) = refusal(
        "enum T {A(i8), B} represented as split .0 { | 0 from A => {{w8, _.A as i8}} | 0 from B => {{w8, (5)_8}} }",
    );
    assert_eq!(
        (outcome.fields["values"].to_string(), field(&outcome, "raw")),
        (r#"["A(5)","B"]"#.to_owned(), "0x0500".to_owned())
    );
}

#[test]
fn constants_anywhere_tell_values_apart() {
    let cases = [
        // One opcode, and two constants beside it.
        ("enum T {A, B} represented as split .[0, 4] { | 3 from A => w8 with .[4, 4] : 1 | 3 from B => w8 with .[4, 4] : 2 }", "B", "0x23"),
        // No bit is constant in all three.
        (
            "enum T {A(i1), B(i1), C(i1)} represented as split .3 { | 0 from A => {{(0)_1, (0)_1, _.A as i1, w1}}
             | 0 from B => {{(1)_1, _.B as i1, (0)_1, w1}} | 0 from C => {{_.C as i1, (1)_1, (1)_1, w1}} }",
            "B(-1)",
            "0x3",
        ),
        // The tag is a number that the nested layout does not use.
        ("enum U {X, Y, Z} enum T {A, B(U)} represented as split { | 3 from A => w2 | 0 from B(X) => _.B as U | 1 from B(Y) => _.B as U | 2 from B(Z) => _.B as U }", "B(Z)", "0x2"),
        // The constants are inside fragments.
        (
            "enum U {X} represented as (1)_2 enum V {Y} represented as (2)_2
             enum T {A(U), B(V)} represented as split .0 { | 0 from A => {{w1, _.A as U}} | 0 from B => {{w1, _.B as V}} }",
            "B(Y)",
            "0x4",
        ),
        // The branch leaves one constructor for the field.
        ("enum T {A(Bool)} represented as split { | 5 from A(True) => w3 | 6 from A(_) => w3 }", "A(False)", "0x6"),
    ];
    for (data, spelt, raw) in cases {
        let program = accepted(&format!(
            "{data} fn id(x: T) -> T {{ x }} fn same(x: T, y: T) -> Bool {{ x == y }}"
        ));
        assert_eq!(field(&run(&program, "id", &[spelt]), "raw"), raw);
        assert_eq!(value(&program, "id", &[&format!("raw:{raw}")]), spelt);
        assert!(
            stages(&program, None, 1).iter().all(|(_, stage)| stage.verdict == Verdict::Proved),
            "{data}"
        );
    }
}

#[test]
fn a_file_as_people_save_it_means_the_same() {
    let text = format!(
        "\u{feff}/* é */{}",
        example("riscv").replace('\n', "\r\n").replace("  ", "\t").trim_end()
    );
    assert_eq!(value(&accepted(&text), "get_dest", &["raw:0x003100B3"]), "X1");
}

#[test]
fn what_is_too_large_is_refused() {
    let deep =
        |open: &str, close: &str| format!("{}x{}", open.repeat(50_000), close.repeat(50_000));
    for body in [deep("(", ")"), deep("!", ""), deep("", " + x"), deep("", ".0")] {
        assert!(
            refusal(&format!("fn f(x: i8) -> i8 {{ {body} }}"))
                .0
                .summary
                .contains("nests more than")
        );
    }
    let doubling: String =
        (1..16).map(|n| format!("struct S{n} {{ a: S{0}, b: S{0} }}", n - 1)).collect();
    assert!(
        refusal(&format!("struct S0 {{ a: i8 }} {doubling}"))
            .0
            .summary
            .contains("more than 65536 bits")
    );
    let nested = format!("fn f(x: i8) -> i8 {{ {}x{} }}", "!(".repeat(600), ")".repeat(600));
    assert_eq!(value(&parse(&nested), "f", &["7"]), "7");
}

#[test]
fn a_type_that_doubles_behind_pointers_is_refused_past_a_limit() {
    let doubled = |times: usize| {
        let level = |n: usize| {
            let layout = format!("&<64, 0>({{{{ _.0 as S{n}, _.1 as S{n} }}}})");
            format!("struct S{} {{ a: S{n}, b: S{n} }} represented as {layout}\n", n + 1)
        };
        String::from_iter((0..times).map(level)) + "struct S0 { a: i1 }"
    };
    accepted(&doubled(16));
    assert!(refusal(&doubled(17)).0.summary.contains("more than 262144 parts"));
}

#[test]
fn tags_behind_unlike_pointers_are_not_said_to_be_the_same_bits() {
    let (outcome, ..) = refusal(
        "enum T { A(i8), B(i8) } represented as split .*.[0, 1] {
           | 0 from A => &<64, 0>({{ w1, _.A as i8 }})
           | 1 from B => &<32, 0>({{ w1, _.B as i8 }}) }",
    );
    assert!(outcome.summary.contains("no constant tells"), "{}", outcome.summary);
}
