//! The wording of traces.

use std::fmt::Write;

use zarf_evidence::{Named, Span, Step};
use zarf_isa::{End, FunctionId, Listing, Program, Site, Var};

use crate::{Callee, Value};

/// The most nodes of a value, and the most values, that a step shows.
const SHOWN_NODES: usize = 9;
const SHOWN_VALUES: usize = 8;

/// What a step did.
#[derive(Clone, Copy)]
pub(crate) enum Effect<'a> {
    /// The run began.
    Started,
    /// A `let` bound this variable.
    Bound(Var, &'a Value),
    /// A function was entered with these arguments.
    Called(FunctionId, &'a [Value]),
    /// A value was matched.
    Matched(&'a Value),
    /// A value was returned.
    Returned(&'a Value),
}

/// One use of a rule, before anything is made of it.
#[derive(Clone, Copy)]
pub(crate) struct Event<'a, R> {
    pub(crate) rule: R,
    pub(crate) site: Site,
    /// Whether the step gave a returned closure the arguments that the `let` at `site` left over.
    pub(crate) is_rest: bool,
    pub(crate) depth: usize,
    pub(crate) effect: Effect<'a>,
}

pub(crate) struct Narrator<'a> {
    program: &'a Program,
    listing: Listing<'a>,
}

impl<'a> Narrator<'a> {
    pub(crate) fn new(program: &'a Program) -> Narrator<'a> {
        Narrator { program, listing: Listing::new(program) }
    }

    pub(crate) fn step(&self, event: Event<impl Named>) -> Step {
        let Event { rule, site, is_rest, depth, effect } = event;
        let did = match effect {
            Effect::Started => {
                let main = &self.program[site.function];
                return Step::new(rule.name(), depth, main.span, format!("fun {}", main.name));
            }
            Effect::Bound(variable, value) => {
                format!("{} = {}", self.listing.variable(site, variable), self.value(value))
            }
            Effect::Called(function, arguments) => {
                format!("calls {}", self.application(Callee::Function(function), arguments))
            }
            Effect::Matched(value) => format!("matches {}", self.value(value)),
            Effect::Returned(value) => format!("gives {}", self.value(value)),
        };
        let rest = if is_rest { "with the arguments left over, " } else { "" };
        let text = format!("{}  -- {rest}{did}", self.listing.instruction(site));
        Step::new(rule.name(), depth, span_of(self.program, site), text)
    }

    fn value(&self, value: &Value) -> String {
        match value {
            Value::Closure(closure) => {
                format!("<{}>", self.application(closure.head(), closure.values()))
            }
            _ => value.show(self.program, SHOWN_NODES).to_string(),
        }
    }

    fn application(&self, callee: Callee, arguments: &[Value]) -> String {
        let mut text = name_of(self.program, callee).to_owned();
        for argument in arguments.iter().take(SHOWN_VALUES) {
            let shown = argument.show(self.program, SHOWN_NODES);
            let _ = match argument {
                Value::Closure(closure) => {
                    let more = if closure.values().is_empty() { "" } else { " ..." };
                    write!(text, " <{}{more}>", name_of(self.program, closure.head()))
                }
                Value::Data(data) if !data.values().is_empty() => write!(text, " ({shown})"),
                _ => write!(text, " {shown}"),
            };
        }
        text + if arguments.len() > SHOWN_VALUES { " ..." } else { "" }
    }
}

/// The text of the instruction at a site.
pub(crate) fn span_of(program: &Program, site: Site) -> Span {
    let block = &program[site.function][site.block];
    match (block.lets.get(site.position as usize), &block.end) {
        (Some(binding), _) => binding.span,
        (None, End::Result { span, .. }) => *span,
        (None, End::Case(case)) => case.span,
    }
}

pub(crate) fn name_of(program: &Program, callee: Callee) -> &str {
    match callee {
        Callee::Function(function) => &program[function].name,
        Callee::Constructor(constructor) => &program[constructor].name,
        Callee::Primitive(primitive) => primitive.name(),
    }
}
