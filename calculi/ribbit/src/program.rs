//! What the workbench's commands do with a Ribbit file.

use std::sync::{Arc, Mutex, OnceLock};

use zarf_campaign::Rng;
use zarf_evidence::{
    Calculus, Diagnostic, FileId, Named, Outcome, Premise, Request, Sources, Verdict, Watcher,
};

use crate::compile::plant::{PLANTS, Plant};
use crate::compile::{c, compile};
use crate::layout::Failure;
use crate::limits::WORDS;
use crate::run::{self, Call};
use crate::semantics::{Halt, Meter};
use crate::syntax::{File, parse_file};
use crate::target::Code;
use crate::typed::Module;
use crate::types::{Types, counted};
use crate::value::Value;
use crate::{premises, typing, verify};

/// How many calls of each function `diff` makes up.
const CALLS: u64 = 32;

/// A parsed `.rbt` file. It is checked and compiled when that is first needed.
#[derive(Debug)]
pub struct Program {
    file: File,
    checked: OnceLock<Result<Arc<Module>, Vec<Failure>>>,
    /// The latest compilation, and the fault that is planted in it.
    compiled: Mutex<Option<(Option<Plant>, Compilation)>>,
}

/// A failure is kept too: it takes seconds to reach the limit on code, and `diff` asks at each call.
type Compilation = Result<Arc<Code>, Diagnostic>;

/// A file's declarations, after the predefined one.
pub(crate) fn parse(sources: &Sources, file: FileId) -> Result<File, Diagnostic> {
    let mut file = parse_file(sources, file)?;
    file.data.insert(0, Types::bool());
    Ok(file)
}

impl Program {
    pub(crate) fn checked(&self) -> &Result<Arc<Module>, Vec<Failure>> {
        self.checked.get_or_init(|| typing::check(&self.file).map(Arc::new))
    }

    fn module(&self) -> Result<&Arc<Module>, Outcome> {
        self.checked().as_ref().map_err(|failures| {
            let first = &failures[0];
            let mut outcome = Outcome::new(Verdict::Rejected, first.diagnostic.message());
            outcome.diagnostics.extend(failures.iter().map(|failure| failure.diagnostic.clone()));
            if let Some(values) = &first.values {
                outcome = outcome.with_field("values", values);
            }
            if let Some(raw) = &first.raw {
                outcome = outcome.with_field("raw", raw);
            }
            if let Some((field, bits)) = &first.missing {
                outcome = outcome.with_field("field", field).with_field("bits", bits);
            }
            outcome
        })
    }

    pub(crate) fn code(&self, request: &Request) -> Result<Arc<Code>, Outcome> {
        let known = |name| {
            Plant::from_name(name)
                .ok_or_else(|| Diagnostic::new(format!("there is no fault `{name}` to plant")))
        };
        let plant = request.plant.as_deref().map(known).transpose()?;
        let mut latest = self.compiled.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        latest.take_if(|(planted, _)| *planted != plant);
        let module = self.module()?;
        let (_, code) = latest.get_or_insert_with(|| (plant, compile(module, plant).map(Arc::new)));
        code.clone().map_err(|error| Outcome::because(Verdict::OutOfMemory, error))
    }

    fn try_run(
        &self,
        engine: &str,
        request: &Request,
        watcher: Option<Watcher>,
    ) -> Result<Outcome, Outcome> {
        let module = self.module()?;
        let (mut call, mut meter) =
            (Call::read(module, request)?, Meter::new(request.fuel, watcher));
        let ending = match engine {
            "source" => call.on_source(module, &mut meter),
            "target" => call
                .on_target(&*self.code(request)?, &mut meter)
                .and_then(|words| call.result(module, &words)),
            _ => return Err(Diagnostic::new(format!("there is no engine `{engine}`")).into()),
        };
        let outcome = match ending {
            Ok(value) => finished(module, call.function, &value),
            Err(Halt::OutOfFuel) => Outcome::new(
                Verdict::OutOfFuel,
                format!("after {}", counted(meter.steps as usize, "step")),
            ),
            Err(halt @ Halt::OutOfMemory) => Outcome::new(Verdict::OutOfMemory, halt.to_string()),
            Err(Halt::Fault(name, why)) => {
                Outcome::new(Verdict::Fault, why).with_field("fault", name)
            }
        };
        Ok(outcome.with_field("steps", meter.steps))
    }
}

