//! Whether values inhabit types.
//!
//! A value is closed, so it has a principal type: that of its head, applied to those of its parts.
//! It inhabits exactly the instances of that type.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};
use zarf_checker::Scheme;
use zarf_isa::{Primitive, Type};

use crate::terms::{Former, Terms, Ty, Types};

/// A value with a larger type passes for anything, and the test is inconclusive.
const LARGEST_TYPE: usize = 1024;
/// How many values one test may look at. It bounds the time and the memory.
const MOST_WORK: usize = 400_000;

/// What is applied in an object.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Maker {
    Primitive(Primitive),
    /// The function or constructor that was declared at this position.
    Declared(usize),
}

/// Data or a closure.
pub(super) struct Object<'a, V, K> {
    /// The same for the same object, as long as types are remembered.
    pub(super) key: K,
    pub(super) maker: Maker,
    pub(super) is_data: bool,
    pub(super) parts: &'a [V],
}

/// An engine's values.
pub(super) trait Store {
    type Value;
    type Key: Copy + Eq + Hash;

    /// `None` for an integer.
    fn open<'a>(&'a self, value: &'a Self::Value) -> Option<Object<'a, Self::Value, Self::Key>>;
}

/// Why some values are not as the types say.
pub(super) enum Misfit {
    /// The value at this position has no type at all.
    Untypable(usize),
    /// The value at this position has not its type, given those before it.
    Other(usize),
}

pub(super) struct Inhabitation<K> {
    terms: Terms,
    /// Each declaration's scheme and arity.
    declared: Vec<(Ty, usize)>,
    schemes: FxHashMap<K, Ty>,
    /// The scheme of a maker applied to values of these schemes. It outlasts the objects.
    applied: FxHashMap<(Maker, Types), Ty>,
    /// Each scheme and goal that were found to fit, where the goal does not depend on the signature.
    fitting: FxHashSet<(Ty, Ty)>,
    /// A hole for each variable of a signature. All values of one frame fill the same ones.
    signature: Types,
    work: usize,
    is_exact: bool,
}

impl<K: Copy + Eq + Hash> Inhabitation<K> {
    pub(super) fn new() -> Self {
        let (declared, schemes, applied, fitting, signature) = Default::default();
        Inhabitation {
            terms: Terms::new(),
            declared,
            schemes,
            applied,
            fitting,
            signature,
            work: 0,
            is_exact: true,
        }
    }

