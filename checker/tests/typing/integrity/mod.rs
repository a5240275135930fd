//! Tests of the integrity types.

mod capacity;
mod flows;
mod policy;
mod ports;
mod signatures;
mod subtyping;

use zarf_checker::Refusal;
use zarf_checker::integrity::{self, Inference, Options, Sink, premises::*};
use zarf_evidence::{Premise, RuleSet, Sources};
use zarf_isa::{FunctionId, Program, flaws};

const LIBRARY: &str = "
port in 0 trusted  port out 0 trusted
data State = State Int Int
data Taker = Taker (Int -> Int)
data Nest a = Here a | Deeper (Nest (Pair a a))
fun trusted : Int = result (getint 0)
fun shady : Int = result (getint 1)
fun choose (c : Int) (x : a) (y : a) : a = case c of { 0 => result x  else => result y }
fun apply (f : a -> b) (x : a) : b = result (f x)
fun map (f : a -> b) (xs : List a) : List b =
  case xs of { Nil => result Nil  Cons h t => result (Cons (f h) (map f t)) }
fun sum (xs : List Int) : Int = case xs of { Nil => result 0  Cons h t => result (add h (sum t)) }
fun length (xs : List a) : Int = case xs of { Nil => result 0  Cons h t => result (add 1 (length t)) }
fun read (port : Int) (n : Int) : List Int =
  case n of { 0 => result Nil  else => result (Cons (getint port) (read port (sub n 1))) }
fun send (port : Int) (x : Int) : Int = result (putint port x)
fun relay (x : Int) (port : Int) : Int = result (send port x)
fun beep (x : Int) : Int = result (putint 0 1)
fun first (p : Pair a b) : a = case p of { Pair a b => result a }
fun second (p : Pair a b) : b = case p of { Pair a b => result b }
fun leftmost (n : Nest a) : a = case n of { Here x => result x  Deeper m => result (first (leftmost m)) }
fun rotate (n : Int) (x : Int) (y : Int) : Int = case n of { 0 => result x  else => result (rotate (sub n 1) y x) }
";

/// `text` is the body of `main`, in which `t` is trusted and `u` is not, and then any declarations.
fn load(text: &str) -> (Program, Sources) {
    let main = if text.contains("fun main") {
        ""
    } else {
        "fun main : Int = let t = trusted in let u = shady in "
    };
    crate::load(&format!("{main}{text}\n{LIBRARY}"), &RuleSet::mended())
}

fn infer(text: &str, rules: RuleSet) -> Inference {
    let inference = integrity::infer(&load(text).0, &Options::default().with_rules(rules));
    inference.unwrap_or_else(|refusal| panic!("{refusal} in {text}"))
}

fn sinks(text: &str) -> Vec<Sink> {
    infer(text, RuleSet::mended()).flows().iter().map(|flow| flow.sink).collect()
}

/// With `X` trusted the program is accepted. With `X` untrusted that reaches this sink.
fn only_x_reaches(sink: Sink, text: &str) {
    assert_eq!(sinks(&text.replace('X', "t")), [], "{text}");
    assert!(sinks(&text.replace('X', "u")).contains(&sink), "{text}");
}

/// For each premise, a program that leaks and that no other premise stops.
#[rustfmt::skip]
static LEAKS: &[(&Premise, &str)] = &[
    (&READ_UNTRUSTED, "result (putint 0 u)"),
    (&READ_COMPUTED, "result (putint 0 (getint t))"),
    (&READ_PC, "let _ = skip u in result (putint 0 trusted)  fun skip (x : Int) : Int = case x of { 0 => result 0  else => result trusted }"),
    (&READ_PORT, "let _ = getint u in result (putint 0 trusted)"),
    (&WRITE_VALUE, "result (apply (putint 0) u)"),
    (&WRITE_PC, "case u of { 0 => result (putint 0 t)  else => result 0 }"),
    (&WRITE_PORT, "result (putint u 1)"),
    (&WRITE_COMPUTED, "result (putint t u)"),
    (&WRITE_RESULT, "result (putint 0 (putint 1 u))"),
    (&FIRST_OPERAND, "result (putint 0 (gc u))"),
    (&SECOND_OPERAND, "result (putint 0 (apply (add t) u))"),
    (&INTEGER_CONTROL, "result (putint 0 (choose u 1 2))"),
    (&DATA_CONTROL, "result (putint 0 (length (choose u Nil (Cons 1 Nil))))"),
    (&OUTER_CONTROL, "case u of { 0 => case t of { 0 => result (putint 0 t)  else => result 0 }  else => result 0 }"),
    (&FIELD_LABEL, "result (putint 0 (first (choose u (Pair 1 1) (Pair 2 2))))"),
    (&RESULT_CONTROL, "result (putint 0 (choose u 1 2))"),
    (&TRUSTED_RESULT, "fun main : Int@T = result shady"),
    (&CALL_CONTROL, "case u of { 0 => result (beep t)  else => result 0 }"),
    (&CALL_PC, "case u of { 0 => result (apply beep t)  else => result 0 }"),
    (&CLOSURE_PC, "result (choose u beep not t)"),
    (&CLOSURE_RESULT, "result (putint 0 (choose u gc not t))"),
    (&CAPTURED, "result (putint 0 (apply (add u) t))"),
    (&RECURSIVE_ARGUMENTS, "result (putint 0 (rotate t 0 u))"),
    (&SUB_PARAMETER, "result (apply (send 0) u)"),
    (&SUB_PC, "case u of { 0 => result (apply beep t)  else => result 0 }"),
    (&SUB_RESULT, "result (putint 0 (apply (add u) t))"),
    (&SUB_ARGUMENTS, "result (putint 0 (first (Pair u t)))"),
    (&SUB_FIELDS, "case (id (State u t)) of { State x y => result (putint 0 x) }"),
    (&DATA_VARIANCE, "case (id (Taker (putint 0))) of { Taker f => result (f u) }"),
];

