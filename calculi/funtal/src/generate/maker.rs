//! What the generator knows as it goes, and the types that it draws.

use rustc_hash::FxHashMap;
use zarf_campaign::Rng;

use crate::syntax::{Binding, Expr, Name};
use crate::types::{Arrow, Convention, Head, Ty};

/// Makes programs that are well typed by construction. It never asks the checker.
pub(super) struct Maker<'a> {
    pub(super) rng: &'a mut Rng,
    /// How many more choices may make the program grow.
    pub(super) budget: usize,
    names: usize,
    pub(super) variables: Vec<(Name, Ty)>,
    /// The labels in scope that can be used again.
    pub(super) labels: Vec<(Name, Ty)>,
    pub(super) heap: LocalHeap,
    /// The tail of the innermost lambda, if its body cannot name it.
    pub(super) nameless: Option<Ty>,
    /// The recursive types of F that were drawn, by their translations.
    recursive: FxHashMap<Ty, Ty>,
}

/// The heap of the component that is being made.
#[derive(Default)]
pub(super) struct LocalHeap {
    pub(super) bindings: Vec<Binding>,
    /// If it uses no outer label, how many it has. It then numbers them from 0, and so hides those outside.
    pub(super) sealed: Option<usize>,
}

pub(super) fn program(rng: &mut Rng) -> Expr {
    let budget = rng.within(4..=60);
    let (variables, labels, heap, nameless, recursive) = Default::default();
    let mut maker = Maker { rng, budget, names: 0, variables, labels, heap, nameless, recursive };
    let ty = if maker.rng.one_in(4) { maker.f_type(2) } else { Ty::int() };
    let (empty, left) = (Ty::leaf(Head::Empty), maker.prefix(8));
    maker.expr(&ty, &empty, &empty.under(&left))
}

impl Maker<'_> {
    /// Takes one from the budget, if there is one.
    pub(super) fn can_grow(&mut self) -> bool {
        let can = self.budget > 0;
        self.budget -= usize::from(can);
        can
    }

    /// Makes something with only a share of the budget, so that what comes later gets some too.
    pub(super) fn sharing<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let kept = self.rng.below(self.budget + 1);
        self.budget -= kept;
        let made = make(self);
        self.budget += kept;
        made
    }

    pub(super) fn fresh(&mut self, stem: char) -> Name {
        self.names += 1;
        Name::new(&format!("{stem}{}", self.names))
    }

    pub(super) fn fresh_label(&mut self) -> Name {
        let Some(count) = &mut self.heap.sealed else { return self.fresh('l') };
        *count += 1;
        Name::new(&format!("k{count}"))
    }

    pub(super) fn number(&mut self) -> i64 {
        match self.rng.below(20) {
            0 => self.rng.one_of([i64::MAX, i64::MIN, 1 << 32, -1]),
            1..=3 => 0,
            _ => self.rng.below(12) as i64 - 2,
        }
    }

    fn several(&mut self, least: usize, mut ty: impl FnMut(&mut Self) -> Ty) -> Vec<Ty> {
        let count = self.rng.weighted(&[(1, 0), (8, 1), (6, 2), (1, 3)]).max(least);
        (0..count).map(|_| ty(self)).collect()
    }

    /// Some slots, once in so many times.
    pub(super) fn prefix(&mut self, times: usize) -> Vec<Ty> {
        if self.rng.one_in(times) { self.several(1, |this| this.t_type(1)) } else { Vec::new() }
    }

    pub(super) fn parameters(&mut self, depth: usize) -> Vec<Ty> {
        self.several(1, |this| this.f_type(depth))
    }

    pub(super) fn f_type(&mut self, depth: usize) -> Ty {
        match self.rng.below(if depth == 0 { 6 } else { 12 }) {
            0 => Ty::unit(),
            1..=5 => Ty::int(),
            6 | 7 => Ty::new(Head::Tuple, &self.several(0, |this| this.f_type(depth - 1))),
            8 => {
                // The variable is only ever a parameter, so a value can be made without recursion.
                let parameters = &[Ty::leaf(Head::Bound(0)), Ty::int()];
                let method =
                    Ty::arrow(Arrow { parameters, takes: &[], leaves: &[], result: &Ty::int() });
                let ty =
                    Ty::new(Head::Mu, &[Ty::new(Head::Tuple, &[self.f_type(depth - 1), method])]);
                self.recursive.insert(ty.translate(), ty.clone());
                ty
            }
            _ => self.function_type(depth - 1),
        }
    }

    pub(super) fn function_type(&mut self, depth: usize) -> Ty {
        let (parameters, result) = (&self.parameters(depth), &self.f_type(depth));
        Ty::arrow(Arrow { parameters, takes: &self.prefix(6), leaves: &self.prefix(6), result })
    }

    pub(super) fn t_type(&mut self, depth: usize) -> Ty {
        let own = Ty::leaf(Head::Bound(0));
        match self.rng.below(if depth == 0 { 6 } else { 13 }) {
            0 => Ty::unit(),
            1..=5 => Ty::int(),
            6 | 7 => Ty::new(Head::Ref, &self.several(1, |this| this.t_type(depth - 1))),
            8 => Ty::new(Head::Box, &self.several(0, |this| this.t_type(depth - 1))),
            9 => Ty::new(Head::Mu, &[Ty::new(Head::Ref, &[Ty::int(), own])]),
            10 => Ty::new(Head::Exists, &[Ty::new(Head::Box, &[own, Ty::int()])]),
            _ => self.f_type(depth).translate(),
        }
    }

    /// An F type that translates to a closed type of T. Top slots become parameters, or stay in the prefix, by chance.
    pub(super) fn untranslate(&mut self, ty: &Ty) -> Option<Ty> {
        match ty.head() {
            Head::Unit | Head::Int => Some(ty.clone()),
            Head::Mu => self.recursive.get(ty).cloned(),
            Head::Box => {
                let fields = ty.parts().iter().map(|field| self.untranslate(field));
                Some(Ty::new(Head::Tuple, &fields.collect::<Option<Vec<_>>>()?))
            }
            _ => {
                let Convention { takes, leaves, result } = &Convention::of(ty)?;
                let most =
                    if self.rng.one_in(4) { self.rng.below(takes.len()) } else { takes.len() };
                let mut parameters: Vec<Ty> =
                    takes[..most].iter().map_while(|slot| self.untranslate(slot)).collect();
                parameters.reverse();
                let (takes, result) = (&takes[parameters.len()..], &self.untranslate(result)?);
                Some(Ty::arrow(Arrow { parameters: &parameters, takes, leaves, result }))
            }
        }
    }
}

/// The longest tail that two stack types share. They end alike.
pub(super) fn shared_tail<'t>(first: &'t Ty, second: &Ty) -> &'t Ty {
    let mut tails = (0..=first.height()).filter_map(|slots| first.below(slots));
    tails.find(|tail| second.above(tail).is_some()).unwrap_or(first.tail())
}

/// The slots of a stack type above a tail that it is known to have.
pub(super) fn slots_above(stack: &Ty, tail: &Ty) -> Vec<Ty> {
    stack.above(tail).expect("the generator keeps track of its stacks")
}
