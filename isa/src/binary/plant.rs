//! Faults that can be planted in the assembler.

zarf_evidence::named! {
    /// A mistake in assembling, planted to show that fuzzing finds it. The first five are of the kinds in §7.7.3 of the paper.
    #[non_exhaustive]
    pub enum Plant {
        /// Of two variables with one name, the hidden one is taken.
        HiddenName = "hidden-name",
        /// A `let` that repeats the one before it is left out, even if it has an effect.
        OmittedInstruction = "omitted-instruction",
        /// A constructor's type variables are numbered as they appear in its fields.
        VariableOrder = "variable-order",
        /// It crashes when a field is applied inside a further `case`.
        NestedFunctionField = "nested-function-field",
        /// Uses of a data type that differ only in their variables share one entry of the table.
        OneNumbering = "one-numbering",
        /// The last of several fields that a further `case` uses is not copied.
        UncopiedField = "uncopied-field",
        /// The least integer that needs an extension word gets none.
        EdgeLiteral = "edge-literal",
        /// A skip does not count the extension words of the skips within it.
        ShortSkip = "short-skip",
        /// A header has the locals of the body's last `let`, and not of its longest path.
        LastPathLocals = "last-path-locals",
        /// The parameters of a function type are written first to last.
        ParameterOrder = "parameter-order",
    }
}
