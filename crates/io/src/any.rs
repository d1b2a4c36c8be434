//! An instance whose problem is known only at run time.

use geonetopt_api::Instance;

use crate::Drawable;
use crate::json::{JsonError, read_instance};

/// Code that is generic over the problem, to be run on an [`AnyInstance`].
pub trait Visitor {
    /// What the code returns.
    type Output;

    /// The code.
    fn visit<I: Drawable>(self, instance: &I) -> Self::Output;
}

macro_rules! problems {
    ($($feature:literal, $variant:ident, $instance:ty;)*) => {
        /// An instance of any problem whose feature is enabled, as [`read_any`](crate::json::read_any)
        /// returns it.
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        #[allow(clippy::large_enum_variant, reason = "a program holds one, and matches on the instances")]
        pub enum AnyInstance {
            $(
                #[doc = concat!("See [`", stringify!($variant), "`](", stringify!($instance), ").")]
                #[cfg(feature = $feature)]
                $variant($instance),
            )*
        }

        $(
            #[cfg(feature = $feature)]
            impl From<$instance> for AnyInstance {
                fn from(instance: $instance) -> Self {
                    Self::$variant(instance)
                }
            }
        )*

        impl AnyInstance {
            /// The problems' names in stored files.
            pub const NAMES: &'static [&'static str] = &[$(#[cfg(feature = $feature)] <$instance>::NAME,)*];

            /// Runs generic code on the instance.
            pub fn visit<V: Visitor>(&self, visitor: V) -> V::Output {
                match *self {
                    $(#[cfg(feature = $feature)] Self::$variant(ref instance) => visitor.visit(instance),)*
                }
            }

            pub(crate) fn from_json(name: &str, text: &[u8]) -> Result<Self, JsonError> {
                match name {
                    $(#[cfg(feature = $feature)] <$instance>::NAME => read_instance(text).map(Self::$variant),)*
                    _ => Err(JsonError::UnknownProblem(name.to_owned())),
                }
            }
        }
    };
}

problems! {
    "broadcast", Broadcast, geonetopt_broadcast::Broadcast;
    "clustering", SumOfRadii, geonetopt_clustering::SumOfRadii;
    "connectivity", BestCaseConnectivity, geonetopt_connectivity::best_case::BestCaseConnectivity;
    "connectivity", WorstCaseConnectivity, geonetopt_connectivity::worst_case::WorstCaseConnectivity;
    "connectivity", LongestTree, geonetopt_connectivity::longest_tree::LongestTree;
    "connectivity", RelayNetwork, geonetopt_connectivity::relay_network::RelayNetwork;
    "towers", Towers, geonetopt_towers::plane::Towers;
    "towers", TerrainTowers, geonetopt_towers::terrain::TerrainTowers;
    "towers", GridTowers, geonetopt_towers::grid::GridTowers;
    "towers", GeneralTowers, geonetopt_towers::general::GeneralTowers;
    "barriers", Barrier, geonetopt_barriers::Barrier;
    "connectivity", FewestRelays, geonetopt_connectivity::fewest_relays::FewestRelays;
}
