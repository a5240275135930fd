//! The fast evaluator: environments in place of substitution, no types, and a collected heap.
//!
//! It shares no rule with the small-step machine, and translates nothing. Instead each language calls the other's
//! functions directly, by the convention of Figure 9.

mod assembly;
mod code;
mod functional;
mod heap;
mod recurrence;

use std::ops::ControlFlow;

pub(crate) use code::Code;
pub(crate) use heap::{Heap, Value};
pub(crate) use recurrence::diverges;
use zarf_evidence::Span;

use self::code::{Kind, Place};
use crate::ending::{Answer, Fault, Run, Stop};
use crate::syntax::Arithmetic;

const MOST_HEAP_WORDS: u32 = 1 << 24;
const MOST_STACK_WORDS: usize = 1 << 24;
const MOST_FRAMES: usize = 1 << 24;

/// What answers for integers that are not known, and hears of each use of a `ref` tuple.
pub(crate) trait Oracle {
    /// Whether it relies on addresses staying as they are. Then nothing is collected.
    const PINS: bool;

    fn compute(&mut self, _how: Arithmetic, _left: Value, _right: Value) -> Result<Value, Stop> {
        Err(Fault::NotInteger.into())
    }

    fn is_zero(&mut self, _value: Value) -> Result<bool, Stop> {
        Err(Fault::NotInteger.into())
    }

    fn loaded(&mut self, _address: u32, _index: usize) {}

    fn stored(&mut self, _address: u32, _index: usize) {}
}

/// The oracle of an ordinary run.
pub(crate) struct Concrete;

impl Oracle for Concrete {
    const PINS: bool = false;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Control {
    Evaluate(u32),
    Execute(u32),
    Return(Value),
}

#[derive(Clone, Copy, Debug)]
enum Frame {
    /// A term waits for its operands, of which so many are on the operand stack.
    Operands { term: u32, done: u32, environment: u32 },
    /// F waits for T to halt.
    Boundary(Kind),
    /// The `import` at this position waits for F.
    Import { at: u32, environment: u32 },
    /// Code has jumped to a lambda, with this in `ra`.
    Caller(Value),
}

/// What a step came to.
enum Progress {
    /// A reduction, by its name.
    Reduced(&'static str),
    /// A move between reductions, which is not counted.
    Moved,
    Finished(Value),
}

pub(crate) struct Machine<'a, O> {
    code: &'a Code,
    pub(crate) oracle: &'a mut O,
    pub(crate) heap: Heap,
    /// T's stack, from the bottom.
    pub(crate) stack: Vec<Value>,
    registers: [Value; 8],
    control: Control,
    environment: u32,
    frames: Vec<Frame>,
    operands: Vec<Value>,
    steps: u64,
    span: Span,
    /// How many frames, and how many words of the stack, have not been looked at since these were last reset.
    untouched: (usize, usize),
}

/// Runs a program that nothing watches.
pub(crate) fn run(code: &Code, fuel: Option<u64>) -> Run {
    Machine::new(code, &mut Concrete).run(fuel, |_, _| ControlFlow::Continue(()))
}

impl<'a, O: Oracle> Machine<'a, O> {
    pub(crate) fn new(code: &'a Code, oracle: &'a mut O) -> Self {
        let mut heap = Heap::new();
        Machine {
            code,
            oracle,
            environment: heap.allocate(&[]),
            heap,
            stack: Vec::new(),
            registers: [Value::Unset; 8],
            control: Control::Evaluate(code.main),
            frames: Vec::new(),
            operands: Vec::new(),
            steps: 0,
            span: Span::NONE,
            untouched: (0, 0),
        }
    }

