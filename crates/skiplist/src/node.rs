//! Nodes, and the arena that holds them.

use core::mem;
use core::ops::{Index, IndexMut};

use crate::loans::Loans;
use crate::pages::Pages;
use crate::run::Run;
use crate::vacancies::Vacancies;

/// A node's place in the arena.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct NodeId(u32);

impl NodeId {
    /// The first node. It holds elements like any other, and its tower has every level.
    pub(crate) const HEAD: Self = Self(0);
    /// What comes after the last node and before the first.
    pub(crate) const END: Self = Self(u32::MAX);

    pub(crate) fn new(index: usize) -> Self {
        Self(index as u32)
    }

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone)]
pub(crate) struct Node<T> {
    /// Never empty while the node is linked.
    pub(crate) run: Run<T>,
    pub(crate) next: NodeId,
    pub(crate) back: NodeId,
}

/// Nodes sit close together in one array and refer to each other by index. A search then reads little
/// memory, and the list needs no unsafe code and drops without recursing along its length.
pub(crate) struct Arena<T> {
    nodes: Pages<Node<T>>,
    vacancies: Vacancies,
    live: usize,
    /// What the runs have allocated.
    run_bytes: usize,
}

/// The most unused places that one removal drops from the end of the arena.
const TRIM_STEP: usize = 32;

const IN_ARENA: &str = "a link leads to a node";

impl<T> Arena<T> {
    pub(crate) const fn new() -> Self {
        Self { nodes: Pages::new(), vacancies: Vacancies::new(), live: 0, run_bytes: 0 }
    }

    #[inline(always)]
    pub(crate) fn get(&self, id: NodeId) -> Option<&Node<T>> {
        self.nodes.get(id.0 as usize)
    }

    /// For changes that neither allocate nor free.
    #[inline(always)]
    pub(crate) fn get_mut(&mut self, id: NodeId) -> Option<&mut Node<T>> {
        self.nodes.get_mut(id.0 as usize)
    }

    /// Lends the nodes, for changes that neither allocate nor free.
    pub(crate) fn loans(&mut self) -> Loans<'_, Node<T>> {
        Loans::of(&mut self.nodes)
    }

    pub(crate) fn live(&self) -> usize {
        self.live
    }

    /// Whether most of the places are unused.
    pub(crate) fn is_sparse(&self) -> bool {
        self.live * 3 < self.nodes.len()
    }

    /// Whether the node lies beyond the places that would be enough for all.
    pub(crate) fn is_outlying(&self, id: NodeId) -> bool {
        id.0 as usize >= self.live
    }

    /// Changes a node's run in a way that may allocate or free.
    #[inline(always)]
    pub(crate) fn edit<R>(&mut self, id: NodeId, change: impl FnOnce(&mut Run<T>) -> R) -> R {
        let run = &mut self.nodes.get_mut(id.0 as usize).expect(IN_ARENA).run;
        self.run_bytes -= run.heap_bytes();
        let result = change(run);
        self.run_bytes += run.heap_bytes();
        result
    }

    /// Adds a node in the lowest unused place. The caller points its neighbours at it.
    pub(crate) fn insert(&mut self, node: Node<T>) -> NodeId {
        let vacancy = if self.live < self.nodes.len() { self.vacancies.pop_lowest() } else { None };
        let id = NodeId::new(vacancy.unwrap_or(self.live));
        self.live += 1;
        self.run_bytes += node.run.heap_bytes();
        match vacancy {
            Some(_) => self[id] = node,
            None => self.nodes.push(node),
        }
        id
    }

    /// Frees a node, and returns what it was.
    pub(crate) fn remove(&mut self, id: NodeId) -> Node<T> {
        let unused = Node { run: Run::new(), next: NodeId::END, back: NodeId::END };
        let node = mem::replace(&mut self[id], unused);
        self.live -= 1;
        self.run_bytes -= node.run.heap_bytes();
        self.vacancies.insert(id.0 as usize);
        for last in (0..self.nodes.len()).rev().take(TRIM_STEP) {
            if !self.vacancies.remove(last) {
                break;
            }
            self.nodes.pop();
        }
        self.vacancies.shrink_to(self.nodes.len());
        node
    }

    /// Drops the last place of an arena that is being thrown away, and tells whether it had one.
    pub(crate) fn release_last(&mut self) -> bool {
        self.vacancies = Vacancies::new();
        let Some(node) = self.nodes.pop() else { return false };
        self.live -= usize::from(node.run.len() > 0);
        self.run_bytes -= node.run.heap_bytes();
        true
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.nodes.heap_bytes() + self.vacancies.heap_bytes() + self.run_bytes
    }

    pub(crate) fn check(&self) {
        assert_eq!(self.live + self.vacancies.len(), self.nodes.len(), "no place is lost");
        assert_eq!(self.run_bytes, run_bytes(&self.nodes), "the runs' total of bytes is right");
    }
}

fn run_bytes<T>(nodes: &Pages<Node<T>>) -> usize {
    nodes.iter().map(|node| node.run.heap_bytes()).sum()
}

impl<T: Clone> Clone for Arena<T> {
    fn clone(&self) -> Self {
        // The copies have no spare room, so they are counted afresh.
        let (nodes, vacancies) = (self.nodes.clone(), self.vacancies.clone());
        Self { run_bytes: run_bytes(&nodes), nodes, vacancies, live: self.live }
    }
}

impl<T> Index<NodeId> for Arena<T> {
    type Output = Node<T>;

    #[inline(always)]
    fn index(&self, id: NodeId) -> &Node<T> {
        self.get(id).expect(IN_ARENA)
    }
}

/// For changes that neither allocate nor free. The others go through [`Arena::edit`].
impl<T> IndexMut<NodeId> for Arena<T> {
    #[inline(always)]
    fn index_mut(&mut self, id: NodeId) -> &mut Node<T> {
        self.get_mut(id).expect(IN_ARENA)
    }
}
