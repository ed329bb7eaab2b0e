//! A globe's types of label, their switches and their size.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::arguments::{c_string, required, utf8, write_struct};
use super::globe::terrella_globe;
use super::status::{attempt, terrella_status};
use crate::{Error, View};

/// A type of label: a line of the legend, a marker file, a grid and so on.
#[repr(C)]
pub struct terrella_label_type {
    pub struct_size: u32,
    /// 1 if it is drawn.
    pub is_on: u32,
    /// sRGB red, green and blue.
    pub colour: [u8; 3],
    /// Such as "places", "markers" or "grids".
    pub group: [c_char; 32],
    /// In UTF-8, such as "Crater" or "celestial-grid".
    pub name: [c_char; 512],
}

/// The last byte stays 0.
fn c_array<const N: usize>(text: &str) -> [c_char; N] {
    let bytes = &text.as_bytes()[..text.floor_char_boundary(N - 1)];
    std::array::from_fn(|index| bytes.get(index).map_or(0, |&byte| byte as c_char))
}

/// How many types of label the planet has. This and the next two block while its files are first read.
#[unsafe(no_mangle)]
pub extern "C" fn terrella_globe_label_type_count(
    globe: Option<&mut terrella_globe>,
    count: Option<&mut MaybeUninit<usize>>,
) -> terrella_status {
    attempt(|| {
        let types = required(globe, "globe")?.offscreen.globe().label_types();
        required(count, "count")?.write(types.len());
        Ok(())
    })
}

/// One of them, counting from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_globe_label_type(
    globe: Option<&mut terrella_globe>,
    index: usize,
    label_type: *mut terrella_label_type,
) -> terrella_status {
    attempt(|| {
        let types = required(globe, "globe")?.offscreen.globe().label_types();
        let beyond = || Error::invalid(format_args!("`index` must be less than {}", types.len()));
        let found = types.get(index).ok_or_else(beyond)?;
        let fill = |struct_size| {
            Ok(terrella_label_type {
                struct_size,
                is_on: found.is_on.into(),
                colour: found.colour,
                group: c_array(found.group),
                name: c_array(&found.name),
            })
        };
        // SAFETY: the header's rules.
        unsafe { write_struct(label_type, "label_type", fill) }
    })
}

/// Switches a type by its name, a group, or "all", in any letter case. `is_on` is 0 for off.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_globe_switch_labels(
    globe: Option<&mut terrella_globe>,
    name: *const c_char,
    is_on: u32,
) -> terrella_status {
    attempt(|| {
        // SAFETY: it is null or a C string.
        let name = utf8(required(unsafe { c_string(name) }, "name")?, "name")?;
        required(globe, "globe")?.offscreen.globe().switch_labels(name, is_on != 0)
    })
}

/// Sets the display's pixels to a point, from 0.1 to 8, and with it the size of labels. It starts at 1.
#[unsafe(no_mangle)]
pub extern "C" fn terrella_globe_set_scale_factor(
    globe: Option<&mut terrella_globe>,
    scale_factor: f64,
) -> terrella_status {
    attempt(|| {
        View::check_scale_factor(scale_factor)?;
        required(globe, "globe")?.scale_factor = scale_factor;
        Ok(())
    })
}
