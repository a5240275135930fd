//! The value that a run ends with, apart from any engine's way of holding it.

use std::fmt;

use crate::Name;

/// What an engine's value is, one level deep. `I` iterates over the fields.
#[derive(Clone, Debug)]
pub enum Shape<I> {
    /// An integer.
    Int(i32),
    /// A constructor's name and fields.
    Data(Name, I),
    /// Any function.
    Function,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Node {
    Int(i32),
    Data { name: Name, fields: usize },
    Function,
    Elided,
}

/// A value as a tree. It displays as the language prints it: `Cons 1 (Cons -2 Nil)`.
///
/// Nodes lie flat in prefix order, so no depth overflows the stack.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Value(Vec<Node>);

impl Value {
    /// A value that shares its parts can be exponentially larger as a tree than in memory.
    /// Past this many nodes the rest is left out, and prints as `...`.
    pub const MAX_NODES: usize = 1 << 24;

    /// An integer.
    pub fn int(value: i32) -> Value {
        Value(vec![Node::Int(value)])
    }

    /// Reads an engine's value, given how to look at one level of it.
    pub fn read<V, I>(root: V, shape: impl FnMut(V) -> Shape<I>) -> Value
    where
        I: DoubleEndedIterator<Item = V>,
    {
        Value::read_up_to(Value::MAX_NODES, root, shape)
    }

    /// As [`Value::read`], but leaves out all that comes after the first `nodes` nodes.
    pub fn read_up_to<V, I>(nodes: usize, root: V, mut shape: impl FnMut(V) -> Shape<I>) -> Value
    where
        I: DoubleEndedIterator<Item = V>,
    {
        let (mut tree, mut pending) = (Vec::new(), vec![root]);
        while let Some(next) = pending.pop() {
            if tree.len() == nodes {
                tree.push(Node::Elided);
                break;
            }
            tree.push(match shape(next) {
                Shape::Int(value) => Node::Int(value),
                Shape::Function => Node::Function,
                Shape::Data(name, fields) => {
                    let before = pending.len();
                    pending.extend(fields.rev());
                    Node::Data { name, fields: pending.len() - before }
                }
            });
        }
        Value(tree)
    }

    /// This value, less all that comes after its first `nodes` nodes.
    #[must_use]
    pub fn shortened(&self, nodes: usize) -> Value {
        let elided = (self.0.len() > nodes).then_some(Node::Elided);
        Value(self.0.iter().take(nodes).cloned().chain(elided).collect())
    }

    /// How many nodes were read.
    pub fn nodes(&self) -> usize {
        self.0.len() - usize::from(!self.is_whole())
    }

    /// The integer that this is.
    pub fn as_int(&self) -> Option<i32> {
        if let [Node::Int(value)] = self.0[..] { Some(value) } else { None }
    }

    /// Whether nothing was left out. Two values that are equal but not whole may differ in the rest.
    pub fn is_whole(&self) -> bool {
        self.0.last() != Some(&Node::Elided)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // For each constructor that is open, how many of its fields are still to come.
        let mut open: Vec<usize> = Vec::new();
        for node in &self.0 {
            if let Some(missing) = open.last_mut() {
                *missing -= 1;
                f.write_str(" ")?;
            }
            match node {
                Node::Int(value) => write!(f, "{value}")?,
                Node::Function => f.write_str("<fun>")?,
                Node::Data { name, fields: 0 } => f.write_str(name)?,
                Node::Data { name, fields } => {
                    write!(f, "{}{name}", if open.is_empty() { "" } else { "(" })?;
                    open.push(*fields);
                }
                Node::Elided => {
                    f.write_str("...")?;
                    open.fill(0);
                }
            }
            while open.len() > 1 && open.pop_if(|missing| *missing == 0).is_some() {
                f.write_str(")")?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The full binary tree of this height, in no memory at all.
    fn tree(height: i32) -> Shape<std::vec::IntoIter<i32>> {
        match height {
            0 => Shape::Int(-1),
            _ => Shape::Data("Node".into(), vec![height - 1; 2].into_iter()),
        }
    }

    #[test]
    fn prints_with_the_fewest_parentheses() {
        assert_eq!(Value::read(0, tree).to_string(), "-1");
        assert_eq!(Value::read(2, tree).to_string(), "Node (Node -1 -1) (Node -1 -1)");
    }

    #[test]
    fn a_huge_tree_is_cut_short() {
        let value = Value::read_up_to(3, 100, tree);
        assert_eq!(value.to_string(), "Node (Node (Node ...))");
        assert!(!value.is_whole());
        assert_eq!((value.nodes(), Value::read(9, tree).shortened(3)), (3, value.shortened(3)));
        assert!(Value::read_up_to(3, 1, tree).is_whole());
    }
}
