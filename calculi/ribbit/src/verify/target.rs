//! The target's semantics in Z3. Every arm of a switch is run, and a write counts only when its arm is reached.

use egg::Language;
use z3::ast::{BV, Bool};

use super::Calls;
use super::heap::Heap;
use super::logic::{Budget, any, both, not, word};
use super::symbol::Built;
use crate::limits::deep;
use crate::target::{Action, Block, Code, Node, Register, Routine, Term};
use crate::value::ones;

pub(super) struct Target<'a> {
    pub code: &'a Code,
    pub budget: &'a Budget,
    pub heap: Heap,
    pub calls: Calls,
    /// Each way for the run to go wrong.
    pub faults: Vec<Bool>,
}

struct Frame<'a> {
    routine: &'a Routine,
    registers: Vec<BV>,
}

impl Target<'_> {
    pub(super) fn call(
        &mut self,
        index: usize,
        arguments: Vec<BV>,
        reached: &Bool,
    ) -> Built<Vec<BV>> {
        let routine = &self.code[index];
        if !self.calls.enter(index, reached) {
            return Ok(vec![word(0); routine.results.len()]);
        }
        self.budget.spend(routine.registers.len())?;
        let mut frame = Frame { routine, registers: vec![word(0); routine.registers.len()] };
        for (&register, bits) in routine.registers.iter().zip(arguments) {
            self.fit(&bits, register.width, reached);
            frame.registers[register.index] = bits;
        }
        deep(|| self.block(&routine.body, &mut frame, reached, None))?;
        self.calls.leave();
        self.all(&routine.results, &frame, reached)
    }

    /// C would cut off what does not fit, and egg has assumed that there is nothing to cut.
    pub(super) fn fit(&mut self, bits: &BV, width: u32, reached: &Bool) {
        if width < 64 {
            self.faults.push(both(reached, &bits.bvugt(word(ones(width)))));
        }
    }

    /// `inside` is when the block is reached, given that its routine is.
    fn block(
        &mut self,
        block: &Block,
        frame: &mut Frame,
        entered: &Bool,
        inside: Option<&Bool>,
    ) -> Built<()> {
        let reached = &inside.map_or_else(|| entered.clone(), |inside| both(entered, inside));
        for instruction in block {
            let writes: Vec<(Register, BV)> = match &instruction.action {
                Action::Set(register, term) => vec![(*register, self.word(*term, frame, reached)?)],
                Action::Allocate { address, spare, words } => {
                    let words = self.all(words, frame, reached)?;
                    vec![(*address, self.heap.allocate(words, address.width, *spare, reached))]
                }
                Action::Call { callee, arguments, results } => {
                    let arguments = self.all(arguments, frame, reached)?;
                    results.iter().copied().zip(self.call(*callee, arguments, reached)?).collect()
                }
                Action::Switch(term, arms) => {
                    let found = self.word(*term, frame, reached)?;
                    let mut none_yet = inside.cloned().unwrap_or_else(|| Bool::from_bool(true));
                    for (index, (values, block)) in arms.iter().enumerate() {
                        let listed = any(values.iter().map(|&value| found.eq(word(value))));
                        let taken = if index + 1 == arms.len() {
                            none_yet.clone()
                        } else {
                            both(&none_yet, &listed)
                        };
                        deep(|| self.block(block, frame, entered, Some(&taken)))?;
                        none_yet = both(&none_yet, &not(&listed));
                    }
                    vec![]
                }
                Action::Fail => {
                    self.faults.push(reached.clone());
                    vec![]
                }
            };
            for (register, bits) in writes {
                self.fit(&bits, register.width, reached);
                let held = &mut frame.registers[register.index];
                *held = match inside {
                    Some(inside) => {
                        self.heap.one_of(vec![(inside.clone(), bits), (not(inside), held.clone())])
                    }
                    None => bits,
                };
            }
        }
        Ok(())
    }

    fn all(&mut self, terms: &[Term], frame: &Frame, reached: &Bool) -> Built<Vec<BV>> {
        terms.iter().map(|&term| self.word(term, frame, reached)).collect()
    }

    fn word(&mut self, term: Term, frame: &Frame, reached: &Bool) -> Built<BV> {
        self.budget.spend(1)?;
        let node = frame.routine.node(term);
        let operands = deep(|| self.all(node.children(), frame, reached))?;
        let flag = |condition: Bool| condition.ite(&word(1), &word(0));
        Ok(match (node, &operands[..]) {
            (Node::Constant(bits), _) => word(*bits),
            (Node::Read(register), _) => frame.registers[register.index].clone(),
            (Node::Load(_), [address, index]) => {
                self.budget.spend(self.heap.blocks())?;
                let index = index.as_u64().expect("a load's index is a constant") as usize;
                self.faults.push(both(reached, &not(&self.heap.holds(address, index + 1))));
                self.heap.load(address, index)
            }
            (Node::And(_), [a, b]) => a.bvand(b),
            (Node::Or(_), [a, b]) => a.bvor(b),
            (Node::Xor(_), [a, b]) => a.bvxor(b),
            (Node::Add(_), [a, b]) => a.bvadd(b),
            (Node::Subtract(_), [a, b]) => a.bvsub(b),
            (Node::Left(_) | Node::Right(_), [a, count]) => {
                if count.as_u64().is_none_or(|count| count > 63) {
                    self.faults.push(reached.clone());
                }
                if let Node::Left(_) = node { a.bvshl(count) } else { a.bvlshr(count) }
            }
            (Node::Equal(_), [a, b]) => flag(a.eq(b)),
            (Node::Less(_), [a, b]) => flag(a.bvslt(b)),
            _ => unreachable!("every operation has two operands"),
        })
    }
}
