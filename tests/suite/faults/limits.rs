//! A file that claims more than docs/limits.md allows is refused, by a process that may have 2 GiB.

use std::io::Write;

use super::*;

const CAP: &str = "ulimit -d 2097152";

#[track_caller]
fn assert_refused(root: &Root, words: &str, name: &str, cause: &str) {
    let outcome = root.command(words).in_shell(CAP).run();
    let printed = outcome.stdout + &outcome.stderr;
    let names_it = printed.lines().any(|line| line.contains(name) && line.contains(cause));
    assert!(
        matches!(outcome.status, Some(0 | 1)) && names_it,
        "{name}, {:?}: {printed}",
        outcome.status
    );
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// An archive of one node, which is the western root.
fn archive(stream: &[u8], inflated_bytes: u32, child: u32) -> Vec<u8> {
    const NONE: u32 = u32::MAX;
    let (magic, length) = (u32::from_le_bytes(*b"TX\x01\x00"), stream.len() as u32);
    let header = words(&[magic, 48, 1, 80, length, 0, 1, NONE, NONE, NONE, 0, NONE]);
    [&header, &words(&[0, 0, inflated_bytes, child, child, child, child, 0]), stream].concat()
}

#[test]
fn a_huge_file_of_any_kind_is_refused_unread() {
    let check = "check . --body Rock";
    for (name, start, command) in [
        ("Config/Pebble.cfg", "", check),
        ("Config/Rock/Base/Port.cfg", "", check),
        ("Config/Rock/Marker/Sites.mkr", "", check),
        ("Meshes/Kite.msh", "", check),
        (SCENARIO, "", check),
        ("Tuiles/Rock/Flat/Port.flt", "", "height . --body Rock --at 0,0"),
        ("Tuiles/Rock/Surf/04/000000/000000.dds", "", check),
        ("Textures/red.dds", "", "render Scenarios/Café.scn --size 16x16 -o out.png"),
        ("Old/Earth_2_W0462_N0161.dds", "", "import-base-tiles Old -o New"),
        ("hill.ter", "TERRAGEN", "info hill.ter"),
        ("hill.ter", "TERRAGEN", "bake -o New --height hill.ter"),
        ("places.csv", "", "bake -o New --labels places.csv"),
    ] {
        let root = Root::new();
        // The file is a hole, which takes no room on the disk.
        let file = std::fs::File::options().write(true).open(root.put(name, start));
        file.unwrap().set_len(3 << 30).unwrap();
        assert_refused(&root, command, name, "limit");
    }
}

#[test]
fn a_small_file_that_claims_much_is_refused() {
    let mut bomb = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    bomb.write_all(&vec![0; 80 << 20]).unwrap();
    let bomb = bomb.finish().unwrap();
    let mut wide_dds = solid_dds("DXT1", 4, false, [0; 3]);
    wide_dds.splice(12..20, words(&[60_000; 2]));
    let mut many_nodes = archive(&[], 0, u32::MAX);
    many_nodes.splice(24..28, words(&[u32::MAX]));
    let wide_terrain = b"TERRAGENTERRAIN SIZE\xfe\xff\0\0ALTW\x01\0\0\0".to_vec();
    let wide_bitmap =
        [&b"BM"[..], &words(&[0, 0, 54, 40, 60_000, 60_000, 0x18_0001, 0, 0, 0, 0, 0, 0])];
    let mut padded_bitmap = wide_bitmap.concat();
    padded_bitmap.splice(18..26, words(&[30_000; 2]));
    padded_bitmap.resize(1 << 20, 0);
    let many_rows = "name,lat,lng\n".to_owned() + &"a,1,2\n".repeat((1 << 21) + 1);

    let (check, tree) = ("check . --body Rock", "Tuiles/Rock/Archive/Surf.tree");
    for (name, file, command, cause) in [
        (tree, archive(&bomb, 131_200, u32::MAX), check, "more than the stated"),
        (tree, archive(&bomb, u32::MAX, u32::MAX), check, "limit"),
        (tree, archive(&[], 0, 0), check, "table"),
        (tree, many_nodes, check, "runs into its data"),
        ("Tuiles/Rock/Surf/04/000000/000000.dds", wide_dds, check, "60000"),
        ("Meshes/Kite.msh", "MSHX1\nGEOM 999999999 1".into(), check, "may have"),
        (
            "Config/Sol.cfg",
            "Star1 = Sun\nPlanet1 = Rock\nRock:Moon1 = Rock".into(),
            check,
            "already",
        ),
        ("hill.ter", wide_terrain, "info hill.ter", "cut short"),
        ("map.bmp", wide_bitmap.concat(), "bake -o New --surf map.bmp", "too short"),
        ("map.bmp", padded_bitmap, "bake -o New --surf map.bmp", "too large"),
        ("places.csv", many_rows.into(), "bake -o New --labels places.csv", "limit"),
    ] {
        let root = Root::new();
        root.put(name, file);
        assert_refused(&root, command, name, cause);
    }
}
