//! Disks on a patch, with what they see and how they hang together. They need not cover it, nor be connected.

use super::patch::{Disk, Patch};

/// A set of disks, with a bit for each *slot* in which one can be kept.
pub(super) type Slots = u64;

pub(super) const SLOT_COUNT: usize = Slots::BITS as usize;

/// The slots of a set, in rising order.
pub(super) fn slots(mut set: Slots) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let slot = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        slot
    })
}

pub(super) struct Cover<'a> {
    patch: &'a Patch,
    pub used: Slots,
    pub disks: [Disk; SLOT_COUNT],
    /// For each disk, those that it is linked to: they are in its range, or see a group that it sees.
    linked: [Slots; SLOT_COUNT],
    /// For each group, the disks that see it.
    pub seeing: Vec<Slots>,
    /// For each centre, the disks at the other centres in its range.
    pub in_range: Vec<Slots>,
    /// For each centre, the disk that stands there.
    pub standing: Vec<Slots>,
    /// The disks that [`Self::split`] has last looked at, and for each of those its *piece*: its component among them.
    present: Slots,
    pub pieces: [Slots; SLOT_COUNT],
    /// The work that has not been charged yet.
    pub work: usize,
}

impl<'a> Cover<'a> {
    pub(super) fn empty(patch: &'a Patch) -> Self {
        Self {
            patch,
            used: 0,
            disks: [Disk::default(); SLOT_COUNT],
            linked: [0; SLOT_COUNT],
            seeing: vec![0; patch.group_count],
            in_range: vec![0; patch.centers.len()],
            standing: vec![0; patch.centers.len()],
            present: 0,
            pieces: [0; SLOT_COUNT],
            work: 0,
        }
    }

    pub(super) fn all(&self) -> impl Iterator<Item = Disk> {
        slots(self.used).map(|slot| self.disks[slot])
    }

    pub(super) fn cost(&self) -> f64 {
        self.all().map(|disk| self.patch.centers[disk.center].targets[disk.rank].price).sum()
    }

    /// Adds a disk at a centre that has none, unless all slots are in use.
    pub(super) fn add(&mut self, disk: Disk) {
        let Some(slot) = slots(!self.used).next() else { return };
        let (center, own) = (&self.patch.centers[disk.center], 1 << slot);
        let mut linked = self.in_range[disk.center];
        for target in &center.targets[..=disk.rank] {
            linked |= self.seeing[target.group as usize];
            self.seeing[target.group as usize] |= own;
        }
        center.others.iter().for_each(|&other| self.in_range[other as usize] |= own);
        slots(linked).for_each(|other| self.linked[other] |= own);
        (self.disks[slot], self.linked[slot], self.standing[disk.center]) = (disk, linked, own);
        self.used |= own;
        self.work += disk.rank + center.others.len() / 2;
    }

    pub(super) fn remove(&mut self, slot: usize) {
        let (disk, rest) = (self.disks[slot], !(1 << slot));
        let center = &self.patch.centers[disk.center];
        center.targets[..=disk.rank]
            .iter()
            .for_each(|seen| self.seeing[seen.group as usize] &= rest);
        center.others.iter().for_each(|&other| self.in_range[other as usize] &= rest);
        slots(self.linked[slot]).for_each(|other| self.linked[other] &= rest);
        self.standing[disk.center] = 0;
        self.used &= rest;
        self.work += disk.rank + center.others.len() / 2;
    }

    /// Finds the pieces that the disks form without those that are `absent`, and returns their number.
    pub(super) fn split(&mut self, absent: Slots) -> usize {
        self.present = self.used & !absent;
        let (mut rest, mut count) = (self.present, 0);
        while let Some(first) = slots(rest).next() {
            let (mut piece, mut fresh): (Slots, Slots) = (0, 1 << first);
            while fresh != 0 {
                piece |= fresh;
                fresh = slots(fresh).fold(0, |near, slot| near | self.linked[slot]) & rest & !piece;
            }
            slots(piece).for_each(|slot| self.pieces[slot] = piece);
            (rest, count) = (rest & !piece, count + 1);
        }
        self.work += 2 * self.present.count_ones() as usize;
        count
    }

    /// The disk at a centre that gains most, and its gain, among the disks that [`Self::split`] has looked at. A disk
    /// gains the weight of each group that only it sees, and `reward` for each piece that it saves, less its price.
    /// `None` if the centre is taken.
    pub(super) fn best_disk(
        &mut self,
        center: usize,
        weights: &[f64],
        reward: f64,
    ) -> Option<(f64, Disk)> {
        if self.standing[center] & self.present != 0 {
            return None;
        }
        // On its own, the disk is one more piece.
        let (mut income, mut apart) = (-reward, self.present);
        while let Some(slot) = slots(self.in_range[center] & apart).next() {
            (income, apart) = (income + reward, apart & !self.pieces[slot]);
        }
        let (targets, mut best) = (&self.patch.centers[center].targets, (f64::NEG_INFINITY, 0));
        for (rank, target) in targets.iter().enumerate() {
            let (seeing, weight) =
                (self.seeing[target.group as usize], weights[target.group as usize]);
            income += weight * f64::from(seeing & self.present == 0);
            if let Some(slot) = slots(seeing & apart).next() {
                (income, apart) = (income + reward, apart & !self.pieces[slot]);
            }
            if income - target.price >= best.0 {
                best = (income - target.price, rank);
            }
        }
        self.work += targets.len() + 2;
        Some((best.0, Disk { center, rank: best.1 }))
    }
}
