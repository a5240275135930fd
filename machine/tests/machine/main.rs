//! Tests of the machines, and of the programs that come with the workbench.

mod conditions;
mod corruption;
mod examples;
mod inspection;
mod lazy;
mod library;
mod running;

use zarf_checker::stream;
use zarf_isa::{Binary, Ending, Inputs, Program, assemble};
use zarf_machine::strict::{self, Options, Outcome};

const PRELUDE: &str = "
data List a = Nil | Cons a (List a)
fun id (x : a) : a = result x
fun upto (n : Int) (xs : List Int) : List Int =
  case n of { 0 => result xs  else => result (upto (sub n 1) (Cons n xs)) }
fun sum (xs : List Int) : Int = case xs of { Nil => result 0  Cons h t => result (add h (sum t)) }
";

/// A well-typed program that reaches every state of the machine, and every way to apply something.
const EVERYTHING: &str = "
data Pair a b = Pair a b
fun pick (n : Int) : Int -> Int -> Int = case n of { 0 => result add  else => result mul }
fun three (a : Int) (b : Int) (c : Int) : Int = result (sub (mul a b) c)
fun turn (n : Int) (a : Int) (b : Int) : Int =
  case n of { 0 => result (sub a b)  else => result (turn (sub n 1) b a) }
fun twice (f : a -> a) (x : a) : a = result (f (f x))
fun late (n : Int) : Int = result (id id three n 2 3)
fun digit (n : Int) : Int =
  case n of { 2 => result 7  0 => result 8  3 => result 9  2 => result 0  5 => result 4  else => result -1 }
fun inner (p : Pair (List Int) (Pair Int Int)) : Int =
  case p of { Pair xs q => case q of { Pair a b =>
    case xs of { Nil => result a  else => result (add (sum xs) (div a b)) } } }
fun main : Pair (List Int) (Int -> Int) =
  let xs = upto (getint 0) Nil in
  let half = three 0x12345678 in
  let most = half 2 in
  let both = Pair xs xs in
  let _ = putint 1 (gc (most 1)) in
  let _ = putint 1 (twice (id pick 1 3) (late 5)) in
  let _ = putint 1 (inner (id Pair xs (Pair 9 2))) in
  let digits = Cons (digit 2) (Cons (digit 4) (Cons (digit 6) (Cons (digit 5) xs))) in
  let wrap = id Cons (turn 3 10 1) in
  result (Pair (wrap digits) most)
";

fn parse(text: &str) -> Program {
    text.parse().unwrap_or_else(|error| panic!("{error:?}"))
}

/// The binary of `text` and the prelude, checked or not.
fn binary(text: &str) -> Binary {
    assemble(&parse(&format!("{text}{PRELUDE}"))).unwrap()
}

/// The binary of a whole program, which must be well typed.
fn checked(text: &str) -> Binary {
    let binary = assemble(&parse(text)).unwrap();
    stream::check_binary(&binary, Default::default()).unwrap_or_else(|error| panic!("{error:?}"));
    binary
}

fn port_0(words: impl IntoIterator<Item = i32>) -> Inputs {
    let mut inputs = Inputs::new();
    inputs.feed(0, words);
    inputs
}

fn run(text: &str, options: Options) -> Outcome {
    strict::run(&binary(text), &port_0([3]), options)
}

/// The value that a run finished with, as printed.
fn printed(outcome: &Outcome) -> String {
    match &outcome.run.ending {
        Ending::Finished(value) => value.to_string(),
        ending => panic!("{ending:?} at word {:?}", outcome.word),
    }
}

/// What a program writes for these words. It must finish.
fn outputs(binary: &Binary, words: impl IntoIterator<Item = i32>) -> Vec<i32> {
    let outcome = strict::run(binary, &port_0(words), Options::default());
    printed(&outcome);
    outcome.run.outputs.into_iter().map(|(_, word)| word).collect()
}
