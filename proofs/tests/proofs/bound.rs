//! Cycle bounds, against runs of the machine.

use std::fmt::Write;

use zarf_isa::{Ending, Inputs, Program, assemble};
use zarf_machine::strict;
use zarf_proofs::bound::{Bound, Event, Options, Timing, Unknown};

fn timing(source: &str) -> Timing {
    let program: Program = source.parse().unwrap_or_else(|error| panic!("{error}: {source}"));
    Timing::new(&assemble(&program).unwrap()).unwrap_or_else(|error| panic!("{error}: {source}"))
}

fn bound_with(source: &str, name: &str, options: &Options) -> Result<Bound, Unknown> {
    let timing = timing(source);
    timing.bound(timing.function(name).unwrap(), options)
}

fn bound(source: &str, name: &str) -> Result<Bound, Unknown> {
    bound_with(source, name, &Options::default())
}

/// The bound of a whole run, which starts in `main` without a call.
fn of_run(source: &str, options: &Options) -> u128 {
    let bound =
        bound_with(source, "main", options).unwrap_or_else(|why| panic!("{why:?}: {source}"));
    bound.cycles - bound.entry
}

fn run(source: &str, word: i32, heap: Option<usize>) -> strict::Outcome {
    let (binary, mut inputs) = (assemble(&source.parse().unwrap()).unwrap(), Inputs::new());
    let options = strict::Options::default().with_heap(heap);
    let outcome = strict::run(&binary, inputs.set_idle(0, word), options);
    assert!(matches!(outcome.run.ending, Ending::Finished(_)), "{source}");
    outcome
}

const LIBRARY: &str = "
    use list
    data Two = Two Int Int
    fun id (x : a) : a = result x
    fun twice (f : a -> a) (x : a) : a = result (f (f x))
    fun down (n : Int) : Int = case n of { 0 => result 0  else => result (down (sub n 1)) }
    fun up (i : Int) (n : Int) : Int = case (lt i n) of { 0 => result i  else => result (up (add i 1) n) }
    fun bits (x : Int) : Int = case x of { 0 => result 0  else => result (add 1 (bits (shr x 1))) }
    fun fib (n : Int) : Int =
      case (lt n 2) of { 1 => result n  else => result (add (fib (sub n 1)) (fib (sub n 2))) }
    fun pick (n : Int) : Int -> Int = case n of { 0 => result (add 1)  else => result (up 0) }
    fun ones (n : Int) : List Int = case n of { 0 => result Nil  else => result (Cons 1 (ones (sub n 1))) }
    fun churn (n : Int) : Int = case n of { 0 => result 0  else => let _ = Two n n in result (churn (sub n 1)) }
    fun even (n : Int) : Int = case n of { 0 => result 1  else => result (odd (sub n 1)) }
    fun odd (n : Int) : Int = case n of { 0 => result 0  else => result (even (sub n 1)) }
";

fn program(body: &str) -> String {
    format!("{LIBRARY} fun main : Int = let w = getint 0 in {body}")
}

#[test]
fn where_the_worst_path_can_be_taken_the_bound_is_exact() {
    for body in [
        "case w of { 0 => result 1  1 => result (mul w w)  else => result 2 }",
        "case (Two w 1) of { Two a b => case a of { 0 => result b  else => result (add a b) } }",
        "result (twice twice twice (add 1) w)",
        "let x = id id id add w 1 in result (not x)",
        "let t = id id Two w w in result 0",
        "result (id twice (id not) w)",
        "result (pick w 5)",
        "result (down 30000)",
        "result (even 101)",
        "result (up 0 (and w 15))",
        "case (ltu w 16) of { 1 => result (down w)  else => result 0 }",
        "case (Two w w) of { Two n _ => case (and (ge n 0) (lt n 16)) of { 1 => result (down n)  else => result 0 } }",
        "case (or (lt w 0) (gt w 15)) of { 1 => result 0  else => result (down w) }",
        "result (bits w)",
        "result (fib 20)",
        "result (length (filter (lt w) (map (mul 2) (ones 12))))",
    ] {
        let source = program(body);
        let worst = [0, 1, 15, -1].map(|word| run(&source, word, None).cycles).into_iter().max();
        assert_eq!(Some(of_run(&source, &Options::default())), worst.map(u128::from), "{body}");
    }
}

#[test]
fn recursion_without_a_known_end_is_unknown_with_its_cycle() {
    let source = program("result main");
    let timing = timing(&source);
    let mut options = Options::default();
    options.fuel = 1 << 16;
    for (name, cycle) in [
        ("main", "main"),
        ("down", "down"),
        ("fib", "fib"),
        ("length", "length_plus"),
        ("even", "even odd"),
    ] {
        let outcome = timing.bound(timing.function(name).unwrap(), &options);
        let Err(Unknown::Recursion { calls, .. }) = outcome else { panic!("{name}: {outcome:?}") };
        let mut names: Vec<_> =
            calls.iter().map(|it| timing.program()[it.site.function].name.as_str()).collect();
        names.sort_unstable();
        assert_eq!(names.join(" "), cycle);
    }
    // Each counter passes its end, and would have to wrap.
    for body in ["result (down -1)", "result (down (sub (and w 7) 1))"] {
        let outcome = bound_with(&program(body), "main", &options);
        assert!(matches!(outcome, Err(Unknown::Recursion { .. })), "{body}");
    }
}

