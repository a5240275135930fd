//! Control as it passes between blocks and between the languages, as in Figures 4 and 12.

use std::collections::VecDeque;

use zarf_evidence::Named;
use zarf_explorer::{Cell, Figure, Station, Tone};

use super::memory::{is_marked, word};
use crate::small::{Focus, Machine, Reduction, Rule};
use crate::syntax::{Brief, Expr, Operand, Register};
use crate::types::Head;

/// How many stations are shown.
const STATIONS: usize = 24;
/// How many steps before the first that is shown are looked at for them.
const LEAD: u64 = 500;
const SLOTS: usize = 4;
const LANES: [&str; 2] = ["F", "T"];

pub(super) struct Flow {
    stations: VecDeque<Station>,
    /// The block that each open component is in, unless it is still in its first sequence.
    blocks: Vec<Option<usize>>,
    first_shown: u64,
}

impl Flow {
    pub(super) fn new(program: &Expr, first_shown: u64) -> Flow {
        let start = (first_shown <= LEAD)
            .then(|| Station::new(0, "", Cell::new(Brief(program).to_string(), Tone::Good)));
        Flow { stations: VecDeque::from_iter(start), blocks: Vec::new(), first_shown }
    }

    pub(super) fn figure(&self) -> Figure {
        Figure::flow(LANES, self.stations.iter().cloned())
    }

    pub(super) fn follow(&mut self, machine: &Machine, reduction: &Reduction) {
        let way = match reduction.rule {
            Rule::Load => {
                self.blocks.push(None);
                "FT"
            }
            Rule::Halt => {
                self.blocks.pop();
                "halt"
            }
            Rule::Jmp | Rule::BnzTaken | Rule::Call | Rule::Ret => {
                self.blocks.pop();
                self.blocks.push(reduction.address);
                reduction.rule.name().trim_end_matches("-taken")
            }
            Rule::Import => "import",
            Rule::Imported => "return",
            Rule::Beta => "apply",
            _ => return,
        };
        if machine.steps + LEAD >= self.first_shown {
            self.stations.push_back(self.station(machine, reduction, way));
            self.stations.drain(..self.stations.len().saturating_sub(STATIONS));
        }
    }

    /// Where a step has led. As in the paper, a block that a translation made is grey.
    fn station(&self, machine: &Machine, reduction: &Reduction, way: &str) -> Station {
        if let Focus::F(expr) = &machine.focus {
            let station = Station::new(0, way, Cell::new(Brief(expr).to_string(), Tone::Good));
            let (Rule::Beta, Focus::F(call)) = (reduction.rule, &reduction.redex) else {
                return station;
            };
            let arguments =
                call.parts[1..].iter().map(|it| format!("{:.30}", Brief(it).to_string()));
            return station.with_note(arguments.collect::<Vec<_>>().join(", "));
        }
        let title = match self.blocks.last().copied().flatten() {
            Some(address) => {
                let cell = &machine.memory.heap[address];
                Cell::new(
                    format!("{}@{address}", cell.label),
                    if cell.is_wrapper { Tone::Muted } else { Tone::Notice },
                )
            }
            None => Cell::new("component", Tone::Notice),
        };
        Station::new(1, way, title).with_note(passed(machine, reduction))
    }
}

/// The registers that a jump hands on, and the top of the stack.
fn passed(machine: &Machine, reduction: &Reduction) -> String {
    let memory = &machine.memory;
    let demands = reduction.address.and_then(|address| memory.heap[address].ty.demands());
    let show = |it: &Operand, place| {
        format!("{}{:.24}", if is_marked(machine, place) { "↩" } else { "" }, word(it))
    };
    let register = |register: Register| {
        demands.as_ref()?.get(register)?;
        Some(format!(
            "{register} = {}; ",
            show(memory.registers[register.index()].as_ref()?, Head::Register(register))
        ))
    };
    let slots = memory
        .stack()
        .iter()
        .rev()
        .take(SLOTS)
        .enumerate()
        .map(|(at, it)| show(it, Head::Slot(at)) + " :: ");
    let parts =
        Register::ALL.into_iter().filter_map(register).chain(["stack ".to_owned()]).chain(slots);
    parts.collect::<String>() + if memory.stack().len() > SLOTS { "…" } else { "*" }
}
