//! Symbolic execution of well-typed Zarf programs.
//!
//! Only integers are symbolic. A [`Path`] runs until it meets something that its owner must decide: a branch
//! on an unknown word, a read or a write. The owner forks it there, and asks a [`Prover`] what is possible.
//! Run on known words alone, the same executor is an ordinary interpreter.

mod executor;
mod prover;
mod terms;

pub(crate) use executor::{Executor, Path, Stop};
pub(crate) use prover::{
    Answer, Prover, STACK_BYTES, Translation, check, constant, on_own_thread, operation,
};
pub(crate) use terms::{Terms, Variable, Word};
