//! Short campaigns. `docs/funtal.md` has the long one.

use zarf_campaign::{Campaign, Programs, shrink};
use zarf_evidence::{Calculus, Request, Verdict};
use zarf_funtal::{Generator, Program};

use crate::parse;

#[test]
fn generated_programs_are_safe_and_use_every_rule() {
    let report = Campaign::new(1, 1000).run(&Generator::new(None), |_| {});
    assert_eq!(report.failure(), None);
    for coverage in report.coverage() {
        assert_eq!(Vec::from_iter(coverage.uncovered()), [""; 0], "{}", coverage.name());
    }
}

#[test]
fn each_planted_fault_lets_a_program_go_wrong() {
    assert!(Program::PLANTS.len() >= 10);
    for &(plant, _) in Program::PLANTS {
        let (generator, campaign) = (Generator::new(Some(plant)), Campaign::new(0, 20_000));
        let report = campaign.run(&generator, |_| {});
        let failure = report.failure().unwrap_or_else(|| panic!("{plant} is not caught"));
        assert!(["progress", "preservation"].contains(&&*failure.violation.property), "{plant}");

        let (case, mut tries) = (campaign.case(&generator, failure.index).unwrap(), 0..200);
        let (smaller, _) =
            shrink(&generator, case, failure.violation.clone(), || tries.next().is_some());
        let (program, mut request) = (parse(&generator.source(&smaller)), Request::default());
        assert_eq!(program.check(&request).verdict, Verdict::Rejected, "{plant}");
        request.plant = Some(plant.to_owned());
        assert_eq!(program.check(&request).verdict, Verdict::Accepted, "{plant}");
    }
}
