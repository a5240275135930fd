//! The lazy machine, and beside it the interpreter that is its reference.

use std::collections::BTreeMap;

use fastrand::Rng;
use zarf_checker::stream;
use zarf_evidence::{Named, Span};
use zarf_isa::{Binary, Ending, Fault, Run, assemble};
use zarf_machine::lazy::{self, Machine, Options, State};
use zarf_machine::strict;
use zarf_semantics::need;

use crate::{EVERYTHING, PRELUDE, binary, parse, port_0, printed};

const STREAMS: &str = "
fun from (n : Int) : List Int = case n of { else => result (Cons n (from (add n 1))) }
fun nth (n : Int) (xs : List Int) : Int = case xs of {
  Nil => result -1
  Cons h t => case n of { 0 => result h  else => result (nth (sub n 1) t) } }
fun plus (xs : List Int) (ys : List Int) : List Int = case xs of {
  Nil => result Nil
  Cons x xs => case ys of { Nil => result Nil  Cons y ys => result (Cons (add x y) (plus xs ys)) } }
fun choose (test : Int) (yes : a) (no : a) : a = case test of { 0 => result no  else => result yes }
";

/// A well-typed program that reaches the states that [`EVERYTHING`] leaves out when it is run lazily.
const KNOTS: &str = "
fun main : List Int =
  let rec fibs = Cons 0 rest in
  let rec rest = Cons 1 (plus fibs rest) in
  let again = id rest in
  let written = putint 1 (gc (nth (getint 0) again)) in
  case written of { else => result (Cons (choose 1 (nth 30 fibs) 0) (Cons (nth 2 again) (Cons (nth 2 rest) Nil))) }
";

fn lazily(text: &str, options: Options) -> lazy::Outcome {
    lazy::run(&binary(&format!("{text}{STREAMS}")), &port_0([3, 4]), options)
}

/// The run of both lazy engines, which must agree.
#[track_caller]
fn on_both(text: &str) -> Run {
    let run = lazily(text, Options::default().with_value_nodes(Some(9))).run;
    let program = parse(&format!("{text}{STREAMS}{PRELUDE}"));
    let options = zarf_semantics::Options::default().with_value_nodes(9);
    let reference = need::run(&program, &port_0([3, 4]), &options);
    assert_eq!((&run.ending, &run.outputs), (&reference.ending, &reference.outputs), "{text}");
    run
}

#[track_caller]
fn value(text: &str) -> String {
    match on_both(text).ending {
        Ending::Finished(value) => value.to_string(),
        ending => panic!("{ending:?}"),
    }
}

#[test]
fn only_demanded_io_happens_once_and_in_the_order_of_demand() {
    let run = on_both(
        "fun main : Int =
           let unused = putint 1 9 in let a = getint 0 in let b = putint 1 (getint 0) in
           result (sub (mul b b) a)",
    );
    assert_eq!(
        (run.ending, run.outputs),
        (Ending::Finished(zarf_isa::Value::int(5)), vec![(1, 3)])
    );
}

#[test]
fn groups_tie_knots() {
    assert_eq!(value(KNOTS), "Cons 832040 (Cons 2 (Cons 2 Nil))");
    let members = "let rec a = b in let rec b = f 2 in let rec f = g c in let rec g = sub in \
                   let rec c = 7 in let rec n = Nil in result (Cons a n)";
    assert_eq!(value(&format!("fun main : List Int = {members}")), "Cons 5 Nil");
}

#[test]
fn faults_are_those_of_the_strict_machine_once_demanded() {
    let table = [
        ("result (1 2)", Fault::ApplyInteger),
        ("result (Cons 1 Nil 2)", Fault::ApplyConstructor),
        ("let x = Nil in result (x 2)", Fault::ApplyConstructor),
        ("result (id 1 2)", Fault::TooManyArguments),
        ("let f = putint 0 in result (f 1 2)", Fault::OversaturatedPrimitive),
        ("result (add 1 Nil)", Fault::PrimitiveOnObject),
        ("case add of { else => result 0 }", Fault::CaseOnClosure),
        ("case Nil of { 0 => result 0 }", Fault::LiteralPatternOnData),
        ("case 1 of { Nil => result 0 }", Fault::ConstructorPatternOnInteger),
        ("case (add 1 2) of { 0 => result 0 }", Fault::NoBranchForInteger),
        ("case (id Nil) of { Cons _ _ => result 0 }", Fault::NoBranchForData),
    ];
    for (body, fault) in table {
        let text = format!("fun main : Int = {body}");
        assert_eq!(on_both(&text).ending, Ending::Fault(fault), "{body}");
        assert_eq!(crate::run(&text, Default::default()).run.ending, Ending::Fault(fault));
        assert_eq!(
            value(&format!("fun bad : Int = {body} fun main : Int = result (choose 1 2 bad)")),
            "2"
        );
    }
    for group in ["x = x", "x = add 1 x", "x = x 1", "x = id y in let rec y = choose 0 1 x"] {
        let text = format!("fun main : Int = let rec {group} in result x");
        assert_eq!(on_both(&text).ending, Ending::Fault(Fault::NeedsItself), "{group}");
    }
}

