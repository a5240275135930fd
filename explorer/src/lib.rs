//! The page that draws evidence. It knows no language.
//!
//! A [`Document`] has [`View`]s. A view is a list of steps, and columns of [`Panel`]s that move together as the
//! reader goes through them. A panel holds [`Code`], a [`Tree`], [`Waves`], or [`Frames`] of [`Figure`]s.
//! All text stays text, whatever is in it.
//!
//! ```
//! use zarf_evidence::{Sources, Span};
//! use zarf_explorer::{Code, Document, Figure, Frames, Mark, Panel, Tone, View};
//!
//! let mut sources = Sources::new();
//! let file = sources.add("sum.calc", "1 + 2 + 3 # </script>");
//! let (mut view, mut code, mut rules) = (View::new("Run", "step"), Code::new(), Frames::new());
//! for (number, (bytes, sum)) in (1..).zip([(0..5, "1 + 2 → 3"), (0..9, "3 + 3 → 6")]) {
//!     view.push(number, "add");
//!     let place = code.place(&sources, Span::new(file, bytes));
//!     code.push(place.map(|place| Mark::new(place, Tone::Plain)));
//!     rules.push([Figure::rule("add", [], sum)]);
//! }
//! let view = view.column(2, [Panel::code("Source", code)]).column(1, [Panel::frames("Rule", rules)]);
//! let page = Document::new("sum.calc", "finished", "6").view(view).to_html();
//! assert!(page.contains("3 + 3 → 6") && !page.contains("# </script>"));
//! ```

mod code;
mod document;
mod draw;
mod figure;
mod html;
mod tree;
mod waves;

pub use code::{Code, Mark, Place};
pub use document::{Document, Panel, View};
pub use draw::{Draw, Scene};
pub use figure::{Cell, Figure, Frames, Record, Station, Tone};
pub use tree::Tree;
pub use waves::{Signal, Source, Waves};

/// What is not written, to keep pages small.
fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
