//! A Zarf program as the OCaml that one would write for it, so that both run the same algorithm.
//!
//! Whatever has no effect and is used once is written in place, and a `case` on a comparison is an `if`.
//! Integers keep OCaml's 63 bits, and are cut to 32 only by `shr`, `ltu` and `putint`. That is
//! not Zarf's meaning for every program, so the benchmark compares the results.

use zarf_isa::{
    Atom, Block, BlockId, Case, ConstructorId, End, Fields, Function, FunctionId, Head, Let,
    Pattern, Primitive, Program, Type, Var,
};

/// The declarations, with `main` as `zarf_main ()`. They need `getint` and `putint`.
pub(super) fn translate(program: &Program) -> String {
    let pure = pure_functions(program);
    let function = |(id, function): (usize, &Function)| {
        let mut writer = Writer { program, function, pure: &pure, scope: Vec::new() };
        writer.function(id)
    };
    let functions = joined(program.functions.iter().enumerate().map(function), "\nand ");
    let main = program.main.0;
    format!("{}\nlet rec {functions}\nlet zarf_main = f{main}\n", data_types(program))
}

fn joined(parts: impl IntoIterator<Item = String>, between: &str) -> String {
    parts.into_iter().collect::<Vec<_>>().join(between)
}

fn variables(count: usize) -> impl Iterator<Item = String> {
    (0..count).map(|number| format!("'a{number}"))
}

fn applied(arguments: impl IntoIterator<Item = String>, data: usize) -> String {
    match joined(arguments, ", ") {
        none if none.is_empty() => format!("t{data}"),
        arguments => format!("({arguments}) t{data}"),
    }
}

fn type_text(ty: &Type) -> String {
    match ty {
        Type::Int(_) => "int".into(),
        Type::Variable(number) => format!("'a{number}"),
        Type::Data(data, arguments) => applied(arguments.iter().map(type_text), data.index()),
        Type::Arrow(from, to) => format!("({} -> {})", type_text(from), type_text(to)),
    }
}

fn data_types(program: &Program) -> String {
    let constructor = |&id: &ConstructorId| match &program[id].fields {
        Fields::Typed(_, fields) if !fields.is_empty() => {
            format!("C{} of {}", id.0, joined(fields.iter().map(|it| type_text(&it.ty)), " * "))
        }
        _ => format!("C{}", id.0),
    };
    let declarations = program.data.iter().enumerate().map(|(id, data)| {
        let constructors = joined(data.constructors.iter().map(constructor), " | ");
        format!("\nand {} = {constructors}", applied(variables(data.parameters), id))
    });
    format!("type none = unit{}", declarations.collect::<String>())
}

/// For each function, whether a call is sure to use no port, and not to ask for a collection.
fn pure_functions(program: &Program) -> Vec<bool> {
    let mut pure = vec![true; program.functions.len()];
    loop {
        let is_pure = |function: &Function| {
            function.blocks.iter().flat_map(|block| &block.lets).all(|it| has_no_effect(it, &pure))
        };
        let next: Vec<bool> = program.functions.iter().map(is_pure).collect();
        if next == pure {
            return pure;
        }
        pure = next;
    }
}

fn has_no_effect(binding: &Let, pure: &[bool]) -> bool {
    match binding.head {
        Head::Var(_) => binding.arguments.is_empty(),
        Head::Function(id) => pure[id.index()],
        Head::Primitive(primitive) => {
            !matches!(primitive, Primitive::Getint | Primitive::Putint | Primitive::Gc)
        }
        Head::Literal(_) | Head::Constructor(_) => true,
    }
}

/// How often a block's own instructions use a variable.
fn uses(block: &Block, var: Var) -> usize {
    let (End::Result { value: last, .. } | End::Case(Case { scrutinee: last, .. })) = &block.end;
    let operands = block.lets.iter().flat_map(|it| it.arguments.iter()).chain([last]);
    operands.filter(|it| it.atom == Atom::Var(var)).count()
        + block.lets.iter().filter(|it| it.head == Head::Var(var)).count()
}

fn is_used_below(function: &Function, block: &Block, var: Var) -> bool {
    let End::Case(case) = &block.end else { return false };
    let mut branches = case.bodies().map(|id| &function[id]);
    branches.any(|branch| uses(branch, var) > 0 || is_used_below(function, branch, var))
}

#[derive(Clone)]
enum Expression {
    Value(String),
    Comparison(String),
}

impl Expression {
    fn value(self) -> String {
        match self {
            Expression::Value(text) => text,
            Expression::Comparison(text) => format!("(Obj.magic {text} : int)"),
        }
    }
}

fn primitive(primitive: Primitive, arguments: &[String]) -> Expression {
    let (a, b) = (&arguments[0], &arguments[arguments.len() - 1]);
    let compare = |sign| Expression::Comparison(format!("(({a} : int) {sign} {b})"));
    let infix = |operator| Expression::Value(format!("({a} {operator} {b})"));
    let low = |word| format!("({word} land 0xFFFFFFFF)");
    match primitive {
        Primitive::Add => infix("+"),
        Primitive::Sub => infix("-"),
        Primitive::Mul => infix("*"),
        Primitive::Div => infix("/"),
        Primitive::Mod => infix("mod"),
        Primitive::And => infix("land"),
        Primitive::Or => infix("lor"),
        Primitive::Xor => infix("lxor"),
        Primitive::Shl => infix("lsl"),
        Primitive::Sra => infix("asr"),
        Primitive::Shr => Expression::Value(format!("({} lsr {b})", low(a))),
        Primitive::Eq => compare("="),
        Primitive::Ne => compare("<>"),
        Primitive::Lt => compare("<"),
        Primitive::Le => compare("<="),
        Primitive::Gt => compare(">"),
        Primitive::Ge => compare(">="),
        Primitive::Ltu => Expression::Comparison(format!("({} < {})", low(a), low(b))),
        Primitive::Not => Expression::Value(format!("({a} lxor (-1))")),
        Primitive::Gc => Expression::Value(format!("(Gc.minor (); {a})")),
        Primitive::Getint => Expression::Value(format!("(getint {a})")),
        Primitive::Putint => Expression::Value(format!("(putint {a} {b})")),
    }
}

