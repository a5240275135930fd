//! The `let`s that a block has for their own sake.

use zarf_isa::{Atom, Head, Primitive, Recursion, Var};

use super::Generator;
use super::application::Atoms;
use super::scope::Known;
use crate::terms::{Ty, Types};

#[derive(Clone, Copy)]
pub(super) enum Statement {
    Arithmetic,
    Construct,
    CallKnown,
    CallLocal,
    CallNew,
    Closure,
    Copy,
    Collect,
    Read,
    Write,
    Group,
}

impl Generator<'_> {
    /// Writes at least one `let`.
    pub(super) fn statement(&mut self) {
        self.take_forks();
        let written = match self.rng.weighted(&self.style.statements) {
            Statement::Arithmetic => None,
            Statement::Construct => self.constructor_head().and_then(|head| self.call(head)),
            Statement::CallKnown => self.function_head().and_then(|head| self.call(head)),
            Statement::CallLocal => self.local_head().and_then(|head| self.call(head)),
            Statement::CallNew => self.call_new(None, false),
            Statement::Closure => self.closure(),
            Statement::Copy => Some(self.copy()),
            Statement::Collect => self.apply(Head::Primitive(Primitive::Gc), 1, None, 0),
            Statement::Read => self.read(),
            Statement::Write => self.write(),
            Statement::Group => self.group(),
        };
        if written.is_none() {
            let head = self.primitive_head();
            self.call(head);
        }
        self.repeat();
    }

    fn closure(&mut self) -> Option<Atom> {
        let pool = [self.terms.hole(), self.terms.hole()];
        let parameters: Types =
            (0..self.rng.within(1..=2)).map(|_| self.random_type(&pool, 1)).collect();
        let result = self.random_type(&parameters, 1);
        let goal = self.terms.arrows(&parameters, result);
        self.make(goal, 2)
    }

    fn copy(&mut self) -> Atom {
        let head = match self.any_atom() {
            Atom::Var(var) if !self.rng.one_in(3) => Head::Var(var),
            _ => Head::Literal(self.literal()),
        };
        self.emit(head, &[])
    }

    fn port(&mut self, ports: &[i32]) -> Option<Atom> {
        let number = *self.rng.pick(ports)?;
        if !self.settings.computed_ports || !self.rng.one_in(6) {
            return Some(Atom::Literal(number));
        }
        let (bit, mask) = (self.build(Ty::INT, 0)?, i32::from(ports.contains(&(number ^ 1))));
        let bit = self.emit(Head::Primitive(Primitive::And), &[bit, Atom::Literal(mask)]);
        Some(self.emit(Head::Primitive(Primitive::Xor), &[bit, Atom::Literal(number)]))
    }

    fn read(&mut self) -> Option<Atom> {
        let port = self.port(&self.settings.input_ports)?;
        Some(self.emit(Head::Primitive(Primitive::Getint), &[port]))
    }

    fn write(&mut self) -> Option<Atom> {
        let word = self.choose_fitting(Ty::INT).or_else(|| self.build(Ty::INT, 1))?;
        let port = self.port(&self.settings.output_ports)?;
        let count = if self.has_closures() && self.rng.one_in(6) { 1 } else { 2 };
        Some(self.emit(Head::Primitive(Primitive::Putint), &[port, word][..count]))
    }

    /// A `let rec` group. Its variables are holes while it is written, and so are monomorphic inside it.
    fn group(&mut self) -> Option<Atom> {
        // In source text, two groups in a row would be one.
        if self.frame.lets.last().is_some_and(|last| last.recursion != Recursion::None) {
            return None;
        }
        let (first, count) = (self.frame.locals.len(), self.rng.one_of([1, 1, 2, 2, 3, 4]));
        for _ in 0..count {
            let hole = self.terms.hole();
            self.bind(hole, Known::Nothing);
        }
        for at in first..first + count {
            let var = Var(at as u32);
            let definition = (0..4).find_map(|_| self.attempt(|this| this.member(var, first)));
            let (head, arguments) = definition.unwrap_or((Head::Var(var), Atoms::new()));
            let place =
                if at == first { Recursion::Opens(count as u32) } else { Recursion::Continues };
            self.push_let(head, &arguments, place);
        }
        for local in &mut self.frame.locals[first..] {
            local.scheme = self.terms.generalise(local.scheme);
            // A use inside the group demands nothing, so what follows should still favour it.
            local.is_used = false;
        }
        Some(Atom::Var(Var(first as u32)))
    }

    /// What a member of the group that starts at `first` applies, and to what.
    fn member(&mut self, var: Var, first: usize) -> Option<(Head, Atoms)> {
        let (head, arity) =
            if self.rng.one_in(2) { self.constructor_head() } else { self.any_head() }?;
        let count = if self.rng.one_in(4) { self.rng.below(arity) } else { arity };
        let parameters = self.parameters(head, count, Some(self.local(Atom::Var(var)).scheme))?;
        let arguments = self.atoms_at_hand(&parameters)?;
        let is_small = (first..self.frame.locals.len()).all(|at| {
            let scheme = self.terms.generalise(self.frame.locals[at].scheme);
            self.terms.size(scheme) <= 32
        });
        is_small.then_some((head, arguments))
    }

    /// Writes the style's long run of `let`s, if it is still due. It takes no room from the rest.
    pub(super) fn pad(&mut self) {
        let (count, spent) = (std::mem::take(&mut self.style.padding), self.spent);
        let mut last = Atom::Literal(1);
        for step in 0..count as i32 {
            let primitive = self.rng.one_of([Primitive::Add, Primitive::Xor, Primitive::Sub]);
            last = self.emit(Head::Primitive(primitive), &[last, Atom::Literal(step)]);
        }
        self.spent = spent;
    }
}
