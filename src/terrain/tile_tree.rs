//! Quadtrees of one layer's tiles, which shaders walk to find the tile under any direction.

use std::collections::BinaryHeap;

use super::wants::{Lineage, Resident, Wants};
use crate::geo::TileId;
use crate::stream::Pool;

/// The first two nodes of a tree are the roots.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TreeNode {
    pub tile: TileId,
    /// The index of the first of four children, or 0 for a leaf.
    pub first_child: u32,
    /// The finest resident tile at or above this address.
    pub source: Option<Resident>,
}

/// Splits the coarsest-looking tile first, while there may be finer ones and `share` of the pool lasts.
///
/// `coarseness` is above 1 for a tile that should be split, and None for one that is not needed at all.
/// The tree is empty once the layer is known to have no tiles.
pub(super) fn grow(
    pool: Pool,
    share: f64,
    wants: &mut Wants,
    coarseness: impl Fn(TileId) -> Option<f64>,
) -> Vec<TreeNode> {
    let mut nodes: Vec<TreeNode> = Vec::new();
    let mut lineages = Vec::new();
    let mut to_split = BinaryHeap::new();
    let mut next = Some((TileId::ROOTS.to_vec(), Lineage::ABOVE_ROOTS, None, f32::MAX));
    while let Some((tiles, parent, parent_source, urgency)) = next.take() {
        for tile in tiles {
            let coarseness = coarseness(tile).or(tile.parent().is_none().then_some(0.0));
            let lineage = wants.descend(pool, &parent, coarseness.map(|_| tile), urgency);
            if let Some(coarseness) =
                coarseness.filter(|&ratio| ratio > 1.0 && lineage.may_go_deeper())
            {
                // The bits of positive floats are in their order.
                to_split.push((coarseness.to_bits(), nodes.len()));
            }
            nodes.push(TreeNode {
                tile,
                first_child: 0,
                source: lineage.supply.resident().or(parent_source),
            });
            lineages.push(lineage);
        }
        if let Some((coarseness, index)) = to_split.pop()
            && wants.has_room(pool, 4, share)
        {
            nodes[index].first_child = nodes.len() as u32;
            let TreeNode { tile, source, .. } = nodes[index];
            next = tile.children().map(|tiles| {
                (tiles.to_vec(), lineages[index], source, f64::from_bits(coarseness) as f32)
            });
        }
    }
    let is_barren = |root: &Lineage| root.here == Some(false) && !root.may_go_deeper();
    if lineages[..2].iter().all(is_barren) { Vec::new() } else { nodes }
}
