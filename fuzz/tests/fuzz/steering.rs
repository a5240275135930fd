//! Steered cases depend only on the seed and their index.

use zarf_campaign::{Campaign, Report, Shard, Subject};
use zarf_fuzz::{Fuzzer, Scope};

fn fuzzer() -> Fuzzer {
    Fuzzer::new().with_scope(Scope::Software)
}

#[test]
fn a_steered_case_does_not_depend_on_what_was_asked_before() {
    let (used, blind) = (fuzzer(), fuzzer().with_steering(false));
    used.case(3, 20_000);
    for (seed, index) in [(3, 3000), (4, 3000), (3, 3004)] {
        let case = used.case(seed, index);
        assert_eq!(case, fuzzer().case(seed, index));
        assert_ne!(case, blind.case(seed, index));
        assert_eq!(used.case(seed, index + 1), blind.case(seed, index + 1));
    }
}

#[test]
fn shards_and_jobs_give_the_same_pairs() {
    let campaign = Campaign::new(5, 2400);
    let shard = |number| campaign.clone().with_shard(Shard::new(number, 12).unwrap());
    let merged = Report::merge((1..=12).map(|it| shard(it).run(&fuzzer(), |_| {}))).unwrap();
    assert!(merged.pairs()["small_step_rule_pairs"].len() > 400);
    assert_eq!(merged, campaign.with_jobs(3).run(&fuzzer(), |_| {}));
}
