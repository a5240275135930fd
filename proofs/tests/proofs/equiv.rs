//! Equivalence: the examples' claims, the traps that a prover could fall into, and the campaign of mutants.

use std::path::Path;
use std::time::Duration;

use zarf_campaign::Campaign;
use zarf_evidence::{Named, RuleSet, Sources};
use zarf_fuzz::Settings;
use zarf_isa::{FunctionId, Program};
use zarf_proofs::equiv::{
    Decider, Error, Flaw, Mutants, Obstacle, Options, Proof, Verdict, Witness, compare,
};

/// Only a question with no answer takes all its time.
const PATIENT: f64 = 300.0;
const BRIEF: f64 = 0.4;

fn ask(program: &Program, names: [&str; 2], seconds: f64) -> Result<Verdict, Error> {
    let find =
        |name: &str| program.functions.iter().position(|it| *it.name == *name).expect(name) as u32;
    let mut options = Options::default();
    options.timeout = Duration::from_secs_f64(seconds);
    compare(program, FunctionId(find(names[0])), FunctionId(find(names[1])), &options)
}

fn verdict(text: &str, seconds: f64) -> Verdict {
    let program = format!("use list  use pair  use option  fun main : Int = result 0  {text}");
    ask(&program.parse().unwrap(), ["f", "g"], seconds).unwrap()
}

fn proof(text: &str) -> Proof {
    match verdict(text, PATIENT) {
        Verdict::Equivalent(proof) => proof,
        other => panic!("{text}: {other:?}"),
    }
}

fn witness(text: &str) -> Witness {
    match verdict(text, PATIENT) {
        Verdict::Different(witness) => witness,
        other => panic!("{text}: {other:?}"),
    }
}

fn example(name: &str) -> (String, Program) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples").join(name);
    let text = std::fs::read_to_string(&path).unwrap();
    let program = zarf_isa::load(&mut Sources::new(), &path, text.clone(), &RuleSet::mended());
    (text, program.unwrap())
}

/// Checks each line `-- VERDICT: f g` of an example.
fn check_claims(name: &str) {
    let ((text, program), mut checked) = (example(name), 0);
    for line in text.lines() {
        let ["--", expected, f, g] = line.split(' ').collect::<Vec<_>>()[..] else { continue };
        let Some(expected) = expected.strip_suffix(':') else { continue };
        let found =
            ask(&program, [f, g], if expected == "unknown" { BRIEF } else { PATIENT }).unwrap();
        assert!(format!("{found:?}").to_lowercase().starts_with(expected), "{line}: {found:?}");
        checked += 1;
    }
    assert!(checked >= 6, "{name}");
}

#[test]
fn bit_tricks() {
    check_claims("equiv/bits.zarf");
}

#[test]
fn laws_of_lists() {
    check_claims("equiv/lists.zarf");
}

#[test]
fn laws_of_trees() {
    check_claims("equiv/trees.zarf");
}

#[test]
fn loops_over_integers() {
    check_claims("equiv/loops.zarf");
}

#[test]
fn the_defibrillator_meets_its_specifications() {
    let program = example("icd_spec.zarf").1;
    let specified: Vec<&str> =
        program.functions.iter().filter_map(|it| it.name.strip_suffix("_spec")).collect();
    assert!(specified.len() >= 7);
    for name in specified {
        let found = ask(&program, [name, &format!("{name}_spec")], PATIENT);
        assert!(matches!(found, Ok(Verdict::Equivalent(_))), "{name}: {found:?}");
    }
}

#[test]
fn products_are_multiplied_out_by_rewriting() {
    let found = proof(
        "fun f (a : Int) (b : Int) (c : Int) : Int = result (mul a (add b c))
         fun g (a : Int) (b : Int) (c : Int) : Int = result (add (mul c a) (mul a b))",
    );
    assert!(matches!(found, Proof::Execution { decider: Decider::Rewriting, .. }), "{found:?}");
}

