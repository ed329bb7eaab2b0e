//! Whatever the camera, the chosen patches cover the visible ground exactly once.

use proptest::prelude::*;
use terrella::{Bounds, Ground, LatLng, Layer, Lens, Options, Pose, TileData, View};

use crate::support::pictures::{PATIENCE, hit_sphere};
use crate::support::seeded;
use crate::support::synthetic::{RADIUS_M, Synthetic};
use crate::support::tile_files::elv_u8;

const SIZE_PX: [u32; 2] = [160, 120];
const GROUND_M: f64 = 500.0;

fn holds(bounds: &Bounds, LatLng { lat_deg, lng_deg }: LatLng) -> bool {
    (bounds.south_deg..bounds.north_deg).contains(&lat_deg)
        && (bounds.west_deg..bounds.east_deg).contains(&lng_deg)
}

fn overlap(a: &Bounds, b: &Bounds) -> bool {
    a.west_deg.max(b.west_deg) < a.east_deg.min(b.east_deg)
        && a.south_deg.max(b.south_deg) < a.north_deg.min(b.north_deg)
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn the_patches_cover_the_visible_ground_exactly_once(
        lat_deg in prop_oneof![-90.0..90.0, 89.9..=90.0, Just(-90.0)],
        lng_deg in prop_oneof![-180.0..180.0, Just(180.0)],
        decades in 0.0..7.5,
        (heading_deg, pitch_deg, vertical_fov_deg) in (0.0..360.0, -90.0..10.0, 5.0..150.0),
        missing_level in 5..=12u8,
        is_short_of_memory: bool,
    ) {
        let flat = elv_u8(1.0, GROUND_M, |_, _| 0);
        let planet = Synthetic::default()
            .layer(Layer::Elev, 4..=12, move |_| TileData::file(flat.clone()))
            .without(move |tile| tile.level() == missing_level)
            .planet("");
        let mut options = Options::default();
        options.memory_bytes = if is_short_of_memory { 16 << 20 } else { options.memory_bytes };
        let pose = Pose::new(lat_deg, lng_deg, GROUND_M + 10f64.powf(decades));
        let mut view = View::new(planet.camera(pose.facing(heading_deg, pitch_deg)), SIZE_PX);
        view.camera.lens = Lens::Centred { vertical_fov_deg };
        let mut ground = Ground::new(&planet, &options).unwrap();
        ground.settle(&[view], PATIENCE).unwrap();

        let patches: Vec<_> = ground.patches(&view).unwrap().iter().map(|it| it.bounds()).collect();
        for (index, patch) in patches.iter().enumerate() {
            prop_assert!(!patches[..index].iter().any(|other| overlap(patch, other)), "{patch:?}");
        }
        for pixel in (0..SIZE_PX[0] * SIZE_PX[1]).step_by(7) {
            let centre = [pixel % SIZE_PX[0], pixel / SIZE_PX[0]].map(|place| f64::from(place) + 0.5);
            let ray = view.camera.ray(centre, SIZE_PX);
            if let Some(point) = hit_sphere(view.camera.position, ray, RADIUS_M + GROUND_M).map(LatLng::below) {
                prop_assert_eq!(patches.iter().filter(|it| holds(it, point)).count(), 1, "{:?}", point);
            }
        }
    }
}
