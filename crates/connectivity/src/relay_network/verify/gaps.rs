//! The narrowest gap around some moats, by a search on pairs of cells of a k-d tree.
//!
//! A search from each point would take quadratic time for a clump at the centre of a circle, as every cell of the
//! circle seems near enough. This one always splits the wider of two cells, down to single points, and so measures
//! such a clump as a whole.

use geonetopt_api::InputError;
use geonetopt_geom_core::{Cell, Metric, Point, PointIndex, Rect};

use crate::relay_network::Moat;

/// The work of splitting a cell, and of measuring its parts.
const SPLITTING_WORK: usize = 64;

/// A cell of the tree, or a single point.
#[derive(Clone, Copy)]
struct Group {
    rect: Rect,
    cell: Option<Cell>,
    /// The number of a single point.
    point: Option<usize>,
    /// The moat that all its points lie within, if there is one.
    owner: Option<usize>,
    /// The greatest width of a moat around any of its points, or zero.
    width: usize,
}

/// The least of d / (w + w′), rounded down, over each point within a moat of width w and each point at distance d
/// that is outside it, where w′ is the width of that point's own moat, or zero. A moat's vertex does not count unless
/// it has a moat of its own. `owners` has the moat around each point. The result is infinite if there is no such pair.
/// The work done is added to `work`.
pub(super) fn narrowest(
    points: &[Point],
    metric: Metric,
    moats: &[Moat],
    owners: &[Option<usize>],
    work: &mut usize,
) -> Result<f64, InputError> {
    let index = PointIndex::new(points)?;
    let single = |slot: usize| {
        let (entry, owner) = (index.entries()[slot], owners[index.entries()[slot].index]);
        let (rect, width) =
            (Rect { min: entry.point, max: entry.point }, owner.map_or(0, |at| moats[at].width));
        Group { rect, cell: None, point: Some(entry.index), owner, width }
    };
    let widths = index.summarize(|slot| single(slot).width, usize::max);
    let common = index.summarize(|slot| single(slot).owner, |a, b| a.filter(|_| a == b));
    let group = |cell: Cell| Group {
        rect: *index.rect(cell),
        cell: Some(cell),
        point: None,
        owner: common[cell],
        width: widths[cell],
    };
    // No pair of a point of `from` and a point of `to` has a lower value.
    let floor = |from: &Group, to: &Group| {
        let is_vertex = |moat: usize| {
            to.owner.is_none() && to.point.is_some() && to.point == moats[moat].vertex
        };
        if from.width == 0
            || from.owner.is_some_and(|moat| to.owner == Some(moat) || is_vertex(moat))
        {
            return f64::INFINITY;
        }
        let near = from.rect.nearest(&to.rect.nearest(&from.rect.min));
        share(metric.length_below(&near, &to.rect.nearest(&near)), from.width + to.width)
    };

    let mut pending = Vec::from_iter(index.root().map(|root| (0.0, [group(root); 2])));
    let mut least = f64::INFINITY;
    while let Some((value, pair)) = pending.pop() {
        if value >= least {
            continue;
        }
        let extent = |group: &Group| group.cell.map(|_| (group.rect.max - group.rect.min).max());
        let wider = usize::from(extent(&pair[1]) > extent(&pair[0]));
        let Some(cell) = pair[wider].cell else {
            least = value;
            continue;
        };
        let halves = index.children(cell);
        let singles =
            index.slots(cell).take(if halves.is_some() { 0 } else { usize::MAX }).map(single);
        let first = pending.len();
        *work += SPLITTING_WORK;
        for part in halves.into_iter().flatten().map(group).chain(singles) {
            let [from, to] = if wider == 0 { [part, pair[1]] } else { [pair[0], part] };
            pending
                .extend(Some((floor(&from, &to), [from, to])).filter(|(value, _)| *value < least));
        }
        // The most promising pair is taken next, so that the least value falls early and prunes the rest.
        pending[first..].sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    }
    // Under `Lp`, a pair of cells may have been skipped on a distance that was computed too long.
    Ok(if let Metric::Lp(_) = metric { least * (1.0 - 2.0 * Metric::error(2)) } else { least })
}

/// `gap / parts`, rounded down.
pub(super) fn share(gap: f64, parts: usize) -> f64 {
    let share = gap / parts as f64;
    if share.mul_add(parts as f64, -gap) > 0.0 { share.next_down() } else { share }
}
