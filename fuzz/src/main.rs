//! Feeds any bytes to the parser that `TERRELLA_PARSER` names. `scripts/fuzz` runs each in turn.
//!
//! The parsers are private to terrella and need no GPU, so their modules are compiled in here.

#![no_main]
#![allow(dead_code, unused_imports, reason = "only the readers of the included modules are called")]

#[path = "../../src/error.rs"]
mod error;
#[path = "../../src/formats/mod.rs"]
mod formats;
#[path = "../../src/geo/mod.rs"]
mod geo;
#[path = "../../src/store"]
mod store {
    pub mod archive;
    pub mod source;

    pub use source::{TileData, TileSource};
}

use std::hint::black_box;
use std::sync::LazyLock;

use formats::records::Faults;
use formats::text::decode;
use formats::{Layer, base, cfg, dds, elv, flt, hdr, lab, legacy, legend, mkr, msh, scn, sites};
use formats::{star_bin, table, ter, vsop};
use store::archive::{Archive, ReadAt};
use store::{TileData, TileSource};

static PARSER: LazyLock<String> =
    LazyLock::new(|| std::env::var("TERRELLA_PARSER").expect("TERRELLA_PARSER names a parser"));

fn keep<T>(value: T) {
    black_box(value);
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match PARSER.as_str() {
    "base" => keep(base::BaseFile::parse(&decode(bytes)).pads().count()),
    "cfg" => body_config(&decode(bytes)),
    "csv" => spreadsheet(&decode(bytes)),
    "dds" => keep(dds::Dds::parse(bytes).map(dds::Dds::to_rgba)),
    "elv" => heights(bytes),
    "flt" => keep(flt::parse(&decode(bytes), &mut Faults::default())),
    "hdr" => keep(hdr::Hdr::parse(&decode(bytes)).map(|hdr| hdr.picture_bounds([259; 2]))),
    "lab" => keep((lab::parse(bytes), legend::parse(&decode(bytes)))),
    "legacy" => keep((legacy::lmask::parse(bytes), legacy::tile_bin::Table::parse(bytes))),
    "mkr" => keep(mkr::parse(&decode(bytes))),
    "msh" => keep(msh::Msh::parse(&decode(bytes))),
    "scn" => keep(scn::Scenario::parse(&decode(bytes))),
    "sky" =>
        keep((star_bin::parse(bytes), vsop::Series::parse(&decode(bytes)).map(|it| it.at(0.1)))),
    "ter" => keep(ter::Terrain::parse(bytes).map(|it| it.height_m(it.size[0] - 1, it.size[1] - 1))),
    "tree" => keep(archive(bytes)),
    other => panic!("there is no parser {other}"),
});

fn body_config(text: &str) {
    let config = cfg::Config::parse(text);
    keep((config.numbers::<3>("AlbedoRGB"), config.boolean("HasElements")));
    keep((sites::observers(text), sites::beacons(text)));
    keep(base::parse_list(text, "Earth", &mut Faults::default()));
}

fn spreadsheet(text: &str) {
    keep(text.parse::<geo::LatLng>());
    if let Ok(table) = table::Table::parse(text, &[table::LAT, table::LNG]) {
        table.rows().for_each(|row| keep((row.point(), row.number(&["alt"]))));
    }
}

/// The input is padded to the length of a whole tile, which a fuzzer would be slow to reach.
fn heights(bytes: &[u8]) {
    keep(elv::Elv::parse(bytes));
    let mut file = bytes.to_vec();
    file.resize(bytes.len() + 2 * elv::NODES, 0x7f);
    if let Ok(tile) = elv::Elv::parse(&file) {
        let mut heights_m = tile.heights(Some(0.5));
        tile.modify(&mut heights_m, None);
        assert!(heights_m.iter().all(|height| height.is_finite()));
    }
}

struct InMemory(Vec<u8>);

impl ReadAt for InMemory {
    fn read_exact_at(&self, out: &mut [u8], offset: u64) -> std::io::Result<()> {
        let stored = self.0.get(offset as usize..).and_then(|rest| rest.get(..out.len()));
        out.copy_from_slice(stored.ok_or(std::io::ErrorKind::UnexpectedEof)?);
        Ok(())
    }
}

fn archive(bytes: &[u8]) -> error::Result<()> {
    let archive =
        Archive::new(String::new(), Layer::Surf, InMemory(bytes.to_vec()), bytes.len() as u64)?;
    archive.for_each_tile(Layer::Surf, &mut |tile, _| {
        keep(archive.read(Layer::Surf, tile).and_then(TileData::into_file));
    })
}
