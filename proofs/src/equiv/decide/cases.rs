//! Trying each value of a few masked bits, which can turn products of unknowns into constants.

use zarf_isa::Primitive;

use super::{Decision, decide};
use crate::equiv::Decider;
use crate::equiv::clock::Clock;
use crate::equiv::logic::{Logic, Substitution, Term};

const MOST_BITS: u32 = 8;

/// `Valid` names what decided a case that was not plain.
pub(super) fn decide_each(
    logic: &mut Logic,
    formula: Term,
    effort: u32,
    clock: &Clock,
) -> Option<Decision> {
    let masking = |term| {
        let [word, mask] = logic.as_binary(Primitive::And, term)?;
        Some((term, word, logic.as_int(mask)?))
    };
    let maskings: Vec<_> = logic.parts(&[formula]).into_iter().filter_map(masking).collect();
    let narrow = maskings.iter().filter(|it| it.2.count_ones() <= MOST_BITS);
    let &(_, word, mask) = narrow.max_by_key(|it| it.2.count_ones())?;
    let settled = maskings.iter().filter(|it| it.1 == word && it.2 & !mask == 0);
    let values =
        std::iter::successors(Some(mask), |&it| (it != 0).then(|| it.wrapping_sub(1) & mask));
    let mut needed = Decider::Evaluation;
    for bits in values {
        let mut known: Substitution =
            settled.clone().map(|it| (it.0, logic.int(bits & it.2))).collect();
        let case = logic.substitute(formula, &mut known);
        match decide(logic, case, effort, clock) {
            _ if clock.is_up() => return None,
            Decision::Valid(Decider::Evaluation) => {}
            Decision::Valid(decider) => needed = decider,
            Decision::Fails(mut values)
                if logic.is_variable(word) && !logic.parts(&[case]).contains(&word) =>
            {
                values.insert(word, bits);
                return Some(Decision::Fails(values));
            }
            _ => return None,
        }
    }
    Some(Decision::Valid(needed))
}
