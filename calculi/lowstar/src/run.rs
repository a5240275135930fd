//! What goes into a run at any level, what is seen of it, and what comes out.

use std::rc::Rc;

use zarf_evidence::{Named, Span, Step, Watcher, named};

use crate::low::{Datum, FunctionId, Length, Module, Type};

/// The most bytes of stack buffers, at every level.
pub(crate) const STACK_BYTES: u32 = 1 << 20;
/// The most calls that wait for one another.
pub(crate) const MOST_CALLS: usize = 10_000;
/// The most terms that wait for one another in an interpreter, which bounds its own memory.
pub(crate) const MOST_PENDING: usize = 500_000;
const BYTES_OF_A_STEP: u32 = 256;

named! {
    /// The engines.
    pub(crate) enum Level {
        Lowstar = "lowstar",
        Cflat = "cflat",
        Wasm = "wasm",
    }
}

named! {
    /// How a run goes wrong. A checked program can only have the first two.
    pub(crate) enum Fault {
        OutOfBounds = "out-of-bounds",
        DivisionByZero = "division-by-zero",
        DanglingBuffer = "dangling-buffer",
        WildAddress = "wild-address",
        StackLeak = "stack-leak",
    }
}

/// Why a run gave no value.
#[derive(Clone, Debug)]
pub(crate) enum Stop {
    Fault(Fault, Span, String),
    OutOfFuel,
    OutOfStack,
}

impl Stop {
    pub(crate) fn fault(fault: Fault, span: Span) -> Stop {
        let message = match fault {
            Fault::OutOfBounds => "an access is out of bounds",
            Fault::DivisionByZero => "a division by zero",
            Fault::DanglingBuffer => "a buffer is used after its frame has ended",
            Fault::WildAddress => "an address lies outside the memory",
            Fault::StackLeak => "the stack outgrew what the program can need",
        };
        Stop::Fault(fault, span, message.to_owned())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Input {
    pub function: FunctionId,
    pub arguments: Vec<Datum>,
    /// What each global starts with.
    pub globals: Vec<Rc<[Datum]>>,
}

impl Input {
    pub(crate) fn new(module: &Module, function: FunctionId, arguments: Vec<Datum>) -> Input {
        let globals = module.globals.iter().map(|global| global.contents.clone()).collect();
        Input { function, arguments, globals }
    }

    pub(crate) fn show_arguments(&self, module: &Module) -> Vec<String> {
        let parameters = module.function(self.function).parameters();
        self.arguments.iter().zip(parameters).map(|(datum, it)| datum.show(&it.ty)).collect()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub result: Result<Datum, Stop>,
    /// What is in each `mut` buffer of the caller's at the end, and then in each `static`.
    pub memory: Vec<Datum>,
}

impl Run {
    /// Whether it ended by itself, and not at a limit.
    pub(crate) fn ended(&self) -> bool {
        !matches!(self.result, Err(Stop::OutOfFuel | Stop::OutOfStack))
    }

    pub(crate) fn show_result(&self, module: &Module, input: &Input) -> String {
        match &self.result {
            Ok(value) => value.show(&module.function(input.function).result),
            Err(Stop::Fault(fault, ..)) => format!("the fault {fault}"),
            Err(Stop::OutOfFuel) => "no fuel left".to_owned(),
            Err(Stop::OutOfStack) => "a full stack".to_owned(),
        }
    }

    /// The name and contents of each part of the memory.
    pub(crate) fn show_memory(&self, module: &Module, input: &Input) -> Vec<(String, String)> {
        let parameters = module.function(input.function).parameters().iter();
        let buffers = parameters.filter(|it| it.ty.as_buffer().is_some_and(|it| it.writable));
        let mut contents = self.memory.iter();
        let mut shown = Vec::from_iter(
            buffers.zip(&mut contents).map(|(it, datum)| (it.name.clone(), datum.show(&it.ty))),
        );
        for (global, datum) in module.globals.iter().filter(|it| it.writable).zip(contents) {
            let hidden = shown.iter().take(input.arguments.len()).any(|it| it.0 == global.name);
            let name = format!("{}{}", if hidden { "static " } else { "" }, global.name);
            shown.push((name, global.show(datum.parts())));
        }
        shown
    }
}

impl crate::low::Global {
    pub(crate) fn show(&self, contents: &[Datum]) -> String {
        match contents {
            [value] if self.single => value.show(&self.element),
            _ => {
                let ty = Type::buffer(self.element.clone(), Length::Fixed(0), false);
                Datum::Parts(contents.into()).show(&ty)
            }
        }
    }
}

named! {
    /// What someone who times a run, or shares its cache, can learn.
    pub(crate) enum Channel {
        Branch = "branch",
        Read = "read",
        Write = "write",
        Length = "length",
        Division = "division",
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Event {
    pub channel: Channel,
    /// Whether a branch is taken, an address, a length or an operand.
    pub value: u64,
    pub span: Span,
    /// In WebAssembly, the number of the instruction.
    pub instruction: u32,
}

/// The events of a run: the first so many, and a digest of all.
#[derive(Clone, Debug, Default)]
pub(crate) struct Trace {
    pub events: Vec<Event>,
    pub count: u64,
    digest: u64,
    capacity: usize,
}

impl Trace {
    pub(crate) fn keeping(capacity: usize) -> Trace {
        Trace { capacity, ..Trace::default() }
    }

    pub(crate) fn push(&mut self, event: Event) {
        let place = (event.span.bytes().start as u64) << 32 | u64::from(event.instruction);
        for word in [event.channel.index() as u64, place, event.value] {
            // Each step is a bijection of the digest, so traces that differ in one word never collide.
            self.digest = (self.digest ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29);
        }
        self.count += 1;
        if self.events.len() < self.capacity {
            self.events.push(event);
        }
    }

    pub(crate) fn same_as(&self, other: &Trace) -> bool {
        (self.count, self.digest) == (other.count, other.digest)
    }
}

/// Counts a run's steps, and records what was asked for.
pub(crate) struct Observer<'a> {
    pub fuel: u64,
    pub steps: u64,
    pub watcher: Option<Watcher<'a>>,
    pub trace: Option<Trace>,
    /// A bit for each of the level's rules that was used.
    pub rules: u64,
}

impl Observer<'_> {
    pub(crate) fn new(fuel: Option<u64>) -> Self {
        Observer { fuel: fuel.unwrap_or(u64::MAX), steps: 0, watcher: None, trace: None, rules: 0 }
    }

    #[inline]
    pub(crate) fn step(
        &mut self,
        rule: impl Named,
        depth: usize,
        span: Span,
        text: impl FnOnce() -> String,
    ) -> Result<(), Stop> {
        if self.steps == self.fuel {
            return Err(Stop::OutOfFuel);
        }
        self.steps += 1;
        self.rules |= 1 << rule.index();
        let watched =
            self.watcher.as_mut().map(|it| it(Step::new(rule.name(), depth, span, text())));
        if watched.is_some_and(|flow| flow.is_break()) { Err(Stop::OutOfFuel) } else { Ok(()) }
    }

    /// Takes fuel for work on many bytes at once, so that fuel bounds a run's time.
    pub(crate) fn charge(&mut self, bytes: u32) {
        self.fuel = self.fuel.saturating_sub((bytes / BYTES_OF_A_STEP).into()).max(self.steps);
    }

    #[inline]
    pub(crate) fn see(&mut self, channel: Channel, value: u64, span: Span) {
        if let Some(trace) = &mut self.trace {
            trace.push(Event { channel, value, span, instruction: 0 });
        }
    }
}
