//! The graph in which the root must reach every site, and its cuts.

use geonetopt_api::{Budget, Stop};
use geonetopt_graph_algos::FlowNetwork;
use geonetopt_lp_primal_dual::Row;

use super::{Configurations, Site};

/// A site's vertices in the graph whose cuts must be entered. Flow from the root cannot change its
/// height within a site, so a fraction of one tower cannot lend its parent to another.
#[derive(Clone, Copy)]
pub(super) enum Vertex {
    /// Short, built or not.
    Short,
    Built,
    /// Tall, at any height.
    Tall,
    /// Reached from a tall parent, before the height is chosen.
    BelowTall,
    Height(usize),
}

impl Site {
    pub(super) fn vertex(&self, vertex: Vertex) -> usize {
        self.first
            + match vertex {
                Vertex::Short => 0,
                Vertex::Built => 1,
                Vertex::Tall => 2,
                Vertex::BelowTall => 3,
                Vertex::Height(level) => 4 + level,
            }
    }

    pub(super) fn end(&self) -> usize {
        self.vertex(Vertex::Height(self.tall.len()))
    }

    /// The arcs that need no column.
    fn free_arcs(&self) -> impl Iterator<Item = [usize; 2]> + '_ {
        let heights = (0..self.tall.len()).map(|level| [Vertex::Height(level), Vertex::Tall]);
        heights.chain([[Vertex::Built, Vertex::Short]]).map(|ends| ends.map(|end| self.vertex(end)))
    }
}

impl Configurations<'_> {
    pub(super) fn cuts(&self, values: &[f64], budget: &mut Budget) -> Result<Vec<Row>, Stop> {
        // The root's vertices are one.
        let (root, count) = (&self.sites[self.root], self.sites.last().map_or(0, Site::end));
        let vertex =
            |end: usize| if (root.first..root.end()).contains(&end) { root.first } else { end };
        let free = self.sites.iter().flat_map(Site::free_arcs).map(|ends| (ends, 2.0));
        let arcs = self.arcs.iter().map(|&(column, ends)| (ends, values[column])).chain(free);
        let mut flows =
            FlowNetwork::new(count, arcs.map(|(ends, capacity)| (ends.map(vertex), capacity)));
        let mut cuts = Vec::new();
        for site in (0..self.sites.len()).filter(|&site| site != self.root) {
            if let Some(vertices) = flows.cut_below(
                0.99,
                root.first,
                &[Vertex::Short, Vertex::Tall].map(|end| self.sites[site].vertex(end)),
            ) {
                let mut inside = vec![false; count];
                vertices.into_iter().for_each(|vertex| inside[vertex] = true);
                cuts.push(Row::cover(
                    self.arcs
                        .iter()
                        .filter(|(_, [tail, head])| inside[*head] && !inside[*tail])
                        .map(|arc| arc.0),
                ));
                budget.spend(self.arcs.len())?;
            }
            budget.spend(flows.take_work())?;
        }
        Ok(cuts)
    }
}
