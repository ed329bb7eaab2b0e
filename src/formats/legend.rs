//! `Label.cfg`, the legend of the Label layer: `type visible marker r g b name` on each line.

use super::list::{Listed, fields, printable_name};
use super::text::leading_number;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    Square,
    Circle,
    Diamond,
    TriangleUp,
    TriangleDown,
    Plus,
    Cross,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LegendLine {
    /// What the labels of this type start with.
    pub code: char,
    pub is_on: bool,
    pub shape: Shape,
    pub colour: [u8; 3],
    pub name: String,
}

const MAX_TYPES: usize = 1024;

pub(crate) fn parse(text: &str) -> Listed<LegendLine> {
    let lines = (1..).zip(text.lines().map(str::trim));
    let lines = lines.filter(|(_, line)| !line.is_empty() && !line.starts_with(';'));
    Listed::of(lines, MAX_TYPES, "type x|o marker r g b name", legend_line)
}

fn legend_line(line: &str) -> Option<LegendLine> {
    let ([code, visible, marker, red, green, blue], name) = fields(line)?;
    let channel = |field| Some(leading_number(field)?.0.clamp(0.0, 255.0) as u8);
    Some(LegendLine {
        code: code.parse().ok()?,
        is_on: visible.eq_ignore_ascii_case("x"),
        shape: match marker {
            "O" | "o" => Shape::Circle,
            "D" | "d" => Shape::TriangleUp,
            "N" | "n" => Shape::TriangleDown,
            _ => Shape::Square,
        },
        colour: [channel(red)?, channel(green)?, channel(blue)?],
        name: printable_name(name).unwrap_or_else(|| code.to_owned()),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bad_line_costs_only_itself() {
        let legend = parse("M x D 255 128 0 Mons\nC x S red\n\nW\to ?\t300 -1 7\tWater body");
        let line = |code, is_on, shape, colour, name: &str| LegendLine {
            code,
            is_on,
            shape,
            colour,
            name: name.into(),
        };
        let mons = line('M', true, Shape::TriangleUp, [255, 128, 0], "Mons");
        let water = line('W', false, Shape::Square, [255, 0, 7], "Water body");
        assert_eq!(legend.items, [mons, water]);
        assert!(legend.faults[0].to_string().starts_with("line 2 is not `type"));
    }
}
