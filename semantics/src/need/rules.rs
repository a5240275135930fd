//! One arm for each rule of call by need.

use std::cmp::Ordering::{Equal, Greater, Less};

use zarf_isa::{Atom, BlockId, End, Ending, Fault, Let, Pattern, Primitive, Recursion, Site, Var};

use super::Rule;
use super::heap::{Address, Application, Cell, Head, Reference, References, Value};
use super::state::{Continuation, Control, State};
use crate::Callee;

/// The rule that was used and what comes next, or why no rule could be.
type Reduced = Result<(Rule, Control), Ending>;

fn fault<T>(fault: Fault) -> Result<T, Ending> {
    Err(Ending::Fault(fault))
}

/// An integer needs no evaluation.
fn demand(reference: Reference) -> Control {
    match reference {
        Reference::Int(n) => Control::Return(Value::Int(n)),
        Reference::Cell(address) => Control::Demand(address),
    }
}

/// `Γ[x]`
fn look_up(environment: &[Reference], atom: Atom) -> Result<Reference, Ending> {
    match atom {
        Atom::Literal(n) => Ok(Reference::Int(n)),
        Atom::Var(x) => environment.get(x.index()).copied().ok_or(Ending::Fault(Fault::Stuck)),
    }
}

/// The right side of a `let`, in Γ.
fn delay(site: Site, binding: &Let, environment: &[Reference]) -> Result<Application, Ending> {
    let head = match binding.head {
        zarf_isa::Head::Function(id) => Head::Named(Callee::Function(id)),
        zarf_isa::Head::Constructor(id) => Head::Named(Callee::Constructor(id)),
        zarf_isa::Head::Primitive(primitive) => Head::Named(Callee::Primitive(primitive)),
        zarf_isa::Head::Literal(n) => Head::Reference(Reference::Int(n)),
        zarf_isa::Head::Var(x) => Head::Reference(look_up(environment, Atom::Var(x))?),
    };
    let arguments = binding.arguments.iter().map(|operand| look_up(environment, operand.atom));
    Ok(Application { site, head, arguments: arguments.collect::<Result<_, _>>()? })
}

