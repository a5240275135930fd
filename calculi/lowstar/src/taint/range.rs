//! Sets of public words: evenly spaced numbers, perhaps added to an address that the caller chose.

use crate::low::{Operator, Width};

/// The farthest from a caller's address that is followed. With it, a sum cannot wrap.
pub(super) const FARTHEST: u64 = 1 << 31;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Range {
    /// The argument of the export that the numbers are added to.
    pub base: Option<u16>,
    pub least: u64,
    pub most: u64,
    /// The distance between the numbers, which is 0 if there is one.
    pub stride: u64,
    pub ceiling: Option<Ceiling>,
    /// Whether it is the very value that the stack pointer had when the function was entered.
    pub at_entry: bool,
}

/// That the number is at most `scale × argument + bias`, for an argument of the export.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Ceiling {
    pub argument: u16,
    pub scale: u32,
    pub bias: i32,
}

fn gcd(a: u64, b: u64) -> u64 {
    match b {
        0 => a,
        1 => 1,
        _ => gcd(b, a % b),
    }
}

impl Ceiling {
    fn plus(self, amount: i128) -> Option<Ceiling> {
        Some(Ceiling { bias: (i128::from(self.bias) + amount).try_into().ok()?, ..self })
    }

    fn times(self, factor: u64) -> Option<Ceiling> {
        let scale = self.scale.checked_mul(factor.try_into().ok()?)?;
        Some(Ceiling { scale, bias: self.bias.checked_mul(factor.try_into().ok()?)?, ..self })
    }

    /// One that is no lower, and that the range is under too.
    fn over(self, range: Range) -> Option<Ceiling> {
        let bias = match range.ceiling {
            Some(it) if it.argument == self.argument && it.scale <= self.scale => it.bias,
            _ => range.most.try_into().ok()?,
        };
        Some(Ceiling { bias: self.bias.max(bias), ..self })
    }
}

impl Range {
    /// Every `stride`th number from `least`, up to `most`.
    pub(super) fn new(least: u64, most: u64, stride: u64) -> Range {
        let most = if stride > 1 { most - (most - least) % stride } else { most };
        let stride = if least == most { 0 } else { stride.max(1) };
        Range { base: None, least, most, stride, ceiling: None, at_entry: false }
    }

    pub(super) fn single(self) -> Option<u64> {
        (self.base.is_none() && self.stride == 0).then_some(self.least)
    }

    /// How many numbers there are after the first.
    pub(super) fn steps(self) -> u64 {
        (self.most - self.least) / self.stride.max(1)
    }

    pub(super) fn numbers(self) -> impl Iterator<Item = u64> {
        (0..=self.steps()).map(move |step| self.least + step * self.stride)
    }

    /// The word as a plain number.
    fn plain(self) -> Range {
        if self.base.is_some() { Range::new(0, u32::MAX.into(), 1) } else { self }
    }

    pub(super) fn truncate(self, most: u64) -> Range {
        match self.single() {
            _ if self.plain().most <= most => self,
            Some(value) => Range::new(value & most, value & most, 0),
            None => Range::new(0, most, 1),
        }
    }

    pub(super) fn includes(self, other: Range) -> bool {
        let is_within = self.least <= other.least && other.most <= self.most;
        self == other || is_within && self.hull(other) == self
    }

    pub(super) fn hull(self, other: Range) -> Range {
        if self.base != other.base {
            return self.plain().hull(other.plain());
        }
        let stride = gcd(gcd(self.stride, other.stride), self.least.abs_diff(other.least));
        Range {
            base: self.base,
            ceiling: self.ceiling.and_then(|ceiling| ceiling.over(other)),
            at_entry: self.at_entry && other.at_entry,
            ..Range::new(self.least.min(other.least), self.most.max(other.most), stride)
        }
    }

    /// A range that includes this one and the other, and whose ends have moved far if they moved at all.
    pub(super) fn widen(self, other: Range) -> Range {
        let new = self.hull(other);
        let least = if new.least < self.least { new.least % new.stride } else { new.least };
        let limits = [0xFF, u32::MAX.into(), u64::MAX];
        let limit =
            limits.into_iter().find(|&limit| limit >= new.most).filter(|_| new.most > self.most);
        if new.base.is_some() && limit.is_some() {
            return new.plain();
        }
        Range {
            base: new.base,
            ceiling: new.ceiling.filter(|_| new.ceiling == self.ceiling),
            at_entry: new.at_entry,
            ..Range::new(least, limit.unwrap_or(new.most), new.stride)
        }
    }

    pub(super) fn combine(self, operator: Operator, right: Range, wide: bool) -> Range {
        let width = if wide { Width::U64 } else { Width::U32 };
        let exact =
            self.single().zip(right.single()).and_then(|(a, b)| operator.apply(width, a, b));
        let result = match operator {
            Operator::Add if self.base.is_some() != right.base.is_some() => {
                let sum = self.sum(right).filter(|sum| !wide && sum.most <= FARTHEST);
                sum.map(|sum| Range { base: self.base.or(right.base), ..sum })
            }
            _ => self
                .plain()
                .bounded(operator, right.plain(), width)
                .filter(|it| it.most <= width.max()),
        };
        match (exact, result) {
            (Some(value), _) if result.and_then(Range::single) != exact => {
                Range::new(value, value, 0)
            }
            _ => result.unwrap_or(Range::new(0, width.max(), 1)),
        }
    }

    fn sum(self, right: Range) -> Option<Range> {
        let raised = |a: Range, b: Range| a.ceiling?.plus(b.most.into());
        let ceiling = [raised(self, right), raised(right, self)]
            .into_iter()
            .flatten()
            .min_by_key(|it| it.bias);
        let most = self.most.checked_add(right.most)?;
        Some(Range {
            ceiling,
            ..Range::new(self.least + right.least, most, gcd(self.stride, right.stride))
        })
    }

