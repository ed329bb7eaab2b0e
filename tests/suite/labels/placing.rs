//! Where labels go, and when they do not show.

use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::sync::{Mutex, mpsc};
use std::time::Instant;

use terrella::{DrawnLabel, Layer, Offscreen, Options, Planet, Pose, TileData};

use super::{GROUND, Labelled, SIZE_PX, at_height, view, with_labels};
use crate::support::pictures::{PATIENCE, Still, offscreen};
use crate::support::synthetic::{METRES_PER_DEG, RADIUS_M, Synthetic};

fn one(name: &str, level: u8, lat: f64, lng: f64) -> (u8, f64, f64, String) {
    (level, lat, lng, name.to_owned())
}

/// 2,000 towns, strewn evenly over 4° by 4°.
fn crowd() -> Planet {
    let strewn = |index: u32, step: f64| 4.0 * (f64::from(index) * step).fract() - 2.0;
    let towns = (0..2000)
        .map(|n| one(&format!("Town {n}"), 2, strewn(n, 0.754_877_666), strewn(n, 0.569_840_291)));
    with_labels(Synthetic::plain(GROUND), towns.collect()).planet("")
}

fn assert_apart(labels: &[DrawnLabel]) {
    for (index, one) in labels.iter().enumerate() {
        for other in &labels[..index] {
            let ([a, b, c, d], [e, f, g, h]) = (one.text_px, other.text_px);
            assert!(c <= e || g <= a || d <= f || h <= b, "{one:?} meets {other:?}");
        }
    }
}

#[test]
fn a_label_stands_on_the_ground_at_its_place_and_grows_with_the_scale_factor() {
    let plateau = Synthetic::plain(GROUND).heights(4..=4, |_, _| 3000.0);
    let planet = with_labels(plateau, vec![one("Łódź Αθήνα", 3, 10.3, 19.9)]).planet("");
    let mut offscreen = offscreen(&planet);
    let mut view = view(&planet, Pose::new(10.0, 20.0, 20e3).facing(0.0, -25.0));
    let [small, large] = [1.0, 2.0].map(|scale_factor| {
        view.scale_factor = scale_factor;
        let drawn = Labelled::new(&mut offscreen, &view);
        let [label] = &drawn.labels[..] else { panic!("{:?}", drawn.labels) };
        let place = at_height(10.3, 19.9, 3000.0);
        let [x, y] = drawn.still.project(place);
        assert!((label.anchor_px[0] - x).hypot(label.anchor_px[1] - y) < 0.01, "{label:?}");
        assert_eq!(drawn.still.colour_of(place), [255; 3], "the symbol");

        // All that changes is the symbol, the text and their halo.
        let ([left, top, right, bottom], halo) = (label.text_px, 5.0 * scale_factor);
        for [u, v] in drawn.inked().into_iter().map(|pixel| pixel.map(f64::from)) {
            let is_by_text = (left - halo..right + halo).contains(&u)
                && (top - halo..bottom + halo).contains(&v);
            assert!(is_by_text || (u - x).hypot(v - y) < 8.0 * scale_factor, "{u}, {v}");
        }
        let in_text = drawn.still.samples().filter(|it| f64::from(it.pixel[0]) > left);
        let ink: f64 = in_text.map(|it| f64::from(it.colour[2].saturating_sub(64))).sum();
        (right - left, ink)
    });
    assert!((large.0 / small.0 - 2.0).abs() < 1e-4);
    assert!((3.5..5.5).contains(&(large.1 / small.1)), "{small:?} {large:?}");
}

#[test]
fn a_label_reads_on_snow() {
    let planet =
        with_labels(Synthetic::plain([255; 3]), vec![one("Vostok", 3, 0.0, 0.0)]).planet("");
    let drawn = Labelled::new(&mut offscreen(&planet), &view(&planet, Pose::new(0.0, 0.0, 1e5)));
    let greens = drawn.inked().into_iter().map(|pixel| drawn.still.at(pixel).colour[1]);
    let (dark, bright): (Vec<_>, Vec<_>) =
        greens.filter(|it| !(90..230).contains(it)).partition(|&it| it < 90);
    assert!(dark.len() > 60 && bright.len() > 30, "{} and {}", dark.len(), bright.len());
}

#[test]
fn a_level_shows_from_where_a_texel_four_levels_deeper_covers_a_point() {
    let planet =
        with_labels(Synthetic::plain(GROUND), vec![one("Village", 9, 40.0, 30.0)]).planet("");
    let texel_m = PI * RADIUS_M / f64::from(1 << (13 - 4)) / 512.0;
    let reach_m = texel_m * f64::from(SIZE_PX[1]) / 2.0 / 22.5f64.to_radians().tan();
    let mut offscreen = offscreen(&planet);
    // Coming from nearer makes no difference to a settled picture.
    for (part, count) in [(0.98, 1), (1.02, 0)] {
        let view = view(&planet, Pose::new(40.0, 30.0, part * reach_m));
        offscreen.globe().settle(&[view], PATIENCE).unwrap();
        assert_eq!(offscreen.globe().drawn_labels(&view).unwrap().len(), count, "{part}");
    }
}

#[test]
fn the_horizon_hides_labels() {
    let altitude_m = 50e3;
    let horizon_deg = (RADIUS_M / (RADIUS_M + altitude_m)).acos().to_degrees();
    for (lat, lng, count) in
        [(0.9 * horizon_deg, 0.0, 1), (1.7 * horizon_deg, 0.0, 0), (0.0, 180.0, 0)]
    {
        let planet =
            with_labels(Synthetic::plain(GROUND), vec![one("Far", 1, lat, lng)]).planet("");
        let pitch = if lng == 0.0 { -10.0 } else { -90.0 };
        let view = view(&planet, Pose::new(0.0, 0.0, altitude_m).facing(0.0, pitch));
        let drawn = Labelled::new(&mut offscreen(&planet), &view);
        assert_eq!((drawn.labels.len(), drawn.inked().is_empty()), (count, count == 0), "{lat}");
    }
}

