//! Cameras, several views and planets, prefetching and waking.

use std::sync::mpsc;
use std::time::Duration;

use terrella::wgpu::TextureFormat::Rgba8Unorm;
use terrella::{ErrorKind, Globe, Lens, Pose, Target, View};

use super::host::Host;
use super::{SIZE_PX, hills, horizon_view, largest_difference};
use crate::support::pictures::{PATIENCE, albedo_view};
use crate::support::synthetic::Synthetic;

/// The host's loop: it sleeps whenever the globe says that it may. Returns how many updates it made.
fn run_until(host: &Host, globe: &mut Globe, view: &View, is_done: fn(&Globe) -> bool) -> usize {
    let (wake, woken) = mpsc::channel();
    globe.set_waker(move || wake.send(()).unwrap_or(()));
    let mut updates = 0;
    loop {
        host.submit(|encoder| globe.update(encoder, &[*view])).unwrap();
        updates += 1;
        while !globe.needs_update() {
            if is_done(globe) {
                return updates;
            }
            woken.recv_timeout(PATIENCE).unwrap();
        }
    }
}

#[test]
fn an_off_axis_view_is_a_part_of_the_centred_one() {
    let (host, planet) = (Host::new(), hills().planet(""));
    let (globe, whole) = (&mut host.globe(&planet), horizon_view(&planet));
    let top = 22.5f64.to_radians().tan();
    let mut corner = whole;
    corner.size_px = [32, 16];
    corner.camera.lens =
        Lens::OffAxis { left: 0.5 * top, right: 1.5 * top, bottom: -top, top: -0.5 * top };
    let whole = host.still(globe, &whole, Rgba8Unorm);
    let part: Vec<u8> =
        whole.chunks(4 * 96).skip(48).flat_map(|row| &row[4 * 64..]).copied().collect();
    assert!(largest_difference(&host.still(globe, &corner, Rgba8Unorm), &part) <= 1);
}

#[test]
fn a_split_screen_shows_each_view_as_it_is_alone_and_loads_each_tile_once() {
    let (host, planet) = (Host::new(), hills().planet(""));
    let views = [horizon_view(&planet), albedo_view(&planet, Pose::new(-30.0, 5.0, 9e6), SIZE_PX)];
    let mut apart = host.globe(&planet);
    let alone = views.map(|view| host.still(&mut apart, &view, Rgba8Unorm)).concat();

    let mut globe = host.globe(&planet);
    globe.settle(&views, PATIENCE).unwrap();
    let colour = host.texture([SIZE_PX[0], 2 * SIZE_PX[1]], Rgba8Unorm, 1);
    host.submit(|encoder| {
        globe.update(encoder, &views).unwrap();
        for (view, y) in views.iter().zip([0, SIZE_PX[1]]).rev() {
            globe.render(encoder, view, &Target::new(&colour).at([0, y])).unwrap();
        }
    });
    assert_eq!(largest_difference(&host.read(&colour), &alone), 0);
    // Two roots in each of two layers, and the eight Elev tiles of level 5.
    assert!(globe.stats().tiles_loaded <= 12);

    let stranger = albedo_view(&planet, Pose::new(0.0, 0.0, 1e6), SIZE_PX);
    let drawn = host.submit(|encoder| globe.render(encoder, &stranger, &Target::new(&colour)));
    assert_eq!(drawn.unwrap_err().kind(), ErrorKind::InvalidArgument);
}

#[test]
fn planets_share_a_device_and_an_encoder_and_globes_move_between_threads() {
    let host = Host::new();
    let colours = [[255, 0, 0], [0, 255, 0]];
    let mut globes = std::thread::scope(|scope| {
        let settled = |colour, config| {
            let planet = Synthetic::plain(colour).planet(config);
            let view = albedo_view(&planet, Pose::new(0.0, 0.0, 1e5), [1, 1]);
            let mut globe = host.globe(&planet);
            globe.settle(&[view], PATIENCE).unwrap();
            (globe, view)
        };
        [(colours[0], ""), (colours[1], "Size = 1738e3")]
            .map(|(colour, config)| scope.spawn(move || settled(colour, config)))
            .map(|thread| thread.join().unwrap())
    });
    let colour = host.texture([2, 1], Rgba8Unorm, 1);
    host.submit(|encoder| {
        for (x, (globe, view)) in (0..).zip(&mut globes) {
            globe.update(encoder, &[*view]).unwrap();
            globe.render(encoder, view, &Target::new(&colour).at([x, 0])).unwrap();
        }
    });
    assert_eq!(host.read(&colour), [255, 0, 0, 255, 0, 255, 0, 255]);
}

#[test]
fn a_host_that_sleeps_until_it_is_woken_ends_with_the_settled_picture() {
    let (host, planet) = (Host::new(), hills().slow(|_| Duration::from_millis(30)).planet(""));
    let (globe, view) = (&mut host.globe(&planet), horizon_view(&planet));
    run_until(&host, globe, &view, |globe| globe.stats().missing == 0);
    let colour = host.texture(SIZE_PX, Rgba8Unorm, 1);
    host.submit(|encoder| globe.render(encoder, &view, &Target::new(&colour))).unwrap();
    assert_eq!(host.read(&colour), host.still(&mut host.globe(&planet), &view, Rgba8Unorm));
    assert_eq!(run_until(&host, globe, &view, |_| true), 1);
}

#[test]
fn a_prefetched_view_is_whole_in_its_first_frame() {
    let (host, planet) = (Host::new(), hills().planet(""));
    let (mut globe, here) = (host.globe(&planet), horizon_view(&planet));
    let there = albedo_view(&planet, Pose::new(-40.0, -130.0, 50e3), SIZE_PX);
    globe.prefetch(&[there]).unwrap();
    globe.settle(&[here], PATIENCE).unwrap();
    host.submit(|encoder| globe.update(encoder, &[there])).unwrap();
    assert_eq!(globe.stats().missing, 0);
}
