//! `--at NAME` and `--labels`.

use crate::support::pictures::read_png;
use crate::support::{Program, terrella};

fn render(folder: &tempfile::TempDir) -> Program {
    terrella("render --size 320x200 --quality low --off clouds,atmosphere --json -o a.png")
        .in_folder(folder.path())
}

fn names(program: Program) -> Vec<String> {
    serde_json::from_value(program.succeeds().json()["labels"].take()).unwrap()
}

#[test]
fn a_name_puts_its_place_in_the_middle_whatever_its_case_and_accents() {
    let folder = tempfile::tempdir().unwrap();
    for pitch in ["-90", "-30"] {
        let drawn = names(
            render(&folder)
                .words("--heading 70 --pitch")
                .arg(pitch)
                .arg("--at")
                .arg("BOGOTÁ,300000"),
        );
        assert_eq!(drawn[0], "Bogota");
        // A capital's square, in the legend's colour.
        assert_eq!(read_png(&folder.path().join("a.png")).get_pixel(160, 100).0, [255, 224, 128]);
    }
}

#[test]
fn a_name_stands_for_its_numbers() {
    let heights = terrella("height --at kathmandu --at 27.7186,85.3147").succeeds().stdout;
    let heights: Vec<_> = heights.lines().collect();
    assert_eq!(heights[0], heights[1]);
    let tiles = |at| terrella("info --json --at").arg(at).succeeds().json()["at"].take();
    assert_eq!(tiles("Tokyo"), tiles("35.6870,139.7495"));
}

#[test]
fn none_and_several_are_explained() {
    let height = |name| terrella("height --at").arg(name);
    assert!(
        height("Qwxyzzy")
            .fails(1)
            .contains("Earth has no label, base, vessel or body named `Qwxyzzy`")
    );
    assert!(
        height("Edinbrugh").fails(1).contains("did you mean Edinburgh (City at 55.948,-3.219)?")
    );
    let several = height("San Fr").fails(1);
    assert!(several.contains("could be San Francisco (City at 37.7"), "{several}");
    let note = height("london").succeeds().stderr;
    assert!(
        note.contains("took London (Capital at 51.502,-0.119); there is also London (City at "),
        "{note}"
    );
    assert!(height("Moon").fails(1).contains("has no fixed place on the ground"));
    assert!(height("12,x").fails(2).contains("is not degrees"));
}

#[test]
fn the_first_picture_has_no_names_and_options_choose_among_them() {
    let folder = tempfile::tempdir().unwrap();
    assert!(names(render(&folder).words("--label-scale 0.25")).is_empty());
    let europe = |words| names(render(&folder).words("--at 47,10,1800000").words(words));
    let has = |names: &[String]| ["Paris", "Geneva"].map(|name| names.iter().any(|it| it == name));
    assert_eq!(has(&europe("")), [true, true]);
    assert_eq!(has(&europe("--labels -capital")), [false, true]);
    assert_eq!(has(&europe("--labels -all,Capital")), [true, false]);
    assert!(europe("--labels all --off labels").is_empty());
    assert!(render(&folder).words("--labels towns").fails(1).contains("Capital, City"));
}
