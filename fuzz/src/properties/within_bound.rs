//! No call on the strict machine takes more cycles than its bound.

use std::collections::BTreeMap;

use zarf_isa::{Binary, FunctionId, Inputs};
use zarf_machine::strict::{Machine, State};
use zarf_proofs::bound::{Options, Plant, Timing};

use super::{Checked, FUEL, Property, Trial};
use crate::case::Origin;
use crate::{Planted, Scope};

/// The steps of one analysis. Generated recursion is shallow.
const ANALYSIS_FUEL: u64 = 1 << 14;
/// Small enough that most runs collect.
const HEAP: usize = 48;
/// One in so many well-typed programs is tested.
const SHARE: usize = 4;

impl Trial<'_> {
    pub(super) fn within_bound(&mut self, binary: &Binary) -> Checked {
        let is_chosen = match self.case.origin {
            Origin::Generated | Origin::Reencoded => self.case.instructions.is_multiple_of(SHARE),
            origin => origin == Origin::Given,
        };
        if is_chosen && self.tools.scope == Scope::All {
            let plant =
                if let Some(Planted::Bound(it)) = self.tools.planted { Some(it) } else { None };
            let (bounded, called) = holds(binary, &self.case.inputs, plant)?;
            self.tally.add(self.gauges.functions_bounded, bounded);
            self.tally.add(self.gauges.functions_timed, called);
        }
        Ok(())
    }
}

/// What a run took.
#[derive(Default)]
struct Measured {
    /// The cycles so far, the collector's apart.
    work: u128,
    collector: u128,
    /// At least as many words as were live at any collection.
    live: usize,
    /// The words in use at the end, garbage included.
    used: usize,
    depth: usize,
    /// The calls in progress: the function, its depth, and the work before it. A tail call keeps its caller here.
    open: Vec<(FunctionId, usize, u128)>,
    /// The most work that a call of each function has taken.
    longest: BTreeMap<FunctionId, u128>,
}

impl Measured {
    fn of(binary: &Binary, inputs: &Inputs, heap: usize) -> Measured {
        let functions = binary.definitions().iter().filter(|it| !it.is_constructor);
        let entries: Vec<usize> = functions.map(|it| it.body.start).collect();
        let options = zarf_machine::strict::Options::default().with_value_nodes(Some(1));
        let mut machine =
            Machine::new(binary, inputs, options.with_fuel(Some(FUEL)).with_heap(Some(heap)));
        let mut measured = Measured { depth: 1, ..Measured::default() };
        while machine.ending().is_none() {
            if let Some(Ok(function)) = machine.word().map(|word| entries.binary_search(&word)) {
                measured.open.push((FunctionId(function as u32), measured.depth, measured.work));
            }
            let collections = machine.collections();
            machine.step_observed(|state, times| measured.observe(state, times));
            if machine.collections() > collections {
                measured.live = measured.live.max(machine.heap_used());
            }
        }
        measured.close(0);
        Measured { used: machine.heap_used(), ..measured }
    }

    fn observe(&mut self, state: State, times: u64) {
        use State::*;
        let is_collecting = matches!(state, GcStart | GcRoot | GcMove | GcField | GcForward);
        let sum = if is_collecting { &mut self.collector } else { &mut self.work };
        *sum += u128::from(state.cycles() * times);
        match state {
            Call => self.depth += 1,
            Return => {
                self.close(self.depth);
                self.depth -= 1;
            }
            _ => {}
        }
    }

    /// Ends the calls at this depth and below.
    fn close(&mut self, depth: usize) {
        while let Some((function, _, before)) = self.open.pop_if(|call| call.1 >= depth) {
            let longest = self.longest.entry(function).or_default();
            *longest = (self.work - before).max(*longest);
        }
    }
}

/// Compares each function that a run calls with its bound, and the run's collections with `main`'s.
/// Says how many of the functions had a bound, and how many were called.
fn holds(binary: &Binary, inputs: &Inputs, plant: Option<Plant>) -> Checked<(u64, u64)> {
    let Ok(timing) = Timing::new(binary) else { return Ok((0, 0)) };
    let mut options = Options::default();
    (options.heap, options.fuel, options.plant) = (Some(HEAP), ANALYSIS_FUEL, plant);
    let measured = Measured::of(binary, inputs, HEAP);
    let mut bounded = 0;
    for &function in measured.longest.keys() {
        bounded += u64::from(compare(&timing, function, &measured, options)?);
    }
    // A run that never collected does so in a heap that is one word too small.
    if let Some(heap) = measured.used.checked_sub(1).filter(|_| measured.collector == 0) {
        options.heap = Some(heap);
        compare(&timing, timing.program().main, &Measured::of(binary, inputs, heap), options)?;
    }
    Ok((bounded, measured.longest.len() as u64))
}

/// Tests a function's bound as it is, and then with calls merged and the live size given. Says whether it has one.
fn compare(
    timing: &Timing,
    function: FunctionId,
    measured: &Measured,
    exact: Options,
) -> Checked<bool> {
    let mut merging = exact;
    (merging.merge_always, merging.live) = (true, Some(measured.live));
    for options in [exact, merging] {
        let Ok(bound) = timing.bound(function, &options) else { return Ok(options.merge_always) };
        let (name, collector) = (&timing.program()[function].name, bound.collector.cycles);
        let (longest, work) = (measured.longest[&function], bound.cycles - bound.entry - collector);
        let message = if longest > work {
            format!("a call of `{name}` takes {longest} cycles, and its bound is {work}")
        } else if function == timing.program().main && measured.collector > collector {
            let (heap, taken) = (options.heap.unwrap_or(HEAP), measured.collector);
            format!(
                "collecting a heap of {heap} words takes {taken} cycles, and its bound is {collector}"
            )
        } else {
            continue;
        };
        return Err(Property::WithinBound.violated(message));
    }
    Ok(true)
}
