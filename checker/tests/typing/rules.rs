use std::collections::BTreeSet;

use zarf_checker::rules::{self, Rule, premises::*};
use zarf_checker::{Options, Refusal, stream};
use zarf_evidence::{Flaw, Named, Premise, RuleSet};
use zarf_isa::{BlockId, End, FunctionId, Site, Var, flaws};

use crate::load;

fn accepts(text: &str, rules: &RuleSet) -> bool {
    rules::check(&load(text, rules).0, Options::default().with_lazy(true), rules).is_ok()
}

/// For each premise: a program that fails only it, and the text that is blamed.
#[rustfmt::skip]
static FAILURES: &[(&Premise, &str, &str)] = &[
    (&TYPED_CONSTRUCTOR, "con Loose x", "Loose"),
    (&FIELD_VARIABLES, "data Any = Any b", "b"),
    (&TYPE_ARITY, "fun f (x : Pair Int) : Int = result 0", "Pair Int"),
    (&SIGNATURE, "fun loose x = result x", "loose"),
    (&APPLICABLE, "fun f : Int = result (id add 1 2 3)", "3"),
    (&ARGUMENT_TYPE, "fun f : Int = result (add 1 Nil)", "Nil"),
    (&LAZY_ONLY, "fun f : List Int = let rec x = Cons 1 x in result x", "Cons 1 x"),
    (&RECURSIVE_USE, "fun f : Int = let rec a = add b 1 in let rec b = Box 1 in result a", "Box 1"),
    (&SCRUTINEE, "fun f (x : a) : Int = case x of { else => result 1 }", "x"),
    (&EXHAUSTIVE, "fun f : Int = case Nil of { Nil => result 1  Nil => result 2 }", "case Nil"),
    (&OWN_CONSTRUCTORS, "fun f : Int = case Nil of { Box x => result x  else => result 0 }", "Box x"),
    (&CONSTRUCTOR_PATTERNS, "fun f : Int = case Nil of { 7 => result 1  else => result 0 }", "7"),
    (&BINDER_COUNT, "fun f : Int = case Nil of { Cons h => result 1  else => result 0 }", "Cons h"),
    (&INTEGER_ELSE, "fun f : Int = case 1 of { 1 => result 1 }", "case 1"),
    (&LITERAL_PATTERNS, "fun f : Int = case 1 of { Nil => result 1  else => result 0 }", "Nil"),
    (&RESULT_TYPE, "fun f : Int = case 1 of { 1 => result 1  else => result Nil }", "Nil"),
    (&OCCURS, "fun same (f : a -> a) : Int = result 0  fun f : Int = result (same Box)", "Box"),
    (&RIGID, "fun f (x : a) : Int = result (not x)", "x"),
    (&RIGID_DISTINCT, "fun f (x : a) : b = result x", "x"),
    (&SAME_DATA, "fun f (x : Box Int) : List Int = result x", "x"),
    (&DATA_ARGUMENTS, "fun f (x : Box Int) : Box (List Int) = result x", "x"),
    (&ARROW_PARAMETERS, "fun f : List Int -> Int = result not", "not"),
    (&ARROW_RESULTS, "fun f : Int -> List Int = result not", "not"),
];

#[test]
fn each_premise_rejects_a_program_that_passes_without_it() {
    for &premise in ALL {
        let (_, text, blamed) = FAILURES.iter().find(|it| it.0 == premise).expect(premise.name);
        let (program, sources) = load(text, &RuleSet::mended().with_flaw(&flaws::BINDERS));
        let options = Options::default().with_lazy(premise != &LAZY_ONLY);
        let Err(Refusal::Rejected(error)) = rules::check(&program, options, &RuleSet::mended())
        else {
            panic!("{text} is not rejected");
        };
        let named = format!("`{}`", premise.name);
        assert!(
            error.premise() == Some(premise) || error.notes().any(|it| it.contains(&named)),
            "{error:?}"
        );
        assert_eq!(sources.snippet(error.span().unwrap()), *blamed, "{text}");
        let verdict = rules::check(&program, options, &RuleSet::mended().without(premise));
        assert!(verdict.is_ok(), "{text}: {verdict:?}");
    }
    assert_eq!(ALL.iter().map(|it| it.name).collect::<BTreeSet<_>>().len(), FAILURES.len());
}

