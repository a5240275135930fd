//! The rules of F. Each threads the stack through its subexpressions, in the order of evaluation.

use std::mem;

use super::premises::*;
use super::{Checked, Checker, Typing, fails, unbound};
use crate::deep;
use crate::syntax::{Expr, Form, Lambda};
use crate::types::{Head, Prefix, State, Ty};

fn in_f(stack: &Ty) -> State {
    State::new(stack.clone(), Ty::leaf(Head::Out))
}

impl Checker<'_> {
    pub(crate) fn expr(&mut self, expr: &Expr, stack: &Ty) -> Checked<Typing> {
        if let Some(ty) = expr.value_type.get() {
            return Ok(Typing { ty: ty.clone(), stack: stack.clone() });
        }
        let typing =
            deep(|| if expr.is_value { self.value(expr, stack) } else { self.form(expr, stack) });
        typing.map_err(|rejection| rejection.at(expr.span, || in_f(stack)))
    }

    /// A closed value, which has one type wherever it is put.
    fn value(&mut self, value: &Expr, stack: &Ty) -> Checked<Typing> {
        let outer = mem::take(&mut self.type_variables);
        let typing = self.form(value, &Ty::leaf(Head::Empty));
        self.type_variables = outer;
        let ty = typing?.ty;
        Ok(Typing { ty: value.value_type.get_or_init(|| ty).clone(), stack: stack.clone() })
    }

    /// An operand that must have a type. It gives the stack that it leaves.
    fn expr_of(
        &mut self,
        premise: &'static zarf_evidence::Premise,
        what: &str,
        (expr, ty): (&Expr, &Ty),
        stack: &Ty,
    ) -> Checked<Ty> {
        let typing = self.expr(expr, stack)?;
        let fits = self.require_equal(premise, what, &typing.ty, ty);
        fits.map_err(|rejection| rejection.at(expr.span, || in_f(stack)))?;
        Ok(typing.stack)
    }

    fn form(&mut self, expr: &Expr, stack: &Ty) -> Checked<Typing> {
        let (parts, mut stack) = (&expr.parts[..], stack.clone());
        let (rule, ty) = match &expr.form {
            Form::Variable(name) => {
                let ty = self.variables.get(*name).cloned();
                (
                    Rule::Variable,
                    ty.ok_or_else(|| unbound(VARIABLE, "variable", *name, &self.variables))?,
                )
            }
            Form::Unit => (Rule::Unit, Ty::unit()),
            Form::Int(_) => (Rule::Int, Ty::int()),
            Form::Arithmetic(_) => {
                for part in parts {
                    stack =
                        self.expr_of(ARITHMETIC, "the operand's type", (part, &Ty::int()), &stack)?;
                }
                (Rule::Arithmetic, Ty::int())
            }
            Form::If0 => return self.if0(parts, &stack),
            Form::Lambda(lambda) => {
                let rule = if lambda.has_prefixes { Rule::StackLambda } else { Rule::Lambda };
                (rule, self.scoped(|this| this.lambda(lambda, &parts[0]))?)
            }
            Form::Apply => return self.application(&parts[0], &parts[1..], &stack),
            Form::Fold(ty) => {
                self.well_formed([ty])?;
                let unrolled =
                    ty.unrolled().ok_or_else(|| fails(FOLD, format!("`{ty}` is no `mu` type")))?;
                stack = self.expr_of(FOLD, "the content's type", (&parts[0], &unrolled), &stack)?;
                (Rule::Fold, ty.clone())
            }
            Form::Unfold => {
                let ty = self.threaded(&parts[0], &mut stack)?;
                let complaint =
                    || fails(UNFOLD, format!("a value of type `{ty}` cannot be unfolded"));
                (Rule::Unfold, ty.unrolled().ok_or_else(complaint)?)
            }
            Form::Tuple => {
                let fields = parts.iter().map(|part| self.threaded(part, &mut stack));
                (Rule::Tuple, Ty::new(Head::Tuple, &fields.collect::<Checked<Vec<_>>>()?))
            }
            Form::Project(index) => {
                let ty = self.threaded(&parts[0], &mut stack)?;
                let field = ty.parts().get(*index).filter(|_| ty.head() == Head::Tuple).cloned();
                (
                    Rule::Project,
                    field.ok_or_else(|| fails(PROJECT, format!("`{ty}` has no field {index}")))?,
                )
            }
            Form::Boundary(boundary) => {
                stack = self.scoped(|this| this.boundary(boundary, &stack))?;
                (Rule::Boundary, boundary.ty.clone())
            }
            Form::Hole(ty, stack) => return Ok(Typing { ty: ty.clone(), stack: stack.clone() }),
        };
        self.apply(rule);
        Ok(Typing { ty, stack })
    }

    fn threaded(&mut self, expr: &Expr, stack: &mut Ty) -> Checked<Ty> {
        let typing = self.expr(expr, stack)?;
        *stack = typing.stack;
        Ok(typing.ty)
    }

    fn if0(&mut self, parts: &[Expr], stack: &Ty) -> Checked<Typing> {
        self.apply(Rule::If0);
        let stack = self.expr_of(IF0_TEST, "the test's type", (&parts[0], &Ty::int()), stack)?;
        let zero = self.expr(&parts[1], &stack)?;
        let other =
            self.expr_of(IF0_TYPES, "the second arm's type", (&parts[2], &zero.ty), &stack)?;
        self.require_equal(IF0_STACKS, "the stack after the second arm", &other, &zero.stack)?;
        Ok(zero)
    }

    fn lambda(&mut self, lambda: &Lambda, body: &Expr) -> Checked<Ty> {
        self.well_formed(
            lambda.parameters.iter().map(|(_, ty)| ty).chain(&lambda.takes).chain(&lambda.leaves),
        )?;
        let tail = self.introduce(lambda.tail)?;
        for (name, ty) in &lambda.parameters {
            self.variables.bind(*name, ty.clone());
        }
        let Typing { ty, stack } = self.expr(body, &tail.under(&lambda.takes))?;
        self.require_equal(
            LAMBDA_STACK,
            "the stack after the body",
            &stack,
            &tail.under(&lambda.leaves),
        )?;
        let escapes = ty.find_name(&|head| head == Head::Free(lambda.tail)).is_some();
        self.require(IN_SCOPE, !escapes, || {
            format!("the result type `{ty}` mentions the lambda's own tail")
        })?;
        Ok(lambda.ty(&ty))
    }

    fn application(&mut self, function: &Expr, arguments: &[Expr], stack: &Ty) -> Checked<Typing> {
        let Typing { ty, mut stack } = self.expr(function, stack)?;
        let complaint =
            || fails(APPLY_FUNCTION, format!("a value of type `{ty}` cannot be applied"));
        let arrow = ty.as_arrow().ok_or_else(complaint)?;
        self.require(APPLY_ARITY, arguments.len() == arrow.parameters.len(), || {
            let (takes, given) = (arrow.parameters.len(), arguments.len());
            format!(
                "a function of type `{ty}` takes {}, but is given {given}",
                crate::counted(takes as u64, "argument")
            )
        })?;
        for argument in arguments.iter().zip(arrow.parameters) {
            stack = self.expr_of(APPLY_ARGUMENT, "the argument's type", argument, &stack)?;
        }
        let rest = stack.after(arrow.takes).ok_or_else(|| {
            fails(
                APPLY_PREFIX,
                format!("the stack is `{stack}`, but must start with `{}`", Prefix(arrow.takes)),
            )
        })?;
        let is_plain = arrow.takes.is_empty() && arrow.leaves.is_empty();
        self.apply(if is_plain { Rule::Apply } else { Rule::StackApply });
        Ok(Typing { ty: arrow.result.clone(), stack: rest.under(arrow.leaves) })
    }
}
