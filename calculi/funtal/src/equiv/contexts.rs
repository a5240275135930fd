//! Contexts, written as source text with holes for their integers.
//!
//! A context is a function from the program's value to an integer, into which it mixes all that it sees. It calls the
//! functions that it gets, with arguments that do the same to theirs. One that has a log also sees the order of calls.

use zarf_campaign::Rng;

use crate::check::Typing;
use crate::types::{Arrow, Head, Prefix, Ty};

/// The most calls and values in a context, but for the plain one.
const LARGEST: usize = 60;
const LARGEST_PLAIN: usize = 5000;

/// A function that adds its argument to a hidden log, and returns that.
const LOG: &str = "FT[(int) -> int, ?] ([protect ::, z; mv r1, note; \
halt box forall[z, e].{ra: box forall[].{r1: int; z} e; int :: z} ra, z {r1}], [log -> ref <0>, \
note -> box code [z, e]{ra: box forall[].{r1: int; z} e; int :: z} ra. [mv r2, log; ld r1, r2[0]; mul r1, r1, 31; \
sld r3, 0; add r1, r1, r3; add r1, r1, 1; st r2[0], r1; sfree 1; ret ra {r1}]])";

/// Source text in which `#n#` stands for the integer of hole n.
#[derive(Clone, Debug, Default)]
pub(crate) struct Template(String);

impl Template {
    pub(crate) fn fill(&self, hole: impl Fn(usize) -> String) -> String {
        let piece = |(position, text): (usize, &str)| match text.parse() {
            Ok(number) if position % 2 == 1 => hole(number),
            _ => text.to_owned(),
        };
        self.0.split('#').enumerate().map(piece).collect()
    }

    /// With these integers, and 0 for any that is missing.
    pub(crate) fn with(&self, numbers: &[i64]) -> String {
        let is_one_hole = self.0.starts_with('#');
        self.fill(|hole| match numbers.get(hole).copied().unwrap_or(0) {
            number @ ..0 if !is_one_hole => format!("({number})"),
            number => number.to_string(),
        })
    }
}

pub(super) struct Context {
    pub(super) function: Template,
    pub(super) holes: usize,
    /// Those of its first call of the program.
    pub(super) arguments: Vec<Template>,
}

pub(crate) struct Writer<'a> {
    /// With no choices to make, each function is called once, and each integer is a hole.
    rng: Option<&'a mut Rng>,
    has_log: bool,
    /// How deep it goes into recursive types and callbacks.
    depth: usize,
    room: usize,
    pub(crate) holes: usize,
    names: usize,
    /// The variables in scope.
    known: Vec<(String, Ty)>,
    arguments: Option<Vec<Template>>,
}

impl Context {
    pub(super) fn plain(typing: &Typing) -> Context {
        Writer::new(None, LARGEST_PLAIN).context(typing)
    }

    pub(super) fn random(typing: &Typing, rng: &mut Rng, depth: usize) -> Context {
        let has_log = depth > 1 && rng.one_in(2);
        Writer { has_log, ..Writer::new(Some(rng), depth) }.context(typing)
    }
}

/// One integer from several, each of which is an atom.
fn mix(parts: impl IntoIterator<Item = Option<String>>) -> Option<String> {
    parts.into_iter().flatten().reduce(|sum, part| format!("({sum} * 31 + {part})"))
}

fn lambda(takes: &[Ty], leaves: &[Ty], parameters: &str, body: &str) -> String {
    match (takes, leaves) {
        ([], []) => format!("(lam ({parameters}). {body})"),
        _ => format!("(lam [{:#}][{:#}] ({parameters}). {body})", Prefix(takes), Prefix(leaves)),
    }
}

