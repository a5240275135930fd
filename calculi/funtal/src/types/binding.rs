//! Substitution, and the other ways in which variables come and go.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Head, Sort, State, Ty};
use crate::deep;
use crate::syntax::Name;

/// A walk remembers the larger parts that it has been to, since a type that shares them can be vast as a tree.
const SMALL: u32 = 256;

impl Ty {
    /// Rebuilds a type, except for each part for which `replace` gives another. It is told how many binders it is under.
    fn rebuild(&self, depth: u32, replace: &impl Fn(&Ty, u32) -> Option<Ty>) -> Ty {
        self.rebuild_once(depth, replace, &mut FxHashMap::default())
    }

    fn rebuild_once<'t>(
        &'t self,
        depth: u32,
        replace: &impl Fn(&Ty, u32) -> Option<Ty>,
        done: &mut FxHashMap<(&'t Ty, u32), Ty>,
    ) -> Ty {
        let is_large = self.0.size > SMALL;
        let known = || is_large.then(|| done.get(&(self, depth)).cloned()).flatten();
        if let Some(ty) = replace(self, depth).or_else(known) {
            return ty;
        }
        let inner = depth + self.head().binders();
        let mut part = |part: &'t Ty| part.rebuild_once(inner, replace, done);
        let ty = deep(|| match self.parts() {
            [first, second] => Ty::new(self.head(), &[part(first), part(second)]),
            parts => Ty::new(self.head(), &parts.iter().map(part).collect::<Vec<_>>()),
        });
        if is_large {
            done.insert((self, depth), ty.clone());
        }
        ty
    }

    /// Puts types for the indices from `kept` up, the last type for the lowest.
    fn open(&self, kept: u32, arguments: &[Ty]) -> Ty {
        self.rebuild(kept, &|ty, depth| match ty.head() {
            _ if ty.0.loose <= depth => Some(ty.clone()),
            Head::Bound(index) => arguments.iter().nth_back((index - depth) as usize).cloned(),
            _ => None,
        })
    }

    /// This type, for a place under so many more binders.
    pub(super) fn lifted(&self, binders: u32) -> Ty {
        self.rebuild(0, &|ty, depth| match ty.head() {
            _ if ty.0.loose <= depth => Some(ty.clone()),
            Head::Bound(index) => Some(Ty::leaf(Head::Bound(index + binders))),
            _ => None,
        })
    }

    /// Turns names into the indices of binders just outside, the last name into 0.
    pub(crate) fn close(&self, names: &[Name]) -> Ty {
        self.rebuild(0, &|ty, depth| match ty.head() {
            _ if !ty.has_names() => Some(ty.clone()),
            Head::Free(name) => {
                let position = names.iter().rev().position(|&it| it == name)?;
                Some(Ty::leaf(Head::Bound(depth + position as u32)))
            }
            _ => None,
        })
    }

    /// Puts types for names.
    pub(crate) fn substitute(&self, types: &[(Name, Ty)]) -> Ty {
        self.rebuild(0, &|ty, _| match ty.head() {
            _ if !ty.has_names() => Some(ty.clone()),
            Head::Free(name) => types.iter().find(|it| it.0 == name).map(|it| it.1.clone()),
            _ => None,
        })
    }

    /// The body of a `mu` or `exists` type, with this for its variable.
    pub(crate) fn body_with(&self, witness: &Ty) -> Ty {
        self.parts()[0].open(0, std::slice::from_ref(witness))
    }

    /// One unrolling of a `mu` type.
    pub(crate) fn unrolled(&self) -> Option<Ty> {
        (self.head() == Head::Mu).then(|| self.body_with(self))
    }

    /// A code type with its first variables instantiated, if it has so many and their sorts fit.
    pub(crate) fn instantiate(&self, arguments: &[Ty]) -> Option<Ty> {
        let Head::Code { mask, .. } = self.head() else { return None };
        let (used, left) = self.binders()?.split_at_checked(arguments.len())?;
        if used.iter().zip(arguments).any(|(binder, given)| binder.sort() != given.sort()) {
            return None;
        }
        let (binders, parts) = (left.len() as u32, self.parts());
        let kept = parts[..2].iter().chain(&parts[2 + used.len()..]);
        let parts: Vec<Ty> = kept.map(|part| part.open(binders, arguments)).collect();
        Some(Ty::new(Head::Code { binders, mask }, &parts))
    }

    /// The type of a code block that binds these names in what it demands.
    pub(crate) fn of_block(binders: &[Name], demands: &State) -> Ty {
        let closed = State {
            registers: demands
                .registers
                .each_ref()
                .map(|it| it.as_ref().map(|ty| ty.close(binders))),
            stack: demands.stack.close(binders),
            marker: demands.marker.close(binders),
        };
        Ty::code(&binders.iter().map(|&name| Sort::of_name(name)).collect::<Vec<_>>(), &closed)
    }

    pub(crate) fn has_names(&self) -> bool {
        self.0.has_names
    }

    /// Whether this part of a type mentions a variable that is bound outside it.
    pub(crate) fn has_loose_indices(&self) -> bool {
        self.0.loose > 0
    }

    /// The first variable whose head, `Free` or `Stray`, passes a test.
    pub(crate) fn find_name(&self, test: &impl Fn(Head) -> bool) -> Option<Name> {
        self.find_name_once(test, &mut FxHashSet::default())
    }

    fn find_name_once<'t>(
        &'t self,
        test: &impl Fn(Head) -> bool,
        seen: &mut FxHashSet<&'t Ty>,
    ) -> Option<Name> {
        match self.head() {
            _ if !self.has_names() || (self.0.size > SMALL && !seen.insert(self)) => None,
            head @ (Head::Free(name) | Head::Stray(name)) => test(head).then_some(name),
            _ => deep(|| self.parts().iter().find_map(|part| part.find_name_once(test, seen))),
        }
    }
}