fn finished(module: &Module, function: usize, value: &Value) -> Outcome {
    let ty = module.functions[function].result;
    let Ok(text) = value.show(&module.types, ty, WORDS) else {
        return Outcome::new(
            Verdict::OutOfMemory,
            format!("the result takes more than {WORDS} bytes to print"),
        );
    };
    match run::raw(module, ty, value) {
        Some(raw) => Outcome::new(Verdict::Finished, format!("{text} (raw {raw})"))
            .with_field("value", text)
            .with_field("raw", raw),
        None => Outcome::new(Verdict::Finished, &text).with_field("value", text),
    }
}

impl Calculus for Program {
    const NAME: &'static str = "ribbit";
    const EXTENSION: &'static str = "rbt";
    const ENGINES: &'static [&'static str] = &["source", "target"];
    const FASTEST: &'static str = "target";
    const PREMISES: &'static [&'static Premise] = premises::ALL;
    const PLANTS: &'static [(&'static str, &'static str)] = PLANTS;

    fn parse(sources: &Sources, file: FileId) -> Result<Self, Diagnostic> {
        Ok(Program {
            file: parse(sources, file)?,
            checked: OnceLock::new(),
            compiled: Mutex::new(None),
        })
    }

    fn check(&self, _: &Request) -> Outcome {
        let accepted = |module: &Arc<Module>| {
            let (types, functions) = (module.types.declared().count(), module.declared);
            Outcome::new(
                Verdict::Accepted,
                format!("{} and {}", counted(types, "type"), counted(functions, "function")),
            )
            .with_field("types", types)
            .with_field("functions", functions)
        };
        self.module().map_or_else(|rejection| rejection, accepted)
    }

    /// Values and layouts have no meaning without types, so a rejected program does not run even unchecked.
    fn run(&self, engine: &str, request: &Request, watcher: Option<Watcher>) -> Outcome {
        self.try_run(engine, request, watcher).unwrap_or_else(|refusal| refusal)
    }

    fn runs(&self, request: &Request) -> Vec<Request> {
        let Ok(module) = self.module() else { return vec![request.clone()] };
        let functions = match run::find(module, request.call.as_deref()) {
            _ if request.call.is_none() && request.arguments.is_empty() => 0..module.declared,
            Ok(function) if request.arguments.is_empty() => function..function + 1,
            _ => return vec![request.clone()],
        };
        let mut requests = Vec::new();
        for function in functions {
            let first = requests.len();
            for number in 0..CALLS {
                let values = run::random_arguments(
                    module,
                    function,
                    &mut Rng::for_case(request.seed, number),
                );
                let call = run::spell(module, function, &values, request.clone());
                if !requests[first..].contains(&call) {
                    requests.push(call);
                }
            }
        }
        requests
    }

    fn stages(&self, request: &Request) -> Vec<(String, Outcome)> {
        match self.module().and_then(|module| Ok((module, self.code(request)?))) {
            Ok((module, code)) => verify::stages(module, &code, request),
            Err(outcome) => vec![("compile".to_owned(), outcome)],
        }
    }

    fn compile(&self, extension: &str, request: &Request) -> Result<Vec<u8>, Outcome> {
        if extension != "c" {
            return Err(Diagnostic::new(
                "Ribbit compiles to C: the output's name must end in `.c`",
            )
            .into());
        }
        Ok(c::print(self.module()?, &*self.code(request)?).into_bytes())
    }
}
