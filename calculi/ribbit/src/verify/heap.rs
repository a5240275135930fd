//! Memory in Z3: the caller's blocks, which may be anywhere and hold anything, and those that a run allocates.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};
use z3::ast::{Ast, BV, Bool, Dynamic};
use z3::{FuncDecl, Sort};

use super::logic::{all, any, both, not, select, slice, widen, word};
use crate::layout::{Link, words_for};
use crate::limits::deep;
use crate::provenance::grouped;

/// The most cases that an address is split into.
const CASES: usize = 512;

/// With this many bits of address, a run's formulas cannot have enough blocks to use them up.
const AMPLE: u32 = 32;

type Cases = Vec<(Bool, BV)>;

struct Allocation {
    /// When the block exists.
    made: Bool,
    address: BV,
    words: Vec<BV>,
}

impl Allocation {
    fn is_at(&self, address: &BV) -> Bool {
        both(&self.made, &address.eq(&self.address))
    }
}

/// Z3 is slow to find out which addresses are equal. So a word that depends on a branch gets a name, and an address
/// is split on the names in it, until each case is plainly a new block or plainly one of the caller's.
#[derive(Default)]
pub(super) struct Heap {
    allocated: Vec<Allocation>,
    /// The unknowns in the allocated addresses.
    unknowns: FxHashSet<BV>,
    /// What each name stands for. One of the conditions holds, and no two do.
    names: RefCell<FxHashMap<BV, Cases>>,
    splits: RefCell<FxHashMap<BV, Option<Cases>>>,
    axioms: RefCell<Vec<Bool>>,
}

/// Where an address leads.
enum Block<'a> {
    New(&'a [BV]),
    /// To one of the caller's blocks, if [`Heap::holds`] says that it leads anywhere.
    Old,
    Either,
}

fn unknown_function(name: &str, address: &BV) -> BV {
    let sort = Sort::bitvector(64);
    FuncDecl::new(name, &[&sort], &sort)
        .apply(&[address])
        .as_bv()
        .expect("its sort is that of words")
}

/// The words in the caller's block at an address. Each allocated address has a negative number of its own.
fn length(address: &BV) -> BV {
    unknown_function("length", address)
}

/// The first part of a term that is wanted.
fn find(term: &BV, wanted: impl Fn(&BV) -> bool) -> Option<BV> {
    let (mut seen, mut todo) = (FxHashSet::default(), vec![Dynamic::from(term)]);
    while let Some(part) = todo.pop() {
        if let Some(found) = part.as_bv().filter(&wanted) {
            return Some(found);
        } else if seen.insert(part.clone()) {
            todo.extend(part.children());
        }
    }
    None
}

impl Heap {
    pub(super) fn blocks(&self) -> usize {
        self.allocated.len()
    }

    /// What defines the names, and makes the allocated addresses new.
    pub(super) fn axioms(self) -> Bool {
        all(self.axioms.into_inner())
    }

    /// The address may be any that fits the pointer. Where addresses are scarce, a block takes one only if it is
    /// `reached`: else the arms that do not run could leave none for the caller, whose pointers would go unchecked.
    pub(super) fn allocate(
        &mut self,
        words: Vec<BV>,
        width: u32,
        spare: u32,
        reached: &Bool,
    ) -> BV {
        let made = if width - spare < AMPLE { reached.clone() } else { Bool::from_bool(true) };
        let unknown = BV::fresh_const("address", width - spare);
        let address = widen(&unknown).bvshl(word(spare.into())).simplify();
        let is_new = length(&address).eq(word(!(self.allocated.len() as u64)));
        self.axioms.get_mut().push(any([not(&made), is_new]));
        self.allocated.push(Allocation { made, address: address.clone(), words });
        self.unknowns.insert(unknown);
        address
    }

    /// A word that is one of several, whose conditions exclude one another and leave nothing out.
    pub(super) fn one_of(&self, mut cases: Cases) -> BV {
        if cases.len() == 1 {
            return cases.remove(0).1;
        }
        let name = BV::fresh_const("choice", 64);
        self.axioms
            .borrow_mut()
            .extend(select(cases.iter().cloned()).map(|chosen| name.eq(chosen)));
        self.names.borrow_mut().insert(name.clone(), cases);
        name
    }

    /// What a word can be, and when. If that is too much to list, it is just itself.
    pub(super) fn cases(&self, word: &BV) -> Cases {
        self.split(word.simplify()).unwrap_or_else(|| vec![(Bool::from_bool(true), word.clone())])
    }

