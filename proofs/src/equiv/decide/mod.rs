//! Deciding formulas about words. A folded call is a function of which nothing is known.

mod diagrams;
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
pub(super) fn decide(logic: &Logic, formula: Term, effort: u32, clock: &Clock) -> Decision {
    match logic.as_int(formula) {
        Some(0) => return Decision::Fails(FxHashMap::default()),
        Some(_) => return Decision::Valid(Decider::Evaluation),
        None if clock.is_up() => return Decision::Unknown,
        None => {}
    }
    let parts = logic.parts(&[formula]);
    let has_functions = parts.iter().any(|&it| is_uninterpreted(logic, it));
    let is_nonlinear = is_nonlinear(logic, &parts);
    if (is_nonlinear || !has_functions) && rewriting::proves(logic, formula, is_nonlinear, clock) {
        return Decision::Valid(Decider::Rewriting);
    }
    if !has_functions && let Some(decision) = diagrams::decide(logic, formula, effort, clock) {
        return decision;
    }
    smt::decide(logic, formula, has_functions, clock)
}

/// Whether two unknown words are multiplied or divided, which is hard for whatever works on bits.
pub(super) fn is_nonlinear(logic: &Logic, parts: &[Term]) -> bool {
    parts.iter().any(|&it| {
        matches!(logic.op(it), Op::Primitive(Primitive::Mul | Primitive::Div | Primitive::Mod))
            && logic.as_int(logic.operands(it)[1]).is_none()
    })
}

fn is_uninterpreted(logic: &Logic, term: Term) -> bool {
    match logic.op(term) {
        Op::Int(_) | Op::Variable(_) | Op::Primitive(_) | Op::Ite => false,
        Op::Call(_) | Op::Halts(_) => !logic.operands(term).is_empty(),
        Op::Construct(_) | Op::Is(_) | Op::Field(..) | Op::Closure(_) => true,
    }
}
