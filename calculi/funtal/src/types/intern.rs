//! One node for each type, so that comparing types is comparing addresses.
//!
//! A return address's type holds the type of the stack below it, and so written out a stack type doubles with each
//! call. Shared, it grows by a few nodes.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHasher};

use super::{Head, Ty};

/// Nodes that nothing uses are dropped once the table has this many, or twice as many as were last in use.
const FIRST_SWEEP: usize = 1 << 14;

#[derive(Debug)]
pub(super) struct Node {
    pub(super) head: Head,
    pub(super) parts: Box<[Ty]>,
    /// How many binders it must stand under for all its indices to be bound.
    pub(super) loose: u32,
    pub(super) has_names: bool,
    /// Of a stack type, how many slots are visible.
    pub(super) slots: usize,
    /// Its nodes when it is written out, or `u32::MAX` if there are more.
    pub(super) size: u32,
}

#[derive(Default)]
struct Table {
    /// A node stands after its parts. Dropped from the end, no node frees another, and so nothing recurses.
    nodes: Vec<Ty>,
    positions: FxHashMap<u64, usize>,
    sweep_at: usize,
}

thread_local! {
    static TABLE: RefCell<Table> = RefCell::default();
}

pub(super) fn intern(head: Head, parts: &[Ty]) -> Ty {
    TABLE.with_borrow_mut(|table| {
        if table.nodes.len() >= table.sweep_at {
            table.sweep();
        }
        table.find(head, parts).unwrap_or_else(|key| {
            let ty = Ty(Rc::new(Node::new(head, parts)));
            table.insert(key, ty.clone());
            ty
        })
    })
}

impl Node {
    fn new(head: Head, parts: &[Ty]) -> Node {
        let inner = parts.iter().map(|part| part.0.loose).max().unwrap_or(0);
        let loose = match head {
            Head::Bound(index) => index + 1,
            _ => inner.saturating_sub(head.binders()),
        };
        let has_names = matches!(head, Head::Free(_) | Head::Stray(_))
            || parts.iter().any(|part| part.0.has_names);
        let slots = if head == Head::Push { parts[1].0.slots + 1 } else { 0 };
        let size = parts.iter().fold(1, |size: u32, part| size.saturating_add(part.0.size));
        Node { head, parts: parts.into(), loose, has_names, slots, size }
    }
}

impl Table {
    /// The node, or else the free key to put it under.
    fn find(&self, head: Head, parts: &[Ty]) -> Result<Ty, u64> {
        let mut hasher = FxHasher::default();
        (head, parts).hash(&mut hasher);
        let mut key = hasher.finish();
        while let Some(&position) = self.positions.get(&key) {
            let ty = &self.nodes[position];
            if ty.head() == head && ty.parts() == parts {
                return Ok(ty.clone());
            }
            key = key.wrapping_add(1);
        }
        Err(key)
    }

    fn insert(&mut self, key: u64, ty: Ty) {
        self.positions.insert(key, self.nodes.len());
        self.nodes.push(ty);
    }

    fn sweep(&mut self) {
        let newest_first = self.nodes.drain(..).rev();
        let used: Vec<Ty> = newest_first.filter(|ty| Rc::strong_count(&ty.0) > 1).collect();
        self.positions.clear();
        self.sweep_at = FIRST_SWEEP.max(2 * used.len());
        for ty in used.into_iter().rev() {
            if let Err(key) = self.find(ty.head(), ty.parts()) {
                self.insert(key, ty);
            }
        }
    }
}

impl Drop for Table {
    fn drop(&mut self) {
        while self.nodes.pop().is_some() {}
    }
}
