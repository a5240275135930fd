//! Applying what exists already: in full, in part, or to more than it shows.

use smallvec::SmallVec;
use zarf_evidence::Named;
use zarf_isa::{Atom, ConstructorId, Head, Primitive};

use super::Generator;
use crate::terms::{Former, Ty, Types};

pub(super) type Atoms = SmallVec<[Atom; 4]>;

/// An application whose type, as a tree, grows past this is given up.
const LARGEST_INSTANCE: usize = 48;

impl Generator<'_> {
    /// Applies the head to `count` arguments, for a result of the goal's type if there is one.
    pub(super) fn apply(
        &mut self,
        head: Head,
        count: usize,
        goal: Option<Ty>,
        depth: usize,
    ) -> Option<Atom> {
        self.attempt(|this| {
            let parameters = this.parameters(head, count, goal)?;
            let arguments = this.arguments(&parameters, None, depth)?;
            Some(this.emit(head, &arguments))
        })
    }

    /// What the head's first `count` arguments must be, for a result of the goal's type.
    pub(super) fn parameters(
        &mut self,
        head: Head,
        count: usize,
        goal: Option<Ty>,
    ) -> Option<Types> {
        let (mut parameters, mut ty) = (Types::new(), self.type_of_head(head));
        for _ in 0..count {
            let (parameter, result) = self.terms.split(ty)?;
            parameters.push(parameter);
            ty = result;
        }
        if !self.has_closures() && self.terms.former(ty) == Former::Arrow {
            return None;
        }
        goal.is_none_or(|goal| self.terms.unify(ty, goal)).then_some(parameters)
    }

    /// An atom for each parameter. The one that is `fixed` is given, and fits.
    pub(super) fn arguments(
        &mut self,
        parameters: &[Ty],
        fixed: Option<(usize, Atom)>,
        depth: usize,
    ) -> Option<Atoms> {
        let argument = |(position, &parameter): (usize, &Ty)| match fixed {
            Some((at, atom)) if at == position => Some(atom),
            _ => self.build(parameter, depth),
        };
        parameters.iter().enumerate().map(argument).collect()
    }

    /// A value of the type from some head, if one of a few can give it.
    pub(super) fn reach(&mut self, goal: Ty, depth: usize) -> Option<Atom> {
        if self.terms.size(goal) > LARGEST_INSTANCE {
            return None;
        }
        let left_over = self.terms.arity(goal);
        (0..3).find_map(|_| {
            let (head, arity) = self.any_head()?;
            let count =
                if self.rng.one_in(8) { arity + 1 } else { arity.saturating_sub(left_over) };
            // With no room, arguments that need closures of their own could go on for ever.
            let is_safe = depth > 0 || count == 0 || matches!(head, Head::Primitive(_));
            if is_safe {
                self.apply(head, count, Some(goal), depth.saturating_sub(1))
            } else {
                self.apply_to_scope(head, count, goal)
            }
        })
    }

    /// As [`Generator::apply`], with no `let`s for the arguments.
    fn apply_to_scope(&mut self, head: Head, count: usize, goal: Ty) -> Option<Atom> {
        self.attempt(|this| {
            let parameters = this.parameters(head, count, Some(goal))?;
            let arguments = this.atoms_at_hand(&parameters)?;
            Some(this.emit(head, &arguments))
        })
    }

    /// A variable or a literal for each parameter.
    pub(super) fn atoms_at_hand(&mut self, parameters: &[Ty]) -> Option<Atoms> {
        let atom = |&parameter: &Ty| {
            self.choose_fitting(parameter).or_else(|| {
                self.terms.unify(parameter, Ty::INT).then(|| Atom::Literal(self.literal()))
            })
        };
        parameters.iter().map(atom).collect()
    }

    /// Applies the head to any number of arguments, most often to all that its type shows.
    pub(super) fn call(&mut self, (head, arity): (Head, usize)) -> Option<Atom> {
        let count = match self.rng.below(10) {
            0 | 1 => self.rng.below(arity),
            2 | 3 => arity + self.rng.within(1..=2),
            _ => arity,
        };
        self.apply(head, count, None, 2).or_else(|| self.apply(head, arity, None, 2))
    }

    /// Some head, and how many parameters its type shows.
    pub(super) fn any_head(&mut self) -> Option<(Head, usize)> {
        match self.rng.below(8) {
            0..=2 => self.local_head(),
            3 | 4 => self.function_head(),
            5 => self.constructor_head(),
            _ => Some(self.primitive_head()),
        }
    }

    /// A variable that is a function, or that may be anything.
    pub(super) fn local_head(&mut self) -> Option<(Head, usize)> {
        let found = self.choose(|this, atom| {
            let former = this.terms.former(this.local(atom).scheme);
            matches!(former, Former::Arrow | Former::Generic(_) | Former::Hole)
        });
        let Atom::Var(var) = found? else { return None };
        Some((Head::Var(var), self.terms.arity(self.local(Atom::Var(var)).scheme).max(1)))
    }

    pub(super) fn function_head(&mut self) -> Option<(Head, usize)> {
        let callee = self.rng.pick(&self.callable)?;
        Some((Head::Function(callee.id), self.terms.arity(callee.scheme)))
    }

    pub(super) fn constructor_head(&mut self) -> Option<(Head, usize)> {
        let id = self.rng.below(self.catalogue.constructors.len());
        let count = self.catalogue.constructors.get(id)?.fields.len();
        Some((Head::Constructor(ConstructorId(id as u32)), count))
    }

    pub(super) fn primitive_head(&mut self) -> (Head, usize) {
        let settings = self.settings;
        let primitive = match Primitive::ALL[self.rng.below(Primitive::ALL.len())] {
            // A read from a port that nothing feeds ends the run.
            Primitive::Getint if settings.input_ports.is_empty() || !self.rng.one_in(8) => {
                Primitive::Sub
            }
            Primitive::Putint if settings.output_ports.is_empty() => Primitive::Sub,
            Primitive::Getint | Primitive::Putint if !settings.computed_ports => Primitive::Sub,
            any => any,
        };
        (Head::Primitive(primitive), primitive.arity())
    }
}