    /// Runs the program. `watch` gets each reduction's name and place.
    pub(crate) fn run(
        mut self,
        fuel: Option<u64>,
        mut watch: impl FnMut(&'static str, Span) -> ControlFlow<()>,
    ) -> Run {
        let ending =
            self.finish(fuel.unwrap_or(u64::MAX), |machine, rule| watch(rule, machine.span));
        let shape = |value| self.heap.shape(value);
        let ending = ending
            .map(|value| Answer::new((value, shape), (self.stack.iter().rev().copied(), shape)));
        Run { ending, steps: self.steps, span: self.span }
    }

    /// Runs to a value, with so many steps in all.
    pub(crate) fn value(&mut self, fuel: u64) -> Result<Value, Stop> {
        self.finish(fuel, |_, _| ControlFlow::Continue(()))
    }

    /// Applies a function, after a run has come to a value.
    pub(crate) fn call(
        &mut self,
        function: Value,
        arguments: &[Value],
        fuel: u64,
    ) -> Result<Value, Stop> {
        self.operands = [&[function], arguments].concat();
        self.apply(0)?;
        self.operands.clear();
        self.value(fuel)
    }

    fn finish(
        &mut self,
        fuel: u64,
        mut watch: impl FnMut(&mut Self, &'static str) -> ControlFlow<()>,
    ) -> Result<Value, Stop> {
        loop {
            let progress = match self.control {
                Control::Evaluate(term) => self.evaluate(term, 0)?,
                Control::Execute(at) => self.execute(at)?,
                Control::Return(value) => self.resume(value)?,
            };
            match progress {
                Progress::Moved => {}
                Progress::Finished(value) => return Ok(value),
                Progress::Reduced(_) if self.steps >= fuel => return Err(Stop::OutOfFuel),
                Progress::Reduced(rule) => {
                    self.steps += 1;
                    if self.heap.is_due() {
                        self.collect()?;
                    }
                    if watch(self, rule).is_break() {
                        return Err(Stop::OutOfFuel);
                    }
                }
            }
        }
    }

    #[cold]
    fn collect(&mut self) -> Result<(), Stop> {
        if !O::PINS {
            let returned =
                if let Control::Return(value) = &mut self.control { Some(value) } else { None };
            let values = self
                .registers
                .iter_mut()
                .chain(&mut self.stack)
                .chain(&mut self.operands)
                .chain(returned);
            let frames = self.frames.iter_mut().map(|frame| match frame {
                Frame::Operands { environment, .. } | Frame::Import { environment, .. } => {
                    Some(environment)
                }
                Frame::Caller(back) => back.address(),
                Frame::Boundary(_) => None,
            });
            self.heap.collect(
                values.map(Value::address).chain(frames).chain([Some(&mut self.environment)]),
            );
        }
        if self.heap.top() > MOST_HEAP_WORDS { Err(Stop::OutOfMemory("the heap")) } else { Ok(()) }
    }

    fn push_frame(&mut self, frame: Frame) -> Result<(), Stop> {
        self.frames.push(frame);
        if self.frames.len() > MOST_FRAMES {
            Err(Stop::OutOfMemory("the evaluation context"))
        } else {
            Ok(())
        }
    }

    fn pop_frame(&mut self) -> Option<Frame> {
        let frame = self.frames.pop();
        self.untouched.0 = self.untouched.0.min(self.frames.len());
        frame
    }

    /// The position in the stack of the lowest of its top slots.
    fn reach(&mut self, slots: usize) -> Result<usize, Fault> {
        let position = self.stack.len().checked_sub(slots).ok_or(Fault::NoSlot)?;
        self.untouched.1 = self.untouched.1.min(position);
        Ok(position)
    }

    fn fetch(&self, place: Place) -> Result<Value, Fault> {
        match place {
            Place::Slot(index) => Ok(self.heap.get(self.environment, index)),
            Place::Block(block) => Ok(Value::Block(block, self.environment)),
            Place::Nowhere => Err(Fault::Unbound),
        }
    }

    /// A new environment: so many slots that are not yet set, and then the values at these places.
    fn capture(&mut self, own: usize, captures: &[Place]) -> Result<u32, Fault> {
        let address = self.heap.start(own + captures.len());
        (0..own).for_each(|_| self.heap.push(Value::Unset));
        for &place in captures {
            self.heap.push(self.fetch(place)?);
        }
        Ok(address)
    }

    fn compute(&mut self, how: Arithmetic, left: Value, right: Value) -> Result<Value, Stop> {
        match (left, right) {
            (Value::Int(left), Value::Int(right)) => Ok(Value::Int(how.compute(left, right))),
            _ => self.oracle.compute(how, left, right),
        }
    }

    fn is_zero(&mut self, value: Value) -> Result<bool, Stop> {
        if let Value::Int(number) = value { Ok(number == 0) } else { self.oracle.is_zero(value) }
    }

    /// Refuses a value that is plainly not of the boundary's type, which only an unchecked program can bring.
    fn admit(&self, kind: Kind, value: Value) -> Result<Value, Fault> {
        match (kind, value) {
            (Kind::Any, _)
            | (Kind::Unit, Value::Unit)
            | (Kind::Int, Value::Int(_) | Value::Symbol(_))
            | (Kind::Fold, Value::Fold(_))
            | (Kind::Function, Value::Closure(..) | Value::Block(..) | Value::Halt) => Ok(value),
            (Kind::Tuple(length), Value::Tuple(at)) if self.heap.fields(at).len() == length => {
                Ok(value)
            }
            _ => Err(Fault::Translation),
        }
    }
}
