//! Gateways, penalties, site costs and limits, against brute force.

use approx::assert_relative_eq;
use geonetopt_api::{Instance, Options, SolveError, Solver, Status};
use geonetopt_graph_algos::Edge;
use geonetopt_testing::{Rng, draws};
use geonetopt_towers::SearchAlone;
use geonetopt_towers::general::{GeneralTowers, Link, NetworkRules, Solution, Violation};
use geonetopt_towers::grid::{ElevationGrid, GridSite, GridTowers};
use geonetopt_towers::terrain::{Site, TerrainTowers};

use crate::none_is_beaten;

/// Any mix of the rules for `count` sites, at least one. Many costs tie.
pub(crate) fn some_rules(count: usize, rng: &mut Rng) -> NetworkRules {
    let mut rules = NetworkRules::new();
    let first = rng.usize(..count);
    if rng.u8(..3) > 0 {
        let second = Some(rng.usize(..2 * count)).filter(|&site| site < count && site != first);
        rules = rules.with_gateways(second.into_iter().chain([first]));
        if rng.bool() {
            rules = rules.with_max_hops(rng.usize(..4));
        }
    }
    if rng.u8(..3) > 0 {
        let has_root = |site: usize| site == first && rules.gateways().is_empty();
        let prices = [None, Some(0.0), Some(0.0), Some(3.0), Some(7.5), Some(20.0)];
        let penalties: Vec<_> = (0..count)
            .map(|site| rng.choice(prices).unwrap().filter(|_| !has_root(site)))
            .collect();
        rules = rules.with_penalties(penalties);
    }
    if rng.bool() {
        rules = rules
            .with_site_costs((0..count).map(|_| rng.choice([0.0, 0.0, 1.0, 3.0, 4.0]).unwrap()));
    }
    if rng.u8(..5) < 2 {
        rules.with_max_links(rng.choice([0, 1, 2, 2, 2, 2, 3, 3]).unwrap())
    } else {
        rules
    }
}

/// Up to six sites with two heights or three, of which about two pairs in three have links.
pub(crate) fn small_network(rng: &mut Rng) -> GeneralTowers {
    let count = rng.usize(1..7);
    let heights: Vec<Vec<f64>> =
        (0..count).map(|_| vec![rng.u8(..5).into(), rng.u8(4..9).into()]).collect();
    let mut links = Vec::new();
    for ends in (0..count).flat_map(|v| (0..v).map(move |u| [u, v])) {
        for _ in 0..rng.u8(..3) {
            links.push(Link {
                ends,
                heights: [0; 2].map(|_| rng.u8(..10).saturating_sub(3).into()),
            });
        }
    }
    GeneralTowers::new(heights, links).unwrap().with_rules(some_rules(count, rng)).unwrap()
}

/// The site costs and penalties of the forest in which each site has this parent, if that keeps the rules. A site that
/// is its own parent is a root or left out.
fn network_cost(rules: &NetworkRules, parents: &[usize]) -> Option<f64> {
    let count = parents.len();
    let penalty = |site: usize| rules.penalties().and_then(|penalties| penalties[site]);
    let first = (0..count).find(|&site| penalty(site).is_none());
    let is_root = |site: usize| {
        if rules.gateways().is_empty() {
            Some(site) == first
        } else {
            rules.gateways().contains(&site)
        }
    };
    let mut total = 0.0;
    for site in 0..count {
        let way = std::iter::successors(Some(site), |&at| Some(parents[at]));
        let hops = way.take(count).position(is_root);
        let links = (0..count)
            .filter(|&other| other != site && (parents[other] == site || parents[site] == other));
        let has_parent = parents[site] != site;
        if has_parent != hops.is_some_and(|hops| hops > 0)
            || hops.zip(rules.max_hops()).is_some_and(|(hops, most)| hops > most)
            || rules.max_links().is_some_and(|most| links.count() > most)
        {
            return None;
        }
        total += if hops.is_some() {
            rules.site_costs().map_or(0.0, |costs| costs[site])
        } else {
            penalty(site)?
        };
    }
    Some(total)
}

