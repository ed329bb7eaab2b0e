//! Map services, from mocks that draw each tile from a formula. No test may leave a public service
//! switched on: the program is always given all four templates, or `none`.

use std::f64::consts::PI;
use std::io::Cursor;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

use image::{DynamicImage, ImageFormat, RgbaImage};
use terrella::{Interpolation, LatLng, Planet, Services};

use super::server::{Reply, Request, Server};
use super::{User, Watcher, height_m};
use crate::support::pictures::read_png;
use crate::support::synthetic::Synthetic;

type Map = fn(f64, f64) -> [u8; 4];

const EVEREST: [f64; 2] = [27.9881, 86.925];
const GIBS_TILE: &str = "{level}/{row}/{col}";

fn terrarium(height_m: f64) -> [u8; 4] {
    (((height_m + 32768.0) * 256.0).round() as u32 * 256 + 255).to_be_bytes()
}

fn slope_m(lat: f64, lng: f64) -> f64 {
    4000.0 + 30.0 * lat + 1000.0 * lng.to_radians().sin()
}

fn slope(lat: f64, lng: f64) -> [u8; 4] {
    terrarium(slope_m(lat, lng))
}

/// Red grows to the north, and green to the east.
fn gradient(lat: f64, lng: f64) -> [u8; 4] {
    [(128.0 + 1.4 * lat) as u8, (128.0 + 0.7 * lng) as u8, 64, 255]
}

/// `place` gives the latitude and longitude at a fraction of the way east and south.
fn tile(side: u32, format: ImageFormat, map: Map, place: impl Fn(f64, f64) -> [f64; 2]) -> Reply {
    let image = RgbaImage::from_fn(side, side, |x, y| {
        let [u, v] = [x, y].map(|px| (f64::from(px) + 0.5) / f64::from(side));
        let [lat, lng] = place(u, v);
        // What overhangs the globe must never show.
        image::Rgba(if lat < -90.0 || lng > 180.0 { [255, 0, 255, 255] } else { map(lat, lng) })
    });
    let mut file = Cursor::new(Vec::new());
    match format {
        ImageFormat::WebP => image_webp::WebPEncoder::new(&mut file)
            .encode(&image, side, side, image_webp::ColorType::Rgba8)
            .unwrap(),
        ImageFormat::Jpeg => {
            DynamicImage::from(image).to_rgb8().write_to(&mut file, format).unwrap()
        }
        _ => image.write_to(&mut file, format).unwrap(),
    }
    Reply::new(200, file.into_inner())
}

/// The last three numbers of the path, and the format that its extension names.
fn address(request: &Request) -> ([f64; 3], ImageFormat) {
    let (stem, extension) = request.path().rsplit_once('.').unwrap();
    let mut numbers = stem.rsplit('/').map(|number| number.parse().unwrap());
    let [last, middle, first] = [(); 3].map(|()| numbers.next().unwrap());
    ([first, middle, last], ImageFormat::from_extension(extension).unwrap())
}

/// XYZ, or TMS under `/tms/`. Tiles under `/512/` have that size.
fn mercator(request: &Request, map: Map) -> Reply {
    let ([zoom, x, y], format) = address(request);
    let count = zoom.exp2();
    assert!((0.0..count).contains(&x) && (0.0..count).contains(&y), "{}", request.target);
    let y = if request.path().contains("/tms/") { count - 1.0 - y } else { y };
    tile(if request.path().contains("/512/") { 512 } else { 256 }, format, map, |u, v| {
        [
            (PI * (1.0 - 2.0 * (y + v) / count)).sinh().atan().to_degrees(),
            360.0 * (x + u) / count - 180.0,
        ]
    })
}

fn exception(status: u16, code: &str) -> Reply {
    let report = format!(
        "<ExceptionReport><Exception exceptionCode=\"{code}\" locator=\"SECRET\"/></ExceptionReport>"
    );
    Reply::new(status, format!("<?xml version=\"1.0\"?>{report}")).with("Content-Type", "text/xml")
}

fn gibs(request: &Request, map: Map) -> Reply {
    let ([level, row, column], format) = address(request);
    let span = 288.0 / level.exp2();
    assert!(row * span < 180.0 && column * span < 360.0, "{}", request.target);
    tile(512, format, map, |u, v| [90.0 - (row + v) * span, (column + u) * span - 180.0])
}