#[test]
fn each_premise_stops_a_leak() {
    for &premise in ALL {
        let (_, text) = LEAKS.iter().find(|leak| leak.0 == premise).expect(premise.name);
        assert!(!infer(text, RuleSet::mended()).is_accepted(), "{text}");
        assert!(
            infer(text, RuleSet::mended().without(premise)).is_accepted(),
            "{}: {text}",
            premise.name
        );
    }
}

#[test]
fn the_printed_rules_let_leaks_through() {
    for (flaw, text) in
        [(&flaws::PORTS, "result (putint 0 u)"), (&flaws::VARIANCE, "result (apply (putint 0) u)")]
    {
        assert_eq!(sinks(text), [Sink::Output]);
        assert!(infer(text, RuleSet::mended().with_flaw(flaw)).is_accepted(), "{text}");
    }
}

/// With `X` trusted each is accepted, though it also handles untrusted data. With `X` untrusted it leaks.
#[test]
fn trusted_and_untrusted_data_stay_apart() {
    #[rustfmt::skip]
    let table = [
        "let _ = sum (map not (read 1 u)) in result (putint 0 (sum (map not (read 0 X))))",
        "result (putint 0 (length (read 1 X)))",
        "result (putint 0 (second (Pair u X)))",
        "case (id (State u X)) of { State x y => result (putint 0 y) }",
        "let inc = add 1 in let all = map inc in let _ = all (Cons u Nil) in result (putint 0 (sum (all (Cons X Nil))))",
        "let xs = Cons X Nil in let _ = choose u xs (Cons u xs) in result (putint 0 (sum xs))",
        "let put = putint in let log = put 1 in let _ = map log (Cons u Nil) in let p = 0 in result (put p X)",
        "let _ = relay u 1 in let _ = relay u 2 in let p = 0 in result (relay X p)",
        "let _ = leftmost (Here u) in result (putint 0 (leftmost (Deeper (Here (Pair X X)))))",
        "let _ = choose u (putint 1) not t in result (id (choose X beep not) t)",
        "let k = id id in let _ = k t in result (putint 0 (first (k (Pair X u))))",
        "case (Pair (choose u 1 2) (add X)) of { Pair _ f => result (putint 0 (f 1)) }",
        "case (choose u (Box 1) (Box 2)) of { Box _ => result (putint 0 X) }",
        "result (with (apply apply) X)  fun with (k : (Int -> Int) -> Int -> Int) (x : Int) : Int = result (k (putint 0) x)",
        "case (id (Loop unloop)) of { Loop f => result (f (Loop unloop) X) }
           data Loop = Loop (Loop -> Int -> Int)  fun unloop (l : Loop) (x : Int) : Int = result (putint 0 x)",
        "result (even (Even 1 (Odd X End)))  data Even = End | Even Int Odd  data Odd = Odd Int Even
           fun even (e : Even) : Int = case e of { End => result 0  Even _ o => result (odd o) }
           fun odd (o : Odd) : Int = case o of { Odd x e => let _ = putint 0 x in result (even e) }",
        "case (id (Flip (Done (putint 0)))) of { Flip f => case f of { Done g => result (g X)  else => result 0 }  else => result 0 }
           data Flip a = Done a | Flip (Flip (a -> Int))",
        "let _ = skip u in result (putint 0 (add X trusted))  port in 5 trusted
           fun skip (x : Int) : Int = case x of { 0 => result 0  else => result (getint 5) }",
        "result (putint 0 X)  fun never : Int = case shady of { 0 => result (putint 0 trusted)  else => result 0 }",
    ];
    for text in table {
        only_x_reaches(Sink::Output, text);
    }
}

