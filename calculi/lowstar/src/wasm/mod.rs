//! WebAssembly: making a module, reading it back, and running it.
//!
//! Memory holds, from address 0: a flag that a stack overflow sets, the stack, the globals, and from `heap_base` on the
//! caller's data. The stack grows down, away from all else.

pub(crate) mod decode;
mod emit;
pub(crate) mod engine;
mod instrument;
mod link;

use zarf_evidence::Span;

pub(crate) use link::{compile, export_name};

pub(crate) const PAGE_BYTES: u32 = 1 << 16;
/// What the caller may grow the memory to.
const MOST_PAGES: u32 = 4096;
/// The lowest address of the stack.
const STACK_FLOOR: u32 = 16;
/// The address of a byte that is set before a trap for lack of stack.
const OVERFLOW_FLAG: u32 = 0;

/// A validated module.
pub(crate) struct Compiled {
    pub bytes: Vec<u8>,
    /// Where each instruction comes from, counting through all functions.
    pub spans: Vec<Span>,
    /// The name of each function.
    pub names: Vec<String>,
    /// Where the stack ends and the globals start.
    pub stack_top: u32,
    /// Whether the stack is as large as any run can need.
    pub stack_suffices: bool,
}