fn wms(request: &Request, map: Map) -> Reply {
    let value = |name: &str| {
        request.target.split(['?', '&']).find_map(|pair| pair.strip_prefix(name)).unwrap()
    };
    let edges: Vec<f64> = value("BBOX=").split(',').map(|edge| edge.parse().unwrap()).collect();
    let order = if value("VERSION=") == "1.3.0" { [1, 0, 3, 2] } else { [0, 1, 2, 3] };
    let [west, south, east, north] = order.map(|index| edges[index]);
    tile(value("WIDTH=").parse().unwrap(), ImageFormat::Png, map, |u, v| {
        [north + v * (south - north), west + u * (east - west)]
    })
}

/// Heights from a service over a plateau of 2,800 m.
fn plateau(user: &User, heights: String, water: Option<String>) -> Planet {
    let mut services = Services::default();
    (services.heights, services.water) = (Some(heights), water);
    let base = Synthetic::plain([90; 3]).heights(4..=4, |_, _| 2800.0);
    user.builder().source(base).online(services).build().unwrap()
}

#[track_caller]
fn assert_on_slope(planet: &Planet, point @ [lat, lng]: [f64; 2], tolerance_m: f64) {
    let found = height_m(planet, point);
    assert!((found - slope_m(lat, lng)).abs() < tolerance_m, "{found} at {point:?}");
}

#[test]
fn mercator_heights_are_in_place_and_the_base_has_the_poles() {
    let (server, user) = (Server::start(|request| mercator(request, slope)), User::new());
    for template in [
        "{z}/{x}/{y}.png",
        "tms/{z}/{x}/{-y}.png#maxzoom=6",
        "512/{z}/{x}/{y}.webp#size=512&maxzoom=5",
    ] {
        let planet = plateau(&user, server.url(template), None);
        for point in [EVEREST, [-60.0, -179.9999], [84.0, 180.0]] {
            assert_on_slope(&planet, point, 0.05);
        }
        for lng in [-180.0, -33.0, 86.0] {
            assert_eq!([-88.0, 85.06, 90.0].map(|lat| height_m(&planet, [lat, lng])), [2800.0; 3]);
        }
        let fading = height_m(&planet, [-84.8, 0.0]);
        assert!(slope_m(-84.8, 0.0) + 100.0 < fading && fading < 2700.0, "{fading}");
    }
    let is_deepest = |target: &str| target.starts_with("/15/24296/13728");
    assert!(server.take_log().iter().any(|exchange| is_deepest(&exchange.request.target)));
    assert_eq!(user.warnings(), [""; 0]);
}

#[test]
fn terrain_rgb_is_decoded_before_it_is_filtered() {
    let map: Map = |lat, lng| {
        (((slope_m(lat, lng) + 10000.0) * 10.0).round() as u32 * 256 + 255).to_be_bytes()
    };
    let (server, user) = (Server::start(move |request| mercator(request, map)), User::new());
    let planet = plateau(&user, server.url("{z}/{x}/{y}.png#encoding=mapbox&maxzoom=3"), None);
    (0..100).for_each(|step| assert_on_slope(&planet, [10.0 + 0.03 * f64::from(step), 20.0], 0.1));
}

#[test]
fn neighbouring_tiles_agree_at_their_edges() {
    let rough: Map = |lat, lng| terrarium(3000.0 + 500.0 * (40.0 * lat).sin() * (50.0 * lng).cos());
    let (server, user) = (Server::start(move |request| mercator(request, rough)), User::new());
    let planet = plateau(&user, server.url("{z}/{x}/{y}.png#maxzoom=5"), None);
    for [lat, lng] in [[56.25, 33.75], [0.0, 180.0], [78.75, -90.0]] {
        let corners = [[1e-9, 1e-9], [-1e-9, 1e-9], [1e-9, -1e-9], [-1e-9, -1e-9]];
        let heights = corners.map(|[north, east]| height_m(&planet, [lat + north, lng + east]));
        assert!(heights.iter().all(|height| (height - heights[0]).abs() < 0.001), "{heights:?}");
    }
}

#[test]
fn the_sea_is_flat_and_land_below_it_stays() {
    let server = Server::start(|request| match request.path().starts_with("/water") {
        true => gibs(request, |_, lng| [0, 90, 255, if lng > 10.0 { 255 } else { 0 }]),
        false => mercator(request, |lat, _| terrarium(if lat < 0.0 { 1134.0 } else { -430.0 })),
    });
    let water = server.url(&format!("water/{GIBS_TILE}.png#maxzoom=4"));
    let user = User::new();
    let planet = plateau(&user, server.url("{z}/{x}/{y}.png#maxzoom=6"), Some(water));
    let [sea, basin, lake, caspian] = [[20.0, 10.3], [20.0, 9.7], [-20.0, 20.0], [42.0, 51.0]];
    assert_eq!(
        [sea, basin, lake, caspian].map(|point| height_m(&planet, point)),
        [0.0, -430.0, 1134.0, -28.0]
    );
}

