//! Campaigns on the lazy engines.

use zarf_campaign::{Campaign, test_once};
use zarf_checker::rules::premises::RECURSIVE_USE;
use zarf_evidence::{Named, RuleSet};
use zarf_fuzz::{Case, Fuzzer, Planted, Specimen};
use zarf_isa::Inputs;
use zarf_machine::lazy::Plant;

#[test]
fn each_planted_fault_is_found_on_a_case_that_passes_without_it() {
    for &plant in Plant::ALL {
        let fuzzer = Fuzzer::new().with_steering(false).with_planted(Some(Planted::Lazy(plant)));
        let campaign = Campaign::new(1, 20_000);
        let report = campaign.run(&fuzzer, |_| {});
        let failure = report.failure().unwrap_or_else(|| panic!("{plant} is not found"));
        let case = campaign.case(&fuzzer, failure.index).unwrap();
        assert_eq!(test_once(&Fuzzer::new(), &case), Ok(()), "{plant}");
    }
}

#[test]
fn a_group_that_is_typed_wrongly_faults_lazily() {
    let source = "data Box = Box Int
        fun main : Int = let rec n = not b in let rec b = Box 1 in result n";
    let case = Case::new(Specimen::Program(source.parse().unwrap()), Inputs::new(), true);
    let lax = Fuzzer::new().with_rules(RuleSet::mended().without(&RECURSIVE_USE));
    assert_eq!(test_once(&Fuzzer::new(), &case), Ok(()));
    assert_eq!(test_once(&lax, &case).unwrap_err().property, "lazy-progress");
}
