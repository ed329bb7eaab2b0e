//! What a vessel's class gives: meshes, size, feet, cockpit and ports.

use glam::{DAffine3, DMat3, DVec3};

use super::installation::{Installation, Shelf};
use super::keys::ConfigFile;
use crate::error::{Error, Warnings};
use crate::formats::cfg::block;
use crate::formats::scn::unswapped;
use crate::formats::text::leading_number;

/// The length of a chain of `BaseClass` keys, which is also what ends a cycle.
const MAX_ANCESTRY: usize = 8;
/// Of each of docking ports and attachment points.
const MAX_PORTS: usize = 1024;
/// Of a size or an offset.
const MAX_LENGTH_M: f64 = 1e7;

/// The meshes and sizes that the stock classes' modules set.
const STOCK: [(&str, &str, f64); 13] = [
    ("DeltaGlider", "DG/deltaglider_ns", 10.0),
    ("DG-S", "DG/deltaglider", 10.0),
    ("Atlantis", "Atlantis/Atlantis", 19.6),
    ("Atlantis_Tank", "Atlantis/Atlantis_tank", 24.0),
    ("Atlantis_SRB", "Atlantis/Atlantis_srb", 23.0),
    ("ShuttleA", "ShuttleA/ShuttleA", 17.0),
    ("ShuttleA_PL", "ShuttleA/ShuttleA_pl", 5.0),
    ("ShuttlePB", "ShuttlePB", 3.5),
    ("Dragonfly", "Dragonfly/Dragonfly", 4.0),
    ("HST", "HST_STS-109", 7.52),
    ("nasa_mmu", "mmu", 1.25),
    ("Quadcopter", "Quadcopter/quadcopter", 0.3),
    ("Sphere", "Sphere3", 1.0),
];

/// Lengths are in the vessel's frame: x right, y forward and z up.
#[derive(Clone, Debug, Default)]
pub(crate) struct VesselClass {
    /// Under `Meshes`, with no extension.
    pub meshes: Vec<String>,
    /// The mesh is the one that the stock module of this name would load.
    pub has_stock_mesh: bool,
    pub size_m: f64,
    /// Front, left and right.
    feet: Option<[DVec3; 3]>,
    pub cockpit: DVec3,
    pub docks: Vec<Option<Port>>,
    /// Where it is carried, and where it carries others.
    pub hooks: [Vec<Option<Port>>; 2],
    /// A program that terrella cannot run may set what the file leaves out.
    has_module: bool,
}

/// A frame whose y points out of the port and whose z is the roll reference.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Port(DAffine3);

impl Port {
    fn parse(text: &str) -> Option<Self> {
        let mut numbers = text.split_whitespace().map(|field| Some(leading_number(field)?.0));
        let mut vector = || {
            let vector = unswapped([numbers.next()??, numbers.next()??, numbers.next()??]);
            (vector.length() < MAX_LENGTH_M).then_some(vector)
        };
        let position = vector()?;
        Some(Self(DAffine3::from_mat3_translation(facing(vector()?, vector()?)?, position)))
    }

    /// Where a vessel is in this port's vessel's frame, when its port `other` meets this one.
    pub fn join(self, other: Self) -> DAffine3 {
        self.0 * DAffine3::from_rotation_z(std::f64::consts::PI) * other.0.inverse()
    }
}

/// The axes that have this forward, and an up that leans toward `upward`.
pub(crate) fn facing(forward: DVec3, upward: DVec3) -> Option<DMat3> {
    let forward = forward.try_normalize()?;
    let right = forward.cross(upward).try_normalize();
    let right = right.unwrap_or_else(|| forward.any_orthonormal_vector());
    Some(DMat3::from_cols(right, forward, right.cross(forward)))
}

impl VesselClass {
    /// A class that has no file is no fault, because most have their looks from a module anyway.
    pub fn read(name: &str, installation: &Installation, warnings: &Warnings) -> Self {
        const DEFAULT_SIZE_M: f64 = 10.0;
        let open = |name: &str| {
            let find = |folder| installation.find(Shelf::Config, &format!("{folder}/{name}.cfg"));
            warnings.unless_faulty(ConfigFile::read(&find("Vessels").or_else(|| find("."))?))
        };
        let base_of = |file: &ConfigFile| open(file.config.text("BaseClass")?);
        let ancestry: Vec<_> =
            std::iter::successors(open(name), base_of).take(MAX_ANCESTRY).collect();

        let module = ancestry.iter().find_map(|file| file.config.text("Module"));
        let stock = |name: &str| STOCK.iter().find(|(class, ..)| class.eq_ignore_ascii_case(name));
        let stock = stock(name).or_else(|| stock(module?));
        let size_m = stock.map_or(DEFAULT_SIZE_M, |&(.., size_m)| size_m);
        let has_module = module.is_some() || stock.is_some();
        let mut class = Self { size_m, has_module, ..Self::default() };
        ancestry.iter().rev().for_each(|file| class.apply(file, warnings));
        if class.meshes.is_empty() {
            class.has_stock_mesh = stock.is_some();
            class.meshes.extend(stock.map(|&(_, mesh, _)| mesh.to_owned()));
        }
        class
    }

