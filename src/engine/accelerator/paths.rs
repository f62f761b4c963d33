//! Unicast on a small network, with blocks of slots or several paths: the first path that has room, and
//! its lowest block.

use fearless_simd::Simd;

use super::path_table::{END, PathTable};
use super::place::Placer;
use super::windows::{self, Mask, SlotAddress, Slots, WIDEST, Windows};
use crate::engine::model::Model;
use crate::error::Result;
use crate::spectrum::{Spectrum, Strand, Wavelength};
use crate::stats::tally::Tally;
use crate::traffic::{Arrival, Batch};

pub const MOST_PARTS: usize = 8;
/// The most bit rates times formats that widths are listed for.
const MOST_WIDTHS: usize = 1 << 16;
/// The width where no format reaches.
const TOO_WIDE: u8 = u8::MAX;

/// The width of each block that a model can ask for.
pub struct Widths {
    /// By format, and then by bit rate or width. A last row is for paths that no format serves.
    table: Vec<u8>,
    row: usize,
    widest: usize,
    /// The number of vectors in a fiber's mask.
    pub parts: usize,
}

impl Widths {
    /// `None` if blocks are too wide, or slots or bit rates too many.
    pub fn of(model: &Model) -> Option<Self> {
        let highest = model.elastic.as_ref().map_or(1, |elastic| elastic.widest);
        let row = highest as usize + 1;
        let formats = model.grid().map_or(1, |grid| grid.modulations.len());
        if row * formats > MOST_WIDTHS {
            return None;
        }
        let width = |at: usize| match model.grid() {
            Some(grid) => grid.slots_for((at % row) as u32, &grid.modulations[at / row]),
            None => at,
        };
        let widths = (0..row * formats).map(width);
        let widest = widths.clone().max().filter(|&widest| widest <= WIDEST)?;
        let parts = windows::parts_for(model.spectrum.wavelengths().len(), widest);
        let mut table: Vec<u8> = widths.map(|width| width as u8).collect();
        table.resize(table.len() + row, TOO_WIDE);
        (parts <= MOST_PARTS).then_some(Self {
            table,
            row,
            widest,
            parts,
        })
    }

    /// The block that a request needs on a path, wherever it may start.
    #[inline(always)]
    fn block_on(&self, table: &PathTable, path: u32, arrival: &Arrival) -> HeldBlock {
        let format = usize::from(table.paths[path as usize].format);
        HeldBlock {
            path,
            first: SlotAddress::default(),
            width: self.table[format * self.row + arrival.amount as usize],
        }
    }
}

/// A block on a path.
#[derive(Clone, Copy, Default)]
pub struct HeldBlock {
    path: u32,
    first: SlotAddress,
    width: u8,
}

/// First-fit without conversion, on masks of at most `PARTS` parts.
pub struct ByPaths<'a, const PARTS: usize> {
    model: &'a Model,
    table: &'a mut PathTable,
    widths: Widths,
    windows: Windows<PARTS>,
    /// For each request of the batch, the first block to try.
    shortest: Vec<HeldBlock>,
    /// By fiber.
    free: Vec<Mask<PARTS>>,
    /// `free` in the plain engine's form, as it was when it was last asked for.
    spectrum: Spectrum,
    /// By width, the requests accepted that are not yet in a tally.
    accepted: [u64; 256],
}

impl<'a, const PARTS: usize> ByPaths<'a, PARTS> {
    pub fn new(model: &'a Model, table: &'a mut PathTable, widths: Widths) -> Self {
        table.restart();
        let windows = Windows::new(widths.widest);
        let spectrum = model.spectrum.clone();
        let empty = |fiber| windows.first(spectrum.capacity(fiber));
        Self {
            model,
            table,
            widths,
            shortest: Vec::new(),
            free: spectrum.fibers().map(empty).collect(),
            windows,
            spectrum,
            accepted: [0; 256],
        }
    }

