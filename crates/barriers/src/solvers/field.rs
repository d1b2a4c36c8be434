//! Which disks touch, and where they cross the segment between two points.

use std::cell::OnceCell;
use std::collections::BTreeSet;

use geonetopt_api::{InputError, SolveError};
use geonetopt_geom_core::{Disk, DiskIndex, Metric};
use geonetopt_graph_algos::{Graph, TooManyEdges};

use crate::Barrier;

pub(super) struct Field<'a> {
    pub instance: &'a Barrier,
    index: DiskIndex,
    /// Listed only when a loop is sought.
    contacts: OnceCell<Result<Graph, TooManyEdges>>,
}

impl<'a> Field<'a> {
    pub(super) fn new(instance: &'a Barrier) -> Result<Self, InputError> {
        Ok(Self { instance, index: DiskIndex::new(instance.disks())?, contacts: OnceCell::new() })
    }

    /// The graph of touching disks.
    pub(super) fn contacts(&self) -> Result<&Graph, SolveError> {
        let disks = self.instance.disks();
        let list = || {
            Graph::from_neighbors(disks.len(), |disk, visit| {
                self.index.for_each_touching(&disks[disk], visit);
            })
        };
        Ok(self.contacts.get_or_init(list).as_ref().map_err(|error| *error)?)
    }

    /// The first disk that holds the point, if any does.
    pub(super) fn holder(&self, point: usize) -> Option<usize> {
        let mut first = None;
        self.index.for_each_touching(&Disk::new(self.instance.points()[point], 0.0), |disk| {
            first = Some(disk.min(first.unwrap_or(disk)));
        });
        first
    }

    /// The disks from which a step crosses the pair's segment from right to left, and those to which
    /// one does. The crossing lies in one of the step's two disks, so that one is near the segment.
    pub(super) fn banks(&self, contacts: &Graph, pair: [usize; 2]) -> [BTreeSet<usize>; 2] {
        let [s, t] = pair.map(|point| self.instance.points()[point]);
        let mut banks = [BTreeSet::new(), BTreeSet::new()];
        self.index.for_each_touching(&Disk::new(s, Metric::L2.length(&s, &t)), |disk| {
            for other in contacts.neighbors(disk) {
                let step = match self.instance.crossing(pair, [disk, other]) {
                    0 => continue,
                    1 => [disk, other],
                    _ => [other, disk],
                };
                banks[0].insert(step[0]);
                banks[1].insert(step[1]);
            }
        });
        banks
    }
}