    fn split(&self, word: BV) -> Option<Cases> {
        if let Some(known) = self.splits.borrow().get(&word) {
            return known.clone();
        }
        let names = self.names.borrow();
        let Some(name) = find(&word, |part| names.contains_key(part)) else {
            return Some(vec![(Bool::from_bool(true), word)]);
        };
        let found = names[&name].iter().try_fold(Vec::new(), |mut found, (when, meant)| {
            let inner = deep(|| self.split(word.substitute(&[(&name, meant)]).simplify()))?;
            found.extend(inner.into_iter().map(|(also, case)| (case, both(when, &also))));
            Some(found)
        });
        let groups = found.map(grouped).filter(|groups| groups.len() <= CASES);
        let cases: Option<Cases> = groups
            .map(|groups| groups.into_iter().map(|(case, whens)| (any(whens), case)).collect());
        self.splits.borrow_mut().insert(word, cases.clone());
        cases
    }

    fn block(&self, address: &BV) -> Block<'_> {
        match self.allocated.iter().find(|block| block.address == *address) {
            Some(block) => Block::New(&block.words),
            None if find(address, |part| {
                self.unknowns.contains(part) || self.names.borrow().contains_key(part)
            })
            .is_some() =>
            {
                Block::Either
            }
            None => Block::Old,
        }
    }

    pub(super) fn load(&self, address: &BV, index: usize) -> BV {
        let load = |(when, address): (Bool, BV)| {
            let old = unknown_function(&format!("word{index}"), &address);
            let found = match self.block(&address) {
                Block::New(words) => words.get(index).cloned().unwrap_or(old),
                Block::Old => old,
                Block::Either => {
                    let new = self
                        .allocated
                        .iter()
                        .filter_map(|block| Some((block.is_at(&address), block.words.get(index)?)));
                    new.fold(old, |otherwise, (is_at, word)| is_at.ite(word, &otherwise))
                }
            };
            (when, found)
        };
        self.one_of(self.cases(address).into_iter().map(load).collect())
    }

    /// Whether a block of at least so many words is at an address.
    pub(super) fn holds(&self, address: &BV, words: usize) -> Bool {
        let holds = |(when, address): (Bool, BV)| {
            let old = length(&address).bvsge(word(words as u64));
            let is_there = match self.block(&address) {
                Block::New(block) => Bool::from_bool(block.len() >= words),
                Block::Old => old,
                Block::Either => {
                    let new = self.allocated.iter().filter(|block| block.words.len() >= words);
                    any(new.map(|block| block.is_at(&address)).chain([old]))
                }
            };
            both(&when, &is_there)
        };
        any(self.cases(address).into_iter().map(holds))
    }

    /// The address at the end of a route, which is not empty.
    pub(super) fn follow(&self, own: &[BV], route: &[Link]) -> BV {
        let (link, before) = route.split_last().expect("the route is not empty");
        let upper = self.read(own, before, link.offset + link.spare, link.width - link.spare);
        widen(&upper).bvshl(word(link.spare.into()))
    }

    /// From 1 to 64 bits of a value's own words, or of a block that they lead to.
    pub(super) fn read(&self, own: &[BV], route: &[Link], offset: u32, width: u32) -> BV {
        let address = (!route.is_empty()).then(|| deep(|| self.follow(own, route)));
        let at = |index: usize| {
            address.as_ref().map_or_else(|| own[index].clone(), |address| self.load(address, index))
        };
        let (index, shift) = (offset as usize / 64, offset % 64);
        slice(
            &if shift + width > 64 { at(index + 1).concat(at(index)) } else { at(index) },
            shift,
            width,
        )
    }

    /// Any number of bits, as words.
    pub(super) fn read_words(
        &self,
        own: &[BV],
        route: &[Link],
        offset: u32,
        width: u32,
    ) -> Vec<BV> {
        let part = |index: u32| match (width - 64 * index).min(64) {
            0 => word(0),
            count => widen(&self.read(own, route, offset + 64 * index, count)),
        };
        (0..words_for(width) as u32).map(part).collect()
    }
}

pub(super) fn same_words(first: &[BV], second: &[BV]) -> Bool {
    all(first.iter().zip(second).map(|(a, b)| a.eq(b)))
}

/// Replaces some bits of a block.
pub(super) fn write(words: &mut [BV], offset: u32, bits: &BV) {
    let (index, shift, width) = (offset as usize / 64, offset % 64, bits.get_size());
    let low = width.min(64 - shift);
    let mut new = slice(bits, 0, low);
    if shift > 0 {
        new = new.concat(slice(&words[index], 0, shift));
    }
    if shift + low < 64 {
        new = words[index].extract(63, shift + low).concat(new);
    }
    words[index] = new;
    if low < width {
        write(words, offset + low, &slice(bits, low, width - low));
    }
}
