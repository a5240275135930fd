//! Comparing two first-order programs on all inputs.
//!
//! A context can only call the functions that a program gives it, with data, and look at the data that comes back. If no
//! call reads what another wrote, each call's result depends on its arguments alone. So one call of each function, with
//! unknown arguments, stands for every context.

use std::sync::mpsc;
use std::time::{Duration, Instant};

use z3::ast::{Ast, BV, Bool};

use super::symbolic::{Path, Possibility};
use crate::counted;
use crate::ending::{Fault, Stop};
use crate::fast::{Code, Machine, Value};
use crate::types::{Head, Ty};

/// The most nodes of a type, counted as a tree.
const LARGEST_TYPE: usize = 1000;
/// Z3 recurses over terms, which are as deep as a run is long. Only what is used is ever touched.
const STACK_BYTES: usize = 1 << 30;
/// How long past the deadline Z3 is waited for. It can overrun its own limit by far.
const GRACE: Duration = Duration::from_secs(1);
/// The most paths that do not end whose inputs are handed on.
const MOST_SUSPECTS: usize = 4;

/// A first-order type: no function takes a function, and no slot of the stack holds one or a `ref`.
#[derive(Clone, Debug)]
pub(super) enum Interface {
    Unit,
    Int,
    Tuple(Vec<Interface>),
    Fold(Box<Interface>),
    Function {
        parameters: Vec<Interface>,
        takes: Vec<Interface>,
        leaves: Vec<Interface>,
        result: Box<Interface>,
    },
}

impl Interface {
    /// Those of a program's result, and of the slots that it leaves.
    pub(super) fn of(ty: &Ty, stack: &Ty) -> Option<(Interface, Vec<Interface>)> {
        let (slots, mut room): (Vec<Ty>, _) = (stack.slots().cloned().collect(), LARGEST_TYPE);
        Some((Interface::new(ty, true, &mut room)?, Interface::each(&slots, false, &mut room)?))
    }

    fn each(types: &[Ty], may_call: bool, room: &mut usize) -> Option<Vec<Interface>> {
        types.iter().map(|ty| Interface::new(ty, may_call, room)).collect()
    }

    /// A `mu` that uses its variable has none, for that variable is no case here.
    fn new(ty: &Ty, may_call: bool, room: &mut usize) -> Option<Interface> {
        *room = room.checked_sub(1)?;
        Some(match ty.head() {
            Head::Unit => Interface::Unit,
            Head::Int => Interface::Int,
            Head::Tuple | Head::Box => {
                Interface::Tuple(Interface::each(ty.parts(), may_call, room)?)
            }
            Head::Mu => Interface::Fold(Box::new(Interface::new(&ty.parts()[0], may_call, room)?)),
            _ => {
                let arrow = ty.as_arrow().filter(|_| may_call)?;
                Interface::Function {
                    parameters: Interface::each(arrow.parameters, false, room)?,
                    takes: Interface::each(arrow.takes, false, room)?,
                    leaves: Interface::each(arrow.leaves, false, room)?,
                    result: Box::new(Interface::new(arrow.result, true, room)?),
                }
            }
        })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Limits {
    /// The most steps of each program on a path.
    pub(super) fuel: u64,
    /// The most forks on a path.
    pub(super) depth: usize,
    pub(super) paths: u64,
    pub(super) deadline: Instant,
}

pub(super) struct Findings {
    /// How many paths there are, if the programs agree on all. Otherwise, why that is not shown.
    pub(super) proof: Result<u64, String>,
    /// Inputs on which they differ, or one does not end.
    pub(super) suspects: Vec<Vec<i64>>,
}

/// Compares on a thread of its own, which has a deep stack and a Z3 context that ends with it.
pub(super) fn compare(
    programs: [Code; 2],
    interface: (Interface, Vec<Interface>),
    limits: Limits,
) -> Findings {
    let (sender, receiver) = mpsc::channel();
    let work = move || drop(sender.send(explore(&programs, &interface, limits)));
    let failure = match std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work) {
        Ok(thread) => match receiver
            .recv_timeout(limits.deadline.saturating_duration_since(Instant::now()) + GRACE)
        {
            Ok(findings) => {
                // Z3 must be done tidying up before the process can end.
                drop(thread.join());
                return findings;
            }
            Err(_) => "Z3 gave no answer in time".to_owned(),
        },
        Err(error) => format!("the prover could not start: {error}"),
    };
    Findings { proof: Err(failure), suspects: Vec::new() }
}

fn explore(
    programs: &[Code; 2],
    interface: &(Interface, Vec<Interface>),
    limits: Limits,
) -> Findings {
    let (mut path, mut paths) = (Path::first(limits.depth, limits.deadline), 0);
    let (mut gap, mut suspects, mut effects) = (None, Vec::new(), <[_; 2]>::default());
    loop {
        paths += 1;
        let mut outputs = |side: usize| {
            std::mem::swap(&mut path.effects, &mut effects[side]);
            let outputs = Observer::run(&programs[side], interface, &mut path, limits.fuel);
            std::mem::swap(&mut path.effects, &mut effects[side]);
            outputs
        };
        match outputs(0).and_then(|first| Ok((first, outputs(1)?))) {
            Ok((first, second)) => match differ(&path, &first, &second) {
                Possibility::Impossible => {}
                Possibility::Unknown => {
                    gap = Some("Z3 could not compare the results of a path".to_owned())
                }
                Possibility::Possible(inputs) => {
                    return Findings {
                        proof: Err("their results differ on a path".to_owned()),
                        suspects: vec![inputs],
                    };
                }
            },
            Err(_) if path.is_too_deep => {
                gap =
                    Some(format!("a path forks more than {}", counted(limits.depth as u64, "time")))
            }
            Err(_) => {
                gap = Some(format!("a path has no end within {}", counted(limits.fuel, "step")));
                if let Possibility::Possible(inputs) =
                    path.ask(&Bool::from_bool(true), Duration::MAX)
                {
                    suspects.push(inputs);
                }
            }
        }
        let is_late = Instant::now() > limits.deadline;
        let has_more = path.advance();
        if has_more && (paths >= limits.paths || suspects.len() >= MOST_SUSPECTS) {
            gap.get_or_insert_with(|| format!("there are more than {}", counted(paths, "path")));
        } else if is_late && (has_more || gap.is_some()) {
            gap = Some(format!("time ran out after {}", counted(paths, "path")));
        } else if has_more {
            continue;
        }
        if effects.iter().any(|it| it.carry_state()) {
            gap = Some("a function keeps state from one call to the next".to_owned());
        }
        return Findings { proof: gap.map_or(Ok(paths), Err), suspects };
    }
}

fn differ(path: &Path, first: &[BV], second: &[BV]) -> Possibility {
    let differences: Vec<Bool> = first.iter().zip(second).map(|(a, b)| a.eq(b).not()).collect();
    let any = Bool::or(&differences).simplify();
    if any.as_bool() == Some(false) {
        Possibility::Impossible
    } else {
        path.ask(&any, Duration::MAX)
    }
}

/// The one context that stands for all. It numbers its inputs as [the plain context](super::contexts) does its holes.
struct Observer<'a> {
    machine: Machine<'a, Path>,
    fuel: u64,
    inputs: usize,
    outputs: Vec<BV>,
}

