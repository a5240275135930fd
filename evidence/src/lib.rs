//! What every answer of the workbench is made of: places in source text, diagnostics, named rules and
//! premises, and the steps of a trace or derivation. This crate knows no language.
//!
//! ```
//! use zarf_evidence::{Diagnostic, Sources, Span, nearest};
//!
//! let mut sources = Sources::new();
//! let file = sources.add("sum.txt", "first\nsecnod\n");
//! let span = Span::new(file, 6..12);
//! let near = nearest(sources.snippet(span), ["first", "second"]);
//! let error = Diagnostic::at(span, "unknown word").with_suggestion(near);
//!
//! assert_eq!(sources.locate(span).map(|at| (at.line, at.column)), Some((2, 1)));
//! assert_eq!(error.help(), Some("did you mean `second`?"));
//! ```

mod calculus;
mod diagnostic;
mod named;
mod outcome;
mod rule_set;
mod source;
mod suggest;
mod trace;
mod verdict;

pub use calculus::{Calculus, Request, Watcher};
pub use diagnostic::Diagnostic;
pub use named::Named;
pub use outcome::Outcome;
pub use rule_set::{Flaw, Premise, RuleSet};
pub use source::{FileId, Location, Sources, Span};
pub use suggest::nearest;
pub use trace::Step;
pub use verdict::{Status, Verdict};
