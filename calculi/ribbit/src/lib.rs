//! Ribbit: algebraic data types with layouts given bit by bit, a compiler from pattern matches to shifts, masks,
//! loads and stores, and Z3's validation of what it emits. `docs/ribbit.md` is the manual.
//!
//! ```
//! use zarf_evidence::{Calculus, Request, Sources, Verdict};
//!
//! let mut sources = Sources::new();
//! let file = sources.add("byte.rbt", "
//!     enum Byte { Nothing, Just(i7) } represented as split .[0, 1] {
//!       | 0 from Nothing => w8
//!       | 1 from Just => w8 with .[1, 7] : _.Just as i7
//!     }
//!     fn next(b: Byte) -> Byte { match b { Nothing => Just(0), Just(n) => Just(n + 1) } }");
//! let program = zarf_ribbit::Program::parse(&sources, file)?;
//! let mut request = Request::default();
//! assert_eq!(program.check(&request).verdict, Verdict::Accepted);
//! assert!(program.stages(&request).iter().all(|(_, stage)| stage.verdict == Verdict::Proved));
//!
//! request.arguments = vec!["raw:0x05".to_owned()];
//! let run = program.run("target", &request, None);
//! assert_eq!(run.fields["value"], "Just(3)");
//! assert_eq!(run.fields["raw"], "0x07");
//! # Ok::<(), zarf_evidence::Diagnostic>(())
//! ```

mod cases;
mod compile;
mod draw;
mod fuzz;
mod graph;
mod layout;
mod limits;
mod premises;
mod program;
mod provenance;
mod run;
mod semantics;
mod syntax;
mod target;
mod typed;
mod types;
mod typing;
mod value;
mod verify;

pub use fuzz::Generator;
pub use program::Program;
