//! Writing the type table.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use zarf_evidence::{Diagnostic, Span};

use super::Plant;
use super::image::Image;
use super::word::{self, Record};
use crate::{Annotation, Constructor, Fields, Function, Program, Type, deep};

/// The words of one record.
type Words = SmallVec<[u32; 6]>;

/// Writes records, and each entry only once: equal types are then one reference, which a checker compares at once.
pub(super) struct Table<'a> {
    program: &'a Program,
    image: &'a mut Image,
    known: FxHashMap<Words, u32>,
    entries: u32,
    plant: Option<Plant>,
    /// While [`Plant::VariableOrder`] is at work on a constructor, its variables so far.
    appeared: Option<Vec<u32>>,
}

impl<'a> Table<'a> {
    /// Starts the table with the data types, so that data type `i` is entry `i + 1`.
    pub(super) fn new(
        program: &'a Program,
        image: &'a mut Image,
        plant: Option<Plant>,
    ) -> Result<Table<'a>, Diagnostic> {
        for data in &program.data {
            image.push(
                record(Record::Data, data.parameters, data.constructors.len(), data.span)?,
                data.span,
            );
        }
        Ok(Table {
            program,
            image,
            known: FxHashMap::default(),
            entries: program.data.len() as u32,
            plant,
            appeared: None,
        })
    }

    pub(super) fn function(&mut self, function: &Function) -> Result<(), Diagnostic> {
        let Some(signature) = &function.signature else { return self.untyped(function.span) };
        let first = record(Record::Function, signature.parameters.len(), 0, function.span)?;
        self.signature(first, function.span, signature.parameters.iter().chain([&signature.result]))
    }

    pub(super) fn constructor(&mut self, constructor: &Constructor) -> Result<(), Diagnostic> {
        let Fields::Typed(data, fields) = &constructor.fields else {
            return self.untyped(constructor.span);
        };
        let first = record(Record::Constructor, fields.len(), data.index() + 1, constructor.span)?;
        self.appeared = (self.plant == Some(Plant::VariableOrder)).then(Vec::new);
        self.signature(first, constructor.span, fields.iter())
    }

    fn untyped(&mut self, span: Span) -> Result<(), Diagnostic> {
        self.signature(record(Record::Untyped, 0, 0, span)?, span, std::iter::empty())
    }

    fn signature<'t>(
        &mut self,
        first: u32,
        span: Span,
        types: impl Iterator<Item = &'t Annotation>,
    ) -> Result<(), Diagnostic> {
        let mut typewords = SmallVec::<[(u32, Span); 6]>::new();
        for annotation in types {
            typewords.push((self.typeword(&annotation.ty, annotation.span)?, annotation.span));
        }
        self.image.push(first, span);
        typewords.into_iter().rev().for_each(|(typeword, span)| self.image.push(typeword, span));
        Ok(())
    }

    /// The typeword for a type, after writing the entries that it needs.
    fn typeword(&mut self, ty: &Type, span: Span) -> Result<u32, Diagnostic> {
        let mut words = Words::new();
        match ty {
            Type::Int(_) => return Ok(0),
            Type::Variable(number) if *number < word::TYPE_VARIABLES => {
                return Ok(word::IS_VARIABLE.set(self.variable(*number), 1));
            }
            Type::Variable(_) => {
                return Err(too_many(
                    span,
                    word::TYPE_VARIABLES,
                    "type variables in a declaration",
                ));
            }
            Type::Data(data, arguments)
                if arguments.is_empty() && self.program[*data].parameters == 0 =>
            {
                return Ok(data.0 + 1);
            }
            Type::Data(data, arguments) => {
                words.push(record(Record::Applied, arguments.len(), data.index() + 1, span)?);
                for argument in arguments {
                    words.push(deep(|| self.typeword(argument, span))?);
                }
            }
            Type::Arrow(..) => {
                let mut result = ty;
                while let Type::Arrow(parameter, rest) = result
                    && words.len() < word::COUNT.all_ones() as usize
                {
                    words.push(deep(|| self.typeword(parameter, span))?);
                    result = rest;
                }
                if self.plant == Some(Plant::ParameterOrder) {
                    words.reverse();
                }
                let first = record(Record::Arrow, words.len(), 0, span)?;
                words.extend([deep(|| self.typeword(result, span))?, first]);
                words.reverse();
            }
        }
        Ok(*self.known.entry(self.key(&words)).or_insert_with(|| {
            words.iter().for_each(|&word| self.image.push(word, span));
            self.entries += 1;
            self.entries
        }))
    }

    /// What an entry is known by: its words.
    fn key(&self, words: &[u32]) -> Words {
        let mut key = Words::from_slice(words);
        if self.plant == Some(Plant::OneNumbering) && Record::of(key[0]) == Some(Record::Applied) {
            let variables = key[1..].iter_mut().filter(|it| word::IS_VARIABLE.get(**it) == 1);
            variables.for_each(|variable| *variable = word::IS_VARIABLE.set(0, 1));
        }
        key
    }

    /// The number that a variable is written with: its own.
    fn variable(&mut self, number: u32) -> u32 {
        let Some(appeared) = &mut self.appeared else { return number };
        if !appeared.contains(&number) {
            appeared.push(number);
        }
        appeared.iter().take_while(|&&other| other != number).count() as u32
    }
}

fn record(kind: Record, count: usize, index: usize, span: Span) -> Result<u32, Diagnostic> {
    if count > word::COUNT.all_ones() as usize {
        return Err(too_many(span, word::COUNT.all_ones(), "parameters, fields or arguments"));
    }
    if index > word::RECORD_INDEX.all_ones() as usize {
        return Err(too_many(
            span,
            word::RECORD_INDEX.all_ones(),
            "data types, or constructors of one",
        ));
    }
    Ok(word::OPCODE.set(word::COUNT.set(index as u32, count as u32), kind as u32))
}

pub(super) fn too_many(span: Span, limit: u32, what: &str) -> Diagnostic {
    Diagnostic::at(span, format!("a binary cannot hold more than {limit} {what}"))
}
