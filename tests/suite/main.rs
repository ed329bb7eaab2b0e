//! Every integration test, in one binary, because each binary takes long to link.

mod heights;
mod support;
