//! The paper's small-step machine: ⟨M | e⟩ ↦ ⟨M′ | e′⟩, by substitution.
//!
//! The evaluation context is kept as a list of frames, so that no step searches the whole term. Types are substituted
//! too, and the return marker is followed, so that every state can be [typed](safety) again.

mod assembly;
mod memory;
mod narrate;
pub(crate) mod safety;
mod substitute;
mod translate;

use std::ops::ControlFlow;

pub(crate) use memory::{Cell, Memory};
pub(crate) use translate::Translation;
use zarf_evidence::{Span, named};

use self::substitute::Substitution;
use crate::ending::{Answer, Fault, Run, Shape, Stop};
use crate::syntax::{Expr, Form, Import, Instruction, Op, Rewrite, Sequence};
use crate::types::{Head, Ty};

const MOST_FRAMES: usize = 1 << 21;

named! {
    /// A reduction rule.
    pub(crate) enum Rule {
        Arithmetic = "arith",
        If0Zero = "if0-zero",
        If0Other = "if0-other",
        Beta = "beta",
        Unfold = "unfold",
        Project = "pi",
        Load = "load",
        Aop = "aop",
        BnzTaken = "bnz-taken",
        BnzSkipped = "bnz-skipped",
        Mv = "mv",
        Ld = "ld",
        St = "st",
        Ralloc = "ralloc",
        Balloc = "balloc",
        Salloc = "salloc",
        Sfree = "sfree",
        Sld = "sld",
        Sst = "sst",
        Unpack = "unpack",
        UnfoldWord = "unfold-word",
        Protect = "protect",
        Import = "import",
        Imported = "imported",
        Jmp = "jmp",
        Call = "call",
        Ret = "ret",
        Halt = "halt",
    }
}

/// The instructions that are left of a sequence.
#[derive(Clone, Debug)]
pub(crate) struct Rest {
    sequence: Sequence,
    next: usize,
}

/// What is in the hole of the evaluation context.
#[derive(Clone, Debug)]
pub(crate) enum Focus {
    F(Expr),
    T(Rest),
}

/// One layer of the evaluation context.
#[derive(Debug)]
pub(crate) enum Frame {
    /// The next part of an expression is being evaluated, after these.
    Part { whole: Expr, done: Vec<Expr> },
    /// `FT[ty, leaves] [·]`
    Boundary { ty: Ty, leaves: Ty },
    /// `import … TF{[·]}; rest`. A slot marker counts from the top of the `hidden` words at the bottom of the stack.
    Import { import: Import, span: Span, rest: Rest, marker: Ty, hidden: usize },
}

/// A step that was taken.
#[derive(Clone, Debug)]
pub(crate) struct Reduction {
    pub(crate) rule: Rule,
    pub(crate) span: Span,
    pub(crate) redex: Focus,
    /// The block that it jumped to, or the tuple that it wrote to.
    pub(crate) address: Option<usize>,
    /// How many frames it left as they were.
    kept: usize,
}

pub(crate) struct Machine {
    pub(crate) memory: Memory,
    pub(crate) frames: Vec<Frame>,
    pub(crate) focus: Focus,
    /// Where the return address is. It is `out` in F.
    pub(crate) marker: Ty,
    pub(crate) steps: u64,
    /// The step that is being taken.
    current: Reduction,
}

impl Rest {
    fn of(sequence: Sequence) -> Rest {
        Rest { sequence, next: 0 }
    }

    pub(crate) fn instructions(&self) -> &[Instruction] {
        &self.sequence[self.next..]
    }
}

impl Machine {
    pub(crate) fn new(program: &Expr) -> Machine {
        let focus = Focus::F(program.clone());
        let current = Reduction {
            rule: Rule::Beta,
            span: program.span,
            redex: focus.clone(),
            address: None,
            kept: 0,
        };
        Machine {
            memory: Memory::default(),
            frames: Vec::new(),
            focus,
            marker: Ty::leaf(Head::Out),
            steps: 0,
            current,
        }
    }

    /// Runs to the end, and shows each step to a watcher.
    pub(crate) fn run(
        &mut self,
        fuel: Option<u64>,
        mut watch: impl FnMut(&mut Machine, &Reduction) -> ControlFlow<()>,
    ) -> Run {
        let ending = loop {
            if let Some(value) = self.find_redex() {
                break Ok(self.answer(value));
            }
            if fuel.is_some_and(|fuel| self.steps >= fuel) {
                break Err(Stop::OutOfFuel);
            }
            match self.reduce() {
                Ok(reduction) if watch(self, &reduction).is_continue() => {}
                Ok(_) => break Err(Stop::OutOfFuel),
                Err(stop) => break Err(stop),
            }
        };
        Run { ending, steps: self.steps, span: self.current.span }
    }

    fn answer(&self, value: Expr) -> Answer {
        let shape = |value: Expr| match value.form {
            Form::Unit => Shape::Unit,
            Form::Int(number) => Shape::Int(number),
            Form::Tuple => Shape::Tuple(value.parts.clone()),
            Form::Fold(_) => Shape::Fold(value.parts[0].clone()),
            _ => Shape::Opaque("<fun>"),
        };
        Answer::new(
            (value, shape),
            (self.memory.stack().iter().rev().cloned(), |word| self.memory.shape(word)),
        )
    }

