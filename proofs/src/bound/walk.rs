//! Running a function's blocks on abstract values, down every branch that they allow.

use zarf_isa::{Atom, BlockId, Case, End, FunctionId, Head, Let, Pattern, Program, Site, Var};

use super::apply::Origin;
use super::calls::{Calls, SummaryId};
use super::cost::Cost;
use super::frame::Frame;
use super::values::{Value, Values};
use super::{Options, Plant, deep};

/// Why the analysis gives up.
pub(super) enum Stop {
    Recursion {
        calls: Vec<Site>,
        is_cut_off: bool,
    },
    Closure(Site),
    OutOfFuel,
    /// Not for good: it only empties its own stack.
    Unwind,
}

/// Something on a path.
#[derive(Clone, Copy)]
pub(super) enum Turn {
    /// A `case` takes the branch with this pattern, or `else`.
    Branch(Site, Option<Pattern>),
    Call(Site, SummaryId),
}

/// All that a piece of a function may do.
pub(super) struct Outcome {
    pub(super) cost: Cost,
    pub(super) value: Value,
    /// The path with the most cycles, last turn first.
    pub(super) turns: Vec<Turn>,
}

pub(super) struct Walker<'a> {
    pub(super) program: &'a Program,
    pub(super) options: &'a Options,
    pub(super) values: Values,
    pub(super) calls: Calls,
    /// The words of the largest object that may be allocated.
    pub(super) largest_object: usize,
}

impl<'a> Walker<'a> {
    pub(super) fn new(program: &'a Program, options: &'a Options) -> Walker<'a> {
        let (values, calls) = (Values::new(options.fuel), Calls::new(program.functions.len()));
        Walker { program, options, values, calls, largest_object: 0 }
    }

    pub(super) fn has(&self, plant: Plant) -> bool {
        self.options.plant == Some(plant)
    }

    pub(super) fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        if self.values.spend(steps) { Ok(()) } else { Err(self.calls.cut_off()) }
    }

    pub(super) fn body(
        &mut self,
        function: FunctionId,
        arguments: &[Value],
    ) -> Result<Outcome, Stop> {
        let mut frame = Frame::new(function);
        frame.extend(arguments);
        self.block(&mut frame, BlockId::BODY)
    }

    fn block(&mut self, frame: &mut Frame, id: BlockId) -> Result<Outcome, Stop> {
        let (function, block) = (frame.function, &self.program[frame.function][id]);
        let site = |position: usize| Site { function, block: id, position: position as u32 };
        let (mut cost, mut turns) = (Cost::default(), Vec::new());
        for (position, binding) in block.lets.iter().enumerate() {
            let is_tail = block.is_tail(position, Var(frame.slots() as u32));
            let bound = self.binding(frame, site(position), binding, is_tail)?;
            if is_tail {
                return Ok(bound.after(cost, &turns));
            }
            cost.then(&bound.cost);
            turns.extend(bound.turns.iter().rev());
            frame.bind(binding, bound.value);
        }
        let end = match &block.end {
            End::Case(case) => deep(|| self.case(frame, site(block.lets.len()), case))?,
            End::Result { value, .. } => {
                cost.result();
                Outcome::new(Cost::default(), frame.get(value.atom))
            }
        };
        Ok(end.after(cost, &turns))
    }

    /// A `let`, and in tail position its `result` too.
    fn binding(
        &mut self,
        frame: &Frame,
        site: Site,
        binding: &Let,
        is_tail: bool,
    ) -> Result<Outcome, Stop> {
        let arguments: Vec<Value> = binding.arguments.iter().map(|it| frame.get(it.atom)).collect();
        let origin = Origin::of_let(site, frame.slots(), is_tail);
        let head = match binding.head {
            Head::Var(var) => Atom::Var(var),
            Head::Literal(word) => Atom::Literal(word),
            named => return self.apply(origin, named, None, &arguments),
        };
        if !arguments.is_empty() {
            return self.apply_value(origin, frame.get(head), &arguments);
        }
        self.spend(1)?;
        let mut cost = Cost::default();
        cost.fetch(1);
        Ok(origin.bind(cost, frame.get(head)))
    }

    fn case(&mut self, frame: &mut Frame, site: Site, case: &Case) -> Result<Outcome, Stop> {
        self.spend(1 + case.branches.len())?;
        let choices = self.choices(frame.get(case.scrutinee.atom), case);
        let (bodies, mark, mut worst) = (case.bodies().count(), frame.mark(), None);
        if choices.len() < bodies {
            self.calls.decide();
        }
        for choice in choices {
            frame.assume(case.scrutinee.atom, choice.scrutinee);
            frame.extend(&choice.fields);
            let outcome = self.block(frame, choice.body)?;
            frame.restore(mark);
            let turn = (bodies > 1).then_some(Turn::Branch(site, choice.pattern));
            worst = Some(self.either(worst, outcome.after(choice.cost, turn.as_slice())));
        }
        // Merging a polymorphic function's calls mixes types, so there are paths here that no run takes.
        Ok(worst.unwrap_or(Outcome::new(Cost::default(), Value::Any)))
    }

    /// What may happen if one alternative or another does.
    pub(super) fn either(&mut self, one: Option<Outcome>, other: Outcome) -> Outcome {
        let Some(one) = one else { return other };
        let mut cost = one.cost.or(&other.cost);
        let mut value = self.values.join(one.value, other.value);
        match self.options.plant {
            Some(Plant::LastBranch) => cost = other.cost,
            Some(Plant::FirstResult) => value = one.value,
            _ => {}
        }
        let turns = if other.cost.cycles > one.cost.cycles { other.turns } else { one.turns };
        Outcome { cost, value, turns }
    }
}

impl Outcome {
    pub(super) fn new(cost: Cost, value: Value) -> Outcome {
        Outcome { cost, value, turns: Vec::new() }
    }

    /// This outcome, with what comes before it. Those turns are in the order of time.
    pub(super) fn after(mut self, mut cost: Cost, turns: &[Turn]) -> Outcome {
        cost.then(&self.cost);
        self.turns.extend(turns.iter().rev());
        Outcome { cost, ..self }
    }
}
