//! What a view sees of a system beyond the ground: the Sun, other bodies, rings and eclipses.
//!
//! Positions are in the fixed frame of the body whose ground is drawn, from its centre.

mod figure;
mod portrait;
mod stars;

use std::f64::consts::PI;

pub(crate) use figure::Figure;
use glam::{DMat3, DVec2, DVec3};
pub(crate) use portrait::Portrait;
pub(crate) use stars::{Star, stars};

use crate::view::{Effect, Show, View};
use crate::world::orbit::ASTRONOMICAL_UNIT_M;
use crate::world::{Body, System};

/// The largest and brightest are kept.
pub(crate) const MOST_SIGHTINGS: usize = 24;
pub(crate) const MOST_ECLIPSERS: usize = 2;
/// A body's point of light gives way to its disc between these radii.
const POINT_FADE_PX: [f64; 2] = [0.3, 1.5];
/// Room around a body for its point of light, and for its edge to be smooth.
const MARGIN_PX: f64 = 3.0;
const FAINTEST_MAGNITUDE: f64 = 8.0;

/// By [`Sighting::member`].
pub(crate) type Portraits = rustc_hash::FxHashMap<Option<usize>, Portrait>;

/// A ball that stands between a body and the Sun.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Eclipser {
    pub centre: DVec3,
    pub radius_m: f64,
    /// Air bends red light into its shadow.
    pub has_air: bool,
}

/// A body in the picture.
#[derive(Clone, Debug)]
pub(crate) struct Sighting {
    /// Its place in the system. None for the body whose ground is drawn, of which this is the rings.
    pub member: Option<usize>,
    pub body: Body,
    pub centre: DVec3,
    pub own_from_fixed: DMat3,
    pub eclipser: Option<Eclipser>,
    pub has_rings: bool,
    /// The corners of the part of the picture that it may cover, in normalised device coordinates.
    pub corners: [DVec2; 2],
    /// With its rings.
    pub radius_px: f64,
    /// Of its point of light, and how much of that shows.
    pub magnitude: f64,
    pub pointlike: f64,
    /// It may be in front of the clouds.
    pub is_near: bool,
    pub portrait: Portrait,
}

impl Sighting {
    pub fn shows_features(&self) -> bool {
        self.radius_px > POINT_FADE_PX[1]
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Sky {
    pub sun: DVec3,
    /// The farthest first.
    pub sightings: Vec<Sighting>,
    /// Those whose shadows touch the body whose ground is drawn.
    pub eclipsers: Vec<Eclipser>,
}

impl Sky {
    /// `own_index` is the place of `own` among the system's members.
    pub fn of(
        view: &View,
        own: &Body,
        own_index: Option<usize>,
        system: &System,
        portraits: &Portraits,
    ) -> Self {
        let origin = own.orbit.position_m(view.time);
        let sun_distance_m =
            if own.orbit.is_a_stars() { ASTRONOMICAL_UNIT_M } else { origin.length() };
        let sun = view.sun_direction(own) * sun_distance_m;
        if view.show != Show::Lit || view.is_empty() {
            return Self { sun, sightings: Vec::new(), eclipsers: Vec::new() };
        }
        let fixed_from_ecliptic = own.fixed_from_ecliptic(view.time);
        let others = system.members.iter().enumerate().filter(|&(index, member)| {
            let body = &member.body;
            own_index.is_some_and(|own| own != index)
                && body.has_known_orbit
                && !body.orbit.is_a_stars()
        });
        let mut balls = vec![Ball { member: None, body: own, centre: DVec3::ZERO }];
        balls.extend(others.map(|(index, member)| Ball {
            member: Some(index),
            body: &member.body,
            centre: fixed_from_ecliptic * (member.body.orbit.position_m(view.time) - origin),
        }));
        // From the star itself, its planets are lit from the centre.
        let source = if own.orbit.is_a_stars() { DVec3::ZERO } else { sun };
        let scene = Scene { view, portraits, balls: &balls, sun: source, fixed_from_ecliptic };
        let mut sightings: Vec<_> = balls.iter().filter_map(|ball| scene.sighting(ball)).collect();
        sightings.sort_by(|a, b| a.magnitude.total_cmp(&b.magnitude));
        sightings.truncate(MOST_SIGHTINGS);
        let remoteness = |sighting: &Sighting| sighting.centre.distance(view.camera.position);
        sightings.sort_by(|a, b| {
            a.is_near.cmp(&b.is_near).then(remoteness(b).total_cmp(&remoteness(a)))
        });
        let eclipsers = scene.eclipsers(&balls[0]).take(MOST_ECLIPSERS).collect();
        Self { sun: source, sightings, eclipsers }
    }
}

struct Ball<'a> {
    member: Option<usize>,
    body: &'a Body,
    centre: DVec3,
}

struct Scene<'a> {
    view: &'a View,
    portraits: &'a Portraits,
    /// The first is the one whose ground is drawn.
    balls: &'a [Ball<'a>],
    sun: DVec3,
    fixed_from_ecliptic: DMat3,
}

