//! Boundaries, local heaps, code blocks and small values.

use rustc_hash::FxHashMap;

use super::cycles::cyclic_tuple;
use super::premises::*;
use super::{Checked, Checker, fails, unbound};
use crate::deep;
use crate::syntax::{
    Binding, Block, Boundary, Exit, HeapValue, Mutability, Name, Operand, Register, Wrapper,
};
use crate::types::{Continuation, Head, State, Ty};

impl Checker<'_> {
    /// The rule for `FT`. It gives the stack that the boundary leaves.
    pub(super) fn boundary(&mut self, boundary: &Boundary, stack: &Ty) -> Checked<Ty> {
        self.well_formed([&boundary.ty])?;
        match &boundary.exit {
            Exit::Same => {}
            Exit::Stack(written) => self.well_formed([written])?,
            Exit::OverProtected(slots) => self.well_formed(slots)?,
        }
        let leaves = boundary.leaves(stack);
        let entry = State::new(stack.clone(), Ty::end(boundary.ty.translate(), leaves.clone()));
        self.heap(&boundary.heap, &entry)?;
        self.sequence(&boundary.entry, entry)?;
        Ok(leaves)
    }

    /// Binds a component's labels, and checks what they stand for.
    fn heap(&mut self, heap: &[Binding], entry: &State) -> Checked<()> {
        let types = tuple_types(heap, &mut |operand| match operand {
            Operand::Label(label) => self.labels.get(*label).cloned(),
            Operand::Address(address, _) => self.addresses.get(*address).cloned(),
            _ => None,
        });
        if self.cycle.is_none() {
            self.cycle = cyclic_tuple(heap).map(|at| (heap[at].clone(), entry.clone()));
        }
        let mark = self.labels.mark();
        for (Binding { label, span, .. }, ty) in heap.iter().zip(types) {
            let is_new = !self.labels.binds_since(mark, *label);
            let distinct =
                self.require(HEAP_DISTINCT, is_new, || format!("`{label}` is defined twice"));
            let finite = self.require(HEAP_FINITE, ty.is_some(), || {
                format!("the tuple `{label}` contains itself with no `fold` or `pack` between")
            });
            distinct.and(finite).map_err(|rejection| rejection.at(*span, || entry.clone()))?;
            self.labels.bind(*label, ty.unwrap_or_else(Ty::unit));
        }
        for Binding { value, span, .. } in heap {
            match value {
                HeapValue::Code(block) => {
                    self.block(block).map_err(|it| it.at(*span, || block.entry()))?
                }
                HeapValue::Tuple(mutability, fields) => {
                    self.tuple(*mutability, fields).map_err(|it| it.at(*span, || entry.clone()))?;
                }
            }
        }
        Ok(())
    }

    pub(crate) fn tuple(&mut self, mutability: Mutability, fields: &[Operand]) -> Checked<Ty> {
        self.apply(if mutability == Mutability::Ref { Rule::HeapRef } else { Rule::HeapBox });
        let no_registers = State::new(Ty::leaf(Head::Empty), Ty::leaf(Head::Out));
        let types = fields.iter().map(|field| self.operand(field, &no_registers));
        Ok(mutability.tuple(&types.collect::<Checked<Vec<_>>>()?))
    }

    pub(crate) fn block(&mut self, block: &Block) -> Checked<()> {
        self.apply(Rule::HeapCode);
        self.well_formed([&block.ty])?;
        self.scoped(|this| {
            block.binders.iter().try_for_each(|&name| this.introduce(name).map(drop))?;
            let entry = block.entry();
            if entry.marker.head() != Head::End {
                this.continuation(&entry)?;
            }
            this.sequence(&block.body, entry)
        })
    }

    /// What the code at a register or slot marker expects.
    pub(crate) fn continuation(&self, state: &State) -> Checked<Continuation> {
        let marker = &state.marker;
        if !matches!(marker.head(), Head::Register(_) | Head::Slot(_)) {
            return Err(fails(
                MARKER_KNOWN,
                format!("code cannot run under the return marker `{marker}`"),
            ));
        }
        let held = state.return_address();
        held.and_then(Ty::as_continuation).ok_or_else(|| {
            let held = held.map_or_else(|| "nothing visible".to_owned(), |ty| format!("`{ty}`"));
            fails(
                MARKER_CODE,
                format!("the return marker `{marker}` holds {held}, which is no return address"),
            )
        })
    }

    pub(super) fn register(&self, register: Register, state: &State) -> Checked<Ty> {
        state
            .get(register)
            .cloned()
            .ok_or_else(|| fails(REGISTER, format!("`{register}` is not set")))
    }

    pub(crate) fn operand(&mut self, operand: &Operand, state: &State) -> Checked<Ty> {
        let (rule, ty) = match operand {
            Operand::Unit => (Rule::WordUnit, Ty::unit()),
            Operand::Int(_) => (Rule::WordInt, Ty::int()),
            Operand::Label(label) => {
                let ty = self.labels.get(*label).cloned();
                (Rule::WordLabel, ty.ok_or_else(|| unbound(LABEL, "label", *label, &self.labels))?)
            }
            Operand::Address(address, label) => {
                let ty = self.addresses.get(*address).cloned();
                (
                    Rule::WordLabel,
                    ty.ok_or_else(|| fails(LABEL, format!("`{label}` is not in the heap")))?,
                )
            }
            Operand::Register(register) => (Rule::WordRegister, self.register(*register, state)?),
            Operand::Wrapped(wrapped) => {
                let inner = deep(|| self.operand(&wrapped.inner, state))?;
                self.wrapped(&wrapped.wrapper, &inner)?
            }
        };
        self.apply(rule);
        Ok(ty)
    }

    fn wrapped(&self, wrapper: &Wrapper, inner: &Ty) -> Checked<(Rule, Ty)> {
        match wrapper {
            Wrapper::Pack { witness, ty } => {
                self.well_formed([witness, ty])?;
                if ty.head() != Head::Exists {
                    return Err(fails(PACK, format!("`{ty}` is no `exists` type")));
                }
                self.require_equal(PACK, "the content's type", inner, &ty.body_with(witness))?;
                Ok((Rule::WordPack, ty.clone()))
            }
            Wrapper::Fold(ty) => {
                self.well_formed([ty])?;
                let unrolled = ty
                    .unrolled()
                    .ok_or_else(|| fails(FOLD_WORD, format!("`{ty}` is no `mu` type")))?;
                self.require_equal(FOLD_WORD, "the content's type", inner, &unrolled)?;
                Ok((Rule::WordFold, ty.clone()))
            }
            Wrapper::Instantiate(arguments) => {
                self.well_formed(arguments)?;
                let instance = inner.instantiate(arguments).ok_or_else(|| {
                    let given: Vec<_> =
                        arguments.iter().take(20).map(|it| it.sort().noun()).collect();
                    fails(
                        INSTANTIATE,
                        format!("`{inner}` cannot be instantiated with [{}]", given.join(", ")),
                    )
                })?;
                Ok((Rule::WordInstantiate, instance))
            }
        }
    }
}