#[test]
fn for_every_way_of_saying_absent_the_parent_serves() {
    let absences: [fn() -> Reply; 7] = [
        || Reply::new(404, "{\"message\":\"Tile not found\"}"),
        || Reply::new(403, "<Error><Code>AccessDenied</Code></Error>"),
        || Reply::new(400, "bad request"),
        || exception(400, "TileOutOfRange"),
        || Reply::new(204, ""),
        || Reply::new(200, ""),
        || tile(1, ImageFormat::Png, |_, _| [0, 0, 0, 255], |_, _| [0.0; 2]),
    ];
    for absent in absences {
        let server = Server::start(move |request| {
            if address(request).0[0] > 5.0 { absent() } else { mercator(request, slope) }
        });
        let user = User::new();
        assert_on_slope(
            &plateau(&user, server.url("{z}/{x}/{y}.png#maxzoom=7"), None),
            EVEREST,
            0.05,
        );
        assert_eq!(user.warnings(), [""; 0]);
    }
}

#[test]
fn a_passing_failure_is_never_remembered_as_an_absent_tile() {
    let failures: [fn(Reply) -> Reply; 6] = [
        |_| Reply::new(500, ""),
        |_| exception(200, "LayerNotDefined"),
        |_| exception(400, "InvalidParameterValue"),
        |_| Reply::new(200, "<html>Sign in to use this network</html>"),
        |reply| Reply { body: reply.body[..reply.body.len() / 2].to_vec(), ..reply },
        |reply| Reply { is_cut: true, ..reply },
    ];
    std::thread::scope(|scope| {
        for fail in failures {
            scope.spawn(move || {
                let (user, is_failing) = (User::new(), Arc::new(AtomicBool::new(true)));
                let fails = is_failing.clone();
                let server = Server::start(move |request| {
                    let reply = mercator(request, |_, _| terrarium(500.0));
                    if fails.load(SeqCst) { fail(reply) } else { reply }
                });
                let planet =
                    plateau(&user, server.url("SECRET/{z}/{x}/{y}.png?key=SECRET#maxzoom=1"), None);
                let mut watcher = Watcher::new(&planet, EVEREST);
                assert_eq!(
                    (watcher.settled_height_m(), height_m(&planet, EVEREST)),
                    (2800.0, 2800.0)
                );
                let warnings = user.warnings().concat();
                assert!(
                    warnings.contains("heights from http://127.0.0.1")
                        && !warnings.contains("SECRET"),
                    "{warnings}"
                );

                is_failing.store(false, SeqCst);
                watcher.sleep_until_height(500.0);
                assert_eq!(height_m(&planet, EVEREST), 500.0);
            });
        }
    });
}

#[test]
fn a_tile_is_asked_about_again_only_once_it_is_stale_and_serves_offline_even_then() {
    for (control, statuses) in
        [("max-age=3600", &[][..]), ("max-age=0", &[304]), ("no-store", &[200])]
    {
        let server = Server::start(move |request| {
            let is_known = request.headers.contains_key("if-none-match");
            let reply = if is_known {
                Reply::new(304, "")
            } else {
                mercator(request, |_, _| terrarium(500.0))
            };
            reply.with("ETag", "\"1\"").with("Cache-Control", format!("public, {control}"))
        });
        let user = User::new();
        let height =
            || height_m(&plateau(&user, server.url("{z}/{x}/{y}.png#maxzoom=0"), None), EVEREST);
        height();
        server.take_log();
        assert_eq!(height(), 500.0);
        assert_eq!(
            Vec::from_iter(server.take_log().iter().map(|exchange| exchange.status)),
            statuses
        );
        server.stop();
        assert_eq!(height(), if control == "no-store" { 2800.0 } else { 500.0 });
    }
}

#[test]
fn a_reply_that_is_too_large_is_refused() {
    let requests = Arc::new(AtomicUsize::new(0));
    let count = requests.clone();
    let server = Server::start(move |request| {
        count.fetch_add(1, SeqCst);
        match request.path().starts_with("/long") {
            true => Reply::new(200, vec![0; 17 << 20]),
            false => {
                let mut file = Cursor::new(Vec::new());
                image::GrayImage::new(4096, 1).write_to(&mut file, ImageFormat::Png).unwrap();
                Reply::new(200, file.into_inner())
            }
        }
    });
    for (kind, cause) in [("long", "longer than"), ("wide", "limit")] {
        let user = User::new();
        let planet =
            plateau(&user, server.url(&format!("{kind}/{{z}}/{{x}}/{{y}}.png#maxzoom=0")), None);
        assert_eq!(planet.height_m(LatLng::new(1.0, 2.0), Interpolation::Linear).unwrap(), 2800.0);
        assert!(user.warnings().concat().contains(cause));
    }
    assert_eq!(requests.load(SeqCst), 1 + 4);
}

