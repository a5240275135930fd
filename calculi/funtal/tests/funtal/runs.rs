//! Programs that are accepted, and what they give.

use zarf_evidence::{Calculus, Request, Verdict};
use zarf_funtal::Program;

use crate::{assembly, check, examples, function, on, parse, value};

fn assert_gives(text: &str, expected: &str) {
    assert_eq!(value(text, &Request::default()), expected, "{text}");
}

/// Each starts with `// expect: VALUE`, `// expect: VALUE on ARGUMENT` or `// expect: rejected PREMISE`.
#[test]
fn the_examples_give_what_they_say() {
    let files: Vec<_> =
        std::fs::read_dir(examples()).unwrap().map(|it| it.unwrap().path()).collect();
    assert!(files.len() >= 8);
    for file in files {
        let text = std::fs::read_to_string(&file).unwrap();
        let expected = text.lines().next().unwrap().strip_prefix("// expect: ").unwrap();
        match (expected.strip_prefix("rejected "), expected.split_once(" on ")) {
            (Some(premise), _) => assert_eq!(check(&text).fields["premise"], premise),
            (_, Some((result, argument))) => {
                assert_eq!(value(&text, &on(&[argument])), result, "{file:?}")
            }
            _ => assert_gives(&text, expected),
        }
    }
}

#[test]
fn f_has_its_precedence_scoping_and_overflow() {
    assert_gives("10 - 3 - 2 * -2 + 1", "12");
    assert_gives(
        "<9223372036854775807 + 1, -9223372036854775808 - 1>",
        "<-9223372036854775808, 9223372036854775807>",
    );
    assert_gives("(lam (x: int, add: int). (lam (x: int). x * add) 5 + x) 1 2", "11");
    assert_gives("(lam (_: int, r1: int, _: int). r1 - _) 1 5 2", "3");
    assert_gives("<fold (mu t. <int>) <1>, (), <>, lam (x: int). x>", "<fold <1>, (), <>, <fun>>");
    assert_gives(
        "(lam (x: mu a. mu b. int). unfold unfold x) (fold mu b. mu a. int fold mu c. int 4)",
        "4",
    );
}

#[test]
fn arguments_and_fields_keep_their_order_across_the_boundary() {
    let code = "box forall[z, e].{ra: BACK; int :: int :: z} ra";
    let minus = "l -> box code [z, e]{ra: BACK; int :: int :: z} ra. [sld r1, 1; sld r2, 0; sfree 2; sub r1, r1, r2; ret ra {r1}]";
    assert_gives(
        &format!("FT[(int, int) -> int, ?] ([mv r1, l; halt {code}, * {{r1}}], [{minus}]) 10 3"),
        "7",
    );
    assert_gives(
        "FT[int, ?] ([import r2, * as z, (int, int) -> int TF{lam (x: int, y: int). x - y}; salloc 2; \
         mv r1, 10; sst 1, r1; mv r1, 3; sst 0, r1; mv ra, k; call r2 {*, end{int; *}}], \
         [k -> box code []{r1: int; *} end{int; *}. [halt int, * {r1};]])",
        "7",
    );
    assert_gives(
        "FT[<int, unit>, ?] ([salloc 2; mv r1, 1; sst 0, r1; balloc r1, 2; halt box <int, unit>, * {r1}], [])",
        "<1, ()>",
    );
    assert_gives(&assembly("import r1, * as z, <int, int> TF{<4, 5>}; ld r1, r1[1]", ""), "5");
}

#[test]
fn each_load_of_a_component_has_its_own_labels() {
    let counter = "lam (u: unit). FT[(int) -> int, ?] ([protect ::, z; mv r1, f; halt FUNCTION_TYPE, z {r1}], [c -> ref <0>, \
                   f -> FUNCTION [mv r2, c; ld r1, r2[0]; sld r3, 0; add r1, r1, r3; st r2[0], r1; sfree 1; ret ra {r1}]])";
    let uses = "(lam (a: (int) -> int, b: (int) -> int). <a 1, a 1, b 5, a 1>) (new ()) (new ())";
    assert_gives(
        &format!("(lam (new: (unit) -> (int) -> int). {uses}) ({counter})"),
        "<1, 2, 5, 3>",
    );
    let inner = "FT[int, ?] ([mv r1, c; ld r1, r1[0]; mv r2, d; ld r2, r2[0]; add r1, r1, r2; halt int, z {r1}], [c -> box <10>])";
    assert_gives(
        &assembly(&format!("import r1, * as z, int TF{{{inner}}}"), "c -> box <1>, d -> box <2>"),
        "12",
    );
}

#[test]
fn t_may_walk_round_a_cyclic_box() {
    let heap = "odd -> box <1, fold mu a. box <int, a> even>, even -> box <2, fold mu a. box <int, a> odd>";
    let next = "ld r1, r1[1]; unfold r1, r1; ".repeat(3);
    let stream = "import r2, * as z, (mu a. <int, (unit) -> a>) -> int TF{lam (s: mu a. <int, (unit) -> a>). 0}";
    assert_gives(&assembly(&format!("{stream}; mv r1, odd; {next}ld r1, r1[0]"), heap), "2");
}