#[test]
fn loops_and_streams_take_a_fixed_heap_and_stack() {
    let small = Options::default().with_heap(Some(48)).with_stack(Some(16));
    let table = [
        ("result (nth 100000 (from 0))", "100000"),
        // The frame that waits must not keep the stream.
        ("let xs = from 0 in case (nth 100000 xs) of { 0 => result 0  else => result 1 }", "1"),
        ("result (spin 100000)", "7"),
        ("result (through through_id 100000)", "0"),
    ];
    let loops = "
        fun spin (n : Int) : Int = result (choose n (spin (sub n 1)) 7)
        fun through_id (f : Int -> Int) : Int -> Int = result f
        fun through (k : (Int -> Int) -> Int -> Int) (n : Int) : Int =
          case n of { 0 => result 0  else => result (k (through k) (sub n 1)) }";
    for (body, expected) in table {
        assert_eq!(printed(&lazily(&format!("fun main : Int = {body}{loops}"), small)), expected);
    }
    let kept = "fun main : Int = let xs = from 0 in result (add (nth 100 xs) (nth 0 xs))";
    assert_eq!(lazily(kept, small).run.ending, Ending::OutOfMemory);
}

#[test]
fn recursion_and_chains_of_thunks_go_a_million_deep() {
    assert_eq!(value("fun main : Int = result (sum (upto 1000000 Nil))"), "1784293664");
    let chain = "
        fun count (n : Int) (total : Int) : Int =
          case n of { 0 => result total  else => result (count (sub n 1) (add total 2)) }
        fun main : Int = result (count 1000000 0)";
    assert_eq!(value(chain), "2000000");
}

#[test]
fn an_infinite_value_is_read_as_far_as_the_limit() {
    let cyclic = "fun main : List Int = let rec ones = Cons 1 ones in result ones";
    assert_eq!(value(cyclic), "Cons 1 (Cons 1 (Cons 1 (Cons 1 (Cons ...))))");
    let leftward = "data T = T T T  fun main : T = let rec t = T t t in result t";
    assert_eq!(value(leftward), "T (T (T (T (T (T (T (T (T ...))))))))");
    let small = Options::default().with_heap(Some(16));
    let Ending::Finished(stream) =
        lazily("fun main : List Int = result (from 0)", small).run.ending
    else {
        panic!("reading keeps what it has read")
    };
    assert_eq!((stream.is_whole(), stream.nodes()), (false, zarf_isa::limits::LAZY_NODES));
}

/// A run, and how often it visits each state, with short cuts or move by move.
fn visits(
    binary: &Binary,
    options: Options,
    by_moves: bool,
) -> (lazy::Outcome, BTreeMap<State, u64>) {
    let (inputs, mut visits) = (port_0([3]), BTreeMap::new());
    let mut machine = Machine::new(binary, &inputs, options);
    let mut count = |state, times| *visits.entry(state).or_default() += times;
    while by_moves && machine.step_observed(&mut count) {}
    (machine.finish_observed(count), visits)
}

#[test]
fn short_cuts_charge_what_the_long_way_does_and_every_state_is_reached() {
    let mut reached = BTreeMap::new();
    for binary in [binary(EVERYTHING), binary(&format!("{KNOTS}{STREAMS}"))] {
        let plain = Options::default();
        let limited = (0..300).map(|fuel| plain.with_fuel(Some(fuel)));
        let limited = limited.chain((0..40).map(|height| plain.with_stack(Some(height))));
        for options in
            limited.chain([plain, plain.with_heap(Some(150)), plain.with_collect_always(true)])
        {
            let (outcome, states) = visits(&binary, options, false);
            assert_eq!(visits(&binary, options, true), (outcome.clone(), states.clone()));
            assert_eq!(
                outcome.cycles,
                states.iter().map(|(it, times)| it.cycles() * times).sum::<u64>()
            );
            assert!(options.fuel.is_none_or(|fuel| outcome.run.steps <= fuel));
            reached.extend(states);
        }
    }
    assert_eq!(Vec::from_iter(reached.into_keys()), State::ALL);
}