fn constructed(id: ConstructorId, fields: &[String]) -> String {
    match fields {
        [] => format!("C{}", id.0),
        _ => format!("(C{} ({}))", id.0, fields.join(", ")),
    }
}

/// A primitive or a constructor, which may lack some of its arguments.
fn saturated(
    arity: usize,
    given: Vec<String>,
    make: impl Fn(&[String]) -> Expression,
) -> Expression {
    if given.len() == arity {
        return make(&given);
    }
    let names: Vec<String> = (0..arity).map(|number| format!("x{number}")).collect();
    let held = names.iter().zip(&given).map(|(name, value)| format!("{name} = {value}"));
    let held = joined(held.chain(["_ = ()".into()]), " and ");
    let (missing, body) = (names[given.len()..].join(" "), make(&names).value());
    Expression::Value(format!("(let {held} in fun {missing} -> {body})"))
}

struct Writer<'a> {
    program: &'a Program,
    function: &'a Function,
    pure: &'a [bool],
    /// What stands for each variable: its name, or what it is bound to.
    scope: Vec<Expression>,
}

impl Writer<'_> {
    fn function(&mut self, id: usize) -> String {
        let signature = self.function.signature.as_ref().expect("it is typed");
        let (parameters, types) = match signature.parameters.len() {
            0 => ("()".into(), "unit".into()),
            count => (
                self.bind(count).join(" "),
                joined(signature.parameters.iter().map(|it| type_text(&it.ty)), " -> "),
            ),
        };
        let all = joined(variables(signature.variables.len()).chain(["'z.".into()]), " ");
        let (result, body) = (type_text(&signature.result.ty), self.block(BlockId::BODY));
        format!("f{id} : {all} {types} -> {result} = fun {parameters} ->\n{body}")
    }

    fn bind(&mut self, count: usize) -> Vec<String> {
        let names: Vec<_> = (0..count).map(|at| format!("v{}", self.scope.len() + at)).collect();
        self.scope.extend(names.iter().cloned().map(Expression::Value));
        names
    }

    fn atom(&self, atom: Atom) -> Expression {
        match atom {
            Atom::Var(var) => self.scope[var.index()].clone(),
            Atom::Literal(value) => Expression::Value(format!("({value})")),
        }
    }

    fn application(&self, binding: &Let) -> Expression {
        let arguments: Vec<_> =
            binding.arguments.iter().map(|it| self.atom(it.atom).value()).collect();
        let callee = match binding.head {
            Head::Primitive(it) => {
                return saturated(it.arity(), arguments, |all| primitive(it, all));
            }
            Head::Constructor(id) => {
                let make = |all: &[String]| Expression::Value(constructed(id, all));
                return saturated(self.program[id].arity(), arguments, make);
            }
            Head::Function(FunctionId(id))
                if self.program[FunctionId(id)].parameters.is_empty() =>
            {
                format!("f{id} ()")
            }
            Head::Function(FunctionId(id)) => format!("f{id}"),
            Head::Var(var) => self.atom(Atom::Var(var)).value(),
            Head::Literal(value) => value.to_string(),
        };
        Expression::Value(format!("({callee} {})", arguments.join(" ")))
    }

    fn block(&mut self, id: BlockId) -> String {
        let (block, mut text) = (&self.function[id], String::new());
        for (position, binding) in block.lets.iter().enumerate() {
            let (var, value) = (Var(self.scope.len() as u32), self.application(binding));
            let is_used_once = uses(block, var) == 1 && !is_used_below(self.function, block, var);
            let is_last = position + 1 == block.lets.len();
            if is_used_once && (is_last || has_no_effect(binding, self.pure)) {
                self.scope.push(value);
            } else {
                text += &format!("let {} = {} in\n", self.bind(1)[0], value.value());
            }
        }
        text + &match &block.end {
            End::Result { value, .. } => self.atom(value.atom).value(),
            End::Case(case) => self.case(case),
        }
    }

    fn case(&mut self, case: &Case) -> String {
        let (scrutinee, bound) = (self.atom(case.scrutinee.atom), self.scope.len());
        let listed = case.branches.iter().map(|it| (Some(it.pattern), it.binders.len(), it.body));
        let arm = |(pattern, fields, body)| {
            let pattern = match pattern {
                Some(Pattern::Literal(value)) => format!("({value})"),
                Some(Pattern::Constructor(id)) => constructed(id, &self.bind(fields)),
                None => "_".into(),
            };
            let body = self.block(body);
            self.scope.truncate(bound);
            (pattern, body)
        };
        let arms: Vec<_> = listed.chain(case.otherwise.map(|it| (None, 0, it))).map(arm).collect();
        match (scrutinee, &arms[..]) {
            (Expression::Comparison(test), [(pattern, no), (_, yes)]) if pattern == "(0)" => {
                format!("(if {test} then ({yes}) else ({no}))")
            }
            (scrutinee, _) => {
                let arms = arms.iter().map(|(pattern, body)| format!("\n| {pattern} -> {body}"));
                format!("(match {} with{})", scrutinee.value(), arms.collect::<String>())
            }
        }
    }
}
