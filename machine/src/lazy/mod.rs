//! The lazy machine (chapter 4 of the paper): a `let` makes a thunk, and only `case`, `result` and the
//! primitives evaluate. It has a Name Table between references and the heap, a stack of locals, a stack of
//! continuations, and a semispace collector. It runs any [`Binary`], checked or not. `docs/lazy.md`
//! describes it.
//!
//! ```
//! use zarf_isa::{Ending, Inputs, Value, assemble};
//! use zarf_machine::lazy::{self, Options};
//!
//! let program = "
//!     data Stream = More Int Stream
//!     fun main : Int =
//!       let rec ones = More 1 ones in
//!       let unused = putint 0 7 in
//!       case ones of { More first _ => result first }";
//! let outcome = lazy::run(&assemble(&program.parse()?)?, &Inputs::new(), Options::default());
//! assert_eq!(outcome.run.ending, Ending::Finished(Value::int(1)));
//! assert!(outcome.run.outputs.is_empty());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod apply;
mod code;
mod collect;
mod datapath;
mod decode;
mod evaluate;
mod inspect;
mod liveness;
mod memory;
mod plant;
mod read;
mod state;
mod trace;
mod word;

use zarf_isa::{Binary, Ending, Inputs, Ports, Run};

pub use crate::strict::Outcome;
use crate::strict::{MAX_HEAP, MAX_OUTPUTS};
use code::{Code, Pc};
use datapath::{Datapath, Stop};
pub use inspect::{Record, Slot};
use liveness::Liveness;
use memory::{Memory, Need};
pub use plant::Plant;
use read::Reading;
pub use state::State;
use state::{Meter, Observer};
use word::Word;

/// The most words on the locals stack.
pub const MAX_LOCALS: usize = 1 << 27;
/// The most entries on the continuation stack.
pub const MAX_CONTINUATIONS: usize = 1 << 25;

/// The limits of a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// How many instructions may run.
    pub fuel: Option<u64>,
    /// How many words the heap has. Without a size it grows. Either way, [`MAX_HEAP`] is the most.
    pub heap: Option<usize>,
    /// How high each stack may grow, if less than its limit.
    pub stack: Option<usize>,
    /// Whether to collect before every allocation, which is slow and tests the collector.
    pub collect_always: bool,
    /// How many nodes of `main`'s value to evaluate and read, if not as [`zarf_isa::limits`] says.
    pub value_nodes: Option<usize>,
    /// A fault to plant.
    pub plant: Option<Plant>,
}

impl Options {
    /// Sets [`Options::fuel`].
    #[must_use]
    pub fn with_fuel(self, fuel: Option<u64>) -> Options {
        Options { fuel, ..self }
    }

    /// Sets [`Options::heap`].
    #[must_use]
    pub fn with_heap(self, heap: Option<usize>) -> Options {
        Options { heap, ..self }
    }

    /// Sets [`Options::stack`].
    #[must_use]
    pub fn with_stack(self, stack: Option<usize>) -> Options {
        Options { stack, ..self }
    }

    /// Sets [`Options::collect_always`].
    #[must_use]
    pub fn with_collect_always(self, collect_always: bool) -> Options {
        Options { collect_always, ..self }
    }

    /// Sets [`Options::value_nodes`].
    #[must_use]
    pub fn with_value_nodes(self, value_nodes: Option<usize>) -> Options {
        Options { value_nodes, ..self }
    }

    /// Sets [`Options::plant`].
    #[must_use]
    pub fn with_plant(self, plant: Option<Plant>) -> Options {
        Options { plant, ..self }
    }
}

/// Evaluates `main`, and then all of its value.
pub fn run(binary: &Binary, inputs: &Inputs, options: Options) -> Outcome {
    Machine::new(binary, inputs, options).finish()
}

/// A run in progress. It goes in moves: an instruction, or one turn of the evaluation routine.
#[derive(Clone, Debug)]
pub struct Machine<'a> {
    binary: &'a Binary,
    code: Code,
    memory: Memory,
    ports: Ports<'a>,
    pc: Pc,
    /// The evaluation register: a name to evaluate or a value to deliver. `None` while instructions run.
    evaluating: Option<Word>,
    liveness: Liveness,
    reading: Reading,
    plant: Option<Plant>,
    fuel: u64,
    steps: u64,
    cycles: u64,
    collections: u64,
    ending: Option<Ending>,
}

