//! The claims of the Zarf workbench and their proofs.

pub mod beu;
pub mod bound;
pub mod claims;
pub mod equiv;

pub mod integrity;
mod symbolic;