impl Scene<'_> {
    fn sighting(&self, ball: &Ball) -> Option<Sighting> {
        let (view, body) = (self.view, ball.body);
        let rings_m = body.rings_m.filter(|_| view.has(Effect::Rings));
        let portrait = self.portraits.get(&ball.member).cloned().unwrap_or_default();
        let ground_m = body.radius_m * portrait.figure.as_ref().map_or(1.0, |it| it.reach.max(1.0));
        let reach_m = match (rings_m, ball.member) {
            (Some([_, outer_m]), _) => outer_m.max(ground_m),
            (None, Some(_)) => ground_m + body.air.map_or(0.0, |air| air.top_m.into()),
            (None, None) => return None,
        };
        let offset = ball.centre - view.camera.position;
        let px_per_m = view.camera.pixels_per_rad(view.size_px) / offset.length();
        let [all_px, none_px] = POINT_FADE_PX;
        let pointlike = ((none_px - body.radius_m * px_per_m) / (none_px - all_px)).clamp(0.0, 1.0);
        let magnitude = self.magnitude(ball);
        let has_point =
            ball.member.is_some() && view.has(Effect::Stars) && magnitude < FAINTEST_MAGNITUDE;
        if pointlike == 1.0 && !has_point
            || self.is_behind_sun(ball)
            || self.is_behind_ground(offset, reach_m)
        {
            return None;
        }
        // The body's own rings shade its ground wherever the camera looks.
        let unseen = ball.member.is_none().then_some([DVec2::ONE; 2]);
        let own = self.balls[0].body;
        let cloud_radius_m = own.radius_m + own.clouds.map_or(0.0, |clouds| clouds.altitude_m);
        let over_clouds_m = view.camera.position.length() - cloud_radius_m;
        Some(Sighting {
            corners: corners(view, offset, reach_m + MARGIN_PX / px_per_m).or(unseen)?,
            member: ball.member,
            body: body.clone(),
            centre: ball.centre,
            own_from_fixed: body.fixed_from_ecliptic(view.time)
                * self.fixed_from_ecliptic.transpose(),
            eclipser: self.eclipsers(ball).next(),
            has_rings: rings_m.is_some(),
            radius_px: reach_m * px_per_m,
            magnitude,
            pointlike: if has_point { pointlike } else { 0.0 },
            is_near: over_clouds_m > ball.member.map_or(0.0, |_| offset.length()),
            portrait,
        })
    }

    /// As a matt ball.
    fn magnitude(&self, Ball { body, centre, .. }: &Ball) -> f64 {
        const SUNS_FROM_EARTH: f64 = -26.74;
        /// What the stock planets' `AlbedoRGB` must be multiplied by to give their geometric albedos.
        const ALBEDO_SCALE: f64 = 0.45;
        let (to_eye, to_sun) = (self.view.camera.position - centre, self.sun - centre);
        let phase_rad = to_eye.angle_between(to_sun);
        let lit = (phase_rad.sin() + (PI - phase_rad) * phase_rad.cos()) / PI;
        let size = body.radius_m * ASTRONOMICAL_UNIT_M / (to_eye.length() * to_sun.length());
        let part = ALBEDO_SCALE * f64::from(body.albedo[1]) * lit * size * size;
        SUNS_FROM_EARTH - 2.5 * part.max(f64::MIN_POSITIVE).log10()
    }

    fn is_behind_sun(&self, ball: &Ball) -> bool {
        let [to_ball, to_sun] = [ball.centre, self.sun].map(|it| it - self.view.camera.position);
        to_ball.length() > to_sun.length()
            && to_ball.angle_between(to_sun) < ball.body.sun_radius_m / to_sun.length()
    }

    fn is_behind_ground(&self, offset: DVec3, reach_m: f64) -> bool {
        /// Larger bodies are round, and solid to this part of their radius.
        const ROUND_FROM_M: f64 = 1e6;
        const SOLID: f64 = 0.99;
        let (own, down) = (self.balls[0].body, -self.view.camera.position);
        let half_angle = |radius_m: f64, to: DVec3| (radius_m / to.length()).min(1.0).asin();
        own.radius_m > ROUND_FROM_M
            && !own.is_mesh
            && offset.length() - reach_m > down.length()
            && offset.angle_between(down) + half_angle(reach_m, offset)
                < half_angle(SOLID * own.radius_m, down)
    }

    /// The balls whose shadows touch this one, the one that hides most of the Sun first.
    fn eclipsers(&self, shaded: &Ball) -> impl Iterator<Item = Eclipser> {
        /// A smaller ball, as a part of the Sun's width, takes under 0.25% of its light.
        const SMALLEST: f64 = 0.05;
        let to_sun = self.sun - shaded.centre;
        let sun_rad = shaded.body.sun_radius_m / to_sun.length();
        let casting = self.balls.iter().filter_map(|ball| {
            let offset = ball.centre - shaded.centre;
            let along_m = offset.dot(to_sun) / to_sun.length();
            let aside_m = offset.reject_from(to_sun).length();
            let reach_m = ball.body.radius_m + shaded.body.radius_m + sun_rad * along_m;
            let width = ball.body.radius_m / along_m / sun_rad;
            let is_between = along_m > 0.0 && along_m < to_sun.length();
            (is_between && aside_m < reach_m && width > SMALLEST).then_some((width, ball))
        });
        let mut casting: Vec<_> = casting.collect();
        casting.sort_by(|a, b| b.0.total_cmp(&a.0));
        casting.into_iter().map(|(_, &Ball { body, centre, .. })| Eclipser {
            centre,
            radius_m: body.radius_m,
            has_air: body.air.is_some(),
        })
    }
}

