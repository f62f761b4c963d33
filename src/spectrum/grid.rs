//! The flexible grid: how many slots a tree needs for its bit rate and its reach.

use serde::Serialize;

use crate::limits;

/// A modulation format.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Modulation {
    pub name: String,
    /// Gb/s for each GHz.
    pub bits: f64,
    /// In km; infinite if there is no limit.
    pub reach: f64,
}

/// Lengths that add up to exactly the reach must not miss it by rounding.
#[inline]
fn is_within(km: f64, reach: f64) -> bool {
    reach * (1.0 + 1e-12) >= km
}

/// What turns bit rates into slots.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Grid {
    /// In GHz.
    pub slot_width: f64,
    /// Slots added to each block.
    pub guard: usize,
    /// The most efficient first.
    pub modulations: Vec<Modulation>,
}

impl Grid {
    /// The width of a block for `bitrate`, with its guard.
    #[inline]
    pub fn slots_for(&self, bitrate: u32, format: &Modulation) -> usize {
        let exact = f64::from(bitrate) / (self.slot_width * format.bits);
        // One slot beyond the limit is as good as any number: it fits nowhere.
        let exact = exact.min(limits::WAVELENGTHS as f64 + 1.0);
        (exact * (1.0 - 1e-12)) as usize + 1 + self.guard
    }
}

/// The slots that one tree holds on each of its fibers.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Block<'a> {
    /// The number of adjacent slots, with any guard.
    pub slots: usize,
    /// The longest path in km for which this block will do.
    pub reach: f64,
    /// The format's name, where the request has a bit rate.
    pub modulation: Option<&'a str>,
    /// The format's place among those of the grid.
    pub(crate) format: usize,
}

impl Block<'_> {
    /// Whether this block will do for a path of `km`.
    #[inline]
    pub(crate) fn reaches(&self, km: f64) -> bool {
        is_within(km, self.reach)
    }
}

/// What each tree of a request must carry: a bit rate, or a given number of slots.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bandwidth<'a> {
    /// In Gb/s if there is a grid, and otherwise in slots.
    pub(crate) amount: u32,
    pub(crate) grid: Option<&'a Grid>,
}

impl<'a> Bandwidth<'a> {
    /// Every request on a fixed grid.
    pub(crate) const WAVELENGTH: Self = Self {
        amount: 1,
        grid: None,
    };

    /// In Gb/s; `None` where the request's width is given as it is.
    pub fn bitrate(self) -> Option<u32> {
        self.grid.map(|_| self.amount)
    }

    /// The block for a path of `km`, if a format reaches that far. For a tree, ask
    /// [`Query::needs`](crate::Query::needs).
    #[inline]
    pub fn block(self, km: f64) -> Option<Block<'a>> {
        let Some(grid) = self.grid else {
            return Some(Block {
                slots: self.amount as usize,
                reach: f64::INFINITY,
                modulation: None,
                format: 0,
            });
        };
        let mut formats = grid.modulations.iter().enumerate();
        let (number, format) = formats.find(|(_, format)| is_within(km, format.reach))?;
        Some(Block {
            slots: grid.slots_for(self.amount, format),
            reach: format.reach,
            modulation: Some(&format.name),
            format: number,
        })
    }

    /// The blocks that trees of this request can have, from the shortest reach to the longest.
    pub fn blocks(self) -> impl Iterator<Item = Block<'a>> {
        std::iter::successors(self.block(0.0), move |shorter| {
            let beyond = shorter.reach * (1.0 + 1e-9);
            self.block(beyond).filter(|_| beyond.is_finite())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tree_takes_the_most_efficient_format_that_reaches() {
        let format = |name: &str, bits, reach| Modulation {
            name: name.to_owned(),
            bits,
            reach,
        };
        let grid = Grid {
            slot_width: 12.5,
            guard: 1,
            modulations: vec![format("16QAM", 4.0, 625.0), format("8QAM", 3.0, 1250.0)],
        };
        let at = |amount, km| {
            Bandwidth {
                amount,
                grid: Some(&grid),
            }
            .block(km)
            .map(|block| (block.slots, block.modulation.unwrap()))
        };
        assert_eq!(at(100, 625.0), Some((3, "16QAM")));
        assert_eq!(at(101, 0.0), Some((4, "16QAM")));
        assert_eq!(at(75, 625.1), Some((3, "8QAM")));
        assert_eq!(at(75, 1251.0), None);
        let reaches: Vec<f64> = Bandwidth {
            amount: 1,
            grid: Some(&grid),
        }
        .blocks()
        .map(|block| block.reach)
        .collect();
        assert_eq!(reaches, [625.0, 1250.0]);
        assert_eq!(Bandwidth::WAVELENGTH.blocks().count(), 1);
    }
}
