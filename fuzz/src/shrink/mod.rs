//! Simpler programs. An edit need not keep a program well typed: the failure decides which edits stay.

mod declarations;
mod expressions;
mod prune;

use std::rc::Rc;

use zarf_checker::{Options, rules};
use zarf_evidence::RuleSet;
use zarf_isa::{Atom, End, Head, Inputs, Pattern, Primitive, Program, Type};

use crate::draft::{Dialect, Draft, each_part};

/// A simpler value, worked out when it is wanted.
pub(crate) type Simpler<T> = Box<dyn Fn() -> Option<T>>;

/// The edits to one program, as they are listed.
struct Edits {
    draft: Rc<Draft>,
    dialect: Dialect,
    list: Vec<Simpler<Program>>,
}

impl Edits {
    fn add(&mut self, edit: impl Fn(&mut Draft) -> Option<()> + 'static) {
        self.add_then(edit, Some);
    }

    /// Adds an edit, with more to do to the program that it gives.
    fn add_then(
        &mut self,
        edit: impl Fn(&mut Draft) -> Option<()> + 'static,
        then: impl Fn(Program) -> Option<Program> + 'static,
    ) {
        let (draft, dialect) = (Rc::clone(&self.draft), self.dialect);
        self.list.push(Box::new(move || {
            let mut draft = Draft::clone(&draft);
            edit(&mut draft)?;
            then(draft.finish(dialect)?)
        }));
    }
}

pub(crate) fn programs(program: &Program, lazy: bool, rules: &RuleSet) -> Vec<Simpler<Program>> {
    let draft = Rc::new(Draft::new(program));
    let mut edits =
        Edits { draft: Rc::clone(&draft), dialect: Dialect::of(rules), list: Vec::new() };
    let typing = rules::infer(program, Options::default().with_lazy(lazy), rules).ok();
    declarations::removals(&mut edits, &draft);
    expressions::cuts(&mut edits, &draft, typing.as_ref());
    expressions::simplifications(&mut edits, &draft);
    declarations::simplifications(&mut edits, &draft);
    edits.list
}

/// What shrinking lowers: instructions above all, then declarations, then whatever else there is to read.
pub(crate) fn program_size(program: &Program) -> u64 {
    let atom = |atom: Atom| if let Atom::Literal(n) = atom { integer_size(n) } else { 4 };
    let mut parts =
        program.data.iter().map(|data| data.parameters).sum::<usize>() + program.ports.len();
    let mut details = 0;
    for function in &program.functions {
        parts += function.parameters.len() + usize::from(function.signature.is_none());
        for block in &function.blocks {
            for binding in &block.lets {
                parts += binding.arguments.len()
                    + usize::from(binding.recursion != zarf_isa::Recursion::None);
                details += binding.arguments.iter().map(|it| atom(it.atom)).sum::<u64>();
                details += match binding.head {
                    Head::Literal(n) => integer_size(n),
                    Head::Primitive(primitive) => 4 + u64::from(primitive.id() > 1),
                    Head::Constructor(_) => 8,
                    Head::Var(_) | Head::Function(_) => 12,
                };
            }
            match &block.end {
                End::Result { value, .. } => details += atom(value.atom),
                End::Case(case) => {
                    parts += 1 + case.branches.len();
                    details += atom(case.scrutinee.atom);
                    for branch in &case.branches {
                        details += if let Pattern::Literal(n) = branch.pattern {
                            integer_size(n)
                        } else {
                            4
                        };
                    }
                }
            }
        }
    }
    for ty in Draft::new(program).types() {
        each_part(ty, &mut |part| parts += if matches!(part, Type::Int(_)) { 1 } else { 2 });
    }
    let declarations = program.functions.len() + program.data.len() + program.constructors.len();
    ((program.instructions() as u64) << 24)
        + ((declarations as u64) << 16)
        + ((parts as u64) << 8)
        + details
}

pub(crate) fn integer_size(n: i32) -> u64 {
    u64::from(32 - n.unsigned_abs().leading_zeros()) * 2 + u64::from(n < 0)
}

/// Integers nearer to zero.
fn integers(n: i32) -> impl Iterator<Item = i32> {
    [0, 1, n / 256, n / 2].into_iter().filter(move |&other| integer_size(other) < integer_size(n))
}

type Stream = (i32, Vec<i32>, Option<i32>);

pub(crate) fn inputs(inputs: &Inputs) -> Vec<Inputs> {
    let streams: Vec<Stream> =
        inputs.ports().map(|(port, words, idle)| (port, words.to_vec(), idle)).collect();
    let mut simpler = vec![Inputs::new()];
    for (position, (_, words, idle)) in streams.iter().enumerate() {
        let mut add = |edit: &dyn Fn(&mut Stream)| {
            let mut streams = streams.clone();
            edit(&mut streams[position]);
            simpler.push(join(streams));
        };
        add(&|stream| stream.1.clear());
        add(&|stream| stream.2 = None);
        idle.iter().copied().flat_map(integers).for_each(|n| add(&|stream| stream.2 = Some(n)));
        for (at, &word) in words.iter().enumerate() {
            add(&|stream| _ = stream.1.remove(at));
            integers(word).for_each(|n| add(&|stream| stream.1[at] = n));
        }
    }
    simpler
}

/// The program without one of its reads, and the inputs without that port's first word, so that later reads
/// get what they did.
pub(crate) fn reads(
    program: &Program,
    inputs: &Inputs,
    rules: &RuleSet,
) -> Vec<Simpler<(Program, Inputs)>> {
    let (draft, dialect) = (Rc::new(Draft::new(program)), Dialect::of(rules));
    let mut simpler: Vec<Simpler<_>> = Vec::new();
    for (at, expr) in draft.exprs.iter().enumerate() {
        for (position, bind) in expr.lets.iter().enumerate() {
            let (Head::Primitive(Primitive::Getint), &[Atom::Literal(read)]) =
                (bind.head, &bind.arguments[..])
            else {
                continue;
            };
            let rest = inputs.ports().map(|(port, words, idle)| {
                (port, words.iter().copied().skip(usize::from(port == read)).collect(), idle)
            });
            let (draft, rest) = (Rc::clone(&draft), join(rest.collect()));
            simpler.push(Box::new(move || {
                let mut draft = Draft::clone(&draft);
                expressions::drop_lets(&mut draft, at, position..position + 1, Atom::Literal(0))?;
                Some((draft.finish(dialect)?, rest.clone()))
            }));
        }
    }
    simpler
}

fn join(streams: Vec<Stream>) -> Inputs {
    let mut inputs = Inputs::new();
    for (port, words, idle) in streams {
        if !words.is_empty() {
            inputs.feed(port, words);
        }
        if let Some(word) = idle {
            inputs.set_idle(port, word);
        }
    }
    inputs
}

pub(crate) fn inputs_size(inputs: &Inputs) -> u64 {
    let stream = |(_, words, idle): (i32, &[i32], Option<i32>)| {
        1 + words.iter().chain(&idle).map(|&word| 1 + integer_size(word)).sum::<u64>()
    };
    inputs.ports().map(stream).sum()
}
