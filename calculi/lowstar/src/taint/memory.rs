//! Loads and stores. Nothing is assumed of an address: an access may touch every byte that its range allows.
//!
//! The stack is followed byte by byte. The globals and the caller's buffers outlast a call, so their bytes have fixed
//! labels, which every store must respect.

use super::cells::{Cells, most_in};
use super::range::Range;
use super::value::Value;
use super::{Count, Label, Parameter};
use crate::cflat::image::word;

/// An access with more addresses than this is taken to touch all that lies between them.
const MOST_ADDRESSES: u64 = 4096;

const EXPOSED: &str = "a secret may be stored in public memory";
const OVERWRITTEN: &str = "a store may change a constant";

/// The module's own memory below `heap_base`.
pub(super) struct Layout {
    /// Where the stack ends and the globals start, and where they end.
    pub start: u64,
    pub end: u64,
    /// The globals as the module's data gives them.
    pub bytes: Vec<u8>,
    /// For each of those bytes, how many before it are constant, public and secret.
    counts: Vec<[u32; 3]>,
}

pub(super) struct Memory<'a> {
    pub layout: &'a Layout,
    pub parameters: &'a [Parameter],
    /// The work that has been done.
    pub work: u64,
}

impl Layout {
    pub(super) fn new(start: u64, labels: &[Label]) -> Layout {
        let mut counts = vec![[0; 3]];
        for (position, &label) in labels.iter().enumerate() {
            counts.push(counts[position]);
            counts[position + 1][label as usize] += 1;
        }
        Layout { start, end: start + labels.len() as u64, bytes: vec![0; labels.len()], counts }
    }

    fn has(&self, label: Label, start: u64, end: u64) -> bool {
        let before = |at: u64| {
            self.counts[(at.clamp(self.start, self.end) - self.start) as usize][label as usize]
        };
        before(start) < before(end)
    }
}

