//! Text that is no program, and programs that are hard on the checker.

use zarf_evidence::{Calculus, Request, Verdict};
use zarf_funtal::Program;

use crate::{assembly, check, example, parse, try_parse, value};

#[test]
fn a_syntax_error_is_at_the_first_token_that_cannot_go_on() {
    for (text, line, column, message) in [
        ("", 1, 1, "expected an expression, found the end of the text"),
        ("1 +\n  é", 2, 3, "found the character `é`"),
        ("lam (x int). x", 1, 8, "expected `:`"),
        ("0x10", 1, 1, "not a decimal number"),
        ("9223372036854775808", 1, 1, "out of range"),
        ("f lam (x: int). x", 1, 3, "expected an operand"),
        ("fold int 1", 1, 6, "expected `mu`"),
        ("FT[int, ?] ([mv r8, 1], [])", 1, 17, "expected a register"),
        ("FT[int, ?] ([mov r1, 1], [])", 1, 14, "expected an instruction"),
        ("FT[int, ?] ([mv r1, 1], [])", 1, 22, "to end the sequence"),
        ("FT[int, ?] ([jmp l; jmp l], [])", 1, 21, "after the jump"),
        ("FT[int, ?] ([protect ::, a; jmp l], [])", 1, 26, "starts with `z`"),
        (
            "FT[int, ?] ([jmp l], [l -> box code []{r1: int, r1: int; *} 0. [jmp l]])",
            1,
            49,
            "two types",
        ),
    ] {
        let (sources, parsed) = try_parse(text);
        let error = parsed.unwrap_err();
        let at = sources.locate(error.span().unwrap()).unwrap();
        assert!(error.message().contains(message), "{text}: {error}");
        assert_eq!((at.line, at.column), (line, column), "{text}");
    }
}

#[test]
fn every_prefix_of_a_program_is_an_error_or_a_program() {
    let text = example("cell");
    let errors = (0..text.len()).filter_map(|end| try_parse(&text[..end]).1.err());
    assert!(errors.filter(|error| error.span().is_some()).count() > text.len() - 20);
}

#[test]
fn a_file_may_be_saved_in_any_usual_way() {
    let text = format!("\u{feff}// é\n{}// no newline", example("higher_order"))
        .replace('\n', "\r\n")
        .replace("  ", "\t");
    assert_eq!(value(&text, &Request::default()), "2");
}

#[test]
fn nesting_works_up_to_the_limit_and_is_refused_past_it() {
    let nested = |depth: usize| {
        [
            format!("{}1{}", "(".repeat(depth), ")".repeat(depth)),
            format!("1{}", " + 0".repeat(depth)),
            format!("{}1{}", "<".repeat(depth), ">".repeat(depth)),
            format!("lam (x: {}int). 1", "mu a. ".repeat(depth)),
            assembly(
                &format!(
                    "mv r1, 1; mv r2, {}1{}",
                    "pack <int, ".repeat(depth),
                    "> as exists a. a".repeat(depth)
                ),
                "",
            ),
            format!(
                "{}1{}",
                "FT[int, ?] ([protect ::, z; import r1, z as z, int TF{".repeat(depth / 30),
                "}; halt int, z {r1}], [])".repeat(depth / 30)
            ),
        ]
    };
    let mut request = Request::default();
    request.unchecked = true;
    for text in nested(9000) {
        assert_ne!(check(&text).verdict, Verdict::Error);
        for engine in Program::ENGINES {
            assert_eq!(parse(&text).run(engine, &request, None).verdict, Verdict::Finished);
        }
    }
    for text in nested(120_000) {
        assert!(try_parse(&text).1.unwrap_err().message().contains("nesting"));
    }
}

#[test]
fn types_that_double_are_compared_and_printed_in_brief() {
    let double = |r: &str| format!("salloc 2; sst 0, {r}; sst 1, {r}; balloc {r}, 2; ").repeat(200);
    let both = format!(
        "mv r1, 1; mv r2, 1; {}{}salloc 1; sst 0, r1; ralloc r3, 1; st r3[0], r2",
        double("r1"),
        double("r2")
    );
    assert_eq!(value(&assembly(&format!("{both}; mv r1, 4"), ""), &Request::default()), "4");
    let exposed = format!(
        "unpack <a, r1>, pack <int, 1> as exists a. a; {}salloc 1; sst 0, r1; import r1, * as z, int TF{{4}}; sfree 1",
        double("r1")
    );
    assert_eq!(value(&assembly(&exposed, ""), &Request::default()), "4");
    let outcome = check(&assembly(&both, ""));
    assert!(outcome.verdict == Verdict::Rejected && outcome.summary.len() < 5000);
}

#[test]
fn a_huge_stack_is_past_the_capacity() {
    let text = assembly("salloc 4000000000", "");
    assert_eq!(check(&text).verdict, Verdict::OutOfMemory);
    for engine in Program::ENGINES {
        assert_eq!(
            parse(&text).run(engine, &Request::default(), None).verdict,
            Verdict::OutOfMemory
        );
    }
}

#[test]
fn a_type_that_doubles_with_each_unfold_is_never_written_out() {
    let names: Vec<String> = (0..40).map(|at| format!("t{at}")).collect();
    let unfolding = |slots: &str| {
        let (binders, unfolds) = (names.join(". mu "), "unfold ".repeat(40));
        format!("lam (x: mu {binders}. ({}) {slots} int). {unfolds}x", names.join(", "))
    };
    let inside = format!(
        "unpack <a, r1>, pack <int, 1> as exists a. a; import r1, * as z, int TF{{pi 1 (<{}, 1>)}}",
        unfolding("[a ::] -> [::]")
    );
    assert_eq!(check(&assembly(&inside, "")).verdict, Verdict::Accepted);
    let program = parse(&unfolding("->"));
    assert_ne!(program.equiv(&program, &Request::default()).verdict, Verdict::Different);
}
