//! Each parser, with the first use of what it returns.

use std::hint::black_box;
use std::path::PathBuf;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicIsize, Ordering};

use crate::bake::input::{self, Placement, WHOLE_GLOBE};
use crate::bake::lattice::Lattice;
use crate::bake::raster::{Cache, Raster, Rect, Role};
use crate::error::{Result, Warnings};
use crate::formats::Faults;
use crate::formats::text::decode;
use crate::formats::{Layer, base, dds, elv, flt, hdr, lab, legacy, legend, mkr, msh, scn, sites};
use crate::formats::{star_bin, table, ter, vsop};
use crate::geo::{LatLng, TileId};
use crate::model::Library;
use crate::store::archive::{Archive, ReadAt};
use crate::store::http::Url;
use crate::store::{self, TileData, TileSource};
use crate::structures::Structures;
use crate::world::{Base, ConfigFile, Setting, Settings, System, Time, VesselClass};

const RADIUS_M: f64 = 6e6;
const CACHE_BYTES: usize = 1 << 20;
const SHARD_BLOCKS: isize = 256;

pub fn named(name: &str) -> fn(&[u8]) {
    match name {
        "address" => |bytes| address(&decode(bytes)),
        "base" => |bytes| surface_base(&decode(bytes)),
        "cfg" => |bytes| config(&decode(bytes)),
        "csv" => |bytes| spreadsheet(&decode(bytes)),
        "dds" => |bytes| keep(dds::Dds::parse(bytes).map(dds::Dds::to_rgba)),
        "elv" => heights,
        "flt" => |bytes| keep(flt::parse(&decode(bytes), &mut Faults::default())),
        "journal" => |bytes| journal(&decode(bytes)),
        "lab" => |bytes| keep((lab::parse(bytes), legend::parse(&decode(bytes)))),
        "legacy" => legacy_planet,
        "mkr" => |bytes| keep(mkr::parse(&decode(bytes))),
        "msh" => |bytes| keep(msh::Msh::parse(&decode(bytes))),
        "reply" => store::http::replies::exchange,
        "scn" => |bytes| keep(scn::Scenario::parse(&decode(bytes))),
        "shard" => |bytes| keep(shard_outline(bytes)),
        "sidecar" => sidecars,
        "sky" => sky,
        "ter" => terragen,
        "tiff" => |bytes| keep(raster(scratch_file("input.tif", bytes))),
        "tree" => |bytes| keep(archive(bytes)),
        other => panic!("there is no parser {other}"),
    }
}

fn keep<T>(value: T) {
    black_box(value);
}

fn scratch_file(name: &str, bytes: &[u8]) -> PathBuf {
    static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());
    let path = FOLDER.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    path
}

fn address(text: &str) {
    keep(Url::parse(text).map(|url| (url.name(), url.join(text), url.to_string())));
    keep(store::online::fill_template(text));
    keep(text.parse::<Time>().map(|time| time.to_string()));
}

fn surface_base(text: &str) {
    let base = Base {
        name: String::new(),
        location: LatLng::new(10.0, 20.0),
        path: PathBuf::new(),
        file: base::BaseFile::parse(text),
        pads: Vec::new(),
        reach_m: 0.0,
    };
    let (installation, warnings, cache) = &Default::default();
    keep(base.file.pads().count());
    keep(Structures::build(&base, Library { installation, warnings, cache }, RADIUS_M, &|_| 0.0));
}

/// The text serves as the settings, the system, each of its bodies and a vessel class.
fn config(text: &str) {
    let (file, warnings) = (ConfigFile::of_text("", text), &Warnings::default());
    let (installation, settings) =
        (&Default::default(), &Settings::from_keys(&file.keys(warnings)));
    let setting = Setting { installation, settings, start: Time::default(), primary: None };
    let system = System::list(file.clone(), &|_| Some(Ok(file.clone())), setting, warnings);
    for member in system.members {
        assert!(member.body.sun_direction(Time::default()).is_finite());
    }
    VesselClass::default().apply(&file, warnings);
    keep((sites::observers(text), sites::beacons(text)));
    keep(base::parse_list(text, "Earth", &mut Faults::default()));
}

