//! An image being written, and where each of its words came from.

use zarf_evidence::Span;

use super::word::Field;
use crate::Site;

/// The source of each word of an image.
#[derive(Clone, Debug, Default)]
pub struct SourceMap(Vec<(Span, Option<Site>)>);

impl SourceMap {
    /// The text that a word was made from, or [`Span::NONE`].
    pub fn span(&self, word: usize) -> Span {
        self.0.get(word).map_or(Span::NONE, |&(span, _)| span)
    }

    /// The instruction that a word is part of. Patterns, and copies of fields, are part of their `case`.
    pub fn site(&self, word: usize) -> Option<Site> {
        self.0.get(word)?.1
    }
}

/// A place in an [`Image`], which stays valid as extension words are put in before it.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    word: usize,
    extensions: usize,
}

pub(super) struct Image {
    words: Vec<u32>,
    /// Extension words that turned out to be needed, each with the word that it is to follow.
    /// They go in at the end, all in one pass.
    extensions: Vec<(usize, u32)>,
    map: Option<SourceMap>,
    /// The instruction that the next words are part of.
    pub(super) site: Option<Site>,
}

impl Image {
    pub(super) fn new(mapped: bool) -> Image {
        Image {
            words: Vec::with_capacity(512),
            extensions: Vec::new(),
            map: mapped.then(SourceMap::default),
            site: None,
        }
    }

    #[inline]
    pub(super) fn push(&mut self, word: u32, span: Span) {
        self.words.push(word);
        if let Some(map) = &mut self.map {
            map.0.push((span, self.site));
        }
    }

    /// The place of the next word.
    pub(super) fn mark(&self) -> Mark {
        Mark { word: self.words.len(), extensions: self.extensions.len() }
    }

    /// How many words there are from a place on, with the extension words found since.
    pub(super) fn words_since(&self, mark: Mark) -> u32 {
        (self.words.len() - mark.word + self.extensions.len() - mark.extensions) as u32
    }

    /// How many of those are extension words that [`Image::fill`] found.
    pub(super) fn extensions_since(&self, mark: Mark) -> u32 {
        (self.extensions.len() - mark.extensions) as u32
    }

    pub(super) fn replace(&mut self, mark: Mark, word: u32) {
        self.words[mark.word] = word;
    }

    /// Fills in a count of an earlier word, with an extension word if the field cannot hold it.
    pub(super) fn fill(&mut self, mark: Mark, field: Field, count: u32) {
        self.words[mark.word] = field.set(self.words[mark.word], count.min(field.all_ones()));
        if count >= field.all_ones() {
            self.extensions.push((mark.word, count));
        }
    }

    pub(super) fn finish(mut self) -> (Vec<u32>, SourceMap) {
        self.extensions.sort_unstable();
        let map = self
            .map
            .map(|map| SourceMap(insert_after(map.0, &self.extensions, |origin, _| origin)));
        (
            insert_after(self.words, &self.extensions, |_, extension| extension),
            map.unwrap_or_default(),
        )
    }
}

fn insert_after<T: Copy>(
    items: Vec<T>,
    extensions: &[(usize, u32)],
    make: impl Fn(T, u32) -> T,
) -> Vec<T> {
    if extensions.is_empty() {
        return items;
    }
    let (mut all, mut copied) = (Vec::with_capacity(items.len() + extensions.len()), 0);
    for &(position, extension) in extensions {
        all.extend(&items[copied..=position]);
        all.push(make(items[position], extension));
        copied = position + 1;
    }
    all.extend(&items[copied..]);
    all
}
