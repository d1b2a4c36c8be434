//! What a [`Proof`] proves. The program has a column xᵈ for each disk, which is 1 if the disk is chosen.
//!
//! An escape names disks R, and the others, T, separate no two of its places.
//!
//! | Places | Inequality | Why every barrier meets it |
//! |---|---|---|
//! | Two | Σ xᵈ ≥ 1 over R | No subset of T separates them |
//! | Three | Σ `weight`ᵈ · xᵈ ≥ 2 over R | With only one disk d of R, T and d must separate all three pairs. Such a d has weight 2, and any other 1 |
//!
//! All tests are exact, so an inequality needs no margin.

use geonetopt_api::proof::{Flaw, Formulation, Inequality, Meter};
use geonetopt_geom_core::limits::check_subset;
use geonetopt_geom_core::{Disk, DiskIndex, Point, crosses_ray};
use geonetopt_graph_algos::Graph;

use super::{Violation, contacts, walls};
use crate::instance::Goal;
use crate::proof::{Cut, Escape, Form};
use crate::{Barrier, Proof};

/// The work of testing a step against the rays from three places, or a disk against those places.
const TEST_WORK: usize = 3;

/// The set of all three pairs of places.
const ALL_PAIRS: u8 = 0b111;

pub(super) fn bound(instance: &Barrier, Proof(form): &Proof) -> Result<f64, Violation> {
    let disks = instance.disks();
    let contacts = contacts(instance, &DiskIndex::new(disks)?)?;
    let costs = (0..disks.len()).map(|disk| instance.cost(disk)).collect();
    let (mut program, mut meter) = (Program { instance, contacts, costs }, Meter::default());
    Ok(match form {
        Form::BranchAndCut(proof) => proof.replay(&mut program, &mut meter)?,
        Form::Walls { escape, limit } => {
            walls::bound(&program, escape, *limit, &mut meter).map_err(|flaw| flaw.at(0))?
        }
    })
}

pub(super) struct Program<'a> {
    pub instance: &'a Barrier,
    pub contacts: Graph,
    pub costs: Vec<f64>,
}

/// The three places of an escape, where `None` is the outside. Without a third, the first is repeated. In a set of
/// pairs, bit i stands for place i and the next.
pub(super) struct Places([Option<Point>; 3]);

impl Places {
    /// The pairs that a disk separates by holding a place.
    pub(super) fn held_by(&self, disk: &Disk) -> u8 {
        let [a, b, c] = self.0.map(|at| at.is_some_and(|at| disk.touches(&Disk::new(at, 0.0))));
        u8::from(a | b) | u8::from(b | c) << 1 | u8::from(c | a) << 2
    }

    /// The pairs of which a step crosses the ray from just one. A loop separates those that an odd number of its
    /// steps have.
    #[inline]
    pub(super) fn parity(&self, u: &Disk, v: &Disk) -> u8 {
        let [a, b, c] =
            self.0.map(|at| at.is_some_and(|at| crosses_ray(&u.center, &v.center, &at)));
        u8::from(a ^ b) | u8::from(b ^ c) << 1 | u8::from(c ^ a) << 2
    }
}

/// For each disk of T, the root of its component, and the parity of every way from there.
type Labels = Vec<Option<(usize, u8)>>;

impl Program<'_> {
    /// Checks that the places of an escape are to be separated, and that the disks which it does not name fail to.
    pub(super) fn confirm(
        &self,
        escape: &Escape,
        meter: &mut Meter,
    ) -> Result<(Places, Labels), Flaw> {
        let (instance, disks) = (self.instance, self.instance.disks());
        let Escape { from, to, third, .. } = *escape;
        let asks = |point, other| instance.asks(Goal { point, other });
        let is_asked =
            asks(from, to) && third.is_none_or(|at| asks(at, Some(from)) && asks(at, to));
        Flaw::unless(is_asked, "an escape joins places that need not be separated")?;
        let places = [Some(from), to, third.or(Some(from))];
        let places = Places(places.map(|point| point.map(|point| instance.points()[point])));

        meter.charge(TEST_WORK * (disks.len() + 2 * self.contacts.edge_count()))?;
        let is_named = check_subset("disks", &escape.disks, disks.len()).map_err(|_| {
            Flaw::Invalid("an escape names a disk twice, or one that does not exist")
        })?;
        let (mut labels, mut pending): (Labels, _) = (vec![None; disks.len()], Vec::new());
        for root in (0..disks.len()).filter(|&disk| !is_named[disk]) {
            Flaw::unless(places.held_by(&disks[root]) == 0, "a disk holds a place of an escape")?;
            pending.extend(labels[root].is_none().then_some((root, 0)));
            labels[root].get_or_insert((root, 0));
            while let Some((u, parity)) = pending.pop() {
                for v in self.contacts.neighbors(u).filter(|&v| !is_named[v]) {
                    let parity = parity ^ places.parity(&disks[u], &disks[v]);
                    pending.extend(labels[v].is_none().then_some((v, parity)));
                    let (_, known) = *labels[v].get_or_insert((root, parity));
                    Flaw::unless(known == parity, "a loop blocks an escape")?;
                }
            }
        }
        Ok((places, labels))
    }

    /// The pairs that T and one more disk separate. A loop leaves the disk for a component of T, and comes back from
    /// it by another step.
    fn separated_with(&self, disk: usize, places: &Places, labels: &Labels) -> u8 {
        let disks = self.instance.disks();
        let way = |other: usize| {
            let (root, parity) = labels[other]?;
            Some((root, parity ^ places.parity(&disks[disk], &disks[other])))
        };
        let mut ways: Vec<_> = self.contacts.neighbors(disk).filter_map(way).collect();
        ways.sort_unstable();
        let loops = ways.windows(2).filter(|two| two[0].0 == two[1].0);
        loops.fold(places.held_by(&disks[disk]), |pairs, two| pairs | (two[0].1 ^ two[1].1))
    }
}

impl Formulation for Program<'_> {
    type Cut = Cut;

    fn costs(&self) -> &[f64] {
        &self.costs
    }

    fn inequality(&mut self, cut: &Cut, meter: &mut Meter) -> Result<Inequality, Flaw> {
        let Cut::Escape(escape) = cut;
        let (places, labels) = self.confirm(escape, meter)?;
        let named = escape.disks.iter().copied();
        if escape.third.is_none() {
            return Ok(Inequality::cover(named));
        }
        let is_enough = |disk| self.separated_with(disk, &places, &labels) == ALL_PAIRS;
        let terms = named.map(|disk| (disk, 1.0 + f64::from(is_enough(disk)))).collect();
        Ok(Inequality { terms, least: 2.0 })
    }
}
