//! Predecoding: one pass over each body, which never goes back.
//!
//! A word that breaks the grammar becomes a fault, and the decoder loses its place. It finds it again
//! where the skip of an enclosing pattern leads, so that a bad word harms only the runs that reach it.

mod cases;
mod lets;

use zarf_isa::word::{Opcode, Source};
use zarf_isa::{Binary, Fault};

use super::code::{Branch, Code, Definition, Function, Instruction, Kind, Op, Operand, Pc, Place};
use super::fetch::{Cursor, Fetched, Reference};
use super::{MAX_STACK, Plant};
use cases::OpenCase;

pub(super) fn decode(binary: &Binary, plant: Option<Plant>) -> Code {
    let mut decoder = Decoder::new(binary);
    decoder.code.plant = plant;
    decoder.emit(0, Op::Halt);
    decoder.emit(0, Op::Resume);
    for (position, header) in binary.definitions().iter().enumerate() {
        if !header.is_constructor {
            let function = decoder.function(binary.image(), position, header);
            decoder.code.definitions[position].kind = Kind::Function(function);
        }
    }
    decoder.link(binary.definitions()[0].header);
    decoder.code
}

struct Decoder<'a> {
    code: Code,
    cursor: Cursor<'a>,
    /// The place of the next instruction, but for its word.
    place: Place,
    arity: u32,
    declared_locals: usize,
    /// The slot of each local on the path to here.
    locals: Vec<u32>,
    /// How many slots are filled here, and the most on any path so far.
    top: u32,
    frame: u32,
    cases: Vec<OpenCase>,
    /// The branches of the open cases, the innermost case's last.
    branches: Vec<Branch>,
}

impl<'a> Decoder<'a> {
    fn new(binary: &Binary) -> Decoder<'a> {
        let declared = binary.definitions().iter().map(|header| Definition {
            arity: header.arity as u32,
            kind: match header.is_constructor {
                true => Kind::Constructor,
                false => Kind::Function(Function::default()),
            },
        });
        let expected = binary.image().len() / 2;
        let code = Code {
            definitions: declared.collect(),
            instructions: Vec::with_capacity(expected),
            places: Vec::with_capacity(expected),
            operands: Vec::with_capacity(expected),
            ..Code::default()
        };
        Decoder {
            code,
            cursor: Cursor { words: &[], at: 0 },
            place: Place::default(),
            arity: 0,
            declared_locals: 0,
            locals: Vec::new(),
            top: 0,
            frame: 0,
            cases: Vec::new(),
            branches: Vec::new(),
        }
    }

    fn function(
        &mut self,
        image: &'a [u32],
        position: usize,
        header: &zarf_isa::Definition,
    ) -> Function {
        self.cursor = Cursor { words: &image[..header.body.end], at: header.body.start };
        self.place = Place { definition: position as u32, ..Place::default() };
        (self.arity, self.declared_locals) = (header.arity as u32, header.locals);
        (self.top, self.frame) = (self.arity, self.arity);
        self.locals.clear();
        let entry = self.pc();
        loop {
            let in_step = self.block();
            if !self.next_branch(in_step) {
                return Function { entry, frame: self.frame };
            }
        }
    }

    /// Decodes up to a `case` or a `result`, and says whether the words so far made sense.
    fn block(&mut self) -> bool {
        let start = self.pc();
        loop {
            let word = self.cursor.at;
            let fetched = self.cursor.instruction();
            match fetched.map(|fetched| (fetched.opcode, fetched)) {
                Some((Opcode::Let, fetched)) if self.binding(word, fetched) => {}
                Some((Opcode::Let, _)) => return false,
                Some((Opcode::Case, fetched)) => break self.open_case(word, fetched),
                Some((Opcode::Result, fetched)) => break self.result(word, fetched, start),
                _ => {
                    self.cursor.at = word;
                    self.emit(word, Op::Fault(Fault::MalformedInstruction));
                    return false;
                }
            }
        }
        true
    }

    fn result(&mut self, word: usize, fetched: Fetched, block: Pc) {
        let value = self.sole_operand(fetched);
        let is_last = |slot| slot + 1 == self.top || self.has(Plant::FalseTailCall);
        if self.pc() != block && matches!(value, Ok(Operand::Slot(slot)) if is_last(slot)) {
            self.make_tail_call();
        }
        self.emit(word, value.map_or_else(Op::Fault, Op::Result));
    }

    /// The operand of a `case` or a `result`.
    fn sole_operand(&self, fetched: Fetched) -> Result<Operand, Fault> {
        if fetched.count != 0 {
            return Err(Fault::MalformedInstruction);
        }
        self.operand(fetched.operand)
    }

    fn operand(&self, Reference { source, index }: Reference) -> Result<Operand, Fault> {
        let position = index as u32;
        let slot = match source {
            Some(Source::Literal) if self.has(Plant::ShortLiteral) => {
                return Ok(Operand::Literal(index << 3 >> 3));
            }
            Some(Source::Literal) => return Ok(Operand::Literal(index)),
            Some(Source::Argument) if position < self.arity => Ok(position),
            Some(Source::Argument) => Err(Fault::ArgumentOutOfBounds),
            Some(Source::Local) => {
                self.locals.get(position as usize).copied().ok_or(Fault::LocalOutOfBounds)
            }
            Some(Source::Field) => (self.place.matched)
                .map(|matched| self.code.matches[matched as usize])
                .filter(|fields| self.place.has_fields && position < fields.count)
                .map(|fields| fields.first + position)
                .ok_or(Fault::FieldOutOfBounds),
            Some(Source::Itable) | None => Err(Fault::InvalidSource),
        };
        slot.map(Operand::Slot)
    }

    /// Whether this fault is planted.
    fn has(&self, plant: Plant) -> bool {
        self.code.plant == Some(plant)
    }

    fn pc(&self) -> Pc {
        Pc(self.code.instructions.len() as u32)
    }

    fn emit(&mut self, word: usize, op: Op) {
        self.code.instructions.push(Instruction { op, top: self.top });
        // A body that ends too soon is blamed on its last word.
        let word = word.min(self.cursor.words.len().saturating_sub(1));
        self.code.places.push(Place { word: word as u32, ..self.place });
    }

    /// Fills more slots. A record past the size of any stack is never entered, so counting may stop there.
    fn fill(&mut self, slots: u32) {
        self.top = (self.top + slots).min(MAX_STACK as u32 + 1);
        let without_fields = self.arity + self.locals.len() as u32;
        let needed = if self.has(Plant::ShortFrame) { without_fields } else { self.top };
        self.frame = self.frame.max(needed);
    }

    /// Now that every function has its entry, gives calls their short forms, and finds `main`.
    fn link(&mut self, main_header: usize) {
        for position in 0..self.code.instructions.len() {
            if let Op::Enter { tail, id, arguments } = self.code.instructions[position].op
                && let Some(op) = lets::short_form(&self.code, tail, id, arguments)
            {
                self.code.instructions[position].op = op;
            }
        }
        self.code.main = match self.code.definitions[0] {
            Definition { arity: 0, kind: Kind::Function(main) } => main,
            _ => {
                let (entry, op) = (self.pc(), Op::Fault(Fault::InvalidCallee));
                self.code.instructions.push(Instruction { op, top: 0 });
                self.code.places.push(Place { word: main_header as u32, ..Place::default() });
                Function { entry, frame: 0 }
            }
        };
    }
}