    fn scaled(self, factor: u64) -> Option<Range> {
        let (most, ceiling) =
            (self.most.checked_mul(factor)?, self.ceiling.and_then(|it| it.times(factor)));
        Some(Range { ceiling, ..Range::new(self.least * factor, most, self.stride * factor) })
    }

    /// The exact results of an operator on plain numbers lie in this range.
    fn bounded(self, operator: Operator, right: Range, width: Width) -> Option<Range> {
        let count = right.single().map(|count| count % u64::from(width.bits()));
        let most = match operator {
            Operator::Add => return self.sum(right),
            Operator::Sub => {
                let (least, stride) =
                    (self.least.checked_sub(right.most)?, gcd(self.stride, right.stride));
                let ceiling = self.ceiling.and_then(|it| it.plus(-i128::from(right.least)));
                return Some(Range {
                    ceiling,
                    ..Range::new(least, self.most - right.least, stride)
                });
            }
            Operator::Mul => match (self.single(), right.single()) {
                (_, Some(factor)) => return self.scaled(factor),
                (Some(factor), _) => return right.scaled(factor),
                _ => {
                    let most = self.most.checked_mul(right.most)?;
                    return Some(Range::new(self.least * right.least, most, 1));
                }
            },
            Operator::Shl => return self.scaled(1 << count?),
            Operator::Shr => self.most >> count.unwrap_or(0),
            Operator::Div => self.most / right.least.max(1),
            Operator::Rem => self.most.min(right.most.saturating_sub(1)),
            Operator::And => self.most.min(right.most),
            Operator::Or | Operator::Xor => {
                u64::MAX.unbounded_shr((self.most | right.most).leading_zeros())
            }
            Operator::Rotl | Operator::Rotr => return None,
            _ => 1,
        };
        Some(Range::new(0, most, 1))
    }

    /// The part of this range that can stand in a comparison with the other.
    pub(super) fn given(self, operator: Operator, other: Range) -> Option<Range> {
        if self.base.is_some() || other.base.is_some() {
            return Some(self);
        }
        let (least, most, ceiling) = match operator {
            Operator::Lt => {
                (0, other.most.checked_sub(1)?, other.ceiling.and_then(|it| it.plus(-1)))
            }
            Operator::Le => (0, other.most, other.ceiling),
            Operator::Gt => (other.least.checked_add(1)?, u64::MAX, None),
            Operator::Ge => (other.least, u64::MAX, None),
            Operator::Eq => (other.least, other.most, None),
            _ if other.single() == Some(self.least) => (self.least.checked_add(1)?, u64::MAX, None),
            _ => return Some(self),
        };
        let skipped =
            least.saturating_sub(self.least).checked_next_multiple_of(self.stride.max(1))?;
        let (least, most) = (self.least.checked_add(skipped)?, most.min(self.most));
        (least <= most).then(|| Range {
            ceiling: ceiling.or(self.ceiling),
            at_entry: self.at_entry,
            ..Range::new(least, most, self.stride)
        })
    }
}

#[cfg(test)]
mod tests {
    use zarf_campaign::Rng;
    use zarf_evidence::Named;

    use super::*;

    /// The value of the argument that ceilings speak of.
    const ARGUMENT: u64 = 9;

    fn holds(range: Range, value: u64) -> bool {
        let under = |it: Ceiling| {
            i128::from(value) <= i128::from(it.scale) * i128::from(ARGUMENT) + i128::from(it.bias)
        };
        (range.least..=range.most).contains(&value)
            && (value - range.least).is_multiple_of(range.stride)
            && range.ceiling.is_none_or(under)
    }

    /// A range, and a number in it.
    fn sample(rng: &mut Rng, width: Width) -> (Range, u64) {
        let (near, any) = (width.max() - rng.below(40) as u64, rng.bits() & width.max());
        let least = rng.one_of([0, 1, 3, 8, 30, 250, near, any]);
        let most = least.saturating_add(rng.one_of([0, 0, 1, 7, 64, any])).min(width.max());
        let mut range = Range::new(least, most, rng.one_of([1, 1, 2, 4, 12]));
        let step = rng.bits() % range.steps().saturating_add(1);
        let value = range.least + rng.one_of([0, step, range.steps()]) * range.stride;
        let scale = rng.one_of([1, 4]);
        let tight = Ceiling { argument: 0, scale, bias: 0 }
            .plus(i128::from(value) - i128::from(scale) * i128::from(ARGUMENT));
        range.ceiling = tight.filter(|_| rng.one_in(2));
        (range, value)
    }

    #[test]
    fn every_operation_covers_what_the_numbers_do() {
        let rng = &mut Rng::for_case(0, 0);
        for _ in 0..200_000 {
            let width = rng.one_of([Width::U32, Width::U64]);
            let ((a, x), (b, y)) = (sample(rng, width), sample(rng, width));
            let operator = *rng.pick(Operator::ALL).unwrap();
            let Some(result) = operator.apply(width, x, y) else { continue };
            let case = || format!("{x} of {a:?} {operator} {y} of {b:?}");
            assert!(holds(a.combine(operator, b, width == Width::U64), result), "{}", case());
            assert!(
                [a.hull(b), a.widen(b)].iter().all(|&it| holds(it, x) && holds(it, y)),
                "{}",
                case()
            );
            assert!(holds(a.truncate(0xFF), x & 0xFF), "{}", case());
            if operator.compares() && result == 1 {
                assert!(a.given(operator, b).is_some_and(|it| holds(it, x)), "{}", case());
            }
        }
    }
}
