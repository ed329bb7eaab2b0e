//! Legacy planets, scenarios, and bodies that are far from round.

mod legacy;
mod lumpy;
