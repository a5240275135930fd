//! Statements. Every loop ends after a few turns.

use super::marked::part;
use super::writer::{Ty, Var, Writer};
use crate::low::Width;

const INDEX: Ty = Ty::Int(Width::U32, false);

impl Writer<'_> {
    pub(super) fn scoped(&mut self, write: impl FnOnce(&mut Self) -> String) -> String {
        let outer = self.scope.len();
        let text = write(self);
        self.scope.truncate(outer);
        text
    }

    pub(super) fn statements(&mut self, count: usize) -> String {
        (0..count).map(|_| part("", &(self.statement() + "\n"))).collect()
    }

    fn statement(&mut self) -> String {
        let may_nest = self.room > 0 && self.depth < 5;
        self.room = self.room.saturating_sub(2);
        let text = match self.rng.below(24) {
            0..6 => self.write_element(),
            6 | 7 => self.assign(),
            8..11 => self.call_statement(),
            11 | 12 if may_nest => Some(self.conditional()),
            13..16 if may_nest => Some(self.for_loop()),
            16 if may_nest => Some(self.while_loop()),
            17 => self.slice(),
            18 => self.swap(),
            _ => None,
        };
        text.unwrap_or_else(|| self.binding())
    }

    fn binding(&mut self) -> String {
        let (ty, name, mutable) = (self.any_type(false), self.name("v"), self.rng.one_in(3));
        let value = self.expression(&ty, self.depth);
        let text = format!("let {}{name}: {ty} = {value};", if mutable { "mut " } else { "" });
        let least = if value.starts_with('[') && !mutable { self.depth } else { 0 };
        self.scope.push(Var { mutable, ..Var::new(name, ty, (least, self.depth)) });
        text
    }

    fn call_statement(&mut self) -> Option<String> {
        let callee = self.rng.pick(&self.functions)?.clone();
        let call = self.call(&callee, None);
        let Some(ty) = callee.result.filter(|_| !self.rng.one_in(4)) else {
            return Some(call + ";");
        };
        let name = self.name("r");
        self.scope.push(Var::new(name.clone(), ty, (0, self.depth)));
        Some(format!("let {name} = {call};"))
    }

    fn variable(&mut self, test: impl Fn(&Self, &Var) -> bool) -> Option<Var> {
        let fitting = Vec::from_iter(self.scope.iter().filter(|it| test(self, it)).cloned());
        self.rng.pick(&fitting).cloned()
    }

    /// Stores a value whose buffers must be no deeper than the given frame.
    fn store(&mut self, target: &str, ty: &Ty, deepest: u32) -> String {
        let sign = match ty {
            Ty::Int(Width::Bool, _) => self.rng.one_of(["", "^"]),
            Ty::Int(..) => self.rng.one_of(["", "", "+", "^", "*", ">>"]),
            _ => "",
        };
        let deepest = if self.careless && self.rng.one_in(4) { self.depth } else { deepest };
        format!("{target} {sign}= {};", self.expression(ty, deepest))
    }

    fn assign(&mut self) -> Option<String> {
        // No `static` can stand in for a buffer of buffers.
        let is_nested = |it: &Self, ty: &Ty| matches!(ty, Ty::Buffer { element, .. } if it.holds_buffer(element));
        let variable =
            self.variable(|it, variable| variable.mutable && !is_nested(it, &variable.ty))?;
        Some(self.store(&variable.name, &variable.ty, variable.depths.1))
    }

    fn write_element(&mut self) -> Option<String> {
        let buffer = self.variable(|it, variable| {
            let is_indexed = variable.length.is_none() || it.index_for(variable).is_some();
            matches!(variable.ty, Ty::Buffer { writable: true, .. }) && is_indexed
        })?;
        let Ty::Buffer { element, length, .. } = &buffer.ty else { return None };
        let index = self.index_for(&buffer).unwrap_or_else(|| self.index(*length));
        Some(self.store(&format!("{}[{index}]", buffer.name), element, buffer.depths.0))
    }

    /// Overwrites a struct with its own fields, each moved to another of its type.
    fn swap(&mut self) -> Option<String> {
        let is_fit = |it: &Self, ty: &Ty| matches!(ty, Ty::Struct(_)) && !it.holds_buffer(ty);
        let buffer = self.variable(|it, variable| {
            matches!(&variable.ty, Ty::Buffer { element, length: 1.., writable: true } if is_fit(it, element))
        })?;
        let Ty::Buffer { element, .. } = buffer.ty else { return None };
        let Ty::Struct(number) = *element else { return None };
        let (target, fields) = (format!("{}[0]", buffer.name), self.structs[number].clone());
        let mut text = String::new();
        let source = if self.rng.one_in(2) {
            let name = self.name("old");
            text += &format!("let {name} = {target};\n");
            self.scope.push(Var::new(name.clone(), *element.clone(), (0, 0)));
            name
        } else {
            target.clone()
        };
        let moved = fields.iter().enumerate().map(|(position, ty)| {
            let from = (position + 1..fields.len()).chain(0..).find(|&other| fields[other] == *ty);
            format!("f{position}: {source}.f{}", from.unwrap_or(position))
        });
        Some(text + &format!("{target} = {element} {{ {} }};", Vec::from_iter(moved).join(", ")))
    }

    /// A sub-buffer whose length is not a constant.
    fn slice(&mut self) -> Option<String> {
        let is_flat =
            |ty: &Ty| matches!(ty, Ty::Buffer { element, .. } if matches!(**element, Ty::Int(..)));
        let (whole, Ty::Buffer { element, length, writable }) = self.place(is_flat, self.depth)?
        else {
            return None;
        };
        let (count, name, start) = (self.name("count"), self.name("d"), self.rng.below(length));
        let value = self.index(length - start + 1);
        let ty = Ty::Buffer { element, length: 0, writable };
        self.scope.push(Var {
            length: Some(count.clone()),
            ..Var::new(name.clone(), ty, (0, self.depth))
        });
        Some(format!("let {count} = {value};\nlet {name} = {whole}[{start}..+{count}];"))
    }

    fn block(&mut self) -> String {
        let count = self.rng.within(1..=3);
        self.scoped(|it| format!("{{\n{}}}", it.statements(count)))
    }

    fn conditional(&mut self) -> String {
        let text = format!("if {} {}", self.public(Width::Bool), self.block());
        if self.rng.one_in(2) { text } else { format!("{text} else {}", self.block()) }
    }

    fn turns(&mut self, index: &str, below: Option<String>) -> String {
        self.scoped(|it| {
            it.scope.push(Var { below, ..Var::new(index.to_owned(), INDEX, (0, 0)) });
            it.depth += 1;
            let body = it.block();
            it.depth -= 1;
            body
        })
    }

    fn for_loop(&mut self) -> String {
        let (index, count) =
            (self.name("i"), if self.rng.one_in(25) { 33 } else { self.rng.within(1..=4) });
        let (end, below) = match self.variable(|_, variable| variable.length.is_some()) {
            Some(Var { name, length: Some(length), .. }) if self.rng.percent(70) => {
                (format!("len({name})"), length)
            }
            _ if self.rng.one_in(3) => (self.index(count + 1), count.to_string()),
            _ => (count.to_string(), count.to_string()),
        };
        let start = if self.rng.one_in(4) { self.index(3) } else { "0".to_owned() };
        format!("for {index} in {start}..{end} {}", self.turns(&index, Some(below)))
    }

    fn while_loop(&mut self) -> String {
        let (counter, count) = (self.name("w"), self.rng.within(1..=4));
        // The condition is a part of each turn.
        self.depth += 1;
        let also = if self.rng.one_in(3) {
            format!(" && {}", self.public(Width::Bool))
        } else {
            String::new()
        };
        self.depth -= 1;
        let body = self.turns(&counter, Some(count.to_string()));
        let body = body.strip_suffix('}').unwrap_or(&body);
        format!("let mut {counter} = 0;\nwhile {counter} < {count}{also} {body}{counter} += 1;\n}}")
    }
}
