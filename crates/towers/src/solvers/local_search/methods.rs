//! Which method the next pass of local search uses.

use crate::model::Model;

/// Either method gets at least one part of the work for this many of the other's. What gains nothing now may gain
/// once the other has changed the plan.
const MOST_PARTS: u64 = 8;

/// How a pass improves its windows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Method {
    /// [`annealing`](super::annealing), which serves every setting and every height.
    Annealing,
    /// The search on [`disks`](super::disks), which is far stronger where towers in the plane serve many sites.
    Disks,
}

/// How the methods have fared.
pub(super) struct Methods {
    has_disks: bool,
    /// By [`Method`].
    records: [Record; 2],
}

#[derive(Clone, Copy, Default)]
struct Record {
    passes: u32,
    /// The work so far, and that up to the end of the last pass.
    work: u64,
    earlier_work: u64,
    /// What the last pass saved for each unit of work.
    rate: f64,
}

impl Methods {
    pub(super) fn new(model: &impl Model) -> Self {
        Self { has_disks: model.obstacle_height().is_some(), records: Default::default() }
    }

    /// The method that has lately saved most for its work, unless the other is overdue, and its passes so far.
    pub(super) fn next(&self) -> (Method, u32) {
        let [annealing, disks] = self.records;
        let is_overdue = |own: Record, other: Record| own.work < other.work / MOST_PARTS;
        let prefers_disks = is_overdue(disks, annealing)
            || !is_overdue(annealing, disks) && disks.rate >= annealing.rate;
        if self.has_disks && prefers_disks {
            (Method::Disks, disks.passes)
        } else {
            (Method::Annealing, annealing.passes)
        }
    }

    pub(super) fn charge(&mut self, method: Method, work: u64) {
        self.records[method as usize].work += work;
    }

    pub(super) fn end_pass(&mut self, method: Method, gain: f64) {
        let record = &mut self.records[method as usize];
        record.rate = gain / (record.work - record.earlier_work).max(1) as f64;
        (record.passes, record.earlier_work) = (record.passes + 1, record.work);
    }
}
