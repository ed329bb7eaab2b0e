//! What a reader passed over, where a bad line costs only itself.

use crate::error::{Error, Result};

/// Of one file. More would bury every other message.
const MAX_FAULTS: usize = 100;

#[derive(Clone, Debug, Default)]
pub(crate) struct Faults(pub Vec<Error>);

impl Faults {
    pub fn push(&mut self, fault: Error) {
        if self.0.len() < MAX_FAULTS {
            self.0.push(fault);
        }
    }

    pub fn ok<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|fault| self.push(fault)).ok()
    }
}
