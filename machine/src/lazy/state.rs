//! The machine's states, and the one table of what they cost.

zarf_evidence::named! {
    /// A state of the lazy machine. Every cycle is charged to one, and well-typed programs reach them all.
    /// One that the strict machine has too costs the same there.
    #[non_exhaustive]
    pub enum State {
        /// Fetches an instruction word and dispatches on it.
        Fetch = "fetch",
        /// Fetches one operand.
        Operand = "operand",
        /// Pushes a local.
        Bind = "bind",
        /// Takes a free name.
        TakeName = "take-name",
        /// Sets a name aside for a member of a `let rec` group, so that the others can refer to it.
        Reserve = "reserve",
        /// Makes a thunk.
        MakeThunk = "make-thunk",
        /// Makes data.
        MakeData = "make-data",
        /// Makes a closure.
        MakeClosure = "make-closure",
        /// Writes one word of an object.
        WriteField = "write-field",
        /// Reads the Name Table.
        LookUp = "look-up",
        /// Reads a thunk's info word, and marks its name as under evaluation.
        OpenThunk = "open-thunk",
        /// Reads the info word of a closure that is applied.
        OpenClosure = "open-closure",
        /// Copies one argument out of a thunk, a closure or a continuation.
        CopyArgument = "copy-argument",
        /// Reads a function's header, and starts a frame.
        Call = "call",
        /// Reads a function's header, and reuses the frame.
        TailCall = "tail-call",
        /// Moves one argument of a tail call down into the frame.
        MoveArgument = "move-argument",
        /// Drops the frame.
        Leave = "leave",
        /// Pushes a case continuation.
        PushCase = "push-case",
        /// Pops one, and returns to its frame.
        PopCase = "pop-case",
        /// Pushes an update continuation.
        PushUpdate = "push-update",
        /// Pops one, and writes the value to its name.
        Update = "update",
        /// Points a thunk's name at the one that waits for the same value, in place of a second update.
        Share = "share",
        /// Pushes a primitive that waits for an operand.
        PushPrimitive = "push-primitive",
        /// Pops it.
        PopPrimitive = "pop-primitive",
        /// Pushes one argument that waits for a closure.
        PushArgument = "push-argument",
        /// Computes a primitive.
        Alu = "alu",
        /// Reads a word from a port.
        Input = "input",
        /// Writes a word to a port.
        Output = "output",
        /// Latches the scrutinee.
        Case = "case",
        /// Tries one literal pattern.
        LiteralPattern = "literal-pattern",
        /// Tries one constructor pattern.
        ConstructorPattern = "constructor-pattern",
        /// Pushes one field of the data just matched.
        ReadField = "read-field",
        /// Takes the `else` branch.
        Else = "else",
        /// Swaps the semispaces.
        GcStart = "gc-start",
        /// Looks at one root.
        GcRoot = "gc-root",
        /// Marks a name as live, and writes its new entry.
        GcName = "gc-name",
        /// Copies an object's info word, and leaves a forwarding address.
        GcMove = "gc-move",
        /// Copies one field, and later looks at it.
        GcField = "gc-field",
        /// Follows a forwarding address, for an object that has a second name.
        GcForward = "gc-forward",
    }
}

impl State {
    /// How many cycles one visit takes.
    #[inline]
    pub const fn cycles(self) -> u64 {
        match self {
            State::Call | State::GcMove => 3,
            State::OpenThunk
            | State::OpenClosure
            | State::TailCall
            | State::PopCase
            | State::Update
            | State::PopPrimitive
            | State::GcName
            | State::GcField
            | State::GcForward => 2,
            _ => 1,
        }
    }
}

/// Hears of each state, and how many times in a row it is visited.
pub(super) trait Observer: FnMut(State, u64) {}

impl<F: FnMut(State, u64)> Observer for F {}

/// Counts cycles, and tells the observer what they were for.
pub(super) struct Meter<'a, O> {
    pub(super) cycles: u64,
    pub(super) observer: &'a mut O,
}

impl<O: Observer> Meter<'_, O> {
    #[inline(always)]
    pub(super) fn charge(&mut self, state: State, times: usize) {
        if times > 0 {
            (self.observer)(state, times as u64);
        }
        self.cycles += state.cycles() * times as u64;
    }

    /// Charges for one visit to each state.
    #[inline(always)]
    pub(super) fn visit<const N: usize>(&mut self, states: [State; N]) {
        let mut at = 0;
        // An iterator is not always inlined in a function as large as the datapath's.
        while at < N {
            self.charge(states[at], 1);
            at += 1;
        }
    }
}
