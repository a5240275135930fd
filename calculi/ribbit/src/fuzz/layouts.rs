//! Random layouts, which agree with their types by construction.

use zarf_campaign::Rng;

use super::schema::{Schema, Ty, applied, commas};

/// A layout. One of unknown width can only stand in a struct.
#[derive(Clone)]
pub(super) struct Piece {
    pub text: String,
    pub width: Option<u32>,
    /// It holds the type that is being laid out, and so must go behind a pointer.
    cyclic: bool,
}

impl Piece {
    fn sized(text: String, width: u32) -> Piece {
        Piece { text, width: Some(width), cyclic: false }
    }
}

/// Some values of a type: their pattern, and the paths to their data.
type Form = (String, Vec<(String, Ty)>);

pub(super) struct Packer<'a> {
    pub schema: &'a Schema,
    pub rng: &'a mut Rng,
}

fn structure(pieces: Vec<Piece>) -> Piece {
    let text = format!("{{{{{}}}}}", commas(pieces.iter().map(|piece| &piece.text)));
    Piece {
        text,
        width: pieces.iter().map(|piece| piece.width).sum(),
        cyclic: pieces.iter().any(|piece| piece.cyclic),
    }
}

fn split(place: &str, branches: Vec<(usize, String, Piece)>) -> Piece {
    let lines: String = branches
        .iter()
        .map(|(tag, pattern, piece)| format!("\n  | {tag} from {pattern} => {}", piece.text))
        .collect();
    let width = branches.iter().try_fold(0, |widest, (.., piece)| Some(piece.width?.max(widest)));
    Piece {
        text: format!("split {place} {{{lines}\n}}"),
        width,
        cyclic: branches.iter().any(|(.., piece)| piece.cyclic),
    }
}

