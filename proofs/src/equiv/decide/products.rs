//! Products and quotients of unknown words, taken as unknown words themselves.
//!
//! Two programs mostly multiply the same things, arrived at in different ways. Showing that needs only a few facts
//! about products, where two multipliers compared bit by bit are hopeless.

use zarf_isa::Primitive;

use super::{Decision, decide_by_bits, is_product};
use crate::equiv::Decider;
use crate::equiv::clock::Clock;
use crate::equiv::concrete::{Runner, Valuation, Value};
use crate::equiv::logic::{Logic, Op, Substitution, Term};
use crate::equiv::types::Ty;

/// There is a fact for each pair.
const MOST_PRODUCTS: usize = 16;
const MOST_REFINEMENTS: usize = 6;

#[derive(Clone, Copy)]
struct Product {
    op: Primitive,
    operands: [Term; 2],
    result: Term,
}

/// What shows that the formula holds, if these facts are enough.
pub(super) fn prove(
    logic: &mut Logic,
    formula: Term,
    effort: u32,
    clock: &Clock,
) -> Option<Decider> {
    let mut terms = logic.parts(&[formula]);
    terms.retain(|&it| is_product(logic, it));
    if terms.len() > MOST_PRODUCTS {
        return None;
    }
    let mut unknowns: Substitution = terms.iter().map(|&it| (it, logic.fresh(Ty::Int))).collect();
    let mut products = Vec::new();
    for term in terms {
        let (Op::Primitive(op), operands) = (logic.op(term), logic.operands(term)) else {
            continue;
        };
        let operands = [0, 1].map(|at| logic.substitute(operands[at], &mut unknowns));
        products.push(Product { op, operands, result: unknowns[&term] });
    }
    let mut facts = Vec::new();
    for (at, &one) in products.iter().enumerate() {
        facts.extend(plain_cases(logic, one));
        facts.extend(
            products[..at].iter().filter(|it| it.op == one.op).map(|&it| agreement(logic, one, it)),
        );
    }
    let goal = logic.substitute(formula, &mut unknowns);
    for _ in 0..if effort == 0 { 1 } else { MOST_REFINEMENTS } {
        let known = logic.all(&facts);
        let formula = logic.implies(known, goal);
        let model = match decide_by_bits(logic, formula, effort, clock) {
            Decision::Valid(decider) => return Some(decider),
            Decision::Unknown => return None,
            Decision::Fails(model) => model,
        };
        let variables = logic.variables_in(&[formula]).into_iter();
        let mut values: Valuation =
            variables.map(|it| (it, Value::Int(*model.get(&it).unwrap_or(&0)))).collect();
        let count = facts.len();
        facts.extend(products.iter().filter_map(|&it| correction(logic, it, &mut values)));
        if facts.len() == count {
            break;
        }
    }
    None
}

/// What a product is when an operand is 0 or 1.
fn plain_cases(logic: &mut Logic, Product { op, operands: [a, b], result }: Product) -> Vec<Term> {
    let mut facts = Vec::new();
    for value in [Term::FALSE, Term::TRUE] {
        let sides = [(b, [a, value]), (a, [value, b])];
        for (operand, [a, b]) in sides.into_iter().take(if op == Primitive::Mul { 2 } else { 1 }) {
            let (applies, then) = (logic.equal(operand, value), logic.binary(op, a, b));
            let holds = logic.equal(result, then);
            facts.push(logic.implies(applies, holds));
        }
    }
    facts
}

/// That two products are equal if their operands are, in either order, or with both signs changed.
fn agreement(logic: &mut Logic, one: Product, other: Product) -> Term {
    let [a, b] = other.operands;
    let mut ways = vec![[a, b]];
    if one.op == Primitive::Mul {
        let [minus_a, minus_b] = [a, b].map(|it| logic.binary(Primitive::Sub, Term::FALSE, it));
        ways.extend([[b, a], [minus_a, minus_b], [minus_b, minus_a]]);
    }
    let same = logic.equal(one.result, other.result);
    let facts = ways.iter().map(|way| {
        let applies = logic.all_equal(&one.operands, way);
        logic.implies(applies, same)
    });
    let facts: Vec<Term> = facts.collect();
    logic.all(&facts)
}

/// The true result at the operands of a model, if the model has another.
fn correction(logic: &mut Logic, product: Product, values: &mut Valuation) -> Option<Term> {
    let mut value = |term| Runner::new(logic.program, 100_000).term(logic, term, values)?.as_int();
    let [a, b, claimed] =
        [value(product.operands[0])?, value(product.operands[1])?, value(product.result)?];
    let result = product.op.compute(a, b).filter(|&it| it != claimed)?;
    let [a, b, result] = [a, b, result].map(|it| logic.int(it));
    let (applies, holds) =
        (logic.all_equal(&product.operands, &[a, b]), logic.equal(product.result, result));
    Some(logic.implies(applies, holds))
}
