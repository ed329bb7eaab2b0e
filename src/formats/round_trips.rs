//! Whatever a writer is given, its reader gives back.

use std::collections::BTreeSet;

use proptest::collection::{btree_set, vec};
use proptest::prelude::*;

use super::bc::Format;
use super::{Layer, dds, elv, hdr, lab, ter, text, tree, zlib};
use crate::geo::{LatLng, TileId};
use crate::store::archive::Archive;
use crate::store::{TileData, TileSource};
use crate::test_seed::seeded;

fn point() -> impl Strategy<Value = LatLng> {
    (-90.0..=90.0, -180.0..180.0).prop_map(|(lat_deg, lng_deg)| LatLng::new(lat_deg, lng_deg))
}

fn tile(levels: std::ops::RangeInclusive<u8>) -> impl Strategy<Value = TileId> {
    (levels, point()).prop_map(|(level, point)| TileId::containing(level, point))
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn heights_in_whole_steps_survive_an_elv(
        steps in prop_oneof![vec(0..200, 1..99), vec(-32_000..32_000, 1..99)],
        step_m in prop::sample::select(&[0.125, 0.5, 1.0, 4.0]),
        left_alone in prop::option::of(2..50usize),
        tile in tile(4..=20),
    ) {
        let is_set = |node: usize| left_alone.is_none_or(|every| !node.is_multiple_of(every));
        let heights_or = |other: f32| -> Vec<f32> {
            let height_m = |node: usize| steps[node % steps.len()] as f32 * step_m;
            (0..elv::NODES).map(|node| if is_set(node) { height_m(node) } else { other }).collect()
        };
        let file = elv::write(tile, &heights_or(f32::NAN));
        let mut read = vec![0.3; elv::NODES];
        elv::Elv::parse(&file).unwrap().modify(&mut read, None);
        prop_assert!(read == heights_or(0.3));
    }

    #[test]
    fn blocks_survive_a_dds(
        format in prop::sample::select(&[Format::Bc1, Format::Bc3]),
        (width, height) in (1..70usize, 1..70usize),
        bytes in vec(any::<u8>(), 1..99),
    ) {
        let blocks: Vec<_> = bytes.into_iter().cycle().take(format.compressed_size(width, height)).collect();
        let file = dds::write(format, width, height, &blocks);
        let read = dds::Dds::parse(&file).unwrap();
        prop_assert_eq!(
            (read.width, read.height, read.encoding, read.data),
            (width, height, dds::Encoding::Blocks(format), &blocks[..])
        );
    }

    #[test]
    fn any_set_of_tiles_survives_a_tree(tiles in btree_set(tile(1..=25), 1..40)) {
        let content = |tile: TileId| tile.to_string().repeat(tile.level().into()).into_bytes();
        let mut table = tree::Table::new(&tiles).unwrap();
        let mut payloads = Vec::new();
        for file in table.tiles().into_iter().map(content) {
            let stream = zlib::deflate(&file, zlib::Effort::Usual).unwrap();
            table.push(stream.len(), file.len());
            payloads.extend(stream);
        }
        let file: &[u8] = [table.write(), payloads].concat().leak();
        let archive = Archive::new(String::new(), Layer::Label, file, file.len() as u64).unwrap();
        let mut listed = BTreeSet::new();
        archive.for_each_tile(Layer::Label, &mut |tile, _| assert!(listed.insert(tile))).unwrap();
        prop_assert_eq!(&listed, &tiles);
        for tile in tiles {
            let read = archive.read(Layer::Label, tile).and_then(TileData::into_file);
            prop_assert_eq!(read.unwrap(), content(tile));
        }
    }

    #[test]
    fn labels_survive_a_lab(
        labels in vec(
            ("[A-Za-z]", point(), prop::option::of(-1e4..1e4), r"\pL([\pL\pN ',.-]{0,30}\pL)?"),
            1..9,
        ),
    ) {
        let label = |(kind, place, elevation_m, name): (String, _, _, _)| {
            lab::Label { kind: kind.parse().unwrap(), place, elevation_m, name }
        };
        let labels: Vec<_> = labels.into_iter().map(label).collect();
        prop_assert_eq!(lab::parse(&lab::write(&labels)).items, labels);
    }

    #[test]
    fn heights_survive_a_ter_to_a_part_in_30_000(
        (width, heights_m) in (2..20usize, 2..20usize)
            .prop_flat_map(|(width, height)| (Just(width), vec(-9e3f32..9e3, width * height))),
        spacing_m in 1f32..1000.0,
    ) {
        let read = ter::Terrain::parse(&ter::write(&heights_m, width, spacing_m, 6e6).unwrap()).unwrap();
        prop_assert_eq!((read.size, read.radius_m), ([width, heights_m.len() / width], 6e6));
        for (index, height_m) in heights_m.iter().enumerate() {
            prop_assert!((read.height_m(index % width, index / width) - height_m).abs() < 9e3 / 30e3);
        }
    }

    #[test]
    fn a_block_of_tiles_survives_an_hdr(last in tile(4..=25), range in prop::option::of((-9000..0, 0..9000))) {
        let written = hdr::Hdr {
            level: last.level(),
            rows: last.row() / 2..last.row() + 1,
            columns: last.column() / 3..last.column() + 1,
            range_m: range.map(|(low, high)| [low, high].map(f64::from)),
        };
        prop_assert_eq!(hdr::Hdr::parse(&written.write().unwrap()).unwrap(), written);
    }

    #[test]
    fn text_survives_each_encoding_and_line_end(
        lines in vec(r"[!-~][\pL\pN ]{0,20}", 1..9),
        end in prop::sample::select(&["\n", "\r\n", "\r"]),
        mark in prop::sample::select(&["", "\u{feff}"]),
    ) {
        let saved = format!("{mark}{}", lines.join(end));
        let utf16 = |bytes: fn(u16) -> [u8; 2]| saved.encode_utf16().flat_map(bytes).collect();
        for file in [saved.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
            prop_assert_eq!(text::decode(&file), lines.join("\n"));
        }
    }

    #[test]
    fn a_tile_holds_its_point_and_is_one_child_of_its_parent(point in point(), level in 5..=25u8) {
        let tile = TileId::containing(level, point);
        let side_deg = 180.0 / 2f64.powi(i32::from(level) - 4);
        let bounds = tile.bounds();
        prop_assert_eq!(bounds.west_deg, f64::from(tile.column()) * side_deg - 180.0);
        prop_assert_eq!(bounds.north_deg, 90.0 - f64::from(tile.row()) * side_deg);
        prop_assert!((bounds.south_deg..=bounds.north_deg).contains(&point.lat_deg));
        prop_assert!((bounds.west_deg..bounds.east_deg).contains(&point.lng_deg));
        let parent = TileId::containing(level - 1, point);
        prop_assert_eq!((tile.parent(), parent.children().unwrap()[tile.quadrant()]), (Some(parent), tile));
        let east = TileId::containing(level, bounds.point(1.5, 0.5));
        prop_assert_eq!((tile.neighbour(1, 0), east.neighbour(-1, 0)), (Some(east), Some(tile)));
    }
}
