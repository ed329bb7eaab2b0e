//! The views to measure: the standard four, or those of a CSV file.

use std::path::Path;

use crate::formats::table::{Column, LAT, LNG, Row, Table};
use crate::store::paths::read_text;
use crate::{Error, Lens, Planet, Pose, Result, View};

const NAME: Column = &["name", "view", "title"];
const ALT: Column = &["alt", "altitude"];
const DEFAULT_FOV_DEG: f64 = 45.0;

pub(crate) struct NamedView {
    pub name: String,
    pub view: View,
}

pub(crate) fn standard_views(planet: &Planet, size_px: [u32; 2]) -> Vec<NamedView> {
    let poses = [
        ("globe", Pose::new(20.0, 10.0, 14e6)),
        ("orbit", Pose::new(40.0, 9.0, 400e3).facing(0.0, -30.0)),
        ("everest", Pose::new(27.4, 86.9, 10e3).facing(0.0, -5.0)),
        ("blanca", Pose::new(37.43, -105.58, 3400.0).facing(25.0, -2.0)),
    ];
    let named = |(name, pose): (&str, Pose)| NamedView {
        name: name.to_owned(),
        view: View::new(planet.camera(pose), size_px),
    };
    poses.map(named).into()
}

pub(crate) fn read_views(
    path: &Path,
    planet: &Planet,
    size_px: [u32; 2],
) -> Result<Vec<NamedView>> {
    let text = read_text(path)?;
    let parse = || {
        let table = Table::parse(&text, &[NAME, LAT, LNG, ALT])?;
        let views =
            table.rows().map(|row| view(&row, planet, size_px).map_err(|cause| row.fault(cause)));
        let views = views.collect::<Result<Vec<_>>>()?;
        if views.is_empty() { Err(Error::bad_data("it lists no views")) } else { Ok(views) }
    };
    parse().map_err(|cause| cause.in_file(path))
}

fn view(row: &Row, planet: &Planet, size_px: [u32; 2]) -> Result<NamedView> {
    let lacks = |column: Column| Error::bad_data(format_args!("it has no {}", column[0]));
    let name = row.text(NAME).ok_or_else(|| lacks(NAME))?.replace(char::is_control, " ");
    let over = row.point()?;
    let down = Pose::new(over.lat_deg, over.lng_deg, row.number(ALT)?.ok_or_else(|| lacks(ALT))?);
    let pitch_deg = row.number(&["pitch"])?.unwrap_or(down.pitch_deg);
    if pitch_deg.abs() > 90.0 {
        return Err(Error::bad_data(format_args!("pitch {pitch_deg} is not between -90 and 90")));
    }
    let pose = down.facing(row.number(&["heading"])?.unwrap_or(down.heading_deg), pitch_deg);
    let mut view = View::new(planet.camera(pose), size_px);
    let vertical_fov_deg = row.number(&["fov", "fieldofview"])?.unwrap_or(DEFAULT_FOV_DEG);
    view.camera.lens = Lens::Centred { vertical_fov_deg };
    view.check()?;
    Ok(NamedView { name, view })
}
