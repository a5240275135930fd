//! Ways to make a program smaller. Most give an ill-typed one, which is then no counterexample and is passed over.

use super::functional::int;
use crate::syntax::{Boundary, Expr, Form, Instruction, Op, Operand, Rewrite, Sequence};

/// Makes the cut of a number. Cuts are numbered from the outside in, so that the boldest come first.
struct Cutter {
    seen: usize,
    target: usize,
    /// The part that is to be the whole program.
    alone: Option<Expr>,
}

pub(super) fn count(program: &Expr) -> usize {
    let mut cutter = Cutter { seen: 0, target: usize::MAX, alone: None };
    cutter.expr(program);
    cutter.seen
}

pub(super) fn cut(program: &Expr, target: usize) -> Expr {
    let mut cutter = Cutter { seen: 0, target, alone: None };
    let smaller = cutter.expr(program);
    cutter.alone.unwrap_or(smaller)
}

impl Cutter {
    /// Which of the next so many cuts is to be made.
    fn choice(&mut self, cuts: usize) -> Option<usize> {
        self.seen += cuts;
        self.target.checked_sub(self.seen - cuts).filter(|&choice| choice < cuts)
    }
}

impl Rewrite for Cutter {
    fn expr(&mut self, expr: &Expr) -> Expr {
        let inner: Vec<&Expr> =
            expr.parts.iter().flat_map(|part| [part].into_iter().chain(&part.parts)).collect();
        match self.choice(3 + inner.len()) {
            None => self.walk_expr(expr),
            Some(0) => self.alone.insert(expr.clone()).clone(),
            Some(1) => int(0),
            Some(2) => Expr::made(Form::Unit, Vec::new()),
            Some(choice) => inner[choice - 3].clone(),
        }
    }

    fn boundary(&mut self, boundary: &Boundary) -> Boundary {
        let Some(position) = self.choice(boundary.heap.len()) else {
            return self.walk_boundary(boundary);
        };
        let mut smaller = boundary.clone();
        smaller.heap.remove(position);
        smaller
    }

    fn sequence(&mut self, instructions: &[Instruction]) -> Sequence {
        let (mut smaller, last) = (instructions.to_vec(), instructions.len() - 1);
        for start in 0..last {
            // Any run of instructions can go, and one can give way to a constant.
            let Some(length) = self.choice(last - start + 1) else { continue };
            match (last - start - length, smaller[start].op.destination()) {
                (0, Some(rd)) => smaller[start].op = Op::Mv(rd, Operand::Int(0)),
                (length, _) => drop(smaller.drain(start..start + length)),
            }
            return smaller.into();
        }
        self.walk_sequence(instructions)
    }
}
