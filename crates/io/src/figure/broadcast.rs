//! The figure of a broadcast.

use geonetopt_api::Outcome;
use geonetopt_broadcast::{Broadcast, Infeasibility};
use geonetopt_geom_core::{Point, Region};

use super::{Draw, Figure, Role, Wording};

/// The ranges of more senders would hide the rest.
const MAX_RANGES: usize = 300;

impl Draw for Broadcast {
    fn wording(reason: &Infeasibility) -> Wording {
        match reason {
            Infeasibility::CutOff { nodes, .. } | Infeasibility::TooFar { nodes, .. } => {
                Wording::listing(reason, nodes)
            }
            _ => Wording::plain(reason),
        }
    }

    fn draw(&self, outcome: &Outcome<Self>) -> Figure {
        let place = |node: usize| self.points().map_or_else(Point::origin, |points| points[node]);
        let places = (0..self.node_count()).map(place);
        let objective = if self.costs().is_some() { "Cost" } else { "Active nodes" };
        let mut figure = Figure::of("Broadcast", objective, places, Role::Listener);
        figure.set_role(self.excluded().iter().copied(), Role::Excluded);
        figure.set_role(self.optional().iter().copied(), Role::UnusedRepeater);
        if let Some(solution) = outcome.solution() {
            let active = solution.active();
            figure.set_role(active.iter().copied(), Role::Active);
            if let Some(range) = self.range().filter(|_| active.len() <= MAX_RANGES) {
                figure.add_areas(
                    active.iter().map(|&node| Region::disk(place(node), range)),
                    Role::Range,
                );
            }
            let steps =
                solution.tree().into_iter().flat_map(|tree| tree.senders().iter().zip(tree.hops()));
            for (node, (&sender, &hops)) in steps.enumerate() {
                // An optional node that is not active is no part of the network.
                let role = match figure.nodes[node].role {
                    Role::Active => Role::Link,
                    Role::UnusedRepeater => continue,
                    _ => Role::MinorLink,
                };
                figure.add_links((sender != node).then_some([sender, node]), role);
                figure.nodes[node]
                    .values
                    .extend([("sender", sender as f64), ("hops", hops as f64)]);
            }
            let is_optional = |node: &usize| self.optional().binary_search(node).is_ok();
            figure.set_role(active.iter().copied().filter(is_optional), Role::Repeater);
        }
        for (node, &cost) in figure.nodes.iter_mut().zip(self.costs().unwrap_or_default()) {
            node.values.push(("cost", cost));
        }
        figure.set_role(self.required().iter().copied(), Role::Required);
        figure.set_role(self.source(), Role::Source);
        if let Some(Infeasibility::CutOff { nodes, .. } | Infeasibility::TooFar { nodes, .. }) =
            outcome.infeasibility()
        {
            figure.set_role(nodes.iter().copied(), Role::CutOff);
        }
        if self.points().is_none() {
            figure.arrange_along_links();
        }
        figure
    }
}
