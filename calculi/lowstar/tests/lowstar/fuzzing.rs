//! Campaigns.

use zarf_campaign::{Campaign, Programs, shrink};
use zarf_evidence::Calculus;
use zarf_lowstar::{Generator, Program};

#[test]
fn generated_programs_pass_and_use_every_rule() {
    let report = Campaign::new(0, 300).with_jobs(1).run(&Generator::new(None), |_| {});
    assert!(report.failure().is_none(), "{:?}", report.failure());
    for coverage in report.coverage() {
        assert!(coverage.members().all(|(_, hits)| hits > 0), "{coverage:?}");
    }
}

#[test]
fn every_planted_fault_is_caught() {
    for (plant, _) in Program::PLANTS {
        let report = Campaign::new(0, 3000).with_jobs(1).run(&Generator::new(Some(plant)), |_| {});
        let failure = report.failure().unwrap_or_else(|| panic!("{plant} is not caught"));
        assert!(
            !["well-typed", "accepted", "no-panic"].contains(&failure.violation.property.as_str()),
            "{failure:?}"
        );
    }
}

#[test]
fn a_failure_shrinks_to_a_few_lines() {
    let (generator, campaign) =
        (Generator::new(Some("unmasked-sum")), Campaign::new(0, 3000).with_jobs(1));
    let failure = campaign.run(&generator, |_| {}).failure().unwrap().clone();
    let case = campaign.case(&generator, failure.index).unwrap();
    let source = generator.source(&shrink(&generator, case, failure.violation, || true).0);
    assert!(source.lines().count() <= 10 && source.contains('+'), "{source}");
}
