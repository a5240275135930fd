//! Unification. An instance of a type is that type and a row of fresh variables, so that instantiating
//! copies nothing. Variables live for one instruction, or for one `let rec` group.

use super::Plant;
use super::failure::{Checked, Failure};
use super::types::{Node, Ty, Types, within_capacity};

/// The most nodes visited for one word.
const MAX_WORK: u32 = 1 << 20;
/// The most variables in one instruction or group.
const MAX_VARIABLES: usize = 1 << 24;

/// A type whose generic variable `i` stands for the solver's variable `row + i`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Term {
    pub(super) ty: Ty,
    row: u32,
}

impl Term {
    /// A type that has no generic variable.
    pub(super) fn closed(ty: Ty) -> Term {
        Term { ty, row: 0 }
    }

    /// A part of this term's type.
    pub(super) fn part(self, ty: Ty) -> Term {
        Term { ty, ..self }
    }

    /// The solver's variable for one of this term's generic variables.
    pub(super) fn variable(self, generic: u32) -> usize {
        (self.row + generic) as usize
    }
}

#[derive(Clone, Copy, Default)]
struct Variable {
    solution: Option<Term>,
    /// Its number in the type being generalised.
    generic: Option<u16>,
}

/// Why two types do not unify.
#[derive(Clone, Copy, Debug)]
pub(super) enum Clash {
    Different,
    Infinite,
}

enum Task {
    Visit(Term),
    /// Rebuilds a node from the last two types built.
    Join(fn(Ty, Ty) -> Node),
}

#[derive(Default)]
pub(super) struct Solver {
    variables: Vec<Variable>,
    work: u32,
    pub(super) plant: Option<Plant>,
    // Worklists, kept for their memory.
    pairs: Vec<(Term, Term)>,
    terms: Vec<Term>,
    tasks: Vec<Task>,
    built: Vec<Ty>,
    numbered: Vec<usize>,
}

impl Solver {
    /// Forgets every variable.
    pub(super) fn reset(&mut self) {
        self.variables.clear();
    }

    #[inline]
    pub(super) fn instantiate(&mut self, types: &Types, ty: Ty) -> Checked<Term> {
        let (row, generics) = (self.variables.len(), types.generics(ty) as usize);
        if generics == 0 {
            return Ok(Term::closed(ty));
        }
        if row + generics > MAX_VARIABLES {
            return Err(Failure::full(format_args!(
                "over {MAX_VARIABLES} type variables are open"
            )));
        }
        self.variables.resize(row + generics, Variable::default());
        Ok(Term { ty, row: row as u32 })
    }

    /// An instance of a signature, as its own body sees it.
    pub(super) fn instantiate_rigid(&mut self, types: &mut Types, ty: Ty) -> Checked<Term> {
        let term = self.instantiate(types, ty)?;
        for number in 0..types.generics(ty) {
            let is_one = self.plant == Some(Plant::OneRigidVariable);
            let rigid = Term::closed(types.add(Node::Rigid(if is_one { 0 } else { number }))?);
            self.variables[term.variable(number)].solution = Some(rigid);
        }
        Ok(term)
    }

    /// What is known of a term: it is a variable only if that is unsolved.
    pub(super) fn known(&self, types: &Types, mut term: Term) -> Term {
        while let Some(solution) = self.solution(types, term) {
            term = solution;
        }
        term
    }

    #[inline]
    fn solution(&self, types: &Types, term: Term) -> Option<Term> {
        let Node::Generic(number) = types[term.ty] else { return None };
        self.variables[term.variable(number)].solution
    }

    /// As [`Solver::known`], but counts as work, and shortens the way for the next time.
    #[inline]
    fn visit(&mut self, types: &Types, mut term: Term) -> Checked<Term> {
        self.work += 1;
        if self.work > MAX_WORK {
            return Err(Failure::full(format_args!("a unification takes over {MAX_WORK} steps")));
        }
        let known = self.known(types, term);
        while let Node::Generic(number) = types[term.ty]
            && let Some(solution) = &mut self.variables[term.variable(number)].solution
        {
            term = std::mem::replace(solution, known);
        }
        Ok(known)
    }

    /// The parameter and the result, if this is a function. An unsolved variable becomes one.
    #[inline]
    pub(super) fn as_function(
        &mut self,
        types: &Types,
        term: Term,
    ) -> Checked<Option<(Term, Term)>> {
        self.work = 0;
        let term = self.visit(types, term)?;
        Ok(match types[term.ty] {
            Node::Arrow(parameter, result) => Some((term.part(parameter), term.part(result))),
            Node::Generic(number) => {
                let function = self.instantiate(types, Ty::ANY_FUNCTION)?;
                self.variables[term.variable(number)].solution = Some(function);
                Some((function.part(Ty::ANY), function.part(Ty::ANY_OTHER)))
            }
            _ => None,
        })
    }

