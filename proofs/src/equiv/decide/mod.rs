//! Deciding formulas about words. A folded call is a function of which nothing is known.

mod cases;
mod diagrams;
mod products;
mod rewriting;
mod smt;

use rustc_hash::FxHashMap;
use zarf_isa::Primitive;

use super::Decider;
use super::clock::Clock;
use super::logic::{Logic, Op, Term};

pub(super) enum Decision {
    Valid(Decider),
    /// The formula fails where its variables, and the results of unknown functions, have these values.
    /// One that is left out may be 0.
    Fails(FxHashMap<Term, i32>),
    Unknown,
}

/// Whether a formula that is always defined always holds. `effort`, from 0, scales all limits but the clock's.
pub(super) fn decide(logic: &mut Logic, formula: Term, effort: u32, clock: &Clock) -> Decision {
    if is_nonlinear(logic, formula) {
        // With no effort to spare, rewriting is for the caller to try, on the one part that needs it.
        if effort > 0 && rewriting::proves(logic, formula, effort, clock) {
            return Decision::Valid(Decider::Rewriting);
        }
        if effort > 0
            && let Some(decision) =
                cases::decide_each(logic, formula, effort, &clock.within(clock.left() / 3))
        {
            return decision;
        }
        if let Some(decider) =
            products::prove(logic, formula, effort, &clock.within(clock.left() / 2))
        {
            return Decision::Valid(decider);
        }
        if effort == 0 {
            return Decision::Unknown;
        }
    } else if effort > 0
        && !has_functions(logic, formula)
        && rewriting::proves(logic, formula, 0, clock)
    {
        return Decision::Valid(Decider::Rewriting);
    }
    decide_by_bits(logic, formula, effort, clock)
}

/// Whether the laws of arithmetic alone make a formula hold.
pub(super) fn holds_by_rewriting(logic: &Logic, formula: Term, effort: u32, clock: &Clock) -> bool {
    rewriting::proves(logic, formula, effort, clock)
}

fn decide_by_bits(logic: &Logic, formula: Term, effort: u32, clock: &Clock) -> Decision {
    match logic.as_int(formula) {
        Some(0) => Decision::Fails(FxHashMap::default()),
        Some(_) => Decision::Valid(Decider::Evaluation),
        None if clock.is_up() => Decision::Unknown,
        None if has_functions(logic, formula) => smt::decide(logic, formula, true, effort, clock),
        None => diagrams::decide(logic, formula, effort, clock)
            .unwrap_or_else(|| smt::decide(logic, formula, false, effort, clock)),
    }
}

/// Whether two unknown words are multiplied or divided, which is hard for whatever works on bits.
pub(super) fn is_nonlinear(logic: &Logic, formula: Term) -> bool {
    logic.parts(&[formula]).into_iter().any(|it| is_product(logic, it))
}

fn is_product(logic: &Logic, term: Term) -> bool {
    matches!(logic.op(term), Op::Primitive(Primitive::Mul | Primitive::Div | Primitive::Mod))
        && logic.as_int(logic.operands(term)[1]).is_none()
}

fn has_functions(logic: &Logic, formula: Term) -> bool {
    logic.parts(&[formula]).into_iter().any(|it| is_uninterpreted(logic, it))
}

fn is_uninterpreted(logic: &Logic, term: Term) -> bool {
    match logic.op(term) {
        Op::Int(_) | Op::Variable(_) | Op::Primitive(_) | Op::Ite => false,
        Op::Call(_) | Op::Halts(_) => !logic.operands(term).is_empty(),
        Op::Construct(_) | Op::Is(_) | Op::Field(..) | Op::Closure(_) => true,
    }
}
