//! A witness as source text, and its replay on the reference interpreter.

use std::rc::Rc;

use zarf_checker::rules;
use zarf_evidence::{RuleSet, Sources};
use zarf_isa::{ConstructorId, Ending, FunctionId, Inputs, Pattern, Program};
use zarf_semantics::big;

use super::witness::Step;
use super::{Expression, Lambda, Value};
use crate::equiv::Witness;
use crate::equiv::logic::Callee;
use crate::equiv::types::{Ty, declared, fields};

/// Writes the calls out, type-checks them and runs them. It is a witness only if they finish, and differ.
pub(super) fn replay(
    program: &Program,
    functions: [FunctionId; 2],
    arguments: &[Value],
    result: &Ty,
    steps: &[Step],
    fuel: u64,
) -> Option<Witness> {
    // Printing keeps the order of declarations, and gives names of their own to those that a module's user hides.
    let text = program.to_string();
    let renamed: Program = text.parse().ok()?;
    let exact = Writer::witness(program, &renamed, arguments, result, steps);
    let extended: Program = format!("{text}\n{}", exact.definitions.join("\n")).parse().ok()?;
    let run = |function: FunctionId| {
        let name = renamed[function].name.as_str();
        let call =
            exact.arguments.iter().fold(name.to_owned(), |call, it| format!("{call} ({it})"));
        let (name, values) = match &exact.observer {
            Some(observer) => (observer.as_str(), vec![call.as_str()]),
            None => (name, exact.arguments.iter().map(String::as_str).collect()),
        };
        let call = extended.with_call(&mut Sources::new(), name, &values).ok()?;
        rules::check(&call.for_checking, Default::default(), &RuleSet::mended()).ok()?;
        // The reference takes a step for each instruction, and the search only for each application.
        let options = zarf_semantics::Options::default().with_fuel(Some(fuel.saturating_mul(100)));
        let ending = big::run(&call.for_running, &Inputs::new(), &options).ending;
        if let Ending::Finished(value) = ending { Some(value) } else { None }
    };
    let results = [run(functions[0])?, run(functions[1])?];
    let shown = Writer::witness(program, program, arguments, result, steps);
    (results[0] != results[1])
        .then(|| Witness { results: results.map(|it| it.to_string()), ..shown })
}

struct Writer<'p> {
    program: &'p Program,
    /// The same declarations, under the names to write.
    names: &'p Program,
    definitions: Vec<String>,
    made: Vec<(Rc<Lambda>, String)>,
}

impl<'p> Writer<'p> {
    /// A witness, but for its results.
    fn witness(
        program: &'p Program,
        names: &'p Program,
        arguments: &[Value],
        result: &Ty,
        steps: &[Step],
    ) -> Witness {
        let mut writer = Writer { program, names, definitions: Vec::new(), made: Vec::new() };
        let arguments = arguments.iter().map(|it| writer.value(it)).collect();
        let observer = (!steps.is_empty()).then(|| {
            let (name, body) =
                (writer.unused("observe".to_owned()), writer.observation(steps, result, 0));
            writer
                .definitions
                .push(format!("fun {name} (x0 : {}) : Int = {body}", writer.ty(result)));
            name
        });
        Witness {
            arguments,
            definitions: writer.definitions,
            observer,
            results: Default::default(),
        }
    }

    fn unused(&self, mut name: String) -> String {
        while self.names.functions.iter().any(|it| *it.name == name) {
            name.push('\'');
        }
        name
    }

    fn ty(&self, ty: &Ty) -> String {
        self.names.show_type(&ty.written(), &[])
    }

    fn constructor(&self, constructor: ConstructorId) -> String {
        let data = declared(self.program, constructor).0;
        let at =
            self.program[data].constructors.iter().take_while(|&&it| it != constructor).count();
        self.names[self.names[data].constructors[at]].name.to_string()
    }

