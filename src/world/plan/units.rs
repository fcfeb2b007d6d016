//! The units in which a plan is drawn.
#![cfg_attr(not(feature = "scenario"), allow(dead_code, reason = "only scenarios have units"))]

use glam::DVec2;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "scenario", derive(serde::Deserialize))]
pub(crate) enum Units {
    #[default]
    #[cfg_attr(feature = "scenario", serde(rename = "m"))]
    Metres,
    #[cfg_attr(feature = "scenario", serde(rename = "cm"))]
    Centimetres,
    #[cfg_attr(feature = "scenario", serde(rename = "mm"))]
    Millimetres,
    #[cfg_attr(feature = "scenario", serde(rename = "in"))]
    Inches,
    #[cfg_attr(feature = "scenario", serde(rename = "ft"))]
    Feet,
}

impl Units {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Metres => "m",
            Self::Centimetres => "cm",
            Self::Millimetres => "mm",
            Self::Inches => "in",
            Self::Feet => "ft",
        }
    }

    fn nanometres(self) -> f64 {
        match self {
            Self::Metres => 1e9,
            Self::Centimetres => 1e7,
            Self::Millimetres => 1e6,
            Self::Inches => 25.4e6,
            Self::Feet => 304.8e6,
        }
    }

    /// Rounds to whole nanometres, so that 12.3 cm is the very same `f64` as 0.123 m.
    pub fn to_metres(self, length: f64) -> f64 {
        if self == Self::Metres { length } else { (length * self.nanometres()).round() / 1e9 }
    }

    /// `metres` as the drawing has it, to three decimals, for a message.
    fn as_drawn(self, metres: f64) -> f64 {
        // Adding zero turns -0 into 0.
        (metres * 1e12 / self.nanometres()).round() / 1e3 + 0.0
    }

    pub fn show_length(self, metres: f64) -> String {
        format!("{} {}", self.as_drawn(metres), self.symbol())
    }

    pub fn show_point(self, at: DVec2) -> String {
        format!("({}, {})", self.as_drawn(at.x), self.as_drawn(at.y))
    }
}

#[cfg(test)]
mod tests {
    use super::Units::*;

    #[test]
    fn a_length_becomes_the_number_that_one_would_write_in_metres() {
        let metres = [(Centimetres, 12.3), (Millimetres, 7.0), (Inches, 36.0), (Feet, 3.0)];
        assert_eq!(metres.map(|(units, it)| units.to_metres(it)), [0.123, 0.007, 0.9144, 0.9144]);
    }
}
