//! Types, parameters and enums, which `read_slang` reveals only in its dump of the syntax tree.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;

use crate::expr::parse_number;
use crate::ir::{Layout, Shape};
use crate::{Bits, Builder, Sort};

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Symbol {
    pub(super) name: String,
    pub(super) kind: String,
    pub(super) addr: u64,
    pub(super) initializer: Option<serde::de::IgnoredAny>,
    pub(super) is_local: bool,
    r#type: String,
    target: String,
    base_type: String,
    value: String,
    range: String,
    is_uninstantiated: bool,
    pub(super) lifetime: String,
    pub(super) members: Vec<Symbol>,
    #[serde(deserialize_with = "if_symbol")]
    body: Option<Box<Symbol>>,
}

/// A procedure has a body too, whose fields have other types.
fn if_symbol<'de, D: serde::Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<Box<Symbol>>, D::Error> {
    #[derive(Deserialize)]
    struct Body {
        #[serde(default)]
        members: Vec<Symbol>,
        #[serde(default)]
        name: String,
    }
    let Body { members, name } = Body::deserialize(deserializer)?;
    Ok(Some(Box::new(Symbol { members, name, ..Symbol::default() })))
}

struct Annotator<'s> {
    builder: &'s Builder,
    /// Aliases and enums, by address.
    types: FxHashMap<u64, &'s Symbol>,
}

/// Gives the signals their declared shapes, and adds the parameters and the members of enums.
pub(super) fn annotate(builder: &Builder, root: &Symbol) {
    let mut annotator = Annotator { builder, types: FxHashMap::default() };
    collect_types(root, &mut annotator.types);
    let top = builder.netlist().name().to_owned();
    walk(root, &top, &mut |symbol, prefix| annotator.member(symbol, prefix));
}

/// Takes a symbol, and the path of the scope that it is in.
type Visit<'v> = &'v mut dyn FnMut(&Symbol, &str);

/// Visits the members of packages, of the module `top`, and of all that it instantiates.
pub(super) fn walk(root: &Symbol, top: &str, visit: Visit) {
    for member in &root.members {
        match &member.body {
            Some(body) if member.name == top => scope(visit, body, ""),
            Some(_) => {}
            None => descend(visit, member, ""),
        }
    }
}

fn scope(visit: Visit, symbol: &Symbol, prefix: &str) {
    let members = &symbol.body.as_deref().unwrap_or(symbol).members;
    members
        .iter()
        .filter(|member| !member.is_uninstantiated)
        .for_each(|member| descend(visit, member, prefix));
}

fn descend(visit: Visit, symbol: &Symbol, prefix: &str) {
    visit(symbol, prefix);
    let name = format!("{prefix}{}", symbol.name);
    match symbol.kind.as_str() {
        "Package" => scope(visit, symbol, &format!("{}::", symbol.name)),
        "CompilationUnit" => scope(visit, symbol, "$unit::"),
        "Instance" | "GenerateBlock" | "StatementBlock" if !symbol.name.is_empty() => {
            scope(visit, symbol, &format!("{name}."))
        }
        "GenerateBlockArray" => {
            for block in symbol
                .members
                .iter()
                .filter(|it| it.kind == "GenerateBlock" && !it.members.is_empty())
            {
                scope(visit, block, &format!("{name}[{}].", block.members[0].value));
            }
        }
        "InstanceArray" => {
            let first =
                range(&mut symbol.range.as_str()).map_or(0, |(left, right)| left.min(right));
            (first..)
                .zip(&symbol.members)
                .for_each(|(index, it)| scope(visit, it, &format!("{name}[{index}].")));
        }
        _ => {}
    }
}

impl Symbol {
    /// Adds the name of each module that is instantiated within this.
    pub(super) fn add_modules<'s>(&'s self, names: &mut FxHashSet<&'s str>) {
        let inside = self.body.as_deref().unwrap_or(self);
        names.extend(self.body.as_deref().map(|it| it.name.as_str()));
        inside
            .members
            .iter()
            .filter(|it| !it.is_uninstantiated)
            .for_each(|it| it.add_modules(names));
    }

    /// Whether some module or instance called `target` holds an `instance`.
    pub(super) fn has_instance(&self, target: &str, instance: &str) -> bool {
        let inside = self.body.as_deref().unwrap_or(self);
        let is_target = self.name == target || inside.name == target;
        let is_it =
            |it: &Symbol| is_target && it.name == instance && it.kind.starts_with("Instance");
        !self.is_uninstantiated
            && inside.members.iter().any(|it| is_it(it) || it.has_instance(target, instance))
    }
}