impl State<'_> {
    /// `H, K, c → H′, K′, c′`
    pub(super) fn reduce(&mut self, control: Control) -> Reduced {
        match control {
            Control::Program => Ok((Rule::Program, Control::Instruction(self.site, Vec::new()))),
            Control::Instruction(site, environment) => self.instruction(site, environment),
            Control::Demand(address) => self.demanded(address),
            Control::Apply(application) => self.application(application),
            Control::Return(value) => self.returned(value),
            Control::Final => fault(Fault::Stuck),
        }
    }

    fn instruction(&mut self, site: Site, mut environment: Vec<Reference>) -> Reduced {
        self.site = site;
        let (block, position) = (&self.program[site.function][site.block], site.position as usize);
        let later = |lets: usize| Site { position: site.position + lets as u32, ..site };
        match (block.lets.get(position), &block.end) {
            (Some(&Let { recursion: Recursion::Opens(count), .. }), _) => {
                let group = &block.lets[position..][..count as usize];
                let cells =
                    Vec::from_iter(group.iter().map(|_| self.heap.allocate(Cell::Running(site))));
                environment.extend(cells.iter().copied().map(Reference::Cell));
                for (member, (binding, cell)) in group.iter().zip(cells).enumerate() {
                    self.heap
                        .replace(cell, Cell::Thunk(delay(later(member), binding, &environment)?));
                }
                Ok((Rule::LetRec, Control::Instruction(later(group.len()), environment)))
            }
            (Some(binding), _) if block.is_tail(position, Var(environment.len() as u32)) => {
                Ok((Rule::LetTail, Control::Apply(delay(site, binding, &environment)?)))
            }
            (Some(binding), _) => {
                let thunk = Cell::Thunk(delay(site, binding, &environment)?);
                environment.push(Reference::Cell(self.heap.allocate(thunk)));
                Ok((Rule::Let, Control::Instruction(later(1), environment)))
            }
            (None, End::Result { value, .. }) => {
                Ok((Rule::Result, demand(look_up(&environment, value.atom)?)))
            }
            (None, End::Case(case)) => {
                let scrutinee = look_up(&environment, case.scrutinee.atom)?;
                self.push(Continuation::Case { site, environment });
                Ok((Rule::Case, demand(scrutinee)))
            }
        }
    }

    fn demanded(&mut self, address: Address) -> Reduced {
        match self.heap.get(address).clone() {
            Cell::Value(value) => Ok((Rule::Lookup, Control::Return(value))),
            Cell::Thunk(application) => {
                self.site = application.site;
                self.heap.replace(address, Cell::Running(application.site));
                self.push(Continuation::Update(address));
                Ok((Rule::Force, Control::Apply(application)))
            }
            Cell::Running(site) => {
                self.site = site;
                fault(Fault::NeedsItself)
            }
            Cell::Free => fault(Fault::Stuck),
        }
    }

    fn application(&mut self, Application { site, head, mut arguments }: Application) -> Reduced {
        let callee = match head {
            Head::Named(callee) => callee,
            Head::Reference(head) if arguments.is_empty() => return Ok((Rule::Copy, demand(head))),
            Head::Reference(head) => {
                self.push(Continuation::Arguments { site, arguments, is_excess: false });
                return Ok((Rule::ApplyHead, demand(head)));
            }
        };
        let arity = match callee {
            Callee::Function(id) => self.program[id].parameters.len(),
            Callee::Constructor(id) => self.program[id].arity(),
            Callee::Primitive(primitive) => primitive.arity(),
        };
        let body = |function, arguments: References| {
            let start = Site { function, block: BlockId::BODY, position: 0 };
            Control::Instruction(start, arguments.into_vec())
        };
        match (callee, arguments.len().cmp(&arity)) {
            (_, Less) => Ok((Rule::Partial, Control::Return(Value::Closure(callee, arguments)))),
            (Callee::Constructor(id), Equal) => {
                Ok((Rule::Construct, Control::Return(Value::Data(id, arguments))))
            }
            (Callee::Function(id), Equal) => Ok((Rule::Call, body(id, arguments))),
            (Callee::Function(id), Greater) => {
                let excess = arguments.drain(arity..).collect();
                self.push(Continuation::Arguments { site, arguments: excess, is_excess: true });
                Ok((Rule::CallOver, body(id, arguments)))
            }
            (Callee::Primitive(primitive), Equal) => {
                let to_do = arguments.get(1).copied();
                self.push(Continuation::Operands { site, primitive, done: None, to_do });
                Ok((Rule::Primitive, demand(arguments[0])))
            }
            (Callee::Constructor(_), Greater) => fault(Fault::ApplyConstructor),
            (Callee::Primitive(_), Greater) => fault(Fault::OversaturatedPrimitive),
        }
    }

    fn returned(&mut self, value: Value) -> Reduced {
        match self.pop() {
            None => Ok((Rule::Read, self.read(value).map_or(Control::Final, demand))),
            Some(Continuation::Update(address)) => {
                if let Cell::Running(site) = self.heap.get(address) {
                    self.site = *site;
                }
                self.heap.replace(address, Cell::Value(value.clone()));
                Ok((Rule::Update, Control::Return(value)))
            }
            Some(Continuation::Case { site, environment }) => self.case(site, environment, value),
            Some(Continuation::Arguments { site, arguments: more, is_excess }) => {
                self.site = site;
                match value {
                    Value::Closure(callee, mut arguments) => {
                        arguments.extend(more);
                        let application =
                            Application { site, head: Head::Named(callee), arguments };
                        Ok((Rule::ApplyClosure, Control::Apply(application)))
                    }
                    _ if is_excess => fault(Fault::TooManyArguments),
                    Value::Int(_) => fault(Fault::ApplyInteger),
                    Value::Data(..) => fault(Fault::ApplyConstructor),
                }
            }
            Some(Continuation::Operands { site, primitive, done, to_do }) => {
                self.site = site;
                let Value::Int(n) = value else { return fault(Fault::PrimitiveOnObject) };
                let Some(second) = to_do else {
                    return self.operation(primitive, done.unwrap_or(n), n);
                };
                self.push(Continuation::Operands { site, primitive, done: Some(n), to_do: None });
                Ok((Rule::Operand, demand(second)))
            }
        }
    }

    /// A primitive on its first and its last operand, which may be the same one.
    fn operation(&mut self, primitive: Primitive, first: i32, last: i32) -> Reduced {
        let (rule, n) = match primitive {
            Primitive::Getint => {
                (Rule::Getint, self.ports.read(first).ok_or(Ending::InputExhausted(first))?)
            }
            Primitive::Putint => {
                self.ports.write(first, last);
                (Rule::Putint, last)
            }
            _ => {
                (Rule::Compute, primitive.compute(first, last).ok_or(Ending::Fault(Fault::Stuck))?)
            }
        };
        Ok((rule, Control::Return(Value::Int(n))))
    }

    fn case(&mut self, site: Site, mut environment: Vec<Reference>, value: Value) -> Reduced {
        self.site = site;
        let End::Case(case) = &self.program[site.function][site.block].end else {
            return fault(Fault::Stuck);
        };
        let start = |block| Site { block, position: 0, ..site };
        for branch in &case.branches {
            match (branch.pattern, &value) {
                (Pattern::Literal(m), Value::Int(n)) if m == *n => {
                    return Ok((
                        Rule::CaseLit,
                        Control::Instruction(start(branch.body), environment),
                    ));
                }
                (Pattern::Constructor(wanted), Value::Data(id, fields)) if wanted == *id => {
                    if branch.binders.len() != fields.len() {
                        return fault(Fault::Stuck);
                    }
                    environment.extend(fields);
                    return Ok((
                        Rule::CaseCon,
                        Control::Instruction(start(branch.body), environment),
                    ));
                }
                (Pattern::Literal(_), Value::Data(..)) => {
                    return fault(Fault::LiteralPatternOnData);
                }
                (Pattern::Constructor(_), Value::Int(_)) => {
                    return fault(Fault::ConstructorPatternOnInteger);
                }
                _ => {}
            }
        }
        match (value, case.otherwise) {
            (Value::Closure(..), _) => fault(Fault::CaseOnClosure),
            (_, Some(body)) => Ok((Rule::CaseElse, Control::Instruction(start(body), environment))),
            (Value::Int(_), None) => fault(Fault::NoBranchForInteger),
            (Value::Data(..), None) => fault(Fault::NoBranchForData),
        }
    }
}
