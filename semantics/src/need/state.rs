//! The state of a run by need, and its limits.

use zarf_isa::limits::{LAZY_NODES, LAZY_READING_STEPS, LAZY_SURE_NODES};
use zarf_isa::{
    BlockId, ConstructorId, Ending, Inputs, Ports, Primitive, Program, Run, Shape, Site,
};

use super::Rule;
use super::heap::{Address, Application, Heap, Reference, References, Value};
use crate::limits::Limits;
use crate::{Options, Outcome};

/// The heap's bytes at which it is first swept.
const FIRST_SWEEP: usize = 1 << 18;

/// `c`: what happens next.
#[derive(Clone, Debug)]
pub(super) enum Control {
    Program,
    /// An instruction, and Γ.
    Instruction(Site, Vec<Reference>),
    Apply(Application),
    Demand(Address),
    Return(Value),
    /// `main`'s value has been read.
    Final,
}

/// `k`: what waits for a value. Each `site` is the instruction that it works for.
#[derive(Clone, Debug)]
pub(super) enum Continuation {
    Case {
        site: Site,
        environment: Vec<Reference>,
    },
    Update(Address),
    /// They are `excess` if a function has taken some that came before them.
    Arguments {
        site: Site,
        arguments: References,
        is_excess: bool,
    },
    /// The operand that is `done`, if this is the second, and the one still `to_do`, if it is the first of two.
    Operands {
        site: Site,
        primitive: Primitive,
        done: Option<i32>,
        to_do: Option<Reference>,
    },
}

impl Continuation {
    fn references(&self) -> &[Reference] {
        match self {
            Continuation::Case { environment, .. } => environment,
            Continuation::Arguments { arguments, .. } => arguments,
            Continuation::Operands { to_do, .. } => to_do.as_slice(),
            Continuation::Update(_) => &[],
        }
    }

    fn bytes(&self) -> usize {
        // A list has room for up to twice its length.
        size_of::<Continuation>() + 2 * size_of_val(self.references())
    }
}

/// One node of `main`'s value.
#[derive(Clone, Copy, Debug)]
enum Node {
    Int(i32),
    Data(ConstructorId),
    Function,
}

#[derive(Debug)]
pub(super) struct State<'a> {
    pub(super) program: &'a Program,
    pub(super) heap: Heap,
    pub(super) stack: Vec<Continuation>,
    pub(super) control: Control,
    /// The instruction that the last rule was about, and the one to blame if none applies.
    pub(super) site: Site,
    pub(super) ports: Ports<'a>,
    pub(super) limits: Limits,
    stack_bytes: usize,
    next_sweep: usize,
    /// The nodes of `main`'s value so far, and the fields still to read, the next last.
    nodes: Vec<Node>,
    unread: Vec<Reference>,
    most_nodes: usize,
    /// The steps that reading may take if nothing else bounds its work, and the step that they count from.
    patience: Option<u64>,
    sure_at: u64,
}