#[test]
fn a_closure_from_outside_has_no_bound_and_one_that_ties_a_knot_has_none() {
    let source = program("result 0");
    assert!(matches!(bound(&source, "twice"), Err(Unknown::Closure(_))));
    assert!(bound(&source, "id").is_ok());
    let knot = "
        data Knot = Knot (Knot -> Int)
        fun pull (k : Knot) : Int = case k of { Knot f => result (f k) }
        fun main : Int = result (pull (Knot pull))";
    assert!(matches!(bound(knot, "main"), Err(Unknown::Recursion { is_cut_off: false, .. })));
}

/// Each of `depth` functions calls the next twice, on arguments that no other call has.
fn dag(depth: usize) -> String {
    let mut source = program(&format!("result (f{depth} 1 9)"));
    source.push_str(" fun f0 (x : Int) (n : Int) : Int = result (down n)");
    for below in 0..depth {
        let (name, next) = (below + 1, format!("f{below}"));
        let body = format!("add ({next} (mul x 2) n) ({next} (add (mul x 2) 1) n)");
        write!(source, " fun f{name} (x : Int) (n : Int) : Int = result ({body})").unwrap();
    }
    source
}

#[test]
fn exponentially_many_calls_take_little_fuel() {
    let mut options = Options::default();
    options.fuel = 1 << 20;
    let [one, two] = [1, 2].map(|depth| u128::from(run(&dag(depth), 0, None).cycles));
    assert_eq!(of_run(&dag(100), &options), one + (two - one) * ((1 << 99) - 1));
    assert_eq!(bound_with(&dag(140), "main", &options), Err(Unknown::Overflow));

    let forks = "
        fun read (n : Int) (sum : Int) : Int =
          case n of {
            0 => result sum
            else => case (getint 0) of {
              0 => result (read (sub n 1) (mul sum 3))
              else => result (read (sub n 1) (add (mul sum 3) 1)) } }
        fun main : Int = result (read 200 0)";
    assert_eq!(of_run(forks, &options), u128::from(run(forks, 1, None).cycles));
}

#[test]
fn a_counter_that_differs_from_call_to_call_is_rounded_up() {
    let triangle = "fun rows (n : Int) : Int =
        case n of { 0 => result 0  else => let _ = down n in result (rows (sub n 1)) }";
    let source = program("result (rows 500)") + triangle;
    let mut options = Options::default();
    options.merge_always = true;
    let cycles = u128::from(run(&source, 0, None).cycles);
    assert!((cycles..3 * cycles).contains(&of_run(&source, &options)));
}

#[test]
fn merged_calls_of_a_polymorphic_function_may_mix_types() {
    let source = program(
        "let f = id (Cons 1) in let xs = id (f Nil) in let t = id (Two 1 2) in
         case xs of { Nil => result 0  Cons h _ => case t of { Two a b => result (add a h) } }",
    );
    let mut options = Options::default();
    options.merge_always = true;
    assert_eq!(of_run(&source, &options), u128::from(run(&source, 0, None).cycles));
}

#[test]
fn collections_are_counted_whether_asked_for_or_forced() {
    for (body, heap, live) in [
        ("let xs = ones 50 in let _ = gc 0 in result (twice gc 0)", None, 152),
        ("result (churn 1000)", Some(64), 3),
        ("result (length (ones 12000))", None, 36_000),
        ("result (churn 12000)", None, 3),
    ] {
        let source = program(body);
        let outcome = run(&source, 0, heap);
        assert!(outcome.collections > 0, "{body}");
        for live in [None, Some(live)] {
            let mut options = Options::default();
            (options.heap, options.live) = (heap, live);
            let bound = bound_with(&source, "main", &options).unwrap();
            assert!(bound.collector.collections >= outcome.collections.into(), "{body}");
            assert!(bound.cycles - bound.entry >= outcome.cycles.into(), "{body}");
            assert!(live.is_none() || bound.cycles < (3 * outcome.cycles).into(), "{body}");
        }
    }
}

#[test]
fn the_bound_and_the_machine_agree_on_when_a_growing_heap_is_first_collected() {
    for (objects, collects) in [(10_922, false), (10_923, true)] {
        let source = program(&format!("result (churn {objects})"));
        assert_eq!(run(&source, 0, None).collections > 0, collects);
        assert_eq!(bound(&source, "main").unwrap().collector.collections > 0, collects);
    }
}

#[test]
fn types_limit_what_the_arguments_keep_live() {
    let source = "
        use list
        data Both a b = Both a b | Neither
        fun fixed (x : Both (Both Int Int) Int) : Int = result (gc 0)
        fun any (x : Both (List Int) Int) : Int = result (gc 0)
        fun main : Int = result 0";
    let live = |name| bound(source, name).unwrap().collector.live;
    assert_eq!((live("fixed"), live("any")), (Some(6), None));
}

#[test]
fn the_path_is_the_dearest_and_names_the_words_of_its_instructions() {
    let source = program(
        "case (add w 0x12345678) of { 0x7654321 => result (down 3)  else => result (id 1) }",
    );
    let binary = assemble(&source.parse().unwrap()).unwrap();
    let (mut inputs, options) = (Inputs::new(), strict::Options::default());
    let mut machine =
        strict::Machine::new(&binary, inputs.set_idle(0, 0x7654321 - 0x12345678), options);
    let mut words = std::iter::from_fn(|| machine.word().filter(|_| machine.step()));

    let steps = bound(&source, "main").unwrap().path.steps;
    assert_eq!(steps.iter().map(|step| step.depth).collect::<Vec<_>>(), [0, 0, 1, 1]);
    assert!(matches!(steps[0].event, Event::Branch(Some(_))));
    assert!(steps.iter().all(|step| words.any(|word| word == step.place.word)), "{steps:?}");
}
