//! M = (H, R, S), with the types of what is in it.

use crate::deep;
use crate::ending::{Fault, Shape, Stop};
use crate::syntax::{HeapValue, Mutability, Name, Operand, Register, Wrapper};
use crate::types::{Head, Ty};

/// Nothing is ever freed from the heap.
const MOST_CELLS: usize = 1 << 21;
const MOST_WORDS: usize = 1 << 23;

/// What an address holds.
#[derive(Debug)]
pub(crate) struct Cell {
    /// The label that it had in its component, or a word for what made it.
    pub(crate) label: Name,
    pub(crate) value: HeapValue,
    /// Ψ(ℓ), which is fixed when it is allocated.
    pub(crate) ty: Ty,
    /// Whether the translation of a function made it.
    pub(crate) is_wrapper: bool,
}

#[derive(Default)]
pub(crate) struct Memory {
    pub(crate) heap: Vec<Cell>,
    pub(crate) registers: [Option<Operand>; 8],
    /// From the bottom.
    stack: Vec<Operand>,
    /// The type of the stack up to each of its lowest words, as far as that has been asked for.
    stack_types: Vec<Ty>,
    /// A bit for each [`Translation`](super::Translation) that was used.
    pub(crate) translations: u64,
}

impl Memory {
    pub(super) fn allocate(&mut self, cell: Cell) -> Result<Operand, Stop> {
        if self.heap.len() >= MOST_CELLS {
            return Err(Stop::OutOfMemory("the heap"));
        }
        let address = Operand::Address(self.heap.len(), cell.label);
        self.heap.push(cell);
        Ok(address)
    }

    pub(super) fn allocate_tuple(
        &mut self,
        mutability: Mutability,
        fields: Vec<Operand>,
    ) -> Result<Operand, Stop> {
        let ty =
            mutability.tuple(&fields.iter().map(|field| self.type_of(field)).collect::<Vec<_>>());
        let label = Name::new(if mutability == Mutability::Ref { "ref" } else { "box" });
        self.allocate(Cell {
            label,
            value: HeapValue::Tuple(mutability, fields),
            ty,
            is_wrapper: false,
        })
    }

    /// The tuple that a word points to: its address, whether it can be written to, and its fields.
    pub(crate) fn tuple(&self, word: &Operand) -> Option<(usize, Mutability, &[Operand])> {
        let &Operand::Address(address, _) = word else { return None };
        let HeapValue::Tuple(mutability, fields) = &self.heap[address].value else { return None };
        Some((address, *mutability, fields))
    }

    pub(super) fn get(&self, register: Register) -> Result<Operand, Fault> {
        self.registers[register.index()].clone().ok_or(Fault::UnsetRegister)
    }

    pub(super) fn set(&mut self, register: Register, word: Operand) {
        self.registers[register.index()] = Some(word);
    }

    /// R̂(u): a small value, with the word for its register.
    pub(super) fn word(&self, operand: &Operand) -> Result<Operand, Fault> {
        match operand {
            Operand::Register(register) => self.get(*register),
            Operand::Label(_) => Err(Fault::Unbound),
            Operand::Wrapped(it) => Ok(deep(|| self.word(&it.inner))?.wrap(it.wrapper.clone())),
            word => Ok(word.clone()),
        }
    }

    /// From the bottom.
    pub(crate) fn stack(&self) -> &[Operand] {
        &self.stack
    }

    /// How many words lie below the top slots.
    fn below(&self, slots: usize) -> Result<usize, Fault> {
        self.stack.len().checked_sub(slots).ok_or(Fault::NoSlot)
    }

    pub(super) fn slot(&self, index: usize) -> Result<Operand, Fault> {
        Ok(self.stack[self.below(index + 1)?].clone())
    }

    pub(super) fn set_slot(&mut self, index: usize, word: Operand) -> Result<(), Fault> {
        let position = self.below(index + 1)?;
        self.stack[position] = word;
        self.stack_types.truncate(position);
        Ok(())
    }

    pub(super) fn push_units(&mut self, count: usize) -> Result<(), Stop> {
        if self.stack.len() + count > MOST_WORDS {
            return Err(Stop::OutOfMemory("the stack"));
        }
        self.stack.resize(self.stack.len() + count, Operand::Unit);
        Ok(())
    }

    /// Pops words, and gives them from the top.
    pub(super) fn pop(&mut self, count: usize) -> Result<Vec<Operand>, Fault> {
        let rest = self.below(count)?;
        self.stack_types.truncate(rest);
        Ok(self.stack.drain(rest..).rev().collect())
    }

    /// The type that a word claims. Only an unchecked program can have a word with none, which counts as `unit`.
    pub(crate) fn type_of(&self, word: &Operand) -> Ty {
        word.claimed_type(&mut |core| self.type_at(core)).unwrap_or_else(Ty::unit)
    }

    pub(super) fn type_at(&self, address: &Operand) -> Option<Ty> {
        let &Operand::Address(address, _) = address else { return None };
        self.heap.get(address).map(|cell| cell.ty.clone())
    }

    pub(super) fn stack_type(&mut self) -> Ty {
        self.type_of_lowest(self.stack.len())
    }

    /// Naming a tail has no effect on a run, so it is no fault if an unchecked program has too few slots.
    pub(super) fn stack_type_below(&mut self, slots: usize) -> Ty {
        self.type_of_lowest(self.stack.len().saturating_sub(slots))
    }

    fn type_of_lowest(&mut self, words: usize) -> Ty {
        let up_to = |types: &[Ty]| types.last().cloned().unwrap_or_else(|| Ty::leaf(Head::Empty));
        for position in self.stack_types.len()..words {
            let ty = up_to(&self.stack_types).under(&[self.type_of(&self.stack[position])]);
            self.stack_types.push(ty);
        }
        up_to(&self.stack_types[..words])
    }

    pub(super) fn shape(&self, word: Operand) -> Shape<Operand> {
        match (&word, self.tuple(&word)) {
            (Operand::Unit, _) => Shape::Unit,
            (Operand::Int(number), _) => Shape::Int(*number),
            (_, Some((_, Mutability::Box, fields))) => Shape::Tuple(fields.to_vec()),
            (_, Some(_)) => Shape::Opaque("<ref>"),
            (Operand::Wrapped(it), _) if matches!(it.wrapper, Wrapper::Fold(_)) => {
                Shape::Fold(it.inner.clone())
            }
            (Operand::Wrapped(it), _) if matches!(it.wrapper, Wrapper::Pack { .. }) => {
                Shape::Opaque("<pack>")
            }
            _ => Shape::Opaque("<fun>"),
        }
    }
}
