//! Symbolic execution through loops: a proof if every run ends within a bound, and a search for a difference.

use rustc_hash::FxHashMap;
use zarf_isa::{FunctionId, Pattern};

use super::clock::Clock;
use super::concrete::{Expression, Runner, Tester, Valuation, Value};
use super::decide::{Decision, decide};
use super::logic::{Expansion, Logic, Op, Outcome, Substitution, Target, Term};
use super::statement::Statement;
use super::types::Ty;
use super::{Proof, Verdict};

/// The deepest nesting of calls, whether or not they depend on an unknown.
const DEEPEST: usize = 50_000;
/// The fuel for trying a solver's arguments.
const FUEL: u64 = 3_000_000;

/// How far one attempt goes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bounds {
    /// Only [`Expansion::Finite`] can give a proof.
    pub(super) expansion: Expansion,
    /// The most rounds of one loop, where it depends on an unknown whether it goes on.
    pub(super) rounds: usize,
    pub(super) effort: u32,
}

pub(super) enum Attempt {
    Answer(Verdict),
    /// More rounds may help.
    Cut,
    /// Only more time can.
    Undecided,
}

pub(super) fn attempt(
    logic: &mut Logic,
    functions: [FunctionId; 2],
    bounds: Bounds,
    tester: &mut Tester,
    [slice, clock]: [&Clock; 2],
) -> Attempt {
    let Some(statement) = Statement::new(logic, functions, bounds.expansion) else {
        return Attempt::Cut;
    };
    let (agreement, finishing) = (statement.agreement(logic), statement.finishing(logic));
    let most_terms = logic.len() + (50_000 << (2 * bounds.effort));
    let (done, open) = Default::default();
    let mut unroller =
        Unroller { logic, bounds, most_terms, clock: slice, done, open, depth: 0, calls: 0 };
    let [agreement, finishing] = [agreement, finishing].map(|it| unroller.unroll(it));
    let calls = unroller.calls;
    if logic.len() > most_terms {
        return Attempt::Undecided;
    }
    let mut within = within_bounds(logic, &[agreement, finishing]);
    let is_cut = within.keys().any(|&it| matches!(logic.op(it), Op::Halts(Target::Cut(_))));
    let unsolved = if is_cut { Attempt::Cut } else { Attempt::Undecided };
    // Where a run reaches a cut there is no proof, and comparing results with the cut's unknown one can be dear.
    let mut reaches_cut =
        || matches!(decide_with_data(logic, finishing, 0, slice), Decision::Fails(_));
    if bounds.expansion == Expansion::Finite && !(is_cut && reaches_cut()) {
        let claim = logic.and(finishing, agreement);
        match decide_with_data(logic, claim, bounds.effort, slice) {
            Decision::Valid(decider) => {
                return Attempt::Answer(Verdict::Equivalent(Proof::Execution { calls, decider }));
            }
            Decision::Unknown => return unsolved,
            Decision::Fails(_) => {}
        }
    }
    let agreement = logic.substitute(agreement, &mut within);
    let Decision::Fails(model) = decide_with_data(logic, agreement, bounds.effort, slice) else {
        return unsolved;
    };
    let arguments = read_arguments(logic, &statement.arguments, &model, tester);
    let witness = arguments.and_then(|it| tester.confirm(it, FUEL, clock));
    witness.map_or(unsolved, |it| Attempt::Answer(Verdict::Different(it)))
}

fn decide_with_data(logic: &mut Logic, formula: Term, effort: u32, clock: &Clock) -> Decision {
    let facts = logic.data_facts(&[formula]);
    let facts = logic.all(&facts);
    let formula = logic.implies(facts, formula);
    decide(logic, formula, effort + 1, clock)
}

/// What confines formulas to the runs that meet no cut, with function arguments that always finish.
fn within_bounds(logic: &Logic, formulas: &[Term]) -> Substitution {
    let confined = |term| match logic.op(term) {
        Op::Call(Target::Cut(_)) | Op::Halts(Target::Cut(_)) => Some((term, Term::FALSE)),
        Op::Halts(Target::Unknown) => Some((term, Term::TRUE)),
        _ => None,
    };
    logic.parts(formulas).into_iter().filter_map(confined).collect()
}

struct Unroller<'a, 'p> {
    logic: &'a mut Logic<'p>,
    bounds: Bounds,
    most_terms: usize,
    clock: &'a Clock,
    done: Substitution,
    /// For each function, how many of its calls that branch are being unrolled.
    open: FxHashMap<FunctionId, usize>,
    depth: usize,
    calls: usize,
}