fn spreadsheet(text: &str) {
    keep(text.parse::<LatLng>());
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

fn journal(text: &str) {
    for (path, _) in crate::bake::journal_entries(text).unwrap_or_default() {
        assert!(path.is_relative() && path.iter().all(|name| name != ".."));
    }
}

/// What the plan of a sharded bake says about one raster, painted as a merge would.
fn shard_outline(bytes: &[u8]) -> Option<()> {
    let outline = serde_json::from_slice(bytes).ok()?;
    let cache = Cache::new(CACHE_BYTES, &std::env::temp_dir());
    // Real shards hold only so many blocks, and that is what bounds the work.
    let blocks_left = AtomicIsize::new(SHARD_BLOCKS);
    let read = Box::new(move |block: Rect| {
        let is_held = blocks_left.fetch_sub(1, Ordering::Relaxed) > 0;
        Ok(vec![0x40; if is_held { 4 * block.area() } else { 0 }])
    });
    let raster = Raster::summarised(&outline, read, &cache).ok()?;
    let lattice = Lattice::pixels(TileId::new(1, 0, 0)?);
    raster.paint_under(&lattice, &mut vec![Default::default(); lattice.len()]).ok()
}

fn legacy_planet(bytes: &[u8]) {
    keep((legacy::lmask::parse(bytes), legacy::tile_bin::Table::parse(bytes)));
    keep(store::read_tex(&scratch_file("planet.tex", bytes)));
}

/// The text before a form feed is a world file, and the rest names its coordinate system.
fn sidecars(bytes: &[u8]) {
    keep(hdr::Hdr::parse(&decode(bytes)).map(|hdr| hdr.picture_bounds([259; 2])));
    let mut parts = bytes.splitn(2, |&byte| byte == b'\x0c');
    scratch_file("input.wld", parts.next().unwrap_or_default());
    scratch_file("input.prj", parts.next().unwrap_or(b"EPSG:4326"));
    let mut picture = std::io::Cursor::new(Vec::new());
    image::RgbImage::new(4, 4).write_to(&mut picture, image::ImageFormat::Bmp).unwrap();
    keep(raster(scratch_file("input.bmp", picture.get_ref())));
}

fn sky(bytes: &[u8]) {
    keep(star_bin::parse(bytes));
    keep(vsop::Series::parse(&decode(bytes)).map(|series| series.at(0.1)));
}

fn terragen(bytes: &[u8]) {
    keep(ter::Terrain::parse(bytes).map(|it| it.height_m(it.size[0] - 1, it.size[1] - 1)));
}

fn raster(path: PathBuf) -> Result<()> {
    let placement = Placement { bounds: None, default: Some(WHOLE_GLOBE), radius_m: RADIUS_M };
    let sheet = input::open(&path, Role::Height, placement)
        .or_else(|_| input::open(&path, Role::Colour, placement))?;
    let part = &sheet.parts[0];
    let first = Rect::new([0, 0], part.decoder.piece_px()).intersection(&part.rect);
    keep(first.map(|piece| part.decoder.decode(piece, &mut |_| Ok(()))));
    let cache = Cache::new(CACHE_BYTES, &std::env::temp_dir());
    Raster::new(sheet, Role::Height, 0, &cache).map(|raster| keep(raster.resolution_deg()))
}

struct InMemory(Vec<u8>);

impl ReadAt for InMemory {
    fn read_exact_at(&self, out: &mut [u8], offset: u64) -> std::io::Result<()> {
        let stored = self.0.get(offset as usize..).and_then(|rest| rest.get(..out.len()));
        out.copy_from_slice(stored.ok_or(std::io::ErrorKind::UnexpectedEof)?);
        Ok(())
    }
}

fn archive(bytes: &[u8]) -> Result<()> {
    let archive =
        Archive::new(String::new(), Layer::Surf, InMemory(bytes.to_vec()), bytes.len() as u64)?;
    archive.for_each_tile(Layer::Surf, &mut |tile, _| {
        keep(archive.read(Layer::Surf, tile).and_then(TileData::into_file));
    })
}
