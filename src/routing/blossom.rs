//! Minimum-cost perfect matching on a complete graph, by Edmonds' primal-dual blossom algorithm.
//!
//! Each stage grows one alternating tree from an unmatched vertex, over edges whose slack is zero, until
//! it meets another unmatched vertex. An odd cycle in the tree shrinks to a *blossom*, which then acts as
//! one vertex. The matching inside a blossom is worked out only when the blossom is expanded again.

/// Two vertices, in a direction.
#[derive(Clone, Copy, PartialEq)]
struct Edge {
    from: usize,
    to: usize,
}

impl Edge {
    fn reverse(self) -> Self {
        Self {
            from: self.to,
            to: self.from,
        }
    }
}

/// Where a blossom lies in the alternating tree.
#[derive(Clone, Copy, Default, PartialEq)]
enum Label {
    #[default]
    Outside,
    /// At an even depth. Its matched edge leads toward the root.
    Even,
    /// At an odd depth. This unmatched edge leads toward the root.
    Odd(Edge),
}

/// A single vertex, or an odd cycle of smaller blossoms.
#[derive(Default)]
struct Blossom {
    vertices: Vec<usize>,
    children: Vec<usize>,
    /// The edges from each child to the next.
    cycle: Vec<Edge>,
    dual: i128,
    /// Its matched edge, leading out of it.
    matched: Option<Edge>,
    label: Label,
}

struct Matching<F> {
    cost: F,
    /// The first ones are the single vertices.
    blossoms: Vec<Blossom>,
    /// By vertex: the outermost blossom that contains it.
    outermost: Vec<usize>,
    /// By vertex: its dual plus those of all blossoms that contain it.
    duals: Vec<i128>,
    /// By vertex: the vertex of another even blossom to which its slack is least.
    nearest: Vec<Option<usize>>,
}

/// Each vertex's partner. `size` is even, and `cost` is not negative and is asked with the lower vertex first.
pub fn partners(size: usize, cost: impl Fn(usize, usize) -> i128) -> Vec<usize> {
    let single = |vertex| Blossom {
        vertices: vec![vertex],
        ..Blossom::default()
    };
    let mut matching = Matching {
        cost,
        blossoms: (0..size).map(single).collect(),
        outermost: (0..size).collect(),
        duals: vec![0; size],
        nearest: vec![None; size],
    };
    for root in 0..size {
        if matching.around(root).matched.is_none() {
            matching.stage(root);
        }
    }
    let partner = |vertex| {
        while matching.outermost[vertex] != vertex {
            matching.expand(matching.outermost[vertex]);
        }
        matching.around(vertex).matched.expect("all are matched").to
    };
    (0..size).map(partner).collect()
}

impl<F: Fn(usize, usize) -> i128> Matching<F> {
    fn around(&self, vertex: usize) -> &Blossom {
        &self.blossoms[self.outermost[vertex]]
    }

    fn around_mut(&mut self, vertex: usize) -> &mut Blossom {
        &mut self.blossoms[self.outermost[vertex]]
    }

    /// Costs are doubled, so that half the slack between two even vertices is a whole number.
    fn slack(&self, a: usize, b: usize) -> i128 {
        2 * (self.cost)(a.min(b), a.max(b)) - self.duals[a] - self.duals[b]
    }

    /// Matches `root`, and one more vertex.
    fn stage(&mut self, root: usize) {
        self.nearest.fill(None);
        self.make_even(self.outermost[root]);
        loop {
            let events = (0..self.duals.len()).filter_map(|vertex| self.next_event(vertex));
            let (step, edge) = events.min_by_key(|event| event.0).expect("size is even");
            self.move_duals(step);
            let met = self.around(edge.to);
            match (met.label, met.matched) {
                (Label::Odd(_), _) => self.expand(self.outermost[edge.to]),
                (Label::Even, _) => self.shrink(edge),
                (Label::Outside, Some(matched)) => {
                    self.around_mut(edge.to).label = Label::Odd(edge.reverse());
                    self.make_even(self.outermost[matched.to]);
                }
                (Label::Outside, None) => break self.augment(edge),
            }
        }
        for &blossom in &self.outermost {
            self.blossoms[blossom].label = Label::Outside;
        }
    }

    /// How far the duals can move until an edge into `to` has no slack, or its odd blossom has no dual.
    fn next_event(&self, to: usize) -> Option<(i128, Edge)> {
        let from = self.nearest[to]?;
        let blossom = self.around(to);
        let step = match blossom.label {
            Label::Outside => self.slack(from, to),
            Label::Even => self.slack(from, to) / 2,
            Label::Odd(_) if blossom.children.is_empty() => return None,
            Label::Odd(_) => blossom.dual,
        };
        Some((step, Edge { from, to }))
    }

