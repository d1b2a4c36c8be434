//! The stored form of a proof.

use geonetopt_api::proof;
use geonetopt_api::skeleton::Extent;
use geonetopt_geom_core::Point;
use geonetopt_graph_algos::Edge;
use serde::{Deserialize, Serialize};

use super::reach::Reach;
use crate::cells::{Divides, Division};

/// A tree of cases that shows how much range every placement needs.
///
/// A *link* is a pair of regions. It is *in range* in a placement if its points are no farther apart than the range
/// which that placement needs. A case says of some links whether they are in range, and of some regions where their
/// points are.
///
/// | Field | Meaning |
/// |---|---|
/// | `"groups"` | Lists of regions, numbered from 0. All other regions make one more group. The proof looks only at links between groups, so it is as local as the bottleneck |
/// | `"range"` | Only links that can be shorter than this are looked at |
/// | `"lemmas"` | Each has `"links"`, and `"steps"` that bound the placements in which all of those are in range. It may use earlier lemmas. An error counts its steps from 0 |
/// | `"steps"` | The cases of all placements, depth first. Each step is `{"split": …}` or `{"leaf": …}` |
///
/// | Split | Its parts |
/// |---|---|
/// | `{"link": [3, 5]}` | The link is out of range; or in range |
/// | `{"cell": …}` | Where a region's point is, as in the [worst case](crate::worst_case::Proof) |
///
/// | Leaf | Its bound |
/// |---|---|
/// | `{"side": [0, 2]}` | Some link in range leaves these groups. So the bound is the least distance between the regions of such a link that the case does not put out of range, or `"range"` if that is less. A link to a fixed point does not count if another point of that group is at least as near to all of the other region, whose group comes first |
/// | `{"forces": [[[3, 5], [0.6, -0.8]]]}` | Links in range, each with a vector. The sum of the vectors' products with the links is at least its least value over the cells of the case, and at most the range times the sum of the vectors' lengths |
/// | `{"lemma": 4}` | That of this lemma, whose links the case has in range |
/// | `{"ring": {"center": [0, 0], "radii": [1, 7]}}` | A path must cross this ring. If only k regions reach into it, an edge is at least its width over k + 1 |
/// | `{"reach": {"range": 2, "terminals": [0, 2], "memory": [[], [0], []]}}` | This range, as no tree of such links joins the two to nine terminals. The checker grows all trees toward the first terminal, with a polygon around the places that each can reach. A tree does not return to a region while it remembers it, and at each region it remembers only those in that region's list, of up to 24 |
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Proof {
    pub(crate) groups: Vec<Vec<usize>>,
    pub(crate) range: f64,
    pub(crate) lemmas: Vec<Lemma>,
    pub(crate) steps: Steps,
}

impl Proof {
    /// The proof that needs no cases.
    pub(crate) fn of_leaf(leaf: Leaf) -> Self {
        let steps = Steps { steps: vec![proof::ProofStep::Leaf(leaf)] };
        Self { groups: Vec::new(), range: 0.0, lemmas: Vec::new(), steps }
    }
}

pub(crate) type Steps = proof::Proof<Split, Leaf>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Lemma {
    pub links: Vec<Edge>,
    pub steps: Steps,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Split {
    Link(Edge),
    Cell(Division),
}

impl Divides for Split {
    fn division(&self) -> Option<&Division> {
        if let Self::Cell(division) = self { Some(division) } else { None }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Leaf {
    Side(Vec<usize>),
    Forces(Vec<(Edge, [f64; 2])>),
    Lemma(usize),
    Ring { center: Point, radii: [f64; 2] },
    Reach(Reach),
}

impl Extent for Leaf {
    fn numbers(&self) -> usize {
        match self {
            Self::Side(groups) => groups.len(),
            Self::Forces(forces) => 4 * forces.len(),
            Self::Lemma(_) => 1,
            Self::Ring { .. } => 4,
            Self::Reach(reach) => reach.memory.iter().map(|list| 1 + list.len()).sum(),
        }
    }
}
