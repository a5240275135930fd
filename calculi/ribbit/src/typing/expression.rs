//! Typing expressions. A literal or a constructor takes its type from its place, where that has one.

use zarf_evidence::{Diagnostic, Span, nearest};

use super::{Checker, Typed};
use crate::limits::deep;
use crate::premises;
use crate::syntax::{self, ExprKind as Written, Name, Operator, Step};
use crate::typed::{Expr, ExprKind};
use crate::types::{Kind, Part, TypeId, Types, arity};
use crate::value::literal;

type Node = (TypeId, ExprKind);

/// Whether an expression is better typed after its neighbours, from which it can take a type.
pub(super) fn needs_context(expr: &syntax::Expr) -> bool {
    deep(|| match &expr.kind {
        Written::Number(_) | Written::Constructor(..) => true,
        Written::Tuple(parts) => parts.iter().any(needs_context),
        Written::Not(inner) | Written::Let(_, inner) => needs_context(inner),
        Written::Binary(operator, left, right) => {
            operator.is_arithmetic() && needs_context(right) && needs_context(left)
        }
        Written::Match(_, arms) => arms.iter().all(|(_, body)| needs_context(body)),
        Written::Text(_) | Written::Variable(..) | Written::Call(..) => false,
    })
}

impl Checker {
    pub(super) fn expression(
        &mut self,
        expr: &syntax::Expr,
        expected: Option<TypeId>,
    ) -> Typed<Expr> {
        let span = expr.span;
        let (ty, kind) = deep(|| self.node(expr, expected))?;
        match expected {
            Some(expected) if !self.types.same(expected, ty) => {
                Err(self.mismatch(span, expected, &format!("`{}`", self.types.show(ty))))
            }
            _ => Ok(Expr { span, ty, kind }),
        }
    }

    fn mismatch(&self, span: Span, expected: TypeId, found: &str) -> Diagnostic {
        let message = format!("expected `{}`, found {found}", self.types.show(expected));
        Diagnostic::at(span, message).with_premise(&premises::TYPE)
    }

    fn node(&mut self, expr: &syntax::Expr, expected: Option<TypeId>) -> Typed<Node> {
        let span = expr.span;
        match &expr.kind {
            Written::Number(number) => {
                let ty = expected.unwrap_or_else(|| self.types.intern(Kind::Int(64), vec![]));
                let Kind::Int(width) = self.types[ty].kind else {
                    return Err(self.mismatch(span, ty, "an integer"));
                };
                Ok((ty, ExprKind::Int(literal(*number, width, span)?)))
            }
            Written::Text(_) => {
                Err(Diagnostic::at(span, "a string can only come from an argument"))
            }
            Written::Variable(name, steps) => self.variable(name, steps, span),
            Written::Constructor(name, arguments) => match &arguments[..] {
                // Figure 5c spells a sum in this way.
                [left, right] if name.text == "ADD" && !self.owners.contains_key("ADD") => {
                    self.binary(Operator::Add, [left, right], expected)
                }
                _ => self.constructor(name, arguments, span, expected),
            },
            Written::Tuple(parts) => {
                let fits = |&ty: &TypeId| {
                    self.types[ty].kind == Kind::Product
                        && self.types[ty].parts.len() == parts.len()
                };
                if let Some(ty) = expected.filter(fits) {
                    return Ok((
                        ty,
                        ExprKind::Tuple(self.all(parts, &self.types[ty].parts.clone())?),
                    ));
                }
                let parts: Vec<Expr> =
                    parts.iter().map(|part| self.expression(part, None)).collect::<Typed<_>>()?;
                let ty = self.types.tuple(parts.iter().map(|part| part.ty).collect(), span);
                Ok((ty, ExprKind::Tuple(parts)))
            }
            Written::Call(name, arguments) => self.call(name, arguments),
            Written::Not(inner) => {
                let inner = self.expression(inner, expected)?;
                let ty = match self.types[inner.ty].kind {
                    Kind::Int(_) => inner.ty,
                    _ if self.types.same(inner.ty, Types::BOOL) => Types::BOOL,
                    _ => return Err(self.unfit("!", &inner)),
                };
                Ok((ty, ExprKind::Not(Box::new(inner))))
            }
            Written::Binary(operator, left, right) => {
                self.binary(*operator, [left, right], expected)
            }
            Written::Let(bindings, body) => {
                let mut typed = Vec::new();
                for (name, ty, value) in bindings {
                    let ty = ty.as_ref().map(|ty| self.types.resolve(ty)).transpose()?;
                    let value = self.expression(value, ty)?;
                    let (ty, place) = (ty.unwrap_or(value.ty), self.place(&value));
                    typed.push((self.body.bind(&name.text, ty, place), ty, value));
                }
                let body = self.expression(body, expected)?;
                typed.iter().for_each(|(slot, ..)| self.body.unbind(*slot));
                Ok((body.ty, ExprKind::Let(typed, Box::new(body))))
            }
            Written::Match(scrutinee, arms) => self.matching(scrutinee, arms, expected),
        }
    }

    fn all(&mut self, exprs: &[syntax::Expr], types: &[TypeId]) -> Typed<Vec<Expr>> {
        exprs.iter().zip(types).map(|(expr, &ty)| self.expression(expr, Some(ty))).collect()
    }

