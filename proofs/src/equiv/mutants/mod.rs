//! A campaign against the prover: a mutant that behaves differently is never `equivalent`.
//!
//! Random tests find most differences at once, and would hide a prover that believes anything. So here each prover
//! works alone, and the tests are the judge.

mod mutate;

use std::time::Duration;

use zarf_campaign::{Counter, Measures, Rng, Subject, Tally, Violation};
use zarf_checker::rules;
use zarf_evidence::RuleSet;
use zarf_isa::{FunctionId, Program};

use super::clock::Clock;
use super::concrete::{Runner, Sampler, Tester};
use super::search::{Job, Way};
use super::types::Ty;
use super::{Flaw, Verdict, calls, jobs};

const LAWS: &str = include_str!("laws.zarf");
const TESTS: usize = 200;
const FUEL: u64 = 2_000;
/// What the judge may need, for runs of [`FUEL`] calls inside one another.
const STACK_BYTES: usize = 64 << 20;
/// Each prover has only its first round, which takes far less.
const TIME_PER_PROVER: Duration = Duration::from_secs(60);

/// Pairs of a function and a mutant, as the subject of a campaign.
pub struct Mutants<G> {
    generate: G,
    laws: Program,
    flaw: Option<Flaw>,
    measures: Measures,
    /// Mutants that give another result, that loop, that seem alike, and that are proved so.
    counters: [Counter; 4],
}

/// A case of [`Mutants`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mutant {
    /// A well-typed program that holds both functions.
    pub program: Program,
    /// The function, and its mutant.
    pub functions: [FunctionId; 2],
}

impl<G: Fn(&mut Rng) -> Program + Sync> Mutants<G> {
    /// Half of the cases come from true laws. The rest come from `generate`, which makes well-typed programs without I/O.
    pub fn new(generate: G) -> Mutants<G> {
        let mut measures = Measures::new();
        let names = ["other_result", "other_finishing", "seemingly_alike", "proved_alike"];
        let counters = names.map(|it| measures.counter(it));
        Mutants {
            generate,
            laws: LAWS.parse().expect("it is a program"),
            flaw: None,
            measures,
            counters,
        }
    }

    /// Plants a fault in the prover.
    #[must_use]
    pub fn with_flaw(self, flaw: Option<Flaw>) -> Mutants<G> {
        Mutants { flaw, ..self }
    }

    fn is_proved(&self, case: &Mutant, way: Way) -> bool {
        let jobs = vec![Job { ways: vec![way], greatest_effort: 0 }];
        let verdict = jobs::race(&case.program, case.functions, jobs, TIME_PER_PROVER, self.flaw);
        matches!(verdict, Ok(Verdict::Equivalent(_)))
    }
}

impl<G: Fn(&mut Rng) -> Program + Sync> Subject for Mutants<G> {
    type Case = Mutant;
    type Tools = ();

    fn measures(&self) -> Measures {
        self.measures.clone()
    }

    fn tools(&self) {}

    fn generate(&self, rng: &mut Rng) -> Mutant {
        let is_law = rng.one_in(2);
        let original = if is_law { self.laws.clone() } else { (self.generate)(rng) };
        let count = original.functions.len() as u32;
        let eligible =
            (0..count).filter(|&at| !is_law || original[FunctionId(at)].name.ends_with("_a"));
        let first = *rng.pick(&eligible.collect::<Vec<_>>()).expect("there are functions");
        let functions = [first, count + first + u32::from(is_law)].map(FunctionId);
        let doubled = mutate::doubled(&original);
        let reached = calls::reachable(&doubled, functions[1]);
        let mut attempts = (0..20).map(|_| {
            let (mut program, changed) = (doubled.clone(), reached[rng.below(reached.len())].0);
            let change = if rng.one_in(6) { mutate::add_dead_let } else { mutate::mutate };
            change(&mut program, changed, rng);
            program
        });
        let is_sound = |it: &Program| {
            *it != doubled && rules::check(it, Default::default(), &RuleSet::mended()).is_ok()
        };
        Mutant { program: attempts.find(is_sound).unwrap_or(doubled.clone()), functions }
    }

    fn test(&self, (): &mut (), case: &Mutant, tally: &mut Tally) -> Result<(), Violation> {
        let [other_result, other_finishing, alike, proved] = self.counters;
        let (counter, difference) = stacker::grow(STACK_BYTES, || {
            let clock = Clock::new(Duration::MAX);
            match Tester::new(&case.program, case.functions).test(TESTS, FUEL, &clock, &clock) {
                Some(it) => (other_result, Some(format!("they differ on {:?}", it.arguments))),
                None if only_the_mutant_loops(case) => {
                    (other_finishing, Some("only the mutant loops".to_owned()))
                }
                None => (alike, None),
            }
        });
        tally.add(counter, 1);
        let prover =
            [Way::Execution, Way::Induction].into_iter().find(|&way| self.is_proved(case, way));
        match (prover, difference) {
            (Some(way), Some(difference)) => {
                let way = format!("{way:?}").to_lowercase();
                Err(Violation::new(
                    "mutants-differ",
                    format!("{way} proves them equivalent, but {difference}"),
                ))
            }
            (prover, _) => {
                tally.add(proved, prover.is_some().into());
                Ok(())
            }
        }
    }
}

/// Whether on some arguments the function finishes and its mutant certainly does not: the mutant finishes only
/// when `spin` is made to return, so it calls `spin`.
fn only_the_mutant_loops(&Mutant { ref program, functions }: &Mutant) -> bool {
    let (disarmed, mut sampler) = (mutate::disarmed(program), Sampler::new(program, functions));
    let parameters = Ty::of_function(program, functions[0]).spine().0;
    (0..TESTS).filter_map(|number| sampler.values(&parameters, number % 4)).any(|arguments| {
        let finishes =
            |program, function| Runner::new(program, FUEL).run(function, &arguments).is_some();
        finishes(program, functions[0])
            && finishes(&disarmed, functions[1])
            && !finishes(program, functions[1])
    })
}
