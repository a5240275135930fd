//! The Binary Exclusion Unit (BEU) of the paper's §7.4: a type checker in hardware, inside the loader
//! that lets a core run nothing else than what it passed. [`netlist`] builds the circuit, and a
//! [`Bench`] simulates it.
//!
//! ```
//! use zarf_hardware::{Bench, Reason, Verdict};
//!
//! let mut bench = Bench::new();
//! let good = zarf_isa::assemble(&"fun main : Int = result (add 1 2)".parse()?)?;
//! assert_eq!(bench.check(good.image(), false).verdict, Verdict::Passed);
//!
//! let bad = zarf_isa::assemble(&"fun main : Int = result (add 1)".parse()?)?;
//! assert_eq!(bench.check(bad.image(), false).verdict, Verdict::Refused { word: 11, reason: Reason::Mismatch });
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bench;
mod bypass;
mod capacity;
mod checker;
mod loader;
mod plant;
mod state;

pub use bench::{Bench, Check, Verdict};
pub use bypass::Bypass;
pub use capacity::Capacity;
pub use loader::{netlist, netlist_with};
pub use plant::Plant;
pub use state::{Reason, State};
