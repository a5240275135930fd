//! DESTRUCT for a test that names a few constructors of a wide enum. It visits only their tags, and leaves all
//! others to a default arm. A match on two values has such a test under each constructor of the first.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::destruct::Tree;
use super::known::Known;
use super::{Compiled, Compiler, Operand, Place};
use crate::layout::discriminate::{Groups, Probe};
use crate::limits::deep;
use crate::provenance::grouped;
use crate::types::TypeId;

/// Up to so many others are listed one by one, which takes the fewest probes.
pub(super) const FEW: usize = 32;

/// A probe of an enum's layout, made once for all the tests that use it.
pub(super) struct Fork {
    probe: Probe,
    groups: Groups,
    /// For each constructor, the group of each of its variants.
    by_case: FxHashMap<u32, Vec<usize>>,
}

/// By layout, and by what the probes before have found.
pub(super) type Forks = FxHashMap<(TypeId, Vec<u64>), Rc<Fork>>;

/// The class of each constructor that is named, and the class of the others.
pub(super) struct Sparse {
    pub named: FxHashMap<u32, usize>,
    pub rest: Option<usize>,
}

impl Sparse {
    pub(super) fn class(&self, case: u32) -> Option<usize> {
        self.named.get(&case).copied().or(self.rest)
    }
}

impl Compiler<'_> {
    /// Gives the same classes as [`Compiler::constructor`].
    pub(super) fn single_out(
        &mut self,
        (place, path): (&Place, &[u32]),
        classes: &Sparse,
        known: &Known,
    ) -> Compiled<Tree<Option<usize>>> {
        self.locate(place, path, known, None)?.then(&mut |(place, path), known| {
            let is_narrow = |among: &[u32]| among.len() <= classes.named.len() + FEW;
            if !path.is_empty() || known.of(&place).among.is_some_and(is_narrow) {
                let operand = Operand::At(place, path);
                return self.constructor(&operand, &known, &|case| classes.class(case));
            }
            let mut named: Vec<u32> = classes.named.keys().copied().collect();
            named.sort_unstable();
            let layout = &self.module.layouts[place.layout];
            let fork = self.fork(place.layout, &[], || layout.variants_of(None))?;
            let mut variants =
                Vec::from_iter(named.iter().flat_map(|&it| layout.variants_of(Some(it))));
            self.spend(variants.len() / 16)?;
            variants.sort_unstable();
            let in_default = known.without(&place, variants);
            self.follow(&place, (&fork, &[]), &named, classes, &known, &in_default)
        })
    }

    fn fork(
        &mut self,
        layout: TypeId,
        trail: &[u64],
        candidates: impl FnOnce() -> Vec<u32>,
    ) -> Compiled<Rc<Fork>> {
        let key = (layout, trail.to_vec());
        if let Some(fork) = self.forks.get(&key) {
            return Ok(fork.clone());
        }
        let candidates = candidates();
        self.spend(candidates.len().div_ceil(16))?;
        let (probe, groups) = self.probe(layout, &candidates)?;
        let mut by_case = FxHashMap::<u32, Vec<usize>>::default();
        for (index, (_, group)) in groups.iter().enumerate() {
            for &variant in group {
                let case = self.module.layouts[layout].variants[variant as usize].case_at(&[]);
                by_case.entry(case).or_default().push(index);
            }
        }
        Ok(self.forks.entry(key).or_insert(Rc::new(Fork { probe, groups, by_case })).clone())
    }

    /// `named` has those of the named constructors that can reach the fork. `in_default` is what a default arm knows.
    fn follow(
        &mut self,
        place: &Place,
        (fork, trail): (&Fork, &[u64]),
        named: &[u32],
        classes: &Sparse,
        known: &Known,
        in_default: &Known,
    ) -> Compiled<Tree<Option<usize>>> {
        self.spend(1 + named.len() / 16)?;
        let on = self.fetch(place, &fork.probe.route, fork.probe.offset, fork.probe.width);
        let groups_of = |&case: &u32| {
            fork.by_case.get(&case).into_iter().flatten().map(move |&group| (group, case))
        };
        let touched = grouped(named.iter().flat_map(groups_of));
        let has_default = touched.len() < fork.groups.len();
        let (possible, mut arms, mut narrow) = (known.of(place), Vec::new(), Vec::new());
        for (group, mut named) in touched {
            let (found, group) = &fork.groups[group];
            // Until `dedup`, `named` has a constructor once for each of its variants in the group.
            if group.len() <= named.len() + FEW {
                let left = Vec::from_iter(group.iter().copied().filter(|&it| possible.allows(it)));
                narrow.extend((!left.is_empty()).then_some((*found, left)));
                continue;
            }
            named.dedup();
            let trail = [trail, &[*found]].concat();
            let next = self.fork(place.layout, &trail, || group.clone())?;
            let tree =
                deep(|| self.follow(place, (&next, &trail), &named, classes, known, in_default))?;
            arms.push((vec![*found], tree));
        }
        let layout = &self.module.layouts[place.layout];
        let class = |variant| classes.class(layout.variants[variant as usize].case_at(&[]));
        arms.extend(self.arms(place, narrow, known, &class)?);
        if has_default {
            arms.push((vec![], Tree::Leaf(classes.rest, in_default.clone())));
        }
        Ok(Tree::switch(on, arms))
    }
}
