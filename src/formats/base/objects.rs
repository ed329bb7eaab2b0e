//! The object list of a base.

use glam::{DVec2, DVec3, Vec2, Vec3};

use super::MAX_ITEMS;
use crate::error::Result;
use crate::formats::Faults;
use crate::formats::records::Record;

/// Of sides of a tank, lights in a row, panels in a row, and segments of a runway or quads in one.
pub(crate) const MAX_REPEATS: usize = 1000;
/// Of an object from the origin of its base, and of any of its sizes.
pub(crate) const MAX_LENGTH_M: f64 = 1e6;
/// Of `PAPI` lines in an object, and of `VASI` lines.
const MAX_INDICATORS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Block,
    Hangar,
    Hangar2,
    Hangar3,
    Tank,
    Pad1,
    Pad2,
    Pad2A,
    Mesh,
    Runway,
    RunwayLights,
    BeaconArray,
    SolarPlant,
    Train1,
    Train2,
}

impl Kind {
    pub const WORDS: [(&str, Self); 15] = [
        ("BLOCK", Self::Block),
        ("HANGAR", Self::Hangar),
        ("HANGAR2", Self::Hangar2),
        ("HANGAR3", Self::Hangar3),
        ("TANK", Self::Tank),
        ("LPAD1", Self::Pad1),
        ("LPAD2", Self::Pad2),
        ("LPAD2A", Self::Pad2A),
        ("MESH", Self::Mesh),
        ("RUNWAY", Self::Runway),
        ("RUNWAYLIGHTS", Self::RunwayLights),
        ("BEACONARRAY", Self::BeaconArray),
        ("SOLARPLANT", Self::SolarPlant),
        ("TRAIN1", Self::Train1),
        ("TRAIN2", Self::Train2),
    ];
}

/// A shared texture, named without its extension.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tiling {
    pub name: String,
    pub repeats: Vec2,
}

/// A stretch of a runway.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Segment {
    pub quads: usize,
    pub part_of_length: f64,
    /// Of the right edge and the left.
    pub u: [f32; 2],
    /// Of alternate cross lines.
    pub v: [f32; 2],
}

/// The lights of a `PAPI` or a `VASI` line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Indicator {
    pub slope_deg: f64,
    /// A PAPI's degrees from one light to the next, or a VASI's metres from its white lights to its bar.
    pub spread: f64,
    /// Past the near end.
    pub offset_m: f64,
    /// 0 or 1, if it serves approaches to that end alone.
    pub only_end: Option<usize>,
}

/// The bare words of a `MESH`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct MeshUse {
    pub has_own_materials: bool,
    pub casts_shadow: bool,
    pub groups_choose_shadow: bool,
    pub is_under_shadows: bool,
    pub is_draped: bool,
    pub is_pad: bool,
}

/// Every key that any kind has. Each kind reads its own.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct BaseObject {
    pub kind: Kind,
    pub line: usize,
    pub position: DVec3,
    pub scale: Vec3,
    /// Anticlockwise from above.
    pub turn_rad: f32,
    /// `TEX1` to `TEX3`. `TEX` and `RWTEX` are the first.
    pub textures: [Option<Tiling>; 3],
    pub roof_height_m: Option<f32>,
    /// A tank's sides, or the lights in a row.
    pub count: usize,
    pub mesh_file: Option<String>,
    pub mesh_use: MeshUse,
    pub ends: [DVec3; 2],
    pub width_m: f64,
    pub segments: Vec<Segment>,
    pub papis: Vec<Indicator>,
    pub vasis: Vec<Indicator>,
    pub lamp_radius_m: f32,
    /// sRGB.
    pub lamp_colour: Vec3,
    pub grid: [usize; 2],
    pub spacing_m: DVec2,
    pub top_speed_m_s: f64,
    pub slow_zone_m: f64,
    pub track_height_m: f32,
}

