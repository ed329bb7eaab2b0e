//! Choosing a view's Cloud tiles.
//!
//! Clouds have no mesh. Each pixel finds where its ray, and its line to the Sun, cross the shell, and
//! walks a tree to the tile there. So the layer has no cracks, and casts shadows from the same data.

use glam::DQuat;

use super::select::lowest_ground_m;
use super::tile_tree::{self, TreeNode};
use super::wants::Wants;
use crate::geo::{Camera, HeightRange, LatLng, PatchId, Sight, TileId};
use crate::stream::{Pool, TileImage};
use crate::view::View;
use crate::world::{Body, CloudLayer};

/// The rest of the pool is left for the neighbours of magnified tiles.
const TREE_SHARE: f64 = 0.8;

pub(super) fn select_clouds(
    view: &View,
    body: &Body,
    layer: &CloudLayer,
    wants: &mut Wants,
) -> Vec<TreeNode> {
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
    let magnification = |tile: TileId| {
        let bounds = tile.bounds();
        let nearest = sight.nearest_direction(&bounds);
        let texel_m = PatchId::from(tile).span_rad()[1] * body.radius_m / TileImage::SIDE_PX as f64;
        let is_seen = sight.sees(&bounds, nearest, heights) || sight.is_over(&bounds);
        is_seen.then(|| texel_m / (sight.distance_m(nearest, heights).max(1.0) * texel_limit_rad))
    };
    let tree = tile_tree::grow(Pool::Cloud, TREE_SHARE, wants, |tile| {
        magnification(tile).filter(|_| tile.level() <= layer.max_level)
    });

    for tile in
        tree.iter().filter(|node| node.first_child == 0).filter_map(|node| Some(node.source?.tile))
    {
        // Only around its nearest point can a tile be so close that half a texel shows.
        const CORNER_LEVELS: u8 = 3;
        let corner = TileId::containing(
            tile.level() + CORNER_LEVELS,
            LatLng::below(sight.nearest_direction(&tile.bounds())),
        );
        if corner.ancestor(tile.level()) == tile
            && magnification(tile).is_some_and(|ratio| ratio > 2.0)
        {
            wants.neighbours(Pool::Cloud, tile, corner.into());
        }
    }
    tree
}
