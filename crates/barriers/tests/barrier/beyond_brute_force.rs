//! No bound passes a barrier, on fields of dozens to hundreds of disks and on their copies.

use geonetopt_api::{Instance, Options, Outcome};
use geonetopt_barriers::{Barrier, Solution};
use geonetopt_geom_core::{Disk, Point};
use geonetopt_testing::{Bracket, Permutation, Rng, Similarity, draws};

use crate::score::{cost, score};

/// Enough work to prove most of these fields.
const WORK: u64 = 6_000_000;

/// A multiple of a quarter, so that tangencies are common and exact.
fn quarters(rng: &mut Rng, most: u32) -> f64 {
    f64::from(rng.u32(0..=4 * most)) / 4.0
}

/// A grid of yards whose walls are tangent disks, with a point in most yards and one outside, and stray
/// disks that offer short cuts or repeat a wall's. With one row it is a long thin strip.
fn yards(rng: &mut Rng, [columns, rows]: [u32; 2]) -> (Vec<Disk>, Vec<Point>) {
    let cells = (0..=3 * columns).flat_map(|x| (0..=3 * rows).map(move |y| [x, y]));
    let walls = cells.filter(|[x, y]| x % 3 == 0 || y % 3 == 0);
    let mut disks: Vec<Disk> = walls.map(|at| Disk::new(at.map(f64::from), 0.5)).collect();
    for _ in 0..disks.len() / 2 {
        let center = [quarters(rng, 3 * columns), quarters(rng, 3 * rows)];
        let stray = Disk::new(center, 0.5 + quarters(rng, 1) / 2.0);
        disks.push(if rng.u8(..8) == 0 { disks[rng.usize(..disks.len())] } else { stray });
    }
    let middles = (0..columns * rows).map(|i| [i % columns, i / columns].map(|x| 3 * x + 1));
    let middles = middles.map(|at| Point::from(at.map(|x| f64::from(x) + 0.5)));
    let points = middles.filter(|_| rng.u8(..5) > 0).chain([Point::new(-3.0, 1.0)]);
    (disks, points.collect())
}

/// A clump of overlapping disks around a few points, which may coincide. Some such fields have no barrier.
fn clump(rng: &mut Rng, count: usize) -> (Vec<Disk>, Vec<Point>) {
    let mut disk =
        || Disk::new([quarters(rng, 8), quarters(rng, 8)], 0.75 + quarters(rng, 1) / 2.0);
    let disks = (0..70).map(|_| disk()).collect();
    (
        disks,
        (0..count).map(|_| Point::new(1.0 + quarters(rng, 6), 1.0 + quarters(rng, 6))).collect(),
    )
}

/// One of the layouts, mostly with its points in clearings, and with any kind of question.
pub(crate) fn draw(rng: &mut Rng, count: Option<usize>) -> Barrier {
    let (mut disks, mut points) = match rng.u8(..4) {
        0 => yards(rng, [6, 1]),
        1 => yards(rng, [3, 2]),
        _ => clump(rng, count.unwrap_or(4)),
    };
    rng.shuffle(&mut points);
    points.truncate(count.unwrap_or(usize::MAX));
    for point in points.iter().filter(|_| rng.u8(..6) > 0) {
        disks.retain(|disk| (disk.center - point).norm() > disk.radius);
    }
    let mut field = Barrier::new(&disks, &points).unwrap();
    if rng.bool() {
        let costs = disks.iter().map(|_| if rng.u8(..20) == 0 { 0.0 } else { 0.5 + rng.f64() });
        field = field.with_costs(costs).unwrap();
    }
    match rng.u8(..6) {
        0 => field.with_pairs((1..points.len()).map(|point| [rng.usize(..point), point])).unwrap(),
        1 => field.with_perimeter(0..points.len().div_ceil(2)).unwrap(),
        _ => field,
    }
}

/// The field mirrored, turned, rescaled and renumbered, and the factor by which its costs grew.
fn copy(field: &Barrier, rng: &mut Rng) -> (Barrier, f64) {
    let map = Similarity::exact(rng);
    let [disks, points] =
        [field.disks().len(), field.points().len()].map(|count| Permutation::random(count, rng));
    let image = |disk: &Disk| Disk::new(map.point(disk.center), disk.radius * map.scale());
    let images = disks.list(field.disks()).iter().map(image).collect::<Vec<_>>();
    let mut copy = Barrier::new(images, map.points(&points.list(field.points()))).unwrap();
    if let Some(pairs) = field.pairs() {
        let pairs = pairs.iter().map(|pair| pair.map(|point| points.index(point)));
        let perimeter = field.perimeter().iter().map(|&point| points.index(point));
        copy = copy.with_pairs(pairs).unwrap().with_perimeter(perimeter).unwrap();
    }
    let Some(costs) = field.costs() else { return (copy, 1.0) };
    let scale = Similarity::rounding(rng).scale();
    (copy.with_costs(disks.list(costs).iter().map(|cost| cost * scale)).unwrap(), scale)
}

