//! DESTRUCT (Section 5): decision trees that read tags.

use std::hash::Hash;

use super::known::Known;
use super::sparse::{FEW, Sparse};
use super::{Compiled, Compiler, Operand, Place};
use crate::cases::Cases;
use crate::layout::Variant;
use crate::layout::discriminate::{Groups, Probe, discriminate};
use crate::limits::deep;
use crate::provenance::{Class, Fact, Provenance, classes, grouped};
use crate::target::{Action, Block, Origin, Term};
use crate::types::TypeId;

pub(super) enum Tree<T> {
    Leaf(T, Known),
    /// It has at least two arms, none of them dead. One that lists no values is for all the others.
    Switch(Term, Vec<(Vec<u64>, Tree<T>)>),
    /// No value leads here.
    Dead,
}

impl<T> Tree<T> {
    pub(super) fn switch(on: Term, mut arms: Vec<(Vec<u64>, Tree<T>)>) -> Tree<T> {
        arms.retain(|(_, tree)| !matches!(tree, Tree::Dead));
        if arms.len() < 2 {
            return arms.pop().map_or(Tree::Dead, |(_, tree)| tree);
        }

        Tree::Switch(on, arms)
    }

    pub(super) fn then<U>(
        self,
        next: &mut impl FnMut(T, Known) -> Compiled<Tree<U>>,
    ) -> Compiled<Tree<U>> {
        deep(|| match self {
            Tree::Leaf(leaf, known) => next(leaf, known),
            Tree::Dead => Ok(Tree::Dead),
            Tree::Switch(on, arms) => {
                let arms = arms.into_iter().map(|(values, tree)| Ok((values, tree.then(next)?)));
                Ok(Tree::switch(on, arms.collect::<Compiled<_>>()?))
            }
        })
    }

    pub(super) fn leaves(&self, visit: &mut impl FnMut(&T)) {
        match self {
            Tree::Leaf(leaf, _) => visit(leaf),
            Tree::Switch(_, arms) => arms.iter().for_each(|(_, tree)| deep(|| tree.leaves(visit))),
            Tree::Dead => {}
        }
    }
}

/// Emits the code of a leaf, and gives the words of its result.
pub(super) type Leaf<'f, 'a, T> =
    &'f mut dyn FnMut(&mut Compiler<'a>, T, &Known) -> Compiled<Vec<Term>>;

