//! The express loop, for runs that nobody observes. It does only the common forms of instructions, when they
//! go well, and stops before any other with nothing changed. The datapath then takes over for a while,
//! on the same stack and heap. Steps, cycles and collections come out exactly as on the datapath alone.
//!
//! It is quicker for two reasons. It sees the current record through a window of fixed size, so that a slot
//! needs no test of its bounds. And a body is a tree, so the cost of the way to each instruction is known
//! beforehand, and is charged only at a call or a return.

mod ops;
mod plan;
mod route;

use std::cell::Cell;

use super::Machine;
use super::datapath::Registers;
use ops::Express;
use route::{NARROW, Route, WIDE};

/// After fewer steps than this, it was not worth starting.
const WORTHWHILE: u64 = 16;
/// The most steps that the datapath takes before the express loop has another try.
const LONGEST_DETOUR: u64 = 4096;

impl Machine<'_> {
    /// Runs to the end.
    pub(super) fn hurry(&mut self) {
        let (route, mut detour) = (plan::route(&self.code), 1);
        while self.ending.is_none() {
            let before = self.steps;
            if route.window == NARROW {
                self.express::<NARROW>(&route)
            } else {
                self.express::<WIDE>(&route)
            };
            let was_short = self.steps - before < WORTHWHILE;
            self.advance(detour, &mut |_, _| {});
            detour = if was_short { (2 * detour).min(LONGEST_DETOUR) } else { 1 };
        }
    }

    // Not inlined, so that the loop inside has the processor's registers to itself.
    #[inline(never)]
    fn express<const WINDOW: usize>(&mut self, route: &Route) -> Option<()> {
        let Registers { pc, bp } = self.registers;
        // Fuel is looked at only when it is charged, so there must be enough for the longest way between.
        let spare =
            (self.fuel - self.steps).checked_sub(route.longest)?.min(i64::MAX as u64) as i64;
        self.stack.reserve(bp + WINDOW);
        let stack = Cell::from_mut(&mut self.stack.words[..]).as_slice_of_cells();
        let (heap, free) = self.heap.granted();
        let uncharged = route.uncharged[pc.index()];
        let mut express = Express::<WINDOW> {
            ops: Some(&route.ops[..]).filter(|ops| !ops.is_empty())?,
            route,
            code: &self.code,
            stack,
            window: stack.get(bp - 1..)?.first_chunk()?,
            heap: Cell::from_mut(heap).as_slice_of_cells(),
            free: *free,
            ports: &mut self.ports,
            pc,
            bp,
            spare,
            cycles: 0,
        };
        while express.execute(express.op()).is_some() {}
        let since = route.uncharged[express.pc.index()];
        self.steps += spare.abs_diff(express.spare) + u64::from(since.steps);
        self.steps -= u64::from(uncharged.steps);
        self.cycles += express.cycles + u64::from(since.cycles);
        self.cycles -= u64::from(uncharged.cycles);
        self.registers = Registers { pc: express.pc, bp: express.bp };
        *free = express.free;
        Some(())
    }
}
