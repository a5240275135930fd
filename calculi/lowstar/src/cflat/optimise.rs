//! One walk over C♭ that unrolls short loops, inlines small functions, folds constants, and drops the bounds checks
//! that cannot fail. It adds no branch, and its growth has a budget that is linear in the program.

use super::promote::{MOST_LOCALS, promote};
use super::{Declaration, Expr, Function, Local, Op, Type, compute};
use crate::deeper;
use crate::low::{FunctionId, Operator};
use crate::passes::{Passes, Rule};
use crate::plant::Plant;

// Weights are in nodes of C♭, with a byte of stack as three more.
const HEAVIEST_INLINED: u64 = 4000;
const HEAVIEST_UNROLLED: u64 = 20_000;
const MOST_TURNS: u64 = 32;
const INLINING_DEPTH: usize = 6;
const BUDGET_OF_A_FUNCTION: u64 = 60_000;
const BUDGET_OF_A_PROGRAM: u64 = 200_000;
/// What the program's budget gains from each node of the program.
const BUDGET_OF_A_NODE: u64 = 4;

pub(crate) struct Optimiser<'a> {
    functions: &'a [Function],
    /// The weight of each function that is to be inlined.
    inlined: Vec<Option<u64>>,
    budget: u64,
}

/// What is known of a value.
#[derive(Clone, Copy)]
struct Range {
    least: u64,
    most: u64,
    /// An immutable local that is greater.
    below: Option<Local>,
}

struct Walk<'a> {
    optimiser: &'a Optimiser<'a>,
    passes: &'a mut Passes,
    budget: u64,
    /// The function that is being read, and what stands for each of its locals.
    source: &'a Function,
    bindings: Vec<Option<Expr>>,
    /// The function that is being made.
    locals: Vec<Declaration>,
    ranges: Vec<Range>,
}

impl<'a> Optimiser<'a> {
    pub(crate) fn new(functions: &'a [Function]) -> Self {
        let nodes: usize = functions.iter().map(|function| function.body.walk().count()).sum();
        let budget = BUDGET_OF_A_PROGRAM + BUDGET_OF_A_NODE * nodes as u64;
        let mut optimiser = Optimiser { functions, inlined: vec![None; functions.len()], budget };
        // A call that stays makes its function too heavy. So leaves come first, and recursion never does.
        for _ in 0..INLINING_DEPTH {
            let weight = |function: &Function| optimiser.weight(&function.body, HEAVIEST_INLINED);
            optimiser.inlined = functions.iter().map(weight).collect();
        }
        optimiser
    }

    /// Roughly the size of an expression once it is unrolled and inlined, unless that is above the limit.
    fn weight(&self, expr: &Expr, limit: u64) -> Option<u64> {
        let mut total = match expr.op {
            Op::Call(id) => self.inlined[id.0].unwrap_or(HEAVIEST_INLINED) + 1,
            Op::New(bytes) => 3 * u64::from(bytes) + 1,
            _ => 1,
        };
        let turns =
            if matches!(expr.op, Op::For(_)) { turns(&expr.args[0], &expr.args[1]) } else { None };
        for arg in &expr.args {
            let left = limit.checked_sub(total)?;
            total += deeper(|| self.weight(arg, left))? * turns.unwrap_or(1).max(1);
        }
        (total <= limit).then_some(total)
    }

    pub(crate) fn function(&mut self, id: FunctionId, passes: &mut Passes) -> Function {
        let (source, budget) = (&self.functions[id.0], self.budget.min(BUDGET_OF_A_FUNCTION));
        let (bindings, locals, ranges) = (vec![None; source.locals.len()], Vec::new(), Vec::new());
        let mut walk = Walk { optimiser: self, passes, budget, source, bindings, locals, ranges };
        for (number, parameter) in source.locals[..source.arity].iter().enumerate() {
            walk.rename(Local(number), Range::of(parameter.ty), &source.body);
        }
        let (body, _) = walk.visit(&source.body);
        let mut function = Function { arity: source.arity, locals: walk.locals, body };
        self.budget -= budget - walk.budget;
        promote(&mut function, passes);
        function
    }
}

/// How often a loop turns, if that is known and seldom.
fn turns(from: &Expr, to: &Expr) -> Option<u64> {
    Some(to.as_const()?.saturating_sub(from.as_const()?)).filter(|&turns| turns <= MOST_TURNS)
}

/// Splits off what runs before a sequence's value.
fn peel(mut expr: Expr, steps: &mut Vec<Expr>) -> Expr {
    while expr.op == Op::Sequence && expr.ty != Type::Unit {
        let value = expr.args.pop().expect("a sequence with a value is not empty");
        expr.ty = Type::Unit;
        steps.push(std::mem::replace(&mut expr, value));
    }
    expr
}