impl<'a> State<'a> {
    pub(super) fn new(program: &'a Program, inputs: &'a Inputs, options: &Options) -> State<'a> {
        let nodes = Some(options.value_nodes).filter(|&it| it != zarf_isa::Value::MAX_NODES);
        State {
            program,
            heap: Heap::default(),
            stack: Vec::new(),
            control: Control::Program,
            site: Site { function: program.main, block: BlockId::BODY, position: 0 },
            ports: Ports::new(inputs),
            limits: Limits::new(options),
            stack_bytes: 0,
            next_sweep: FIRST_SWEEP,
            nodes: Vec::new(),
            unread: Vec::new(),
            most_nodes: nodes.unwrap_or(LAZY_NODES),
            patience: (nodes.is_none() && options.fuel.is_none()).then_some(LAZY_READING_STEPS),
            sure_at: 0,
        }
    }

    /// Uses one rule, or says how the run ends.
    pub(super) fn step(&mut self) -> Result<Rule, Ending> {
        if let Control::Final = self.control {
            return Err(Ending::Finished(self.value()));
        }
        if self.heap.bytes > self.next_sweep {
            self.next_sweep = FIRST_SWEEP + 2 * self.heap.sweep(self.roots()) + self.stack_bytes;
        }
        self.limits.stack = self.heap.bytes + self.stack_bytes + size_of_val(&self.unread[..]);
        self.limits.permit(self.ports.outputs().len())?;
        let control = std::mem::replace(&mut self.control, Control::Final);
        let (rule, next) = self.reduce(control)?;
        self.control = next;
        self.limits.count_step();
        Ok(rule)
    }

    pub(super) fn into_outcome(self, ending: Ending) -> Outcome {
        let site = (!matches!(ending, Ending::Finished(_))).then_some(self.site);
        Outcome { run: Run::new(ending, self.ports.into_outputs(), self.limits.steps()), site }
    }

    pub(super) fn push(&mut self, continuation: Continuation) {
        self.stack_bytes += continuation.bytes();
        self.stack.push(continuation);
    }

    pub(super) fn pop(&mut self) -> Option<Continuation> {
        self.stack.pop().inspect(|continuation| self.stack_bytes -= continuation.bytes())
    }

    fn roots(&self) -> Vec<Reference> {
        let mut roots = self.unread.clone();
        match &self.control {
            Control::Instruction(_, environment) => roots.extend(environment),
            Control::Apply(application) => roots.extend(application.references()),
            Control::Demand(address) => roots.push(Reference::Cell(*address)),
            Control::Return(value) => roots.extend(value.references()),
            Control::Program | Control::Final => {}
        }
        for continuation in &self.stack {
            roots.extend(continuation.references());
            if let Continuation::Update(address) = continuation {
                roots.push(Reference::Cell(*address));
            }
        }
        roots
    }

    /// Adds a node to `main`'s value, and gives the next to demand, if there is one within the limits.
    pub(super) fn read(&mut self, value: Value) -> Option<Reference> {
        self.nodes.push(match value {
            Value::Int(n) => Node::Int(n),
            Value::Closure(..) => Node::Function,
            Value::Data(constructor, fields) => {
                self.unread.extend(fields.into_iter().rev());
                Node::Data(constructor)
            }
        });
        if self.nodes.len() <= LAZY_SURE_NODES {
            self.sure_at = self.limits.steps();
        }
        let is_late = self.patience.is_some_and(|most| self.limits.steps() - self.sure_at > most);
        if is_late || self.nodes.len() >= self.most_nodes { None } else { self.unread.pop() }
    }

    fn value(&self) -> zarf_isa::Value {
        let (count, mut nodes) = (self.nodes.len().min(self.most_nodes), self.nodes.iter());
        zarf_isa::Value::read_up_to(count, 0, |_| match nodes.next() {
            Some(&Node::Int(n)) => Shape::Int(n),
            Some(&Node::Data(id)) => {
                Shape::Data(self.program[id].name.clone(), 0..self.program[id].arity() as u16)
            }
            _ => Shape::Function,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reading_with_no_other_bound_stops_at_the_first_late_node() {
        let text = "data S = S S  fun main : S = let rec s = S s in result s";
        let options = Options::default();
        let (sources, path) = (&mut zarf_evidence::Sources::new(), "test.zarf".as_ref());
        let program = zarf_isa::load(sources, path, text, &options.rules).unwrap();
        let inputs = Inputs::new();
        let patience = |options| State::new(&program, &inputs, &options).patience;
        assert_eq!(patience(options.clone()), Some(1 << 28));
        assert_eq!(patience(options.clone().with_fuel(Some(1))), None);
        assert_eq!(patience(options.clone().with_value_nodes(1)), None);

        // Each node after the first takes two steps: `lookup` and `read`.
        for (steps, nodes) in [(0, 65), (9, 69), (10, 70)] {
            let mut state = State::new(&program, &inputs, &options);
            state.patience = Some(steps);
            let ending = (0..1000).find_map(|_| state.step().err());
            assert!(matches!(ending, Some(Ending::Finished(it)) if it.nodes() == nodes), "{steps}");
        }
    }
}
