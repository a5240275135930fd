//! The parts of a context that are written in T: those that fill and read the stack, and call with no arguments.

use super::contexts::Writer;
use crate::types::{Arrow, Convention, Head, Prefix, Ty};

const PUSH_R1: &str = "salloc 1; sst 0, r1; ";

/// `slots :: tail`
fn over(slots: &[Ty], tail: &str) -> String {
    if slots.is_empty() { tail.to_owned() } else { format!("{:#} {tail}", Prefix(slots)) }
}

/// An F type that translates to this type of code, if its result is an integer or unit.
fn as_function(code: &Ty) -> Option<Ty> {
    let Convention { takes, leaves, result } = &Convention::of(code)?;
    let function = Ty::arrow(Arrow { parameters: &[], takes, leaves, result });
    matches!(result.head(), Head::Int | Head::Unit).then_some(function)
}

impl Writer<'_> {
    /// A boundary of type `unit` that pushes slots, if they can be made.
    pub(super) fn push(&mut self, slots: &[Ty]) -> Option<String> {
        let tail = self.fresh("z");
        let (stack, words) = (over(slots, &tail), self.push_all(slots, &tail)?);
        Some(format!(
            "FT[unit, {stack}] ([protect ::, {tail}; {words}mv r1, (); halt unit, {stack} {{r1}}], [])"
        ))
    }

    /// Holes are numbered from the top slot, though that is pushed last.
    fn push_all(&mut self, slots: &[Ty], tail: &str) -> Option<String> {
        let words = slots.iter().map(|ty| self.push_word(ty, tail)).collect::<Option<Vec<_>>>()?;
        Some(words.into_iter().rev().collect())
    }

    fn push_word(&mut self, ty: &Ty, tail: &str) -> Option<String> {
        let rewrapped = |inner: String, operand: String| {
            format!("{inner}sld r1, 0; mv r1, {operand}; sst 0, r1; ")
        };
        self.spending(|this| match ty.head() {
            Head::Unit => Some("salloc 1; ".to_owned()),
            head @ (Head::Ref | Head::Box) => {
                let allocate = if head == Head::Ref { "ralloc" } else { "balloc" };
                Some(format!(
                    "{}{allocate} r1, {}; {PUSH_R1}",
                    this.push_all(ty.parts(), tail)?,
                    ty.parts().len()
                ))
            }
            Head::Mu => {
                let content = this.deeper(|this| this.push_word(&ty.body_with(ty), tail))?;
                Some(rewrapped(content, format!("fold ({ty:#}) r1")))
            }
            Head::Exists => Some(rewrapped(
                this.push_word(&ty.body_with(&Ty::int()), tail)?,
                format!("pack <int, r1> as ({ty:#})"),
            )),
            head => {
                let ty = if head == Head::Int { ty.clone() } else { as_function(ty)? };
                Some(format!(
                    "import r1, {tail} as {}, {ty:#} TF{{{}}}; {PUSH_R1}",
                    this.fresh("z"),
                    this.produce(&ty)?
                ))
            }
        })
    }

    /// A boundary that pops slots, and gives an integer that depends on those in them.
    pub(super) fn pop(&mut self, slots: &[Ty]) -> Option<String> {
        if slots.is_empty() {
            return None;
        }
        let read = |(index, ty)| format!("sld r1, {index}; {}", self.read(ty).unwrap_or_default());
        let (reads, tail): (String, _) =
            (slots.iter().enumerate().map(read).collect(), self.fresh("z"));
        let (prefix, count) = (Prefix(slots), slots.len());
        Some(format!(
            "FT[int, {tail}] ([protect {prefix:#}, {tail}; mv r7, 0; {reads}sfree {count}; halt int, {tail} {{r7}}], [])"
        ))
    }

    /// Instructions that mix the integers which `r1` reaches into `r7`.
    fn read(&mut self, ty: &Ty) -> Option<String> {
        self.spending(|this| match ty.head() {
            Head::Int => Some("mul r7, r7, 31; add r7, r7, r1; ".to_owned()),
            Head::Ref | Head::Box => {
                let field = |(index, ty)| {
                    Some(format!("sld r1, 0; ld r1, r1[{index}]; {}", this.read(ty)?))
                };
                Some(format!(
                    "{PUSH_R1}{}sfree 1; ",
                    ty.parts().iter().enumerate().filter_map(field).collect::<String>()
                ))
            }
            Head::Mu => this
                .deeper(|this| Some(format!("unfold r1, r1; {}", this.read(&ty.body_with(ty))?))),
            Head::Exists => Some(format!(
                "unpack <{}, r1>, r1; {}",
                this.fresh("a"),
                this.read(&ty.body_with(&Ty::unit()))?
            )),
            _ => None,
        })
    }

    /// F has no application to no arguments, so T calls such a function.
    pub(super) fn call_from_assembly(&mut self, function: &str, ty: &Ty, arrow: Arrow) -> String {
        let (tail, inner, own) = (self.fresh("z"), self.fresh("z"), self.fresh("z"));
        let (stack, own_stack, result) =
            (over(arrow.leaves, &tail), over(arrow.leaves, &own), arrow.result.translate());
        format!(
            "FT[{:#}, {stack}] ([protect {:#}, {tail}; import r1, {tail} as {inner}, {ty:#} TF{{{function}}}; \
             mv ra, back[{tail}]; call r1 {{{tail}, end{{{result:#}; {stack}}}}}], \
             [back -> box code [{own}]{{r1: {result:#}; {own_stack}}} end{{{result:#}; {own_stack}}}. \
             [halt {result:#}, {own_stack} {{r1}}]])",
            arrow.result,
            Prefix(arrow.takes),
        )
    }
}
