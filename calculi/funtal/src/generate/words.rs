//! Instructions that do not jump, and words of a given type.

use zarf_evidence::Span;

use super::maker::Maker;
use super::point::Point;
use crate::syntax::{
    Arithmetic, Binding, HeapValue, Import, Mutability, Op, Operand, Register, Wrapper,
};
use crate::types::{Head, Ty};

fn mutability(tuple: &Ty) -> Mutability {
    if tuple.head() == Head::Ref { Mutability::Ref } else { Mutability::Box }
}

impl Maker<'_> {
    /// A register that may be written. It is never `ra`, which is kept for return addresses.
    pub(super) fn spare(&mut self, point: &Point) -> Register {
        loop {
            let register = Register::ALL[self.rng.below(7).min(self.rng.below(7))];
            if !point.marks(register) {
                return register;
            }
        }
    }

    /// A spare register whose type passes a test.
    fn holding(&mut self, point: &Point, test: impl Fn(&Ty) -> bool) -> Option<Register> {
        let fitting = point
            .state
            .typed()
            .filter(|&(it, ty)| it != Register::RA && !point.marks(it) && test(ty));
        self.rng.pick(&fitting.map(|(register, _)| register).collect::<Vec<_>>()).copied()
    }

    pub(super) fn instruction(&mut self, point: &mut Point) {
        let (rd, free, height) =
            (self.spare(point), point.free_slots(), point.state.stack.height());
        let set = self
            .rng
            .pick(&point.state.typed().map(|(register, _)| register).collect::<Vec<_>>())
            .copied();
        match (self.rng.below(16), set) {
            (0, Some(rs)) => point.mv(rd, rs),
            (1, Some(rs)) => point.push(rs),
            (2, Some(rs)) if free > 0 => point.sst(self.rng.below(free), rs),
            (3, _) if free > 0 => point.sfree(self.rng.within(1..=free)),
            (4 | 5, _) if height > 0 => drop(point.sld(rd, self.rng.below(height))),
            (6..=10, _)
                if let Some(rs) =
                    self.holding(point, |ty| !ty.parts().is_empty() && ty.binders().is_none()) =>
            {
                self.take_apart(point, rd, rs);
            }
            (11 | 12, _) => {
                point.save_marker();
                let (ty, leaves) = (self.f_type(2), self.prefix(5));
                self.import(point, &ty, Some(leaves));
            }
            (14, _) => {
                let fields = [self.t_type(1), Ty::int()];
                let tuple = self.rng.one_of([Mutability::Ref, Mutability::Box]).tuple(&fields);
                let rs = self.word(point, &tuple);
                self.take_apart(point, rd, rs);
            }
            (13, _) => {
                let ty = self.t_type(1);
                self.push_all(point, &[ty]);
            }
            _ => {
                let ty = self.t_type(2);
                self.new_word(point, &ty);
            }
        }
    }

    /// Adds the other integers in the registers to one of them, so that all of them matter.
    pub(super) fn gather(&mut self, point: &mut Point, sum: Register) {
        let int = Ty::int();
        let others = point.state.typed().filter(|&(it, ty)| it != sum && *ty == int);
        let add = |(it, _)| Op::Arithmetic(Arithmetic::Add, sum, sum, Operand::Register(it));
        point.ops.extend(others.map(add));
    }

    /// Uses a tuple, or a value of a recursive or existential type.
    fn take_apart(&mut self, point: &mut Point, rd: Register, rs: Register) {
        let (ty, source) = (point.type_in(rs), Operand::Register(rs));
        let index = self.rng.below(ty.parts().len());
        let part = ty.parts()[index].clone();
        match ty.head() {
            Head::Mu => drop(point.write(rd, ty.body_with(&ty), Op::Unfold(rd, source))),
            Head::Exists => {
                let name = self.fresh('a');
                point.write(rd, ty.body_with(&Ty::free(name)), Op::Unpack(name, rd, source));
                point.locals.push(name);
            }
            Head::Ref if !part.has_names() && self.rng.percent(60) => {
                point.push(rs);
                let value = self.word(point, &part);
                let tuple = if rd == value { Register::RA } else { rd };
                if !point.marks(tuple) {
                    point.sld(tuple, 0);
                    point.ops.push(Op::St(tuple, index, value));
                }
            }
            _ => drop(point.write(rd, part, Op::Ld(rd, rs, index))),
        }
    }

    /// Imports an expression. It sees some of the top slots, and leaves these in their place, or else the same.
    fn import(&mut self, point: &mut Point, ty: &Ty, leaves: Option<Vec<Ty>>) -> Register {
        let closed =
            point.state.stack.slots().take(point.free_slots()).take_while(|slot| !slot.has_names());
        let mut exposed: Vec<Ty> = closed.cloned().collect();
        exposed.truncate(self.rng.below(3));
        let leaves = leaves.unwrap_or_else(|| exposed.clone());
        let (rd, name) = (self.spare(point), self.fresh('z'));
        let (from, to) = (Ty::free(name).under(&exposed), Ty::free(name).under(&leaves));
        let body = self.sharing(|this| this.expr(ty, &from, &to));
        let import = Import::new(rd, point.below(exposed.len()), name, ty.clone(), body);
        if import.may_run_assembly {
            point.state.registers = Default::default();
        }
        point.restack(exposed.len(), &leaves);
        point.write(rd, ty.translate(), Op::Import(import))
    }

    /// Pushes words of these types, so that the first is on top.
    pub(super) fn push_all(&mut self, point: &mut Point, types: &[Ty]) {
        for ty in types.iter().rev() {
            let register = self.word(point, ty);
            point.push(register);
        }
    }

    /// Gets a word of a closed type into a spare register. The stack's type and the marker stay as they are.
    pub(super) fn word(&mut self, point: &mut Point, ty: &Ty) -> Register {
        let slots = point.state.stack.slots().enumerate().filter(|&(_, slot)| slot == ty);
        let slot = self.rng.pick(&slots.map(|(index, _)| index).collect::<Vec<_>>()).copied();
        match (self.rng.below(5), self.holding(point, |it| it == ty), slot) {
            (0 | 1, Some(register), _) => register,
            (0..=2, _, Some(index)) => point.sld(self.spare(point), index),
            _ => self.new_word(point, ty),
        }
    }

    fn new_word(&mut self, point: &mut Point, ty: &Ty) -> Register {
        let can_import = !matches!(point.state.marker.head(), Head::Register(_));
        if can_import
            && self.rng.percent(if ty.binders().is_some() { 60 } else { 20 })
            && let Some(ty) = self.untranslate(ty)
        {
            return self.import(point, &ty, None);
        }
        let (rd, is_computed) = (self.spare(point), self.rng.percent(60) && self.can_grow());
        let op = match ty.head() {
            Head::Int if is_computed => {
                let left = self.word(point, ty);
                let right = self.holding(point, |it| it == ty).filter(|_| self.rng.one_in(2));
                Op::Arithmetic(
                    self.arithmetic(),
                    rd,
                    left,
                    right.map_or_else(|| Operand::Int(self.number()), Operand::Register),
                )
            }
            Head::Ref | Head::Box if is_computed => {
                self.push_all(point, ty.parts());
                point.restack(ty.parts().len(), &[]);
                Op::Alloc(mutability(ty), rd, ty.parts().len())
            }
            Head::Mu | Head::Exists if is_computed => {
                let (content, wrapper) = self.wrapping(ty);
                Op::Mv(rd, Operand::Register(self.word(point, &content)).wrap(wrapper))
            }
            _ => Op::Mv(rd, self.constant(ty)),
        };
        point.write(rd, ty.clone(), op)
    }

    /// What a value of a recursive or existential type can be made of, and how.
    fn wrapping(&mut self, ty: &Ty) -> (Ty, Wrapper) {
        if ty.head() == Head::Mu {
            return (ty.body_with(ty), Wrapper::Fold(ty.clone()));
        }
        let witness = self.t_type(1);
        (ty.body_with(&witness), Wrapper::Pack { witness, ty: ty.clone() })
    }

    /// A word of a closed type, with what it points to in the local heap.
    fn constant(&mut self, ty: &Ty) -> Operand {
        match ty.head() {
            Head::Unit => Operand::Unit,
            Head::Int => Operand::Int(self.number()),
            Head::Mu | Head::Exists => {
                let (content, wrapper) = self.wrapping(ty);
                self.constant(&content).wrap(wrapper)
            }
            _ => self.label(ty),
        }
    }

    fn label(&mut self, ty: &Ty) -> Operand {
        // A `ref` tuple is known before its fields are made, and is always used again: that ties a recursive type's knot.
        let is_ref = ty.head() == Head::Ref;
        if let Some(&(label, _)) =
            self.labels.iter().find(|it| it.1 == *ty).filter(|_| is_ref || self.rng.one_in(2))
        {
            return Operand::Label(label);
        }
        let label = self.fresh_label();
        self.labels.extend(is_ref.then(|| (label, ty.clone())));
        if ty.binders().is_some() {
            self.function(label, ty);
        } else {
            let value = HeapValue::Tuple(
                mutability(ty),
                ty.parts().iter().map(|field| self.constant(field)).collect(),
            );
            self.heap.bindings.push(Binding { label, value, span: Span::NONE });
        }
        self.labels.extend((!is_ref).then(|| (label, ty.clone())));
        Operand::Label(label)
    }
}
