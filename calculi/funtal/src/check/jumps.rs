//! The rules for `jmp`, `call`, `ret` and `halt`.

use zarf_evidence::Premise;

use super::premises::*;
use super::{Checked, Checker, fails};
use crate::syntax::{Operand, Register};
use crate::types::{Head, Sort, State, Ty};

impl Checker<'_> {
    pub(super) fn jump(&mut self, target: &Operand, state: &State) -> Checked<()> {
        let ty = self.operand(target, state)?;
        let demands = ty.demands().filter(|_| ty.binders() == Some(&[]));
        let demands = demands
            .ok_or_else(|| fails(JUMP_CODE, format!("`{ty}` is not fully instantiated code")))?;
        self.require_equal(JUMP_MARKER, "the return marker", &state.marker, &demands.marker)?;
        self.require_equal(JUMP_STACK, "the stack", &state.stack, &demands.stack)?;
        self.provides(JUMP_REGISTERS, &demands, state)
    }

    /// χ ≤ χ′
    fn provides(&self, premise: &'static Premise, demands: &State, state: &State) -> Checked<()> {
        demands
            .typed()
            .try_for_each(|(register, expected)| self.holds(premise, register, expected, state))
    }

    fn holds(
        &self,
        premise: &'static Premise,
        register: Register,
        expected: &Ty,
        state: &State,
    ) -> Checked<()> {
        self.require(premise, state.get(register) == Some(expected), || match state.get(register) {
            Some(found) => format!("`{register}` has type `{found}`, but must have `{expected}`"),
            None => format!("`{register}` is not set, but must have type `{expected}`"),
        })
    }

    pub(super) fn call(
        &mut self,
        target: &Operand,
        tail: &Ty,
        marker: &Ty,
        state: &State,
    ) -> Checked<Rule> {
        self.well_formed([tail, marker])?;
        let ty = self.operand(target, state)?;
        let is_callable = ty
            .binders()
            .is_some_and(|left| left.iter().map(Ty::sort).eq([Sort::Stack, Sort::Marker]));
        let instance = ty.instantiate(&[tail.clone(), marker.clone()]).filter(|_| is_callable);
        let Some(demands) = instance.and_then(|instance| instance.demands()) else {
            return Err(fails(
                CALL_CODE,
                format!("`{ty}` is not code with `[z, e]` left to instantiate"),
            ));
        };
        let left = slots_left(&ty).ok_or_else(|| {
            fails(CALL_CONVENTION, format!("`{ty}` does not keep the calling convention"))
        })?;
        let exposed = self.exposed([CALL_TAIL, CALL_PROTECTED], tail, state)?;
        self.require_equal(CALL_STACK, "the stack", &state.stack, &demands.stack)?;
        let afterwards = state.marker.shifted(exposed.len(), left);
        self.require_equal(CALL_MARKER, "the marker for after the call", marker, &afterwards)?;
        self.provides(CALL_REGISTERS, &demands, state)?;
        Ok(if marker.head() == Head::End { Rule::CallEnd } else { Rule::CallSlot })
    }

    pub(super) fn ret(&self, register: Register, result: Register, state: &State) -> Checked<()> {
        self.require(RET_MARKER, state.marker.head() == Head::Register(register), || {
            format!(
                "this returns through `{register}`, but the return marker is `{}`",
                state.marker
            )
        })?;
        let continuation = self.continuation(state)?;
        self.require(RET_RESULT, result == continuation.register, || {
            format!(
                "the result is in `{result}`, but the continuation expects it in `{}`",
                continuation.register
            )
        })?;
        self.holds(RET_RESULT, result, &continuation.result, state)?;
        self.require_equal(RET_STACK, "the stack", &state.stack, &continuation.state.stack)
    }

    pub(super) fn halt(&self, ty: &Ty, stack: &Ty, result: Register, state: &State) -> Checked<()> {
        self.well_formed([ty, stack])?;
        self.require_equal(
            HALT_MARKER,
            "the return marker",
            &state.marker,
            &Ty::end(ty.clone(), stack.clone()),
        )?;
        self.require_equal(HALT_STACK, "the stack", &state.stack, stack)?;
        self.holds(HALT_RESULT, result, ty, state)
    }
}

/// How many slots code of type `forall[z, e]` leaves over `z`, if it keeps the calling convention.
fn slots_left(callee: &Ty) -> Option<usize> {
    let (z, e, entry) = (Head::Bound(1), Head::Bound(0), callee.demands()?);
    let back = entry.return_address()?.as_continuation()?.state;
    let registers = entry.typed().map(|(register, ty)| (Head::Register(register), ty));
    let slots = entry.stack.slots().enumerate().map(|(index, ty)| (Head::Slot(index), ty));
    let is_confined =
        registers.chain(slots).all(|(at, ty)| at == entry.marker.head() || !ty.has_loose_indices());
    let keeps =
        back.marker.head() == e && back.stack.tail().head() == z && entry.stack.tail().head() == z;
    (is_confined && keeps).then(|| back.stack.height())
}
