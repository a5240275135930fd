//! The rules for instructions that do not jump. Each changes the state only once its premises hold.

use rustc_hash::FxHashSet;
use zarf_evidence::Premise;

use super::premises::*;
use super::{Checked, Checker, MOST_SLOTS, Rejection, fails};
use crate::counted;
use crate::syntax::{Import, Instruction, Mutability, Name, Op, Operand, Register};
use crate::types::{Head, Prefix, State, Ty};

impl Checker<'_> {
    pub(crate) fn sequence(
        &mut self,
        instructions: &[Instruction],
        mut state: State,
    ) -> Checked<()> {
        self.scoped(|this| {
            instructions.iter().try_for_each(|Instruction { op, span }| {
                this.instruction(op, &mut state)
                    .map_err(|rejection| rejection.at(*span, || state.clone()))
            })
        })
    }

    fn instruction(&mut self, op: &Op, state: &mut State) -> Checked<()> {
        if let Some(rd) = op.destination() {
            self.require(DESTINATION, !marks(state, rd), || {
                format!("this overwrites the return address in `{rd}`")
            })?;
        }
        let rule = match op {
            Op::Arithmetic(_, rd, rs, u) => {
                let int = Ty::int();
                self.require_equal(
                    AOP,
                    "the first operand's type",
                    &self.register(*rs, state)?,
                    &int,
                )?;
                let second = self.operand(u, state)?;
                self.require_equal(AOP, "the second operand's type", &second, &int)?;
                state.set(*rd, int);
                Rule::Aop
            }
            Op::Bnz(r, u) => {
                self.require_equal(BNZ, "the tested type", &self.register(*r, state)?, &Ty::int())?;
                self.jump(u, state).map(|()| Rule::Bnz)?
            }
            Op::Mv(rd, u) => {
                state.set(*rd, self.operand(u, state)?);
                let carries = matches!(u, Operand::Register(rs) if marks(state, *rs));
                follow(state, carries, Head::Register(*rd), [Rule::Mv, Rule::MvMarker])
            }
            Op::Ld(rd, rs, index) => {
                state.set(*rd, field(LD, &self.register(*rs, state)?, *index)?);
                Rule::Ld
            }
            Op::St(rd, index, rs) => {
                let tuple = self.register(*rd, state)?;
                self.require(ST_REF, tuple.head() == Head::Ref, || {
                    format!("`{tuple}` cannot be written to")
                })?;
                let field = field(ST_FIELD, &tuple, *index)?;
                self.require_equal(
                    ST_TYPE,
                    "the stored type",
                    &self.register(*rs, state)?,
                    &field,
                )?;
                Rule::St
            }
            Op::Alloc(mutability, rd, count) => {
                let fields = self.pop(*count, state)?;
                state.set(*rd, mutability.tuple(&fields));
                if *mutability == Mutability::Ref { Rule::Ralloc } else { Rule::Balloc }
            }
            Op::Salloc(count) => salloc(*count, state).map(|()| Rule::Salloc)?,
            Op::Sfree(count) => self.pop(*count, state).map(|_| Rule::Sfree)?,
            Op::Sld(rd, index) => {
                let ty = state.stack.slots().nth(*index).cloned();
                state.set(*rd, ty.ok_or_else(|| hidden(SLD, *index, state))?);
                let carries = state.marker.head() == Head::Slot(*index);
                follow(state, carries, Head::Register(*rd), [Rule::Sld, Rule::SldMarker])
            }
            Op::Sst(index, rs) => {
                let stack = state.stack.with_slot(*index, self.register(*rs, state)?);
                let stack = stack.ok_or_else(|| hidden(SST_VISIBLE, *index, state))?;
                self.require(SST_MARKER, state.marker.head() != Head::Slot(*index), || {
                    format!("this overwrites the return address in slot {index}")
                })?;
                state.stack = stack;
                follow(state, marks(state, *rs), Head::Slot(*index), [Rule::Sst, Rule::SstMarker])
            }
            Op::Unpack(name, rd, u) => {
                let ty = self.operand(u, state)?;
                if ty.head() != Head::Exists {
                    return Err(fails(
                        UNPACK,
                        format!("a value of type `{ty}` cannot be unpacked"),
                    ));
                }
                state.set(*rd, ty.body_with(&self.introduce(*name)?));
                Rule::Unpack
            }
            Op::Unfold(rd, u) => {
                let ty = self.operand(u, state)?;
                let complaint =
                    || fails(UNFOLD_WORD, format!("a value of type `{ty}` cannot be unfolded"));
                state.set(*rd, ty.unrolled().ok_or_else(complaint)?);
                Rule::UnfoldWord
            }
            Op::Protect(prefix, tail) => self.protect(prefix, *tail, state)?,
            Op::Import(import) => self.import(import, state)?,
            Op::Jmp(u) => self.jump(u, state).map(|()| Rule::Jmp)?,
            Op::Call(u, tail, marker) => self.call(u, tail, marker, state)?,
            Op::Ret(r, result) => self.ret(*r, *result, state).map(|()| Rule::Ret)?,
            Op::Halt(ty, stack, result) => {
                self.halt(ty, stack, *result, state).map(|()| Rule::Halt)?
            }
        };
        self.apply(rule);
        Ok(())
    }

    /// Pops slots, and gives their types from the top.
    fn pop(&self, count: usize, state: &mut State) -> Checked<Vec<Ty>> {
        let rest = state
            .stack
            .below(count)
            .cloned()
            .ok_or_else(|| hidden(POP_VISIBLE, count - 1, state))?;
        let loses = matches!(state.marker.head(), Head::Slot(index) if index < count);
        self.require(POP_MARKER, !loses, || {
            format!("this pops the return address in slot {}", state.marker)
        })?;
        let popped = state.stack.slots().take(count).cloned().collect();
        (state.stack, state.marker) = (rest, state.marker.shifted(count, 0));
        Ok(popped)
    }

    fn protect(&mut self, prefix: &[Ty], tail: Name, state: &mut State) -> Checked<Rule> {
        self.well_formed(prefix)?;
        let hidden = state.stack.after(prefix).ok_or_else(|| {
            fails(
                PROTECT_PREFIX,
                format!("the stack is `{}`, but must start with `{}`", state.stack, Prefix(prefix)),
            )
        })?;
        let tail = self.introduce(tail)?;
        let mut rule = Rule::Protect;
        if let (Head::End, [result, stack]) = (state.marker.head(), state.marker.parts()) {
            let slots = stack.above(hidden).ok_or_else(|| {
                fails(
                    PROTECT_MARKER,
                    format!("this hides `{hidden}`, but the component must leave `{stack}`"),
                )
            })?;
            (rule, state.marker) = (Rule::ProtectEnd, Ty::end(result.clone(), tail.under(&slots)));
        }
        let hides = matches!(state.marker.head(), Head::Slot(index) if index >= prefix.len());
        self.require(PROTECT_MARKER, !hides, || {
            format!("this hides the return address in slot {}", state.marker)
        })?;
        state.stack = tail.under(prefix);
        Ok(rule)
    }

    fn import(&mut self, import: &Import, state: &mut State) -> Checked<Rule> {
        self.well_formed([&import.hidden, &import.ty])?;
        let exposed = self.exposed([IMPORT_TAIL, IMPORT_MARKER], &import.hidden, state)?;
        let typing = self.scoped(|this| {
            let tail = this.introduce(import.tail)?;
            this.expr(&import.body, &tail.under(&exposed))
        })?;
        self.require_equal(IMPORT_TYPE, "the expression's type", &typing.ty, &import.ty)?;
        let left = typing.stack.above(&Ty::free(import.tail)).ok_or_else(|| {
            fails(
                IMPORT_STACK,
                format!(
                    "the expression leaves `{}`, which does not end in `{}`",
                    typing.stack, import.tail
                ),
            )
        })?;
        // The tail's name ends here, so a slot that mentions it must now mention what it stood for.
        let unhidden = [(import.tail, import.hidden.clone())];
        // A slot from before cannot, and written out as a tree its type may be huge.
        let older: FxHashSet<&Ty> = exposed.iter().filter(|slot| slot.has_names()).collect();
        let unhide = |slot: &Ty| {
            if older.contains(slot) { slot.clone() } else { slot.substitute(&unhidden) }
        };
        let left: Vec<Ty> = left.iter().map(unhide).collect();
        self.imported(import, &left, state.marker.shifted(exposed.len(), 0), state);
        Ok(if state.marker.head() == Head::End { Rule::ImportEnd } else { Rule::ImportSlot })
    }

    /// The state after an `import` whose expression left these slots. `marker` counts from the top of the hidden tail.
    pub(crate) fn imported(&self, import: &Import, left: &[Ty], marker: Ty, state: &mut State) {
        if import.may_run_assembly && self.plant != Some(KEEP_REGISTERS) {
            state.registers = Default::default();
        }
        (state.stack, state.marker) = (import.hidden.under(left), marker.shifted(0, left.len()));
        state.set(import.destination, import.ty.translate());
    }

    /// The slots that other code will see, when `call` or `import` hides a tail that has the return address.
    pub(super) fn exposed(
        &self,
        premises: [&'static Premise; 2],
        hidden: &Ty,
        state: &State,
    ) -> Checked<Vec<Ty>> {
        let [ends_in, protects] = premises;
        let exposed = state.stack.above(hidden).ok_or_else(|| {
            fails(ends_in, format!("the stack is `{}`, but must end in `{hidden}`", state.stack))
        })?;
        let is_protected = match state.marker.head() {
            Head::Slot(index) => index >= exposed.len(),
            other => other == Head::End,
        };
        self.require(protects, is_protected, || {
            format!(
                "the return address, at `{}`, is not in the hidden tail `{hidden}`",
                state.marker
            )
        })?;
        Ok(exposed)
    }
}

