//! Generated programs, and the properties that they must have.

mod expressions;
mod marked;
mod statements;
mod writer;

use zarf_campaign::{Candidates, Counter, Measures, Programs, Rng, Set, Subject, Tally, Violation};
use zarf_evidence::{Calculus, Diagnostic, Named, Request, Sources};

use crate::build::Build;
use crate::check::premises;
use crate::inputs::Dice;
use crate::leak::{MOST_EVENTS, Pair};
use crate::plant::Plant;
use crate::run::{Fault, Input, Level, Observer, Run, Stop};
use crate::{Program, cflat, passes, reference};

/// The reference interpreter's fuel. The other levels get much more, and so must end if it does.
const FUEL: u64 = 30_000;
const AMPLE_FUEL: u64 = 500 * FUEL;

/// Makes Low* programs, and compares their three levels and their traces under different secrets.
pub struct Generator {
    plant: Option<String>,
    measures: Measures,
    /// The rules of λow*, of C♭ and of the compiler.
    rules: [Set; 3],
    counters: Counters,
}

struct Counters {
    instructions: Counter,
    accepted: Counter,
    faults: Counter,
    cut_off: Counter,
    confirmed: Counter,
    leaks: Counter,
}

/// A program, and the arguments of its `main`.
#[derive(Clone, Debug)]
pub struct Case {
    marked: String,
    arguments: Vec<String>,
    /// Whether it may break a premise on purpose.
    careless: bool,
    /// Of the other secrets.
    seed: u64,
}

fn names<R: Named>() -> impl Iterator<Item = &'static str> {
    R::ALL.iter().map(|rule| rule.name())
}

fn hit(tally: &mut Tally, set: Set, bits: u64) {
    (0..64).filter(|bit| bits >> bit & 1 == 1).for_each(|bit| tally.hit(set, bit));
}

fn broke(property: &'static str) -> impl Fn(Diagnostic) -> Violation {
    move |error| Violation::new(property, error.message())
}

impl Programs for Generator {
    fn new(plant: Option<&str>) -> Self {
        let mut measures = Measures::new();
        let rules = [
            measures.set("λow* rules", names::<reference::Rule>()),
            measures.set("C♭ rules", names::<cflat::interpreter::Rule>()),
            measures.set("translation rules", names::<passes::Rule>()),
        ];
        let counters = Counters {
            instructions: measures.counter("instructions"),
            accepted: measures.counter("accepted"),
            faults: measures.counter("faults"),
            cut_off: measures.counter("out_of_fuel"),
            confirmed: measures.counter("confirmed_constant_time"),
            leaks: measures.counter("rejected_and_leaking"),
        };
        Generator { plant: plant.map(String::from), measures, rules, counters }
    }

    fn source(&self, case: &Case) -> String {
        marked::plain(&case.marked)
    }

    fn request(&self, case: &Case) -> Request {
        let mut request = Request::default();
        (request.call, request.arguments) = (Some("main".to_owned()), case.arguments.clone());
        request.plant.clone_from(&self.plant);
        request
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
        writer::write(rng)
    }

