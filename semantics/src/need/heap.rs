//! H: thunks, and the values that take their places. They can form cycles, so counting references would
//! not free them. Cells are marked and swept instead, which no rule can see.

use smallvec::SmallVec;
use zarf_isa::{ConstructorId, Site};

use crate::Callee;

/// What a variable, a field or an argument stands for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Reference {
    Int(i32),
    Cell(Address),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Address(pub(super) u32);

pub(super) type References = SmallVec<[Reference; 2]>;

/// A weak head normal form.
#[derive(Clone, Debug)]
pub(super) enum Value {
    Int(i32),
    Data(ConstructorId, References),
    Closure(Callee, References),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Head {
    Named(Callee),
    Reference(Reference),
}

/// The right side of the `let` at `site`, with its variables looked up.
#[derive(Clone, Debug)]
pub(super) struct Application {
    pub(super) site: Site,
    pub(super) head: Head,
    pub(super) arguments: References,
}

#[derive(Clone, Debug)]
pub(super) enum Cell {
    Thunk(Application),
    /// The thunk of this `let` is being evaluated.
    Running(Site),
    Value(Value),
    Free,
}

impl Value {
    pub(super) fn references(&self) -> &[Reference] {
        match self {
            Value::Int(_) => &[],
            Value::Data(_, references) | Value::Closure(_, references) => references,
        }
    }
}

impl Application {
    pub(super) fn references(&self) -> impl Iterator<Item = Reference> {
        let head = if let Head::Reference(head) = self.head { Some(head) } else { None };
        head.into_iter().chain(self.arguments.iter().copied())
    }
}

impl Cell {
    fn bytes(&self) -> usize {
        let held = match self {
            Cell::Thunk(application) => application.arguments.len(),
            Cell::Value(value) => value.references().len(),
            Cell::Running(_) => 0,
            Cell::Free => return 0,
        };
        size_of::<Cell>() + held * size_of::<Reference>()
    }
}

#[derive(Debug, Default)]
pub(super) struct Heap {
    cells: Vec<Cell>,
    free: Vec<Address>,
    /// What the cells take, garbage included.
    pub(super) bytes: usize,
}

impl Heap {
    pub(super) fn allocate(&mut self, cell: Cell) -> Address {
        let address = self.free.pop().unwrap_or_else(|| {
            self.cells.push(Cell::Free);
            Address(self.cells.len() as u32 - 1)
        });
        self.replace(address, cell);
        address
    }

    pub(super) fn get(&self, address: Address) -> &Cell {
        &self.cells[address.0 as usize]
    }

    pub(super) fn replace(&mut self, address: Address, cell: Cell) {
        self.bytes += cell.bytes();
        self.bytes -= std::mem::replace(&mut self.cells[address.0 as usize], cell).bytes();
    }

    /// Frees every cell that the roots do not reach, and gives the bytes that it had to look at.
    pub(super) fn sweep(&mut self, mut pending: Vec<Reference>) -> usize {
        let mut is_live = vec![false; self.cells.len()];
        while let Some(reference) = pending.pop() {
            let Reference::Cell(address) = reference else { continue };
            match self.get(address) {
                _ if std::mem::replace(&mut is_live[address.0 as usize], true) => {}
                Cell::Thunk(application) => pending.extend(application.references()),
                Cell::Value(value) => pending.extend(value.references()),
                Cell::Running(_) | Cell::Free => {}
            }
        }
        self.free.clear();
        for dead in (0..self.cells.len()).rev().filter(|&it| !is_live[it]) {
            self.replace(Address(dead as u32), Cell::Free);
            self.free.push(Address(dead as u32));
        }
        self.bytes + self.cells.len() * size_of::<Address>()
    }
}
