//! `bake --shard` and `merge`.

use super::{Desk, rough};

#[test]
fn merged_shards_are_the_unsharded_bake_byte_for_byte() {
    let desk = Desk::new();
    desk.heights("h.png", [300, 200], rough);
    desk.picture("c.png", [90, 60], |x, y| [2 * x as u8, 4 * y as u8, 128]);
    desk.write("places.csv", "name,lat,lng\nHere,5,5\n");
    let inputs = "--height h.png --surf c.png --water c.png --clouds c.png --labels places.csv --bounds -20,-10,25,20";
    let shard = |index: u32, more: &str| {
        desk.run(&format!("bake -o {index} --shard {index}/3 {inputs} {more}"))
    };
    desk.run(&format!("bake -o Whole/P {inputs}"));
    shard(1, "");
    shard(3, "");
    assert!(desk.command("merge -o Merged/P 1 2 3").fails(1).contains("missing: 2/3"));
    shard(2, "--blend 3");
    assert!(desk.command("merge -o Merged/P 1 2 3").fails(1).contains("another bake"));
    shard(2, "");
    desk.run("merge -o Merged/P 3 1 2");
    assert!(desk.files("Merged") == desk.files("Whole"));

    desk.command(&format!("bake -o Whole/P --shard 1/3 {inputs}")).fails(1);
    assert!(desk.files("Merged") == desk.files("Whole"));
}

#[test]
fn a_shard_does_not_read_the_input_of_another() {
    let desk = Desk::new();
    for y in 0..8 {
        desk.write(&format!("tiles/4/8/{y}.png"), "");
        desk.heights(&format!("tiles/4/8/{y}.png"), [256, 256], rough);
    }
    desk.write("tiles/4/8/7.png", "damaged");
    desk.run("bake -o 1 --shard 1/4 --height tiles");
    assert!(desk.command("bake -o 4 --shard 4/4 --height tiles").fails(1).contains("7.png"));
}