#[test]
fn a_state_that_both_machines_have_costs_the_same() {
    let both = |it: &State| Some((it.cycles(), strict::State::from_name(it.name())?.cycles()));
    let shared = Vec::from_iter(State::ALL.iter().filter_map(both));
    assert!(shared.len() > 20 && shared.iter().all(|(lazy, strict)| lazy == strict));
}

#[test]
fn no_binary_panics_and_one_that_is_accepted_has_no_other_fault() {
    let originals = [binary(EVERYTHING), binary(&format!("{KNOTS}{STREAMS}"))];
    let (inputs, mut rng, mut faults) = (port_0([3]), Rng::with_seed(11), BTreeMap::new());
    for case in 0..30_000 {
        let original = &originals[case % 2];
        let mut image = original.image().to_vec();
        (0..rng.usize(1..4)).for_each(|_| crate::corruption::mutate(&mut image, &mut rng));
        let Ok(mutant) = original.with_image(image) else { continue };
        let options = Options::default().with_fuel(Some(400)).with_value_nodes(Some(50));
        let mut machine =
            Machine::new(&mutant, &inputs, options.with_collect_always(case % 3 == 0));
        while case % 63 == 0 && machine.step_traced(|_| Span::NONE).is_some() {
            machine.roots().for_each(drop);
        }
        if let Ending::Fault(fault) = machine.finish().run.ending {
            let checking = zarf_checker::Options::default().with_lazy(true);
            let is_accepted = stream::check_binary(&mutant, checking).is_ok();
            assert!(!is_accepted || fault == Fault::NeedsItself, "case {case} has {fault}");
            faults.insert(fault, case);
        }
    }
    assert_eq!(faults.len(), Fault::ALL.len() - 1, "every fault but `stuck` comes up: {faults:?}");
}

#[test]
fn the_programs_of_table_5_2_are_right_and_take_the_cycles_in_the_manual() {
    let list = |items: Vec<String>| {
        items.iter().rev().fold("Nil".to_owned(), |rest, item| format!("(Cons {item} {rest})"))
    };
    fn moves(discs: u32, from: u32, to: u32) -> Vec<String> {
        let (Some(fewer), spare) = (discs.checked_sub(1), 6 - from - to) else { return Vec::new() };
        [moves(fewer, from, spare), vec![format!("(Move {from} {to})")], moves(fewer, spare, to)]
            .concat()
    }
    let next = |seed: &u32| Some(seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223));
    let mut numbers = Vec::from_iter(std::iter::successors(Some(1), next).skip(1).take(100));
    numbers.sort_unstable();
    let cell = |i: u32, j: u32| (0..10).map(|k| (10 * i + k + 1) * (10 * k + j + 1)).sum::<u32>();
    let row = |i| list((0..10).map(|j| cell(i, j).to_string()).collect());
    let table = [
        ("fibonacci", 100, format!("({})", 354_224_848_179_261_915_075_u128 as i32)),
        ("hanoi", 10, list(moves(10, 1, 3))),
        ("quicksort", 100, list(numbers.iter().map(|it| (it >> 16).to_string()).collect())),
        ("matrix", 10, list((0..10).map(row).collect())),
    ];
    let read = |path: &str| {
        std::fs::read_to_string(format!("{}/../{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
    };
    let manual = read("docs/lazy.md").replace(',', "");
    for (name, size, expected) in table {
        let binary = assemble(&parse(&read(&format!("examples/micro/{name}.zarf")))).unwrap();
        let heap = Some(1 << 18);
        let lazy = lazy::run(&binary, &port_0([size]), Options::default().with_heap(heap));
        let strict =
            strict::run(&binary, &port_0([size]), strict::Options::default().with_heap(heap));
        assert_eq!([&lazy, &strict].map(|it| format!("({})", printed(it))), [&expected[..]; 2]);
        let figures = format!("| `{name}` {size} | {} | {} |", lazy.cycles, strict.cycles);
        assert!(manual.contains(&figures), "docs/lazy.md lacks {figures}");
    }
}