impl Memory<'_> {
    /// If an access stays inside a buffer of the caller's, whether it may touch a public byte, and a secret one.
    fn in_buffer(&mut self, at: Range, offset: u64, size: u64) -> Option<(bool, bool)> {
        let Parameter::Buffer { public, count } = &self.parameters[usize::from(at.base?)] else {
            return None;
        };
        let element = public.len() as u64;
        let inside = match *count {
            Count::Fixed(count) => at.most + offset + size <= count * element,
            Count::Argument(length) => at.ceiling.is_some_and(|it| {
                usize::from(it.argument) == length
                    && u64::from(it.scale) <= element
                    && i128::from(it.bias) + i128::from(offset + size) <= 0
            }),
        };
        let mut touched = (false, false);
        // Offsets in an element repeat after at most so many addresses.
        let period = if at.stride.is_multiple_of(element) { 1 } else { public.len() };
        for start in at.numbers().take(period).filter(|_| inside) {
            self.work += size;
            for byte in start + offset..start + offset + size {
                let is_public = public[(byte % element) as usize];
                touched = (touched.0 || is_public, touched.1 || !is_public);
            }
        }
        inside.then_some(touched)
    }

    pub(super) fn load(&mut self, cells: &Cells, address: &Value, offset: u64, size: u64) -> Value {
        let values = address.ranges().iter().map(|&at| self.load_range(cells, at, offset, size));
        values.reduce(|a, b| a.join(&b)).unwrap_or(Value::Secret)
    }

    fn load_range(&mut self, cells: &Cells, at: Range, offset: u64, size: u64) -> Value {
        if at.base.is_some() {
            let is_public = self.in_buffer(at, offset, size).is_some_and(|(_, secret)| !secret);
            return if is_public { Value::up_to(most_in(size)) } else { Value::Secret };
        }
        let (start, end) = (at.least + offset, at.most + offset + size);
        if at.steps() >= MOST_ADDRESSES {
            self.work += cells.count_between(start, end) as u64;
            return self.read(cells, start, end).map(|_| Range::new(0, most_in(size), 1));
        }
        let mut found: Option<Value> = None;
        for start in at.numbers().map(|number| number + offset) {
            self.work += 1;
            let value = self.read(cells, start, start + size);
            if value.is_secret() {
                return value;
            }
            found = Some(found.map_or(value.clone(), |found| found.join(&value)));
        }
        found.unwrap_or(Value::Secret)
    }

    fn read(&self, cells: &Cells, start: u64, end: u64) -> Value {
        let layout = self.layout;
        if end <= layout.start {
            cells.read(start, end)
        } else if start < layout.start || end > layout.end || layout.has(Label::Secret, start, end)
        {
            Value::Secret
        } else if layout.has(Label::Public, start, end) || end - start > 8 {
            Value::up_to(most_in(end - start))
        } else {
            Value::exactly(word(
                &layout.bytes[(start - layout.start) as usize..(end - layout.start) as usize],
            ))
        }
    }

    /// Stores a value of at most 8 bytes, or any number of bytes that are all 0, all unknown or all secret.
    pub(super) fn store(
        &mut self,
        cells: &mut Cells,
        address: &Value,
        offset: u64,
        size: u64,
        value: &Value,
    ) -> Result<(), &'static str> {
        let is_certain = address.single().is_some();
        for &at in address.ranges() {
            if at.base.is_some() {
                let exposes = match self.in_buffer(at, offset, size) {
                    Some((public, _)) => public,
                    None => self.caller_has_public(),
                };
                if exposes && value.is_secret() {
                    return Err(EXPOSED);
                }
            } else if at.steps() >= MOST_ADDRESSES
                || !is_certain && self.is_all_secret(cells, at, offset + size)
            {
                let (start, end) = (at.least + offset, at.most + offset + size);
                self.respect_labels(start, end, value)?;
                self.work += cells.count_between(start, end) as u64;
                if value.is_secret() {
                    cells.write(start, end, Value::Secret)
                } else {
                    cells.blur(start, end)
                }
            } else {
                for start in at.numbers().map(|number| number + offset) {
                    self.work += 4;
                    self.respect_labels(start, start + size, value)?;
                    let stored = if is_certain {
                        value.clone()
                    } else {
                        cells.read(start, start + size).join(value)
                    };
                    let stored =
                        if start + size <= self.layout.start { stored } else { Value::Secret };
                    cells.write(start, start + size, stored);
                }
            }
        }
        Ok(())
    }

    /// Whether an access is to a part of the stack of which nothing is known, so that its single addresses do not matter.
    fn is_all_secret(&self, cells: &Cells, at: Range, reach: u64) -> bool {
        at.most + reach <= self.layout.start && cells.is_empty_between(at.least, at.most + reach)
    }

    fn caller_has_public(&self) -> bool {
        self.parameters
            .iter()
            .any(|it| matches!(it, Parameter::Buffer { public, .. } if public.contains(&true)))
    }

    fn respect_labels(&self, start: u64, end: u64, value: &Value) -> Result<(), &'static str> {
        if self.layout.has(Label::Constant, start, end) {
            return Err(OVERWRITTEN);
        }
        let exposes = self.layout.has(Label::Public, start, end)
            || end > self.layout.end && self.caller_has_public();
        if exposes && value.is_secret() { Err(EXPOSED) } else { Ok(()) }
    }

    /// `memory.copy`, in pieces of four bytes where those are all public, since a pointer must stay whole.
    pub(super) fn copy(
        &mut self,
        cells: &mut Cells,
        to: &Value,
        from: &Value,
        size: u64,
    ) -> Result<(), &'static str> {
        let (mut pieces, mut offset) = (Vec::new(), 0);
        while offset < size {
            let whole =
                (offset % 4 == 0 && offset + 4 <= size).then(|| self.load(cells, from, offset, 4));
            let (length, value) = match whole {
                Some(value) if !value.is_secret() => (4, value),
                _ => (1, self.load(cells, from, offset, 1)),
            };
            pieces.push((offset, length, value));
            offset += length;
        }
        pieces
            .iter()
            .try_for_each(|(offset, length, value)| self.store(cells, to, *offset, *length, value))
    }
}
