//! Types as nodes that never change, so that locals share them with one another and with the table.

use std::ops::Index;

use super::failure::{Checked, Failure};

/// The most nodes in one type, counted as a tree.
pub(super) const MAX_TYPE: u32 = 4096;
/// The most nodes in all types at once.
const MAX_NODES: usize = 1 << 25;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Ty(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Node {
    Int,
    /// A variable that each use of the type instantiates afresh.
    Generic(u32),
    /// A variable of the signature of the function being checked.
    Rigid(u32),
    /// A data type, by its place among the data records, before it is given any argument.
    Data(u32),
    /// A data type given one more argument. The left is always a `Data` or an `Apply`.
    Apply(Ty, Ty),
    Arrow(Ty, Ty),
}

#[derive(Clone, Copy, Debug)]
struct Cell {
    node: Node,
    /// The size as a tree; it saturates.
    size: u16,
    /// One more than the highest generic variable.
    generics: u16,
}

#[derive(Clone, Debug)]
pub(super) struct Types(Vec<Cell>);

impl Ty {
    pub(super) const INT: Ty = Ty(0);
    /// `Int -> Int`
    pub(super) const UNARY: Ty = Ty(1);
    /// `Int -> Int -> Int`
    pub(super) const BINARY: Ty = Ty(2);
    /// `a`
    pub(super) const ANY: Ty = Ty(3);
    /// `b`
    pub(super) const ANY_OTHER: Ty = Ty(4);
    /// `a -> b`
    pub(super) const ANY_FUNCTION: Ty = Ty(5);
}

impl Types {
    /// The types that have constants in [`Ty`], and no others.
    pub(super) fn new() -> Types {
        let mut types = Types(Vec::with_capacity(256));
        types.push(Node::Int);
        types.push(Node::Arrow(Ty::INT, Ty::INT));
        types.push(Node::Arrow(Ty::INT, Ty::UNARY));
        types.push(Node::Generic(0));
        types.push(Node::Generic(1));
        types.push(Node::Arrow(Ty::ANY, Ty::ANY_OTHER));
        types
    }

    pub(super) fn add(&mut self, node: Node) -> Checked<Ty> {
        if self.0.len() == MAX_NODES {
            return Err(Failure::full(format_args!(
                "the types take over {MAX_NODES} nodes in all"
            )));
        }
        Ok(self.push(node))
    }

    fn push(&mut self, node: Node) -> Ty {
        let (size, generics) = match node {
            Node::Int | Node::Rigid(_) | Node::Data(_) => (1, 0),
            Node::Generic(number) => (1, number as u16 + 1),
            Node::Apply(left, right) | Node::Arrow(left, right) => {
                let (left, right) = (self.cell(left), self.cell(right));
                let own = u16::from(matches!(node, Node::Arrow(..)));
                let size = left.size.saturating_add(right.size).saturating_add(own);
                (size, left.generics.max(right.generics))
            }
        };
        self.0.push(Cell { node, size, generics });
        Ty(self.0.len() as u32 - 1)
    }

    fn cell(&self, ty: Ty) -> Cell {
        self.0[ty.0 as usize]
    }

    pub(super) fn size(&self, ty: Ty) -> u32 {
        self.cell(ty).size.into()
    }

    /// How many variables an instance needs.
    pub(super) fn generics(&self, ty: Ty) -> u32 {
        self.cell(ty).generics.into()
    }

    /// What a type is, less the arguments of a data type.
    pub(super) fn head(&self, mut ty: Ty) -> Node {
        while let Node::Apply(left, _) = self[ty] {
            ty = left;
        }
        self[ty]
    }

    /// The parameter and the result of a type that was built as a function.
    pub(super) fn split(&self, function: Ty) -> (Ty, Ty) {
        match self[function] {
            Node::Arrow(parameter, result) => (parameter, result),
            _ => unreachable!("a signature has an arrow for each parameter"),
        }
    }

    pub(super) fn count(&self) -> usize {
        self.0.len()
    }

    /// Forgets every node but the first `count`.
    pub(super) fn truncate(&mut self, count: usize) {
        self.0.truncate(count);
    }
}

impl Index<Ty> for Types {
    type Output = Node;

    fn index(&self, ty: Ty) -> &Node {
        &self.0[ty.0 as usize].node
    }
}

/// Refuses a type of this size, if it is past the capacity.
pub(super) fn within_capacity(size: u32) -> Checked {
    if size > MAX_TYPE {
        return Err(Failure::full(format_args!("a type has more than {MAX_TYPE} nodes")));
    }
    Ok(())
}