#[test]
fn a_quotient_and_its_remainder_make_the_dividend() {
    let whole = "fun g (a : Int) (b : Int) : Int = result a";
    proof(&format!(
        "fun f (a : Int) (b : Int) : Int = result (add (mul b (div a b)) (mod a b))  {whole}"
    ));
    witness(&format!("fun f (a : Int) (b : Int) : Int = result (mul (div a b) b)  {whole}"));
}

#[test]
fn diagrams_shift_by_an_unknown_count() {
    let pair = |last: &str| {
        format!(
            "fun turn (x : Int) (n : Int) : Int =
               case n of {{ 0 => result x  else => result (turn (or (shl x 1) (shr x 31)) (sub n 1)) }}
             fun f (x : Int) (n : Int) : Int = result (turn x (and n 31))
             fun g (x : Int) (n : Int) : Int = let y = or (shl x n) (shr x (sub 32 n)) in {last}"
        )
    };
    let found = proof(&pair("result y"));
    assert!(matches!(found, Proof::Execution { decider: Decider::Diagrams, .. }), "{found:?}");
    let rare = "result (xor y (and (eq (xor y 0x12345678) 0x0F0F0F0F) (eq (xor n 0x5500) 0x13)))";
    assert_eq!(witness(&pair(rare)).arguments[1], 0x5513.to_string());
}

#[test]
fn a_counter_is_not_taken_for_an_accumulator() {
    proof(
        "fun f (n : Int) : Int = case n of { 0 => result 0  else => result (add n (f (sub n 1))) }
         fun total (n : Int) (sum : Int) : Int =
           case n of { 0 => result sum  else => result (total (sub n 1) (add sum n)) }
         fun g (n : Int) : Int = result (total n 0)",
    );
}

#[test]
fn a_loop_that_counts_up_has_the_other_side_as_its_invariant() {
    let times = |last: &str| {
        format!(
            "fun up (a : Int) (b : Int) (i : Int) (s : Int) : Int =
               case (eq i b) of {{ 1 => result s  else => result (up a b (add i 1) (add s a)) }}
             fun f (a : Int) (b : Int) : Int = result (up a b 0 0)
             fun g (a : Int) (b : Int) : Int = result {last}"
        )
    };
    proof(&times("(mul a b)"));
    let rare = times("(add (mul a b) (eq (xor b 0x5500) 0x70000013))");
    assert!(matches!(verdict(&rare, BRIEF), Verdict::Unknown(_)));
    for (next, last) in [("add s 3", "mul n 3"), ("sub 5 s", "mul 5 (and n 1)")] {
        proof(&format!(
            "fun up (i : Int) (n : Int) (s : Int) : Int =
               case (lt i n) of {{ 1 => result (up (add i 1) n ({next}))  else => result s }}
             fun f (n : Int) : Int = result (up 0 n 0)
             fun g (n : Int) : Int = case (gt n 0) of {{ 1 => result ({last})  else => result 0 }}"
        ));
    }
}

#[test]
fn an_accumulator_may_have_no_say_in_finishing() {
    let pair = |argument: &str| {
        format!(
            "fun count (p : Int -> Int) (xs : List Int) (n : Int) : Int = case xs of {{
               Nil => result n
               Cons x rest => let _ = p {argument} in
                 case (p x) of {{ 0 => result (count p rest n)  else => result (count p rest (add n 1)) }} }}
             fun f (p : Int -> Int) (xs : List Int) : Int = result (count p xs 0)
             fun g (p : Int -> Int) (xs : List Int) : Int = result (length (filter p xs))"
        )
    };
    proof(&pair("x"));
    assert!(matches!(verdict(&pair("n"), BRIEF), Verdict::Unknown(_)));
}

#[test]
fn a_list_is_tried_at_the_lengths_that_the_program_names() {
    let found = witness(
        "fun f (xs : List Int) : List Int = result (take 150 xs)
         fun g (xs : List Int) : List Int = result xs",
    );
    assert_eq!(found.arguments[0].matches("Cons 0").count(), 151);
}