    fn move_duals(&mut self, step: i128) {
        for (vertex, dual) in self.duals.iter_mut().enumerate() {
            let blossom = &mut self.blossoms[self.outermost[vertex]];
            let change = match blossom.label {
                Label::Outside => continue,
                Label::Even => step,
                Label::Odd(_) => -step,
            };
            *dual += change;
            if blossom.vertices[0] == vertex {
                blossom.dual += change;
            }
        }
    }

    fn make_even(&mut self, blossom: usize) {
        self.blossoms[blossom].label = Label::Even;
        for at in 0..self.blossoms[blossom].vertices.len() {
            for other in 0..self.duals.len() {
                self.offer(self.blossoms[blossom].vertices[at], other);
            }
        }
    }

    /// Makes the `even` vertex the nearest to `other`, if it is.
    fn offer(&mut self, even: usize, other: usize) {
        let is_nearer = |known| self.slack(even, other) < self.slack(known, other);
        if self.outermost[even] != self.outermost[other]
            && self.nearest[other].is_none_or(is_nearer)
        {
            self.nearest[other] = Some(even);
        }
    }

    /// The tree's edges from the blossom of `vertex` to the root.
    fn to_root(&self, vertex: usize) -> Vec<Edge> {
        let up = |vertex| match self.around(vertex).label {
            Label::Odd(edge) => Some(edge),
            _ => self.around(vertex).matched,
        };
        std::iter::successors(up(vertex), |edge| up(edge.to)).collect()
    }

    fn pair(&mut self, edge: Edge) {
        self.around_mut(edge.from).matched = Some(edge);
        self.around_mut(edge.to).matched = Some(edge.reverse());
    }

    /// Matches `edge`, and swaps the matched and unmatched edges from there to the root.
    fn augment(&mut self, edge: Edge) {
        for unmatched in self.to_root(edge.from).into_iter().skip(1).step_by(2) {
            self.pair(unmatched);
        }
        self.pair(edge);
    }

    /// Makes a blossom of the cycle that `edge` closes between two even blossoms.
    fn shrink(&mut self, edge: Edge) {
        let [mut down, mut up] = [edge.from, edge.to].map(|end| self.to_root(end));
        while !up.is_empty() && up.last() == down.last() {
            up.pop();
            down.pop();
        }
        let down = down.into_iter().rev().map(Edge::reverse);
        let cycle: Vec<Edge> = down.chain([edge]).chain(up).collect();
        let children: Vec<usize> = cycle.iter().map(|edge| self.outermost[edge.from]).collect();
        let mut vertices = Vec::new();
        for &child in &children {
            if self.blossoms[child].label != Label::Even {
                self.make_even(child);
            }
            vertices.extend(&self.blossoms[child].vertices);
        }
        let number = self.blossoms.len();
        self.blossoms.push(Blossom {
            matched: self.blossoms[children[0]].matched,
            vertices: vertices.clone(),
            children,
            cycle,
            dual: 0,
            label: Label::Even,
        });
        self.make_outermost(number);
        for vertex in vertices {
            let inside = self.nearest[vertex].take_if(|even| self.outermost[*even] == number);
            for other in (0..self.duals.len()).filter(|_| inside.is_some()) {
                if self.around(other).label == Label::Even {
                    self.offer(other, vertex);
                }
            }
        }
    }

    fn make_outermost(&mut self, blossom: usize) {
        for &vertex in &self.blossoms[blossom].vertices {
            self.outermost[vertex] = blossom;
        }
    }

    /// Replaces a matched blossom by its children. If it is odd, those on one side of its cycle stay in the tree.
    fn expand(&mut self, blossom: usize) {
        let Blossom {
            children,
            mut cycle,
            matched,
            label,
            ..
        } = std::mem::take(&mut self.blossoms[blossom]);
        for child in children {
            self.blossoms[child].label = Label::Outside;
            self.make_outermost(child);
        }
        let matched = matched.expect("only matched blossoms are expanded");
        let base = self.place(&cycle, matched.from);
        cycle.rotate_left(base);
        self.around_mut(matched.from).matched = Some(matched);
        for &edge in cycle.iter().skip(1).step_by(2) {
            self.pair(edge);
        }
        let Label::Odd(entry) = label else {
            return;
        };
        // The tree goes from the entry to the base over the side that has an even number of edges.
        if self.place(&cycle, entry.from) % 2 == 1 {
            cycle = cycle.into_iter().rev().map(Edge::reverse).collect();
        }
        self.around_mut(entry.from).label = label;
        for &edge in cycle[..self.place(&cycle, entry.from)].iter().step_by(2) {
            self.around_mut(edge.from).label = Label::Odd(edge);
            self.make_even(self.outermost[edge.to]);
        }
    }

    /// Where in `cycle` the blossom of `vertex` is.
    fn place(&self, cycle: &[Edge], vertex: usize) -> usize {
        let leaves = |edge: &Edge| self.outermost[edge.from] == self.outermost[vertex];
        cycle.iter().position(leaves).expect("it is in the cycle")
    }
}
