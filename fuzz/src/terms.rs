//! Types with holes, and their unification. The generator and the preservation properties reason with
//! these, so that neither has to believe a checker.

use smallvec::SmallVec;
use zarf_isa::{DataId, Type};

/// A type in [`Terms`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ty(u32);

impl Ty {
    pub(crate) const INT: Ty = Ty(0);
}

pub(crate) type Types = SmallVec<[Ty; 4]>;

/// The outermost layer of a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Former {
    Int,
    Arrow,
    Data(DataId),
    /// A type that equals only itself.
    Rigid(u32),
    /// A variable of a scheme, which each use replaces.
    Generic(u32),
    /// A type that unification has yet to choose.
    Hole,
}

#[derive(Clone, Copy)]
struct Node {
    former: Former,
    /// Whether there is no hole and no generic variable below.
    fixed: bool,
    /// Where its parts start. For a hole, what fills it; itself, while it is open.
    first: u32,
    parts: u32,
    /// Its nodes as a tree when it was made, a hole counting as one.
    size: u32,
}

/// An arena of types.
pub(crate) struct Terms {
    nodes: Vec<Node>,
    parts: Vec<Ty>,
    /// The holes that were filled, in order.
    trail: Vec<Ty>,
}

impl Terms {
    pub(crate) fn new() -> Terms {
        let (nodes, parts) = (Vec::with_capacity(512), Vec::with_capacity(512));
        let mut terms = Terms { nodes, parts, trail: Vec::with_capacity(128) };
        terms.make(Former::Int, &[]);
        terms
    }

    pub(crate) fn make(&mut self, former: Former, parts: &[Ty]) -> Ty {
        let ty = Ty(self.nodes.len() as u32);
        let first = if former == Former::Hole { ty.0 } else { self.parts.len() as u32 };
        let (mut fixed, mut size) = (!matches!(former, Former::Hole | Former::Generic(_)), 1u32);
        for &part in parts {
            let node = self.node(part);
            fixed &= node.fixed;
            size = size.saturating_add(node.size);
        }
        self.parts.extend_from_slice(parts);
        self.nodes.push(Node { former, fixed, first, parts: parts.len() as u32, size });
        ty
    }

    pub(crate) fn hole(&mut self) -> Ty {
        self.make(Former::Hole, &[])
    }

    /// The type of a function with these parameters.
    pub(crate) fn arrows(&mut self, parameters: &[Ty], result: Ty) -> Ty {
        parameters.iter().rfold(result, |to, &from| self.make(Former::Arrow, &[from, to]))
    }

    #[inline]
    fn node(&self, ty: Ty) -> Node {
        self.nodes[ty.0 as usize]
    }

    #[inline]
    fn resolve(&self, mut ty: Ty) -> (Ty, Node) {
        loop {
            let node = self.node(ty);
            if node.former != Former::Hole || node.first == ty.0 {
                return (ty, node);
            }
            ty = Ty(node.first);
        }
    }

    #[inline]
    pub(crate) fn former(&self, ty: Ty) -> Former {
        self.resolve(ty).1.former
    }

    #[inline]
    pub(crate) fn parts(&self, ty: Ty) -> &[Ty] {
        match self.resolve(ty).1 {
            Node { parts: 0, .. } => &[],
            node => &self.parts[node.first as usize..][..node.parts as usize],
        }
    }

    /// A function type's parameter and result.
    pub(crate) fn as_arrow(&self, ty: Ty) -> Option<(Ty, Ty)> {
        (self.former(ty) == Former::Arrow).then(|| (self.parts(ty)[0], self.parts(ty)[1]))
    }

    /// How many parameters a type shows.
    pub(crate) fn arity(&self, ty: Ty) -> usize {
        std::iter::successors(self.as_arrow(ty), |&(_, result)| self.as_arrow(result)).count()
    }

    /// The nodes of a scheme, counted as a tree.
    pub(crate) fn size(&self, scheme: Ty) -> usize {
        self.resolve(scheme).1.size as usize
    }

    /// Whether a type was made without holes and generic variables.
    pub(crate) fn is_fixed(&self, ty: Ty) -> bool {
        self.node(ty).fixed
    }

    pub(crate) fn same(&self, a: Ty, b: Ty) -> bool {
        let ((a, left), (b, right)) = (self.resolve(a), self.resolve(b));
        a == b
            || left.former == right.former
                && left.former != Former::Hole
                && self.parts(a).iter().zip(self.parts(b)).all(|(&a, &b)| self.same(a, b))
    }

    /// Whether the type or any part of it passes the test.
    pub(crate) fn any(&self, ty: Ty, test: &impl Fn(Ty) -> bool) -> bool {
        test(ty) || self.parts(ty).iter().any(|&part| self.any(part, test))
    }

    /// A point to come back to with [`Terms::undo`].
    pub(crate) fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Opens every hole that was filled since the mark.
    pub(crate) fn undo(&mut self, mark: usize) {
        for hole in self.trail.drain(mark..) {
            self.nodes[hole.0 as usize].first = hole.0;
        }
    }

    /// Does some work, and then forgets every type that it made and every hole that it filled.
    pub(crate) fn briefly<T>(&mut self, work: impl FnOnce(&mut Terms) -> T) -> T {
        let (mark, nodes, parts) = (self.mark(), self.nodes.len(), self.parts.len());
        let outcome = work(self);
        self.undo(mark);
        self.nodes.truncate(nodes);
        self.parts.truncate(parts);
        outcome
    }

