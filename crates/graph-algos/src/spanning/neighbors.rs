//! A few near neighbours of every point, which settle most of a spanning tree.

use geonetopt_geom_core::{Metric, Point, PointIndex};

/// The number of neighbours kept. More make the lists dearer, and fewer the later searches.
const COUNT: usize = 4;

/// What is known about the surroundings of one point.
#[derive(Clone, Copy)]
pub(super) struct Surroundings {
    /// The slots of the nearest other points. The point's own slot fills spare places.
    pub nearest: [u32; COUNT],
    /// No point that is not listed is closer than this.
    pub clear: f64,
}

/// The surroundings of each slot.
pub(super) fn surroundings(index: &PointIndex, metric: Metric) -> Vec<Surroundings> {
    let slots = 0..index.entries().len();
    let margin = 1.0 - Metric::error(2);
    if metric == Metric::L2 {
        let square = |a: &Point, b: &Point| (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y);
        slots.map(|slot| search(index, slot, square, |square| square.sqrt() * margin)).collect()
    } else {
        let distance = |a: &Point, b: &Point| metric.distance(a, b);
        slots.map(|slot| search(index, slot, distance, |distance| distance * margin)).collect()
    }
}

/// `gap` rises with distance, and `clear` turns it into a lower bound on the distance.
#[inline]
fn search(
    index: &PointIndex,
    slot: usize,
    gap: impl Fn(&Point, &Point) -> f64,
    clear: impl Fn(f64) -> f64,
) -> Surroundings {
    let entries = index.entries();
    let point = &entries[slot].point;
    let mut nearest = [slot as u32; COUNT];
    let mut gaps = [f64::INFINITY; COUNT];
    let mut walk = index.walk_from(slot);
    while let Some(cell) = walk.next() {
        if gap(point, &index.rect(cell).nearest(point)) >= gaps[COUNT - 1] {
            continue;
        }
        for other in walk.open_toward(cell, point) {
            let found = gap(point, &entries[other].point);
            if found < gaps[COUNT - 1] && other != slot {
                let mut place = COUNT - 1;
                while place > 0 && gaps[place - 1] > found {
                    (gaps[place], nearest[place]) = (gaps[place - 1], nearest[place - 1]);
                    place -= 1;
                }
                (gaps[place], nearest[place]) = (found, other as u32);
            }
        }
    }
    Surroundings { nearest, clear: clear(gaps[COUNT - 1]) }
}
