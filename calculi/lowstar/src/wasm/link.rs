//! The module around the functions: which of them are needed, the memory, and the exports.

use wasm_encoder::{
    CodeSection, ConstExpr, DataSection, ExportKind, ExportSection, FunctionSection, GlobalSection,
    GlobalType, Instruction as I, MemorySection, MemoryType, TypeSection, ValType,
};
use zarf_evidence::Diagnostic;

use super::emit::{self, Body, Places, STACK_POINTER, access, constant, value_type};
use super::{Compiled, MOST_PAGES, OVERFLOW_FLAG, PAGE_BYTES, STACK_FLOOR};
use crate::cflat::image::{Globals, Image};
use crate::cflat::{Function, Op, Optimiser};
use crate::low::{self, FunctionId, Module, Width};
use crate::passes::Passes;
use crate::run::STACK_BYTES;

/// Within what wasmi, V8 and wasmparser all take of one function.
const MOST_LOCALS: usize = 25_000;
const MOST_CODE_BYTES: usize = 7_000_000;

/// An optimised function that an export needs.
struct Needed {
    id: FunctionId,
    function: Function,
    /// Positions among the needed.
    callees: Vec<usize>,
}

#[derive(Default)]
struct Sections {
    types: TypeSection,
    functions: FunctionSection,
    code: CodeSection,
    exports: ExportSection,
}

/// The module that exports these functions.
pub(crate) fn compile(
    module: &Module,
    functions: &[Function],
    exports: &[FunctionId],
    passes: &mut Passes,
) -> Result<Compiled, Diagnostic> {
    let (needed, indices) = needed(functions, exports, passes);
    let stack = deepest_stack(&needed).filter(|&bytes| bytes <= STACK_BYTES);
    let stack_top = STACK_FLOOR + stack.unwrap_or(STACK_BYTES).next_multiple_of(16);
    let globals = Globals::at(stack_top, module, module.globals.iter().map(|it| &it.contents));
    let places = Places { functions: indices, globals: globals.addresses };

    let (bytes, spans, names) = Default::default();
    let mut compiled = Compiled { bytes, spans, names, stack_top, stack_suffices: stack.is_some() };
    let mut sections = Sections::default();
    for Needed { id, function, .. } in &needed {
        let source = module.function(*id);
        let body = emit::function(function, source.span, &places, passes);
        sections.add(source, function, body, &mut compiled)?;
    }
    // The exports are the first of the needed.
    for (index, Needed { id, function, .. }) in needed[..exports.len()].iter().enumerate() {
        let source = module.function(*id);
        sections.exports.export(&export_name(source), ExportKind::Func, sections.functions.len());
        let body = entrance(source, function, index, &compiled);
        sections.add(source, function, body, &mut compiled)?;
    }
    compiled.bytes = sections.finish(&globals.image);
    if let Err(error) = wasmparser::validate(&compiled.bytes) {
        return Err(Diagnostic::new(format!("the module is not valid WebAssembly: {error}")));
    }
    Ok(compiled)
}

/// `--call` can export a function that has the name of one of the module's own exports.
pub(crate) fn export_name(function: &low::Function) -> String {
    let taken = matches!(function.name.as_str(), "memory" | "heap_base");
    format!("{}{}", function.name, if taken { "()" } else { "" })
}

fn needed(
    functions: &[Function],
    exports: &[FunctionId],
    passes: &mut Passes,
) -> (Vec<Needed>, Vec<Option<u32>>) {
    let (mut optimiser, mut indices) = (Optimiser::new(functions), vec![None; functions.len()]);
    let (mut order, mut needed) = (exports.to_vec(), Vec::new());
    (0..).zip(exports).for_each(|(index, id)| indices[id.0] = Some(index));
    while let Some(&id) = order.get(needed.len()) {
        let function = optimiser.function(id, passes);
        let mut callees = Vec::new();
        for expr in function.body.walk() {
            if let Op::Call(callee) = expr.op {
                callees.push(*indices[callee.0].get_or_insert_with(|| {
                    order.push(callee);
                    order.len() as u32 - 1
                }) as usize);
            }
        }
        needed.push(Needed { id, function, callees });
    }
    (needed, indices)
}

