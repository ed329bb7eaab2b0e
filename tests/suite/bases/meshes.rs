//! The materials, textures and flags of `.msh` files.

use super::*;

/// A level square of 20 m, 10 m up, for each group's options and metres east. A comma ends each line.
pub fn mesh(groups: &[(&str, f64)], lists: &str) -> String {
    let square = |(options, east): &(&str, f64)| {
        let [west, east] = [east - 10.0, east + 10.0];
        format!(
            "{options},GEOM 4 2,-10 10 {west},-10 10 {east},10 10 {east},10 10 {west},0 1 2,0 2 3,"
        )
    };
    let body: String = groups.iter().map(square).collect();
    format!("MSHX1,GROUPS {},{body}{lists}", groups.len()).replace(',', "\n")
}

/// Red, glowing blue, half clear green, and black with a highlight.
const LISTS: &str = "MATERIALS 4,a,b,c,d,\
    MATERIAL a,1 0 0 1,1 1 1 1,0 0 0 1,0 0 0 1,\
    MATERIAL b,0 0 0 1,1 1 1 1,0 0 0 1,0 0 1 1,\
    MATERIAL c,0 1 0 0.5,1 1 1 1,0 0 0 1,0 0 0 1,\
    MATERIAL d,0 0 0 1,1 1 1 1,0.6 0.6 0.6 1 250,0 0 0 1,\
    TEXTURES 2,GREEN.dds,clear.dds";

/// The hue of each group, and of the ground 20 m west of it, over blue ground.
fn hues<const N: usize>(words: &str, groups: [&str; N], sun: [f64; 2]) -> [[String; 2]; N] {
    let port = Port::new(&format!("MESH,FILE sub\\Squares,{words},END"));
    let east = |index: usize| 40.0 * (index as f64 - (N / 2) as f64);
    let groups: Vec<_> = groups.into_iter().zip((0..).map(east)).collect();
    port.put("Meshes/Sub/squares.msh", mesh(&groups, LISTS));
    port.put("Textures/clear.dds", solid_dds("DXT5", 4, false, [255; 3]));
    let still = from_above(&port.planet_on(Synthetic::plain([0, 0, 255])), sun);
    std::array::from_fn(|index| {
        [(0.0, 10.0), (-20.0, 0.0)]
            .map(|(aside, up)| hue(still.colour_of(position(0.0, east(index) + aside, up))))
    })
}

fn own_hues<const N: usize>(groups: [&str; N], sun: [f64; 2]) -> [String; N] {
    hues("OWNMATERIAL", groups, sun).map(|[own, _]| own)
}

#[test]
fn materials_and_textures_give_colour_glow_and_transparency() {
    let groups = ["MATERIAL 1", "MATERIAL 2", "MATERIAL 3", "MATERIAL 0,TEXTURE 1", "TEXTURE 2"];
    assert_eq!(own_hues(groups, NOON), ["R", "B", "GB", "G", "B"]);
    assert_eq!(own_hues(groups, MIDNIGHT), ["-", "B", "-", "-", "-"]);
    assert_eq!(hues("TEX Red", groups, NOON).map(|[own, _]| own), ["R"; 5]);
}

#[test]
fn a_highlight_is_where_the_sun_is_mirrored() {
    let groups = ["MATERIAL 4"; 5];
    let towards_last_deg = 80f64.atan2(190.0).to_degrees();
    for (sun_lng_deg, hues) in [(0.0, ["-", "RGB", "-"]), (towards_last_deg, ["-", "-", "RGB"])] {
        let [first, _, middle, _, last] = own_hues(groups, [0.0, sun_lng_deg]);
        assert_eq!([first, middle, last], hues);
    }
}

#[test]
fn flags_hide_light_and_add_groups() {
    let groups = ["MATERIAL 1,FLAG 2", "FLAG 4", "FLAG 8", "FLAG 10,TEXTURE 1", "FLIP,TEXTURE 0"];
    assert_eq!(own_hues(groups, NOON), ["B", "R", "RB", "R", "B"]);
    assert_eq!(own_hues(groups, MIDNIGHT), ["-", "R", "-", "-", "-"]);
}

#[test]
fn the_base_says_which_groups_cast_shadows() {
    let sun = [0.0, 2f64.atan().to_degrees()];
    for (word, expected) in [("PRELOAD", "BBB"), ("SHADOW", "--B"), ("OWNSHADOW", "-BB")] {
        let seen = hues(&format!("OWNMATERIAL,{word}"), ["", "FLAG 1", "TEXTURE 2"], sun);
        assert_eq!(seen.map(|[_, ground]| ground).concat(), expected, "{word}");
    }
}
