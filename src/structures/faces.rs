//! The few kinds of surface that the built-in objects are made of.

use glam::{Affine3A, Mat3A, Vec2, Vec3};

use crate::formats::base::BaseObject;
use crate::formats::msh::Corner;

/// Anticlockwise from outside.
pub(super) type Face = [Corner; 3];

/// A flat convex polygon, from its points anticlockwise and their places in the texture.
pub(super) fn polygon(points: &[(Vec3, Vec2)]) -> Vec<Face> {
    let fan = || points[1..].windows(2).map(|pair| [points[0], pair[0], pair[1]]);
    let area: Vec3 = fan().map(|[a, b, c]| (b.0 - a.0).cross(c.0 - a.0)).sum();
    let Some(normal) = area.try_normalize() else { return Vec::new() };
    fan().map(|face| face.map(|(position, uv)| Corner { position, normal, uv })).collect()
}

/// From its bottom left corner anticlockwise, with the texture's `[left, right]` and `[bottom, top]`.
pub(super) fn quad(points: [Vec3; 4], u: [f32; 2], v: [f32; 2]) -> Vec<Face> {
    let uvs = [[u[0], v[0]], [u[1], v[0]], [u[1], v[1]], [u[0], v[1]]];
    polygon(&std::array::from_fn::<_, 4, _>(|corner| (points[corner], uvs[corner].into())))
}

/// An upright quad from z = 0, whose ends are its left and right as seen from outside.
pub(super) fn wall([left, right]: [Vec2; 2], height: f32, u: [f32; 2], v: [f32; 2]) -> Vec<Face> {
    quad([left.extend(0.0), right.extend(0.0), right.extend(height), left.extend(height)], u, v)
}

/// The same faces with the normals of a smooth surface.
pub(super) fn rounded(mut faces: Vec<Face>, normal_at: impl Fn(Vec3) -> Vec3) -> Vec<Face> {
    for corner in faces.as_flattened_mut() {
        corner.normal = normal_at(corner.position).normalize_or(corner.normal);
    }
    faces
}

/// Turns an object's own frame by its `ROT`, and puts its origin at `place`.
pub(super) fn placing(object: &BaseObject, place: Vec3) -> Affine3A {
    Affine3A::from_translation(place) * Affine3A::from_rotation_z(object.turn_rad)
}

/// It stays anticlockwise, even in a mirror.
pub(super) fn moved(face: Face, to: Affine3A) -> Face {
    let Mat3A { x_axis: x, y_axis: y, z_axis: z } = to.matrix3;
    let handedness = to.matrix3.determinant().signum();
    // The inverse transpose but for its size, which a scale of 0 does not upset.
    let for_normals = Mat3A::from_cols(y.cross(z), z.cross(x), x.cross(y)) * handedness;
    let [a, b, c] = face.map(|Corner { position, normal, uv }| Corner {
        position: to.transform_point3(position),
        normal: (for_normals * normal).normalize_or_zero(),
        uv,
    });
    if handedness < 0.0 { [a, c, b] } else { [a, b, c] }
}