/// The most stack that a call can take, unless there is recursion.
fn deepest_stack(needed: &[Needed]) -> Option<u32> {
    let mut callers = vec![0usize; needed.len()];
    needed.iter().flat_map(|it| &it.callees).for_each(|&callee| callers[callee] += 1);
    let mut ready = Vec::from_iter((0..needed.len()).filter(|&it| callers[it] == 0));
    let (mut depths, mut done) = (vec![0u32; needed.len()], 0);
    while let Some(next) = ready.pop() {
        done += 1;
        depths[next] = depths[next].saturating_add(emit::frame_size(&needed[next].function.body));
        for &callee in &needed[next].callees {
            depths[callee] = depths[callee].max(depths[next]);
            callers[callee] -= 1;
            ready.extend((callers[callee] == 0).then_some(callee));
        }
    }
    (done == needed.len()).then(|| depths.into_iter().max().unwrap_or(0))
}

/// What is exported for a function. It empties the stack, which a trap may have left in use, and narrows the arguments.
fn entrance(source: &low::Function, function: &Function, index: usize, module: &Compiled) -> Body {
    let mut code = vec![constant(module.stack_top), I::GlobalSet(STACK_POINTER)];
    if !module.stack_suffices {
        // Or a later fault would be taken for an earlier call's full stack.
        code.extend([constant(OVERFLOW_FLAG), constant(0), I::I32Store8(access(1, 0))]);
    }
    for number in 0..function.arity {
        code.push(I::LocalGet(number as u32));
        match source.parameters().get(number).and_then(|parameter| parameter.ty.width()) {
            Some(Width::Bool) => code.extend([constant(0), I::I32Ne]),
            Some(Width::U8) => code.extend([constant(0xFF), I::I32And]),
            _ => {}
        }
    }
    code.extend([I::Call(index as u32), I::End]);
    Body { locals: Vec::new(), code: code.into_iter().map(|it| (it, source.span)).collect() }
}

impl Sections {
    fn add(
        &mut self,
        source: &low::Function,
        function: &Function,
        body: Body,
        compiled: &mut Compiled,
    ) -> Result<(), Diagnostic> {
        let locals = function.arity + body.locals.len();
        let mut encoded = wasm_encoder::Function::new_with_locals_types(body.locals);
        for (instruction, span) in &body.code {
            encoded.instruction(instruction);
            compiled.spans.push(*span);
        }
        if locals > MOST_LOCALS || encoded.byte_len() > MOST_CODE_BYTES {
            let limit =
                format!("a function has at most {MOST_LOCALS} locals and {MOST_CODE_BYTES} bytes");
            let error =
                Diagnostic::at(source.span, "this function is too large for WebAssembly's engines");
            return Err(error.with_note(limit).with_help("split it"));
        }
        let parameters =
            function.locals[..function.arity].iter().filter_map(|it| value_type(it.ty));
        self.functions.function(self.types.len());
        self.types.ty().function(Vec::from_iter(parameters), value_type(function.body.ty));
        self.code.function(&encoded);
        compiled.names.push(source.name.clone());
        Ok(())
    }

    fn finish(mut self, image: &Image) -> Vec<u8> {
        let mut memories = MemorySection::new();
        memories.memory(MemoryType {
            minimum: (image.end().div_ceil(PAGE_BYTES) + 1).into(),
            maximum: Some(MOST_PAGES.into()),
            memory64: false,
            shared: false,
            page_size_log2: None,
        });
        let mut globals = GlobalSection::new();
        for (mutable, value) in [(true, image.start), (false, image.end())] {
            let ty = GlobalType { val_type: ValType::I32, mutable, shared: false };
            globals.global(ty, &ConstExpr::i32_const(value as i32));
        }
        self.exports.export("memory", ExportKind::Memory, 0).export(
            "heap_base",
            ExportKind::Global,
            1,
        );
        let mut module = wasm_encoder::Module::new();
        module.section(&self.types).section(&self.functions).section(&memories).section(&globals);
        module.section(&self.exports).section(&self.code);
        if let Some(last) = image.bytes.iter().rposition(|&byte| byte != 0) {
            let (mut data, start) = (DataSection::new(), ConstExpr::i32_const(image.start as i32));
            module.section(data.active(0, &start, image.bytes[..=last].iter().copied()));
        }
        module.finish()
    }
}