/// An object that lacks its `END` ends where the next begins.
pub(super) fn parse_objects<'a>(
    lines: impl Iterator<Item = Record<'a>>,
    faults: &mut Faults,
) -> Vec<BaseObject> {
    let kind_of = |line: &Record| {
        Kind::WORDS.into_iter().find(|(word, _)| word.eq_ignore_ascii_case(line.word()))
    };
    let mut objects = Vec::new();
    let mut lines = lines.peekable();
    while let Some(heading) = lines.next() {
        let body = std::iter::from_fn(|| lines.next_if(|line| kind_of(line).is_none()));
        let mut body = body.take_while(|line| !line.word().eq_ignore_ascii_case("END"));
        let Some((_, kind)) = kind_of(&heading) else {
            faults.push(heading.fault(format_args!("`{}` is no type of object", heading.word())));
            body.by_ref().for_each(drop);
            continue;
        };
        if objects.len() == MAX_ITEMS {
            faults.push(heading.fault(format_args!("a base may have {MAX_ITEMS} objects")));
            break;
        }
        let mut object = BaseObject::new(kind, heading.line);
        let mut is_placed = true;
        for line in body {
            let key = line.word().to_ascii_uppercase();
            if faults.ok(object.read(&key, line.rest())).is_none() {
                is_placed &= !matches!(&*key, "POS" | "END1" | "END2");
            }
        }
        if kind == Kind::Mesh && object.mesh_file.is_none() {
            faults.push(heading.fault("a MESH needs a FILE"));
        } else if is_placed {
            objects.push(object);
        }
    }
    objects
}

impl BaseObject {
    pub fn new(kind: Kind, line: usize) -> Self {
        let is_train = matches!(kind, Kind::Train1 | Kind::Train2);
        Self {
            kind,
            line,
            position: DVec3::ZERO,
            scale: Vec3::ONE,
            turn_rad: 0.0,
            textures: Default::default(),
            roof_height_m: None,
            count: match kind {
                Kind::Tank => 12,
                Kind::RunwayLights => 40,
                _ => 10,
            },
            mesh_file: None,
            mesh_use: MeshUse::default(),
            ends: [DVec3::ZERO, if is_train { DVec3::X * 1000.0 } else { DVec3::ZERO }],
            width_m: 20.0,
            segments: Vec::new(),
            papis: Vec::new(),
            vasis: Vec::new(),
            lamp_radius_m: 1.0,
            lamp_colour: Vec3::ONE,
            grid: [2; 2],
            spacing_m: DVec2::splat(40.0),
            top_speed_m_s: 30.0,
            slow_zone_m: 100.0,
            track_height_m: 11.0,
        }
    }

    pub fn is_pad(&self) -> bool {
        matches!(self.kind, Kind::Pad1 | Kind::Pad2 | Kind::Pad2A)
            || self.kind == Kind::Mesh && self.mesh_use.is_pad
    }

    /// `key` is in upper case. One that is unknown is ignored.
    fn read(&mut self, key: &str, values: Record) -> Result<()> {
        let values = Values { key, record: values };
        match key {
            "POS" => self.position = values.point()?,
            "END1" => self.ends[0] = values.point()?,
            "END2" => self.ends[1] = values.point()?,
            "SCALE" if values.record.padded::<3>().1 == 1 => {
                self.scale = Vec3::splat(values.number()? as f32);
            }
            "SCALE" => self.scale = values.point()?.as_vec3(),
            "ROT" => self.turn_rad = values.number()?.to_radians() as f32,
            "TEX" | "RWTEX" | "TEX1" => self.textures[0] = Some(values.tiling()?),
            "TEX2" => self.textures[1] = Some(values.tiling()?),
            "TEX3" => self.textures[2] = Some(values.tiling()?),
            "ROOFH" => self.roof_height_m = Some(values.number()? as f32),
            "NSTEP" | "COUNT" | "COUNT1" => [self.count] = values.counts()?,
            "FILE" => self.mesh_file = Some(values.name()?),
            "OWNMATERIAL" => self.mesh_use.has_own_materials = true,
            "SHADOW" => self.mesh_use.casts_shadow = true,
            "OWNSHADOW" => self.mesh_use.groups_choose_shadow = true,
            "UNDERSHADOWS" => self.mesh_use.is_under_shadows = true,
            "WRAPTOSURFACE" => self.mesh_use.is_draped = true,
            "LPAD" => self.mesh_use.is_pad = true,
            "WIDTH" => self.width_m = values.number()?.abs(),
            "NRWSEG" => {
                let first =
                    Segment { quads: 4, part_of_length: 1.0, u: [0.0, 0.5], v: [0.0, 10.0] };
                self.segments = vec![first];
                self.segments.resize(values.counts::<1>()?[0], Segment::default());
            }
            "PAPI" if self.papis.len() < MAX_INDICATORS => self.papis.push(values.indicator(4)?),
            "VASI" if self.vasis.len() < MAX_INDICATORS => self.vasis.push(values.indicator(3)?),
            "SIZE" => self.lamp_radius_m = values.number()?.abs() as f32,
            "COL" => self.lamp_colour = DVec3::from(values.numbers()?).as_vec3(),
            "GRID" => self.grid = values.counts()?,
            "SPACING" => self.spacing_m = values.numbers()?.into(),
            "MAXSPEED" => self.top_speed_m_s = values.number()?,
            "SLOWZONE" => self.slow_zone_m = values.number()?,
            "HEIGHT" => self.track_height_m = values.number()? as f32,
            _ => {
                let number = key.strip_prefix("RWSEG").and_then(|n| n.parse::<usize>().ok());
                if let Some(segment) = number.and_then(|n| self.segments.get_mut(n.checked_sub(1)?))
                {
                    *segment = values.segment()?;
                }
            }
        }
        Ok(())
    }
}

