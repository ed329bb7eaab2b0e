//! Where a label falls in one view, and whether anything is in its way.

use std::cell::OnceCell;

use glam::{DMat3, DMat4, DVec2, DVec3, Vec2, Vec4Swizzles};

use super::catalogue::Catalogue;
use super::entry::{Anchor, Entry, Rank, Spot};
use crate::geo::{HeightRange, LatLng, Sight, TileId};
use crate::terrain::Drawing;
use crate::view::View;
use crate::world::Body;

/// Beyond every body.
const SKY_M: f64 = 1e18;

/// How strict the tests are. A label that is showing has it easier, so that none blinks at a limit.
#[derive(Clone, Copy)]
pub(super) struct Leeway {
    /// A factor on the distance from which it shows.
    reach: f64,
    /// How far above its place it may be seen, over the ground.
    lift_pt: f64,
    /// How far outside the picture its place may be.
    outside_pt: f32,
    /// The clear space round it, across and up.
    pub padding_pt: Vec2,
}

impl Leeway {
    pub const NEW: Self =
        Self { reach: 1.0, lift_pt: 1.0, outside_pt: 0.0, padding_pt: Vec2::new(13.0, 8.0) };
    pub const HELD: Self =
        Self { reach: 1.2, lift_pt: 3.0, outside_pt: 200.0, padding_pt: Vec2::new(3.0, 2.0) };
}

/// A label's place as the camera has it.
#[derive(Clone, Copy)]
pub(super) struct Sighting {
    /// From the camera, in metres.
    offset: DVec3,
    pub at_pt: Vec2,
    /// Of a body or a vessel.
    pub radius_pt: f32,
}

pub(super) struct Eye<'a> {
    pub view: &'a View,
    pub size_pt: Vec2,
    pub fixed_from_ecliptic: DMat3,
    /// The id of a label that is never too far.
    pub sought: Option<u64>,
    position: DVec3,
    clip_from_relative: DMat4,
    pt_per_rad: f64,
    /// The inward unit normals of the frustum's sides.
    sides: [DVec3; 4],
    sight: Sight,
    radius_m: f64,
    relief: HeightRange,
    drawing: &'a Drawing,
    catalogue: &'a Catalogue,
    /// The other bodies' centres, from the camera, and their radii.
    balls: OnceCell<Vec<(DVec3, f64)>>,
}

impl<'a> Eye<'a> {
    pub fn new(
        view: &'a View,
        body: &Body,
        drawing: &'a Drawing,
        catalogue: &'a Catalogue,
    ) -> Self {
        let camera = &view.camera;
        let surfaces = drawing.patches.iter().flat_map(|patch| [&patch.to, &patch.from]);
        let heights = surfaces.map(|surface| surface.look.mesh.shape.heights());
        let relief = heights.fold(HeightRange::default(), HeightRange::union);
        let sight = Sight::new(camera, view.size_px, body.radius_m, relief.low_m.into());
        Self {
            view,
            size_pt: (DVec2::from(view.size_px.map(f64::from)) / view.scale_factor).as_vec2(),
            fixed_from_ecliptic: body.fixed_from_ecliptic(view.time),
            sought: None,
            position: camera.position,
            clip_from_relative: camera.clip_from_relative(view.size_px),
            pt_per_rad: camera.pixels_per_rad(view.size_px) / view.scale_factor,
            sides: sight.sides().map(DVec3::normalize),
            sight,
            radius_m: body.radius_m,
            relief,
            drawing,
            catalogue,
            balls: OnceCell::new(),
        }
    }

    /// The body's radius over half the picture's height, at the distance of its centre.
    pub fn body_size(&self) -> f64 {
        self.radius_m / self.position.length() * self.pt_per_rad / f64::from(self.size_pt.y / 2.0)
    }

    /// 1 where the whole globe is in the picture, and 0 from where it fills a wide one.
    pub fn aloofness(&self) -> f32 {
        const BODY_SIZES: [f64; 2] = [0.85, 1.7];
        let [far, near] = BODY_SIZES;
        ((near - self.body_size()) / (near - far)).clamp(0.0, 1.0) as f32
    }

    /// A direction near the middle of the picture's sky.
    pub fn open_sky(&self) -> DVec3 {
        /// Rays across and down the picture.
        const RAYS: u32 = 12;
        let rays = (0..RAYS * RAYS).map(|index| {
            let cell = DVec2::new((index % RAYS).into(), (index / RAYS).into()) + 0.5;
            self.view.camera.ray(
                (cell * self.size_pt.as_dvec2() * self.view.scale_factor / f64::from(RAYS)).into(),
                self.view.size_px,
            )
        });
        rays.filter(|&ray| !self.is_behind_core(ray * SKY_M)).sum()
    }

