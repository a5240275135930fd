//! Faults that can be planted in the streaming checker.

zarf_evidence::named! {
    /// A mistake in checking a binary, planted to show that fuzzing finds it.
    #[non_exhaustive]
    pub enum Plant {
        /// A skip may lead anywhere.
        UncheckedSkip = "unchecked-skip",
        /// A pattern that is written twice counts twice toward a whole `case`.
        RepeatedPattern = "repeated-pattern",
        /// A `case` on an integer may end without `else`.
        IntegerWithoutElse = "integer-without-else",
        /// An `else` branch keeps the fields of the match before it.
        StaleFields = "stale-fields",
        /// A header may declare more locals than the body has.
        SpareLocals = "spare-locals",
        /// A header's arity need not be its signature's.
        HeaderArity = "header-arity",
        /// An image may go on after its last definition.
        TrailingWords = "trailing-words",
        /// `let rec` is accepted for a strict machine.
        StrictRecursion = "strict-recursion",
        /// A type may contain itself.
        NoOccursCheck = "no-occurs-check",
        /// The variables of a signature are all one type.
        OneRigidVariable = "one-rigid-variable",
        /// Two instances of one type count as equal, and their variables are not unified.
        OneInstance = "one-instance",
        /// All data types count as equal.
        AnyDataType = "any-data-type",
    }
}
