//! Running a function's blocks on abstract values, down every branch that they allow.

use rustc_hash::FxHashSet;
use zarf_isa::{
    Atom, BlockId, Branch, Case, End, FunctionId, Head, Let, Pattern, Primitive, Program, Site, Var,
};
use zarf_machine::strict::State;

use super::apply::Origin;
use super::calls::{Calls, SummaryId};
use super::cost::Cost;
use super::range::{self, Range};
use super::values::{Object, Value, Values};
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

/// A variable, and a slot of the machine's record.
#[derive(Clone, Copy)]
struct Slot {
    value: Value,
    /// The primitive and the operands that it is the result of.
    source: Option<(Primitive, Atom, Atom)>,
}

/// The variables of a call in progress.
struct Frame {
    function: FunctionId,
    slots: Vec<Slot>,
    /// What variables were before the branches around here narrowed them.
    narrowed: Vec<(Var, Value)>,
}

impl Frame {
    fn get(&self, atom: Atom) -> Value {
        match atom {
            Atom::Var(var) => self.slots[var.index()].value,
            Atom::Literal(word) => Value::Int(Range::only(word)),
        }
    }

    fn bind(&mut self, values: &[Value]) {
        self.slots.extend(values.iter().map(|&value| Slot { value, source: None }));
    }

    fn narrow(&mut self, atom: Atom, value: Value) {
        if let Atom::Var(var) = atom {
            self.narrowed.push((var, std::mem::replace(&mut self.slots[var.index()].value, value)));
        }
    }

    /// Narrows a scrutinee and, if it is the result of a comparison, what was compared.
    fn assume(&mut self, scrutinee: Atom, value: Value) {
        self.narrow(scrutinee, value);
        if let Atom::Var(var) = scrutinee
            && let Some((test, a, b)) = self.slots[var.index()].source
            && let Some(word) = value.range().single()
            && let Some(ranges) =
                range::assume(test, word == 1, self.get(a).range(), self.get(b).range())
        {
            self.narrow(a, Value::Int(ranges.0));
            self.narrow(b, Value::Int(ranges.1));
        }
    }

    /// Goes back to having this many slots and narrowings.
    fn restore(&mut self, slots: usize, narrowed: usize) {
        for (var, value) in self.narrowed.drain(narrowed..).rev() {
            self.slots[var.index()].value = value;
        }
        self.slots.truncate(slots);
    }
}

/// A branch that a `case` may take.
struct Choice {
    /// Its position, which for `else` is past the patterns.
    position: usize,
    scrutinee: Value,
    fields: Box<[Value]>,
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
        let mut frame = Frame { function, slots: Vec::new(), narrowed: Vec::new() };
        frame.bind(arguments);
        self.block(&mut frame, BlockId::BODY)
    }

    fn block(&mut self, frame: &mut Frame, id: BlockId) -> Result<Outcome, Stop> {
        let (function, block) = (frame.function, &self.program[frame.function][id]);
        let site = |position: usize| Site { function, block: id, position: position as u32 };
        let (mut cost, mut turns) = (Cost::default(), Vec::new());
        for (position, binding) in block.lets.iter().enumerate() {
            let is_tail = block.is_tail(position, Var(frame.slots.len() as u32));
            let bound = self.binding(frame, site(position), binding, is_tail)?;
            if is_tail {
                return Ok(bound.after(cost, &turns));
            }
            cost.then(&bound.cost);
            turns.extend(bound.turns.iter().rev());
            let source = match (binding.head, &binding.arguments[..]) {
                (Head::Primitive(primitive), [a, b]) => Some((primitive, a.atom, b.atom)),
                _ => None,
            };
            frame.slots.push(Slot { value: bound.value, source });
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
        let origin = Origin::of_let(site, frame.slots.len(), is_tail);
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
        let (slots, narrowed) = (frame.slots.len(), frame.narrowed.len());
        let mut worst = None;
        let (choices, bodies) =
            (self.choices(frame.get(case.scrutinee.atom), case), case.bodies().count());
        if choices.len() < bodies {
            self.calls.decide();
        }
        for choice in choices {
            let branch = case.branches.get(choice.position);
            let Some(body) = branch.map(|it| it.body).or(case.otherwise) else { continue };
            frame.assume(case.scrutinee.atom, choice.scrutinee);
            frame.bind(&choice.fields);
            let outcome = self.block(frame, body)?;
            frame.restore(slots, narrowed);

            let turn = (bodies > 1).then(|| Turn::Branch(site, branch.map(|it| it.pattern)));
            let outcome = outcome.after(cost_of(&choice, branch), turn.as_slice());
            worst = Some(self.either(worst, outcome));
        }
        // Merging a polymorphic function's calls mixes types, so there are paths here that no run takes.
        Ok(worst.unwrap_or(Outcome::new(Cost::default(), Value::Any)))
    }

    fn choices(&mut self, scrutinee: Value, case: &Case) -> Vec<Choice> {
        let known =
            if let Value::Objects(id) = scrutinee { Some(self.values.objects(id)) } else { None };
        let (mut choices, mut tried) = (Vec::new(), FxHashSet::default());
        for (position, branch) in case.branches.iter().enumerate() {
            let (scrutinee, fields) = match branch.pattern {
                pattern if !tried.insert(pattern) => continue,
                Pattern::Literal(word) if !scrutinee.range().contains(word) => continue,
                Pattern::Literal(word) => (Value::Int(Range::only(word)), Box::default()),
                Pattern::Constructor(id) => {
                    let head = Head::Constructor(id);
                    let is_it =
                        |it: &&Object| it.head == head && it.fields.len() == branch.binders.len();
                    let fields = match &known {
                        None => vec![Value::Any; branch.binders.len()].into(),
                        Some(objects) => match objects.iter().find(is_it) {
                            Some(object) => object.fields.clone(),
                            None => continue,
                        },
                    };
                    (self.values.object(head, &fields), fields)
                }
            };
            choices.push(Choice { position, scrutinee, fields });
        }
        let rest = match (known, case.branches.first().map(|it| it.pattern)) {
            (Some(objects), _) => {
                let is_tried = |head| matches!(head, Head::Constructor(id) if tried.contains(&Pattern::Constructor(id)));
                let rest: Vec<_> =
                    objects.iter().filter(|it| !is_tried(it.head)).cloned().collect();
                (!rest.is_empty()).then(|| self.values.one_of(rest))
            }
            (None, Some(Pattern::Literal(_))) => scrutinee
                .range()
                .without(|it| tried.contains(&Pattern::Literal(it)))
                .map(Value::Int),
            (None, _) => Some(scrutinee),
        };
        let position = case.branches.len();
        choices.extend(rest.map(|scrutinee| Choice {
            position,
            scrutinee,
            fields: Box::default(),
        }));
        choices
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

/// What it takes to get to a branch, or to `else` if there is none.
fn cost_of(choice: &Choice, branch: Option<&Branch>) -> Cost {
    let mut cost = Cost::default();
    cost.fetch(1);
    cost.charge(State::Case, 1);
    let pattern = State::LiteralPattern.cycles().max(State::ConstructorPattern.cycles());
    cost.cycles += u128::from(pattern) * (choice.position + usize::from(branch.is_some())) as u128;
    cost.charge(State::Else, usize::from(branch.is_none()));
    cost.charge(State::ReadField, choice.fields.len());
    cost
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