#[test]
fn what_may_not_finish_alike_is_unknown() {
    let spin = "fun spin (x : Int) : Int = result (spin (add x 1))";
    let table = [
        // A dead `let`, on one word in four billion.
        "fun f (x : Int) : Int = result x
         fun g (x : Int) : Int = case (mul x 7) of { 12345 => let _ = spin x in result x  else => result x }",
        // Stepping by two misses 0.
        "fun f (x : Int) : Int = result 0
         fun g (x : Int) : Int = case x of { 0 => result 0  else => result (g (sub x 2)) }",
        // The recursion is on the whole list, not its tail.
        "fun f (xs : List Int) : Int = result 0
         fun g (xs : List Int) : Int = case xs of { Nil => result 0  Cons x rest => result (g (Cons x rest)) }",
        // Each call takes from one list and gives more to the other.
        "fun f (a : List Int) (b : List Int) : Int = result 0
         fun g (a : List Int) (b : List Int) : Int = case a of {
           Cons x rest => result (g rest (Cons x (Cons x b)))
           Nil => case b of { Nil => result 0  Cons x rest => result (g (Cons x Nil) rest) } }",
        // One loops before it has its second argument.
        "fun f (x : Int) : Int -> Int = let _ = spin x in result not
         fun g (x : Int) (y : Int) : Int = let _ = spin x in result (not y)",
        // A function argument may loop.
        "fun f (p : Int -> Int) : Int = let _ = p 0 in result 0  fun g (p : Int -> Int) : Int = result 0",
        // No function mentions itself.
        "data R = R (R -> Int)  fun own (r : R) : Int = case r of { R p => result (p r) }
         fun f (x : Int) : Int = let _ = own (R own) in result x  fun g (x : Int) : Int = result x",
        // What is held loops.
        "fun f (x : Int) : Option (Int -> Int) = result (Some spin)
         fun g (x : Int) : Option (Int -> Int) = result (Some not)",
    ];
    for text in table {
        let found = verdict(&format!("{spin} {text}"), BRIEF);
        assert!(matches!(found, Verdict::Unknown(_)), "{text}: {found:?}");
    }
}

#[test]
fn a_counter_may_start_from_an_expression() {
    proof(
        "fun times (n : Int) (y : Int) : Int = case n of { 0 => result 0  else => result (add y (times (sub n 1) y)) }
         fun f (x : Int) (y : Int) : Int = result (times (shr x 1) y)
         fun g (x : Int) (y : Int) : Int = result (mul (shr x 1) y)",
    );
}

#[test]
fn each_value_of_a_masked_exponent_is_tried() {
    let powers = |wrong_at: u32| {
        format!(
            "fun slow (x : Int) (n : Int) : Int = case n of {{ 0 => result 1  else => result (mul x (slow x (sub n 1))) }}
             fun fast (x : Int) (n : Int) : Int = case n of {{ 0 => result 1  else =>
               let r = fast (mul x x) (shr n 1) in case (and n 1) of {{ 0 => result r  else => result (mul x r) }} }}
             fun f (x : Int) (y : Int) : Int = result (slow x (and y 7))
             fun g (x : Int) (y : Int) : Int =
               result (add (fast x (and y 7)) (and (eq (and y 7) {wrong_at}) (eq (mul x 3) 370370367)))"
        )
    };
    proof(&powers(8));
    assert_eq!(witness(&powers(0)).arguments, ["123456789", "0"]);
    for wrong_at in [5, 7] {
        assert!(!matches!(verdict(&powers(wrong_at), 1.0), Verdict::Equivalent(_)));
    }
}

#[test]
fn a_type_argument_may_double_at_each_level() {
    let level = |at: u32| format!("data D{0} a = D{0} (D{at} (Pair a a))  ", at + 1);
    proof(&format!(
        "data D0 a = D0 a  {} fun f (d : D40 Int) : Int = result 1  fun g (d : D40 Int) : Int = result 1",
        String::from_iter((0..40).map(level))
    ));
}

#[test]
fn a_made_up_argument_may_be_given_itself_and_loop() {
    proof(
        "data R = R (R -> Int)
         fun f (p : (R -> Int) -> Int) (q : R -> Int) (r : R) : Int = result (add (q r) (q (R q)))
         fun g (p : (R -> Int) -> Int) (q : R -> Int) (r : R) : Int = result (sub (q (R q)) (sub 0 (q r)))",
    );
}