fn marks(state: &State, register: Register) -> bool {
    state.marker.head() == Head::Register(register)
}

/// Moves the marker to where an instruction has put the return address, if it `carries` that.
fn follow(state: &mut State, carries: bool, to: Head, [plain, moving]: [Rule; 2]) -> Rule {
    if !carries {
        return plain;
    }
    state.marker = Ty::leaf(to);
    moving
}

fn field(premise: &'static Premise, tuple: &Ty, index: usize) -> Checked<Ty> {
    let field = tuple.parts().get(index).filter(|_| matches!(tuple.head(), Head::Ref | Head::Box));
    field.cloned().ok_or_else(|| fails(premise, format!("`{tuple}` has no field {index}")))
}

fn hidden(premise: &'static Premise, index: usize, state: &State) -> Box<Rejection> {
    let visible = counted(state.stack.height() as u64, "visible slot");
    fails(premise, format!("slot {index} is out of reach: the stack has {visible}"))
}

fn salloc(count: usize, state: &mut State) -> Checked<()> {
    if state.stack.height() + count > MOST_SLOTS {
        let message = format!("the checker follows at most {MOST_SLOTS} visible slots");
        return Err(Box::new(Rejection { premise: None, ..*fails(POP_VISIBLE, message) }));
    }
    state.stack = state.stack.under(&vec![Ty::unit(); count]);
    state.marker = state.marker.shifted(0, count);
    Ok(())
}
