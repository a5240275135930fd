//! A registered language, with its types erased so that one set of commands serves all.

use std::any::Any;
use std::path::Path;

use zarf_campaign::{Campaign, Failure, Programs, Progress, Violation, shrink, test_once};
use zarf_evidence::{Calculus, Diagnostic, FileId, Outcome, Premise, Request, Sources, Watcher};
use zarf_explorer::{Code, Draw, Scene, View};

use crate::{choice, languages};

type Parse = fn(&Sources, FileId) -> Result<Box<dyn Program>, Diagnostic>;

/// The constants and constructors of a [`Calculus`] and of its [`Programs`].
pub(crate) struct Language {
    pub(crate) name: &'static str,
    pub(crate) extension: &'static str,
    pub(crate) engines: &'static [&'static str],
    pub(crate) fastest: &'static str,
    pub(crate) observed: &'static [&'static str],
    pub(crate) premises: &'static [&'static Premise],
    pub(crate) plants: &'static [(&'static str, &'static str)],
    /// Whether its stages owe nothing to its checker, so that `verify --unchecked` runs them too.
    pub(crate) proves_unchecked: bool,
    pub(crate) parse: Parse,
    pub(crate) source_panel: fn() -> Code,
    pub(crate) generator: fn(Option<&str>) -> Box<dyn Generator>,
}

impl Language {
    pub(crate) const fn of<P: Draw, G: Programs>() -> Language {
        Language {
            name: P::NAME,
            extension: P::EXTENSION,
            engines: P::ENGINES,
            fastest: P::FASTEST,
            observed: P::OBSERVED,
            premises: P::PREMISES,
            plants: P::PLANTS,
            proves_unchecked: false,
            parse: |sources, file| Ok(Box::new(P::parse(sources, file)?)),
            source_panel: P::source_panel,
            generator: |plant| Box::new(G::new(plant)),
        }
    }

    pub(crate) const fn proving_unchecked(self) -> Language {
        Language { proves_unchecked: true, ..self }
    }

    pub(crate) fn named(name: &str) -> Result<&'static Language, Diagnostic> {
        choice::find(["language", "languages"], name, languages::ALL.iter(), |it| it.name)
    }

    pub(crate) fn of_file(path: &Path) -> Option<&'static Language> {
        let end = path.extension()?;
        languages::ALL.iter().find(|it| end.eq_ignore_ascii_case(it.extension))
    }

    /// The parser of `--lang`.
    pub(crate) fn names() -> clap::builder::PossibleValuesParser {
        ["zarf"].into_iter().chain(languages::ALL.iter().map(|it| it.name)).into()
    }

    pub(crate) fn engine(&self, name: &str) -> Result<&'static str, Diagnostic> {
        choice::find(["engine", "engines"], name, self.engines.iter().copied(), |it| it)
    }

    pub(crate) fn expect_plant(&self, name: Option<&str>) -> Result<(), Diagnostic> {
        let (nouns, all) = (["planted fault", "planted faults"], self.plants.iter());
        name.map_or(Ok(()), |name| choice::find(nouns, name, all, |it| it.0).map(drop))
    }
}

/// The methods of [`Calculus`] and [`Draw`].
pub(crate) trait Program: Any {
    fn check(&self, request: &Request) -> Outcome;
    fn run(&self, engine: &str, request: &Request, watcher: Option<Watcher>) -> Outcome;
    fn runs(&self, request: &Request) -> Vec<Request>;
    fn stages(&self, request: &Request) -> Vec<(String, Outcome)>;
    fn equiv(&self, other: &dyn Program, request: &Request) -> Outcome;
    fn compile(&self, extension: &str, request: &Request) -> Result<Vec<u8>, Outcome>;
    fn views(&self, scene: &Scene) -> Vec<View>;
    fn rejection(&self, scene: &Scene) -> Vec<View>;
    fn trace(&self, scene: &Scene, engine: &str) -> View;
}

impl<P: Draw> Program for P {
    fn check(&self, request: &Request) -> Outcome {
        Calculus::check(self, request)
    }

    fn run(&self, engine: &str, request: &Request, watcher: Option<Watcher>) -> Outcome {
        Calculus::run(self, engine, request, watcher)
    }

    fn runs(&self, request: &Request) -> Vec<Request> {
        Calculus::runs(self, request)
    }

    fn stages(&self, request: &Request) -> Vec<(String, Outcome)> {
        Calculus::stages(self, request)
    }

    fn equiv(&self, other: &dyn Program, request: &Request) -> Outcome {
        match (other as &dyn Any).downcast_ref() {
            Some(other) => Calculus::equiv(self, other, request),
            None => Diagnostic::new("the two files are in different languages").into(),
        }
    }

    fn compile(&self, extension: &str, request: &Request) -> Result<Vec<u8>, Outcome> {
        Calculus::compile(self, extension, request)
    }

    fn views(&self, scene: &Scene) -> Vec<View> {
        Draw::views(self, scene)
    }

    fn rejection(&self, scene: &Scene) -> Vec<View> {
        Draw::rejection(self, scene)
    }

    fn trace(&self, scene: &Scene, engine: &str) -> View {
        scene.trace(self, engine)
    }
}

/// A failing case, made small.
pub(crate) struct Shrunk {
    pub(crate) source: String,
    pub(crate) request: Request,
    pub(crate) violation: Violation,
}

/// What campaigns do with [`Programs`].
pub(crate) trait Generator {
    fn run(&self, campaign: &Campaign, progress: &dyn Fn(Progress)) -> zarf_campaign::Report;

    /// A case's source, and how it fares. There is none if the generator panics.
    fn case(&self, campaign: &Campaign, index: u64) -> Option<(String, Result<(), Violation>)>;

    fn shrink(
        &self,
        campaign: &Campaign,
        failure: &Failure,
        go_on: &mut dyn FnMut() -> bool,
    ) -> Option<Shrunk>;
}

impl<G: Programs> Generator for G {
    fn run(&self, campaign: &Campaign, progress: &dyn Fn(Progress)) -> zarf_campaign::Report {
        campaign.run(self, progress)
    }

    fn case(&self, campaign: &Campaign, index: u64) -> Option<(String, Result<(), Violation>)> {
        let case = campaign.case(self, index).ok()?;
        Some((self.source(&case), test_once(self, &case)))
    }

    fn shrink(
        &self,
        campaign: &Campaign,
        failure: &Failure,
        go_on: &mut dyn FnMut() -> bool,
    ) -> Option<Shrunk> {
        let case = campaign.case(self, failure.index).ok()?;
        let (case, violation) = shrink(self, case, failure.violation.clone(), go_on);
        Some(Shrunk { source: self.source(&case), request: self.request(&case), violation })
    }
}
