//! How small the counterexamples to dropped premises are.

use zarf_campaign::{Campaign, shrink};
use zarf_checker::{integrity, rules};
use zarf_evidence::{Premise, RuleSet};
use zarf_fuzz::{Fuzzer, Specimen};
use zarf_isa::Program;

/// As in `zarf fuzz`.
const SHRINK_ATTEMPTS: usize = 50_000;

/// The cases that it takes to find a failure, and its shrunk program.
fn counterexample(premise: &'static Premise, seed: u64) -> Option<(u64, Program)> {
    let fuzzer = Fuzzer::new().with_rules(RuleSet::mended().without(premise));
    let campaign = Campaign::new(seed, 50_000);
    let failure = campaign.run(&fuzzer, |_| {}).failure()?.clone();
    let (case, mut attempts) = (campaign.case(&fuzzer, failure.index).unwrap(), 0..SHRINK_ATTEMPTS);
    let (case, _) = shrink(&fuzzer, case, failure.violation, || attempts.next().is_some());
    let Specimen::Program(program) = case.specimen else {
        panic!("{} gives a binary", premise.name)
    };
    Some((failure.index + 1, program))
}

#[test]
#[ignore = "a measurement, which takes a minute; SEED sets its seed"]
fn nine_in_ten_shrink_to_eight_instructions() {
    let seed = std::env::var("SEED").map_or(0, |it| it.parse().unwrap());
    let (mut found, mut small) = (0, 0);
    for premise in rules::premises::ALL.iter().chain(integrity::premises::ALL) {
        let Some((cases, program)) = counterexample(premise, seed) else {
            println!("{:<20} not found", premise.name);
            continue;
        };
        println!(
            "{:<20} {cases:>6} cases {:>3} instructions",
            premise.name,
            program.instructions()
        );
        found += 1;
        if program.instructions() <= 8 {
            small += 1;
        } else {
            println!("{program}");
        }
    }
    println!("{small} of {found} have at most 8 instructions");
    assert!(10 * small >= 9 * found);
}
