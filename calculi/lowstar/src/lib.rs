//! Low* compiled to WebAssembly, with secrets kept constant-time. `docs/lowstar.md` is the manual.
//!
//! A [`Program`] runs at three levels: as λow*, as C♭, and as a WebAssembly module, which a taint analysis then
//! checks on its own. The [`Generator`] makes programs on which all of these are compared.
//!
//! ```
//! use zarf_evidence::{Calculus, Request, Sources, Verdict};
//! use zarf_lowstar::Program;
//!
//! let mut sources = Sources::new();
//! let file = sources.add("max.low", "export fn max(a: secret u8, b: secret u8) -> secret u8 { select(a < b, b, a) }");
//! let program = Program::parse(&sources, file)?;
//! let mut request = Request::default();
//! assert_eq!(program.check(&request).verdict, Verdict::Accepted);
//! assert_eq!(program.stages(&request)[0].1.verdict, Verdict::Secure);
//! assert!(program.compile("wasm", &request).is_ok_and(|bytes| bytes.starts_with(b"\0asm")));
//!
//! request.arguments = vec!["3".into(), "200".into()];
//! for engine in Program::ENGINES {
//!     assert_eq!(program.run(engine, &request, None).fields["value"], "200");
//! }
//! # Ok::<(), zarf_evidence::Diagnostic>(())
//! ```

mod build;
mod cflat;
mod check;
mod draw;
mod fuzz;
mod inputs;
mod leak;
mod low;
mod passes;
mod plant;
mod program;
mod reference;
mod run;
mod stages;
mod syntax;
mod taint;
mod wasm;

pub use fuzz::Generator;
pub use program::Program;

/// Runs a step of a recursion, on a new piece of stack if the thread's own is running out.
fn deeper<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, step)
}