impl<'a> Writer<'a> {
    pub(crate) fn new(rng: Option<&'a mut Rng>, depth: usize) -> Writer<'a> {
        let room = if rng.is_some() { LARGEST } else { LARGEST_PLAIN };
        Writer {
            rng,
            has_log: false,
            depth,
            room,
            holes: 0,
            names: 0,
            known: Vec::new(),
            arguments: None,
        }
    }

    /// A value of a type, if one can be made.
    pub(crate) fn argument(&mut self, ty: &Ty) -> Option<Template> {
        self.produce(ty).map(Template)
    }

    fn context(mut self, Typing { ty, stack }: &Typing) -> Context {
        let slots: Vec<Ty> = stack.slots().cloned().collect();
        let it = format!("it: {ty:#}");
        self.known.push(("it".to_owned(), ty.clone()));
        let seen =
            [self.pop(&slots), self.observe("it", ty), self.has_log.then(|| "(note 0)".to_owned())];
        let mut body = mix(seen).unwrap_or_else(|| "0".to_owned());
        if self.has_log {
            body = format!("{} {LOG}", lambda(&slots, &[], "note: (int) -> int", &body));
        }
        let function = Template(lambda(&slots, &[], &it, &body));
        Context { function, holes: self.holes, arguments: self.arguments.unwrap_or_default() }
    }

    fn chance(&mut self, times: usize) -> bool {
        self.rng.as_mut().is_some_and(|rng| rng.one_in(times))
    }

    pub(super) fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn hole(&mut self) -> String {
        self.holes += 1;
        format!("#{}#", self.holes - 1)
    }

    /// Writes something that takes room, unless there is none left.
    pub(super) fn spending<T>(&mut self, write: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.room = self.room.checked_sub(1)?;
        crate::deep(|| write(self))
    }

    /// Writes something one level deeper, unless that is too deep. What it binds ends with it.
    pub(super) fn deeper<T>(&mut self, write: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let (depth, known) = (self.depth, self.known.len());
        self.depth = depth.checked_sub(1)?;
        let written = write(self);
        self.depth = depth;
        self.known.truncate(known);
        written
    }

    /// An integer that depends on a value, which is an atom with no effects.
    fn observe(&mut self, value: &str, ty: &Ty) -> Option<String> {
        self.spending(|this| match ty.head() {
            Head::Int => Some(value.to_owned()),
            Head::Tuple => {
                let mut fields: Vec<usize> = (0..ty.parts().len()).collect();
                if let Some(rng) = &mut this.rng {
                    fields.extend(
                        fields.clone().into_iter().filter(|_| this.depth > 1 && rng.one_in(4)),
                    );
                    rng.shuffle(&mut fields);
                }
                mix(fields
                    .into_iter()
                    .map(|at| this.observe(&format!("pi {at} ({value})"), &ty.parts()[at])))
            }
            Head::Mu => {
                this.deeper(|this| this.observe(&format!("(unfold {value})"), &ty.body_with(ty)))
            }
            // A call that ends in neither program would hide all else.
            _ if this.depth > 1 && this.chance(8) => None,
            _ => {
                let arrow = ty.as_arrow()?;
                let mut calls = vec![this.call(value, ty, arrow)];
                while this.depth > 1 && this.room > 0 && this.chance(2) {
                    calls.push(this.spending(|this| this.call(value, ty, arrow)));
                }
                mix(calls)
            }
        })
    }

    fn call(&mut self, function: &str, ty: &Ty, arrow: Arrow) -> Option<String> {
        let is_first = self.arguments.is_none();
        self.arguments.get_or_insert_default();
        let arguments =
            arrow.parameters.iter().map(|ty| self.produce(ty)).collect::<Option<Vec<_>>>()?;
        let mut call = match arguments.is_empty() {
            true => self.call_from_assembly(function, ty, arrow),
            false => format!("({function} {})", arguments.join(" ")),
        };
        if is_first {
            self.arguments = Some(arguments.into_iter().map(Template).collect());
        }
        call = self.after_push(arrow.takes, arrow.leaves, call)?;
        if arrow.leaves.is_empty() && arrow.result.head() == Head::Int {
            return Some(call);
        }
        let (name, known) = (self.fresh("v"), self.known.len());
        self.known.push((name.clone(), arrow.result.clone()));
        let seen = mix([self.pop(arrow.leaves), self.observe(&name, arrow.result)])
            .unwrap_or_else(|| "0".to_owned());
        self.known.truncate(known);
        Some(format!(
            "({} {call})",
            lambda(arrow.leaves, &[], &format!("{name}: {:#}", arrow.result), &seen)
        ))
    }

    /// An expression that pushes slots, and then goes on with one that turns them into `leaves`.
    fn after_push(&mut self, slots: &[Ty], leaves: &[Ty], rest: String) -> Option<String> {
        if slots.is_empty() {
            return Some(rest);
        }
        Some(format!("({} {})", lambda(slots, leaves, "_: unit", &rest), self.push(slots)?))
    }

    /// An atom of a type.
    pub(super) fn produce(&mut self, ty: &Ty) -> Option<String> {
        let known: Vec<String> =
            self.known.iter().filter(|it| it.1 == *ty).map(|it| it.0.clone()).collect();
        let reused = self.rng.as_mut().and_then(|rng| rng.pick(&known).cloned());
        let made = match ty.head() {
            Head::Unit => Some("()".to_owned()),
            Head::Int => Some(match reused.as_ref().filter(|_| !self.chance(4)) {
                Some(known) if self.chance(2) => {
                    format!("({known} * {} + {})", self.hole(), self.hole())
                }
                Some(known) => format!("({known} + {})", self.hole()),
                None => self.hole(),
            }),
            _ if reused.is_some() && self.chance(3) => None,
            Head::Tuple => self.spending(|this| {
                let fields = ty.parts().iter().map(|field| this.produce(field));
                Some(format!("<{}>", fields.collect::<Option<Vec<_>>>()?.join(", ")))
            }),
            Head::Mu => self.deeper(|this| {
                Some(format!(
                    "(fold ({ty:#}) {})",
                    this.spending(|this| this.produce(&ty.body_with(ty)))?
                ))
            }),
            _ => Some(self.callback(ty.as_arrow()?)),
        };
        made.or(reused)
    }

    fn callback(&mut self, arrow: Arrow) -> String {
        let parameters: Vec<(String, Ty)> =
            arrow.parameters.iter().map(|ty| (self.fresh("y"), ty.clone())).collect();
        let declared = parameters
            .iter()
            .map(|(name, ty)| format!("{name}: {ty:#}"))
            .collect::<Vec<_>>()
            .join(", ");
        let known = self.known.len();
        self.known.extend(parameters.iter().cloned());
        let body = self.reply(&parameters, arrow).unwrap_or_else(|| {
            // No result can be made, so this call does not return.
            let result = Ty::arrow(Arrow { parameters: &[Ty::leaf(Head::Bound(0))], ..arrow });
            let own = format!("{:#}", Ty::new(Head::Mu, &[result]));
            let again = lambda(arrow.takes, arrow.leaves, &format!("w: {own}"), "(unfold w) w");
            format!("{again} (fold ({own}) {again})")
        });
        self.known.truncate(known);
        lambda(arrow.takes, arrow.leaves, &declared, &body)
    }

    /// The body of a callback: it looks at its arguments, tells the log, and answers with something that depends on both.
    fn reply(&mut self, parameters: &[(String, Ty)], arrow: Arrow) -> Option<String> {
        let popped = self.pop(arrow.takes);
        let looked_at = self.deeper(|this| {
            let again = this.known.first().cloned().filter(|_| this.depth > 1 && this.chance(6));
            mix(parameters.iter().chain(&again).map(|(name, ty)| this.observe(name, ty)))
        });
        let mut seen = mix([popped, looked_at]);
        if self.has_log {
            seen = mix([seen, Some(self.names.to_string())]).map(|seen| format!("(note {seen})"));
        }
        let seen = seen.filter(|seen| parameters.iter().all(|(name, _)| name != seen));
        let name = self.fresh("s");
        self.known.extend(seen.is_some().then(|| (name.clone(), Ty::int())));
        let result = self.produce(arrow.result)?;
        let result = self.after_push(arrow.leaves, arrow.leaves, result)?;
        Some(match seen {
            Some(seen) => {
                format!("{} {seen}", lambda(&[], arrow.leaves, &format!("{name}: int"), &result))
            }
            None => result,
        })
    }
}
