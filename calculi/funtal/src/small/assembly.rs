//! The reductions of T, and those at the boundaries (Figure 8).

use super::substitute::Substitution;
use super::{Cell, Focus, Frame, Machine, Rest, Rule};
use crate::check::tuple_types;
use crate::ending::{Fault, Stop};
use crate::syntax::{
    Boundary, Expr, HeapValue, Import, Mutability, Name, Op, Operand, Register, Rewrite, Wrapper,
};
use crate::types::{Head, Ty};

impl Machine {
    /// Enters a boundary. Its component's heap joins the machine's, each label under a new address.
    pub(super) fn load(&mut self, boundary: &Boundary) -> Result<(), Stop> {
        let types = tuple_types(&boundary.heap, &mut |outer| self.memory.type_at(outer));
        let mut renaming = Substitution::default();
        for (address, binding) in (self.memory.heap.len()..).zip(&boundary.heap) {
            renaming.addresses.bind(binding.label, Some(address));
        }
        for (binding, ty) in boundary.heap.iter().zip(types) {
            let (value, ty) =
                (renaming.walk_heap_value(&binding.value), ty.unwrap_or_else(Ty::unit));
            self.memory.allocate(Cell { label: binding.label, value, ty, is_wrapper: false })?;
        }
        let leaves = boundary.leaves(&self.memory.stack_type());
        self.marker = Ty::end(boundary.ty.translate(), leaves.clone());
        self.frames.push(Frame::Boundary { ty: boundary.ty.clone(), leaves });
        let entry = if boundary.heap.is_empty() {
            boundary.entry.clone()
        } else {
            renaming.sequence(&boundary.entry)
        };
        self.focus = Focus::T(Rest::of(entry));
        Ok(())
    }

    pub(super) fn execute(&mut self, op: &Op, mut rest: Rest) -> Result<Rule, Stop> {
        let memory = &mut self.memory;
        let rule = match op {
            Op::Arithmetic(how, rd, rs, u) => {
                let number = how.compute(int(memory.get(*rs)?)?, int(memory.word(u)?)?);
                memory.set(*rd, Operand::Int(number));
                Rule::Aop
            }
            Op::Bnz(r, _) if int(memory.get(*r)?)? == 0 => Rule::BnzSkipped,
            Op::Bnz(_, u) => return self.jump(u, &[]).map(|()| Rule::BnzTaken),
            Op::Mv(rd, u) => {
                memory.set(*rd, memory.word(u)?);
                if let Operand::Register(rs) = u {
                    self.follow(Head::Register(*rs), Head::Register(*rd));
                }
                Rule::Mv
            }
            Op::Ld(rd, rs, index) => {
                let field =
                    memory.tuple(&memory.get(*rs)?).and_then(|(.., fields)| fields.get(*index));
                memory.set(*rd, field.cloned().ok_or(Fault::NoField)?);
                Rule::Ld
            }
            Op::St(rd, index, rs) => self.store(*rd, *index, *rs).map(|()| Rule::St)?,
            Op::Alloc(mutability, rd, count) => {
                let fields = memory.pop(*count)?;
                let tuple = memory.allocate_tuple(*mutability, fields)?;
                memory.set(*rd, tuple);
                self.marker = self.marker.shifted(*count, 0);
                if *mutability == Mutability::Ref { Rule::Ralloc } else { Rule::Balloc }
            }
            Op::Salloc(count) => {
                memory.push_units(*count)?;
                self.marker = self.marker.shifted(0, *count);
                Rule::Salloc
            }
            Op::Sfree(count) => {
                memory.pop(*count)?;
                self.marker = self.marker.shifted(*count, 0);
                Rule::Sfree
            }
            Op::Sld(rd, index) => {
                memory.set(*rd, memory.slot(*index)?);
                self.follow(Head::Slot(*index), Head::Register(*rd));
                Rule::Sld
            }
            Op::Sst(index, rs) => {
                memory.set_slot(*index, memory.get(*rs)?)?;
                self.follow(Head::Register(*rs), Head::Slot(*index));
                Rule::Sst
            }
            Op::Unpack(name, rd, u) => {
                let Operand::Wrapped(package) = memory.word(u)? else {
                    return Err(Fault::NotPacked.into());
                };
                let Wrapper::Pack { witness, .. } = &package.wrapper else {
                    return Err(Fault::NotPacked.into());
                };
                memory.set(*rd, package.inner.clone());
                rest = rest.with(*name, witness.clone());
                Rule::Unpack
            }
            Op::Unfold(rd, u) => match memory.word(u)? {
                Operand::Wrapped(folded) if matches!(folded.wrapper, Wrapper::Fold(_)) => {
                    memory.set(*rd, folded.inner.clone());
                    Rule::UnfoldWord
                }
                _ => return Err(Fault::NotFolded.into()),
            },
            Op::Protect(prefix, name) => {
                rest = rest.with(*name, memory.stack_type_below(prefix.len()));
                Rule::Protect
            }
            Op::Import(import) => {
                self.start_import(import, rest);
                return Ok(Rule::Import);
            }
            Op::Jmp(u) => return self.jump(u, &[]).map(|()| Rule::Jmp),
            Op::Call(u, stack, marker) => {
                return self.jump(u, &[stack.clone(), marker.clone()]).map(|()| Rule::Call);
            }
            Op::Ret(r, _) => return self.jump(&Operand::Register(*r), &[]).map(|()| Rule::Ret),
            Op::Halt(_, _, result) => return self.halt(*result).map(|()| Rule::Halt),
        };
        self.focus = Focus::T(rest);
        Ok(rule)
    }

