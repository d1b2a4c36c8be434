//! The least longest edge of a forest on convex sets, by an interior-point method.
//!
//! The problem is stated in [`forces`](crate::best_case::verify::forces), where `range` is L. The method minimises
//! `weight * range`, plus a barrier for each set and `-ln(range² - length²)` for each edge, for ever greater weights.
//! On a forest, Newton's equations are solved from the leaves up in linear time.

use geonetopt_api::{Budget, InputError, Stop};
use geonetopt_geom_core::nalgebra::{Matrix2, Vector2};
use geonetopt_geom_core::{Convex, Point};
use geonetopt_graph_algos::{Edge, Graph, Network, Pool};

use super::frame::Frame;

/// The most Newton steps for one weight. A handful is the rule.
const MAX_STEPS: usize = 60;

/// The factor by which the weight grows at each stage.
const TIGHTENING: f64 = 12.0;

/// The first range lies strictly above the longest edge between the sets' middles: it is this multiple of that
/// edge, plus this share of the largest set, since the middles may all coincide.
const FIRST_RANGE_FACTOR: f64 = 1.2;
const FIRST_RANGE_SHARE: f64 = 0.1;

/// The first weight is this many times the number of edges, over the range. The first optimum then has a range
/// within about an eighth of the least.
const FIRST_WEIGHT: f64 = 8.0;

/// The line search shortens a step by this factor, at most so many times.
const BACKTRACKING: f64 = 0.4;
const MAX_TRIALS: usize = 20;

/// Armijo's rule: a step must gain this share of what it predicts, less this allowance for the rounding of a
/// function that has large terms.
const LEAST_GAIN: f64 = 0.05;
const VALUE_NOISE: f64 = 1e-3;

/// A position counts as centred once the square of Newton's decrement is below this. That is within the region
/// of quadratic convergence.
const CENTERED: f64 = 0.05;

/// The units of work in a Newton step for each node or edge, and for each side of a polygon.
const BLOCK_WORK: usize = 50;
const SIDE_WORK: usize = 10;

type Vector = Vector2<f64>;

#[derive(Clone)]
struct Position {
    nodes: Vec<Vector>,
    range: f64,
}

/// One node's part of Newton's equations. The two columns of `sides` belong to the gradient and to the
/// range.
#[derive(Clone, Copy, Default)]
struct Block {
    hessian: Matrix2<f64>,
    sides: Matrix2<f64>,
}

/// The derivatives of one edge's barrier by its vector, and by that and the range.
struct EdgeTerm {
    gradient: Vector,
    hessian: Matrix2<f64>,
    mixed: Vector,
}

pub(super) struct Barrier<'a> {
    frames: Vec<Frame>,
    edges: &'a [Edge],
    /// Each edge as parent, child and its place in `edges`; parents come first.
    order: Vec<[usize; 3]>,
    at: Position,
    weight: f64,
}

impl<'a> Barrier<'a> {
    pub(super) fn new(shapes: &[Convex], edges: &'a [Edge]) -> Result<Self, InputError> {
        // Each edge is a node too, so that a search finds its place.
        let count = shapes.len();
        let halves = edges.iter().zip(count..).flat_map(|(edge, at)| edge.map(|end| [end, at]));
        let graph = Graph::new(count + edges.len(), halves)?;
        let (mut pool, mut order) = (graph.pool(), Vec::new());
        for root in 0..count {
            let mut pending = Vec::from_iter(pool.take(root).then_some(root));
            while let Some(parent) = pending.pop() {
                pool.take_near(parent, |node| {
                    if let Some([u, v]) = node.checked_sub(count).map(|edge| edges[edge]) {
                        order.push([parent, u + v - parent, node - count]);
                        pending.push(u + v - parent);
                    }
                });
            }
        }
        let frames: Vec<Frame> = shapes.iter().map(Frame::new).collect();
        let size =
            frames.iter().map(|frame| frame.axes.amax()).fold(f64::MIN_POSITIVE.sqrt(), f64::max);
        let at = Position { nodes: vec![Vector::zeros(); count], range: 0.0 };
        let mut barrier = Self { frames, edges, order, at, weight: 0.0 };
        barrier.at.range = FIRST_RANGE_FACTOR * barrier.longest() + FIRST_RANGE_SHARE * size;
        barrier.weight = FIRST_WEIGHT * (edges.len() + 1) as f64 / barrier.at.range;
        Ok(barrier)
    }

    fn vector(&self, at: &Position, [u, v]: Edge) -> Vector {
        let [a, b] = [&self.frames[u], &self.frames[v]];
        (a.origin - b.origin) + (a.axes * at.nodes[u] - b.axes * at.nodes[v])
    }

    pub(super) fn longest(&self) -> f64 {
        self.edges.iter().map(|&edge| self.vector(&self.at, edge).norm()).fold(0.0, f64::max)
    }

    pub(super) fn points(&self) -> Vec<Point> {
        self.frames
            .iter()
            .zip(&self.at.nodes)
            .map(|(frame, z)| frame.origin + frame.axes * z)
            .collect()
    }

    /// About the share by which each constraint that binds keeps the range above the optimum.
    pub(super) fn precision(&self) -> f64 {
        (self.weight * self.at.range).recip()
    }

    /// The units of work of one Newton step.
    pub(super) fn step_work(&self) -> usize {
        let sides: usize = self.frames.iter().map(Frame::side_count).sum();
        BLOCK_WORK * (self.frames.len() + self.edges.len()) + SIDE_WORK * sides
    }

