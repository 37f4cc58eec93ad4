//! The towers, stored level by level.
//!
//! Every node has a tower of random height, and a search goes right along a level for as long as it
//! can, then drops to the next. On each level it therefore stays between two neighbouring towers that
//! are taller. The links of such a stretch are kept together in one array, a *lane*:
//!
//! ```text
//! level 1   [ A 0                        C 5               ]
//! level 0   [ A 0          B 3    ]    [ C 0          D 3  ]
//! run         2 3 5        7 11          13 17 19     23
//! ```
//!
//! A link's *span* is the number of elements from the start of its lane to its node, so the spans
//! that a search takes add up to a rank: D starts at 5 + 3.

use alloc::vec;
use alloc::vec::Vec;

use crate::node::NodeId;
use crate::scan;

/// The most levels. With [`LEVEL_BITS`], these are enough for 2³² nodes.
const MAX_LEVELS: usize = 7;

/// A tower gains each further level when this many random bits are all zero.
pub(crate) const LEVEL_BITS: u32 = 5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Link {
    pub(crate) node: NodeId,
    pub(crate) span: u32,
}

impl Link {
    const HEAD: Self = Self { node: NodeId::HEAD, span: 0 };

    /// The same link, measured from `elements` further left.
    #[inline(always)]
    fn plus(self, elements: u32) -> Self {
        Self { span: self.span + elements, ..self }
    }

    /// The same link, measured from `elements` further right.
    #[inline(always)]
    pub(crate) fn minus(self, elements: u32) -> Self {
        Self { span: self.span - elements, ..self }
    }
}

/// The way to a node: the link taken in one lane of each level, from the top.
#[derive(Clone, Copy)]
pub(crate) struct Path {
    turns: [u32; MAX_LEVELS],
}

impl Path {
    pub(crate) const TO_HEAD: Self = Self { turns: [0; MAX_LEVELS] };
}

/// The links of one level from a tower up to the next taller one. The top lane has its whole level.
#[derive(Clone)]
pub(crate) struct Lane {
    /// The first has span 0. Only the top lane of an empty list has none.
    links: Vec<Link>,
    /// For each link, the lane that starts at its node one level down. Empty on level 0.
    below: Vec<Lane>,
}

impl Lane {
    pub(crate) const fn new() -> Self {
        Self { links: Vec::new(), below: Vec::new() }
    }

    pub(crate) fn of_head() -> Self {
        Self { links: vec![Link::HEAD], below: Vec::new() }
    }

    /// The number of levels from this one down.
    fn levels(&self) -> usize {
        1 + self.below.first().map_or(0, Self::levels)
    }

    /// Goes to the last node for which `advance` is true, or stays at the first. The links that
    /// `advance` sees, and the one returned, have their span from the start of this lane.
    #[inline(always)]
    pub(crate) fn descend(&self, mut advance: impl FnMut(Link) -> bool) -> Option<(Link, Path)> {
        let (mut lane, mut start, mut path) = (self, 0, Path::TO_HEAD);
        for turn in &mut path.turns {
            let index =
                scan::partition_point(lane.links.get(1..)?, |link| advance(link.plus(start)));
            let link = lane.links[index].plus(start);
            *turn = index as u32;
            match lane.below.get(index) {
                Some(below) => (lane, start) = (below, link.span),
                None => return Some((link, path)),
            }
        }
        unreachable!("no tower is taller than a path")
    }

    /// Notes that the node at `path` has gained `change` elements.
    #[inline]
    pub(crate) fn count(&mut self, path: &Path, change: i32) {
        // Every edit passes through the top lane. A loop over all of it has the same length each
        // time, so the processor predicts its end.
        let [top, turns @ ..] = &path.turns;
        for (link, index) in self.links.iter_mut().zip(0..) {
            link.span = link.span.wrapping_add_signed(if index > *top { change } else { 0 });
        }
        let mut below = self.below.get_mut(*top as usize);
        for &turn in turns {
            let Some(lane) = below else { break };
            for link in &mut lane.links[turn as usize + 1..] {
                link.span = link.span.wrapping_add_signed(change);
            }
            below = lane.below.get_mut(turn as usize);
        }
    }

    /// Points the tower of the node at `path`, which was `old`, at `new`.
    pub(crate) fn redirect(&mut self, path: &Path, old: NodeId, new: NodeId) {
        let mut lane = self;
        for index in path.turns.map(|turn| turn as usize) {
            if lane.links[index].node == old {
                lane.links[index].node = new;
            }
            let Some(below) = lane.below.get_mut(index) else { break };
            lane = below;
        }
    }

    /// Adds a tower of `height` for `link` just after the node at `path`. This is the top lane.
    ///
    /// Here and below, `bytes` is the running total of what all lanes have allocated.
    pub(crate) fn insert_after(
        &mut self,
        path: &Path,
        link: Link,
        height: usize,
        bytes: &mut usize,
    ) {
        let levels = self.levels();
        // A second new level would have the same two links as the first.
        let height = height.min(levels + 1).min(MAX_LEVELS);
        if let Some(right) = self.insert(&path.turns[..levels], link, height, bytes) {
            let left = core::mem::replace(self, Self::new());
            *self = Self { links: vec![Link::HEAD, link], below: vec![left, right] };
            *bytes += self.own_bytes();
        }
    }

