//! Links that came with a download lead no tool out of the folder that it was given.

use std::os::unix::fs::symlink;

use super::*;

/// A root with a planet in it, and a copy of the part that is then replaced by a link to that copy.
fn linked(part: &str) -> Desk {
    let desk = Desk::new();
    desk.heights("h.png", [40, 20], rough);
    desk.write("places.csv", "name,lat,lng\nHere,5,5\n");
    desk.run("bake -o Root/Textures/Earth --height h.png");
    desk.run("unpack Root --layer Elev");
    fs::create_dir_all(desk.path(part)).unwrap();
    fs::rename(desk.path(part), desk.path("Mine")).unwrap();
    symlink(desk.path("Mine"), desk.path(part)).unwrap();
    desk
}

#[test]
fn no_tool_writes_through_a_link_to_a_folder_outside() {
    let edit = "edit Root raise --at 10,10 --radius 300000 --height 5";
    let bake = "bake -o Root/Textures/Earth --height h.png";
    for (part, words) in [
        ("Root/Textures", "pack Root"),
        ("Root/Textures/Earth", edit),
        ("Root/Textures/Earth/Elev_mod", edit),
        ("Root/Textures/Earth/Archive", "pack Root"),
        ("Root/Textures/Earth/Archive", bake),
        ("Root/Textures/Earth/Surf/04", "unpack Root"),
        ("Root/Config/Earth", "bake -o Root/Textures/Earth --labels places.csv"),
    ] {
        let desk = linked(part);
        let before = desk.files("Mine");
        let message = desk.command(words).fails(1);
        assert!(message.contains("link") && desk.files("Mine") == before, "{part}: {message}");
    }
}

#[test]
fn a_journal_deletes_nothing_through_a_link() {
    let desk = linked("Root/Textures/Earth/Surf");
    desk.write("Mine/photo.dds", "mine");
    desk.write("Root/Textures/Earth/unfinished-change.txt", "+ Surf/photo.dds\n");
    assert!(desk.command("pack Root").fails(1).contains("unfinished-change.txt"));
    assert_eq!(desk.read("Mine/photo.dds"), b"mine");
}

#[test]
fn a_linked_folder_that_the_user_names_is_written_and_a_linked_file_is_replaced() {
    let desk = linked("Root/Textures/Earth");
    desk.write("notes.txt", "mine");
    fs::rename(desk.path("Mine/Archive/Elev.tree"), desk.path("kept.tree")).unwrap();
    symlink(desk.path("kept.tree"), desk.path("Mine/Archive/Elev.tree")).unwrap();
    symlink(desk.path("notes.txt"), desk.path("Mine/Archive/Elev.tree.partial")).unwrap();
    desk.run("pack Root/Textures/Earth");
    assert!(!desk.path("Mine/Archive/Elev.tree").is_symlink() && desk.path("kept.tree").is_file());
    assert_eq!(desk.read("notes.txt"), b"mine");
}
