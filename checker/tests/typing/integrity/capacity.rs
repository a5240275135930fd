//! Past a limit, labels are shared or the program is refused. No leak gets through.

use zarf_checker::Refusal;
use zarf_checker::integrity::{self, Options, Sink};
use zarf_evidence::RuleSet;

use super::{infer, load, only_x_reaches, sinks};

/// `pattern` once for each number below `count`, which stands for its `#`.
fn each(count: usize, pattern: &str) -> String {
    (0..count).map(|n| pattern.replace('#', &n.to_string())).collect()
}

/// This many arguments, all trusted but one.
fn one_untrusted(count: usize, at: usize) -> String {
    format!("{}u {}", "t ".repeat(at), "t ".repeat(count - at - 1))
}

#[test]
fn each_of_many_parameters_has_its_own_label() {
    let pick = format!("fun pick {} : Int = result (add x3 x66)", each(70, "(x# : Int) "));
    for at in [0, 2, 3, 4, 59, 60, 61, 65, 66, 69] {
        let text = format!("result (putint 0 (pick {})) {pick}", one_untrusted(70, at));
        assert_eq!(sinks(&text).is_empty(), at != 3 && at != 66, "{at}");
    }
}

#[test]
fn a_data_type_has_128_labels_and_the_rest_share_two() {
    let wide = format!("data Wide = Wide {} (Int -> Int)", "Int ".repeat(131));
    let matched = |arguments: &str, body: &str| {
        let binders = each(131, "x# ");
        sinks(&format!("case (id (Wide {arguments})) of {{ Wide {binders} f => {body} }} {wide}"))
    };
    for (untrusted, written, leaks) in [
        (127, 126, false),
        (127, 127, true),
        (127, 128, false),
        (128, 127, false),
        (128, 0, false),
        (128, 130, true),
        (130, 130, true),
    ] {
        let arguments = one_untrusted(131, untrusted) + "not";
        let found = matched(&arguments, &format!("result (putint 0 x{written})"));
        assert_eq!(!found.is_empty(), leaks, "{untrusted} to {written}");
    }
    // Control has a label apart from the values.
    let arguments = one_untrusted(131, 130) + "beep";
    assert_eq!(matched(&arguments, "result (f 1)"), [Sink::Output], "the closure is a value");
    let arguments = "t ".repeat(131) + "not";
    let call =
        "let _ = putint 0 (add x127 x130) in case u of { 0 => result (f t)  else => result 0 }";
    assert_eq!(matched(&arguments, call), []);
}

#[test]
fn a_signature_has_as_many_labels_as_it_needs() {
    let last = format!("fun last {} : Int = result x139", each(140, "(x# : Int) "));
    only_x_reaches(
        Sink::Output,
        &format!("result (putint 0 (last {} X)) {last}", "u ".repeat(139)),
    );
}

#[test]
fn closures_that_nest_deeply_share_their_labels_and_still_leak() {
    let nested = |depth: usize, uses: &str| {
        sinks(&format!("let f = add t in {} {uses}", "let f = apply f in ".repeat(depth - 1)))
    };
    let both = "let _ = f u in result (putint 0 (f t))";
    assert_eq!((nested(8, both), nested(9, both)), (vec![], vec![Sink::Output]));
    assert_eq!(nested(9, "result (putint 0 (f t))"), []);
    let twice = "fun both (f : a -> a) (g : a -> a) (x : a) : a = result (f (g x))";
    let lets = "let f = both f f in ".repeat(40);
    only_x_reaches(
        Sink::Output,
        &format!("let f = add X in {lets} result (putint 0 (f t)) {twice}"),
    );
}

#[test]
fn deep_chains_of_calls_and_of_data_stay_small() {
    let calls: String = (0..20_000)
        .map(|i| format!("fun f{i} (g : a -> a) (x : a) : a = result (f{0} g (f{0} g x))\n", i + 1))
        .collect();
    let data: String = (0..100).map(|i| format!("data D{i} = D{i} D{0} D{0}\n", i + 1)).collect();
    let text = format!(
        "result (putint 0 (f0 not X)) {calls} fun f20000 (g : a -> a) (x : a) : a = result (g x)
         {data} data D100 = D100 Int  fun keep (d : D0) : D0 = result (id d)
         fun need (x : Int@T) : Int = result x"
    );
    assert_eq!(sinks(&text.replace('X', "t")), []);
    let inference = infer(&text.replace('X', "u"), RuleSet::mended());
    assert!(inference.flows()[0].links.len() <= 24 && inference.flows()[0].omitted > 0);
}

fn is_out_of_memory(text: &str) -> bool {
    matches!(integrity::infer(&load(text).0, &Options::default()), Err(Refusal::OutOfMemory(_)))
}

#[test]
fn seventeen_million_flows_are_too_many() {
    // Each call copies a flow from each of 128 fields to each other.
    let mix = format!(
        "data Wide = Wide {} fun mix (w : Wide) : Wide = case w of {{ Wide {} => let s = 0 in {} result (Wide {}) }}",
        "Int ".repeat(128),
        each(128, "x# "),
        each(128, "let s = add s x# in "),
        "s ".repeat(128),
    );
    let calls = "let w = mix w in ".repeat(1040);
    let text = format!("let w = Wide {} in {calls} result 0 {mix}", "t ".repeat(128));
    assert!(is_out_of_memory(&text));
}

#[test]
fn types_with_forty_million_parts_are_too_large() {
    // Each use of `x` copies 256 types of 129 parts.
    let (doubled, uses) = ("let x = Pair x x in ".repeat(8), "case x of { else => ".repeat(1200));
    let wide = format!("data Wide a = Empty | Wide {}", "Int ".repeat(128));
    let text = format!("let x = Empty in {doubled} {uses} result 0 {} {wide}", "}".repeat(1200));
    assert!(is_out_of_memory(&text));
}
