//! `read_slang` starts variables of two-state types at 0, as a simulator does. In hardware they may hold anything.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use zarf_evidence::Diagnostic;

use super::declarations::{Symbol, two_state, walk};
use crate::cells::model::{Bit, Library};

/// The kinds of expression that name a part of a variable, and of statement that may be skipped.
const PARTIAL: [&str; 8] = [
    "ElementSelect",
    "RangeSelect",
    "MemberAccess",
    "Conditional",
    "Case",
    "ForLoop",
    "WhileLoop",
    "RepeatLoop",
];

/// Takes away each initial value that the design does not give. Warns of those that it may give only in part.
pub(super) fn forget_defaults(
    library: &mut Library,
    root: &Symbol,
    dump: &str,
) -> Result<Option<Diagnostic>, Diagnostic> {
    let (assigned, mut partial) = (assigned_initially(dump), BTreeSet::new());
    for (top, module) in &mut library.modules {
        let (mut is_given, mut locals) = (FxHashMap::default(), Locals::default());
        let two_state = two_state(root, top);
        walk(root, top, &mut |symbol, prefix| {
            let is_partial =
                symbol.initializer.is_none() && assigned.get(&symbol.addr) == Some(&false);
            if is_partial && two_state.contains(&symbol.addr) {
                partial.insert(format!("`{prefix}{}`", symbol.name));
            }
            if matches!(symbol.kind.as_str(), "Variable" | "Port") {
                *is_given.entry(format!("{prefix}{}", symbol.name)).or_insert(false) |=
                    symbol.initializer.is_some() || assigned.contains_key(&symbol.addr);
            } else if symbol.kind == "StatementBlock" && symbol.name.is_empty() {
                add_locals(symbol, prefix, &mut locals);
            }
        });
        let local = |name: &str| locals.get(&without_blocks(name)?);
        let is_unclear = |name: &&String| local(name) == Some(&None);
        let started = module.netnames.iter().filter(|(_, it)| it.attributes.0.contains_key("init"));
        let mut started = started.map(|(name, _)| name).chain(module.memories.keys());
        if let Some(name) = started.find(is_unclear).and_then(|name| without_blocks(name)) {
            let message = format!(
                "blocks without names in `{top}` declare `{name}` both with and without an initial value"
            );
            return Err(Diagnostic::new(message).with_help("name the blocks, as in `begin : name`"));
        }
        let is_default =
            |name: &str| is_given.get(name) == Some(&false) || local(name) == Some(&Some(false));
        for (name, wire) in &mut module.netnames {
            if is_default(name) && !wire.attributes.flag("init") {
                wire.attributes.0.shift_remove("init");
            }
        }
        module.cells.retain(|_, cell| {
            !(cell.kind.starts_with("$meminit")
                && is_default(cell.parameters.text("MEMID").trim_start_matches('\\'))
                && !cell.port("DATA").contains(&Bit::Constant(true)))
        });
    }
    Ok(partial.into_iter().reduce(|list, name| format!("{list}, {name}")).map(|list| {
        Diagnostic::new(format!(
            "whatever part of {list} no `initial` block assigns is taken to start at 0"
        ))
        .with_help("with a four-state type, such as `logic`, it may start with any value")
    }))
}

/// Whether each variable in a block without a name has an initial value. `None` if two of one name differ.
type Locals = FxHashMap<String, Option<bool>>;

fn add_locals(block: &Symbol, prefix: &str, locals: &mut Locals) {
    for member in &block.members {
        let (name, is_given) = (format!("{prefix}{}", member.name), member.initializer.is_some());
        match member.kind.as_str() {
            "Variable" if member.lifetime != "Automatic" => {
                locals.entry(name).or_insert(Some(is_given)).take_if(|it| *it != is_given);
            }
            "StatementBlock" if member.name.is_empty() => add_locals(member, prefix, locals),
            "StatementBlock" => add_locals(member, &format!("{name}."), locals),
            _ => {}
        }
    }
}

/// A path without the numbers, such as `$10`, that stand for blocks without names. `None` if it has none.
fn without_blocks(path: &str) -> Option<String> {
    let is_block = |part: &str| part.strip_prefix('$').is_some_and(|it| it.parse::<u64>().is_ok());
    let named: Vec<&str> = path.split('.').filter(|part| !is_block(part)).collect();
    path.split('.').any(is_block).then(|| named.join("."))
}

/// The addresses of what `initial` blocks assign, and the tasks that they call, with whether each is surely assigned
/// whole. This goes by the dump's indentation, because statements nest deeper than a JSON parser follows.
fn assigned_initially(dump: &str) -> FxHashMap<u64, bool> {
    let lines: Vec<&str> = dump.lines().collect();
    let address = |line: &str, key: &str| {
        let value = line.trim_start().strip_prefix(key)?.trim_start_matches([':', ' ', '"']);
        value.split([' ', ',']).next()?.parse::<u64>().ok()
    };
    let positions = |field: &'static str| {
        lines.iter().enumerate().filter(move |it| it.1.trim_start() == field).map(|it| it.0)
    };
    let mut subroutines: FxHashMap<u64, usize> = positions("\"kind\": \"Subroutine\",")
        .filter_map(|at| Some((lines[at..].iter().find_map(|it| address(it, "\"addr\""))?, at)))
        .collect();
    let initial = positions("\"procedureKind\": \"Initial\",");
    let mut pending: Vec<(usize, bool)> = initial.map(|start| (start, true)).collect();
    let mut assigned = FxHashMap::default();
    let indent = |line: &str| line.len() - line.trim_start().len();
    while let Some((start, is_reached)) = pending.pop() {
        let depth = indent(lines[start]);
        // For each open object: its depth, whether it is written to, and its kind.
        let mut open = vec![(0, false, "")];
        for line in lines[start..].iter().take_while(|line| indent(line) >= depth) {
            open.truncate(open.partition_point(|it| it.0 < indent(line)).max(1));
            let (last, field) = (open.len() - 1, line.trim_start());
            let (_, is_target, kind) = open[last];
            if let Some(kind) = field.strip_prefix("\"kind\": ") {
                open[last].2 = kind.trim_matches(['"', ',']);
            } else if field.starts_with("\"subroutine\": \"$readmem") {
                open[last].1 = true;
            } else if field.ends_with(['{', '[']) {
                let is_target = match field.split('"').nth(1) {
                    Some("left") => kind == "Assignment",
                    Some("right" | "selector") => false,
                    _ => is_target,
                };
                open.push((indent(line), is_target, ""));
            }
            let is_sure = || is_reached && !open.iter().any(|it| PARTIAL.contains(&it.2));
            if let Some(symbol) = address(line, "\"symbol\"").filter(|_| is_target) {
                *assigned.entry(symbol).or_default() |= is_sure();
            }
            let called = address(line, "\"subroutine\"").and_then(|it| subroutines.remove(&it));
            pending.extend(called.map(|start| (start, is_sure())));
        }
    }
    assigned
}
