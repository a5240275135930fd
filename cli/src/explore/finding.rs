//! What a command found, with all that it takes to find it again.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde::{Deserialize, Serialize};
use zarf_evidence::{Sources, Verdict};
use zarf_isa::{Binary, Inputs, Program};
use zarf_proofs::integrity::{Analysis, Verdict as Integrity};

use super::call::Call;
use super::circuit::Circuit;
use crate::against::{self, Lapse};
use crate::calculus::Question;
use crate::files;
use crate::program::{Checker, RunFlags};
use crate::report::Report;

/// Steps that a leak's runs and a property's call get beyond those that they took, so that a mended program can still end.
const SPARE_FUEL: u64 = 1_000_000;

#[derive(Serialize, Deserialize)]
pub(crate) struct Finding {
    pub(super) verdict: String,
    pub(super) summary: String,
    pub(super) case: Case,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Case {
    /// A program is type-checked.
    Check { program: Files, by: Vec<String>, lazy: bool },
    /// A program is run on every engine.
    Run { program: Files, inputs: Ports, limits: Limits },
    /// Every property of `zarf fuzz` is tested on a program.
    Fuzz { program: Files, inputs: Ports, lazy: bool },
    /// Two runs have the same trusted inputs. Without them, only the integrity types have their say.
    Leak { program: Files, runs: Option<[Ports; 2]>, fuel: u64, endorse: Vec<String> },
    /// A user's own property is called.
    Call(Call),
    /// A program is put to someone else's implementation, which failed so.
    Against { program: Files, inputs: Ports, fuel: u64, command: String, lapse: Lapse },
    /// A netlist is simulated.
    Trace(Box<Circuit>),
    /// A command is put to a program of another language.
    Calculus(Box<Question>),
}

/// A program's file, the modules beside it that it uses, and the flags of the rules to judge it by.
#[derive(Serialize, Deserialize)]
pub(super) struct Files {
    pub(super) name: String,
    pub(super) content: Content,
    pub(super) modules: BTreeMap<String, String>,
    pub(super) rules: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Content {
    Source(String),
    Words(Vec<u32>),
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Limits {
    pub(super) fuel: u64,
    pub(super) heap: Option<usize>,
    pub(super) unchecked: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) lazy: bool,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Ports(Vec<Port>);

#[derive(Serialize, Deserialize)]
struct Port {
    port: i32,
    words: Vec<i32>,
    idle: Option<i32>,
}

impl Ports {
    fn of(inputs: &Inputs) -> Ports {
        Ports(
            inputs
                .ports()
                .map(|(port, words, idle)| Port { port, words: words.to_vec(), idle })
                .collect(),
        )
    }

    pub(super) fn inputs(&self) -> Inputs {
        let mut inputs = Inputs::new();
        for Port { port, words, idle } in &self.0 {
            inputs.feed(*port, words.iter().copied());
            if let Some(word) = idle {
                inputs.set_idle(*port, *word);
            }
        }
        inputs
    }
}

impl Finding {
    pub(super) fn new(case: Case) -> Finding {
        Finding { verdict: String::new(), summary: String::new(), case }
    }

    pub(crate) fn calculus(question: Question) -> Finding {
        Finding::new(Case::Calculus(Box::new(question)))
    }

    /// In this and the others, `rules` are flags as they are written, such as `--without occurs`.
    pub(crate) fn check(
        file: &Path,
        rules: Vec<String>,
        by: &[Checker],
        lazy: bool,
    ) -> Result<Finding, Report> {
        let name =
            |checker| Some(clap::ValueEnum::to_possible_value(checker)?.get_name().to_owned());
        let by = by.iter().filter_map(name).collect();
        Ok(Finding::new(Case::Check { program: Files::read(file, rules)?, by, lazy }))
    }

    pub(crate) fn run(
        file: &Path,
        rules: Vec<String>,
        inputs: &Inputs,
        flags: &RunFlags,
    ) -> Result<Finding, Report> {
        let fuel = flags.fuel.unwrap_or(crate::diff::DEFAULT_FUEL);
        let limits =
            Limits { fuel, heap: flags.heap, unchecked: flags.unchecked, lazy: flags.is_lazy };
        Ok(Finding::new(Case::Run {
            program: Files::read(file, rules)?,
            inputs: Ports::of(inputs),
            limits,
        }))
    }

    pub(crate) fn fuzz(case: &zarf_fuzz::Case, rules: Vec<String>) -> Result<Finding, Report> {
        let name = format!("failure.{}", case.specimen.extension());
        let content = Content::of(Path::new(&name), case.specimen.to_bytes())?;
        let program = Files { name, content, modules: BTreeMap::new(), rules };
        Ok(Finding::new(Case::Fuzz { program, inputs: Ports::of(&case.inputs), lazy: case.lazy }))
    }

    /// This run or case of `fuzz`, as one on which a command has failed.
    pub(crate) fn against(self, flags: &against::Flags, fuel: u64, lapse: Lapse) -> Finding {
        let (Case::Run { program, inputs, .. } | Case::Fuzz { program, inputs, .. }) = self.case
        else {
            return self;
        };
        let command = flags.against.clone().unwrap_or_default();
        Finding::new(Case::Against { program, inputs, fuel, command, lapse })
    }

    pub(crate) fn call(
        file: &Path,
        program: &Program,
        caller: String,
        inputs: &Inputs,
        fuel: u64,
    ) -> Result<Finding, Report> {
        let (files, inputs) = (Files::read(file, Vec::new())?, Ports::of(inputs));
        let mut call =
            Call { program: files, caller, inputs, fuel: fuel.saturating_add(SPARE_FUEL) };
        // The file may not be able to name a module's constructor, which the program as one text can.
        if !call.again(&mut Sources::new()).is_ok_and(|it| it.verdict == Verdict::Failed) {
            call.program.content = Content::Source(program.to_string());
        }
        Ok(Finding::new(Case::Call(call)))
    }

    pub(crate) fn leak(
        file: &Path,
        rules: Vec<String>,
        endorse: &[String],
        analysis: &Analysis,
    ) -> Result<Finding, Report> {
        let witness =
            if let Integrity::Insecure(witness) = &analysis.verdict { Some(witness) } else { None };
        Ok(Finding::new(Case::Leak {
            program: Files::read(file, rules)?,
            runs: witness.map(|it| it.inputs.each_ref().map(Ports::of)),
            fuel: witness.map_or(0, |it| it.runs[0].steps.max(it.runs[1].steps)) + SPARE_FUEL,
            endorse: endorse.to_vec(),
        }))
    }

    /// This finding, with the verdict of its report and the line that explains that.
    pub(super) fn concluded(self, report: &Report) -> Finding {
        Finding { verdict: report.verdict.to_string(), summary: report.cause(), ..self }
    }
}

impl Case {
    pub(super) fn files(&mut self) -> Option<&mut Files> {
        match self {
            Case::Check { program, .. }
            | Case::Run { program, .. }
            | Case::Fuzz { program, .. }
            | Case::Call(Call { program, .. })
            | Case::Against { program, .. }
            | Case::Leak { program, .. } => Some(program),
            Case::Trace(_) | Case::Calculus(_) => None,
        }
    }
}

impl Content {
    fn of(path: &Path, bytes: Vec<u8>) -> Result<Content, Report> {
        let refuse = |what| Report::error(format!("{} is not {what}", path.display()));
        if !Binary::has_magic(&bytes) && path.extension().is_none_or(|it| it != "zbin") {
            return String::from_utf8(bytes).map(Content::Source).map_err(|_| refuse("UTF-8"));
        }
        match bytes.as_chunks::<4>() {
            (words, []) => {
                Ok(Content::Words(words.iter().copied().map(u32::from_le_bytes).collect()))
            }
            _ => Err(refuse("a whole number of words")),
        }
    }

    pub(super) fn bytes(&self) -> Vec<u8> {
        match self {
            Content::Source(text) => text.clone().into_bytes(),
            Content::Words(words) => words.iter().flat_map(|word| word.to_le_bytes()).collect(),
        }
    }
}

impl Files {
    pub(super) fn read(path: &Path, rules: Vec<String>) -> Result<Files, Report> {
        if path.exists() && !path.is_file() {
            return Err(Report::error(format!(
                "{} is no plain file, so it cannot be kept",
                path.display()
            )));
        }
        let content = Content::of(path, files::read(path)?)?;
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let mut modules = BTreeMap::new();
        let mut pending =
            if let Content::Source(text) = &content { uses(text) } else { BTreeSet::new() };
        while let Some(module) = pending.pop_first() {
            let file = format!("{module}.zarf");
            let beside = path.with_file_name(&file);
            if file != name && !modules.contains_key(&file) && beside.exists() {
                let text = String::from_utf8_lossy(&files::read(&beside)?).into_owned();
                pending.extend(uses(&text));
                modules.insert(file, text);
            }
        }
        Ok(Files { name, content, modules, rules })
    }
}

/// The modules that a text names. `use` is reserved, so the word after each is one.
fn uses(text: &str) -> BTreeSet<String> {
    let code = text.lines().filter_map(|line| line.split("--").next());
    let words =
        code.flat_map(|line| line.split(|c: char| !c.is_ascii_alphanumeric() && !"_'".contains(c)));
    let words = words.filter(|word| !word.is_empty());
    words
        .clone()
        .zip(words.skip(1))
        .filter(|pair| pair.0 == "use")
        .map(|pair| pair.1.to_owned())
        .collect()
}