    fn variable(&mut self, name: &Name, steps: &[Step], span: Span) -> Typed<Node> {
        let scope = &self.body.scope;
        let Some(&slot) =
            scope.get(&name.text).and_then(|slots| slots.last()).filter(|_| name.text != "_")
        else {
            let visible =
                scope.iter().filter(|(_, slots)| !slots.is_empty()).map(|(name, _)| name.as_str());
            let message = format!("unknown variable `{}`", name.text);
            return Err(
                Diagnostic::at(name.span, message).with_suggestion(nearest(&name.text, visible))
            );
        };
        let part = self.types.follow(Part::whole(self.body.slots[slot].ty), steps)?;
        self.check_access(slot, &part.path, span)?;
        let (ty, kind) = (part.ty, ExprKind::Variable(slot, part.path));
        let Some((low, width)) = part.bits else { return Ok((ty, kind)) };
        Ok((
            self.types.intern(Kind::Int(width), vec![]),
            ExprKind::Bits(Box::new(Expr { span, ty, kind }), low),
        ))
    }

    fn constructor(
        &mut self,
        name: &Name,
        arguments: &[syntax::Expr],
        span: Span,
        expected: Option<TypeId>,
    ) -> Typed<Node> {
        let has_it = |&ty: &TypeId| {
            self.types[ty].label(&name.text).is_some() || self.types[ty].is_named(&name.text)
        };
        let ty = match (expected.filter(has_it), self.owners.get(&name.text)) {
            (Some(ty), _) => ty,
            (None, Some(owners)) => {
                let other = owners.iter().find(|&&other| !self.types.same(owners[0], other));
                if let (Some(&other), None) = (other, expected) {
                    let [first, other] = [owners[0], other].map(|ty| self.types.show(ty));
                    let message =
                        format!("`{}` is a constructor of both `{first}` and `{other}`", name.text);
                    return Err(
                        Diagnostic::at(name.span, message).with_help("give it a type with `let`")
                    );
                }
                owners[0]
            }
            (None, None) => {
                let near = nearest(&name.text, self.owners.keys().map(String::as_str));
                let message = format!("unknown constructor `{}`", name.text);
                return Err(Diagnostic::at(name.span, message).with_suggestion(near));
            }
        };
        let (case, inner) = self.types.constructor(ty, &name.text, name.span)?;
        let payload =
            match self.types.arguments((case, inner), name, arguments.len())?.map(<[_]>::to_vec) {
                Some(parts) => {
                    Expr { span, ty: inner, kind: ExprKind::Tuple(self.all(arguments, &parts)?) }
                }
                None => self.expression(&arguments[0], Some(inner))?,
            };
        let Some(case) = case else { return Ok((ty, payload.kind)) };
        Ok((ty, ExprKind::Case(case, Box::new(payload))))
    }

    fn call(&mut self, name: &Name, arguments: &[syntax::Expr]) -> Typed<Node> {
        let Some(&callee) = self.numbers.get(&name.text) else {
            let near = nearest(&name.text, self.numbers.keys().map(String::as_str));
            return Err(Diagnostic::at(name.span, format!("unknown function `{}`", name.text))
                .with_suggestion(near));
        };
        let (parameters, result) = self.signatures[callee].clone();
        if parameters.len() != arguments.len() {
            return Err(arity(name, parameters.len(), arguments.len()));
        }
        self.body.callees.push(callee);
        Ok((result, ExprKind::Call(callee, self.all(arguments, &parameters)?)))
    }

    fn binary(
        &mut self,
        operator: Operator,
        sides: [&syntax::Expr; 2],
        expected: Option<TypeId>,
    ) -> Typed<Node> {
        let operands = match operator {
            Operator::AndAlso | Operator::OrElse => Some(Types::BOOL),
            _ => expected.filter(|_| operator.is_arithmetic()),
        };
        let swapped = operands.is_none() && !needs_context(sides[1]) && needs_context(sides[0]);
        let first = self.expression(sides[usize::from(swapped)], operands)?;
        let second = self.expression(sides[usize::from(!swapped)], Some(first.ty))?;
        let (left, right) = if swapped { (second, first) } else { (first, second) };
        let entry = &self.types[left.ty];
        let ty = match operator {
            _ if matches!(entry.kind, Kind::Int(_)) && operator.is_arithmetic() => left.ty,
            _ if matches!(entry.kind, Kind::Int(_)) || entry.plain && !operator.is_arithmetic() => {
                Types::BOOL
            }
            Operator::And | Operator::Or | Operator::Xor | Operator::AndAlso | Operator::OrElse
                if self.types.same(left.ty, Types::BOOL) =>
            {
                Types::BOOL
            }
            Operator::Equal => return Ok((Types::BOOL, self.equal(left, right).kind)),
            Operator::Unequal => {
                return Ok((Types::BOOL, ExprKind::Not(Box::new(self.equal(left, right)))));
            }
            _ => return Err(self.unfit(&operator.to_string(), &left)),
        };
        Ok((ty, ExprKind::Binary(operator, Box::new(left), Box::new(right))))
    }

    fn unfit(&self, operator: &str, operand: &Expr) -> Diagnostic {
        let message =
            format!("`{operator}` does not apply to the type `{}`", self.types.show(operand.ty));
        Diagnostic::at(operand.span, message).with_premise(&premises::TYPE)
    }
}