#[test]
fn demands_hold_wherever_they_are_written() {
    #[rustfmt::skip]
    let table = [
        "result (need X)",
        "result (apply need X)",
        "let _ = map need (Cons X Nil) in result 0",
        "let unused = Safe X in result 0  data Safe = Safe Int@T Int",
        "result (all (Cons X Nil))  fun all (xs : List Int@T) : Int = result 0",
        "result (pass X)  fun pass (x : Int) : Int@T = result x",
        "result (bit X)  fun bit (x : Int) : Int@T = case x of { 0 => result 0  else => result 1 }",
        "result (call (add X))  fun call (f : Int -> Int@T) : Int = result 0",
        "result (sealed X)  fun sealed : Int@T -> Int = result not",
        "case (Gate not) of { Gate g => result (g X) }  data Gate = Gate (Int@T -> Int)",
        "case X of { 0 => result (need 1)  else => result (need 2) }",
        "let _ = skip X in result (need trusted)  fun skip (x : Int) : Int = case x of { 0 => result 0  else => result trusted }",
        "result 0  fun never : Int@T = let t = trusted in let u = shady in result X",
    ];
    for text in table.map(|text| format!("{text}  fun need (x : Int@T) : Int = result x")) {
        only_x_reaches(Sink::Demand, &text);
    }
    assert_eq!(sinks("result (f t)  fun f (x : Int@U) : Int@T = result x"), [Sink::Demand]);
    assert_eq!(
        sinks(
            "result (f need)  fun f (g : Int@U -> Int) : Int = result 0  fun need (x : Int@T) : Int = result x"
        ),
        [Sink::Demand]
    );
    // Nothing may lean on the demand on `main`, which exploration can excuse.
    let text = "fun main : Int@T = let _ = need main in result shady  fun need (x : Int@T) : Int = result x";
    assert!(sinks(text).contains(&Sink::Demand));
}

#[test]
fn a_validator_is_trusted_only_for_its_result() {
    let validators = "
        fun valid (x : Int) : Box Int@T = case x of { 0 => result (Box 0)  else => result (Box x) }";
    let endorse = |body: &str| {
        let (program, _) = load(&format!("{body}{validators}"));
        let valid = program.functions.iter().position(|it| &*it.name == "valid").unwrap();
        integrity::infer(
            &program,
            &Options::default().with_endorsed(vec![FunctionId(valid as u32)]),
        )
        .unwrap()
    };
    let passed = endorse("case (apply valid u) of { Box x => result (putint 0 x) }");
    assert!(passed.is_accepted() && passed.endorsements().len() == 1);
    assert!(!endorse("let _ = valid u in result (putint 0 u)").is_accepted());
    assert!(!endorse("case u of { 0 => case (valid u) of { Box x => result (putint 0 x) }  else => result 0 }").is_accepted());
}

