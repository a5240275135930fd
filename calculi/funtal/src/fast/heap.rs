//! Values, and a copying collector for what they point to.

use crate::ending::Shape;

/// The heap is first collected at this many words.
const FIRST_COLLECTION: usize = 1 << 14;

/// A value of F or a word of T. They are laid out alike, so that crossing the boundary costs nothing.
/// The last field of each variant that has an address is that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Value {
    /// What a register holds before it is set.
    Unset,
    Unit,
    Int(i64),
    /// An integer that the [`Oracle`](super::Oracle) knows of.
    Symbol(u32),
    /// A tuple of F, or a `box` tuple of T.
    Tuple(u32),
    Ref(u32),
    Fold(u32),
    Pack(u32),
    /// A lambda, and what it captures.
    Closure(u32, u32),
    /// A block, and the environment of its component.
    Block(u32, u32),
    /// The return address that F gives to code.
    Halt,
    /// In the heap, what stands before the fields of an object.
    Length(usize),
    /// In a heap that is being left, what stands for an object that has moved.
    Moved(u32),
}

impl Value {
    pub(super) fn address(&mut self) -> Option<&mut u32> {
        use Value::*;
        match self {
            Tuple(at) | Ref(at) | Fold(at) | Pack(at) | Closure(_, at) | Block(_, at) => Some(at),
            _ => None,
        }
    }
}

pub(crate) struct Heap {
    words: Vec<Value>,
    /// The other half, which is kept so that a collection allocates nothing.
    spare: Vec<Value>,
    collect_at: usize,
}

impl Heap {
    pub(super) fn new() -> Heap {
        Heap { words: Vec::new(), spare: Vec::new(), collect_at: FIRST_COLLECTION }
    }

    /// The address that the next object gets.
    pub(crate) fn top(&self) -> u32 {
        self.words.len() as u32
    }

    /// Starts an object. Exactly so many fields must be [pushed](Heap::push) before the next.
    pub(super) fn start(&mut self, fields: usize) -> u32 {
        self.words.push(Value::Length(fields));
        self.top() - 1
    }

    pub(super) fn push(&mut self, field: Value) {
        self.words.push(field);
    }

    pub(crate) fn allocate(&mut self, fields: &[Value]) -> u32 {
        let address = self.start(fields.len());
        self.words.extend_from_slice(fields);
        address
    }

    /// An object with these fields, and then those of another.
    pub(super) fn join(&mut self, first: &[Value], then: u32) -> u32 {
        let (from, count) = (then as usize + 1, self.fields(then).len());
        let address = self.start(first.len() + count);
        self.words.extend_from_slice(first);
        self.words.extend_from_within(from..from + count);
        address
    }

    pub(crate) fn fields(&self, address: u32) -> &[Value] {
        let Value::Length(count) = self.words[address as usize] else {
            unreachable!("no object is here")
        };
        &self.words[address as usize + 1..][..count]
    }

    /// A field that the object is known to have.
    pub(super) fn get(&self, address: u32, index: usize) -> Value {
        self.words[address as usize + 1 + index]
    }

    pub(super) fn set(&mut self, address: u32, index: usize, value: Value) {
        self.words[address as usize + 1 + index] = value;
    }

    pub(super) fn is_due(&self) -> bool {
        self.words.len() >= self.collect_at
    }

    /// Keeps what the roots reach. The next collection waits for as many new words as this one looked at, twice over,
    /// so that collecting takes constant time a step.
    pub(super) fn collect<'a>(&mut self, roots: impl Iterator<Item = Option<&'a mut u32>>) {
        std::mem::swap(&mut self.words, &mut self.spare);
        self.words.clear();
        let mut seen = 0;
        for root in roots {
            seen += 1;
            root.into_iter().for_each(|address| self.keep(address));
        }
        let mut scanned = 0;
        while let Some(mut word) = self.words.get(scanned).copied() {
            word.address().into_iter().for_each(|address| self.keep(address));
            self.words[scanned] = word;
            scanned += 1;
        }
        self.collect_at = FIRST_COLLECTION.max(2 * (self.words.len() + seen));
    }

    fn keep(&mut self, address: &mut u32) {
        let old = *address as usize;
        if let Value::Length(count) = self.spare[old] {
            let new = self.top();
            self.words.extend_from_slice(&self.spare[old..=old + count]);
            self.spare[old] = Value::Moved(new);
        }
        if let Value::Moved(new) = self.spare[old] {
            *address = new;
        }
    }

    pub(super) fn shape(&self, value: Value) -> Shape<Value> {
        match value {
            Value::Unit => Shape::Unit,
            Value::Int(number) => Shape::Int(number),
            Value::Tuple(address) => Shape::Tuple(self.fields(address).to_vec()),
            Value::Fold(address) => Shape::Fold(self.get(address, 0)),
            Value::Ref(_) => Shape::Opaque("<ref>"),
            Value::Pack(_) => Shape::Opaque("<pack>"),
            _ => Shape::Opaque("<fun>"),
        }
    }
}
