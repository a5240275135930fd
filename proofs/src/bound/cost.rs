//! What a piece of a run may use. Sums saturate.

use zarf_machine::strict::State;

/// Each field is a bound of its own: their worst cases may lie on different paths.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cost {
    /// Cycles, but for the collector's.
    pub(super) cycles: u128,
    /// The objects allocated, their words, and the sum of their [`weight`]s.
    pub(super) objects: u128,
    pub(super) words: u128,
    pub(super) weight: u128,
    /// How often `gc` runs, and the sum over those times of the weight allocated before.
    pub(super) gcs: u128,
    pub(super) weight_at_gcs: u128,
    /// The height of the stack, from the current record's link on: at any application, and at any `gc`.
    pub(super) stack: u64,
    pub(super) stack_at_gc: Option<u64>,
}

impl Cost {
    pub(super) fn charge(&mut self, state: State, times: usize) {
        self.cycles = self.cycles.saturating_add(cycles(state, times));
    }

    /// Charges for fetching an instruction and its operands.
    pub(super) fn fetch(&mut self, operands: usize) {
        self.charge(State::Fetch, 1);
        self.charge(State::Operand, operands);
    }

    pub(super) fn result(&mut self) {
        self.fetch(1);
        self.charge(State::Return, 1);
    }

    /// Charges for an object, of whose fields some may be references.
    pub(super) fn allocate(&mut self, fields: usize, references: usize) {
        self.charge(State::WriteField, fields);
        let (words, weight) = (1 + fields as u128, weight(fields, references));
        self.then(&Cost { objects: 1, words, weight, ..Cost::default() });
    }

    /// Adds what comes next.
    pub(super) fn then(&mut self, next: &Cost) {
        let carried = self.weight.saturating_mul(next.gcs).saturating_add(next.weight_at_gcs);
        *self = Cost {
            weight_at_gcs: self.weight_at_gcs.saturating_add(carried),
            ..self.combine(next, u128::saturating_add)
        };
    }

    /// The worse of two alternatives.
    pub(super) fn or(&self, other: &Cost) -> Cost {
        self.combine(other, u128::max)
    }

    fn combine(&self, other: &Cost, by: impl Fn(u128, u128) -> u128) -> Cost {
        Cost {
            cycles: by(self.cycles, other.cycles),
            objects: by(self.objects, other.objects),
            words: by(self.words, other.words),
            weight: by(self.weight, other.weight),
            gcs: by(self.gcs, other.gcs),
            weight_at_gcs: by(self.weight_at_gcs, other.weight_at_gcs),
            stack: self.stack.max(other.stack),
            stack_at_gc: self.stack_at_gc.max(other.stack_at_gc),
        }
    }

    /// This cost of a call, whose link lies on top of so many words.
    pub(super) fn above(self, words: usize) -> Cost {
        let raised = |height: u64| height.saturating_add(words as u64);
        Cost { stack: raised(self.stack), stack_at_gc: self.stack_at_gc.map(raised), ..self }
    }
}

pub(super) fn cycles(state: State, times: usize) -> u128 {
    u128::from(state.cycles()) * times as u128
}

/// What a live object adds to a collection. Every reference is charged for forwarding where it is held, and
/// the one that moves the object is not forwarded, so that is taken off here.
pub(super) fn weight(fields: usize, references: usize) -> u128 {
    cycles(State::GcMove, 1) + cycles(State::GcField, fields) + cycles(State::GcForward, references)
        - cycles(State::GcForward, 1)
}

/// The `let` that gives a function exactly its arguments, and before it one that copies each. A call that is
/// written with values has those, and its run must not seem to exceed the bound.
pub(super) fn entry(arguments: usize) -> u128 {
    let fetch = |operands| cycles(State::Fetch, 1) + cycles(State::Operand, operands);
    let copies = (fetch(1) + cycles(State::Bind, 1)) * arguments as u128;
    let tail = cycles(State::TailCall, 1) + cycles(State::MoveArgument, arguments);
    copies + fetch(arguments) + tail.max(cycles(State::Call, 1))
}
