//! The host's textures.

use wgpu::{TextureFormat, TextureSampleType, TextureUsages, TextureView};

use crate::error::{Error, Result};

/// Where a view is drawn: any of the host's renderable textures, multisampled or not.
///
/// Float formats receive exposed linear light, for the host to tone-map. All others receive the
/// finished sRGB picture, with the same stored values whether or not the format is an `Srgb` one.
#[derive(Clone, Copy, Debug)]
pub struct Target<'a> {
    pub(super) colour: &'a TextureView,
    pub(super) format: TextureFormat,
    pub(super) depth: Option<&'a TextureView>,
    pub(super) origin_px: [u32; 2],
}

impl<'a> Target<'a> {
    /// Draws colour alone, from the texture's top left corner.
    pub fn new(colour: &'a TextureView) -> Self {
        Self { colour, format: colour.texture().format(), depth: None, origin_px: [0, 0] }
    }

    /// Also writes the scene's depth, for the host to draw its own geometry against. Depth is
    /// reversed, as [`Camera::clip_from_relative`](crate::Camera::clip_from_relative) gives it: the sky
    /// is 0 and nearer is greater. Only `Depth32Float` is precise enough for a whole planet.
    #[must_use]
    pub fn with_depth(self, depth: &'a TextureView) -> Self {
        Self { depth: Some(depth), ..self }
    }

    /// Puts the view's top left corner at this pixel, and leaves all outside the view untouched.
    #[must_use]
    pub fn at(self, origin_px: [u32; 2]) -> Self {
        Self { origin_px, ..self }
    }

    /// Gives the colour view's format, where that is not its texture's.
    #[must_use]
    pub fn with_view_format(self, format: TextureFormat) -> Self {
        Self { format, ..self }
    }

    pub(super) fn is_hdr(&self) -> bool {
        use TextureFormat::{
            R16Float, R32Float, Rg11b10Ufloat, Rg16Float, Rg32Float, Rgba16Float, Rgba32Float,
        };
        matches!(
            self.format,
            Rgba16Float | Rgba32Float | Rg11b10Ufloat | Rg16Float | Rg32Float | R16Float | R32Float
        )
    }

    /// Whether a view of this size leaves none of the attachment untouched.
    pub(super) fn is_covered(attachment: &TextureView, size_px: [u32; 2]) -> bool {
        [attachment.texture().width(), attachment.texture().height()] == size_px
    }

    pub(super) fn confine(&self, pass: &mut wgpu::RenderPass, [width, height]: [u32; 2]) {
        let [x, y] = self.origin_px;
        pass.set_viewport(x as f32, y as f32, width as f32, height as f32, 0.0, 1.0);
        pass.set_scissor_rect(x, y, width, height);
    }

    /// Turns the mistakes that wgpu would panic on into errors.
    pub(super) fn check(&self, size_px: [u32; 2]) -> Result<()> {
        let is_colour =
            matches!(self.format.sample_type(None, None), Some(TextureSampleType::Float { .. }));
        if !is_colour
            || self.format.remove_srgb_suffix()
                != self.colour.texture().format().remove_srgb_suffix()
        {
            return Err(Error::invalid(format_args!(
                "the target cannot take colour as {:?}",
                self.format
            )));
        }
        if let Some(format) = self
            .depth
            .map(|depth| depth.texture().format())
            .filter(|format| !format.has_depth_aspect())
        {
            return Err(Error::invalid(format_args!(
                "the depth target's format, {format:?}, has no depth"
            )));
        }
        for texture in [self.colour].into_iter().chain(self.depth).map(TextureView::texture) {
            let room = [texture.width(), texture.height()];
            if (0..2).any(|axis| self.origin_px[axis].saturating_add(size_px[axis]) > room[axis]) {
                return Err(Error::invalid(format_args!(
                    "a view of {size_px:?} pixels at {:?} does not fit a target of {room:?}",
                    self.origin_px
                )));
            }
            if !texture.usage().contains(TextureUsages::RENDER_ATTACHMENT) {
                return Err(Error::invalid("a target lacks the RENDER_ATTACHMENT usage"));
            }
        }
        Ok(())
    }
}
