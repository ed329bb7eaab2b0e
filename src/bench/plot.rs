//! Line plots as inline SVG, so that the report needs no script and no other file.

use std::fmt::{self, Display};

use super::figures::Times;

const SIZE: [f64; 2] = [440.0, 230.0];
/// Left, right, top and bottom.
const FRAME: [f64; 4] = [58.0, 425.0, 10.0, 192.0];
/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];

/// Text that stays text in HTML.
pub(super) struct Escaped<'a>(pub &'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|letter| match letter {
            '&' | '<' | '>' | '"' | '\'' => write!(f, "&#{};", u32::from(letter)),
            _ => write!(f, "{letter}"),
        })
    }
}

pub(super) struct Plot {
    pub title: String,
    pub x_label: &'static str,
    /// The x axis runs from 0 to this.
    pub x_end: f64,
    pub is_logarithmic: bool,
    /// Each line's name and its values, which are spread evenly along the x axis.
    pub lines: Vec<(String, Vec<f64>)>,
}

impl Plot {
    /// Each distribution's time against its percentile. Those that are all zero are left out.
    pub fn of_percentiles<'a, const UNIT_NS: u32>(
        title: String,
        times: impl IntoIterator<Item = (&'a str, &'a Times<UNIT_NS>)>,
    ) -> Self {
        const STEPS: u32 = 200;
        let line = |(name, times): (&str, &Times<UNIT_NS>)| {
            let fractions = (0..=STEPS).map(|step| f64::from(step) / f64::from(STEPS));
            (name.to_owned(), fractions.map(|fraction| times.at(fraction)).collect())
        };
        let lines = times.into_iter().filter(|(_, times)| times.at(1.0) > 0.0).map(line).collect();
        Self { title, x_label: "percentile", x_end: 100.0, is_logarithmic: true, lines }
    }

    /// The values at the horizontal rules, from the bottom of the frame to its top.
    fn rules(&self) -> Vec<f64> {
        let values = self.lines.iter().flat_map(|(_, values)| values).copied();
        let positive = values.filter(|&value| value > 0.0);
        let high = positive.clone().reduce(f64::max).unwrap_or(1.0);
        if self.is_logarithmic {
            let first = positive.fold(high, f64::min).log10().floor() as i32;
            let last = (high.log10().ceil() as i32).max(first + 1);
            return (first..=last).map(|power| 10f64.powi(power)).collect();
        }
        const MOST_STEPS: f64 = 5.0;
        let decade = 10f64.powf((high / MOST_STEPS).log10().floor());
        let steps = [1.0, 2.0, 5.0].map(|step| step * decade);
        let step =
            steps.into_iter().find(|step| step * MOST_STEPS >= high).unwrap_or(10.0 * decade);
        (0..=(high / step).ceil() as u32).map(|count| f64::from(count) * step).collect()
    }
}

impl Display for Plot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const X_STEPS: u32 = 4;
        let ([width, height], [left, right, top, bottom]) = (SIZE, FRAME);
        let rules = self.rules();
        let scale = |value: f64| if self.is_logarithmic { value.log10() } else { value };
        let (low, high) = (scale(rules[0]), scale(rules[rules.len() - 1]));
        let y = |value: f64| bottom + (top - bottom) * (scale(value).max(low) - low) / (high - low);
        let x = |fraction: f64| left + (right - left) * fraction;

        write!(f, "<figure><figcaption>{}</figcaption>", Escaped(&self.title))?;
        write!(f, r#"<svg viewBox="0 0 {width} {height}" role="img">"#)?;
        for &value in &rules {
            // Single precision hides the rounding in a value such as 3 × 0.1.
            let (y, label) = (y(value), value as f32);
            write!(f, r#"<path class="rule" d="M{left} {y:.1}H{right}"/>"#)?;
            write!(
                f,
                r#"<text x="{left}" y="{y:.1}" dx="-6" dy="4" text-anchor="end">{label}</text>"#
            )?;
        }
        for fraction in (0..=X_STEPS).map(|step| f64::from(step) / f64::from(X_STEPS)) {
            write!(
                f,
                r#"<text x="{}" y="{bottom}" dy="16">{}</text>"#,
                x(fraction),
                fraction * self.x_end
            )?;
        }
        write!(f, r#"<text x="{}" y="{bottom}" dy="32">{}</text>"#, x(0.5), self.x_label)?;
        let lines = self.lines.iter().zip(COLOURS.iter().cycle());
        for ((_, values), colour) in lines.clone() {
            write!(f, r#"<polyline stroke="{colour}" points=""#)?;
            for (index, &value) in values.iter().enumerate() {
                write!(f, "{:.1},{:.1} ", x(index as f64 / (values.len() - 1) as f64), y(value))?;
            }
            write!(f, r#""/>"#)?;
        }
        write!(f, "</svg>")?;
        for ((name, _), colour) in lines {
            write!(f, r#"<span style="border-color:{colour}">{}</span> "#, Escaped(name))?;
        }
        writeln!(f, "</figure>")
    }
}
