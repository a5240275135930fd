//! How the streaming checker's time grows with the program.

use zarf_checker::stream;
use zarf_isa::{Binary, Program, assemble};

use crate::measure::side_by_side;
use crate::{Row, Target};

/// How many copies of [`PIECE`] the smaller program has.
const PIECES: usize = 10_000;

const PRELUDE: &str = "use list use pair fun main : Int = result 0\n";
const HEAD: &str = "(n : Int) (xs : List Int) : Int =\n";
/// Arithmetic, closures, data and a polymorphic local. Each copy uses the variables of the one before.
const PIECE: &str = "let n = add (mul n 3) (length xs) in let p = Pair n in
    let xs = map (add (first (p Nil))) (Cons n xs) in\n";
const TAIL: &str = "case xs of { Nil => result n  Cons h _ => result h }\n";

fn many_functions(pieces: usize) -> String {
    (0..pieces).map(|number| format!("fun f{number} {HEAD}{PIECE}{TAIL}")).collect()
}

pub(crate) fn one_function(pieces: usize) -> String {
    format!("fun f {HEAD}{}{TAIL}", PIECE.repeat(pieces))
}

pub(crate) fn program(functions: String) -> Program {
    format!("{PRELUDE}{functions}").parse().expect("it parses")
}

fn instructions(binary: &Binary) -> usize {
    stream::check(binary.image(), Default::default()).expect("it is well typed").instructions
}

fn growth(shape: &str, source: fn(usize) -> String) -> Row {
    let [small, large] = [PIECES, 10 * PIECES]
        .map(|pieces| assemble(&program(source(pieces))).expect("it assembles"));
    let [short, long] = side_by_side(|| instructions(&small), || instructions(&large));
    let (few, many) = (instructions(&small), instructions(&large));
    Row {
        what: format!("streaming checker's time on ten times the program, as {shape}"),
        figure: long / short,
        target: Target::AtMost(12.0),
        detail: format!("{short:.1} ms for {few} instructions, {long:.1} ms for {many}"),
    }
}

pub(crate) fn rows() -> Vec<Row> {
    vec![growth("many functions", many_functions), growth("one long function", one_function)]
}
