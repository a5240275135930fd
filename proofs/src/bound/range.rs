//! Ranges of signed words, and the primitives on them.

use zarf_isa::Primitive;

/// The words from `low` to `high`. It is never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Range {
    pub(super) low: i32,
    pub(super) high: i32,
}

impl Range {
    pub(super) const ALL: Range = Range { low: i32::MIN, high: i32::MAX };

    pub(super) fn only(word: i32) -> Range {
        Range { low: word, high: word }
    }

    /// The words among the integers from `low` to `high`, if there are any.
    fn within(low: i64, high: i64) -> Option<Range> {
        let (low, high) = (low.max(i32::MIN.into()), high.min(i32::MAX.into()));
        (low <= high).then_some(Range { low: low as i32, high: high as i32 })
    }

    fn ends(self) -> [i64; 2] {
        [self.low.into(), self.high.into()]
    }

    pub(super) fn single(self) -> Option<i32> {
        (self.low == self.high).then_some(self.low)
    }

    pub(super) fn contains(self, word: i32) -> bool {
        (self.low..=self.high).contains(&word)
    }

    pub(super) fn join(self, other: Range) -> Range {
        Range { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    fn meet(self, other: Range) -> Option<Range> {
        Range::within(self.low.max(other.low).into(), self.high.min(other.high).into())
    }

    /// A join in which an end that moves goes on to a power of two, so that it cannot move often.
    pub(super) fn widen(self, other: Range) -> Range {
        let up = |word: i32| if word < 0 { -1 } else { filled(word) };
        let down = |word: i32| if word < 0 { !filled(!word) } else { 0 };
        Range {
            low: if other.low < self.low { down(other.low) } else { self.low },
            high: if other.high > self.high { up(other.high) } else { self.high },
        }
    }

    /// What is left when some words are taken out, which shows only at the ends.
    pub(super) fn without(mut self, is_out: impl Fn(i32) -> bool) -> Option<Range> {
        while is_out(self.low) {
            self = Range::within(i64::from(self.low) + 1, self.high.into())?;
        }
        while is_out(self.high) {
            self.high -= 1;
        }
        Some(self)
    }
}

/// A word that is not negative, with every bit below its highest set too.
fn filled(word: i32) -> i32 {
    u32::MAX.checked_shr(word.leading_zeros()).unwrap_or(0) as i32
}

/// What a primitive may return. For one that takes one argument, `a` and `b` are the same.
pub(super) fn compute(primitive: Primitive, a: Range, b: Range) -> Range {
    use Primitive::*;
    if let Some(word) = a.single().zip(b.single()).and_then(|(a, b)| primitive.compute(a, b)) {
        return Range::only(word);
    }
    // For an operation that is monotone in each operand.
    let corners = |b: [i64; 2], operation: fn(i64, i64) -> i64| {
        let [[p, q], [r, s]] = a.ends().map(|a| b.map(|b| operation(a, b)));
        let (low, high) = (p.min(q).min(r).min(s), p.max(q).max(r).max(s));
        let range = Range::within(low, high);
        range.filter(|range| range.ends() == [low, high]).unwrap_or(Range::ALL)
    };
    let counts = match b.single() {
        Some(count) => [i64::from(count & 31); 2],
        None if b.low >= 0 && b.high < 32 => b.ends(),
        None => [0, 31],
    };
    let up_to = |high| Range { low: 0, high };
    match primitive {
        Add => corners(b.ends(), |a, b| a + b),
        Sub => corners(b.ends(), |a, b| a - b),
        Mul => corners(b.ends(), |a, b| a * b),
        Div if !b.contains(0) => corners(b.ends(), |a, b| a / b),
        Mod if b.low > 0 => {
            Range { low: a.low.clamp(1 - b.high, 0), high: a.high.clamp(0, b.high - 1) }
        }
        And if a.low >= 0 && b.low >= 0 => up_to(a.high.min(b.high)),
        And if a.low >= 0 => up_to(a.high),
        And if b.low >= 0 => up_to(b.high),
        Or | Xor if a.low >= 0 && b.low >= 0 => up_to(filled(a.high | b.high)),
        Shl => corners(counts, |a, count| a << count),
        Shr if a.low < 0 && counts[0] > 0 => up_to((u32::MAX >> counts[0]) as i32),
        Shr if a.low < 0 => Range::ALL,
        Shr | Sra => corners(counts, |a, count| a >> count),
        Eq | Ne | Lt | Le | Gt | Ge | Ltu => {
            let can_be = |word| i32::from(assume(primitive, word, a, b).is_some());
            Range { low: 1 - can_be(0), high: can_be(1) }
        }
        Not => Range { low: !a.high, high: !a.low },
        Gc | Putint => b,
        Div | Mod | And | Or | Xor | Getint => Range::ALL,
    }
}

/// The operands for which a primitive may return `word`. None if there are none.
/// It learns from comparisons, and from `and` and `or` of their results.
pub(super) fn assume(test: Primitive, word: i32, a: Range, b: Range) -> Option<(Range, Range)> {
    use Primitive::*;
    let swapped = |(b, a)| (a, b);
    let are_bits = a.low.min(b.low) >= 0 && a.high.max(b.high) <= 1;
    match (test, word == 1) {
        (And, true) | (Or, false) if are_bits => {
            a.meet(Range::only(word)).zip(b.meet(Range::only(word)))
        }
        (Eq, true) | (Ne, false) => a.meet(b).map(|both| (both, both)),
        (Eq, false) | (Ne, true) => {
            a.without(|it| b.single() == Some(it)).zip(b.without(|it| a.single() == Some(it)))
        }
        (Lt, true) | (Ge, false) => below(a, b, 1),
        (Le, true) | (Gt, false) => below(a, b, 0),
        (Gt, true) | (Le, false) => below(b, a, 1).map(swapped),
        (Ge, true) | (Lt, false) => below(b, a, 0).map(swapped),
        (Ltu, true) if b.low >= 0 => below(a.meet(Range { low: 0, high: i32::MAX })?, b, 1),
        (Ltu, false) if a.low >= 0 => {
            below(b.meet(Range { low: 0, high: i32::MAX })?, a, 0).map(swapped)
        }
        _ => Some((a, b)),
    }
}

/// The operands for which `a + gap <= b`.
fn below(a: Range, b: Range, gap: i64) -> Option<(Range, Range)> {
    let ([a_low, a_high], [b_low, b_high]) = (a.ends(), b.ends());
    Range::within(a_low, a_high.min(b_high - gap))
        .zip(Range::within(b_low.max(a_low + gap), b_high))
}

#[cfg(test)]
mod tests {
    use zarf_evidence::Named;

    use super::*;

    const EDGES: [i32; 13] =
        [i32::MIN, i32::MIN + 1, -33, -2, -1, 0, 1, 2, 5, 31, 32, i32::MAX - 1, i32::MAX];

    /// Every range between two edges, with each edge in it.
    fn members() -> impl Iterator<Item = (Range, i32)> {
        let ranges = EDGES.into_iter().flat_map(|low| EDGES.map(|high| Range { low, high }));
        let pairs = ranges.flat_map(|range| EDGES.map(|word| (range, word)));
        pairs.filter(|(range, word)| range.contains(*word))
    }

    #[test]
    fn ranges_hold_every_result_and_every_operand() {
        let members: Vec<_> = members().collect();
        for (&(a, x), &(b, y)) in members.iter().flat_map(|a| members.iter().map(move |b| (a, b))) {
            assert!(a.widen(b).contains(x) && a.widen(b).contains(y), "{a:?} {b:?}");
            for &primitive in Primitive::ALL {
                let (b, y) = if primitive.arity() == 1 { (a, x) } else { (b, y) };
                let Some(word) = primitive.compute(x, y) else { continue };
                assert!(compute(primitive, a, b).contains(word), "{primitive} {a:?} {b:?}");
                let kept = assume(primitive, word, a, b);
                let is_kept = kept.is_some_and(|(a, b)| a.contains(x) && b.contains(y));
                assert!(is_kept, "{primitive} {x} {y} in {a:?} {b:?}");
            }
        }
    }
}