    /// Takes in the keys of one file, over those of its base classes.
    pub fn apply(&mut self, file: &ConfigFile, warnings: &Warnings) {
        let keys = file.keys(warnings);
        let mesh = file.config.text("MeshName").map(str::to_owned);
        self.meshes.extend(mesh.filter(|mesh| !self.meshes.contains(mesh)));
        self.size_m = keys.number_in("Size", 1e-3..=MAX_LENGTH_M).unwrap_or(self.size_m);
        let near = |point: [f64; 3]| unswapped(point.map(|m| m.clamp(-MAX_LENGTH_M, MAX_LENGTH_M)));
        self.cockpit = keys.numbers("CameraOffset").map_or(self.cockpit, near);
        if let Some(numbers) = keys.numbers::<9>("TouchdownPoints") {
            self.feet = Some(std::array::from_fn(|foot| near(numbers.as_chunks().0[foot])));
        }

        // A bad line keeps its place, since ports are known by their numbers.
        let port = |number: usize, text: &str| {
            let fault = format!("line {number}: a port is a position and two directions");
            let fault = || Error::bad_data(fault).about(&file.name);
            warnings.unless_faulty(Port::parse(text).ok_or_else(fault))
        };
        let lines = |name| block(&file.text, name).into_iter().flatten().take(MAX_PORTS);
        self.docks.extend(lines("DOCKLIST").map(|(number, text)| port(number, text)));
        for (number, text) in lines("ATTACHMENT") {
            let (kind, rest) = text.split_once(char::is_whitespace).unwrap_or_default();
            self.hooks[usize::from(!kind.eq_ignore_ascii_case("P"))].push(port(number, rest));
        }
    }

    /// Its axes when it stands on level ground facing +y, and the height of its origin.
    ///
    /// Where a module sets the feet, it stands on `lowest_m`, the lowest point of its meshes.
    pub fn stance(&self, lowest_m: Option<f64>) -> (DMat3, f64) {
        const DEFAULT_HEIGHT_M: f64 = 2.0;
        let on_feet = self.feet.and_then(|[front, left, right]| {
            let up = (left - front).cross(right - front).try_normalize()?;
            let level = facing(DVec3::Y.reject_from(up), up).or(facing(front - left, up))?;
            Some((level.transpose(), -front.dot(up)))
        });
        let lowest_m = lowest_m.filter(|_| self.has_module);
        on_feet
            .unwrap_or((DMat3::IDENTITY, lowest_m.map_or(DEFAULT_HEIGHT_M, |lowest_m| -lowest_m)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_vessel_rests_with_all_three_feet_on_the_ground() {
        let mut class = VesselClass::default();
        let file = ConfigFile::of_text("", "TouchdownPoints = 0 -3 10  -3 -1 -5  3 -1.5 -5");
        class.apply(&file, &Warnings::default());
        let (axes, height_m) = class.stance(None);
        for foot in class.feet.unwrap() {
            assert!(((axes * foot).z + height_m).abs() < 1e-12);
        }
        assert!(height_m > 0.0 && axes.y_axis.x.abs() < 1e-12 && axes.y_axis.y > 0.9);
    }

    #[test]
    fn joined_ports_coincide_with_opposed_directions_and_equal_references() {
        let station = Port::parse("5 0 0  1 0 0  0 0 1").unwrap();
        let craft = Port::parse("0 -0.5 10  0 0 1  0 1 0").unwrap();
        let pose = station.join(craft);
        let found = [
            pose.transform_point3(unswapped([0.0, -0.5, 10.0])),
            pose.transform_vector3(unswapped([0.0, 0.0, 1.0])),
            pose.transform_vector3(unswapped([0.0, 1.0, 0.0])),
        ];
        for (found, expected) in found.into_iter().zip([5.0 * DVec3::X, -DVec3::X, DVec3::Y]) {
            assert!(found.abs_diff_eq(expected, 1e-12), "{found}");
        }
    }
}