    fn test(&self, (): &mut (), case: &Case, tally: &mut Tally) -> Result<(), Violation> {
        let (mut sources, request) = (Sources::new(), self.request(case));
        let file = sources.add("case.low", self.source(case));
        let program = Program::parse(&sources, file).map_err(broke("well-typed"))?;
        let checked = program.checked().map_err(broke("well-typed"))?;
        let objections =
            Vec::from_iter(Program::objections(checked, Plant::named(self.plant.as_deref())));
        if let Some(objection) = objections.first().filter(|_| !case.careless) {
            return Err(Violation::new("accepted", objection.message()));
        }
        let build = program.build(&request).map_err(broke("well-typed"))?;
        let input = program.input(&request).map_err(broke("well-typed"))?;
        let compiled = build.compiled().map_err(broke("valid"))?;
        tally.add(self.counters.instructions, compiled.spans.len() as u64);
        tally.add(self.counters.accepted, objections.is_empty().into());
        hit(tally, self.rules[2], build.passes.borrow().used);

        // The levels need not agree on what a dangling buffer holds.
        let lifetimes = [&premises::RETURN, &premises::STORE, &premises::ASSIGN];
        let may_dangle =
            objections.iter().any(|it| it.premise().is_some_and(|it| lifetimes.contains(&it)));
        if !may_dangle {
            self.compare_levels(&build, &input, tally)?;
        }
        let is_confirmed = build.confirm(compiled).is_ok();
        tally.add(self.counters.confirmed, (is_confirmed && objections.is_empty()).into());
        let twin =
            Dice::default().twin(build.module(), &input, true, &mut Rng::for_case(case.seed, 0));
        let inputs = [input, twin];
        let levels = if objections.is_empty() { Level::ALL } else { &[Level::Wasm] };
        for &level in levels {
            let run =
                |kept| Pair::run(&build, level, &inputs, 10 * FUEL, kept).map_err(broke("valid"));
            if !run(0)?.leaks() {
                continue;
            }
            let (property, what) = match (objections.is_empty(), is_confirmed) {
                (true, _) => ("constant-time", "an accepted program"),
                (false, true) => ("taint-analysis", "a confirmed module"),
                (false, false) => {
                    tally.add(self.counters.leaks, 1);
                    break;
                }
            };
            return Err(Violation::new(
                property,
                format!("{what} leaks {}", run(MOST_EVENTS)?.describe()),
            ));
        }
        Ok(())
    }

    fn size(&self, case: &Case) -> u64 {
        case.marked.len() as u64
    }

    fn candidates(&self, case: &Case) -> Candidates<Case> {
        let shared = std::rc::Rc::new(case.clone());
        let candidate = |(whole, with): (std::ops::Range<usize>, std::ops::Range<usize>)| {
            let case = shared.clone();
            Box::new(move || {
                let mut smaller = (*case).clone();
                smaller.marked.replace_range(whole.clone(), &case.marked[with.clone()]);
                Some(smaller)
            }) as Box<dyn Fn() -> Option<Case>>
        };
        marked::replacements(&case.marked).into_iter().map(candidate).collect()
    }
}

impl Generator {
    fn compare_levels(
        &self,
        build: &Build,
        input: &Input,
        tally: &mut Tally,
    ) -> Result<(), Violation> {
        let module = build.module();
        let mut run = |level: Level, fuel| {
            let mut observer = Observer::new(Some(fuel));
            let run = build.run(level, input, &mut observer).map_err(broke("valid"))?;
            hit(tally, self.rules[level.index()], observer.rules);
            Ok::<Run, Violation>(run)
        };
        let expected = run(Level::Lowstar, FUEL)?;
        if let Err(Stop::Fault(Fault::DanglingBuffer, _, message)) = &expected.result {
            return Err(Violation::new("lifetimes", message));
        }
        for level in [Level::Cflat, Level::Wasm].into_iter().filter(|_| expected.ended()) {
            let found = run(level, AMPLE_FUEL)?;
            let [one, other] = [&expected, &found].map(|run| run.show_result(module, input));
            if one != other {
                return Err(Violation::new(
                    "same-result",
                    format!("{one} (lowstar) against {other} ({level})"),
                ));
            }
            if expected.memory != found.memory {
                let [one, other] = [&expected, &found].map(|run| run.show_memory(module, input));
                let ((name, one), (_, other)) =
                    one.into_iter().zip(other).find(|(a, b)| a != b).unwrap_or_default();
                let message =
                    format!("`{name}` is {one:.200} (lowstar) against {other:.200} ({level})");
                return Err(Violation::new("same-memory", message));
            }
        }
        tally.add(self.counters.faults, matches!(expected.result, Err(Stop::Fault(..))).into());
        tally.add(self.counters.cut_off, (!expected.ended()).into());
        Ok(())
    }
}