#[test]
fn a_validator_is_vouched_for_where_main_reaches_it() {
    #[rustfmt::skip]
    let table: [(&str, &str, bool, &[&str]); 11] = [
        ("result (putint 0 (valid (valid u)))", "(x : Int) : Int@U = result x", true, &["(valid (valid u))", "(valid u)"]),
        ("result (putint 0 (valid t))", "(x : Int@U) : Int = result (putint 0 x)", false, &["(valid t)"]),
        ("result (valid u)", "(x : Int) : Int = result (putint 0 x)", false, &["(valid u)"]),
        ("result (valid 1 u)", "(x : Int) : Int -> Int = result (putint 0)", false, &["(valid 1 u)"]),
        ("result (putint 0 (first (valid (Pair u u))))", "(x : a) : a = result x", false, &["(valid (Pair u u))"]),
        ("case (valid 1) of { Cell f => result (f beep) }  data Cell a = Cell ((a -> Int) -> Int)  fun call (f : Int -> Int) : Int = result (f 1)",
         "(x : Int) : Cell Int = result (Cell call)", true, &["(valid 1)"]),
        ("case (valid 1) of { Cell f => case u of { 0 => result (f beep)  else => result 0 } }  data Cell a = Cell ((a -> Int) -> Int)  fun call (f : Int -> Int) : Int = result (f 1)",
         "(x : Int) : Cell Int = result (Cell call)", false, &["(valid 1)"]),
        ("let f = valid 1 in case u of { 0 => result (f beep)  else => result 0 }  fun call (f : Int -> Int) : Int = result (f 1)",
         "(x : Int) : (Int -> Int) -> Int = result call", false, &["valid 1"]),
        ("result (valid 1 u (putint 0))  fun pass (x : Int) (f : Int -> Int) : Int = result (f x)",
         "(x : Int) : Int -> (Int -> Int) -> Int = result pass", false, &["(valid 1 u (putint 0))"]),
        ("result (putint 0 (valid 7 u))", "(mask : Int) : Int -> Int = result (and mask)", true, &["(valid 7 u)"]),
        ("result 0  fun never : Int@T = result (valid shady)", "(x : Int) : Int = result x", true, &[]),
    ];
    for (body, validator, is_accepted, uses) in table {
        let (program, sources) = load(&format!("{body}  fun valid {validator}"));
        let valid = program.functions.iter().position(|it| &*it.name == "valid").unwrap();
        let valid = FunctionId(valid as u32);
        let options = Options::default().with_endorsed(vec![valid]);
        let inference = integrity::infer(&program, &options).unwrap();
        assert_eq!(inference.is_accepted(), is_accepted, "{body} with {validator}");
        let found = inference.endorsements().iter().map(|it| (it.0, sources.snippet(it.1)));
        assert_eq!(Vec::from_iter(found), Vec::from_iter(uses.iter().map(|&it| (valid, it))));
    }
}

#[test]
fn whatever_holds_a_demand_in_the_result_of_main_is_trusted() {
    let data = "data Safe = Safe Int@T Int  data Outer = Outer Safe  data Lazy = Lazy (Int -> Int@T)
        data Chain = Last | Link Int@T Int Chain  data Held a = Held (List a)  data Plain = Plain (List Int)
        data Guard = Guard (Int@T -> Int)  data Turn a = Stop (List a) | Turn (Turn Int@T)
        data Cell a = Cell a (a -> Int)  data Kept = Kept (Cell (List Int@T))
        data Deep a = Leaf Int@T | Own a | Twice (Deep (Deep a))";
    #[rustfmt::skip]
    let table = [
        ("List Int@T", "choose u Nil (Cons 1 Nil)", false),
        ("List Int", "choose u Nil (Cons 1 Nil)", true),
        ("Safe", "choose u (Safe 1 1) (Safe 2 2)", false),
        ("Safe", "Safe t u", true),
        ("Chain", "Link t u Last", true),
        ("Chain", "Link t t (choose u Last (Link 1 1 Last))", false),
        ("Outer", "Outer (Safe t t)", true),
        ("Outer", "Outer (choose u (Safe 1 1) (Safe 2 2))", false),
        ("Lazy", "Lazy (choose u (need 1) (need 2))", false),
        ("Lazy", "Lazy (need 1)", true),
        ("Held Int@T", "Held (choose u Nil (Cons 1 Nil))", false),
        ("Held Int", "Held (choose u Nil (Cons 1 Nil))", true),
        ("Pair Int@T Plain", "Pair t (Plain (choose u Nil Nil))", true),
        ("Turn Int", "Turn (Stop (choose u Nil (Cons 1 Nil)))", false),
        ("Turn Int", "Turn (Stop (choose t Nil (Cons 1 Nil)))", true),
        ("Kept", "Kept (Cell (choose u Nil (Cons 1 Nil)) length)", false),
        ("Kept", "Kept (Cell (choose t Nil (Cons 1 Nil)) length)", true),
        ("Deep Int", "Twice (Own (choose u (Leaf 1) (Leaf 2)))", false),
        ("Int -> Int@T", "choose u (need 1) (need 2)", false),
        ("Guard", "choose u (Guard not) (Guard not)", true),
    ];
    for (ty, value, is_accepted) in table {
        let body = format!("{ty} = let t = trusted in let u = shady in result ({value})");
        let rest = format!("{data}  fun need (x : Int@T) (y : Int) : Int@T = result x");
        assert_eq!(sinks(&format!("fun main : {body} {rest}")).is_empty(), is_accepted, "{body}");
        // Anywhere else, what is taken out of an untrusted holder is untrusted, and that is enough.
        assert_eq!(sinks(&format!("result 0  fun other : {body} {rest}")), [], "{body}");
    }
}

#[test]
fn an_ill_typed_program_is_refused() {
    let refusal = integrity::infer(&load("result (add 1 Nil)").0, &Options::default());
    assert!(matches!(refusal, Err(Refusal::Rejected(error)) if error.span().is_some()));
}
