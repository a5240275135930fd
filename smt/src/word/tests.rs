//! Each language of terms against the simulator, and models as traces.

use std::io::Write;
use std::process::{Command, Stdio};

use zarf_netlist::{Array, BinaryOp, Bits, Builder, Evaluator, Netlist, NodeId, Sort, Wire};

use super::*;
use crate::turn::{Limits, Turn};

/// Whether each query of a script is satisfiable, by cvc5, which reads more strictly than Z3.
pub(crate) fn answers(script: &str) -> Vec<bool> {
    let mut command = Command::new("cvc5");
    command.arg("--lang=smt2").stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().expect("this test needs the cvc5 command");
    // A solver that stops reading has printed why.
    let _ = child.stdin.take().expect("it is piped").write_all(script.as_bytes());
    let output = child.wait_with_output().expect("the solver ends");
    let answer = |line: &str| match line {
        "sat" | "unsat" => line == "sat",
        _ => panic!("{line}"),
    };
    String::from_utf8_lossy(&output.stdout).lines().map(answer).collect()
}

/// A netlist whose inputs are constrained to one value each, and what its signals then are.
struct Example {
    netlist: Netlist,
    facts: Vec<(NodeId, bool)>,
}

impl Example {
    fn new(signals: impl for<'b> Fn(&dyn Fn(Bits) -> Wire<'b>) -> Vec<Wire<'b>>) -> Example {
        let (b, values) = (Builder::new(""), std::cell::RefCell::new(Vec::new()));
        let signals = signals(&|value| {
            let input = b.input("", value.width());
            b.constrain("", input.eq(b.bits(value.clone())));
            values.borrow_mut().push((input.id(), value));
            input
        });
        let mut now = Evaluator::new(b.netlist().clone());
        values.take().into_iter().for_each(|(input, value)| now.set(input, value));
        let fact = |signal: Wire<'_>| match now.value(signal.id()).bits().clone() {
            value if value.width() == 1 => (signal.id(), value.bit(0)),
            value => (signal.eq(b.bits(value)).id(), true),
        };
        let facts = signals.into_iter().map(fact).collect();
        Example { netlist: b.finish(), facts }
    }

    /// The constraints, and that some fact is `wrong`, or else that none is.
    fn query<B: Terms>(&self, terms: B, wrong: bool) -> (B, Vec<B::Term>) {
        let mut run = Unroller::new(&self.netlist, terms, Start::Initial);
        let (mut all, mut any) = (run.conditions(0), None);
        for &(node, value) in &self.facts {
            let term = run.at(node, 0);
            let term = if value == wrong { run.terms.not(term) } else { term };
            match any.take() {
                _ if !wrong => all.push(term),
                None => any = Some(term),
                Some(others) => any = Some(run.terms.relate(BinaryOp::Or, others, term)),
            }
        }
        all.extend(any);
        (run.terms, all)
    }

    fn agrees(&self) {
        let limits = Limits::default();
        let holds = |logic, formulas: Vec<z3::ast::Bool>| {
            let mut solver = Z3Solver::new(logic);
            formulas.iter().for_each(|formula| solver.assert(formula));
            solver.solve(&[], &Turn::alone(&limits)).expect("Z3 decides it").is_some()
        };
        let mut script = String::new();
        for wrong in [false, true] {
            let (terms, all) = self.query(Z3Terms::default(), wrong);
            let formulas = all.iter().map(|term| term.bool().clone()).collect();
            assert_eq!(holds(Logic::once(&terms), formulas), !wrong, "Z3's terms");
            let (mut folded, all) = self.query(Folded::new(), wrong);
            let formulas = all.iter().map(|&term| folded.formula(term)).collect();
            assert_eq!(holds(Logic::once(&terms), formulas), !wrong, "folded terms");
            let (text, all) = self.query(Script::default(), wrong);
            script += &text.query(&all);
        }
        assert_eq!(answers(&script), [true, false]);
    }
}

fn operators(width: u32, pairs: &[(u64, u64)], ops: &[BinaryOp]) -> Example {
    Example::new(|input| {
        let mut signals = Vec::new();
        for &(x, y) in pairs {
            let [x, y] = [x, y].map(|value| input(Bits::new(width, value)));
            signals.extend(ops.iter().map(|&op| x.binary(op, y)));
            signals.extend([!x, x.bit(0).mux(x, y), y.bit(0).mux(!x, x), y.bit(width - 1)]);
        }
        signals
    })
}

const OPERATORS: [BinaryOp; 15] = {
    use BinaryOp::*;
    [And, Or, Xor, Eq, Add, Sub, Mul, Udiv, Urem, Shl, Lshr, Ashr, Ult, Slt, Concat]
};

#[test]
fn operators_on_bits() {
    let pairs = [(0, 0), (0, 1), (1, 0), (1, 1)];
    operators(1, &pairs, &OPERATORS[..4]).agrees();
    operators(1, &pairs, &OPERATORS[..14]).agrees();
}

#[test]
fn operators_on_words() {
    operators(4, &[(11, 2), (3, 13), (9, 0), (7, 7), (12, 5)], &OPERATORS).agrees();
}

#[test]
fn widths_change() {
    let example = Example::new(|input| {
        let (bit, word) = (input(true.into()), input(Bits::new(4, 10)));
        let wide = input(Bits::from_words(70, [5, 33]));
        let extended = [bit.sext(3), word.sext(7), bit.zext(2), word.concat(bit), !wide];
        let one = bit.builder().bit(true);
        [&extended[..], &[word.slice(2, 1), wide.slice(69, 62), one.concat(word)]].concat()
    });
    example.agrees();
}

