//! Orbiter's `.msh` meshes, turned right-handed: x right, y forward and z up.

use std::iter::Peekable;

use glam::{Vec2, Vec3};

use super::Faults;
use super::records::{Record, records};
use crate::error::{Error, Result};

pub(crate) const MAX_GROUPS: usize = 1 << 16;
/// Each of vertices and of triangles, in a whole file.
pub(crate) const MAX_ELEMENTS: usize = 1 << 22;
/// Each of materials and of textures.
pub(crate) const MAX_SLOTS: usize = 1 << 12;

/// The bits of a group's `FLAG`.
pub(crate) mod flag {
    pub const NO_SHADOW: u32 = 0x1;
    pub const HIDDEN: u32 = 0x2;
    pub const UNLIT: u32 = 0x4;
    pub const ADDITIVE: u32 = 0x8;
    pub const ALPHA_ONLY: u32 = 0x10;
    pub const CUT_OUT: u32 = 0x20;
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Corner {
    pub position: Vec3,
    pub normal: Vec3,
    pub uv: Vec2,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Group {
    /// From 0, and perhaps past the end of the list.
    pub material: Option<usize>,
    pub texture: Option<usize>,
    pub flags: u32,
    pub depth_bias: u8,
    /// Whether u, and v, go the short way across the seam between 1 and 0.
    pub wraps: [bool; 2],
    pub vertices: Vec<Corner>,
    /// Anticlockwise from outside.
    pub triangles: Vec<[u32; 3]>,
}

/// Colours are sRGB, nominally from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Material {
    pub diffuse: Vec3,
    pub opacity: f32,
    pub specular: Vec3,
    pub power: f32,
    pub emissive: Vec3,
}

impl Material {
    pub const WHITE: Self = Self {
        diffuse: Vec3::ONE,
        opacity: 1.0,
        specular: Vec3::ZERO,
        power: 0.0,
        emissive: Vec3::ZERO,
    };
}

#[derive(Debug, Default)]
pub(crate) struct Msh {
    pub groups: Vec<Group>,
    pub materials: Vec<Material>,
    /// File names, with None for an empty slot.
    pub textures: Vec<Option<String>>,
    /// What was passed over.
    pub faults: Faults,
}

impl Msh {
    pub fn parse(text: &str) -> Result<Self> {
        let mut lines = records(text).peekable();
        match lines.next() {
            None => return Err(Error::bad_data("the file is empty")),
            Some(first) if first.after("MSHX1").is_some() => {}
            Some(first) => return Err(first.fault("a mesh starts with MSHX1")),
        }
        let mut mesh = Self::default();
        let mut options = Options::default();
        let mut elements = [0; 2];
        while let Some(line) = lines.next() {
            if let Some(counts) = line.after("GEOM") {
                let counts = counts.counts().ok_or_else(|| line.fault("GEOM needs two counts"));
                let next = options.inherited();
                let options = std::mem::replace(&mut options, next);
                let Some(counts) = mesh.faults.ok(counts) else { continue };
                elements = [0, 1].map(|kind| counts[kind].saturating_add(elements[kind]));
                if elements.iter().any(|&count| count > MAX_ELEMENTS) {
                    return Err(line.fault(format_args!(
                        "a mesh may have {MAX_ELEMENTS} vertices and as many triangles"
                    )));
                } else if mesh.groups.len() == MAX_GROUPS {
                    return Err(line.fault(format_args!("a mesh may have {MAX_GROUPS} groups")));
                }
                let group = options.read_geometry(line, counts, &mut lines, &mut mesh.faults);
                mesh.groups.extend(mesh.faults.ok(group));
            } else if let Some(count) = line.after("MATERIALS") {
                mesh.read_materials(slot_count(count)?, &mut lines);
            } else if let Some(count) = line.after("TEXTURES") {
                let name = |line: Record| Some(line.word().to_owned()).filter(|name| name != "0");
                mesh.textures = lines.by_ref().take(slot_count(count)?).map(name).collect();
            } else {
                options.read(line);
            }
        }
        Ok(mesh)
    }

    fn read_materials<'a>(
        &mut self,
        count: usize,
        lines: &mut Peekable<impl Iterator<Item = Record<'a>>>,
    ) {
        self.materials.clear();
        // Names may be blank or look like anything, so a record is known by the numbers after its heading.
        let ends_list = |line: &Record| line.word().eq_ignore_ascii_case("TEXTURES");
        while self.materials.len() < count
            && let Some(heading) = lines.next_if(|line| !ends_list(line))
        {
            if heading.after("MATERIAL").is_none() {
                continue;
            }
            let mut colour = || {
                let line = lines.next_if(|line| line.numbers::<3>().is_some())?;
                Some(line.padded::<5>().0.map(|number| number as f32))
            };
            let Some(diffuse) = colour() else { continue };
            let rgb = |numbers: [f32; 5]| Vec3::from_slice(&numbers);
            self.materials.push(match [colour(), colour(), colour()] {
                [Some(_ambient), Some(specular), Some(emissive)] => Material {
                    diffuse: rgb(diffuse),
                    opacity: diffuse[3],
                    specular: rgb(specular),
                    power: specular[4],
                    emissive: rgb(emissive),
                },
                _ => {
                    self.faults.push(heading.fault("a material needs four lines of colours"));
                    Material::WHITE
                }
            });
        }
    }

