//! What a link must clear besides the ground.

use geonetopt_api::InputError;
use geonetopt_geom_core::EARTH_RADIUS;
use serde::{Deserialize, Serialize};

use super::elevation::check_between;

/// The speed of light in metres a second.
const LIGHT: f64 = 299_792_458.0;

/// The shape of the earth, as a ray sees it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Earth {
    /// No curvature.
    Flat,
    /// A sphere of k times the earth's radius R, which bulges by d₁ d₂ / (2 k R) at distances d₁ and d₂
    /// from a link's ends. The default is 4/3, for the standard atmosphere.
    KFactor(f64),
}

impl Default for Earth {
    fn default() -> Self {
        Self::KFactor(4.0 / 3.0)
    }
}

/// The room that a radio link needs below its line: a share of √(λ d₁ d₂ / (d₁ + d₂)), the radius of the
/// first Fresnel zone.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fresnel {
    /// The frequency in hertz, from 1 MHz up.
    pub frequency: f64,
    /// The share that must be clear, up to 10. The usual one is 0.6.
    pub share: f64,
}

impl Fresnel {
    /// The radius of the whole first zone, at this share of a link's way.
    pub(super) fn radius(self, length: f64, share: f64) -> f64 {
        (LIGHT / self.frequency * (length * share * (1.0 - share))).sqrt()
    }
}

/// Trees or buildings of one height, on all ground but a clearing around a link's ends. A link that is
/// shorter than two clearings has them at its middle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Clutter {
    /// Their height above the ground.
    pub height: f64,
    /// The radius of a clearing.
    pub clearance: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Radio {
    pub earth: Earth,
    pub fresnel: Option<Fresnel>,
    pub clutter: Clutter,
}

impl Radio {
    pub(super) fn checked(self) -> Result<Self, InputError> {
        let check = |field, value, least, most| {
            check_between(value, least, most).map_err(|fault| fault.at(field))
        };
        if let Earth::KFactor(factor) = self.earth {
            check("earth.k_factor", factor, 0.01, 1e6)?;
        }
        if let Some(Fresnel { frequency, share }) = self.fresnel {
            check("fresnel.frequency", frequency, 1e6, 1e16)?;
            check("fresnel.share", share, 0.0, 10.0)?;
        }
        check("clutter.height", self.clutter.height, 0.0, 1e6)?;
        check("clutter.clearance", self.clutter.clearance, 0.0, 1e9)?;
        Ok(self)
    }

    /// The shares of a link's way between which clutter stands.
    pub(super) fn cluttered(&self, length: f64) -> [f64; 2] {
        let share = if 2.0 * self.clutter.clearance < length {
            self.clutter.clearance / length
        } else {
            0.5
        };
        [share, 1.0 - share]
    }

    /// How far above the ground a link must pass, at this share of its way.
    pub(super) fn headroom(&self, length: f64, share: f64) -> f64 {
        let zone = self.fresnel.map_or(0.0, |zone| zone.share * zone.radius(length, share));
        self.bulge(length, share) + zone + self.clutter_height(length, share)
    }

    /// How far the earth rises above the chord between a link's ends, at this share of its way.
    pub(super) fn bulge(&self, length: f64, share: f64) -> f64 {
        let spread = length * share * (1.0 - share);
        match self.earth {
            Earth::Flat => 0.0,
            Earth::KFactor(factor) => length * spread / (2.0 * factor * EARTH_RADIUS),
        }
    }

    /// The height of the clutter at this share of a link's way.
    pub(super) fn clutter_height(&self, length: f64, share: f64) -> f64 {
        let [from, to] = self.cluttered(length);
        if (from..=to).contains(&share) { self.clutter.height } else { 0.0 }
    }
}