#[test]
fn a_ridge_hides_a_label_until_the_camera_looks_over_it() {
    // It is 2 km high and half way to the town, 40 km off, so the town shows from about 4 km up.
    let north_deg = |metres: f64| metres / METRES_PER_DEG;
    let ridge = Synthetic::plain(GROUND).heights(4..=11, move |at, _| {
        2000.0 * (1.0 - (at.lat_deg - north_deg(20e3)).abs() / north_deg(5e3)).max(0.0)
    });
    let towns =
        vec![one("Behind", 3, north_deg(40e3), 0.0), one("Before", 3, north_deg(12e3), 0.03)];
    let planet = with_labels(ridge, towns).planet("");
    let mut offscreen = offscreen(&planet);
    for (altitude_m, names) in [(3300.0, &["Before"][..]), (4500.0, &["Before", "Behind"])] {
        let view = view(&planet, Pose::new(0.0, 0.0, altitude_m).facing(0.0, -12.0));
        assert_eq!(Labelled::new(&mut offscreen, &view).names(), names, "{altitude_m}");
    }
}

#[test]
fn a_crowd_fills_the_picture_without_overlaps_and_the_first_in_the_file_wins() {
    let planet = crowd();
    let drawn = Labelled::new(&mut offscreen(&planet), &view(&planet, Pose::new(0.0, 0.0, 650e3)));
    assert!(drawn.labels.len() > 12, "{:?}", drawn.names());
    assert_eq!(drawn.labels[0].text, "Town 0");
    assert_apart(&drawn.labels);
    for DrawnLabel { text_px: [left, top, right, bottom], .. } in drawn.labels {
        assert!(left >= 0.0 && top >= 0.0 && right <= 320.0 && bottom <= 200.0);
    }
}

fn update(offscreen: &mut Offscreen, planet: &Planet, pose: Pose) -> Vec<DrawnLabel> {
    let view = view(planet, pose);
    offscreen.render(&view, false).unwrap();
    offscreen.globe().drawn_labels(&view).unwrap()
}

#[test]
fn a_shaking_camera_changes_no_label_back_and_forth() {
    let planet = crowd();
    let mut options = Options::default();
    options.blend_time = std::time::Duration::ZERO;
    let mut offscreen = Offscreen::new(&planet, &options).unwrap();
    let pose = |frame: u32| {
        let shake = f64::from(frame % 2);
        Pose::new(0.02 * shake, 0.0, 400e3 + 8e3 * shake).facing(shake, -90.0)
    };
    offscreen.globe().settle(&[view(&planet, pose(0))], PATIENCE).unwrap();
    let mut names = |frame| {
        let labels = update(&mut offscreen, &planet, pose(frame));
        labels
            .into_iter()
            .map(|it| (it.text, it.text_px[0] > it.anchor_px[0]))
            .collect::<BTreeMap<_, _>>()
    };
    let frames: Vec<_> = (1..9).map(&mut names).collect();
    assert!(
        frames[2].len() > 12 && frames[2..].iter().all(|frame| *frame == frames[2]),
        "{frames:#?}"
    );
}

#[test]
fn labels_fade_without_overlaps_and_come_to_rest() {
    let planet = crowd();
    let mut offscreen = offscreen(&planet);
    let pose = |frame: i32| Pose::new(0.0, 0.0, 200e3 * 1.04f64.powi(frame));
    offscreen.globe().settle(&[view(&planet, pose(0))], PATIENCE).unwrap();
    let mut has_faded = false;
    for frame in 1..25 {
        let labels = update(&mut offscreen, &planet, pose(frame));
        has_faded |= labels.iter().any(|label| label.opacity < 1.0);
        assert_apart(&labels);
    }
    assert!(has_faded);
    let start = Instant::now();
    while offscreen.globe().needs_update() {
        assert!(start.elapsed() < PATIENCE);
        update(&mut offscreen, &planet, pose(24));
    }
    assert!(update(&mut offscreen, &planet, pose(24)).iter().all(|label| label.opacity == 1.0));
}

#[test]
fn a_slow_label_tile_holds_up_no_frame_and_wakes_the_host() {
    let (gate, held) = mpsc::channel::<()>();
    let held = Mutex::new(held);
    let slow = Synthetic::plain(GROUND).layer(Layer::Label, 1..=1, move |_| {
        held.lock().unwrap().recv().ok();
        TileData::file(b"C 0 0 0 Late\n".to_vec())
    });
    let planet = slow.planet("");
    let (mut offscreen, view) = (offscreen(&planet), view(&planet, Pose::new(0.0, 0.0, 1e6)));
    let (wake, woken) = mpsc::channel();
    offscreen.globe().set_waker(move || wake.send(()).unwrap_or(()));
    let mut run_until = |is_done: fn(usize) -> bool| loop {
        let still = Still::now(&mut offscreen, &view);
        let count = offscreen.globe().drawn_labels(&view).unwrap().len();
        if !offscreen.globe().needs_update() {
            if is_done(still.stats.missing) && still.centre().ground.is_some() {
                return count;
            }
            woken.recv_timeout(PATIENCE).unwrap();
        }
    };
    assert_eq!(run_until(|missing| missing == 1), 0);
    drop(gate);
    assert_eq!(run_until(|missing| missing == 0), 1);
}
