//! Steps for people to read.

use zarf_evidence::{Named, Span, Step};
use zarf_isa::word::{Opcode, Source};

use super::code::{Op, Operand};
use super::fetch::Cursor;
use super::{Callee, Machine, State};

/// A value in a step is cut short after this many nodes.
const SHOWN_NODES: usize = 8;

/// A step is named after the first of these states that it visits.
const TITLES: [State; 12] = [
    State::Return,
    State::Call,
    State::TailCall,
    State::Else,
    State::LiteralPattern,
    State::ConstructorPattern,
    State::MakeData,
    State::MakeClosure,
    State::Input,
    State::Output,
    State::Alu,
    State::Bind,
];

impl Machine<'_> {
    /// Executes one instruction and describes it, unless the run has ended. `span` gives the source text
    /// of the instruction at a word.
    ///
    /// The step's rule is the name of the state that says most about it, or else the verdict that it led to.
    pub fn step_traced(&mut self, span: impl FnOnce(usize) -> Span) -> Option<Step> {
        let word = self.word().filter(|_| self.ending.is_none())?;
        let (before, depth) = (self.registers, self.depth - 1);
        let (steps, cycles, collections) = (self.steps, self.cycles, self.collections());
        let definition = self.code.places[before.pc.index()].definition as usize;
        let mut text =
            format!("word {word} in {}: {}", self.binary.name(definition), self.describe(word));

        let mut title = None;
        self.step_observed(|state, _| title = title.or(TITLES.contains(&state).then_some(state)));
        if self.steps == steps {
            return None;
        }
        let is_bound = !matches!(title, None | Some(State::Return | State::Call | State::TailCall))
            && self.code.instructions[before.pc.index()].op.is_let();
        if is_bound {
            let slot = self.code.instructions[before.pc.index()].top;
            text += &format!(
                " = {}",
                self.value_up_to(SHOWN_NODES, self.stack.words[before.bp + slot as usize])
            );
        }
        let collected = if self.collections() > collections { ", with a collection" } else { "" };
        text += &format!("  [{} cycles{collected}]", self.cycles - cycles);
        let rule = title.map(State::name).or(self.ending().map(|ending| ending.verdict()))?;
        Some(Step::new(rule, depth, span(word), text))
    }

    /// The next instruction, with the values of its operands.
    fn describe(&self, word: usize) -> String {
        let op = self.code.instructions[self.registers.pc.index()].op;
        let fetched = Cursor { words: self.binary.image(), at: word }.instruction();
        let Some(fetched) = fetched.filter(|_| !matches!(op, Op::Fault(_))) else {
            return format!("{:#010x}", self.binary.image()[word]);
        };
        let mut text = String::from(match fetched.opcode {
            Opcode::Let => "let",
            Opcode::Case => "case",
            _ => "result",
        });
        if fetched.operand.source == Some(Source::Itable) {
            text += &match Callee::from_id(fetched.operand.index as u32) {
                Callee::Primitive(primitive) => format!(" {primitive}"),
                Callee::Definition(definition) => format!(" {}", self.binary.name(definition)),
            };
        }
        for operand in op.operands(&self.code) {
            let value = match operand {
                Operand::Literal(value) => value.to_string(),
                Operand::Slot(slot) => {
                    let word = self.stack.words[self.registers.bp + slot as usize];
                    self.value_up_to(SHOWN_NODES, word).to_string()
                }
            };
            text += &if value.contains(' ') { format!(" ({value})") } else { format!(" {value}") };
        }
        text
    }
}

impl Op {
    fn is_let(self) -> bool {
        !matches!(self, Op::Result(_) | Op::Case { .. } | Op::If { .. } | Op::Switch { .. })
    }

    /// What it reads, in the order of its words.
    fn operands(self, code: &super::code::Code) -> Vec<Operand> {
        match self {
            Op::Copy(value) | Op::Result(value) | Op::Case { scrutinee: value, .. } => vec![value],
            Op::If { scrutinee, .. } | Op::Switch { scrutinee, .. } => {
                vec![Operand::Slot(scrutinee)]
            }
            Op::Apply { closure, arguments, .. } => {
                [&[Operand::Slot(closure)], code.operands(arguments)].concat()
            }
            Op::Enter { arguments, .. }
            | Op::Call { arguments, .. }
            | Op::TailCall { arguments, .. }
            | Op::Construct { arguments, .. } => code.operands(arguments).to_vec(),
            _ => self.arithmetic().map(|(_, operands)| operands.to_vec()).unwrap_or_default(),
        }
    }
}
