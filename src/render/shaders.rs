//! Assembles each shader module from its files, behind the constants that it shares with Rust.

use crate::formats::elv;
use crate::model::{DUSK_DEG, PAVING_CLEARANCE_M, style};
use crate::sky::{MOST_ECLIPSERS, MOST_SIGHTINGS};
use crate::stream::{Pool, TileImage};
use crate::terrain::{NO_SLOT, PatchMesh, SHADOWS_FADE_DEG};

use super::air::SKY_VIEW_PX;
use super::clouds::FARTHEST_HEAP;
use super::frame::{LATTICE_UNIT_M, LONGEST_RIPPLE_M, RIPPLE_PERIOD_S};
use super::objects::{CASTER_DEPTH, MOST_CASTER_MAPS};
use super::pools::IMAGE_POOLS;
use super::shadows::{CASCADE_USED, MOST_CASCADES};

macro_rules! files {
    ($($name:literal),+) => { &[$(include_str!(concat!("../../shaders/", $name, ".wgsl"))),+] };
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Module {
    Scene,
    Glare,
    Present,
    Mips,
    Casters,
    Labels,
}

impl Module {
    fn files(self) -> &'static [&'static str] {
        match self {
            Self::Scene => files!(
                "frame",
                "effects",
                "colour",
                "screen",
                "tiles",
                "tile_tree",
                "noise",
                "patch",
                "ground",
                "coast",
                "detail",
                "heavens",
                "air",
                "air_tables",
                "clouds",
                "shadows",
                "shadow_maps",
                "lighting",
                "heaps",
                "water",
                "night",
                "object_shadows",
                "terrain",
                "placement",
                "objects",
                "lamps",
                "stars",
                "sky",
                "neighbours",
                "diagnostics"
            ),
            Self::Glare => files!("colour", "screen", "glare"),
            Self::Present => files!("colour", "screen", "present"),
            Self::Casters => files!("placement", "casters"),
            Self::Labels => files!("screen", "labels"),
            Self::Mips => files!("mips"),
        }
    }

    pub fn source(self) -> String {
        let integers = [
            ("NO_SLOT", NO_SLOT),
            ("SURF_POOL", Pool::Surf as u32),
            ("MASK_POOL", Pool::Mask as u32),
            ("CLOUD_POOL", Pool::Cloud as u32),
            ("IMAGE_POOLS", IMAGE_POOLS.len() as u32),
            ("MIP_LEVELS", TileImage::MIP_LEVELS as u32),
            ("MESH_CELLS", PatchMesh::CELLS as u32),
            ("MESH_SIDE", PatchMesh::SIDE as u32),
            ("MOST_CASCADES", MOST_CASCADES as u32),
            ("MOST_ECLIPSERS", MOST_ECLIPSERS as u32),
            ("MOST_SIGHTINGS", MOST_SIGHTINGS as u32),
            ("MOST_CASTER_MAPS", MOST_CASTER_MAPS as u32),
            ("STYLE_NO_SHADOW", style::NO_SHADOW.into()),
            ("STYLE_ALPHA_ONLY", style::ALPHA_ONLY.into()),
            ("STYLE_ADDITIVE", style::ADDITIVE.into()),
            ("STYLE_CUT_OUT", style::CUT_OUT.into()),
            ("STYLE_BIAS_UNIT", style::BIAS_UNIT.into()),
            ("MOST_DISCS", super::labels::MOST_DISCS as u32),
            ("MOST_GRIDS", super::labels::MOST_GRIDS as u32),
            ("COPY_ROW_WORDS", wgpu::COPY_BYTES_PER_ROW_ALIGNMENT / 4),
        ];
        let floats = [
            ("TILE_TEXELS", TileImage::SIDE_PX as f32),
            ("ELEV_CELLS", elv::CELLS as f32),
            ("LATTICE_UNIT", LATTICE_UNIT_M as f32),
            ("RIPPLE_PERIOD", RIPPLE_PERIOD_S as f32),
            ("LONGEST_RIPPLE", LONGEST_RIPPLE_M as f32),
            ("SKY_VIEW_COLUMNS", SKY_VIEW_PX[0] as f32),
            ("SKY_VIEW_ROWS", SKY_VIEW_PX[1] as f32),
            ("FARTHEST_HEAP", FARTHEST_HEAP as f32),
            ("CASTER_DEPTH", CASTER_DEPTH),
            ("PAVING_CLEARANCE", PAVING_CLEARANCE_M),
            ("BASE_DUSK_SIN", DUSK_DEG.to_radians().sin() as f32),
            ("CASCADE_USED", CASCADE_USED as f32),
            ("SHADOWS_FADE_SIN", SHADOWS_FADE_DEG[0].to_radians().sin() as f32),
            ("SHADOWS_END_SIN", SHADOWS_FADE_DEG[1].to_radians().sin() as f32),
        ];
        let integers = integers.map(|(name, value)| format!("const {name} = {value}u;\n"));
        let floats = floats.map(|(name, value)| format!("const {name} = {value:?};\n"));
        integers.concat() + &floats.concat() + &self.files().join("\n")
    }

    pub fn compile(self, device: &wgpu::Device) -> wgpu::ShaderModule {
        let label = format!("terrella.shader.{self:?}");
        device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some(&label),
            source: wgpu::ShaderSource::Wgsl(self.source().into()),
        })
    }
}

#[cfg(test)]
mod tests {
    use wgpu::naga::valid::{Capabilities, ValidationFlags, Validator};
    use wgpu::naga::{self, front::wgsl};

    use super::*;
    use crate::render::frame::FrameUniform;
    use crate::render::heavens::HeavensUniform;

    #[test]
    fn every_module_is_valid_without_optional_capabilities() {
        for module in [
            Module::Scene,
            Module::Glare,
            Module::Present,
            Module::Mips,
            Module::Casters,
            Module::Labels,
        ] {
            let source = module.source();
            let parsed = wgsl::parse_str(&source)
                .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)));
            if let Err(error) =
                Validator::new(ValidationFlags::all(), Capabilities::default()).validate(&parsed)
            {
                panic!("{}", error.emit_to_string(&source));
            }
        }
    }

    #[test]
    fn uniforms_have_the_same_size_in_both_languages() {
        let module = wgsl::parse_str(&Module::Scene.source()).unwrap();
        let sizes =
            [("Frame", size_of::<FrameUniform>()), ("Heavens", size_of::<HeavensUniform>())];
        for (name, bytes) in sizes {
            let (_, ty) =
                module.types.iter().find(|(_, ty)| ty.name.as_deref() == Some(name)).unwrap();
            assert!(
                matches!(ty.inner, naga::TypeInner::Struct { span, .. } if span as usize == bytes)
            );
        }
    }
}
