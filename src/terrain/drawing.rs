//! What is drawn now: a selection's patches, as far as they are ready.
//!
//! The leaves of the selection are always what is drawn, so there are never holes. A leaf that is not
//! ready shows its part of the nearest ancestor that is, without holding back its siblings.

use std::ops::Range;

use super::fades::{Fades, Shown};
use super::mesh::{Line, PatchMesh};
use super::residency::{Key, Residency};
use super::select::{Look, Node, Selection};
use super::skirts;
use crate::geo::{LatLng, PatchId};
use crate::stream::Pool;

/// A stride is used once its error is this part of the allowed error, and is blended toward from the
/// whole of it.
const STRIDE_SWITCH_RATIO: f64 = 0.875;
const COARSEST_STRIDE: usize = PatchMesh::STRIDES[PatchMesh::STRIDES.len() - 1];

/// A patch's look, with the stride at which its mesh is read.
#[derive(Clone, Debug)]
pub(crate) struct Surface {
    pub look: Look,
    pub stride: usize,
}

impl Surface {
    fn height_m(&self, patch: PatchId, uv: [f64; 2]) -> f32 {
        self.look.mesh.height_m(patch.within(self.look.patch).outer(uv), self.stride)
    }

    /// The stride at which `patch`, this one or a descendant, has a vertex at each of this one's.
    fn stride_for(&self, patch: PatchId) -> usize {
        let depth = patch.column_level() - self.look.patch.column_level();
        (self.stride << depth).min(COARSEST_STRIDE)
    }

    fn is_resident(&self, residency: &Residency) -> bool {
        let Look { patch, mesh_slot, surf, mask, elev, .. } = self.look;
        let holds = |key, slot| residency.get(key).is_some_and(|entry| entry.slot == Some(slot));
        let tiles = [(Pool::Surf, surf), (Pool::Mask, mask), (Pool::Elev, elev)];
        holds(Key::Mesh(patch), mesh_slot)
            && tiles.into_iter().all(|(pool, tile)| {
                tile.is_none_or(|tile| holds(Key::Tile(pool, tile.tile), tile.slot))
            })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct DrawnPatch {
    pub id: PatchId,
    /// Its own surface, or the ancestor's that stands in.
    pub to: Surface,
    /// The surface that it is blending from: an ancestor's, or its own at the next coarser stride.
    pub from: Surface,
    /// 0 is `from` and 1 is `to`.
    pub weight: f32,
    /// The stride of its own vertices.
    pub stride: usize,
    /// How far its skirt must reach down to meet its neighbours.
    pub skirt_m: f32,
    pub sag_m: f32,
    /// Nearer patches have less.
    pub nearness: f32,
    /// Patches out of sight are kept for height queries.
    pub is_visible: bool,
}

impl DrawnPatch {
    pub fn height_m(&self, uv: [f64; 2]) -> f32 {
        let to = self.to.height_m(self.id, uv);
        if self.weight == 1.0 {
            to
        } else {
            to + (self.from.height_m(self.id, uv) - to) * (1.0 - self.weight)
        }
    }

    /// Adds `sign` times the heights along a line to `out`.
    pub(super) fn add_profile(&self, line: Line, sign: f32, out: &mut [f32]) {
        let parts = [(&self.to, self.weight), (&self.from, 1.0 - self.weight)];
        for (Surface { look, stride }, weight) in parts.into_iter().filter(|part| part.1 > 0.0) {
            let rect = self.id.within(look.patch);
            let (start, step) = (rect.outer(line.start), line.step * rect.size[line.axis]);
            look.mesh.add_profile(Line { start, step, ..line }, *stride, sign * weight, out);
        }
    }
}

#[derive(Clone, Debug)]
struct Cell {
    id: PatchId,
    children: Range<usize>,
    patch: Option<usize>,
}

#[derive(Debug, Default)]
pub(crate) struct Drawing {
    /// Together they cover the planet exactly once, as soon as the roots are in.
    pub patches: Vec<DrawnPatch>,
    /// Visible ground for which not even a root is ready.
    pub holes: usize,
    /// Visible patches for which an ancestor stands in, because their own tiles or mesh are not ready.
    pub stand_ins: usize,
    pub is_blending: bool,
    /// The tree over `patches`; the first two are the roots.
    cells: Vec<Cell>,
}

/// What a patch inherits from those above it.
#[derive(Clone, Copy, Default)]
struct Above<'a> {
    surface: Option<&'a Surface>,
    /// The topmost blend under way: from what, and how far on.
    blend: Option<(&'a Surface, f32)>,
    /// That blend began before this drawing, so nothing new may join it.
    is_closed: bool,
}

struct Builder<'a> {
    selection: &'a Selection,
    residency: &'a Residency,
    fades: &'a mut Fades,
    step: f32,
    drawing: Drawing,
}

impl Drawing {
    /// `step` is the part of a blend that has passed since the last drawing with these `fades`.
    pub(super) fn new(
        selection: &Selection,
        residency: &Residency,
        fades: &mut Fades,
        step: f32,
    ) -> Self {
        let cells = selection.nodes.iter().map(|node| Cell {
            id: node.id,
            children: node.children.clone(),
            patch: None,
        });
        let drawing = Self { cells: cells.collect(), ..Self::default() };
        let mut builder = Builder { selection, residency, fades, step, drawing };
        for root in 0..2 {
            builder.visit(root, Above::default());
        }
        builder.fades.turn();
        let mut drawing = builder.drawing;
        skirts::measure(&mut drawing);
        drawing
    }

