//! A program as a JSON syntax tree.

use serde_json::{Value, json};
use zarf_evidence::Named;
use zarf_isa::{
    Annotation, Atom, BlockId, Constructor, End, Fields, FunctionId, Head, Listing, Name, Pattern,
    Program, Recursion, Site, Type, Var,
};

/// One line. The program's functions and constructors must have distinct names, as after printing and parsing.
pub(crate) fn tree(program: &Program) -> String {
    let data = program.data.iter().map(|data| {
        json!({ "name": &*data.name, "parameters": names(&data.variables[..data.parameters]) })
    });
    let constructors = program.constructors.iter().map(|it| constructor(program, it));
    let listing = Listing::new(program);
    let functions = (0..program.functions.len() as u32).map(FunctionId);
    let functions =
        functions.map(|function| Writer { program, listing: &listing, function }.function());
    format!(
        r#"{{"data":{},"constructors":{},"functions":[{}]}}"#,
        Value::from_iter(data),
        Value::from_iter(constructors),
        Vec::from_iter(functions).join(",")
    )
}

fn names(names: &[Name]) -> Vec<&str> {
    names.iter().map(Name::as_str).collect()
}

fn constructor(program: &Program, constructor: &Constructor) -> Value {
    let (data, fields) = match &constructor.fields {
        Fields::Typed(id, fields) => {
            (json!(&*program[*id].name), types(program, fields, &program[*id].variables))
        }
        Fields::Untyped(_) => (Value::Null, Value::Null),
    };
    json!({ "name": &*constructor.name, "arity": constructor.arity(), "data": data, "fields": fields })
}

fn types(program: &Program, written: &[Annotation], variables: &[Name]) -> Value {
    written.iter().map(|it| ty(program, &it.ty, variables)).collect()
}

fn ty(program: &Program, written: &Type, variables: &[Name]) -> Value {
    let part = |part| ty(program, part, variables);
    match written {
        Type::Int(_) => json!({ "kind": "int" }),
        Type::Variable(_) => {
            json!({ "kind": "variable", "name": program.show_type(written, variables) })
        }
        Type::Data(id, arguments) => {
            let arguments = Value::from_iter(arguments.iter().map(part));
            json!({ "kind": "data", "name": &*program[*id].name, "arguments": arguments })
        }
        Type::Arrow(from, to) => json!({ "kind": "arrow", "from": part(from), "to": part(to) }),
    }
}

struct Writer<'a> {
    program: &'a Program,
    listing: &'a Listing<'a>,
    function: FunctionId,
}

/// What is still to be written. Expressions nest as deep as a program likes, so they are written with no recursion.
enum Piece {
    Text(String),
    /// A block, and how many variables are bound at its start.
    Expression(BlockId, usize),
}

/// An object with more fields to come.
fn unclosed(object: Value) -> String {
    let mut text = object.to_string();
    text.pop();
    text
}

impl Writer<'_> {
    fn function(&self) -> String {
        let (program, code) = (self.program, &self.program[self.function]);
        let signature = code.signature.as_ref().map(|it| {
            let parameters = types(program, &it.parameters, &it.variables);
            json!({ "parameters": parameters, "result": ty(program, &it.result.ty, &it.variables) })
        });
        let parameters = self.variables(BlockId::BODY, 0..code.parameters.len());
        let heading =
            json!({ "name": &*code.name, "parameters": parameters, "signature": signature });
        let mut text = unclosed(heading) + r#","body":"#;
        let mut pending = vec![Piece::Expression(BlockId::BODY, code.parameters.len())];
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(next) => text += &next,
                Piece::Expression(block, bound) => {
                    pending.extend(self.expression(block, bound).into_iter().rev())
                }
            }
        }
        text + "}"
    }

    fn expression(&self, id: BlockId, bound: usize) -> Vec<Piece> {
        let block = &self.program[self.function][id];
        let lets = block.lets.iter().zip(bound..).map(|(binding, number)| {
            json!({
                "name": self.variable(id, number),
                "rec": binding.recursion != Recursion::None,
                "head": self.head(id, binding.head),
                "arguments": Value::from_iter(binding.arguments.iter().map(|it| self.atom(id, it.atom))),
            })
        });
        let (lets, bound) = (Value::from_iter(lets), bound + block.lets.len());
        let case = match &block.end {
            End::Case(case) => case,
            End::Result { value, .. } => {
                let whole = json!({ "lets": lets, "result": self.atom(id, value.atom) });
                return vec![Piece::Text(whole.to_string())];
            }
        };
        let opening = json!({ "lets": lets, "case": self.atom(id, case.scrutinee.atom) });
        let mut pieces = vec![Piece::Text(unclosed(opening) + r#","branches":["#)];
        for (position, branch) in case.branches.iter().enumerate() {
            let pattern = match branch.pattern {
                Pattern::Literal(number) => json!(number),
                Pattern::Constructor(made) => json!(&*self.program[made].name),
            };
            let inner = bound + branch.binders.len();
            let opening =
                json!({ "pattern": pattern, "binders": self.variables(branch.body, bound..inner) });
            let comma = if position == 0 { "" } else { "," };
            pieces.push(Piece::Text(format!(r#"{comma}{},"body":"#, unclosed(opening))));
            pieces.extend([Piece::Expression(branch.body, inner), Piece::Text("}".into())]);
        }
        pieces.push(Piece::Text(r#"],"else":"#.into()));
        pieces.push(
            case.otherwise.map_or(Piece::Text("null".into()), |it| Piece::Expression(it, bound)),
        );
        pieces.push(Piece::Text("}".into()));
        pieces
    }

    fn head(&self, block: BlockId, head: Head) -> Value {
        let (kind, name) = match head {
            Head::Literal(value) => return json!({ "kind": "int", "value": value }),
            Head::Var(var) => ("variable", self.variable(block, var.index())),
            Head::Function(id) => ("function", self.program[id].name.as_str()),
            Head::Constructor(id) => ("constructor", self.program[id].name.as_str()),
            Head::Primitive(primitive) => ("primitive", primitive.name()),
        };
        json!({ "kind": kind, "name": name })
    }

    fn atom(&self, block: BlockId, atom: Atom) -> Value {
        match atom {
            Atom::Var(var) => self.variable(block, var.index()).into(),
            Atom::Literal(value) => value.into(),
        }
    }

    fn variables(&self, block: BlockId, numbers: std::ops::Range<usize>) -> Vec<&str> {
        numbers.map(|number| self.variable(block, number)).collect()
    }

    fn variable(&self, block: BlockId, number: usize) -> &str {
        self.listing
            .variable(Site { function: self.function, block, position: 0 }, Var(number as u32))
    }
}