impl<'a> Compiler<'a> {
    pub(super) fn variant(&self, place: &Place, variant: u32) -> &'a Variant {
        &self.module.layouts[place.layout].variants[variant as usize]
    }

    /// The variants that a place can have, given that its value has a part at a path.
    pub(super) fn candidates(&self, place: &Place, path: &[u32], known: &Known) -> Vec<u32> {
        let all = || self.module.layouts[place.layout].variants_of(path.first().copied());
        let possible = known.of(place);
        let mut candidates = possible.among.map_or_else(all, <[u32]>::to_vec);
        candidates.retain(|&variant| {
            let fixed = |taken: usize| self.variant(place, variant).fixed_at(&path[..taken]);
            possible.allows(variant)
                && (0..path.len()).all(|taken| fixed(taken).is_none_or(|case| case == path[taken]))
        });
        candidates
    }

    /// Reads as many of a place's tags as it takes to know the class of its variant.
    pub(super) fn classify<C: Clone + Eq + Hash>(
        &mut self,
        place: &Place,
        candidates: &[u32],
        known: &Known,
        class: &impl Fn(u32) -> C,
    ) -> Compiled<Tree<C>> {
        self.spend(candidates.len().div_ceil(16))?;
        if candidates.is_empty() {
            return Ok(Tree::Dead);
        } else if let Some(class) = common(candidates, class) {
            return Ok(Tree::Leaf(class, known.with(place, candidates.to_vec())));
        }
        let (probe, groups) = self.probe(place.layout, candidates)?;
        let on = self.fetch(place, &probe.route, probe.offset, probe.width);
        Ok(Tree::switch(on, self.arms(place, groups, known, class)?))
    }

    pub(super) fn probe(&self, layout: TypeId, candidates: &[u32]) -> Compiled<(Probe, Groups)> {
        discriminate(&self.module.layouts[layout].variants, candidates).ok_or_else(|| {
            zarf_evidence::Diagnostic::at(
                self.out.span,
                "no one tag tells the branches of a layout apart here",
            )
        })
    }

    /// The arms for what a probe finds. The findings that settle on one class share theirs.
    pub(super) fn arms<C: Clone + Eq + Hash>(
        &mut self,
        place: &Place,
        groups: Groups,
        known: &Known,
        class: &impl Fn(u32) -> C,
    ) -> Compiled<Vec<(Vec<u64>, Tree<C>)>> {
        let mut arms = Vec::new();
        for (settled, groups) in grouped(
            groups.into_iter().map(|(found, group)| (common(&group, class), (found, group))),
        ) {
            let Some(class) = settled else {
                for (found, group) in groups {
                    arms.push((vec![found], deep(|| self.classify(place, &group, known, class))?));
                }
                continue;
            };
            let (values, groups): (Vec<u64>, Vec<Vec<u32>>) = groups.into_iter().unzip();
            let mut left = groups.concat();
            left.sort_unstable();
            left.dedup();
            arms.push((values, Tree::Leaf(class, known.with(place, left))));
        }
        Ok(arms)
    }

    /// Finds the class of an operand's constructor.
    pub(super) fn constructor<C: Clone + Eq + Hash>(
        &mut self,
        operand: &Operand,
        known: &Known,
        class: &impl Fn(u32) -> C,
    ) -> Compiled<Tree<C>> {
        match operand {
            Operand::Case(case, _) => Ok(Tree::Leaf(class(*case), known.clone())),
            Operand::Tuple(_) | Operand::Absent => Ok(Tree::Dead),
            Operand::At(place, path) => {
                self.locate(place, path, known, None)?.then(&mut |(place, path), known| {
                    let variants = &self.module.layouts[place.layout].variants;
                    self.classify(
                        &place,
                        &self.candidates(&place, &path, &known),
                        &known,
                        &|variant| class(variants[variant as usize].case_at(&path)),
                    )
                })
            }
        }
    }

    /// Finds the first of some provenances that an operand has.
    pub(super) fn destruct(
        &mut self,
        operand: &Operand,
        all: &[&Provenance],
        known: &Known,
    ) -> Compiled<Tree<usize>> {
        self.decide(operand, all, &Vec::from_iter(0..all.len()), &Provenance::default(), known)
    }

    /// Tests what the first row that is left still needs, as Maranget's heuristic `f` does.
    fn decide(
        &mut self,
        operand: &Operand,
        all: &[&Provenance],
        rows: &[usize],
        found: &Provenance,
        known: &Known,
    ) -> Compiled<Tree<usize>> {
        self.spend(1)?;
        let Some(&first) = rows.first() else { return Ok(Tree::Dead) };
        let Some(Fact { path, cases }) = all[first].first_open(found) else {
            return Ok(Tree::Leaf(first, known.clone()));
        };
        let part = operand.focus(path);
        let possible = match part {
            Operand::Case(case, _) => Cases::listed(vec![case], cases.of()),
            _ => found.possible(path, cases.of()),
        };
        let classes = classes(all, rows, path, &possible);
        let named = (classes.iter().enumerate().filter(|(_, class)| !class.is_rest))
            .flat_map(|(index, class)| class.cases.iter().map(move |case| (case, index)));
        let rest = classes.iter().position(|class| class.is_rest);
        let sparse = Sparse { named: named.collect(), rest };
        let tree = match &part {
            Operand::At(place, path)
                if rest.is_some_and(|rest| classes[rest].cases.len() > FEW) =>
            {
                self.single_out((place, path), &sparse, known)?
            }
            _ => self.constructor(&part, known, &|case| {
                sparse.class(case).filter(|_| possible.contains(case))
            })?,
        };
        tree.then(&mut |class, known| {
            let Some(Class { cases, rows, .. }) = class.map(|class| &classes[class]) else {
                return Ok(Tree::Dead);
            };
            let found = found.with(Fact { path: path.clone(), cases: cases.clone() });
            self.decide(operand, all, rows, &found, &known)
        })
    }

    /// Emits a tree whose leaves each give `width` bits, and gives those.
    pub(super) fn branch<T>(
        &mut self,
        tree: Tree<T>,
        origin: Origin,
        width: u32,
        leaf: Leaf<'_, 'a, T>,
    ) -> Compiled<Vec<Term>> {
        if let Tree::Leaf(only, known) = tree {
            return deep(|| leaf(self, only, &known));
        }
        let (registers, words) = self.out.location(width);
        self.emit(tree, &mut |compiler, item, known| {
            for (&register, word) in registers.iter().zip(leaf(compiler, item, known)?) {
                compiler.out.push(origin, Action::Set(register, word));
            }
            Ok(vec![])
        })?;
        Ok(words)
    }

    pub(super) fn emit<T>(&mut self, tree: Tree<T>, leaf: Leaf<'_, 'a, T>) -> Compiled<()> {
        let span = self.out.span;
        match tree {
            Tree::Leaf(item, known) => drop(leaf(self, item, &known)?),
            Tree::Dead => self.out.push(Origin::Destruct, Action::Fail),
            Tree::Switch(on, arms) => {
                let (before, mut blocks) = (std::mem::take(&mut self.out.block), Vec::new());
                for (values, tree) in arms {
                    deep(|| self.emit(tree, leaf))?;
                    blocks.push((values, std::mem::take(&mut self.out.block)));
                }
                self.out.block = before;
                self.out.push(Origin::Destruct, Action::Switch(on, tidy(blocks)));
            }
        }
        self.out.span = span;
        self.spend(1)
    }
}

/// The class of some variants, if they have the same.
fn common<C: Eq>(group: &[u32], class: &impl Fn(u32) -> C) -> Option<C> {
    Some(class(group[0])).filter(|first| group[1..].iter().all(|&other| class(other) == *first))
}

/// Joins the arms that only make the same writes. The arm for all other values becomes the default, which needs no
/// test, or else the arm with the most values does.
fn tidy(arms: Vec<(Vec<u64>, Block)>) -> Vec<(Vec<u64>, Block)> {
    let keyed = arms.into_iter().enumerate().map(|(index, (values, block))| {
        let writes = block.iter().map(|instruction| match instruction.action {
            Action::Set(register, term) => Ok((register, term)),
            _ => Err(index),
        });
        (writes.collect::<Result<Vec<_>, _>>(), (values, block))
    });
    let join = |(mut values, block): (Vec<u64>, Block), (more, _): (Vec<u64>, Block)| {
        if values.is_empty() || more.is_empty() {
            return (vec![], block);
        }
        values.extend(more);
        (values, block)
    };
    let mut arms: Vec<_> =
        grouped(keyed).into_iter().filter_map(|(_, same)| same.into_iter().reduce(join)).collect();
    let most =
        (0..arms.len()).max_by_key(|&arm| (arms[arm].0.is_empty(), arms[arm].0.len())).unwrap_or(0);
    arms[most..].rotate_left(1);
    arms
}
