//! The distances between the points of an instance.

use geonetopt_api::{Fault, InputError};
use geonetopt_geom_core::limits::{check_len, check_lengths};
use geonetopt_geom_core::{Metric, PointCloud};

/// Points under a metric, or a matrix that need not obey the triangle inequality.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Space {
    Points(PointCloud, Metric),
    Matrix(Vec<Vec<f64>>),
}

impl Space {
    pub(crate) fn from_matrix(rows: Vec<Vec<f64>>) -> Result<Self, InputError> {
        for (i, row) in rows.iter().enumerate() {
            check_len(row.len(), rows.len()).map_err(|fault| fault.at_index("distances", i))?;
            check_lengths("", row).map_err(|error| error.inside("distances", i))?;
            for (j, &found) in row[..=i].iter().enumerate() {
                let expected = if i == j { 0.0 } else { rows[j][i] };
                if found != expected {
                    return Err(Fault::Mismatch { expected, found }
                        .at_index("", j)
                        .inside("distances", i));
                }
            }
        }
        Ok(Self::Matrix(rows))
    }

    /// Some of the points, renumbered in this order.
    pub(crate) fn part(&self, points: &[usize]) -> Result<Self, InputError> {
        Ok(match self {
            Self::Points(cloud, metric) => {
                Self::Points(PointCloud::new(points.iter().map(|&point| &cloud[point]))?, *metric)
            }
            Self::Matrix(rows) => {
                let row = |&from: &usize| points.iter().map(|&to| rows[from][to]).collect();
                Self::Matrix(points.iter().map(row).collect())
            }
        })
    }

    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Points(cloud, _) => cloud.len(),
            Self::Matrix(rows) => rows.len(),
        }
    }

    /// The work of one distance, in a budget's units.
    pub(crate) fn effort(&self) -> usize {
        match self {
            Self::Points(cloud, Metric::Lp(_)) => 8 * cloud.dimension(),
            Self::Points(cloud, _) => cloud.dimension().div_ceil(2),
            Self::Matrix(_) => 1,
        }
    }

    /// A quick value that is at most the distance, and all but equal to it.
    #[inline]
    pub(crate) fn distance_below(&self, a: usize, b: usize) -> f64 {
        match self {
            Self::Points(cloud, metric) => {
                metric.distance(&cloud[a], &cloud[b]) * (1.0 - Metric::error(cloud.dimension()))
            }
            Self::Matrix(rows) => rows[a][b].abs(),
        }
    }

    /// The least [`distance_below`](Self::distance_below) from a point to some others.
    pub(crate) fn nearest_below(&self, point: usize, others: &[usize]) -> f64 {
        let least = |a: f64, b: f64| if b < a { b } else { a };
        others.iter().map(|&other| self.distance_below(other, point)).fold(f64::INFINITY, least)
    }

    /// A radius that holds every point whose [`distance_below`](Self::distance_below) is at most this.
    pub(crate) fn length_above(&self, below: f64) -> f64 {
        match self {
            Self::Points(cloud, _) => below * (1.0 + 4.0 * Metric::error(cloud.dimension())),
            Self::Matrix(_) => below,
        }
    }

    /// The least radius with which a ball around `a` holds `b`.
    pub(crate) fn length(&self, a: usize, b: usize) -> f64 {
        match self {
            Self::Points(cloud, metric) => metric.length(&cloud[a], &cloud[b]),
            Self::Matrix(rows) => rows[a][b].abs(),
        }
    }

    #[inline]
    pub(crate) fn within(&self, a: usize, b: usize, radius: f64) -> bool {
        match self {
            Self::Points(cloud, metric) => metric.within(&cloud[a], &cloud[b], radius),
            Self::Matrix(rows) => rows[a][b] <= radius,
        }
    }

    /// A number for each point, such that no two differ by more than their distance: the coordinate that varies
    /// most, or for a matrix zero.
    pub(crate) fn along_widest_axis(&self) -> Vec<f64> {
        let Self::Points(cloud, _) = self else { return vec![0.0; self.len()] };
        let spread = |axis: usize| cloud.points().map(|at| (at[axis] - cloud[0][axis]).abs()).sum();
        let spreads = (0..cloud.dimension()).map(|axis| (spread(axis), axis));
        let widest = spreads.max_by(|a: &(f64, usize), b| a.0.total_cmp(&b.0));
        cloud.points().map(|at| widest.map_or(0.0, |(_, axis)| at[axis])).collect()
    }

    /// The box around some of the points, unless this is a matrix.
    pub(crate) fn bounds(&self, points: &[usize]) -> Option<Bounds<'_>> {
        let Self::Points(cloud, metric) = self else { return None };
        let extent = |axis: usize| {
            let values = points.iter().map(|&point| cloud[point][axis]);
            values.fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)))
        };
        let extents = (0..cloud.dimension()).map(extent).collect();
        Some(Bounds { cloud, metric: *metric, extents, nearest: vec![0.0; cloud.dimension()] })
    }

    /// A length that no distance exceeds, whatever the metric.
    pub(crate) fn extent(&self) -> f64 {
        match self {
            Self::Points(cloud, _) => {
                2.0 * cloud
                    .points()
                    .map(|point| Metric::L1.distance(point, &cloud[0]))
                    .fold(0.0, f64::max)
            }
            Self::Matrix(rows) => rows.iter().flatten().copied().fold(0.0, f64::max),
        }
    }
}

/// The box around some points, with sides along the axes.
pub(crate) struct Bounds<'a> {
    cloud: &'a PointCloud,
    metric: Metric,
    extents: Vec<(f64, f64)>,
    /// Room for the place in the box that is nearest to a point.
    nearest: Vec<f64>,
}

impl Bounds<'_> {
    /// The relative error of a distance.
    pub(crate) fn error(&self) -> f64 {
        Metric::error(self.extents.len())
    }

    /// The distance from the box to a point, rounded down.
    #[inline]
    pub(crate) fn distance_below(&mut self, point: usize) -> f64 {
        let point = &self.cloud[point];
        for ((nearest, x), &(low, high)) in self.nearest.iter_mut().zip(point).zip(&self.extents) {
            *nearest = x.max(low).min(high);
        }
        self.metric.distance(point, &self.nearest) * (1.0 - self.error())
    }

    /// Parts two or more points at their median along the longest side.
    pub(crate) fn halve<'p>(&self, points: &'p mut [usize]) -> [&'p mut [usize]; 2] {
        let Self { cloud, extents, .. } = self;
        let width = |axis: &usize| extents[*axis].1 - extents[*axis].0;
        let axis = (0..extents.len()).max_by(|a, b| width(a).total_cmp(&width(b))).unwrap_or(0);
        let half = points.len() / 2;
        points.select_nth_unstable_by(half, |&a, &b| cloud[a][axis].total_cmp(&cloud[b][axis]));
        points.split_at_mut(half).into()
    }
}
