//! Planted faults are found, and shrink.

use zarf_campaign::{Campaign, Candidates, Rng, Subject, Tally, Violation, shrink, test_once};
use zarf_checker::rules::premises::{self, *};
use zarf_checker::stream;
use zarf_evidence::{Premise, RuleSet, Sources};
use zarf_fuzz::{Case, Fuzzer, Planted, Specimen, cases_to_find};
use zarf_isa::{Inputs, flaws};

/// Premises that take too many cases for a test, or whose loss does a strict run no harm.
const ELUSIVE: [&Premise; 7] = [
    &TYPED_CONSTRUCTOR,
    &FIELD_VARIABLES,
    &TYPE_ARITY,
    &RECURSIVE_USE,
    &OWN_CONSTRUCTORS,
    &SAME_DATA,
    &RIGID_DISTINCT,
];

fn smallest(subject: &impl Subject<Case = Case>, name: &str) -> (Case, Violation) {
    let campaign = Campaign::new(1, 20_000);
    let report = campaign.run(subject, |_| {});
    let failure = report.failure().unwrap_or_else(|| panic!("{name} is not found"));
    shrink(
        subject,
        campaign.case(subject, failure.index).unwrap(),
        failure.violation.clone(),
        || true,
    )
}

fn through_its_file(case: &Case, rules: &RuleSet) -> Case {
    let path = format!("failure.{}", case.specimen.extension());
    let specimen =
        Specimen::load(&mut Sources::new(), path.as_ref(), case.specimen.to_bytes(), rules);
    Case::new(specimen.unwrap(), case.inputs.clone(), case.lazy)
}

#[test]
fn flaws_and_dropped_premises_shrink_to_a_few_instructions_that_replay() {
    let dropped = premises::ALL.iter().filter(|premise| !ELUSIVE.contains(premise));
    let dropped = dropped.map(|premise| (premise.name, RuleSet::mended().without(premise)));
    let of_integrity = [&flaws::PORTS, &flaws::VARIANCE];
    let printed = flaws::ALL.iter().filter(|flaw| !of_integrity.contains(flaw));
    let printed = printed.map(|flaw| (flaw.name, RuleSet::mended().with_flaw(flaw)));
    for (name, rules) in dropped.chain(printed) {
        let fuzzer = Fuzzer::new().with_rules(rules.clone());
        let (case, violation) = smallest(&fuzzer, name);
        let Specimen::Program(program) = &case.specimen else { panic!("{name} gives a binary") };
        assert!(
            program.instructions() <= 8 && violation.property != Violation::NO_PANIC,
            "{name}: {violation}\n{program}"
        );
        let again = test_once(&fuzzer, &through_its_file(&case, &rules));
        assert_eq!(again.map_err(|it| it.property), Err(violation.property), "{name}\n{program}");
    }
}

#[test]
fn preservation_sees_what_no_fault_shows() {
    let failure = |premise, source: &str| {
        let case = Case::new(Specimen::Program(source.parse().unwrap()), Inputs::new(), false);
        assert_eq!(test_once(&Fuzzer::new(), &case), Ok(()));
        test_once(&Fuzzer::new().with_rules(RuleSet::mended().without(premise)), &case)
            .unwrap_err()
            .to_string()
    };
    assert_eq!(
        failure(&RESULT_TYPE, "fun main : Int = result not"),
        "preservation: after step 3 (result-final), `main` returns `<fun>`, which is no `Int`"
    );
    let two_ways =
        "fun both (x : a) (y : a) : Int = result 0  fun main : Int = result (both 1 not)";
    assert!(failure(&ARGUMENT_TYPE, two_ways).ends_with("a variable of type `a` holds `<fun>`"));
}

/// Stands for a checker of binaries that is wrong whenever the real one says this.
struct Blind(Fuzzer, &'static str);

impl Subject for Blind {
    type Case = Case;
    type Tools = ();

    fn tools(&self) {}

    fn generate(&self, rng: &mut Rng) -> Case {
        self.0.generate(rng)
    }

    fn test(&self, _: &mut (), case: &Case, _: &mut Tally) -> Result<(), Violation> {
        let Specimen::Image(image) = &case.specimen else { return Ok(()) };
        match stream::check(image, Default::default()) {
            Err(refusal) if refusal.to_string().contains(self.1) => {
                Err(Violation::new("blind", self.1))
            }
            _ => Ok(()),
        }
    }

    fn size(&self, case: &Case) -> u64 {
        self.0.size(case)
    }

    fn candidates(&self, case: &Case) -> Candidates<Case> {
        self.0.candidates(case)
    }
}

#[test]
fn binaries_shrink_too() {
    for cause in ["no argument", "no field", "locals", "entry", "image", "skip"] {
        let (case, _) = smallest(&Blind(Fuzzer::new(), cause), cause);
        let Specimen::Image(image) = &case.specimen else { panic!("{cause} gives a program") };
        assert!(image.len() <= 48, "{cause}: {image:08x?}");
        assert_eq!(through_its_file(&case, &RuleSet::mended()).specimen, case.specimen);
    }
}

#[test]
fn no_fault_of_the_assembler_a_checker_or_the_strict_machine_survives() {
    let parts = ["asm", "rules", "stream", "beu", "interpreter", "strict"];
    let faults: Vec<_> = Planted::all().filter(|it| parts.contains(&it.names().0)).collect();
    assert!(faults.len() >= 80);
    for (fault, cases) in faults.iter().zip(cases_to_find(&faults, 0, 100_000)) {
        assert!(cases.is_some(), "{fault} survives");
    }
}

#[test]
fn the_cases_to_find_a_fault_are_those_of_its_campaign() {
    for name in ["asm:variable-order", "rules:rigid", "stream:header-arity", "beu:dropped-parts"] {
        let fault: Planted = name.parse().unwrap();
        let report = Campaign::new(2, 20_000).run(&Fuzzer::new().with_planted(Some(fault)), |_| {});
        assert_eq!(cases_to_find(&[fault], 2, 20_000), [Some(report.cases())], "{fault}");
        assert_eq!(cases_to_find(&[fault], 2, report.cases() - 1), [None], "{fault}");
    }
}
