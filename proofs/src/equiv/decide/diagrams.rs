//! Binary decision diagrams, with the bits of all words interleaved.
//!
//! Counting, parity and carries have small diagrams in this order however they are computed, where a SAT solver
//! takes minutes to see that two ways of adding 32 bits agree. Products have none, and meet the limit at once.
//! The bits that make a shift's count come before all others, or a diagram would have to remember the whole word.

use std::array::from_fn;

use rustc_hash::FxHashMap;
use zarf_isa::Primitive;

use super::Decision;
use crate::equiv::Decider;
use crate::equiv::clock::Clock;
use crate::equiv::logic::{Logic, Op, Term};

/// A node, by its position.
type Bit = u32;
/// The lowest bit is first.
type Word = [Bit; 32];

const ZERO: Bit = 0;
const ONE: Bit = 1;
/// The steps allowed at each effort. Each may make a node, of about 40 bytes.
const STEPS: [usize; 3] = [30_000, 1_500_000, 6_000_000];
const MOST_WORDS: usize = 1 << 16;
/// The bits of a shift's count that matter, and the most words in which they come first. Each multiplies the nodes.
const COUNT_BITS: usize = 5;
const MOST_COUNTS: usize = 2;

/// `None` past a limit. The formula holds nothing but arithmetic on unknown words.
pub(super) fn decide(logic: &Logic, formula: Term, effort: u32, clock: &Clock) -> Option<Decision> {
    let steps = STEPS[(effort as usize).min(STEPS.len() - 1)];
    let mut diagrams = Diagrams::new(steps, clock);
    let (counts, (words, unknowns)) = (counts(logic, formula), Default::default());
    let mut translation = Translation { logic, words, unknowns, counts };
    let word = translation.word(formula, &mut diagrams)?;
    let mut holds = diagrams.any(&word);
    if diagrams.is_spent() {
        return None;
    }
    if holds == ONE {
        return Some(Decision::Valid(Decider::Diagrams));
    }
    let mut values = FxHashMap::default();
    while holds != ZERO {
        let Node { level, low, high } = diagrams.nodes[holds as usize];
        if low == ONE {
            let unknown = translation.unknowns[level as usize % MOST_WORDS];
            *values.entry(unknown).or_default() |= 1 << bit_of(level as usize / MOST_WORDS);
        }
        holds = if low == ONE { high } else { low };
    }
    Some(Decision::Fails(values))
}

/// The variables on which the counts of shifts depend, if they are few.
fn counts(logic: &Logic, formula: Term) -> Vec<Term> {
    use Primitive::{Shl, Shr, Sra};
    let shifts = logic.parts(&[formula]).into_iter();
    let shifts = shifts.filter(|&it| matches!(logic.op(it), Op::Primitive(Shl | Shr | Sra)));
    let variables = logic.variables_in(&shifts.map(|it| logic.operands(it)[1]).collect::<Vec<_>>());
    if variables.len() <= MOST_COUNTS { variables } else { Vec::new() }
}

/// Where a bit of a word comes in the order: a count's first, and then from the highest down.
fn rank_of(bit: usize, is_count: bool) -> usize {
    if is_count && bit < COUNT_BITS { bit } else { COUNT_BITS + 31 - bit }
}

fn bit_of(rank: usize) -> usize {
    if rank < COUNT_BITS { rank } else { COUNT_BITS + 31 - rank }
}

struct Translation<'l> {
    logic: &'l Logic<'l>,
    words: FxHashMap<Term, Word>,
    unknowns: Vec<Term>,
    counts: Vec<Term>,
}

impl Translation<'_> {
    fn word(&mut self, term: Term, d: &mut Diagrams) -> Option<Word> {
        if let Some(&word) = self.words.get(&term) {
            return Some(word);
        }
        let operands = self.logic.operands(term);
        let word = match self.logic.op(term) {
            Op::Int(value) => constant(value),
            Op::Primitive(op) => {
                let (a, b) = (self.word(operands[0], d)?, self.word(operands[1], d)?);
                d.operation(op, &a, &b)?
            }
            Op::Ite => {
                let condition = self.word(operands[0], d)?;
                match d.any(&condition) {
                    ONE => self.word(operands[1], d)?,
                    ZERO => self.word(operands[2], d)?,
                    holds => {
                        let (a, b) = (self.word(operands[1], d)?, self.word(operands[2], d)?);
                        d.choose(holds, &a, &b)
                    }
                }
            }
            _ if !operands.is_empty() || self.unknowns.len() == MOST_WORDS => return None,
            op => {
                let number = self.unknowns.len();
                self.unknowns.push(term);
                let level = |at| rank_of(at, self.counts.contains(&term)) * MOST_WORDS + number;
                let word: Word = from_fn(|at| d.node(level(at) as u32, ZERO, ONE));
                if matches!(op, Op::Halts(_)) { flag(word[0]) } else { word }
            }
        };
        self.words.insert(term, word);
        (!d.is_spent()).then_some(word)
    }
}

