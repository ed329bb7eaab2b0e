//! Windows that change their size, and devices that are modest or get lost.

use std::sync::Arc;
use std::time::Duration;

use terrella::wgpu::{self, TextureFormat::Rgba8Unorm};
use terrella::{ErrorKind, Globe, LatLng, Layer, Offscreen, Options, Pose, Show, Target};

use super::host::Host;
use super::{SIZE_PX, hill_height_m, hills, horizon_view, largest_difference};
use crate::support::pictures::{PATIENCE, albedo_view};

#[test]
fn resizing_to_nothing_and_back_while_tiles_load_gives_the_same_picture() {
    let (host, planet) = (Host::new(), hills().slow(|_| Duration::from_millis(20)).planet(""));
    let mut view = horizon_view(&planet);
    view.show = Show::Lit;
    let before = host.still(&mut host.globe(&planet), &view, Rgba8Unorm);
    let mut globe = host.globe(&planet);
    let mut frames_while_loading = 0;
    for size_px in [SIZE_PX, [0, 0], [800, 0], [1, 1]].repeat(3) {
        view.size_px = size_px;
        let colour = host.texture(size_px.map(|side| side.max(1)), Rgba8Unorm, 1);
        host.submit(|encoder| {
            globe.update(encoder, &[view]).unwrap();
            globe.render(encoder, &view, &Target::new(&colour)).unwrap();
        });
        globe.pick(&view, [0.0, 0.0]).unwrap();
        frames_while_loading += usize::from(globe.stats().missing > 0);
    }
    view.size_px = SIZE_PX;
    assert!(frames_while_loading > 0);
    assert_eq!(host.still(&mut globe, &view, Rgba8Unorm), before);
}

#[test]
fn at_twice_the_scale_factor_a_click_picks_the_same_place() {
    let (host, planet) = (Host::new(), hills().planet(""));
    let mut globe = host.globe(&planet);
    let [single, double] = [1, 2].map(|scale| {
        let mut view = horizon_view(&planet);
        view.size_px = SIZE_PX.map(|side| side * scale);
        assert_eq!(
            host.still(&mut globe, &view, Rgba8Unorm).len() as u32,
            4 * 96 * 64 * scale * scale
        );
        assert_eq!(globe.pick(&view, [30.0, 1.0]).unwrap(), None);
        let hit = globe.pick(&view, [30.0, 50.0].map(|at| at * f64::from(scale))).unwrap().unwrap();
        // The pixel error counts the target's own pixels.
        let pixel_m = hit.distance_m * 45f64.to_radians() / f64::from(view.size_px[1]);
        assert!((hit.height_m - hill_height_m(hit.point)).abs() < view.pixel_error * pixel_m);
        (hit.position, pixel_m)
    });
    assert!(single.0.distance(double.0) < single.1 / 2.0);
}

#[test]
fn default_limits_and_no_features_give_the_same_picture() {
    let surf = |point: LatLng, _| {
        let grey = (2.0 * point.lng_deg + 3.0 * point.lat_deg) as u8;
        [grey, grey, grey, 255]
    };
    let planet = hills().image(Layer::Surf, 4..=4, surf).planet("");
    let [modest, full] = [Host::with(|_| wgpu::DeviceDescriptor::default()), Host::new()];
    for show in [Show::Albedo, Show::Lit] {
        let mut view = albedo_view(&planet, Pose::new(20.0, 30.0, 4e6), SIZE_PX);
        view.show = show;
        let [modest, full] =
            [&modest, &full].map(|host| host.still(&mut host.globe(&planet), &view, Rgba8Unorm));
        // The one has its tiles compressed, and a step of DXT1's five bits is 8.
        let largest = largest_difference(&modest, &full);
        assert!(largest <= 8, "{show:?}: {largest}");
    }
}

#[test]
fn a_lost_device_is_an_error_that_stops_the_workers_and_a_new_one_draws_the_same() {
    let planet = hills().planet("");
    let view = horizon_view(&planet);
    let draw_on_a_new_device = || {
        let host = Host::new();
        host.still(&mut host.globe(&planet), &view, Rgba8Unorm)
    };
    let before = draw_on_a_new_device();

    let host = Host::new();
    let mut globe = host.globe(&planet);
    let (wake, woken) = std::sync::mpsc::channel();
    globe.set_waker(move || wake.send(()).unwrap_or(()));
    host.submit(|encoder| globe.update(encoder, &[view])).unwrap();
    woken.recv_timeout(PATIENCE).unwrap();
    host.device.destroy();
    assert_eq!(globe.settle(&[view], PATIENCE).unwrap_err().kind(), ErrorKind::Gpu);
    woken.try_iter().count();
    assert!(woken.recv_timeout(Duration::from_millis(200)).is_err(), "a worker is still loading");
    assert!(!globe.needs_update());
    let mut encoder = host.device.create_command_encoder(&Default::default());
    assert_eq!(globe.update(&mut encoder, &[view]).unwrap_err().kind(), ErrorKind::Gpu);

    assert_eq!(draw_on_a_new_device(), before);
}

#[test]
fn a_device_that_is_lost_at_any_other_moment_is_an_error_too() {
    let planet = hills().planet("");
    let view = horizon_view(&planet);
    let host = Host::new();
    let [mut settled, fresh] = [(); 2].map(|()| host.globe(&planet));
    let colour = host.texture(SIZE_PX, Rgba8Unorm, 1);
    host.draw(&mut settled, &view, &Target::new(&colour));
    host.device.destroy();
    let mut encoder = host.device.create_command_encoder(&Default::default());
    let errors = [
        settled.render(&mut encoder, &view, &Target::new(&colour)).unwrap_err(),
        Offscreen::from(fresh).render(&view, true).unwrap_err(),
        Globe::new(&host.device, &host.queue, &planet, &Options::default()).unwrap_err(),
    ];
    assert_eq!(errors.map(|error| error.kind()), [ErrorKind::Gpu; 3]);
}

#[test]
fn a_dropped_globe_lets_go_of_the_hosts_source_and_waker() {
    let witness = Arc::new(());
    let [in_source, in_waker] = [(); 2].map(|()| witness.clone());
    let planet = hills()
        .slow(move |_| Duration::from_millis(Arc::strong_count(&in_source) as u64))
        .planet("");
    let host = Host::new();
    let mut globe = host.globe(&planet);
    globe.set_waker(move || assert!(Arc::strong_count(&in_waker) > 1));
    host.submit(|encoder| globe.update(encoder, &[horizon_view(&planet)])).unwrap();
    drop((globe, planet));
    assert_eq!(Arc::strong_count(&witness), 1);
}
