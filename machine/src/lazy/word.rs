//! Tagged words.
//!
//! A slot or a field holds a name, or a value that needs no object. Only the Name Table and the
//! evaluation register hold addresses.

use zarf_isa::word::FIRST_ID;

use super::code::Pc;

/// 32 bits and a tag. The tag is the low half, where it is quicker to test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Word(u64);

// Tag 0 is an integer's, and data is tagged with its constructor's id, which is at least `FIRST_ID`.
// All that is not yet a value has the top bit set.

/// The address of a closure.
pub(super) const CLOSURE: u32 = 1;
/// The id of something to apply, which holds no arguments yet.
const CALLEE: u32 = 2;
/// In predecoded code, a slot of the frame.
const SLOT: u32 = 3;
/// In an info word, the address that the object has moved to. No id is this large.
const FORWARD: u32 = 1 << 30;
/// The address of a thunk. The other bits are the [`Pc`] of the `let` that made it.
const THUNK: u32 = 1 << 31;
/// A thunk under evaluation, with the [`Pc`] of its `let`.
const BUSY: u32 = u32::MAX - 1;
/// An index into the Name Table.
const NAME: u32 = u32::MAX;

impl Word {
    pub(super) const ZERO: Word = Word(0);

    #[inline(always)]
    pub(super) const fn new(tag: u32, bits: usize) -> Word {
        Word((bits as u64) << 32 | tag as u64)
    }

    #[inline(always)]
    pub(super) const fn int(value: i32) -> Word {
        Word::new(0, value as u32 as usize)
    }

    #[inline(always)]
    pub(super) const fn name(name: usize) -> Word {
        Word::new(NAME, name)
    }

    pub(super) const fn callee(id: u32) -> Word {
        Word::new(CALLEE, id as usize)
    }

    pub(super) const fn slot(slot: u32) -> Word {
        Word::new(SLOT, slot as usize)
    }

    #[inline(always)]
    pub(super) const fn thunk_tag(origin: Pc) -> u32 {
        THUNK | origin.0
    }

    #[inline(always)]
    pub(super) const fn busy(origin: Pc) -> Word {
        Word::new(BUSY, origin.index())
    }

    pub(super) const fn forward(address: usize) -> Word {
        Word::new(FORWARD, address)
    }

    #[inline(always)]
    pub(super) const fn tag(self) -> u32 {
        self.0 as u32
    }

    /// The 32 bits, as a name, an address or a count.
    #[inline(always)]
    pub(super) const fn bits(self) -> usize {
        (self.0 >> 32) as usize
    }

    #[inline(always)]
    pub(super) const fn as_int(self) -> Option<i32> {
        if self.tag() == 0 { Some(self.bits() as i32) } else { None }
    }

    #[inline(always)]
    pub(super) const fn as_slot(self) -> Option<usize> {
        if self.tag() == SLOT { Some(self.bits()) } else { None }
    }

    #[inline(always)]
    pub(super) const fn as_callee(self) -> Option<u32> {
        if self.tag() == CALLEE { Some(self.bits() as u32) } else { None }
    }

    /// The `let` that made this thunk.
    #[inline(always)]
    pub(super) const fn as_thunk(self) -> Option<Pc> {
        if self.tag() >= THUNK && self.tag() < BUSY { Some(Pc(self.tag() - THUNK)) } else { None }
    }

    /// The `let` that made the thunk whose place this holds.
    #[inline(always)]
    pub(super) const fn as_busy(self) -> Option<Pc> {
        if self.tag() == BUSY { Some(Pc(self.bits() as u32)) } else { None }
    }

    #[inline(always)]
    pub(super) const fn is_name(self) -> bool {
        self.tag() == NAME
    }

    /// Whether it is an integer, data or a closure: in weak head normal form.
    #[inline(always)]
    pub(super) const fn is_value(self) -> bool {
        self.tag() < THUNK
    }

    /// Whether this value is data.
    #[inline(always)]
    pub(super) const fn is_data(self) -> bool {
        self.tag() >= FIRST_ID
    }

    pub(super) const fn is_forward(self) -> bool {
        self.tag() == FORWARD
    }

    /// The address of its object. Data without fields has none.
    #[inline(always)]
    pub(super) const fn address(self) -> Option<usize> {
        let may_have = self.tag() == CLOSURE || self.tag() >= FIRST_ID && self.tag() < BUSY;
        if may_have && self.bits() != 0 { Some(self.bits()) } else { None }
    }
}
