//! The typeface: from text to glyphs, and from a glyph to its pixels.

use std::sync::LazyLock;

use ab_glyph_rasterizer::{Point, Rasterizer, point};
use glam::{IVec2, Vec2};
use harfrust::{Buffer, Direction, Script, ShapeOptions, ShapePlan, ShaperFont};
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::pen::PathElement;
use skrifa::outline::{DrawSettings, HintingInstance, OutlineGlyphCollection, SmoothMode, Target};
use skrifa::{FontRef, GlyphId, MetadataProvider};

use super::sprite::Coverage;

static FILE: &[u8] = include_bytes!("../../assets/fonts/Inter-Medium.otf");
const UNITS_PER_EM: f32 = 2816.0;
pub(super) const CAP_HEIGHT_EM: f32 = 2048.0 / UNITS_PER_EM;
/// Small light letters on a dark halo read better a little apart.
const TRACKING_EM: f32 = 0.012;

struct Face {
    font: harfrust::Font,
    /// Planning costs more than shaping a name, and most names are in Latin letters.
    latin: ShapePlan,
    outlines: OutlineGlyphCollection<'static>,
}

static FACE: LazyLock<Face> = LazyLock::new(|| {
    const SOUND: &str = "the font that is compiled in is sound";
    let font = harfrust::Font::new(FILE, 0).expect(SOUND);
    Face {
        latin: ShapePlan::new(&font, Direction::LeftToRight, Some(Script::LATIN), None, &[]),
        font,
        outlines: FontRef::new(FILE).expect(SOUND).outline_glyphs(),
    }
});

/// A line of text as it is set, in ems.
#[derive(Default)]
pub(super) struct Run {
    /// Each glyph, and its origin right of and below the start of the baseline.
    pub glyphs: Vec<(u32, Vec2)>,
    pub width_em: f32,
}

pub(super) fn shape(text: &str) -> Run {
    let mut buffer = Buffer::new();
    buffer.push_str(text);
    buffer.guess_segment_properties();
    let plan = (buffer.script() == Some(Script::LATIN)).then_some(&FACE.latin);
    let mut run = Run::default();
    let options = ShapeOptions::new().plan(plan);
    if harfrust::shape(&ShaperFont::new(&FACE.font), &mut buffer, options).is_err() {
        return run;
    }
    for (glyph, position) in buffer.glyph_infos().iter().zip(buffer.glyph_positions()) {
        let offset = IVec2::new(position.x_offset, -position.y_offset).as_vec2() / UNITS_PER_EM;
        run.glyphs.push((glyph.glyph_id, offset + Vec2::X * run.width_em));
        if position.x_advance != 0 {
            run.width_em += position.x_advance as f32 / UNITS_PER_EM + TRACKING_EM;
        }
    }
    run
}

/// The typeface at one size, with its horizontal strokes fitted to the pixels.
pub(super) struct Strike(Option<HintingInstance>);

impl Strike {
    pub fn new(em_px: f32) -> Self {
        let target = Target::from(SmoothMode::Light);
        let size = Size::new(em_px);
        Self(HintingInstance::new(&FACE.outlines, size, LocationRef::default(), target).ok())
    }

    /// A glyph whose origin is `shift_px` right of a pixel's corner. None if it has no ink.
    pub fn draw(&self, glyph: u32, shift_px: f32) -> Option<Coverage> {
        let mut path: Vec<PathElement> = Vec::new();
        let settings = DrawSettings::hinted(self.0.as_ref()?, false);
        FACE.outlines.get(GlyphId::new(glyph))?.draw(settings, &mut path).ok()?;
        let at = |x: f32, y: f32| Vec2::new(x + shift_px, -y);
        // Each curve by its control points, the first and the last included.
        let mut curves: Vec<Vec<Vec2>> = Vec::new();
        let (mut start, mut pen) = (Vec2::ZERO, Vec2::ZERO);
        for element in path {
            let curve = match element {
                PathElement::MoveTo { x, y } => {
                    (start, pen) = (at(x, y), at(x, y));
                    continue;
                }
                PathElement::LineTo { x, y } => vec![pen, at(x, y)],
                PathElement::QuadTo { cx0, cy0, x, y } => vec![pen, at(cx0, cy0), at(x, y)],
                PathElement::CurveTo { cx0, cy0, cx1, cy1, x, y } => {
                    vec![pen, at(cx0, cy0), at(cx1, cy1), at(x, y)]
                }
                PathElement::Close => vec![pen, start],
            };
            pen = curve[curve.len() - 1];
            curves.push(curve);
        }
        fill(&curves)
    }
}

fn fill(curves: &[Vec<Vec2>]) -> Option<Coverage> {
    let points = || curves.iter().flatten().copied();
    let corner = points().reduce(Vec2::min)?.floor();
    let size = (points().reduce(Vec2::max)?.ceil() - corner).as_ivec2().max(IVec2::ONE);
    let mut rasteriser = Rasterizer::new(size.x as usize, size.y as usize);
    let local = |at: Vec2| -> Point { point(at.x - corner.x, at.y - corner.y) };
    for curve in curves {
        match curve[..] {
            [a, b] => rasteriser.draw_line(local(a), local(b)),
            [a, b, c] => rasteriser.draw_quad(local(a), local(b), local(c)),
            [a, b, c, d] => rasteriser.draw_cubic(local(a), local(b), local(c), local(d)),
            _ => {}
        }
    }
    let mut values = vec![0.0; size.element_product() as usize];
    rasteriser.for_each_pixel(|index, covered| values[index] = covered.min(1.0));
    Some(Coverage { corner: corner.as_ivec2(), size, values })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_constants_are_the_fonts() {
        let metrics = FontRef::new(FILE).unwrap().metrics(Size::new(1.0), LocationRef::default());
        assert_eq!(f32::from(metrics.units_per_em), UNITS_PER_EM);
        assert!((metrics.cap_height.unwrap() - CAP_HEIGHT_EM).abs() < 1e-3);
    }

    #[test]
    fn latin_greek_and_cyrillic_have_glyphs_and_pairs_are_kerned() {
        for name in ["Łódź Ærø Şanlıurfa Huế Ħamrun", "Ἀθῆναι Αθήνα", "Київ Өскемен", "−15° 20′"]
        {
            let run = shape(name);
            assert!(
                !run.glyphs.is_empty() && run.glyphs.iter().all(|glyph| glyph.0 != 0),
                "{name}"
            );
        }
        let width_em = |text| shape(text).width_em;
        assert!(width_em("To") < width_em("T") + width_em("o") - 0.02);
        assert_eq!(shape("Sa\u{303}o").glyphs, shape("São").glyphs);
    }
}