/// Checks by the test's own score that the outcomes' barriers are barriers.
fn check_scores(field: &Barrier, outcomes: &[Outcome<Barrier>]) {
    let all: Vec<usize> = (0..field.disks().len()).collect();
    for outcome in outcomes {
        let disks = outcome.solution().map_or(&all[..], |solution| solution.disks());
        let value = score(field, disks).unwrap_or(f64::INFINITY);
        assert!(field.measure().meets(value, outcome.objective()), "{outcome:?} on {field:?}");
    }
}

/// Runs all solvers on the field and on a copy, also stopped midway. Tells whether the optimum was found.
fn closes(field: &Barrier, planted: Option<f64>, rng: &mut Rng) -> bool {
    let mut bracket = Bracket::new(field);
    planted.into_iter().for_each(|value| bracket.plant(value));
    check_scores(field, &bracket.solve(&Options::new().with_work_budget(rng.u64(..WORK / 20))));
    let (copy, scale) = copy(field, rng);
    bracket.solve_copy(&copy, scale, &Options::new().with_work_budget(rng.u64(..WORK / 200)));
    let options = Options::new().with_work_budget(WORK).with_seed(rng.u64(..));
    bracket.run(Barrier::SOLVERS[0], field, 1.0, &options);
    bracket.run(Barrier::SOLVERS[0], &copy, scale, &options);
    bracket.is_closed()
}

#[test]
fn copies_have_one_optimum() {
    let closed = draws(16).map(|mut rng| closes(&draw(&mut rng, None), None, &mut rng));
    let closed: Vec<bool> = closed.collect();
    assert!(2 * closed.iter().filter(|&&is| is).count() > closed.len(), "{closed:?}");
}

#[test]
fn copies_of_a_single_goal_have_one_optimum() {
    for mut rng in draws(40) {
        assert!(closes(&draw(&mut rng, Some(2)), None, &mut rng));
    }
}

/// The disks of some barrier without a spare disk are made so cheap that it is mostly the best.
#[test]
fn no_bound_passes_a_planted_barrier() {
    let (mut planted, mut optimal) = (0, 0);
    for mut rng in draws(12) {
        let field = draw(&mut rng, None);
        let mut order: Vec<usize> = (0..field.disks().len()).collect();
        rng.shuffle(&mut order);
        let mut kept = order.clone();
        for disk in order {
            let fewer: Vec<usize> = kept.iter().copied().filter(|&other| other != disk).collect();
            kept = if score(&field, &fewer).is_some() { fewer } else { kept };
        }
        let price = |disk| cost(&field, disk) * if kept.contains(&disk) { 0.05 } else { 1.0 };
        let field = field.clone().with_costs((0..field.disks().len()).map(price)).unwrap();
        let Some(value) = score(&field, &kept) else { continue };
        closes(&field, Some(value), &mut rng);
        let found = field.solve_with(&Options::new().with_work_budget(WORK / 4)).unwrap();
        planted += 1;
        optimal += usize::from(field.measure().meets(value, found.objective()));
    }
    assert!(2 * optimal > planted, "{optimal} of {planted}");
}

/// So many points are level with each step that the checker sweeps over them.
#[test]
fn the_checker_agrees_with_the_score_among_many_points() {
    let (mut all, mut enclosed) = (0, 0);
    for mut rng in draws(6) {
        let (disks, _) = yards(&mut rng, [6, 2]);
        let points = [(); 600].map(|()| [quarters(&mut rng, 24) - 3.0, quarters(&mut rng, 3)]);
        let field = Barrier::new(&disks, points).unwrap();
        for _ in 0..30 {
            let chosen: Vec<usize> = (0..disks.len()).filter(|_| rng.u8(..16) > 0).collect();
            let yard = field.clone().with_perimeter([rng.usize(..points.len())]).unwrap();
            let value = yard.evaluate(&Solution::new(chosen.clone())).ok();
            assert_eq!(value, score(&yard, &chosen), "{chosen:?} of {yard:?}");
            all += 1;
            enclosed += usize::from(value.is_some());
        }
    }
    assert!(0 < enclosed && enclosed < all, "{enclosed} of {all}");
}
