//! The assembler. It does not type-check, and never changes whether a program is typable.

use zarf_evidence::{Diagnostic, Span};

use super::body::Body;
use super::image::{Image, SourceMap};
use super::notes::{DataNotes, DefinitionNotes, Notes, PortNotes, labels_of};
use super::table::{Table, too_many};
use super::{Binary, Plant, word};
use crate::{ConstructorId, Direction, Fields, FunctionId, Program, Trust, limits};

/// Assembles a program. `main` comes first, then the other functions, then the constructors, each in order.
/// It fails only for a program past the limits of the format.
pub fn assemble(program: &Program) -> Result<Binary, Diagnostic> {
    Ok(write(program, Image::new(false), None)?.0)
}

/// As [`assemble`], and says where each word came from.
pub fn assemble_mapped(program: &Program) -> Result<(Binary, SourceMap), Diagnostic> {
    write(program, Image::new(true), None)
}

/// As [`assemble`], with a fault. It is only for testing a tester, and may panic.
pub fn assemble_planted(program: &Program, plant: Plant) -> Result<Binary, Diagnostic> {
    Ok(write(program, Image::new(false), Some(plant))?.0)
}

pub(super) fn function_id(program: &Program, function: FunctionId) -> u32 {
    word::FIRST_ID
        + if function == program.main { 0 } else { function.0 + u32::from(function < program.main) }
}

pub(super) fn constructor_id(program: &Program, constructor: ConstructorId) -> u32 {
    word::FIRST_ID + program.functions.len() as u32 + constructor.0
}

fn write(
    program: &Program,
    mut image: Image,
    plant: Option<Plant>,
) -> Result<(Binary, SourceMap), Diagnostic> {
    let others = (0..program.functions.len() as u32)
        .map(FunctionId)
        .filter(|&function| function != program.main);
    let functions = std::iter::once(program.main).chain(others);
    let definitions = program.functions.len() + program.constructors.len();

    let start = image.mark();
    let [_, _, length, _, table_length] = [word::MAGIC, word::VERSION, 0, definitions as u32, 0]
        .map(|word| {
            let mark = image.mark();
            image.push(word, Span::NONE);
            mark
        });
    let table_start = image.mark();
    let mut table = Table::new(program, &mut image, plant)?;
    functions.clone().try_for_each(|function| table.function(&program[function]))?;
    program.constructors.iter().try_for_each(|constructor| table.constructor(constructor))?;
    image.replace(table_length, image.words_since(table_start));

    let mut notes = notes(program, definitions);
    let mut body = Body::new(program, &mut image, plant);
    for id in functions {
        let function = &program[id];
        let binders = body.function(id, header(function.parameters.len(), function.span)?);
        let mut entry =
            DefinitionNotes { name: function.name.clone(), binders, ..DefinitionNotes::default() };
        if let Some(signature) = &function.signature {
            entry.variables.clone_from(&signature.variables);
            entry.labels = labels_of(signature.parameters.iter().chain([&signature.result]));
        }
        notes.definitions.push(entry);
    }
    for constructor in &program.constructors {
        image.push(
            word::IS_CONSTRUCTOR.set(header(constructor.arity(), constructor.span)?, 1),
            constructor.span,
        );
        image.push(0, constructor.span);
        let mut entry =
            DefinitionNotes { name: constructor.name.clone(), ..DefinitionNotes::default() };
        match &constructor.fields {
            Fields::Typed(_, fields) => entry.labels = labels_of(fields),
            Fields::Untyped(names) => entry.binders.clone_from(names),
        }
        notes.definitions.push(entry);
    }
    image.replace(length, image.words_since(start));
    let (words, map) = image.finish();
    Ok((Binary { notes, ..Binary::from_image(words)? }, map))
}

fn header(arity: usize, span: Span) -> Result<u32, Diagnostic> {
    if arity > limits::ARITY {
        return Err(too_many(span, limits::ARITY as u32, "parameters or fields"));
    }
    Ok(word::ARITY.set(0, arity as u32))
}

/// The notes, but for those on the definitions.
fn notes(program: &Program, definitions: usize) -> Notes {
    let data = program
        .data
        .iter()
        .map(|data| DataNotes { name: data.name.clone(), variables: data.variables.clone() });
    let ports = program.ports.iter().map(|port| PortNotes {
        input: port.direction == Direction::In,
        number: port.number,
        trusted: port.trust == Trust::Trusted,
    });
    Notes {
        data: data.collect(),
        definitions: Vec::with_capacity(definitions),
        ports: ports.collect(),
    }
}
