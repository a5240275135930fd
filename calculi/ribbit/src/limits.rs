//! The sizes past which a program is refused, or a run stopped. `docs/ribbit.md` lists them.

/// How deep text may nest.
pub(crate) const NESTING: usize = 2_000;
/// The most bits in a layout, or behind one pointer.
pub(crate) const WIDTH: u32 = 1 << 16;
/// The most cases that one layout or one match may come to.
pub(crate) const CASES: usize = 100_000;
/// The most parts in the shallowest value of a type. Pointers let a few declarations double it again and again.
pub(crate) const PARTS: usize = 1 << 18;
/// The most operations in a compiled program.
pub(crate) const CODE: usize = 4_000_000;
/// How many evaluations may wait for one another.
pub(crate) const DEPTH: usize = 400_000;
/// The most 64-bit words in the target's memory, and the most parts of a value that is read or printed.
pub(crate) const WORDS: usize = 1 << 23;

/// Wraps each recursive step whose depth the input decides.
pub(crate) fn deep<R>(step: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(256 << 10, 4 << 20, step)
}