/// Every way to pick one of so many things at each place.
fn all_picks(counts: Vec<usize>) -> impl Iterator<Item = Vec<usize>> {
    (0..counts.iter().product()).map(move |mut code: usize| {
        let digit = |&count: &usize| {
            let digit = code % count;
            code /= count;
            digit
        };
        counts.iter().map(digit).collect()
    })
}

/// The least cost over all forests and all `offers`, each of which is a height and its price.
fn cheapest(
    rules: &NetworkRules,
    offers: &[Vec<(f64, f64)>],
    is_clear: impl Fn(Edge, [f64; 2]) -> bool,
) -> f64 {
    let count = offers.len();
    let bit = |u: usize, v: usize| 1_u64 << (count * u.min(v) + u.max(v));
    let forest = |parents: Vec<usize>| {
        let links =
            (0..count).filter(|&site| parents[site] != site).map(|site| bit(site, parents[site]));
        Some((network_cost(rules, &parents)?, links.sum::<u64>()))
    };
    let mut forests: Vec<(f64, u64)> = all_picks(vec![count; count]).filter_map(forest).collect();
    forests.sort_by(|a, b| a.0.total_cmp(&b.0));
    let cost = |picks: Vec<usize>| {
        let offer = |site: usize| offers[site][picks[site]];
        let pairs = (0..count).flat_map(|v| (0..v).map(move |u| [u, v]));
        let clear: u64 = pairs
            .filter(|&ends| is_clear(ends, ends.map(|end| offer(end).0)))
            .map(|[u, v]| bit(u, v))
            .sum();
        let &(cost, _) = forests.iter().find(|forest| forest.1 & !clear == 0)?;
        Some(cost + (0..count).map(|site| offer(site).1).sum::<f64>())
    };
    all_picks(offers.iter().map(Vec::len).collect()).filter_map(cost).fold(f64::INFINITY, f64::min)
}

/// The optimum if each site may have only these `heights`.
fn optimum_on(towers: &GeneralTowers, heights: &[Vec<f64>]) -> f64 {
    let offers: Vec<Vec<_>> =
        heights.iter().map(|own| own.iter().map(|&height| (height, height)).collect()).collect();
    cheapest(towers.rules(), &offers, |ends, [a, b]| {
        towers
            .links()
            .iter()
            .any(|link| link.ends == ends && link.heights[0] <= a && link.heights[1] <= b)
    })
}

pub(crate) fn optimum(towers: &GeneralTowers) -> f64 {
    optimum_on(towers, towers.heights())
}

fn some_limit(rng: &mut Rng) -> Options {
    Options::new().with_work_budget(if rng.bool() { rng.u64(..30_000) } else { u64::MAX })
}

#[test]
fn all_rules_meet_brute_force() {
    let (mut infeasible, mut searched) = (0, 0);
    for mut rng in draws(400) {
        let towers = small_network(&mut rng);
        let optimum = optimum(&towers);
        none_is_beaten(&towers, &some_limit(&mut rng), optimum)
            .unwrap_or_else(|error| panic!("{error}: {towers:?}"));
        let alone = SearchAlone.solve(&towers, &Options::new()).unwrap();
        assert_ne!(alone.status(), Status::Feasible, "{towers:?}");
        assert_eq!(alone.objective(), optimum, "{towers:?}");
        infeasible += usize::from(optimum.is_infinite());
        searched += usize::from(alone.claim().is_some());
    }
    assert!(
        infeasible > 20 && searched > 3,
        "{infeasible} were infeasible, and {searched} needed a search"
    );
}

