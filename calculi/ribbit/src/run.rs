//! Calls: reading their arguments, making them up, and running them on either semantics.

use zarf_campaign::Rng;
use zarf_evidence::{Diagnostic, Request, nearest};

use crate::limits::WORDS;
use crate::semantics::decode::Decoder;
use crate::semantics::encode::Encoder;
use crate::semantics::memory::{Memory, hex, parse_bits, read};
use crate::semantics::target::Machine;
use crate::semantics::{Halt, Meter, source};
use crate::syntax::parse_value;
use crate::target::Code;
use crate::typed::Module;
use crate::types::{TypeId, counted};
use crate::value::Value;

/// Ways to fill unused bits: with zeros, and at random from some seeds.
pub(crate) const PADDINGS: [Option<u64>; 4] = [None, Some(1), Some(2), Some(3)];

/// The steps of a run that nobody has set a limit for, and that must end.
const TRIAL_FUEL: u64 = 1_000_000;

pub(crate) struct Call {
    pub function: usize,
    pub values: Vec<Value>,
    /// The words of all the arguments, and the blocks that they point to.
    pub words: Vec<u64>,
    pub memory: Memory,
}

impl Call {
    pub(crate) fn new(
        module: &Module,
        function: usize,
        values: &[Value],
        padding: Option<u64>,
    ) -> Result<Call, Halt> {
        let (mut memory, mut words) = (Memory::default(), Vec::new());
        let padding = padding.map(|seed| Rng::for_case(seed, 0));
        let mut encoder = Encoder { layouts: &module.layouts, memory: &mut memory, padding };
        for (value, &ty) in values.iter().zip(&module.functions[function].parameters) {
            words.extend(encoder.encode(ty, value)?);
        }
        Ok(Call { function, values: values.to_vec(), words, memory })
    }

    /// The call that `--call` and `--arg` ask for. Raw bits reach the target as they are given.
    pub(crate) fn read(module: &Module, request: &Request) -> Result<Call, Diagnostic> {
        let function = find(module, request.call.as_deref())?;
        let declared = &module.functions[function];
        if declared.parameters.len() != request.arguments.len() {
            let (wanted, given) =
                (counted(declared.parameters.len(), "argument"), request.arguments.len());
            return Err(Diagnostic::new(format!(
                "`{}` takes {wanted}, not {given}",
                declared.name
            ))
            .with_help("give one `--arg` for each"));
        }
        let mut call = Call { function, values: vec![], words: vec![], memory: Memory::default() };
        for (number, (text, &ty)) in (1..).zip(request.arguments.iter().zip(&declared.parameters)) {
            call.add(module, text.trim(), ty)
                .map_err(|why| Diagnostic::new(format!("argument {number}: {why}")))?;
        }
        Ok(call)
    }

    fn add(&mut self, module: &Module, text: &str, ty: TypeId) -> Result<(), String> {
        let (value, words) = if let Some(number) = text.strip_prefix("raw:") {
            let words = parse_bits(number, module.layouts[ty].width)?;
            let value =
                Decoder::new(&module.types, &module.layouts, &Memory::default()).decode(ty, &words);
            (value.map_err(|halt| halt.to_string())?, words)
        } else {
            let value = parse_value(text)
                .and_then(|expr| Value::read(&module.types, ty, &expr))
                .map_err(|error| {
                    let place = error.span().map_or(0, |span| {
                        text.get(..span.bytes().start).map_or(0, |before| before.chars().count())
                    });
                    format!(
                        "{error}, at column {}{}",
                        place + 1,
                        error.help().map_or(String::new(), |help| format!(": {help}"))
                    )
                })?;
            let words =
                Encoder { layouts: &module.layouts, memory: &mut self.memory, padding: None }
                    .encode(ty, &value);
            (value, words.map_err(|halt| halt.to_string())?)
        };
        self.values.push(value);
        self.words.extend(words);
        Ok(())
    }

    pub(crate) fn on_source(&self, module: &Module, meter: &mut Meter) -> Result<Value, Halt> {
        source::call(module, self.function, self.values.clone(), meter)
    }

    /// The words of the result. What they point to is added to the memory.
    pub(crate) fn on_target(&mut self, code: &Code, meter: &mut Meter) -> Result<Vec<u64>, Halt> {
        Machine { code, memory: &mut self.memory, visited: None }.call(
            self.function,
            &self.words,
            meter,
        )
    }

    pub(crate) fn result(&self, module: &Module, words: &[u64]) -> Result<Value, Halt> {
        let ty = module.functions[self.function].result;
        let width = module.layouts[ty].width;
        if read(words, width, 64) != 0 {
            return Err(Halt::Fault("too-wide", format!("the result has bits above its {width}")));
        }
        Decoder::new(&module.types, &module.layouts, &self.memory).decode(ty, words)
    }
}

