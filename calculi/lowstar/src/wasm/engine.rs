//! Running a module on the embedded engine, wasmi.

use std::sync::Arc;

use wasmi::{
    Caller, CompilationMode, Config, Engine, Extern, Func, Instance, Store, TrapCode, Val, ValType,
};
use zarf_evidence::{Diagnostic, Named, Span};

use super::decode::decode;
use super::instrument::instrument;
use super::{Compiled, OVERFLOW_FLAG, PAGE_BYTES, export_name};
use crate::cflat::image::Call;
use crate::low::Module;
use crate::run::{Channel, Event, Fault, Input, MOST_CALLS, Observer, Run, Stop, Trace};

/// The engine's own stack, for locals and operands.
const MOST_VALUE_BYTES: usize = 1 << 28;

/// A module that the engine has compiled, as it is or with probes.
pub(crate) struct Loaded {
    module: wasmi::Module,
    spans: Option<Arc<[Span]>>,
    stack_top: u32,
    stack_suffices: bool,
}

fn broken(error: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(format!("the WebAssembly engine failed: {error}"))
}

impl Loaded {
    pub(crate) fn new(compiled: &Compiled, probed: bool) -> Result<Loaded, Diagnostic> {
        let mut config = Config::default();
        config.consume_fuel(true).compilation_mode(CompilationMode::Eager);
        config.set_max_recursion_depth(MOST_CALLS + 1).set_max_stack_height(MOST_VALUE_BYTES);
        let engine = Engine::new(&config);
        let module = if probed {
            let decoded = decode(&compiled.bytes).map_err(broken)?;
            wasmi::Module::new(&engine, instrument(&compiled.bytes, &decoded).map_err(broken)?)
        } else {
            wasmi::Module::new(&engine, &compiled.bytes)
        };
        let Compiled { stack_top, stack_suffices, .. } = *compiled;
        let spans = probed.then(|| compiled.spans[..].into());
        Ok(Loaded { module: module.map_err(broken)?, spans, stack_top, stack_suffices })
    }

    /// Calls an export of a new instance. The steps are the engine's fuel: about one for each instruction.
    pub(crate) fn run(
        &self,
        module: &Module,
        input: &Input,
        observer: &mut Observer,
    ) -> Result<Run, Diagnostic> {
        let mut store = Store::new(self.module.engine(), observer.trace.take());
        let imports = Vec::from_iter(self.spans.clone().map(|spans| probe(&mut store, spans)));
        store.set_fuel(u64::MAX).map_err(broken)?;
        let instance = Instance::new(&mut store, &self.module, &imports).map_err(broken)?;
        let memory = instance.get_memory(&store, "memory").ok_or_else(|| broken("no memory"))?;
        let name = export_name(module.function(input.function));
        let function = instance.get_func(&store, &name).ok_or_else(|| broken("no such export"))?;

        let call = Call::at(self.stack_top, module, input);
        let missing =
            u64::from(call.image.end().div_ceil(PAGE_BYTES)).saturating_sub(memory.size(&store));
        memory.grow(&mut store, missing).map_err(broken)?;
        // Globals that start as declared are left to the module's own data.
        let as_declared =
            module.globals.iter().zip(&input.globals).all(|(it, now)| it.contents == *now);
        let heap_base =
            instance.get_global(&store, "heap_base").and_then(|it| it.get(&store).i32());
        let from = heap_base.filter(|_| as_declared).map_or(call.image.start, |it| it as u32);
        let bytes = &call.image.bytes[(from - call.image.start) as usize..];
        memory.write(&mut store, from as usize, bytes).map_err(broken)?;

        let signature = function.ty(&store);
        let value = |(ty, &word): (&ValType, &u64)| match ty {
            ValType::I64 => Val::I64(word as i64),
            _ => Val::I32(word as i32),
        };
        let arguments = Vec::from_iter(signature.params().iter().zip(&call.words).map(value));
        let mut results = Vec::from_iter(signature.results().iter().zip(&[0]).map(value));
        store.set_fuel(observer.fuel).map_err(broken)?;
        let ending = function.call(&mut store, &arguments, &mut results);
        observer.steps = observer.fuel - store.get_fuel().map_err(broken)?;
        observer.trace = store.data_mut().take();

        let memory = memory.data(&store);
        let result = match (ending, results.first()) {
            (Ok(()), Some(Val::I32(word))) => Ok((*word as u32).into()),
            (Ok(()), Some(Val::I64(word))) => Ok(*word as u64),
            (Ok(()), _) => Ok(0),
            (Err(error), _) => Err(self.stop(&error, memory).ok_or_else(|| broken(error))?),
        };
        Ok(call.finish(module, input, result, memory))
    }

    fn stop(&self, error: &wasmi::Error, memory: &[u8]) -> Option<Stop> {
        let overflowed = memory[OVERFLOW_FLAG as usize] != 0;
        let fault = match error.as_trap_code()? {
            TrapCode::OutOfFuel => return Some(Stop::OutOfFuel),
            TrapCode::StackOverflow => return Some(Stop::OutOfStack),
            TrapCode::UnreachableCodeReached if !overflowed => Fault::OutOfBounds,
            TrapCode::UnreachableCodeReached if self.stack_suffices => Fault::StackLeak,
            TrapCode::UnreachableCodeReached => return Some(Stop::OutOfStack),
            TrapCode::IntegerDivisionByZero => Fault::DivisionByZero,
            TrapCode::MemoryOutOfBounds => Fault::WildAddress,
            _ => return None,
        };
        Some(Stop::fault(fault, Span::NONE))
    }
}

fn probe(store: &mut Store<Option<Trace>>, spans: Arc<[Span]>) -> Extern {
    let see =
        move |mut caller: Caller<Option<Trace>>, instruction: u32, channel: u32, value: u64| {
            if let Some(trace) = caller.data_mut() {
                let (channel, span) = (Channel::ALL[channel as usize], spans[instruction as usize]);
                trace.push(Event { channel, value, span, instruction });
            }
        };
    Func::wrap(store, see).into()
}
