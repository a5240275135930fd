//! Running a program on every engine of its language, and comparing.

use serde_json::{Map, Value};
use zarf_evidence::{Outcome, Request, Status, Verdict};

use super::language::{Language, Program};
use crate::files::shell_word;
use crate::report::{Report, counted};

/// One request, with each engine's outcome.
pub(super) struct Runs {
    pub(super) request: Request,
    pub(super) outcomes: Vec<(&'static str, Outcome)>,
}

/// What the engines come to, on all the runs that a request stands for.
pub(super) struct Comparison {
    pub(super) verdict: Verdict,
    pub(super) detail: String,
    /// The runs that say most: a disagreement, or else a fault, or else one that met a limit, or else the first.
    pub(super) telling: Option<Runs>,
    pub(super) calls: usize,
    steps: u64,
}

impl Runs {
    fn of(language: &Language, program: &dyn Program, request: Request) -> Result<Runs, Report> {
        let run = |&engine| match program.run(engine, &request, None) {
            outcome if outcome.verdict == Verdict::Error => Err(Report::from(outcome)),
            outcome => Ok((engine, outcome)),
        };
        Ok(Runs { outcomes: language.engines.iter().map(run).collect::<Result<_, _>>()?, request })
    }

    /// How the first two engines that ended differently did so. One that met a limit differs from none.
    fn difference(&self, observed: &[&str]) -> Option<String> {
        let mut ended = self.outcomes.iter().filter(|it| it.1.verdict.status() != Status::NoAnswer);
        let (reference, expected) = ended.next()?;
        ended.find_map(|(engine, outcome)| {
            let (what, sides) = if outcome.verdict == expected.verdict {
                let field = observed
                    .iter()
                    .find(|&&it| outcome.fields.get(it) != expected.fields.get(it))?;
                (*field, [expected, outcome].map(|it| plain(it.fields.get(*field))))
            } else {
                ("ending", [expected, outcome].map(|it| format!("{}: {}", it.verdict, it.summary)))
            };
            let [one, other] = sides;
            Some(format!("the {what} is {one:.200} ({reference}) against {other:.200} ({engine})"))
        })
    }

    fn has(&self, status: Status) -> bool {
        self.outcomes.iter().any(|it| it.1.verdict.status() == status)
    }

    fn fewest_steps(&self) -> u64 {
        let steps = self.outcomes.iter().filter_map(|it| it.1.fields.get("steps")?.as_u64());
        steps.min().unwrap_or(0)
    }

    /// The flags that ask for this run.
    pub(super) fn spell(&self) -> Option<String> {
        let Request { call, arguments, .. } = &self.request;
        let call = call.iter().map(|it| format!("--call {}", shell_word(it)));
        let arguments = arguments.iter().map(|it| format!("--arg {}", shell_word(it)));
        Some(call.chain(arguments).collect::<Vec<_>>().join(" ")).filter(|it| !it.is_empty())
    }
}

fn plain(field: Option<&Value>) -> String {
    match field {
        Some(Value::String(text)) => text.clone(),
        Some(value) => value.to_string(),
        None => "missing".to_owned(),
    }
}

impl Comparison {
    pub(super) fn of(
        language: &Language,
        program: &dyn Program,
        request: &Request,
    ) -> Result<Comparison, Report> {
        let (mut calls, mut steps, mut is_cut_off) = (0, 0, false);
        let mut telling: Option<Runs> = None;
        for request in program.runs(request) {
            let runs = Runs::of(language, program, request)?;
            (calls, steps) = (calls + 1, steps + runs.fewest_steps());
            if let Some(detail) = runs.difference(language.observed) {
                let (verdict, telling) = (Verdict::Disagree, Some(runs));
                return Ok(Comparison { verdict, detail, telling, calls, steps });
            }
            is_cut_off |= runs.has(Status::NoAnswer);
            let rank = |it: &Runs| (it.has(Status::Fails), it.has(Status::NoAnswer));
            if telling.as_ref().is_none_or(|it| rank(&runs) > rank(it)) {
                telling = Some(runs);
            }
        }
        let mut extent = counted(steps, "step");
        if calls > 1 {
            extent = format!("{extent} of {}", counted(calls, "call"));
        }
        let (verdict, detail) = match (calls, is_cut_off) {
            (0, _) => (Verdict::Unknown, "there is nothing to run".to_owned()),
            (_, true) => (Verdict::Unknown, format!("no difference in {extent}, and then a limit")),
            _ => {
                let engines = counted(language.engines.len(), "engine");
                (Verdict::Agree, format!("the same ending on {engines}, over {extent}"))
            }
        };
        Ok(Comparison { verdict, detail, telling, calls, steps })
    }

    /// The outcomes of the telling runs.
    pub(super) fn outcomes(&self) -> impl Iterator<Item = &(&'static str, Outcome)> {
        self.telling.iter().flat_map(|runs| &runs.outcomes)
    }

    /// Adds the fields `steps`, `calls` and `engines`, and the telling `call` and `arguments`.
    pub(super) fn add_to(&self, report: Report) -> Report {
        let entry = |(engine, outcome): &(&str, Outcome)| {
            let heading =
                [("engine", engine.to_string()), ("verdict", outcome.verdict.to_string())];
            let heading = heading.into_iter().map(|(name, text)| (name.to_owned(), text.into()));
            heading.chain(outcome.fields.clone()).collect::<Map<String, Value>>()
        };
        let report = report.field("steps", self.steps).field("calls", self.calls);
        let report = report.field("engines", self.outcomes().map(entry).collect::<Vec<_>>());
        match self.telling.as_ref().filter(|it| it.spell().is_some()) {
            Some(Runs { request, .. }) => {
                report.field("call", &request.call).field("arguments", &request.arguments)
            }
            None => report,
        }
    }
}
