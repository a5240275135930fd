//! The collector. It copies the objects that the roots reach to the other semispace, breadth first, and
//! marks their names. A name never changes, so only the Name Table learns the new addresses.

use super::memory::{BLOCK, Continuation, Memory};
use super::state::{Meter, Observer, State};
use super::word::Word;
use super::{Machine, Plant};

struct Collector<'a, O> {
    from: &'a mut [Word],
    to: &'a mut [Word],
    free: usize,
    table: &'a mut [Word],
    marks: &'a mut [u64],
    meter: Meter<'a, O>,
    roots: usize,
}

impl Machine<'_> {
    /// Collects, and says how many roots there were, unless the host has no memory for it.
    pub(super) fn collect(&mut self, observer: &mut impl Observer) -> Option<usize> {
        self.memory.flip().then_some(())?;
        let Memory { at, locals, continuations, table, marks, heap, spare, .. } = &mut self.memory;
        let meter = Meter { cycles: self.cycles, observer };
        let mut collector =
            Collector { from: spare, to: heap, free: at.free, table, marks, meter, roots: 0 };
        collector.meter.charge(State::GcStart, 1);

        match &mut self.evaluating {
            Some(word) if word.is_name() => collector.root(word),
            Some(value) => *value = collector.moved(*value),
            None => {
                collector.frame(&mut locals[at.bp..], &self.liveness.running(&self.code, self.pc))
            }
        }
        // A deep recursion waits at one `case` over and over.
        let mut last = (None, &[][..]);
        for continuation in &mut continuations[..at.height] {
            match continuation {
                Continuation::Case { pc, bp } => {
                    if last.0 != Some(*pc) {
                        last = (Some(*pc), self.liveness.waiting(&self.code, *pc));
                    }
                    collector.frame(&mut locals[*bp as usize..], last.1);
                }
                Continuation::Update { .. } if self.plant == Some(Plant::GcDropsUpdate) => {}
                Continuation::First { .. } if self.plant == Some(Plant::GcDropsOperand) => {}
                Continuation::Update { name } => collector.root(&mut Word::name(*name as usize)),
                Continuation::First { second: word, .. } | Continuation::Argument(word) => {
                    collector.root(word);
                }
                Continuation::Second { .. } | Continuation::Arguments { .. } => {}
            }
        }
        self.reading.unread.iter_mut().for_each(|word| collector.root(word));
        collector.scan();

        let Collector { free, meter: Meter { cycles, .. }, roots, .. } = collector;
        (self.memory.at.free, self.memory.granted, self.cycles) = (free, free, cycles);
        self.collections += 1;
        Some(roots + self.memory.at.height)
    }
}

impl<O: Observer> Collector<'_, O> {
    fn frame(&mut self, slots: &mut [Word], live: &[u32]) {
        live.iter().for_each(|&slot| self.root(&mut slots[slot as usize]));
    }

    fn root(&mut self, word: &mut Word) {
        self.meter.charge(State::GcRoot, 1);
        self.roots += 1;
        *word = self.kept(*word);
    }

    /// Looks at the fields of each object that has been copied, which copies more.
    fn scan(&mut self) {
        let mut address = 1;
        while address < self.free {
            let end = address + 1 + self.to[address].bits();
            for field in address + 1..end {
                self.to[field] = self.kept(self.to[field]);
            }
            address = end;
        }
    }

    /// Keeps what a slot or a field stands for, and gives what it is to hold from now on. A name that
    /// only points at another, or at a value with no object, is left out, and so becomes free.
    #[inline(always)]
    fn kept(&mut self, mut word: Word) -> Word {
        if !word.is_name() {
            return word;
        }
        if self.table[word.bits()].is_name() {
            word = self.table[word.bits()];
        }
        let name = word.bits();
        let (entry, mark) = (self.table[name], 1 << (name % BLOCK));
        if entry.is_value() && entry.address().is_none() {
            return entry;
        }
        if self.marks[name / BLOCK] & mark == 0 {
            self.marks[name / BLOCK] |= mark;
            self.meter.charge(State::GcName, 1);
            self.table[name] = self.moved(entry);
        }
        word
    }

    /// An entry as it is once its object, if it has one, is in the new semispace.
    #[inline(always)]
    fn moved(&mut self, entry: Word) -> Word {
        let Some(old) = entry.address() else { return entry };
        let info = self.from[old];
        if info.is_forward() {
            self.meter.charge(State::GcForward, 1);
            return Word::new(entry.tag(), info.bits());
        }
        self.meter.charge(State::GcMove, 1);
        self.meter.charge(State::GcField, info.bits());
        let new = self.free;
        self.free += 1 + info.bits();
        // Objects are short, so a loop beats a call.
        for offset in 0..=info.bits() {
            self.to[new + offset] = self.from[old + offset];
        }
        self.from[old] = Word::forward(new);
        Word::new(entry.tag(), new)
    }
}