#[test]
fn each_flaw_changes_a_verdict() {
    #[rustfmt::skip]
    let table: [(&Flaw, &str); 4] = [
        (&flaws::CURRYING, "fun adder (a : Int) : Int -> Int = result (add a)  fun f : Int -> Int -> Int = result adder"),
        (&flaws::INSTANTIATE, "fun f : Int = result (id id 1)"),
        (&flaws::INSTANTIATE, "fun g (a : List Int) (b : List (Box Int)) : Int = result 0  fun f : Int = let n = Nil in result (g n n)"),
        (&flaws::INSTANTIATE, "fun f : Int = case Nil of { Cons h t => result (h 1)  Nil => result 0 }"),
    ];
    for (flaw, text) in table {
        assert!(accepts(text, &RuleSet::mended()), "{text}");
        assert!(!accepts(text, &RuleSet::mended().with_flaw(flaw)), "{text}");
    }
    let alike = "fun f : Int -> Int -> Int = result add";
    assert!(accepts(alike, &RuleSet::mended().with_flaw(&flaws::CURRYING)));
    for (flaw, text) in [
        (&flaws::RECURSIVE_LET, "fun f : List Int = let x = Cons 1 x in result x"),
        (&flaws::BINDERS, "fun f : Int = case (Pair 1 2) of { Pair x => result x }"),
    ] {
        let printed = RuleSet::mended().with_flaw(flaw);
        assert!(accepts(text, &printed), "{text}");
        assert!(
            rules::check(&load(text, &printed).0, Options::default(), &RuleSet::mended()).is_err()
        );
    }
}

const EVERY_RULE: &str = "
fun f (x : t) (xs : List t) : Int =
  let nil = Nil in let n = 5 in let twice = id id in
  let a = Cons 1 nil in let b = Cons nil (twice nil) in
  let rec pairs = Cons pair pairs in let rec pair = Pair x Nil in
  case (Box id) of { Box g => case (g xs) of {
    Cons h t => case (g n) of { 0 => result 0  else => result 1 }
    else => result n } }";

#[test]
fn locals_and_binders_are_polymorphic_and_every_rule_is_used() {
    let (mut used, lazy) = (BTreeSet::new(), Options::default().with_lazy(true));
    let (program, _) = load(EVERY_RULE, &RuleSet::mended());
    let verdict =
        rules::check_observed(&program, lazy, &RuleSet::mended(), |rule| _ = used.insert(rule));
    assert_eq!(verdict.unwrap().instructions, program.instructions());
    assert_eq!(Vec::from_iter(used), Rule::ALL);
}

#[test]
fn a_group_is_monomorphic_inside_itself() {
    let uses = "a = i 1 in let rec b = i Nil in result a";
    assert!(!accepts(
        &format!("fun f : Int = let rec i = id in let rec {uses}"),
        &RuleSet::mended()
    ));
    assert!(accepts(&format!("fun f : Int = let rec i = id in let {uses}"), &RuleSet::mended()));
}

#[test]
fn inference_gives_each_variable_its_scheme() {
    let text = "fun f (x : t) : Int = let p = Pair x Nil in
        case p of { Pair a b => let g = Pair b in result 0 }";
    let (program, _) = load(text, &RuleSet::mended());
    let typing = rules::infer(&program, Options::default(), &RuleSet::mended()).unwrap();
    let function = program.functions.iter().position(|it| &*it.name == "f").unwrap();
    let site = Site { function: FunctionId(function as u32), block: BlockId(1), position: 1 };
    let names = ["t", "a", "b"].map(Into::into);
    let shown: Vec<_> =
        typing.environment(site).map(|it| program.show_type(&it.ty, &names)).collect();
    assert_eq!(shown, ["t", "List a", "Pair t (List a)", "t", "List a", "a -> Pair (List b) a"]);
    assert_eq!(typing.scheme(site, Var(0)).unwrap().rigid, 1);
    assert_eq!(typing.bound(Site { position: 0, ..site }), Some(5));
    assert_eq!(typing.scheme(site, Var(6)), None);
}

