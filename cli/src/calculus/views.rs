//! The views of a question's answer.

use zarf_evidence::{Request, Sources, Span, Status, Verdict};
use zarf_explorer::{Code, Figure, Frames, Panel, Scene, View};

use super::{Ask, File, Language, Question};
use crate::diff::DEFAULT_FUEL;
use crate::explore::diagnostics_view;
use crate::report::Report;

impl Question {
    /// The page's title, and its views.
    pub(crate) fn views(&self, around: Option<u64>) -> Result<(String, Vec<View>), Report> {
        let plant = self.request.plant.iter().map(|it| format!("  --plant {it}"));
        let title = self.program.name.clone() + &plant.collect::<String>();
        Ok((title, super::on_deep_stack(|| self.draw(around))?))
    }

    fn draw(&self, around: Option<u64>) -> Result<Vec<View>, Report> {
        let (language, sources) = (self.language()?, &mut Sources::new());
        let mut answered = self.answer(sources)?;
        answered.request.fuel.get_or_insert(DEFAULT_FUEL);
        let drawing = Drawing { language, request: &answered.request, around };
        let mut views = Vec::new();
        if let Ask::Equiv { other } = &self.ask {
            views.push(evidence(language, &answered.report, &[&self.program, other]));
            for (position, file) in [&self.program, other].into_iter().enumerate() {
                let source = answered.programs.get(position).unwrap_or(&file.source).clone();
                let own = drawing.views(&File { name: file.name.clone(), source }, false)?;
                views.extend(own.into_iter().map(|view| view.of(&file.name)));
            }
            return Ok(views);
        }
        views.extend(drawing.views(&self.program, answered.disagrees)?);
        let verdict = answered.report.verdict;
        if (verdict.status() != Status::Holds && verdict != Verdict::Rejected) || views.is_empty() {
            views.push(evidence(language, &answered.report, &[&self.program]));
        }
        Ok(views)
    }
}

struct Drawing<'a> {
    language: &'a Language,
    request: &'a Request,
    around: Option<u64>,
}

impl Drawing<'_> {
    /// A program's rejection, or else its run; and if the engines disagree, each one's steps.
    fn views(&self, file: &File, disagrees: bool) -> Result<Vec<View>, Report> {
        let mut sources = Sources::new();
        let (program, _) = file.parse(self.language, &mut sources)?;
        let scene = Scene::new(&sources, self.request, self.around);
        let checked = (!self.request.unchecked).then(|| program.check(self.request));
        if let Some(refusal) = checked.filter(|it| it.verdict != Verdict::Accepted) {
            let first =
                diagnostics_view(&refusal.diagnostics, (self.language.source_panel)(), &sources);
            return Ok([first].into_iter().chain(program.rejection(&scene)).collect());
        }
        let engines = self.language.engines.iter().filter(|_| disagrees);
        let traces = engines.map(|engine| program.trace(&scene, engine));
        Ok(program.views(&scene).into_iter().chain(traces).collect())
    }
}

/// What the command printed, beside the files.
fn evidence(language: &Language, report: &Report, files: &[&File]) -> View {
    let mut view = View::new("Evidence", "step");
    view.push(1, "");
    let sources = files.iter().map(|File { name, source }| {
        let (mut sources, mut code) = (Sources::new(), (language.source_panel)());
        let file = sources.add(name, source);
        code.place(&sources, Span::new(file, 0..0));
        code.push([]);
        Panel::code(name, code)
    });
    let mut printed =
        Code::listing(report.lines.iter().flat_map(|it| it.lines()).map(String::from));
    printed.push([]);
    let mut panels = vec![Panel::code("Report", printed)];
    if !report.diagnostics.is_empty() {
        let mut causes = Frames::new();
        causes.push(report.diagnostics.iter().map(|it| Figure::text(it.message())));
        panels.push(Panel::frames("Cause", causes).with_weight(0));
    }
    view.column(1, sources).column(1, panels)
}
