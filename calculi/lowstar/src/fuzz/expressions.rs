//! Expressions of a wanted type.

use super::marked::part;
use super::writer::{Signature, Ty, Var, Writer};
use crate::low::Width;

/// A way from a variable to a part of it.
#[derive(Clone, Copy)]
enum Step {
    Element(usize),
    Field(usize),
}

/// Whether a value of one type can be used as the other.
fn fits(found: &Ty, wanted: &Ty) -> bool {
    match (found, wanted) {
        (Ty::Int(a, is_secret), Ty::Int(b, may_be)) => a == b && (*may_be || !is_secret),
        (
            Ty::Buffer { element: a, length: has, writable: can },
            Ty::Buffer { element: b, length: needs, writable: must },
        ) => a == b && has >= needs && (*can || !must),
        _ => found == wanted,
    }
}

impl Writer<'_> {
    /// An expression whose buffers are in frames no deeper than the given one.
    pub(super) fn expression(&mut self, ty: &Ty, deepest: u32) -> String {
        let is_free = deepest >= self.depth || !self.holds_buffer(ty);
        let is_leaf = self.room == 0 || self.rng.one_in(3);
        self.room = self.room.saturating_sub(1);
        let text = match self.rng.below(12) {
            0 if !is_leaf => {
                let (condition, then) = (self.public(Width::Bool), self.expression(ty, deepest));
                Some(format!(
                    "(if {condition} {{ {then} }} else {{ {} }})",
                    self.expression(ty, deepest)
                ))
            }
            1 if !is_leaf => Some(self.scoped(|it| {
                format!("({{\n{}{}\n}})", it.statements(1), it.expression(ty, deepest))
            })),
            2..5 if !is_leaf && is_free => self.call_giving(ty),
            _ => None,
        };
        let text = text.unwrap_or_else(|| match ty {
            Ty::Int(width, secret) if !is_leaf => self.operation(*width, *secret),
            _ => self.leaf(ty, deepest),
        });
        match ty {
            Ty::Int(Width::Bool, _) => part("true", &text),
            Ty::Int(width, _) => part(&format!("0{}", width.name()), &text),
            _ => text,
        }
    }

    pub(super) fn int(&mut self, width: Width, secret: bool) -> String {
        self.expression(&Ty::Int(width, secret), self.depth)
    }

    /// An integer where the checker demands a public one.
    pub(super) fn public(&mut self, width: Width) -> String {
        let slips = self.careless && self.rng.one_in(5);
        self.int(width, slips)
    }

    fn leaf(&mut self, ty: &Ty, deepest: u32) -> String {
        let prefers_variable = self.rng.percent(if matches!(ty, Ty::Struct(_)) { 50 } else { 80 });
        if prefers_variable
            && let Some((place, found)) = self.place(|found| fits(found, ty), deepest)
        {
            return match (found, ty) {
                (Ty::Buffer { length: has, .. }, &Ty::Buffer { length: needs, .. })
                    if has > needs =>
                {
                    let start = self.index(has - needs + 1);
                    match self.rng.below(4) {
                        0 => place,
                        1 => format!("{place}[{start}..]"),
                        2 => format!("{place}[{}..{has}]", has - needs),
                        _ => format!("{place}[{start}..+{needs}]"),
                    }
                }
                _ => place,
            };
        }
        match ty {
            Ty::Int(width, _) => self.number(*width),
            Ty::Buffer { writable, .. } if deepest < self.depth => self.global(ty, *writable),
            Ty::Buffer { element, length, .. }
                if matches!(**element, Ty::Int(Width::U32 | Width::U64, _))
                    && self.rng.one_in(3) =>
            {
                format!("[0; {length}]")
            }
            _ => self.literal(ty, |writer, ty| writer.expression(ty, deepest)),
        }
    }

    /// A variable, or a part of one, whose type passes the test.
    pub(super) fn place(
        &mut self,
        test: impl Fn(&Ty) -> bool,
        deepest: u32,
    ) -> Option<(String, Ty)> {
        let (mut found, choice) = (Vec::new(), self.rng.bits());
        for variable in
            self.scope.iter().filter(|it| it.length.is_none() || self.index_for(it).is_some())
        {
            let mut waiting = vec![(&variable.ty, Vec::new())];
            while let Some((ty, path)) = waiting.pop() {
                let then = |step| [&path[..], &[step]].concat();
                match ty {
                    Ty::Int(..) => {}
                    Ty::Struct(number) => {
                        let fields = self.structs[*number].iter().enumerate();
                        waiting
                            .extend(fields.map(|(position, ty)| (ty, then(Step::Field(position)))));
                    }
                    Ty::Buffer { element, length, .. } => {
                        waiting.push((element, then(Step::Element(*length))))
                    }
                }
                let is_alive = variable.depths.1 <= deepest || !self.holds_buffer(ty);
                if test(ty) && is_alive && (variable.length.is_none() || !path.is_empty()) {
                    found.push((variable, ty, path));
                }
            }
        }
        let chosen = (choice % found.len().max(1) as u64) as usize;
        let (variable, ty, path) = found.into_iter().nth(chosen)?;
        let (variable, ty) = (variable.clone(), ty.clone());
        let mut text = variable.name.clone();
        for step in path {
            text += &match step {
                Step::Field(position) => format!(".f{position}"),
                Step::Element(0) => format!("[{}]", self.index_for(&variable)?),
                Step::Element(length) => format!("[{}]", self.index(length)),
            };
        }
        Some((text, ty))
    }

    /// The index of a loop over a buffer whose length is not a constant.
    pub(super) fn index_for(&self, buffer: &Var) -> Option<String> {
        self.scope
            .iter()
            .find(|it| it.below.is_some() && it.below == buffer.length)
            .map(|it| it.name.clone())
    }

    /// A number below the length, unless the program is reckless.
    pub(super) fn index(&mut self, length: usize) -> String {
        let length = length + usize::from(self.reckless && self.rng.one_in(6));
        let is_below = |it: &&Var| {
            it.below.as_ref().and_then(|it| it.parse::<usize>().ok()).is_some_and(|it| it <= length)
        };
        let counter = self.scope.iter().rfind(is_below).map(|it| it.name.clone());
        match (self.rng.below(8), counter) {
            (0..4, Some(counter)) => counter,
            (4 | 5, _) if self.room > 0 => format!("({} % {length})", self.public(Width::U32)),
            (6, _) if self.room > 0 => {
                format!("(({} & {}) as u32)", self.public(Width::U8), length - 1)
            }
            _ => self.rng.below(length).to_string(),
        }
    }

    fn operation(&mut self, width: Width, secret: bool) -> String {
        let other = self.width();
        let binary = |it: &mut Self, left, signs: &[&str], right| {
            let sign = it.rng.pick(signs).copied().unwrap_or_default();
            format!("({} {sign} {})", it.int(left, secret), it.int(right, secret))
        };
        match (self.rng.below(16), width) {
            (0, _) => format!(
                "select({}, {}, {})",
                self.int(Width::Bool, secret),
                self.int(width, secret),
                self.int(width, secret)
            ),
            (1, _) => format!("(!{})", self.int(width, secret)),
            (2 | 3, _) => binary(self, width, &["&", "|", "^"], width),
            (4 | 5, Width::Bool) => {
                let sign = self.rng.one_of(["&&", "||"]);
                format!("({} {sign} {})", self.public(width), self.int(width, secret))
            }
            (_, Width::Bool) => binary(self, other, &["==", "!=", "<", "<=", ">", ">="], other),
            (4 | 5, _) => {
                let from = if self.rng.one_in(6) { Width::Bool } else { other };
                format!("({} as {})", self.int(from, secret), width.name())
            }
            (6 | 7, _) => binary(self, width, &["<<", ">>"], other),
            (8, _) => format!(
                "{}({}, {})",
                self.rng.one_of(["rotl", "rotr"]),
                self.int(width, secret),
                self.int(other, secret)
            ),
            (9, _) => {
                let (sign, guard) = (self.rng.one_of(["/", "%"]), u8::from(!self.reckless));
                format!("({} {sign} ({} | {guard}))", self.public(width), self.public(width))
            }
            (10, _) => format!("(-{})", self.int(width, secret)),
            _ => binary(self, width, &["+", "+", "-", "*"], width),
        }
    }

    fn call_giving(&mut self, ty: &Ty) -> Option<String> {
        let gives = |it: &&Signature| it.result.as_ref().is_some_and(|result| fits(result, ty));
        let callee =
            (*self.rng.pick(&Vec::from_iter(self.functions.iter().filter(gives)))?).clone();
        Some(self.call(&callee, None))
    }

    /// A call. That of a function to itself has the fuel given.
    pub(super) fn call(&mut self, callee: &Signature, mut fuel: Option<String>) -> String {
        self.room = self.room.saturating_sub(4);
        let (mut arguments, length) = (Vec::new(), self.rng.within(1..=4));
        for (position, parameter) in callee.parameters.iter().enumerate() {
            arguments.push(match (&parameter.ty, &parameter.length) {
                _ if position == 0 && callee.recursive => {
                    fuel.take().unwrap_or_else(|| self.index(3))
                }
                _ if parameter.name.starts_with('n') => self.index(length + 1),
                (&Ty::Buffer { ref element, writable, .. }, Some(_)) => self
                    .leaf(&Ty::Buffer { element: element.clone(), length, writable }, self.depth),
                (ty, _) => self.expression(ty, self.depth),
            });
        }
        format!("{}({})", callee.name, arguments.join(", "))
    }
}
