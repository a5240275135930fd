//! The limits of size and nesting, past which input is refused or a value is cut short.

/// Bytes in one file.
pub const FILE_BYTES: usize = 256 << 20;
/// `case`s inside one another, and parentheses inside one another.
pub const NESTING: usize = 10_000;
/// The depth of a type, in which each argument, arrow or pair of parentheses is a level.
pub const TYPE_NESTING: usize = 1_000;
/// Parameters of a function or a data type, fields of a constructor, arguments of a type.
pub const ARITY: usize = 1_023;

/// Nodes that a lazy engine reads of `main`'s value, which may be infinite, unless it is told how many.
pub const LAZY_NODES: usize = 1 << 22;
/// Nodes that it reads whatever they cost.
pub const LAZY_SURE_NODES: usize = 64;
/// Steps that it may spend on further nodes, unless it has been given fuel or a count of nodes.
pub const LAZY_READING_STEPS: u64 = 1 << 28;
