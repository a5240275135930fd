//! Netlists as word-level formulas: unrolled over cycles, for Z3 or as SMT-LIB text.

mod fold;
mod path;
mod solver;
#[cfg(test)]
pub(crate) mod tests;
mod text;
mod unroll;
mod z3_terms;

pub(crate) use fold::{Folded, skip_other_cells};
pub(crate) use path::{Fact, Path};
pub(crate) use solver::{Logic, Z3Solver};
pub(crate) use text::{Script, printable};
pub(crate) use unroll::{Op, Start, Terms, Unroller};
pub(crate) use z3_terms::{Z3Term, Z3Terms};