#[test]
fn memories() {
    let example = Example::new(|input| {
        let mut signals = Vec::new();
        for (index, width) in [(1, 1), (3, 4)] {
            let [zero, one, same] = [0, 1, 1].map(|at| input(Bits::new(index, at)));
            let [word, other] = [1, 0].map(|word| input(Bits::new(width, word)));
            let b = word.builder();
            let blank = b.constant(width, 0).fill(index);
            let (filled, written) = (word.fill(index).write(one, other), blank.write(one, word));
            let numbered = blank.write(0, word).write(1, other);
            let chosen = [word, other].map(|choice| choice.bit(0).mux(filled, written));
            for array in [filled, written, numbered, chosen[0], chosen[1]] {
                let numbers = [0, 1].map(|at| b.constant(index, at));
                signals.extend([zero, same, numbers[0], numbers[1]].map(|at| array.read(at)));
            }
            signals.extend([written.eq(blank), blank.write(one, other).eq(blank)]);
        }
        signals
    });
    example.agrees();
}

/// Finds a cycle in which `wanted` holds, and has the simulator confirm it.
fn finds(wanted: Wire<'_>) {
    let netlist = wanted.builder().netlist();
    let mut path = Path::new(&netlist, Start::Initial);
    path.extend();
    let [holds, fails] = [true, false].map(|value| path.fact(wanted.id(), 0, value));
    let model = path.solve(&[holds], &Turn::alone(&Limits::default())).unwrap().expect("a model");
    assert_eq!([holds, fails].map(|fact| path.holds(fact, &model)), [Ok(true), Ok(false)]);
    assert_eq!(path.trace(&model).unwrap().replay(&netlist, wanted.id()).ok(), Some(0));
}

#[test]
fn a_model_gives_words_of_any_width() {
    let b = Builder::new("");
    let is_large = |width| b.input("", width).eq(b.bits(Bits::from_words(width, [10, 33])));
    finds(b.all([70, 72].map(is_large)));
}

#[test]
fn a_model_gives_the_contents_of_memories() {
    let b = Builder::new("");
    let memory = |index| b.input_of("", Sort::Array { index, element: 4 });
    let (small, read, compared) = (memory(2), memory(9), memory(20));
    let (at, other) = (b.input("", 9), b.input("", 9));
    finds(read.read(at).eq(5) & read.read(other).eq(6) & read.read(7).eq(7) & small.read(3).eq(1));
    finds(compared.eq(b.constant(4, 3).fill(20).write(0, 1).write(1, 2).write(3, 4)));
    for index in [2, 20] {
        let (x, y) = (memory(index), memory(index));
        finds(x.ne(y) & x.read(0).eq(y.read(0)));
    }
}

#[test]
fn a_path_meets_the_constraints_in_each_cycle() {
    let b = Builder::new("");
    let (input, count) = (b.input("", 2), b.register("", 2).init(1));
    count.set(count + 1);
    b.constrain("", input.eq(count));
    let (three, netlist) = (input.eq(3).id(), b.netlist());
    let (mut path, limits) = (Path::new(&netlist, Start::Initial), Limits::default());
    let depths = [0, 1, 2].map(|cycle| {
        path.extend();
        let fact = path.fact(three, cycle, true);
        let model = path.solve(&[fact], &Turn::alone(&limits)).unwrap()?;
        Some(path.trace(&model).unwrap().replay(&netlist, three).unwrap())
    });
    assert_eq!(depths, [None, None, Some(2)]);
}

#[test]
fn a_name_keeps_only_what_a_quoted_symbol_may_hold() {
    assert_eq!(printable("a.b[0] é|\\\n"), "a.b[0] ____");
}

#[test]
fn a_fixed_memory_is_read_with_no_solver() {
    let b = Builder::new("");
    let (memory, word) = (b.memory("", 8, 4).contents(), b.input("", 4));
    let either = b.input("", 1).mux(memory.write(1, word), memory.write(2, word));
    let anywhere = memory.write(b.input("", 8), 5);
    let reads = [either.read(3).eq(9), either.read(4).eq(5), anywhere.read(4).eq(5)].map(Wire::id);
    let mut contents = Array::filled(8, Bits::new(4, 5));
    contents.set(Bits::new(8, 3), Bits::new(4, 9));
    let netlist = b.netlist();
    let mut path = Path::new(&netlist, Start::Initial);
    path.fix(memory.id(), 0, &contents.into());
    path.extend();
    // With these limits, any call of Z3 is an error.
    let limits = Limits::default();
    limits.finish();
    for read in reads {
        let differs = path.fact(read, 0, false);
        assert!(matches!(path.solve(&[differs], &Turn::alone(&limits)), Ok(None)));
    }
}

#[test]
fn memory_use_is_estimated_by_the_cycle() {
    let b = Builder::new("");
    let (memory, at) = (b.memory("", 8, 8), b.input("", 8));
    let sum = b.register("", 8);
    sum.set(sum + memory.read(at));
    let (zero, netlist) = (sum.eq(0).id(), b.netlist());
    let mut path = Path::new(&netlist, Start::Initial);
    path.fact(zero, 100, true);
    assert!((30_000..100_000).contains(&path.bytes()), "{}", path.bytes());
}
