//! Faults that can be planted in the machine, to show that testing finds them.

zarf_evidence::named! {
    /// A way to make the lazy machine wrong. A machine with one takes no short cuts, and spends fuel on
    /// every move, so that it still stops.
    #[non_exhaustive]
    pub enum Plant {
        /// A thunk stays a thunk, and is evaluated again each time.
        NoUpdate = "no-update",
        /// A thunk under evaluation is not marked, so one that needs itself loops.
        NoBlackHole = "no-black-hole",
        /// A primitive that has waited for its second operand takes it for the first.
        SwappedOperands = "swapped-operands",
        /// A member of a `let rec` group gets a new name, and not the one that was set aside.
        DanglingForward = "dangling-forward",
        /// The collector overlooks the second operand of a primitive that waits for its first.
        GcDropsOperand = "gc-drops-operand",
        /// The collector frees a name that an update continuation will write to.
        GcDropsUpdate = "gc-drops-update",
        /// The collector overlooks the slots that only an `else` branch uses.
        GcDropsElse = "gc-drops-else",
    }
}