impl Unroller<'_, '_> {
    /// The term with no folded call of the program's functions.
    fn unroll(&mut self, term: Term) -> Term {
        if !self.logic.has_calls(term) {
            return term;
        }
        if let Some(&known) = self.done.get(&term) {
            return known;
        }
        let (op, operands) = (self.logic.op(term), self.logic.operands(term));
        let first = operands.first().map(|&it| self.unroll(it));
        let new = match first.and_then(|it| self.logic.as_int(it)) {
            Some(condition) if op == Op::Ite => {
                self.unroll(operands[if condition != 0 { 1 } else { 2 }])
            }
            _ => {
                let operands: Vec<Term> = operands.iter().map(|&it| self.unroll(it)).collect();
                match self.logic.called(term) {
                    Some(function) => self.call(function, &operands).part(op),
                    None => {
                        // Applying a closure that has just become known may make a call.
                        let built = self.logic.build(op, &operands);
                        self.unroll(built)
                    }
                }
            }
        };
        self.done.insert(term, new);
        new
    }

    fn call(&mut self, function: FunctionId, arguments: &[Term]) -> Outcome {
        let call = self.logic.folded(Target::Function(function), arguments);
        if let (Some(&value), Some(&halts)) =
            (self.done.get(&call.value), self.done.get(&call.halts))
        {
            return Outcome { value, halts };
        }
        let open = self.open.get(&function).copied().unwrap_or(0);
        let is_spent =
            self.depth == DEEPEST || self.logic.len() > self.most_terms || self.clock.is_up();
        let outcome = if is_spent || open == self.bounds.rounds {
            self.logic.folded(Target::Cut(call.value), &[])
        } else {
            let body = self.logic.unfold_merged(function, arguments);
            self.open.insert(function, open + usize::from(self.logic.branches(body.halts)));
            (self.depth, self.calls) = (self.depth + 1, self.calls + 1);
            let outcome =
                Outcome { halts: self.unroll(body.halts), value: self.unroll(body.value) };
            self.depth -= 1;
            self.open.insert(function, open);
            outcome
        };
        self.done.extend([(call.value, outcome.value), (call.halts, outcome.halts)]);
        outcome
    }
}

/// Arguments as near to a model as can be read from it. What it does not say is made up.
fn read_arguments(
    logic: &Logic,
    arguments: &[Term],
    model: &FxHashMap<Term, i32>,
    tester: &mut Tester,
) -> Option<Vec<Value>> {
    let mut values: Valuation = model.iter().map(|(&term, &it)| (term, Value::Int(it))).collect();
    let mut runner = Runner::new(logic.program, FUEL);
    let variables = logic.variables_in(arguments);
    for &variable in &variables {
        values.entry(variable).or_insert(Value::Int(0));
    }
    let mut rows: Vec<(Term, Vec<i32>, i32)> = Vec::new();
    for (&call, &result) in model.iter().filter(|it| !logic.is_variable(*it.0)) {
        let (mut function, mut given) = (call, Vec::new());
        while logic.op(function) == Op::Call(Target::Unknown) {
            let operands = logic.operands(function);
            given
                .insert(0, runner.term(logic, operands[1], &mut values).and_then(|it| it.as_int()));
            function = operands[0];
        }
        rows.extend(
            given.into_iter().collect::<Option<_>>().map(|given| (function, given, result)),
        );
    }
    rows.sort();
    values.retain(|&term, _| logic.is_variable(term));
    for variable in variables {
        let ty = logic.variable_type(variable).ground();
        let (parameters, result) = ty.spine();
        if result != Ty::Int || parameters.iter().any(|it| *it != Ty::Int) {
            values.insert(variable, tester.any_value(&ty)?);
        } else if !parameters.is_empty() {
            let own = rows.iter().filter(|it| it.0 == variable && it.1.len() == parameters.len());
            let body = table(&own.map(|it| (&it.1[..], it.2)).collect::<Vec<_>>(), 0);
            values.insert(variable, Value::made(parameters, result, body));
        }
    }
    arguments.iter().map(|&it| runner.term(logic, it, &mut values)).collect()
}

/// The function with these sorted rows of arguments and results, which agree before the argument `at`.
fn table(rows: &[(&[i32], i32)], at: usize) -> Expression {
    match rows.first() {
        Some((arguments, _)) if at < arguments.len() => {
            let (same, rest) = rows.split_at(rows.partition_point(|it| it.0[at] == arguments[at]));
            let sides = [table(same, at + 1), table(rest, at)];
            Expression::Case(at, Pattern::Literal(arguments[at]), Box::new(sides))
        }
        row => Expression::Constant(Value::Int(row.map_or(0, |it| it.1))),
    }
}
