//! What the checker demands beyond plain types.

use zarf_evidence::Premise;

pub(crate) static BRANCH: Premise = Premise {
    rule: "if",
    name: "public-branch",
    demands: "the condition of `if` or `while`, and the left side of `&&` or `||`, is public",
};
pub(crate) static BOUND: Premise =
    Premise { rule: "for", name: "public-bound", demands: "the bounds of a loop are public" };
pub(crate) static INDEX: Premise = Premise {
    rule: "readbuf",
    name: "public-index",
    demands: "an index, and the start and length of a sub-buffer, is public",
};
pub(crate) static DIVISION: Premise = Premise {
    rule: "operator",
    name: "public-division",
    demands: "both sides of `/` and `%` are public",
};
pub(crate) static FLOW: Premise = Premise {
    rule: "subsume",
    name: "stays-secret",
    demands: "a secret is never used where a public type is expected",
};
pub(crate) static RETURN: Premise = Premise {
    rule: "function",
    name: "result-outlives",
    demands: "a function's result holds no buffer of its own frame",
};
pub(crate) static STORE: Premise = Premise {
    rule: "writebuf",
    name: "element-outlives",
    demands: "a buffer that is stored in another lives at least as long",
};
pub(crate) static ASSIGN: Premise = Premise {
    rule: "assign",
    name: "value-outlives",
    demands: "a buffer that is made in a loop is not assigned to a variable from outside the loop",
};

pub(crate) const ALL: &[&Premise] =
    &[&BRANCH, &BOUND, &INDEX, &DIVISION, &FLOW, &RETURN, &STORE, &ASSIGN];