    /// A tower that is taller than this level cuts the lane in two. Returns the part that it starts.
    fn insert(
        &mut self,
        turns: &[u32],
        link: Link,
        height: usize,
        bytes: &mut usize,
    ) -> Option<Self> {
        let (index, before) = (turns[0] as usize, self.own_bytes());
        if let Some(below) = self.below.get_mut(index) {
            let right =
                below.insert(&turns[1..], link.minus(self.links[index].span), height, bytes)?;
            self.below.insert(index + 1, right);
        }
        self.links.insert(index + 1, link);
        let right = (height > turns.len()).then(|| Self {
            links: self.links.drain(index + 1..).map(|moved| moved.minus(link.span)).collect(),
            below: self.below.split_off(self.below.len().min(index + 1)),
        });
        *bytes += self.own_bytes() + right.as_ref().map_or(0, Self::own_bytes) - before;
        right
    }

    /// Removes the tower after the node at `path`, which takes over its elements. This is the top
    /// lane.
    pub(crate) fn remove_after(&mut self, path: &Path, bytes: &mut usize) {
        self.remove(&path.turns, bytes);
        while self.links.len() == 1
            && let Some(only) = self.below.pop()
        {
            *bytes -= self.own_bytes();
            *self = only;
        }
    }

    /// Tells whether the tower was within this lane's stretch.
    fn remove(&mut self, turns: &[u32], bytes: &mut usize) -> bool {
        let index = turns[0] as usize;
        if self.below.get_mut(index).is_some_and(|below| below.remove(&turns[1..], bytes)) {
            return true;
        }
        if index + 1 == self.links.len() {
            return false;
        }
        let gone = self.links.remove(index + 1);
        if !self.below.is_empty() {
            let right = self.below.remove(index + 1);
            self.below[index].join(right, gone.span - self.links[index].span, bytes);
        }
        true
    }

    /// Appends the lane that starts `offset` elements after this one, without its first tower.
    fn join(&mut self, right: Self, offset: u32, bytes: &mut usize) {
        *bytes -= self.own_bytes() + right.own_bytes();
        let mut lanes = right.below.into_iter();
        if let Some((left, last)) = self.below.last_mut().zip(self.links.last())
            && let Some(first) = lanes.next()
        {
            left.join(first, offset - last.span, bytes);
        }
        self.below.extend(lanes);
        self.links.extend(right.links[1..].iter().map(|link| link.plus(offset)));
        *bytes += self.own_bytes();
    }

    /// Frees the last lane that has none below it, which may be this one. Returns the bytes freed.
    pub(crate) fn release_last(&mut self) -> usize {
        let Some(last) = self.below.last_mut() else {
            return core::mem::replace(self, Self::new()).own_bytes();
        };
        let freed = last.release_last();
        self.below.pop_if(|last| last.links.is_empty());
        freed
    }

    fn own_bytes(&self) -> usize {
        self.links.capacity() * size_of::<Link>() + self.below.capacity() * size_of::<Self>()
    }

    /// The bytes of the lanes from here down. It visits them all.
    pub(crate) fn count_bytes(&self) -> usize {
        self.own_bytes() + self.below.iter().map(Self::count_bytes).sum::<usize>()
    }

    /// Checks the lanes from here down, and returns the links of level 0 with spans from here.
    pub(crate) fn check(&self) -> Vec<Link> {
        assert!(self.links.first().is_none_or(|first| first.span == 0), "a lane starts at 0");
        if self.below.is_empty() {
            return self.links.clone();
        }
        assert_eq!(self.below.len(), self.links.len(), "every link has a lane below");
        let mut lowest = Vec::new();
        for (link, below) in self.links.iter().zip(&self.below) {
            assert_eq!(below.links[0].node, link.node, "a tower is one node's");
            assert_eq!(below.levels() + 1, self.levels(), "every tower reaches level 0");
            lowest.extend(below.check().iter().map(|low| low.plus(link.span)));
        }
        lowest
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A list's own towers are seldom tall, so these are given every height.
    #[test]
    fn towers_of_any_height_come_and_go_as_links_do_in_a_vector() {
        let mut draw = testkit::Draw::new(1);
        let (mut top, mut model) = (Lane::of_head(), vec![Link::HEAD]);
        let mut bytes = top.count_bytes();
        let mut tallest = 0;
        for step in 1..6000 {
            let index = draw.below(model.len());
            let (found, path) = top.descend(|link| link.span <= model[index].span).unwrap();
            assert_eq!(found, model[index]);
            if draw.below(4) < if step % 2000 < 800 { 3 } else { 1 } {
                let link = Link { node: NodeId::new(step), span: found.span + 1 };
                top.count(&path, 3);
                top.insert_after(&path, link, 1 + draw.below(4) * draw.below(4), &mut bytes);
                model[index + 1..].iter_mut().for_each(|link| link.span += 3);
                model.insert(index + 1, link);
            } else if index + 1 < model.len() {
                top.remove_after(&path, &mut bytes);
                model.remove(index + 1);
            }
            assert_eq!(top.check(), model);
            assert_eq!(top.count_bytes(), bytes);
            assert!(top.levels() == 1 || top.links.len() > 1);
            tallest = tallest.max(top.levels());
        }
        assert_eq!(tallest, MAX_LEVELS);
    }
}
