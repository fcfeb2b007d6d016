//! The colours of pictures and of the renderer, in sRGB.

#![cfg_attr(not(feature = "output"), allow(dead_code))]

pub(crate) const SOLID: [u8; 3] = [13, 16, 23];
pub(crate) const GROUND: [u8; 3] = [28, 33, 45];
pub(crate) const WALL: [u8; 3] = [226, 232, 240];
pub(crate) const MARK: [u8; 3] = [74, 222, 128];
pub(crate) const PROXY: [u8; 3] = [239, 68, 68];
pub(crate) const SLOW: [u8; 3] = [180, 130, 70];
pub(crate) const RESISTANCE: [u8; 3] = [96, 165, 250];
pub(crate) const ALONE: [u8; 3] = [148, 163, 184];
pub(crate) const GROUPS: [[u8; 3]; 8] = [
    [251, 146, 60],
    [56, 189, 248],
    [244, 114, 182],
    [250, 204, 21],
    [45, 212, 191],
    [167, 139, 250],
    [248, 113, 113],
    [163, 230, 53],
];