/// The function of a name; without one, `main` or the only function.
pub(crate) fn find(module: &Module, name: Option<&str>) -> Result<usize, Diagnostic> {
    let names = || module.own_functions().map(|(_, function)| function.name.as_str());
    let found = names().position(|other| other == name.unwrap_or("main"));
    found.or((name.is_none() && module.declared == 1).then_some(0)).ok_or_else(|| match name {
        Some(name) => Diagnostic::new(format!("there is no function `{name}`"))
            .with_suggestion(nearest(name, names())),
        None if module.declared == 0 => Diagnostic::new("the file has no function to run"),
        None => Diagnostic::new("name a function with `--call`")
            .with_note(format!("the file has {:.300}", names().collect::<Vec<_>>().join(", "))),
    })
}

pub(crate) fn random_arguments(module: &Module, function: usize, rng: &mut Rng) -> Vec<Value> {
    let random = |&ty| {
        let mut size = rng.one_of([2, 6, 12, 30]);
        Value::random(&module.types, ty, rng, &mut size)
    };
    module.functions[function].parameters.iter().map(random).collect()
}

/// A request for a call.
pub(crate) fn spell(
    module: &Module,
    function: usize,
    values: &[Value],
    mut request: Request,
) -> Request {
    let function = &module.functions[function];
    let show = |(value, &ty): (&Value, _)| {
        value.show(&module.types, ty, WORDS).unwrap_or_else(|start| start)
    };
    (request.call, request.arguments) =
        (Some(function.name.clone()), values.iter().zip(&function.parameters).map(show).collect());
    request
}

/// A value's bits with zeros in the unused ones, if they fit a word and hold no pointer.
pub(crate) fn raw(module: &Module, ty: TypeId, value: &Value) -> Option<String> {
    let width = Some(module.layouts[ty].width).filter(|&width| width <= 64)?;
    let mut memory = Memory::default();
    let words = Encoder { layouts: &module.layouts, memory: &mut memory, padding: None }
        .encode(ty, value)
        .ok()?;
    memory.is_empty().then(|| hex(&words, width))
}

/// Says what went wrong, if a value does not come back from its bits.
pub(crate) fn round_trip(
    module: &Module,
    ty: TypeId,
    value: &Value,
    padding: Option<u64>,
) -> Result<(), String> {
    let (mut memory, padding) = (Memory::default(), padding.map(|seed| Rng::for_case(seed, 0)));
    let words =
        Encoder { layouts: &module.layouts, memory: &mut memory, padding }.encode(ty, value);
    let back = words
        .and_then(|words| Decoder::new(&module.types, &module.layouts, &memory).decode(ty, &words));
    match back {
        Ok(back) if back == *value => Ok(()),
        Err(Halt::OutOfMemory) => Ok(()),
        back => Err(format!(
            "`{}` comes back from its bits as {}",
            value.brief(&module.types, ty),
            told(module, ty, &back)
        )),
    }
}

fn told(module: &Module, ty: TypeId, ending: &Result<Value, Halt>) -> String {
    match ending {
        Ok(value) => format!("`{}`", value.brief(&module.types, ty)),
        Err(halt) => format!("no value ({halt})"),
    }
}

/// One call on both semantics, which Theorem 8.2 says agree.
pub(crate) struct Trial<'a> {
    module: &'a Module,
    result: TypeId,
    pub source: Result<Value, Halt>,
    pub target: Result<Value, Halt>,
}

impl<'a> Trial<'a> {
    pub(crate) fn run(
        module: &'a Module,
        code: &Code,
        function: usize,
        values: &[Value],
        padding: Option<u64>,
    ) -> Self {
        let mut meter = Meter::new(Some(TRIAL_FUEL), None);
        let source = source::call(
            module,
            function,
            values.to_vec(),
            &mut Meter::new(Some(TRIAL_FUEL), None),
        );
        let target = Call::new(module, function, values, padding).and_then(|mut call| {
            call.on_target(code, &mut meter).and_then(|words| call.result(module, &words))
        });
        Trial { module, result: module.functions[function].result, source, target }
    }

    /// Whether a run met a limit, and so says nothing.
    pub(crate) fn is_cut_off(&self) -> bool {
        [&self.source, &self.target]
            .iter()
            .any(|ending| matches!(ending, Err(Halt::OutOfFuel | Halt::OutOfMemory)))
    }

    pub(crate) fn difference(&self) -> Option<String> {
        let [source, target] = [&self.source, &self.target]
            .map(|ending| move || told(self.module, self.result, ending));
        let differs = !self.is_cut_off() && (self.source.is_err() || self.source != self.target);
        differs
            .then(|| format!("the source gives {}, and the compiled code {}", source(), target()))
    }
}
