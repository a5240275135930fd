//! Expressions of F, of a given type, that take one given stack to another.

use std::rc::Rc;

use super::maker::{Maker, shared_tail, slots_above};
use crate::syntax::{Arithmetic, Expr, Form, Lambda, Name};
use crate::types::{Arrow, Head, Ty};

pub(super) fn int(number: i64) -> Expr {
    Expr::made(Form::Int(number), Vec::new())
}

fn variable(name: Name) -> Expr {
    Expr::made(Form::Variable(name), Vec::new())
}

impl Maker<'_> {
    pub(super) fn expr(&mut self, ty: &Ty, from: &Ty, to: &Ty) -> Expr {
        if !self.can_grow() {
            return if from == to { self.leaf(ty, from) } else { self.boundary(ty, from, to) };
        }
        match self.rng.below(16) {
            0..=2 if from == to => self.introduce(ty, from),
            3 => {
                let middle = from.under(&self.prefix(6));
                let test = self.part(&Ty::int(), from, &middle);
                Expr::made(
                    Form::If0,
                    vec![test, self.part(ty, &middle, to), self.expr(ty, &middle, to)],
                )
            }
            4 | 5 => self.application(ty, from, to),
            6 | 7 => {
                let (bound, middle) = (self.f_type(2), from.under(&self.prefix(6)));
                let value = self.part(&bound, from, &middle);
                self.bind(value, bound, ty, [&middle, to])
            }
            8..=11 if let Some((value, bound, middle)) = self.eliminate(from) => {
                self.bind(value, bound, ty, [&middle, to])
            }
            12 if from == to => self.recursion(ty),
            _ => self.boundary(ty, from, to),
        }
    }

    fn part(&mut self, ty: &Ty, from: &Ty, to: &Ty) -> Expr {
        self.sharing(|this| this.expr(ty, from, to))
    }

    /// One of the variables that no later one hides, and whose type passes a test.
    fn visible(&mut self, test: impl Fn(&Ty) -> bool) -> Option<(Name, Ty)> {
        let all = &self.variables;
        let is_latest = |at: usize| all[at + 1..].iter().all(|later| later.0 != all[at].0);
        let fitting: Vec<usize> =
            (0..all.len()).filter(|&at| test(&all[at].1) && is_latest(at)).collect();
        self.rng.pick(&fitting).map(|&at| all[at].clone())
    }

    fn leaf(&mut self, ty: &Ty, stack: &Ty) -> Expr {
        match self.visible(|it| it == ty) {
            Some((name, _)) if !self.rng.one_in(5) => variable(name),
            _ if ty.head() == Head::Int => int(self.number()),
            _ => self.introduce(ty, stack),
        }
    }

    fn introduce(&mut self, ty: &Ty, stack: &Ty) -> Expr {
        if let Some(arrow) = ty.as_arrow() {
            return self.lambda(arrow);
        }
        let (form, parts) = match ty.head() {
            Head::Unit => (Form::Unit, Vec::new()),
            Head::Tuple => (Form::Tuple, ty.parts().to_vec()),
            Head::Mu => (Form::Fold(ty.clone()), vec![ty.body_with(ty)]),
            _ => (Form::Arithmetic(self.arithmetic()), vec![ty.clone(), ty.clone()]),
        };
        Expr::made(form, parts.iter().map(|part| self.part(part, stack, stack)).collect())
    }

    pub(super) fn arithmetic(&mut self) -> Arithmetic {
        self.rng.one_of([Arithmetic::Add, Arithmetic::Sub, Arithmetic::Mul])
    }

    /// Parameters come from a few names, so that they often hide others.
    fn lambda(&mut self, arrow: Arrow) -> Expr {
        let name =
            |ty: &Ty| (Name::new(self.rng.one_of(["p", "q", "u", "v", "w", "x", "y"])), ty.clone());
        let parameters: Vec<(Name, Ty)> = arrow.parameters.iter().map(name).collect();
        let known = self.variables.len();
        self.variables.extend(parameters.iter().cloned());
        let lambda =
            self.lambda_with(parameters, arrow, |this, from, to| this.expr(arrow.result, from, to));
        self.variables.truncate(known);
        lambda
    }

    fn lambda_with(
        &mut self,
        parameters: Vec<(Name, Ty)>,
        arrow: Arrow,
        body: impl FnOnce(&mut Self, &Ty, &Ty) -> Expr,
    ) -> Expr {
        let (takes, leaves, tail) = (arrow.takes.to_vec(), arrow.leaves.to_vec(), self.fresh('z'));
        let has_prefixes = !takes.is_empty() || !leaves.is_empty() || self.rng.one_in(10);
        let stack = Ty::free(tail);
        let outer = std::mem::replace(&mut self.nameless, (!has_prefixes).then(|| stack.clone()));
        let body = body(self, &stack.under(&takes), &stack.under(&leaves));
        self.nameless = outer;
        Expr::made(
            Form::Lambda(Rc::new(Lambda { parameters, takes, leaves, has_prefixes, tail })),
            vec![body],
        )
    }

    /// `let x = value in body`, whose body takes one stack to another.
    fn bind(&mut self, value: Expr, bound: Ty, result: &Ty, stacks: [&Ty; 2]) -> Expr {
        let [takes, leaves] = &self.prefixes(stacks);
        self.lambda(Arrow { parameters: &[bound], takes, leaves, result }).apply([value])
    }

    /// Those of a function that takes one stack to another. They may show a slot that it need not change.
    fn prefixes(&mut self, [from, to]: [&Ty; 2]) -> [Vec<Ty>; 2] {
        let shared = shared_tail(from, to);
        let hidden = shared.below(self.rng.below(2)).unwrap_or(shared);
        [slots_above(from, hidden), slots_above(to, hidden)]
    }

    /// Arguments, of which the first takes one stack to another.
    fn arguments(&mut self, parameters: &[Ty], from: &Ty, to: &Ty) -> Vec<Expr> {
        let argument = |(at, ty)| self.part(ty, if at == 0 { from } else { to }, to);
        parameters.iter().enumerate().map(argument).collect()
    }

    fn application(&mut self, result: &Ty, from: &Ty, to: &Ty) -> Expr {
        let (parameters, middle) = (&self.parameters(1), from.under(&self.prefix(6)));
        let [takes, leaves] = &self.prefixes([&middle, to]);
        let arguments = self.sharing(|this| this.arguments(parameters, from, &middle));
        self.expr(&Ty::arrow(Arrow { parameters, takes, leaves, result }), from, from)
            .apply(arguments)
    }

    /// A use of a variable, its type, and the stack that it leaves.
    fn eliminate(&mut self, stack: &Ty) -> Option<(Expr, Ty, Ty)> {
        let (name, ty) = self.visible(|ty| {
            !ty.parts().is_empty() && ty.as_arrow().is_none_or(|it| !it.parameters.is_empty())
        })?;
        if let Some(arrow) = ty.as_arrow() {
            let arguments = self.arguments(arrow.parameters, stack, &stack.under(arrow.takes));
            return Some((
                variable(name).apply(arguments),
                arrow.result.clone(),
                stack.under(arrow.leaves),
            ));
        }
        let index = self.rng.below(ty.parts().len());
        let (form, part) = ty
            .unrolled()
            .map_or((Form::Project(index), ty.parts()[index].clone()), |it| (Form::Unfold, it));
        Some((Expr::made(form, vec![variable(name)]), part, stack.clone()))
    }

    /// `f (fold f) n`, where `f` calls itself through a recursive type until its counter is 0.
    fn recursion(&mut self, result: &Ty) -> Expr {
        let plain = |parameters| Arrow { parameters, takes: &[], leaves: &[], result };
        let open = [Ty::leaf(Head::Bound(0)), Ty::int()];
        let own = Ty::new(Head::Mu, &[Ty::arrow(plain(&open))]);
        let (me, counter, function) = (self.fresh('f'), self.fresh('n'), self.fresh('f'));
        let fewer = Expr::made(Form::Arithmetic(Arithmetic::Sub), vec![variable(counter), int(1)]);
        let again = Expr::made(Form::Unfold, vec![variable(me)]).apply([variable(me), fewer]);

        self.variables.push((counter, Ty::int()));
        let lambda = self.lambda_with(
            vec![(me, own.clone()), (counter, Ty::int())],
            plain(&[]),
            |this, from, to| {
                let last = this.part(result, from, to);
                let step = this.bind(again, result.clone(), result, [from, to]);
                Expr::made(Form::If0, vec![variable(counter), last, step])
            },
        );
        self.variables.pop();

        let start = [
            Expr::made(Form::Fold(own.clone()), vec![variable(function)]),
            int(self.rng.below(4) as i64),
        ];
        let call = |_: &mut Self, _: &Ty, _: &Ty| variable(function).apply(start);
        self.lambda_with(vec![(function, own.body_with(&own))], plain(&[]), call).apply([lambda])
    }
}
