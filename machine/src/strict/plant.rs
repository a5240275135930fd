//! Faults that can be planted in the strict machine. They are kept off the paths that they would slow.

zarf_evidence::named! {
    /// A mistake in the machine or its collector, planted to show that fuzzing finds it.
    #[non_exhaustive]
    pub enum Plant {
        /// A tail call writes each argument over a slot that a later one may need.
        TailCallInPlace = "tail-call-in-place",
        /// The last call of a block is a tail call, whichever variable is returned.
        FalseTailCall = "false-tail-call",
        /// Of two equal literals, the jump table has the second.
        LastPatternWins = "last-pattern-wins",
        /// The jump table lacks the greatest literal.
        ShortTable = "short-table",
        /// `sra` shifts zeros in.
        LogicalSra = "logical-sra",
        /// A literal keeps only its low 29 bits.
        ShortLiteral = "short-literal",
        /// The room that a call reserves does not count the fields that it matches.
        ShortFrame = "short-frame",
        /// Excess arguments are applied last first.
        ExcessOrder = "excess-order",
        /// The express loop copies only one literal among a few arguments.
        ExpressOneLiteral = "express-one-literal",
        /// The express loop does not charge for an `else`.
        ExpressFreeElse = "express-free-else",
        /// The collector misses the top word of the stack.
        GcTopRoot = "gc-top-root",
        /// The collector misses a closure that has just returned to excess arguments.
        GcReturnedClosure = "gc-returned-closure",
        /// The collector does not follow the last field of an object with over three.
        GcLastField = "gc-last-field",
        /// The collector stops at the objects that the roots refer to, and those that they do.
        GcShallow = "gc-shallow",
        /// A second reference to an object keeps its old address.
        GcStaleReference = "gc-stale-reference",
        /// An object is copied once for each reference to it.
        GcNoForwarding = "gc-no-forwarding",
    }
}
