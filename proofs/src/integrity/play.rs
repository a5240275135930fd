//! Runs on known words, which also tell what was read and what the validators returned.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use zarf_checker::integrity::{Difference, Policy};
use zarf_isa::{Direction, Ending, FunctionId, Inputs, Ports, Program, Run, Value};

use super::Question;
use crate::symbolic::{Executor, Path, Stop, Word};

/// The most bytes that one run may take, and the most steps between looks at that.
const MAX_BYTES: usize = 100 << 20;
const SLICE: u64 = 10_000;

/// The words of each port.
pub(super) type Streams = BTreeMap<i32, Vec<i32>>;

pub(super) struct Played {
    /// Its outputs are the trusted writes alone.
    run: Run,
    pub(super) read: Streams,
    /// The steps taken by the time of each trusted write.
    times: Vec<u64>,
    /// The words of the validators' results, each with the number of trusted writes before it.
    vouched: Vec<(usize, Word)>,
}

/// Runs the program. `input` gets a port and how many of its words have been read, and gives the next.
pub(super) fn play(
    question: Question,
    fuel: u64,
    mut input: impl FnMut(i32, usize) -> Option<i32>,
) -> Played {
    let mut executor = Executor::new(question.program, question.endorsed);
    let mut path = Path::new(question.program.main, Vec::new());
    let (mut read, mut writes, mut times, mut vouched) =
        (Streams::new(), Vec::new(), Vec::new(), Vec::new());
    let known = |word: Word| word.known().expect("every input is known");
    let ending = loop {
        if path.steps() >= fuel {
            break Ending::OutOfFuel;
        } else if executor.bytes() + path.bytes() + 16 * (writes.len() + vouched.len()) > MAX_BYTES
        {
            break Ending::OutOfMemory;
        }
        let until = fuel.min(path.steps() + SLICE);
        match executor.run(&mut path, until) {
            Stop::Read(port) => {
                let words = read.entry(known(port)).or_default();
                let Some(word) = input(known(port), words.len()) else {
                    break Ending::InputExhausted(known(port));
                };
                words.push(word);
                path.give(Word::Known(word));
            }
            Stop::Write { port, word } if question.policy.trusts(Direction::Out, known(port)) => {
                writes.push((known(port), known(word)));
                times.push(path.steps());
            }
            Stop::Watched(value) => {
                vouched.extend(executor.flatten(value).into_iter().map(|it| (writes.len(), it)))
            }
            // The result matters only if it is an integer, and then this is all of it.
            Stop::Returned(value) => {
                break Ending::Finished(Value::int(known(executor.flatten(value)[0])));
            }
            Stop::Write { .. } | Stop::Paused => {}
            Stop::Branch(_) => unreachable!("every input is known"),
        }
    };
    Played { run: Run::new(ending, writes, path.steps()), read, times, vouched }
}

impl Played {
    pub(super) fn steps(&self) -> u64 {
        self.run.steps
    }
}

/// If two runs show a leak, the steps that it takes to. They do not if the validators' results differ
/// before their outputs do, since the user has allowed that.
pub(super) fn steps_to_leak(question: Question, [a, b]: [&Played; 2]) -> Option<u64> {
    let position = position_of(question.policy.difference(&a.run, &b.run)?);
    let steps = |played: &Played| played.times.get(position).copied().unwrap_or(played.run.steps);
    vouch_alike([a, b], position).then(|| steps(a).max(steps(b)))
}

/// Whether the validators return the same in both runs, before the trusted write at this position.
fn vouch_alike([a, b]: [&Played; 2], position: usize) -> bool {
    let mut before = a.vouched.iter().zip(&b.vouched).take_while(|(x, y)| x.0.max(y.0) <= position);
    before.all(|(x, y)| x.1 == y.1)
}

/// Whether an `endorsed` function returns something else in two runs of a well-typed program before their
/// `difference`, which is then no leak.
pub fn is_endorsed(
    program: &Program,
    policy: &Policy,
    endorsed: &[FunctionId],
    inputs: &[Inputs; 2],
    difference: Difference,
    fuel: u64,
) -> bool {
    let question =
        Question { program, policy, endorsed, start: Instant::now(), timeout: Duration::MAX };
    let runs = inputs.each_ref().map(|inputs| {
        let mut ports = Ports::new(inputs);
        play(question, fuel, |port, _| ports.read(port))
    });
    !vouch_alike(runs.each_ref(), position_of(difference))
}

fn position_of(difference: Difference) -> usize {
    match difference {
        Difference::Write(position) => position,
        Difference::Result => usize::MAX,
    }
}
