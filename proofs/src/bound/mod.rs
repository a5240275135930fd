//! Worst-case cycle counts for one call on the strict machine. `docs/bound.md` has the method.
//!
//! The binary is run on abstract values: ranges of integers, and sets of shapes of data and closures. Every
//! branch that they allow is taken, and each call is summarised once for each abstract value of its arguments.
//!
//! ```
//! use zarf_isa::assemble;
//! use zarf_proofs::bound::{Options, Timing, Unknown};
//!
//! let source = "
//!     fun wait (n : Int) : Int = case n of { 0 => result 0  else => result (wait (sub n 1)) }
//!     fun main : Int = result (wait (and (getint 0) 7))";
//! let timing = Timing::new(&assemble(&source.parse()?)?)?;
//! let bound = |name| timing.bound(timing.function(name).unwrap(), &Options::default());
//!
//! assert_eq!(bound("main").unwrap().cycles, 132);
//! assert!(matches!(bound("wait"), Err(Unknown::Recursion { .. })));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod apply;
mod calls;
mod choices;
mod collector;
mod cost;
mod frame;
mod path;
mod range;
mod sizes;
mod values;
mod walk;

use zarf_checker::{Refusal, stream};
use zarf_isa::{Binary, FunctionId, Program, disassemble};

pub use collector::Collector;
pub use path::{Event, Path, Place, Step};
use walk::{Stop, Walker};

/// The steps that an analysis may take, unless [`Options::fuel`] says otherwise.
pub const DEFAULT_FUEL: u64 = 50_000_000;

/// What is known of the machine at the call, and how hard to try.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The most words that are live at any collection, the call's own included. With it, the heap may be full
    /// when the call starts. Without it, the heap then holds just the arguments.
    pub live: Option<usize>,
    /// The size of the heap, if it is fixed.
    pub heap: Option<usize>,
    /// The words that the callers have on the stack.
    pub stack: usize,
    /// The steps that the analysis may take.
    pub fuel: u64,
    /// Whether to merge calls from the start, as is otherwise done when fuel runs short. This tests the merging.
    pub merge_always: bool,
    /// A fault to plant, which makes the bound unsound.
    pub plant: Option<Plant>,
}

impl Default for Options {
    fn default() -> Options {
        let fuel = DEFAULT_FUEL;
        Options { live: None, heap: None, stack: 0, fuel, merge_always: false, plant: None }
    }
}

zarf_evidence::named! {
    /// A fault in the analysis, to show that tests of it can fail.
    #[non_exhaustive]
    pub enum Plant {
        /// The last branch of a `case` is taken to be the dearest.
        LastBranch = "last-branch",
        /// Of the closures that a variable may hold, only the first is applied.
        FirstClosure = "first-closure",
        /// Applying a function's result to excess arguments costs nothing.
        FreeResume = "free-resume",
        /// A function returns what its first branch does.
        FirstResult = "first-result",
        /// An integer that no pattern matches is taken to be the least that it may be.
        NarrowElse = "narrow-else",
        /// A merged call keeps the arguments of the first.
        StaleMerge = "stale-merge",
        /// Only `gc` collects.
        RoomyHeap = "roomy-heap",
        /// The collector reads the stack for nothing.
        FreeRoots = "free-roots",
    }
}

/// No call takes longer than this.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bound {
    /// The cycles from the `let` that makes the call to its return, the collector's included.
    pub cycles: u128,
    /// The share of that `let`, in or out of tail position, and of a copy of each argument.
    pub entry: u128,
    /// The most words that the call allocates.
    pub allocated: u128,
    /// The collector's share.
    pub collector: Collector,
    /// The way through the function that takes the rest.
    pub path: Path,
}

/// Why there is no bound.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unknown {
    /// Functions call one another, and no end was found.
    Recursion {
        /// Each call is made by the function that the one before it calls, and the first by the last's.
        calls: Vec<Place>,
        /// Whether the arguments were still changing at a limit, so that more fuel might find an end.
        is_cut_off: bool,
    },
    /// A closure is applied that might be any function.
    Closure(Place),
    /// The analysis used up its fuel.
    OutOfFuel,
    /// The bound is 2¹²⁸ - 1 cycles or more.
    Overflow,
}

/// A well-typed binary, ready to have its functions bounded.
#[derive(Clone, Debug)]
pub struct Timing {
    binary: Binary,
    /// Disassembled, so that it has the instructions that the assembler adds.
    program: Program,
}

impl Timing {
    /// Checks and reads a binary.
    pub fn new(binary: &Binary) -> Result<Timing, Refusal> {
        stream::check_binary(binary, zarf_checker::Options::default())?;
        let program = disassemble(binary).map_err(Refusal::OutOfMemory)?;
        Ok(Timing { binary: binary.clone(), program })
    }

    /// The program that every [`FunctionId`] and [`Place`] here refers to. Its functions are in the binary's order.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// The first function of this name.
    pub fn function(&self, name: &str) -> Option<FunctionId> {
        let position = self.program.functions.iter().position(|it| it.name.as_str() == name)?;
        Some(FunctionId(position as u32))
    }

    /// Bounds one call of a function, for all arguments and all input.
    pub fn bound(&self, function: FunctionId, options: &Options) -> Result<Bound, Unknown> {
        let mut walker = Walker::new(&self.program, options);
        let mut words = path::Words::new(&self.binary, &self.program);
        let root = walker.summarise(function).map_err(|stop| match stop {
            Stop::Closure(site) => Unknown::Closure(words.place(site)),
            Stop::OutOfFuel | Stop::Unwind => Unknown::OutOfFuel,
            Stop::Recursion { calls, is_cut_off } => Unknown::Recursion {
                calls: calls.into_iter().map(|site| words.place(site)).collect(),
                is_cut_off,
            },
        })?;
        let cost = walker.calls.summary(root).cost;
        let arguments = sizes::of_arguments(&self.program, function);
        let collector = collector::share(&cost, walker.largest_object, arguments, options);
        let entry = cost::entry(self.program[function].parameters.len());
        let cycles = cost.cycles.saturating_add(entry).saturating_add(collector.cycles);
        if cycles == u128::MAX {
            return Err(Unknown::Overflow);
        }
        let path = path::unfold(&walker.calls, root, &mut words);
        Ok(Bound { cycles, entry, allocated: cost.words, collector, path })
    }
}

/// Runs one level of a recursion whose depth the program decides, on a new stack if this one is nearly full.
fn deep<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}
