//! What the analysis knows of a word: that it may be secret, or which public values it can have.

use std::rc::Rc;

use super::range::Range;
use crate::low::Operator;

/// More ranges than this are merged into one.
const MOST_RANGES: usize = 4;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value {
    Secret,
    One(Range),
    /// Any of a few, such as the addresses of two buffers with a third between them.
    Any(Rc<[Range]>),
}

impl Value {
    pub(super) fn exactly(value: u64) -> Value {
        Value::One(Range::new(value, value, 0))
    }

    pub(super) fn up_to(most: u64) -> Value {
        Value::One(Range::new(0, most, 1))
    }

    /// Any of these ranges. There is no value without one.
    pub(super) fn of(ranges: impl IntoIterator<Item = Range>) -> Option<Value> {
        let mut ranges = ranges.into_iter();
        let first = ranges.next()?;
        let Some(second) = ranges.next() else { return Some(Value::One(first)) };
        let mut kept = vec![first];
        for range in [second].into_iter().chain(ranges) {
            if !kept.iter().any(|it| it.includes(range)) {
                kept.retain(|&it| !range.includes(it));
                kept.push(range);
            }
        }
        Some(match kept.len() {
            2..=MOST_RANGES => Value::Any(kept.into()),
            _ => Value::One(kept.into_iter().reduce(Range::hull)?),
        })
    }

    /// None, for a secret.
    pub(super) fn ranges(&self) -> &[Range] {
        match self {
            Value::Secret => &[],
            Value::One(range) => std::slice::from_ref(range),
            Value::Any(ranges) => ranges,
        }
    }

    pub(super) fn is_secret(&self) -> bool {
        matches!(self, Value::Secret)
    }

    pub(super) fn hull(&self) -> Option<Range> {
        self.ranges().iter().copied().reduce(Range::hull)
    }

    pub(super) fn single(&self) -> Option<u64> {
        if let Value::One(range) = self { range.single() } else { None }
    }

    pub(super) fn map(&self, change: impl FnMut(Range) -> Range) -> Value {
        Value::of(self.ranges().iter().copied().map(change)).unwrap_or(Value::Secret)
    }

    /// Its low bits, given the largest number that they can hold.
    pub(super) fn truncate(&self, most: u64) -> Value {
        self.map(|range| range.truncate(most))
    }

    pub(super) fn unmarked(&self) -> Value {
        self.map(|range| Range { at_entry: false, ..range })
    }

    pub(super) fn join(&self, other: &Value) -> Value {
        if self.is_secret() || other.is_secret() {
            return Value::Secret;
        }
        if self == other {
            return self.clone();
        }
        Value::of(self.ranges().iter().chain(other.ranges()).copied()).unwrap_or(Value::Secret)
    }

    /// A join that can only grow a bounded number of times.
    pub(super) fn widen(&self, other: &Value) -> Value {
        let joined = self.join(other);
        match (self.hull(), joined.hull()) {
            (Some(old), Some(new)) if joined != *self => Value::One(old.widen(new)),
            _ => joined,
        }
    }

    /// An operator's result. It is secret if either operand is.
    pub(super) fn combine(&self, operator: Operator, right: &Value, wide: bool) -> Value {
        if let (Value::One(a), Value::One(b)) = (self, right) {
            return Value::One(a.combine(operator, *b, wide));
        }
        let pairs = self.ranges().iter().flat_map(|a| right.ranges().iter().map(move |b| (a, b)));
        Value::of(pairs.map(|(a, b)| a.combine(operator, *b, wide))).unwrap_or(Value::Secret)
    }

    /// This public value, where the comparison with the other holds. There is none if it never does.
    pub(super) fn given(&self, operator: Operator, other: &Value) -> Option<Value> {
        let other = other.hull()?;
        Value::of(self.ranges().iter().filter_map(|range| range.given(operator, other)))
    }
}
