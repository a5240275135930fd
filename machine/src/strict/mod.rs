//! The strict machine (chapter 5 of the paper): tagged words, one stack of activation records, and a
//! heap with a semispace collector. It runs any [`Binary`], checked or not: what is wrong with one
//! is a [`Fault`](zarf_isa::Fault) when it is reached.

mod apply;
mod code;
mod datapath;
mod decode;
mod express;
pub(crate) mod fetch;
mod inspect;
mod memory;
mod plant;
mod state;
mod trace;
mod word;

use zarf_isa::{Binary, Ending, Inputs, Ports, Run, Shape, Value};

use code::{Code, Pc};
use datapath::{Datapath, Registers, Stop};
pub use inspect::{Callee, Contents, Frame};
use memory::{Heap, Stack};
pub use plant::Plant;
pub use state::State;
use state::{Meter, Observer};
pub use word::Word;

/// The most words in the heap, which is the size of each semispace.
pub const MAX_HEAP: usize = 1 << 26;
/// The most words on the stack.
pub const MAX_STACK: usize = 1 << 27;
/// The most words that a run may write to its ports.
pub const MAX_OUTPUTS: usize = 1 << 25;

/// The limits of a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// How many instructions may run.
    pub fuel: Option<u64>,
    /// How many words the heap has. Without a size it grows. Either way, [`MAX_HEAP`] is the most.
    pub heap: Option<usize>,
    /// How many words the stack may grow to, if fewer than [`MAX_STACK`].
    pub stack: Option<usize>,
    /// Whether to collect before every allocation, which is slow and tests the collector.
    pub collect_always: bool,
    /// How many nodes of a value to read, if not [`Value::MAX_NODES`].
    pub value_nodes: Option<usize>,
    /// A fault to plant. It is only for testing a tester: the run may be wrong, or panic.
    pub plant: Option<Plant>,
}

impl Options {
    /// These options, with [`Options::fuel`] as given.
    #[must_use]
    pub fn with_fuel(self, fuel: Option<u64>) -> Options {
        Options { fuel, ..self }
    }

    /// These options, with [`Options::heap`] as given.
    #[must_use]
    pub fn with_heap(self, heap: Option<usize>) -> Options {
        Options { heap, ..self }
    }

    /// These options, with [`Options::stack`] as given.
    #[must_use]
    pub fn with_stack(self, stack: Option<usize>) -> Options {
        Options { stack, ..self }
    }

    /// These options, with [`Options::collect_always`] as given.
    #[must_use]
    pub fn with_collect_always(self, collect_always: bool) -> Options {
        Options { collect_always, ..self }
    }

    /// These options, with [`Options::value_nodes`] as given.
    #[must_use]
    pub fn with_value_nodes(self, value_nodes: Option<usize>) -> Options {
        Options { value_nodes, ..self }
    }

    /// These options, with [`Options::plant`] as given.
    #[must_use]
    pub fn with_plant(self, plant: Option<Plant>) -> Options {
        Options { plant, ..self }
    }
}

/// What a run did, and what it cost.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// Its ending and outputs. A step is one `let`, `case` or `result` of the binary.
    pub run: Run,
    /// The sum of [`State::cycles`] over every state that it went through.
    pub cycles: u64,
    /// How often the collector ran.
    pub collections: u64,
    /// The word at which it stopped, unless it finished.
    pub word: Option<usize>,
}

/// Runs `main` to its end.
pub fn run(binary: &Binary, inputs: &Inputs, options: Options) -> Outcome {
    Machine::new(binary, inputs, options).finish()
}

/// A run in progress. Between steps it is about to execute an instruction, unless it has ended.
#[derive(Clone, Debug)]
pub struct Machine<'a> {
    binary: &'a Binary,
    code: Code,
    stack: Stack,
    heap: Heap,
    ports: Ports<'a>,
    registers: Registers,
    fuel: u64,
    value_nodes: usize,
    steps: u64,
    cycles: u64,
    /// How many calls are in progress. Only single steps keep it up to date.
    depth: usize,
    ending: Option<Ending>,
}

