//! The word-level machines that run Zarf binaries. They read only the image, never a syntax tree, and
//! count cycles. `docs/machine.md` describes their words, frames, objects and costs.
//!
//! ```
//! use zarf_isa::{Binary, Ending, Inputs, Value};
//! use zarf_machine::strict::{self, Options};
//!
//! // fun main : Int = let x = mul 6 7 in result x
//! let head = [0x4652_415A, 1, 13, 1, 2, 0x8000_0000, 0, 1, 4];
//! let body = [0x2014_0003, 0x4000_0006, 0x4000_0007, 0x6001_0000];
//! let binary = Binary::from_image([&head[..], &body].concat()).unwrap();
//!
//! let outcome = strict::run(&binary, &Inputs::new(), Options::default());
//! assert_eq!(outcome.run.ending, Ending::Finished(Value::int(42)));
//! assert_eq!((outcome.run.steps, outcome.cycles), (2, 10));
//! ```

pub mod lazy;
pub mod strict;