fn constant(value: i32) -> Word {
    from_fn(|at| (value >> at & 1) as Bit)
}

fn flag(bit: Bit) -> Word {
    from_fn(|at| if at == 0 { bit } else { ZERO })
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    level: u32,
    low: Bit,
    high: Bit,
}

/// Once its steps are spent, every operation returns at once, with a result that means nothing.
struct Diagrams<'c> {
    nodes: Vec<Node>,
    unique: FxHashMap<Node, Bit>,
    /// Recent results of `ite`, each after its operands.
    cache: Vec<[Bit; 4]>,
    steps: usize,
    clock: &'c Clock,
}

impl<'c> Diagrams<'c> {
    fn new(steps: usize, clock: &'c Clock) -> Diagrams<'c> {
        let leaves = [ZERO, ONE].map(|bit| Node { level: u32::MAX, low: bit, high: bit });
        let cache = vec![[ZERO; 4]; (steps / 4).next_power_of_two()];
        Diagrams { nodes: leaves.to_vec(), unique: FxHashMap::default(), cache, steps, clock }
    }

    fn is_spent(&self) -> bool {
        self.steps == 0
    }

    fn node(&mut self, level: u32, low: Bit, high: Bit) -> Bit {
        if low == high {
            return low;
        }
        *self.unique.entry(Node { level, low, high }).or_insert_with_key(|&node| {
            self.nodes.push(node);
            self.nodes.len() as Bit - 1
        })
    }

    fn ite(&mut self, f: Bit, g: Bit, h: Bit) -> Bit {
        match (f, g, h) {
            (ONE, ..) => return g,
            (ZERO, ..) => return h,
            (_, ONE, ZERO) => return f,
            _ if g == h || self.is_spent() => return g,
            _ => {}
        }
        let mixed =
            |hash: u64, bit: Bit| (hash ^ u64::from(bit)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let slot = (mixed(mixed(mixed(0, f), g), h) >> 32) as usize & (self.cache.len() - 1);
        let [a, b, c, known] = self.cache[slot];
        if (a, b, c) == (f, g, h) {
            return known;
        }
        self.steps -= 1;
        if self.steps.is_multiple_of(1 << 14) && self.clock.is_up() {
            self.steps = 0;
        }
        let [x, y, z] = [self.nodes[f as usize], self.nodes[g as usize], self.nodes[h as usize]];
        let level = x.level.min(y.level).min(z.level);
        let sides =
            |bit, node: Node| if node.level == level { (node.low, node.high) } else { (bit, bit) };
        let (x, y, z) = (sides(f, x), sides(g, y), sides(h, z));
        let (low, high) = (self.ite(x.0, y.0, z.0), self.ite(x.1, y.1, z.1));
        let result = self.node(level, low, high);
        self.cache[slot] = [f, g, h, result];
        result
    }

    fn not(&mut self, a: Bit) -> Bit {
        self.ite(a, ZERO, ONE)
    }

    fn xor(&mut self, a: Bit, b: Bit) -> Bit {
        let (a, b) = (a.min(b), a.max(b));
        if a == ZERO || a == b {
            return a ^ b;
        }
        let opposite = self.not(b);
        self.ite(a, opposite, b)
    }

    fn any(&mut self, word: &Word) -> Bit {
        word.iter().fold(ZERO, |any, &bit| self.ite(bit, ONE, any))
    }

    fn choose(&mut self, condition: Bit, a: &Word, b: &Word) -> Word {
        from_fn(|at| self.ite(condition, a[at], b[at]))
    }

    /// The sum, and the carry out of it.
    fn add(&mut self, a: &Word, b: &Word, mut carry: Bit) -> (Word, Bit) {
        let sum = from_fn(|at| {
            let differ = self.xor(a[at], b[at]);
            let sum = self.xor(differ, carry);
            carry = self.ite(differ, carry, a[at]);
            sum
        });
        (sum, carry)
    }

    /// The difference, and whether `a` is at least `b`, unsigned.
    fn subtract(&mut self, a: &Word, b: &Word) -> (Word, Bit) {
        let complement = b.map(|bit| self.not(bit));
        self.add(a, &complement, ONE)
    }

    fn negate_if(&mut self, condition: Bit, a: &Word) -> Word {
        let flipped = a.map(|bit| self.xor(bit, condition));
        self.add(&flipped, &constant(0), condition).0
    }

    fn is_less(&mut self, a: &Word, b: &Word, is_signed: bool) -> Bit {
        (0..32).fold(ZERO, |less, at| {
            let differ = self.xor(a[at], b[at]);
            self.ite(differ, if is_signed && at == 31 { a[at] } else { b[at] }, less)
        })
    }

    fn shift(&mut self, op: Primitive, a: &Word, count: &Word) -> Word {
        let fill = if op == Primitive::Sra { a[31] } else { ZERO };
        (0..5).fold(*a, |word, stage| {
            let moved = from_fn(|at| {
                let from = if op == Primitive::Shl {
                    at.wrapping_sub(1 << stage)
                } else {
                    at + (1 << stage)
                };
                word.get(from).copied().unwrap_or(fill)
            });
            self.choose(count[stage], &moved, &word)
        })
    }

    /// Long division of the magnitudes, which leaves the dividend when the divisor is 0.
    fn divide(&mut self, op: Primitive, a: &Word, b: &Word) -> Word {
        let (dividend, divisor) = (self.negate_if(a[31], a), self.negate_if(b[31], b));
        let (mut quotient, mut rest) = (constant(0), constant(0));
        for at in (0..32).rev() {
            rest.rotate_right(1);
            rest[0] = dividend[at];
            let (less, fits) = self.subtract(&rest, &divisor);
            (rest, quotient[at]) = (self.choose(fits, &less, &rest), fits);
        }
        if op == Primitive::Mod {
            return self.negate_if(a[31], &rest);
        }
        let (is_negative, divides) = (self.xor(a[31], b[31]), self.any(b));
        let quotient = self.negate_if(is_negative, &quotient);
        self.choose(divides, &quotient, &constant(-1))
    }

    /// `None` for the primitives that terms never hold.
    fn operation(&mut self, op: Primitive, a: &Word, b: &Word) -> Option<Word> {
        use Primitive::*;
        Some(match op {
            Add => self.add(a, b, ZERO).0,
            Sub => self.subtract(a, b).0,
            Mul => (0..32).fold(constant(0), |sum, by| {
                let row =
                    from_fn(|at| if at < by { ZERO } else { self.ite(b[by], a[at - by], ZERO) });
                self.add(&sum, &row, ZERO).0
            }),
            Div | Mod => self.divide(op, a, b),
            And => from_fn(|at| self.ite(a[at], b[at], ZERO)),
            Or => from_fn(|at| self.ite(a[at], ONE, b[at])),
            Xor => from_fn(|at| self.xor(a[at], b[at])),
            Shl | Shr | Sra => self.shift(op, a, b),
            Eq => {
                let differences = from_fn(|at| self.xor(a[at], b[at]));
                let differ = self.any(&differences);
                flag(self.not(differ))
            }
            Lt | Ltu => flag(self.is_less(a, b, op == Lt)),
            _ => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use zarf_evidence::Named;

    use super::*;

    /// Each operand has unknown low and high bits, so that the diagrams are no mere constants.
    #[test]
    fn diagrams_compute_each_primitive_as_the_engines_do() {
        let edges = [0, -1, -7, 31, 34, 0x1234_5678, i32::MAX, i32::MIN];
        let clock = Clock::new(Duration::from_secs(600));
        let mut d = Diagrams::new(1 << 22, &clock);
        let free = [0, 1, 2, 3].map(|level| d.node(level, ZERO, ONE));
        let mut compared = 0;
        for (a, b) in edges.iter().flat_map(|&a| edges.map(|b| (a, b))) {
            let (mut x, mut y) = (constant(a), constant(b));
            [x[0], x[31], y[0], y[31]] = free;
            for &op in Primitive::ALL {
                let Some(word) = d.operation(op, &x, &y) else { continue };
                for choice in 0..16 {
                    let read = |mut bit: Bit| {
                        while bit > ONE {
                            let node = d.nodes[bit as usize];
                            bit = if choice >> node.level & 1 == 1 { node.high } else { node.low };
                        }
                        bit as i32
                    };
                    let value = |word: Word| (0..32).fold(0, |all, at| all | read(word[at]) << at);
                    assert_eq!(Some(value(word)), op.compute(value(x), value(y)), "{op} {a} {b}");
                    compared += 1;
                }
            }
        }
        assert_eq!((compared, d.is_spent()), (64 * 14 * 16, false));
    }
}
