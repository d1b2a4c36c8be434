//! The least that one link of a site costs.
//!
//! Separators step through the heights of a link's ends, so where those trade height one for one, they only approach
//! the optimum. This bound takes the link's half-planes as they are.
//!
//! Either one end has a listed height or its least, and the other is as low as sees that. Or both ends build, to
//! heights h₀ and h₁ that meet every half-plane w₀ h₀ + w₁ h₁ ≥ c. Any mix of those holds too, and gives
//! h₀ + h₁ ≥ c / max(w₀, w₁). The best mix is of two half-planes, and has equal weights.

use geonetopt_api::Fault;
use geonetopt_geom_core::limits::check_index;

use crate::model::{HalfPlane, Model, Offer, Sight};
use crate::plan::Violation;
use crate::work::Work;

/// More than the relative error of the few operations that give a cost here.
const ROUNDING: f64 = 32.0 * f64::EPSILON;

pub(super) fn check(site: usize, model: &impl Model) -> Result<f64, Violation> {
    let (count, rules) = (model.len(), model.rules());
    check_index(site, count).map_err(|fault| fault.at("site"))?;
    let is_required = |site: usize| rules.penalty(site).is_none();
    let has_partner = match rules.gateways() {
        [] => (0..count).any(|other| other != site && is_required(other)),
        [only] if *only == site => (0..count).any(|other| other != site && is_required(other)),
        _ => !rules.is_gateway(site),
    };
    if !is_required(site) || !has_partner {
        return Err(Fault::Needs("to be a site that every plan links").at("site").into());
    }
    let links = model.in_range_of(site).into_iter().map(|other| least_cost(model, [site, other]));
    let unavoidable: f64 = (0..count).map(|site| rules.unavoidable(site)).sum();
    let link = links.filter(|cost| cost.is_finite()).reduce(f64::min).unwrap_or(0.0);
    Ok((link + unavoidable) * (1.0 - ROUNDING - count as f64 * f64::EPSILON))
}

fn least_cost(model: &impl Model, ends @ [u, v]: [usize; 2]) -> f64 {
    let work = Work::default();
    let with_fixed_end = |[fixed, other]: [usize; 2]| {
        let offer = model.offer(fixed);
        let heights =
            if let Offer::Listed(heights) = offer { heights } else { &[offer.least()][..] };
        let cost = |&height: &f64| {
            Some(
                model.price(fixed, height)
                    + model.price(other, model.least_height([other, fixed], height, &work)?),
            )
        };
        heights.iter().filter_map(cost).fold(f64::INFINITY, f64::min)
    };
    let least = with_fixed_end([u, v]).min(with_fixed_end([v, u]));
    let [Offer::Between(low_u, top_u), Offer::Between(low_v, top_v)] =
        ends.map(|end| model.offer(end))
    else {
        return least;
    };
    // Neither end is lower than sees the other's tallest.
    let Some((floor_u, floor_v)) =
        model.least_height([u, v], top_v, &work).zip(model.least_height([v, u], top_u, &work))
    else {
        return least;
    };
    let mut planes = model.sight(ends, &work).half_planes();
    planes.extend(
        [([1.0, 0.0], floor_u), ([0.0, 1.0], floor_v)]
            .map(|(weights, least)| HalfPlane { weights, least }),
    );
    let (tariff, added) = (model.tariff(), least_sum(&planes) - (low_u + low_v) * (1.0 + ROUNDING));
    least.min(2.0 * tariff.per_tower + tariff.per_height * added.max(0.0))
}

/// A number that the sum of two heights is at least, if they meet these half-planes.
fn least_sum(planes: &[HalfPlane]) -> f64 {
    let tilt = |plane: &HalfPlane| plane.weights[0] - plane.weights[1];
    let mixed = |a: &HalfPlane, b: &HalfPlane| {
        let mix = |own: f64, other: f64| tilt(a) * other - tilt(b) * own;
        let weight = mix(a.weights[0], b.weights[0]).max(mix(a.weights[1], b.weights[1]));
        let size = mix(a.least.abs(), b.least.abs());
        (mix(a.least, b.least) - ROUNDING * size) / weight
    };
    let (leaning, others): (Vec<&HalfPlane>, Vec<_>) =
        planes.iter().partition(|plane| tilt(plane) > 0.0);
    leaning.iter().flat_map(|a| others.iter().map(|b| mixed(a, b))).fold(0.0, f64::max)
}
