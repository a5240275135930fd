//! Components, and the flow of control in them: branches, loops, calls and returns.

use std::mem;
use std::rc::Rc;

use zarf_evidence::Span;

use super::maker::{LocalHeap, Maker, shared_tail, slots_above};
use super::point::{Header, Point};
use crate::syntax::{
    Arithmetic, Binding, Block, Boundary, Exit, Expr, Form, HeapValue, Name, Op, Operand, Register,
    sequence,
};
use crate::types::{Convention, Head, Sort, State, Ty};

impl Maker<'_> {
    pub(super) fn boundary(&mut self, ty: &Ty, from: &Ty, to: &Ty) -> Expr {
        let shared = shared_tail(from, to);
        let mut point = Point::new(
            State::new(from.clone(), Ty::end(ty.translate(), to.clone())),
            shared.height(),
        );
        let mut exit = Exit::Stack(to.clone());
        if self.nameless.as_ref() == Some(from.tail()) || self.rng.one_in(4) {
            let visible = from.height() - self.rng.below(shared.height() + 1);
            exit = Exit::OverProtected(slots_above(to, &point.below(visible)));
            point.protect(visible, self.fresh('z'));
        }
        if from == to && !self.rng.one_in(4) {
            exit = Exit::Same;
        }
        let sealed = self.rng.one_in(2).then_some(0);
        let outer = (
            mem::replace(&mut self.heap, LocalHeap { bindings: Vec::new(), sealed }),
            self.labels.clone(),
        );
        self.labels.retain(|_| sealed.is_none());
        self.complete(&mut point);
        let heap = mem::take(&mut self.heap.bindings);
        (self.heap, self.labels) = outer;
        let entry = point.entry.expect("the first sequence has ended");
        Expr::made(
            Form::Boundary(Rc::new(Boundary { ty: ty.clone(), exit, entry, heap })),
            Vec::new(),
        )
    }

    /// Adds a function of a closed code type to the heap.
    pub(super) fn function(&mut self, label: Name, ty: &Ty) {
        let binders = vec![self.fresh(Sort::Stack.letter()), self.fresh(Sort::Marker.letter())];
        let demands =
            Block { binders: binders.clone(), ty: ty.clone(), body: sequence([]) }.entry();
        let mut point = Point::new(demands.clone(), 0);
        point.enter(Header { label, binders, demands });
        self.sharing(|this| this.complete(&mut point));
    }

    /// Makes the rest of the code, up to where it returns or halts.
    fn complete(&mut self, point: &mut Point) {
        while !self.rng.one_in(8) && self.can_grow() {
            self.statement(point);
        }
        self.finish(point);
    }

    fn statement(&mut self, point: &mut Point) {
        match self.rng.below(24) {
            0 => {
                let next = self.header(point);
                self.end_block(point, Op::Jmp(next.operand()));
                point.enter(next);
            }
            1 | 2 => {
                let test = self.word(point, &Ty::int());
                self.branch(point, test, |this, other| this.sharing(|this| this.complete(other)));
            }
            3 | 4 if point.floor == point.base || self.rng.one_in(3) => self.repetition(point),
            5..=8 => self.call_something(point),
            9 => self.use_package(point),
            10 if point.floor == point.base => self.protect(point),
            _ => self.instruction(point),
        }
    }

    /// A block that can be jumped to from here. It forgets some registers.
    fn header(&mut self, point: &Point) -> Header {
        let mut demands = point.state.clone();
        for register in Register::ALL {
            if !point.marks(register) && self.rng.one_in(3) {
                demands.registers[register.index()] = None;
            }
        }
        Header { label: self.fresh_label(), binders: point.locals.clone(), demands }
    }

    fn end_block(&mut self, point: &mut Point, last: Op) {
        let body = sequence(point.ops.drain(..).chain([last]));
        let Some(Header { label, binders, demands }) = point.header.take() else {
            point.entry = Some(body);
            return;
        };
        let value = HeapValue::Code(Block::new(binders, &demands, body));
        self.heap.bindings.push(Binding { label, value, span: Span::NONE });
    }

    fn branch(
        &mut self,
        point: &mut Point,
        test: Register,
        taken: impl FnOnce(&mut Self, &mut Point),
    ) {
        let (header, mut other) = (self.header(point), point.clone());
        point.ops.push(Op::Bnz(test, header.operand()));
        other.enter(header);
        taken(self, &mut other);
    }

    /// Code that protects its stack under a return address can never return, so that is made only where it does not run.
    fn protect(&mut self, point: &mut Point) {
        let visible = point.state.stack.height() - point.base;
        if point.state.marker.head() == Head::End {
            return point.protect(visible, self.fresh('z'));
        }
        let zero = self.spare(point);
        point.write(zero, Ty::int(), Op::Mv(zero, Operand::Int(0)));
        self.branch(point, zero, |this, dead| {
            dead.protect(visible, this.fresh('z'));
            let spin = this.header(dead);
            this.end_block(dead, Op::Jmp(spin.operand()));
            dead.enter(spin.clone());
            this.end_block(dead, Op::Jmp(spin.operand()));
        });
    }

    /// A loop that runs a few times, with its counter on the stack.
    fn repetition(&mut self, point: &mut Point) {
        point.save_marker();
        let counter = self.spare(point);
        point.write(
            counter,
            Ty::int(),
            Op::Mv(counter, Operand::Int(self.rng.within(1..=3) as i64)),
        );
        point.push(counter);
        let demands = State::new(point.state.stack.clone(), point.state.marker.clone());
        let start = Header { demands, ..self.header(point) };
        self.end_block(point, Op::Jmp(start.operand()));
        point.enter(start.clone());

        let outer_floor = mem::replace(&mut point.floor, start.demands.stack.height());
        while !self.rng.one_in(4) && self.can_grow() {
            self.statement(point);
        }
        point.restore_marker();
        point.free_down_to(point.floor);
        if let Head::Slot(home) = start.demands.marker.head() {
            point.sst(home, Register::RA);
        }
        point.sld(counter, 0);
        point.ops.push(Op::Arithmetic(Arithmetic::Sub, counter, counter, Operand::Int(1)));
        point.sst(0, counter);
        point.ops.push(Op::Bnz(counter, start.operand()));
        point.floor = outer_floor;
    }

    /// Calls a function that is at hand, or a new one.
    fn call_something(&mut self, point: &mut Point) {
        point.save_marker();
        let at_hand = point.state.registers.iter().flatten().chain(point.state.stack.slots());
        let at_hand: Vec<&Ty> =
            at_hand.filter(|ty| !ty.has_names() && Convention::of(ty).is_some()).collect();
        let ty = self.rng.pick(&at_hand).map(|&ty| ty.clone()).filter(|_| !self.rng.one_in(4));
        let ty = ty.unwrap_or_else(|| self.function_type(1).translate());
        let convention = Convention::of(&ty).expect("a function's type has a convention");
        self.push_all(point, &[ty]);
        self.push_all(point, &convention.takes);
        let target = point.sld(self.spare(point), convention.takes.len());
        self.call(point, target, &convention);
    }

    /// Opens a closure, as a compiler makes them, and applies its code to its hidden part.
    fn use_package(&mut self, point: &mut Point) {
        point.save_marker();
        let (name, result) = (self.fresh('a'), self.t_type(1));
        let convention = Convention { takes: vec![Ty::free(name)], leaves: self.prefix(6), result };
        let content = Ty::new(Head::Box, &[Ty::free(name), convention.code_type()]);
        let package = self.word(point, &Ty::new(Head::Exists, &[content.close(&[name])]));
        point.write(
            package,
            content.clone(),
            Op::Unpack(name, package, Operand::Register(package)),
        );
        point.locals.push(name);
        point.push(package);
        point.write(package, Ty::free(name), Op::Ld(package, package, 0));
        point.push(package);
        point.sld(package, 1);
        point.write(package, convention.code_type(), Op::Ld(package, package, 1));
        self.call(point, package, &convention);
    }

    /// Calls the code in a register, whose arguments are on the stack, and goes on in the continuation.
    fn call(&mut self, point: &mut Point, target: Register, convention: &Convention) {
        let tail = point.below(convention.takes.len());
        point.restack(convention.takes.len(), &convention.leaves);
        let after = State::new(point.state.stack.clone(), point.state.marker.clone());
        let back = Header {
            demands: after.with(Register::R1, convention.result.clone()),
            ..self.header(point)
        };
        point.ops.push(Op::Mv(Register::RA, back.operand()));
        self.end_block(
            point,
            Op::Call(Operand::Register(target), tail, point.state.marker.clone()),
        );
        point.enter(back);
    }

    fn finish(&mut self, point: &mut Point) {
        let back = point.state.return_address().and_then(Ty::as_continuation);
        let (result, stack) = match &back {
            Some(back) => (back.result.clone(), back.state.stack.clone()),
            None => (point.state.marker.parts()[0].clone(), point.state.marker.parts()[1].clone()),
        };
        let kept = point.below(point.state.stack.height() - point.base);
        let leaves = slots_above(&stack, &kept);
        // A tail call: a function that leaves what is wanted is given our own return address.
        let tail_call = back.as_ref().filter(|_| self.rng.one_in(8) && self.can_grow());
        let early = match tail_call {
            Some(_) => Some(
                Convention { takes: Vec::new(), leaves: leaves.clone(), result: result.clone() }
                    .code_type(),
            ),
            None => leaves.is_empty().then(|| result.clone()),
        };
        let early = early.map(|ty| self.word(point, &ty));
        point.restore_marker();
        point.floor = point.base;
        point.free_down_to(point.base);
        if let (Some(back), Some(function)) = (tail_call, early) {
            let target =
                Operand::Register(function).instantiate(vec![kept, back.state.marker.clone()]);
            return self.end_block(point, Op::Jmp(target));
        }
        self.push_all(point, &leaves);
        let register = early.unwrap_or_else(|| self.word(point, &result));
        if result.head() == Head::Int {
            self.gather(point, register);
        }
        if back.is_none() {
            return self.end_block(point, Op::Halt(result, stack, register));
        }
        point.mv(Register::R1, register);
        self.end_block(point, Op::Ret(Register::RA, Register::R1));
    }
}
