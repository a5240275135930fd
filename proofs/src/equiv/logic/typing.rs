//! The types of terms. A claim holds for values of its variables' types, so each instance of one is checked.

use rustc_hash::FxHashMap;
use zarf_isa::{ConstructorId, Primitive};

use super::{Callee, Logic, Op, Target, Term};
use crate::equiv::types::{Ty, declared, fields};

/// The most steps in typing one operator. Past it, the term counts as having no type.
const MOST_STEPS: usize = 100_000;

#[derive(Default)]
struct Unifier {
    solutions: Vec<Option<Ty>>,
    steps: usize,
}

impl Unifier {
    fn unknown(&mut self) -> Ty {
        self.solutions.push(None);
        Ty::Open(self.solutions.len() as u32 - 1)
    }

    /// A type with new unknowns for its open variables.
    fn instance(&mut self, ty: &Ty) -> Ty {
        let mut renamed = FxHashMap::default();
        ty.replace(&mut |variable| match variable {
            Ty::Open(number) => renamed.entry(*number).or_insert_with(|| self.unknown()).clone(),
            rigid => rigid.clone(),
        })
    }

    /// A type with unknowns for its rigid variables: the same as before, for those in `renamed`.
    fn loosened(&mut self, ty: &Ty, renamed: &mut FxHashMap<Ty, Ty>) -> Ty {
        ty.replace(&mut |it| renamed.entry(it.clone()).or_insert_with(|| self.unknown()).clone())
    }

    fn solved(&mut self, ty: &Ty) -> Ty {
        ty.replace(&mut |variable| {
            self.steps += 1;
            match variable {
                Ty::Open(number) if self.steps < MOST_STEPS => self.solutions[*number as usize]
                    .clone()
                    .map_or(variable.clone(), |it| self.solved(&it)),
                _ => variable.clone(),
            }
        })
    }

    fn unify(&mut self, a: &Ty, b: &Ty) -> Option<()> {
        match (self.solved(a), self.solved(b)) {
            _ if self.steps >= MOST_STEPS => None,
            (a, b) if a == b => Some(()),
            (Ty::Open(number), other) | (other, Ty::Open(number)) => {
                let mut occurs = false;
                other.replace(&mut |it| {
                    occurs |= *it == Ty::Open(number);
                    Ty::Int
                });
                (!occurs).then(|| self.solutions[number as usize] = Some(other))
            }
            (Ty::Data(one, these), Ty::Data(other, those)) if one == other => {
                these.iter().zip(&*those).try_for_each(|(a, b)| self.unify(a, b))
            }
            (Ty::Arrow(a, b), Ty::Arrow(c, d)) => {
                self.unify(&a, &c).and_then(|()| self.unify(&b, &d))
            }
            _ => None,
        }
    }
}

impl Logic<'_> {
    /// A term's most general type, if it has one.
    pub(in crate::equiv) fn type_of(&mut self, term: Term) -> Option<Ty> {
        if let Some(known) = self.types.get(&term) {
            return known.clone();
        }
        let ty = self.infer(term).map(|it| it.1);
        self.types.insert(term, ty.clone());
        ty
    }

    /// Types at which a term takes its operands, and then its own. What could be any type is `Int`.
    pub(in crate::equiv) fn instance_types(&mut self, term: Term) -> Option<(Vec<Ty>, Ty)> {
        let close =
            |ty: &Ty| ty.replace(&mut |it| if let Ty::Open(_) = it { Ty::Int } else { it.clone() });
        self.infer(term).map(|(operands, own)| (operands.iter().map(close).collect(), close(&own)))
    }

    /// Whether these terms can stand for the variables of a claim, at some instance of its rigid types.
    pub(in crate::equiv) fn can_stand_for(&mut self, terms: &[Term], variables: &[Term]) -> bool {
        let (mut unifier, mut renamed) = (Unifier::default(), FxHashMap::default());
        terms.iter().zip(variables).all(|(&term, &variable)| {
            let wanted = unifier.loosened(&self.variable_type(variable), &mut renamed);
            let given = self.type_of(term).map(|it| unifier.instance(&it));
            given.and_then(|given| unifier.unify(&wanted, &given)).is_some()
        })
    }

    fn infer(&mut self, term: Term) -> Option<(Vec<Ty>, Ty)> {
        let mut unifier = Unifier::default();
        let (mut ty, mut taken) = (self.operator_type(term, &mut unifier)?, Vec::new());
        for &operand in &*self.operands(term) {
            let Ty::Arrow(from, to) = ty else { return None };
            let given = unifier.instance(&self.type_of(operand)?);
            unifier.unify(&from, &given)?;
            taken.push(from);
            ty = Ty::clone(&to);
        }
        let types = (taken.iter().map(|it| unifier.solved(it)).collect(), unifier.solved(&ty));
        (unifier.steps < MOST_STEPS).then_some(types)
    }

    fn operator_type(&self, term: Term, unifier: &mut Unifier) -> Option<Ty> {
        let (a, b) = (unifier.unknown(), unifier.unknown());
        let function = |it, unifier: &mut Unifier| {
            unifier.loosened(&Ty::of_function(self.program, it), &mut FxHashMap::default())
        };
        let (parameters, result) = match self.op(term) {
            Op::Int(_) => return Some(Ty::Int),
            Op::Variable(_) => return Some(self.variable_type(term)),
            Op::Primitive(Primitive::Eq) => (vec![a.clone(), a], Ty::Int),
            Op::Primitive(op) | Op::Closure(Callee::Primitive(op)) => {
                (vec![Ty::Int; op.arity()], Ty::Int)
            }
            Op::Ite => (vec![Ty::Int, a.clone(), a.clone()], a),
            Op::Construct(it) | Op::Closure(Callee::Constructor(it)) => {
                self.constructor_type(it, unifier)
            }
            Op::Is(it) => (vec![self.constructor_type(it, unifier).1], Ty::Int),
            Op::Field(it, at) => {
                let (mut fields, data) = self.constructor_type(it, unifier);
                (vec![data], fields.swap_remove(at as usize))
            }
            Op::Closure(Callee::Function(it)) | Op::Call(Target::Function(it)) => {
                return Some(function(it, unifier));
            }
            Op::Halts(Target::Function(it)) => {
                let mut parameters = function(it, unifier).spine().0;
                parameters.truncate(self.program[it].parameters.len());
                (parameters, Ty::Int)
            }
            Op::Call(Target::Unknown) => (vec![Ty::arrow(a.clone(), b.clone()), a], b),
            Op::Halts(Target::Unknown) => (vec![Ty::arrow(a.clone(), b), a], Ty::Int),
            Op::Call(Target::Cut(_)) | Op::Halts(Target::Cut(_)) => return None,
        };
        Some(Ty::curried(parameters, result))
    }

    fn constructor_type(&self, constructor: ConstructorId, unifier: &mut Unifier) -> (Vec<Ty>, Ty) {
        let data = declared(self.program, constructor).0;
        let arguments: Vec<Ty> =
            (0..self.program[data].parameters).map(|_| unifier.unknown()).collect();
        (fields(self.program, constructor, &arguments), Ty::Data(data, arguments.into()))
    }
}
