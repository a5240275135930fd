//! The property `within-bound` holds, is seldom vacuous, and can fail.

use zarf_campaign::{Campaign, shrink};
use zarf_evidence::Named;
use zarf_fuzz::{Fuzzer, Planted, Specimen};
use zarf_proofs::bound::Plant;

#[test]
fn most_functions_have_a_bound_and_no_call_exceeds_it() {
    let report = Campaign::new(2, 500).run(&Fuzzer::new(), |_| {});
    assert_eq!(report.failure(), None);
    let [timed, bounded] =
        ["functions_timed", "functions_bounded"].map(|it| report.counter(it).unwrap());
    assert!(timed > 100 && bounded > timed * 3 / 4, "{bounded} of {timed}");
}

#[test]
fn each_fault_in_the_analysis_is_found_and_shrinks() {
    for &plant in Plant::ALL {
        let fuzzer = Fuzzer::new().with_planted(Some(Planted::Bound(plant)));
        let campaign = Campaign::new(1, 20_000);
        let report = campaign.run(&fuzzer, |_| {});
        let failure = report.failure().unwrap_or_else(|| panic!("{plant} is not found"));
        assert_eq!(failure.violation.property, "within-bound", "{plant}");
        let case = campaign.case(&fuzzer, failure.index).unwrap();
        let (case, _) = shrink(&fuzzer, case, failure.violation.clone(), || true);
        let Specimen::Program(program) = case.specimen else { panic!("{plant} gives a binary") };
        assert!(program.instructions() <= 12, "{plant}:\n{program}");
    }
}