impl Range {
    fn of(ty: Type) -> Range {
        Range::between(0, ty.max())
    }

    fn between(least: u64, most: u64) -> Range {
        Range { least: least.min(most), most, below: None }
    }

    fn combine(self, operator: Operator, right: Range, ty: Type) -> Option<Range> {
        let count = (right.least == right.most && right.most < 32).then_some(right.most);
        let (least, most) = match operator {
            Operator::Add => {
                (self.least.checked_add(right.least)?, self.most.checked_add(right.most)?)
            }
            Operator::Sub => (self.least.checked_sub(right.most)?, self.most - right.least),
            Operator::Mul => {
                (self.least.checked_mul(right.least)?, self.most.checked_mul(right.most)?)
            }
            Operator::Div => (0, self.most.checked_div(right.least)?),
            Operator::Rem => (0, right.most.checked_sub(1)?),
            Operator::And => (0, self.most.min(right.most)),
            Operator::Shr => (0, self.most >> count?),
            _ => return None,
        };
        (most <= ty.max()).then(|| Range::between(least, most))
    }
}

impl Walk<'_> {
    /// Gives a local of the source a new one.
    fn rename(&mut self, local: Local, range: Range, near: &Expr) -> Local {
        let (declaration, fresh) = (self.source.locals[local.0], Local(self.locals.len()));
        self.locals.push(declaration);
        self.ranges.push(if declaration.mutable { Range::of(declaration.ty) } else { range });
        self.bindings[local.0] = Some(Expr::local(fresh, declaration.ty, near.span));
        fresh
    }

    /// Whether an expression is cheap, and has the same value wherever it is put.
    fn is_fixed(&self, expr: &Expr) -> bool {
        match expr.split_offset().0.op {
            Op::Const(_) | Op::Global(_) => true,
            Op::Local(local) => !self.locals[local.0].mutable,
            _ => false,
        }
    }

    fn assign(&mut self, local: Local, (value, range): (Expr, Range), steps: &mut Vec<Expr>) {
        let (value, mutable) = (peel(value, steps), self.source.locals[local.0].mutable);
        let target = match self.bindings[local.0].as_ref().map(|bound| bound.op) {
            Some(Op::Local(target)) if mutable => target,
            _ if !mutable && self.is_fixed(&value) => return self.bindings[local.0] = Some(value),
            _ => self.rename(local, range, &value),
        };
        let span = value.span;
        steps.push(Expr::effect(Op::Assign(target), [value], span));
    }

    fn afford(&mut self, weight: Option<u64>) -> bool {
        weight
            .filter(|_| self.locals.len() < MOST_LOCALS)
            .and_then(|weight| self.budget.checked_sub(weight))
            .map(|left| self.budget = left)
            .is_some()
    }

    fn visit(&mut self, expr: &Expr) -> (Expr, Range) {
        let (made, range) = deeper(|| self.visit_op(expr));
        let range = match made.op {
            Op::Const(value) => Range::between(value, value),
            Op::Local(local) => self.ranges[local.0],
            Op::Read(1) => Range::between(0, 0xFF),
            _ => range.unwrap_or(Range::of(made.ty)),
        };
        (made, range)
    }

    fn visit_op(&mut self, expr: &Expr) -> (Expr, Option<Range>) {
        let (args, span, mut steps) = (&expr.args[..], expr.span, Vec::new());
        match expr.op {
            Op::Local(local) => {
                let mut bound = self.bindings[local.0].clone().expect("a local is assigned first");
                bound.span = span;
                return (bound, None);
            }
            Op::Assign(local) => {
                let value = self.visit(&args[0]);
                self.assign(local, value, &mut steps);
            }
            Op::Sequence => {
                for (position, arg) in args.iter().enumerate() {
                    let (step, range) = self.visit(arg);
                    let step = peel(step, &mut steps);
                    if position + 1 == args.len() && expr.ty != Type::Unit {
                        return (step.after(steps), Some(range));
                    }
                    let idle =
                        self.is_fixed(&step) || step.op == Op::Sequence && step.args.is_empty();
                    steps.extend((!idle).then_some(step));
                }
            }
            Op::If => {
                let (condition, _) = self.visit(&args[0]);
                if let Some(value) = condition.as_const() {
                    let (taken, range) = self.visit(&args[if value != 0 { 1 } else { 2 }]);
                    return (taken, Some(range));
                }
                let parts = [condition, self.visit(&args[1]).0, self.visit(&args[2]).0];
                return (Expr::new(Op::If, parts, expr.ty, span), None);
            }
            Op::For(index) => self.for_loop(index, expr, &mut steps),
            Op::Call(id) if self.afford(self.optimiser.inlined[id.0]) => {
                return self.inline(id, expr);
            }
            _ => return self.strict(expr),
        }
        (Expr::effect(Op::Sequence, steps, span), None)
    }

    fn for_loop(&mut self, index: Local, expr: &Expr, steps: &mut Vec<Expr>) {
        let ((from, first), (to, end)) = (self.visit(&expr.args[0]), self.visit(&expr.args[1]));
        let body = &expr.args[2];
        let weight = turns(&from, &to).and_then(|turns| {
            Some(turns * self.optimiser.weight(body, HEAVIEST_UNROLLED / turns.max(1))?)
        });
        if self.afford(weight) {
            self.passes.apply(Rule::Unroll, expr.span);
            for value in first.least..end.most {
                self.bindings[index.0] = Some(Expr::constant(value, Type::Int32, expr.span));
                steps.push(self.visit(body).0);
            }
            return;
        }
        let below =
            if let Op::Local(local) = to.op { self.is_fixed(&to).then_some(local) } else { None };
        let range = Range { below, ..Range::between(first.least, end.most.saturating_sub(1)) };
        let index = self.rename(index, range, expr);
        steps.push(Expr::effect(Op::For(index), [from, to, self.visit(body).0], expr.span));
    }

    fn inline(&mut self, id: FunctionId, call: &Expr) -> (Expr, Option<Range>) {
        self.passes.apply(Rule::Inline, call.span);
        let arguments = Vec::from_iter(call.args.iter().map(|arg| self.visit(arg)));
        let callee = &self.optimiser.functions[id.0];
        let source = std::mem::replace(&mut self.source, callee);
        let bindings = std::mem::replace(&mut self.bindings, vec![None; callee.locals.len()]);
        let mut steps = Vec::new();
        for (number, argument) in arguments.into_iter().enumerate() {
            self.assign(Local(number), argument, &mut steps);
        }
        let (body, range) = self.visit(&callee.body);
        (self.source, self.bindings) = (source, bindings);
        (peel(body, &mut steps).after(steps), Some(range))
    }

    /// An operation whose operands all run, the first of them before anything else.
    fn strict(&mut self, expr: &Expr) -> (Expr, Option<Range>) {
        let (mut args, ranges): (Vec<_>, Vec<_>) =
            expr.args.iter().map(|arg| self.visit(arg)).unzip();
        let mut steps = Vec::new();
        if !args.is_empty() && expr.op != Op::While {
            let first = std::mem::replace(&mut args[0], Expr::effect(Op::Sequence, [], expr.span));
            args[0] = peel(first, &mut steps);
        }
        let mut made = Expr::new(expr.op, args, expr.ty, expr.span);
        let range = match expr.op {
            Op::Binary(operator) => {
                let range = ranges[0].combine(operator, ranges[1], expr.ty);
                made = fold(operator, made);
                range
            }
            Op::Convert => {
                if let Some(value) = made.args[0].as_const() {
                    made = Expr::constant(value & expr.ty.max(), expr.ty, expr.span);
                }
                Some(Range { below: None, ..ranges[0] }).filter(|range| range.most <= expr.ty.max())
            }
            Op::Bound => {
                if self.cannot_fail(&made, &ranges) {
                    self.passes.apply(Rule::DropBound, expr.span);
                    made = made.args.swap_remove(0);
                }
                Some(ranges[0])
            }
            _ => None,
        };
        (made.after(steps), range)
    }

    fn cannot_fail(&self, bound: &Expr, ranges: &[Range]) -> bool {
        let (&[start, count, length], [_, count_expr, length_expr]) = (ranges, &bound.args[..])
        else {
            return false;
        };
        let slack = u64::from(self.passes.has(Plant::LostCheck));
        let indexes = count.most == 1 && start.below.map(Op::Local) == Some(length_expr.op);
        let is_whole = start.most == 0 && count_expr.op == length_expr.op;
        let fits =
            length_expr.as_const().is_some() && start.most + count.most <= length.least + slack;
        self.is_fixed(count_expr) && (indexes || is_whole || fits)
    }
}

fn fold(operator: Operator, mut expr: Expr) -> Expr {
    let (ty, span) = (expr.ty, expr.span);
    let Some(right) = expr.args[1].as_const() else { return expr };
    let left = &mut expr.args[0];
    if let Some(value) = left.as_const().and_then(|it| compute(operator, left.ty, it, right)) {
        return Expr::constant(value, ty, span);
    }
    match (operator, right, left.split_offset().1) {
        (Operator::Add | Operator::Or | Operator::Shl | Operator::Shr, 0, _)
        | (Operator::Mul, 1, _) => expr.args.swap_remove(0),
        (Operator::Add, _, offset @ 1..) => {
            left.args.swap_remove(0).offset(offset.wrapping_add(right as u32))
        }
        _ => expr,
    }
}
