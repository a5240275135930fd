//! The `.zbin` file: an image whose lengths add up, and its notes.

mod assemble;
mod body;
mod disassemble;
mod image;
mod notes;
mod plant;
mod table;
pub mod word;

use std::ops::Range;

use zarf_evidence::Diagnostic;

use crate::Name;
pub use assemble::{assemble, assemble_mapped, assemble_planted};
pub use disassemble::disassemble;
pub use image::SourceMap;
use notes::Notes;
pub use plant::Plant;

/// A binary whose lengths agree with one another. Nothing else about it has been checked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Binary {
    image: Vec<u32>,
    definitions: Vec<Definition>,
    notes: Notes,
}

/// Where a function or constructor lies in an image, and what its header claims.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Definition {
    /// The position of its header word.
    pub header: usize,
    /// Whether it is a constructor.
    pub is_constructor: bool,
    /// Its count of parameters or fields.
    pub arity: usize,
    /// Its count of locals.
    pub locals: usize,
    /// The positions of its body's words.
    pub body: Range<usize>,
}

impl Binary {
    /// A binary with this image and no notes.
    pub fn from_image(image: Vec<u32>) -> Result<Binary, Diagnostic> {
        Ok(Binary { definitions: frame(&image)?, image, notes: Notes::default() })
    }

    /// This binary's notes with another image, such as an edited copy of its own.
    pub fn with_image(&self, image: Vec<u32>) -> Result<Binary, Diagnostic> {
        Ok(Binary { notes: self.notes.clone(), ..Binary::from_image(image)? })
    }

    /// Whether a file starts as a binary does.
    pub fn has_magic(bytes: &[u8]) -> bool {
        bytes.starts_with(&word::MAGIC.to_le_bytes())
    }

    /// Reads a `.zbin` file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Binary, Diagnostic> {
        if !Binary::has_magic(bytes) {
            return Err(Diagnostic::at_word(
                0,
                "this is not a Zarf binary: it does not start with `ZARF`",
            ));
        }
        let (chunks, ragged) = bytes.as_chunks::<4>();
        let mut words: Vec<u32> = chunks.iter().map(|&chunk| u32::from_le_bytes(chunk)).collect();
        let cut_short = |what: String| {
            Diagnostic::at_word(chunks.len(), format!("the file is cut short: {what}"))
        };
        let length = declared_length(&words)?;
        let Some(&notes_length) = words.get(length) else {
            return Err(cut_short(format!(
                "it ends before the notes, and word 2 says that they start at word {length}"
            )));
        };
        let end = length + 1 + (notes_length as usize).div_ceil(4);
        if words.len() < end {
            return Err(cut_short(format!(
                "word {length} says that the notes have {notes_length} bytes"
            )));
        }
        if words.len() > end || !ragged.is_empty() {
            return Err(Diagnostic::at_word(end, "the file goes on after the end of its notes"));
        }
        words.truncate(length);
        let binary = Binary::from_image(words)?;
        let notes = Notes::from_bytes(&bytes[(length + 1) * 4..][..notes_length as usize])
            .map_err(|cause| {
                Diagnostic::at_word(length + 1, format!("the notes are damaged: {cause}"))
            })?;
        Ok(Binary { notes, ..binary })
    }

    /// The content of its `.zbin` file.
    pub fn to_bytes(&self) -> Vec<u8> {
        let notes = self.notes.to_bytes();
        let words = self.image.iter().copied().chain([notes.len() as u32]);
        let mut bytes: Vec<u8> = words.flat_map(u32::to_le_bytes).chain(notes).collect();
        bytes.resize(bytes.len().next_multiple_of(4), 0);
        bytes
    }

    /// The words that the checkers read and the instruction store holds.
    pub fn image(&self) -> &[u32] {
        &self.image
    }

    /// The positions of the type table's words.
    pub fn type_table(&self) -> Range<usize> {
        word::PREAMBLE..word::PREAMBLE + self.image[4] as usize
    }

    /// The functions and constructors, from id [`word::FIRST_ID`] on. There is at least one.
    pub fn definitions(&self) -> &[Definition] {
        &self.definitions
    }

    /// The name of one of the [`Binary::definitions`], from the notes or else made up.
    pub fn name(&self, definition: usize) -> Name {
        let is_constructor =
            self.definitions.get(definition).is_some_and(|found| found.is_constructor);
        match self.notes.definition_name(definition, is_constructor) {
            Some(name) => name.clone(),
            None if is_constructor => Name::new(&format!("C{definition}")),
            None if definition == 0 => Name::new("main"),
            None => Name::new(&format!("f{definition}")),
        }
    }

    /// The name of a data type, by its place among the data records, if the notes have it.
    pub fn data_name(&self, data: usize) -> Option<&Name> {
        Some(&self.notes.data.get(data)?.name).filter(|name| name.is_upper())
    }

    /// The name of a variable in a function's signature, if the notes have it.
    pub fn type_variable_name(&self, definition: usize, variable: usize) -> Option<&Name> {
        let name = self.notes.definitions.get(definition)?.variables.get(variable);
        name.filter(|name| name.is_lower())
    }
}

