//! Writes programs that are well typed by construction. It keeps types of its own, and shares none with the checker.

use std::fmt;

use zarf_campaign::Rng;

use super::Case;
use super::marked::part;
use crate::low::Width;

/// The depths of frames, as the checker counts them.
pub(super) const CALLERS: u32 = 1;
const FUNCTION: u32 = 2;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Ty {
    /// Secret, if true.
    Int(Width, bool),
    Struct(usize),
    Buffer {
        element: Box<Ty>,
        length: usize,
        writable: bool,
    },
}

#[derive(Clone)]
pub(super) struct Var {
    pub name: String,
    pub ty: Ty,
    pub mutable: bool,
    /// The least and the greatest depth of the frames that its buffers may be in.
    pub depths: (u32, u32),
    /// Of a buffer whose length is not a constant, the variable that is. Its type then has the length 0.
    pub length: Option<String>,
    /// Of a loop's index, its bound.
    pub below: Option<String>,
}

#[derive(Clone)]
pub(super) struct Signature {
    pub name: String,
    pub parameters: Vec<Var>,
    pub result: Option<Ty>,
    /// Whether the first parameter counts down a recursion.
    pub recursive: bool,
}

pub(super) struct Writer<'a> {
    pub rng: &'a mut Rng,
    pub structs: Vec<Vec<Ty>>,
    pub functions: Vec<Signature>,
    pub scope: Vec<Var>,
    pub depth: u32,
    /// How many more nodes the function may have.
    pub room: usize,
    /// Whether premises may be broken.
    pub careless: bool,
    /// Whether indices may be out of bounds, and divisors zero.
    pub reckless: bool,
    declarations: String,
    names: usize,
}

impl fmt::Display for Ty {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Ty::Int(width, secret) => {
                write!(f, "{}{}", if *secret { "secret " } else { "" }, width.name())
            }
            Ty::Struct(number) => write!(f, "S{number}"),
            Ty::Buffer { element, length, writable } => {
                write!(f, "{}[{element}; {length}]", if *writable { "mut " } else { "" })
            }
        }
    }
}

impl Var {
    pub(super) fn new(name: String, ty: Ty, depths: (u32, u32)) -> Var {
        Var { name, ty, mutable: false, depths, length: None, below: None }
    }

    fn declaration(&self) -> String {
        let ty = self.ty.to_string();
        match (&self.length, ty.strip_suffix("0]")) {
            (Some(length), Some(start)) => format!("{}: {start}{length}]", self.name),
            _ => format!("{}: {ty}", self.name),
        }
    }
}

pub(super) fn write(rng: &mut Rng) -> Case {
    let (careless, reckless, seed) = (rng.one_in(8), rng.one_in(5), rng.bits());
    let (structs, functions, scope, declarations) = Default::default();
    let mut writer = Writer {
        rng,
        structs,
        functions,
        scope,
        depth: FUNCTION,
        room: 0,
        careless,
        reckless,
        declarations,
        names: 0,
    };
    (0..writer.rng.below(4)).for_each(|_| writer.declare_struct());
    (0..writer.rng.below(3)).for_each(|_| writer.declare_global());
    let mut text =
        String::from_iter((0..writer.rng.below(4)).map(|_| part("", &writer.function(false))));
    text += &writer.function(true);
    let count = writer.rng.below(6);
    let parameters = writer.functions.pop().map(|main| main.parameters).unwrap_or_default();
    let argument = |parameter: &Var| match (&parameter.ty, &parameter.length) {
        (Ty::Buffer { element, .. }, Some(_)) => writer.constant(&Ty::Buffer {
            element: element.clone(),
            length: count,
            writable: false,
        }),
        _ if parameter.name.starts_with('n') => count.to_string(),
        (ty, _) => writer.constant(ty),
    };
    let arguments = parameters.iter().map(argument).collect();
    Case { marked: writer.declarations + &text, arguments, careless, seed }
}

