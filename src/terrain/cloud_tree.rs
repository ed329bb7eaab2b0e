//! Choosing a view's Cloud tiles.
//!
//! Clouds have no mesh. Each pixel finds where its ray, and its line to the Sun, cross the shell, and
//! walks this tree to the tile there. So the layer has no cracks, and casts shadows from the same data.

use std::collections::BinaryHeap;

use glam::DQuat;

use super::select::lowest_ground_m;
use super::wants::{Lineage, Resident, Wants};
use crate::geo::{Camera, HeightRange, PatchId, Sight, TileId};
use crate::stream::{Pool, TileImage};
use crate::view::View;
use crate::world::{Body, CloudLayer};

/// The first two nodes are the roots.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CloudNode {
    /// The index of the first of four children, or 0 for a leaf.
    pub first_child: u32,
    /// The finest resident tile at or above this address.
    pub source: Option<Resident>,
}

/// Empty if the planet turns out to have no Cloud tiles.
pub(super) fn select_clouds(
    view: &View,
    body: &Body,
    layer: &CloudLayer,
    wants: &mut Wants,
) -> Vec<CloudNode> {
    /// The rest of the pool is left for the neighbours of magnified tiles.
    const TREE_SHARE: f64 = 0.8;
    let drift = DQuat::from_rotation_z(layer.drift_rad(view.time));
    let camera = Camera {
        position: drift * view.camera.position,
        orientation: drift * view.camera.orientation,
        ..view.camera
    };
    let sight = Sight::new(&camera, view.size_px, body.radius_m, lowest_ground_m(body, wants));
    let texel_limit_rad = view.pixel_error / 2.0 / camera.pixels_per_rad(view.size_px);
    // A cloud is needed wherever its shadow is seen, so its bounds reach down to the ground.
    let heights = HeightRange { low_m: 0.0, high_m: layer.altitude_m as f32 };

    let mut nodes = Vec::new();
    let mut lineages: Vec<(TileId, Lineage)> = Vec::new();
    let mut to_split = BinaryHeap::new();
    let mut magnified = Vec::new();
    let mut next = Some((TileId::ROOTS.to_vec(), Lineage::ABOVE_ROOTS, None, f32::MAX));
    while let Some((tiles, parent, parent_source, urgency)) = next.take() {
        for tile in tiles {
            let bounds = tile.bounds();
            let nearest = sight.nearest_direction(&bounds);
            let is_seen = tile.parent().is_none()
                || sight.sees(&bounds, nearest, heights)
                || sight.is_over(&bounds);
            let lineage = wants.descend(Pool::Cloud, &parent, is_seen.then_some(tile), urgency);
            let texel_m =
                PatchId::from(tile).span_rad()[1] * body.radius_m / TileImage::SIDE_PX as f64;
            let ratio = texel_m / (sight.distance_m(nearest, heights).max(1.0) * texel_limit_rad);
            if ratio > 1.0 && tile.level() < layer.max_level && lineage.below == Some(true) {
                to_split.push((ratio.to_bits(), nodes.len()));
            } else if ratio > 2.0 && lineage.here == Some(true) {
                magnified.push(tile);
            }
            nodes.push(CloudNode {
                first_child: 0,
                source: lineage.supply.resident().or(parent_source),
            });
            lineages.push((tile, lineage));
        }
        if let Some((ratio, index)) = to_split.pop()
            && wants.has_room(Pool::Cloud, 4, TREE_SHARE)
        {
            let (tile, lineage) = lineages[index];
            nodes[index].first_child = nodes.len() as u32;
            next = tile.children().map(|tiles| {
                (tiles.to_vec(), lineage, nodes[index].source, f64::from_bits(ratio) as f32)
            });
        }
    }
    for tile in magnified {
        // Only the corner nearest the camera can be so close that half a texel shows.
        const CORNER_LEVELS: u8 = 3;
        let nearest = crate::geo::LatLng::below(sight.nearest_direction(&tile.bounds()));
        let corner = TileId::containing(tile.level() + CORNER_LEVELS, nearest);
        if corner.ancestor(tile.level()) == tile {
            wants.neighbours(Pool::Cloud, tile, corner.into());
        }
    }
    if nodes.iter().all(|node| node.source.is_none()) { Vec::new() } else { nodes }
}
