//! The source language's semantics (Figure 22), on values that have no layout.

use zarf_evidence::Named;

use super::{Halt, Meter};
use crate::syntax::Operator;
use crate::typed::{Arm, Expr, ExprKind, Function, Module, Pattern};
use crate::types::{Kind, TypeId};
use crate::value::{Value, ones, signed};

zarf_evidence::named! {
    pub(crate) enum Rule {
        Variable = "variable",
        Path = "path",
        Construct = "construct",
        Operator = "operator",
        Call = "fun-app",
        Return = "return",
        Let = "let-bind",
        Match = "match",
    }
}

pub(crate) fn call(
    module: &Module,
    function: usize,
    arguments: Vec<Value>,
    meter: &mut Meter,
) -> Result<Value, Halt> {
    let function = &module.functions[function];
    let mut frame = Frame { module, function, slots: arguments };
    meter.step(Rule::Call.name(), function.span, || {
        let shown =
            frame.slots.iter().zip(&function.parameters).map(|(value, &ty)| frame.show(value, ty));
        format!("{}({})", function.name, shown.collect::<Vec<_>>().join(", "))
    })?;
    frame.slots.resize(function.slots.len(), Value::Int(0));
    meter.calls += 1;
    let result = frame.evaluate(&function.body, meter)?;
    meter.step(Rule::Return.name(), function.span, || {
        format!("{} gives {}", function.name, frame.show(&result, function.result))
    })?;
    meter.calls -= 1;
    Ok(result)
}

struct Frame<'a> {
    module: &'a Module,
    function: &'a Function,
    slots: Vec<Value>,
}

impl Frame<'_> {
    fn show(&self, value: &Value, ty: TypeId) -> String {
        value.brief(&self.module.types, ty)
    }

    fn evaluate(&mut self, expr: &Expr, meter: &mut Meter) -> Result<Value, Halt> {
        meter.nested(|meter| {
            let (rule, value) = match &expr.kind {
                ExprKind::Int(bits) => return Ok(Value::Int(*bits)),
                ExprKind::Tuple(parts) => return self.all(parts, meter).map(Value::tuple),
                ExprKind::Call(callee, arguments) => {
                    return call(self.module, *callee, self.all(arguments, meter)?, meter);
                }
                ExprKind::Let(bindings, body) => {
                    return self.bind(bindings, meter).and_then(|()| self.evaluate(body, meter));
                }
                ExprKind::Match(scrutinee, arms) => {
                    return self
                        .choose(scrutinee, arms, meter)
                        .and_then(|arm| self.evaluate(&arm.body, meter));
                }
                ExprKind::Variable(slot, path) => {
                    let part = self.slots[*slot]
                        .focus(path)
                        .ok_or_else(|| stuck("a path leads nowhere"))?;
                    (if path.is_empty() { Rule::Variable } else { Rule::Path }, part.clone())
                }
                ExprKind::Bits(whole, low) => {
                    let bits = self.evaluate(whole, meter)?.number() >> low;
                    (Rule::Path, self.number(expr.ty, bits))
                }
                ExprKind::Case(case, payload) => {
                    (Rule::Construct, Value::case(*case, self.evaluate(payload, meter)?))
                }
                ExprKind::Not(inner) => {
                    let bits = !self.evaluate(inner, meter)?.number();
                    (Rule::Operator, self.number(expr.ty, bits))
                }
                ExprKind::Binary(operator, left, right) => {
                    let bits = self.binary(*operator, left, right, meter)?;
                    (Rule::Operator, self.number(expr.ty, bits))
                }
            };
            meter.step(rule.name(), expr.span, || self.show(&value, expr.ty))?;
            Ok(value)
        })
    }

    fn all(&mut self, exprs: &[Expr], meter: &mut Meter) -> Result<Vec<Value>, Halt> {
        exprs.iter().map(|expr| self.evaluate(expr, meter)).collect()
    }

    /// An integer or a `Bool`, from as many low bits as it takes.
    fn number(&self, ty: TypeId, bits: u64) -> Value {
        match self.module.types[ty].kind {
            Kind::Int(width) => Value::Int(bits & ones(width)),
            _ => Value::bool(bits & 1 == 1),
        }
    }

    fn bind(&mut self, bindings: &[(usize, TypeId, Expr)], meter: &mut Meter) -> Result<(), Halt> {
        for (slot, ty, expr) in bindings {
            self.slots[*slot] = self.evaluate(expr, meter)?;
            let text = || {
                format!("{} = {}", self.function.slots[*slot], self.show(&self.slots[*slot], *ty))
            };
            meter.step(Rule::Let.name(), expr.span, text)?;
        }
        Ok(())
    }

    fn choose<'e>(
        &mut self,
        scrutinee: &Expr,
        arms: &'e [Arm],
        meter: &mut Meter,
    ) -> Result<&'e Arm, Halt> {
        let value = self.evaluate(scrutinee, meter)?;
        let chosen = arms
            .iter()
            .position(|arm| self.matches(&arm.pattern, &value))
            .ok_or_else(|| stuck("no arm matches"))?;
        meter.step(Rule::Match.name(), arms[chosen].span, || {
            format!("{} takes arm {}", self.show(&value, scrutinee.ty), chosen + 1)
        })?;
        Ok(&arms[chosen])
    }

    fn matches(&mut self, pattern: &Pattern, value: &Value) -> bool {
        crate::limits::deep(|| match pattern {
            Pattern::Any => true,
            Pattern::Bind(slot) => {
                self.slots[*slot] = value.clone();
                true
            }
            Pattern::Case { case, payload, .. } => {
                value.focus(&[*case]).is_some_and(|inner| self.matches(payload, inner))
            }
            Pattern::Tuple(parts) => (0..).zip(parts).all(|(step, part)| {
                value.focus(&[step]).is_some_and(|inner| self.matches(part, inner))
            }),
            Pattern::Or(choices) => choices.iter().any(|choice| self.matches(choice, value)),
        })
    }

    fn binary(
        &mut self,
        operator: Operator,
        left: &Expr,
        right: &Expr,
        meter: &mut Meter,
    ) -> Result<u64, Halt> {
        let width = self.module.types[left.ty].scalar_width().unwrap_or(64);
        let a = signed(self.evaluate(left, meter)?.number(), width);
        if matches!((operator, a), (Operator::AndAlso, 0) | (Operator::OrElse, 1)) {
            return Ok(a as u64);
        }
        let b = signed(self.evaluate(right, meter)?.number(), width);
        Ok(match operator {
            Operator::AndAlso | Operator::OrElse => b,
            Operator::Equal => (a == b).into(),
            Operator::Unequal => (a != b).into(),
            Operator::Less => (a < b).into(),
            Operator::AtMost => (a <= b).into(),
            Operator::Greater => (a > b).into(),
            Operator::AtLeast => (a >= b).into(),
            Operator::Or => a | b,
            Operator::Xor => a ^ b,
            Operator::And => a & b,
            Operator::Add => a.wrapping_add(b),
            Operator::Subtract => a.wrapping_sub(b),
        } as u64)
    }
}

fn stuck(why: &str) -> Halt {
    Halt::Fault("stuck", why.to_owned())
}