/// Ridges of whole heights between sites that offer any height. Brute force on some heights gives a good plan.
#[test]
fn no_plan_beats_the_bound_where_heights_are_free() {
    for mut rng in draws(40) {
        let count = rng.usize(2..6);
        let levels: Vec<f64> =
            (0..2 * count).map(|x| f64::from(rng.u8(..6)) * (x % 2) as f64).collect();
        let terrain = levels.iter().enumerate().map(|(x, &level)| [x as f64, level]);
        let sites = (0..count).map(|site| Site::new(2.0 * site as f64));
        let rules = some_rules(count, &mut rng);
        let towers = TerrainTowers::new(terrain, sites)
            .unwrap()
            .with_range(6.0)
            .unwrap()
            .with_rules(rules)
            .unwrap();
        let offers = vec![[0.0, 2.0, 4.0, 10.0].map(|height| (height, height)).to_vec(); count];
        let good = cheapest(towers.rules(), &offers, |[u, v], [a, b]| {
            let is_below = |x: usize| {
                levels[x] * (2 * (v - u)) as f64 <= a * (2 * v - x) as f64 + b * (x - 2 * u) as f64
            };
            v - u <= 3 && (2 * u..2 * v).all(is_below)
        });
        none_is_beaten(&towers, &some_limit(&mut rng), good)
            .unwrap_or_else(|error| panic!("{error}: {towers:?}"));
    }
}

#[test]
fn given_heights_get_their_best_links() {
    let (mut refused, mut linked) = (0, 0);
    for mut rng in draws(200) {
        let towers = small_network(&mut rng);
        let heights: Vec<f64> =
            towers.heights().iter().map(|own| *rng.choice(own).unwrap()).collect();
        let least =
            optimum_on(&towers, &heights.iter().map(|&height| vec![height]).collect::<Vec<_>>());
        let plan = towers.plan_with_heights(heights.clone());
        *(if plan.is_ok() { &mut linked } else { &mut refused }) += 1;
        assert!(plan.as_ref().ok().is_none_or(|plan| plan.heights() == heights));
        assert_eq!(
            plan.and_then(|plan| towers.evaluate(&plan)).unwrap_or(f64::INFINITY),
            least,
            "{towers:?}"
        );
    }
    assert!(refused > 20 && linked > 20, "{refused} were refused, and {linked} linked");
}

/// Four sites in a row that see their neighbours, and site 0 sees all from a height of 5.
fn row(rules: NetworkRules) -> GeneralTowers {
    let chain = [[0, 1], [1, 2], [2, 3]].map(|ends| Link { ends, heights: [0.0; 2] });
    let star = [[0, 2], [0, 3]].map(|ends| Link { ends, heights: [5.0, 0.0] });
    GeneralTowers::new([[5.0]; 4], chain.into_iter().chain(star))
        .unwrap()
        .with_rules(rules)
        .unwrap()
}

#[test]
fn the_checker_names_the_rule_that_a_plan_breaks() {
    let gateway = || NetworkRules::new().with_gateways([0]);
    let chain = Solution::new([0.0; 4], [[0, 1], [1, 2], [2, 1], [3, 2]]);
    let apart = Solution::new([0.0, 0.0, 0.0, 5.0], [[0, 1], [3, 2]]);
    assert_eq!(row(gateway().with_max_hops(2)).evaluate(&chain), Err(Violation::TooManyHops(3)));
    assert_eq!(row(gateway().with_max_links(1)).evaluate(&chain), Err(Violation::TooManyLinks(1)));
    assert_eq!(row(gateway().with_max_links(2)).evaluate(&chain), Ok(0.0));
    assert_eq!(row(gateway().with_max_links(2)).evaluate(&apart), Err(Violation::LeftOut(2)));
    assert_eq!(row(gateway().with_gateways([3, 0])).evaluate(&apart), Ok(5.0));

    // Sites that are linked to each other and not to a gateway are left out, and their towers are paid all the same.
    let priced =
        gateway().with_penalties([1000.0, 100.0, 20.0, 10.0]).with_site_costs([1.0, 2.0, 4.0, 8.0]);
    assert_eq!(row(priced.clone()).evaluate(&apart), Ok(38.0));
    assert_eq!(row(priced).evaluate(&chain), Ok(15.0));
}

