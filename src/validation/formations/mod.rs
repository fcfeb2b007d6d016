//! Suites for social groups (Hocevar), marching blocks (Salehi and Sung) and herds (Liu and Chen).

pub(crate) mod herds;
pub(crate) mod marching_blocks;
pub(crate) mod social_flows;
pub(crate) mod social_scenes;
