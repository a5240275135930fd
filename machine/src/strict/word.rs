//! Tagged words.

use super::code::Pc;

/// A word of the stack or the heap: 32 bits and a tag. [`super::Machine::contents`] says what it
/// stands for. One that refers to an object holds only until the machine's next step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Word(u64);

/// Tag 0 is an integer's. Data is tagged with its constructor's id, which is at least `0x100`.
const CLOSURE: u32 = 1;
/// Set in the tag of a link, and of a forwarding address.
const CONTROL: u32 = 1 << 31;

impl Word {
    pub(super) const ZERO: Word = Word(0);

    #[inline(always)]
    const fn new(tag: u32, bits: u32) -> Word {
        Word((tag as u64) << 32 | bits as u64)
    }

    #[inline(always)]
    pub(super) const fn int(value: i32) -> Word {
        Word::new(0, value as u32)
    }

    /// Data without fields has no object, and address 0.
    #[inline(always)]
    pub(super) const fn data(constructor: u32, address: usize) -> Word {
        Word::new(constructor, address as u32)
    }

    #[inline(always)]
    pub(super) const fn closure(address: usize) -> Word {
        Word::new(CLOSURE, address as u32)
    }

    /// The word under an activation record: where to go on, and the base of the record to go on in.
    #[inline(always)]
    pub(super) const fn link(pc: Pc, bp: usize) -> Word {
        Word::new(CONTROL | pc.0, bp as u32)
    }

    /// The first word of an object: its function's or constructor's id, and how many words follow.
    #[inline(always)]
    pub(super) const fn info(id: u32, fields: usize) -> Word {
        Word::new(id, fields as u32)
    }

    /// What replaces the info word of an object that has been moved.
    #[inline(always)]
    pub(super) const fn forward(address: usize) -> Word {
        Word::new(CONTROL, address as u32)
    }

    #[inline(always)]
    pub(super) const fn tag(self) -> u32 {
        (self.0 >> 32) as u32
    }

    /// The 32 bits, as an address or a count.
    #[inline(always)]
    pub(super) const fn bits(self) -> usize {
        self.0 as u32 as usize
    }

    #[inline(always)]
    pub(super) const fn with_bits(self, bits: usize) -> Word {
        Word::new(self.tag(), bits as u32)
    }

    /// The integer that this is.
    #[inline(always)]
    pub const fn as_int(self) -> Option<i32> {
        if self.tag() == 0 { Some(self.0 as i32) } else { None }
    }

    /// The integers that this and another are.
    #[inline(always)]
    pub(super) const fn ints_with(self, other: Word) -> Option<(i32, i32)> {
        if Word(self.0 | other.0).tag() == 0 { Some((self.0 as i32, other.0 as i32)) } else { None }
    }

    /// The address of the object that this refers to.
    #[inline(always)]
    pub const fn address(self) -> Option<usize> {
        if self.tag() as i32 > 0 && self.bits() != 0 { Some(self.bits()) } else { None }
    }

    #[inline(always)]
    pub(super) const fn is_closure(self) -> bool {
        self.tag() == CLOSURE
    }

    #[inline(always)]
    pub(super) const fn is_forward(self) -> bool {
        self.tag() == CONTROL
    }

    /// The parts of a link.
    #[inline(always)]
    pub(super) const fn follow(self) -> (Pc, usize) {
        (Pc(self.tag() & !CONTROL), self.bits())
    }
}