impl Writer<'_> {
    pub(super) fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    pub(super) fn holds_buffer(&self, ty: &Ty) -> bool {
        match ty {
            Ty::Int(..) => false,
            Ty::Struct(number) => {
                self.structs[*number].iter().any(|field| self.holds_buffer(field))
            }
            Ty::Buffer { .. } => true,
        }
    }

    pub(super) fn width(&mut self) -> Width {
        self.rng.one_of([Width::U8, Width::U32, Width::U64])
    }

    fn int_type(&mut self) -> Ty {
        let width = if self.rng.one_in(12) { Width::Bool } else { self.width() };
        Ty::Int(width, self.rng.one_in(2))
    }

    /// An integer or a struct. A flat one holds no buffer.
    fn value_type(&mut self, flat: bool) -> Ty {
        let structure =
            (!self.structs.is_empty()).then(|| Ty::Struct(self.rng.below(self.structs.len())));
        match structure.filter(|it| !flat || !self.holds_buffer(it)) {
            Some(structure) if self.rng.percent(40) => structure,
            _ => self.int_type(),
        }
    }

    fn buffer_of(&mut self, element: Ty) -> Ty {
        let length =
            if self.rng.one_in(30) { self.rng.within(33..=40) } else { self.rng.within(1..=5) };
        Ty::Buffer { element: element.into(), length, writable: !self.rng.one_in(4) }
    }

    /// A buffer that a `static` can stand in for.
    fn flat_buffer(&mut self) -> Ty {
        let element = self.value_type(true);
        self.buffer_of(element)
    }

    pub(super) fn any_type(&mut self, flat: bool) -> Ty {
        let element = match self.rng.below(20) {
            0..11 => return self.value_type(flat),
            11 | 12 if !flat => self.flat_buffer(),
            _ => self.value_type(flat),
        };
        self.buffer_of(element)
    }

    fn declare_struct(&mut self) {
        let (twin, count) = (self.int_type(), self.rng.within(1..=4));
        let field = |_| match self.rng.below(10) {
            0 => self.flat_buffer(),
            1..5 => twin.clone(),
            _ => self.value_type(false),
        };
        let fields = Vec::from_iter((0..count).map(field));
        let list = Vec::from_iter(
            fields.iter().enumerate().map(|(number, ty)| format!("f{number}: {ty}")),
        );
        self.declarations +=
            &part("", &format!("struct S{} {{ {} }}\n", self.structs.len(), list.join(", ")));
        self.structs.push(fields);
    }

    fn declare_global(&mut self) {
        let mut ty = self.any_type(true);
        if let Ty::Buffer { writable: false, .. } = ty
            && self.rng.one_in(2)
        {
            ty = Ty::Buffer { element: ty.into(), length: 2, writable: false };
        }
        let writable =
            if let Ty::Buffer { writable, .. } = ty { writable } else { self.rng.one_in(2) };
        let name = self.global(&ty, writable);
        let mutable = writable && !self.holds_buffer(&ty);
        self.scope.push(Var { mutable, ..Var::new(name, ty, (0, 0)) });
    }

    pub(super) fn global(&mut self, ty: &Ty, writable: bool) -> String {
        let (name, value) = (self.name("G"), self.constant(ty));
        let keyword = if writable { "static" } else { "const" };
        self.declarations += &part("", &format!("{keyword} {name}: {ty} = {value};\n"));
        name
    }

    pub(super) fn number(&mut self, width: Width) -> String {
        let (small, any) = (self.rng.below(10) as u64, self.rng.bits());
        let value =
            self.rng.one_of([small, small, any, any, u64::MAX, width.max() / 2 + 1]) & width.max();
        if width == Width::Bool {
            (value == 1).to_string()
        } else {
            format!("{value}{}", width.name())
        }
    }

    fn constant(&mut self, ty: &Ty) -> String {
        match ty {
            Ty::Int(width, _) => self.number(*width),
            _ => self.literal(ty, |writer, ty| writer.constant(ty)),
        }
    }

    /// A struct, with its fields in any order, or a buffer.
    pub(super) fn literal(
        &mut self,
        ty: &Ty,
        mut value: impl FnMut(&mut Self, &Ty) -> String,
    ) -> String {
        match ty {
            Ty::Buffer { element, length, .. } if *length > 5 || self.rng.one_in(3) => {
                format!("[{}; {length}]", value(self, element))
            }
            Ty::Buffer { element, length, .. } => {
                format!(
                    "[{}]",
                    Vec::from_iter((0..*length).map(|_| value(self, element))).join(", ")
                )
            }
            Ty::Struct(number) => {
                let mut fields =
                    Vec::from_iter(self.structs[*number].clone().into_iter().enumerate());
                self.rng.shuffle(&mut fields);
                let fields =
                    fields.iter().map(|(position, ty)| format!("f{position}: {}", value(self, ty)));
                format!("{ty} {{ {} }}", Vec::from_iter(fields).join(", "))
            }
            Ty::Int(..) => value(self, ty),
        }
    }

    fn signature(&mut self, is_main: bool) -> Signature {
        let (recursive, mut parameters) = (!is_main && self.rng.one_in(6), Vec::new());
        let mut add = |name, ty| parameters.push(Var::new(name, ty, (0, CALLERS)));
        if recursive {
            add(self.name("fuel"), Ty::Int(Width::U32, false));
        }
        if is_main {
            add(self.name("key"), Ty::Int(self.width(), true));
            add(self.name("out"), self.flat_buffer());
        }
        (0..self.rng.below(4)).for_each(|_| add(self.name("p"), self.any_type(is_main)));
        if self.rng.one_in(4) {
            let (length, element) = (self.name("n"), self.value_type(true).into());
            add(length.clone(), Ty::Int(Width::U32, false));
            let ty = Ty::Buffer { element, length: 0, writable: self.rng.one_in(2) };
            parameters
                .push(Var { length: Some(length), ..Var::new(self.name("d"), ty, (0, CALLERS)) });
        }
        let result = match self.rng.below(8) {
            0 if !is_main => None,
            1 | 2 if !is_main => Some(self.flat_buffer()),
            _ => Some(self.value_type(is_main)),
        };
        let name = if is_main { "main".to_owned() } else { self.name("f") };
        Signature { name, parameters, result, recursive }
    }

    fn function(&mut self, is_main: bool) -> String {
        let (signature, globals) = (self.signature(is_main), self.scope.len());
        self.scope.extend(signature.parameters.iter().cloned());
        self.room = self.rng.within(10..=if is_main { 120 } else { 50 });
        let mut body = String::new();
        if self.rng.one_in(3) {
            // A frame this large keeps the function from being inlined.
            let ty = Ty::Buffer {
                element: Ty::Int(Width::U64, self.rng.one_in(2)).into(),
                length: 190,
                writable: true,
            };
            let name = self.name("large");
            body += &part("", &format!("let {name}: {ty} = [0; 190];\n"));
            self.scope
                .extend(self.rng.one_in(20).then(|| Var::new(name, ty, (FUNCTION, FUNCTION))));
        }
        let count = self.rng.within(1..=if is_main { 8 } else { 4 });
        body += &self.statements(count);
        if signature.recursive {
            let fuel = &signature.parameters[0].name;
            let call = self.call(&signature, Some(format!("{fuel} - 1")));
            body += &part("", &format!("if {fuel} > 0 {{\n{call};\n}}\n"));
        }
        self.room += 8;
        let deepest = if self.careless && self.rng.one_in(2) { FUNCTION } else { CALLERS };
        let value =
            signature.result.as_ref().map(|ty| self.expression(ty, deepest)).unwrap_or_default();
        self.scope.truncate(globals);
        let parameters =
            Vec::from_iter(signature.parameters.iter().map(Var::declaration)).join(", ");
        let result = signature.result.as_ref().map(|ty| format!(" -> {ty}")).unwrap_or_default();
        let text = format!("fn {}({parameters}){result} {{\n{body}{value}\n}}\n", signature.name);
        self.functions.push(signature);
        text
    }
}