/// The addresses of the variables of `top` that have a two-state type, or a part of one.
pub(super) fn two_state(root: &Symbol, top: &str) -> FxHashSet<u64> {
    let (mut types, mut found) = (FxHashMap::default(), FxHashSet::default());
    collect_types(root, &mut types);
    let mut known = FxHashMap::default();
    walk(root, top, &mut |symbol, _| {
        if symbol.kind == "Variable" && has_two_states(&symbol.r#type, &types, &mut known) {
            found.insert(symbol.addr);
        }
    });
    found
}

fn has_two_states(
    declared: &str,
    types: &FxHashMap<u64, &Symbol>,
    known: &mut FxHashMap<u64, bool>,
) -> bool {
    declared.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').any(|word| {
        let Some(symbol) = word.parse().ok().and_then(|address| types.get(&address)) else {
            return matches!(word, "bit" | "byte" | "shortint" | "int" | "longint");
        };
        if let Entry::Vacant(entry) = known.entry(symbol.addr) {
            entry.insert(false);
            let target = if symbol.kind == "EnumType" { &symbol.base_type } else { &symbol.target };
            let answer = has_two_states(target, types, known);
            known.insert(symbol.addr, answer);
        }
        known[&symbol.addr]
    })
}

fn collect_types<'s>(symbol: &'s Symbol, types: &mut FxHashMap<u64, &'s Symbol>) {
    if matches!(symbol.kind.as_str(), "TypeAlias" | "EnumType") {
        types.insert(symbol.addr, symbol);
    }
    symbol.members.iter().chain(symbol.body.as_deref()).for_each(|it| collect_types(it, types));
}

