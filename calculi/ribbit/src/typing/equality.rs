//! `==` on data that holds something stands for a function that compares part by part.

use zarf_evidence::{Diagnostic, Span};

use super::{Checker, Typed};
use crate::syntax::Operator;
use crate::typed::{Arm, Expr, ExprKind, Function, Pattern};
use crate::types::{Kind, TypeId, Types};

fn test(span: Span, kind: ExprKind) -> Expr {
    Expr { span, ty: Types::BOOL, kind }
}

impl Checker {
    fn truth(&self, span: Span, truth: bool) -> Expr {
        let unit =
            Expr { span, ty: self.types.part(Types::BOOL, 0), kind: ExprKind::Tuple(vec![]) };
        test(span, ExprKind::Case(truth.into(), Box::new(unit)))
    }

    /// `match scrutinee { K => then, _ => False }`.
    fn when(&self, scrutinee: Expr, case: u32, then: Expr) -> Expr {
        let span = scrutinee.span;
        let arms = vec![
            Arm { span, pattern: self.any_of(scrutinee.ty, case), body: then },
            Arm { span, pattern: Pattern::Any, body: self.truth(span, false) },
        ];
        test(span, ExprKind::Match(Box::new(scrutinee), arms))
    }

    fn any_of(&self, ty: TypeId, case: u32) -> Pattern {
        Pattern::Case {
            case,
            of: self.types[ty].parts.len() as u32,
            payload: Box::new(Pattern::Any),
        }
    }

    pub(super) fn equal(&mut self, left: Expr, right: Expr) -> Expr {
        let (span, ty) = (left.span.to(right.span), left.ty);
        let bare = |expr: &Expr| match &expr.kind {
            ExprKind::Case(case, payload) => {
                matches!(&payload.kind, ExprKind::Tuple(parts) if parts.is_empty()).then_some(*case)
            }
            _ => None,
        };
        if matches!(self.types[ty].kind, Kind::Int(_)) || self.types[ty].plain {
            return test(span, ExprKind::Binary(Operator::Equal, Box::new(left), Box::new(right)));
        } else if let Some(case) = bare(&right) {
            return self.when(left, case, self.truth(span, true));
        } else if let Some(case) = bare(&left) {
            return self.when(right, case, self.truth(span, true));
        }
        let index = self.compared.iter().position(|(other, _)| *other == ty).unwrap_or_else(|| {
            self.compared.push((ty, span));
            self.compared.len() - 1
        });
        self.body.callees.push(self.signatures.len() + index);
        test(span, ExprKind::Call(self.signatures.len() + index, vec![left, right]))
    }

    /// Adds the functions that [`Checker::equal`] has called.
    pub(super) fn equalities(&mut self, functions: &mut Vec<Function>) -> Typed<()> {
        let mut done = 0;
        while let Some(&(ty, span)) = self.compared.get(done) {
            done += 1;
            let side = |slot, ty, path: &[u32]| Expr {
                span,
                ty,
                kind: ExprKind::Variable(slot, path.to_vec()),
            };
            let mut tests = Vec::new();
            for (step, part) in (0..).zip(self.types[ty].parts.clone()) {
                tests.push(self.equal(side(0, part, &[step]), side(1, part, &[step])));
            }
            let body = match self.types[ty].kind {
                Kind::Sum => {
                    let arm = |(case, payloads)| Arm {
                        span,
                        pattern: self.any_of(ty, case),
                        body: self.when(side(1, ty, &[]), case, payloads),
                    };
                    test(
                        span,
                        ExprKind::Match(
                            Box::new(side(0, ty, &[])),
                            (0..).zip(tests).map(arm).collect(),
                        ),
                    )
                }
                Kind::Product => self.conjunction(span, tests),
                _ => return Err(Diagnostic::at(span, "this compares strings, which are opaque")),
            };
            functions.push(Function {
                name: format!("equal {}", self.types.show(ty)),
                span,
                parameters: vec![ty, ty],
                result: Types::BOOL,
                slots: vec!["left".to_owned(), "right".to_owned()],
                body,
                callees: std::mem::take(&mut self.body.callees),
            });
        }
        Ok(())
    }

    /// It is balanced, so that a wide struct does not make it deep.
    fn conjunction(&self, span: Span, mut tests: Vec<Expr>) -> Expr {
        if tests.len() < 2 {
            return tests.pop().unwrap_or_else(|| self.truth(span, true));
        }
        let second = Box::new(self.conjunction(span, tests.split_off(tests.len() / 2)));
        test(
            span,
            ExprKind::Binary(Operator::AndAlso, Box::new(self.conjunction(span, tests)), second),
        )
    }
}
