//! What the parts of a figure stand for.

/// What a node, a link or an area is. Later roles are drawn over earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    Relief,
    Ground,
    Region,
    Range,
    IdleDisk,
    ChosenDisk,
    Ball,
    Mast,
    MinorLink,
    Link,
    LongestLink,
    Idle,
    Listener,
    Site,
    Member,
    Placed,
    Chosen,
    Active,
    Tower,
    Center,
    Relay,
    Guarded,
    Source,
    Unguarded,
    CutOff,
}

impl Role {
    /// Its name in a legend and in an export.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Relief => "higher ground",
            Self::Ground => "ground",
            Self::Region => "region",
            Self::Range => "range",
            Self::IdleDisk => "idle disk",
            Self::ChosenDisk => "chosen disk",
            Self::Ball => "ball",
            Self::Mast => "mast",
            Self::MinorLink => "last hop",
            Self::Link => "link",
            Self::LongestLink => "longest link",
            Self::Idle => "idle",
            Self::Listener => "listener",
            Self::Site => "site",
            Self::Member => "member",
            Self::Placed => "placed point",
            Self::Chosen => "chosen",
            Self::Active => "active",
            Self::Tower => "tower",
            Self::Center => "centre",
            Self::Relay => "relay",
            Self::Guarded => "guarded point",
            Self::Source => "source",
            Self::Unguarded => "open point",
            Self::CutOff => "cut off",
        }
    }
}
