//! Rewrites a module so that it reports each branch, address and division to an imported function.
//! Every other instruction keeps its bytes.

use wasm_encoder::{
    CodeSection, EntityType, ExportKind, ExportSection, Function, ImportSection, Instruction as I,
    RawSection, TypeSection, ValType,
};
use wasmparser::{ExternalKind, Parser, Payload};
use zarf_evidence::Named;

use super::decode::{self, Decoded, Instruction};
use crate::run::Channel;

/// What is reported of each of an instruction's operands, and whether it has 64 bits.
fn operands(instruction: Instruction) -> Vec<(Option<Channel>, bool)> {
    let narrow = |channel| (Some(channel), false);
    match instruction {
        Instruction::If(_) | Instruction::BrIf(_) => vec![narrow(Channel::Branch)],
        Instruction::Load { .. } => vec![narrow(Channel::Read)],
        Instruction::Store { size, .. } => vec![narrow(Channel::Write), (None, size == 8)],
        Instruction::Copy => [Channel::Write, Channel::Read, Channel::Length].map(narrow).into(),
        Instruction::Fill => vec![narrow(Channel::Write), (None, false), narrow(Channel::Length)],
        Instruction::Binary { wide, operator } if operator.divides() => {
            vec![(Some(Channel::Division), wide); 2]
        }
        _ => Vec::new(),
    }
}

/// The import is function 0. It takes an instruction's number, a [`Channel`]'s index, and a value.
pub(super) fn instrument(bytes: &[u8], decoded: &Decoded) -> wasmparser::Result<Vec<u8>> {
    let mut module = wasm_encoder::Module::new();
    let value_type = |ty: &wasmparser::ValType| match ty {
        wasmparser::ValType::I64 => ValType::I64,
        _ => ValType::I32,
    };
    for payload in Parser::new(0).parse_all(bytes) {
        match payload? {
            Payload::TypeSection(section) => {
                let (mut types, mut imports) = (TypeSection::new(), ImportSection::new());
                for ty in section.into_iter_err_on_gc_types() {
                    let ty = ty?;
                    types.ty().function(
                        ty.params().iter().map(value_type),
                        ty.results().iter().map(value_type),
                    );
                }
                imports.import("trace", "see", EntityType::Function(types.len()));
                types.ty().function([ValType::I32, ValType::I32, ValType::I64], []);
                module.section(&types).section(&imports);
            }
            Payload::ExportSection(section) => {
                let mut exports = ExportSection::new();
                for export in section {
                    let wasmparser::Export { name, kind, index } = export?;
                    match kind {
                        ExternalKind::Func => exports.export(name, ExportKind::Func, index + 1),
                        ExternalKind::Memory => exports.export(name, ExportKind::Memory, index),
                        _ => exports.export(name, ExportKind::Global, index),
                    };
                }
                module.section(&exports);
            }
            Payload::CodeSectionStart { .. } => {
                let mut code = CodeSection::new();
                decoded
                    .functions
                    .iter()
                    .for_each(|it| _ = code.function(&probed(it, bytes, decoded)));
                module.section(&code);
            }
            other => {
                if let Some((id, range)) = other.as_section() {
                    module.section(&RawSection { id, data: &bytes[range] });
                }
            }
        }
    }
    Ok(module.finish())
}

fn probed(function: &decode::Function, bytes: &[u8], decoded: &Decoded) -> Function {
    let runs = function.declared.iter().copied().chain([(3, false), (3, true)]);
    let runs = runs.map(|(count, wide)| (count, if wide { ValType::I64 } else { ValType::I32 }));
    let mut body = Function::new(Vec::from_iter(runs));
    let scratch =
        |position: usize, wide: bool| (function.locals + position + 3 * usize::from(wide)) as u32;
    for number in function.code.clone() {
        let instruction = decoded.code[number];
        let operands = operands(instruction);
        for (position, &(_, wide)) in operands.iter().enumerate().rev() {
            body.instruction(&I::LocalSet(scratch(position, wide)));
        }
        for (position, &(channel, wide)) in operands.iter().enumerate() {
            body.instruction(&I::LocalGet(scratch(position, wide)));
            let Some(channel) = channel else { continue };
            let mut sink = body.instructions();
            sink.i32_const(number as i32)
                .i32_const(channel.index() as i32)
                .local_get(scratch(position, wide));
            if !wide {
                sink.i64_extend_i32_u();
            }
            if let Instruction::Load { offset, .. } | Instruction::Store { offset, .. } =
                instruction
            {
                sink.i64_const(offset.into()).i64_add();
            }
            sink.call(0);
        }
        match instruction {
            Instruction::Call(index) => body.instruction(&I::Call(index as u32 + 1)),
            _ => body.raw(bytes[decoded.places[number].clone()].iter().copied()),
        };
    }
    body
}
