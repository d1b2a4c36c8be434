//! The labels of one region that no other dominates.

use super::polygon::Polygon;

/// So many keys are tested at once, which is a unit of work.
const KEYS_AT_ONCE: usize = 16;

/// The units of work for a key that passes a test.
const MATCH_WORK: usize = 3;

/// A label *dominates* another if its key has no bit that the other's lacks, and its polygon contains the other's. The
/// three lists run in parallel, since most of a flood's time goes into reading the keys.
#[derive(Clone, Default)]
pub(super) struct Shelf {
    keys: Vec<u32>,
    pub polygons: Vec<Polygon>,
    pub labels: Vec<usize>,
}

impl Shelf {
    /// The first place whose key passes a test, and that `accept` then accepts.
    pub(super) fn find(
        &self,
        test: impl Fn(u32) -> bool,
        mut accept: impl FnMut(usize) -> bool,
        work: &mut usize,
    ) -> Option<usize> {
        let (chunks, rest) = self.keys.as_chunks::<KEYS_AT_ONCE>();
        let mut visit = |first: usize, keys: &[u32]| {
            let mut passed =
                keys.iter().rev().fold(0, |bits, &key| bits << 1 | u32::from(test(key)));
            while passed != 0 {
                let place = first + passed.trailing_zeros() as usize;
                *work += MATCH_WORK;
                if accept(place) {
                    return Some(place);
                }
                passed &= passed - 1;
            }
            None
        };
        let may_pass =
            |keys: &[u32; KEYS_AT_ONCE]| keys.iter().fold(false, |any, &key| any | test(key));
        let found = (chunks.iter().enumerate().filter(|(_, keys)| may_pass(keys)))
            .find_map(|(number, keys)| visit(number * KEYS_AT_ONCE, keys))
            .or_else(|| visit(chunks.len() * KEYS_AT_ONCE, rest));
        *work += found.unwrap_or(self.keys.len()) / KEYS_AT_ONCE;
        found
    }

    /// Adds a label unless one dominates it. If one has the same key, the new polygon becomes the hull of both. Returns
    /// that polygon, and the labels that it dominates, which leave the shelf.
    pub(super) fn add(
        &mut self,
        label: usize,
        key: u32,
        polygon: Polygon,
        work: &mut usize,
    ) -> Option<(Polygon, Vec<usize>)> {
        let mut hull = polygon;
        let dominates = |place: usize| {
            if self.keys[place] == key {
                hull = hull.hull(&self.polygons[place]);
            }
            self.polygons[place].contains(&polygon)
        };
        if let Some(place) = self.find(|other| other & !key == 0, dominates, work) {
            // A label that dominates one is likely to dominate more, so it moves forward.
            self.keys.swap(place, place / 2);
            self.polygons.swap(place, place / 2);
            self.labels.swap(place, place / 2);
            return None;
        }
        let mut places = Vec::new();
        let note = |place: usize| {
            places.extend(hull.contains(&self.polygons[place]).then_some(place));
            false
        };
        self.find(|other| key & !other == 0, note, work);
        let remove = |place: usize| {
            self.keys.swap_remove(place);
            self.polygons.swap_remove(place);
            self.labels.swap_remove(place)
        };
        let dominated = places.into_iter().rev().map(remove).collect();
        self.keys.push(key);
        self.polygons.push(hull);
        self.labels.push(label);
        Some((hull, dominated))
    }
}
