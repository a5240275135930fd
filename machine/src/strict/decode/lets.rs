//! Decoding `let`.

use zarf_isa::word::Source;
use zarf_isa::{Fault, Primitive};

use super::Decoder;
use crate::strict::Plant;
use crate::strict::code::{Code, Kind, List, Op, Operand, Pair};
use crate::strict::fetch::{Fetched, Reference};

enum Head {
    Id(u32),
    Value(Operand),
}

impl Decoder<'_> {
    /// Decodes a `let`, and says whether its arguments were all there.
    pub(super) fn binding(&mut self, word: usize, fetched: Fetched) -> bool {
        let arguments = List { first: self.code.operands.len() as u32, count: fetched.count };
        // The first fault, in the order of the words.
        let mut head = self.head(fetched.operand).map_err(|fault| (word, fault));
        let mut is_whole = true;
        for _ in 0..fetched.count {
            let at = self.cursor.at;
            let argument = self.cursor.argument().ok_or(Fault::MalformedInstruction);
            match argument.and_then(|argument| self.operand(argument)) {
                Ok(operand) => self.code.operands.push(operand),
                Err(fault) => {
                    head = head.and(Err((at, fault)));
                    // A word with no valid source may be the next branch, which a wrong count ran into.
                    if matches!(fault, Fault::InvalidSource | Fault::MalformedInstruction) {
                        (self.cursor.at, is_whole) = (at, false);
                        break;
                    }
                }
            }
        }
        match head {
            Ok(head) => self.emit(word, application(head, arguments)),
            Err((word, fault)) => self.emit(word, Op::Fault(fault)),
        }
        self.locals.push(self.top);
        self.fill(1);
        is_whole
    }

    fn head(&self, head: Reference) -> Result<Head, Fault> {
        if self.locals.len() >= self.declared_locals {
            return Err(Fault::LocalOutOfBounds);
        }
        let id = head.index as u32;
        match head.source {
            Some(Source::Itable) if self.code.callee(id).is_some() => Ok(Head::Id(id)),
            Some(Source::Itable) | None => Err(Fault::InvalidCallee),
            Some(_) => self.operand(head).map(Head::Value),
        }
    }

    /// Marks the last `let` as one whose value is returned at once.
    pub(super) fn make_tail_call(&mut self) {
        if let Some(Op::Apply { tail, .. } | Op::Enter { tail, .. }) =
            self.code.instructions.last_mut().map(|last| &mut last.op)
        {
            *tail = true;
        }
    }
}

fn application(head: Head, arguments: List) -> Op {
    match head {
        Head::Id(id) => Op::Enter { tail: false, id, arguments },
        Head::Value(value) if arguments.count == 0 => Op::Copy(value),
        Head::Value(Operand::Slot(closure)) => Op::Apply { tail: false, closure, arguments },
        Head::Value(Operand::Literal(_)) => Op::Fault(Fault::ApplyInteger),
    }
}

/// The quicker form of an [`Op::Enter`], if it has one.
pub(super) fn short_form(code: &Code, tail: bool, id: u32, arguments: List) -> Option<Op> {
    let callee = code.callee(id).filter(|callee| callee.arity == arguments.count)?;
    let operands = code.operands(arguments);
    Some(match (callee.kind, operands) {
        (Kind::Function(function), _) if tail => {
            let in_place = fits_in_place(operands) || code.plant == Some(Plant::TailCallInPlace);
            Op::TailCall { in_place, function, arguments }
        }
        (Kind::Function(function), _) => Op::Call { function, arguments },
        (Kind::Constructor, _) => Op::Construct { id, arguments },
        (Kind::Primitive(Primitive::Putint), _) => return None,
        (Kind::Primitive(Primitive::Sra), &[left, right])
            if code.plant == Some(Plant::LogicalSra) =>
        {
            arithmetic(Primitive::Shr, left, right)
        }
        (Kind::Primitive(primitive), &[left, right]) => arithmetic(primitive, left, right),
        (Kind::Primitive(_), _) => return None,
    })
}

/// Whether each operand can be written straight to the slot of its position, in order.
fn fits_in_place(operands: &[Operand]) -> bool {
    operands.iter().enumerate().all(|(position, &operand)| match operand {
        Operand::Slot(slot) => slot as usize >= position || operands[slot as usize] == operand,
        Operand::Literal(_) => true,
    })
}

fn arithmetic(primitive: Primitive, left: Operand, right: Operand) -> Op {
    let general = Op::Compute { primitive, left, right };
    let Operand::Slot(left) = left else { return general };
    let op = match primitive {
        Primitive::Add => Op::Add,
        Primitive::Sub => Op::Sub,
        Primitive::Mul => Op::Mul,
        Primitive::And => Op::And,
        Primitive::Or => Op::Or,
        Primitive::Xor => Op::Xor,
        Primitive::Shl => Op::Shl,
        Primitive::Shr => Op::Shr,
        Primitive::Eq => Op::Eq,
        Primitive::Lt => Op::Lt,
        Primitive::Le => Op::Le,
        Primitive::Gt => Op::Gt,
        Primitive::Ge => Op::Ge,
        Primitive::Ltu => Op::Ltu,
        _ => return general,
    };
    op(Pair { left, right })
}
