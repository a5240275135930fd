//! Documents, their views, and the panels of those.

use serde::Serialize;

use crate::{Cell, Code, Frames, Tone, Tree, Waves, is_default};

/// All that a page shows. Its serialised form is for the page's own script, and may change between releases.
#[derive(Clone, Debug, Serialize)]
pub struct Document {
    title: String,
    verdict: Cell,
    summary: String,
    views: Vec<View>,
}

impl Document {
    /// A document with no views yet: what it is about, the verdict on that, and why in a line.
    pub fn new(
        title: impl Into<String>,
        verdict: impl Into<Cell>,
        summary: impl Into<String>,
    ) -> Self {
        Self {
            title: title.into(),
            verdict: verdict.into(),
            summary: summary.into(),
            views: Vec::new(),
        }
    }

    /// Adds a view. The page opens at the first.
    #[must_use]
    pub fn view(mut self, view: View) -> Self {
        self.views.push(view);
        self
    }

    /// The page, which needs no server and no network.
    pub fn to_html(&self) -> String {
        crate::html::page(&serde_json::to_string(self).expect("a document is plain data"))
    }
}

/// A list of steps, and the panels that show each. Panels refer to a step by its position in this list.
#[derive(Clone, Debug, Serialize)]
pub struct View {
    name: String,
    unit: String,
    steps: Vec<Step>,
    start: usize,
    notes: Vec<String>,
    columns: Vec<Column>,
}

#[derive(Clone, Debug, Serialize)]
struct Step {
    number: u64,
    #[serde(skip_serializing_if = "is_default")]
    label: String,
    #[serde(skip_serializing_if = "is_default")]
    event: Option<Cell>,
}

#[derive(Clone, Debug, Serialize)]
struct Column {
    weight: u32,
    panels: Vec<Panel>,
}

impl View {
    /// An empty view. `unit` is what its steps are called, such as `step` or `cycle`.
    pub fn new(name: impl Into<String>, unit: impl Into<String>) -> Self {
        let (name, unit) = (name.into(), unit.into());
        Self { name, unit, steps: Vec::new(), start: 0, notes: Vec::new(), columns: Vec::new() }
    }

    /// Adds a step, and gives its position. Numbers must ascend; where they jump, the page shows a gap.
    pub fn push(&mut self, number: u64, label: impl Into<String>) -> usize {
        self.steps.push(Step { number, label: label.into(), event: None });
        self.steps.len() - 1
    }

    /// Makes the last step an event: it is marked on the slider, and the reader can jump to it.
    pub fn event(&mut self, text: impl Into<String>, tone: Tone) {
        if let Some(step) = self.steps.last_mut() {
            step.event = Some(Cell::new(text, tone));
        }
    }

    /// Opens the view at the last step whose number is no greater than this one, and not at the first.
    pub fn open_at(&mut self, number: u64) {
        self.start = self.steps.partition_point(|step| step.number <= number).saturating_sub(1);
    }

    /// Adds a remark that is always shown, such as what was left out.
    pub fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    /// Says in its name what it is of, for a page that has the same view of two things.
    #[must_use]
    pub fn of(self, subject: &str) -> Self {
        Self { name: format!("{}: {subject}", self.name), ..self }
    }

    /// Adds a column, unless it has no panels. Columns share the width by their weights.
    #[must_use]
    pub fn column(mut self, weight: u32, panels: impl IntoIterator<Item = Panel>) -> Self {
        let panels = Vec::from_iter(panels);
        self.columns.extend((!panels.is_empty()).then_some(Column { weight, panels }));
        self
    }
}

/// A titled part of a view.
#[derive(Clone, Debug, Serialize)]
pub struct Panel {
    title: String,
    weight: u32,
    #[serde(flatten)]
    content: Content,
}

#[derive(Clone, Debug, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Content {
    Code(Code),
    Frames(Frames),
    Tree(Tree),
    Waves(Waves),
}

impl Panel {
    fn new(title: impl Into<String>, content: Content) -> Self {
        Self { title: title.into(), weight: 1, content }
    }

    /// Text, with places marked. Of a long text, only the lines near those are kept.
    pub fn code(title: impl Into<String>, code: Code) -> Self {
        Self::new(title, Content::Code(code.trimmed()))
    }

    /// Figures that change from step to step.
    pub fn frames(title: impl Into<String>, frames: Frames) -> Self {
        Self::new(title, Content::Frames(frames))
    }

    /// A folding tree.
    pub fn tree(title: impl Into<String>, tree: Tree) -> Self {
        Self::new(title, Content::Tree(tree))
    }

    /// Waveforms, with a cycle for each step.
    pub fn waves(title: impl Into<String>, waves: Waves) -> Self {
        Self::new(title, Content::Waves(waves))
    }

    /// The panels of a column share its height by their weights, which are 1 unless set. With 0, a panel is as
    /// high as its content.
    #[must_use]
    pub fn with_weight(self, weight: u32) -> Self {
        Self { weight, ..self }
    }
}
