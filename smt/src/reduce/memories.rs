//! Memories cut down to a few cells. A read of any other cell may return anything.

use rustc_hash::FxHashMap;
use zarf_netlist::{Bits, Builder, Netlist, Node, NodeId, Sort};

use super::View;
use crate::deep;
use crate::word::skip_other_cells;

/// A word of a memory that is kept, as a register. Its address never changes during a run.
#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Cell {
    Named { memory: NodeId, address: NodeId },
    Numbered { memory: NodeId, address: Bits },
}

/// The cells that the cone of `bad` reads at an address that is constant or frozen, and those that
/// a frozen register could name.
pub(crate) fn named_cells(netlist: &Netlist, bad: NodeId) -> Vec<Cell> {
    let cone = netlist.cone([bad]);
    let mut frozen = Vec::with_capacity(netlist.node_count());
    let mut cells = Vec::new();
    for id in netlist.ids() {
        frozen.push(match *netlist.node(id) {
            Node::Input(_) => false,
            Node::State(at) => netlist.states()[at].next == Some(id),
            ref node => node.operands().all(|operand| frozen[operand.index()]),
        });
        if let Node::Read(array, address) = *netlist.node(id)
            && cone[id.index()]
            && frozen[address.index()]
            && !reads_memory(netlist, address)
        {
            // A memory's words may have come from any other of its sort.
            let memories = netlist.states().iter().map(|state| state.node);
            let alike =
                memories.filter(|&m| cone[m.index()] && netlist.sort(m) == netlist.sort(array));
            cells.extend(alike.map(|memory| Cell::Named { memory, address }));
        }
    }
    let states = || netlist.states().iter().map(|state| state.node).filter(|id| cone[id.index()]);
    for memory in states() {
        let Sort::Array { index, .. } = netlist.sort(memory) else { continue };
        let fits = |id: &NodeId| frozen[id.index()] && netlist.sort(*id) == Sort::Bits(index);
        cells.extend(states().filter(fits).map(|address| Cell::Named { memory, address }));
    }
    cells
}

fn reads_memory(netlist: &Netlist, node: NodeId) -> bool {
    netlist.constant(node).is_none() && {
        let cone = netlist.combinational_cone([node]);
        netlist.ids().any(|id| cone[id.index()] && netlist.sort(id).is_array())
    }
}

/// The cone of `bad` without the arrays whose sort `is_cut`, but for `cells`. No array that takes
/// part in an equation may be cut.
pub(crate) fn cut_memories(
    netlist: &Netlist,
    bad: NodeId,
    is_cut: &dyn Fn(Sort) -> bool,
    cells: &[Cell],
) -> View {
    let constraints = netlist.constraints().iter().map(|constraint| constraint.node);
    let cone = netlist.cone(constraints.chain(netlist.states_with_computed_init()).chain([bad]));
    let cut = |id: NodeId| netlist.sort(id).is_array() && is_cut(netlist.sort(id));
    let mut cutter = Cutter {
        netlist,
        parent: netlist.clone().into_builder(),
        b: Builder::new(netlist.name()),
        cut: &cut,
        images: FxHashMap::default(),
        meanings: FxHashMap::default(),
        reads: FxHashMap::default(),
        cells: FxHashMap::default(),
    };
    let kept: Vec<_> = cells.iter().filter_map(|cell| cutter.keep(cell)).collect();
    for id in netlist.ids().filter(|&id| cone[id.index()] && !cut(id)) {
        cutter.image(id);
    }
    for state in netlist.states().iter().filter(|state| cone[state.node.index()]) {
        for (value, is_init) in [(state.init, true), (state.next, false)] {
            let Some(value) = value else { continue };
            for &(_, address, cell) in kept.iter().filter(|(memory, ..)| *memory == state.node) {
                let word = cutter.read(value, address);
                cutter.connect(cell, word, is_init);
            }
            if !cut(state.node) {
                cutter.connect(cutter.images[&state.node], cutter.images[&value], is_init);
            }
        }
    }
    cutter.finish()
}

