//! Predecoding: one pass over each body. A word that breaks the grammar becomes a fault, and decoding
//! goes on where the skip of the enclosing pattern leads.

mod branches;
mod lets;

use zarf_isa::word::{Opcode, Source};
use zarf_isa::{Binary, Definition, Fault};

use super::MAX_LOCALS;
use super::code::{Branch, Callee, Code, Form, Function, Instruction, List, Op, Pc};
use super::word::Word;
use crate::strict::fetch::{Cursor, Fetched, Reference};
use branches::OpenCase;

pub(super) fn decode(binary: &Binary) -> Code {
    let mut decoder = Decoder::new(binary);
    for (position, header) in binary.definitions().iter().enumerate() {
        if !header.is_constructor {
            let function = decoder.function(binary.image(), header);
            decoder.code.definitions[position].1 = Callee::Function(function);
        }
    }
    decoder.link(&binary.definitions()[0])
}

struct Decoder<'a> {
    code: Code,
    cursor: Cursor<'a>,
    arity: u32,
    declared_locals: usize,
    /// The slot of each local on the path to here.
    locals: Vec<u32>,
    /// The slots of the fields that may be named here.
    fields: std::ops::Range<u32>,
    /// How many slots are filled here, and the most on any path so far.
    top: u32,
    frame: u32,
    cases: Vec<OpenCase>,
    /// The branches of the open cases, the innermost case's last.
    branches: Vec<Branch>,
    /// Each [`Form::Call`], with the id of the function that it still lacks.
    calls: Vec<(Pc, u32)>,
}

