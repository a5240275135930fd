//! Inventing a function where it is first called.

use zarf_evidence::Span;
use zarf_isa::{Atom, Binder, End, Function, FunctionId, Head, Signature};

use super::application::Atoms;
use super::scope::Known;
use super::{Callee, Generator, annotation, numbered, variable_names};
use crate::terms::{Former, Ty, Types};

impl Generator<'_> {
    pub(super) fn main(&mut self) -> FunctionId {
        let pool = [Ty::INT, Ty::INT, self.terms.hole()];
        // Dozens of rounds can build data that is small in memory, but vast when it is printed.
        let result = if self.style.long_loops { Ty::INT } else { self.random_type(&pool, 2) };
        let main = self.declare(&[], result).expect("a type without rigid variables has values");
        self.define(main, &[], Self::expression);
        main.id
    }

    /// Calls a new function, for a result of the goal's type if there is one. If `as_closure`, the goal is
    /// a function type, whose first parameters become the function's last.
    pub(super) fn call_new(&mut self, goal: Option<Ty>, as_closure: bool) -> Option<Atom> {
        let is_free = self.room() >= 3;
        let mut arguments = if is_free { self.free_arguments(as_closure) } else { Atoms::new() };
        let measure = if self.room() >= 8 { self.measure(&mut arguments) } else { None };
        let mut types: Types = arguments.iter().map(|&atom| self.type_of(atom)).collect();
        let mut result = goal.unwrap_or_else(|| self.random_type(&types, 1));
        self.capture(result, &mut arguments, &mut types)?;
        let mut arity = types.len();
        if as_closure {
            result = self.take_parameters(result, &mut types)?;
            arity = types.len();
        } else if is_free && measure.is_none() && self.has_closures() && self.rng.one_in(5) {
            // The last arguments go to a closure that the function returns.
            arity = self.rng.below(arity);
            result = self.terms.arrows(&types[arity..], result);
        }
        let callee = self.declare(&types[..arity], result)?;
        let known: Vec<Known> = arguments.iter().map(|&atom| self.local(atom).known).collect();
        let most = self.room() / if as_closure { 3 } else { 1 };
        let room = self.rng.within(most / 6..=most.min(self.style.instructions / 2));
        self.with_room(room, |this| {
            this.define(callee, &known, |this, goal| match measure {
                Some(measure) => this.recursive_body(callee, measure, goal),
                None => this.expression(goal),
            });
        });
        self.callable.push(callee);
        Some(self.call_in_stages(Head::Function(callee.id), &arguments))
    }

    /// Moves at least one parameter of a function type to `types`, and returns the rest of the type.
    /// It stops short of a result that could not be built.
    fn take_parameters(&mut self, function: Ty, types: &mut Types) -> Option<Ty> {
        let (parameter, mut rest) = self.terms.as_arrow(function)?;
        types.push(parameter);
        while let Some((parameter, result)) = self.terms.as_arrow(rest) {
            types.push(parameter);
            if self.room() > 0 && self.rng.one_in(3) || !self.needs(result, types, None) {
                types.pop();
                break;
            }
            rest = result;
        }
        Some(rest)
    }

    fn free_arguments(&mut self, as_closure: bool) -> Atoms {
        let count =
            if as_closure { self.rng.below(2) } else { self.rng.one_of([0, 1, 1, 2, 2, 2, 3, 4]) };
        let argument = |_| {
            if self.rng.percent(70) {
                return self.any_atom();
            }
            let ty = self.random_type(&[], 1);
            self.with_room(self.room() / 2, |this| this.build(ty, 2)).unwrap_or(Atom::Literal(0))
        };
        (0..count).map(argument).collect()
    }

    /// Adds the arguments that a function cannot build its result without.
    fn capture(&mut self, result: Ty, arguments: &mut Atoms, types: &mut Types) -> Option<()> {
        let mut needed = Types::new();
        self.needs(result, types, Some(&mut needed)).then_some(())?;
        for ty in needed {
            arguments.push(self.find(ty)?);
            types.push(ty);
        }
        Some(())
    }

    /// Gives the arguments all at once, or now and then to a partial application.
    fn call_in_stages(&mut self, head: Head, arguments: &[Atom]) -> Atom {
        if arguments.is_empty() || !self.has_closures() || !self.rng.one_in(6) {
            return self.emit(head, arguments);
        }
        let (first, rest) = arguments.split_at(self.rng.below(arguments.len()));
        match self.emit(head, first) {
            Atom::Var(closure) => self.call_in_stages(Head::Var(closure), rest),
            Atom::Literal(_) => unreachable!("a `let` binds a variable"),
        }
    }

    /// Gives an id to a function whose type is at least as general as this one, and whose parameters
    /// are enough to build its result.
    fn declare(&mut self, parameters: &[Ty], result: Ty) -> Option<Callee> {
        let ty = self.terms.arrows(parameters, result);
        let mut forgotten = Types::new();
        if self.rng.percent(self.style.polymorphism) {
            for &parameter in parameters {
                let part = self.random_part(parameter);
                forgotten.extend(self.rng.percent(60).then_some(part));
            }
        }
        let arity = parameters.len();
        let (scheme, variables) = self
            .abstraction(ty, arity, &forgotten)
            .or_else(|| self.abstraction(ty, arity, &[]))
            .or_else(|| {
                self.fill_holes(result);
                self.abstraction(ty, arity, &[])
            })?;
        Some(self.reserve(Callee { id: FunctionId(0), scheme, arity, variables }))
    }

    /// A new function with the type of this one.
    pub(super) fn reserve(&mut self, like: Callee) -> Callee {
        let callee = Callee { id: FunctionId(self.functions.len() as u32), ..like };
        self.functions.push((callee, None));
        callee
    }

    pub(super) fn fill_holes(&mut self, ty: Ty) {
        self.terms.rewrite(ty, &mut |terms, part| {
            (terms.former(part) == Former::Hole && terms.unify(part, Ty::INT)).then_some(part)
        });
    }

    /// The type with a variable for each hole, rigid variable and `forgotten` part, and their count,
    /// if a function can have that type.
    fn abstraction(&mut self, ty: Ty, arity: usize, forgotten: &[Ty]) -> Option<(Ty, usize)> {
        let mut seen = Types::new();
        let scheme = self.terms.rewrite(ty, &mut |terms, part| {
            let is_variable = matches!(terms.former(part), Former::Hole | Former::Rigid(_))
                || forgotten.iter().any(|&other| terms.same(part, other));
            is_variable.then(|| terms.variable_for(part, &mut seen))
        });
        let (mut parameters, result) = self.peel(scheme, arity)?;
        self.needs(result, &mut parameters, None).then_some((scheme, seen.len()))
    }

    fn peel(&self, mut ty: Ty, arity: usize) -> Option<(Types, Ty)> {
        let mut parameters = Types::new();
        for _ in 0..arity {
            let (parameter, result) = self.terms.as_arrow(ty)?;
            parameters.push(parameter);
            ty = result;
        }
        Some((parameters, ty))
    }

    /// Writes a function. `known` is about its first parameters; `body` gets the type of its result.
    pub(super) fn define(
        &mut self,
        callee: Callee,
        known: &[Known],
        body: impl FnOnce(&mut Self, Ty) -> End,
    ) {
        let (parameters, result) =
            self.peel(callee.scheme, callee.arity).expect("it was declared so");
        let caller = std::mem::take(&mut self.frame);
        for (position, &parameter) in parameters.iter().enumerate() {
            let scheme = self.rigid(parameter);
            self.bind(scheme, known.get(position).copied().unwrap_or(Known::Nothing));
        }
        let goal = self.rigid(result);
        self.block(|this| body(this, goal));
        let signature = Signature {
            variables: variable_names(callee.variables),
            parameters: parameters.iter().map(|&ty| annotation(&self.terms, ty)).collect(),
            result: annotation(&self.terms, result),
        };
        self.functions[callee.id.index()].1 = Some(Function {
            name: numbered('f', callee.id.index()),
            span: Span::NONE,
            parameters: vec![Binder::anonymous(); callee.arity],
            signature: Some(signature),
            blocks: std::mem::replace(&mut self.frame, caller).blocks,
        });
    }
}