    /// Whether any label of the tile could show.
    pub fn reaches(&self, tile: TileId) -> bool {
        let reach_m = self.catalogue.detail_m(tile.level()) * self.pt_per_rad * Leeway::HELD.reach;
        if tile.level() < TileId::ROOT_LEVEL {
            return self.position.length() - self.radius_m - f64::from(self.relief.high_m)
                < reach_m;
        }
        let bounds = tile.bounds();
        let nearest = self.sight.nearest_direction(&bounds);
        self.sight.distance_m(nearest, self.relief) < reach_m
            && self.sight.sees(&bounds, nearest, self.relief)
    }

    /// False for most of the labels that cannot show, and for none that can. It looks up no height.
    pub fn may_see(&self, entry: &Entry) -> bool {
        let Anchor::Ground(spot) = &entry.anchor else { return true };
        let [low_m, high_m] =
            [self.relief.low_m, self.relief.high_m].map(|ground_m| spot.height_m(ground_m.into()));
        let offset = spot.up * (self.radius_m + (low_m + high_m) / 2.0) - self.position;
        let (distance_m, doubt_m) = (offset.length(), (high_m - low_m) / 2.0);
        let outside_m = doubt_m + distance_m * f64::from(Leeway::HELD.outside_pt) / self.pt_per_rad;
        let top =
            offset + spot.up * (doubt_m + distance_m * Leeway::HELD.lift_pt / self.pt_per_rad);
        distance_m - doubt_m < entry.detail_m * self.pt_per_rad * Leeway::HELD.reach
            && self.sides.iter().all(|side| side.dot(offset) > -outside_m)
            && !self.is_behind_core(top)
    }

    /// None if it is behind the camera.
    pub fn locate(&self, entry: &Entry) -> Option<Sighting> {
        let (offset, radius_m) = match &entry.anchor {
            Anchor::Ground(spot) => {
                let height_m = spot.height_m(self.drawing.height_m(spot.place).unwrap_or(0.0));
                (spot.up * (self.radius_m + height_m) - self.position, 0.0)
            }
            Anchor::Sky(direction) => (self.fixed_from_ecliptic * *direction * SKY_M, 0.0),
            Anchor::Moving { track, radius_m } => {
                (track.position_in(self.view, self.drawing)? - self.position, *radius_m)
            }
        };
        let clip = self.clip_from_relative * offset.extend(1.0);
        let at_pt = ((clip.xy() / clip.w).as_vec2() * Vec2::new(0.5, -0.5) + 0.5) * self.size_pt;
        let radius_pt = (radius_m / clip.w * self.pt_per_rad) as f32;
        (clip.w > radius_m && at_pt.is_finite()).then_some(Sighting { offset, at_pt, radius_pt })
    }

    /// Whether it is in the picture, and near enough.
    pub fn admits(&self, entry: &Entry, sighting: &Sighting, leeway: Leeway) -> bool {
        /// The radius of a vessel that needs no name to be noticed.
        const LARGEST_VESSEL_PT: f64 = 60.0;
        let from_middle_pt = (sighting.at_pt - self.size_pt / 2.0).abs();
        from_middle_pt.cmplt(self.size_pt / 2.0 + leeway.outside_pt).all()
            && match &entry.anchor {
                _ if self.sought == Some(entry.id) => true,
                Anchor::Ground(spot) => self.is_near(spot, entry.detail_m, sighting.offset, leeway),
                _ if entry.rank.0 == Rank::Vessel => {
                    f64::from(sighting.radius_pt) < LARGEST_VESSEL_PT * leeway.reach
                }
                _ => true,
            }
    }

    fn is_near(&self, spot: &Spot, detail_m: f64, offset: DVec3, leeway: Leeway) -> bool {
        /// Ground that is seen at a slant has less room, so its labels come later, down to this factor.
        const LEAST_REACH: f64 = 0.45;
        /// From this many radii away, labels keep off the limb, where they would stand in a thicket.
        const AFAR: f64 = 0.25;
        const LIMB_COS: f64 = 0.25;
        let distance_m = offset.length();
        let facing = -offset.dot(spot.up) / distance_m;
        let reach = leeway.reach * facing.max(0.0).sqrt().max(LEAST_REACH);
        let is_on_limb =
            distance_m > AFAR * self.radius_m * leeway.reach && facing * leeway.reach < LIMB_COS;
        distance_m < detail_m * self.pt_per_rad * reach && !is_on_limb
    }