/// The part of a view that a ball at `offset` from the camera may cover. None if it is out of sight.
fn corners(view: &View, offset: DVec3, radius_m: f64) -> Option<[DVec2; 2]> {
    let seen = view.camera.axes().transpose() * offset;
    let ahead_m = -seen.z;
    let [left, right, bottom, top] = view.camera.edges(view.size_px);
    let (low, high) = (DVec2::new(left, bottom), DVec2::new(right, top));
    if ahead_m <= radius_m {
        let corner_rad = low.abs().max(high.abs()).length().atan();
        let is_seen = seen.length() <= radius_m
            || seen.angle_between(DVec3::NEG_Z) < corner_rad + (radius_m / seen.length()).asin();
        return is_seen.then_some([DVec2::NEG_ONE, DVec2::ONE]);
    }
    // The slopes of the two tangents from the eye, in each of the picture's directions.
    let aside = seen.truncate();
    let squares = ahead_m * ahead_m - radius_m * radius_m;
    let spread = radius_m * (aside * aside + squares).map(f64::sqrt);
    let [least, most] = [-spread, spread]
        .map(|spread| ((aside * ahead_m + spread) / squares - low) / (high - low) * 2.0 - 1.0);
    let is_seen = least.cmplt(DVec2::ONE).all() && most.cmpgt(DVec2::NEG_ONE).all();
    is_seen.then(|| [least.max(DVec2::NEG_ONE), most.min(DVec2::ONE)])
}
