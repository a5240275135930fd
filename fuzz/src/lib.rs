//! Generators, mutators and properties for Zarf. [`Settings`] makes well-typed programs, [`near_miss`] and
//! [`mutant`] damage them, and a [`Fuzzer`] tests each [`Property`] on all three kinds in a campaign.
//!
//! ```
//! use zarf_campaign::Campaign;
//! use zarf_checker::rules::premises::EXHAUSTIVE;
//! use zarf_evidence::RuleSet;
//! use zarf_fuzz::Fuzzer;
//!
//! assert_eq!(Campaign::new(1, 20).run(&Fuzzer::new(), |_| {}).failure(), None);
//!
//! let lax = Fuzzer::new().with_rules(RuleSet::mended().without(&EXHAUSTIVE));
//! let report = Campaign::new(1, 5000).run(&lax, |_| {});
//! assert_eq!(report.failure().map(|it| it.violation.property.as_str()), Some("progress"));
//! ```

mod case;
mod draft;
mod features;
mod fuzzer;
mod generate;
mod hunt;
mod image;
mod integrity;
mod measures;
mod near_miss;
mod planted;
mod properties;
mod shrink;
mod steer;
mod terms;
mod user;

pub use case::{Case, Specimen};
pub use features::Features;
pub use fuzzer::{Fuzzer, Scope};
pub use generate::Settings;
pub use hunt::cases_to_find;
pub use image::{mutant, reencode};
pub use integrity::labelled;
pub use measures::Summary;
pub use near_miss::near_miss;
pub use planted::Planted;
pub use properties::{Property, Tools};
pub use user::{Argument, Outcomes, UserProperty};