    pub(super) fn tighten(&mut self) {
        self.weight *= TIGHTENING;
    }

    /// The function, less its value for the range in hand, which would drown the rest.
    fn value(&self, at: &Position) -> f64 {
        let room = |&edge: &Edge| at.range * at.range - self.vector(at, edge).norm_squared();
        let edges: f64 = self.edges.iter().map(|edge| -room(edge).ln()).sum();
        let nodes: f64 = self.frames.iter().zip(&at.nodes).map(|(frame, z)| frame.value(z)).sum();
        if at.range > 0.0 {
            self.weight * (at.range - self.at.range) + edges + nodes
        } else {
            f64::NAN
        }
    }

    /// Minimises for the weight in hand. Sets the force in each edge, and tells whether rounding has
    /// left the method intact.
    pub(super) fn center(
        &mut self,
        forces: &mut Vec<Vector>,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        for _ in 0..MAX_STEPS {
            budget.spend(self.step_work())?;
            let Some((step, decrement, balanced)) = self.newton() else { return Ok(false) };
            *forces = balanced;
            let moved = |share: f64| Position {
                nodes: self
                    .at
                    .nodes
                    .iter()
                    .zip(&step.nodes)
                    .map(|(z, dz)| z + dz * share)
                    .collect(),
                range: self.at.range + step.range * share,
            };
            let before = self.value(&self.at);
            let shares = std::iter::successors(Some(1.0), |share| Some(share * BACKTRACKING))
                .take(MAX_TRIALS);
            let mut trials = shares.map(|share| (share, moved(share)));
            let falls = |share: f64| before - LEAST_GAIN * share * decrement + VALUE_NOISE;
            let Some((_, next)) = trials.find(|(share, at)| self.value(at) <= falls(*share)) else {
                return Ok(false);
            };
            self.at = next;
            if decrement < CENTERED {
                break;
            }
        }
        Ok(true)
    }

    /// Newton's step, the square of its decrement, and the forces that it predicts.
    fn newton(&self) -> Option<(Position, f64, Vec<Vector>)> {
        let range = self.at.range;
        let block = |(frame, z): (&Frame, &Vector)| {
            let (gradient, hessian) = frame.slopes(z);
            Block { hessian, sides: Matrix2::from_columns(&[gradient, Vector::zeros()]) }
        };
        let mut blocks: Vec<Block> = self.frames.iter().zip(&self.at.nodes).map(block).collect();
        let (mut slope, mut curvature, mut terms) = (self.weight, 0.0, Vec::new());
        for &[u, v] in self.edges {
            let vector = self.vector(&self.at, [u, v]);
            let scale = 2.0 / (range * range - vector.norm_squared());
            let gradient = vector * scale;
            let hessian = Matrix2::identity() * scale + gradient * gradient.transpose();
            let term = EdgeTerm { gradient, hessian, mixed: -gradient * (range * scale) };
            slope -= range * scale;
            curvature += (range * scale).powi(2) - scale;
            for (end, sign) in [(u, 1.0), (v, -1.0)] {
                let axes = self.frames[end].axes;
                blocks[end].hessian += axes.tr_mul(&(hessian * axes));
                blocks[end].sides +=
                    axes.tr_mul(&Matrix2::from_columns(&[gradient, term.mixed])) * sign;
            }
            terms.push(term);
        }

        let solved = self.solve(blocks.clone(), &terms)?;
        let products: Matrix2<f64> =
            blocks.iter().zip(&solved).map(|(b, x)| b.sides.tr_mul(x)).sum();
        let change = -(slope - products[(1, 0)]) / (curvature - products[(1, 1)]);
        let nodes: Vec<Vector> = solved.iter().map(|x| -(x * Vector::new(1.0, change))).collect();
        let decrement = products[(0, 0)] + (products[(0, 1)] - slope) * change;
        let force = |(&[u, v], term): (&Edge, &EdgeTerm)| {
            let stretch = self.frames[u].axes * nodes[u] - self.frames[v].axes * nodes[v];
            term.gradient + term.hessian * stretch + term.mixed * change
        };
        let forces = self.edges.iter().zip(&terms).map(force).collect();
        (decrement >= 0.0 && decrement.is_finite()).then_some((
            Position { nodes, range: change },
            decrement,
            forces,
        ))
    }

    /// Solves the equations of the nodes for both sides.
    fn solve(&self, mut blocks: Vec<Block>, terms: &[EdgeTerm]) -> Option<Vec<Matrix2<f64>>> {
        let coupling = |&[parent, child, edge]: &[usize; 3]| {
            -self.frames[child].axes.tr_mul(&(terms[edge].hessian * self.frames[parent].axes))
        };
        let mut gains = Vec::with_capacity(self.order.len());
        for link in self.order.iter().rev() {
            let (child, coupling) = (blocks[link[1]], coupling(link));
            let gain = child.hessian.try_inverse()? * coupling;
            blocks[link[0]].hessian -= coupling.tr_mul(&gain);
            blocks[link[0]].sides -= gain.tr_mul(&child.sides);
            gains.push(gain);
        }
        let alone = blocks.iter().map(|block| Some(block.hessian.try_inverse()? * block.sides));
        let mut solved: Vec<Matrix2<f64>> = alone.collect::<Option<_>>()?;
        for (&[parent, child, _], gain) in self.order.iter().zip(gains.iter().rev()) {
            let above = solved[parent];
            solved[child] -= gain * above;
        }
        Some(solved)
    }
}