#[test]
fn naming_a_tail_has_no_effect_on_an_unchecked_run() {
    let mut request = Request::default();
    request.unchecked = true;
    for text in [&assembly("protect int ::, z; mv r1, 1", ""), "(lam [int ::][::] (x: int). x) 1"] {
        assert_eq!(check(text).verdict, Verdict::Rejected);
        for engine in Program::ENGINES {
            assert_eq!(parse(text).run(engine, &request, None).fields["value"], "1", "{engine}");
        }
    }
}

#[test]
fn substitution_captures_nothing() {
    // The free `z` and `e` of the arguments meet the `z` and `e` that the slot's type binds.
    let pass = ", g -> box code [z1, e1]{ra: box forall[].{r1: int; z1} e1, \
                r2: box forall[z, e].{r1: box forall[].{; z1} e1; z} end{int; z}; int :: z1} ra. [sld r1, 0; sfree 1; ret ra {r1}], \
                h -> box code [z1, e1, z, e]{r1: box forall[].{; z1} e1; z} end{int; z}. [jmp h[z1, e1][z][e]]";
    assert_gives(&(function("mv r2, h[z, e]; jmp g[z, e]", pass) + " 3"), "3");
    assert_gives(
        "FT[int, ?] ([protect ::, z; protect ::, z; import r1, z as z, int TF{FT[int, z] ([mv r1, 8; halt int, z {r1}], [])}; halt int, z {r1}], [])",
        "8",
    );
}

#[test]
fn a_stack_modifying_lambda_can_name_its_tail() {
    let push = "lam [::][int ::] (x: int). FT[unit, int :: z] ([salloc 1; import r1, z as z1, int TF{x}; sst 0, r1; mv r1, (); halt unit, int :: z {r1}], [])";
    assert_eq!(check(push).fields["type"], "(int) [::] -> [int ::] unit");
    let outcome = parse(push).run("fast", &on(&["4"]), None);
    assert_eq!(outcome.fields["stack"][0], "4");
    assert_eq!(value(push, &on(&["4"])), "()");
}

#[test]
fn an_import_that_runs_no_code_keeps_the_registers() {
    assert_gives(
        &format!(
            "(lam (x: int). {}) 2",
            assembly(
                "protect ::, z; mv r2, 5; import r1, z as z, int TF{x + 1}; mul r1, r1, r2",
                ""
            )
            .replace('*', "z")
        ),
        "15",
    );
}

#[test]
fn arguments_are_parsed_and_checked() {
    let curried = "lam (x: int). lam (f: (int) -> int, y: int). f x - y";
    assert_eq!(value(curried, &on(&["-4", "lam (n: int). n * n", "1"])), "15");
    for wrong in [&["()"][..], &["1 +"], &["1", "2"]] {
        assert_eq!(parse(curried).run("fast", &on(wrong), None).verdict, Verdict::Error);
    }
    let calls = parse(curried).runs(&Request::default());
    assert!(calls.len() > 1 && calls.iter().all(|call| call.arguments.len() == 3));
    let long = parse(&format!("{}x", "lam (x: int). ".repeat(2000)));
    assert_eq!(long.runs(&Request::default())[0].arguments.len(), 32);
}

#[test]
fn fuel_is_exact() {
    for engine in Program::ENGINES {
        let verdicts = [1, 2].map(|fuel| {
            let mut request = Request::default();
            request.fuel = Some(fuel);
            parse("1 + 2 + 3").run(engine, &request, None).verdict
        });
        assert_eq!(verdicts, [Verdict::OutOfFuel, Verdict::Finished]);
    }
}

/// The fast evaluator collects its heap many times meanwhile, and the small-step machine frees a long chain.
#[test]
fn deep_recursion_and_deep_values_need_no_native_stack() {
    let list = "mu l. (unit) -> <int, l>";
    let build = format!(
        "lam (self: mu a. (a, int) -> {list}, n: int). if0 n (fold ({list}) lam (u: unit). (lam (w: mu b. (b) -> <int, {list}>). (unfold w) w) \
         (fold (mu b. (b) -> <int, {list}>) lam (w: mu b. (b) -> <int, {list}>). (unfold w) w)) \
         ((lam (rest: {list}). fold ({list}) lam (u: unit). <n, rest>) ((unfold self) self (n - 1)))"
    );
    let text = format!(
        "pi 0 ((unfold pi 1 ((unfold ({build}) (fold (mu a. (a, int) -> {list}) {build}) 30000) ())) ())"
    );
    for engine in Program::ENGINES {
        assert_eq!(parse(&text).run(engine, &Request::default(), None).fields["value"], "29999");
    }
}
