//! The wording of a trace by need. `#3` is a cell of the heap.

use zarf_evidence::{Named, Span, Step};
use zarf_isa::{Ending, Listing, Site};

use super::Rule;
use super::heap::{Application, Head, Reference, Value};
use super::state::{Continuation, Control, State};
use crate::trace::{name_of, span_of};

/// The most arguments, fields or members of a group that a step shows.
const SHOWN: usize = 8;

fn shown(head: &str, references: impl ExactSizeIterator<Item = Reference>) -> String {
    let more = if references.len() > SHOWN { " ..." } else { "" };
    let words = references.take(SHOWN).map(|reference| match reference {
        Reference::Int(n) => format!(" {n}"),
        Reference::Cell(address) => format!(" #{}", address.0),
    });
    format!("{head}{}{more}", String::from_iter(words)).trim_start().to_owned()
}

impl State<'_> {
    /// Takes a step, and tells from the controls before and after what it did.
    pub(super) fn narrated_step(&mut self, listing: &Listing) -> Result<Step, Ending> {
        let (depth, before) = (self.stack.len(), self.control(listing));
        let updated = match self.stack.last() {
            Some(Continuation::Update(address)) => address.0,
            _ => 0,
        };
        let rule = self.step()?;
        let text = match (rule, &self.control) {
            (Rule::Program, _) => {
                let main = &self.program[self.program.main];
                return Ok(Step::new(rule.name(), depth, main.span, format!("fun {}", main.name)));
            }
            (
                Rule::Let | Rule::LetRec,
                Control::Instruction(Site { position, .. }, environment),
            ) => {
                let count = (position - self.site.position) as usize;
                let cells = environment[environment.len() - count..].iter().copied();
                format!("{before}  -- {}", shown("makes", cells))
            }
            (Rule::CaseCon | Rule::CaseLit | Rule::CaseElse, _) => {
                format!("{}  -- matches {before}", listing.instruction(self.site))
            }
            (Rule::Force | Rule::Lookup, _) => format!("{before} is {}", self.control(listing)),
            (Rule::Update, _) => format!("#{updated} becomes {before}"),
            (Rule::Call | Rule::CallOver | Rule::Construct | Rule::Partial | Rule::Read, _) => {
                before
            }
            (
                Rule::Compute | Rule::Getint | Rule::Putint | Rule::Operand | Rule::ApplyClosure,
                _,
            ) => {
                format!(
                    "{}  -- gets {before}, {}",
                    listing.instruction(self.site),
                    self.next(listing)
                )
            }
            _ => format!("{before}  -- {}", self.next(listing)),
        };
        let is_placed = !matches!(rule, Rule::Read | Rule::Lookup);
        let span = if is_placed { span_of(self.program, self.site) } else { Span::NONE };
        Ok(Step::new(rule.name(), depth, span, text))
    }

    fn next(&self, listing: &Listing) -> String {
        let verb = match self.control {
            Control::Demand(_) => "demands",
            Control::Apply(_) => "applies",
            _ => "gives",
        };
        format!("{verb} {}", self.control(listing))
    }

    fn control(&self, listing: &Listing) -> String {
        match &self.control {
            Control::Program | Control::Final => String::new(),
            Control::Instruction(site, _) => listing.instruction(*site),
            Control::Demand(address) => format!("#{}", address.0),
            Control::Apply(application @ Application { head, .. }) => {
                let name = if let Head::Named(it) = head { name_of(self.program, *it) } else { "" };
                shown(name, Vec::from_iter(application.references()).into_iter())
            }
            Control::Return(Value::Int(n)) => n.to_string(),
            Control::Return(Value::Data(id, fields)) => {
                shown(&self.program[*id].name, fields.iter().copied())
            }
            Control::Return(Value::Closure(callee, held)) => {
                format!("<{}>", shown(name_of(self.program, *callee), held.iter().copied()))
            }
        }
    }
}