/// What follows a key.
struct Values<'a> {
    key: &'a str,
    record: Record<'a>,
}

impl Values<'_> {
    fn numbers<const N: usize>(&self) -> Result<[f64; N]> {
        let is_usable = |numbers: &[f64; N]| numbers.iter().all(|n| n.abs() <= MAX_LENGTH_M);
        self.record.numbers().filter(is_usable).ok_or_else(|| {
            let wanted = if N == 1 { "a number".to_owned() } else { format!("{N} numbers") };
            self.record.fault(format_args!("{} needs {wanted} within ±{MAX_LENGTH_M}", self.key))
        })
    }

    fn number(&self) -> Result<f64> {
        self.numbers().map(|[number]| number)
    }

    fn point(&self) -> Result<DVec3> {
        self.numbers().map(|[south, up, east]| DVec3::new(south, east, up))
    }

    fn counts<const N: usize>(&self) -> Result<[usize; N]> {
        let counts = self.record.counts().filter(|counts| counts.iter().all(|&n| n <= MAX_REPEATS));
        let wrong =
            || self.record.fault(format_args!("{} counts from 0 to {MAX_REPEATS}", self.key));
        counts.ok_or_else(wrong)
    }

    fn name(&self) -> Result<String> {
        let name = Some(self.record.word()).filter(|name| !name.is_empty());
        let wrong = || self.record.fault(format_args!("{} needs a name", self.key));
        name.map(str::to_owned).ok_or_else(wrong)
    }

    fn tiling(&self) -> Result<Tiling> {
        let (repeats, count) = self.record.rest().padded::<2>();
        let repeats = [0, 1].map(|axis| if axis < count { repeats[axis] as f32 } else { 1.0 });
        Ok(Tiling { name: self.name()?, repeats: repeats.into() })
    }

    /// The number at `end_index`, if there is one, names the end.
    fn indicator(&self, end_index: usize) -> Result<Indicator> {
        let [slope_deg, spread, offset_m] = self.numbers()?;
        let (numbers, count) = self.record.padded::<5>();
        let only_end = (count > end_index).then(|| usize::from(numbers[end_index] >= 1.0));
        Ok(Indicator { slope_deg, spread, offset_m, only_end })
    }

    fn segment(&self) -> Result<Segment> {
        let [_, part_of_length, u0, u1, v0, v1] = self.numbers()?;
        let [u, v] = [[u0, u1], [v0, v1]].map(|pair| pair.map(|number| number as f32));
        let part_of_length = part_of_length.clamp(0.0, 1.0);
        Ok(Segment { quads: self.counts::<1>()?[0], part_of_length, u, v })
    }
}
