//! A taint analysis of WebAssembly. It reads the module's bytes, and of the program only what is secret at its
//! [`Interface`]. It believes nothing that the checker or the compiler found: not even that an access is in bounds.
//!
//! It assumes this of a caller: each buffer lies in memory at or above `heap_base` and is as long as its type says, no
//! public byte of an argument is also a secret byte of another, and nothing below `heap_base` is written from outside.

mod cells;
mod flow;
mod interface;
mod memory;
mod range;
mod state;
#[cfg(test)]
mod tests;
mod value;

use flow::Flow;
use memory::{Layout, Memory};
use range::{Ceiling, FARTHEST, Range};
use state::State;
use value::Value;

use crate::wasm::decode::{Decoded, decode};

pub(crate) use interface::{Count, Export, Interface, Label, Parameter};

/// Why a module is not confirmed.
#[derive(Debug)]
pub(crate) struct Doubt {
    /// The number of an instruction, counting through all functions.
    pub instruction: Option<usize>,
    pub reason: String,
}

impl Doubt {
    fn at(instruction: usize, reason: &str) -> Doubt {
        Doubt { instruction: Some(instruction), reason: reason.to_owned() }
    }

    fn new(reason: impl ToString) -> Doubt {
        Doubt { instruction: None, reason: reason.to_string() }
    }
}

/// Confirms that in every call of every export, no branch, address or division depends on a secret, and that no
/// secret reaches a public result or public memory. It gives the number of instructions.
pub(crate) fn confirm(bytes: &[u8], interface: &Interface) -> Result<usize, Doubt> {
    wasmparser::validate(bytes).map_err(Doubt::new)?;
    let module = decode(bytes).map_err(Doubt::new)?;
    if !interface.has_secrets {
        return Ok(module.code.len());
    }
    let layout = layout(&module, interface)
        .ok_or_else(|| Doubt::new("the memory is not laid out as declared"))?;
    let (closers, mut work) = (flow::closers(&module.code), 0);
    for (name, index) in &module.exports {
        let function = &module.functions[*index];
        let export = interface.exports.get(name).filter(|it| it.parameters.len() == function.arity);
        let export =
            export.ok_or_else(|| Doubt::new(format!("the export `{name}` is not as declared")))?;
        let memory = Memory { layout: &layout, parameters: &export.parameters, work };
        let mut flow = Flow::new(&module, &closers, memory);
        let exit = flow.call(*index, State::outside(arguments(export, module.most_bytes)))?;
        if export.public_result
            && exit.is_some_and(|it| it.stack.iter().any(|it| it.value.is_secret()))
        {
            return Err(Doubt::at(function.code.end - 1, "a public result may depend on a secret"));
        }
        work = flow.memory.work;
    }
    Ok(module.code.len())
}

fn layout(module: &Decoded, interface: &Interface) -> Option<Layout> {
    let mut layout = Layout::new(interface.globals_start, &interface.globals);
    for (address, bytes) in &module.data {
        let start = address.checked_sub(layout.start)? as usize;
        layout.bytes.get_mut(start..start + bytes.len())?.copy_from_slice(bytes);
    }
    (layout.end == module.heap_base && module.most_bytes < FARTHEST).then_some(layout)
}

fn arguments(export: &Export, most_bytes: u64) -> impl Iterator<Item = Value> {
    export.parameters.iter().zip(0..).map(move |(parameter, argument)| match parameter {
        Parameter::Secret => Value::Secret,
        Parameter::Buffer { .. } => {
            Value::One(Range { base: Some(argument), ..Range::new(0, 0, 0) })
        }
        Parameter::Public { most } => {
            // A buffer's length is bounded, since the buffer fits in memory.
            let fitting = export.parameters.iter().filter_map(|it| match it {
                Parameter::Buffer { public, count: Count::Argument(length) }
                    if *length == usize::from(argument) =>
                {
                    Some(most_bytes / public.len() as u64)
                }
                _ => None,
            });
            let most_elements = fitting.min();
            let ceiling = most_elements.map(|_| Ceiling { argument, scale: 1, bias: 0 });
            Value::One(Range { ceiling, ..Range::new(0, most_elements.unwrap_or(*most), 1) })
        }
    })
}
