//! Names, and the scopes that bind them.

use std::cell::RefCell;
use std::fmt;
use std::marker::PhantomData;
use std::rc::Rc;

use rustc_hash::FxHashMap;

/// An identifier, by its position in this thread's table of spellings. It cannot leave the thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Name(u32, PhantomData<*const ()>);

#[derive(Default)]
struct Spellings {
    texts: Vec<Rc<str>>,
    names: FxHashMap<Rc<str>, Name>,
}

thread_local! {
    static SPELLINGS: RefCell<Spellings> = RefCell::default();
}

impl Name {
    pub(crate) fn new(text: &str) -> Name {
        SPELLINGS.with_borrow_mut(|table| {
            if let Some(&name) = table.names.get(text) {
                return name;
            }
            let (name, text) = (Name(table.texts.len() as u32, PhantomData), Rc::<str>::from(text));
            table.texts.push(text.clone());
            table.names.insert(text, name);
            name
        })
    }

    pub(crate) fn text(self) -> Rc<str> {
        SPELLINGS.with_borrow(|table| table.texts[self.0 as usize].clone())
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text())
    }
}

/// Nested bindings, of which the latest of a name counts.
#[derive(Debug)]
pub(crate) struct Scope<V> {
    /// Each binding, with the position of the one that it hides.
    bindings: Vec<(Name, V, Option<usize>)>,
    latest: FxHashMap<Name, usize>,
}

impl<V> Default for Scope<V> {
    fn default() -> Self {
        Scope { bindings: Vec::new(), latest: FxHashMap::default() }
    }
}

impl<V> Scope<V> {
    pub(crate) fn bind(&mut self, name: Name, value: V) {
        let hidden = self.latest.insert(name, self.bindings.len());
        self.bindings.push((name, value, hidden));
    }

    pub(crate) fn get(&self, name: Name) -> Option<&V> {
        self.latest.get(&name).map(|&position| &self.bindings[position].1)
    }

    /// Whether the name was bound after [`Scope::mark`] gave this.
    pub(crate) fn binds_since(&self, mark: usize, name: Name) -> bool {
        self.latest.get(&name).is_some_and(|&position| position >= mark)
    }

    pub(crate) fn mark(&self) -> usize {
        self.bindings.len()
    }

    /// Drops the bindings that were made after [`Scope::mark`] gave this.
    pub(crate) fn restore(&mut self, mark: usize) {
        for (name, _, hidden) in self.bindings.drain(mark..).rev() {
            match hidden {
                Some(position) => self.latest.insert(name, position),
                None => self.latest.remove(&name),
            };
        }
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = Name> {
        self.bindings.iter().map(|&(name, ..)| name)
    }
}
