//! The C API, from which cbindgen makes `include/terrella.h`. The names here are the C ones.
//!
//! Each function checks its arguments, calls the Rust API, and turns an error or a panic into a status.
//! The rules that callers must keep stand at the top of the header (see `cbindgen.toml`), and every
//! `unsafe` block here relies on those alone.

#![allow(unsafe_code, non_camel_case_types)]

mod arguments;
mod globe;
mod labels;
mod network;
mod objects;
mod planet;
mod status;
mod view;
mod window;