#[test]
fn the_solvers_of_the_thesis_decline_rules() {
    let declining = |rules: NetworkRules| -> Vec<&str> {
        let towers = row(rules);
        let declines = |solver: &&&(dyn Solver<_> + Sync)| {
            matches!(solver.solve(&towers, &Options::new()), Err(SolveError::NotApplicable { .. }))
        };
        GeneralTowers::SOLVERS.iter().filter(declines).map(|solver| solver.name()).collect()
    };
    assert_eq!(
        declining(NetworkRules::new().with_max_links(2)),
        ["greedy", "klein-ravi", "primal-dual", "milp"]
    );
    assert_eq!(
        declining(NetworkRules::new().with_gateways([2]).with_site_costs([0.0; 4])),
        [""; 0]
    );
}

#[test]
fn a_start_with_spare_links_and_towers_is_improved() {
    let towers = row(NetworkRules::new()
        .with_gateways([0])
        .with_max_hops(2)
        .with_penalties([0.0, 9.0, 9.0, 4.0]));
    let start = Solution::new([5.0; 4], [[0, 1], [1, 2], [0, 2], [3, 0], [0, 3]]);
    let kept = towers.solve_from(&start, &Options::new().with_work_budget(0)).unwrap();
    assert_eq!(kept.objective(), 20.0);
    let best = towers.solve_from(&start, &Options::new()).unwrap();
    assert_eq!((best.status(), best.objective()), (Status::Optimal, 4.0));
}

#[test]
fn an_antenna_is_free_and_towers_are_paid_from_there() {
    let ridge = ElevationGrid::new([0.0; 2], [10.0; 2], [[0.0, 8.0, 0.0]]).unwrap();
    let sites = [
        GridSite::new([5.0, 5.0]).with_heights([3.0, 11.0]),
        GridSite::new([25.0, 5.0]).with_heights([]),
    ];
    let towers = GridTowers::new(ridge, sites, 99.0).unwrap().with_antenna_height(6.0).unwrap();
    let outcome = towers.solve().unwrap();
    assert_eq!(outcome.solution().unwrap().heights(), [11.0, 6.0]);
    assert_relative_eq!(outcome.objective(), 5.0);
    assert_eq!(towers.plan_with_heights([3.0, 6.0]), Err(Violation::NotOffered(0)));
    // The antenna is there even where nothing may be built, and what was surveyed for lower ones no longer holds.
    let higher = towers.with_max_height(2.0).unwrap().with_antenna_height(9.0).unwrap();
    assert_eq!(higher.solve().unwrap().solution().unwrap().heights(), [9.0; 2]);
}

#[test]
fn rules_are_stored_and_read_back() {
    for mut rng in draws(30) {
        let towers = small_network(&mut rng);
        let text = serde_json::to_string(&towers).unwrap();
        assert_eq!(serde_json::from_str::<GeneralTowers>(&text).unwrap(), towers);
    }
}

#[test]
fn bad_rules_are_named() {
    let new = NetworkRules::new;
    for (rules, message) in [
        (new().with_gateways([0, 4]), "gateways[1]: index 4 is out of range for 4 items"),
        (new().with_gateways([1, 1]), "gateways[1]: index 1 is repeated"),
        (new().with_max_hops(3), "max_hops: needs gateways"),
        (new().with_penalties([1.0; 4]), "penalties: needs gateways, or a site without a penalty"),
        (new().with_penalties([None]), "penalties: has 1 entries where 4 are expected"),
        (new().with_penalties([None, None, Some(-1.0), None]), "penalties[2]: -1 is negative"),
        (
            new().with_site_costs([0.0, f64::NAN, 0.0, 0.0]),
            "site_costs[1]: NaN is not a finite number",
        ),
    ] {
        assert_eq!(row(new()).with_rules(rules).unwrap_err().to_string(), message);
    }
}
