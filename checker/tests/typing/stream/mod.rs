//! Tests of the streaming checker.

mod capacity;
mod images;
mod plants;
mod programs;

use zarf_checker::{Accepted, Options, Refusal, stream};
use zarf_evidence::RuleSet;
use zarf_isa::{Binary, assemble};

fn lazy() -> Options {
    Options::default().with_lazy(true)
}

fn binary(text: &str) -> Binary {
    assemble(&crate::load(text, &RuleSet::default()).0).unwrap()
}

fn check(text: &str) -> Result<Accepted, Refusal> {
    stream::check_binary(&binary(text), lazy())
}