#[test]
fn each_block_has_the_variables_of_the_path_to_it() {
    let text = "fun e (x : Int) : Int = case x of { else => result x }
        fun f (x : s) (y : t) : Int = let b = Box y in let n = 1 in case b of {
          Box z => let p = Pair Nil z in case n of {
            0 => let i = id in result 0
            else => let q = Pair x x in result 0 } }";
    let (program, _) = load(text, &RuleSet::mended());
    let typing = rules::infer(&program, Options::default(), &RuleSet::mended()).unwrap();
    assert_eq!(typing.accepted().instructions, program.instructions());
    let names = ["s", "t", "a"].map(Into::into);
    let path = "s, t, Box t, Int, t, List a, Pair (List a) t";
    for (block, position, expected) in [
        (0, 0, "s, t".to_owned()),
        (0, 2, "s, t, Box t, Int".to_owned()),
        (1, 0, "s, t, Box t, Int, t".to_owned()),
        (2, 0, path.to_owned()),
        (2, 1, format!("{path}, a -> a")),
        (3, 1, format!("{path}, Pair s s")),
    ] {
        let site = Site { function: FunctionId(1), block: BlockId(block), position };
        let shown = typing.environment(site).map(|it| program.show_type(&it.ty, &names));
        assert_eq!(Vec::from_iter(shown).join(", "), expected);
    }
}

#[test]
fn verdicts_at_the_edges_of_the_rules() {
    #[rustfmt::skip]
    let table = [
        ("fun f : Int = let x = 1 2 in result x", false),
        ("fun f (g : a -> b) (x : a) : b = result (g x)", true),
        ("fun f (g : Int -> Int -> Int) : Int -> Int = result g", false),
        ("fun f : Int = result (add 1)", false),
        ("fun f : Int = result (not 1 2)", false),
        ("fun f : Int = let rec p = Pair 1 p in result 0", false),
        ("fun f : Int = let rec p = Pair p 1 in result 0", false),
        ("fun f : Int = let rec g = g g in result 0", false),
        ("data D a = D a b", false),
        ("data D a b = D (b -> Box a)", true),
        ("data D = D (Int -> Box Box)", false),
        ("fun f (x : Box Int Int) : Int = result 0", false),
        ("fun f (x : Box Int) : Int = result x", false),
        ("data A = A  data B = B  fun f : A = result B", false),
        ("fun f (p : Pair Int a) : a = case p of { Pair x _ => result x }", false),
        ("fun f : Int = let p = Pair Nil in let q = p 1 in case q of { Pair _ n => result n }", true),
        ("fun f (g : a -> a) : Int = let h = g in result (h 1)", false),
        ("fun same (x : a) (y : a) : a = result x  fun f : Int = let i = id in let j = same i i in result (j 1)", true),
        ("fun f : List Int = let rec a = b in let rec b = 1 in result a", false),
        ("fun f : Int = let x = Nil in let rec a = Cons 1 b in let rec b = Cons x a in result 0", false),
        ("fun f (xs : List a) : Int = case xs of { Nil => case xs of { Cons _ _ => result 0  Nil => result 1 }  Cons _ _ => result 0 }", true),
        ("fun f (xs : List a) : Int = case xs of { Nil => case xs of { Cons _ _ => result 0 }  else => result 0 }", false),
    ];
    for (text, expected) in table {
        assert_eq!(accepts(text, &RuleSet::mended()), expected, "{text}");
        let binary = zarf_isa::assemble(&load(text, &RuleSet::mended()).0).unwrap();
        let lazy = Options::default().with_lazy(true);
        assert_eq!(stream::check_binary(&binary, lazy).is_ok(), expected, "{text}");
    }
}

#[test]
fn no_flaw_lets_a_pattern_bind_too_much() {
    let rules = RuleSet::mended().with_flaw(&flaws::BINDERS);
    let (mut program, _) =
        load("fun f (b : Box Int) : Int = case b of { Box x => result 0 }", &rules);
    let End::Case(case) = &mut program.functions[0].blocks[0].end else { panic!("`f` is a case") };
    let binders = &mut case.branches[0].binders;
    *binders = [binders[0].clone(), binders[0].clone()].into_iter().collect();
    for rules in [rules, RuleSet::mended()] {
        let refusal = rules::check(&program, Options::default(), &rules).unwrap_err();
        assert_eq!(refusal.to_string(), "`Box` has 1 field, but the pattern binds 2");
    }
}