/// Nodes belong to `parent`, but for the values of `images`, `reads` and `cells` and the keys of
/// `meanings`, which belong to `b`.
struct Cutter<'c> {
    netlist: &'c Netlist,
    parent: Builder,
    b: Builder,
    cut: &'c dyn Fn(NodeId) -> bool,
    images: FxHashMap<NodeId, NodeId>,
    meanings: FxHashMap<NodeId, NodeId>,
    reads: FxHashMap<(NodeId, NodeId), NodeId>,
    /// By memory: each cell's address and register.
    cells: FxHashMap<NodeId, Vec<(NodeId, NodeId)>>,
}

impl Cutter<'_> {
    /// Makes the cell's register, unless it exists. Returns its memory, address and register.
    fn keep(&mut self, cell: &Cell) -> Option<(NodeId, NodeId, NodeId)> {
        let (memory, address) = match cell {
            Cell::Named { memory, address } => (*memory, *address),
            Cell::Numbered { memory, address } => (*memory, self.parent.bits(address.clone()).id()),
        };
        if !(self.cut)(memory) || self.reads.contains_key(&(memory, address)) {
            return None;
        }
        let register = self.b.state("", Sort::Bits(self.netlist.width(memory))).id();
        self.meanings.insert(register, self.parent.add(Node::Read(memory, address)).id());
        self.reads.insert((memory, address), register);
        let image = self.image(address);
        self.cells.entry(memory).or_default().push((image, register));
        Some((memory, address, register))
    }

    fn image(&mut self, id: NodeId) -> NodeId {
        if let Some(&image) = self.images.get(&id) {
            return image;
        }
        let node = self.parent.netlist().node(id).clone();
        let image = deep(|| match node {
            Node::Input(_) => self.guess(id),
            Node::State(_) => {
                let state = self.b.state("", self.netlist.sort(id)).id();
                self.meanings.insert(state, id);
                state
            }
            Node::Read(array, at) if (self.cut)(array) => self.read(array, at),
            node => {
                let node = node.map(|operand| self.image(operand));
                self.b.add(node).id()
            }
        });
        self.images.insert(id, image);
        image
    }

    fn guess(&mut self, meaning: NodeId) -> NodeId {
        let input = self.b.input_of("", self.parent.wire(meaning).sort()).id();
        self.meanings.insert(input, meaning);
        input
    }

    fn read(&mut self, array: NodeId, at: NodeId) -> NodeId {
        let array = skip_other_cells(&self.parent.netlist(), array, at);
        if let Some(&word) = self.reads.get(&(array, at)) {
            return word;
        }
        let word = deep(|| match *self.netlist.node(array) {
            Node::Fill(_, word) => self.image(word),
            Node::Write(below, written, word) => {
                let (written, word, rest) =
                    (self.image(written), self.image(word), self.read(below, at));
                self.choose_at(at, written, word, rest)
            }
            Node::Ite(condition, a, b) => {
                let node = Node::Ite(self.image(condition), self.read(a, at), self.read(b, at));
                self.b.add(node).id()
            }
            _ => {
                let meaning = self.parent.add(Node::Read(array, at)).id();
                let unknown = self.guess(meaning);
                let cells = self.cells.get(&array).cloned().unwrap_or_default();
                cells
                    .into_iter()
                    .fold(unknown, |rest, (address, cell)| self.choose_at(at, address, cell, rest))
            }
        });
        self.reads.insert((array, at), word);
        word
    }

    /// `word` if the parent's node `at` equals `address`, else `rest`.
    fn choose_at(&mut self, at: NodeId, address: NodeId, word: NodeId, rest: NodeId) -> NodeId {
        let at = self.image(at);
        let [at, address, word, rest] = [at, address, word, rest].map(|id| self.b.wire(id));
        at.eq(address).mux(word, rest).id()
    }

    fn connect(&self, state: NodeId, value: NodeId, is_init: bool) {
        let (state, value) = (self.b.wire(state), self.b.wire(value));
        if is_init {
            state.init(value);
        } else {
            state.set(value);
        }
    }

    fn finish(self) -> View {
        for constraint in self.netlist.constraints() {
            self.b.constrain("", self.b.wire(self.images[&constraint.node]));
        }
        let parent = self.parent.finish();
        let images = parent.ids().map(|id| self.images.get(&id).copied()).collect();
        View {
            netlist: self.b.finish(),
            parent,
            meanings: self.meanings,
            images,
            facts: Vec::new(),
        }
    }
}