    /// The index of the patch at a place on the whole map.
    pub fn locate(&self, [u, v]: [f64; 2]) -> Option<usize> {
        let mut cell = self.cells.get(usize::from(u >= 0.5))?;
        while !cell.children.is_empty() {
            let [east, south] =
                cell.id.map_rect().inner([u, v]).map(|fraction| usize::from(fraction >= 0.5));
            let child = if cell.children.len() == 2 { south } else { 2 * south + east };
            cell = &self.cells[cell.children.start + child];
        }
        cell.patch
    }

    /// The height of the ground as it is drawn, or as it would be if the camera turned that way.
    pub fn height_m(&self, point: LatLng) -> Option<f64> {
        let place = point.map_uv();
        let patch = &self.patches[self.locate(place)?];
        Some(patch.height_m(patch.id.map_rect().inner(place)).into())
    }

    /// A height that no drawn ground is above.
    pub fn ceiling_m(&self) -> f64 {
        let surfaces = self.patches.iter().flat_map(|patch| [&patch.to, &patch.from]);
        surfaces.map(|surface| surface.look.mesh.shape.heights().high_m).fold(0.0, f32::max).into()
    }

    pub fn visible(&self) -> impl Iterator<Item = &DrawnPatch> {
        self.patches.iter().filter(|patch| patch.is_visible)
    }
}

impl Builder<'_> {
    fn visit(&mut self, index: usize, above: Above) {
        let node = &self.selection.nodes[index];
        let was_shown = self.fades.last(node.id).is_some_and(|shown| shown.surface.is_some());
        let look = node.look.as_ref().filter(|_| was_shown || !above.is_closed);
        let (own, stride_weight) = look.map(|look| choose_stride(node, look)).unzip();
        let mut progress = 0.0;
        let mut below = above;
        if let Some(own) = &own {
            let parent = node.parent.map(|parent| self.selection.nodes[parent].id);
            progress = if above.blend.is_some() {
                1.0
            } else {
                self.fades.advance(node.id, parent, self.step)
            };
            if let Some(from) = above.surface.filter(|_| progress < 1.0 && node.is_visible) {
                (below.blend, below.is_closed) = (Some((from, progress)), was_shown);
                self.drawing.is_blending = true;
            }
            below.surface = Some(own);
        }
        let mut is_split = !node.children.is_empty();
        if is_split {
            node.children.clone().for_each(|child| self.visit(child, below));
        } else if let Some(surface) = below.surface {
            self.drawing.stand_ins += usize::from(node.is_visible && node.look.is_none());
            is_split =
                own.is_some() && below.blend.is_none() && self.fade_out_children(index, surface);
            if !is_split {
                let coarser = stride_weight.filter(|&weight| weight < 1.0).map(|weight| {
                    (Surface { stride: 2 * surface.stride, ..surface.clone() }, weight)
                });
                let blend =
                    below.blend.or(coarser.as_ref().map(|(surface, weight)| (surface, *weight)));
                self.draw(index, node, surface, blend);
            }
        } else {
            self.drawing.holes += usize::from(node.is_visible);
        }
        if node.is_visible {
            self.fades.record(node.id, Shown { surface: own, progress, is_split });
        }
    }

