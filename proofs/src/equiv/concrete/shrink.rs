//! Simpler values of the same type. Each is smaller by [`size`], so shrinking ends.

use std::rc::Rc;

use zarf_isa::{Pattern, Primitive, Program};

use super::{Expression, Value};
use crate::equiv::logic::Callee;
use crate::equiv::types::{Ty, fields};

/// One constructor outweighs any integer.
const NODE: u64 = 1 << 34;

pub(super) fn size(value: &Value) -> u64 {
    match value {
        Value::Int(value) => 2 * u64::from(value.unsigned_abs()) + u64::from(*value < 0),
        Value::Data(_, parts) | Value::Closure(_, parts) => {
            NODE * (1 + parts.len() as u64) + parts.iter().map(size).sum::<u64>()
        }
        Value::Made(lambda, _) => 3 * NODE + expression_size(&lambda.body),
    }
}

fn expression_size(expression: &Expression) -> u64 {
    match expression {
        Expression::Constant(value) => size(value),
        Expression::Variable(_) => 3,
        Expression::Primitive(_, parts)
        | Expression::Construct(_, parts)
        | Expression::Apply(_, parts) => {
            NODE * (2 + parts.len() as u64) + parts.iter().map(expression_size).sum::<u64>()
        }
        Expression::Case(_, _, sides) => 4 * NODE + sides.iter().map(expression_size).sum::<u64>(),
    }
}

/// Each list that has one of these items replaced by a simpler one.
fn with_one_simpler<T: Clone>(
    items: &[T],
    mut simpler: impl FnMut(usize) -> Vec<T>,
) -> Vec<Vec<T>> {
    let replaced = |at: usize, item: T| [&items[..at], &[item], &items[at + 1..]].concat();
    (0..items.len())
        .flat_map(|at| simpler(at).into_iter().map(move |it| replaced(at, it)))
        .collect()
}

/// With `is_fine`, integers shrink too. Without, only the structure does, which comes first and has far fewer candidates.
pub(super) fn simpler_each(
    program: &Program,
    types: &[Ty],
    values: &[Value],
    is_fine: bool,
) -> Vec<Vec<Value>> {
    with_one_simpler(values, |at| simpler(program, &types[at], &values[at], is_fine))
}

fn simpler(program: &Program, ty: &Ty, value: &Value, is_fine: bool) -> Vec<Value> {
    let mut all = Vec::new();
    match (value, ty) {
        (Value::Int(value), _) if is_fine => all.extend(simpler_ints(*value).map(Value::Int)),
        (Value::Data(constructor, parts), Ty::Data(data, arguments)) if !parts.is_empty() => {
            let bare = program[*data].constructors.iter().filter(|&&it| program[it].arity() == 0);
            all.extend(bare.map(|&it| Value::Data(it, Rc::new([]))));
            let types = fields(program, *constructor, arguments);
            all.extend(parts.iter().zip(&types).filter(|it| it.1 == ty).map(|it| it.0.clone()));
            let inner = simpler_each(program, &types, parts, is_fine);
            all.extend(inner.into_iter().map(|parts| Value::Data(*constructor, parts.into())));
            // These are all smaller, and measuring them at each level of a long list would take cubic time.
            return all;
        }
        (Value::Closure(callee, held), _) => {
            let inner = simpler_each(program, &vec![Ty::Int; held.len()], held, is_fine);
            all.extend(inner.into_iter().map(|held| Value::Closure(*callee, held.into())));
        }
        (Value::Made(lambda, _), _) => {
            all.extend(primitives(&lambda.parameters, &lambda.result));
            let bodies = simpler_expressions(program, &lambda.result, &lambda.body).into_iter();
            all.extend(
                bodies.map(|it| Value::made(lambda.parameters.clone(), lambda.result.clone(), it)),
            );
        }
        _ => {}
    }
    let limit = size(value);
    all.retain(|it| size(it) < limit);
    all.dedup();
    all
}

fn simpler_ints(value: i32) -> impl Iterator<Item = i32> {
    let nearer = (1..32).map(move |step| value - (i64::from(value) / (1 << step)) as i32);
    let bits = (0..32).map(move |bit| value & !(1 << bit));
    [0, 1, -1, 2, value.wrapping_neg()]
        .into_iter()
        .chain(nearer)
        .chain(bits)
        .chain([value - value.signum()])
}

/// Functions of this type that need no definition.
fn primitives(parameters: &[Ty], result: &Ty) -> Vec<Value> {
    use Primitive::{Add, Eq, Lt, Mul, Sub};
    let closure = |op, held: &[i32]| {
        Value::Closure(Callee::Primitive(op), held.iter().map(|&it| Value::Int(it)).collect())
    };
    match (parameters, result) {
        ([Ty::Int], Ty::Int) => [Add, Mul, Sub, Eq]
            .into_iter()
            .flat_map(|op| [0, 1, 2].map(|it| closure(op, &[it])))
            .collect(),
        ([Ty::Int, Ty::Int], Ty::Int) => [Add, Sub, Mul, Lt].map(|op| closure(op, &[])).into(),
        _ => Vec::new(),
    }
}

fn simpler_expressions(program: &Program, ty: &Ty, expression: &Expression) -> Vec<Expression> {
    let mut all = Vec::new();
    if *ty == Ty::Int {
        all.extend([0, 1].map(|it| Expression::Constant(Value::Int(it))));
    }
    let inner = |types: &[Ty], parts: &[Expression]| {
        with_one_simpler(parts, |at| simpler_expressions(program, &types[at], &parts[at]))
            .into_iter()
    };
    match (expression, ty) {
        (Expression::Constant(value), _) => {
            all.extend(simpler(program, ty, value, true).into_iter().map(Expression::Constant));
        }
        (Expression::Primitive(op, parts), _) => {
            all.extend_from_slice(parts);
            all.extend(inner(&[Ty::Int, Ty::Int], parts).map(|it| Expression::Primitive(*op, it)));
        }
        (Expression::Construct(constructor, parts), Ty::Data(_, arguments)) => {
            let types = fields(program, *constructor, arguments);
            all.extend(parts.iter().zip(&types).filter(|it| it.1 == ty).map(|it| it.0.clone()));
            all.extend(inner(&types, parts).map(|it| Expression::Construct(*constructor, it)));
        }
        (Expression::Case(at, pattern, sides), _) => {
            // The first side of a match on data may use its fields.
            all.extend_from_slice(
                &sides[usize::from(matches!(pattern, Pattern::Constructor(_)))..],
            );
            let case =
                |it: Vec<Expression>| Some(Expression::Case(*at, *pattern, it.try_into().ok()?));
            all.extend(inner(&[ty.clone(), ty.clone()], &sides[..]).filter_map(case));
        }
        _ => {}
    }
    all
}
