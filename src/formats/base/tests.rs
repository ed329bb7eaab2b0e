use super::*;
use crate::error::Error;
use crate::store::paths::read_text;
use crate::test_data::shared;

/// How many objects there are of each type, most first and then by name.
fn census<'a>(bases: impl IntoIterator<Item = &'a BaseFile>) -> String {
    let kinds: Vec<_> = bases.into_iter().flat_map(|base| &base.objects).map(|o| o.kind).collect();
    let mut counts =
        Kind::WORDS.map(|(word, kind)| (kinds.iter().filter(|&&k| k == kind).count(), word));
    counts.sort_by_key(|&(count, word)| (usize::MAX - count, word));
    let present = counts.iter().filter(|(count, _)| *count > 0);
    present.map(|(count, word)| format!("{count} {word}")).collect::<Vec<_>>().join(", ")
}

fn messages(faults: &Faults) -> Vec<String> {
    faults.0.iter().map(Error::to_string).collect()
}

#[test]
fn every_real_base_is_read_whole() {
    let Some(corpus) = shared("corpus") else { return };
    let manifest = read_text(&corpus.join("MANIFEST.tsv")).unwrap();
    let files = manifest.lines().filter_map(|row| row.split('\t').next());
    let texts = files.filter(|f| f.ends_with(".cfg")).map(|f| read_text(&corpus.join(f)).unwrap());
    let bases: Vec<_> =
        texts.filter(|text| BaseFile::is_marked(text)).map(|text| BaseFile::parse(&text)).collect();
    assert_eq!(bases.len(), 49);
    for base in &bases {
        assert!(base.location.is_some() && base.faults.0.is_empty(), "{:?}", base.faults);
    }
    assert_eq!(
        census(&bases),
        "456 BLOCK, 83 HANGAR2, 69 MESH, 32 RUNWAYLIGHTS, 31 HANGAR3, 26 LPAD2, 25 RUNWAY, 22 TANK, \
         14 HANGAR, 13 LPAD1, 10 LPAD2A, 3 TRAIN2, 1 TRAIN1"
    );
}

#[test]
fn real_bases_have_their_known_values() {
    let Some(corpus) = shared("corpus") else { return };
    let read = |file| BaseFile::parse(&read_text(&corpus.join(file)).unwrap());
    for (file, name, [lat, lng], objects) in [
        (
            "orbiter/Config/Earth/Base/Canaveral.cfg",
            "Cape Canaveral",
            [28.58438, -80.65165],
            "123 BLOCK, 25 HANGAR2, 10 LPAD2A, 6 MESH, 4 TANK, 3 HANGAR, 3 HANGAR3, 2 RUNWAY, 2 RUNWAYLIGHTS",
        ),
        (
            "orbiter/Config/Moon/Base/Brighton.cfg",
            "Brighton Beach",
            [41.125, -33.4375],
            "6 BLOCK, 6 HANGAR3, 6 LPAD1, 4 TANK, 3 HANGAR, 1 TRAIN2",
        ),
        (
            "ssv/Config/Earth/SSV/Vandenberg.cfg",
            "Vandenberg",
            [34.7345, -120.5694],
            "35 BLOCK, 5 MESH, 2 HANGAR2, 2 RUNWAYLIGHTS, 1 RUNWAY, 1 TANK",
        ),
    ] {
        let base = read(file);
        assert_eq!(base.name.as_deref(), Some(name));
        assert_eq!(base.location, Some(LatLng::new(lat, lng)));
        assert_eq!(census([&base]), objects);
        assert_eq!(base.beacons.iter().map(|beacon| beacon.range_m).collect::<Vec<_>>(), [500e3]);
    }
    assert_eq!(read("ssu-2010/Config/Earth/SSU/Edwards.cfg").surface_tiles.len(), 41);
}

#[test]
fn a_bad_line_or_object_costs_only_itself() {
    let base = BaseFile::parse(
        "BASE-V2.0\nBEGIN_OBJECTLIST\nCASTLE\n POS 1 2 3\nEND\nBLOCK\n POS 1 nan 3\nEND\n\
         tank ; with no END\n pos 1 2 3\n NSTEP 99999\nMESH\nEND\nLPAD1\n SCALE 2\nEND\nEND_OBJECTLIST",
    );
    let [tank, pad] = &base.objects[..] else { panic!("{:?}", base.objects) };
    assert_eq!((tank.position, tank.count), (DVec3::new(1.0, 3.0, 2.0), 12));
    assert_eq!(pad.scale.to_array(), [2.0; 3]);
    let expected = [
        "line 3: `CASTLE` is no type of object",
        "line 7: POS needs 3 numbers within ±1000000",
        "line 11: NSTEP counts from 0 to 1000",
        "line 12: a MESH needs a FILE",
    ];
    assert_eq!(messages(&base.faults), expected);
}

#[test]
fn lists_have_folders_with_conditions_and_single_files() {
    let mut faults = Faults::default();
    let text = "BEGIN_SURFBASE\nDIR Earth\\Old bases PERIOD - 40000 CONTEXT Apollo\nDIR A PERIOD 1\n\
                My base: 10 -20\nEND_SURFBASE";
    let folder = Listed::Folder {
        name: "Earth\\Old bases".into(),
        period_mjd: f64::NEG_INFINITY..=40000.0,
        context: Some("Apollo".into()),
    };
    let file =
        |name: &str| Listed::File { name: name.into(), location: Some(LatLng::new(-20.0, 10.0)) };
    assert_eq!(parse_list(text, "Earth", &mut faults), [folder, file("My base")]);
    assert!(matches!(&messages(&faults)[..], [fault] if fault.starts_with("line 3")));
    assert_eq!(
        parse_list("NumBases = 1\nBase1 = Old 10 -20\nBase2 = Late 0 0", "Moon", &mut faults),
        [file("Old"), Listed::folder("Moon/Base".into())]
    );
    assert_eq!(parse_list("BEGIN_SURFBASE\nEND_SURFBASE", "Moon", &mut faults), []);
}
