//! The stack, the heap and its collector. Both start small, so that a short run costs little.

use super::state::{Meter, Observer, State};
use super::word::Word;
use super::{MAX_HEAP, MAX_STACK, Plant};

/// The fewest words that either memory takes from the host.
const FIRST_WORDS: usize = 128;
/// The size at which a growing heap is first collected.
const FIRST_HEAP: usize = 1 << 15;

/// Makes `words` at least `needed` long, by doubling, but no longer than `limit`.
fn grow(words: &mut Vec<Word>, needed: usize, limit: usize) -> bool {
    if needed > words.len() && needed <= limit {
        let length = needed.max(words.len() * 2).max(FIRST_WORDS).min(limit);
        if words.try_reserve_exact(length - words.len()).is_ok() {
            words.resize(length, Word::ZERO);
        }
    }
    needed <= words.len()
}

#[derive(Clone, Debug)]
pub(super) struct Stack {
    /// Never empty. Words above the top of the last record are stale, and are never read.
    pub(super) words: Vec<Word>,
    limit: usize,
}

impl Stack {
    pub(super) fn new(limit: Option<usize>) -> Stack {
        let limit = limit.map_or(MAX_STACK, |words| words.clamp(1, MAX_STACK));
        Stack { words: vec![Word::ZERO; FIRST_WORDS.min(limit)], limit }
    }

    /// Makes the stack this high, if it can be.
    pub(super) fn reserve(&mut self, height: usize) -> bool {
        grow(&mut self.words, height, self.limit)
    }
}

/// Addresses start at 1.
#[derive(Clone, Debug)]
pub(super) struct Heap {
    pub(super) words: Vec<Word>,
    /// The other semispace.
    spare: Vec<Word>,
    free: usize,
    /// Allocation may go up to here without asking. It is within `words`, unless it is `free`.
    granted: usize,
    /// How many words may be in use before a collection, and how far that may grow.
    size: usize,
    limit: usize,
    collect_always: bool,
    plant: Option<Plant>,
    pub(super) collections: u64,
}

impl Heap {
    pub(super) fn new(size: Option<usize>, collect_always: bool, plant: Option<Plant>) -> Heap {
        let limit = size.map_or(MAX_HEAP, |words| words.min(MAX_HEAP));
        Heap {
            words: Vec::new(),
            spare: Vec::new(),
            free: 1,
            granted: 1,
            size: if size.is_some() { limit } else { FIRST_HEAP },
            limit,
            collect_always,
            plant,
            collections: 0,
        }
    }

    /// The words in use, garbage included.
    pub(super) fn used(&self) -> usize {
        self.free - 1
    }

    /// A new object's address and its fields, to be filled in, unless [`Heap::reserve`] is due.
    #[inline(always)]
    pub(super) fn allocate(&mut self, id: u32, fields: usize) -> Option<(usize, &mut [Word])> {
        let (address, end) = (self.free, self.free + 1 + fields);
        if end > self.granted {
            return None;
        }
        self.free = end;
        let (info, words) = self.words[address..end].split_first_mut()?;
        *info = Word::info(id, fields);
        Some((address, words))
    }

    /// The words up to where allocation may go, and the address of the first that is free.
    pub(super) fn granted(&mut self) -> (&mut [Word], &mut usize) {
        let end = self.granted.min(self.words.len());
        (&mut self.words[..end], &mut self.free)
    }

    /// The id in an object's info word, and its fields.
    #[inline(always)]
    pub(super) fn object(&self, address: usize) -> (u32, &[Word]) {
        let info = self.words[address];
        (info.tag(), &self.words[address + 1..address + 1 + info.bits()])
    }

    /// Makes room for this many more words, if there can be.
    pub(super) fn reserve(
        &mut self,
        words: usize,
        roots: &mut [Word],
        meter: &mut Meter<impl Observer>,
    ) -> bool {
        if self.collect_always || self.used() + words > self.size {
            self.collect(roots, meter);
            // At least as much is allocated before the next collection as this one had to look at.
            self.size = (3 * (self.used() + words) + roots.len()).clamp(self.size, self.limit);
        }
        let needed = self.free + words;
        if needed > self.size + 1 || !grow(&mut self.words, needed, self.size + 1) {
            return false;
        }
        self.granted = if self.collect_always { needed } else { self.words.len() };
        true
    }

    /// Copies all that the roots reach to the other semispace, breadth first as Cheney does, but that the
    /// cells of a list go one after another. Otherwise several lists would interleave, and miss the host's cache.
    pub(super) fn collect(&mut self, roots: &mut [Word], meter: &mut Meter<impl Observer>) {
        meter.charge(State::GcStart, 1);
        meter.charge(State::GcRoot, roots.len());
        std::mem::swap(&mut self.words, &mut self.spare);
        self.free = 1;
        let missed = usize::from(self.plant == Some(Plant::GcTopRoot));
        let seen = roots.len().saturating_sub(missed);
        for root in &mut roots[..seen] {
            *root = self.moved(*root, meter);
        }
        let mut scan = 1;
        let end = if self.plant == Some(Plant::GcShallow) { self.free } else { usize::MAX };
        while scan < self.free.min(end) {
            let fields = self.words[scan].bits();
            let missed = usize::from(fields > 3 && self.plant == Some(Plant::GcLastField));
            let done = usize::from(self.tail_of(scan).is_some());
            for field in scan + 1..scan + 1 + fields - missed.max(done) {
                self.words[field] = self.moved(self.words[field], meter);
            }
            scan += 1 + fields;
        }
        self.granted = self.free;
        self.collections += 1;
    }

    /// Where an object's last field is, if the same constructor made that.
    #[inline(always)]
    fn tail_of(&self, address: usize) -> Option<usize> {
        let info = self.words[address];
        let last = address + info.bits();
        (last > address && self.words[last].tag() == info.tag()).then_some(last)
    }

    /// A word as it is once its object, if it has one, is in the new semispace with all its tails.
    #[inline(always)]
    fn moved(&mut self, word: Word, meter: &mut Meter<impl Observer>) -> Word {
        let mut newest = self.free;
        let moved = self.moved_alone(word, meter);
        while newest < self.free
            && let Some(tail) = self.tail_of(newest)
        {
            newest = self.free;
            self.words[tail] = self.moved_alone(self.words[tail], meter);
        }
        moved
    }

    #[inline(always)]
    fn moved_alone(&mut self, word: Word, meter: &mut Meter<impl Observer>) -> Word {
        let Some(old) = word.address() else { return word };
        let info = self.spare[old];
        if info.is_forward() {
            meter.charge(State::GcForward, 1);
            let is_stale = self.plant == Some(Plant::GcStaleReference);
            return if is_stale { word } else { word.with_bits(info.bits()) };
        }
        meter.charge(State::GcMove, 1);
        meter.charge(State::GcField, info.bits());
        let (new, length) = (self.free, 1 + info.bits());
        self.free += length;
        if self.free > self.words.len() {
            self.words.resize((2 * self.free).min(self.spare.len()), Word::ZERO);
        }
        match length {
            // A call to copy so few words takes longer than they do.
            3 => self.words[new..new + 3].copy_from_slice(&self.spare[old..old + 3]),
            _ => self.words[new..new + length].copy_from_slice(&self.spare[old..old + length]),
        }
        if self.plant != Some(Plant::GcNoForwarding) {
            self.spare[old] = Word::forward(new);
        }
        word.with_bits(new)
    }
}
