//! Faults that can be put into the compiler, to show that `fuzz` and `verify` can fail.

macro_rules! plants {
    ($($id:ident = $name:literal, $effect:literal;)+) => {
        zarf_evidence::named! { pub(crate) enum Plant { $($id = $name,)+ } }
        pub(crate) const PLANTS: &[(&str, &str)] = &[$(($name, $effect)),+];
    };
}

plants! {
    ArmOrder = "arm-order", "DESTRUCT tries the arms of a match from the last to the first";
    SpareBits = "spare-bits", "a pointer is followed with its spare bits still in it";
    PieceShift = "piece-shift", "SEEK joins the pieces of a scattered integer without moving them into place";
    SameWidth = "same-width", "SEEK copies between two layouts whenever they are equally wide";
    Straddle = "straddle", "REBUILD loses the upper part of a field that crosses into the next word";
    LastConstant = "last-constant", "REFINE leaves out the last constant of a branch that has several";
    WrapKey = "wrap-key", "WRAP reuses a conversion whatever part and branch of the input it was made for";
    Unsigned = "unsigned", "integers are compared without their signs";
    Carry = "carry", "the carry of a sum is not masked off";
    ShiftPair = "shift-pair", "egg is told that shifting right and then left changes nothing";
}