/// The pixel of a layer of `online` at a point.
fn pixel(user: &User, templates: &str, layer: &str, level: u8, [lat, lng]: [f64; 2]) -> [u8; 4] {
    let area = format!("--level {level} --bounds {lng},{lat},{},{}", lng + 1e-8, lat + 1e-8);
    let outcome = user
        .command(&format!("export online {templates} --layer {layer} {area} -o pixel.png"))
        .succeeds();
    assert_eq!(outcome.stderr, "");
    image::open(user.folder.path().join("pixel.png")).unwrap().into_rgba8()[(0, 0)].0
}

#[track_caller]
fn assert_colour(found: [u8; 4], expected: [u8; 4]) {
    assert!(
        found.iter().zip(expected).all(|(found, expected)| found.abs_diff(expected) <= 6),
        "{found:?} for {expected:?}"
    );
}

#[test]
fn imagery_of_every_kind_of_service_is_in_place() {
    let server = Server::start(|request| match request.path().split('/').nth(1).unwrap() {
        "wmts" => gibs(request, gradient),
        "wms" => wms(request, gradient),
        _ => mercator(request, gradient),
    });
    let query = "BBOX={bbox}&WIDTH={width}&HEIGHT={height}";
    let templates = [
        format!("wmts/{GIBS_TILE}.jpeg"),
        format!("wms?VERSION=1.1.1&SRS=EPSG:4326&{query}"),
        format!("wms?VERSION=1.3.0&CRS=EPSG:4326&{query}"),
        "tms/{z}/{x}/{-y}.jpg".to_owned(),
    ];
    let user = User::new();
    for template in templates {
        let templates = format!(
            "--imagery {} --heights none --water none --lights none",
            server.url(&template)
        );
        for (level, [lat, lng]) in [(4, [-80.0, 179.0]), (11, EVEREST)] {
            assert_colour(pixel(&user, &templates, "Surf", level, [lat, lng]), gradient(lat, lng));
        }
    }
    let log = server.take_log();
    let targets = Vec::from_iter(log.iter().map(|exchange| &exchange.request.target[..]));
    assert!(targets.contains(&"/wmts/7/27/118.jpeg"));
    assert_eq!(targets.iter().filter(|target| target.starts_with("/wms?")).count(), 4);
}

#[test]
fn online_has_water_lights_and_credits_over_the_built_in_earth() {
    let server = Server::start(|request| match request.path().split('/').nth(1).unwrap() {
        "water" => gibs(request, |_, lng| [0, 0, 0, if lng < 0.0 { 255 } else { 0 }]),
        "lights" => {
            gibs(request, |lat, _| if lat > 0.0 { [250, 220, 160, 255] } else { [10, 14, 40, 255] })
        }
        "day" => gibs(request, gradient),
        _ => mercator(request, slope),
    });
    let [day, water, lights] =
        ["day", "water", "lights"].map(|layer| server.url(&format!("{layer}/{GIBS_TILE}.png")));
    let heights = server.url("{z}/{x}/{y}.png");
    let all = format!("--imagery {day} --water {water} --lights {lights} --heights {heights}");
    let user = User::new();
    let mask = |point| pixel(&user, &all, "Mask", 9, point);
    assert_eq!(mask([20.0, -20.0])[3], 0);
    assert_colour(mask([20.0, 20.0]), [250, 220, 160, 255]);
    assert_eq!(mask([-20.0, 20.0]), [0, 0, 0, 255]);
    let info = user.command(&format!("info online {all} --credit Mock --json")).succeeds().json();
    assert!(info["credits"][0] == "Mock" && info["credits"][1].as_str().unwrap().contains("NASA"));

    let render = |user: &User, source: &str| {
        let view = "--at 10,50,3000000 --show albedo --size 65x65 --json -o view.png";
        let outcome = user.command(&format!("render {source} {view}")).succeeds();
        (read_png(&user.folder.path().join("view.png")), outcome.json()["tiles_failed"] != 0)
    };
    let (seen, has_failed) = render(&user, &format!("online {all}"));
    let [red, green, blue] = seen[(32, 32)].0;
    assert_colour([red, green, blue, 255], gradient(10.0, 50.0));
    server.take_log();
    assert!(!has_failed && render(&user, &format!("online {all}")) == (seen.clone(), false));
    assert_eq!(server.take_log().len(), 0);

    server.stop();
    assert!(render(&user, &format!("online {all}")) == (seen, false));
    assert!(render(&User::new(), &format!("online {all}")) == (render(&user, "").0, true));
}
