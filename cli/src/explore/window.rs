//! Which steps of a long run a page keeps.

use std::ops::RangeInclusive;

use indicatif::HumanCount;
use zarf_explorer::View;

use crate::report::{Report, counted};

/// How much the views of one page may keep, and what they have left out.
pub(super) struct Frame {
    pub(super) reach: u64,
    /// It is in the unit of the first view, which takes it.
    pub(super) around: Option<u64>,
    pub(super) notes: Vec<String>,
}

pub(super) struct Windows {
    /// Ascending, with gaps between them.
    ranges: Vec<RangeInclusive<u64>>,
    opening: u64,
    note: Option<String>,
}

impl Frame {
    pub(super) fn new(reach: u64, around: Option<u64>) -> Frame {
        Frame { reach, around, notes: Vec::new() }
    }

    /// Windows on `all`: a wide one around `focus` or `--around`, and narrow ones around the ends and `others`.
    /// `scale` is how many of these steps take the room of one with a heap.
    pub(super) fn windows(
        &mut self,
        unit: &str,
        all: RangeInclusive<u64>,
        focus: u64,
        others: &[u64],
        scale: u64,
    ) -> Result<Windows, Report> {
        let (first, last, reach) = (*all.start(), *all.end(), self.reach * scale);
        let opening = self.around.take().unwrap_or(focus.min(last));
        if opening > last {
            return Err(Report::error(format!(
                "--around {opening} is past the last {unit}, which is {last}"
            )));
        }
        let near =
            |at: u64, reach: u64| at.saturating_sub(reach).max(first)..=(at + reach).min(last);
        let mut wanted =
            vec![if last.saturating_sub(first) <= 3 * reach { all } else { near(opening, reach) }];
        wanted.extend([first, last, focus].iter().chain(others).map(|&at| near(at, reach / 4)));
        wanted.sort_by_key(|range| *range.start());
        let mut ranges: Vec<RangeInclusive<u64>> = Vec::new();
        for range in wanted {
            match ranges.last_mut() {
                Some(open) if *range.start() <= open.end() + 1 => {
                    *open = *open.start()..=*open.end().max(range.end())
                }
                _ => ranges.push(range),
            }
        }
        let left_out: Vec<String> = ranges
            .array_windows()
            .map(|[a, b]| format!("{} to {}", HumanCount(a.end() + 1), HumanCount(b.start() - 1)))
            .collect();
        let note = (!left_out.is_empty()).then(|| {
            let total = counted(last + 1 - first, unit);
            format!(
                "Of {total}, these are left out: {}. `--around STEP` moves the window.",
                left_out.join(", ")
            )
        });
        self.notes.extend(note.clone());
        Ok(Windows { ranges, opening, note })
    }
}

impl Windows {
    pub(super) fn keeps(&self, number: u64) -> bool {
        self.ranges.iter().any(|range| range.contains(&number))
    }

    /// Opens a view that has all its steps, and makes it say what it lacks.
    pub(super) fn finish(&self, view: &mut View) {
        view.open_at(self.opening);
        self.note.iter().for_each(|note| view.note(note));
    }
}
