//! Application, charged state by state as the machine does it.

use zarf_isa::{Fields, Head, Primitive, Site, Type};
use zarf_machine::strict::State;

use super::cost::Cost;
use super::values::Value;
use super::walk::{Outcome, Stop, Turn, Walker};
use super::{Plant, deep, range};

/// The words of a record of excess arguments besides those: its link, its `let` and its count.
const EXCESS_RECORD: usize = 3;

/// Where an application is made.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    site: Site,
    by: By,
    /// The height of the stack, and that under the link of a function that is called.
    height: usize,
    base: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum By {
    Let,
    TailLet,
    /// A function has returned, and its excess arguments are waiting.
    Resume,
}

impl Origin {
    pub(super) fn of_let(site: Site, slots: usize, is_tail: bool) -> Origin {
        let height = 1 + slots;
        let (by, base) = if is_tail { (By::TailLet, 0) } else { (By::Let, height) };
        Origin { site, by, height, base }
    }

    /// Ends an application that calls no function.
    pub(super) fn bind(self, mut cost: Cost, value: Value) -> Outcome {
        cost.charge(State::Bind, 1);
        if self.by == By::TailLet {
            cost.result();
        }
        Outcome::new(cost, value)
    }
}

impl Walker<'_> {
    /// Applies each closure that a value may be.
    pub(super) fn apply_value(
        &mut self,
        origin: Origin,
        closure: Value,
        arguments: &[Value],
    ) -> Result<Outcome, Stop> {
        let Value::Objects(id) = closure else {
            self.spend(0)?;
            return Err(Stop::Closure(origin.site));
        };
        let most = if self.has(Plant::FirstClosure) { 1 } else { usize::MAX };
        let mut worst = None;
        for closure in self.values.objects(id).iter().take(most) {
            let outcome = self.apply(origin, closure.head, Some(&closure.fields), arguments)?;
            worst = Some(self.either(worst, outcome));
        }
        Ok(worst.expect("a set of objects is never empty"))
    }

    /// Applies a definition that a `let` names, or else one that a closure with `held` arguments does.
    pub(super) fn apply(
        &mut self,
        origin: Origin,
        head: Head,
        held: Option<&[Value]>,
        given: &[Value],
    ) -> Result<Outcome, Stop> {
        let (is_closure, held) = (usize::from(held.is_some()), held.unwrap_or_default());
        let all = [held, given].concat();
        self.spend(1 + all.len())?;
        let arity = self.arity(head);
        let (arguments, excess) = all.split_at(arity.min(all.len()));

        let mut cost = Cost { stack: origin.height as u64, ..Cost::default() };
        if origin.by == By::Resume {
            cost.charge(State::Resume, 1);
            cost.charge(State::Operand, given.len() - excess.len());
        } else {
            cost.fetch(given.len() + is_closure);
        }
        cost.charge(State::OpenClosure, is_closure);
        cost.charge(State::CopyArgument, held.len());

        let value = match head {
            _ if all.len() < arity => self.make(&mut cost, State::MakeClosure, head, arguments),
            Head::Function(function) => {
                charge_entry(&mut cost, origin.by, all.len(), excess.len());
                let id = self.call(origin.site, function, arguments)?;
                let summary = self.calls.summary(id);
                let (callee, value) = (summary.cost, summary.value);
                let waiting = if excess.is_empty() { 0 } else { EXCESS_RECORD + excess.len() };
                cost.then(&callee.above(origin.base + waiting));
                let rest = self.resume(origin, value, excess)?;
                return Ok(rest.after(cost, &[Turn::Call(origin.site, id)]));
            }
            Head::Primitive(primitive) => self.primitive(&mut cost, primitive, arguments),
            _ => self.make(&mut cost, State::MakeData, head, arguments),
        };
        Ok(origin.bind(cost, value))
    }

    /// Gives a function's result the excess arguments, if there are any.
    fn resume(&mut self, origin: Origin, result: Value, excess: &[Value]) -> Result<Outcome, Stop> {
        if excess.is_empty() {
            return Ok(Outcome::new(Cost::default(), result));
        }
        let height = origin.base + EXCESS_RECORD + excess.len() + 1;
        let origin = Origin { by: By::Resume, height, ..origin };
        let mut outcome = deep(|| self.apply_value(origin, result, excess))?;
        if self.has(Plant::FreeResume) {
            outcome.cost.cycles = 0;
        }
        Ok(outcome)
    }

    fn arity(&self, head: Head) -> usize {
        match head {
            Head::Function(id) => self.program[id].parameters.len(),
            Head::Constructor(id) => self.program[id].arity(),
            Head::Primitive(primitive) => primitive.arity(),
            Head::Var(_) | Head::Literal(_) => unreachable!("only a definition has an arity"),
        }
    }

    /// Makes data or a closure. Only data without fields takes no words.
    fn make(&mut self, cost: &mut Cost, state: State, head: Head, fields: &[Value]) -> Value {
        cost.charge(state, 1);
        if state == State::MakeClosure || !fields.is_empty() {
            let declared = match head {
                Head::Constructor(id) if let Fields::Typed(_, types) = &self.program[id].fields => {
                    types.as_slice()
                }
                _ => &[],
            };
            let is_int = |&position: &usize| {
                matches!(fields[position], Value::Int(_))
                    || declared.get(position).is_some_and(|it| matches!(it.ty, Type::Int(_)))
            };
            cost.allocate(fields.len(), fields.len() - (0..fields.len()).filter(is_int).count());
            self.largest_object = self.largest_object.max(1 + fields.len());
        }
        self.values.object(head, fields)
    }

    fn primitive(&self, cost: &mut Cost, primitive: Primitive, arguments: &[Value]) -> Value {
        let state = match primitive {
            Primitive::Getint => State::Input,
            Primitive::Putint => State::Output,
            _ => State::Alu,
        };
        cost.charge(state, 1);
        if primitive == Primitive::Gc {
            (cost.gcs, cost.stack_at_gc) = (1, Some(cost.stack));
        }
        let (first, last) = (arguments[0].range(), arguments[arguments.len() - 1].range());
        Value::Int(range::compute(primitive, first, last))
    }
}

/// Charges for entering a function with this many arguments, the excess ones among them.
fn charge_entry(cost: &mut Cost, by: By, arguments: usize, excess: usize) {
    if by != By::Resume {
        cost.charge(State::SaveExcess, excess);
    }
    if by == By::TailLet {
        cost.charge(State::TailCall, 1);
        cost.charge(State::MoveArgument, arguments);
    } else {
        cost.charge(State::Call, 1);
    }
}
