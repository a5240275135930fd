//! Claims about anyone's netlist: that an effect needs a guard, that something never happens, or that it can.
//!
//! A [`Spec`] states them, [`Problem::new`] adds them to the netlist as monitors, and [`Problem::decide`] gives each a
//! [`Finding`].
//!
//! ```
//! use zarf_evidence::Sources;
//! use zarf_netlist::Builder;
//! use zarf_proofs::claims::{Problem, Spec, Verdict};
//!
//! let b = Builder::new("lock");
//! let open = b.register("open", 1).init(0);
//! open.set_when(b.input("key", 8).eq(42), 1);
//!
//! let mut sources = Sources::new();
//! let spec = Spec::parse("lock.toml", "effect = 'open'\nguard = 'key == 42'", &mut sources)?;
//! let problem = Problem::new(b.finish(), &spec, &sources)?;
//! let decision = problem.decide(&zarf_smt::Options::default())?;
//! assert!(matches!(decision.findings[0].verdict, Verdict::Proved(_)));
//! # Ok::<(), zarf_evidence::Diagnostic>(())
//! ```

mod decide;
mod problem;
mod spec;
mod spec_file;
mod table;
mod vacuity;

pub use decide::{Decision, Finding, Reachable, Verdict};
pub use problem::{Goal, Part, Problem};
pub use spec::{Claim, Spec};
pub use table::{Row, Table};
