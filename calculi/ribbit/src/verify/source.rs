//! The source semantics in Z3. It knows nothing of layouts, provenances or decision trees.

use z3::ast::{BV, Bool};

use super::Calls;
use super::logic::{all, any, both, is_false, not, slice};
use super::symbol::{Built, Head, Symbol, World};
use crate::limits::deep;
use crate::syntax::Operator;
use crate::typed::{Arm, Expr, ExprKind, Pattern};
use crate::types::Kind;

pub(super) struct Source<'a> {
    pub world: &'a World<'a>,
    pub calls: Calls,
}

fn integer(bits: BV) -> Symbol {
    Symbol::built(0, Head::Bits(bits))
}

impl Source<'_> {
    /// `reached` is when the run gets here.
    pub(super) fn call(
        &mut self,
        index: usize,
        mut slots: Vec<Symbol>,
        reached: &Bool,
    ) -> Built<Symbol> {
        if !self.calls.enter(index, reached) {
            return Ok(Symbol::absent());
        }
        let function = &self.world.module.functions[index];
        slots.resize(function.slots.len(), Symbol::absent());
        let result = self.evaluate(&function.body, &mut slots, reached);
        self.calls.leave();
        result
    }

    fn evaluate(&mut self, expr: &Expr, slots: &mut [Symbol], reached: &Bool) -> Built<Symbol> {
        self.world.budget.spend(1)?;
        let width = self.world.module.types[expr.ty].scalar_width();
        deep(|| {
            Ok(match (&expr.kind, width) {
                (ExprKind::Int(bits), _) => integer(BV::from_u64(*bits, width.unwrap_or(64))),
                (ExprKind::Variable(slot, path), _) => self.world.focus(&slots[*slot], path)?,
                (ExprKind::Bits(whole, low), _) => {
                    integer(slice(&self.number(whole, slots, reached)?, *low, width.unwrap_or(64)))
                }
                (ExprKind::Tuple(parts), _) => {
                    Symbol::built(0, Head::Tuple(self.all(parts, slots, reached)?))
                }
                (ExprKind::Case(case, payload), _) => {
                    Symbol::case(0, *case, self.evaluate(payload, slots, reached)?)
                }
                (ExprKind::Call(callee, arguments), _) => {
                    let arguments = self.all(arguments, slots, reached)?;
                    self.call(*callee, arguments, reached)?
                }
                (ExprKind::Not(inner), Some(_)) => {
                    integer(self.number(inner, slots, reached)?.bvnot())
                }
                (ExprKind::Not(inner), None) => {
                    Symbol::bool(not(&self.truth(inner, slots, reached)?))
                }
                (ExprKind::Binary(operator, left, right), _) => {
                    self.binary(*operator, [left, right], slots, reached)?
                }
                (ExprKind::Let(bindings, body), _) => {
                    for (slot, _, value) in bindings {
                        slots[*slot] = self.evaluate(value, slots, reached)?;
                    }
                    self.evaluate(body, slots, reached)?
                }
                (ExprKind::Match(scrutinee, arms), _) => {
                    self.matching(scrutinee, arms, slots, reached)?
                }
            })
        })
    }

    fn all(&mut self, exprs: &[Expr], slots: &mut [Symbol], reached: &Bool) -> Built<Vec<Symbol>> {
        exprs.iter().map(|expr| self.evaluate(expr, slots, reached)).collect()
    }

    fn number(&mut self, expr: &Expr, slots: &mut [Symbol], reached: &Bool) -> Built<BV> {
        let value = self.evaluate(expr, slots, reached)?;
        self.world.number(&value, self.world.module.types[expr.ty].scalar_width().unwrap_or(32))
    }

    fn truth(&mut self, expr: &Expr, slots: &mut [Symbol], reached: &Bool) -> Built<Bool> {
        let value = self.evaluate(expr, slots, reached)?;
        self.world.has_case(&value, 1)
    }

    fn binary(
        &mut self,
        operator: Operator,
        [left, right]: [&Expr; 2],
        slots: &mut [Symbol],
        reached: &Bool,
    ) -> Built<Symbol> {
        if let Operator::AndAlso | Operator::OrElse = operator {
            let first = self.truth(left, slots, reached)?;
            let goes_on = if operator == Operator::AndAlso { first.clone() } else { not(&first) };
            let sides = [first, self.truth(right, slots, &both(reached, &goes_on))?];
            return Ok(Symbol::bool(if operator == Operator::AndAlso {
                all(sides)
            } else {
                any(sides)
            }));
        }
        let (a, b) = (self.number(left, slots, reached)?, self.number(right, slots, reached)?);
        let arithmetic = |bits: BV| match self.world.module.types[left.ty].kind {
            Kind::Int(_) => integer(bits),
            _ => Symbol::bool(bits.eq(BV::from_u64(1, 32))),
        };
        Ok(match operator {
            Operator::Equal => Symbol::bool(a.eq(&b)),
            Operator::Unequal => Symbol::bool(a.eq(&b).not()),
            Operator::Less => Symbol::bool(a.bvslt(&b)),
            Operator::AtMost => Symbol::bool(a.bvsle(&b)),
            Operator::Greater => Symbol::bool(a.bvsgt(&b)),
            Operator::AtLeast => Symbol::bool(a.bvsge(&b)),
            Operator::And | Operator::AndAlso => arithmetic(a.bvand(&b)),
            Operator::Or | Operator::OrElse => arithmetic(a.bvor(&b)),
            Operator::Xor => arithmetic(a.bvxor(&b)),
            Operator::Add => arithmetic(a.bvadd(&b)),
            Operator::Subtract => arithmetic(a.bvsub(&b)),
        })
    }

    fn matching(
        &mut self,
        scrutinee: &Expr,
        arms: &[Arm],
        slots: &mut [Symbol],
        reached: &Bool,
    ) -> Built<Symbol> {
        let value = self.evaluate(scrutinee, slots, reached)?;
        let (mut none_yet, mut results) = (Bool::from_bool(true), Vec::new());
        for arm in arms {
            let mut bound = Vec::new();
            let matches = self.matches(&arm.pattern, &value, &mut bound)?;
            let taken = both(&none_yet, &matches);
            if !is_false(&taken) {
                bound.into_iter().for_each(|(slot, part)| slots[slot] = part);
                results.push((
                    taken.clone(),
                    self.evaluate(&arm.body, slots, &both(reached, &taken))?,
                ));
            }
            none_yet = both(&none_yet, &not(&matches));
        }
        Ok(Symbol::choice(results))
    }

    fn matches(
        &self,
        pattern: &Pattern,
        value: &Symbol,
        bound: &mut Vec<(usize, Symbol)>,
    ) -> Built<Bool> {
        let mut inner = |pattern, step| {
            deep(|| self.matches(pattern, &self.world.focus(value, &[step])?, bound))
        };
        Ok(match pattern {
            Pattern::Any => Bool::from_bool(true),
            Pattern::Bind(slot) => {
                bound.push((*slot, value.clone()));
                Bool::from_bool(true)
            }
            Pattern::Case { case, payload, .. } => {
                both(&self.world.has_case(value, *case)?, &inner(payload, *case)?)
            }
            Pattern::Tuple(parts) => all((0..)
                .zip(parts)
                .map(|(step, part)| inner(part, step))
                .collect::<Built<Vec<_>>>()?),
            Pattern::Or(choices) => {
                let (mut none_yet, mut ways) = (Bool::from_bool(true), Vec::new());
                for choice in choices {
                    let mut own = Vec::new();
                    let matches = deep(|| self.matches(choice, value, &mut own))?;
                    ways.extend(
                        own.into_iter()
                            .map(|(slot, part)| (slot, (both(&none_yet, &matches), part))),
                    );
                    none_yet = both(&none_yet, &not(&matches));
                }
                let mut by_slot = std::collections::BTreeMap::<usize, Vec<_>>::new();
                ways.into_iter().for_each(|(slot, way)| by_slot.entry(slot).or_default().push(way));
                bound.extend(by_slot.into_iter().map(|(slot, ways)| (slot, Symbol::choice(ways))));
                not(&none_yet)
            }
        })
    }
}
