//! The theorems, tested on generated programs.

mod control;
mod functional;
mod maker;
mod mutate;
mod point;
mod shrink;
mod words;

use std::ops::ControlFlow;

use zarf_campaign::{Candidates, Counter, Measures, Programs, Rng, Set, Subject, Tally, Violation};
use zarf_evidence::Named;

use crate::check::{self, Checker, Typing};
use crate::ending::{Run, Stop};
use crate::fast::{self, Code};
use crate::small::{self, Translation, safety};
use crate::syntax::{Expr, parse, size};

/// The most steps of the small-step machine on a program that is accepted, and on one that is not.
const FUEL: u64 = 3000;
const UNCHECKED_FUEL: u64 = 100;

/// Generates well-typed mixed programs and near misses, and holds them to these properties.
///
/// | property | what must hold |
/// |---|---|
/// | `parses` | the program's text parses |
/// | `accepted` | the checker accepts a program that was not changed |
/// | `progress` | an accepted program is never stuck |
/// | `preservation` | each state of its run has the program's type |
/// | `agreement` | the fast evaluator ends as the small-step machine does |
pub struct Generator {
    plant: Option<String>,
    measures: Measures,
    typing_rules: Set,
    reductions: Set,
    translations: Set,
    instructions: Counter,
    steps: Counter,
    near_misses: [Counter; 2],
}

/// A generated program.
#[derive(Clone)]
pub struct Case {
    program: Expr,
    /// Whether it may be ill typed.
    is_near_miss: bool,
}

fn names<T: Named>() -> impl Iterator<Item = &'static str> {
    T::ALL.iter().map(|member| member.name())
}

fn hit_bits(tally: &mut Tally, set: Set, bits: u64) {
    (0..64).filter(|bit| bits >> bit & 1 == 1).for_each(|member| tally.hit(set, member));
}

impl Programs for Generator {
    fn new(plant: Option<&str>) -> Generator {
        let mut measures = Measures::new();
        Generator {
            plant: plant.map(str::to_owned),
            typing_rules: measures.set("typing rules", names::<check::Rule>()),
            reductions: measures.set("reductions", names::<small::Rule>()),
            translations: measures.set("value translations", names::<Translation>()),
            instructions: measures.counter("instructions"),
            steps: measures.counter("steps"),
            near_misses: ["near misses rejected", "near misses accepted"]
                .map(|name| measures.counter(name)),
            measures,
        }
    }

    fn source(&self, case: &Case) -> String {
        format!("{}\n", case.program)
    }
}

impl Generator {
    fn run(&self, program: &Expr, typing: &Typing, tally: &mut Tally) -> Result<Run, Violation> {
        let mut machine = small::Machine::new(program);
        let run = safety::run(&mut machine, (typing, self.plant.as_deref()), FUEL, |reduction| {
            tally.hit(self.reductions, reduction.rule.index());
            ControlFlow::Continue(())
        });
        hit_bits(tally, self.translations, machine.memory.translations);
        tally.add(self.steps, machine.steps);
        run.map_err(|broken| Violation::new(broken.property, broken.message))
    }
}

impl Subject for Generator {
    type Case = Case;
    type Tools = ();

    fn measures(&self) -> Measures {
        self.measures.clone()
    }

    fn tools(&self) {}

    fn generate(&self, rng: &mut Rng) -> Case {
        let (program, is_near_miss) = (maker::program(rng), rng.one_in(2));
        Case {
            program: if is_near_miss { mutate::mutate(&program, rng) } else { program },
            is_near_miss,
        }
    }

    /// It is the text that is tested, so that a saved counterexample is what failed.
    fn test(&self, (): &mut (), case: &Case, tally: &mut Tally) -> Result<(), Violation> {
        let program = parse(&self.source(case), None)
            .map_err(|error| Violation::new("parses", error.message()))?;
        tally.add(self.instructions, size(&program));
        let (code, mut checker) = (Code::new(&program), Checker::new(self.plant.as_deref()));
        let checked = checker.program(&program);
        tally.add(self.near_misses[usize::from(checked.is_ok())], u64::from(case.is_near_miss));
        let typing = match checked {
            Ok(typing) => typing,
            Err(_) if case.is_near_miss => {
                // Unchecked, it may end in any way but a panic.
                small::Machine::new(&program)
                    .run(Some(UNCHECKED_FUEL), |_, _| ControlFlow::Continue(()));
                fast::run(&code, Some(UNCHECKED_FUEL));
                return Ok(());
            }
            Err(rejection) => return Err(Violation::new("accepted", rejection.message)),
        };
        hit_bits(tally, self.typing_rules, checker.used);
        let small = self.run(&program, &typing, tally)?;
        // The fast evaluator never takes more steps, so if the machine is done, it must be.
        let fast = fast::run(&code, Some(FUEL));
        let is_cut_off =
            small.ending == Err(Stop::OutOfFuel) && !matches!(fast.ending, Err(Stop::Fault(_)));
        if is_cut_off || small.ending == fast.ending {
            return Ok(());
        }
        Err(Violation::new(
            "agreement",
            format!("small gives {}, and fast {}", small.outcome().summary, fast.outcome().summary),
        ))
    }

    fn size(&self, case: &Case) -> u64 {
        self.source(case).len() as u64
    }

    fn candidates(&self, case: &Case) -> Candidates<Case> {
        let candidate = |cut| -> Box<dyn Fn() -> Option<Case>> {
            let program = case.program.clone();
            Box::new(move || Some(Case { program: shrink::cut(&program, cut), is_near_miss: true }))
        };
        (0..shrink::count(&case.program)).map(candidate).collect()
    }
}