#[test]
fn half_a_proof_says_which_half() {
    let text = "fun f (p : Int -> Int) : Int = result 0  fun g (p : Int -> Int) : Int = let _ = p 0 in result 0";
    let Verdict::Unknown(Obstacle::Finishing { refined }) = verdict(text, PATIENT) else {
        panic!()
    };
    assert_eq!(refined, FunctionId(2));
}

#[test]
fn functions_that_loop_alike_are_equivalent() {
    proof(
        "fun spin (x : Int) : Int = result (spin (add x 1))
         fun f (x : Int) : Int = case (lt x 0) of { 1 => result (spin x)  else => result (div x 4) }
         fun g (x : Int) : Int = case (shr x 31) of { 0 => result (shr x 2)  else => result (g x) }",
    );
}

#[test]
fn a_solver_finds_what_tests_cannot() {
    let found = witness(
        "fun f (x : Int) : Int = result (eq (mul x 7) 1234567)  fun g (x : Int) : Int = result 0",
    );
    assert_eq!(found.arguments[0].parse::<i32>().unwrap().wrapping_mul(7), 1_234_567);
    let found = witness(
        "fun f (xs : List Int) : Int = result (and (eq (length xs) 2) (eq (mul 7 (foldl add 0 xs)) 1234567))
         fun g (xs : List Int) : Int = result 0",
    );
    assert_eq!(
        (found.arguments[0].matches("Cons").count(), found.results),
        (2, ["1", "0"].map(String::from))
    );
    let found = witness(
        "fun f (p : Int -> Int) : Int = result (eq (mul (p 5) 7) 1234567)  fun g (p : Int -> Int) : Int = result 0",
    );
    assert_eq!(found.results, ["1", "0"]);
}

#[test]
fn witnesses_are_shrunk() {
    let found = witness(
        "fun f (xs : List a) (n : Int) : Int = result (and (gt (length xs) 2) (gt n 100))
         fun g (xs : List b) (n : Int) : Int = result 0",
    );
    assert_eq!(found.arguments, ["Cons 0 (Cons 0 (Cons 0 Nil))", "101"]);
}

#[test]
fn functions_in_results_are_compared_by_what_they_do() {
    let held = |factor| {
        format!(
            "fun twice (x : Int) : Int = result (add x x)
             fun f (n : Int) : Pair Int (Int -> Int) = result (Pair n twice)
             fun g (n : Int) : Pair Int (Int -> Int) = result (Pair n (mul {factor}))"
        )
    };
    proof(&held(2));
    assert_eq!(witness(&held(3)).observer.as_deref(), Some("observe"));
    proof(
        "fun f (x : Int) : Int -> Int = result (add x)  fun g (x : Int) (y : Int) : Int = result (add y x)",
    );
    let found = witness("fun f : Int -> Int = result (add 1)  fun g : Int -> Int = result (add 2)");
    assert_eq!(found.arguments, ["0"]);
    let found = witness(
        "fun f (n : Int) : List (Int -> Int) = result (Cons (add n) Nil)
         fun g (n : Int) : List (Int -> Int) = result (Cons (xor n) Nil)",
    );
    assert!(found.observer.is_some());
}

#[test]
fn a_mutant_that_differs_is_never_equivalent_unless_the_prover_is_at_fault() {
    let mut settings = Settings::default();
    (settings.input_ports, settings.output_ports) = (Vec::new(), Vec::new());
    let mutants = |flaw| Mutants::new(|rng| settings.program(rng)).with_flaw(flaw);
    let report = Campaign::new(1, 14).with_jobs(1).run(&mutants(None), |_| {});
    assert_eq!(report.failure(), None);
    assert!(
        report.counters().all(|(_, count)| count > 0),
        "{:?}",
        report.counters().collect::<Vec<_>>()
    );
    for (&flaw, seed) in Flaw::ALL.iter().zip([1, 3, 1]) {
        let report = Campaign::new(seed, 300).with_jobs(1).run(&mutants(Some(flaw)), |_| {});
        assert_eq!(
            report.failure().map(|it| it.violation.property.as_str()),
            Some("mutants-differ"),
            "{flaw}"
        );
    }
}
