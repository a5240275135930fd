//! What is secret where a module meets its caller. This is all that the analysis learns from the program's types.

use rustc_hash::FxHashMap;

use crate::cflat::image::{Globals, public_bytes};
use crate::low::{FunctionId, Length, Module, Type, Width};
use crate::wasm::export_name;

pub(crate) struct Interface {
    pub exports: FxHashMap<String, Export>,
    /// The address of the globals, and the label of each of their bytes.
    pub globals_start: u64,
    pub globals: Vec<Label>,
    /// Whether any secret comes in, by an argument or in a global.
    pub has_secrets: bool,
}

pub(crate) struct Export {
    pub parameters: Vec<Parameter>,
    pub public_result: bool,
}

pub(crate) enum Parameter {
    Secret,
    Public {
        most: u64,
    },
    /// The address of some elements, with whether each byte of an element is public.
    Buffer {
        public: Vec<bool>,
        count: Count,
    },
}

#[derive(Clone, Copy)]
pub(crate) enum Count {
    Fixed(u64),
    Argument(usize),
}

#[derive(Clone, Copy)]
pub(crate) enum Label {
    /// Public, and never written.
    Constant,
    Public,
    Secret,
}

impl Parameter {
    fn of(ty: &Type) -> Parameter {
        match ty {
            Type::Buffer(buffer) => {
                let count = match buffer.length {
                    Length::Fixed(count) => Count::Fixed(count.into()),
                    Length::Var(slot) => Count::Argument(slot.0),
                };
                Parameter::Buffer { public: public_bytes(&buffer.element), count }
            }
            Type::Struct(_) => {
                Parameter::Buffer { public: public_bytes(ty), count: Count::Fixed(1) }
            }
            _ if ty.is_secret() => Parameter::Secret,
            _ => Parameter::Public {
                most: ty.width().filter(|&it| it == Width::U64).unwrap_or(Width::U32).max(),
            },
        }
    }
}

impl Interface {
    pub(crate) fn of(module: &Module, exports: &[FunctionId], globals_start: u32) -> Interface {
        let Globals { image, addresses } =
            Globals::at(globals_start, module, module.globals.iter().map(|it| &it.contents));
        let mut globals = vec![Label::Constant; image.bytes.len()];
        for (global, address) in module.globals.iter().zip(addresses) {
            let public = public_bytes(&global.element);
            let bytes = globals[(address - image.start) as usize..]
                .iter_mut()
                .take(public.len() * global.contents.len());
            for (label, &is_public) in bytes.zip(public.iter().cycle()) {
                *label = match (is_public, global.writable) {
                    (false, _) => Label::Secret,
                    (true, true) => Label::Public,
                    (true, false) => Label::Constant,
                };
            }
        }
        let has_secrets = module.takes_secrets(exports);
        let exports = exports.iter().map(|&id| {
            let function = module.function(id);
            let destination = Some(&function.result).filter(|ty| ty.is_struct());
            let types = function.parameters().iter().map(|it| &it.ty).chain(destination);
            let parameters = types.map(Parameter::of).collect();
            (
                export_name(function),
                Export { parameters, public_result: !function.result.is_secret() },
            )
        });
        Interface {
            exports: exports.collect(),
            globals_start: globals_start.into(),
            globals,
            has_secrets,
        }
    }
}
