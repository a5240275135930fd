//! Values as bytes: the globals, and a caller's side of a call. Both C♭ and WebAssembly are called this way.

use std::rc::Rc;

use crate::low::{Datum, Module, Type};
use crate::run::{Input, Run, Stop};

/// Bytes that belong at an address.
pub(crate) struct Image {
    pub start: u32,
    pub bytes: Vec<u8>,
}

impl Image {
    pub(crate) fn end(&self) -> u32 {
        self.start + self.bytes.len() as u32
    }

    /// Adds a buffer, and gives its address.
    fn push(&mut self, contents: &[Datum], element: &Type, globals: &[u32]) -> u32 {
        let (address, start, size) = (self.end(), self.bytes.len(), element.size() as usize);
        self.bytes.resize((start + contents.len() * size).next_multiple_of(16), 0);
        for (datum, bytes) in contents.iter().zip(self.bytes[start..].chunks_mut(size)) {
            encode(datum, element, bytes, globals);
        }
        address
    }
}

fn encode(datum: &Datum, ty: &Type, bytes: &mut [u8], globals: &[u32]) {
    let word = match datum {
        Datum::Global(id) => globals[id.0].into(),
        Datum::Parts(values) => {
            for (value, field) in values.iter().zip(ty.fields()) {
                encode(value, &field.ty, &mut bytes[field.offset as usize..], globals);
            }
            return;
        }
        _ => datum.int(),
    };
    let size = ty.size() as usize;
    bytes[..size].copy_from_slice(&word.to_le_bytes()[..size]);
}

/// The number in some bytes, the lowest first.
pub(crate) fn word(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte))
}

fn decode(ty: &Type, bytes: &[u8]) -> Datum {
    if !ty.is_struct() {
        return Datum::Int(word(&bytes[..ty.size() as usize]));
    }
    Datum::Parts(
        ty.fields().iter().map(|it| decode(&it.ty, &bytes[it.offset as usize..])).collect(),
    )
}

/// The globals in memory.
pub(crate) struct Globals {
    pub image: Image,
    pub addresses: Vec<u32>,
}

impl Globals {
    pub(crate) fn at<'a>(
        start: u32,
        module: &Module,
        contents: impl IntoIterator<Item = &'a Rc<[Datum]>>,
    ) -> Globals {
        let (mut image, mut addresses) = (Image { start, bytes: Vec::new() }, Vec::new());
        for (global, contents) in module.globals.iter().zip(contents) {
            addresses.push(image.push(contents, &global.element, &addresses));
        }
        Globals { image, addresses }
    }
}

/// A call, with its buffers and structs placed after the globals.
pub(crate) struct Call {
    /// The globals, and then the caller's data.
    pub image: Image,
    /// An integer or an address for each parameter, and an address for a result that is a struct.
    pub words: Vec<u64>,
    /// The address of each global.
    pub globals: Vec<u32>,
}

impl Call {
    pub(crate) fn at(start: u32, module: &Module, input: &Input) -> Call {
        let Globals { mut image, addresses } = Globals::at(start, module, &input.globals);
        let function = module.function(input.function);
        let mut words = Vec::new();
        for (datum, parameter) in input.arguments.iter().zip(function.parameters()) {
            words.push(match &parameter.ty {
                Type::Buffer(buffer) => image.push(datum.parts(), &buffer.element, &[]).into(),
                Type::Struct(_) => {
                    image.push(std::slice::from_ref(datum), &parameter.ty, &[]).into()
                }
                _ => datum.int(),
            });
        }
        if function.result.is_struct() {
            words.push(image.push(&[Datum::Parts([].into())], &function.result, &[]).into());
        }
        Call { image, words, globals: addresses }
    }

    /// Reads what the call left behind.
    pub(crate) fn finish(
        &self,
        module: &Module,
        input: &Input,
        result: Result<u64, Stop>,
        memory: &[u8],
    ) -> Run {
        let function = module.function(input.function);
        let elements = |address: u64, count: usize, ty: &Type| {
            let chunks = memory[address as usize..].chunks(ty.size() as usize).take(count);
            Datum::Parts(chunks.map(|bytes| decode(ty, bytes)).collect())
        };
        let arguments = function.parameters().iter().zip(&input.arguments).zip(&self.words);
        let buffers = arguments.filter_map(|((parameter, datum), &address)| {
            let buffer = parameter.ty.as_buffer().filter(|buffer| buffer.writable)?;
            Some(elements(address, datum.parts().len(), &buffer.element))
        });
        let statics = module.globals.iter().zip(&self.globals).filter(|it| it.0.writable);
        let statics = statics.map(|(it, &at)| elements(at.into(), it.contents.len(), &it.element));
        let result = result.map(|word| match &function.result {
            Type::Unit => Datum::Unit,
            ty @ Type::Struct(_) => decode(ty, &memory[self.words[function.arity] as usize..]),
            _ => Datum::Int(word),
        });
        Run { result, memory: buffers.chain(statics).collect() }
    }
}

/// For each byte of a value, whether it belongs to a public integer or to a pointer. Padding does not.
pub(crate) fn public_bytes(ty: &Type) -> Vec<bool> {
    if !ty.is_struct() {
        return vec![!ty.is_secret(); ty.size() as usize];
    }
    let mut bytes = Vec::new();
    for field in ty.fields() {
        bytes.resize(field.offset as usize, false);
        bytes.extend(public_bytes(&field.ty));
    }
    bytes
}
