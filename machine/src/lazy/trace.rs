//! Moves for people to read.

use zarf_evidence::{Named, Span, Step};
use zarf_isa::Ending;

use super::code::{Op, Pc};
use super::memory::Continuation;
use super::{Machine, State};

/// A move is named after the earliest in this list of the states that it visits.
const TITLES: [State; 21] = [
    State::OpenThunk,
    State::Update,
    State::Reserve,
    State::Call,
    State::TailCall,
    State::Else,
    State::LiteralPattern,
    State::ConstructorPattern,
    State::MakeThunk,
    State::MakeData,
    State::MakeClosure,
    State::Input,
    State::Output,
    State::Alu,
    State::PushCase,
    State::PushPrimitive,
    State::PushArgument,
    State::OpenClosure,
    State::Leave,
    State::Bind,
    State::LookUp,
];

impl Machine<'_> {
    /// Makes one move and describes it, unless the run has ended or has no fuel for it. `span` gives the
    /// source text of the instruction at a word.
    ///
    /// The step's rule is the name of the state that says most about it, or else the verdict that it led
    /// to, or `read` when `main`'s value is read on. Its depth is the height of the continuation stack.
    pub fn step_traced(&mut self, span: impl FnOnce(usize) -> Span) -> Option<Step> {
        self.ending.is_none().then_some(())?;
        let (pc, bp, depth) = (self.pc, self.memory.at.bp, self.memory.at.height);
        let (cycles, collections) = (self.cycles, self.collections);
        let (is_instruction, mut text) = (self.evaluating.is_none(), self.describe());

        let mut title = TITLES.len();
        self.step_observed(&mut |state, _| {
            title = TITLES[..title].iter().position(|&it| it == state).unwrap_or(title);
        });
        let rule = match (TITLES.get(title), &self.ending) {
            (_, Some(Ending::OutOfFuel)) => return None,
            (_, Some(ending)) => ending.verdict(),
            (Some(state), None) => state.name(),
            (None, None) => "read",
        };
        if self.ending.is_none() {
            text += &self.outcome(is_instruction.then_some((pc, bp)), TITLES.get(title));
        }
        let collected = if self.collections > collections { ", with a collection" } else { "" };
        text += &format!("  [{} cycles{collected}]", self.cycles - cycles);
        let place = if is_instruction { pc } else { self.pc };
        Some(Step::new(rule, depth, span(self.code.words[place.index()] as usize), text))
    }

    /// What the next move starts from.
    fn describe(&self) -> String {
        let waiting = self.memory.at.height.checked_sub(1);
        match (self.evaluating, waiting) {
            (None, _) => self.instruction(),
            (Some(name), _) if name.is_name() => {
                format!("#{} is {}", name.bits(), self.entry(name.bits()))
            }
            (Some(value), None) => format!("{} is read", self.open(value)),
            (Some(value), Some(top)) => match self.memory.continuations[top] {
                // Its live slots take a walk over the function to find.
                Continuation::Case { pc, .. } => {
                    format!("{} goes to case in {}", self.open(value), self.function_at(pc))
                }
                _ => {
                    let waiting = self.continuation(top).map(|it| it.to_string());
                    format!("{} goes to {}", self.open(value), waiting.unwrap_or_default())
                }
            },
        }
    }

    /// The next instruction, with its operands.
    fn instruction(&self) -> String {
        let word = self.code.words[self.pc.index()] as usize;
        let heading = match self.code.instructions[self.pc.index()].op {
            Op::Fault(_) => format!("{:#010x}", self.binary.image()[word]),
            Op::Reserve => "rec".to_owned(),
            Op::Result => "result".to_owned(),
            Op::Case(_) => "case".to_owned(),
            _ => self.application("let", self.pc),
        };
        let frame = &self.memory.locals[self.memory.at.bp..];
        let operands = self.code.reads(self.pc).iter();
        let words = operands.map(|&operand| operand.as_slot().map_or(operand, |slot| frame[slot]));
        format!("word {word} in {}: {}", self.function_at(self.pc), self.record(heading, words))
    }

    /// What a move gave. For an instruction, there is its place and the base of its frame.
    fn outcome(&self, instruction: Option<(Pc, usize)>, title: Option<&State>) -> String {
        let bound = instruction.and_then(|(pc, bp)| {
            let instruction = &self.code.instructions[pc.index()];
            match instruction.op {
                Op::Let | Op::Test(_) | Op::Reserve => Some(bp + instruction.top as usize),
                Op::Member(slot) => Some(bp + slot as usize),
                _ => None,
            }
        });
        match (bound, self.evaluating, title) {
            (Some(slot), ..) => format!(" = #{}", self.memory.locals[slot].bits()),
            (
                _,
                Some(value),
                Some(State::Alu | State::Input | State::Output | State::OpenThunk),
            ) if let Some(value) = value.as_int() => {
                format!(" = {value}")
            }
            _ => String::new(),
        }
    }
}
