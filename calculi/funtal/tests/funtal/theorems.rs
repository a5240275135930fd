//! Short campaigns. `docs/funtal.md` has the long one.

use zarf_campaign::{Campaign, Programs, shrink, test_once};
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

/// For each planted fault, the case of seed 0 at which the search for it starts. `zarf fuzz --lang funtal --plant NAME`
/// gives one that fails at once. After a change to the generator the test only takes longer.
const STARTS: [(&str, u64); 13] = [
    ("import-keeps-registers", 1587),
    ("if0-stacks", 203),
    ("lam-stack", 30),
    ("app-argument", 784),
    ("pack-content", 181),
    ("marker-kept", 8679),
    ("st-ref", 2643),
    ("st-type", 2508),
    ("jump-stack", 324),
    ("jump-registers", 3261),
    ("call-stack", 455),
    ("ret-stack", 733),
    ("halt-result", 24),
];

#[test]
fn each_planted_fault_lets_a_program_go_wrong() {
    assert!(Program::PLANTS.iter().map(|it| it.0).eq(STARTS.map(|it| it.0)));
    for (plant, start) in STARTS {
        let (generator, cases) = (Generator::new(Some(plant)), 100_000);
        let failing = |index| {
            let case = Campaign::new(0, cases).case(&generator, index).unwrap();
            test_once(&generator, &case).err().map(|violation| (case, violation))
        };
        let (case, violation) = (start..cases).find_map(failing).expect(plant);
        assert!(["progress", "preservation"].contains(&&*violation.property), "{plant}");

        let mut tries = 0..100;
        let (smaller, _) = shrink(&generator, case, violation, || tries.next().is_some());
        let (program, mut request) = (parse(&generator.source(&smaller)), Request::default());
        assert_eq!(program.check(&request).verdict, Verdict::Rejected, "{plant}");
        request.plant = Some(plant.to_owned());
        assert_eq!(program.check(&request).verdict, Verdict::Accepted, "{plant}");
    }
}
