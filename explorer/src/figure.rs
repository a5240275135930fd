//! What is drawn afresh for each step: rules, tables, graphs, flows and bit fields.

use serde::Serialize;

use crate::is_default;

/// What a colour means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Tone {
    /// Nothing in particular.
    #[default]
    Plain,
    /// It holds.
    Good,
    /// It fails, or is where things differ.
    Bad,
    /// It has just changed.
    Fresh,
    /// It is untrusted or secret.
    Tainted,
    /// It deserves a look.
    Notice,
    /// It matters little.
    Muted,
}

/// Some text, and its tone.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Cell {
    text: String,
    #[serde(skip_serializing_if = "is_default")]
    tone: Tone,
}

/// The most characters in a cell.
const LONGEST: usize = 400;

impl Cell {
    /// Text past 400 characters is cut short.
    pub fn new(text: impl Into<String>, tone: Tone) -> Self {
        Self { text: shortened(text.into(), LONGEST), tone }
    }
}

pub(crate) fn shortened(mut text: String, characters: usize) -> String {
    if let Some((end, _)) = text.char_indices().nth(characters) {
        text.replace_range(end.., "…");
    }
    text
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::new(text, Tone::Plain)
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::new(text, Tone::Plain)
    }
}

/// One drawing.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Figure(Shape);

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Shape {
    Text { text: Cell },
    Table { heading: String, rows: Vec<Vec<Cell>> },
    Rule { name: Cell, premises: Vec<(String, Cell)>, conclusion: Cell },
    Bits { fields: Vec<(u32, String, Cell)> },
    Graph { records: Vec<Record> },
    Flow { lanes: Vec<String>, stations: Vec<Station> },
}

impl Figure {
    /// A sentence.
    pub fn text(text: impl Into<Cell>) -> Self {
        Self(Shape::Text { text: text.into() })
    }

    /// Rows under a heading, which may be empty. The first cell of a row names it.
    pub fn table<R: IntoIterator<Item = Cell>>(
        heading: impl Into<String>,
        rows: impl IntoIterator<Item = R>,
    ) -> Self {
        let rows = rows.into_iter().map(Vec::from_iter).collect();
        Self(Shape::Table { heading: heading.into(), rows })
    }

    /// A use of a rule: its premises, each with a name that may be empty, over its conclusion.
    pub fn rule(
        name: impl Into<Cell>,
        premises: impl IntoIterator<Item = (String, Cell)>,
        conclusion: impl Into<Cell>,
    ) -> Self {
        let premises = Vec::from_iter(premises);
        Self(Shape::Rule { name: name.into(), premises, conclusion: conclusion.into() })
    }

    /// The fields of a word, highest first, each with its width in bits, its name and its value.
    pub fn bits(fields: impl IntoIterator<Item = (u32, String, Cell)>) -> Self {
        Self(Shape::Bits { fields: Vec::from_iter(fields) })
    }

    /// Records that point to one another, such as a stack and a heap.
    pub fn graph(records: impl IntoIterator<Item = Record>) -> Self {
        Self(Shape::Graph { records: Vec::from_iter(records) })
    }

    /// The places that control has passed through, in order, each in one of some lanes. The last is where it is now.
    pub fn flow(
        lanes: impl IntoIterator<Item: Into<String>>,
        stations: impl IntoIterator<Item = Station>,
    ) -> Self {
        let lanes = lanes.into_iter().map(Into::into).collect();
        Self(Shape::Flow { lanes, stations: Vec::from_iter(stations) })
    }
}

/// A place in a flow.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Station {
    lane: usize,
    way: String,
    title: Cell,
    #[serde(skip_serializing_if = "is_default")]
    note: String,
}

impl Station {
    /// A place in the lane at this position. `way` names the arrow that leads to it.
    pub fn new(lane: usize, way: impl Into<String>, title: impl Into<Cell>) -> Self {
        Self { lane, way: way.into(), title: title.into(), note: String::new() }
    }

    /// Says beside the arrow what is passed along it.
    #[must_use]
    pub fn with_note(self, note: impl Into<String>) -> Self {
        Self { note: shortened(note.into(), LONGEST), ..self }
    }
}

/// A node of a graph: a title and some slots.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Record {
    #[serde(skip_serializing_if = "is_default")]
    address: Option<u64>,
    title: Cell,
    slots: Vec<Slot>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
struct Slot {
    #[serde(skip_serializing_if = "is_default")]
    name: String,
    #[serde(flatten)]
    value: Cell,
    #[serde(skip_serializing_if = "is_default")]
    target: Option<u64>,
}

impl Record {
    /// A record that nothing points to. Roots stand in a column at the left.
    pub fn root(title: impl Into<Cell>) -> Self {
        Self { address: None, title: title.into(), slots: Vec::new() }
    }

    /// A record that slots can point to.
    pub fn at(address: u64, title: impl Into<Cell>) -> Self {
        Self { address: Some(address), ..Self::root(title) }
    }

    /// Adds a slot. It is drawn as an arrow if the graph has a record at `target`, and otherwise as its value.
    pub fn push(&mut self, name: impl Into<String>, value: impl Into<Cell>, target: Option<u64>) {
        self.slots.push(Slot { name: name.into(), value: value.into(), target });
    }
}

/// The figures of each step. The last frame stands for all later steps.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Frames {
    /// Each frame that differs from the one before, and the step at which it starts.
    starts: Vec<usize>,
    frames: Vec<Vec<Figure>>,
    #[serde(skip)]
    steps: usize,
}

impl Frames {
    /// No frames.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the figures of the next step.
    pub fn push(&mut self, figures: impl IntoIterator<Item = Figure>) {
        let frame = Vec::from_iter(figures);
        if self.frames.last() != Some(&frame) {
            self.starts.push(self.steps);
            self.frames.push(frame);
        }
        self.steps += 1;
    }

    /// Shows the last frame for one more step.
    pub fn repeat(&mut self) {
        self.steps += 1;
    }
}
