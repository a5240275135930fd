//! Netlists as single bits, for the engines that run on the SAT solver.

mod circuit;
mod classes;
mod cover;
mod equivalence;
mod model;
mod ports;
#[cfg(test)]
pub(crate) mod tables;
#[cfg(test)]
mod tests;
mod unrolled;
mod window;

pub(crate) use circuit::{Circuit, Kind};
use cover::Cover;
pub(crate) use equivalence::Sweep;
pub(crate) use model::{BitModel, Run};
pub(crate) use ports::Ports;
pub(crate) use unrolled::Unrolled;
pub(crate) use window::{Cone, Window};
