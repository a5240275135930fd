//! FunTAL (Patterson, Perconti, Dimoulas and Ahmed): a functional language F and a typed assembly language T, each of
//! which can be written inside the other. `docs/funtal.md` has the syntax and the rules.
//!
//! ```
//! use zarf_evidence::{Calculus, Request, Sources, Verdict};
//! use zarf_funtal::Program;
//!
//! let mut sources = Sources::new();
//! let file = sources.add("six.ftal", "2 * FT[int, ?] ([import r1, * as z, int TF{1 + 2}; halt int, * {r1}], [])");
//! let (program, request) = (Program::parse(&sources, file)?, Request::default());
//!
//! assert_eq!(program.check(&request).verdict, Verdict::Accepted);
//! for engine in Program::ENGINES {
//!     assert_eq!(program.run(engine, &request, None).fields["value"], "6");
//! }
//! # Ok::<(), zarf_evidence::Diagnostic>(())
//! ```

mod check;
mod draw;
mod ending;
mod equiv;
mod fast;
mod generate;
mod program;
mod small;
mod syntax;
mod types;

pub use generate::Generator;
pub use program::Program;

/// Wraps each recursive step whose depth a program decides.
fn deep<R>(step: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 << 10, 4 << 20, step)
}

/// `1 step`, `2 steps`.
fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