    /// Makes two terms equal, or says why they cannot be.
    #[inline]
    pub(super) fn unify(&mut self, types: &Types, a: Term, b: Term) -> Checked<Option<Clash>> {
        self.work = 0;
        self.pairs.clear();
        let mut next = Some((a, b));
        while let Some((a, b)) = next {
            if let Some(clash) = self.unify_roots(types, a, b)? {
                return Ok(Some(clash));
            }
            next = self.pairs.pop();
        }
        Ok(None)
    }

    #[inline]
    fn unify_roots(&mut self, types: &Types, a: Term, b: Term) -> Checked<Option<Clash>> {
        let (a, b) = (self.visit(types, a)?, self.visit(types, b)?);
        let is_same_row = a.row == b.row || self.plant == Some(Plant::OneInstance);
        if a.ty == b.ty && (is_same_row || types.generics(a.ty) == 0) {
            return Ok(None);
        }
        match (types[a.ty], types[b.ty]) {
            (Node::Generic(x), Node::Generic(y)) if a.variable(x) == b.variable(y) => Ok(None),
            (_, Node::Generic(number)) => self.solve(types, b.variable(number), a),
            (Node::Generic(number), _) => self.solve(types, a.variable(number), b),
            (Node::Arrow(a1, a2), Node::Arrow(b1, b2))
            | (Node::Apply(a1, a2), Node::Apply(b1, b2)) => {
                self.pairs.extend([(a.part(a2), b.part(b2)), (a.part(a1), b.part(b1))]);
                Ok(None)
            }
            (Node::Data(_), Node::Data(_)) if self.plant == Some(Plant::AnyDataType) => Ok(None),
            (x, y) => Ok((x != y).then_some(Clash::Different)),
        }
    }

    /// Solves a variable, after the occurs check.
    fn solve(&mut self, types: &Types, variable: usize, solution: Term) -> Checked<Option<Clash>> {
        self.terms.clear();
        let mut next = (self.plant != Some(Plant::NoOccursCheck)).then_some(solution);
        while let Some(term) = next {
            let term = self.visit(types, term)?;
            match types[term.ty] {
                Node::Generic(number) if term.variable(number) == variable => {
                    return Ok(Some(Clash::Infinite));
                }
                Node::Arrow(left, right) | Node::Apply(left, right)
                    if types.generics(term.ty) > 0 =>
                {
                    self.terms.extend([term.part(left), term.part(right)]);
                }
                _ => {}
            }
            next = self.terms.pop();
        }
        self.variables[variable].solution = Some(solution);
        Ok(None)
    }

    /// The type that a term has come to be, with each unsolved variable generic.
    ///
    /// That is sound because no type in scope holds a solver's variable, but for those of an open
    /// `let rec` group, which is generalised only once it is whole.
    #[inline]
    pub(super) fn generalise(&mut self, types: &mut Types, term: Term) -> Checked<Ty> {
        self.work = 0;
        let term = self.visit(types, term)?;
        let ty = if types.generics(term.ty) == 0 { term.ty } else { self.rebuild(types, term)? };
        within_capacity(types.size(ty))?;
        Ok(ty)
    }

    fn rebuild(&mut self, types: &mut Types, term: Term) -> Checked<Ty> {
        self.tasks.push(Task::Visit(term));
        let mut leaves = 0;
        while let Some(task) = self.tasks.pop() {
            let ty = match task {
                Task::Visit(term) => {
                    let Some(leaf) = self.leaf_or_descend(types, term)? else { continue };
                    leaves += types.size(leaf);
                    within_capacity(leaves)?;
                    leaf
                }
                Task::Join(node) => {
                    let parts = self.built.len() - 2;
                    let node = node(self.built[parts], self.built[parts + 1]);
                    self.built.truncate(parts);
                    types.add(node)?
                }
            };
            self.built.push(ty);
        }
        for variable in self.numbered.drain(..) {
            self.variables[variable].generic = None;
        }
        Ok(self.built.pop().expect("the first task leaves one type"))
    }

    /// The type for a term that has no parts to rebuild. For any other, adds the tasks that make it.
    fn leaf_or_descend(&mut self, types: &mut Types, term: Term) -> Checked<Option<Ty>> {
        let term = self.visit(types, term)?;
        let (join, left, right): (fn(Ty, Ty) -> Node, _, _) = match types[term.ty] {
            Node::Generic(number) => {
                let variable = term.variable(number);
                let number = *self.variables[variable].generic.get_or_insert_with(|| {
                    self.numbered.push(variable);
                    self.numbered.len() as u16 - 1
                });
                return types.add(Node::Generic(number.into())).map(Some);
            }
            Node::Arrow(left, right) if types.generics(term.ty) > 0 => (Node::Arrow, left, right),
            Node::Apply(left, right) if types.generics(term.ty) > 0 => (Node::Apply, left, right),
            _ => return Ok(Some(term.ty)),
        };
        let (left, right) = (Task::Visit(term.part(left)), Task::Visit(term.part(right)));
        self.tasks.extend([Task::Join(join), right, left]);
        Ok(None)
    }
}
