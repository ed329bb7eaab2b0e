//! Choosing the patches of a view: a pure function of the camera and of what is resident.
//!
//! The patch with the most visible error is split first, until none has too much or the view's share
//! of the memory is used up. The walk does not wait for data: it goes on down with its ancestors'
//! figures, so every level that is needed is asked for at once.

use std::collections::BinaryHeap;
use std::ops::Range;
use std::sync::Arc;

use glam::DVec3;

use super::mesh::{PatchMesh, Shape, sag_m};
use super::residency::{Entry, Key};
use super::task::Task;
use super::wants::{Lineage, Resident, Supply, Wants};
use crate::geo::{HeightRange, PatchId, Sight, TileId};
use crate::stream::{Pool, TileImage};
use crate::view::{Show, View};
use crate::world::Body;

/// Sag moves texels sideways and puts corners on the limb, which shows sooner than a wrong height.
const SAG_WEIGHT: f64 = 4.0;
/// The GPU's `f32` places a vertex to within this part of its patch's size, with a wide margin.
const ROUNDING: f64 = 1e-6;
/// Bounds the detail for a camera that is inside a patch's bounds, or under the ground.
const NEAREST_M: f64 = 0.25;
/// A sliver at a pole gets texels this much taller than wide before their height stops counting. That
/// is also about how many times more tiles a polar view can need.
const SLIVER_RATIO: f64 = 8.0;
/// Unseen finer data may stand this part of a patch's width outside its bounds...
const UNSEEN_RELIEF_OF_WIDTH: f64 = 0.125;
/// ...and at most this part of the radius, which on Earth is 9.6 km.
const UNSEEN_RELIEF_OF_RADIUS: f64 = 0.0015;
/// The rest of each pool is left for the neighbours of magnified tiles, and for shadow casters.
const PATCH_SHARE: f64 = 0.8;
/// Of a view near the ground. Room for them is made at once, because a node is large to move.
const USUAL_NODES: usize = 512;

/// Everything that a ready patch is drawn with.
#[derive(Clone, Debug)]
pub(crate) struct Look {
    pub patch: PatchId,
    pub mesh: Arc<PatchMesh>,
    pub mesh_slot: u32,
    pub surf: Option<Resident>,
    /// At the address of `surf`.
    pub mask: Option<Resident>,
    pub elev: Option<Resident>,
}

pub(super) struct Node {
    pub id: PatchId,
    pub parent: Option<usize>,
    pub children: Range<usize>,
    pub is_visible: bool,
    /// None until its mesh and tiles are all resident.
    pub look: Option<Look>,
    /// The unit vector to its nearest point.
    pub nearest: DVec3,
    /// How many metres at its nearest point make up the allowed error.
    pub tolerance_m: f64,
    /// Of its full mesh.
    pub sag_m: f64,
    heights: HeightRange,
    height_error_m: f32,
    shape: Option<Shape>,
    surf: Lineage,
    mask: Lineage,
    elev: Lineage,
}

impl Node {
    /// The geometric error at one of the mesh's strides, as a multiple of the allowed error.
    pub fn error_ratio(&self, height_error_m: f32, stride: usize) -> f64 {
        (f64::from(height_error_m) + SAG_WEIGHT * self.sag_m * (stride * stride) as f64)
            / self.tolerance_m
    }

    fn has_finer_tiles(&self) -> bool {
        self.surf.may_go_deeper() || self.elev.may_go_deeper()
    }
}

/// The tree of a view's patches. The first two nodes are the roots.
pub(super) struct Selection {
    pub nodes: Vec<Node>,
    pub sight: Sight,
}

struct Walk<'a, 'b> {
    body: &'a Body,
    sight: Sight,
    tolerance_rad: f64,
    wants: &'a mut Wants<'b>,
    nodes: Vec<Node>,
    /// By the bits of the error ratio, which for positive floats are in its order.
    to_split: BinaryHeap<(u64, PatchId, usize)>,
}