    /// Makes two types equal, or else changes nothing.
    pub(crate) fn unify(&mut self, a: Ty, b: Ty) -> bool {
        let mark = self.mark();
        let unified = self.unify_parts(a, b);
        if !unified {
            self.undo(mark);
        }
        unified
    }

    fn unify_parts(&mut self, a: Ty, b: Ty) -> bool {
        let ((a, left), (b, right)) = (self.resolve(a), self.resolve(b));
        match (left.former, right.former) {
            _ if a == b => true,
            (Former::Hole, _) => self.fill(a, b),
            (_, Former::Hole) => self.fill(b, a),
            (one, other) if one != other || left.parts != right.parts => false,
            _ => (0..left.parts).all(|at| {
                let part = |node: Node| self.parts[(node.first + at) as usize];
                self.unify_parts(part(left), part(right))
            }),
        }
    }

    fn fill(&mut self, hole: Ty, with: Ty) -> bool {
        if !self.node(with).fixed && self.any(with, &|part| self.resolve(part).0 == hole) {
            return false;
        }
        self.nodes[hole.0 as usize].first = with.0;
        self.trail.push(hole);
        true
    }

    /// The parameter and result of what is applied. A hole becomes a function type.
    pub(crate) fn split(&mut self, function: Ty) -> Option<(Ty, Ty)> {
        if self.former(function) == Former::Hole {
            let parts = [self.hole(), self.hole()];
            let arrow = self.make(Former::Arrow, &parts);
            self.unify(function, arrow);
        }
        self.as_arrow(function)
    }

    /// The type of an application.
    pub(crate) fn apply(&mut self, function: Ty, argument: Ty) -> Option<Ty> {
        let (parameter, result) = self.split(function)?;
        self.unify(parameter, argument).then_some(result)
    }

    /// A copy with parts replaced, outermost first and from left to right.
    pub(crate) fn rewrite(
        &mut self,
        ty: Ty,
        replace: &mut impl FnMut(&mut Terms, Ty) -> Option<Ty>,
    ) -> Ty {
        let (ty, node) = self.resolve(ty);
        if let Some(replacement) = replace(self, ty) {
            return replacement;
        }
        if node.parts == 0 {
            return ty;
        }
        let parts: Types = (node.first..node.first + node.parts)
            .map(|at| self.rewrite(self.parts[at as usize], replace))
            .collect();
        self.make(node.former, &parts)
    }

    /// A scheme with each generic variable replaced.
    pub(crate) fn substitute(
        &mut self,
        scheme: Ty,
        mut with: impl FnMut(&mut Terms, u32) -> Ty,
    ) -> Ty {
        self.rewrite(scheme, &mut |terms, part| match terms.node(part) {
            Node { fixed: true, .. } => Some(part),
            Node { former: Former::Generic(number), .. } => Some(with(terms, number)),
            _ => None,
        })
    }

    /// A scheme with a new hole for each generic variable.
    #[inline]
    pub(crate) fn instantiate(&mut self, scheme: Ty) -> Ty {
        if self.node(scheme).fixed {
            return scheme;
        }
        let mut holes = Types::new();
        self.substitute(scheme, |terms, number| {
            while holes.len() <= number as usize {
                holes.push(terms.hole());
            }
            holes[number as usize]
        })
    }

    /// A type with a generic variable for each open hole.
    pub(crate) fn generalise(&mut self, ty: Ty) -> Ty {
        let mut holes = Types::new();
        self.rewrite(ty, &mut |terms, part| match terms.node(part) {
            Node { fixed: true, .. } => Some(part),
            Node { former: Former::Hole, .. } => Some(terms.variable_for(part, &mut holes)),
            _ => None,
        })
    }

    /// The generic variable that stands for `ty`: its position in `seen`, to which it is added if new.
    pub(crate) fn variable_for(&mut self, ty: Ty, seen: &mut Types) -> Ty {
        let number = seen.iter().position(|&other| self.same(ty, other)).unwrap_or_else(|| {
            seen.push(ty);
            seen.len() - 1
        });
        self.make(Former::Generic(number as u32), &[])
    }

    /// A written type, given what its variables stand for.
    pub(crate) fn read(
        &mut self,
        ty: &Type,
        variable: &mut impl FnMut(&mut Terms, u32) -> Ty,
    ) -> Ty {
        match ty {
            Type::Int(_) => Ty::INT,
            Type::Variable(number) => variable(self, *number),
            Type::Data(id, arguments) => {
                let parts: Types = arguments.iter().map(|part| self.read(part, variable)).collect();
                self.make(Former::Data(*id), &parts)
            }
            Type::Arrow(parameter, result) => {
                let parts = [self.read(parameter, variable), self.read(result, variable)];
                self.make(Former::Arrow, &parts)
            }
        }
    }

    /// A scheme, as it is written.
    pub(crate) fn write(&self, scheme: Ty) -> Type {
        let parts = self.parts(scheme);
        match self.former(scheme) {
            Former::Int => Type::Int(None),
            Former::Arrow => Type::Arrow(self.write(parts[0]).into(), self.write(parts[1]).into()),
            Former::Data(id) => {
                Type::Data(id, parts.iter().map(|&part| self.write(part)).collect())
            }
            Former::Rigid(number) | Former::Generic(number) => Type::Variable(number),
            Former::Hole => unreachable!("a scheme has no holes"),
        }
    }
}
