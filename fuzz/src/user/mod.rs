//! A function of the user's own program as the subject of a campaign: it must never return 0.

mod argument;
mod call;
mod generate;
mod shrink;
mod types;

use std::rc::Rc;

use zarf_campaign::{Candidates, Counter, Measures, Report, Rng, Subject, Tally, Violation};
use zarf_evidence::{Diagnostic, nearest};
use zarf_isa::{Ending, FunctionId, Inputs, Program, Signature, Type};
use zarf_semantics::{Options, big};

pub use self::argument::Argument;
use self::generate::Generator;
use self::types::{Ty, Types};

/// Makes, tests and shrinks arguments for a function that returns 0 when something is wrong.
///
/// ```
/// use zarf_campaign::{Campaign, shrink};
/// use zarf_fuzz::UserProperty;
///
/// let program = "fun small (n : Int) : Int = result (lt n 100)  fun main : Int = result 0".parse()?;
/// let property = UserProperty::new(&program, "small")?;
/// let campaign = Campaign::new(0, 1000);
/// let failure = campaign.run(&property, |_| {}).failure().cloned().expect("100 is not small");
/// let arguments = campaign.case(&property, failure.index)?;
/// let (arguments, _) = shrink(&property, arguments, failure.violation, || true);
/// assert_eq!(arguments[0].printed(&program), "100");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct UserProperty<'a> {
    program: &'a Program,
    function: FunctionId,
    types: Types,
    parameters: Vec<Ty>,
    literals: Vec<i32>,
    inputs: Inputs,
    options: Options,
    measures: Measures,
    held: Counter,
    out_of_fuel: Counter,
    out_of_input: Counter,
}

/// How the cases of a [`UserProperty`] ended, but for one that failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcomes {
    /// The function returned something other than 0.
    pub held: u64,
    /// Inconclusive: the run used up its fuel or its memory.
    pub out_of_fuel: u64,
    /// Inconclusive: the run read a port that had no more words.
    pub out_of_input: u64,
}

const COUNTERS: [&str; 3] = ["held", "out_of_fuel", "out_of_input"];

impl Outcomes {
    /// Those of a campaign on a [`UserProperty`].
    pub fn of(report: &Report) -> Outcomes {
        let [held, out_of_fuel, out_of_input] =
            COUNTERS.map(|name| report.counter(name).unwrap_or(0));
        Outcomes { held, out_of_fuel, out_of_input }
    }
}

impl<'a> UserProperty<'a> {
    /// The big-step interpreter's steps for one case, unless [`UserProperty::with_fuel`] sets others.
    pub const DEFAULT_FUEL: u64 = 100_000;

    /// The function of a [`UserProperty::caller`] that makes the call.
    pub const CALLER: &'static str = "counterexample'";

