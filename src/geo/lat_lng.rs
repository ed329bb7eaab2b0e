//! A point on the globe.

use std::str::FromStr;

use glam::{DMat3, DVec3};

use crate::error::{Error, Result};

/// Geocentric latitude and longitude.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LatLng {
    /// Degrees north of the equator, from −90 to 90.
    pub lat_deg: f64,
    /// Degrees east of the prime meridian. Any value will do: longitudes wrap.
    pub lng_deg: f64,
}

impl LatLng {
    /// The point so many degrees north and east.
    pub const fn new(lat_deg: f64, lng_deg: f64) -> Self {
        Self { lat_deg, lng_deg }
    }

    /// The point straight below a planet-fixed position.
    pub fn below(position: DVec3) -> Self {
        let lat = position.z.atan2(position.truncate().length());
        Self::new(lat.to_degrees(), position.y.atan2(position.x).to_degrees())
    }

    /// The planet-fixed unit vector that points straight up here.
    pub fn up(self) -> DVec3 {
        self.east_north_up().z_axis
    }

    /// The local axes as columns: east, north and up.
    pub fn east_north_up(self) -> DMat3 {
        let (sin_lat, cos_lat) = self.lat_deg.to_radians().sin_cos();
        let (sin_lng, cos_lng) = self.lng_deg.to_radians().sin_cos();
        DMat3::from_cols(
            DVec3::new(-sin_lng, cos_lng, 0.0),
            DVec3::new(-sin_lat * cos_lng, -sin_lat * sin_lng, cos_lat),
            DVec3::new(cos_lat * cos_lng, cos_lat * sin_lng, sin_lat),
        )
    }

    /// The point with its longitude in −180..180, or an error if it is not on the globe.
    pub(crate) fn checked(self) -> Result<Self> {
        if !(-90.0..=90.0).contains(&self.lat_deg) {
            let lat = self.lat_deg;
            return Err(Error::invalid(format_args!("latitude {lat} is not between -90 and 90")));
        }
        if !self.lng_deg.is_finite() {
            return Err(Error::invalid("the longitude is not a finite number"));
        }
        Ok(Self::new(self.lat_deg, wrap_lng_deg(self.lng_deg)))
    }

    /// Where the point lies on the whole map: 0 to 1 eastward from 180° W, and 0 to 1 southward.
    pub(crate) fn map_uv(self) -> [f64; 2] {
        [(wrap_lng_deg(self.lng_deg) + 180.0) / 360.0, (90.0 - self.lat_deg) / 180.0]
    }
}

/// The same longitude, from −180 up to but not including 180.
pub(crate) fn wrap_lng_deg(lng_deg: f64) -> f64 {
    if (-180.0..180.0).contains(&lng_deg) {
        lng_deg
    } else {
        (lng_deg + 180.0).rem_euclid(360.0) % 360.0 - 180.0
    }
}

/// Reads `27.99,86.93`, `27.99 86.93` or `27.99N, 86.93E`.
impl FromStr for LatLng {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let separator = [';', ',', '\t'].into_iter().find(|&mark| text.trim().contains(mark));
        let fields: Vec<&str> = match separator {
            Some(mark) => text.split(mark).filter(|field| !field.trim().is_empty()).collect(),
            None => text.split_whitespace().collect(),
        };
        let [lat, lng] = fields[..] else {
            return Err(Error::invalid(format_args!("`{}` is not LAT,LNG", text.trim())));
        };
        Self::new(degrees(lat, ['N', 'S'])?, degrees(lng, ['E', 'W'])?).checked()
    }
}

fn degrees(field: &str, [positive, negative]: [char; 2]) -> Result<f64> {
    // A comma that survived the split into fields is a decimal comma.
    let text = field.trim().to_uppercase().replace(',', ".").replace('\u{2212}', "-");
    let hemisphere = |letter| text.strip_suffix(letter).or_else(|| text.strip_prefix(letter));
    let (digits, sign) = match (hemisphere(positive), hemisphere(negative)) {
        (Some(digits), _) => (digits, Some(1.0)),
        (_, Some(digits)) => (digits, Some(-1.0)),
        _ => (text.as_str(), None),
    };
    match (digits.trim().trim_end_matches('°').parse::<f64>(), sign) {
        (Ok(value), None) => Ok(value),
        (Ok(value), Some(sign)) if value >= 0.0 => Ok(sign * value),
        _ => Err(Error::invalid(format_args!(
            "`{}` is not degrees, such as -12.5, 12.5{positive} or 12.5{negative}",
            field.trim()
        ))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_frame_is_right_handed_with_z_north() {
        assert!(LatLng::new(0.0, 90.0).up().abs_diff_eq(DVec3::Y, 1e-15));
        let axes = LatLng::new(28.58438, -80.65165).east_north_up();
        assert!(axes.x_axis.cross(axes.y_axis).abs_diff_eq(axes.z_axis, 1e-15));
        let canaveral = DVec3::new(908_746.26, -5_520_169.34, 3_048_225.56);
        assert!((axes.z_axis * 6_371_010.0).abs_diff_eq(canaveral, 0.01));
    }

    #[test]
    fn points_read_as_people_type_them() {
        for text in
            ["-33.5,-70.25", "33.5S, 70.25w", "-33.5 289.75", "-33,5;-70,25", "S33.5°\tW70.25°"]
        {
            assert_eq!(text.parse::<LatLng>().unwrap(), LatLng::new(-33.5, -70.25), "{text}");
        }
        for text in ["91,0", "1", "1,2,3", "nan,0", "0,inf", "10E,20N", "-5S,0"] {
            assert!(text.parse::<LatLng>().is_err(), "{text}");
        }
    }
}