impl<'a> Decoder<'a> {
    fn new(binary: &Binary) -> Decoder<'a> {
        let declared = |header: &Definition| match header.is_constructor {
            true => (header.arity, Callee::Constructor),
            false => (header.arity, Callee::Function(Function::default())),
        };
        let expected = binary.image().len() / 2;
        Decoder {
            code: Code {
                definitions: binary.definitions().iter().map(declared).collect(),
                instructions: Vec::with_capacity(expected),
                words: Vec::with_capacity(expected),
                operands: Vec::with_capacity(expected),
                ..Code::default()
            },
            cursor: Cursor { words: &[], at: 0 },
            arity: 0,
            declared_locals: 0,
            locals: Vec::new(),
            fields: 0..0,
            top: 0,
            frame: 0,
            cases: Vec::new(),
            branches: Vec::new(),
            calls: Vec::new(),
        }
    }

    fn function(&mut self, image: &'a [u32], header: &Definition) -> Function {
        self.cursor = Cursor { words: &image[..header.body.end], at: header.body.start };
        (self.arity, self.declared_locals) = (header.arity as u32, header.locals);
        (self.top, self.frame, self.fields) = (self.arity, self.arity, 0..0);
        self.locals.clear();
        let entry = self.pc();
        loop {
            let in_step = self.block().is_some();
            if !self.next_branch(in_step) {
                return Function { entry, frame: self.frame };
            }
        }
    }

    /// Decodes up to a `case` or a `result`. In this and the others, `None` means that the words broke
    /// the grammar, so that the decoder has lost its place.
    fn block(&mut self) -> Option<()> {
        let start = self.pc();
        loop {
            let word = self.cursor.at;
            match self.cursor.instruction().map(|fetched| (fetched.opcode, fetched)) {
                Some((Opcode::Let, fetched)) => self.plain_let(word, fetched)?,
                Some((Opcode::Rec, fetched)) => self.group(word, fetched)?,
                Some((Opcode::Case, fetched)) => {
                    let scrutinee = self.sole_operand(fetched);
                    if let Some(last) = self.maker_of(scrutinee, start)
                        && let Form::Arithmetic(primitive) = last.form
                    {
                        last.op = Op::Test(primitive);
                    }
                    self.open_case(word, scrutinee);
                    return Some(());
                }
                Some((Opcode::Result, fetched)) => {
                    let value = self.sole_operand(fetched);
                    if let Some(last) = self.maker_of(value, start) {
                        last.op = Op::Tail;
                    }
                    self.emit_with(word, Op::Result, value);
                    return Some(());
                }
                _ => return self.lose_place(word, Fault::MalformedInstruction),
            }
        }
    }

    /// The instruction just before, if it is in this block and makes the operand's object.
    fn maker_of(&mut self, operand: Result<Word, Fault>, block: Pc) -> Option<&mut Instruction> {
        let last = self.code.instructions[block.index()..].last_mut()?;
        (matches!(last.op, Op::Let) && operand == Ok(Word::slot(last.top))).then_some(last)
    }

    /// The operand of a `case` or a `result`.
    fn sole_operand(&self, fetched: Fetched) -> Result<Word, Fault> {
        match fetched.count {
            0 => self.operand(fetched.operand),
            _ => Err(Fault::MalformedInstruction),
        }
    }

    fn operand(&self, Reference { source, index }: Reference) -> Result<Word, Fault> {
        let at = index as u32 as usize;
        let slot = match source {
            Some(Source::Literal) => return Ok(Word::int(index)),
            Some(Source::Argument) => (0..self.arity).nth(at).ok_or(Fault::ArgumentOutOfBounds),
            Some(Source::Local) => self.locals.get(at).copied().ok_or(Fault::LocalOutOfBounds),
            Some(Source::Field) => self.fields.clone().nth(at).ok_or(Fault::FieldOutOfBounds),
            Some(Source::Itable) | None => Err(Fault::InvalidSource),
        };
        slot.map(Word::slot)
    }

    fn pc(&self) -> Pc {
        Pc(self.code.instructions.len() as u32)
    }

    fn emit(&mut self, word: usize, op: Op) {
        self.emit_let(word, op, Form::Apply, List::default());
    }

    /// Emits an instruction that has one operand, or else what is wrong with that.
    fn emit_with(&mut self, word: usize, op: Op, operand: Result<Word, Fault>) {
        let operands = List { first: self.code.operands.len() as u32, count: 1 };
        self.code.operands.extend(operand);
        match operand {
            Ok(_) => self.emit_let(word, op, Form::Apply, operands),
            Err(fault) => self.emit(word, Op::Fault(fault)),
        }
    }

    fn emit_let(&mut self, word: usize, op: Op, form: Form, operands: List) {
        let all = &self.code.operands[operands.range()];
        let first = std::array::from_fn(|at| all.get(at).copied().unwrap_or(Word::ZERO));
        let (tag, id) = match form {
            Form::Value { tag, id } => (tag, id),
            _ => (Word::thunk_tag(self.pc()), 0),
        };
        let top = self.top;
        self.code.instructions.push(Instruction { op, top, form, operands, first, tag, id });
        // A body that ends too soon is blamed on its last word.
        self.code.words.push(word.min(self.cursor.words.len().saturating_sub(1)) as u32);
    }

    fn lose_place<T>(&mut self, word: usize, fault: Fault) -> Option<T> {
        self.cursor.at = word;
        self.emit(word, Op::Fault(fault));
        None
    }

    /// Fills more slots. A frame past the size of any stack is never entered, so counting may stop there.
    fn fill(&mut self, slots: u32) {
        self.top = (self.top + slots).min(MAX_LOCALS as u32 + 1);
        self.frame = self.frame.max(self.top);
    }

    /// Now that every function has its entry, completes the calls, and finds `main`.
    fn link(mut self, main: &Definition) -> Code {
        for &(pc, id) in &self.calls {
            if let Some((_, Callee::Function(function))) = self.code.callee(id) {
                self.code.instructions[pc.index()].form = Form::Call(function);
            }
        }
        self.code.main = match self.code.definitions[0] {
            (0, Callee::Function(main)) => main,
            _ => {
                let entry = self.pc();
                self.top = 0;
                self.emit(0, Op::Fault(Fault::InvalidCallee));
                self.code.words[entry.index()] = main.header as u32;
                Function { entry, frame: 0 }
            }
        };
        self.code
    }
}