    /// Keeps drawing the children of a patch that is no longer split, until they look like it.
    fn fade_out_children(&mut self, index: usize, parent: &Surface) -> bool {
        let node = &self.selection.nodes[index];
        if !node.is_visible || !self.fades.last(node.id).is_some_and(|shown| shown.is_split) {
            return false;
        }
        let (halves, quarters) = (node.id.halves(), node.id.quarters());
        let children = if halves.iter().any(|&half| self.fades.last(half).is_some()) {
            &halves[..]
        } else {
            &quarters
        };
        let fading = |&child: &PatchId| {
            let shown = self.fades.last(child).filter(|shown| shown.progress > self.step)?;
            Some((
                shown.surface.clone().filter(|surface| surface.is_resident(self.residency))?,
                shown.progress - self.step,
            ))
        };
        let fading: Vec<_> = children.iter().map(fading).collect();
        if fading.iter().all(Option::is_none) {
            return false;
        }
        let first = self.drawing.cells.len();
        self.drawing.cells[index].children = first..first + children.len();
        self.drawing.is_blending = true;
        for (&id, fading) in children.iter().zip(fading) {
            self.drawing.cells.push(Cell { id, children: 0..0, patch: None });
            let (surface, progress) = fading.unzip();
            self.draw(
                self.drawing.cells.len() - 1,
                node,
                surface.as_ref().unwrap_or(parent),
                progress.map(|progress| (parent, progress)),
            );
            self.fades
                .record(id, Shown { surface, progress: progress.unwrap_or(0.0), is_split: false });
        }
        true
    }

    /// Makes a leaf of the cell, which is `node` or one of its children.
    fn draw(&mut self, cell: usize, node: &Node, to: &Surface, blend: Option<(&Surface, f32)>) {
        let id = self.drawing.cells[cell].id;
        let (from, weight) = blend.unwrap_or((to, 1.0));
        let is_round_enough = |&stride: &usize| node.error_ratio(0.0, stride) <= 1.0;
        let roundest = PatchMesh::STRIDES.into_iter().rfind(is_round_enough).unwrap_or(1);
        let stride = to.stride_for(id).min(from.stride_for(id)).min(roundest);
        // The patch's own bounds are tighter than those with which it was selected.
        let heights = to.look.mesh.shape.heights().union(from.look.mesh.shape.heights());
        let is_visible =
            node.is_visible && self.selection.sight.sees(&node.id.bounds(), node.nearest, heights);
        self.drawing.cells[cell].patch = Some(self.drawing.patches.len());
        self.drawing.patches.push(DrawnPatch {
            id,
            to: to.clone(),
            from: from.clone(),
            weight,
            stride,
            skirt_m: 0.0,
            sag_m: (node.sag_m * (stride * stride) as f64) as f32,
            nearness: node.tolerance_m as f32,
            is_visible,
        });
    }
}

/// The coarsest stride that is within the allowed error, and how much of it remains in a blend toward
/// the next.
fn choose_stride(node: &Node, look: &Look) -> (Surface, f32) {
    let mut surface = Surface { look: look.clone(), stride: 1 };
    for (stride, error_m) in
        PatchMesh::STRIDES.into_iter().zip(look.mesh.shape.height_error_m).skip(1)
    {
        let ratio = node.error_ratio(error_m, stride);
        if ratio > STRIDE_SWITCH_RATIO {
            return (
                surface,
                ((ratio - STRIDE_SWITCH_RATIO) / (1.0 - STRIDE_SWITCH_RATIO)).min(1.0) as f32,
            );
        }
        surface.stride = stride;
    }
    (surface, 1.0)
}