    pub fn material_of(&self, group: &Group) -> Material {
        group.material.and_then(|slot| self.materials.get(slot)).copied().unwrap_or(Material::WHITE)
    }

    pub fn texture_of(&self, group: &Group) -> Option<&str> {
        self.textures.get(group.texture?)?.as_deref()
    }
}

fn slot_count(line: Record) -> Result<usize> {
    let count = line.counts().map(|[count]| count).filter(|&count| count <= MAX_SLOTS);
    count.ok_or_else(|| line.fault(format_args!("the count should be from 0 to {MAX_SLOTS}")))
}

/// What the lines before a `GEOM` say.
#[derive(Default)]
struct Options {
    group: Group,
    lacks_normals: bool,
    is_flipped: bool,
}

impl Options {
    fn inherited(&self) -> Self {
        let Group { material, texture, .. } = self.group;
        Self { group: Group { material, texture, ..Group::default() }, ..Self::default() }
    }

    fn read(&mut self, line: Record) {
        let slot = |rest: Record| rest.counts().and_then(|[number]| number.checked_sub(1));
        if let Some(rest) = line.after("MATERIAL") {
            self.group.material = slot(rest);
        } else if let Some(rest) = line.after("TEXTURE") {
            self.group.texture = slot(rest);
        } else if let Some(rest) = line.after("FLAG") {
            let digits = rest.after("0x").unwrap_or(rest).word();
            self.group.flags = u32::from_str_radix(digits, 16).unwrap_or(0);
        } else if let Some(rest) = line.after("TEXWRAP") {
            self.group.wraps = [['U', 'u'], ['V', 'v']].map(|axis| rest.word().contains(axis));
        } else if let Some(rest) = line.after("ZBIAS") {
            self.group.depth_bias = rest.numbers().map_or(0, |[bias]| bias as u8);
        } else {
            self.lacks_normals |= line.after("NONORMAL").is_some();
            self.is_flipped |= line.after("FLIP").is_some();
        }
    }

    fn read_geometry<'a>(
        self,
        heading: Record,
        [vertices, triangles]: [usize; 2],
        lines: &mut Peekable<impl Iterator<Item = Record<'a>>>,
        faults: &mut Faults,
    ) -> Result<Group> {
        let mut group = self.group;
        let mut next = || {
            let line = lines.next_if(|line| line.numbers::<1>().is_some());
            line.ok_or_else(|| heading.fault("the group has fewer lines of numbers than GEOM says"))
        };
        for _ in 0..vertices {
            let line = next()?;
            let (numbers, count) = line.padded::<8>();
            let [x, y, z, a, b, c, u, v] = numbers.map(|number| number as f32);
            if count < 3 {
                return Err(line.fault("a vertex needs three numbers"));
            }
            let (normal, uv) = match self.lacks_normals {
                true => (Vec3::ZERO, Vec2::new(a, b)),
                false => (Vec3::new(a, c, b), Vec2::new(u, v)),
            };
            group.vertices.push(Corner { position: Vec3::new(x, z, y), normal, uv });
        }
        for _ in 0..triangles {
            let line = next()?;
            match line.counts().filter(|indices| indices.iter().all(|&index| index < vertices)) {
                Some([a, b, c]) => {
                    let order = if self.is_flipped { [a, b, c] } else { [a, c, b] };
                    group.triangles.push(order.map(|index| index as u32));
                }
                None => faults.push(
                    line.fault(format_args!("a triangle needs three indices under {vertices}")),
                ),
            }
        }
        group.mend_normals();
        Ok(group)
    }
}

impl Group {
    /// Gives each vertex that has no usable normal the mean of its faces', weighted by their angles.
    fn mend_normals(&mut self) {
        const SHORTEST_SQUARED: f32 = 0.1;
        let is_missing = |vertex: &Corner| vertex.normal.length_squared() <= SHORTEST_SQUARED;
        let mut sums = vec![Vec3::ZERO; self.vertices.len()];
        for triangle in &self.triangles {
            for turn in 0..3 {
                let [here, next, last] = [0, 1, 2].map(|step| triangle[(turn + step) % 3] as usize);
                if is_missing(&self.vertices[here]) {
                    let [a, b] = [next, last]
                        .map(|to| self.vertices[to].position - self.vertices[here].position);
                    let across = a.cross(b);
                    sums[here] += across.normalize_or_zero() * across.length().atan2(a.dot(b));
                }
            }
        }
        for (vertex, sum) in self.vertices.iter_mut().zip(sums) {
            let normal = if is_missing(vertex) { sum } else { vertex.normal };
            vertex.normal = normal.normalize_or_zero();
        }
    }

    /// Each triangle's corners, with `TEXWRAP` applied.
    pub fn faces(&self) -> impl Iterator<Item = [Corner; 3]> {
        self.triangles.iter().map(|triangle| {
            let mut corners = triangle.map(|index| self.vertices[index as usize]);
            let first = corners[0].uv;
            for axis in (0..2).filter(|&axis| self.wraps[axis]) {
                for corner in &mut corners {
                    corner.uv[axis] -= (corner.uv[axis] - first[axis]).round_ties_even();
                }
            }
            corners
        })
    }
}

#[cfg(test)]
mod tests;
