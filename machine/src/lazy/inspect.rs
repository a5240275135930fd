//! Looking inside a machine between its moves.

use std::fmt;

use zarf_isa::word::FIRST_ID;
use zarf_isa::{Ending, Primitive};

use super::Machine;
use super::code::{Form, Op, Pc};
use super::liveness::live_slots;
use super::memory::Continuation;
use super::word::Word;
use crate::strict::fetch::Cursor;

/// What a slot or a field holds. It displays as `#3`, `-1`, `Nil` or `<add>`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Slot {
    /// An index into the Name Table.
    Name(usize),
    /// A value that needs no object.
    Value(String),
}

impl fmt::Display for Slot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Slot::Name(name) => write!(f, "#{name}"),
            Slot::Value(value) => f.write_str(value),
        }
    }
}

/// A frame, a continuation or what a name stands for, one level deep. It displays as its title and its
/// first few slots.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Record {
    /// What it is, such as `Cons`, `thunk add` or `case in main`.
    pub title: String,
    /// The words that it keeps alive.
    pub slots: Vec<Slot>,
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 8;
        f.write_str(&self.title)?;
        self.slots.iter().take(SHOWN).try_for_each(|slot| write!(f, " {slot}"))?;
        f.write_str(if self.slots.len() > SHOWN { " ..." } else { "" })
    }
}

impl Machine<'_> {
    /// How the run ended, once it has.
    pub fn ending(&self) -> Option<&Ending> {
        self.ending.as_ref()
    }

    /// How many cycles have been charged.
    pub fn cycles(&self) -> u64 {
        self.cycles
    }

    /// How often the collector has run.
    pub fn collections(&self) -> u64 {
        self.collections
    }

    /// How many words of the heap are in use, garbage included.
    pub fn heap_used(&self) -> usize {
        self.memory.used()
    }

    /// Every write so far, as `(port, word)`.
    pub fn outputs(&self) -> &[(i32, i32)] {
        self.ports.outputs()
    }

    /// The word of the instruction that the machine is at, or is working for. None once the run has finished.
    pub fn word(&self) -> Option<usize> {
        let is_finished = matches!(self.ending, Some(Ending::Finished(_)));
        (!is_finished).then(|| self.code.words[self.pc.index()] as usize)
    }

    /// The evaluation register or the running frame, and then each continuation from the top down. A frame
    /// has only the slots that will be read again. There is nothing once the run has ended.
    pub fn roots(&self) -> impl Iterator<Item = Record> {
        let first = self.ending.is_none().then(|| match self.evaluating {
            Some(word) if word.is_name() => self.record("evaluate", [word]),
            Some(value) => {
                let value = self.open(value);
                Record { title: format!("value {}", value.title), ..value }
            }
            None => self.frame(self.pc, self.memory.at.bp, false),
        });
        let height = if first.is_some() { self.memory.at.height } else { 0 };
        first.into_iter().chain((0..height).rev().filter_map(|at| self.continuation(at)))
    }

    /// What a name stands for. The name must come from this machine, since its last move.
    pub fn entry(&self, name: usize) -> Record {
        self.open(self.memory.table[name])
    }

    pub(super) fn continuation(&self, at: usize) -> Option<Record> {
        let stack = &self.memory.continuations;
        Some(match stack[at] {
            Continuation::Case { pc, bp } => self.frame(pc, bp as usize, true),
            Continuation::Update { name } => self.record("update", [Word::name(name as usize)]),
            Continuation::First { primitive, second, .. } => self
                .record(format!("{primitive} _"), [second].into_iter().take(primitive.arity() - 1)),
            Continuation::Second { primitive, first, .. } => {
                self.record(format!("{primitive} {first} _"), [])
            }
            Continuation::Arguments { count, .. } => {
                let arguments = stack[at - count as usize..at].iter().rev();
                self.record("apply to", arguments.map(|it| it.argument()))
            }
            Continuation::Argument(_) => return None,
        })
    }

    fn frame(&self, pc: Pc, bp: usize, is_waiting: bool) -> Record {
        let live = live_slots(&self.code, pc, is_waiting, false).into_iter();
        let title =
            format!("{} {}", if is_waiting { "case in" } else { "in" }, self.function_at(pc));
        self.record(title, live.map(|slot| self.memory.locals[bp + slot as usize]))
    }

    /// An entry of the Name Table, or a value.
    pub(super) fn open(&self, entry: Word) -> Record {
        let (id, fields) = entry.address().map_or((0, &[][..]), |it| self.memory.object(it));
        let fields = fields.iter().copied();
        match entry.as_thunk() {
            Some(origin) => self.record(self.application("thunk", origin), fields),
            None if let Some(origin) = entry.as_busy() => {
                let is_reserved = matches!(self.code.instructions[origin.index()].op, Op::Reserve);
                self.record(if is_reserved { "reserved" } else { "under evaluation" }, [])
            }
            None if entry.is_name() => self.record("same as", [entry]),
            None if entry.address().is_none() => self.record(self.slot(entry).to_string(), []),
            None if entry.is_data() => self.record(self.name_of(id), fields),
            None => self.record(format!("<{}>", self.name_of(id)), fields),
        }
    }

    pub(super) fn record(
        &self,
        title: impl Into<String>,
        words: impl IntoIterator<Item = Word>,
    ) -> Record {
        Record { title: title.into(), slots: words.into_iter().map(|it| self.slot(it)).collect() }
    }

    fn slot(&self, word: Word) -> Slot {
        Slot::Value(match (word.as_int(), word.as_callee()) {
            _ if word.is_name() => return Slot::Name(word.bits()),
            (Some(value), _) => value.to_string(),
            (_, Some(id)) => format!("<{}>", self.name_of(id)),
            _ => self.name_of(word.tag()),
        })
    }

    /// A heading, and what the `let` at `pc` applies, unless that is its first operand.
    pub(super) fn application(&self, heading: &str, pc: Pc) -> String {
        let at = self.code.words[pc.index()] as usize;
        let fetched = Cursor { words: self.binary.image(), at }.instruction();
        match (self.code.instructions[pc.index()].form, fetched) {
            (Form::Apply, _) | (_, None) => heading.to_owned(),
            (_, Some(it)) => format!("{heading} {}", self.name_of(it.operand.index as u32)),
        }
    }

    fn name_of(&self, id: u32) -> String {
        let defined = || self.binary.name(id.wrapping_sub(FIRST_ID) as usize).to_string();
        Primitive::from_id(id).map_or_else(defined, |primitive| primitive.to_string())
    }

    pub(super) fn function_at(&self, pc: Pc) -> zarf_isa::Name {
        let word = self.code.words[pc.index()] as usize;
        self.binary.name(self.binary.definitions().partition_point(|it| it.body.end <= word))
    }
}
