//! From arguments that may tell two functions apart to a witness: tried, shrunk, and handed to the replay.

use zarf_isa::{ConstructorId, FunctionId, Program};

use super::{Runner, Sampler, Value, shrink, source};
use crate::equiv::Witness;
use crate::equiv::clock::Clock;

use crate::equiv::types::{Ty, fields};

const AMPLE_FUEL: u64 = 100_000;
/// The most shrunk arguments tried.
const MOST_SHRINKS: usize = 20_000;
/// The most applications in looking into a function that a result holds, one inside another.
const DEEPEST_PROBE: usize = 4;

/// One step into a result, towards a difference that printing would not show.
#[derive(Clone, Debug)]
pub(super) enum Step {
    Field(ConstructorId, usize),
    Apply(Value),
    /// The last step: one of the two is made by this constructor.
    Is(ConstructorId),
}

pub(in crate::equiv) struct Tester<'p> {
    program: &'p Program,
    functions: [FunctionId; 2],
    /// These go on through a result that is a function.
    parameters: Vec<Ty>,
    result: Ty,
    sampler: Sampler<'p>,
    samples: usize,
    /// Whether each function has failed to finish, with ample fuel, where the other did.
    pub(in crate::equiv) lags: [bool; 2],
}

impl<'p> Tester<'p> {
    pub(in crate::equiv) fn new(program: &'p Program, functions: [FunctionId; 2]) -> Tester<'p> {
        let (parameters, result) = Ty::of_function(program, functions[0]).ground().spine();
        let sampler = Sampler::new(program, functions);
        Tester { program, functions, parameters, result, sampler, samples: 0, lags: [false; 2] }
    }

    pub(in crate::equiv) fn any_value(&mut self, ty: &Ty) -> Option<Value> {
        self.sampler.values(std::slice::from_ref(ty), 0)?.pop()
    }

    /// Tries this many more random arguments, within `slice`. Shrinking has all of `clock`.
    pub(in crate::equiv) fn test(
        &mut self,
        count: usize,
        fuel: u64,
        slice: &Clock,
        clock: &Clock,
    ) -> Option<Witness> {
        for _ in 0..if self.parameters.is_empty() { 8 } else { count } {
            if slice.is_up() {
                break;
            }
            self.samples += 1;
            let size =
                [0, 1, 2, 3, 2, 4, 6, 3, 10, 5, 20, 70][self.samples % 12].min(self.samples / 4);
            let Some(arguments) = self.sampler.values(&self.parameters, size) else { continue };
            match self.results(&arguments, fuel) {
                [Some(a), Some(b)] => {
                    if let Some(steps) = self.difference(&a, &b, fuel) {
                        return self.witness(arguments, steps, fuel, clock);
                    }
                }
                [None, None] => {}
                [first, _] => self.lags[usize::from(first.is_some())] |= fuel >= AMPLE_FUEL,
            }
        }
        None
    }

    /// Tries data whose size is an integer that the functions mention, which random data seldom has.
    pub(in crate::equiv) fn test_sizes(&mut self, slice: &Clock, clock: &Clock) -> Option<Witness> {
        self.parameters.iter().any(|it| it.holds_recursive_data(self.program)).then_some(())?;
        let sizes = self.sampler.telling_sizes().into_iter();
        let samples = sizes.flat_map(|size| [(size, 0), (size, 1)]);
        samples.take_while(|_| !slice.is_up()).find_map(|(size, filling)| {
            let arguments = self.sampler.filled(&self.parameters, size, filling)?;
            self.confirm(arguments, AMPLE_FUEL, clock)
        })
    }

    /// Tries arguments that a solver suggests.
    pub(in crate::equiv) fn confirm(
        &mut self,
        arguments: Vec<Value>,
        fuel: u64,
        clock: &Clock,
    ) -> Option<Witness> {
        let [a, b] = self.results(&arguments, fuel);
        let steps = self.difference(&a?, &b?, fuel)?;
        self.witness(arguments, steps, fuel, clock)
    }

    fn results(&self, arguments: &[Value], fuel: u64) -> [Option<Value>; 2] {
        self.functions.map(|it| Runner::new(self.program, fuel).run(it, arguments))
    }

    /// How to see that two results differ: no steps if they print differently.
    fn difference(&mut self, a: &Value, b: &Value, fuel: u64) -> Option<Vec<Step>> {
        let (ty, mut runner) = (self.result.clone(), Runner::new(self.program, fuel));
        if self.compare(&ty, [a, b], 0, &mut runner).is_some() {
            return Some(Vec::new());
        }
        let mut steps = self.compare(&ty, [a, b], DEEPEST_PROBE, &mut runner)?;
        steps.reverse();
        Some(steps)
    }

    /// The steps to a difference, last first, with at most `probes` applications.
    fn compare(
        &mut self,
        ty: &Ty,
        pair: [&Value; 2],
        probes: usize,
        runner: &mut Runner,
    ) -> Option<Vec<Step>> {
        runner.spend()?;
        let (mut steps, step) = match (ty, pair) {
            (Ty::Arrow(from, to), _) => (0..4 * probes).find_map(|_| {
                let argument = self.sampler.values(std::slice::from_ref(from), 2)?.pop()?;
                let [a, b] = pair.map(|it| runner.apply(it.clone(), vec![argument.clone()]));
                Some((self.compare(to, [&a?, &b?], probes - 1, runner)?, Step::Apply(argument)))
            })?,
            (_, [Value::Data(one, _), Value::Data(other, _)]) if one != other => {
                (Vec::new(), Step::Is(*one))
            }
            (Ty::Data(_, arguments), [Value::Data(constructor, these), Value::Data(_, those)]) => {
                let types = fields(self.program, *constructor, arguments);
                (0..types.len()).find_map(|at| {
                    let steps =
                        self.compare(&types[at], [&these[at], &those[at]], probes, runner)?;
                    Some((steps, Step::Field(*constructor, at)))
                })?
            }
            (_, [a, b]) => return (a.as_int() != b.as_int()).then(Vec::new),
        };
        steps.push(step);
        Some(steps)
    }

    fn witness(
        &mut self,
        mut arguments: Vec<Value>,
        mut steps: Vec<Step>,
        fuel: u64,
        clock: &Clock,
    ) -> Option<Witness> {
        // Some time is kept for the replay.
        let (slice, mut tries) = (clock.within(clock.left() / 2), 0);
        let mut shrink_once = |arguments: &[Value], is_fine| {
            let candidates =
                shrink::simpler_each(self.program, &self.parameters, arguments, is_fine);
            candidates.into_iter().take_while(|_| !slice.is_up()).find_map(|simpler| {
                tries += 1;
                let [a, b] = (tries < MOST_SHRINKS).then(|| self.results(&simpler, fuel))?;
                Some((self.difference(&a?, &b?, fuel)?, simpler))
            })
        };
        while let Some(simpler) =
            shrink_once(&arguments, false).or_else(|| shrink_once(&arguments, true))
        {
            (steps, arguments) = simpler;
        }
        source::replay(self.program, self.functions, &arguments, &self.result, &steps, fuel)
    }
}