/// With `images` off, only heights and meshes are wanted.
pub(super) fn select(view: &View, body: &Body, images: bool, wants: &mut Wants) -> Selection {
    let _span = tracing::trace_span!("select").entered();
    let sight = Sight::new(&view.camera, view.size_px, body.radius_m, lowest_ground_m(body, wants));
    let tolerance_rad = view.pixel_error / view.camera.pixels_per_rad(view.size_px);
    let nodes = Vec::with_capacity(USUAL_NODES);
    let mut walk = Walk { body, sight, tolerance_rad, wants, nodes, to_split: BinaryHeap::new() };
    let start = |is_used| if is_used { Lineage::ABOVE_ROOTS } else { Lineage::UNUSED };
    let layers = [start(images), start(images && view.show == Show::Lit), start(true)];
    for root in TileId::ROOTS {
        walk.add(root.into(), None, layers, HeightRange::default(), f32::MAX);
    }
    while let Some((ratio, _, index)) = walk.to_split.pop() {
        walk.split(index, f64::from_bits(ratio) as f32);
    }
    walk.want_neighbours();
    Selection { nodes: walk.nodes, sight: walk.sight }
}

/// A height that no ground is below, or near enough that the horizon hides nothing it should show.
pub(super) fn lowest_ground_m(body: &Body, wants: &Wants) -> f64 {
    const UNSEEN_DEPTH_OF_RADIUS: f64 = 1e-4;
    let shapes = TileId::ROOTS
        .into_iter()
        .filter_map(|root| wants.residency.get(Key::Mesh(root.into()))?.shape);
    f64::from(shapes.map(|shape| shape.heights().low_m).fold(0.0, f32::min))
        - UNSEEN_DEPTH_OF_RADIUS * body.radius_m
}

impl Walk<'_, '_> {
    fn split(&mut self, index: usize, urgency: f32) {
        let node = &self.nodes[index];
        let (id, shape, heights) = (node.id, node.shape, node.heights);
        let layers = [node.surf, node.mask, node.elev];
        let [width_m, height_m] = self.size_m(id);
        let is_sliver = width_m < height_m / 2.0;
        let is_known = node.surf.below.is_some() && node.elev.below.is_some();
        // How a sliver is cut depends on the data, and guessing at it could ask for thousands.
        if is_sliver && !is_known {
            return;
        }
        let in_halves = is_sliver && !node.has_finer_tiles();
        let pools = [
            (Pool::Surf, node.surf.may_go_deeper()),
            (Pool::Elev, node.elev.may_go_deeper()),
            (Pool::Mesh, true),
        ];
        if !pools
            .into_iter()
            .all(|(pool, is_needed)| !is_needed || self.wants.has_room(pool, 4, PATCH_SHARE))
        {
            return;
        }
        let quarters = shape.map_or([heights; 4], |shape| shape.quarters);
        let first = self.nodes.len();
        if in_halves {
            for (half, [west, east]) in id.halves().into_iter().zip(quarters.as_chunks().0) {
                self.add(half, Some(index), layers, west.union(*east), urgency);
            }
        } else {
            for (quarter, heights) in id.quarters().into_iter().zip(quarters) {
                self.add(quarter, Some(index), layers, heights, urgency);
            }
        }
        self.nodes[index].children = first..self.nodes.len();
    }

    /// `expected` is what the parent knows of the patch's heights.
    fn add(
        &mut self,
        id: PatchId,
        parent: Option<usize>,
        [surf, mask, elev]: [Lineage; 3],
        expected: HeightRange,
        urgency: f32,
    ) {
        let bounds = id.bounds();
        let nearest = self.sight.nearest_direction(&bounds);
        // Only the parent's figures decide what is seen. The patch's own might or might not be known
        // from an earlier view, and the outcome must not depend on that.
        let is_visible = !self.body.is_mesh
            && parent.is_none_or(|parent| {
                self.sight.sees(&bounds, nearest, expected.widened(self.margin_m(parent)))
            });
        let mut node = Node {
            id,
            parent,
            children: 0..0,
            is_visible,
            look: None,
            nearest,
            tolerance_m: 0.0,
            sag_m: sag_m(id, self.body.radius_m, id.widest_cos_lat()),
            heights: expected,
            // Interpolation error falls fourfold with each level.
            height_error_m: parent.map_or(0.0, |parent| self.nodes[parent].height_error_m / 4.0),
            shape: None,
            surf,
            mask,
            elev,
        };
        // The ground under the camera is always kept, for collisions.
        let is_kept = is_visible || self.sight.is_over(&bounds);
        if is_kept {
            self.want_tiles(&mut node, urgency);
            self.want_mesh(&mut node, urgency);
        }
        node.tolerance_m =
            self.sight.distance_m(nearest, node.heights).max(NEAREST_M) * self.tolerance_rad;
        if is_kept && id.level() < self.body.max_level && (parent.is_some() || node.shape.is_some())
        {
            let ratio = self.split_ratio(&node);
            if ratio > 1.0 {
                self.to_split.push((ratio.to_bits(), id, self.nodes.len()));
            }
        }
        self.nodes.push(node);
    }