    /// The slots that are free on all of the path with this `number`.
    #[inline(always)]
    fn common<S: Simd>(&self, simd: S, number: u32) -> Slots<S, PARTS> {
        let path = &self.table.paths[number as usize];
        let mut common = Slots::all(simd);
        common.keep_free_on(&self.free, path.first_strand());
        if path.has_further_strands() {
            for strand in &self.table.whole_paths[number as usize].strands[1..] {
                common.keep_free_on(&self.free, strand.padded);
            }
        }
        common
    }

    /// Takes the block if it is free, and frees it if it is not.
    #[inline(always)]
    fn flip(&mut self, simd: impl Simd, held: HeldBlock) {
        let block = self.windows.block(simd, held.first, held.width);
        let path = self.table.paths[held.path as usize];
        block.flip_on(&mut self.free, path.first_strand());
        if path.has_further_strands() {
            for strand in &self.table.whole_paths[held.path as usize].strands[1..] {
                block.flip_on(&mut self.free, strand.padded);
            }
        }
    }
}

impl<const PARTS: usize> Placer for ByPaths<'_, PARTS> {
    type Held = HeldBlock;

    #[inline(always)]
    fn prepare(&mut self, batch: &Batch) -> Result<()> {
        self.shortest
            .resize(batch.arrivals.len(), HeldBlock::default());
        for (block, arrival) in self.shortest.iter_mut().zip(&batch.arrivals) {
            let path = self
                .table
                .shortest(self.model, arrival.source, arrival.first_destination());
            *block = self.widths.block_on(self.table, path, arrival);
        }
        Ok(())
    }

    #[inline(always)]
    fn place(
        &mut self,
        simd: impl Simd,
        batch: &Batch,
        index: usize,
        held: &mut HeldBlock,
    ) -> Result<u32> {
        let mut block = self.shortest[index];
        while block.path != END {
            let path = &self.table.paths[block.path as usize];
            if let Some(first) = self
                .windows
                .lowest_start(self.common(simd, block.path), block.width)
            {
                let busy = u32::from(path.fibers) * u32::from(block.width);
                block.first = first;
                self.flip(simd, block);
                *held = block;
                return Ok(busy);
            }
            let arrival = &batch.arrivals[index];
            let to = arrival.first_destination();
            let next = self.table.next(self.model, arrival.source, to, block.path);
            block = self.widths.block_on(self.table, next, arrival);
        }
        Ok(0)
    }

    #[inline(always)]
    fn book(&mut self, _index: usize, held: &HeldBlock, time: f64, tally: &mut Tally) {
        let path = &mut self.table.paths[held.path as usize];
        path.accepted += 1;
        path.slot_time += f64::from(held.width) * time;
        self.accepted[usize::from(held.width)] += 1;
        tally.service += time;
    }

    fn flush(&mut self, tally: &mut Tally) {
        let all = self.table.paths.iter_mut().zip(&self.table.whole_paths);
        for (path, whole) in all.filter(|(path, _)| path.accepted > 0) {
            let slot_time = std::mem::take(&mut path.slot_time);
            for fiber in whole.strands.iter().flat_map(Strand::fibers) {
                tally.fibers[fiber.index()] += slot_time;
            }
            let times = std::mem::take(&mut path.accepted);
            tally.shapes.record_route(whole.shape, times);
        }
        for (width, times) in (0..)
            .zip(&mut self.accepted)
            .filter(|(_, times)| **times > 0)
        {
            tally
                .shapes
                .record_wavelengths(width, std::mem::take(times));
        }
    }

    #[inline(always)]
    fn release(&mut self, simd: impl Simd, held: &HeldBlock) {
        self.flip(simd, *held);
    }

    fn strands(&self, held: &HeldBlock) -> Vec<Strand> {
        let placed = |&strand: &Strand| Strand {
            wavelength: Wavelength(self.windows.slot(held.first) as u16),
            width: held.width.into(),
            ..strand
        };
        let strands = self.table.whole_paths[held.path as usize].strands.iter();
        strands.map(placed).collect()
    }

    fn spectrum(&mut self) -> Option<&Spectrum> {
        for (plain, mask) in self.spectrum.masks_mut().zip(&self.free) {
            self.windows.unfold(mask, plain);
        }
        Some(&self.spectrum)
    }
}