    fn value(&mut self, value: &Value) -> String {
        let (head, parts) = match value {
            Value::Int(value) => return value.to_string(),
            Value::Data(it, parts) | Value::Closure(Callee::Constructor(it), parts) => {
                (self.constructor(*it), parts)
            }
            Value::Closure(Callee::Primitive(op), parts) => (op.to_string(), parts),
            Value::Closure(Callee::Function(it), parts) => {
                (self.names[*it].name.to_string(), parts)
            }
            Value::Made(lambda, parts) => (self.function(lambda), parts),
        };
        applied(head, parts.iter().map(|it| self.value(it)))
    }

    fn function(&mut self, lambda: &Rc<Lambda>) -> String {
        if let Some((_, name)) = self.made.iter().find(|it| it.0 == *lambda) {
            return name.clone();
        }
        let name = self.unused(format!("argument{}", self.made.len() + 1));
        self.made.push((lambda.clone(), name.clone()));
        let parameters = lambda
            .parameters
            .iter()
            .enumerate()
            .map(|(at, ty)| format!(" (x{at} : {})", self.ty(ty)));
        let head =
            format!("fun {name}{} : {}", parameters.collect::<String>(), self.ty(&lambda.result));
        let body = self.body(&lambda.body, lambda.parameters.len());
        self.definitions.push(format!("{head} = {body}"));
        name
    }

    /// `bound` is the count of variables in scope.
    fn body(&mut self, expression: &Expression, bound: usize) -> String {
        let Expression::Case(at, pattern, sides) = expression else {
            return applied("result".to_owned(), [self.operand(expression)]);
        };
        let (pattern, inner) = self.pattern(*pattern, bound);
        let (then, otherwise) = (self.body(&sides[0], inner), self.body(&sides[1], bound));
        format!("case x{at} of {{ {pattern} => {then}  else => {otherwise} }}")
    }

    /// A pattern, and the count of variables in scope after it.
    fn pattern(&self, pattern: Pattern, bound: usize) -> (String, usize) {
        match pattern {
            Pattern::Literal(value) => (value.to_string(), bound),
            Pattern::Constructor(it) => {
                let inner = bound + self.program[it].arity();
                (applied(self.constructor(it), (bound..inner).map(|at| format!("x{at}"))), inner)
            }
        }
    }

    fn operand(&mut self, expression: &Expression) -> String {
        let (head, parts) = match expression {
            Expression::Constant(value) => return self.value(value),
            Expression::Variable(at) => return format!("x{at}"),
            Expression::Primitive(op, parts) => (op.to_string(), parts),
            Expression::Construct(it, parts) => (self.constructor(*it), parts),
            Expression::Apply(at, parts) => (format!("x{at}"), parts),
            Expression::Case(..) => unreachable!("a case is never an operand"),
        };
        applied(head, parts.iter().map(|it| self.operand(it)))
    }

    /// Follows steps from the variable `at`, of type `ty`, to an integer.
    fn observation(&mut self, steps: &[Step], ty: &Ty, at: usize) -> String {
        let (constructor, then) = match (steps.first(), ty) {
            (Some(Step::Apply(argument)), Ty::Arrow(_, to)) => {
                let call = applied(format!("x{at}"), [self.value(argument)]);
                return format!("let x{at} = {call} in {}", self.observation(&steps[1..], to, at));
            }
            (Some(&Step::Field(it, field)), Ty::Data(_, arguments)) => {
                let ty = &fields(self.program, it, arguments)[field];
                (it, self.observation(&steps[1..], ty, at + 1 + field))
            }
            (Some(&Step::Is(it)), _) => (it, "result 1".to_owned()),
            _ => return format!("result x{at}"),
        };
        let pattern = self.pattern(Pattern::Constructor(constructor), at + 1).0;
        format!("case x{at} of {{ {pattern} => {then}  else => result 0 }}")
    }
}

fn applied(head: String, operands: impl IntoIterator<Item = String>) -> String {
    operands.into_iter().fold(head, |text, it| {
        if it.contains(' ') { format!("{text} ({it})") } else { format!("{text} {it}") }
    })
}
