//! The types of F and of T, stack types and return markers.
//!
//! A variable that a type binds is a de Bruijn index, and one that code binds is a name. So types that differ only in
//! bound names are one node, and substitution cannot capture.

mod binding;
mod intern;
mod print;
mod translate;

use std::hash::{Hash, Hasher};
use std::rc::Rc;

pub(crate) use print::{Prefix, show_registers};
pub(crate) use translate::Convention;

use crate::syntax::{Name, Register};

/// What a variable of T stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sort {
    Type,
    Stack,
    Marker,
}

impl Sort {
    /// A variable's first letter gives its sort.
    pub(crate) fn of(variable: &str) -> Option<Sort> {
        [Sort::Type, Sort::Stack, Sort::Marker]
            .into_iter()
            .find(|it| variable.starts_with(it.letter()))
    }

    pub(crate) fn of_name(variable: Name) -> Sort {
        Sort::of(&variable.text()).unwrap_or(Sort::Type)
    }

    pub(crate) fn letter(self) -> char {
        match self {
            Sort::Type => 'a',
            Sort::Stack => 'z',
            Sort::Marker => 'e',
        }
    }

    pub(crate) fn noun(self) -> &'static str {
        match self {
            Sort::Type => "a type",
            Sort::Stack => "a stack type",
            Sort::Marker => "a return marker",
        }
    }
}

/// The constructor of a type. Each says what its parts are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Head {
    /// A variable of T that code binds, or nothing does.
    Free(Name),
    /// A variable of F that no `mu` binds.
    Stray(Name),
    Bound(u32),
    Unit,
    Int,
    /// Its body.
    Mu,
    /// Its body.
    Exists,
    /// The fields of an F tuple. It also serves as a list within an arrow.
    Tuple,
    /// The lists of parameters, slots taken and slots left, and the result.
    Arrow,
    /// Its fields.
    Ref,
    /// Its fields.
    Box,
    /// The stack, the marker, a [`Head::Binder`] for each variable, and the type of each register in the mask.
    Code {
        binders: u32,
        mask: u8,
    },
    Binder(Sort),
    Empty,
    /// The top slot, and the rest of the stack.
    Push,
    Register(Register),
    Slot(usize),
    /// The result, and the stack.
    End,
    Out,
}

impl Head {
    fn binders(self) -> u32 {
        match self {
            Head::Mu | Head::Exists => 1,
            Head::Code { binders, .. } => binders,
            _ => 0,
        }
    }
}

/// A type of either language, a stack type or a return marker. Equality is up to bound names, in constant time.
#[derive(Clone, Debug)]
pub(crate) struct Ty(Rc<intern::Node>);

impl PartialEq for Ty {
    fn eq(&self, other: &Ty) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Ty {}

impl Hash for Ty {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Rc::as_ptr(&self.0).hash(state);
    }
}

/// The paper's χ, σ and q: what holds at an instruction, or what a code block demands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct State {
    pub(crate) registers: [Option<Ty>; 8],
    pub(crate) stack: Ty,
    pub(crate) marker: Ty,
}

/// The parts of an F function type. Prefixes have their top slot first.
#[derive(Clone, Copy)]
pub(crate) struct Arrow<'a> {
    pub(crate) parameters: &'a [Ty],
    pub(crate) takes: &'a [Ty],
    pub(crate) leaves: &'a [Ty],
    pub(crate) result: &'a Ty,
}

/// What a return address expects.
pub(crate) struct Continuation {
    pub(crate) register: Register,
    pub(crate) result: Ty,
    pub(crate) state: State,
}

impl State {
    /// A state with no registers.
    pub(crate) fn new(stack: Ty, marker: Ty) -> State {
        State { registers: Default::default(), stack, marker }
    }

    pub(crate) fn with(mut self, register: Register, ty: Ty) -> State {
        self.set(register, ty);
        self
    }

    pub(crate) fn get(&self, register: Register) -> Option<&Ty> {
        self.registers[register.index()].as_ref()
    }

    pub(crate) fn set(&mut self, register: Register, ty: Ty) {
        self.registers[register.index()] = Some(ty);
    }

    /// The registers that are set.
    pub(crate) fn typed(&self) -> impl Iterator<Item = (Register, &Ty)> {
        Register::ALL.into_iter().filter_map(|register| Some((register, self.get(register)?)))
    }

    /// The type in the register or slot that the marker names.
    pub(crate) fn return_address(&self) -> Option<&Ty> {
        match self.marker.head() {
            Head::Register(register) => self.get(register),
            Head::Slot(index) => self.stack.slots().nth(index),
            _ => None,
        }
    }
}

impl Ty {
    pub(crate) fn new(head: Head, parts: &[Ty]) -> Ty {
        intern::intern(head, parts)
    }

    pub(crate) fn leaf(head: Head) -> Ty {
        Ty::new(head, &[])
    }

    pub(crate) fn int() -> Ty {
        Ty::leaf(Head::Int)
    }

    pub(crate) fn unit() -> Ty {
        Ty::leaf(Head::Unit)
    }

    pub(crate) fn free(name: Name) -> Ty {
        Ty::leaf(Head::Free(name))
    }

    pub(crate) fn end(result: Ty, stack: Ty) -> Ty {
        Ty::new(Head::End, &[result, stack])
    }