    /// Declares the next function or constructor.
    pub(super) fn declare<'a>(
        &mut self,
        parameters: impl Iterator<Item = &'a Type>,
        result: &Type,
    ) {
        let mut generic = |terms: &mut Terms, number| terms.make(Former::Generic(number), &[]);
        let parameters: Types = parameters.map(|ty| self.terms.read(ty, &mut generic)).collect();
        let result = self.terms.read(result, &mut generic);
        self.declared.push((self.terms.arrows(&parameters, result), parameters.len()));
    }

    /// Declares the next one, which has no type and so may have any.
    pub(super) fn declare_untyped(&mut self, arity: usize) {
        self.declared.push((self.terms.make(Former::Generic(0), &[]), arity));
    }

    /// What a value must have, to inhabit a variable's type. Where that is polymorphic, the value must
    /// suit a type of which nothing is known.
    pub(super) fn goal(&mut self, ty: &Type, rigid: u32) -> Ty {
        while self.signature.len() < rigid as usize {
            self.signature.push(self.terms.hole());
        }
        self.terms.read(ty, &mut |terms, number| match number < rigid {
            true => self.signature[number as usize],
            false => terms.make(Former::Rigid(number), &[]),
        })
    }

    pub(super) fn goal_of(&mut self, scheme: &Scheme) -> Ty {
        self.goal(&scheme.ty, scheme.rigid)
    }

    /// Forgets the types of objects, whose keys are about to change.
    pub(super) fn forget(&mut self) {
        self.schemes.clear();
    }

    /// Whether the test should be given up.
    pub(super) fn is_spent(&self) -> bool {
        self.work > MOST_WORK
    }

    /// Whether no value was let off for the size of its type.
    pub(super) fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// Tests that values have their goals' types under one instantiation of the signature.
    /// Values past the last goal need only have some type.
    pub(super) fn test<S: Store<Key = K>>(
        &mut self,
        store: &S,
        values: &[S::Value],
        goals: &[Ty],
    ) -> Result<(), Misfit> {
        // Long frames are mostly integers, which cost next to nothing.
        self.work += 1 + values.len() / 16;
        let mut pairs = smallvec::SmallVec::<[(usize, Ty, Ty); 16]>::new();
        for (position, value) in values.iter().enumerate() {
            let scheme = self.scheme(store, value).ok_or(Misfit::Untypable(position))?;
            pairs.extend(
                goals
                    .get(position)
                    .filter(|&&goal| goal != scheme && !self.fitting.contains(&(scheme, goal)))
                    .map(|&goal| (position, scheme, goal)),
            );
        }
        self.work += pairs.len();
        let signature = &self.signature;
        let misfit = self.terms.briefly(|terms| {
            pairs.iter().copied().find(|&(_, scheme, goal)| {
                let ty = terms.instantiate(scheme);
                let is_polymorphic = mentions_rigid(terms, goal);
                !terms.unify(ty, goal)
                    || is_polymorphic && signature.iter().any(|&hole| mentions_rigid(terms, hole))
            })
        });
        if let Some((position, ..)) = misfit {
            return Err(Misfit::Other(position));
        }
        let fixed = pairs.into_iter().filter(|&(.., goal)| self.terms.is_fixed(goal));
        self.fitting.extend(fixed.map(|(_, scheme, goal)| (scheme, goal)));
        Ok(())
    }

    /// A value's principal type, parts first and without recursion.
    fn scheme<S: Store<Key = K>>(&mut self, store: &S, value: &S::Value) -> Option<Ty> {
        if let Some(known) = self.known(store, value) {
            return Some(known);
        }
        let (mut pending, mut entered) = (vec![(value, false)], 0usize);
        while let Some((next, is_ready)) = pending.pop() {
            let Some(object) = store.open(next).filter(|it| !self.schemes.contains_key(&it.key))
            else {
                continue;
            };
            if is_ready {
                let scheme = self.type_object(store, &object)?;
                self.schemes.insert(object.key, scheme);
                continue;
            }
            // A strict run makes no cycle, and in its few steps far fewer objects than this.
            entered += 1;
            (entered <= MOST_WORK).then_some(())?;
            pending.push((next, true));
            pending.extend(object.parts.iter().map(|part| (part, false)));
        }
        self.known(store, value)
    }

    fn known<S: Store<Key = K>>(&self, store: &S, value: &S::Value) -> Option<Ty> {
        store.open(value).map_or(Some(Ty::INT), |object| self.schemes.get(&object.key).copied())
    }

    fn type_object<S: Store<Key = K>>(
        &mut self,
        store: &S,
        object: &Object<'_, S::Value, K>,
    ) -> Option<Ty> {
        let arity = match object.maker {
            Maker::Declared(position) => self.declared.get(position)?.1,
            Maker::Primitive(primitive) => primitive.arity(),
        };
        let is_complete =
            if object.is_data { object.parts.len() == arity } else { object.parts.len() < arity };
        let parts = object.parts.iter().map(|part| self.known(store, part));
        let key = (object.maker, is_complete.then(|| parts.collect::<Option<Types>>())??);
        self.work += object.parts.len();
        if let Some(&scheme) = self.applied.get(&key) {
            return Some(scheme);
        }
        let scheme = self.apply(key.0, &key.1)?;
        self.applied.insert(key, scheme);
        Some(scheme)
    }

    fn apply(&mut self, maker: Maker, parts: &[Ty]) -> Option<Ty> {
        let scheme = match maker {
            Maker::Declared(position) => self.declared[position].0,
            Maker::Primitive(it) => self.terms.arrows(&[Ty::INT; 2][..it.arity()], Ty::INT),
        };
        let mut ty = self.terms.instantiate(scheme);
        for &scheme in parts {
            let part = self.terms.instantiate(scheme);
            self.work += self.terms.size(scheme) / 2;
            ty = self.terms.apply(ty, part)?;
        }
        let scheme = self.terms.generalise(ty);
        let is_small = self.terms.size(scheme) <= LARGEST_TYPE;
        self.is_exact &= is_small;
        Some(if is_small { scheme } else { self.terms.make(Former::Generic(0), &[]) })
    }
}

/// A signature's variable is chosen before a polymorphic local is used, and cannot depend on that use.
fn mentions_rigid(terms: &Terms, ty: Ty) -> bool {
    terms.any(ty, &|part| matches!(terms.former(part), Former::Rigid(_)))
}
