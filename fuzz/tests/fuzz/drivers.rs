//! Every property, driven by proptest, by quickcheck and by a campaign.

use proptest::prelude::{any, prop};
use proptest::test_runner::{Config, RngAlgorithm, TestCaseError, TestError, TestRng, TestRunner};
use quickcheck::{Arbitrary, Gen, QuickCheck, TestResult};
use zarf_campaign::{Campaign, Rng, Subject, Violation};
use zarf_checker::rules::premises::INTEGER_ELSE;
use zarf_evidence::RuleSet;
use zarf_fuzz::{Case, Fuzzer, Settings, Specimen, Summary, Tools};

thread_local! {
    static TOOLS: std::cell::RefCell<Tools> = Fuzzer::new().tools().into();
}

fn test(fuzzer: &Fuzzer, case: &Case) -> Result<(), Violation> {
    TOOLS.with_borrow_mut(|tools| fuzzer.test(tools, case, &mut fuzzer.measures().tally()))
}

/// Proptest chooses the size of a case and its inputs, and shrinks those.
fn by_proptest(rules: RuleSet) -> Result<(), TestError<(usize, u64, Vec<i32>)>> {
    let config = Config { cases: 400, failure_persistence: None, ..Config::default() };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let strategy = (0..200usize, any::<u64>(), prop::collection::vec(any::<i32>(), 0..6));
    runner.run(&strategy, |(instructions, seed, words)| {
        let mut settings = Settings::default();
        settings.instructions = instructions;
        let fuzzer = Fuzzer::new().with_settings(settings).with_rules(rules.clone());
        let mut case = fuzzer.generate(&mut Rng::for_case(seed, 0));
        case.inputs.feed(0, words);
        test(&fuzzer, &case).map_err(|violation| TestCaseError::fail(violation.to_string()))
    })
}

#[test]
fn proptest_finds_nothing_until_a_premise_is_dropped() {
    by_proptest(RuleSet::mended()).unwrap();
    let failure = by_proptest(RuleSet::mended().without(&INTEGER_ELSE)).unwrap_err();
    assert!(failure.to_string().contains("no-branch-for-integer"), "{failure}");
}

/// Quickcheck shrinks the case itself, by the fuzzer's candidates.
#[derive(Clone, Debug)]
struct Drawn<const LAX: bool>(Case);

fn fuzzer(lax: bool) -> Fuzzer {
    Fuzzer::new().with_rules(if lax {
        RuleSet::mended().without(&INTEGER_ELSE)
    } else {
        RuleSet::mended()
    })
}

impl<const LAX: bool> Arbitrary for Drawn<LAX> {
    fn arbitrary(random: &mut Gen) -> Self {
        Drawn(
            fuzzer(LAX)
                .generate(&mut Rng::for_case(u64::arbitrary(random), u64::arbitrary(random))),
        )
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let fuzzer = fuzzer(LAX);
        let (size, candidates) = (fuzzer.size(&self.0), fuzzer.candidates(&self.0));
        let cases = candidates.into_iter().filter_map(|candidate| candidate());
        Box::new(cases.filter(move |case| fuzzer.size(case) < size).map(Drawn))
    }
}

fn by_quickcheck<const LAX: bool>() -> Result<u64, TestResult> {
    let property: fn(Drawn<LAX>) -> TestResult =
        |Drawn(case)| match (test(&fuzzer(LAX), &case), &case.specimen) {
            (Ok(()), _) => TestResult::passed(),
            (Err(violation), Specimen::Program(program)) => {
                TestResult::error(format!("{violation} in {program}"))
            }
            (Err(violation), _) => TestResult::error(violation.to_string()),
        };
    QuickCheck::new().rng(Gen::from_size_and_seed(100, 1)).tests(400).quicktest(property)
}

#[test]
fn quickcheck_finds_nothing_until_a_premise_is_dropped() {
    assert_eq!(by_quickcheck::<false>().unwrap(), 400);
    let failure = format!("{:?}", by_quickcheck::<true>().unwrap_err());
    assert!(failure.contains("no-branch-for-integer at `case 0`"), "{failure}");
}

#[test]
fn a_campaign_passes_and_covers_everything() {
    let report = Campaign::new(1, 2500).with_jobs(2).run(&Fuzzer::new(), |_| {});
    assert_eq!(report.failure(), None);
    assert_eq!(report.coverage().len(), 7);
    for set in report.coverage() {
        assert_eq!(set.uncovered().collect::<Vec<_>>(), [""; 0], "{}", set.name());
    }
    let summary = Summary::of(&report);
    assert!(summary.mean_instructions > Some(50.0) && summary.cut_off < Some(0.01), "{summary:?}");
    for kind in ["near_misses", "binaries"] {
        let (all, accepted) =
            (report.counter(kind).unwrap(), report.counter(&format!("{kind}_accepted")).unwrap());
        assert!(all / 10 < accepted && accepted < all / 2, "{accepted} of {all} {kind}");
    }
}

#[test]
fn a_case_does_not_depend_on_the_job_that_tests_it() {
    let run = |jobs| Campaign::new(2, 150).with_jobs(jobs).run(&Fuzzer::new(), |_| {});
    assert_eq!(run(1), run(3));
}