/// The length that an image claims to have.
fn declared_length(words: &[u32]) -> Result<usize, Diagnostic> {
    match *words {
        [magic, ..] if magic != word::MAGIC => {
            Err(Diagnostic::at_word(0, "this is not a Zarf binary"))
        }
        [_, version, ..] if version != word::VERSION => Err(Diagnostic::at_word(
            1,
            format!(
                "the binary has format version {version}, and this zarf reads version {}",
                word::VERSION
            ),
        )),
        [_, _, length, _, _, ..] if (length as usize) < word::PREAMBLE => {
            Err(Diagnostic::at_word(2, format!("an image cannot be {length} words long")))
        }
        [_, _, length, _, _, ..] => Ok(length as usize),
        _ => Err(Diagnostic::at_word(
            words.len(),
            "the file is cut short: it ends within its first five words",
        )),
    }
}

/// Finds the definitions, and checks that they fill the image exactly.
fn frame(image: &[u32]) -> Result<Vec<Definition>, Diagnostic> {
    let length = declared_length(image)?;
    if length != image.len() {
        return Err(Diagnostic::at_word(
            2,
            format!("the image has {} words, not {length}", image.len()),
        ));
    }
    let (count, table) = (image[3] as usize, image[4] as usize);
    if count == 0 {
        return Err(Diagnostic::at_word(3, "the binary has no definitions, and so no `main`"));
    }
    if table > length - word::PREAMBLE {
        return Err(Diagnostic::at_word(
            4,
            format!("a type table of {table} words does not fit in the image"),
        ));
    }
    let mut definitions = Vec::with_capacity(count.min(length));
    let mut next = word::PREAMBLE + table;
    while definitions.len() < count {
        let Some(definition) = definition_at(image, next) else {
            let message =
                format!("the image ends after {} of its {count} definitions", definitions.len());
            return Err(Diagnostic::at_word(3, message));
        };
        next = definition.body.end;
        if next > length {
            let message =
                format!("a body of {} words runs past the end of the image", definition.body.len());
            return Err(Diagnostic::at_word(definition.body.start - 1, message));
        }
        definitions.push(definition);
    }
    if next != length {
        return Err(Diagnostic::at_word(
            next,
            format!("the image goes on after its {count} definitions"),
        ));
    }
    Ok(definitions)
}

fn definition_at(image: &[u32], header: usize) -> Option<Definition> {
    let first = *image.get(header)?;
    let extended = word::LOCALS.get(first) == word::LOCALS.all_ones();
    let locals = if extended { *image.get(header + 1)? } else { word::LOCALS.get(first) };
    let start = header + 2 + usize::from(extended);
    Some(Definition {
        header,
        is_constructor: word::IS_CONSTRUCTOR.get(first) == 1,
        arity: word::ARITY.get(first) as usize,
        locals: locals as usize,
        body: start..start.saturating_add(*image.get(start - 1)? as usize),
    })
}
