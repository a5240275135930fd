//! Pairs of runs that differ only in secrets, and the search for a pair whose traces differ.

use std::time::Instant;

use zarf_campaign::Rng;
use zarf_evidence::{Diagnostic, Request};

use crate::build::Build;
use crate::inputs::Dice;
use crate::low::FunctionId;
use crate::run::{Channel, Event, Input, Level, Observer, Run, Trace};

/// A search ends after so many rounds over the functions, or with the round that passes so many steps.
const MOST_ROUNDS: u64 = 200;
const MOST_STEPS: u64 = 40_000_000;
/// How often a twin is drawn, while its secrets come out the same.
const MOST_DRAWS: usize = 8;
/// The most steps of one run, unless `--fuel` says otherwise.
pub(crate) const FUEL: u64 = 20_000_000;
/// How many events are kept to find where two traces part.
pub(crate) const MOST_EVENTS: usize = 2_000_000;

/// Two runs at one level.
pub(crate) struct Pair {
    pub level: Level,
    pub inputs: [Input; 2],
    pub runs: [Run; 2],
    pub traces: [Trace; 2],
    steps: u64,
}

impl Pair {
    /// Runs both, and keeps so many events of each.
    pub(crate) fn run(
        build: &Build,
        level: Level,
        inputs: &[Input; 2],
        fuel: u64,
        kept: usize,
    ) -> Result<Pair, Diagnostic> {
        let mut steps = 0;
        let [first, second] = inputs.each_ref().map(|input| {
            let mut observer = Observer::new(Some(fuel));
            observer.trace = Some(Trace::keeping(kept));
            let run = build.run(level, input, &mut observer)?;
            steps += observer.steps;
            Ok::<_, Diagnostic>((run, observer.trace.unwrap_or_default()))
        });
        let (first, second) = (first?, second?);
        Ok(Pair {
            level,
            inputs: inputs.clone(),
            runs: [first.0, second.0],
            traces: [first.1, second.1],
            steps,
        })
    }

    /// Runs with the same branches take the same steps, so a difference counts even if the fuel runs out.
    pub(crate) fn leaks(&self) -> bool {
        !self.traces[0].same_as(&self.traces[1])
    }

    /// The position of the first events that differ, if they were kept.
    pub(crate) fn parting(&self) -> Option<usize> {
        let [a, b] = self.traces.each_ref().map(|trace| &trace.events);
        (0..a.len().max(b.len())).find(|&position| a.get(position) != b.get(position))
    }

    pub(crate) fn events_at(&self, position: usize) -> [Option<Event>; 2] {
        self.traces.each_ref().map(|trace| trace.events.get(position).copied())
    }

    /// How the two part, in a line.
    pub(crate) fn describe(&self) -> String {
        let level = self.level;
        match self.parting() {
            Some(position) => {
                let [a, b] = self.events_at(position).map(|event| describe(event, level));
                format!("at event {} on {level}: {a} against {b}", position + 1)
            }
            None => format!("on {level}, after more than {} events", self.traces[0].events.len()),
        }
    }
}

pub(crate) fn describe(event: Option<Event>, level: Level) -> String {
    let Some(Event { channel, value, .. }) = event else { return "the end".to_owned() };
    match channel {
        Channel::Branch => format!("branch {}", value != 0),
        Channel::Read | Channel::Write if level == Level::Lowstar => {
            format!("{channel} #{}[{}]", value >> 32, value as u32)
        }
        Channel::Division => format!("division with {value}"),
        _ => format!("{channel} {value}"),
    }
}

/// Where the first input of each pair comes from.
pub(crate) enum Origin {
    Given(Input),
    Drawn(Vec<FunctionId>),
}

#[derive(Default)]
pub(crate) struct Search {
    /// The pair that leaks, with its events.
    pub leak: Option<Pair>,
    pub pairs: u64,
    pub events: u64,
}

/// Tries pairs on the given levels until one leaks.
pub(crate) fn search(
    build: &Build,
    origin: &Origin,
    levels: &[Level],
    request: &Request,
) -> Result<Search, Diagnostic> {
    let (module, fuel, started) = (build.module(), request.fuel.unwrap_or(FUEL), Instant::now());
    let (dice, mut search, mut steps) = (Dice::of(module), Search::default(), 0);
    let functions = match origin {
        Origin::Given(input) => std::slice::from_ref(&input.function),
        Origin::Drawn(functions) => functions,
    };
    for round in 0..MOST_ROUNDS {
        for &function in functions {
            let first = match origin {
                Origin::Given(input) => input.clone(),
                Origin::Drawn(_) => dice.input(module, function, request.seed, round),
            };
            let inputs = with_twin(build, &dice, first, request.seed, round);
            search.pairs += 1;
            for &level in levels {
                let pair = Pair::run(build, level, &inputs, fuel, 0)?;
                if pair.leaks() {
                    search.leak = Some(Pair::run(build, level, &inputs, fuel, MOST_EVENTS)?);
                    return Ok(search);
                }
                steps += pair.steps + setup_cost(&inputs[0], build);
                search.events += pair.traces[0].count;
            }
            if request.timeout.is_some_and(|limit| started.elapsed() > limit) {
                return Ok(search);
            }
        }
        if steps > MOST_STEPS {
            break;
        }
    }
    Ok(search)
}

/// The twin's choices do not depend on the origin, so a search from a leak's first input finds it again.
fn with_twin(build: &Build, dice: &Dice, first: Input, seed: u64, round: u64) -> [Input; 2] {
    let parameters = build.module().function(first.function).parameters();
    let with_globals = round % 2 == 1 || !parameters.iter().any(|it| it.ty.holds_secret());
    let rng = &mut Rng::for_case(seed, round);
    let mut twins = (0..MOST_DRAWS).map(|_| dice.twin(build.module(), &first, with_globals, rng));
    let second = twins.find(|twin| *twin != first).unwrap_or_else(|| first.clone());
    [first, second]
}

/// Roughly the steps that it is worth to set a run up.
fn setup_cost(input: &Input, build: &Build) -> u64 {
    let globals = input.globals.iter().map(|contents| contents.len());
    let arguments = input.arguments.iter().map(|datum| datum.parts().len());
    (2000 + 4 * globals.chain(arguments).sum::<usize>() + 10 * build.module().functions.len())
        as u64
}
