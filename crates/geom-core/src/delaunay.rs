//! Delaunay triangulations through spade, for any input.

use geonetopt_api::{Fault, InputError};
use spade::{DelaunayTriangulation, HasPosition, Triangulation};

use crate::limits::check_points;
use crate::point::sorted;
use crate::{Entry, Point, PointIndex, orientation};

/// A Delaunay triangulation in the caller's indices.
///
/// A repeated point is triangulated once, by its lowest index, and every other copy gets one edge
/// to that. Collinear points give a path. So the edges always connect all points, and hold a
/// Euclidean minimum spanning tree.
///
/// ```
/// use geonetopt::geom::{Delaunay, Point};
///
/// let points = [[0.0, 0.0], [2.0, 0.0], [1.0, 0.0], [0.0, 0.0]].map(Point::from);
/// assert_eq!(Delaunay::new(&points)?.edges(), [[0, 3], [0, 2], [2, 1]]);
/// # Ok::<(), geonetopt::InputError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Delaunay {
    edges: Vec<[usize; 2]>,
    triangles: Vec<[usize; 3]>,
}

struct Vertex(Entry);

impl HasPosition for Vertex {
    type Scalar = f64;

    fn position(&self) -> spade::Point2<f64> {
        spade::Point2::new(self.0.point.x, self.0.point.y)
    }
}

impl Delaunay {
    /// Triangulates the points, in about O(n log n) time.
    ///
    /// # Errors
    ///
    /// Names the first point outside the [`limits`](crate::limits).
    pub fn new(points: &[Point]) -> Result<Self, InputError> {
        check_points("points", points)?;
        let (mut distinct, mut edges) = (Vec::new(), Vec::new());
        for copies in sorted(points).chunk_by(|a, b| a.0 == b.0) {
            let (point, index) = copies[0];
            distinct.push(Entry { point, index });
            edges.extend(copies[1..].iter().map(|&(_, copy)| [index, copy]));
        }
        let Some(start) = first_triangle(&distinct) else {
            edges.extend(distinct.windows(2).map(|pair| [pair[0].index, pair[1].index]));
            return Ok(Self { edges, triangles: Vec::new() });
        };

        let mut mesh = DelaunayTriangulation::<Vertex>::new();
        for entry in start.into_iter().chain(insertion_order(&distinct)) {
            // spade accepts a wider range than ours. It replaces the three points that come twice.
            mesh.insert(Vertex(entry)).map_err(|_| {
                Fault::Needs("coordinates that spade accepts").at_index("points", entry.index)
            })?;
        }
        edges.extend(
            mesh.undirected_edges().map(|edge| edge.vertices().map(|end| end.data().0.index)),
        );
        let triangles =
            mesh.inner_faces().map(|face| face.vertices().map(|corner| corner.data().0.index));
        Ok(Self { edges, triangles: triangles.collect() })
    }

    /// Each edge once.
    pub fn edges(&self) -> &[[usize; 2]] {
        &self.edges
    }

    /// Each triangle once, counter-clockwise.
    pub fn triangles(&self) -> &[[usize; 3]] {
        &self.triangles
    }
}

/// Three points that are not collinear. While it has no triangle, spade takes linear time a point.
fn first_triangle(distinct: &[Entry]) -> Option<[Entry; 3]> {
    let (a, b) = (distinct.first()?, distinct.last()?);
    let c = distinct.iter().find(|c| orientation(&a.point, &b.point, &c.point).is_ne())?;
    Some([*a, *b, *c])
}

/// Random rounds that grow eightfold, each in spatial order (Amenta, Choi and Rote, *Incremental
/// Constructions con BRIO*). spade's own bulk load is quadratic or worse on nearly collinear input.
fn insertion_order(distinct: &[Entry]) -> impl Iterator<Item = Entry> {
    let mut random = fastrand::Rng::with_seed(0);
    let mut rounds = vec![Vec::new(); 11];
    for entry in PointIndex::build(distinct.iter().map(|entry| entry.point)).entries() {
        rounds[random.u32(..).trailing_zeros() as usize / 3].push(distinct[entry.index]);
    }
    rounds.into_iter().rev().flatten()
}
