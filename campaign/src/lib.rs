//! Seeded, parallel, shrinking test campaigns. This crate knows no language: a [`Subject`] makes and
//! tests cases, and a [`Campaign`] runs them.
//!
//! A case depends only on the seed and its index, so a [`Report`] is the same for any number of jobs,
//! and the reports of shards merge to that of the whole.
//!
//! ```
//! use zarf_campaign::{Campaign, Rng, Subject, Tally, Violation, shrink};
//!
//! struct AllAreSmall;
//!
//! impl Subject for AllAreSmall {
//!     type Case = usize;
//!     type Tools = ();
//!
//!     fn tools(&self) {}
//!
//!     fn generate(&self, rng: &mut Rng) -> usize {
//!         rng.below(1000)
//!     }
//!
//!     fn test(&self, _: &mut (), case: &usize, _: &mut Tally) -> Result<(), Violation> {
//!         if *case < 900 { Ok(()) } else { Err(Violation::new("small", format!("{case} is large"))) }
//!     }
//!
//!     fn size(&self, case: &usize) -> u64 {
//!         *case as u64
//!     }
//!
//!     fn candidates(&self, &case: &usize) -> zarf_campaign::Candidates<usize> {
//!         vec![Box::new(move || case.checked_sub(1))]
//!     }
//! }
//!
//! let campaign = Campaign::new(7, 10_000).with_jobs(2);
//! let report = campaign.run(&AllAreSmall, |_| {});
//! let failure = report.failure().expect("one case in ten is large");
//! let case = campaign.case(&AllAreSmall, failure.index).expect("the generator does not panic");
//! let (smallest, _) = shrink(&AllAreSmall, case, failure.violation.clone(), || true);
//! assert_eq!(smallest, 900);
//! ```

mod panics;
mod programs;
mod report;
mod rng;
mod run;
mod shard;
mod shrink;
mod subject;
mod tally;

pub use programs::Programs;
pub use report::{Coverage, Failure, MergeError, Report, Stop};
pub use rng::Rng;
pub use run::{Campaign, Cancel, Progress};
pub use shard::{Shard, ShardError};
pub use shrink::shrink;
pub use subject::{Candidates, Subject, Violation, test_once};
pub use tally::{Counter, Measures, Pairs, Set, Tally};