impl<'a> Machine<'a> {
    /// A machine that is about to run `main`.
    pub fn new(binary: &'a Binary, inputs: &'a Inputs, options: Options) -> Machine<'a> {
        let (code, mut memory) = (decode::decode(binary), Memory::new(&options));
        let fits = memory.provide(Need::Locals(code.main.frame as usize));
        Machine {
            binary,
            pc: code.main.entry,
            code,
            memory,
            ports: Ports::new(inputs),
            evaluating: None,
            liveness: Liveness::new(options.plant == Some(Plant::GcDropsElse)),
            reading: Reading::new(&options),
            plant: options.plant,
            fuel: options.fuel.unwrap_or(u64::MAX),
            steps: 0,
            cycles: 0,
            collections: 0,
            ending: (!fits).then_some(Ending::OutOfMemory),
        }
    }

    /// Makes one move, and says whether the run goes on.
    pub fn step(&mut self) -> bool {
        self.step_observed(&mut |_, _| {})
    }

    /// As [`Machine::step`], and reports each state with how many times in a row it is visited.
    pub fn step_observed(&mut self, mut observer: &mut dyn FnMut(State, u64)) -> bool {
        self.advance::<true>(true, &mut observer);
        self.ending.is_none()
    }

    /// Runs to the end.
    pub fn finish(self) -> Outcome {
        self.finish_observed(|_, _| {})
    }

    /// As [`Machine::finish`], and reports each state with a count of visits. Within a move, and where
    /// the machine takes a short cut, they come in no particular order.
    pub fn finish_observed(mut self, mut observer: impl FnMut(State, u64)) -> Outcome {
        match self.plant {
            None => self.advance::<false>(false, &mut observer),
            Some(_) => while self.step_observed(&mut observer) {},
        }
        let word = self.word();
        let ending = self.ending.expect("only an ending stops a run that does not pause");
        let run = Run::new(ending, self.ports.into_outputs(), self.steps);
        Outcome { run, cycles: self.cycles, collections: self.collections, word }
    }

    /// Makes moves, and sees to what the datapath cannot do itself.
    fn advance<const CAREFUL: bool>(&mut self, one_move: bool, observer: &mut impl Observer) {
        while self.ending.is_none() {
            let stop = self.execute::<CAREFUL>(one_move, observer);
            self.ending = match stop {
                Stop::Paused => None,
                Stop::OutOfFuel => Some(Ending::OutOfFuel),
                Stop::Evaluated => self.read().map(Ending::Finished),
                Stop::Fault(fault) => Some(Ending::Fault(fault)),
                Stop::Exhausted(port) => Some(Ending::InputExhausted(port)),
                Stop::OutputFull => Some(Ending::OutOfMemory),
                Stop::Collect(value) => {
                    self.evaluating = Some(Word::int(value));
                    self.collect(observer).is_none().then_some(Ending::OutOfMemory)
                }
                Stop::Needs(need) if self.provide(need, observer) => {
                    // An instruction is executed again, and counts then.
                    self.steps -= u64::from(self.evaluating.is_none());
                    continue;
                }
                Stop::Needs(_) => Some(Ending::OutOfMemory),
            };
            if one_move {
                return;
            }
        }
    }

    fn provide(&mut self, need: Need, observer: &mut impl Observer) -> bool {
        if self.memory.must_collect(need) {
            let Some(roots) = self.collect(observer) else { return false };
            self.memory.resize(roots, need);
        }
        self.memory.provide(need)
    }

    // Not inlined, so that the loop inside has the processor's registers to itself.
    #[inline(never)]
    fn execute<const CAREFUL: bool>(
        &mut self,
        one_move: bool,
        observer: &mut impl Observer,
    ) -> Stop {
        let Memory { at, locals, continuations, table, marks, heap, granted, .. } =
            &mut self.memory;
        let mut datapath = Datapath::<_, CAREFUL> {
            code: &self.code,
            instructions: &self.code.instructions,
            operands: &self.code.operands,
            locals,
            continuations,
            table,
            marks,
            heap: &mut heap[..*granted],
            ports: &mut self.ports,
            meter: Meter { cycles: self.cycles, observer },
            at: *at,
            pc: self.pc,
            fuel: self.fuel - self.steps,
            plant: self.plant,
        };
        let stop = datapath.run(&mut self.evaluating, one_move);
        (*at, self.pc, self.cycles) = (datapath.at, datapath.pc, datapath.meter.cycles);
        self.steps = self.fuel - datapath.fuel;
        stop
    }
}