    /// The first function of this name in a well-typed program. It is an error if the function does
    /// not return `Int`, or has a parameter for which no argument can be made.
    pub fn new(program: &'a Program, name: &str) -> Result<UserProperty<'a>, Diagnostic> {
        let (function, signature) = find(program, name)?;
        // Types are equal up to currying, so the arrows of the result are parameters too.
        let mut written: Vec<_> = signature.parameters.iter().map(|it| (&it.ty, it.span)).collect();
        let mut result = &signature.result.ty;
        while let Type::Arrow(parameter, rest) = result {
            written.push((parameter, signature.result.span));
            result = rest;
        }
        let show = |ty| program.show_type(ty, &signature.variables);
        if !matches!(result, Type::Int(_)) {
            let message =
                format!("a property must return `Int`, but `{name}` returns `{}`", show(result));
            return Err(Diagnostic::at(signature.result.span, message).with_help(
                "return 0 when the property fails, and any other integer when it holds",
            ));
        }
        let (types, parameters) = Types::reachable(program, written.iter().map(|(ty, _)| *ty));
        for (&ty, &(written, span)) in parameters.iter().zip(&written) {
            if types.least(ty).is_none() {
                let message = format!("no argument of type `{}` can be made", show(written));
                return Err(Diagnostic::at(span, message).with_note(types::WHY_NO_VALUE));
            }
        }
        let mut measures = Measures::new();
        let [held, out_of_fuel, out_of_input] = COUNTERS.map(|name| measures.counter(name));
        Ok(UserProperty {
            program,
            function,
            types,
            parameters,
            literals: generate::literals(program),
            inputs: Inputs::new(),
            options: Options::default().with_fuel(Some(Self::DEFAULT_FUEL)),
            measures,
            held,
            out_of_fuel,
            out_of_input,
        })
    }

    /// Starts every case with these words at the ports.
    #[must_use]
    pub fn with_inputs(self, inputs: Inputs) -> Self {
        UserProperty { inputs, ..self }
    }

    /// The call as source text: untyped declarations to go after the program's own.
    pub fn caller(&self, arguments: &[Argument]) -> String {
        let mut helpers = Vec::new();
        let operands =
            arguments.iter().map(|it| format!(" {}", it.source(self.program, &mut helpers)));
        let (name, operands) = (&self.program[self.function].name, String::from_iter(operands));
        let call =
            format!("fun {} =\n  let holds = {name}{operands} in\n  result holds\n", Self::CALLER);
        helpers.concat() + &call
    }

    /// Allows every case this many steps.
    #[must_use]
    pub fn with_fuel(self, fuel: u64) -> Self {
        UserProperty { options: self.options.with_fuel(Some(fuel)), ..self }
    }
}

fn find<'a>(program: &'a Program, name: &str) -> Result<(FunctionId, &'a Signature), Diagnostic> {
    let names = || program.functions.iter().map(|it| it.name.as_str());
    let Some(position) = names().position(|it| it == name) else {
        return Err(Diagnostic::new(format!("there is no function `{}`", name.escape_debug()))
            .with_suggestion(nearest(name, names())));
    };
    let function = &program.functions[position];
    let signature = function.signature.as_ref().ok_or_else(|| {
        Diagnostic::at(function.span, format!("`{name}` has no signature to make arguments from"))
    })?;
    Ok((FunctionId(position as u32), signature))
}

impl Subject for UserProperty<'_> {
    type Case = Vec<Argument>;
    /// A copy of the program, to which each case adds its own `main`.
    type Tools = Program;

    fn measures(&self) -> Measures {
        self.measures.clone()
    }

    fn tools(&self) -> Program {
        self.program.clone()
    }

    fn generate(&self, rng: &mut Rng) -> Vec<Argument> {
        Generator::new(&self.types, &self.literals, rng).arguments(&self.parameters)
    }

    fn test(
        &self,
        program: &mut Program,
        arguments: &Vec<Argument>,
        tally: &mut Tally,
    ) -> Result<(), Violation> {
        program.functions.truncate(self.program.functions.len());
        call::start_at(program, self.function, arguments);
        let counter = match big::run(program, &self.inputs, &self.options).ending {
            Ending::Finished(value) if value.as_int().is_some_and(|it| it != 0) => self.held,
            Ending::Finished(value) => {
                let name = self.program[self.function].name.as_str();
                return Err(Violation::new(name, format!("it returns {value}")));
            }
            Ending::Fault(fault) => {
                return Err(Violation::new("never-faults", format!("it faults with {fault}")));
            }
            Ending::InputExhausted(_) => self.out_of_input,
            Ending::OutOfFuel | Ending::OutOfMemory => self.out_of_fuel,
        };
        tally.add(counter, 1);
        Ok(())
    }

    fn size(&self, arguments: &Vec<Argument>) -> u64 {
        arguments.iter().map(shrink::size).sum()
    }

    fn candidates(&self, arguments: &Vec<Argument>) -> Candidates<Vec<Argument>> {
        shrink::candidates(&self.types, &Rc::from(arguments.as_slice()))
    }
}