impl Observer<'_> {
    fn run(
        code: &Code,
        (result, leaves): &(Interface, Vec<Interface>),
        path: &mut Path,
        fuel: u64,
    ) -> Result<Vec<BV>, Stop> {
        path.effects.start_call(0);
        let mut observer =
            Observer { machine: Machine::new(code, path), fuel, inputs: 0, outputs: Vec::new() };
        let value = observer.machine.value(fuel)?;
        observer.returned(value, result, leaves)?;
        Ok(observer.outputs)
    }

    fn returned(
        &mut self,
        value: Value,
        result: &Interface,
        leaves: &[Interface],
    ) -> Result<(), Stop> {
        for slot in leaves {
            let word = self.machine.stack.pop().ok_or(Fault::NoSlot)?;
            self.observe(word, slot)?;
        }
        self.observe(value, result)
    }

    fn observe(&mut self, value: Value, interface: &Interface) -> Result<(), Stop> {
        match (interface, value) {
            (Interface::Unit, Value::Unit) => {}
            (Interface::Int, _) => self.outputs.push(self.machine.oracle.term(value)?),
            (Interface::Tuple(fields), Value::Tuple(address)) => {
                let values = self.machine.heap.fields(address).to_vec();
                values
                    .into_iter()
                    .zip(fields)
                    .try_for_each(|(value, field)| self.observe(value, field))?;
            }
            (Interface::Fold(content), Value::Fold(address)) => {
                self.observe(self.machine.heap.fields(address)[0], content)?
            }
            (Interface::Function { parameters, takes, leaves, result }, _) => {
                let (arguments, slots) = (self.unknowns(parameters)?, self.unknowns(takes)?);
                self.machine.stack.extend(slots.into_iter().rev());
                self.machine.oracle.effects.start_call(self.machine.heap.top());
                let returned = self.machine.call(value, &arguments, self.fuel)?;
                self.returned(returned, result, leaves)?;
            }
            _ => return Err(Fault::Translation.into()),
        }
        Ok(())
    }

    fn unknowns(&mut self, data: &[Interface]) -> Result<Vec<Value>, Stop> {
        data.iter().map(|it| self.unknown(it)).collect()
    }

    fn unknown(&mut self, data: &Interface) -> Result<Value, Stop> {
        Ok(match data {
            Interface::Unit => Value::Unit,
            Interface::Int => {
                self.inputs += 1;
                self.machine.oracle.input(self.inputs - 1)?
            }
            Interface::Tuple(fields) => {
                let fields = self.unknowns(fields)?;
                Value::Tuple(self.machine.heap.allocate(&fields))
            }
            Interface::Fold(content) => {
                let content = self.unknown(content)?;
                Value::Fold(self.machine.heap.allocate(&[content]))
            }
            Interface::Function { .. } => unreachable!("data holds no function"),
        })
    }
}