impl<'a> Machine<'a> {
    /// A machine that is about to run `main`.
    pub fn new(binary: &'a Binary, inputs: &'a Inputs, options: Options) -> Machine<'a> {
        let code = decode::decode(binary, options.plant);
        let mut stack = Stack::new(options.stack);
        let fits = stack.reserve(1 + code.main.frame as usize);
        stack.words[0] = Word::link(Pc::HALT, 0);
        Machine {
            binary,
            registers: Registers { pc: code.main.entry, bp: 1 },
            code,
            stack,
            heap: Heap::new(options.heap, options.collect_always, options.plant),
            ports: Ports::new(inputs),
            fuel: options.fuel.unwrap_or(u64::MAX),
            value_nodes: options.value_nodes.unwrap_or(Value::MAX_NODES),
            steps: 0,
            cycles: 0,
            depth: 1,
            ending: (!fits).then_some(Ending::OutOfMemory),
        }
    }

    /// Executes one instruction, and says whether the run goes on.
    pub fn step(&mut self) -> bool {
        self.step_observed(|_, _| {})
    }

    /// As [`Machine::step`], and reports each state with how many times in a row it is visited.
    pub fn step_observed(&mut self, mut observer: impl FnMut(State, u64)) -> bool {
        let mut depth = self.depth;
        self.advance(1, &mut |state, times| {
            depth = depth + usize::from(state == State::Call) - usize::from(state == State::Return);
            observer(state, times);
        });
        self.depth = depth;
        self.ending.is_none()
    }

    /// Runs to the end.
    pub fn finish(mut self) -> Outcome {
        self.hurry();
        self.finish_observed(|_, _| {})
    }

    /// As [`Machine::finish`], and reports each state with how many times in a row it is visited.
    pub fn finish_observed(mut self, mut observer: impl FnMut(State, u64)) -> Outcome {
        self.advance(u64::MAX, &mut observer);
        let word = self.word();
        let ending = self.ending.expect("with no bound on its steps, only an ending stops a run");
        Outcome {
            run: Run::new(ending, self.ports.into_outputs(), self.steps),
            cycles: self.cycles,
            collections: self.heap.collections,
            word,
        }
    }

    /// Executes up to `steps` instructions, and sees to the memory that they ask for.
    fn advance(&mut self, steps: u64, observer: &mut impl Observer) {
        let until = self.steps.saturating_add(steps).min(self.fuel);
        let mut collected = false;
        while self.ending.is_none() {
            let stop = self.execute(until - self.steps, collected, observer);
            collected = stop == Stop::Collect;
            let roots = self.stack_height();
            let mut meter = Meter { cycles: self.cycles, observer: &mut *observer };
            self.ending = match stop {
                Stop::Paused if self.steps < self.fuel => return,
                Stop::Paused => Some(Ending::OutOfFuel),
                Stop::Halted => Some(Ending::Finished(self.value(self.stack.words[0]))),
                Stop::Fault(fault) => Some(Ending::Fault(fault)),
                Stop::Exhausted(port) => Some(Ending::InputExhausted(port)),
                Stop::OutputFull => Some(Ending::OutOfMemory),
                Stop::NeedsStack(words) => {
                    (!self.stack.reserve(words)).then_some(Ending::OutOfMemory)
                }
                Stop::NeedsHeap(words) => {
                    let roots = &mut self.stack.words[..roots];
                    let fits = self.heap.reserve(words, roots, &mut meter);
                    (!fits).then_some(Ending::OutOfMemory)
                }
                Stop::Collect => {
                    self.heap.collect(&mut self.stack.words[..roots], &mut meter);
                    None
                }
            };
            self.cycles = meter.cycles;
            // The instruction that ends a run early counts, though it is not completed.
            let is_between = matches!(stop, Stop::Paused | Stop::Halted);
            if self.ending.is_some() && !is_between && self.registers.pc.is_instruction() {
                self.steps += 1;
            }
        }
    }

    // Not inlined, so that the loop inside has the processor's registers to itself.
    #[inline(never)]
    fn execute(&mut self, steps: u64, collected: bool, observer: &mut impl Observer) -> Stop {
        let mut datapath = Datapath {
            code: &self.code,
            stack: &mut self.stack.words,
            heap: &mut self.heap,
            ports: &mut self.ports,
            meter: Meter { cycles: self.cycles, observer },
            pc: self.registers.pc,
            bp: self.registers.bp,
            collected,
        };
        let (stop, left) = datapath.run(steps);
        self.registers = Registers { pc: datapath.pc, bp: datapath.bp };
        self.cycles = datapath.meter.cycles;
        self.steps += steps - left;
        stop
    }

    /// How many words of the stack are in use.
    fn stack_height(&self) -> usize {
        let Registers { pc, bp } = self.registers;
        match pc {
            Pc::RESUME => {
                apply::Pending::at(&self.stack.words, bp).result_slot()
                    + usize::from(self.code.plant != Some(Plant::GcReturnedClosure))
            }
            _ => bp + self.code.instructions[pc.index()].top as usize,
        }
    }

    /// The value that a word stands for.
    pub fn value(&self, word: Word) -> Value {
        self.value_up_to(self.value_nodes, word)
    }

    fn value_up_to(&self, nodes: usize, word: Word) -> Value {
        Value::read_up_to(nodes, word, |word| match self.contents(word) {
            Contents::Int(value) => Shape::Int(value),
            Contents::Data { constructor, fields } => {
                Shape::Data(self.binary.name(constructor), fields.iter().copied())
            }
            Contents::Closure { .. } => Shape::Function,
        })
    }
}
