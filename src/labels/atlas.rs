//! One picture that holds every glyph and symbol in use, and the rectangles that copy them from it.
//!
//! Each is drawn at its exact size and copied texel for texel, which is sharper than a distance field
//! at the sizes of a map's lettering.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::{IVec2, Vec2, Vec3};
use rustc_hash::FxHashMap;

use super::font::Strike;
use super::kind::Symbol;
use super::layout::{Layout, Shown};
use super::sprite::{Coverage, Sprite};
use crate::formats::legend::Shape;

const FIRST_SIDE_PX: usize = 512;
/// The most that every device allows.
const LARGEST_SIDE_PX: usize = 2048;
/// Sizes are rounded to this part of a pixel.
const SIZE_STEPS: f32 = 4.0;
/// Letters smaller than this are drawn at each of `PHASES` places within a pixel, to keep them evenly spaced.
const SMALL_EM_PX: f32 = 24.0;
const PHASES: i32 = 3;

/// Mirrors the inputs of `place_sprite` in `labels.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(crate) struct Quad {
    corner_px: [i32; 2],
    /// The corner and the size.
    texels: [u16; 4],
    colour: [u8; 4],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Glyph { id: u32, size: u32, phase: i32 },
    Symbol { shape: Shape, is_filled: bool, size: u32 },
}

#[derive(Clone, Copy)]
struct Slot {
    corner: IVec2,
    texels: [u16; 4],
}

#[derive(Default)]
pub(crate) struct Atlas {
    pub side_px: usize,
    /// Ink and halo, in rows.
    pub texels: Vec<[u8; 2]>,
    /// Those written since this was last taken.
    pub changed_rows: Option<Range<usize>>,
    /// By the bits of the scale too, on which the halo depends. None for a blank.
    slots: FxHashMap<(Key, u32), Option<Slot>>,
    strikes: FxHashMap<u32, Strike>,
    /// Where the next sprite goes, and the first row under the shelf that it is on.
    cursor: [usize; 2],
    shelf_end: usize,
    is_full: bool,
}

impl Atlas {
    /// The quads that draw a layout. Those from earlier calls may no longer fit the atlas.
    pub fn set(&mut self, layout: &Layout) -> Vec<Quad> {
        let mut is_fresh = false;
        loop {
            let mut quads = Vec::new();
            if self.side_px > 0 {
                let scale = layout.view.scale_factor as f32;
                layout.visible().for_each(|label| self.set_label(label, scale, &mut quads));
                if !self.is_full || is_fresh && self.side_px == LARGEST_SIDE_PX {
                    return quads;
                }
            }
            // What fills it may be left from other views, so it grows only if this one needs it.
            let side_px = (self.side_px << usize::from(is_fresh)).max(FIRST_SIDE_PX);
            *self = Self { side_px, texels: vec![[0; 2]; side_px * side_px], ..Self::default() };
            is_fresh = true;
        }
    }

    fn set_label(&mut self, label: &Shown, scale: f32, quads: &mut Vec<Quad>) {
        let alpha = (255.0 * label.opacity).round() as u8;
        let mut put = |slot: Option<Slot>, origin: IVec2, [red, green, blue]: [u8; 3]| {
            quads.extend(slot.map(|Slot { corner, texels }| Quad {
                corner_px: (origin + corner).into(),
                texels,
                colour: [red, green, blue, alpha],
            }));
        };
        // The whole label moves by whole pixels, so that no part of it shivers against another.
        let anchor = (label.anchor_pt * scale).floor().as_ivec2();
        if let Some(symbol) = label.symbol {
            put(self.symbol(symbol, scale), anchor, label.colour);
        }
        let pale = pale(label.colour);
        for (line, start_pt) in label.lines() {
            let start = anchor + (start_pt * scale + 0.5).round().as_ivec2();
            let size = (line.size_pt * scale * SIZE_STEPS).round();
            let em_px = size / SIZE_STEPS;
            let phase_step = if em_px < SMALL_EM_PX { 1 } else { PHASES };
            for &(id, origin_em) in &line.run().glyphs {
                let Vec2 { x, y } = origin_em * em_px;
                let x = (x * (PHASES / phase_step) as f32).round() as i32 * phase_step;
                let slot = self.glyph(id, size as u32, x.rem_euclid(PHASES), scale);
                put(slot, start + IVec2::new(x.div_euclid(PHASES), y.round() as i32), pale);
            }
        }
    }

    fn symbol(&mut self, symbol: Symbol, scale: f32) -> Option<Slot> {
        let size = (symbol.radius_pt * SIZE_STEPS).round();
        let key =
            Key::Symbol { shape: symbol.shape, is_filled: symbol.is_filled, size: size as u32 };
        let symbol = Symbol { radius_pt: size / SIZE_STEPS, ..symbol };
        self.slot(key, scale, |_| Some(Coverage::of_symbol(symbol, scale)))
    }

    fn glyph(&mut self, id: u32, size: u32, phase: i32, scale: f32) -> Option<Slot> {
        self.slot(Key::Glyph { id, size, phase }, scale, |atlas| {
            let strike = atlas.strikes.entry(size);
            let strike = strike.or_insert_with(|| Strike::new(size as f32 / SIZE_STEPS));
            strike.draw(id, phase as f32 / PHASES as f32)
        })
    }

    fn slot(
        &mut self,
        key: Key,
        scale: f32,
        draw: impl FnOnce(&mut Self) -> Option<Coverage>,
    ) -> Option<Slot> {
        let key = (key, scale.to_bits());
        match self.slots.get(&key) {
            Some(&slot) => slot,
            None if self.is_full => None,
            None => {
                let slot = draw(self).and_then(|ink| self.store(&ink.with_halo(scale)));
                *self.slots.entry(key).or_insert(slot)
            }
        }
    }

    fn store(&mut self, sprite: &Sprite) -> Option<Slot> {
        let [width, height] = sprite.size.to_array().map(|side| side as usize);
        if self.cursor[0] + width > self.side_px {
            self.cursor = [0, self.shelf_end];
        }
        let [x, y] = self.cursor;
        self.is_full = x + width > self.side_px || y + height > self.side_px;
        if self.is_full {
            return None;
        }
        for (row, texels) in (y..).zip(sprite.texels.chunks_exact(width)) {
            self.texels[row * self.side_px + x..][..width].copy_from_slice(texels);
        }
        self.cursor[0] += width;
        self.shelf_end = self.shelf_end.max(y + height);
        self.changed_rows =
            Some(self.changed_rows.take().map_or(y, |rows| rows.start)..self.shelf_end);
        Some(Slot { corner: sprite.corner, texels: [x, y, width, height].map(|it| it as u16) })
    }
}

/// Text is nearer to white than its symbol, so that a deep red or blue reads on the halo too.
fn pale(colour: [u8; 3]) -> [u8; 3] {
    const LEAST_PALLOR: f32 = 0.35;
    const LEAST_LUMA: f32 = 0.8;
    let parts = Vec3::from(colour.map(f32::from)) / 255.0;
    let darkness = 1.0 - parts.dot(Vec3::new(0.2126, 0.7152, 0.0722));
    let pallor = LEAST_PALLOR.max(1.0 - (1.0 - LEAST_LUMA) / darkness.max(1e-3));
    (parts.lerp(Vec3::ONE, pallor) * 255.0).round().to_array().map(|part| part as u8)
}
