//! The machine's four memories. Each starts small, so that a short run costs little.

use zarf_isa::Primitive;

use super::code::Pc;
use super::word::Word;
use super::{MAX_CONTINUATIONS, MAX_HEAP, MAX_LOCALS, Options};

/// What each stack starts with. The Name Table starts with twice as much, and the heap with eight times.
const FIRST_LENGTH: usize = 128;
/// The size at which a growing heap is first collected. Most thunks die young, so a small one costs
/// little to collect, and stays in the host's cache.
const FIRST_HEAP: usize = 1 << 14;
/// Names are marked, and handed out, in blocks of this many.
pub(super) const BLOCK: usize = u64::BITS as usize;

/// What waits for the value in the evaluation register. `origin` is the `let` to blame for a fault.
#[derive(Clone, Copy, Debug)]
pub(super) enum Continuation {
    /// A `case`, and the base of its frame.
    Case { pc: Pc, bp: u32 },
    /// A thunk's name, which is to stand for the value.
    Update { name: u32 },
    /// A primitive, for its first operand.
    First { primitive: Primitive, origin: Pc, second: Word },
    /// A primitive, for its second operand.
    Second { primitive: Primitive, origin: Pc, first: i32 },
    /// The `count` [`Continuation::Argument`]s below, first on top. They are `excess` if a function has
    /// taken some that came before them.
    Arguments { is_excess: bool, origin: Pc, count: u32 },
    /// One of those.
    Argument(Word),
}

impl Continuation {
    /// The word of a [`Continuation::Argument`].
    #[inline(always)]
    pub(super) fn argument(self) -> Word {
        if let Continuation::Argument(word) = self { word } else { Word::ZERO }
    }
}

/// A memory that is too small for the next move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Need {
    /// The locals stack must be this high.
    Locals(usize),
    /// The continuation stack must be this high.
    Continuations(usize),
    /// The heap must have room for this many more words.
    Heap(usize),
    /// No name is free.
    Names,
}

/// The registers that point into the memories.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pointers {
    /// The base of the running frame, or where the next frame goes.
    pub(super) bp: usize,
    /// How many continuations there are.
    pub(super) height: usize,
    /// The next address. Addresses start at 1.
    pub(super) free: usize,
    /// How many blocks of names have been looked at since the last collection.
    pub(super) blocks: usize,
    /// The Allocation Cache: a bit for each name of the last such block that is still free.
    pub(super) cache: u64,
}

#[derive(Clone, Debug)]
pub(super) struct Memory {
    pub(super) at: Pointers,
    pub(super) locals: Vec<Word>,
    pub(super) continuations: Vec<Continuation>,
    /// The Name Table.
    pub(super) table: Vec<Word>,
    /// A bit for each name that the last collection found live.
    pub(super) marks: Vec<u64>,
    pub(super) heap: Vec<Word>,
    /// The other semispace.
    pub(super) spare: Vec<Word>,
    /// Allocation may go up to this address without asking.
    pub(super) granted: usize,
    /// How many words of the heap may be in use before a collection.
    size: usize,
    heap_limit: usize,
    stack_limit: usize,
    collect_always: bool,
}

/// Makes `items` at least `needed` long, by doubling, but no longer than `limit`.
fn grow<T: Copy>(items: &mut Vec<T>, needed: usize, limit: usize, filler: T) -> bool {
    let length = needed.max(2 * items.len()).min(limit);
    if (items.len() + 1..=limit).contains(&needed)
        && items.try_reserve_exact(length - items.len()).is_ok()
    {
        items.resize(length, filler);
    }
    needed <= items.len()
}

impl Memory {
    pub(super) fn new(options: &Options) -> Memory {
        let heap_limit = options.heap.map_or(MAX_HEAP, |words| words.min(MAX_HEAP));
        let stack_limit = options.stack.unwrap_or(usize::MAX);
        let stack = FIRST_LENGTH.min(stack_limit);
        let heap = 1 + heap_limit.min(8 * FIRST_LENGTH - 1);
        Memory {
            at: Pointers { free: 1, ..Pointers::default() },
            locals: vec![Word::ZERO; stack],
            continuations: vec![Continuation::Argument(Word::ZERO); stack],
            table: vec![Word::ZERO; 2 * FIRST_LENGTH],
            marks: vec![0; 2 * FIRST_LENGTH / BLOCK],
            heap: vec![Word::ZERO; heap],
            spare: Vec::new(),
            granted: if options.collect_always { 1 } else { heap },
            size: if options.heap.is_some() { heap_limit } else { FIRST_HEAP },
            heap_limit,
            stack_limit,
            collect_always: options.collect_always,
        }
    }

    /// The words of the heap that are in use, garbage included.
    pub(super) fn used(&self) -> usize {
        self.at.free - 1
    }

    /// The id in an object's info word, and its fields.
    pub(super) fn object(&self, address: usize) -> (u32, &[Word]) {
        let info = self.heap[address];
        (info.tag(), &self.heap[address + 1..][..info.bits()])
    }

    /// Whether the collector must run before this need is met.
    pub(super) fn must_collect(&self, need: Need) -> bool {
        matches!(need, Need::Heap(words) if self.collect_always || self.used() + words > self.size)
    }

    /// Sizes the heap after a collection, so that at least as much is allocated before the next one as
    /// this one had to look at.
    pub(super) fn resize(&mut self, roots: usize, need: Need) {
        let wanted = self.used() + if let Need::Heap(words) = need { words } else { 0 };
        self.size = (3 * wanted + roots).clamp(self.size, self.heap_limit);
    }

    /// Meets a need, if the limits allow it.
    pub(super) fn provide(&mut self, need: Need) -> bool {
        match need {
            Need::Locals(height) => {
                grow(&mut self.locals, height, self.stack_limit.min(MAX_LOCALS), Word::ZERO)
            }
            Need::Continuations(height) => {
                let limit = self.stack_limit.min(MAX_CONTINUATIONS);
                grow(&mut self.continuations, height, limit, Continuation::Argument(Word::ZERO))
            }
            // Each name in use is held by a word of another memory, whose limit is thus this one's too.
            Need::Names => {
                let (blocks, names) = (2 * self.marks.len(), 2 * self.table.len());
                grow(&mut self.table, names, u32::MAX as usize, Word::ZERO)
                    && grow(&mut self.marks, blocks, blocks, 0)
            }
            Need::Heap(words) => {
                let (end, most) = (self.at.free + words, self.size + 1);
                let fits = end <= most && grow(&mut self.heap, end, most, Word::ZERO);
                if fits {
                    self.granted = if self.collect_always { end } else { self.heap.len() };
                }
                fits
            }
        }
    }

    /// Swaps the semispaces and frees every name, unless the host has no room for the copy.
    pub(super) fn flip(&mut self) -> bool {
        if !grow(&mut self.spare, self.at.free, self.size + 1, Word::ZERO) {
            return false;
        }
        std::mem::swap(&mut self.heap, &mut self.spare);
        self.marks.fill(0);
        self.at = Pointers { free: 1, blocks: 0, cache: 0, ..self.at };
        true
    }
}
