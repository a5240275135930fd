//! C♭ as text, in the paper's notation.

use super::{Expr, Function, Op, Type};
use crate::deeper;
use crate::low::Module;

/// Deeper lines are indented no further, so that the text stays linear in the program.
const MOST_INDENTATION: usize = 30;

struct Printer<'a> {
    module: &'a Module,
    text: String,
    indentation: usize,
}

fn name(ty: Type) -> &'static str {
    ["unit", "int32", "int64", "pointer"][ty as usize]
}

pub(crate) fn print(module: &Module, functions: &[Function]) -> String {
    let mut printer = Printer { module, text: String::new(), indentation: 0 };
    for global in &module.globals {
        let bytes = global.contents.len() * global.element.size() as usize;
        printer.put(&format!("let {} : pointer = global {bytes}\n", global.name));
    }
    for (function, source) in functions.iter().zip(&module.functions) {
        let locals = function.locals.iter().enumerate();
        let locals =
            Vec::from_iter(locals.map(|(number, it)| format!("ℓ{number}: {}", name(it.ty))));
        let (parameters, others) = locals.split_at(function.arity);
        let (parameters, others, result) =
            (parameters.join(", "), others.join(", "), name(function.body.ty));
        printer.put(&format!("let {} = λ({parameters})({others}) : {result}.", source.name));
        printer.block(&function.body);
        printer.put("\n");
    }
    printer.text
}

impl Printer<'_> {
    fn put(&mut self, text: &str) {
        self.text.push_str(text);
    }

    fn line(&mut self) {
        self.put(&format!("\n{}", "  ".repeat(self.indentation.min(MOST_INDENTATION))));
    }

    fn block(&mut self, expr: &Expr) {
        self.indentation += 1;
        self.steps(expr);
        self.indentation -= 1;
        self.line();
    }

    fn steps(&mut self, expr: &Expr) {
        if expr.op != Op::Sequence || expr.args.is_empty() {
            self.line();
            return self.expr(expr);
        }
        for (position, step) in expr.args.iter().enumerate() {
            self.put(if position > 0 { ";" } else { "" });
            deeper(|| self.steps(step));
        }
    }

    fn operand(&mut self, expr: &Expr) {
        let bare = expr.op == Op::Sequence
            || matches!(expr.op, Op::Const(_) | Op::Local(_) | Op::Global(_));
        self.put(if bare { "" } else { "(" });
        self.expr(expr);
        self.put(if bare { "" } else { ")" });
    }

    fn applied(&mut self, head: &str, args: &[Expr]) {
        self.put(head);
        for arg in args {
            self.put(" ");
            self.operand(arg);
        }
    }

    fn expr(&mut self, expr: &Expr) {
        let (args, module) = (&expr.args[..], self.module);
        deeper(|| match expr.op {
            Op::Const(value) => self.put(&value.to_string()),
            Op::Local(local) => self.put(&format!("ℓ{}", local.0)),
            Op::Global(id) => self.put(&module.globals[id.0].name),
            Op::Assign(local) => {
                self.put(&format!("ℓ{} := ", local.0));
                self.expr(&args[0]);
            }
            Op::Sequence if args.is_empty() => self.put("()"),
            Op::Sequence => {
                self.put("(");
                self.block(expr);
                self.put(")");
            }
            Op::If => {
                self.applied("if", &args[..1]);
                self.put(" then");
                self.block(&args[1]);
                self.put("else");
                self.block(&args[2]);
                self.put("end");
            }
            Op::For(local) => {
                self.put(&format!("for ℓ{} ∈ [", local.0));
                self.operand(&args[0]);
                self.applied(";", &args[1..2]);
                self.put(")");
                self.block(&args[2]);
                self.put("end");
            }
            Op::While => {
                self.applied("while", &args[..1]);
                self.block(&args[1]);
                self.put("end");
            }
            Op::Binary(operator) => {
                self.operand(&args[0]);
                self.applied(&format!(" {operator}"), &args[1..]);
            }
            Op::Call(id) if args.is_empty() => {
                self.put(&format!("{} ()", module.function(id).name))
            }
            Op::Call(id) => self.applied(&module.function(id).name, args),
            Op::Convert => self.applied(name(expr.ty), args),
            Op::Read(size) => self.applied(&format!("read{size}"), args),
            Op::Write(size) => self.applied(&format!("write{size}"), args),
            Op::Copy(size) => self.applied(&format!("memcpy{size}"), args),
            Op::Zero(size) => self.applied(&format!("zero{size}"), args),
            Op::New(size) => self.put(&format!("new {size}")),
            Op::Bound => self.applied("bound", args),
        });
    }
}