    fn want_tiles(&mut self, node: &mut Node, urgency: f32) {
        let tile = node.id.tile();
        node.elev = self.wants.descend(Pool::Elev, &node.elev, tile, urgency);
        node.surf = self.wants.descend(Pool::Surf, &node.surf, tile, urgency);
        // A Mask counts only beside a Surf tile, and there it is never inherited.
        if node.surf.here != Some(false) {
            node.mask = self.wants.descend(
                Pool::Mask,
                &Lineage { supply: Supply::Nothing, ..node.mask },
                tile,
                urgency,
            );
        }
    }

    fn want_mesh(&mut self, node: &mut Node, urgency: f32) {
        let key = Key::Mesh(node.id);
        // The roots stand in for the missing grandparents of levels 4 and 5.
        let ancestors = std::iter::successors(node.parent, |&index| self.nodes[index].parent);
        let source = ancestors
            .take(2)
            .last()
            .map_or(node.elev.supply, |index| self.nodes[index].elev.supply);
        let is_missing = self.wants.residency.get(key).is_none_or(Entry::must_load);
        let task =
            (is_missing && ![source, node.elev.supply].contains(&Supply::Pending)).then(|| {
                Task::Mesh {
                    patch: node.id,
                    source: self.wants.elevation(source),
                    finest: self.wants.elevation(node.elev.supply),
                }
            });
        let Some(entry) = self.wants.add(key, urgency, task) else { return };
        node.shape = entry.shape;
        if let Some(shape) = entry.shape {
            (node.heights, node.height_error_m) = (shape.heights(), shape.height_error_m[0]);
        }
        let supplies = [node.surf.supply, node.mask.supply, node.elev.supply];
        if let (Some(mesh), Some(mesh_slot), false) =
            (&entry.mesh, entry.slot, supplies.contains(&Supply::Pending))
        {
            let [surf, mask, elev] = supplies.map(Supply::resident);
            node.look =
                Some(Look { patch: node.id, mesh: mesh.clone(), mesh_slot, surf, mask, elev });
        }
    }

    /// Above 1, the patch should be split.
    fn split_ratio(&self, node: &Node) -> f64 {
        let [width_m, height_m] = self.size_m(node.id);
        let geometric = node.error_ratio(node.height_error_m + (ROUNDING * height_m) as f32, 1);
        // A measured error cannot see data that is not loaded yet, so texels are kept small for as
        // long as there is any. An Elev tile shapes the patches two levels below its own.
        let has_finer_mesh =
            node.elev.supply.resident().is_some_and(|elev| elev.tile.level() + 2 > node.id.level());
        if !(node.has_finer_tiles() || has_finer_mesh) {
            return geometric;
        }
        let texel_m = height_m.min(SLIVER_RATIO * width_m) / TileImage::SIDE_PX as f64;
        geometric.max(texel_m / (node.tolerance_m / 2.0))
    }

    /// How far a child's ground may be outside the heights that its parent expects of it.
    fn margin_m(&self, parent: usize) -> f32 {
        let parent = &self.nodes[parent];
        let unseen =
            (UNSEEN_RELIEF_OF_WIDTH * parent.id.span_rad()[1]).min(UNSEEN_RELIEF_OF_RADIUS);
        parent.height_error_m
            + if parent.elev.may_go_deeper() { (unseen * self.body.radius_m) as f32 } else { 0.0 }
    }

    /// The greatest width, and the length from north to south.
    fn size_m(&self, id: PatchId) -> [f64; 2] {
        let [lng_rad, lat_rad] = id.span_rad();
        [lng_rad * id.widest_cos_lat(), lat_rad].map(|angle| angle * self.body.radius_m)
    }

    fn want_neighbours(&mut self) {
        for node in self.nodes.iter().filter(|node| node.is_visible && node.children.is_empty()) {
            let Some(surf) = node.surf.supply.resident() else { continue };
            let texel_m = PatchId::from(surf.tile).span_rad()[1] * self.body.radius_m
                / TileImage::SIDE_PX as f64;
            if texel_m > node.tolerance_m {
                self.wants.neighbours(Pool::Surf, surf.tile, node.id);
                if node.mask.supply.resident().is_some() {
                    self.wants.neighbours(Pool::Mask, surf.tile, node.id);
                }
            }
        }
    }
}
