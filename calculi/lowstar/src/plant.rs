//! Faults that can be planted in the implementation, to show that the fuzzer finds them.

/// [`PLANTS`] says what each does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Plant {
    WrongOffset,
    FrameNotRestored,
    UnmaskedSum,
    LetAliases,
    LiteralInPlace,
    UnscaledSubbuf,
    ShortCopy,
    SignedShift,
    LoopOverrun,
    LostCheck,
    UninitialisedBuffer,
    BranchingSelect,
    SecretIndex,
    EscapingBuffer,
}

macro_rules! catalogue {
    ($($plant:ident = $name:literal: $effect:literal,)+) => {
        pub(crate) const PLANTS: &[(&str, &str)] = &[$(($name, $effect),)+];

        impl Plant {
            pub(crate) fn named(name: Option<&str>) -> Option<Plant> {
                match name? {
                    $($name => Some(Plant::$plant),)+
                    _ => None,
                }
            }
        }
    };
}

catalogue! {
    WrongOffset = "wrong-offset": "a field is read at an offset that ignores alignment",
    FrameNotRestored = "frame-not-restored": "a function does not restore the stack pointer",
    UnmaskedSum = "unmasked-sum": "an 8-bit sum is not masked",
    LetAliases = "let-aliases": "`let` takes a struct's address and makes no copy, as Figure 6 prints it",
    LiteralInPlace = "literal-in-place": "a struct literal overwrites its target field by field, while it may still read it",
    UnscaledSubbuf = "unscaled-subbuf": "a sub-buffer's start is counted in bytes",
    ShortCopy = "short-copy": "the copy of a struct leaves out its last byte",
    SignedShift = "signed-shift": "a 64-bit `>>` is signed",
    LoopOverrun = "loop-overrun": "a loop runs once too often",
    LostCheck = "lost-check": "the optimiser drops the check of an index that is one too large",
    UninitialisedBuffer = "uninitialised-buffer": "a buffer of zeros is not cleared",
    BranchingSelect = "branching-select": "`select` is compiled to a branch",
    SecretIndex = "secret-index": "the checker lets an index be secret",
    EscapingBuffer = "escaping-buffer": "the checker lets a function return its own buffer",
}
