//! The host's textures: their formats, samples, viewports and depth.

use terrella::wgpu::{self, TextureFormat, TextureFormat::*};
use terrella::{ErrorKind, Pose, Show, Target};

use super::host::Host;
use super::{SIZE_PX, hills, horizon_view, largest_difference};
use crate::support::pictures::{PATIENCE, albedo_view, hit_sphere, linear, lit_view};
use crate::support::synthetic::{RADIUS_M, Synthetic};

#[test]
fn every_display_format_stores_the_same_picture() {
    let (host, planet) = (Host::new(), hills().planet(""));
    let globe = &mut host.globe(&planet);
    for show in [Show::Lit, Show::Albedo] {
        let mut view = horizon_view(&planet);
        view.show = show;
        let plain = host.still(globe, &view, Rgba8Unorm);
        assert!(plain.chunks(4).any(|pixel| pixel[0] > 100) && plain[3] == 255);
        let mut as_rgba = |format: TextureFormat| -> Vec<u8> {
            let decode = |&[a, b, c, d]: &[u8; 4]| match format {
                Bgra8Unorm | Bgra8UnormSrgb => [c, b, a, d],
                Rgb10a2Unorm => {
                    let word = u32::from_le_bytes([a, b, c, d]);
                    [word >> 2, word >> 12, word >> 22, (word >> 30) * 85].map(|code| code as u8)
                }
                _ => [a, b, c, d],
            };
            host.still(globe, &view, format).as_chunks().0.iter().flat_map(decode).collect()
        };
        assert!(largest_difference(&as_rgba(Bgra8Unorm), &as_rgba(Bgra8UnormSrgb)) <= 2);
        for format in [Bgra8Unorm, Rgba8UnormSrgb, Rgb10a2Unorm] {
            assert!(largest_difference(&as_rgba(format), &plain) <= 2, "{format:?}");
        }

        let texture = host.device.create_texture(&wgpu::TextureDescriptor {
            view_formats: &[Rgba8UnormSrgb],
            ..Host::describe(SIZE_PX, Rgba8Unorm, 1)
        });
        let format = Some(Rgba8UnormSrgb);
        let colour =
            texture.create_view(&wgpu::TextureViewDescriptor { format, ..Default::default() });
        host.draw(globe, &view, &Target::new(&colour).with_view_format(Rgba8UnormSrgb));
        assert!(largest_difference(&host.read(&colour), &plain) <= 2);
    }
}

#[test]
fn a_float_target_gets_linear_light_with_no_tone_curve() {
    let (host, planet) = (Host::new(), Synthetic::plain([255, 0, 0]).planet(""));
    let globe = &mut host.globe(&planet);
    let mut view = lit_view(&planet, Pose::new(0.0, 0.0, 1000.0), [8, 8], [0.0, 0.0], &[]);
    let [wide, narrow] = [Rgba32Float, Rgba16Float].map(|format| host.texture([8, 8], format, 1));
    let mut red_at = |stops| {
        view.exposure_ev = Some(stops);
        host.draw(globe, &view, &Target::new(&wide));
        host.draw(globe, &view, &Target::new(&narrow));
        let red = host.read_floats(&wide)[4 * 36];
        let half = half::f16::from_ne_bytes(host.read(&narrow).as_chunks().0[4 * 36]);
        assert!((half.to_f32() / red - 1.0).abs() < 2e-3);
        red
    };
    assert!((red_at(5.0) / red_at(0.0) - 32.0).abs() < 0.1);

    let grey = Synthetic::plain([132, 130, 132]).planet("");
    let view = albedo_view(&grey, Pose::new(0.0, 0.0, 1000.0), [8, 8]);
    host.draw(&mut host.globe(&grey), &view, &Target::new(&wide));
    assert!((f64::from(host.read_floats(&wide)[0]) - linear(132)).abs() < 0.005);
}

