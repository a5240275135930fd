//! Proof that a run never ends: it comes back to a state that it was in.
//!
//! Frames and stack may have grown in between. It is enough that no frame of the earlier state was returned to, no tuple
//! was written to, and the part of the stack that was looked at is on top again, for then the same steps follow for ever.

use std::ops::ControlFlow;

use super::{Code, Control, Heap, Machine, Oracle, Value};

/// The most words from the top of the stack that a state is remembered with.
const WINDOW: usize = 256;
/// The most pairs of values that one comparison looks at.
const MOST_PAIRS: usize = 2000;

struct Stores(u64);

impl Oracle for Stores {
    const PINS: bool = true;

    fn stored(&mut self, _: u32, _: usize) {
        self.0 += 1;
    }
}

struct Snapshot {
    control: Control,
    environment: u32,
    registers: [Value; 8],
    window: Vec<Value>,
    stack: usize,
    frames: usize,
    stores: u64,
}

/// Whether the program is found to repeat itself within so many steps.
pub(crate) fn diverges(code: &Code, fuel: u64) -> bool {
    let (mut earlier, mut repeats) = (None::<Snapshot>, false);
    let watch = |machine: &mut Machine<Stores>, _| {
        let usable = earlier
            .as_ref()
            .filter(|it| machine.untouched.0 >= it.frames && machine.oracle.0 == it.stores);
        repeats = usable.is_some_and(|it| it.recurs_in(machine));
        // Ever longer gaps find a cycle of any length.
        if usable.is_none() || machine.steps.is_power_of_two() {
            earlier = Some(Snapshot::take(machine));
        }
        if repeats { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    Machine::new(code, &mut Stores(0)).finish(fuel, watch).is_err() && repeats
}

impl Snapshot {
    fn take(machine: &mut Machine<Stores>) -> Snapshot {
        let (frames, stack) = (machine.frames.len(), machine.stack.len());
        machine.untouched = (frames, stack);
        let Machine { control, environment, registers, .. } = *machine;
        let window = machine.stack[stack.saturating_sub(WINDOW)..].to_vec();
        Snapshot {
            control,
            environment,
            registers,
            window,
            stack,
            frames,
            stores: machine.oracle.0,
        }
    }

    fn recurs_in(&self, now: &Machine<Stores>) -> bool {
        let touched = self.stack - now.untouched.1;
        if now.control != self.control
            || touched > self.window.len()
            || now.stack.len() < self.stack
        {
            return false;
        }
        let slots = self.window.iter().rev().zip(now.stack.iter().rev()).take(touched);
        let words = self.registers.iter().zip(&now.registers).chain(slots).map(|(&a, &b)| (a, b));
        let environments = (Value::Tuple(self.environment), Value::Tuple(now.environment));
        are_alike(&now.heap, words.chain([environments]).collect())
    }
}

/// Whether no program can tell the two of any pair apart. A `ref` tuple is like itself alone.
fn are_alike(heap: &Heap, mut pairs: Vec<(Value, Value)>) -> bool {
    use Value::*;
    for _ in 0..MOST_PAIRS {
        let (first, second) = match pairs.pop() {
            None => return true,
            Some((a, b)) if a == b => continue,
            Some((Tuple(a), Tuple(b)) | (Fold(a), Fold(b)) | (Pack(a), Pack(b))) => (a, b),
            Some((Closure(f, a), Closure(g, b)) | (Block(f, a), Block(g, b))) if f == g => (a, b),
            Some(_) => return false,
        };
        let (first, second) = (heap.fields(first), heap.fields(second));
        if first.len() != second.len() {
            return false;
        }
        pairs.extend(first.iter().copied().zip(second.iter().copied()));
    }
    false
}
