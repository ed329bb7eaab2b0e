//! Checking what C passes in, and handing values back.

use std::any::type_name;
use std::ffi::{CStr, c_char, c_void};
use std::mem::MaybeUninit;
use std::path::PathBuf;

use super::status::{attempt, terrella_status};
use crate::{Error, Result};

pub(super) fn required<T>(argument: Option<T>, name: &str) -> Result<T> {
    argument.ok_or_else(|| Error::invalid(format_args!("`{name}` is null")))
}

/// A field that is 0 takes its default.
pub(super) fn given<T: Default + PartialEq>(field: T) -> Option<T> {
    (field != T::default()).then_some(field)
}

pub(super) fn unknown(name: &str, value: u32) -> Error {
    Error::invalid(format_args!("`{name}` cannot be {value}"))
}

/// # Safety
/// `pointer` is null or points to a struct that starts with its size as a `u32`.
unsafe fn check_size<T>(pointer: *const T, name: &str) -> Result<()> {
    // SAFETY: the caller's promise. No more than the size is read until it is known.
    let size = *required(unsafe { pointer.cast::<u32>().as_ref() }, name)?;
    // When a struct grows, its earlier sizes must be accepted here and filled out with zeros.
    if size as usize != size_of::<T>() {
        let kind = type_name::<T>().rsplit(':').next().unwrap_or_default();
        return Err(Error::invalid(format_args!(
            "the struct_size of `{name}` is {size}, and this library's sizeof({kind}) is {}",
            size_of::<T>()
        )));
    }
    Ok(())
}

/// # Safety
/// As for [`check_size`], and all its fields are initialised.
pub(super) unsafe fn read_struct<T>(pointer: *const T, name: &str) -> Result<T> {
    // SAFETY: the caller's promise, and the struct is as large as `T`.
    unsafe { check_size(pointer, name).map(|()| pointer.read()) }
}

/// # Safety
/// `first` points to `count` structs that are fit for [`read_struct`], or `count` is 0.
pub(super) unsafe fn read_structs<T>(first: *const T, count: usize, name: &str) -> Result<Vec<T>> {
    // SAFETY: each step is taken only after the struct before it has shown its size to be `T`'s.
    (0..count).map(|index| unsafe { read_struct(first.add(index), name) }).collect()
}

/// Fills the caller's struct with what `make` gives for its size.
///
/// # Safety
/// As for [`check_size`], and it may be written to.
pub(super) unsafe fn write_struct<T>(
    pointer: *mut T,
    name: &str,
    make: impl FnOnce(u32) -> Result<T>,
) -> Result<()> {
    // SAFETY: the caller's promise, and the struct is as large as `T`.
    unsafe {
        check_size(pointer, name)?;
        pointer.write(make(size_of::<T>() as u32)?);
    }
    Ok(())
}

/// # Safety
/// `first` is null or points to `count` values that outlive the call.
pub(super) unsafe fn array<'a, T>(first: *const T, count: usize, name: &str) -> Result<&'a [T]> {
    if count > isize::MAX as usize / size_of::<T>() {
        return Err(Error::invalid(format_args!("`{name}` cannot hold {count} values")));
    }
    required(given(first), name)?;
    // SAFETY: the caller's promise, and the checks above.
    Ok(unsafe { std::slice::from_raw_parts(first, count) })
}

/// # Safety
/// `first` is null or has room for `values`.
pub(super) unsafe fn write_array<T: Copy>(first: *mut T, values: &[T], name: &str) -> Result<()> {
    required(given(first), name)?;
    // SAFETY: the caller's promise. `values` is the library's own, so they cannot overlap.
    unsafe { first.copy_from_nonoverlapping(values.as_ptr(), values.len()) };
    Ok(())
}

/// # Safety
/// `text` is null or is a C string that outlives the call.
pub(super) unsafe fn c_string<'a>(text: *const c_char) -> Option<&'a CStr> {
    // SAFETY: the caller's promise.
    given(text).map(|text| unsafe { CStr::from_ptr(text) })
}

pub(super) fn utf8<'a>(text: &'a CStr, name: &str) -> Result<&'a str> {
    text.to_str().map_err(|_| Error::invalid(format_args!("`{name}` is not UTF-8")))
}

/// On Unix a path may be any bytes.
pub(super) fn path(text: &CStr) -> Result<PathBuf> {
    cfg_select! {
        unix => Ok(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(text.to_bytes()).into()),
        _ => utf8(text, "path").map(PathBuf::from),
    }
}

/// The body of a function that makes a handle. The handle is null if it fails.
pub(super) fn create<T>(
    handle: Option<&mut MaybeUninit<*mut T>>,
    name: &str,
    make: impl FnOnce() -> Result<T>,
) -> terrella_status {
    attempt(|| {
        let handle = required(handle, name)?.write(std::ptr::null_mut());
        *handle = Box::into_raw(Box::new(make()?));
        Ok(())
    })
}

pub(super) fn destroy<T>(handle: Option<Box<T>>, name: &str) -> terrella_status {
    attempt(|| required(handle, name).map(drop))
}

/// The host's pointer, on its way to the host's callback.
#[derive(Clone, Copy)]
pub(super) struct UserData(pub *mut c_void);

// SAFETY: it is never followed here, and the header says that callbacks come on any thread.
unsafe impl Send for UserData {}
// SAFETY: as above.
unsafe impl Sync for UserData {}

impl UserData {
    /// A closure that used the field would capture the bare pointer.
    pub fn get(self) -> *mut c_void {
        self.0
    }
}
