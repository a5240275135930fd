//! The return marker, the registers, the stack and the heap.

use zarf_explorer::{Cell, Figure, Record, Tone};

use crate::small::{Focus, Machine, Memory, Reduction};
use crate::syntax::{Brief, HeapValue, Mutability, Op, Operand, Register, Wrapper};
use crate::types::{Head, Ty};

/// The most slots, tuples, fields and blocks that are shown.
const SLOTS: usize = 12;
const TUPLES: usize = 12;
const FIELDS: usize = 8;
const BLOCKS: usize = 8;
/// The most characters of a word and of a type.
const WORD_WIDTH: usize = 24;
const TYPE_WIDTH: usize = 70;

/// A word, without what it is instantiated with.
pub(super) fn word(mut word: &Operand) -> String {
    while let Operand::Wrapped(wrapped) = word
        && let Wrapper::Instantiate(_) = wrapped.wrapper
    {
        word = &wrapped.inner;
    }
    Brief(word).to_string()
}

pub(super) fn is_marked(machine: &Machine, place: Head) -> bool {
    machine.marker.head() == place
}

fn cut(text: String, width: usize) -> String {
    if text.chars().count() > width { format!("{text:.width$}…") } else { text }
}

fn type_cell(ty: &Ty) -> Cell {
    Cell::new(cut(ty.to_string(), TYPE_WIDTH), Tone::Muted)
}

fn stack_from_top(memory: &Memory) -> impl Iterator<Item = (Head, String, &Operand)> {
    memory
        .stack()
        .iter()
        .rev()
        .take(SLOTS)
        .enumerate()
        .map(|(index, it)| (Head::Slot(index), index.to_string(), it))
}

fn set_registers(memory: &Memory) -> impl Iterator<Item = (Head, String, &Operand)> {
    let set = |it: Register| {
        Some((Head::Register(it), it.to_string(), memory.registers[it.index()].as_ref()?))
    };
    Register::ALL.into_iter().filter_map(set)
}

pub(super) fn registers_and_stack(machine: &Machine, reduction: Option<&Reduction>) -> [Figure; 3] {
    let written = match reduction.and_then(|it| Machine::next_op(&it.redex)) {
        Some(Op::Sst(index, _)) => Some(Head::Slot(*index)),
        Some(Op::Import(_)) | None => None,
        Some(op) => op.destination().map(Head::Register),
    };
    let row = |(place, name, held): (Head, String, &Operand)| {
        let (sign, tone) = match is_marked(machine, place) {
            true => ("↩", Tone::Notice),
            false => ("", if written == Some(place) { Tone::Fresh } else { Tone::Plain }),
        };
        let content = Cell::new(format!("{name}: {sign}{}", cut(word(held), WORD_WIDTH)), tone);
        vec![content, type_cell(&machine.memory.type_of(held))]
    };
    let hidden = machine.memory.stack().len().saturating_sub(SLOTS);
    let more = (hidden > 0)
        .then(|| vec![Cell::from("…"), Cell::new(format!("{hidden} more"), Tone::Muted)]);
    let (language, tone) =
        if matches!(machine.focus, Focus::F(_)) { ("F", Tone::Good) } else { ("T", Tone::Notice) };
    [
        Figure::text(Cell::new(
            format!("in {language}, with the return marker `{}`", machine.marker),
            tone,
        )),
        Figure::table("registers", set_registers(&machine.memory).map(row)),
        Figure::table("stack, from the top", stack_from_top(&machine.memory).map(row).chain(more)),
    ]
}

/// The tuple that a word leads to, through any `fold` or `pack`.
fn tuple_of<'a>(
    memory: &'a Memory,
    mut word: &Operand,
) -> Option<(usize, Mutability, &'a [Operand])> {
    while let Operand::Wrapped(wrapped) = word {
        word = &wrapped.inner;
    }
    memory.tuple(word)
}

/// The tuples that the registers and the stack reach, and the latest blocks. The cell at `touched` stands out.
pub(super) fn heap(memory: &Memory, touched: Option<usize>) -> Vec<Figure> {
    let tone = |address| if touched == Some(address) { Tone::Fresh } else { Tone::Plain };
    let (mut roots, mut reached) = (Record::root("pointers"), Vec::new());
    let reach = |held: &Operand, reached: &mut Vec<_>| {
        let tuple = tuple_of(memory, held)?;
        if reached.len() < TUPLES && reached.iter().all(|&(address, _, _)| address != tuple.0) {
            reached.push(tuple);
        }
        Some(tuple.0 as u64)
    };
    for (_, name, held) in set_registers(memory).chain(stack_from_top(memory)) {
        if let Some(address) = reach(held, &mut reached) {
            roots.push(name, word(held), Some(address));
        }
    }
    let mut records = vec![roots];
    while let Some(&(address, mutability, fields)) = reached.get(records.len() - 1) {
        let title = if mutability == Mutability::Ref { "ref" } else { "box" };
        let mut record = Record::at(address as u64, Cell::new(title, tone(address)));
        fields
            .iter()
            .take(FIELDS)
            .for_each(|field| record.push("", word(field), reach(field, &mut reached)));
        if fields.len() > FIELDS {
            record.push("", "…", None);
        }
        records.push(record);
    }
    let latest = memory.heap.iter().enumerate().rev().take(1000);
    let blocks = latest.filter(|(_, cell)| matches!(cell.value, HeapValue::Code(_))).take(BLOCKS);
    let rows = blocks.map(|(at, cell)| {
        [Cell::new(format!("{}@{at}", cell.label), tone(at)), type_cell(&cell.ty)]
    });
    let tuples = (records.len() > 1).then(|| Figure::graph(records));
    tuples.into_iter().chain([Figure::table("code, the latest first", rows)]).collect()
}