    /// Whether the drawn ground or another body is in the way.
    pub fn is_hidden(&self, entry: &Entry, sighting: &Sighting, leeway: Leeway) -> bool {
        let mut offset = sighting.offset;
        let distance_m = offset.length();
        let is_afar = !matches!(entry.anchor, Anchor::Ground(_)) && distance_m > self.radius_m;
        if is_afar && self.is_behind_a_body(offset) {
            return true;
        }
        if !matches!(entry.anchor, Anchor::Sky(_)) {
            let position = self.position + offset;
            // A vessel that has landed may lie under ground that is drawn coarsely.
            let ground_m = self.drawing.height_m(LatLng::below(position)).unwrap_or(0.0);
            let sunk_m = (self.radius_m + ground_m - position.length()).max(0.0);
            let lift_m = sunk_m + distance_m * leeway.lift_pt / self.pt_per_rad;
            offset += position.normalize_or_zero() * lift_m;
        }
        self.is_behind_core(offset) || self.is_behind_ground(offset)
    }

    /// The direction and the angular radius of each other body, the largest first.
    pub fn discs(&self) -> Vec<(DVec3, f64)> {
        let disc = |&(centre, radius_m): &(DVec3, f64)| {
            (centre.normalize_or_zero(), (radius_m / centre.length()).min(1.0).asin())
        };
        let mut discs: Vec<_> = self.balls().iter().map(disc).collect();
        discs.sort_by(|a, b| b.1.total_cmp(&a.1));
        discs
    }

    fn balls(&self) -> &[(DVec3, f64)] {
        self.balls.get_or_init(|| {
            let lists = self.catalogue.lists.iter();
            let bodies =
                lists.flat_map(|list| list.iter().take_while(|it| it.rank.0 == Rank::Body));
            let balls = bodies.filter_map(|body| match &body.anchor {
                Anchor::Moving { track, radius_m } => {
                    Some((track.position(self.view.time) - self.position, *radius_m))
                }
                _ => None,
            });
            balls.collect()
        })
    }

    fn is_behind_a_body(&self, offset: DVec3) -> bool {
        self.balls().iter().any(|&(centre, radius_m)| {
            centre.distance(offset) > radius_m && passes_within(offset, centre, radius_m)
        })
    }

    /// Behind the ball that is solid ground throughout.
    fn is_behind_core(&self, offset: DVec3) -> bool {
        passes_within(offset, -self.position, self.radius_m + f64::from(self.relief.low_m))
    }

    /// Marches over the drawn heights. Steps grow with the clearance and away from both ends, because
    /// ground far from both must be a large thing to be in the way.
    fn is_behind_ground(&self, offset: DVec3) -> bool {
        const STEP_OF_CLEARANCE: f64 = 1.0;
        const STEP_OF_WAY: f64 = 0.05;
        const LEAST_STEP_PT: f64 = 2.0;
        const LEAST_STEP_M: f64 = 0.5;
        const MOST_STEPS: usize = 512;
        let (direction, length_m) = offset.normalize_and_length();
        let to_closest_m = -self.position.dot(direction);
        let closest_squared = (self.position + direction * to_closest_m).length_squared();
        let ceiling_m = self.radius_m + f64::from(self.relief.high_m);
        let half_chord_m = (ceiling_m.powi(2) - closest_squared).max(0.0).sqrt();
        let entry_m = (to_closest_m - half_chord_m).max(0.0);
        let mut along_m = (to_closest_m + half_chord_m).min(length_m);
        for _ in 0..MOST_STEPS {
            if along_m <= entry_m {
                break;
            }
            let point = self.position + direction * along_m;
            let place = LatLng::below(point).map_uv();
            let Some(index) = self.drawing.locate(place) else { break };
            let patch = &self.drawing.patches[index];
            let ground_m = patch.height_m(patch.id.map_rect().inner(place));
            let clearance_m = point.length() - self.radius_m - f64::from(ground_m);
            if clearance_m < 0.0 && patch.is_visible {
                return true;
            }
            let least_m = LEAST_STEP_M.max(LEAST_STEP_PT * along_m / self.pt_per_rad);
            let from_ends_m = along_m.min(length_m - along_m);
            along_m -=
                (STEP_OF_CLEARANCE * clearance_m).max(STEP_OF_WAY * from_ends_m).max(least_m);
        }
        false
    }
}

/// Whether the way from the origin to `end` comes nearest to `centre` between them, and within the radius.
fn passes_within(end: DVec3, centre: DVec3, radius_m: f64) -> bool {
    let part = centre.dot(end) / end.length_squared();
    (0.0..1.0).contains(&part) && (end * part).distance_squared(centre) < radius_m * radius_m
}
