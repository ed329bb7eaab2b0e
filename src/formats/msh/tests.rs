use super::*;
use crate::store::paths::read_text;
use crate::test_data::shared;

const FLOOR: &str = "GEOM 3 1\n0 0 0\n0 0 1\n1 0 0\n0 1 2\n";

fn parse(body: &str) -> Msh {
    Msh::parse(&format!("MSHX1\nGROUPS1\n{body}")).unwrap()
}

fn faults(mesh: &Msh) -> Vec<String> {
    mesh.faults.0.iter().map(Error::to_string).collect()
}

#[test]
fn real_meshes_have_their_known_counts() {
    let Some(corpus) = shared("corpus") else { return };
    for (file, counts) in [
        ("orbiter/Meshes/ShuttlePB.msh", [7, 140, 160, 2, 2]),
        ("orbiter/Meshes/Carina.msh", [15, 1316, 2276, 5, 1]),
        ("orbiter/Meshes/Vab.msh", [142, 3572, 1986, 4, 7]),
        ("orbiter/Meshes/KLC39B.msh", [22, 5104, 3693, 1, 10]),
        ("orbiter/Meshes/Taxiway1.msh", [1, 56, 28, 0, 0]),
        ("ssv/Meshes/SSV/VAFB/OrbiterLiftingFrame.msh", [37, 9056, 5724, 4, 0]),
        ("ssv/Meshes/SSV/VAB/exterior_1980.msh", [86, 14293, 11979, 8, 4]),
        ("nassp/Meshes/ProjectApollo/CanaveralLC34Pad.msh", [13, 11447, 5973, 13, 5]),
    ] {
        let Msh { groups, materials, textures, .. } =
            Msh::parse(&read_text(&corpus.join(file)).unwrap()).unwrap();
        let vertices = groups.iter().map(|group| group.vertices.len()).sum();
        let triangles = groups.iter().map(|group| group.triangles.len()).sum();
        let found = [groups.len(), vertices, triangles, materials.len(), textures.len()];
        assert_eq!(found, counts, "{file}");
    }
}

#[test]
fn every_real_mesh_has_what_its_headings_promise() {
    let Some(corpus) = shared("corpus") else { return };
    let manifest = read_text(&corpus.join("MANIFEST.tsv")).unwrap();
    let files = manifest.lines().filter_map(|row| row.split('\t').next());
    let files: Vec<_> = files.filter(|file| file.ends_with(".msh")).collect();
    assert_eq!(files.len(), 44);
    for file in files {
        let text = read_text(&corpus.join(file)).unwrap();
        if file.ends_with("Hyperion.msh") {
            assert_eq!(Msh::parse(&text).unwrap_err().to_string(), "the file is empty");
            continue;
        }
        let mesh = Msh::parse(&text).unwrap();
        let promised = ["GROUPS", "MATERIALS", "TEXTURES"].map(|heading| {
            let count = text.lines().find_map(|line| line.strip_prefix(heading));
            count.map_or(0, |count| count.split_whitespace().next().unwrap().parse().unwrap())
        });
        let found = [mesh.groups.len(), mesh.materials.len(), mesh.textures.len()];
        assert_eq!((found, faults(&mesh)), (promised, vec![]), "{file}");
    }
}

#[test]
fn a_face_that_is_clockwise_from_above_faces_up_unless_flipped() {
    let mesh = parse(&format!("{FLOOR}FLIP\n{FLOOR}"));
    for (group, up) in mesh.groups.iter().zip([Vec3::Z, -Vec3::Z]) {
        let [a, b, c] = group.faces().next().unwrap();
        assert_eq!((b.position - a.position).cross(c.position - a.position), up);
        assert_eq!(a.normal, up);
    }
    assert_eq!(mesh.groups[0].vertices[1].position, Vec3::Y, "forward");
}

#[test]
fn material_and_texture_carry_over_and_other_options_do_not() {
    let mesh = parse(&format!(
        "{FLOOR}material 1\nTEXTURE 2\nFLAG 2A\nZBIAS 3\n{FLOOR}{FLOOR}MATERIAL 9\nTEXTURE 1\n{FLOOR}\
         MATERIALS 1\nMaterial one\nMATERIAL Material one\n1 .5 0 .25\n0 0 0 1\n.1 .2 .3 1 20\n0 0 1 1\n\
         TEXTURES 2\n0\nDG\\hull.dds D"
    ));
    let glass = Material {
        diffuse: Vec3::new(1.0, 0.5, 0.0),
        opacity: 0.25,
        specular: Vec3::new(0.1, 0.2, 0.3),
        power: 20.0,
        emissive: Vec3::Z,
    };
    let look = |g| (mesh.material_of(g), mesh.texture_of(g), g.flags, g.depth_bias);
    let (hull, plain) = (Some("DG\\hull.dds"), (Material::WHITE, None, 0, 0));
    let looks: Vec<_> = mesh.groups.iter().map(look).collect();
    assert_eq!(looks, [plain, (glass, hull, 0x2a, 3), (glass, hull, 0, 0), plain]);
}

#[test]
fn a_wrapped_coordinate_goes_the_short_way() {
    let mesh = parse("NONORMAL\nTEXWRAP U\nGEOM 3 1\n0 0 0 .75 0\n0 0 1 0 .75\n1 0 0 .5 0\n0 1 2");
    let uvs = mesh.groups[0].faces().next().unwrap().map(|corner| corner.uv.to_array());
    assert_eq!(uvs, [[0.75, 0.0], [0.5, 0.0], [1.0, 0.75]]);
}

#[test]
fn a_bad_group_or_triangle_costs_only_itself() {
    let mesh = parse(&format!(
        "GEOM 3 1\n0 0 0\n0 nan 1\n1 0 0\n0 1 2\nGEOM 3 2\n0 0 0\n0 0 1\n1 0 0\n0 1 3\n0 1 2\nGEOM 9 9\n{FLOOR}"
    ));
    assert_eq!(mesh.groups.iter().map(|group| group.triangles.len()).collect::<Vec<_>>(), [1, 1]);
    let expected = [
        "line 5: a vertex needs three numbers",
        "line 12: a triangle needs three indices under 3",
        "line 14: the group has fewer lines of numbers than GEOM says",
    ];
    assert_eq!(faults(&mesh), expected);
    assert!(Msh::parse("MSHX1\nGEOM 999999999 1").unwrap_err().to_string().contains("4194304"));
}
