//! What `check` demands, by name.

use zarf_evidence::Premise;

macro_rules! premises {
    ($($id:ident = $rule:literal, $name:literal, $demands:literal;)+) => {
        $(pub(crate) static $id: Premise = Premise { rule: $rule, name: $name, demands: $demands };)+
        pub(crate) const ALL: &[&Premise] = &[$(&$id),+];
    };
}

premises! {
    FRAGMENT = "agree", "fragment-coherence", "a fragment names a part of the value, and its layout agrees with that part";
    BRANCH = "agree", "branch-coherence", "a branch agrees with the type narrowed to its pattern";
    COVERAGE = "agree", "coverage", "every bit of data is stored";
    DISTINCT = "agree", "distinguishability", "values whose constructors differ have different constants at some place";
    TOTAL = "agree", "split-exhaustive", "every value has a branch";
    DISJOINT = "layout", "no-overlap", "no two fields share a bit";
    FITS = "layout", "fits", "a constant or a field fits its bits";
    TYPE = "expression", "same-type", "an expression has the type that its place demands, in any layout";
    ACCESS = "path", "matched", "a path goes through a constructor only where a match has found it";
    EXHAUSTIVE = "match", "match-exhaustive", "every value has an arm";
}
