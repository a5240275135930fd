//! Formulas in Z3.
//!
//! Every value is a 32-bit word. Data and closures are numbered apart from each other and from the integers in
//! play, for which a formula of finite size always leaves room. Tags and fields are then functions on words.

use std::cell::Cell;
use std::time::Duration;

use rustc_hash::FxHashMap;
use z3::ast::{Ast, BV, Bool};
use z3::{FuncDecl, SatResult, Solver, Sort};
use zarf_isa::{ConstructorId, Primitive};

use super::Decision;
use crate::equiv::Decider;
use crate::equiv::clock::Clock;
use crate::equiv::logic::{Logic, Op, Target, Term};
use crate::equiv::types::declared;
use crate::symbolic::{check, constant, operation};

/// A solver slows down with all that it has seen, so it is replaced after this many questions.
const QUESTIONS_PER_SOLVER: usize = 100;
/// The processor time for one of the small questions that induction asks by the hundred.
const MOMENT: Duration = Duration::from_millis(200);

thread_local! {
    /// Making a solver and setting its limits takes far longer than a small question does.
    static QUICK: Cell<Option<(Solver, usize)>> = const { Cell::new(None) };
}

pub(super) fn decide(
    logic: &Logic,
    formula: Term,
    has_functions: bool,
    effort: u32,
    clock: &Clock,
) -> Decision {
    let mut encoder = Encoder { logic, words: FxHashMap::default(), facts: Vec::new() };
    let fails = encoder.truth(formula).not();
    encoder.facts.push(fails);
    if has_functions {
        let decision = decide_quickly(&encoder, clock);
        if effort == 0 || !matches!(decision, Decision::Unknown) {
            return decision;
        }
    }
    let solver = Solver::new_for_logic(if has_functions { "QF_UFBV" } else { "QF_BV" });
    let solver = solver.unwrap_or_default();
    decision(check(&solver, &encoder.facts, clock.left()), &solver, &encoder)
}

fn decide_quickly(encoder: &Encoder, clock: &Clock) -> Decision {
    let (solver, questions) = QUICK.take().unwrap_or_else(|| {
        let solver = Solver::new();
        // This sets the limits, which stay.
        check(&solver, &[], clock.time_for(MOMENT));
        (solver, 0)
    });
    solver.push();
    encoder.facts.iter().for_each(|fact| solver.assert(fact));
    let decision = decision(solver.check(), &solver, encoder);
    // A solver that was cut short may have taken in only part of an assertion.
    if questions < QUESTIONS_PER_SOLVER && !matches!(decision, Decision::Unknown) {
        solver.pop(1);
        QUICK.set(Some((solver, questions + 1)));
    }
    decision
}

fn decision(result: SatResult, solver: &Solver, encoder: &Encoder) -> Decision {
    let logic = encoder.logic;
    match result {
        SatResult::Unsat => Decision::Valid(Decider::Z3),
        SatResult::Unknown => Decision::Unknown,
        SatResult::Sat => solver.get_model().map_or(Decision::Unknown, |model| {
            let unknowns = encoder.words.iter().filter(|it| {
                matches!(logic.op(*it.0), Op::Variable(_) | Op::Call(Target::Unknown))
            });
            let value = |word: &BV| Some(model.eval(word, true)?.as_u64()? as i32);
            Decision::Fails(
                unknowns.filter_map(|(&term, word)| Some((term, value(word)?))).collect(),
            )
        }),
    }
}

struct Encoder<'l> {
    logic: &'l Logic<'l>,
    words: FxHashMap<Term, BV>,
    facts: Vec<Bool>,
}

impl Encoder<'_> {
    fn truth(&mut self, term: Term) -> Bool {
        self.word(term).eq(constant(0)).not()
    }

    fn word(&mut self, term: Term) -> BV {
        if let Some(word) = self.words.get(&term) {
            return word.clone();
        }
        let operands: Vec<BV> = self.logic.operands(term).iter().map(|&it| self.word(it)).collect();
        let bit = |holds: Bool| holds.ite(&constant(1), &constant(0));
        let word = match self.logic.op(term) {
            Op::Int(value) => constant(value),
            Op::Primitive(op) => {
                let divisor = self.logic.as_int(self.logic.operands(term)[1]);
                divisor
                    .and_then(|it| by_shifts(op, &operands[0], it))
                    .unwrap_or_else(|| operation(op, &operands[0], &operands[1]))
            }
            Op::Ite => operands[0].eq(constant(0)).ite(&operands[2], &operands[1]),
            Op::Is(constructor) => bit(self.is(constructor, &operands[0])),
            op @ Op::Halts(_) => operation(Primitive::And, &unknown(op, &operands), &constant(1)),
            op @ Op::Construct(constructor) => {
                let data = unknown(op, &operands);
                self.facts.push(self.is(constructor, &data));
                for (at, field) in (0..).zip(&operands) {
                    self.facts.push(
                        unknown(Op::Field(constructor, at), std::slice::from_ref(&data)).eq(field),
                    );
                }
                data
            }
            op => unknown(op, &operands),
        };
        self.words.insert(term, word.clone());
        word
    }

    /// The last constructor has all tags that are left, so that everything is made by exactly one.
    fn is(&self, constructor: ConstructorId, data: &BV) -> Bool {
        let id = declared(self.logic.program, constructor).0;
        let all = &self.logic.program[id].constructors;
        let tag = function(format!("tag{}", id.0), std::slice::from_ref(data));
        let number = all.iter().take_while(|&&it| it != constructor).count();
        let own = constant(number as i32);
        if number + 1 == all.len() { tag.bvuge(own) } else { tag.eq(own) }
    }
}

/// Dividing by a power of two, for which Z3 would build a whole divider.
fn by_shifts(op: Primitive, a: &BV, divisor: i32) -> Option<BV> {
    if !matches!(op, Primitive::Div | Primitive::Mod) || divisor < 2 || divisor.count_ones() != 1 {
        return None;
    }
    let rounded = a.bvadd(a.bvashr(constant(31)).bvand(constant(divisor - 1)));
    Some(match op {
        Primitive::Div => rounded.bvashr(constant(divisor.ilog2() as i32)),
        _ => a.bvsub(rounded.bvand(constant(-divisor))),
    })
}

/// An operator's name holds numbers only, and none of the user's text.
fn unknown(op: Op, operands: &[BV]) -> BV {
    function(format!("{op:?}/{}", operands.len()), operands)
}

fn function(name: String, operands: &[BV]) -> BV {
    let word = Sort::bitvector(32);
    let operands: Vec<&dyn Ast> = operands.iter().map(|it| it as &dyn Ast).collect();
    let applied = FuncDecl::new(name, &vec![&word; operands.len()], &word).apply(&operands);
    applied.as_bv().expect("its range is words")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shifts_divide_as_the_engines_do() {
        let edges = [0, 1, -1, -2, -7, 8, -8, 0x1234_5678, i32::MAX, i32::MIN, i32::MIN + 1];
        for (a, divisor) in edges.into_iter().flat_map(|a| (1..31).map(move |it| (a, 1 << it))) {
            for op in [Primitive::Div, Primitive::Mod] {
                let word = by_shifts(op, &constant(a), divisor).unwrap().simplify();
                assert_eq!(
                    word.as_u64().map(|it| it as i32),
                    op.compute(a, divisor),
                    "{op} {a} {divisor}"
                );
            }
        }
    }
}
