//! A program at all three levels.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use zarf_evidence::Diagnostic;

use crate::check::Checked;
use crate::low::{FunctionId, Module};
use crate::passes::Passes;
use crate::run::{Input, Level, Observer, Run};
use crate::taint::{self, Doubt, Interface};
use crate::wasm::engine::Loaded;
use crate::wasm::{self, Compiled};
use crate::{cflat, reference};

/// Each level is made when it is first needed.
pub(crate) struct Build {
    checked: Rc<Checked>,
    /// What the WebAssembly module exports.
    pub exports: Vec<FunctionId>,
    pub passes: RefCell<Passes>,
    flat: OnceCell<Vec<cflat::Function>>,
    compiled: OnceCell<Result<Compiled, Diagnostic>>,
    /// As it is, and with probes.
    loaded: [OnceCell<Result<Loaded, Diagnostic>>; 2],
}

impl Build {
    pub(crate) fn new(checked: Rc<Checked>, exports: Vec<FunctionId>, passes: Passes) -> Build {
        let (flat, compiled, loaded) = Default::default();
        Build { checked, exports, passes: passes.into(), flat, compiled, loaded }
    }

    pub(crate) fn module(&self) -> &Module {
        &self.checked.module
    }

    pub(crate) fn flat(&self) -> &[cflat::Function] {
        self.flat.get_or_init(|| cflat::translate(self.module(), &mut self.passes.borrow_mut()))
    }

    pub(crate) fn compiled(&self) -> Result<&Compiled, Diagnostic> {
        let flat = self.flat();
        let compile =
            || wasm::compile(self.module(), flat, &self.exports, &mut self.passes.borrow_mut());
        self.compiled.get_or_init(compile).as_ref().map_err(Diagnostic::clone)
    }

    /// WebAssembly runs as it is, unless the observer wants a trace.
    pub(crate) fn run(
        &self,
        level: Level,
        input: &Input,
        observer: &mut Observer,
    ) -> Result<Run, Diagnostic> {
        let module = self.module();
        match level {
            Level::Lowstar => Ok(reference::run(module, input, observer)),
            Level::Cflat => Ok(cflat::interpreter::run(module, self.flat(), input, observer)),
            Level::Wasm => {
                let probed = observer.trace.is_some();
                let loaded = self.loaded[usize::from(probed)]
                    .get_or_init(|| Loaded::new(self.compiled()?, probed));
                loaded.as_ref().map_err(Diagnostic::clone)?.run(module, input, observer)
            }
        }
    }

    /// The taint analysis of the module's bytes.
    pub(crate) fn confirm(&self, compiled: &Compiled) -> Result<usize, Doubt> {
        taint::confirm(
            &compiled.bytes,
            &Interface::of(self.module(), &self.exports, compiled.stack_top),
        )
    }
}
