//! COMPILE (Algorithm 4): expressions.

use std::rc::Rc;

use super::destruct::Tree;
use super::known::Known;
use super::plant::Plant;
use super::{Compiled, Compiler, Operand};
use crate::limits::deep;
use crate::syntax::Operator;
use crate::target::{Action, Node, Origin, Term};
use crate::typed::{Expr, ExprKind};
use crate::types::{Kind, TypeId};

impl Compiler<'_> {
    /// The words of an expression's value in a layout, which each arm of a match builds for itself.
    pub(super) fn words(
        &mut self,
        expr: &Expr,
        layout: TypeId,
        known: &Known,
    ) -> Compiled<Vec<Term>> {
        let outer = std::mem::replace(&mut self.out.span, expr.span);
        let words = deep(|| match &expr.kind {
            ExprKind::Match(scrutinee, arms) => self.matching(scrutinee, arms, layout, known),
            ExprKind::Let(bindings, body) => {
                self.bind(bindings, known).and_then(|()| self.words(body, layout, known))
            }
            _ => self.operand(expr, known).and_then(|operand| self.store(&operand, layout, known)),
        });
        self.out.span = outer;
        words
    }

    pub(super) fn operand(&mut self, expr: &Expr, known: &Known) -> Compiled<Operand> {
        let outer = std::mem::replace(&mut self.out.span, expr.span);
        self.spend(1)?;
        let operand = deep(|| self.node(expr, known));
        self.out.span = outer;
        operand
    }

    fn node(&mut self, expr: &Expr, known: &Known) -> Compiled<Operand> {
        let words = match &expr.kind {
            ExprKind::Variable(slot, path) => return Ok(self.slots[*slot].focus(path)),
            ExprKind::Case(case, payload) => {
                return Ok(Operand::Case(*case, Rc::new(self.operand(payload, known)?)));
            }
            ExprKind::Tuple(parts) => {
                return parts
                    .iter()
                    .map(|part| self.operand(part, known))
                    .collect::<Compiled<_>>()
                    .map(Operand::Tuple);
            }
            ExprKind::Let(..) | ExprKind::Match(..) => self.words(expr, expr.ty, known)?,
            ExprKind::Int(bits) => vec![self.out.constant(*bits)],
            ExprKind::Bits(whole, low) => {
                let whole = self.operand(whole, known)?;
                vec![self.integer(&whole, *low, self.width(expr.ty), known)?]
            }
            ExprKind::Not(inner) => {
                let bits = self.number(inner, known)?;
                vec![self.out.with(Node::Xor, bits, crate::value::ones(self.width(expr.ty)))]
            }
            ExprKind::Binary(operator @ (Operator::AndAlso | Operator::OrElse), left, right) => {
                vec![self.logical(*operator == Operator::AndAlso, left, right, known)?]
            }
            ExprKind::Binary(operator, left, right) => {
                vec![self.binary(*operator, left, right, known)?]
            }
            ExprKind::Call(callee, arguments) => {
                let (function, mut words) = (&self.module.functions[*callee], Vec::new());
                for (argument, &layout) in arguments.iter().zip(&function.parameters) {
                    words.extend(self.words(argument, layout, known)?);
                }
                self.call(Origin::Compile, *callee, words, function.result)
            }
        };
        Ok(Operand::whole(expr.ty, words))
    }

    /// A name for a part of another variable costs nothing. Anything else is built once, in its type's layout.
    fn bind(&mut self, bindings: &[(usize, TypeId, Expr)], known: &Known) -> Compiled<()> {
        for (slot, layout, value) in bindings {
            self.slots[*slot] = if let ExprKind::Variable(..) = value.kind {
                self.operand(value, known)?
            } else {
                let words = self.words(value, *layout, known)?;
                Operand::whole(*layout, self.out.freeze(words, self.width(*layout)))
            };
        }
        Ok(())
    }

    /// An integer's bits, or a constructor's number.
    fn number(&mut self, expr: &Expr, known: &Known) -> Compiled<Term> {
        if let Kind::Int(_) = self.module.types[expr.ty].kind {
            return Ok(self.words(expr, expr.ty, known)?[0]);
        }
        let operand = self.operand(expr, known)?;
        self.ordinal(&operand, known)
    }

    /// A right side that takes no instructions cannot diverge, so it needs no branch either.
    fn logical(
        &mut self,
        is_and: bool,
        left: &Expr,
        right: &Expr,
        known: &Known,
    ) -> Compiled<Term> {
        let left = self.number(left, known)?;
        let before = std::mem::take(&mut self.out.block);
        let right = self.number(right, known)?;
        let mut instructions = std::mem::replace(&mut self.out.block, before);
        if instructions.is_empty() {
            return Ok(self.out.binary(if is_and { Node::And } else { Node::Or }, left, right));
        }
        let arm = |truth: bool| (vec![truth.into()], Tree::Leaf(truth, known.clone()));
        let (register, words) = self.out.location(1);
        self.emit(Tree::Switch(left, vec![arm(false), arm(true)]), &mut |compiler, truth, _| {
            let mut result = compiler.out.constant(truth.into());
            if truth == is_and {
                compiler.out.block.append(&mut instructions);
                result = right;
            }
            compiler.out.push(Origin::Compile, Action::Set(register[0], result));
            Ok(vec![])
        })?;
        Ok(words[0])
    }

    fn binary(
        &mut self,
        operator: Operator,
        left: &Expr,
        right: &Expr,
        known: &Known,
    ) -> Compiled<Term> {
        let width = self.module.types[left.ty].scalar_width().unwrap_or(64);
        let (a, b) = (self.number(left, known)?, self.number(right, known)?);
        // With its sign in bit 63, an integer compares as a word does.
        let lift = if self.planted(Plant::Unsigned) { 0 } else { 64 - width };
        let kept = if self.planted(Plant::Carry) && operator == Operator::Add { 64 } else { width };
        let out = &mut self.out;
        let term = match operator {
            Operator::And | Operator::AndAlso => out.binary(Node::And, a, b),
            Operator::Or | Operator::OrElse => out.binary(Node::Or, a, b),
            Operator::Xor => out.binary(Node::Xor, a, b),
            Operator::Equal | Operator::Unequal => out.binary(Node::Equal, a, b),
            Operator::Add | Operator::Subtract => {
                let exact = out.binary(
                    if operator == Operator::Add { Node::Add } else { Node::Subtract },
                    a,
                    b,
                );
                out.mask(exact, kept)
            }
            Operator::Less | Operator::AtLeast | Operator::Greater | Operator::AtMost => {
                let (a, b) = (out.shift(Node::Left, a, lift), out.shift(Node::Left, b, lift));
                let (less, more) = if matches!(operator, Operator::Less | Operator::AtLeast) {
                    (a, b)
                } else {
                    (b, a)
                };
                out.binary(Node::Less, less, more)
            }
        };
        let negated = matches!(operator, Operator::Unequal | Operator::AtLeast | Operator::AtMost);
        Ok(if negated { out.with(Node::Xor, term, 1) } else { term })
    }
}
