//! The workbench's claims, through the public interface.

mod beu;
mod bound;
mod equiv;
mod icd;
mod integrity;
