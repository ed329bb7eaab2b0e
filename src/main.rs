//! The `terrella` program.

fn main() {}