impl Packer<'_> {
    pub(super) fn layout(&mut self, index: usize) -> Piece {
        let (ty, declaration) = (Ty::Named(index), &self.schema.0[index]);
        if !declaration.is_enum {
            return self.tagged(&self.schema.paths(&ty, &declaration.cases[0]), 0, 0);
        }
        let forms: Vec<Vec<Form>> =
            declaration.cases.iter().map(|case| self.forms(&ty, case)).collect();
        let count = forms.iter().map(Vec::len).sum::<usize>();
        let width = count.next_power_of_two().ilog2() + self.rng.one_of([0, 0, 0, 1, 3]);
        let offset = self.rng.one_of([0, 0, 0, 0, 5, 62]);
        let mut tags: Vec<usize> = (0..1 << width).collect();
        if self.rng.percent(60) {
            self.rng.shuffle(&mut tags);
        }
        let (mut tags, mut branches) = (tags.into_iter(), Vec::new());
        for ((name, _), forms) in declaration.cases.iter().zip(forms) {
            let mut add =
                |pattern, piece| branches.extend(tags.next().map(|tag| (tag, pattern, piece)));
            if forms.len() > 1 && self.rng.percent(50) {
                add(name.clone(), self.inner_split(forms, offset, width));
            } else {
                forms
                    .into_iter()
                    .for_each(|(pattern, data)| add(pattern, self.tagged(&data, offset, width)));
            }
        }
        split(&format!(".[{offset}, {width}]"), branches)
    }

    /// A constructor's values, perhaps cut in two by the constructor of a field, which is then stored inline.
    fn forms(&mut self, ty: &Ty, case: &(String, Vec<Ty>)) -> Vec<Form> {
        let data = self.schema.paths(ty, case);
        let chosen = self.rng.below(data.len());
        let mut inner = data.get(chosen).map_or(vec![], |(_, field)| self.schema.cases(field));
        if inner.len() < 2 || self.rng.percent(45) {
            return vec![(case.0.clone(), data)];
        }
        let pattern = |field: &str| {
            applied(
                &case.0,
                &Vec::from_iter((0..data.len()).map(|at| if at == chosen { field } else { "_" })),
            )
        };
        let (inline, (path, field)) = (inner.remove(self.rng.below(inner.len())), &data[chosen]);
        let mut spread = data.clone();
        spread.splice(
            chosen..=chosen,
            self.schema
                .paths(field, &inline)
                .into_iter()
                .map(|(rest, ty)| (format!("{path}{rest}"), ty)),
        );
        let others = if self.rng.percent(50) {
            "_".to_owned()
        } else {
            Vec::from_iter(inner.into_iter().map(|(name, _)| name)).join(" | ")
        };
        vec![(pattern(&inline.0), spread), (pattern(&others), data.clone())]
    }

    /// A second tag, next to the first or behind a pointer.
    fn inner_split(&mut self, forms: Vec<Form>, offset: u32, width: u32) -> Piece {
        let behind = offset == 0 && self.rng.percent(60);
        let branch = |(tag, (pattern, data)): (usize, Form)| {
            if !behind {
                return (tag, pattern, self.tagged(&data, offset, width + 1));
            }
            let mut pieces = vec![Piece::sized("w16".to_owned(), 16)];
            pieces.extend(self.pieces(&data));
            (tag + 2, pattern, structure(pieces))
        };
        let branches = forms.into_iter().enumerate().map(branch).collect();
        if behind {
            self.pointer(split(".0", branches), width)
        } else {
            split(&format!(".[{}, 1]", offset + width), branches)
        }
    }

    fn pointer(&mut self, target: Piece, spare: u32) -> Piece {
        let width = self.rng.one_of([64, 64, 64, 48, 32]);
        Piece::sized(format!("&<{width}, {spare}>({})", target.text), width)
    }

    /// Some data around a range that is left free for a tag.
    fn tagged(&mut self, data: &[(String, Ty)], offset: u32, width: u32) -> Piece {
        let mut pieces = self.pieces(data);
        if offset == 0 && self.rng.percent(25) {
            let target = self.pack(pieces, 0, 0);
            return self.pointer(target, width);
        }
        let boxes = self.rng.percent(20);
        let boxed: Vec<Piece> =
            pieces.extract_if(.., |piece| piece.cyclic || boxes && self.rng.percent(50)).collect();
        if !boxed.is_empty() {
            let (target, spare) = (self.pack(boxed, 0, 0), self.rng.one_of([0, 2, 4]));
            pieces.push(self.pointer(target, spare));
        }
        self.pack(pieces, offset, width)
    }

    /// A struct, or a word with ranges.
    fn pack(&mut self, mut pieces: Vec<Piece>, offset: u32, width: u32) -> Piece {
        self.rng.shuffle(&mut pieces);
        if pieces.iter().any(|piece| piece.width.is_none_or(|width| width == 0))
            || self.rng.percent(35)
        {
            pieces.insert(0, Piece::sized(format!("_{}", offset + width), offset + width));
            return structure(pieces);
        }
        let (mut end, mut ranges) = (0, String::new());
        for piece in pieces {
            let (mut start, own) =
                (end + self.rng.one_of([0, 0, 0, 1, 7]), piece.width.unwrap_or(0));
            if start < offset + width && offset < start + own {
                start = offset + width;
            }
            ranges += &format!(" with .[{start}, {own}] : ({})", piece.text);
            end = start + own;
        }
        let whole = end.max(offset + width).next_multiple_of(self.rng.one_of([1, 8, 32]));
        Piece::sized(format!("w{whole}{ranges}"), whole)
    }

    fn pieces(&mut self, data: &[(String, Ty)]) -> Vec<Piece> {
        let mut pieces: Vec<Piece> =
            data.iter().flat_map(|(path, ty)| self.fragments(path, ty)).collect();
        if self.rng.percent(15) {
            pieces.push(Piece::sized(format!("({})_3", self.rng.below(8)), 3));
        }
        if self.rng.percent(4) {
            pieces.extend(self.rng.pick(&pieces).cloned());
        }
        pieces
    }

    fn fragments(&mut self, path: &str, ty: &Ty) -> Vec<Piece> {
        let cases = self.schema.cases(ty);
        if cases.len() == 1 && (matches!(ty, Ty::Tuple(_)) || self.rng.percent(40)) {
            let inner = self.tagged(&self.schema.paths(ty, &cases[0]), 0, 0);
            return vec![Piece { text: format!("_{path} as {}", inner.text), ..inner }];
        }
        let layout = self.schema.relative(ty, self.rng);
        let (width, cyclic) = match layout {
            Ty::Int(width) if width > 1 && self.rng.percent(35) => {
                return self.scatter(path, width);
            }
            Ty::Int(width) => (Some(width), false),
            Ty::Named(index) => (self.schema.0[index].width, index + 1 == self.schema.0.len()),
            Ty::Bool => (Some(1), false),
            Ty::String | Ty::Tuple(_) => (Some(64), false),
        };
        vec![Piece { text: format!("_{path} as {layout}"), width, cyclic }]
    }

    fn scatter(&mut self, path: &str, width: u32) -> Vec<Piece> {
        let mut cuts = vec![0, width];
        cuts.extend((0..self.rng.within(1..=3)).map(|_| self.rng.below(width as usize) as u32));
        cuts.sort_unstable();
        cuts.dedup();
        let piece = |pair: &[u32]| {
            let (low, own) = (pair[0], pair[1] - pair[0]);
            Piece::sized(
                format!("_{path}.[{low}, {own}] as {}{own}", self.rng.one_of(['i', 'w'])),
                own,
            )
        };
        cuts.windows(2).map(piece).collect()
    }
}
