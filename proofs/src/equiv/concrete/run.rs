//! A quick interpreter, for programs and for terms. `None` is a run that is out of fuel, or an undefined term.

use rustc_hash::FxHashMap;
use zarf_isa::{Atom, BlockId, End, FunctionId, Head, Pattern, Primitive, Program};

use super::{Expression, Value};
use crate::equiv::logic::{Callee, Logic, Op, Target, Term};

const DEEPEST_CALL: usize = 200_000;

/// Values for variables. Evaluation adds those of other terms.
pub(in crate::equiv) type Valuation = FxHashMap<Term, Value>;

pub(in crate::equiv) struct Runner<'p> {
    program: &'p Program,
    fuel: u64,
    depth: usize,
}

impl<'p> Runner<'p> {
    pub(in crate::equiv) fn new(program: &'p Program, fuel: u64) -> Runner<'p> {
        Runner { program, fuel, depth: 0 }
    }

    pub(super) fn spend(&mut self) -> Option<()> {
        self.fuel = self.fuel.checked_sub(1)?;
        Some(())
    }

    pub(in crate::equiv) fn run(
        &mut self,
        function: FunctionId,
        arguments: &[Value],
    ) -> Option<Value> {
        self.enter(Callee::Function(function), arguments.to_vec())
    }

    fn enter(&mut self, callee: Callee, mut arguments: Vec<Value>) -> Option<Value> {
        self.spend()?;
        let arity = callee.arity(self.program);
        if arguments.len() < arity {
            return Some(Value::Closure(callee, arguments.into()));
        }
        let rest = arguments.split_off(arity);
        let value = match callee {
            Callee::Constructor(it) => Value::Data(it, arguments.into()),
            Callee::Primitive(op) => {
                Value::Int(op.compute(arguments[0].as_int()?, arguments[arity - 1].as_int()?)?)
            }
            Callee::Function(function) => self.deeper(|runner| runner.call(function, arguments))?,
        };
        self.apply(value, rest)
    }

    fn deeper(&mut self, body: impl FnOnce(&mut Self) -> Option<Value>) -> Option<Value> {
        (self.depth < DEEPEST_CALL).then_some(())?;
        self.depth += 1;
        let value = body(self);
        self.depth -= 1;
        value
    }

    pub(super) fn apply(&mut self, function: Value, arguments: Vec<Value>) -> Option<Value> {
        match function {
            _ if arguments.is_empty() => Some(function),
            Value::Closure(callee, held) => self.enter(callee, [&held[..], &arguments].concat()),
            Value::Made(lambda, held) => {
                let mut scope = [&held[..], &arguments].concat();
                if scope.len() < lambda.parameters.len() {
                    return Some(Value::Made(lambda, scope.into()));
                }
                self.spend()?;
                self.deeper(|runner| runner.expression(&lambda.body, &mut scope))
            }
            Value::Int(_) | Value::Data(..) => None,
        }
    }

    fn call(&mut self, function: FunctionId, mut scope: Vec<Value>) -> Option<Value> {
        let (code, mut block) = (&self.program[function], BlockId::BODY);
        let atom = |atom, scope: &[Value]| match atom {
            Atom::Var(var) => scope[var.index()].clone(),
            Atom::Literal(value) => Value::Int(value),
        };
        loop {
            for binding in &code[block].lets {
                let arguments = binding.arguments.iter().map(|it| atom(it.atom, &scope)).collect();
                let value = match binding.head {
                    Head::Var(var) => self.apply(scope[var.index()].clone(), arguments),
                    Head::Literal(value) => Some(Value::Int(value)),
                    Head::Function(it) => self.enter(Callee::Function(it), arguments),
                    Head::Constructor(it) => self.enter(Callee::Constructor(it), arguments),
                    Head::Primitive(it) => self.enter(Callee::Primitive(it), arguments),
                };
                scope.push(value?);
            }
            let case = match &code[block].end {
                End::Result { value, .. } => return Some(atom(value.atom, &scope)),
                End::Case(case) => case,
            };
            let scrutinee = atom(case.scrutinee.atom, &scope);
            let taken = case
                .branches
                .iter()
                .find_map(|it| Some((it.body, scrutinee.matching(it.pattern)?)));
            let (body, fields) = taken.or(case.otherwise.map(|body| (body, &[][..])))?;
            scope.extend_from_slice(fields);
            block = body;
        }
    }

    fn expression(&mut self, expression: &Expression, scope: &mut Vec<Value>) -> Option<Value> {
        let (function, operands) = match expression {
            Expression::Constant(value) => return Some(value.clone()),
            Expression::Variable(at) => return Some(scope[*at].clone()),
            Expression::Case(at, pattern, sides) => {
                let fields = scope[*at].matching(*pattern).map(<[Value]>::to_vec);
                let side = &sides[usize::from(fields.is_none())];
                scope.extend(fields.into_iter().flatten());
                return self.expression(side, scope);
            }
            Expression::Primitive(op, operands) => (Ok(Callee::Primitive(*op)), operands),
            Expression::Construct(it, operands) => (Ok(Callee::Constructor(*it)), operands),
            Expression::Apply(at, operands) => (Err(scope[*at].clone()), operands),
        };
        let operands =
            operands.iter().map(|it| self.expression(it, scope)).collect::<Option<_>>()?;
        match function {
            Ok(callee) => self.enter(callee, operands),
            Err(function) => self.apply(function, operands),
        }
    }

    /// Values that share their parts can be vast as trees, so comparing takes fuel.
    fn equal(&mut self, a: &Value, b: &Value) -> Option<bool> {
        self.spend()?;
        let (these, those) = match (a, b) {
            (Value::Data(f, these), Value::Data(g, those)) if f == g => (these, those),
            (Value::Closure(f, these), Value::Closure(g, those)) if f == g => (these, those),
            (Value::Made(f, these), Value::Made(g, those)) if f == g => (these, those),
            _ => return Some(a.as_int().is_some() && a.as_int() == b.as_int()),
        };
        let same_length = these.len() == those.len();
        these
            .iter()
            .zip(&**those)
            .try_fold(same_length, |all, (a, b)| Some(all && self.equal(a, b)?))
    }

    pub(in crate::equiv) fn term(
        &mut self,
        logic: &Logic,
        term: Term,
        values: &mut Valuation,
    ) -> Option<Value> {
        if let Some(value) = values.get(&term) {
            return Some(value.clone());
        }
        let value = if let Some([condition, then, otherwise]) = logic.as_ite(term) {
            let holds = self.term(logic, condition, values)?.as_int()? != 0;
            self.term(logic, if holds { then } else { otherwise }, values)?
        } else {
            let operands = logic.operands(term);
            let operands =
                operands.iter().map(|&it| self.term(logic, it, values)).collect::<Option<_>>()?;
            self.operator(logic.op(term), operands)?
        };
        values.insert(term, value.clone());
        Some(value)
    }

    fn operator(&mut self, op: Op, mut operands: Vec<Value>) -> Option<Value> {
        let flag = |holds: bool| Value::Int(holds.into());
        match op {
            Op::Int(value) => Some(Value::Int(value)),
            Op::Primitive(Primitive::Eq) => self.equal(&operands[0], &operands[1]).map(flag),
            Op::Primitive(op) => self.enter(Callee::Primitive(op), operands),
            Op::Construct(it) => Some(Value::Data(it, operands.into())),
            Op::Is(it) => Some(flag(operands[0].matching(Pattern::Constructor(it)).is_some())),
            Op::Field(it, at) => {
                Some(operands[0].matching(Pattern::Constructor(it))?[at as usize].clone())
            }
            Op::Closure(callee) => Some(Value::Closure(callee, operands.into())),
            Op::Call(Target::Function(it)) => self.enter(Callee::Function(it), operands),
            Op::Call(Target::Unknown) => self.apply(operands.remove(0), operands),
            Op::Halts(target) => self.operator(Op::Call(target), operands).map(|_| flag(true)),
            Op::Variable(_) | Op::Ite | Op::Call(Target::Cut(_)) => None,
        }
    }
}