    /// A word has been copied. If it is the return address, the marker goes with it.
    fn follow(&mut self, from: Head, to: Head) {
        if self.marker.head() == from {
            self.marker = Ty::leaf(to);
        }
    }

    fn store(&mut self, rd: Register, index: usize, rs: Register) -> Result<(), Fault> {
        let (tuple, word) = (self.memory.get(rd)?, self.memory.get(rs)?);
        let (address, ..) = self.memory.tuple(&tuple).ok_or(Fault::NoField)?;
        let HeapValue::Tuple(Mutability::Ref, fields) = &mut self.memory.heap[address].value else {
            return Err(Fault::Immutable);
        };
        *fields.get_mut(index).ok_or(Fault::NoField)? = word;
        self.current.address = Some(address);
        Ok(())
    }

    /// Goes on in a block, with its variables replaced by what the word and then the instruction give for them.
    fn jump(&mut self, target: &Operand, last: &[Ty]) -> Result<(), Stop> {
        let (mut word, mut arguments) = (self.memory.word(target)?, last.to_vec());
        while let Operand::Wrapped(wrapped) = &word
            && let Wrapper::Instantiate(earlier) = &wrapped.wrapper
        {
            arguments.splice(0..0, earlier.iter().cloned());
            word = wrapped.inner.clone();
        }
        let Operand::Address(address, _) = word else { return Err(Fault::NotCode.into()) };
        let HeapValue::Code(block) = &self.memory.heap[address].value else {
            return Err(Fault::NotCode.into());
        };
        let instance =
            block.ty.instantiate(&arguments).filter(|_| arguments.len() == block.binders.len());
        self.marker = instance.and_then(|ty| ty.demands()).ok_or(Fault::NotInstantiated)?.marker;
        let body = match arguments.is_empty() {
            true => block.body.clone(),
            false => Substitution::of_types(block.binders.iter().copied().zip(arguments))
                .sequence(&block.body),
        };
        (self.focus, self.current.address) = (Focus::T(Rest::of(body)), Some(address));
        Ok(())
    }

    fn halt(&mut self, result: Register) -> Result<(), Stop> {
        let word = self.memory.get(result)?;
        let Some(Frame::Boundary { ty, .. }) = self.frames.last() else {
            unreachable!("T runs in a boundary")
        };
        self.focus = Focus::F(self.memory.value_in_f(ty, &word)?);
        self.marker = Ty::leaf(Head::Out);
        self.pop_frame();
        Ok(())
    }

    fn start_import(&mut self, import: &Import, rest: Rest) {
        let hidden = import.hidden.height();
        let exposed = self.memory.stack().len().saturating_sub(hidden);
        let marker = std::mem::replace(&mut self.marker, Ty::leaf(Head::Out)).shifted(exposed, 0);
        self.focus = Focus::F(
            Substitution::of_types([(import.tail, import.hidden.clone())]).expr(&import.body),
        );
        self.frames.push(Frame::Import {
            import: import.clone(),
            span: self.current.span,
            rest,
            marker,
            hidden,
        });
    }

    pub(super) fn finish_import(&mut self, value: &Expr) -> Result<Rule, Stop> {
        let Some(Frame::Import { import, span, rest, marker, hidden }) = self.pop_frame() else {
            unreachable!("a value is a redex only in an import")
        };
        self.current.span = span;
        let word = self.memory.value_in_t(&import.ty, value)?;
        self.memory.set(import.destination, word);
        self.marker = marker.shifted(0, self.memory.stack().len().saturating_sub(hidden));
        self.focus = Focus::T(rest);
        Ok(Rule::Imported)
    }
}

impl Rest {
    fn with(&self, name: Name, ty: Ty) -> Rest {
        Rest::of(Substitution::of_types([(name, ty)]).sequence(self.instructions()))
    }
}

fn int(word: Operand) -> Result<i64, Fault> {
    if let Operand::Int(number) = word { Ok(number) } else { Err(Fault::NotInteger) }
}
