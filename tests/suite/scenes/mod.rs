//! Legacy planets, scenarios, and bodies that are far from round.

mod base_tiles;
mod corpus;
mod legacy;
mod lumpy;
mod scenarios;
