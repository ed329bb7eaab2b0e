//! Where a raster's pixels lie on the planet.

use std::sync::Arc;

use glam::{DAffine2, DVec2};
use proj4rs::Proj;

use super::rect::Rect;
use crate::error::{Error, Result};
use crate::geo::{Bounds, LatLng};

/// The radius of Web Mercator's sphere.
pub(crate) const MERCATOR_RADIUS_M: f64 = 6_378_137.0;
const METRES_PER_DEG: f64 = MERCATOR_RADIUS_M * std::f64::consts::PI / 180.0;

/// A system of map coordinates.
#[derive(Clone)]
pub(crate) enum Crs {
    /// Degrees east and north.
    Geographic,
    WebMercator,
    Projected(Arc<Projection>),
}

pub(crate) struct Projection {
    pub definition: String,
    map: Proj,
    wgs84: Proj,
}

impl PartialEq for Crs {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Projected(one), Self::Projected(other)) => one.definition == other.definition,
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

impl Crs {
    /// From a PROJ string whose unit is the metre.
    pub fn projected(definition: String) -> Result<Self> {
        let parse = |text| Proj::from_proj_string(text).map_err(Error::bad_data);
        let (map, wgs84) = (parse(&definition)?, parse("+proj=longlat +datum=WGS84")?);
        Ok(Self::Projected(Arc::new(Projection { definition, map, wgs84 })))
    }

    /// NaN where the projection has no answer.
    fn project(&self, point: LatLng) -> DVec2 {
        let radians = DVec2::new(point.lng_deg.to_radians(), point.lat_deg.to_radians());
        match self {
            Self::Geographic => DVec2::new(point.lng_deg, point.lat_deg),
            Self::WebMercator => radians.with_y(radians.y.tan().asinh()) * MERCATOR_RADIUS_M,
            Self::Projected(projection) => transform(&projection.wgs84, &projection.map, radians),
        }
    }

    fn unproject(&self, map: DVec2) -> LatLng {
        let radians = match self {
            Self::Geographic => return LatLng::new(map.y, map.x),
            Self::WebMercator => {
                (map / MERCATOR_RADIUS_M).with_y((map.y / MERCATOR_RADIUS_M).sinh().atan())
            }
            Self::Projected(projection) => transform(&projection.map, &projection.wgs84, map),
        };
        LatLng::new(radians.y.to_degrees(), radians.x.to_degrees())
    }
}

fn transform(from: &Proj, to: &Proj, at: DVec2) -> DVec2 {
    let mut point = (at.x, at.y, 0.0);
    proj4rs::transform::transform(from, to, &mut point)
        .map_or(DVec2::NAN, |()| DVec2::new(point.0, point.1))
}

/// The longitude that names the same meridian as `lng_deg` within 180° of `centre_deg`.
pub(crate) fn lng_near(lng_deg: f64, centre_deg: f64) -> f64 {
    lng_deg - 360.0 * ((lng_deg - centre_deg) / 360.0 + 0.5).floor()
}

/// Pixel coordinates count from the outer corner of the first pixel.
#[derive(Clone)]
pub(crate) struct Georef {
    pub crs: Crs,
    pub map_from_pixel: DAffine2,
}

impl Georef {
    /// A north-up raster with this corner and pixel size.
    pub fn north_up(crs: Crs, north_west: DVec2, pixel: DVec2) -> Self {
        let scale = DVec2::new(pixel.x, -pixel.y);
        Self {
            crs,
            map_from_pixel: DAffine2::from_translation(north_west) * DAffine2::from_scale(scale),
        }
    }

    pub fn covering(bounds: Bounds, size_px: [i64; 2]) -> Self {
        let span =
            DVec2::new(bounds.east_deg - bounds.west_deg, bounds.north_deg - bounds.south_deg);
        let pixel = span / DVec2::new(size_px[0] as f64, size_px[1] as f64);
        Self::north_up(Crs::Geographic, DVec2::new(bounds.west_deg, bounds.north_deg), pixel)
    }

    pub fn point(&self, pixel: DVec2) -> LatLng {
        self.crs.unproject(self.map_from_pixel.transform_point2(pixel))
    }

    pub fn pixel(&self, point: LatLng) -> DVec2 {
        self.map_from_pixel.inverse().transform_point2(self.crs.project(point))
    }

    /// Whether x depends on longitude alone and y on latitude alone.
    pub fn is_separable(&self) -> bool {
        let axes = self.map_from_pixel.matrix2;
        !matches!(self.crs, Crs::Projected(_)) && axes.x_axis.y == 0.0 && axes.y_axis.x == 0.0
    }

    /// The sides of a pixel in degrees of the equator.
    pub fn pixel_deg(&self) -> DVec2 {
        let axes = self.map_from_pixel.matrix2;
        let sides = DVec2::new(axes.x_axis.length(), axes.y_axis.length());
        if self.crs == Crs::Geographic { sides } else { sides / METRES_PER_DEG }
    }

    /// Where the first pixel of `other` lies in this raster, if the two share a grid.
    pub fn grid_offset(&self, other: &Self) -> Option<[i64; 2]> {
        let relative = self.map_from_pixel.inverse() * other.map_from_pixel;
        let offset = relative.translation.round();
        let shared = self.crs == other.crs
            && relative.matrix2.abs_diff_eq(glam::DMat2::IDENTITY, 1e-7)
            && relative.translation.abs_diff_eq(offset, 0.01);
        shared.then_some([offset.x as i64, offset.y as i64])
    }

    /// The ground round a rectangle of pixels. Its longitudes may lie outside −180..180.
    pub fn bounds(&self, rect: &Rect) -> Result<Bounds> {
        let [min, max] = [rect.min, rect.max].map(|at| DVec2::new(at[0] as f64, at[1] as f64));
        let is_projected = matches!(self.crs, Crs::Projected(_));
        let centre = self.point(min.midpoint(max));
        let steps = if is_projected { 64 } else { 1 };
        let (mut low, mut high) = (DVec2::INFINITY, DVec2::NEG_INFINITY);
        let mut is_sound = self.map_from_pixel.inverse().is_finite();
        for along in (0..=steps).map(|step| min.lerp(max, f64::from(step) / f64::from(steps))) {
            for edge in
                [min, max].map(|corner| [corner.with_x(along.x), corner.with_y(along.y)]).concat()
            {
                let LatLng { lat_deg, lng_deg } = self.point(edge);
                let lng_deg =
                    if is_projected { lng_near(lng_deg, centre.lng_deg) } else { lng_deg };
                is_sound &=
                    lat_deg.abs() <= 90.0 + 2.0 * self.pixel_deg().y && lng_deg.abs() <= 720.0;
                let corner = DVec2::new(lng_deg, lat_deg);
                (low, high) = (low.min(corner), high.max(corner));
            }
        }
        if !is_sound {
            return Err(Error::bad_data("its coordinates do not lie on the planet"));
        }
        for pole_deg in [-90.0, 90.0].into_iter().filter(|_| is_projected) {
            let pole = self.pixel(LatLng::new(pole_deg, 0.0));
            if pole.is_finite() && rect.distance_squared(pole) == 0.0 {
                low = DVec2::new(-180.0, low.y.min(pole_deg));
                high = DVec2::new(180.0, high.y.max(pole_deg));
            }
        }
        Ok(Bounds { west_deg: low.x, south_deg: low.y, east_deg: high.x, north_deg: high.y })
    }
}