#[derive(Clone)]
pub(super) enum Visit<T> {
    New,
    Open,
    Done(T),
}

pub(super) fn positions(heap: &[Binding]) -> FxHashMap<Name, usize> {
    heap.iter().enumerate().map(|(position, binding)| (binding.label, position)).collect()
}

/// The type that each binding of a local heap claims. A tuple has none if it is its own field with no annotation
/// between. A field that is ill typed counts as `unit`, and is found when the tuple is checked.
pub(crate) fn tuple_types(
    heap: &[Binding],
    outer: &mut dyn FnMut(&Operand) -> Option<Ty>,
) -> Vec<Option<Ty>> {
    struct Search<'a> {
        heap: &'a [Binding],
        positions: FxHashMap<Name, usize>,
        visits: Vec<Visit<Option<Ty>>>,
        outer: &'a mut dyn FnMut(&Operand) -> Option<Ty>,
    }
    fn visit(search: &mut Search, position: usize) -> Option<Ty> {
        let (mutability, fields) = match (&search.heap[position].value, &search.visits[position]) {
            (HeapValue::Code(block), _) => return Some(block.ty.clone()),
            (_, Visit::Open) => return None,
            (_, Visit::Done(ty)) => return ty.clone(),
            (HeapValue::Tuple(mutability, fields), Visit::New) => (mutability, fields),
        };
        search.visits[position] = Visit::Open;
        let mut is_finite = true;
        let mut of_core = |core: &Operand| match core {
            Operand::Label(label) if let Some(&next) = search.positions.get(label) => {
                let ty = deep(|| visit(search, next));
                is_finite &= ty.is_some();
                ty
            }
            _ => (search.outer)(core),
        };
        let types =
            fields.iter().map(|field| field.claimed_type(&mut of_core).unwrap_or_else(Ty::unit));
        let ty = Some(mutability.tuple(&types.collect::<Vec<_>>())).filter(|_| is_finite);
        search.visits[position] = Visit::Done(ty.clone());
        ty
    }
    let mut search =
        Search { heap, positions: positions(heap), visits: vec![Visit::New; heap.len()], outer };
    (0..heap.len()).map(|position| visit(&mut search, position)).collect()
}
