//! Derivations have the shape of their programs, and end where the check does.

use zarf_checker::Options;
use zarf_checker::rules::{self, Derivation, premises};
use zarf_evidence::RuleSet;

fn derive(source: &str, rules: &RuleSet) -> Derivation {
    let program = source.parse().unwrap();
    let derivation = rules::derive(&program, Options::default(), rules);
    assert_eq!(derivation.verdict, rules::check(&program, Options::default(), rules));
    derivation
}

#[test]
fn branches_and_continuations_are_one_deeper() {
    let source = "data B = N | S Int
        fun main : Int = let b = S 1 in case b of { N => result 0  S n => result (not n) }";
    let derivation = derive(source, &RuleSet::mended());
    let shape: Vec<_> =
        derivation.judgements.iter().map(|it| (it.step.depth, it.step.rule)).collect();
    let body = [(1, "let-var"), (2, "case-con"), (3, "result"), (3, "let-var"), (4, "result")];
    assert_eq!(shape, [&[(0, "data"), (0, "data"), (0, "func-ret")], &body[..]].concat());
    assert_eq!(derivation.judgements[3].step.text, "Γ ⊢ let b = S 1 in … : Int");
    assert_eq!(derivation.judgements[3].binds.as_deref(), Some("b : B"));
    assert_eq!(derivation.judgements[4].step.text, "Γ, b : B ⊢ case b of … : Int");
    assert_eq!(derivation.failure(), None);
}

#[test]
fn the_failing_premise_is_last_and_a_dropped_one_is_marked() {
    for (source, rule, premise) in [
        ("fun main : Int = result (add 1 not)", "let-var", &premises::ARGUMENT_TYPE),
        ("fun main : Int = case not of { else => result 1 }", "case", &premises::SCRUTINEE),
        ("fun main : Int = case 1 of { 0 => result 1 }", "case-int", &premises::INTEGER_ELSE),
        ("fun main : Int = let rec x = 1 in result x", "let-rec", &premises::LAZY_ONLY),
        ("fun f x = result x  fun main : Int = result 1", "func", &premises::SIGNATURE),
    ] {
        let derivation = derive(source, &RuleSet::mended());
        let failure = derivation.failure().unwrap();
        let lax = derive(source, &RuleSet::mended().without(premise));
        assert_eq!(lax.failure(), None);
        for judgement in [&derivation.judgements[failure], &lax.judgements[failure]] {
            let broken = judgement.premises.iter().find(|it| !it.holds).unwrap();
            assert_eq!((judgement.step.rule, broken.premise), (rule, premise), "{source}");
        }
    }
}

/// Each judgement as its depth, its rule, what it concludes, its premises and what it binds.
fn lines(source: &str) -> Vec<String> {
    let lazy = Options::default().with_lazy(true);
    let derivation = rules::derive(&source.parse().unwrap(), lazy, &RuleSet::mended());
    let line = |it: &rules::Judgement| {
        let premises =
            it.premises.iter().map(|it| match (it.holds, it.text == it.premise.demands) {
                (true, true) => it.premise.name.to_owned(),
                (true, false) => it.text.clone(),
                (false, _) => format!("not {}", it.premise.name),
            });
        let premises = Vec::from_iter(premises).join("; ");
        let binds = it.binds.as_ref().map_or(String::new(), |it| format!(" {it}"));
        format!("{} {} {} [{premises}]{binds}", it.step.depth, it.step.rule, it.step.text)
    };
    derivation.judgements.iter().map(line).collect()
}

#[test]
fn a_judgement_has_every_premise_of_its_rule() {
    let source = "data B a = B a
        fun f (b : B t) (g : Int -> Int -> Int) : Int =
          let n = 1 in let m = g n n in let rec r = B m in
          case b of { B x => case r of { else => case m of { else => result n } } }
        fun main : Int = result 0";
    let on_data = "scrutinee; constructor-patterns; own-constructors; binder-count";
    #[rustfmt::skip]
    let expected = [
        "0 data ⊢ B is well formed [typed-constructor; field-variables; type-arity]",
        "0 func-params ⊢ fun f (b : B t) (g : Int -> Int -> Int) : Int [signature; type-arity]",
        "1 let-int Γ ⊢ let n = 1 in … : Int [] n : Int",
        "2 let-var Γ, g : Int -> Int -> Int, n : Int ⊢ let m = g n n in … : Int [argument 1: Int = Int; argument 2: Int = Int] m : Int",
        "3 let-rec Γ, m : Int ⊢ let rec r = B m in … : Int [argument 1: Int = Int; the definition: B Int = B Int] r : B Int",
        &format!("4 case-con Γ, b : B t ⊢ case b of … : Int [{on_data}; exhaustive]"),
        &format!("5 case-con-else Γ, r : B Int ⊢ case r of … : Int [{on_data}]"),
        "6 case-int Γ, m : Int ⊢ case m of … : Int [scrutinee; literal-patterns; integer-else]",
        "7 result Γ, n : Int ⊢ result n : Int [the result: Int = Int]",
        "0 func-ret ⊢ fun main : Int [signature; type-arity]",
        "1 result Γ ⊢ result 0 : Int [the result: Int = Int]",
    ];
    assert_eq!(lines(source), expected);
}

#[test]
fn a_judgement_that_fails_claims_no_other_premise() {
    let found = lines("fun main : Int = case 1 of { 0 => result 1 }");
    assert_eq!(found[1..], ["1 case-int Γ ⊢ case 1 of … : Int [not integer-else]"]);
}

#[test]
fn a_judgement_shows_eight_variables_at_most() {
    let (parameters, arguments): (String, String) =
        (0..9).map(|n| (format!(" (x{n} : Int)"), format!(" x{n}"))).unzip();
    let source =
        format!("fun f{parameters} : Int = result (f{arguments})  fun main : Int = result 0");
    let call = &lines(&source)[1];
    assert!(call.contains("x0 : Int, ") && call.contains("x7 : Int ⊢"), "{call}");
}