impl<'s> Annotator<'s> {
    fn member(&self, symbol: &Symbol, prefix: &str) {
        let name = format!("{prefix}{}", symbol.name);
        match symbol.kind.as_str() {
            "Net" | "Variable" => self.reshape(&name, &symbol.r#type),
            "Parameter" => self.constant(&name, &symbol.value, &symbol.r#type),
            "EnumType" => {
                for member in &symbol.members {
                    self.constant(
                        &format!("{prefix}{}", member.name),
                        &member.value,
                        &symbol.base_type,
                    );
                }
            }
            _ => {}
        }
    }

    fn constant(&self, name: &str, value: &str, declared: &str) {
        let Some(shape) = self.shape(&mut { declared }, 0) else { return };
        let Some(width) =
            u32::try_from(shape.width()).ok().filter(|&width| width <= crate::read::MAX_WIDTH)
        else {
            return;
        };
        if let Some(value) = value_of(value, width) {
            self.builder.parameter(name, value, shape.signed);
            self.reshape(name, declared);
        }
    }

    fn reshape(&self, name: &str, declared: &str) {
        let netlist = &mut *self.builder.edit();
        let Some(&index) = netlist.by_name.get(name) else { return };
        let (sort, shape) =
            (netlist.sort(netlist.signals[index].node), self.shape(&mut { declared }, 0));
        let fits = |shape: &Shape| match (&shape.layout, sort) {
            (Layout::Array { element, .. }, Sort::Array { .. }) => {
                element.width() == u64::from(sort.width())
            }
            _ => !sort.is_array() && shape.width() == u64::from(sort.width()),
        };
        let signal = &mut netlist.signals[index];
        signal.shape =
            shape.filter(fits).or(Some(Shape::unsigned(Layout::Unknown(sort.width().into()))));
        signal.members = self.members(declared, sort.width());
    }

    /// The members of the enum that `declared` is, if it is one.
    fn members(&self, mut declared: &'s str, width: u32) -> Vec<(String, Bits)> {
        for _ in 0..MAX_DEPTH {
            let address = declared.split(' ').next().and_then(|address| address.parse().ok());
            let Some(symbol) =
                address.and_then(|it| self.types.get(&it)).filter(|_| !declared.ends_with(']'))
            else {
                break;
            };
            if symbol.kind == "EnumType" {
                return symbol
                    .members
                    .iter()
                    .filter_map(|it| Some((it.name.clone(), value_of(&it.value, width)?)))
                    .collect();
            }
            declared = &symbol.target;
        }
        Vec::new()
    }

    /// Reads a type such as `logic signed[3:0]$[0:1]`, `struct packed{...}name` or `ADDRESS name[1:0]`.
    fn shape(&self, text: &mut &str, depth: usize) -> Option<Shape> {
        if depth > MAX_DEPTH {
            return None;
        }
        let word = take(text, |c| c.is_ascii_alphanumeric());
        let mut shape = match word {
            "logic" | "reg" | "bit" => Shape::unsigned(Layout::Bit),
            "byte" => Shape::vector(8, true),
            "shortint" => Shape::vector(16, true),
            "int" | "integer" => Shape::vector(32, true),
            "longint" => Shape::vector(64, true),
            "struct" | "union" => self.fields(text, word == "union", depth)?,
            address => {
                let symbol = self.types.get(&address.parse().ok()?)?;
                eat(text, " ");
                skip_name(text);
                let target =
                    if symbol.kind == "EnumType" { &symbol.base_type } else { &symbol.target };
                self.shape(&mut target.as_str(), depth + 1)?
            }
        };
        let signed =
            if eat(text, " signed") { Some(true) } else { eat(text, " unsigned").then_some(false) };
        shape = dimensions(text, shape);
        shape.signed = signed.unwrap_or(shape.signed);
        Some(if eat(text, "$") { dimensions(text, shape) } else { shape })
    }

    fn fields(&self, text: &mut &str, overlap: bool, depth: usize) -> Option<Shape> {
        let qualifiers = take(text, |c| c != '{');
        eat(text, "{");
        let mut fields = Vec::new();
        while !eat(text, "}") {
            let shape = self.shape(text, depth + 1)?;
            fields.push((take(text, |c| c != ';').trim().to_owned(), 0, shape));
            eat(text, ";");
        }
        skip_name(text);
        let mut width = 0u64;
        for (_, low, shape) in fields.iter_mut().rev() {
            *low = if overlap { 0 } else { width };
            width = low.saturating_add(shape.width()).max(width);
        }
        let layout = if qualifiers.contains(" packed") {
            Layout::Fields { width, fields }
        } else {
            Layout::Unknown(width)
        };
        Some(Shape { signed: qualifiers.contains(" signed"), layout })
    }
}

const MAX_DEPTH: usize = 64;

fn value_of(text: &str, width: u32) -> Option<Bits> {
    let (magnitude, signed) = parse_number(text.trim_start_matches('-')).ok()?;
    if text.starts_with('-') {
        return Some(Bits::zero(width).apply(crate::BinaryOp::Sub, &magnitude.slice(width - 1, 0)));
    }
    Some(if signed && width > magnitude.width() {
        magnitude.sign_extend(width)
    } else {
        magnitude.slice(width - 1, 0)
    })
}

fn dimensions(text: &mut &str, element: Shape) -> Shape {
    let ranges: Vec<(i64, i64)> = std::iter::from_fn(|| range(text)).collect();
    ranges
        .into_iter()
        .rev()
        .fold(element, |element, (left, right)| Shape::array(left, right, element))
}

fn range(text: &mut &str) -> Option<(i64, i64)> {
    let (inside, rest) = text.strip_prefix('[')?.split_once(']')?;
    let (left, right) = inside.split_once(':')?;
    let bounds = (left.parse::<i32>().ok()?.into(), right.parse::<i32>().ok()?.into());
    *text = rest;
    Some(bounds)
}

/// Skips a type's name, which may hold `$` and indices, up to its dimensions or the name of a field.
fn skip_name(text: &mut &str) {
    let ends = |rest: &str| {
        rest.starts_with([' ', ';']) || range(&mut rest.strip_prefix('$').unwrap_or(rest)).is_some()
    };
    let length =
        text.char_indices().map(|(at, _)| at).find(|&at| ends(&text[at..])).unwrap_or(text.len());
    *text = &text[length..];
}

fn take<'t>(text: &mut &'t str, wanted: impl Fn(char) -> bool) -> &'t str {
    let (taken, rest) = text.split_at(text.find(|c| !wanted(c)).unwrap_or(text.len()));
    *text = rest;
    taken
}

fn eat(text: &mut &str, prefix: &str) -> bool {
    text.strip_prefix(prefix).map(|rest| *text = rest).is_some()
}
