//! What is known of the stack's bytes. Those in no cell may be secret, as all are when a call starts.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::value::Value;

/// Public bytes. The value is that of all of them read at once; if it is 0, then so is that of any part.
#[derive(Clone, Debug, PartialEq)]
struct Cell {
    end: u64,
    value: Value,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Cells(Rc<BTreeMap<u64, Cell>>);

/// The largest number in so many bytes.
pub(super) fn most_in(size: u64) -> u64 {
    u64::MAX >> (64 - 8 * size.clamp(1, 8))
}

impl Cell {
    fn part(&self, own_start: u64, start: u64, end: u64) -> Cell {
        let kept = (start, end) == (own_start, self.end) || self.value.single() == Some(0);
        Cell {
            end,
            value: if kept { self.value.clone() } else { Value::up_to(most_in(end - start)) },
        }
    }
}

impl Cells {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    fn overlapping(&self, start: u64, end: u64) -> impl Iterator<Item = (u64, &Cell)> {
        let before = self.0.range(..start).next_back().filter(|(_, cell)| cell.end > start);
        before.into_iter().chain(self.0.range(start..end)).map(|(&at, cell)| (at, cell))
    }

    pub(super) fn is_empty_between(&self, start: u64, end: u64) -> bool {
        self.overlapping(start, end).next().is_none()
    }

    pub(super) fn count_between(&self, start: u64, end: u64) -> usize {
        self.overlapping(start, end).count()
    }

    pub(super) fn read(&self, start: u64, end: u64) -> Value {
        if let Some(cell) = self.0.get(&start).filter(|cell| cell.end == end) {
            return cell.value.clone();
        }
        let mut covered = start;
        for (at, cell) in self.overlapping(start, end) {
            if at <= start && end <= cell.end {
                return cell.part(at, start, end).value;
            }
            if at > covered {
                break;
            }
            covered = cell.end;
        }
        if covered >= end { Value::up_to(most_in(end - start)) } else { Value::Secret }
    }

    pub(super) fn write(&mut self, start: u64, end: u64, value: Value) {
        if !value.is_secret()
            && self.0.get(&start).is_some_and(|it| it.end == end && it.value == value)
        {
            return;
        }
        let old = Vec::from_iter(self.overlapping(start, end).map(|(at, cell)| (at, cell.clone())));
        if start == end || old.is_empty() && value.is_secret() {
            return;
        }
        let cells = Rc::make_mut(&mut self.0);
        for (at, cell) in old {
            cells.remove(&at);
            cells.extend((at < start).then(|| (at, cell.part(at, at, start))));
            cells.extend((end < cell.end).then(|| (end, cell.part(at, end, cell.end))));
        }
        if !value.is_secret() {
            cells.insert(start, Cell { end, value });
        }
    }

    /// Public bytes between the two may have changed to other public bytes.
    pub(super) fn blur(&mut self, start: u64, end: u64) {
        for (at, end) in
            Vec::from_iter(self.overlapping(start, end).map(|(at, cell)| (at, cell.end)))
        {
            self.write(at, end, Value::up_to(most_in(end - at)));
        }
    }

    /// What is public in both.
    pub(super) fn merge(&self, other: &Cells, merge: fn(&Value, &Value) -> Value) -> Cells {
        if Rc::ptr_eq(&self.0, &other.0) || self == other {
            return self.clone();
        }
        let mut merged = Vec::new();
        for (&own, a) in self.0.iter() {
            for (theirs, b) in other.overlapping(own, a.end) {
                let (start, end) = (own.max(theirs), a.end.min(b.end));
                let value =
                    merge(&a.part(own, start, end).value, &b.part(theirs, start, end).value);
                merged.push((start, Cell { end, value }));
            }
        }
        Cells(BTreeMap::from_iter(merged).into())
    }
}
