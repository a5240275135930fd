//! Faults that can be planted in the unit's checker.

zarf_evidence::named! {
    /// A mistake in the state table, planted to show that fuzzing finds it. Unlike a [`Bypass`](crate::Bypass), it is beyond what the proof claims.
    #[non_exhaustive]
    pub enum Plant {
        /// An operand may name the local after the last.
        NextLocal = "next-local",
        /// An index loses the bits that the registers do not hold.
        NarrowIndex = "narrow-index",
        /// An entry of the type table may refer to itself.
        ForwardReference = "forward-reference",
        /// A field may use a variable that its data type does not have.
        StrayVariable = "stray-variable",
        /// A data type may have fewer constructors than it declares.
        MissingConstructor = "missing-constructor",
        /// A body may be shorter than its length says.
        LongBody = "long-body",
        /// An `else` branch keeps the fields of the match before it.
        StaleFields = "stale-fields",
        /// A skip may lead anywhere.
        UncheckedSkip = "unchecked-skip",
        /// A pattern that is written twice counts twice toward a whole `case`.
        RepeatedPattern = "repeated-pattern",
        /// A pattern's constructor may be of any data type.
        ForeignPattern = "foreign-pattern",
        /// A `case` may be on a function.
        FunctionScrutinee = "function-scrutinee",
        /// A type may contain itself.
        NoOccursCheck = "no-occurs-check",
        /// Of two open parts, the occurs check looks only at the left.
        ShallowOccursCheck = "shallow-occurs-check",
        /// A variable that is unified with itself is bound to itself.
        SelfBinding = "self-binding",
        /// When the left parts of two types differ, their right parts are not unified.
        DroppedParts = "dropped-parts",
    }
}
