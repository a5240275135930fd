//! The languages beside Zarf. `docs/calculus.md` says how to add one.

use crate::calculus::Language;

pub(crate) static ALL: &[Language] = &[
    // One line each.
    Language::of::<zarf_arith::Program, zarf_arith::Generator>(),
    Language::of::<zarf_funtal::Program, zarf_funtal::Generator>(),
    Language::of::<zarf_lowstar::Program, zarf_lowstar::Generator>().proving_unchecked(),
    Language::of::<zarf_ribbit::Program, zarf_ribbit::Generator>(),
];
