use geonetopt_api::Budget;
use geonetopt_graph_algos::check::{self, Defect};
use geonetopt_graph_algos::{
    BlockCutForest, Edge, Graph, biconnecting_links, relative_neighborhood_graph,
};
use petgraph::algo::connected_components;
use proptest::prelude::*;

use crate::{metrics, points};

fn sorted_blocks(graph: &Graph) -> Vec<Vec<usize>> {
    let mut blocks: Vec<_> = BlockCutForest::new(graph).blocks().map(<[usize]>::to_vec).collect();
    blocks.iter_mut().for_each(|block| block.sort_unstable());
    blocks.sort();
    blocks
}

proptest! {
    #[test]
    fn cut_vertices_match_removal(edges in prop::collection::vec([0..9_usize, 0..9_usize], 0..22)) {
        let graph = Graph::new(9, edges)?;
        let components = |graph: &Graph| connected_components(&graph.to_petgraph());
        let without = |node| Graph::new(9, graph.edges().filter(|edge| !edge.contains(&node))).unwrap();
        let expected: Vec<_> = (0..9).filter(|&node| components(&without(node)) > components(&graph) + 1).collect();

        let forest = BlockCutForest::new(&graph);
        prop_assert_eq!(&forest.cut_vertices().collect::<Vec<_>>(), &expected);
        prop_assert_eq!(forest.component_count(), components(&graph));
        for [u, v] in graph.edges() {
            prop_assert_eq!(forest.blocks().filter(|block| block.contains(&u) && block.contains(&v)).count(), 1);
        }
        if components(&graph) == 1 {
            let verdict = check::biconnected(9, &graph.edges().collect::<Vec<_>>());
            prop_assert_eq!(verdict.err(), expected.first().map(|&node| Defect::CutVertex(node)));
        }
    }

    #[test]
    fn the_neighborhood_graph_matches_its_definition(mut points in points(50), metric in metrics()) {
        let first = geonetopt_geom_core::first_copies(&points);
        let mut number = 0..;
        points.retain(|_| number.next().is_some_and(|i| first[..i].iter().filter(|&&f| f == first[i]).count() < 2));
        let length = |u: usize, v: usize| metric.length(&points[u], &points[v]);
        let inside = |[u, v]: Edge| (0..points.len()).filter(|&w| length(u, w).max(length(v, w)) < length(u, v)).count();
        let pairs = (0..points.len()).flat_map(|u| (0..u).map(move |v| [u, v]));
        let expected = Graph::new(points.len(), pairs.filter(|&edge| inside(edge) < 2))?;
        prop_assert_eq!(relative_neighborhood_graph(&points, metric)?, expected);
    }

    #[test]
    fn the_links_keep_the_blocks_at_every_range(points in points(60), metric in metrics()) {
        let n = points.len();
        let links = biconnecting_links(&points, metric, &mut Budget::unlimited())?.unwrap();
        prop_assert!(links.len() <= 2 * n);
        let pairs: Vec<(Edge, f64)> = (0..n)
            .flat_map(|u| (0..u).map(move |v| [u, v]))
            .map(|[u, v]| ([u, v], metric.length(&points[u], &points[v])))
            .collect();
        for range in links.iter().flat_map(|link| [link.length, link.length.next_down()]).chain([f64::MAX]) {
            let all = Graph::new(n, pairs.iter().filter(|pair| pair.1 <= range).map(|pair| pair.0))?;
            let few = Graph::new(n, links.iter().filter(|link| link.length <= range).map(|link| link.ends))?;
            prop_assert_eq!(sorted_blocks(&few), sorted_blocks(&all));
        }
    }
}

#[test]
fn checks_name_the_defect() {
    assert_eq!(check::connected(3, &[[0, 1], [1, 3]]), Err(Defect::BadEdge(1)));
    assert_eq!(check::connected(3, &[[0, 0]]), Err(Defect::BadEdge(0)));
    assert_eq!(check::connected(3, &[[0, 1]]), Err(Defect::Disconnected(2)));
    assert_eq!(check::spanning_tree(2, &[[0, 1], [1, 0]]), Err(Defect::Cycle(1)));
    assert_eq!(check::biconnected(2, &[[0, 1]]), Ok(()));
    assert_eq!(check::biconnected(0, &[]), Ok(()));
    assert_eq!(
        Graph::new(2, [(0, 1), (2, 0)]).unwrap_err().to_string(),
        "edges[1]: index 2 is out of range for 2 items"
    );
}