#[test]
fn multisampled_targets_and_every_depth_format_give_the_same_picture() {
    let (host, planet) = (Host::new(), hills().planet(""));
    let (globe, view) = (&mut host.globe(&planet), horizon_view(&planet));
    let plain = host.still(globe, &view, Rgba8Unorm);
    for format in [Depth32Float, Depth24PlusStencil8, Depth16Unorm] {
        let colour = host.texture(SIZE_PX, Rgba8Unorm, 4);
        let depth = host.device.create_texture(&wgpu::TextureDescriptor {
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
            ..Host::describe(SIZE_PX, format, 4)
        });
        let depth = depth.create_view(&Default::default());
        host.draw(globe, &view, &Target::new(&colour).with_depth(&depth));
        assert!(largest_difference(&host.read(&colour), &plain) <= 1, "{format:?}");
    }
}

#[test]
fn a_viewport_gets_the_picture_and_its_depth_and_nothing_else_changes() {
    const ROOM_PX: [u32; 2] = [130, 90];
    const ORIGIN_PX: [u32; 2] = [21, 13];
    let (host, planet) = (Host::new(), Synthetic::plain([0, 255, 0]).planet(""));
    let (globe, view) = (&mut host.globe(&planet), horizon_view(&planet));
    let alone = host.still(globe, &view, Rgba8Unorm);
    let [colour, depth] = [Rgba8Unorm, Depth32Float].map(|format| host.texture(ROOM_PX, format, 1));
    host.fill(&colour, &depth);
    host.draw(globe, &view, &Target::new(&colour).with_depth(&depth).at(ORIGIN_PX));

    let camera = view.camera;
    let (mut sky, mut ground) = (0, 0);
    for ((index, pixel), depth) in
        (0..).zip(host.read(&colour).chunks(4)).zip(host.read_floats(&depth))
    {
        let x = u32::wrapping_sub(index % ROOM_PX[0], ORIGIN_PX[0]);
        let y = u32::wrapping_sub(index / ROOM_PX[0], ORIGIN_PX[1]);
        if x >= SIZE_PX[0] || y >= SIZE_PX[1] {
            assert_eq!((pixel, depth), (&[255; 4][..], 1.0));
            continue;
        }
        assert_eq!(pixel, &alone[4 * (y * SIZE_PX[0] + x) as usize..][..4]);
        // The depth that the host's own geometry would have at the same place.
        let depth_at = |dy: f64| {
            let ray = camera.ray([f64::from(x) + 0.5, f64::from(y) + 0.5 + dy], SIZE_PX);
            let relative =
                hit_sphere(camera.position, ray, RADIUS_M).map(|hit| hit - camera.position);
            relative.map_or(0.0, |at| camera.clip_from_relative(SIZE_PX).project_point3(at).z)
        };
        assert!((depth_at(-1.0)..=depth_at(1.0)).contains(&depth.into()), "{x}, {y}");
        *(if depth == 0.0 { &mut sky } else { &mut ground }) += 1;
    }
    assert!(sky > 1000 && ground > 1000);
}

#[test]
fn a_target_that_cannot_work_is_an_error_and_the_globe_carries_on() {
    let (host, planet) = (Host::new(), hills().planet(""));
    let (globe, view) = (&mut host.globe(&planet), horizon_view(&planet));
    globe.settle(&[view], PATIENCE).unwrap();
    let [colour, depth, integers] =
        [Rgba8Unorm, Depth32Float, Rgba8Uint].map(|format| host.texture(SIZE_PX, format, 1));
    let unusable = host.device.create_texture(&wgpu::TextureDescriptor {
        usage: wgpu::TextureUsages::TEXTURE_BINDING,
        ..Host::describe(SIZE_PX, Rgba8Unorm, 1)
    });
    let unusable = unusable.create_view(&Default::default());
    for target in [
        Target::new(&depth),
        Target::new(&integers),
        Target::new(&unusable),
        Target::new(&colour).with_depth(&colour),
        Target::new(&colour).with_view_format(Rgba16Float),
        Target::new(&colour).at([1, 0]),
        Target::new(&colour).at([0, u32::MAX]),
    ] {
        let error = host.submit(|encoder| globe.render(encoder, &view, &target)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidArgument, "{target:?}");
    }
    host.draw(globe, &view, &Target::new(&colour));
}