    pub(crate) fn arrow(Arrow { parameters, takes, leaves, result }: Arrow) -> Ty {
        let list = |types| Ty::new(Head::Tuple, types);
        Ty::new(Head::Arrow, &[list(parameters), list(takes), list(leaves), result.clone()])
    }

    /// `box forall[binders].state`, where the state has the binders as indices.
    pub(crate) fn code(binders: &[Sort], state: &State) -> Ty {
        let mut parts = vec![state.stack.clone(), state.marker.clone()];
        parts.extend(binders.iter().map(|&sort| Ty::leaf(Head::Binder(sort))));
        parts.extend(state.registers.iter().flatten().cloned());
        let mask = state.typed().map(|(register, _)| 1 << register.index()).sum();
        Ty::new(Head::Code { binders: binders.len() as u32, mask }, &parts)
    }

    pub(crate) fn head(&self) -> Head {
        self.0.head
    }

    pub(crate) fn parts(&self) -> &[Ty] {
        &self.0.parts
    }

    pub(crate) fn sort(&self) -> Sort {
        match self.head() {
            Head::Free(name) => Sort::of_name(name),
            Head::Binder(sort) => sort,
            Head::Empty | Head::Push => Sort::Stack,
            Head::Register(_) | Head::Slot(_) | Head::End | Head::Out => Sort::Marker,
            _ => Sort::Type,
        }
    }

    pub(crate) fn as_arrow(&self) -> Option<Arrow<'_>> {
        let (Head::Arrow, [parameters, takes, leaves, result]) = (self.head(), self.parts()) else {
            return None;
        };
        Some(Arrow {
            parameters: parameters.parts(),
            takes: takes.parts(),
            leaves: leaves.parts(),
            result,
        })
    }

    /// Of a code type, the binders that are left to instantiate.
    pub(crate) fn binders(&self) -> Option<&[Ty]> {
        let Head::Code { binders, .. } = self.head() else { return None };
        Some(&self.parts()[2..][..binders as usize])
    }

    /// Of a code type, what it demands, with its binders as indices.
    pub(crate) fn demands(&self) -> Option<State> {
        let Head::Code { binders, mask } = self.head() else { return None };
        let mut types = self.parts()[2 + binders as usize..].iter().cloned();
        let registers =
            std::array::from_fn(|at| if mask >> at & 1 == 1 { types.next() } else { None });
        Some(State { registers, stack: self.parts()[0].clone(), marker: self.parts()[1].clone() })
    }

    /// Of fully instantiated code that expects one register, what it expects.
    pub(crate) fn as_continuation(&self) -> Option<Continuation> {
        let Head::Code { binders: 0, mask } = self.head() else { return None };
        let state = self.demands().filter(|_| mask.is_power_of_two())?;
        let register = Register::ALL[mask.trailing_zeros() as usize];
        Some(Continuation { register, result: self.parts()[2].clone(), state })
    }

    /// How many slots of a stack type are visible.
    pub(crate) fn height(&self) -> usize {
        self.0.slots
    }

    /// The visible slots of a stack type, from the top.
    pub(crate) fn slots(&self) -> impl Iterator<Item = &Ty> {
        self.suffixes().filter(|stack| stack.head() == Head::Push).map(|stack| &stack.parts()[0])
    }

    fn suffixes(&self) -> impl Iterator<Item = &Ty> {
        std::iter::successors(Some(self), |it| (it.head() == Head::Push).then(|| &it.parts()[1]))
    }

    /// A stack type without its top slots, if so many are visible.
    pub(crate) fn below(&self, slots: usize) -> Option<&Ty> {
        self.suffixes().nth(slots)
    }

    /// What lies below all visible slots.
    pub(crate) fn tail(&self) -> &Ty {
        self.suffixes().last().unwrap_or(self)
    }

    /// The slots that this stack type has above `rest`, if it ends in that.
    pub(crate) fn above(&self, rest: &Ty) -> Option<Vec<Ty>> {
        let count = self.height().checked_sub(rest.height())?;
        (self.below(count)? == rest).then(|| self.slots().take(count).cloned().collect())
    }

    /// What follows `prefix`, if this stack type starts with that.
    pub(crate) fn after(&self, prefix: &[Ty]) -> Option<&Ty> {
        self.below(prefix.len()).filter(|_| self.slots().zip(prefix).all(|(ours, its)| ours == its))
    }

    /// This stack type with more slots on top.
    pub(crate) fn under(&self, prefix: &[Ty]) -> Ty {
        prefix.iter().rfold(self.clone(), |rest, slot| Ty::new(Head::Push, &[slot.clone(), rest]))
    }

    /// This stack type with another type in a visible slot.
    pub(crate) fn with_slot(&self, index: usize, ty: Ty) -> Option<Ty> {
        let rest = self.below(index + 1)?;
        Some(rest.under(&self.slots().take(index).cloned().chain([ty]).collect::<Vec<_>>()))
    }

    /// This marker, once slots above it are popped and pushed. Only a slot marker moves.
    pub(crate) fn shifted(&self, popped: usize, pushed: usize) -> Ty {
        match self.head() {
            Head::Slot(index) => Ty::leaf(Head::Slot(index.saturating_sub(popped) + pushed)),
            _ => self.clone(),
        }
    }
}