    fn pop_frame(&mut self) -> Option<Frame> {
        let frame = self.frames.pop();
        self.current.kept = self.current.kept.min(self.frames.len());
        frame
    }

    /// Moves the hole to the next redex, or gives the value that the whole term is.
    fn find_redex(&mut self) -> Option<Expr> {
        self.current.kept = self.frames.len();
        while let Focus::F(expr) = &self.focus {
            let expr = expr.clone();
            let (whole, done) = if expr.is_value {
                match self.frames.last() {
                    None => return Some(expr),
                    Some(Frame::Part { .. }) => {}
                    Some(_) => break,
                }
                let Some(Frame::Part { whole, mut done }) = self.pop_frame() else { break };
                done.push(expr);
                (whole, done)
            } else {
                (expr, Vec::new())
            };
            let evaluated = match whole.form {
                Form::Lambda(_) => 0,
                Form::If0 => 1,
                _ => whole.parts.len(),
            };
            if done.len() < evaluated {
                self.focus = Focus::F(whole.parts[done.len()].clone());
                self.frames.push(Frame::Part { whole, done });
                continue;
            }
            let (form, mut parts) = (whole.form.clone(), done);
            parts.extend_from_slice(&whole.parts[evaluated..]);
            if !matches!(
                form,
                Form::Unit | Form::Int(_) | Form::Lambda(_) | Form::Fold(_) | Form::Tuple
            ) {
                self.focus = Focus::F(Expr::new(form, parts, whole.span));
                break;
            }
            self.focus = Focus::F(Expr::value(form, parts, whole.span));
        }
        None
    }

    fn reduce(&mut self) -> Result<Reduction, Stop> {
        if self.frames.len() > MOST_FRAMES {
            return Err(Stop::OutOfMemory("the evaluation context"));
        }
        (self.current.redex, self.current.address) = (self.focus.clone(), None);
        self.current.rule = match self.focus.clone() {
            Focus::F(value) if value.is_value => self.finish_import(&value)?,
            Focus::F(redex) => {
                self.current.span = redex.span;
                self.contract(&redex)?
            }
            Focus::T(Rest { sequence, next }) => {
                self.current.span = sequence[next].span;
                self.execute(
                    &sequence[next].op,
                    Rest { sequence: sequence.clone(), next: next + 1 },
                )?
            }
        };
        self.steps += 1;
        Ok(self.current.clone())
    }

    /// The reductions of F, whose operands are values by now.
    fn contract(&mut self, redex: &Expr) -> Result<Rule, Stop> {
        let parts = &redex.parts[..];
        let int = |part: &Expr| {
            if let Form::Int(number) = part.form { Ok(number) } else { Err(Fault::NotInteger) }
        };
        let (rule, result) = match &redex.form {
            Form::Arithmetic(how) => {
                let number = how.compute(int(&parts[0])?, int(&parts[1])?);
                (Rule::Arithmetic, Expr::value(Form::Int(number), Vec::new(), redex.span))
            }
            Form::If0 if int(&parts[0])? == 0 => (Rule::If0Zero, parts[1].clone()),
            Form::If0 => (Rule::If0Other, parts[2].clone()),
            Form::Apply => (Rule::Beta, self.beta(&parts[0], &parts[1..])?),
            Form::Unfold if matches!(parts[0].form, Form::Fold(_)) => {
                (Rule::Unfold, parts[0].parts[0].clone())
            }
            Form::Unfold => return Err(Fault::NotFolded.into()),
            Form::Project(index) => {
                let field =
                    parts[0].parts.get(*index).filter(|_| matches!(parts[0].form, Form::Tuple));
                (Rule::Project, field.ok_or(Fault::NoField)?.clone())
            }
            Form::Boundary(boundary) => return self.load(boundary).map(|()| Rule::Load),
            _ => return Err(Fault::Unbound.into()),
        };
        self.focus = Focus::F(result);
        Ok(rule)
    }

    fn beta(&mut self, function: &Expr, arguments: &[Expr]) -> Result<Expr, Fault> {
        let Form::Lambda(lambda) = &function.form else { return Err(Fault::NotFunction) };
        if lambda.parameters.len() != arguments.len() {
            return Err(Fault::Arity);
        }
        let mut substitution = Substitution::default();
        for ((name, _), argument) in lambda.parameters.iter().zip(arguments) {
            substitution.values.bind(*name, Some(argument.clone()));
        }
        if lambda.has_prefixes {
            substitution
                .types
                .push((lambda.tail, self.memory.stack_type_below(lambda.takes.len())));
        }
        Ok(substitution.expr(&function.parts[0]))
    }

    /// The instruction that is next, if T is running.
    pub(crate) fn next_op(focus: &Focus) -> Option<&Op> {
        if let Focus::T(rest) = focus { rest.instructions().first().map(|it| &it.op) } else { None }
    }
}
