//! Types, stack types and return markers.

use zarf_evidence::Diagnostic;

use super::{Binder, Kind, Parsed, Parser};
use crate::syntax::Name;
use crate::types::{Arrow, Head, Sort, State, Ty};

impl Parser<'_> {
    pub(super) fn f_type(&mut self) -> Parsed<Ty> {
        const RESERVED: &[&str] = &["unit", "int", "mu"];
        self.nested(|this| {
            if let Some(ty) = this.base_type() {
                return Ok(ty);
            }
            if this.eat("mu") {
                let name = this.before(".", |this| this.name("a type variable", RESERVED))?;
                this.recursive.bind(name, this.type_depth);
                this.type_depth += 1;
                return Ok(Ty::new(Head::Mu, &[this.f_type()?]));
            }
            match this.peek().text {
                "<" => Ok(Ty::new(Head::Tuple, &this.list(["<", ">"], Self::f_type)?)),
                "(" => this.arrow(),
                _ => {
                    let name = this.name("a type of F", RESERVED)?;
                    let depth = this.recursive.get(name);
                    Ok(depth.map_or_else(|| Ty::leaf(Head::Stray(name)), |&at| this.bound(at)))
                }
            }
        })
    }

    fn base_type(&mut self) -> Option<Ty> {
        self.eat("unit").then(Ty::unit).or_else(|| self.eat("int").then(Ty::int))
    }

    fn bound(&self, depth: u32) -> Ty {
        Ty::leaf(Head::Bound(self.type_depth - 1 - depth))
    }

    /// A function type, or a type in parentheses.
    fn arrow(&mut self) -> Parsed<Ty> {
        let parameters = self.list(["(", ")"], Self::f_type)?;
        let (mut takes, mut leaves) = (Vec::new(), Vec::new());
        if self.at("[") {
            takes = self.before("->", Self::bracketed_prefix)?;
            leaves = self.bracketed_prefix()?;
        } else if let ([grouped], false) = (&parameters[..], self.at("->")) {
            return Ok(grouped.clone());
        } else {
            self.expect("->")?;
        }
        let result = &self.f_type()?;
        Ok(Ty::arrow(Arrow { parameters: &parameters, takes: &takes, leaves: &leaves, result }))
    }

    /// The type after `fold` or `as`, which must start with this word.
    pub(super) fn annotation(&mut self, word: &str, ty: fn(&mut Self) -> Parsed<Ty>) -> Parsed<Ty> {
        if self.at("(") {
            return self.nested(|this| this.between(["(", ")"], |this| this.annotation(word, ty)));
        }
        if self.at(word) { ty(self) } else { Err(self.expected(&format!("`{word}`"))) }
    }

    pub(super) fn t_type(&mut self) -> Parsed<Ty> {
        self.nested(|this| {
            if let Some(ty) = this.base_type() {
                return Ok(ty);
            }
            if this.at("mu") || this.at("exists") {
                let head = if this.advance() == "mu" { Head::Mu } else { Head::Exists };
                let name = this.before(".", |this| this.variable_name(Sort::Type))?;
                this.bind_in_type(name);
                return Ok(Ty::new(head, &[this.t_type()?]));
            }
            if this.at("ref") || this.at("box") {
                let head = if this.advance() == "ref" { Head::Ref } else { Head::Box };
                if head == Head::Box && this.eat("forall") {
                    return this.code_type();
                }
                return Ok(Ty::new(head, &this.list(["<", ">"], Self::t_type)?));
            }
            match this.peek().text {
                "(" => this.between(["(", ")"], Self::t_type),
                _ if this.sort_here() == Some(Sort::Type) => Ok(this.variable()),
                "forall" => Err(this.expected("a type of T").with_help("write `box forall`")),
                _ => Err(this.expected("a type of T").with_help("a type variable starts with `a`")),
            }
        })
    }

    fn code_type(&mut self) -> Parsed<Ty> {
        let names = self.before(".", Self::binder_list)?;
        names.iter().for_each(|&name| self.bind_in_type(name));
        let sorts: Vec<Sort> = names.into_iter().map(Sort::of_name).collect();
        Ok(Ty::code(&sorts, &self.demands()?))
    }

    pub(super) fn binder_list(&mut self) -> Parsed<Vec<Name>> {
        self.list(["[", "]"], |this| match this.sort_here() {
            Some(sort) => this.variable_name(sort),
            None => Err(this.expected("a variable that starts with `a`, `z` or `e`")),
        })
    }

    /// `{registers; stack} marker`
    pub(super) fn demands(&mut self) -> Parsed<State> {
        let mut registers: [Option<Ty>; 8] = Default::default();
        self.list(["{", ";"], |this| {
            let (span, register) = (this.span(), this.before(":", Self::register)?);
            match registers[register.index()].replace(this.t_type()?) {
                Some(_) => Err(Diagnostic::at(span, format!("`{register}` is given two types"))),
                None => Ok(()),
            }
        })?;
        Ok(State { registers, stack: self.before("}", Self::stack)?, marker: self.marker()? })
    }

    pub(super) fn stack(&mut self) -> Parsed<Ty> {
        let slots = self.slots()?;
        Ok(self.stack_tail().under(&slots))
    }

    /// The slots of a stack type. Its tail is next.
    pub(super) fn slots(&mut self) -> Parsed<Vec<Ty>> {
        let mut slots = Vec::new();
        while !self.at_stack_tail() {
            if self.peek().kind != Kind::Word && !self.at("(") {
                return Err(self.expected("a stack type, which ends in `*` or a `z` variable"));
            }
            slots.push(self.before("::", Self::t_type)?);
        }
        Ok(slots)
    }

    fn at_stack_tail(&self) -> bool {
        self.at("*") || self.sort_here() == Some(Sort::Stack)
    }

    pub(super) fn stack_tail(&mut self) -> Ty {
        if self.eat("*") { Ty::leaf(Head::Empty) } else { self.variable() }
    }

    pub(super) fn prefix(&mut self) -> Parsed<Vec<Ty>> {
        let mut slots = Vec::new();
        if self.eat("::") {
            return Ok(slots);
        }
        if self.at("]") || self.at(",") {
            return Err(self.expected("a stack prefix").with_help("the empty prefix is `::`"));
        }
        while !self.at("]") && !self.at(",") {
            slots.push(self.before("::", Self::t_type)?);
        }
        Ok(slots)
    }

    pub(super) fn bracketed_prefix(&mut self) -> Parsed<Vec<Ty>> {
        self.between(["[", "]"], Self::prefix)
    }

    fn at_marker(&self) -> bool {
        self.as_register().is_some()
            || self.peek().kind == Kind::Number
            || self.sort_here() == Some(Sort::Marker)
            || self.at("end")
            || self.at("out")
    }

    pub(super) fn marker(&mut self) -> Parsed<Ty> {
        if !self.at_marker() {
            return Err(self.expected("a return marker"));
        }
        if self.eat("end") {
            let result = self.between(["{", ";"], Self::t_type)?;
            return Ok(Ty::end(result, self.before("}", Self::stack)?));
        }
        if self.eat("out") {
            return Ok(Ty::leaf(Head::Out));
        }
        Ok(match self.peek().kind {
            Kind::Number => Ty::leaf(Head::Slot(self.index()?)),
            _ if self.as_register().is_some() => Ty::leaf(Head::Register(self.register()?)),
            _ => self.variable(),
        })
    }

    /// A type, a stack type or a return marker.
    pub(super) fn instantiation(&mut self) -> Parsed<Ty> {
        if self.at_marker() {
            return self.marker();
        }
        if self.at_stack_tail() {
            return self.stack();
        }
        let ty = self.t_type()?;
        Ok(if self.eat("::") { self.stack()?.under(&[ty]) } else { ty })
    }

    fn sort_here(&self) -> Option<Sort> {
        Sort::of(self.peek().text).filter(|_| !self.at("end") && !self.at("exists"))
    }

    pub(super) fn variable_name(&mut self, sort: Sort) -> Parsed<Name> {
        if self.sort_here() != Some(sort) {
            return Err(self.expected(&format!("a variable that starts with `{}`", sort.letter())));
        }
        Ok(Name::new(self.advance()))
    }

    fn variable(&mut self) -> Ty {
        let is_stack = self.sort_here() == Some(Sort::Stack);
        let name = Name::new(self.advance());
        match self.variables.get(name) {
            Some(&Binder::InType(depth)) => self.bound(depth),
            Some(&Binder::InCode(renamed)) => Ty::free(renamed),
            // The rule for a stack-modifying lambda may call its tail anything, so it takes the name that the body uses.
            None => match self.lambdas.last_mut() {
                Some(lambda) if is_stack && lambda.has_prefixes => {
                    Ty::free(if *lambda.spelling.get_or_insert(name) == name {
                        lambda.tail
                    } else {
                        name
                    })
                }
                _ => Ty::free(name),
            },
        }
    }

    fn bind_in_type(&mut self, name: Name) {
        self.variables.bind(name, Binder::InType(self.type_depth));
        self.type_depth += 1;
    }

    /// Binds a variable of a block or an instruction. One that would hide another gets a new name.
    pub(super) fn bind_in_code(&mut self, name: Name) -> Name {
        let mut renamed = name;
        if self.variables.get(name).is_some() {
            self.made_up += 1;
            renamed = self.make_up(format!("{name}'{}", self.made_up));
        }
        self.variables.bind(name, Binder::InCode(renamed));
        renamed
    }
}
